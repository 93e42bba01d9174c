//! One connection's life: its handshake, its login, its session and its goodbye.

use std::net::IpAddr;
use std::sync::Arc;

use futures_util::StreamExt;
use tokio::net::TcpStream;
use tokio::time::{Instant, timeout, timeout_at};
use tokio_tungstenite::tungstenite::Message;
use tracing::{info, warn};

use super::outbox::Outbox;
use super::session::{self, Inbox};
use super::{End, FAREWELL, Server, Socket, decode, linger, upgrade};
use crate::input;
use crate::net::Pass;
use crate::net::seats::Token;
use crate::net::tally::Place;
use crate::protocol::wire::{Control, Goodbye, MAX_MESSAGE, Notice, Parting, VERSION};

/// A connection's places within the limits, and its time to log in.
struct Arrival {
    places: Result<(Place<()>, Place<IpAddr>), Goodbye>,
    deadline: Instant,
}

pub async fn run(server: Arc<Server>, stream: TcpStream, address: IpAddr) {
    let arrival = server.arrive(address);
    let deadline = arrival.deadline;
    let secured = upgrade::secure(stream, server.settings.tls.as_ref());
    let mut stream = match server.by(deadline, secured).await {
        Ok(stream) => stream,
        Err(end) => return log(&end),
    };
    match server.by(deadline, upgrade::upgrade(&mut *stream, &server.settings.origins)).await {
        Ok(socket) => server.converse(socket, arrival).await,
        Err(end) => {
            log(&end);
            if matches!(end, End::NoWebsocket) {
                upgrade::explain(&mut *stream).await;
            }
        }
    }
    linger(&mut *stream).await;
}

impl Server {
    fn arrive(&self, address: IpAddr) -> Arrival {
        let take = || {
            let connection = self
                .connections
                .take(())
                .map_err(|most| format!("this floor takes {most} connections, and has them all"))?;
            let login = (self.logins.take(address))
                .map_err(|most| format!("one address may have {most} logins under way"))?;
            Ok((connection, login))
        };
        let places = take().map_err(|text: String| Parting::TooManyConnections.because(text));
        let time = if places.is_ok() { self.settings.limits.login() } else { FAREWELL };
        Arrival { places, deadline: Instant::now() + time }
    }

    /// One step of logging in.
    async fn by<T>(
        &self,
        deadline: Instant,
        step: impl Future<Output = Result<T, End>>,
    ) -> Result<T, End> {
        timeout_at(deadline, step).await.map_err(|_| {
            let seconds = self.settings.limits.login_seconds;
            Parting::LoginTimeout.because(format!("no hello came within {seconds} seconds"))
        })?
    }

    async fn converse(&self, socket: Socket<'_>, arrival: Arrival) {
        let (sink, mut inbox) = socket.split();
        let mut outbox = Outbox::new(sink, self.settings.limits.silence());
        let mut stop = self.stop.clone();
        let end = tokio::select! {
            Err(end) = self.sit(&mut inbox, &mut outbox, arrival) => end,
            _ = stop.wait_for(|&stop| stop) => {
                Parting::Shutdown.because("the server is stopping").into()
            }
        };
        log(&end);
        // A client that cannot be told is closed all the same.
        let _ = timeout(FAREWELL, outbox.close(end)).await;
    }

    async fn sit(
        &self,
        inbox: &mut Inbox<'_>,
        outbox: &mut Outbox<'_>,
        Arrival { places, deadline }: Arrival,
    ) -> Result<std::convert::Infallible, End> {
        let limits = &self.settings.limits;
        let (_connection, login) = places?;
        let (pass, cancel_on_disconnect) = self.by(deadline, self.log_in(inbox)).await?;
        drop(login);
        let (seat, role) = (pass.name(), pass.role());
        let _seat = self.seats.take(seat).map_err(|most| {
            Parting::TooManyConnections.because(format!("seat {seat} has its {most} connections"))
        })?;
        let link = self.door.enter(&pass, cancel_on_disconnect).await?;
        info!(%seat, %role, "logged in");
        let welcome = Notice::Welcome {
            version: VERSION,
            seat,
            role,
            messages_per_second: limits.messages_per_second.get(),
            message_size: MAX_MESSAGE,
            silence_seconds: limits.silence_seconds.get().into(),
        };
        outbox.notify(welcome).await?;
        Err(tokio::select! {
            // Revoking ends the link too, and this is the better reason.
            biased;
            goodbye = self.door.revoked(&pass) => goodbye.into(),
            end = session::relay(inbox, outbox, link, limits) => end,
        })
    }

    async fn log_in(&self, inbox: &mut Inbox<'_>) -> Result<(Pass, bool), End> {
        let hello = loop {
            match inbox.next().await.ok_or(End::Left)?? {
                Message::Text(text) => break decode::hello(&text)?,
                Message::Binary(_) => return Err(decode::no_hello().into()),
                _ => {}
            }
        };
        let Control::Hello { token, cancel_on_disconnect, .. } = hello else {
            return Err(decode::no_hello().into());
        };
        Ok((self.door.by_token(&Token::given(&token)).await?, cancel_on_disconnect))
    }
}

fn log(end: &End) {
    let why = end.to_string();
    match end {
        End::Dropped(goodbye) if goodbye.reason != Parting::Shutdown => {
            warn!("dropped: {}", input::safe(&why));
        }
        _ => info!("closed: {}", input::safe(&why)),
    }
}
