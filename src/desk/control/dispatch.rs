//! What each action does at the desk, with nothing open over the views.

use crate::desk::paint::Phrase;
use crate::desk::popup::{self, Asking, Choice, Page, Picker, Prompt, menus};
use crate::desk::state::{Move, Pane, RowKey, SeatContext, View};
use crate::desk::theme::StyleId;
use crate::desk::{Action, Desk, Effect, Layer, pane};
use crate::market::{OrderType, Qty, Side};
use crate::protocol::{Activity, ActivityKind, ExportFormat, RequestKind};

impl Desk {
    pub(super) fn perform(&mut self, action: Action) {
        use Action::*;
        if let Err(why) = self.legal(action) {
            return self.answer(why);
        }
        match action {
            Buy => self.open_ticket(Some(Side::Buy), OrderType::Limit),
            Sell => self.open_ticket(Some(Side::Sell), OrderType::Limit),
            Cco => self.open_ticket(None, OrderType::Cco),
            DOrder if self.pane() == Pane::Customers => self.work(OrderType::D),
            DOrder => self.open_ticket(None, OrderType::D),
            Work => self.work(OrderType::Limit),
            Cross => self.open_cross(),
            Auction => self.open_auction(),
            Replace => self.open_replace(),
            Cancel | CancelSymbol | CancelAll | Print | Decline => {
                if let Some(request) =
                    self.ctx().and_then(|ctx| super::trading::ask_of(ctx, action))
                {
                    self.trade(request);
                }
            }
            Why => self.why(),

            ViewDmm => self.show_view(View::Dmm),
            ViewBroker => self.show_view(View::Broker),
            ViewTape => self.show_view(View::Tape),
            ViewDay => self.show_view(View::Day),
            Report => self.open_report(),
            Alerts => {
                self.notices.flagged.clear();
                self.layer = Some(Layer::Picker(menus::alerts(&self.notices.alerts)));
            }

            Up | Down | PageUp | PageDown | Top | Bottom => {
                if let Some(by) = Move::of(action) {
                    self.go(self.pane(), by);
                }
            }
            Left => self.take_side(Side::Buy),
            Right => self.take_side(Side::Sell),
            Next | Previous => self.turn_pane(action == Next),
            NextSymbol | PreviousSymbol => self.turn_symbol(action == NextSymbol),
            FindSymbol => self.pick(|_, ctx| menus::symbols(ctx)),
            Filter => self.open_filter(),
            Back => self.back(),
            // Only a list of symbols leaves the key this meaning.
            Confirm => {
                self.view = self.desk;
                self.focus[self.desk as usize] = Pane::Ladder;
            }
            Size1 | Size2 | Size3 | Size4 => self.size = self.preset(action).unwrap_or(self.size),

            Pause | Faster | Slower | ToOpen | ToClose | Halt | ShortSalePeriod | Step
            | StepBack | LeaveDrill | AutoQuote | AutoAuction => self.control(action),
            Jump => self.layer = Some(Layer::Prompt(Prompt::new(Asking::Command, "jump "))),
            Practice => self.pick(|desk, ctx| menus::practice(ctx, |a| desk.legal(a).is_ok())),
            Drills => self.pick(|_, ctx| menus::drills(ctx)),

            Command => self.layer = Some(Layer::Prompt(Prompt::new(Asking::Command, ""))),
            Help => self.pick(|desk, ctx| popup::help(ctx, |action| desk.legal(action).is_ok())),
            Theme => self.pick(|desk, _| menus::looks(&desk.settings)),
            Export => self.request(
                RequestKind::Export { format: ExportFormat::Csv, day: Default::default() },
                "",
            ),
            Quit => self.quit(None),
            PriceUp | PriceDown | SizeUp | SizeDown | NextType | Partial => {}
        }
    }

    pub(super) fn preset(&self, action: Action) -> Option<Qty> {
        let presets = [Action::Size1, Action::Size2, Action::Size3, Action::Size4];
        presets.iter().position(|&preset| preset == action).map(|n| self.settings.sizes()[n])
    }

    pub(super) fn quit(&mut self, error: Option<String>) {
        self.outbox.effects.push(Effect::Quit { error });
    }

    /// Sends a request as this desk's seat. `done` is shown, if it is not empty, once it is accepted.
    pub(super) fn request(&mut self, request: RequestKind, done: impl Into<String>) {
        let seat = self.post().seat;
        if let Some(now) = self.now {
            self.outbox.send(seat, request, done.into(), now, self.presses.count);
        }
    }

