//! The server's log, written by a thread of its own so that a full pipe never holds up the floor.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::time::Duration;

use tracing::level_filters::LevelFilter;

/// Lines that may wait for standard error. Any more are lost.
const BACKLOG: usize = 4096;

/// `None` ends the log.
struct LogWriter(SyncSender<Option<Vec<u8>>>);

/// Dropping it gives the last lines a moment to be written.
pub struct LogGuard {
    lines: Arc<LogWriter>,
    ended: Receiver<()>,
}

pub fn start(level: LevelFilter) -> LogGuard {
    let (lines, backlog) = sync_channel::<Option<Vec<u8>>>(BACKLOG);
    let (end, ended) = sync_channel(1);
    std::thread::spawn(move || {
        while let Ok(Some(line)) = backlog.recv() {
            let _ = io::stderr().write_all(&line);
        }
        end.send(())
    });
    let lines = Arc::new(LogWriter(lines));
    let log = tracing_subscriber::fmt().with_max_level(level).with_target(false);
    log.with_writer(Arc::clone(&lines)).init();
    LogGuard { lines, ended }
}

impl Write for &LogWriter {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let _ = self.0.try_send(Some(line.into()));
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for LogGuard {
    fn drop(&mut self) {
        let _ = self.lines.0.try_send(None);
        let _ = self.ended.recv_timeout(Duration::from_secs(1));
    }
}
