//! The engine and the ledger, changed only by entries in one sequence.

use jiff::civil::Date;

use super::entry::{Entry, EntryKind, FillDetails, Origin, RetentionClass};
use super::ledger::{DmmQuoting, Ledger};
use crate::engine::{self, Engine};
use crate::feed::Takes;
use crate::market::{
    ClosingBell, Command, Event, Listing, OrderId, SeatId, Session, Status, SymbolId, Time,
};
use crate::protocol::{DayChoice, DayNumber};

/// How many of a seat's idle requests are journalled in a day. A request is idle if it changes
/// nothing: it is refused, or it finds nothing to cancel.
pub const IDLE_REQUESTS_KEPT: u32 = 1_000;

pub struct FloorState {
    pub engine: Engine,
    pub ledger: Ledger,
    pub sequence: Sequence,
    /// Those of the latest entry.
    pub events: Vec<Event>,
    /// Kept only for a feed that asks for them, and never stored.
    pub takes: Option<Takes>,
}

/// The sequence of entries, and those of them that have yet to go to a journal.
#[derive(Default)]
pub struct Sequence {
    pub keep: Keep,
    /// The number of the entry that began this day, which names the day in a journal.
    pub day: u64,
    /// The number of the latest entry.
    pub last: u64,
    /// The latest kept entry that concerns a person. An update waits until this entry is on disk.
    pub awaited: u64,
    pub pending: Pending,
    /// The entry of the checkpoint that the floor was resumed from.
    pub checkpointed: u64,
    /// The journal's days, today last.
    pub days: Vec<DayName>,
}

/// What people call a stored day.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DayName {
    pub number: DayNumber,
    pub date: Date,
}

impl DayName {
    pub fn fits(self, DayChoice { date, day }: DayChoice) -> bool {
        date.is_none_or(|date| date == self.date) && day.is_none_or(|day| day == self.number)
    }
}

impl Sequence {
    /// The entry before those that are pending.
    pub fn durable(&self) -> u64 {
        self.pending.entries.first().map_or(self.last, |(_, _, entry)| entry.n - 1)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Keep {
    #[default]
    Nothing,
    /// Enough to export people's orders and fills, but not to resume.
    People,
    Everything,
}

/// What the next commit is to make durable.
#[derive(Default)]
pub struct Pending {
    /// Each with whom it concerns, and its day.
    pub entries: Vec<(RetentionClass, u64, Entry)>,
    pub checkpoints: Vec<FloorCheckpoint>,
}

impl Pending {
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty() && self.checkpoints.is_empty()
    }
}

/// A floor as it stood after entry `last`.
pub struct FloorCheckpoint {
    pub day: u64,
    pub last: u64,
    pub ledger: Ledger,
    /// Stored apart from the ledger, which must outlive any change to the engine.
    pub engine: Option<engine::checkpoint::EngineCheckpoint>,
}

impl FloorState {
    /// A floor with nothing on it and no clock.
    pub fn new(date: Date, sequence: Sequence) -> FloorState {
        FloorState {
            engine: Engine::default(),
            ledger: Ledger::new(date),
            sequence,
            events: Vec::new(),
            takes: None,
        }
    }

    pub fn next_order_id(&self) -> OrderId {
        self.ledger.next.order.max(self.engine.next_order_id())
    }

    #[inline]
    pub fn apply(&mut self, command: Command, origin: Origin) -> &[Event] {
        self.events.clear();
        self.engine.apply(&command, &mut self.events);
        if !(self.sequence.keep == Keep::Nothing && self.ledger.can_skip(&command, &self.events)) {
            self.append(EntryKind::Command(command, origin));
        }
        &self.events
    }

    /// The same for a command that `seat` asked for, which is an idle request if it is rejected.
    pub fn apply_for(&mut self, seat: SeatId, command: Command, origin: Origin) -> &[Event] {
        self.events.clear();
        self.engine.apply(&command, &mut self.events);
        if self.keeps_idle_requests(seat) || !matches!(self.events[..], [Event::Rejected { .. }]) {
            self.append(EntryKind::Command(command, origin));
        }
        &self.events
    }

    /// Notes how an idle request was answered. Past the day's allowance that is in memory only, so
    /// that no seat can fill the disk this way. If a crash loses it, the request has still not acted.
    pub fn enter_idle(&mut self, seat: SeatId, kind: EntryKind) {
        self.events.clear();
        match self.keeps_idle_requests(seat) {
            true => self.append(kind),
            false => drop(self.apply_entry(&kind, &[])),
        }
    }

    fn keeps_idle_requests(&self, seat: SeatId) -> bool {
        self.ledger.account(seat).idle_requests < IDLE_REQUESTS_KEPT
    }

    /// Sequences something that the engine has no part in.
    pub fn enter(&mut self, kind: EntryKind) {
        self.events.clear();
        self.append(kind);
    }

    /// Moves the clock. Every entry carries its own time, so this makes an entry only if a timer fires or
    /// a markout falls due.
    pub fn advance(&mut self, to: Time) {
        if self.ledger.has_markouts_before(to) {
            self.enter(EntryKind::Marked { before: to, prices: self.ledger.markout_prices(to) });
        }
        if self.engine.clock().is_some() && self.engine.next_due().is_none_or(|due| due > to) {
            if to <= self.ledger.now {
                return;
            }
            self.events.clear();
            self.engine.apply(&Command::Time(to), &mut self.events);
            if self.events.is_empty() {
                self.ledger.now = to;
            } else {
                self.append(EntryKind::Command(Command::Time(to), Origin::Floor));
            }
        } else {
            self.apply(Command::Time(to), Origin::Floor);
        }
    }

