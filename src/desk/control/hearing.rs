//! What the desk does on hearing from the floor: snapshots, answers, news and the link's health.

use crate::desk::paint::{Phrase, figures};
use crate::desk::popup::Page;
use crate::desk::state::{Mirror, Notices, Pane, Post, RowKey, SentRequest, View};
use crate::desk::theme::StyleId;
use crate::desk::ticket::Ticket;
use crate::desk::{Action, Desk, Effect, Layer, pane};
use crate::market::{OrderId, Role};
use crate::protocol::{
    Activity, ActivityKind, Cause, LinkState, Refusal, Rejection, RequestKind, Snapshot, Speed,
    Update,
};

/// The desk at which a seat sits.
fn desk_of(role: Role) -> View {
    if matches!(role, Role::Broker | Role::Member) { View::Broker } else { View::Dmm }
}

/// Whether the last that was heard of the auction's symbol is of a halt.
fn ends_halt(mirror: &Mirror, auction: &Activity) -> bool {
    let of_symbol =
        mirror.activity.iter().rev().filter(|(_, entry)| entry.symbol == auction.symbol);
    let mut kinds = of_symbol.map(|(_, entry)| entry.kind);
    kinds.find(|kind| matches!(kind, ActivityKind::Halt | ActivityKind::Auction))
        == Some(ActivityKind::Halt)
}

/// What a floor of one's own said as it started, such as that it has resumed.
fn greeting(mirror: &Mirror) -> Option<Phrase> {
    let mut log = mirror.activity.iter().rev().map(|(_, entry)| entry);
    let notice = log.find(|entry| entry.kind == ActivityKind::Notice)?;
    let just_now = Some(notice.time) == mirror.clock.time;
    (just_now && !mirror.floor.shared && mirror.drill.is_none())
        .then(|| Phrase::new(format_args!("This floor: {}", notice.text), StyleId::Accent))
}

impl Desk {
    pub(in crate::desk) fn hear(&mut self, update: Update) {
        match update {
            Update::Snapshot(snapshot) => self.rejoin(*snapshot),
            Update::Accepted { reference, id, .. } => {
                if let Some(sent) = self.outbox.answered(reference) {
                    self.accepted(sent, id);
                }
            }
            Update::Rejected(rejection) => {
                if let Some(sent) = self.outbox.answered(rejection.reference) {
                    self.rejected(sent, rejection);
                }
            }
            Update::Story(story) => {
                if matches!(&self.layer, Some(Layer::Page(page)) if !page.is_report()) {
                    self.layer = Some(Layer::Page(Page::story(story)));
                    self.coached |=
                        self.mirror.as_ref().is_some_and(|mirror| !mirror.fills.is_empty());
                }
            }
            Update::AuctionRow { symbol, row } => {
                if let Some(Layer::Ticket(Ticket::Auction(ticket))) = &mut self.layer
                    && ticket.symbol == symbol
                {
                    ticket.extra = Some(row);
                }
            }
            Update::Export { files } => self.outbox.effects.push(Effect::Save(files)),
            update => self.mirror_update(update),
        }
    }

    fn mirror_update(&mut self, update: Update) {
        let then: Option<fn(&mut Desk)> = match &update {
            Update::Activity(activity) => {
                self.announce(activity);
                None
            }
            Update::Auction { .. } => Some(Desk::auction_changed),
            Update::Report(_) => Some(Desk::offer_report),
            Update::Drill(_) => Some(Desk::follow_drill),
            _ => None,
        };
        if let Some(mirror) = &mut self.mirror {
            mirror.apply(update);
        }
        if let Some(then) = then {
            then(self);
        }
    }

    fn rejoin(&mut self, snapshot: Snapshot) {
        self.outbox.rejoin(snapshot.link);
        let new = Mirror::new(snapshot);
        if self.mirror.is_none() && self.first_warning.is_none() {
            self.first_warning = greeting(&new);
        }
        let lesson = |mirror: &Mirror| mirror.drill.as_ref().map(|drill| drill.title.clone());
        let same_floor = self.mirror.as_ref().is_some_and(|old| lesson(old) == lesson(&new));
        if !same_floor {
            // Another floor's order numbers mean other orders.
            self.close();
            (self.posts, self.notices) = Default::default();
            self.focus = Desk::FIRST_FOCUS;
        } else if self.mirror.as_ref().is_some_and(|old| old.clock.date != new.clock.date) {
            self.notices = Notices::default();
        }
        for desk in View::DESKS {
            let post: &mut Post = &mut self.posts[desk as usize];
            let held = post.seat.and_then(|seat| new.seat(seat));
            let first = new.seats.iter().find(|seat| desk_of(seat.role) == desk);
            post.seat = held.or(first).map(|seat| seat.name);
            post.symbol = post.symbol.filter(|&symbol| new.symbol(symbol).is_some());
            // A snapshot numbers the log anew.
            for log in [Pane::Activity, Pane::News, Pane::Fills] {
                post.select(log, None);
            }
        }
        let first_desk = new.seats.first().map_or(View::Dmm, |seat| desk_of(seat.role));
        self.mirror = Some(new);
        if !same_floor || self.ctx().is_none() {
            (self.desk, self.view) = (first_desk, first_desk);
        }
        self.follow_drill();
    }

