//! One symbol's day as a scenario, with expectations that make `run` prove it plays the same.

use std::io::Write;

use jiff::civil::Date;

use super::{ExportError, ExportedDay};
use crate::floor::entry::{EntryKind, RetentionClass};
use crate::journal::JournalReader;
use crate::market::{Command, Event, SymbolId, Ticker, Time};
use crate::script::Writer;

pub fn file_name(date: Date, ticker: Ticker) -> String {
    format!("{date}-{}.floor", ticker.as_str().replace(|c: char| !c.is_ascii_alphanumeric(), "_"))
}

pub fn write(
    reader: &JournalReader,
    day: &ExportedDay,
    symbol: SymbolId,
    out: &mut impl Write,
) -> Result<(), ExportError> {
    let (date, numbers) = (day.stored.name.date, day.stored.first..=day.stored.last);
    let entries = || reader.entries(numbers.clone(), RetentionClass::Crowd);
    // Counted first, since the beginning of a scenario would pass for the whole of one.
    if entries().try_fold(0, |kept, entry| entry.map(|_| kept + 1))? != numbers.clone().count() {
        return Err(ExportError::Missing(format!(
            "a scenario needs the rest of the market's orders, and those of {date} are not kept: a replay's never are, and a crowd's for a few days"
        )));
    }
    let mut writer = Writer::default();
    writer.comment(&format!(
        "{} on {date}, as a floorpost floor recorded it.",
        day.tickers[symbol.index()]
    ));
    let for_all = |command: &Command| matches!(command, Command::Rules(_) | Command::Seat(_));
    let mut clock = Time::MIDNIGHT;
    for entry in entries() {
        let entry = entry?;
        match entry.kind {
            EntryKind::Day { ref setup, .. } => {
                let wanted =
                    |command: &&Command| command.symbol().is_none_or(|named| named == symbol);
                setup.iter().filter(wanted).for_each(|command| writer.command(command));
                clock = entry.time;
            }
            EntryKind::Rebuilt { .. } => {
                writer.comment("Here the book was lost at a restart, so the scenario ends.");
                break;
            }
            _ if entry.ends_day() => break,
            EntryKind::Command(ref command, _) => {
                let named = command.symbol() == Some(symbol);
                let own = |event: &&Event| named || event.symbol() == Some(symbol);
                let events: Vec<Event> = entry.events.iter().filter(own).copied().collect();
                if !named && events.is_empty() && !for_all(command) {
                    continue;
                }
                match *command {
                    Command::Time(to) => clock = to,
                    _ if entry.time != clock => {
                        clock = entry.time;
                        writer.command(&Command::Time(clock));
                    }
                    _ => {}
                }
                writer.command(command);
                writer.outcome(command, &events);
            }
            _ => {}
        }
        out.write_all(writer.take().as_bytes())?;
    }
    out.write_all(writer.take().as_bytes())?;
    Ok(out.flush()?)
}
