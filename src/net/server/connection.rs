//! One connection's life: its handshake, its login, its session and its goodbye.

use std::net::IpAddr;
use std::sync::Arc;

use futures_util::StreamExt;
use tokio::net::TcpStream;
use tokio::time::{Instant, timeout, timeout_at};
use tokio_tungstenite::tungstenite::Message;
use tracing::{info, warn};

use super::session::{self, MessageStream};
use super::writer::MessageWriter;
use super::{Disconnect, GOODBYE_TIME, Socket, WebsocketServer, close_gracefully, decode, upgrade};
use crate::input;
use crate::net::Login;
use crate::net::keyed_limit::Permit;
use crate::net::seats::Token;
use crate::protocol::wire::{Control, Goodbye, MAX_MESSAGE, Notice, Parting, VERSION};

/// A connection's share of the limits, or why it has none, and its deadline for logging in.
struct Admission {
    permits: Result<(Permit<()>, Permit<IpAddr>), Goodbye>,
    deadline: Instant,
}

pub async fn run(server: Arc<WebsocketServer>, stream: TcpStream, address: IpAddr) {
    let admission = server.admit(address);
    let deadline = admission.deadline;
    let secured = upgrade::secure(stream, server.settings.tls.as_ref());
    let mut stream = match server.before(deadline, secured).await {
        Ok(stream) => stream,
        Err(end) => return log(&end),
    };
    match server.before(deadline, upgrade::upgrade(&mut *stream, &server.settings.origins)).await {
        Ok(socket) => server.serve_socket(socket, admission).await,
        Err(end) => {
            log(&end);
            if let Disconnect::NoWebsocket = end {
                upgrade::explain(&mut *stream).await;
            }
        }
    }
    close_gracefully(&mut *stream).await;
}

impl WebsocketServer {
    fn admit(&self, address: IpAddr) -> Admission {
        let take = || {
            let connection = self
                .connections
                .take(())
                .map_err(|most| format!("this floor takes {most} connections, and has them all"))?;
            let login = (self.logins.take(address))
                .map_err(|most| format!("one address may have {most} logins under way"))?;
            Ok((connection, login))
        };
        let permits = take().map_err(|text: String| Parting::TooManyConnections.because(text));
        let time = if permits.is_ok() { self.settings.limits.login() } else { GOODBYE_TIME };
        Admission { permits, deadline: Instant::now() + time }
    }

    async fn before<T>(
        &self,
        deadline: Instant,
        step: impl Future<Output = Result<T, Disconnect>>,
    ) -> Result<T, Disconnect> {
        timeout_at(deadline, step).await.map_err(|_| {
            let seconds = self.settings.limits.login_seconds;
            Parting::LoginTimeout.because(format!("no hello came within {seconds} seconds"))
        })?
    }

    async fn serve_socket(&self, socket: Socket<'_>, admission: Admission) {
        let (sink, mut stream) = socket.split();
        let mut writer = MessageWriter::new(sink, self.settings.limits.silence());
        let mut stop = self.stop.clone();
        let end = tokio::select! {
            Err(end) = self.serve_seat(&mut stream, &mut writer, admission) => end,
            _ = stop.wait_for(|&stop| stop) => {
                Parting::Shutdown.because("the server is stopping").into()
            }
        };
        log(&end);
        // The connection closes even if the goodbye cannot be sent.
        let _ = timeout(GOODBYE_TIME, writer.close(end)).await;
    }

    async fn serve_seat(
        &self,
        stream: &mut MessageStream<'_>,
        writer: &mut MessageWriter<'_>,
        Admission { permits, deadline }: Admission,
    ) -> Result<std::convert::Infallible, Disconnect> {
        let limits = &self.settings.limits;
        let (_connection, logging_in) = permits?;
        let (login, cancel_on_disconnect) = self.before(deadline, self.log_in(stream)).await?;
        drop(logging_in);
        let (seat, role) = (login.name(), login.role());
        let _seat = self.seats.take(seat).map_err(|most| {
            Parting::TooManyConnections.because(format!("seat {seat} has its {most} connections"))
        })?;
        let link = self.auth.join(&login, cancel_on_disconnect).await?;
        info!(%seat, %role, "logged in");
        let welcome = Notice::Welcome {
            version: VERSION,
            seat,
            role,
            messages_per_second: limits.messages_per_second.get(),
            message_size: MAX_MESSAGE,
            silence_seconds: limits.silence_seconds.get().into(),
        };
        writer.notify(welcome).await?;
        Err(tokio::select! {
            // Revoking ends the link too, and this is the better reason.
            biased;
            goodbye = self.auth.revoked(&login) => goodbye.into(),
            end = session::relay(stream, writer, link, limits) => end,
        })
    }

    async fn log_in(&self, stream: &mut MessageStream<'_>) -> Result<(Login, bool), Disconnect> {
        let hello = loop {
            match stream.next().await.ok_or(Disconnect::Left)?? {
                Message::Text(text) => break decode::hello(&text)?,
                Message::Binary(_) => return Err(decode::no_hello().into()),
                _ => {}
            }
        };
        let Control::Hello { token, cancel_on_disconnect, .. } = hello else {
            return Err(decode::no_hello().into());
        };
        Ok((self.auth.by_token(&Token::given(&token)).await?, cancel_on_disconnect))
    }
}

fn log(end: &Disconnect) {
    let why = end.to_string();
    match end {
        Disconnect::Dropped(goodbye) if goodbye.reason != Parting::Shutdown => {
            warn!("dropped: {}", input::safe(&why));
        }
        _ => info!("closed: {}", input::safe(&why)),
    }
}
