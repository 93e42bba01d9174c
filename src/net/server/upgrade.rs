//! From an accepted TCP connection to a websocket: TLS, and the check on browser origins.

use std::str::FromStr;

use tokio::io::AsyncWriteExt;
use tokio::net::TcpStream;
use tokio_rustls::TlsAcceptor;
use tokio_tungstenite::tungstenite::Error;
use tokio_tungstenite::tungstenite::handshake::server::{
    Callback, ErrorResponse, Request, Response,
};
use tokio_tungstenite::tungstenite::http::{StatusCode, header};
use tokio_tungstenite::tungstenite::protocol::WebSocketConfig;

use super::{Disconnect, Socket};
use crate::net::Transport;
use crate::protocol::wire::MAX_MESSAGE;

/// The first byte that a TLS client sends.
const TLS_HANDSHAKE: u8 = 0x16;

/// A web origin whose pages may connect, such as `https://example.org`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WebOrigin(String);

impl FromStr for WebOrigin {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<WebOrigin, &'static str> {
        let text = text.trim_end_matches('/').to_ascii_lowercase();
        // A browser leaves out its scheme's usual port.
        let usual = if text.starts_with("https:") { ":443" } else { ":80" };
        match text.split_once("://") {
            Some((scheme, host)) if !scheme.is_empty() && !host.contains(['/', '*', ' ']) => {
                Ok(WebOrigin(text.strip_suffix(usual).unwrap_or(&text).into()))
            }
            _ => Err("an origin is a scheme, a host and perhaps a port, as in https://example.org"),
        }
    }
}

pub async fn secure(
    mut stream: TcpStream,
    tls: Option<&TlsAcceptor>,
) -> Result<Box<dyn Transport>, Disconnect> {
    stream.set_nodelay(true)?;
    let Some(tls) = tls else { return Ok(Box::new(stream)) };
    let mut first = [0];
    if stream.peek(&mut first).await? == 1 && first != [TLS_HANDSHAKE] {
        let advice = "this floor needs TLS: connect with wss://";
        stream.write_all(plain_reply("400 Bad Request", advice).as_bytes()).await?;
        super::close_gracefully(&mut stream).await;
        return Err(Disconnect::Broken(advice.into()));
    }
    Ok(Box::new(tls.accept(stream).await?))
}

pub async fn upgrade<'a>(
    stream: &'a mut dyn Transport,
    origins: &[WebOrigin],
) -> Result<Socket<'a>, Disconnect> {
    // The read buffer is cleared before every read, so a small one is faster as well.
    let config = WebSocketConfig::default()
        .read_buffer_size(4 << 10)
        .write_buffer_size(32 << 10)
        .max_message_size(Some(MAX_MESSAGE))
        .max_frame_size(Some(MAX_MESSAGE));
    tokio_tungstenite::accept_hdr_async_with_config(stream, OriginCheck(origins), Some(config))
        .await
        .map_err(|error| match error {
            Error::Http(_) => Disconnect::Broken("its browser origin is not listed".into()),
            _ => Disconnect::NoWebsocket,
        })
}

/// Tells whoever came with a browser or curl what this port is.
pub async fn explain(stream: &mut dyn Transport) {
    let advice = "this is a floorpost floor: connect with `floorpost connect` or a websocket";
    let _ = stream.write_all(plain_reply("426 Upgrade Required", advice).as_bytes()).await;
}

fn plain_reply(status: &str, text: &str) -> String {
    let length = text.len() + 1;
    format!("HTTP/1.1 {status}\r\nContent-Length: {length}\r\nConnection: close\r\n\r\n{text}\n")
}

/// Browsers always send an origin, and other clients need not.
struct OriginCheck<'a>(&'a [WebOrigin]);

impl Callback for OriginCheck<'_> {
    fn on_request(self, request: &Request, response: Response) -> Result<Response, ErrorResponse> {
        let listed = |origin: &[u8]| {
            self.0.iter().any(|WebOrigin(listed)| listed.as_bytes().eq_ignore_ascii_case(origin))
        };
        if request.headers().get_all(header::ORIGIN).iter().all(|origin| listed(origin.as_bytes()))
        {
            return Ok(response);
        }
        let text = "this origin is not listed; the operator can list it with --allow-origin\n";
        let mut refusal = ErrorResponse::new(Some(text.into()));
        *refusal.status_mut() = StatusCode::FORBIDDEN;
        refusal.headers_mut().insert(header::CONTENT_LENGTH, text.len().into());
        Err(refusal)
    }
}
