//! Links beyond this process: the websocket server and client, and the SSH server.

mod accept;
mod authenticator;
pub mod client;
mod keyed_limit;
mod limits;
mod private_file;
mod seating;
pub mod seats;
pub mod server;
pub mod ssh;
pub mod tls;

use tokio::io::{AsyncRead, AsyncWrite};

pub use authenticator::{Authenticator, Login};
pub use limits::ConnectionLimits;
pub use seating::Seating;

/// A connection under a websocket, with TLS or without.
trait Transport: AsyncRead + AsyncWrite + Unpin + Send {}

impl<T: AsyncRead + AsyncWrite + Unpin + Send> Transport for T {}
