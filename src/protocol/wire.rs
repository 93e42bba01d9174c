//! The envelope around requests and updates on a websocket: login, heartbeats and goodbyes.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{SeatName, Update};
use crate::market::Role;

/// It rises only for a change that an older client could misread. New messages and fields do not
/// raise it.
pub const VERSION: u32 = 1;

/// The largest message that a client may send, in bytes.
pub const MAX_MESSAGE: usize = 64 << 10;

/// What a client says about the connection itself. It has no `Debug`, since it holds a token.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Control {
    /// The first message. The answer is `welcome` and a `snapshot`, or `goodbye`.
    Hello {
        /// The version of the protocol that the client speaks.
        version: u32,
        /// As `floorpost seat add` printed it.
        token: String,
        /// Cancel the seat's orders when its last connection ends, whatever its own option says.
        #[serde(default)]
        cancel_on_disconnect: bool,
    },
    /// A sign of life, for a client that does not answer websocket pings. It gets no answer.
    Heartbeat,
}

/// A message from a floor to a client.
#[derive(Debug, Serialize, JsonSchema)]
pub struct ServerMessage<'a> {
    /// Counts the messages of this connection, from 1, with no gaps.
    pub seq: u64,
    #[serde(flatten)]
    pub body: Body<'a>,
}

#[derive(Debug, Serialize, JsonSchema)]
#[serde(untagged)]
pub enum Body<'a> {
    Notice(&'a Notice),
    Update(&'a Update),
}

/// What a floor says about the connection itself.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Notice {
    /// The token opened this seat. A `snapshot` follows.
    Welcome {
        version: u32,
        seat: SeatName,
        role: Role,
        /// Requests past this rate are rejected as `too_fast`.
        messages_per_second: u32,
        /// The largest message that the client may send, in bytes.
        message_size: usize,
        /// A client that sends nothing for this long, not even a pong, is dropped.
        silence_seconds: u64,
    },
    /// Sent once a second.
    Heartbeat,
    /// The last message.
    Goodbye(Goodbye),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema, thiserror::Error)]
#[error("{text}")]
pub struct Goodbye {
    pub reason: Parting,
    /// The reason as a clause for people.
    pub text: String,
    /// Whether connecting again in the same way may succeed.
    pub retry: bool,
}

/// Why a floor ends a connection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Parting {
    /// The first message was no `hello`, or a message broke the websocket protocol.
    Malformed,
    /// The floor does not speak that version.
    Version,
    /// The token opens no seat.
    BadToken,
    /// The seat was removed, or given a new token.
    Revoked,
    /// The floor will not take this seat.
    Refused,
    /// No `hello` came in time.
    LoginTimeout,
    TooManyConnections,
    TooLarge,
    /// The client kept sending after its requests were rejected as `too_fast`.
    TooFast,
    /// The client did not read what it was sent.
    TooSlow,
    /// The client sent nothing, not even a pong.
    Silent,
    /// The server is stopping.
    Shutdown,
    /// The floor cannot serve this connection now.
    Unavailable,
    /// A reason that a later version added.
    #[serde(other)]
    #[schemars(skip)]
    Other,
}

impl Parting {
    pub fn because(self, text: impl ToString) -> Goodbye {
        use Parting::*;
        let lasting = matches!(self, Malformed | Version | BadToken | Revoked | Refused);
        Goodbye { reason: self, text: text.to_string(), retry: !lasting }
    }
}
