//! Whether an action can be taken now, and if not, why. Hints, help and dispatch all ask here.

use super::trading::{ask_of, auction_symbol};
use crate::desk::paint::Phrase;
use crate::desk::paint::figures::refusal;
use crate::desk::state::{Pane, SeatContext, View};
use crate::desk::{Action, Desk, pane, ticket};
use crate::market::{OrderType, Price, Reject, Role, Side, Terms, entry};
use crate::protocol::{Cause, LinkState, Refusal, RequestKind};

type Verdict = Result<(), Phrase>;

fn require(holds: bool, otherwise: impl std::fmt::Display) -> Verdict {
    if holds { Ok(()) } else { Err(refusal(otherwise)) }
}

fn ruled(verdict: Result<(), impl Into<Cause>>) -> Verdict {
    verdict.map_err(|cause| ticket::fault(cause.into()))
}

impl Desk {
    pub(in crate::desk) fn legal(&self, action: Action) -> Verdict {
        use Action::*;
        let Some(ctx) = self.ctx() else {
            return require(action == Quit, "the floor has not answered yet");
        };
        let (floor, drill) = (&ctx.mirror.floor, ctx.mirror.drill.as_ref());
        match action {
            Buy | Sell | Cco | DOrder | Work | Decline | Cross | Print | Auction | Cancel
            | Replace | CancelSymbol | CancelAll | AutoQuote | AutoAuction => {
                self.may_trade(ctx)?;
                self.has_object(ctx, action)
            }
            Why => {
                self.is_live()?;
                require(self.question(ctx).is_some(), "select an order or a fill to hear its story")
            }
            ViewDmm => require(self.context_at(View::Dmm).is_some(), "you hold no DMM's seat"),
            ViewBroker => {
                require(self.context_at(View::Broker).is_some(), "you hold no broker's seat")
            }
            Report => require(ctx.seat.role.trades(), Reject::NotTrader),
            Filter => {
                require(pane::list(ctx, self.filtered_pane()).is_some(), "this is not a list")
            }
            Pause | Faster | Slower | Jump | ToOpen | ToClose | Halt | ShortSalePeriod
            | Practice => self.may_run_floor(ctx),
            Drills => {
                self.is_live().and(require(!floor.drills.is_empty(), "this floor has no drills"))
            }
            Step | StepBack | LeaveDrill => {
                let drill = drill.ok_or_else(|| refusal(Refusal::NoDrill))?;
                let at_end =
                    action == Step && drill.next.is_none() || action == StepBack && drill.step == 0;
                require(!at_end, Refusal::DrillOver)
            }
            Export => self.may_export(ctx),
            _ => Ok(()),
        }
    }

    pub(super) fn is_live(&self) -> Verdict {
        require(self.link == LinkState::Live, "the link is stale, so nothing can be sent")
    }

    pub(super) fn may_export(&self, ctx: SeatContext) -> Verdict {
        self.is_live()?;
        let no_files = match ctx.mirror.floor.shared {
            true => "this visit cannot save files; the floor's operator can run floorpost export",
            false => "a demo keeps nothing; to export, run floorpost on your own machine",
        };
        require(self.has_files, no_files)?;
        require(ctx.mirror.floor.exports, Refusal::NoExport)
    }

    pub(super) fn may_run_floor(&self, ctx: SeatContext) -> Verdict {
        self.is_live()?;
        require(ctx.mirror.drill.is_none(), "a drill has no clock to run")?;
        require(ctx.mirror.floor.runs_floor, Refusal::NotAdmin)
    }

    pub(in crate::desk) fn may_trade(&self, ctx: SeatContext) -> Verdict {
        self.is_live()?;
        require(ctx.mirror.drill.is_none(), Refusal::InDrill)?;
        require(ctx.seat.role.trades(), Reject::NotTrader)?;
        require(ctx.mirror.floor.stopped.is_none(), Refusal::EntryStopped)
    }

    /// Whether a trading action has something to act on, which this seat may.
    fn has_object(&self, ctx: SeatContext, action: Action) -> Verdict {
        use Action::*;
        let symbol = || ctx.symbol().ok_or_else(|| refusal("no symbol is selected"));
        let may_enter = |kind| {
            let symbol = symbol()?;
            ruled(entry::may_enter(kind, symbol.trader(ctx.seat), symbol.info.utp))?;
            // Any other fault of a trial order could be mended in the ticket.
            let trial = Terms::limit(Side::Buy, symbol.lot(), Price::MIN).with(kind.words());
            let trial = RequestKind::Order { symbol: symbol.ticker(), terms: trial, parent: None };
            let states = [Reject::Closed, Reject::Halted, Reject::UtpHalted, Reject::NotYetOpen];
            let fault = ticket::precheck(ctx, &trial).err();
            ruled(
                fault.filter(|&fault| states.map(Cause::from).contains(&fault)).map_or(Ok(()), Err),
            )
        };
        let in_view = || require(self.view.is_desk(), "go to a desk to choose one");
        let only =
            |role, reject: Reject| ruled(if ctx.seat.role == role { Ok(()) } else { Err(reject) });
        match action {
            Buy | Sell => may_enter(OrderType::Limit),
            Cco => may_enter(OrderType::Cco),
            DOrder if self.pane() == Pane::Customers => self.has_object(ctx, Work),
            DOrder => may_enter(OrderType::D),
            Cross => only(Role::Broker, Reject::CrossSeat).and(symbol().map(drop)),
            Print => require(ask_of(ctx, action).is_some(), Reject::CrossPending),
            Work if ctx.customers_to_work().next().is_none() => {
                Err(refusal("there is no customer order left to work"))
            }
            Work => require(
                ctx.customer_to_work(self.pane()).is_some(),
                "this customer order has nothing left to work",
            ),
            Decline => {
                in_view()?;
                require(ask_of(ctx, action).is_some(), "select an open customer order first")
            }
            Auction => {
                only(Role::Dmm, Reject::NotTheDmm)?;
                require(
                    auction_symbol(ctx).is_some(),
                    "there is no auction until a halt or the close",
                )
            }
            AutoQuote | AutoAuction => require(ctx.is_dmm(), "only a DMM has these"),
            Cancel | Replace => {
                in_view()?;
                let id = ctx.selected_id().ok_or_else(|| refusal("select an order first"))?;
                let open = ctx.mirror.order(id).is_some() || ctx.mirror.crosses.contains_key(&id);
                require(
                    open,
                    format_args!("order {id} is no longer open, so nothing was changed"),
                )?;
                let listed = pane::selected_row(ctx, Pane::Orders).is_some();
                require(listed, "select an order first")?;
                let replace = RequestKind::Replace { id, qty: None, total: None, price: None };
                ruled(ticket::precheck(
                    ctx,
                    &if action == Cancel { RequestKind::Cancel { id } } else { replace },
                ))
            }
            CancelSymbol => symbol().map(drop),
            _ => Ok(()),
        }
    }
}
