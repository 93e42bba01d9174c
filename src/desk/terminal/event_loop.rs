//! The loop that joins a desk to a floor on one side and a terminal's bytes on the other.

use std::collections::VecDeque;
use std::future::pending;

use crossterm::event::{KeyCode, KeyModifiers};
use ratatui::layout::Size;
use strum::VariantArray;
use tokio::sync::mpsc;
use tokio::time::{Instant, sleep_until};

use super::decoder::Decoder;
use super::frame_rate::{FramePacer, FrameRate};
use super::local::LocalHost;
use super::save::save;
use super::screen::Screen;
use crate::desk::keymap::Keystroke;
use crate::desk::{Desk, Effect, Input, KeyContext, LeftOpen};
use crate::protocol::{Link, Request};

/// Beyond this, the rest of a window stays blank.
const LARGEST: Size = Size { width: 1_000, height: 400 };
/// For a terminal that does not know its size.
const USUAL: Size = Size { width: 80, height: 24 };

/// How many requests may wait for a floor that has stopped taking them.
const MAX_UNSENT: usize = 16_384;

#[derive(Debug)]
pub enum TerminalEvent {
    /// The bytes of one read, and when it was made.
    Bytes(Vec<u8>, std::time::Instant),
    /// From a console that does its own decoding.
    #[cfg(any(not(unix), test))]
    Input(Input, std::time::Instant),
    /// Redraws everything, even at the same size. Nothing is drawn before the first.
    Resize(Size),
}

/// A terminal, as two bounded channels. Closing either ends the session.
pub struct TerminalChannels {
    pub events: mpsc::Receiver<TerminalEvent>,
    /// Each is a whole frame. While this is full nothing is drawn, and the desk keeps up with the floor.
    pub frames: mpsc::Sender<Vec<u8>>,
    pub rate: FrameRate,
}

/// Runs until the user quits or the terminal closes. Returns the orders that a user who quit left
/// open, or why the link ended. Over SSH there is no `host`.
pub async fn run(
    desk: Desk,
    link: Link,
    channels: TerminalChannels,
    host: Option<LocalHost<'_>>,
) -> Result<Option<LeftOpen>, String> {
    let (Link { requests, mut updates }, TerminalChannels { mut events, frames, rate }) =
        (link, channels);
    let mut event_loop = TerminalLoop {
        desk,
        host,
        decoder: Decoder::default(),
        size: None,
        screen: None,
        pacer: FramePacer::new(rate, Instant::now()),
        user_acted: false,
        unsent: VecDeque::new(),
        outcome: None,
    };
    loop {
        event_loop.send(&requests);
        if let Some(outcome) = event_loop.outcome {
            return outcome.map(|()| event_loop.desk.left_open());
        }
        let (next_frame, next_wake) = (event_loop.next_frame(), event_loop.next_wake());
        let room_for_frame = async {
            until(next_frame).await;
            frames.reserve().await
        };
        // Keys come first and then frames, so that a flood of updates can hold up neither.
        tokio::select! {
            biased;
            event = events.recv() => match event {
                Some(event) => event_loop.take(event),
                None => return Ok(None),
            },
            () = frames.closed() => return Ok(None),
            Ok(room) = room_for_frame => {
                if let Some(frame) = event_loop.draw() {
                    room.send(frame);
                }
            }
            () = until(next_wake) => event_loop.wake(),
            Ok(_) = requests.reserve(), if !event_loop.unsent.is_empty() => {}
            event = updates.recv() => event_loop.desk.receive(event, Instant::now().into_std()),
        }
        event_loop.run_effects();
    }
}

/// Returns at once for a past time, where a timer would wait for the next millisecond.
async fn until(deadline: Option<Instant>) {
    match deadline {
        Some(deadline) if deadline > Instant::now() => sleep_until(deadline).await,
        Some(_) => tokio::task::consume_budget().await,
        None => pending().await,
    }
}

struct TerminalLoop<'a> {
    desk: Desk,
    host: Option<LocalHost<'a>>,
    decoder: Decoder,
    size: Option<Size>,
    /// `None` while what the terminal shows is unknown.
    screen: Option<Screen>,
    pacer: FramePacer,
    /// Since the last frame.
    user_acted: bool,
    unsent: VecDeque<Request>,
    outcome: Option<Result<(), String>>,
}

