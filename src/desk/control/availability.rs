//! Whether an action can be taken now and, if not, why. Keys, hints, menus and the command line all
//! ask here, so they cannot disagree.

use super::requests;
use crate::desk::prelude::*;
use crate::desk::ticket;
use crate::market::{OrderType, Price, Reject, Role, Side, Terms, entry};
use crate::protocol::{Cause, LinkState, Refusal, RequestKind};

type Availability = Result<(), Phrase>;

fn require(holds: bool, otherwise: impl std::fmt::Display) -> Availability {
    if holds { Ok(()) } else { Err(refusal(otherwise)) }
}

impl DeskContext<'_> {
    pub fn allows(self, action: Action) -> bool {
        self.check(action).is_ok()
    }

    pub fn check(self, action: Action) -> Availability {
        use Action::*;
        let (ctx, has_seat) = (self.ctx, |desk| self.state.context_in(desk).is_some());
        match action {
            Buy | Sell | Cco | DOrder | Work | Decline | Cross | Print | Auction | Cancel
            | Replace | CancelSymbol | CancelAll | AutoQuote | AutoAuction => {
                self.may_trade()?;
                self.has_target(action)
            }
            Why => {
                self.is_live()?;
                require(
                    requests::why(self).is_some(),
                    "select an order or a fill to hear its story",
                )
            }
            ViewDmm => require(has_seat(View::Dmm), "you hold no DMM's seat"),
            ViewBroker => require(has_seat(View::Broker), "you hold no broker's seat"),
            Report => require(ctx.seat.role.trades(), Reject::NotTrader),
            Filter => {
                let pane = &self.panes[self.state.navigation.pane_to_filter()];
                require(pane.as_list().is_some(), "this is not a list")
            }
            Pause | Faster | Slower | Jump | ToOpen | ToClose | Halt | ShortSalePeriod
            | Practice => self.may_run_floor(),
            Drills => {
                self.is_live()?;
                require(!ctx.mirror.floor.drills.is_empty(), "this floor has no drills")
            }
            Step | StepBack | LeaveDrill => {
                let drill = ctx.mirror.drill.as_ref().ok_or_else(|| refusal(Refusal::NoDrill))?;
                let at_end =
                    action == Step && drill.next.is_none() || action == StepBack && drill.step == 0;
                require(!at_end, Refusal::DrillOver)
            }
            Export => {
                self.is_live()?;
                let cannot_save = match ctx.mirror.floor.shared {
                    true => {
                        "this visit cannot save files; the floor's operator can run floorpost export"
                    }
                    false => "a demo keeps nothing; to export, run floorpost on your own machine",
                };
                require(self.state.can_save, cannot_save)?;
                require(ctx.mirror.floor.exports, Refusal::NoExport)
            }
            _ => Ok(()),
        }
    }

    pub fn is_live(self) -> Availability {
        require(self.state.link == LinkState::Live, "the link is stale, so nothing can be sent")
    }

    pub fn may_run_floor(self) -> Availability {
        self.is_live()?;
        require(!self.ctx.in_drill(), "a drill has no clock to run")?;
        require(self.ctx.mirror.floor.runs_floor, Refusal::NotAdmin)
    }

    pub fn may_trade(self) -> Availability {
        self.is_live()?;
        require(!self.ctx.in_drill(), Refusal::InDrill)?;
        require(self.ctx.seat.role.trades(), Reject::NotTrader)?;
        require(self.ctx.mirror.floor.stopped.is_none(), Refusal::EntryStopped)
    }

    /// Whether a trading action has something to act on, and this seat is allowed to.
    fn has_target(self, action: Action) -> Availability {
        use Action::*;
        let ctx = self.ctx;
        let at_desk = || require(self.view().is_desk(), "go to a desk to choose one");
        let has_request = || requests::trade(ctx, action).is_some();
        match action {
            Buy | Sell => may_enter(ctx, OrderType::Limit),
            Cco => may_enter(ctx, OrderType::Cco),
            DOrder if self.focus() == PaneId::Customers => self.has_target(Work),
            DOrder => may_enter(ctx, OrderType::D),
            Cross if ctx.seat.role != Role::Broker => Err(ticket::rejection(Reject::CrossSeat)),
            Cross | CancelSymbol => selected_symbol(ctx).map(drop),
            Print => require(has_request(), Reject::CrossPending),
            Work if ctx.customers_to_work().next().is_none() => {
                Err(refusal("there is no customer order left to work"))
            }
            Work => require(
                ctx.customer_to_work(self.focus()).is_some(),
                "this customer order has nothing left to work",
            ),
            Decline => at_desk().and(require(has_request(), "select an open customer order first")),
            Auction if !ctx.is_dmm() => Err(ticket::rejection(Reject::NotTheDmm)),
            Auction => require(
                ctx.next_auction().is_some(),
                "there is no auction until a halt or the close",
            ),
            AutoQuote | AutoAuction => require(ctx.is_dmm(), "only a DMM has these"),
            Cancel | Replace => {
                at_desk()?;
                let id = ctx.selection.order.ok_or_else(|| refusal("select an order first"))?;
                let open = ctx.mirror.order(id).is_some() || ctx.mirror.crosses.contains_key(&id);
                require(
                    open,
                    format_args!("order {id} is no longer open, so nothing was changed"),
                )?;
                // A filter may be hiding it.
                let row = self.panes[PaneId::Orders].as_list().and_then(|it| it.selected_row(ctx));
                require(row.is_some(), "select an order first")?;
                let request = match action {
                    Cancel => RequestKind::Cancel { id },
                    _ => RequestKind::Replace { id, qty: None, total: None, price: None },
                };
                ticket::precheck(ctx, &request).map_err(ticket::rejection)
            }
            _ => Ok(()),
        }
    }
}

fn selected_symbol(ctx: SeatContext<'_>) -> Result<&SymbolState, Phrase> {
    ctx.symbol().ok_or_else(|| refusal("no symbol is selected"))
}

/// Checks a dummy order of that type. Only the symbol's state counts against it, because the user
/// can correct anything else in the ticket.
fn may_enter(ctx: SeatContext, kind: OrderType) -> Availability {
    let symbol = selected_symbol(ctx)?;
    entry::may_enter(kind, symbol.trader(ctx.seat), symbol.info.utp).map_err(ticket::rejection)?;
    let terms = Terms::limit(Side::Buy, symbol.lot(), Price::MIN).with(kind.words());
    let dummy = RequestKind::Order { symbol: symbol.ticker(), terms, parent: None };
    let states = [Reject::Closed, Reject::Halted, Reject::UtpHalted, Reject::NotYetOpen];
    match ticket::precheck(ctx, &dummy) {
        Err(cause) if states.map(Cause::from).contains(&cause) => Err(ticket::rejection(cause)),
        _ => Ok(()),
    }
}
