//! Answers one client's SSH requests: who it is, what terminal it has, and what it may not have.
//!
//! russh refuses whatever has no method here, which covers every kind of forwarding.

use std::collections::HashMap;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use ratatui::layout::Size;
use russh::keys::PublicKey;
use russh::server::{
    Auth, ChannelOpenHandle, Handler, Msg, PublicKeyOffer, Session, VerifiedPublicKey,
};
use russh::{Channel, ChannelId, ChannelWriteHalf, Error, Pty};
use tokio::sync::{Notify, mpsc, oneshot};
use tokio::time::{Instant, sleep_until};
use tracing::info;

use super::House;
use super::visit::{Call, Guest, KEYMAP, THEME, Terminal, Wish};
use crate::desk::terminal::{TerminalEvent, VARIABLES};
use crate::input::quoted;
use crate::net::seats::DEMO;

/// A visitor's frame buffers take about 100 bytes a cell.
const LARGEST: Size = Size { width: 400, height: 200 };
const MAX_VALUE: usize = 64;

/// Input is read no faster than this, after a second's worth at once.
const BYTES_A_SECOND: u32 = 32 * 1024;
/// What a change of size counts as.
const RESIZE_BYTES: usize = 512;

pub struct Caller {
    house: Arc<House>,
    peer: SocketAddr,
    /// A connection gets one channel and makes one call.
    call: Option<oneshot::Sender<Call>>,
    guest: Option<Guest>,
    channel: Option<ChannelWriteHalf<Msg>>,
    size: Option<Size>,
    environment: HashMap<&'static str, String>,
    events: Option<mpsc::Sender<TerminalEvent>>,
    typed: Arc<Notify>,
    /// When the input read so far will have been paid for.
    paid_up: Instant,
}

impl Caller {
    pub fn new(house: Arc<House>, peer: SocketAddr, call: oneshot::Sender<Call>) -> Caller {
        Caller {
            house,
            peer,
            call: Some(call),
            guest: None,
            channel: None,
            size: None,
            environment: HashMap::new(),
            events: None,
            typed: Arc::default(),
            paid_up: Instant::now(),
        }
    }

    async fn identify(&self, user: &str, key: Option<&PublicKey>) -> Option<Guest> {
        if user.eq_ignore_ascii_case(DEMO) {
            return self.house.demo.clone().map(Guest::Demo);
        }
        let pass = self.house.door.by_key(user, key?).await;
        if pass.is_none() {
            info!(peer = %self.peer, "refused an SSH key for {}", quoted(user));
        }
        pass.map(Guest::Seat)
    }

    async fn log_in(&mut self, user: &str, key: Option<&PublicKey>) -> Result<Auth, Error> {
        self.guest = self.identify(user, key).await;
        Ok(verdict(self.guest.is_some()))
    }

    fn remember(&mut self, name: &str, value: &str) {
        let mut wanted = VARIABLES.into_iter().chain([THEME, KEYMAP]);
        if let Some(name) = wanted.find(|&wanted| wanted == name) {
            self.environment.insert(name, value.chars().take(MAX_VALUE).collect());
        }
    }

    fn place_call(
        &mut self,
        id: ChannelId,
        wish: Wish,
        session: &mut Session,
    ) -> Result<(), Error> {
        let (Some(call), Some(channel)) = (self.call.take(), self.channel.take()) else {
            return session.channel_failure(id);
        };
        // Nobody listens once the time to log in has run out.
        let _ = call.send(Call { channel, wish });
        session.channel_success(id)
    }

    /// Holds up only this connection when the visitor sends faster than the limit or the desk.
    async fn pass_on(&mut self, bytes: usize, event: impl FnOnce() -> TerminalEvent) {
        let now = Instant::now();
        self.paid_up = self.paid_up.max(now) + Duration::from_secs(bytes as u64) / BYTES_A_SECOND;
        if let Some(events) = &self.events {
            let _ = events.send(event()).await;
        }
        if self.paid_up > now + Duration::from_secs(1) {
            sleep_until(self.paid_up - Duration::from_secs(1)).await;
        }
    }
}

