//! Handles what the floor sends: snapshots, answers, updates and the state of the link.

use std::any::Any;

use super::news;
use crate::desk::popup::{DayReport, Page};
use crate::desk::prelude::*;
use crate::desk::state::{Notices, SentRequest};
use crate::desk::{Desk, Effect};
use crate::market::OrderId;
use crate::protocol::{
    Cause, LinkState, Refusal, Rejection, RequestKind, Snapshot, Speed, Story, Update,
};

impl Desk {
    pub(in crate::desk) fn on_update(&mut self, update: Update) {
        match update {
            Update::Snapshot(snapshot) => self.on_snapshot(*snapshot),
            Update::Accepted { reference, id, .. } => {
                if let Some(sent) = self.state.outbox.answered(reference) {
                    on_accepted(&mut self.state, sent, id);
                }
            }
            Update::Rejected(rejection) => {
                let Some(sent) = self.state.outbox.answered(rejection.reference) else { return };
                if let RequestKind::WhyOrder { .. } | RequestKind::WhyTrade { .. } = sent.request {
                    self.give_up_on_story();
                }
                on_rejected(&mut self.state, sent, rejection);
            }
            Update::Story(story) if self.popup_as::<Page<Option<Story>>>().is_some() => {
                self.open(Page::new(Some(story)));
                self.state.coached |= self.state.mirror.iter().any(|it| !it.fills.is_empty());
            }
            Update::AuctionRow { symbol, row } => {
                self.send_to_popup(PopupEvent::AuctionRow(symbol, row));
            }
            Update::Export { files } => self.state.outbox.effects.push(Effect::Save(files)),
            update => {
                let afterwards: fn(&mut Desk) = match &update {
                    Update::Auction { .. } => |desk| desk.send_to_popup(PopupEvent::AuctionChanged),
                    Update::Report(_) => Desk::offer_report,
                    Update::Drill(_) => Desk::follow_drill,
                    _ => |_| {},
                };
                if let Update::Activity(activity) = &update {
                    news::announce(&mut self.state, activity);
                }
                if let Some(mirror) = &mut self.state.mirror {
                    mirror.apply(update);
                    afterwards(self);
                }
            }
        }
    }

    pub(in crate::desk) fn on_link_state(&mut self, link: LinkState) {
        match &link {
            LinkState::Live if self.state.link == LinkState::Live => {}
            LinkState::Live => self.state.say(Phrase::new("The link is back.", StyleId::Good)),
            LinkState::Stale(_) => {
                self.state.outbox.on_link_lost();
                self.state.notices.dismiss();
                self.give_up_on_story();
            }
            LinkState::Ended(why) => self.state.outbox.quit(Some(why.clone())),
        }
        self.state.link = link;
    }

    fn on_snapshot(&mut self, snapshot: Snapshot) {
        self.state.outbox.on_snapshot(snapshot.link);
        let (old, new) = (self.state.mirror.as_ref(), Mirror::new(snapshot));
        if old.is_none() && self.state.greeting.is_none() {
            self.state.greeting = news::greeting(&new);
        }
        // A drill runs on a floor of its own, where the same ids mean other orders.
        let drill = |mirror: &Mirror| mirror.drill.as_ref().map(|drill| drill.title.clone());
        let same_floor = old.is_some_and(|old| drill(old) == drill(&new));
        if !same_floor || old.is_some_and(|old| old.clock.date != new.clock.date) {
            self.state.notices = Notices::default();
        }
        if !same_floor {
            self.close_popup();
            self.panes = Default::default();
        }
        // The log's rows get new numbers, so an old selection would point at another row.
        self.rewind(&[PaneId::Activity, PaneId::News, PaneId::Fills]);
        self.state.navigation.take_seats(&new, same_floor);
        self.state.mirror = Some(new);
        self.follow_drill();
    }

    fn follow_drill(&mut self) {
        if let Some(mirror @ Mirror { drill: Some(drill), .. }) = &self.state.mirror {
            self.state.navigation.follow_drill(mirror, drill);
            self.rewind(&[PaneId::Drill]);
        }
    }

    fn rewind(&mut self, ids: &[PaneId]) {
        for panes in &mut self.panes {
            ids.iter().for_each(|&id| panes[id].rewind());
        }
    }

    /// Opens the closing report, unless another popup is open or the clock is racing through days.
    fn offer_report(&mut self) {
        let Some(ctx) = self.state.context().filter(|ctx| !ctx.in_drill()) else { return };
        let clock = ctx.mirror.clock;
        let calm = clock.jumping_to.is_none() && clock.speed <= Speed::Times(60);
        if self.popup.is_none() && calm || self.popup_as::<Page<DayReport>>().is_some() {
            self.open(Page::new(DayReport::at_close(ctx)));
        } else {
            let text = Phrase::plain("The day has closed. ").join(ctx.key(Action::Report));
            self.state.say(text.and(" shows the report."));
        }
    }

    fn give_up_on_story(&mut self) {
        if self.popup_as::<Page<Option<Story>>>().is_some_and(|page| page.content.is_none()) {
            self.close_popup();
        }
    }

    fn popup_as<P: Popup>(&self) -> Option<&P> {
        (self.popup.as_deref()? as &dyn Any).downcast_ref()
    }
}

fn on_accepted(state: &mut DeskState, sent: SentRequest, id: Option<OrderId>) {
    let mut selections = state.navigation.selections.iter_mut();
    if let (RequestKind::Order { .. } | RequestKind::Cross { .. }, Some(_)) = (&sent.request, id)
        && let Some(selection) = selections.find(|selection| selection.seat == sent.seat)
        // If the user has selected another order since, keep that one.
        && (sent.presses == state.presses.count || selection.order.is_none())
    {
        selection.order = id;
    }
    if sent.in_doubt {
        end_doubt(state, format!("It did reach the floor, once: {}", sent.text), StyleId::Good);
    } else if let RequestKind::Export { .. } | RequestKind::ExportScenario { .. } = sent.request {
        state.say(Phrase::muted("Exporting…"));
    } else if !sent.text.is_empty() {
        state.say(Phrase::new("✓ ", StyleId::Good).and(sent.text));
    }
}

fn on_rejected(state: &mut DeskState, sent: SentRequest, rejection: Rejection) {
    if rejection.reason == Cause::Floor(Refusal::NeverArrived) {
        end_doubt(state, format!("It never reached the floor: {}", sent.text), StyleId::Error);
    } else if sent.request.trades() {
        let why = refusal(format_args!("rejected: {}", rejection.text)).citing(rejection.rule);
        state.say(why.clause(Phrase::muted(sent.text)));
    } else {
        state.say(refusal(rejection.text).citing(rejection.rule));
    }
}

/// Says what became of a request whose answer was late or lost, and logs that too.
fn end_doubt(state: &mut DeskState, text: String, style: StyleId) {
    state.say(Phrase::new(&text, style));
    if let Some(mirror) = &mut state.mirror {
        mirror.log_notice(text);
    }
}