impl TerminalLoop<'_> {
    fn take(&mut self, event: TerminalEvent) {
        match event {
            TerminalEvent::Bytes(bytes, at) => {
                for input in self.decoder.feed(&bytes, at) {
                    self.input(input, at);
                }
            }
            #[cfg(any(not(unix), test))]
            TerminalEvent::Input(input, at) => self.input(input, at),
            TerminalEvent::Resize(Size { width: 0, .. } | Size { height: 0, .. }) => {
                self.resize(USUAL)
            }
            TerminalEvent::Resize(Size { width, height }) => {
                self.resize(Size::new(width.min(LARGEST.width), height.min(LARGEST.height)));
            }
        }
    }

    fn resize(&mut self, size: Size) {
        (self.size, self.screen) = (Some(size), None);
        self.user_acted = true;
        self.desk.input(Input::Resize(size.width, size.height), Instant::now().into_std());
    }

    fn input(&mut self, input: Input, at: std::time::Instant) {
        // Ignore whatever was typed after the key that quits.
        if self.outcome.is_some() {
            return;
        }
        if let Input::Key(key) = input {
            // For the test of what arrives through tmux and SSH. No log shows this level.
            tracing::trace!(%key);
        }
        self.user_acted = true;
        match (input, self.size) {
            (Input::Key(key), Some(size)) if self.is_unbound_ctrl(key, 'l') => self.resize(size),
            (Input::Key(key), _) if self.is_unbound_ctrl(key, 'z') => {
                self.host.iter().for_each(LocalHost::suspend)
            }
            (input, _) => self.desk.input(input, at),
        }
        self.run_effects();
    }

    fn is_unbound_ctrl(&self, key: Keystroke, letter: char) -> bool {
        let keymap = self.desk.settings().keymap();
        key == Keystroke::new(KeyCode::Char(letter), KeyModifiers::CONTROL)
            && KeyContext::VARIANTS.iter().all(|&context| keymap.action(context, key).is_none())
    }

    fn next_wake(&self) -> Option<Instant> {
        let wakes = self.decoder.deadline().into_iter().chain(self.desk.next_wake());
        wakes.min().map(Instant::from_std)
    }

    fn wake(&mut self) {
        let now = Instant::now().into_std();
        if let Some(input) = self.decoder.expire(now) {
            self.input(input, now);
        }
        self.desk.tick(now);
    }

    fn next_frame(&self) -> Option<Instant> {
        (self.size.is_some() && (self.user_acted || self.desk.changed()))
            .then(|| self.pacer.next_frame(self.user_acted))
    }

    fn draw(&mut self) -> Option<Vec<u8>> {
        let (size, began) = (self.size?, Instant::now());
        let screen = self.screen.get_or_insert_with(|| Screen::new(size));
        let frame = screen.frame(|buffer| self.desk.draw(buffer));
        self.pacer.drew(frame.len(), std::mem::take(&mut self.user_acted), began);
        (!frame.is_empty()).then_some(frame)
    }

    fn run_effects(&mut self) {
        for effect in self.desk.take_effects() {
            match effect {
                Effect::Send(request) => self.unsent.push_back(request),
                Effect::Save(files) => {
                    let saved = self.host.as_ref().map(|host| save(&host.exports, &files));
                    let outcome =
                        saved.unwrap_or_else(|| Err("files cannot be saved from here".into()));
                    self.desk.show_outcome(outcome, Instant::now().into_std());
                }
                Effect::Quit { error } => self.outcome = Some(error.map_or(Ok(()), Err)),
            }
        }
    }

    fn send(&mut self, requests: &mpsc::Sender<Request>) {
        while !self.unsent.is_empty()
            && let Ok(room) = requests.try_reserve()
            && let Some(request) = self.unsent.pop_front()
        {
            room.send(request);
        }
        if self.unsent.len() > MAX_UNSENT {
            self.outcome = Some(Err("the floor has stopped taking requests".into()));
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::desk::settings::Settings;
    use crate::protocol::LinkEvent;

    #[tokio::test(start_paused = true)]
    async fn a_terminal_that_stops_reading_holds_one_frame_and_never_the_floor() {
        let ((link, floor), (keys, events)) = (Link::pair(), mpsc::channel(1));
        let (frames, mut unread) = mpsc::channel(1);
        let channels = TerminalChannels { events, frames, rate: FrameRate::REMOTE };
        let event_loop = tokio::spawn(run(
            Desk::new(Settings::default(), Instant::now().into_std()),
            link,
            channels,
            None,
        ));
        let pause = Duration::from_secs(1);
        for _ in 0..1_000 {
            // Each of these calls for a whole frame.
            keys.try_send(TerminalEvent::Resize(USUAL))
                .expect("the desk keeps up with the terminal");
            floor.updates.try_send(LinkEvent::Updates(Vec::new())).expect("and with the floor");
            tokio::time::sleep(pause).await;
        }
        let mut backlog = 0;
        while tokio::time::timeout(60 * pause, unread.recv()).await.is_ok() {
            backlog += 1;
        }
        assert_eq!(backlog, 2, "the frame that was waiting, and one to catch up");

        drop(unread);
        assert_eq!(event_loop.await.unwrap(), Ok(None));
    }
}
