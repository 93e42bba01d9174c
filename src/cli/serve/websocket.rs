//! The flags of `floorpost serve` that say where its websocket listens, and for whom.

use std::io::ErrorKind;
use std::net::{Ipv4Addr, SocketAddr, ToSocketAddrs};
use std::path::PathBuf;

use tokio::net::TcpListener;
use tokio_rustls::TlsAcceptor;

use crate::cli::Failure;
use crate::net::server::{self, WebOrigin};
use crate::net::tls;

const USUAL_PORT: u16 = 7311;

#[derive(clap::Args)]
#[group(id = "websocket")]
#[command(next_help_heading = "Websocket")]
pub struct WebsocketArgs {
    /// Where to listen; port 0 lets the system choose [default: 127.0.0.1:7311]
    #[arg(long, value_name = "ADDR", value_parser = address)]
    listen: Option<SocketAddr>,
    /// Serve wss:// with this PEM certificate chain
    #[arg(long, value_name = "FILE", requires = "tls_key")]
    tls_cert: Option<PathBuf>,
    /// The certificate's PEM private key
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
    /// Listen beyond loopback without TLS, where tokens and orders can be overheard
    #[arg(long)]
    allow_plaintext: bool,
    /// Let pages of this origin connect, such as https://example.org; may be repeated
    #[arg(long, value_name = "ORIGIN")]
    pub allow_origin: Vec<WebOrigin>,
}

/// `HOST:PORT`, or a port alone, which is on loopback.
pub fn address(text: &str) -> Result<SocketAddr, &'static str> {
    if let Ok(port) = text.parse() {
        return Ok(loopback(port));
    }
    let found = text.to_socket_addrs().ok().and_then(|found| found.min_by_key(SocketAddr::is_ipv6));
    found.ok_or("an address is a host and a port, such as 127.0.0.1:7311")
}

fn loopback(port: u16) -> SocketAddr {
    (Ipv4Addr::LOCALHOST, port).into()
}

impl WebsocketArgs {
    /// Reads the certificate, or sees that none is needed.
    pub fn tls(&self) -> Result<Option<TlsAcceptor>, Failure> {
        if let (Some(chain), Some(key)) = (&self.tls_cert, &self.tls_key) {
            return tls::acceptor(chain, key).map(Some).map_err(Failure::input);
        }
        match self.listen {
            Some(address)
                if !address.ip().to_canonical().is_loopback() && !self.allow_plaintext =>
            {
                Err(Failure::input(format_args!(
                    "{address} is beyond loopback, where tokens could be overheard without TLS; \
                     give --tls-cert and --tls-key, or --allow-plaintext"
                )))
            }
            _ => Ok(None),
        }
    }

    /// A server that was asked only for SSH does not fail because the usual port is taken.
    pub fn bind(&self, beside_ssh: bool) -> Result<TcpListener, Failure> {
        let address = self.listen.unwrap_or(loopback(USUAL_PORT));
        let any_will_do = beside_ssh && self.listen.is_none();
        match server::listen(address) {
            Err(error) if error.kind() == ErrorKind::AddrInUse && any_will_do => {
                server::listen(loopback(0))
            }
            bound => bound,
        }
        .map_err(|error| {
            Failure::run(format_args!("cannot listen on {address}: {error}; try another --listen"))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Nothing is bound here: the check comes first.
    #[test]
    fn beyond_loopback_it_takes_tls_or_the_flag() {
        let allowed = |listen, allow_plaintext| {
            let listen = Some(address(listen).unwrap());
            let (tls_cert, tls_key, allow_origin) = (None, None, Vec::new());
            WebsocketArgs { listen, tls_cert, tls_key, allow_plaintext, allow_origin }.tls().is_ok()
        };
        for near in ["7311", "127.0.0.2:1", "[::1]:1", "[::ffff:127.0.0.1]:1"] {
            assert!(allowed(near, false), "{near}");
        }
        for far in ["0.0.0.0:1", "[::]:1"] {
            assert!(!allowed(far, false) && allowed(far, true), "{far}");
        }
    }
}
