//! Refuses a connection before encryption begins, as RFC 4253 allows, to save a key exchange.

use tokio::io::AsyncWriteExt;
use tokio::net::TcpStream;
use tokio::time::timeout;

use super::visitor_limit::VisitorPermit;
use super::{GOODBYE_TIME, VERSION};

const WHY: &str = "floorpost: too many people are logging in at once; please try again shortly";

pub async fn refuse(mut stream: TcpStream, _permit: VisitorPermit) {
    let refusal = [VERSION.as_bytes(), b"\r\n", &packet(&disconnect())].concat();
    let _ = timeout(GOODBYE_TIME, async {
        stream.write_all(&refusal).await?;
        // Closing with the client's greeting unread would reset the connection and lose our
        // message.
        tokio::io::copy(&mut stream, &mut tokio::io::sink()).await
    })
    .await;
}

/// The message of section 11.1.
fn disconnect() -> Vec<u8> {
    const DISCONNECT: u8 = 1;
    const TOO_MANY_CONNECTIONS: u32 = 12;
    let (reason, language) = (TOO_MANY_CONNECTIONS.to_be_bytes(), length_prefixed(b""));
    [&[DISCONNECT], &reason[..], &length_prefixed(WHY.as_bytes()), &language].concat()
}

/// Section 6: with its five bytes of header a packet is a multiple of 8, padded by at least 4.
fn packet(message: &[u8]) -> Vec<u8> {
    let padding = vec![0; 16 - (5 + message.len()) % 8];
    length_prefixed(&[&[padding.len() as u8], message, &padding].concat())
}

fn length_prefixed(bytes: &[u8]) -> Vec<u8> {
    [&(bytes.len() as u32).to_be_bytes(), bytes].concat()
}
