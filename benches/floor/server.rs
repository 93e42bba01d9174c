//! The server under test: its folder, its process, and what Linux says it uses.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::net::SocketAddr;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use floorpost::internals::market::Role;
use floorpost::internals::net::seats::{SeatGrant, SeatStore, StoreError, Token};
use floorpost::internals::protocol::SeatName;
use tempfile::TempDir;

use crate::spans::Spans;
use crate::trader::ticker;
use crate::{Result, SEATS, SYMBOLS_PER_SEAT};

pub struct Folder(TempDir);

impl Folder {
    /// A floor of brokers, and their tokens. It lies under `target`, since /tmp may be in memory.
    pub fn new() -> Result<(Folder, Vec<Token>)> {
        // The build that has just ended would otherwise be written out during the run.
        Command::new("sync").status()?;
        let folder = TempDir::new_in(env!("CARGO_TARGET_TMPDIR"))?;
        let mut file = File::create(folder.path().join("floor.toml"))?;
        // The higher loads are meant to find the floor's own limit, and not this one.
        writeln!(file, "feed = {{ kind = 'none' }}\nlimits = {{ messages_per_second = 100_000 }}")?;
        for symbol in 0..SEATS * SYMBOLS_PER_SEAT {
            writeln!(file, "[[symbol]]\nticker = '{}'\nclose = 50.50\ntier = 1", ticker(symbol))?;
        }
        let tokens =
            (0..SEATS).map(|_| Token::generate().map_err(|error| error.to_string().into()));
        let tokens: Vec<Token> = tokens.collect::<Result<_>>()?;
        SeatStore::new(folder.path()).change(|roster| {
            for (seat, token) in tokens.iter().enumerate() {
                roster.grant(SeatGrant::new(
                    SeatName::lossy(&format!("B{seat}")),
                    Role::Broker,
                    token,
                    vec![],
                ));
            }
            Ok::<_, StoreError>(())
        })?;
        Ok((Folder(folder), tokens))
    }

    pub fn sync_times(&self) -> Result<Spans> {
        let mut file = tempfile::tempfile_in(self.0.path())?;
        let times = (0..500).map(|_| {
            let began = Instant::now();
            file.write_all(&[1; 4096])?;
            file.sync_data()?;
            Ok(began.elapsed())
        });
        Ok(times.collect::<Result<Vec<_>>>()?.into())
    }

    pub fn megabytes(&self) -> Result<u64> {
        let sizes = fs::read_dir(self.0.path())?.map(|entry| Ok(entry?.metadata()?.len()));
        Ok(sizes.sum::<Result<u64>>()? / 1_000_000)
    }
}

pub struct Server {
    process: Child,
    pub address: SocketAddr,
}

impl Server {
    pub fn start(folder: &Folder) -> Result<Server> {
        let mut process = Command::new(env!("CARGO_BIN_EXE_floorpost"))
            .args(
                "serve --listen 127.0.0.1:0 --floor floor.toml --data-dir . --log error".split(' '),
            )
            .current_dir(folder.0.path())
            .stdout(Stdio::piped())
            .spawn()?;
        let mut line = String::new();
        BufReader::new(process.stdout.as_mut().ok_or("no output")?).read_line(&mut line)?;
        let address = line.trim().strip_prefix("listening on ws://").ok_or("it did not start")?;
        Ok(Server { address: address.parse()?, process })
    }

    /// With SIGKILL.
    pub fn kill(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }

    pub fn megabytes(&self) -> Option<u64> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.process.id())).ok()?;
        let resident = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?;
        Some(resident.split_whitespace().next()?.parse::<u64>().ok()? * 1024 / 1_000_000)
    }

    pub fn busy(&self) -> Busy {
        let threads = fs::read_dir(format!("/proc/{}/task", self.process.id()));
        let threads =
            threads.into_iter().flatten().flatten().filter_map(|task| ticks(&task.path()));
        let load = ticks(Path::new("/proc/self")).map(|(_, ticks)| ("the load".into(), ticks));
        let whole = ticks(Path::new(&format!("/proc/{}", self.process.id())));
        let mut busy =
            BTreeMap::from_iter(whole.map(|(_, ticks)| ("all the server".into(), ticks)));
        threads.chain(load).for_each(|(name, ticks)| *busy.entry(name).or_default() += ticks);
        busy.extend(idle_ticks().map(|ticks| ("idle".into(), ticks)));
        Busy(busy)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.kill();
    }
}

/// Processor time by thread name, in hundredths of a second.
pub struct Busy(BTreeMap<String, u64>);

impl Busy {
    pub fn since(&self, earlier: &Busy, span: Duration) -> String {
        let shares = self.0.iter().filter_map(|(name, ticks)| {
            let percent = ticks.checked_sub(*earlier.0.get(name)?)? / span.as_secs();
            (percent > 0).then(|| format!("{name} {percent}"))
        });
        shares.collect::<Vec<_>>().join(", ")
    }
}

/// With the rest it adds up to the machine, unless something else was running.
fn idle_ticks() -> Option<u64> {
    let stat = fs::read_to_string("/proc/stat").ok()?;
    stat.split_whitespace().skip(4).take(2).map(|field| field.parse::<u64>().ok()).sum()
}

/// A task's name, and its user and system time (see proc_pid_stat(5)).
fn ticks(task: &Path) -> Option<(String, u64)> {
    let stat = fs::read_to_string(task.join("stat")).ok()?;
    let (name, fields) = stat.split_once('(')?.1.rsplit_once(") ")?;
    let times = fields.split(' ').skip(11).take(2).map(|field| field.parse::<u64>().ok());
    Some((name.into(), times.sum::<Option<u64>>()?))
}
