//! Links beyond this process: the websocket server and client, and the SSH server.

pub mod client;
mod limits;
pub mod seats;
pub mod tls;

use tokio::io::{AsyncRead, AsyncWrite};

pub use limits::Limits;

/// A connection under a websocket, with TLS or without.
trait Transport: AsyncRead + AsyncWrite + Unpin + Send {}

impl<T: AsyncRead + AsyncWrite + Unpin + Send> Transport for T {}
