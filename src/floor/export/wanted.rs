//! An export that a link has asked for, made in memory to be sent down that link.

use std::io::{self, Write};
use std::path::Path;

use strum::VariantArray;

use super::{Archive, Day, ExportError, Selection, Table, scenario, write_rows};
use crate::floor::journal::{Reader, StoredDay};
use crate::floor::state::{DayName, State};
use crate::market::{SeatId, Ticker};
use crate::protocol::{Activity, DayChoice, ExportFile, ExportFormat, SeatName, Update};

/// The most bytes that are sent down a link, and the most entries that are read to make them.
const MOST_SENT: usize = 7 << 20;
const MOST_READ: u64 = 5_000_000;
const TOO_LARGE: &str = "the day is too large to send; `floorpost export` can write it";

#[derive(Clone, Copy)]
pub enum Subject {
    Seats(ExportFormat),
    Symbol(Ticker),
}

pub struct Wanted {
    subject: Subject,
    choice: DayChoice,
    /// The link's seats, unless it may see them all.
    seats: Option<Vec<SeatName>>,
    /// Today comes from the running floor, since a replay's journal lacks the latest prices.
    pub today: Day,
    selection: Selection,
    traded_today: bool,
}

impl Wanted {
    /// `last` is the latest entry that it is to cover.
    pub fn new(
        state: &State,
        last: u64,
        seats: Option<&Vec<SeatId>>,
        subject: Subject,
        choice: DayChoice,
    ) -> Wanted {
        let ledger = &state.ledger;
        let seats =
            seats.map(|seats| seats.iter().map(|&seat| ledger.account(seat).name).collect());
        let selection = Selection::of(ledger, |name| is_among(&seats, name), None);
        let traded_today = selection.has_rows(ledger, None);
        let number = state.record.days.last().map(|today| today.number).unwrap_or_default();
        let name = DayName { number, date: ledger.date };
        let today = Day::of(ledger, StoredDay { name, first: state.record.day, last });
        Wanted { subject, choice, seats, today, selection, traded_today }
    }

    /// The files, or a notice of why there are none.
    pub fn make(self, journal: &Path) -> Update {
        let text = match self.choose_day(journal) {
            Ok(files) => return Update::Export { files },
            Err(ExportError::Journal(error)) => format!("the export failed: {}", error.fault),
            Err(error) => format!("the export failed: {error}"),
        };
        Update::Activity(Activity::notice(self.today.time.whole_second(), text))
    }

    fn choose_day(&self, journal: &Path) -> Result<Vec<ExportFile>, ExportError> {
        let (named, today) = (self.choice != DayChoice::default(), self.today.stored.name);
        let is_today = if named { today.fits(self.choice) } else { self.traded_today };
        let earlier =
            Archive::days(journal)?.into_iter().rev().filter(|day| day.number < today.number);
        for day in earlier.filter(|day| !is_today && day.fits(self.choice)) {
            let Archive { reader, day, ledger } = Archive::open(journal, day.number)?;
            let selection = Selection::of(&ledger, |name| is_among(&self.seats, name), None);
            if named || selection.has_rows(&ledger, None) {
                return self.files(&reader, &day, &selection);
            }
        }
        match Reader::open(journal)?.filter(|_| today.fits(self.choice)) {
            Some(reader) => self.files(&reader, &self.today, &self.selection),
            None => Err(ExportError::Missing("that day is no longer kept".into())),
        }
    }

    fn files(
        &self,
        reader: &Reader,
        day: &Day,
        selection: &Selection,
    ) -> Result<Vec<ExportFile>, ExportError> {
        if day.stored.last.saturating_sub(day.stored.first) > MOST_READ {
            return Err(io::Error::other(TOO_LARGE).into());
        }
        let mut room = MOST_SENT;
        let mut file = |name, write: &dyn Fn(&mut Capped) -> Result<(), ExportError>| {
            let mut capped = Capped { bytes: Vec::new(), most: room };
            write(&mut capped)?;
            room -= capped.bytes.len();
            Ok(ExportFile { name, text: String::from_utf8_lossy(&capped.bytes).into() })
        };
        let date = day.stored.name.date;
        match self.subject {
            Subject::Seats(format) => (Table::VARIANTS.iter())
                .map(|&table| {
                    let write = |out: &mut Capped| {
                        write_rows(reader, day, selection, Some(table), format, out)
                    };
                    file(table.file_name(date, format), &write)
                })
                .collect(),
            Subject::Symbol(ticker) => {
                let (name, symbol) = (scenario::file_name(date, ticker), day.symbol(ticker)?);
                Ok(vec![file(name, &|out| scenario::write(reader, day, symbol, out))?])
            }
        }
    }
}

fn is_among(seats: &Option<Vec<SeatName>>, name: SeatName) -> bool {
    seats.as_ref().is_none_or(|seats| seats.contains(&name))
}

/// A file in memory, which refuses to grow past `most` bytes.
struct Capped {
    bytes: Vec<u8>,
    most: usize,
}

impl Write for Capped {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.bytes.len() + bytes.len() > self.most {
            return Err(io::Error::other(TOO_LARGE));
        }
        self.bytes.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
