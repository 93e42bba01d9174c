//! Whether an action can be taken now, and if not, why. Hints, help and dispatch all ask here.

use super::trading::{ask_of, auction_symbol};
use crate::desk::paint::Phrase;
use crate::desk::paint::figures::refusal;
use crate::desk::state::{Pane, Scene, View};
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
        let Some(scene) = self.scene() else {
            return require(action == Quit, "the floor has not answered yet");
        };
        let (floor, drill) = (&scene.mirror.floor, scene.mirror.drill.as_ref());
        match action {
            Buy | Sell | Cco | DOrder | Work | Decline | Cross | Print | Auction | Cancel
            | Replace | CancelSymbol | CancelAll | AutoQuote | AutoAuction => {
                self.may_trade(scene)?;
                self.has_object(scene, action)
            }
            Why => {
                self.is_live()?;
                require(
                    self.question(scene).is_some(),
                    "select an order or a fill to hear its story",
                )
            }
            ViewDmm => require(self.scene_at(View::Dmm).is_some(), "you hold no DMM's seat"),
            ViewBroker => {
                require(self.scene_at(View::Broker).is_some(), "you hold no broker's seat")
            }
            Report => require(scene.seat.role.trades(), Reject::NotTrader),
            Filter => {
                require(pane::list(scene, self.filtered_pane()).is_some(), "this is not a list")
            }
            Pause | Faster | Slower | Jump | ToOpen | ToClose | Halt | ShortSalePeriod
            | Practice => self.may_run_floor(scene),
            Drills => {
                self.is_live().and(require(!floor.drills.is_empty(), "this floor has no drills"))
            }
            Step | StepBack | LeaveDrill => {
                let drill = drill.ok_or_else(|| refusal(Refusal::NoDrill))?;
                let at_end =
                    action == Step && drill.next.is_none() || action == StepBack && drill.step == 0;
                require(!at_end, Refusal::DrillOver)
            }
            Export => self.may_export(scene),
            _ => Ok(()),
        }
    }

    pub(super) fn is_live(&self) -> Verdict {
        require(self.link == LinkState::Live, "the link is stale, so nothing can be sent")
    }

    pub(super) fn may_export(&self, scene: Scene) -> Verdict {
        self.is_live()?;
        let no_files = match scene.mirror.floor.shared {
            true => "this visit cannot save files; the floor's operator can run floorpost export",
            false => "a demo keeps nothing; to export, run floorpost on your own machine",
        };
        require(self.has_files, no_files)?;
        require(scene.mirror.floor.exports, Refusal::NoExport)
    }

    pub(super) fn may_run_floor(&self, scene: Scene) -> Verdict {
        self.is_live()?;
        require(scene.mirror.drill.is_none(), "a drill has no clock to run")?;
        require(scene.mirror.floor.runs_floor, Refusal::NotAdmin)
    }

    pub(in crate::desk) fn may_trade(&self, scene: Scene) -> Verdict {
        self.is_live()?;
        require(scene.mirror.drill.is_none(), Refusal::InDrill)?;
        require(scene.seat.role.trades(), Reject::NotTrader)?;
        require(scene.mirror.floor.stopped.is_none(), Refusal::EntryStopped)
    }

    /// Whether a trading action has something to act on, which this seat may.
    fn has_object(&self, scene: Scene, action: Action) -> Verdict {
        use Action::*;
        let symbol = || scene.symbol().ok_or_else(|| refusal("no symbol is selected"));
        let may_enter = |kind| {
            let symbol = symbol()?;
            ruled(entry::may_enter(kind, symbol.trader(scene.seat), symbol.info.utp))?;
            // Any other fault of a trial order could be mended in the ticket.
            let trial = Terms::limit(Side::Buy, symbol.lot(), Price::MIN).with(kind.words());
            let trial = RequestKind::Order { symbol: symbol.ticker(), terms: trial, parent: None };
            let states = [Reject::Closed, Reject::Halted, Reject::UtpHalted, Reject::NotYetOpen];
            let fault = ticket::judge(scene, &trial).err();
            ruled(
                fault.filter(|&fault| states.map(Cause::from).contains(&fault)).map_or(Ok(()), Err),
            )
        };
        let in_view = || require(self.view.is_desk(), "go to a desk to choose one");
        let only = |role, reject: Reject| {
            ruled(if scene.seat.role == role { Ok(()) } else { Err(reject) })
        };
        match action {
            Buy | Sell => may_enter(OrderType::Limit),
            Cco => may_enter(OrderType::Cco),
            DOrder if self.pane() == Pane::Customers => self.has_object(scene, Work),
            DOrder => may_enter(OrderType::D),
            Cross => only(Role::Broker, Reject::CrossSeat).and(symbol().map(drop)),
            Print => require(ask_of(scene, action).is_some(), Reject::CrossPending),
            Work if scene.customers_to_work().next().is_none() => {
                Err(refusal("there is no customer order left to work"))
            }
            Work => require(
                scene.customer_to_work(self.pane()).is_some(),
                "this customer order has nothing left to work",
            ),
            Decline => {
                in_view()?;
                require(ask_of(scene, action).is_some(), "select an open customer order first")
            }
            Auction => {
                only(Role::Dmm, Reject::NotTheDmm)?;
                require(
                    auction_symbol(scene).is_some(),
                    "there is no auction until a halt or the close",
                )
            }
            AutoQuote | AutoAuction => require(scene.is_dmm(), "only a DMM has these"),
            Cancel | Replace => {
                in_view()?;
                let id = scene.selected_id().ok_or_else(|| refusal("select an order first"))?;
                let open =
                    scene.mirror.order(id).is_some() || scene.mirror.crosses.contains_key(&id);
                require(
                    open,
                    format_args!("order {id} is no longer open, so nothing was changed"),
                )?;
                let listed = pane::selected_row(scene, Pane::Orders).is_some();
                require(listed, "select an order first")?;
                let replace = RequestKind::Replace { id, qty: None, total: None, price: None };
                ruled(ticket::judge(
                    scene,
                    &if action == Cancel { RequestKind::Cancel { id } } else { replace },
                ))
            }
            CancelSymbol => symbol().map(drop),
            _ => Ok(()),
        }
    }
}