fn verdict(admitted: bool) -> Auth {
    if admitted { Auth::Accept } else { Auth::reject() }
}

fn clamped(columns: u32, rows: u32) -> Size {
    let clamp = |given: u32, largest| u16::try_from(given).unwrap_or(largest).min(largest);
    Size::new(clamp(columns, LARGEST.width), clamp(rows, LARGEST.height))
}

impl Handler for Caller {
    type Error = Error;

    async fn auth_none(&mut self, user: &str) -> Result<Auth, Error> {
        self.log_in(user, None).await
    }

    /// Saying no here spares the visitor the passphrases of keys that would not do.
    async fn auth_publickey_offered(
        &mut self,
        user: &str,
        offer: PublicKeyOffer<'_>,
    ) -> Result<Auth, Error> {
        Ok(verdict(self.identify(user, Some(offer.public_key)).await.is_some()))
    }

    async fn auth_publickey(
        &mut self,
        user: &str,
        key: VerifiedPublicKey<'_>,
    ) -> Result<Auth, Error> {
        self.log_in(user, Some(key.public_key)).await
    }

    async fn channel_open_session(
        &mut self,
        channel: Channel<Msg>,
        reply: ChannelOpenHandle,
        _: &mut Session,
    ) -> Result<(), Error> {
        if self.call.is_some() && self.channel.is_none() {
            self.channel = Some(channel.split().1);
            reply.accept().await;
        }
        Ok(())
    }

    async fn pty_request(
        &mut self,
        id: ChannelId,
        term: &str,
        columns: u32,
        rows: u32,
        _: u32,
        _: u32,
        _: &[(Pty, u32)],
        session: &mut Session,
    ) -> Result<(), Error> {
        self.remember("TERM", term);
        self.size = Some(clamped(columns, rows));
        session.channel_success(id)
    }

    async fn env_request(
        &mut self,
        id: ChannelId,
        name: &str,
        value: &str,
        session: &mut Session,
    ) -> Result<(), Error> {
        self.remember(name, value);
        session.channel_success(id)
    }

    async fn shell_request(&mut self, id: ChannelId, session: &mut Session) -> Result<(), Error> {
        let wish = match (self.size, self.guest.take()) {
            (Some(size), Some(guest)) => {
                let (sender, events) = mpsc::channel(8);
                let _ = sender.try_send(TerminalEvent::Resize(size));
                self.events = Some(sender);
                let environment = std::mem::take(&mut self.environment);
                Wish::Workstation(
                    guest,
                    Terminal { environment, events, typed: self.typed.clone() },
                )
            }
            _ => Wish::WithoutTerminal,
        };
        self.place_call(id, wish, session)
    }

    async fn exec_request(
        &mut self,
        id: ChannelId,
        _: &[u8],
        session: &mut Session,
    ) -> Result<(), Error> {
        self.place_call(id, Wish::Command, session)
    }

    async fn subsystem_request(
        &mut self,
        id: ChannelId,
        _: &str,
        session: &mut Session,
    ) -> Result<(), Error> {
        session.channel_failure(id)
    }

    async fn x11_request(
        &mut self,
        id: ChannelId,
        _: bool,
        _: &str,
        _: &str,
        _: u32,
        session: &mut Session,
    ) -> Result<(), Error> {
        session.channel_failure(id)
    }

    async fn window_change_request(
        &mut self,
        _: ChannelId,
        columns: u32,
        rows: u32,
        _: u32,
        _: u32,
        _: &mut Session,
    ) -> Result<(), Error> {
        let size = clamped(columns, rows);
        self.size = self.size.and(Some(size));
        self.pass_on(RESIZE_BYTES, || TerminalEvent::Resize(size)).await;
        Ok(())
    }

    async fn data(&mut self, _: ChannelId, bytes: &[u8], _: &mut Session) -> Result<(), Error> {
        self.typed.notify_one();
        self.pass_on(bytes.len(), || TerminalEvent::Bytes(bytes.into(), Instant::now().into_std()))
            .await;
        Ok(())
    }

    async fn channel_close(&mut self, _: ChannelId, _: &mut Session) -> Result<(), Error> {
        self.events = None;
        Ok(())
    }
}
