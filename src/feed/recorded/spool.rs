//! The temporary file that holds a recording's ticks, as runs that are written and read in turns.

use std::collections::VecDeque;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;

use tempfile::SpooledTempFile;

use super::tick::{PackedTick, Tick, TickKind};
use crate::input::Error;

/// A recording this small never reaches the disk.
const IN_MEMORY: usize = 1 << 20;
/// How many ticks may wait to be written, over all runs.
const MAX_WAITING: usize = 50_000;
/// How many ticks a reader holds. There is a reader for each run of each symbol in the day.
const READ_AHEAD: usize = 128;

/// A sequence of ticks in the spool.
#[derive(Clone, Copy, Debug)]
pub struct SpoolRun(usize);

#[derive(Default)]
struct SpooledRun {
    extents: Vec<Range<u64>>,
    waiting: Vec<PackedTick>,
}

pub struct Spool {
    /// It has no name, so nothing is left behind however the process ends.
    file: SpooledTempFile,
    folder: String,
    end: u64,
    runs: Vec<SpooledRun>,
    unwritten: Vec<SpoolRun>,
    waiting: usize,
}

impl Spool {
    pub fn new(folder: &Path) -> Spool {
        Spool {
            file: SpooledTempFile::new_in(IN_MEMORY, folder),
            folder: folder.display().to_string(),
            end: 0,
            runs: Vec::new(),
            unwritten: Vec::new(),
            waiting: 0,
        }
    }

    pub fn new_run(&mut self) -> SpoolRun {
        self.runs.push(SpooledRun::default());
        SpoolRun(self.runs.len() - 1)
    }

    pub fn append(&mut self, run: SpoolRun, tick: &Tick) -> Result<(), Error> {
        let waiting = &mut self.runs[run.0].waiting;
        if waiting.is_empty() {
            self.unwritten.push(run);
        }
        waiting.push(tick.pack());
        self.waiting += 1;
        if self.waiting < MAX_WAITING { Ok(()) } else { self.flush() }
    }

    /// Must follow the last [`Spool::append`] and come before the first read.
    pub fn flush(&mut self) -> Result<(), Error> {
        for run in std::mem::take(&mut self.unwritten) {
            let waiting = std::mem::take(&mut self.runs[run.0].waiting);
            self.file.write_all(waiting.as_flattened()).map_err(|error| self.failed(&error))?;
            let start = self.end;
            self.end += waiting.as_flattened().len() as u64;
            let extents = &mut self.runs[run.0].extents;
            match extents.last_mut() {
                Some(last) if last.end == start => last.end = self.end,
                _ => extents.push(start..self.end),
            }
        }
        self.waiting = 0;
        Ok(())
    }

    /// Changes each tick of a run where it lies. Like a read, it must follow [`Spool::flush`].
    pub fn rewrite(
        &mut self,
        run: SpoolRun,
        change: impl Fn(TickKind) -> TickKind,
    ) -> Result<(), Error> {
        let extents = self.runs[run.0].extents.iter().cloned().collect();
        let mut reader = SpoolReader { extents, ahead: Vec::new(), taken: 0, next: None };
        while let Some(start) = reader.extents.front().map(|extent| extent.start) {
            reader.read_ahead(&mut self.file).map_err(|error| self.failed(&error))?;
            for packed in &mut reader.ahead {
                let Tick { time, kind } = Tick::unpack(packed);
                *packed = Tick { time, kind: change(kind) }.pack();
            }
            (self.file.seek(SeekFrom::Start(start)))
                .and_then(|_| self.file.write_all(reader.ahead.as_flattened()))
                .map_err(|error| self.failed(&error))?;
        }
        Ok(())
    }

    pub fn reader(&mut self, run: SpoolRun) -> Result<SpoolReader, Error> {
        let extents = self.runs[run.0].extents.iter().cloned().collect();
        let mut reader = SpoolReader { extents, ahead: Vec::new(), taken: 0, next: None };
        reader.take(self)?;
        Ok(reader)
    }

    fn failed(&self, error: &io::Error) -> Error {
        Error::new(&self.folder, format_args!("cannot keep a temporary file here: {error}"))
    }
}

pub struct SpoolReader {
    extents: VecDeque<Range<u64>>,
    ahead: Vec<PackedTick>,
    taken: usize,
    next: Option<Tick>,
}

impl SpoolReader {
    pub fn peek(&self) -> Option<&Tick> {
        self.next.as_ref()
    }

    pub fn take(&mut self, spool: &mut Spool) -> Result<Option<Tick>, Error> {
        if self.taken == self.ahead.len() {
            self.read_ahead(&mut spool.file).map_err(|error| spool.failed(&error))?;
        }
        let following = self.ahead.get(self.taken).map(Tick::unpack);
        self.taken += usize::from(following.is_some());
        Ok(std::mem::replace(&mut self.next, following))
    }

    fn read_ahead(&mut self, file: &mut SpooledTempFile) -> io::Result<()> {
        let Some(extent) = self.extents.front_mut() else { return Ok(()) };
        let ticks = (extent.end - extent.start) / size_of::<PackedTick>() as u64;
        self.ahead.resize(ticks.min(READ_AHEAD as u64) as usize, [0; _]);
        self.taken = 0;
        file.seek(SeekFrom::Start(extent.start))?;
        file.read_exact(self.ahead.as_flattened_mut())?;
        extent.start += self.ahead.as_flattened().len() as u64;
        if extent.is_empty() {
            self.extents.pop_front();
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::market::Time;

    #[test]
    fn interleaved_runs_come_back_apart_and_in_order() {
        let folder = tempfile::tempdir().unwrap();
        let mut spool = Spool::new(folder.path());
        let (runs, total) = ([spool.new_run(), spool.new_run()], 2 * MAX_WAITING as u64 + 7);
        for n in 0..total {
            let tick = Tick { time: Time::from_nanos(n), kind: TickKind::Nothing };
            spool.append(runs[n as usize % 2], &tick).unwrap();
        }
        spool.flush().unwrap();
        let mut readers = runs.map(|run| spool.reader(run).unwrap());
        for n in 0..total + 2 {
            let time = readers[n as usize % 2].take(&mut spool).unwrap().map(|tick| tick.time);
            assert_eq!(time, (n < total).then_some(Time::from_nanos(n)));
        }
    }
}
