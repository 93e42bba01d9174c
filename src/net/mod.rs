//! Links beyond this process: the websocket server and client, and the SSH server.

mod accept;
pub mod client;
mod door;
mod limits;
mod private_file;
mod seating;
pub mod seats;
pub mod server;
pub mod ssh;
mod tally;
pub mod tls;

use tokio::io::{AsyncRead, AsyncWrite};

pub use door::{Door, Pass};
pub use limits::Limits;
pub use seating::Seating;

/// A connection under a websocket, with TLS or without.
trait Transport: AsyncRead + AsyncWrite + Unpin + Send {}

impl<T: AsyncRead + AsyncWrite + Unpin + Send> Transport for T {}
