//! Takes a link's request, finds the seat that acts, and answers it once.

use itertools::Itertools;

use super::drill;
use super::linked::LinkedFloor;
use super::links::{LinkId, PendingUpdate, answer_update};
use super::pace::PacedFloor;
use crate::explain::views::Viewer;
use crate::explain::{Visibility, story, verdict};
use crate::floor::entry::RequestHash;
use crate::floor::ledger::Ledger;
use crate::journal::ExportSubject;
use crate::market::{Command, Role, SeatId, Ticker, entry};
use crate::protocol::{
    Cause, Options, Ref, Refusal, Request, RequestKind, SeatName, Topic, Update,
};

impl LinkedFloor {
    pub fn request(&mut self, link: LinkId, Request { reference, seat, kind }: Request) {
        let Some(subscriber) = self.links.subscribers.get(&link).filter(|it| it.ending.is_none())
        else {
            return;
        };
        let (ledger, queued) = (&self.shown_state().ledger, subscriber.outbox.len());
        let trades = kind.trades() || kind == RequestKind::Resolve;
        let refused =
            |refusal: Refusal| (answer_update(reference, Err(refusal.into()), false), false);
        let (answer, answers_trade) = match acting_seat(ledger, &subscriber.seats, seat, &kind) {
            _ if trades && self.drill.is_some() => refused(Refusal::InDrill),
            None => refused(Refusal::NotYourSeat),
            Some(seat) if trades => self.trade(link, seat, reference, kind),
            Some(seat) => {
                let unlisted = first_unlisted(ledger, &kind);
                let mut answer =
                    answer_update(reference, self.serve(link, seat, kind).map(|()| None), false);
                if let (Update::Rejected(rejection), Some(ticker)) = (&mut answer, unlisted) {
                    rejection.text += &format!(": {ticker}");
                }
                (answer, false)
            }
        };
        let awaited = self.shown_state().sequence.awaited;
        // The answer goes ahead of whatever the request itself has sent.
        let answer = PendingUpdate { awaited, update: answer, answers_trade };
        self.links.subscribers.entry(link).and_modify(|it| it.outbox.insert(queued, answer));
        self.after_change();
    }

    /// The answer to a trading request or a `resolve`, and whether it depends on the journal. A ref
    /// that has been seen before gets its first answer again, and does nothing.
    fn trade(
        &mut self,
        link: LinkId,
        seat: SeatId,
        reference: Option<Ref>,
        request: RequestKind,
    ) -> (Update, bool) {
        let hash = reference.map(|reference| RequestHash::of(reference, &request));
        let (floor, seats) = (&mut self.paced.floor, &self.links.subscribers[&link].seats);
        let recall = |hash| {
            seats.iter().find_map(|&seat| floor.state.ledger.account(seat).answers.recall(hash))
        };
        if let Some((first, answer)) = hash.and_then(recall) {
            let void = answer == Err(Refusal::NeverArrived.into());
            let repeat = Some(first) == hash || request == RequestKind::Resolve || void;
            let answer = if repeat { answer } else { Err(Refusal::RefUsed.into()) };
            (answer_update(reference, answer, repeat), true)
        } else if self.stopped.is_some() {
            (answer_update(reference, Err(Refusal::EntryStopped.into()), false), false)
        } else {
            let answer = floor.trading(seat).request(reference, hash, request);
            (answer_update(reference, answer, false), true)
        }
    }

    /// Carries out a request that does not trade. Those further down are refused in more cases.
    fn serve(&mut self, link: LinkId, seat: SeatId, request: RequestKind) -> Result<(), Cause> {
        let (state, subscriber) = (self.shown_state(), &self.links.subscribers[&link]);
        let viewer = Viewer { state, seats: &subscriber.seats, visibility: subscriber.visibility };
        if let Some(update) = answer_question(viewer, seat, &request)? {
            self.send(link, update);
            return Ok(());
        }
        let (ledger, sees_all) = (&state.ledger, subscriber.visibility == Visibility::All);
        let on = matches!(request, RequestKind::Subscribe { .. });
        match request {
            RequestKind::Subscribe { symbols, topics }
            | RequestKind::Unsubscribe { symbols, topics } => {
                let symbols: Vec<_> =
                    symbols.into_iter().map(|it| ledger.listed(it)).try_collect()?;
                let topics =
                    Vec::from_iter(Topic::all().into_iter().filter(|topic| topics.contains(topic)));
                for symbol in symbols {
                    self.links.subscribe(link, symbol, &topics, on);
                }
            }
            RequestKind::Activity { on } => {
                self.links.subscribers.entry(link).and_modify(|it| it.wants_activity = on);
            }
            RequestKind::Advance { .. } => return Err(Refusal::NoBacktest.into()),
            RequestKind::Drill { name } => {
                let lesson = self.offers_drills.then(|| drill::lesson_named(&name)).flatten();
                self.begin_drill(lesson.ok_or(Refusal::NoSuchDrill)?);
            }
            RequestKind::Step | RequestKind::StepBack => {
                self.step_drill(request == RequestKind::Step)?
            }
            RequestKind::LeaveDrill => self.leave_drill().then_some(()).ok_or(Refusal::NoDrill)?,
            _ if self.drill.is_some() => return Err(Refusal::InDrill.into()),
            RequestKind::Export { format, day } => {
                self.queue_export(link, ExportSubject::Seats(format), day)?
            }
            RequestKind::ExportScenario { symbol, day } => {
                ledger.listed(symbol)?;
                if self.paced.floor.shared && !sees_all {
                    return Err(Refusal::ExportPrivate.into());
                }
                self.queue_export(link, ExportSubject::Symbol(symbol), day)?
            }
            _ if self.stopped.is_some() => return Err(Refusal::EntryStopped.into()),
            RequestKind::Options { auto_quotes, auto_auctions, cancel_on_disconnect } => {
                let (now, dmm) =
                    (ledger.account(seat).options, ledger.has_role(&[seat], Role::Dmm));
                let options = Options {
                    auto_quotes: dmm && auto_quotes.unwrap_or(now.auto_quotes),
                    auto_auctions: dmm && auto_auctions.unwrap_or(now.auto_auctions),
                    cancel_on_disconnect: cancel_on_disconnect.unwrap_or(now.cancel_on_disconnect),
                };
                if options != now {
                    self.paced.floor.trading(seat).set_options(options);
                }
            }
            _ if !self.shown().runs_floor(subscriber) => {
                return Err(Refusal::NotAdmin.into());
            }
            request => administer(&mut self.paced, request)?,
        }
        Ok(())
    }

