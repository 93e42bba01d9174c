//! An export that a link has asked for, made in memory to be sent down that link.

use std::io::{self, Write};
use std::path::Path;

use super::{Archive, ExportError, ExportScope, ExportTable, ExportedDay, rows, scenario};
use crate::floor::{DayName, FloorState};
use crate::journal::{JournalReader, StoredDay};
use crate::market::{SeatId, Ticker};
use crate::protocol::{Activity, DayChoice, ExportFile, ExportFormat, SeatName, Update};

/// The most bytes that are sent down a link, and the most entries that are read to make them.
const MOST_SENT: usize = 7 << 20;
const MOST_READ: u64 = 5_000_000;
const TOO_LARGE: &str = "the day is too large to send; `floorpost export` can write it";

#[derive(Clone, Copy)]
pub enum ExportSubject {
    Seats(ExportFormat),
    Symbol(Ticker),
}

pub struct ExportRequest {
    subject: ExportSubject,
    choice: DayChoice,
    /// The link's seats, unless it may see them all.
    seats: Option<Vec<SeatName>>,
    /// Today comes from the running floor, since a replay's journal lacks the latest prices.
    pub today: ExportedDay,
    selection: ExportScope,
    traded_today: bool,
}

impl ExportRequest {
    /// `last` is the latest entry that it is to cover.
    pub fn new(
        state: &FloorState,
        last: u64,
        seats: Option<&Vec<SeatId>>,
        subject: ExportSubject,
        choice: DayChoice,
    ) -> ExportRequest {
        let ledger = &state.ledger;
        let seats =
            seats.map(|seats| seats.iter().map(|&seat| ledger.account(seat).name).collect());
        let selection = ExportScope::of(ledger, |name| is_among(&seats, name), None);
        let traded_today = selection.has_rows(ledger, None);
        let number = state.sequence.days.last().map(|today| today.number).unwrap_or_default();
        let name = DayName { number, date: ledger.date };
        let today = ExportedDay::of(ledger, StoredDay { name, first: state.sequence.day, last });
        ExportRequest { subject, choice, seats, today, selection, traded_today }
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
            let selection = ExportScope::of(&ledger, |name| is_among(&self.seats, name), None);
            if named || selection.has_rows(&ledger, None) {
                return self.files(&reader, &day, &selection);
            }
        }
        match JournalReader::open(journal)?.filter(|_| today.fits(self.choice)) {
            Some(reader) => self.files(&reader, &self.today, &self.selection),
            None => Err(ExportError::Missing("that day is no longer kept".into())),
        }
    }

    fn files(
        &self,
        reader: &JournalReader,
        day: &ExportedDay,
        selection: &ExportScope,
    ) -> Result<Vec<ExportFile>, ExportError> {
        if day.stored.last.saturating_sub(day.stored.first) > MOST_READ {
            return Err(io::Error::other(TOO_LARGE).into());
        }
        let mut room = MOST_SENT;
        let mut file = |name, write: &dyn Fn(&mut BoundedFile) -> Result<(), ExportError>| {
            let mut capped = BoundedFile { bytes: Vec::new(), most: room };
            write(&mut capped)?;
            room -= capped.bytes.len();
            Ok(ExportFile { name, text: String::from_utf8_lossy(&capped.bytes).into() })
        };
        let date = day.stored.name.date;
        match self.subject {
            ExportSubject::Seats(format) => {
                let of_table = |&table: &ExportTable| {
                    file(table.file_name(date, format), &|out| {
                        rows::write(reader, day, selection, Some(table), format, out)
                    })
                };
                ExportTable::USUAL.iter().map(of_table).collect()
            }
            ExportSubject::Symbol(ticker) => {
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
struct BoundedFile {
    bytes: Vec<u8>,
    most: usize,
}

impl Write for BoundedFile {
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
