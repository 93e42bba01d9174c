//! Carries out the keymap's actions, and the intents of panes and popups.

use super::requests;
use crate::desk::popup::{CommandLine, DayReport, FilterLine, Page, menus};
use crate::desk::prelude::*;
use crate::desk::{Desk, popup, ticket};
use crate::market::Side;
use crate::protocol::{RequestKind, Story};

const HISTORY: usize = 100;

impl Desk {
    pub(super) fn perform(&mut self, action: Action) {
        use Action::*;
        let (Some(desk), Some(mirror)) =
            (DeskContext::new(&self.state, &self.panes), &self.state.mirror)
        else {
            return self.state.say(refusal("the floor has not answered yet"));
        };
        if let Err(why) = desk.check(action) {
            return self.state.say(why);
        }
        let (ctx, focus) = (desk.ctx, desk.focus());
        match action {
            Buy | Sell | Cco | DOrder | Work | Cross | Replace | Auction => {
                if let Some((selection, ticket)) = ticket::open(ctx, focus, action) {
                    *self.state.navigation.selection_mut() = selection;
                    self.popup = Some(ticket);
                }
                self.state.notices.dismiss();
            }
            Cancel | CancelSymbol | CancelAll | Print | Decline => {
                requests::trade(ctx, action).into_iter().for_each(|it| self.trade(it));
            }
            Why => requests::why(desk).into_iter().for_each(|it| self.apply(Intent::AskWhy(it))),
            Pause | Faster | Slower | ToOpen | ToClose | Halt | ShortSalePeriod | Step
            | StepBack | LeaveDrill | AutoQuote | AutoAuction | Export => {
                if let Some((request, done)) = requests::control(ctx, action) {
                    self.state.mirror.iter_mut().for_each(|mirror| mirror.anticipate(&request));
                    self.state.request(request, done);
                }
            }
            ViewDmm => self.state.navigation.show_view(mirror, View::Dmm),
            ViewBroker => self.state.navigation.show_view(mirror, View::Broker),
            ViewTape => self.state.navigation.show_view(mirror, View::Tape),
            ViewDay => self.state.navigation.show_view(mirror, View::Day),
            Up | Down | PageUp | PageDown | Top | Bottom => {
                if let Some(by) = Move::of(action) {
                    self.send_to_pane(focus, PaneEvent::Move(by));
                }
            }
            Left => self.state.navigation.selection_mut().side = Side::Buy,
            Right => self.state.navigation.selection_mut().side = Side::Sell,
            Next | Previous => {
                let pane = cycle(&self.state.tab_order(), focus, action == Next);
                self.state.navigation.set_focus(pane);
                self.send_to_pane(pane, PaneEvent::TabbedTo);
            }
            NextSymbol | PreviousSymbol => {
                let list =
                    if desk.view() == View::Day { PaneId::Accounts } else { PaneId::Symbols };
                self.send_to_pane(list, PaneEvent::Cycle { forward: action == NextSymbol });
            }
            Confirm => {
                self.state.navigation.view = self.state.navigation.active_desk;
                self.state.navigation.set_focus(PaneId::Ladder);
            }
            Back => self.go_back(),
            Size1 | Size2 | Size3 | Size4 => {
                self.state.order_size = self.settings().preset(action).unwrap_or(ctx.order_size);
            }
            Filter => {
                let pane = self.state.navigation.pane_to_filter();
                self.open(FilterLine::new(desk, pane));
                self.state.navigation.set_focus(pane);
            }
            Alerts => {
                self.open(menus::alerts(&self.state.notices.alerts));
                self.state.notices.flagged.clear();
            }
            Report => self.open(Page::new(DayReport::of_seat(ctx))),
            FindSymbol => self.open(menus::symbols(ctx)),
            Practice => self.open(menus::practice(desk)),
            Drills => self.open(menus::drills(ctx)),
            Help => self.open(popup::help(desk)),
            Theme => self.open(menus::appearance(self.settings())),
            Command => self.open(CommandLine::new("")),
            Jump => self.open(CommandLine::new("jump ")),
            Quit => self.state.outbox.quit(None),
            // These are bound only in tickets.
            PriceUp | PriceDown | SizeUp | SizeDown | NextType | Partial => {}
        }
    }

    pub(super) fn apply(&mut self, intent: Intent) {
        let state = &mut self.state;
        let Some(mirror) = &state.mirror else { return };
        match intent {
            Intent::Perform(action) => self.perform(action),
            Intent::ClosePopup => self.close_popup(),
            Intent::Say(text) => state.say(text),
            Intent::Trade(request) => self.trade(request),
            Intent::Request(request) => state.request(request, String::new()),
            Intent::Query(request) => state.outbox.send_untracked(request),
            Intent::AskWhy(request) => {
                // With no seat named, the floor answers for whichever of our seats is concerned.
                state.request_as(None, request, String::new());
                self.open(Page::new(None::<Story>));
            }
            Intent::GoToSymbol(symbol) => state.navigation.go_to_symbol(mirror, symbol),
            Intent::SelectRow(key) => state.navigation.selection_mut().select_row(mirror, key),
            Intent::SelectPrice(price, side, order) => {
                let selection = state.navigation.selection_mut();
                (selection.pinned, selection.side, selection.order) = (Some(price), side, order);
            }
            Intent::ToPane(pane, event) => self.send_to_pane(pane, event),
            Intent::SetOrderSize(qty) => state.order_size = qty,
            Intent::AddToHistory(line) => {
                state.history.retain(|earlier| *earlier != line);
                state.history.drain(..state.history.len().saturating_sub(HISTORY - 1));
                state.history.push_back(line);
            }
            Intent::SetTheme(name) => {
                let outcome = state.settings.set_theme(&name);
                state.say(setting_changed("Theme", &name, outcome, state.can_save));
            }
            Intent::SetKeymap(name) => {
                let outcome = state.settings.set_keymap(&name);
                state.say(setting_changed("Keymap", &name, outcome, state.can_save));
            }
            Intent::PreviewTheme(name) => drop(state.settings.set_theme(&name)),
            Intent::ToggleAscii => state.settings.toggle_ascii(),
        }
    }

    fn trade(&mut self, request: RequestKind) {
        let Some(mirror) = &self.state.mirror else { return };
        let text = ticket::read_back(mirror, &request);
        if matches!(request, RequestKind::Order { .. } | RequestKind::Cross { .. }) {
            // The new order is selected once accepted. Until then, `x` must not cancel an older one.
            self.state.navigation.selection_mut().order = None;
        }
        self.state.say(Phrase::muted("Sent: ").and(&text));
        self.state.request(request, text);
    }

    /// Undoes one thing: the pane's filter or scrolling if it has any, or else the pinned price.
    fn go_back(&mut self) {
        let navigation = &mut self.state.navigation;
        self.state.notices.dismiss();
        if !self.panes[navigation.active_desk as usize][navigation.pane_to_filter()].go_back() {
            navigation.selection_mut().follow_market();
            if navigation.view.is_desk() {
                navigation.set_focus(PaneId::Ladder);
            }
        }
    }
}

fn setting_changed(what: &str, name: &str, outcome: Result<(), String>, can_save: bool) -> Phrase {
    let keep = if can_save { ". `floorpost config` shows how to keep it." } else { "" };
    let changed = |()| Phrase::plain(format_args!("{what}: {name}")).then(keep, StyleId::Muted);
    outcome.map_or_else(refusal, changed)
}
