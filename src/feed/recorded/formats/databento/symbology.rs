//! The symbols of Databento's instrument ids, which can change from one day to the next. They are in
//! a DBN file's metadata, or in the `symbology.csv` or `symbology.json` of a batch download.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use compact_str::CompactString;
use dbn::Metadata;
use jiff::civil::Date;
use rustc_hash::FxHashMap;
use serde::Deserialize;

use crate::feed::Convention;
use crate::feed::recorded::formats::cells::{by_name, identifier};
use crate::feed::recorded::loader::FileReader;
use crate::input::{self, Dates, Error, FirstRow, TableReader, Text, UnpackedFile, quoted};
use crate::market::Ticker;

pub const SYMBOLOGY_COLUMNS: [&[&str]; 3] = [&["raw_symbol"], &["instrument_id"], &["date"]];
const SYMBOLOGY_FILES: [&str; 2] = ["symbology.csv", "symbology.json"];
/// The most ids, counting each once for each stretch of days, in a symbology or a file.
const MAX_MAPPINGS: usize = 5_000_000;

/// Whether a file is one of those that Databento puts beside the data in a batch download.
pub fn describes_a_batch(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default();
    let others = ["manifest.json", "metadata.json", "condition.json"];
    SYMBOLOGY_FILES.iter().chain(&others).any(|known| name.eq_ignore_ascii_case(known))
}

/// By an id and the first date in UTC on which it has a symbol: the last such date, and the symbol.
#[derive(Default)]
pub struct Symbology(BTreeMap<(u32, Date), (Date, CompactString)>);

impl Symbology {
    /// `end` is the day after the last. A request by id maps ids to symbols, and any other the reverse.
    fn add(&mut self, (one, other): (&str, &str), start: Date, end: Date) {
        let (id, symbol) = match (one.parse(), other.parse()) {
            (Err(_), Ok(id)) => (id, one),
            (Ok(id), Err(_)) if !other.is_empty() => (id, other),
            _ => return,
        };
        self.0.insert((id, start), (end.yesterday().unwrap_or(end), symbol.into()));
    }

    pub fn from_metadata(metadata: &Metadata) -> Symbology {
        let mut symbology = Symbology::default();
        for mapping in &metadata.mappings {
            for interval in &mapping.intervals {
                let [start, end] = [interval.start_date, interval.end_date].map(|date| {
                    Date::new(date.year() as i16, date.month() as i8, date.day() as i8)
                });
                if let (Ok(start), Ok(end)) = (start, end) {
                    symbology.add((&mapping.raw_symbol, &interval.symbol), start, end);
                }
            }
        }
        symbology
    }

    fn read(&mut self, file: UnpackedFile) -> Result<(), Error> {
        if file.name().to_lowercase().ends_with(".json") {
            return self.read_json(&Text::from_reader(file.name().to_owned(), file.into_bytes())?);
        }
        let wanted = "a header with raw_symbol, instrument_id and date";
        let recognise = |row: &TableReader| {
            Ok(by_name(row, SYMBOLOGY_COLUMNS).map(|it| (it, FirstRow::Header)))
        };
        let found = TableReader::find(file.into_lines()?, wanted, recognise)?;
        let Some((mut table, columns)) = found else { return Ok(()) };
        let mut dates = Dates::new(None, None);
        while table.advance()? {
            let [symbol, id, date] = columns.map(|column| table.cell(column));
            let id = u32::try_from(identifier(&id)?).map_err(|_| id.error("is too large"))?;
            let date = date.read(|text| dates.date(text))?;
            self.0.insert((id, date), (date, symbol.text.into()));
            if self.0.len() > MAX_MAPPINGS {
                return Err(table.error(format_args!("it has over {MAX_MAPPINGS} rows")));
            }
        }
        Ok(())
    }

    fn read_json(&mut self, text: &Text) -> Result<(), Error> {
        #[derive(Deserialize)]
        struct SymbologyJson {
            result: BTreeMap<String, Vec<JsonInterval>>,
        }
        #[derive(Deserialize)]
        struct JsonInterval {
            d0: Date,
            d1: Date,
            s: String,
        }
        let json: SymbologyJson = serde_json::from_str(text.as_str())
            .map_err(|error| text.error(error.line() as u64, error))?;
        for (requested, intervals) in &json.result {
            intervals.iter().for_each(|it| self.add((requested, &it.s), it.d0, it.d1));
        }
        Ok(())
    }

    fn symbol(&self, id: u32, date: Date) -> Option<&str> {
        let (_, (last, symbol)) = self.0.range((id, Date::MIN)..=(id, date)).next_back()?;
        (date <= *last).then_some(symbol)
    }
}

