//! The websocket client: a link to a remote floor that reconnects by itself.

mod address;
mod dial;
mod incoming;
mod relay;
mod unanswered;

use std::time::Duration;

use tokio::task::JoinHandle;
use tokio_rustls::TlsConnector;

pub use address::Address;

use super::seats::Token;
use crate::input;
use crate::protocol::Link;
use crate::protocol::wire::Goodbye;

const PING_INTERVAL: Duration = Duration::from_secs(1);
const NO_ANSWER: &str = "the floor does not answer";

/// A floor, and how to log in to it.
#[derive(Clone)]
pub struct Target {
    pub address: Address,
    /// For a `wss://` address.
    pub tls: Option<TlsConnector>,
    pub token: Token,
    pub cancel_on_disconnect: bool,
}

/// Logs in at once, so that a wrong token is an error before any screen opens. A task then keeps
/// the link up until the floor refuses the seat for good, or the link is dropped and its last
/// requests have been answered.
pub async fn connect(target: Target) -> LinkResult<(Link, JoinHandle<()>)> {
    let (connection, snapshot) = dial::dial(&target).await?;
    let (link, desk) = Link::pair();
    Ok((link, tokio::spawn(relay::Relay::new(target, desk).run(connection, snapshot))))
}

type LinkResult<T = ()> = Result<T, LinkError>;

/// Its text is safe to show.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{text}")]
pub struct LinkError {
    text: String,
    kind: LinkErrorKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum LinkErrorKind {
    /// Trying again may help.
    Temporary,
    Permanent,
    DeskClosed,
}

impl LinkError {
    fn temporary(text: impl ToString) -> LinkError {
        LinkError { text: input::safe(&text.to_string()).into(), kind: LinkErrorKind::Temporary }
    }

    fn permanent(text: impl ToString) -> LinkError {
        LinkError { kind: LinkErrorKind::Permanent, ..LinkError::temporary(text) }
    }
}

impl From<Goodbye> for LinkError {
    fn from(Goodbye { text, retry, .. }: Goodbye) -> LinkError {
        if retry { LinkError::temporary(text) } else { LinkError::permanent(text) }
    }
}