    pub fn append(&mut self, kind: EntryKind) {
        let (time, trade) = (self.ledger.now, self.ledger.next.trade);
        let fills = self.ledger.fill_details(&self.events);
        let retention = self.apply_entry(&kind, &fills);
        let sequence = &mut self.sequence;
        sequence.last += 1;
        if let EntryKind::Day { date, .. } = kind {
            sequence.day = sequence.last;
            let number = DayNumber(sequence.days.last().map_or(1, |before| before.number.0 + 1));
            sequence.days.push(DayName { number, date });
        }
        // A markout concerns a person, though no update need wait for it.
        let is_peoples =
            retention > RetentionClass::Crowd || matches!(kind, EntryKind::Marked { .. });
        if sequence.keep == Keep::Everything || sequence.keep == Keep::People && is_peoples {
            let events = self.events.clone();
            let trade = events.iter().any(Event::is_fill).then_some(trade);
            sequence.pending.entries.push((
                retention,
                sequence.day,
                Entry { n: sequence.last, time, kind, events, trade, fills },
            ));
            if retention > RetentionClass::Crowd {
                sequence.awaited = sequence.last;
            }
        }
    }

    pub fn apply_entry(&mut self, kind: &EntryKind, fills: &[FillDetails]) -> RetentionClass {
        // A symbol is not listed twice running, so the last one may be among this entry's too.
        let untouched = self.ledger.changes.symbols.len().saturating_sub(1);
        let retention = self.ledger.apply_entry(kind, &self.events, fills);
        if let Some(takes) = &mut self.takes {
            let is_person = |seat| self.ledger.is_person(seat);
            self.events.iter().for_each(|event| takes.record(event, is_person));
        }
        for index in untouched..self.ledger.changes.symbols.len() {
            let symbol = self.ledger.changes.symbols[index];
            self.observe_nbbo(symbol);
            self.observe_dmm(symbol);
        }
        if self.ledger.no_history {
            self.ledger.changes.symbols.clear();
        }
        retention
    }

    /// Notes the quote that the symbol's next fill is to be judged against.
    pub fn observe_nbbo(&mut self, symbol: SymbolId) {
        self.ledger.securities[symbol.index()].nbbo = self.engine.nbbo(symbol);
    }

    /// Rule 104: how a person's DMM seat is quoting. The house's is not measured.
    fn observe_dmm(&mut self, symbol: SymbolId) {
        let Some(dmm) = self.ledger.security(symbol).listing.dmm else { return };
        if self.ledger.is_person(dmm) {
            let quoting = (self.engine.conditions(symbol))
                .filter(|market| market.status == Status::Open && market.session == Session::Core)
                .map(|market| DmmQuoting::of(self.engine.dmm_quote(symbol), market.nbbo));
            self.ledger.securities[symbol.index()].obligation.observe(quoting, self.ledger.now);
        }
    }

    /// Begins a floor's first day, at `time`.
    pub fn begun_at(mut self, time: Time, bell: ClosingBell) -> FloorState {
        self.set_bell(bell);
        self.advance(time);
        self.enter(EntryKind::Day { date: self.ledger.date, setup: self.setup(time) });
        self
    }

    /// Ends the day, whose last state is kept, and begins `date` at midnight.
    pub fn roll(&mut self, date: Date, bell: ClosingBell) {
        self.queue_checkpoint();
        self.apply(Command::NextDay, Origin::Floor);
        self.takes = None;
        self.set_bell(bell);
        self.enter(EntryKind::Day { date, setup: self.setup(Time::MIDNIGHT) });
        self.queue_checkpoint();
    }

    fn set_bell(&mut self, bell: ClosingBell) {
        if bell != self.ledger.bell {
            self.apply(Command::Bell(bell), Origin::Floor);
        }
    }

    /// The commands that give an empty engine this floor's rules, seats and symbols at `time`.
    pub fn setup(&self, time: Time) -> Vec<Command> {
        let bell =
            Some(self.ledger.bell).filter(|&bell| bell != ClosingBell::USUAL).map(Command::Bell);
        let mut setup = Vec::from_iter(
            [Some(Command::Rules(self.ledger.editions)), bell, Some(Command::Time(time))]
                .into_iter()
                .flatten(),
        );
        setup.extend(
            self.ledger.accounts.iter().map(|held| Command::Seat(held.seat.clone().into())),
        );
        for security in &self.ledger.securities {
            let symbol = security.listing.id;
            let prior_close = self.engine.conditions(symbol).and_then(|market| market.prior_close);
            let prior_close = prior_close.or(security.listing.prior_close);
            setup.push(Command::List(Listing { prior_close, ..security.listing }.into()));
            if security.short_sale_period {
                setup.push(Command::ShortSalePeriod { symbol, on: true });
            }
        }
        setup
    }

    pub fn checkpoint(&self) -> FloorCheckpoint {
        let engine = (self.sequence.keep == Keep::Everything).then(|| self.engine.checkpoint());
        FloorCheckpoint { engine, ..self.checkpoint_of_ledger() }
    }

    /// It is quick even on a large floor, since it shares nearly all that it holds.
    pub fn checkpoint_of_ledger(&self) -> FloorCheckpoint {
        let mut ledger = self.ledger.clone();

        // Tapes are not stored, and holding on to one would have its next print copy it.
        ledger.securities.iter_mut().for_each(|security| security.tape = Default::default());
        FloorCheckpoint { day: self.sequence.day, last: self.sequence.last, ledger, engine: None }
    }

    /// Puts a checkpoint among the pending entries.
    pub fn queue_checkpoint(&mut self) {
        if self.sequence.keep != Keep::Nothing {
            self.sequence.pending.checkpoints.push(self.checkpoint());
        }
    }
}
