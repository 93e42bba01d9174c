//! The step that both servers repeat: waiting for the next connection.

use std::net::SocketAddr;
use std::time::Duration;

use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;
use tracing::{error, warn};

/// Meanwhile it clears finished connections out of `tasks`. `what` is their name in the log.
pub async fn next(
    listener: &TcpListener,
    tasks: &mut JoinSet<()>,
    what: &str,
) -> (TcpStream, SocketAddr) {
    loop {
        tokio::select! {
            Some(ended) = tasks.join_next() => ended.unwrap_or_else(|why| error!("{what} failed: {why}")),
            accepted = listener.accept() => match accepted {
                Ok(accepted) => return accepted,
                Err(why) => {
                    // Most likely no file descriptors are left, and retrying at once would spin.
                    warn!("cannot accept {what}: {why}");
                    tokio::time::sleep(Duration::from_millis(200)).await;
                }
            },
        }
    }
}
