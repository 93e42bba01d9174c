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
use russh::{Channel, ChannelId, Error, Pty};
use tokio::sync::{Notify, mpsc, oneshot};
use tokio::time::{Instant, sleep_until};
use tracing::info;

use super::SshContext;
use super::session::{ClientTerminal, KEYMAP, Service, SshChannel, SshRequest, SshUser, THEME};
use crate::desk::terminal::{TerminalEvent, VARIABLES};
use crate::input::quoted;
use crate::net::seats::DEMO;

/// A visitor's frame buffers take about 100 bytes a cell.
const LARGEST: Size = Size { width: 400, height: 200 };
const MAX_VALUE: usize = 64;

/// Input is read no faster than this, after a second's worth at once.
const BYTES_A_SECOND: u32 = 32 * 1024;
/// What a resize counts as against that limit.
const RESIZE_BYTES: usize = 512;

pub struct SshHandler {
    context: Arc<SshContext>,
    peer: SocketAddr,
    /// A connection gets one channel and one request.
    request: Option<oneshot::Sender<SshRequest>>,
    user: Option<SshUser>,
    channel: Option<SshChannel>,
    size: Option<Size>,
    environment: HashMap<&'static str, String>,
    events: Option<mpsc::Sender<TerminalEvent>>,
    typed: Arc<Notify>,
    /// When the input read so far would have arrived at `BYTES_A_SECOND`.
    throttled_until: Instant,
}

impl SshHandler {
    pub fn new(
        context: Arc<SshContext>,
        peer: SocketAddr,
        request: oneshot::Sender<SshRequest>,
    ) -> SshHandler {
        SshHandler {
            context,
            peer,
            request: Some(request),
            user: None,
            channel: None,
            size: None,
            environment: HashMap::new(),
            events: None,
            typed: Arc::default(),
            throttled_until: Instant::now(),
        }
    }

    async fn identify(&self, name: &str, key: Option<&PublicKey>) -> Option<SshUser> {
        if name.eq_ignore_ascii_case(DEMO) {
            return self.context.demo.clone().map(SshUser::Demo);
        }
        let login = self.context.auth.by_key(name, key?).await;
        if login.is_none() {
            info!(peer = %self.peer, "refused an SSH key for {}", quoted(name));
        }
        login.map(SshUser::Seat)
    }

    async fn log_in(&mut self, name: &str, key: Option<&PublicKey>) -> Result<Auth, Error> {
        self.user = self.identify(name, key).await;
        Ok(verdict(self.user.is_some()))
    }

    fn set_variable(&mut self, name: &str, value: &str) {
        let mut wanted = VARIABLES.into_iter().chain([THEME, KEYMAP]);
        if let Some(name) = wanted.find(|&wanted| wanted == name) {
            self.environment.insert(name, value.chars().take(MAX_VALUE).collect());
        }
    }

    fn submit(
        &mut self,
        id: ChannelId,
        service: Service,
        session: &mut Session,
    ) -> Result<(), Error> {
        let (Some(request), Some(channel)) = (self.request.take(), self.channel.take()) else {
            return session.channel_failure(id);
        };
        // This fails if the time to log in has run out.
        let _ = request.send(SshRequest { channel, service });
        session.channel_success(id)
    }

    /// Waits, delaying only this connection, if the visitor sends faster than the limit or the
    /// desk.
    async fn forward(&mut self, bytes: usize, event: impl FnOnce() -> TerminalEvent) {
        let now = Instant::now();
        self.throttled_until =
            self.throttled_until.max(now) + Duration::from_secs(bytes as u64) / BYTES_A_SECOND;
        if let Some(events) = &self.events {
            let _ = events.send(event()).await;
        }
        if self.throttled_until > now + Duration::from_secs(1) {
            sleep_until(self.throttled_until - Duration::from_secs(1)).await;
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

impl Handler for SshHandler {
    type Error = Error;

    async fn auth_none(&mut self, name: &str) -> Result<Auth, Error> {
        self.log_in(name, None).await
    }

    /// Refusing a wrong key here saves the visitor from typing its passphrase.
    async fn auth_publickey_offered(
        &mut self,
        name: &str,
        offer: PublicKeyOffer<'_>,
    ) -> Result<Auth, Error> {
        Ok(verdict(self.identify(name, Some(offer.public_key)).await.is_some()))
    }

    async fn auth_publickey(
        &mut self,
        name: &str,
        key: VerifiedPublicKey<'_>,
    ) -> Result<Auth, Error> {
        self.log_in(name, Some(key.public_key)).await
    }

    async fn channel_open_session(
        &mut self,
        channel: Channel<Msg>,
        reply: ChannelOpenHandle,
        _: &mut Session,
    ) -> Result<(), Error> {
        if self.request.is_some() && self.channel.is_none() {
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
        self.set_variable("TERM", term);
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
        self.set_variable(name, value);
        session.channel_success(id)
    }

    async fn shell_request(&mut self, id: ChannelId, session: &mut Session) -> Result<(), Error> {
        let service = match (self.size, self.user.take()) {
            (Some(size), Some(user)) => {
                let (sender, events) = mpsc::channel(8);
                let _ = sender.try_send(TerminalEvent::Resize(size));
                self.events = Some(sender);
                let environment = std::mem::take(&mut self.environment);
                let terminal = ClientTerminal { environment, events, typed: self.typed.clone() };
                Service::Workstation(user, terminal)
            }
            _ => Service::WithoutTerminal,
        };
        self.submit(id, service, session)
    }

    async fn exec_request(
        &mut self,
        id: ChannelId,
        _: &[u8],
        session: &mut Session,
    ) -> Result<(), Error> {
        self.submit(id, Service::Command, session)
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
        self.forward(RESIZE_BYTES, || TerminalEvent::Resize(size)).await;
        Ok(())
    }

    async fn data(&mut self, _: ChannelId, bytes: &[u8], _: &mut Session) -> Result<(), Error> {
        self.typed.notify_one();
        self.forward(bytes.len(), || TerminalEvent::Bytes(bytes.into(), Instant::now().into_std()))
            .await;
        Ok(())
    }

    async fn channel_close(&mut self, _: ChannelId, _: &mut Session) -> Result<(), Error> {
        self.events = None;
        Ok(())
    }
}
