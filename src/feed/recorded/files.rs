//! Which files the given paths stand for, and what their names say.

use std::path::{Path, PathBuf};

use jiff::civil::Date;
use rustc_hash::FxHashSet;

use super::formats::describes_a_batch;
use crate::feed::{Convention, ticker};
use crate::input::{Error, date_in_name};
use crate::market::Ticker;

const MAX_DEPTH: usize = 16;
const MAX_FILES: usize = 100_000;

/// The last cannot be unpacked here. It is opened so that the user is told so.
const EXTENSIONS: [&str; 11] =
    ["csv", "tsv", "psv", "txt", "dat", "dbn", "gz", "zip", "zst", "zstd", "7z"];

/// Whether a file found in a folder or an archive may be market data.
pub fn is_data_file(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let about_data = ["readme", "licen", "checksum"].iter().any(|word| name.contains(word))
        || describes_a_batch(path);
    let hidden = name.starts_with(['.', '~']);
    let extension = name.rsplit_once('.').map(|(_, extension)| extension);
    !hidden && !about_data && extension.is_none_or(|extension| EXTENSIONS.contains(&extension))
}

#[derive(Default)]
pub struct DataFile {
    /// With their sizes.
    pub files: Vec<(PathBuf, u64)>,
    pub passed_over: Vec<PathBuf>,
    seen: FxHashSet<PathBuf>,
}

impl DataFile {
    pub fn under(paths: &[PathBuf]) -> Result<DataFile, Error> {
        let mut found = DataFile::default();
        for path in paths {
            found.add(path, 0)?;
        }
        Ok(found)
    }

    fn add(&mut self, path: &Path, depth: usize) -> Result<(), Error> {
        let failed = |error| Error::io(path.display(), &error);
        let name = path.file_name().unwrap_or_default();
        if depth > 0 && name.as_encoded_bytes().starts_with(b".") {
            return Ok(());
        }
        let about = path.metadata().map_err(failed)?;
        // Links may lead to one file by two ways, or in a circle.
        if !self.seen.insert(path.canonicalize().unwrap_or_else(|_| path.into())) {
            return Ok(());
        }
        if depth > MAX_DEPTH || self.seen.len() > MAX_FILES {
            let cause = format!("more than {MAX_FILES} files, or folders over {MAX_DEPTH} deep");
            return Err(Error::new(path.display(), cause));
        }
        if about.is_dir() {
            let entries = path.read_dir().map_err(failed)?.map(|entry| Ok(entry?.path()));
            let mut inside = entries.collect::<Result<Vec<_>, _>>().map_err(failed)?;
            inside.sort();
            return inside.iter().try_for_each(|path| self.add(path, depth + 1));
        }
        if depth == 0 || (about.is_file() && is_data_file(path)) {
            self.files.push((path.into(), about.len()));
        } else if !describes_a_batch(path) {
            self.passed_over.push(path.into());
        }
        Ok(())
    }
}

/// The parts of a path, the last first.
fn parts(name: &str) -> impl Iterator<Item = &str> {
    name.rsplit(['/', '\\'])
}

/// The date in a file's name, its archive's or its folder's.
pub fn date_of(name: &str) -> Option<Date> {
    parts(name).take(3).find_map(date_in_name)
}

/// The symbol in `AAPL_2012-06-21_..._message_1.csv` or `20131007_ibm_Trade_Tick.csv`.
pub fn symbol_of(name: &str, convention: Convention) -> Option<Ticker> {
    parts(name).take(2).find_map(|part| {
        let words: Vec<&str> = part.split('_').collect();
        let is_date = |word| date_in_name(word).is_some();
        match words[..] {
            [date, symbol, _, ..] | [symbol, date, ..] if is_date(date) && !is_kind(symbol) => {
                convention.ticker(symbol)
            }
            _ => None,
        }
    })
}

fn is_kind(word: &str) -> bool {
    ["trade", "quote", "message", "orderbook"]
        .iter()
        .any(|kind| word.to_lowercase().starts_with(kind))
}

/// The symbol of a file that is named as LEAN or LOBSTER names them, and so holds no other.
pub fn sole_symbol(path: &Path) -> Option<Ticker> {
    let name = path.file_name()?.to_str()?;
    let is_date = |word| date_in_name(word).is_some();
    match name.split('_').collect::<Vec<_>>()[..] {
        [date, kind] if is_date(date) && is_kind(kind) => folder_symbol(path),
        [symbol, date, _, _, kind, _] if is_date(date) && is_kind(kind) => {
            Convention::Nasdaq.ticker(symbol)
        }
        _ => None,
    }
}

/// LEAN keeps each symbol's files in a folder named for it.
pub fn folder_symbol(path: &Path) -> Option<Ticker> {
    let path = std::path::absolute(path).ok()?;
    let folder = path.parent()?.file_name()?.to_str()?;
    ticker(folder).filter(|_| folder.starts_with(char::is_alphabetic))
}
