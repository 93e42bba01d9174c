//! One attempt to reach a floor and log in, as far as its snapshot.

use std::io;
use std::time::Duration;

use futures_util::{SinkExt, StreamExt};
use rustls::pki_types::ServerName;
use rustls::{CertificateError, Error as TlsError};
use serde::Serialize;
use tokio::net::TcpStream;
use tokio::time::timeout;
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::protocol::WebSocketConfig;
use tokio_tungstenite::tungstenite::{Error, Message};

use super::incoming::{MessageReader, Received};
use super::{LinkError, LinkResult, NO_ANSWER, PING_INTERVAL, Target};
use crate::net::Transport;
use crate::protocol::Update;
use crate::protocol::wire::{Control, VERSION};

const LOGIN: Duration = Duration::from_secs(5);
/// A snapshot may be megabytes, on a slow link.
const SNAPSHOT: Duration = Duration::from_secs(30);
const WRITE: Duration = Duration::from_secs(2);
const MAX_INCOMING: usize = 256 << 20;

pub struct Connection {
    socket: WebSocketStream<Box<dyn Transport>>,
    reader: MessageReader,
}

pub async fn dial(target: &Target) -> LinkResult<(Connection, Update)> {
    let late = |_| LinkError::temporary(NO_ANSWER);
    let mut connection = timeout(LOGIN, log_in(target)).await.map_err(late)??;
    let snapshot = timeout(SNAPSHOT, connection.snapshot()).await.map_err(late)??;
    Ok((connection, snapshot))
}

async fn log_in(target: &Target) -> LinkResult<Connection> {
    let Target { address, tls, token, cancel_on_disconnect } = target;
    let stream = TcpStream::connect((address.host.as_str(), address.port)).await?;
    stream.set_nodelay(true)?;
    let stream: Box<dyn Transport> = match tls {
        Some(tls) => {
            let name = ServerName::try_from(address.host.clone()).map_err(LinkError::permanent)?;
            Box::new(tls.connect(name, stream).await.map_err(tls_error)?)
        }
        None => Box::new(stream),
    };
    let config = WebSocketConfig::default()
        .read_buffer_size(16 << 10)
        .max_message_size(Some(MAX_INCOMING))
        .max_frame_size(Some(MAX_INCOMING));
    let (socket, _) =
        tokio_tungstenite::client_async_with_config(&address.uri, stream, Some(config)).await?;
    let mut connection = Connection { socket, reader: MessageReader::default() };
    let (token, cancel_on_disconnect) = (token.reveal().into(), *cancel_on_disconnect);
    connection.send(&Control::Hello { version: VERSION, token, cancel_on_disconnect }).await?;
    while !matches!(connection.receive().await?, Received::Welcome) {}
    Ok(connection)
}

impl Connection {
    async fn snapshot(&mut self) -> LinkResult<Update> {
        loop {
            match timeout(PING_INTERVAL, self.receive()).await {
                Ok(Ok(Received::Update(update))) => return Ok(*update),
                Ok(Ok(_)) => {}
                Ok(Err(fault)) => return Err(fault),
                // We cannot answer the pings queued behind the snapshot, so show that we are alive.
                Err(_) => self.send(&Control::Heartbeat).await?,
            }
        }
    }

    /// Safe to cancel. A goodbye is returned as an error.
    pub async fn receive(&mut self) -> LinkResult<Received> {
        match self.socket.next().await.ok_or(Error::ConnectionClosed)?? {
            Message::Text(text) => self.reader.read(&text),
            Message::Pong(payload) => Ok(Received::Pong(payload)),
            _ => Ok(Received::Nothing),
        }
    }

    pub async fn send(&mut self, message: &impl Serialize) -> LinkResult {
        self.write(Message::text(serde_json::to_string(message).map_err(LinkError::permanent)?))
            .await
    }

    pub async fn write(&mut self, message: Message) -> LinkResult {
        let written = timeout(WRITE, self.socket.send(message)).await;
        Ok(written.map_err(|_| LinkError::temporary("the floor takes nothing that is sent"))??)
    }
}

fn tls_error(error: io::Error) -> LinkError {
    match error.get_ref().and_then(|cause| cause.downcast_ref()) {
        Some(TlsError::InvalidCertificate(
            CertificateError::UnknownIssuer
            | CertificateError::BadSignature
            | CertificateError::Other(_),
        )) => LinkError::temporary(
            "its certificate is not trusted; give the right one with --trust FILE",
        ),
        Some(TlsError::InvalidMessage(_)) => {
            LinkError::temporary("it does not speak TLS; try ws://")
        }
        _ => error.into(),
    }
}

impl From<io::Error> for LinkError {
    fn from(error: io::Error) -> LinkError {
        use io::ErrorKind::*;
        match error.kind() {
            ConnectionRefused => {
                LinkError::temporary("connection refused; no floor is listening there")
            }
            ConnectionReset | ConnectionAborted | BrokenPipe | UnexpectedEof => {
                Error::ConnectionClosed.into()
            }
            _ => LinkError::temporary(error),
        }
    }
}

impl From<Error> for LinkError {
    fn from(error: Error) -> LinkError {
        match error {
            Error::Io(error) => error.into(),
            Error::Http(reply) => {
                let body = String::from_utf8_lossy(reply.body().as_deref().unwrap_or_default());
                let words: String = body.trim().chars().take(120).collect();
                LinkError::temporary(format!("it answers {} {words}", reply.status()).trim_end())
            }
            Error::ConnectionClosed | Error::AlreadyClosed | Error::Protocol(_) => {
                LinkError::temporary("the connection was cut")
            }
            _ => LinkError::temporary(error),
        }
    }
}