    fn step_drill(&mut self, forward: bool) -> Result<(), Refusal> {
        let drill = self.drill.as_mut().ok_or(Refusal::NoDrill)?;
        let rebuilt = drill.step(forward, &mut self.links)?;
        let update = Update::Drill(drill.describe());
        if rebuilt {
            self.send_snapshots(self.links.ids());
        } else {
            self.send_changes();
            self.links.ids().into_iter().for_each(|link| self.send(link, update.clone()));
        }
        Ok(())
    }
}

/// The seat that the request names, or else the one that it is naturally for, or else the link's first.
fn acting_seat(
    ledger: &Ledger,
    held: &[SeatId],
    named: Option<SeatName>,
    request: &RequestKind,
) -> Option<SeatId> {
    if let Some(name) = named {
        return held.iter().copied().find(|&seat| ledger.account(seat).name == name);
    }
    let natural = match *request {
        _ if held.len() == 1 => None,
        RequestKind::Cancel { id }
        | RequestKind::Replace { id, .. }
        | RequestKind::Print { id } => ledger.orders.get(&id).map(|order| order.seat),
        RequestKind::Open { symbol, .. } | RequestKind::Close { symbol, .. } => {
            ledger.symbol_named(symbol).and_then(|symbol| ledger.security(symbol).listing.dmm)
        }
        RequestKind::Order { parent: Some(parent), .. } | RequestKind::Decline { parent } => {
            ledger.customers.get(&parent).map(|customer| customer.seat)
        }
        _ => None,
    };
    natural.filter(|seat| held.contains(seat)).or(held.first().copied())
}

/// A subscription can name thousands of symbols, so its rejection says which is at fault.
fn first_unlisted(ledger: &Ledger, request: &RequestKind) -> Option<Ticker> {
    let (RequestKind::Subscribe { symbols, .. } | RequestKind::Unsubscribe { symbols, .. }) =
        request
    else {
        return None;
    };
    symbols.iter().copied().find(|&ticker| ledger.symbol_named(ticker).is_none())
}

/// The reply, if the request only asks about the floor.
fn answer_question(
    viewer: Viewer,
    seat: SeatId,
    request: &RequestKind,
) -> Result<Option<Update>, Cause> {
    Ok(Some(match *request {
        RequestKind::WhyOrder { id } => {
            Update::Story(story::of_order(viewer, id).ok_or(Refusal::NoStory)?)
        }
        RequestKind::WhyTrade { trade } => {
            Update::Story(story::of_trade(viewer, trade).ok_or(Refusal::NoStory)?)
        }
        RequestKind::Verdict => {
            Update::Verdict(verdict::of(&viewer.state.ledger, seat, None).into())
        }
        RequestKind::AuctionRow { symbol, price } => {
            let id = viewer.state.ledger.listed(symbol)?;
            entry::on_tick(price)?;
            let row = viewer.sees_auction(id).then(|| viewer.state.engine.auction_row(id, price));
            Update::AuctionRow { symbol, row: row.flatten().ok_or(Refusal::NoAuction)? }
        }
        _ => return Ok(None),
    }))
}

/// The requests of whoever runs the floor.
fn administer(paced: &mut PacedFloor, request: RequestKind) -> Result<(), Cause> {
    let state = &mut paced.floor.state;
    match request {
        RequestKind::Pause | RequestKind::Play => paced.set_paused(request == RequestKind::Pause),
        RequestKind::Speed { speed } => paced.set_speed(speed)?,
        RequestKind::Jump { to } => paced.jump(to)?,
        RequestKind::Halt { symbol } => {
            let symbol = state.ledger.listed(symbol)?;
            if state.ledger.security(symbol).status.is_halted() {
                return Err(Refusal::NotTrading.into());
            }
            state.command(Command::Halt { symbol })?;
        }
        RequestKind::Resume { symbol } => state.end_halt(state.ledger.listed(symbol)?)?,
        RequestKind::ShortSalePeriod { symbol, on } => {
            state.command(Command::ShortSalePeriod { symbol: state.ledger.listed(symbol)?, on })?
        }
        _ => return Err(Refusal::Malformed.into()),
    }
    Ok(())
}