    fn pick(&mut self, menu: impl FnOnce(&Desk, SeatContext) -> Picker) {
        self.layer = self.ctx().map(|ctx| Layer::Picker(menu(self, ctx)));
    }

    pub(super) fn choose(&mut self, choice: Choice) {
        if choice != Choice::Nothing {
            self.close();
        }
        let changed = match choice {
            Choice::Action(action) => return self.perform(action),
            Choice::Symbol(symbol) => return self.go_to_symbol(symbol),
            Choice::Drill(name) => return self.request(RequestKind::Drill { name }, ""),
            Choice::Ascii => return self.settings.toggle_ascii(),
            Choice::Nothing => return,
            Choice::Theme(name) => {
                self.settings.set_theme(&name).map(|()| format!("Theme: {name}"))
            }
            Choice::Keymap(name) => {
                self.settings.set_keymap(&name).map(|()| format!("Keymap: {name}"))
            }
        };
        match changed {
            Ok(text) => {
                let keep =
                    if self.has_files { ". `floorpost config` shows how to keep it." } else { "" };
                self.answer(Phrase::plain(text).then(keep, StyleId::Muted));
            }
            Err(why) => self.refuse(why),
        }
    }

    fn why(&mut self) {
        if let Some(request) = self.ctx().and_then(|ctx| self.question(ctx)) {
            self.ask_why(request);
        }
    }

    pub(super) fn ask_why(&mut self, request: RequestKind) {
        self.layer = Some(Layer::Page(Page::awaited()));
        // With no seat named, the floor answers as whichever of the link's seats it concerns.
        if let Some(now) = self.now {
            self.outbox.send(None, request, String::new(), now, self.presses.count);
        }
    }

    /// The story to ask for: the focused log's row, or the selected order, or the latest fill.
    pub(super) fn question(&self, ctx: SeatContext) -> Option<RequestKind> {
        let of_entry = |entry: &Activity| {
            let of_fill = entry.trade.map(|trade| RequestKind::WhyTrade { trade });
            of_fill.or(entry.id.map(|id| RequestKind::WhyOrder { id }))
        };
        if self.pane().is_log() {
            return match pane::selected_row(ctx, self.pane())? {
                RowKey::Logged(number) => of_entry(ctx.mirror.logged(number)?),
                RowKey::Print(trade) => Some(RequestKind::WhyTrade { trade }),
                _ => None,
            };
        }
        let selected = ctx.selected_id().filter(|_| self.view.is_desk());
        // The message line offers a fill's story, which the selected order's may not hold.
        let offered = self.notices.fresh_fill(self.presses.count).filter(|&trade| {
            !ctx.mirror.fills.iter().any(|fill| fill.trade == trade && Some(fill.id) == selected)
        });
        let offered = offered.map(|trade| RequestKind::WhyTrade { trade });
        offered.or(selected.map(|id| RequestKind::WhyOrder { id })).or_else(|| {
            let mut fills =
                ctx.mirror.activity.iter().rev().map(|(_, entry)| entry).filter(|entry| {
                    entry.kind == ActivityKind::Fill
                        && entry.symbol == ctx.post.symbol
                        && entry.seat.is_some_and(|seat| ctx.shows(seat))
                });
            fills.clone().find(|entry| !entry.auto).or(fills.next()).and_then(of_entry)
        })
    }

    fn open_report(&mut self) {
        let Some(ctx) = self.ctx() else { return };
        let (mirror, seat) = (ctx.mirror, ctx.seat.name);
        let closed = mirror.reports.iter().find(|r| r.seat == seat && r.date == mirror.clock.date);
        let report = closed.cloned().unwrap_or_else(|| popup::report_so_far(ctx));
        self.layer = Some(Layer::Page(Page::report(vec![report], closed.is_some())));
    }

    /// The ladder has no rows to filter, so from there it is the orders.
    pub(super) fn filtered_pane(&self) -> Pane {
        if self.pane() == Pane::Ladder { Pane::Orders } else { self.pane() }
    }

    fn open_filter(&mut self) {
        let pane = self.filtered_pane();
        self.focus[self.view as usize] = pane;
        let filter = self.post().cursor(pane).filter.clone();
        self.layer = Some(Layer::Prompt(Prompt::new(Asking::Filter(pane), &filter)));
    }
}
