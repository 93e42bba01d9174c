//! Takes a link's request, finds the seat that acts, and answers all that does not trade.

use super::Room;
use super::trading::answer_update;
use crate::floor::audience::LinkId;
use crate::floor::entry::Origin;
use crate::floor::export::{Subject, Wanted};
use crate::floor::sight::Sight;
use crate::floor::state::Keep;
use crate::floor::story;
use crate::market::{Command, Role, SeatId, Ticker, entry};
use crate::protocol::{
    Cause, DayChoice, Options, Refusal, Request, RequestKind, SeatName, Topic, Update,
};

/// How many exports one link may have waiting.
const EXPORTS_A_LINK: usize = 4;

/// The link that asked, as it was when it asked.
struct Asker {
    link: LinkId,
    seat: SeatId,
    seats: Vec<SeatId>,
    sight: Sight,
}

impl Room {
    pub fn request(&mut self, link: LinkId, request: Request) {
        let Request { reference, seat, kind: ask } = request;
        let Some(viewer) =
            self.audience.viewers.get(&link).filter(|viewer| viewer.ending.is_none())
        else {
            return;
        };
        let trades = ask.trades() || ask == RequestKind::Resolve;
        let seat = match self.acting_seat(&viewer.seats, seat, &ask) {
            _ if trades && self.drill.is_some() => Err(Refusal::InDrill),
            seat => seat.ok_or(Refusal::NotYourSeat),
        };
        match seat {
            Ok(seat) if trades => self.trade(link, seat, reference, ask),
            Ok(seat) => {
                // The answer goes ahead of whatever the request itself sends.
                let place = viewer.outbox.len();
                let asker = Asker { link, seat, seats: viewer.seats.clone(), sight: viewer.sight };
                let unlisted = self.first_unlisted(&ask);
                let mut answer =
                    answer_update(reference, self.serve(&asker, ask).map(|()| None), false);
                if let (Update::Rejected(rejection), Some(ticker)) = (&mut answer, unlisted) {
                    rejection.text += &format!(": {ticker}");
                }
                self.answer(link, answer, false);
                if let Some(viewer) = self.viewer(link) {
                    viewer.outbox.make_contiguous()[place..].rotate_right(1);
                }
            }
            Err(refusal) => {
                self.answer(link, answer_update(reference, Err(refusal.into()), false), false)
            }
        }
        self.run_auctions();
        self.tell();
    }

    /// A subscription can name thousands of symbols, so its rejection says which is at fault.
    fn first_unlisted(&self, ask: &RequestKind) -> Option<Ticker> {
        let (RequestKind::Subscribe { symbols, .. } | RequestKind::Unsubscribe { symbols, .. }) =
            ask
        else {
            return None;
        };
        symbols.iter().copied().find(|&ticker| self.symbol(ticker).is_err())
    }

