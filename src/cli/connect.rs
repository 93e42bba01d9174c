//! `floorpost connect`: the workstation on a shared floor.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{Failure, workstation};
use crate::input::{self, Text};
use crate::net::client::{self, Address, Target};
use crate::net::seats::Token;
use crate::net::tls;

const TOKEN_VARIABLE: &str = "FLOORPOST_TOKEN";

#[derive(clap::Args)]
#[command(after_help = "The seat's token comes from --token-file, FLOORPOST_TOKEN or a prompt.")]
pub struct ConnectArgs {
    /// The floor, as ws://HOST:PORT or wss://HOST:PORT
    url: String,
    /// A file that holds the seat's token
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// Trust this PEM certificate or authority, in place of the system's authorities
    #[arg(long, value_name = "FILE")]
    trust: Option<PathBuf>,
    /// Use ws:// beyond loopback, where the token and orders can be overheard
    #[arg(long)]
    allow_plaintext: bool,
    /// Have the floor cancel the seat's orders when its last connection ends
    #[arg(long)]
    cancel_on_disconnect: bool,
    #[command(flatten)]
    workstation: workstation::WorkstationArgs,
}

pub fn run(args: ConnectArgs) -> Result<(), Failure> {
    // Not left to clap, whose error would repeat a URL that holds a token.
    let address: Address = args.url.parse().map_err(Failure::input)?;
    check_privacy(&address, args.trust.is_some(), args.allow_plaintext).map_err(Failure::input)?;
    let tls = address.is_secure().then(|| tls::connector(args.trust.as_deref()));
    let tls = tls.transpose().map_err(Failure::input)?;
    let token = token(args.token_file.as_deref())?;
    // A wrong token is reported even with no terminal, so a fault here waits for the login. That
    // login must then leave the seat's orders alone.
    let workstation = args.workstation.prepare();
    let cancel_on_disconnect = args.cancel_on_disconnect && workstation.is_ok();
    let target = Target { address: address.clone(), tls, token, cancel_on_disconnect };
    let runtime =
        tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build()?;
    let (link, keeper) = runtime
        .block_on(client::connect(target))
        .map_err(|fault| Failure::run(format_args!("cannot connect to {address}: {fault}")))?;
    let outcome = workstation?.run_lasting(link, cancel_on_disconnect);
    // What was sent just before quitting is still on its way out.
    let _ = runtime.block_on(async { tokio::time::timeout(Duration::from_secs(1), keeper).await });
    runtime.shutdown_background();
    outcome
}

fn check_privacy(
    address: &Address,
    trusts: bool,
    allow_plaintext: bool,
) -> Result<(), &'static str> {
    if address.is_secure() {
        Ok(())
    } else if trusts {
        Err("--trust is for a wss:// URL; ws:// has no TLS")
    } else if address.is_loopback() || allow_plaintext {
        Ok(())
    } else {
        Err(
            "ws:// would send the token where it can be overheard; use wss://, or --allow-plaintext",
        )
    }
}

fn token(file: Option<&Path>) -> Result<Token, Failure> {
    if let Some(path) = file {
        let text = Text::read(path).map_err(Failure::input)?;
        return match text.as_str().split_whitespace().collect::<Vec<_>>()[..] {
            [token] => Ok(Token::given(token)),
            _ => {
                Err(Failure::input(input::Error::new(text.name(), "it must hold the token alone")))
            }
        };
    }
    match std::env::var(TOKEN_VARIABLE) {
        Ok(token) if !token.trim().is_empty() => Ok(Token::given(&token)),
        _ if io::stdin().is_terminal() => Ok(Token::given(&rpassword::prompt_password("Token: ")?)),
        _ => {
            Err(Failure::input(format_args!("no token: set {TOKEN_VARIABLE} or give --token-file")))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Nothing is dialled here: the check comes first.
    #[test]
    fn a_token_leaves_this_machine_in_the_clear_only_on_request() {
        let allowed = |url: &str, flag| check_privacy(&url.parse().unwrap(), false, flag).is_ok();
        assert!(allowed("ws://127.0.0.1:1", false) && allowed("wss://floor.invalid", false));
        assert!(!allowed("ws://floor.invalid", false) && allowed("ws://floor.invalid", true));
    }
}
