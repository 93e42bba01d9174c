//! A Unix terminal's bytes and signals.

use std::fs::File;
use std::io::{self, IsTerminal};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::time::Instant;

use rustix::event::{PollFd, PollFlags, poll};
use rustix::io::Errno;
use rustix::process::{self, kill_current_process_group, kill_process};
use tokio::signal::unix::{Signal, SignalKind, signal};
use tokio::sync::mpsc;

use super::TerminalEvent;
use super::local::{TerminalGuard, resized};

pub struct Keyboard(OwnedFd);

impl Keyboard {
    /// Standard input, unless that is bringing a scenario or a token.
    pub fn find() -> Result<Keyboard, &'static str> {
        let keyboard = match io::stdin() {
            stdin if stdin.is_terminal() => stdin.as_fd().try_clone_to_owned(),
            _ => File::open("/dev/tty").map(OwnedFd::from),
        };
        keyboard.map(Keyboard).map_err(|_| "standard input is not one")
    }

    /// Returns when the terminal has gone, or nobody is listening.
    pub fn read(self, events: &mpsc::Sender<TerminalEvent>) {
        let (tty, mut buffer) = (self.0.as_fd(), [0; 4096]);
        while let Ok(count @ 1..) = retry(tty, PollFlags::IN, || rustix::io::read(tty, &mut buffer))
            && events
                .blocking_send(TerminalEvent::Bytes(buffer[..count].into(), Instant::now()))
                .is_ok()
        {}
    }
}

pub fn write(mut bytes: &[u8]) -> io::Result<()> {
    let stdout = io::stdout();
    let tty = stdout.as_fd();
    while !bytes.is_empty() {
        bytes = &bytes[retry(tty, PollFlags::OUT, || rustix::io::write(tty, bytes))?..];
    }
    Ok(())
}

/// Blocks even on a terminal that another program has left non-blocking.
fn retry(
    tty: BorrowedFd,
    ready: PollFlags,
    mut attempt: impl FnMut() -> Result<usize, Errno>,
) -> Result<usize, Errno> {
    loop {
        match attempt() {
            Err(Errno::INTR) => {}
            Err(Errno::AGAIN) => drop(poll(&mut [PollFd::new(&tty, ready)], None)),
            outcome => return outcome,
        }
    }
}

pub fn suspend(guard: &TerminalGuard) {
    guard.give_back();
    let _ = kill_current_process_group(process::Signal::TSTP);
    // Without a job-control shell the stop is ignored, so send the SIGCONT that retakes the screen.
    let _ = kill_process(process::getpid(), process::Signal::CONT);
}

pub struct Signals {
    stops: [Signal; 4],
    resized: Signal,
    continued: Signal,
}

impl Signals {
    pub fn catch() -> io::Result<Signals> {
        Ok(Signals {
            stops: [
                signal(SignalKind::terminate())?,
                signal(SignalKind::hangup())?,
                signal(SignalKind::interrupt())?,
                signal(SignalKind::quit())?,
            ],
            resized: signal(SignalKind::window_change())?,
            continued: signal(SignalKind::from_raw(process::Signal::CONT.as_raw()))?,
        })
    }

    /// Reports each resize and each return from suspension.
    pub async fn until_stopped(
        mut self,
        events: &mpsc::WeakSender<TerminalEvent>,
        guard: &TerminalGuard,
    ) {
        let [terminate, hangup, interrupt, quit] = &mut self.stops;
        loop {
            tokio::select! {
                biased;
                _ = terminate.recv() => return,
                _ = hangup.recv() => return,
                _ = interrupt.recv() => return,
                _ = quit.recv() => return,
                _ = self.continued.recv() => {
                    if guard.take().is_err() {
                        return;
                    }
                }
                _ = self.resized.recv() => {}
            }
            if let Some(events) = events.upgrade() {
                let _ = events.send(resized()).await;
            }
        }
    }
}