    fn acting_seat(
        &self,
        held: &[SeatId],
        named: Option<SeatName>,
        ask: &RequestKind,
    ) -> Option<SeatId> {
        let ledger = &self.state.ledger;
        if let Some(name) = named {
            return held.iter().copied().find(|&seat| ledger.account(seat).name == name);
        }
        let natural = match *ask {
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

    fn serve(&mut self, asker: &Asker, ask: RequestKind) -> Result<(), Cause> {
        let Asker { link, seat, ref seats, sight } = *asker;
        match ask {
            RequestKind::Subscribe { symbols, topics } => {
                self.subscribe(link, &symbols, &topics, true)?
            }
            RequestKind::Unsubscribe { symbols, topics } => {
                self.subscribe(link, &symbols, &topics, false)?
            }
            RequestKind::Activity { on } => {
                self.viewer(link).into_iter().for_each(|viewer| viewer.logs = on)
            }
            RequestKind::WhyOrder { id } => {
                let story =
                    story::of_order(&self.state, seats, sight, id).ok_or(Refusal::NoStory)?;
                self.send(link, [Update::Story(story)]);
            }
            RequestKind::WhyTrade { trade } => {
                let story =
                    story::of_trade(&self.state, seats, sight, trade).ok_or(Refusal::NoStory)?;
                self.send(link, [Update::Story(story)]);
            }
            RequestKind::AuctionRow { symbol, price } => {
                let id = self.symbol(symbol)?;
                entry::on_tick(price)?;
                let row = self
                    .state
                    .shows_auction(id, seats, sight)
                    .then(|| self.state.engine.auction_row(id, price));
                self.send(
                    link,
                    [Update::AuctionRow { symbol, row: row.flatten().ok_or(Refusal::NoAuction)? }],
                );
            }
            RequestKind::Drill { name } => self.begin_drill_named(&name)?,
            RequestKind::Step => self.step()?,
            RequestKind::StepBack => self.step_back()?,
            RequestKind::LeaveDrill => self.leave_drill().then_some(()).ok_or(Refusal::NoDrill)?,

            _ if self.drill.is_some() => return Err(Refusal::InDrill.into()),
            RequestKind::Export { format, day } => {
                self.want_export(asker, Subject::Seats(format), day)?
            }
            RequestKind::ExportScenario { symbol, day } => {
                self.symbol(symbol)?;
                if self.shared && sight != Sight::All {
                    return Err(Refusal::ExportPrivate.into());
                }
                self.want_export(asker, Subject::Symbol(symbol), day)?;
            }

            _ if self.stopped.is_some() => return Err(Refusal::EntryStopped.into()),
            RequestKind::Options { auto_quotes, auto_auctions, cancel_on_disconnect } => {
                let (now, dmm) =
                    (self.state.ledger.account(seat).options, self.has_role(&[seat], Role::Dmm));
                let options = Options {
                    auto_quotes: dmm && auto_quotes.unwrap_or(now.auto_quotes),
                    auto_auctions: dmm && auto_auctions.unwrap_or(now.auto_auctions),
                    cancel_on_disconnect: cancel_on_disconnect.unwrap_or(now.cancel_on_disconnect),
                };
                if options != now {
                    self.set_options(seat, options);
                }
            }
            _ if self.shared && !self.has_role(seats, Role::Admin) => {
                return Err(Refusal::NotAdmin.into());
            }
            ask => self.run_floor(ask)?,
        }
        Ok(())
    }

    fn run_floor(&mut self, ask: RequestKind) -> Result<(), Cause> {
        match ask {
            RequestKind::Pause | RequestKind::Play => self.set_paused(ask == RequestKind::Pause),
            RequestKind::Speed { speed } => self.set_speed(speed)?,
            RequestKind::Jump { to } => self.jump(to)?,
            RequestKind::Halt { symbol } => {
                let symbol = self.symbol(symbol)?;
                if self.state.ledger.security(symbol).status.is_halted() {
                    return Err(Refusal::NotTrading.into());
                }
                self.command(Command::Halt { symbol }, Origin::Floor)?;
            }
            RequestKind::Resume { symbol } => self.end_halt(self.symbol(symbol)?)?,
            RequestKind::ShortSalePeriod { symbol, on } => {
                self.command(
                    Command::ShortSalePeriod { symbol: self.symbol(symbol)?, on },
                    Origin::Floor,
                )?;
            }
            _ => return Err(Refusal::Malformed.into()),
        }
        Ok(())
    }

    /// One unknown symbol refuses the whole request.
    fn subscribe(
        &mut self,
        link: LinkId,
        symbols: &[Ticker],
        topics: &[Topic],
        on: bool,
    ) -> Result<(), Cause> {
        let symbols: Vec<_> =
            symbols.iter().map(|&ticker| self.symbol(ticker)).collect::<Result<_, _>>()?;
        let topics: Vec<Topic> =
            Topic::all().into_iter().filter(|topic| topics.contains(topic)).collect();
        symbols.into_iter().for_each(|symbol| self.audience.subscribe(link, symbol, &topics, on));
        Ok(())
    }

    fn want_export(
        &mut self,
        asker: &Asker,
        subject: Subject,
        day: DayChoice,
    ) -> Result<(), Refusal> {
        let Asker { link, ref seats, sight, .. } = *asker;
        let kept = match subject {
            Subject::Seats(..) => self.state.record.keep != Keep::Nothing,
            Subject::Symbol(_) => self.state.record.keep == Keep::Everything,
        };
        if !kept {
            return Err(Refusal::NoExport);
        } else if !self.state.record.days.iter().any(|name| name.fits(day)) {
            return Err(Refusal::NoSuchDay);
        } else if self.exports.iter().filter(|(asker, _)| *asker == link).count() >= EXPORTS_A_LINK
            || self.viewer(link).is_some_and(|viewer| viewer.congested)
        {
            return Err(Refusal::ExportBusy);
        }
        let record = &mut self.state.record;
        // A scenario needs the crowd's entries too, so they are hurried to the disk.
        if record.keep == Keep::Everything && !record.pending.is_empty() {
            record.gate = record.last;
        }
        let last = if record.keep == Keep::Everything { record.last } else { record.gate };
        let wanted =
            Wanted::new(&self.state, last, (sight == Sight::Own).then_some(seats), subject, day);
        self.exports.push_back((link, Some(wanted)));
        Ok(())
    }
}