/// The symbology that was last looked for, since all the files of a batch share it.
#[derive(Default)]
pub struct SymbologyCache(Option<(PathBuf, Rc<Symbology>)>);

impl SymbologyCache {
    /// The one in the same folder as a file, or in the same zip if the file's `name` is inside `path`.
    pub fn beside(&mut self, path: &Path, name: &str) -> Result<Rc<Symbology>, Error> {
        let folder = Path::new(name).parent().unwrap_or(path);
        if let Some((_, found)) = self.0.as_ref().filter(|(last, _)| last == folder) {
            return Ok(found.clone());
        }
        let mut symbology = Symbology::default();
        let in_zip = path.to_string_lossy() != name;
        for wanted in SYMBOLOGY_FILES {
            let source = if in_zip { path.to_owned() } else { folder.join(wanted) };
            if !symbology.0.is_empty() || !source.is_file() {
                continue;
            }
            let is_wanted = |inner: &Path| path.join(inner) == folder.join(wanted);
            let mut was_found = false;
            let read = input::each_member(&source, &|_| {}, &is_wanted, &mut |file| {
                was_found = true;
                symbology.read(file)
            });
            // A zip need not have one.
            if was_found || !in_zip {
                read?;
            }
        }
        Ok(self.0.insert((folder.into(), Rc::new(symbology))).1.clone())
    }
}

/// Gives the symbols of one file's records.
pub struct InstrumentNames {
    file: Arc<str>,
    symbology: Rc<Symbology>,
    /// What each id last came to, and for which date. One from the live feed is for any date.
    known: FxHashMap<u32, (Option<Date>, Option<Ticker>)>,
    /// The symbol in the file's name or on the command line, if it may stand for rows without one.
    only_symbol: Option<Result<Ticker, Error>>,
    /// The id that has been played as that symbol, by publisher and by the date here and in UTC.
    only_ids: FxHashMap<(Option<u16>, Date, Date), Option<u32>>,
}

impl InstrumentNames {
    pub fn new(
        symbology: Rc<Symbology>,
        file: &FileReader,
        may_be_unnamed: bool,
    ) -> InstrumentNames {
        let has_no_names = may_be_unnamed && symbology.0.is_empty();
        InstrumentNames {
            file: file.name.clone(),
            symbology,
            known: FxHashMap::default(),
            only_symbol: has_no_names.then(|| file.symbol(Convention::Unknown, None)),
            only_ids: FxHashMap::default(),
        }
    }

    pub fn rename(&mut self, id: u32, symbol: &str) -> Result<(), &'static str> {
        self.only_symbol = None;
        self.known.insert(id, (None, Convention::Nasdaq.ticker(symbol)));
        if self.known.len() > MAX_MAPPINGS {
            Err("the file names too many symbols")
        } else {
            Ok(())
        }
    }

    /// The outer error stops the file. The inner one is for a record that has no symbol.
    pub fn ticker(
        &mut self,
        (publisher, id): (Option<u16>, Option<u32>),
        (date, time): (Date, Duration),
        line: u64,
    ) -> Result<Result<Ticker, Error>, Error> {
        let utc = input::utc_date(date, time);
        let fault = |cause: String| Error::at(&self.file, line, cause);
        if let Some(only) = &self.only_symbol {
            let ticker = only.clone()?;
            return match (*self.only_ids.entry((publisher, date, utc)).or_insert(id), id) {
                (Some(first), Some(id)) if first != id => Err(fault(format!(
                    "instrument_id {first} and {id} are two securities, and nothing says which is {ticker}; \
                     download it with symbols, or put its symbology.csv beside it"
                ))),
                _ => Ok(Ok(ticker)),
            };
        }
        let Some(id) = id else { return Ok(Err(fault("the symbol is empty".into()))) };
        if let Some(&(on, Some(ticker))) = self.known.get(&id)
            && on.is_none_or(|on| on == utc)
        {
            return Ok(Ok(ticker));
        }
        let Some(symbol) = self.symbology.symbol(id, utc).or(self.symbology.symbol(id, date))
        else {
            return Ok(Err(fault(format!("instrument_id {id} has no symbol on {utc}"))));
        };
        let ticker = Convention::Nasdaq.ticker(symbol);
        self.known.insert(id, (Some(utc), ticker));
        Ok(ticker.ok_or_else(|| {
            fault(format!("{} is not a symbol such as IBM or BRK.B", quoted(symbol)))
        }))
    }
}
