//! This process's own terminal: taken over for the workstation, and given back whatever happens.

use std::backtrace::{Backtrace, BacktraceStatus};
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::time::Duration;
use std::{panic, thread};

use crossterm::terminal::{disable_raw_mode, enable_raw_mode};
use ratatui::layout::Size;
use tokio::sync::mpsc;

#[cfg(not(unix))]
use super::console as platform;
use super::event_loop::{self, TerminalChannels, TerminalEvent};
#[cfg(unix)]
use super::unix as platform;
use super::{FrameRate, LEAVE, enter};
use crate::desk::{Desk, LeftOpen};
use crate::protocol::Link;

/// How long we wait on exit for a terminal that has stopped reading.
const LAST_WRITE_WAIT: Duration = Duration::from_secs(2);

pub struct LocalTerminal {
    keyboard: platform::Keyboard,
}

impl LocalTerminal {
    /// Changes no modes yet.
    pub fn find() -> Result<LocalTerminal, &'static str> {
        if !io::stdout().is_terminal() {
            return Err("standard output is not one");
        }
        Ok(LocalTerminal { keyboard: platform::Keyboard::find()? })
    }

    /// Blocks until the user quits, a signal asks us to stop, or the terminal goes. Exports are
    /// saved in `exports`. Returns what a user who quit left open.
    pub fn run(self, desk: Desk, link: Link, exports: PathBuf) -> Result<Option<LeftOpen>, String> {
        let mouse = desk.settings().mouse();
        self.with_channels(mouse, async |channels, guard| {
            event_loop::run(desk, link, channels, Some(LocalHost { guard, exports })).await
        })
        .map_err(|error| format!("cannot use the terminal: {error}"))?
        .unwrap_or(Ok(None))
    }

    /// Gives the terminal to `work`, and back to the shell however that ends. `None` if a signal
    /// ended it.
    pub fn with_channels<T>(
        self,
        mouse: bool,
        work: impl AsyncFnOnce(TerminalChannels, &TerminalGuard) -> T,
    ) -> io::Result<Option<T>> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        runtime.block_on(async {
            let (sender, events) = mpsc::channel(16);
            // Catch signals first, so that none can leave the terminal in raw mode.
            let signals = platform::Signals::catch()?;
            let guard = TerminalGuard::new(mouse)?;
            let _ = sender.try_send(resized());
            let (frames, to_write) = mpsc::channel(1);
            // Neither thread is ever waited for: either may be stuck on a terminal that has gone.
            thread::Builder::new().name("screen".into()).spawn(move || write_frames(to_write))?;
            let window = sender.downgrade();
            let keyboard = thread::Builder::new().name("keyboard".into());
            keyboard.spawn(move || self.keyboard.read(&sender))?;
            tokio::select! {
                () = signals.until_stopped(&window, &guard) => Ok(None),
                done = work(TerminalChannels { events, frames, rate: FrameRate::LOCAL }, &guard) => Ok(Some(done)),
            }
        })
    }
}

pub(super) fn resized() -> TerminalEvent {
    let (width, height) = crossterm::terminal::size().unwrap_or_default();
    TerminalEvent::Resize(Size { width, height })
}

/// What a desk can use only on the user's own machine.
pub struct LocalHost<'a> {
    guard: &'a TerminalGuard,
    pub exports: PathBuf,
}

impl LocalHost<'_> {
    /// Hands the terminal back to the shell until the user returns.
    pub fn suspend(&self) {
        platform::suspend(self.guard);
    }
}

/// Locked across each write, so that a late frame cannot land on the shell's screen.
static ON_SCREEN: Mutex<bool> = Mutex::new(false);

/// Panic reports, kept until the alternate screen closes and would no longer erase them.
static PANICS: Mutex<Option<String>> = Mutex::new(None);

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn write_frames(mut frames: mpsc::Receiver<Vec<u8>>) {
    while let Some(frame) = frames.blocking_recv() {
        let on_screen = lock(&ON_SCREEN);
        if *on_screen && platform::write(&frame).is_err() {
            break;
        }
    }
}

/// The terminal in raw mode and on its alternate screen, until this is dropped.
pub struct TerminalGuard {
    mouse: bool,
}

impl TerminalGuard {
    fn new(mouse: bool) -> io::Result<TerminalGuard> {
        static HOOK: Once = Once::new();
        HOOK.call_once(|| {
            let usual = panic::take_hook();
            panic::set_hook(Box::new(move |panic| match lock(&PANICS).as_mut() {
                Some(reports) => reports.push_str(&report(panic)),
                None => usual(panic),
            }));
        });
        *lock(&PANICS) = Some(String::new());
        let guard = TerminalGuard { mouse };
        guard.take()?;
        Ok(guard)
    }

    pub(super) fn take(&self) -> io::Result<()> {
        // While we were stopped the shell may have reset the modes behind crossterm's back.
        disable_raw_mode()?;
        enable_raw_mode()?;
        let mut on_screen = lock(&ON_SCREEN);
        *on_screen = true;
        platform::write(enter(self.mouse).as_bytes())
    }

    /// Ignores errors: the terminal may be gone, and each step is worth trying anyway.
    pub(super) fn give_back(&self) {
        let (done, wait) = std::sync::mpsc::sync_channel(1);
        let _ = thread::Builder::new().spawn(move || {
            let mut on_screen = lock(&ON_SCREEN);
            if std::mem::take(&mut *on_screen) {
                let _ = done.send(platform::write(LEAVE.as_bytes()));
            }
        });
        let _ = wait.recv_timeout(LAST_WRITE_WAIT);
        let _ = disable_raw_mode();
    }
}

impl Drop for TerminalGuard {
    fn drop(&mut self) {
        self.give_back();
        let reports = lock(&PANICS).take().unwrap_or_default();
        let _ = io::stderr().write_all(reports.as_bytes());
    }
}

fn report(panic: &panic::PanicHookInfo) -> String {
    let (thread, trace) = (thread::current(), Backtrace::capture());
    let trace =
        if trace.status() == BacktraceStatus::Captured { trace.to_string() } else { String::new() };
    format!("thread '{}' {panic}\n{trace}", thread.name().unwrap_or("unnamed"))
}