    /// Turns to the seat and the symbol that a drill's line is about.
    fn follow_drill(&mut self) {
        if let Some(mirror) = &self.mirror
            && let Some(drill) = &mirror.drill
        {
            let (seat, symbol) = (drill.seat.and_then(|seat| mirror.seat(seat)), drill.symbol);
            if let Some((name, desk)) = seat.map(|seat| (seat.name, desk_of(seat.role))) {
                self.posts[desk as usize].seat = Some(name);
                self.show_view(desk);
            }
            for post in &mut self.posts {
                if let Some(symbol) = symbol {
                    post.show(symbol);
                }
                post.cursor(Pane::Drill).top.set(pane::drill::UNREAD);
                post.follow();
            }
            self.focus[self.desk as usize] = Pane::Drill;
        }
    }

    fn accepted(&mut self, sent: SentRequest, id: Option<OrderId>) {
        if let (RequestKind::Order { .. } | RequestKind::Cross { .. }, Some(id)) = (&sent.request, id)
            && let Some(post) = self.posts.iter_mut().find(|post| post.seat == sent.seat)
            // A selection that the user has made since is left alone.
            && (sent.presses == self.presses.count || post.selected(Pane::Orders).is_none())
        {
            post.select(Pane::Orders, Some(RowKey::Order(id)));
        }
        if sent.in_doubt {
            self.settled(format!("It did reach the floor, once: {}", sent.text), StyleId::Good);
        } else if matches!(
            sent.request,
            RequestKind::Export { .. } | RequestKind::ExportScenario { .. }
        ) {
            self.answer(Phrase::muted("Exporting…"));
        } else if !sent.text.is_empty() {
            self.answer(Phrase::new("✓ ", StyleId::Good).and(sent.text));
        }
    }

    fn rejected(&mut self, sent: SentRequest, rejection: Rejection) {
        if matches!(sent.request, RequestKind::WhyOrder { .. } | RequestKind::WhyTrade { .. }) {
            self.give_up_story();
        }
        if rejection.reason == Cause::Floor(Refusal::NeverArrived) {
            self.settled(format!("It never reached the floor: {}", sent.text), StyleId::Error);
        } else if sent.request.trades() {
            let why = figures::refusal(format_args!("rejected: {}", rejection.text));
            self.answer(why.citing(rejection.rule).join_with(" · ", Phrase::muted(sent.text)));
        } else {
            self.answer(figures::refusal(rejection.text).citing(rejection.rule));
        }
    }

    fn give_up_story(&mut self) {
        self.layer.take_if(|layer| matches!(layer, Layer::Page(page) if page.is_awaited()));
    }

    /// Says what became of a request that was in doubt, and keeps that in the log.
    fn settled(&mut self, text: String, style: StyleId) {
        self.answer(Phrase::new(&text, style));
        if let Some(mirror) = &mut self.mirror {
            mirror.note(text);
        }
    }

    /// Puts news on the message line, and raises an alert if it is from out of sight.
    fn announce(&mut self, activity: &Activity) {
        use ActivityKind::*;
        let (Some(ctx), Some(now)) = (self.ctx(), self.now) else { return };
        let notable = match activity.kind {
            Fill => !activity.auto && !ctx.mirror.floor.sees_all,
            Customer => activity.seat == Some(ctx.seat.name),
            Halt | ShortSalePeriod | Cross | Notice => ctx.mirror.drill.is_none(),
            // A listed symbol's halt ends with its auction, and with no other word.
            Auction => ctx.mirror.drill.is_none() && ends_halt(ctx.mirror, activity),
            _ => false,
        };
        if !notable {
            return;
        }
        let other_seat = activity.seat.filter(|&seat| seat != ctx.seat.name);
        let unseen = activity.symbol != ctx.post.symbol || other_seat.is_some();
        let names = [other_seat.map(|s| s.to_string()), activity.symbol.map(|s| s.to_string())];
        let names = Phrase::strong(names.into_iter().flatten().collect::<Vec<_>>().join(" "));
        let text = names.join_with(" ", pane::activity_text(activity));
        if let Some(trade) = activity.trade.filter(|_| !unseen) {
            let text = text.join_with(" · ", ctx.key(Action::Why).then(" why", StyleId::Muted));
            return self.notices.fill(text, now, trade, self.presses.count);
        }
        if unseen && activity.kind != Customer {
            self.notices.alert(activity, ctx.post.symbol);
        }
        self.notices.news(text, now);
    }

    /// Opens the closing report, unless the user is in the middle of something or racing through days.
    fn offer_report(&mut self) {
        let Some(ctx) = self.ctx().filter(|ctx| ctx.mirror.drill.is_none()) else { return };
        let mirror = ctx.mirror;
        let free = match &self.layer {
            Some(Layer::Page(page)) => page.is_report(),
            layer => {
                layer.is_none()
                    && mirror.clock.jumping_to.is_none()
                    && mirror.clock.speed <= Speed::Times(60)
            }
        };
        if free {
            let mut reports = mirror.reports.clone();
            reports.retain(|report| report.date == mirror.clock.date);
            reports.sort_by_key(|report| report.seat != ctx.seat.name);
            self.layer = Some(Layer::Page(Page::report(reports, true)));
        } else {
            let key = ctx.key(Action::Report);
            self.answer(Phrase::plain("The day has closed. ").join(key).and(" shows the report."));
        }
    }

    pub(in crate::desk) fn link_changed(&mut self, state: LinkState) {
        match &state {
            LinkState::Live if self.link == LinkState::Live => {}
            LinkState::Live => self.answer(Phrase::new("The link is back.", StyleId::Good)),
            LinkState::Stale(_) => {
                self.outbox.cut_off();
                self.give_up_story();
                self.notices.dismiss();
            }
            LinkState::Ended(why) => self.quit(Some(why.clone())),
        }
        self.link = state;
    }
}
