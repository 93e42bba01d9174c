//! The Windows console, which reports keys rather than bytes and does not mark a paste.
#![cfg_attr(unix, expect(dead_code, reason = "compiled on Unix only to be checked and tested"))]

use std::io::{self, Write};
use std::time::{Duration, Instant};

use crossterm::event::{self, KeyCode};
use tokio::sync::mpsc;

use super::local::{TerminalGuard, resized};
use super::{TerminalEvent, decoder};
use crate::desk::Input;

/// Nobody types this fast, so such keys were pasted.
const BURST_GAP: Duration = Duration::from_millis(2);

pub struct Keyboard;

impl Keyboard {
    pub fn find() -> Result<Keyboard, &'static str> {
        #[cfg(windows)]
        if !crossterm::ansi_support::supports_ansi() {
            return Err("this console does not understand escape sequences");
        }
        Ok(Keyboard)
    }

    /// Returns when the console has gone, or nobody is listening.
    pub fn read(self, events: &mpsc::Sender<TerminalEvent>) {
        // Leaving raw mode undoes this too.
        let _ = crossterm::execute!(io::stdout(), event::EnableMouseCapture);
        while let Ok(burst) = burst() {
            let resize = burst.iter().any(event::Event::is_resize).then(resized);
            let inputs =
                inputs(burst).into_iter().map(|input| TerminalEvent::Input(input, Instant::now()));
            if resize.into_iter().chain(inputs).any(|event| events.blocking_send(event).is_err()) {
                break;
            }
        }
    }
}

fn burst() -> io::Result<Vec<event::Event>> {
    let mut burst = vec![event::read()?];
    while burst.len() < 4096 && event::poll(BURST_GAP)? {
        burst.push(event::read()?);
    }
    Ok(burst)
}

/// Several characters in one burst are a paste.
fn inputs(burst: Vec<event::Event>) -> Vec<Input> {
    let inputs: Vec<Input> = burst.into_iter().filter_map(decoder::input).collect();
    let typed = |input: &Input| match input {
        Input::Key(key) if matches!(key.code(), KeyCode::Enter | KeyCode::Tab) => Some(' '),
        Input::Key(key) => key.char(),
        _ => None,
    };
    match inputs.iter().filter_map(typed).collect::<String>() {
        text if text.chars().count() > 1 => vec![decoder::paste(&text)],
        _ => inputs,
    }
}

pub fn write(bytes: &[u8]) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(bytes)?;
    stdout.flush()
}

/// There is no job control to hand the console back to.
pub fn suspend(_: &TerminalGuard) {}

pub struct Signals;

impl Signals {
    pub fn catch() -> io::Result<Signals> {
        Ok(Signals)
    }

    pub async fn until_stopped(self, _: &mpsc::WeakSender<TerminalEvent>, _: &TerminalGuard) {
        #[cfg(windows)]
        if let (Ok(mut closed), Ok(mut broken)) =
            (tokio::signal::windows::ctrl_close(), tokio::signal::windows::ctrl_break())
        {
            return tokio::select! {
                _ = closed.recv() => (),
                _ = broken.recv() => (),
            };
        }
        std::future::pending().await
    }
}

#[cfg(test)]
mod tests {
    use crossterm::event::{KeyEvent, KeyEventKind, KeyModifiers};

    use super::*;

    fn strokes(codes: &[KeyCode]) -> Vec<Input> {
        let both = |&code| {
            [KeyEventKind::Press, KeyEventKind::Release]
                .map(|kind| KeyEvent::new_with_kind(code, KeyModifiers::NONE, kind))
        };
        inputs(codes.iter().flat_map(both).map(event::Event::Key).collect())
    }

    #[test]
    fn a_press_and_its_release_are_one_key() {
        assert!(
            matches!(strokes(&[KeyCode::Enter])[..], [Input::Key(key)] if key.code().is_enter())
        );
    }

    #[test]
    fn a_burst_of_text_is_a_paste() {
        let inputs = strokes(&[KeyCode::Char('b'), KeyCode::Enter, KeyCode::Char('q')]);
        assert!(matches!(&inputs[..], [Input::Paste(text)] if text == "b q"));
    }
}
