//! The websocket server: it accepts connections and keeps them within their limits.

mod connection;
pub mod decode;
mod rate_limit;
mod session;
mod upgrade;
mod writer;

use std::io;
use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpSocket};
use tokio::sync::watch;
use tokio::task::JoinSet;
use tokio::time::timeout;
use tokio_rustls::TlsAcceptor;
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::error::{Error, ProtocolError};
use tracing::{Instrument, info_span};

pub use upgrade::WebOrigin;

use super::keyed_limit::{KeyedLimit, address_group};
use super::{Authenticator, ConnectionLimits, Transport, accept};
use crate::protocol::SeatName;
use crate::protocol::wire::{Goodbye, MAX_MESSAGE, Parting};

/// The system would grow this to megabytes, and hide a slow client behind minutes of old quotes.
const SEND_BUFFER: u32 = 128 << 10;
/// How many connections over the limit may be open while we tell them why. The rest are just
/// closed.
const REFUSALS: usize = 64;
const GOODBYE_TIME: Duration = Duration::from_secs(1);

type Socket<'a> = WebSocketStream<&'a mut dyn Transport>;

pub struct ServerSettings {
    pub tls: Option<TlsAcceptor>,
    pub origins: Vec<WebOrigin>,
    pub limits: ConnectionLimits,
}

/// What every connection shares.
struct WebsocketServer {
    settings: ServerSettings,
    auth: Authenticator,
    stop: watch::Receiver<bool>,
    connections: KeyedLimit<()>,
    logins: KeyedLimit<IpAddr>,
    seats: KeyedLimit<SeatName>,
}

pub fn listen(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    // A restarted server takes its port back at once. On Windows this would let another share it.
    socket.set_reuseaddr(cfg!(unix))?;
    socket.set_send_buffer_size(SEND_BUFFER)?;
    socket.bind(address)?;
    socket.listen(1024)
}

/// Serves until `stop` is true, and returns when every client has been told.
pub async fn serve(
    listener: TcpListener,
    settings: ServerSettings,
    auth: Authenticator,
    mut stop: watch::Receiver<bool>,
) {
    let limits = settings.limits;
    let server = Arc::new(WebsocketServer {
        settings,
        auth,
        stop: stop.clone(),
        connections: KeyedLimit::new(limits.connections),
        logins: KeyedLimit::new(limits.logins_per_address),
        seats: KeyedLimit::new(limits.connections_per_seat),
    });
    let mut tasks = JoinSet::new();
    loop {
        let (stream, peer) = tokio::select! {
            accepted = accept::next(&listener, &mut tasks, "a connection") => accepted,
            _ = stop.wait_for(|&stop| stop) => break,
        };
        if tasks.len() < limits.connections.get() as usize + REFUSALS {
            let connection = connection::run(Arc::clone(&server), stream, address_group(peer.ip()));
            tasks.spawn(connection.instrument(info_span!("client", %peer)));
        }
    }
    drop(listener);
    // Any left after this are still in a handshake, and are aborted when `tasks` is dropped.
    let _ = timeout(2 * GOODBYE_TIME, async { while tasks.join_next().await.is_some() {} }).await;
}

#[derive(Debug, thiserror::Error)]
enum Disconnect {
    #[error("it left")]
    Left,
    #[error("it asked for no websocket")]
    NoWebsocket,
    #[error("{0}")]
    Broken(String),
    #[error(transparent)]
    Dropped(#[from] Goodbye),
}

impl From<io::Error> for Disconnect {
    fn from(error: io::Error) -> Disconnect {
        Disconnect::Broken(error.to_string())
    }
}

impl From<Error> for Disconnect {
    fn from(error: Error) -> Disconnect {
        match error {
            Error::ConnectionClosed
            | Error::AlreadyClosed
            | Error::Protocol(ProtocolError::ResetWithoutClosingHandshake) => Disconnect::Left,
            Error::Io(error) => error.into(),
            Error::Capacity(_) => Parting::TooLarge
                .because(format!("a message may be at most {MAX_MESSAGE} bytes"))
                .into(),
            Error::Utf8(_) => Parting::Malformed.because("a text message was not UTF-8").into(),
            _ => Parting::Malformed.because(error).into(),
        }
    }
}

/// Closing a socket with unread input resets it, and the client could lose our goodbye.
async fn close_gracefully(stream: &mut dyn Transport) {
    let drain = async {
        stream.shutdown().await?;
        tokio::io::copy(&mut stream.take(64 << 20), &mut tokio::io::sink()).await
    };
    let _ = timeout(GOODBYE_TIME, drain).await;
}
