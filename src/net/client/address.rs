//! Where a floor is: a `ws://` or `wss://` URL.

use std::net::IpAddr;
use std::str::FromStr;

use tokio_tungstenite::tungstenite::http::Uri;

#[derive(Clone, Debug, derive_more::Display)]
#[display("{}", uri.to_string().trim_end_matches('/'))]
pub struct Address {
    pub(super) uri: Uri,
    pub(super) host: String,
    pub(super) port: u16,
    secure: bool,
}

impl Address {
    pub const fn is_secure(&self) -> bool {
        self.secure
    }

    pub fn is_loopback(&self) -> bool {
        self.host.eq_ignore_ascii_case("localhost")
            || self.host.parse().is_ok_and(|ip: IpAddr| ip.to_canonical().is_loopback())
    }
}

impl FromStr for Address {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Address, &'static str> {
        const FORM: &str = "a floor's URL looks like ws://127.0.0.1:7311 or wss://HOST:PORT";
        let (scheme, rest) = text.trim().split_once("://").ok_or(FORM)?;
        let scheme = scheme.to_ascii_lowercase();
        let (secure, usual_port) = match scheme.as_str() {
            "ws" => (false, 80),
            "wss" => (true, 443),
            _ => return Err(FORM),
        };
        let uri: Uri = format!("{scheme}://{rest}").parse().map_err(|_| FORM)?;
        let authority = uri.authority().filter(|found| !found.host().is_empty()).ok_or(FORM)?;
        if authority.as_str().contains('@') {
            return Err("a token never goes in the URL; set FLOORPOST_TOKEN or give --token-file");
        }
        let port = match authority.port_u16() {
            None if authority.as_str() != authority.host() => return Err(FORM),
            port => port.unwrap_or(usual_port),
        };
        let host = authority.host().trim_matches(['[', ']']).into();
        Ok(Address { uri, host, port, secure })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_url_gives_its_host_its_port_and_whether_it_leaves_this_machine() {
        let read = |text: &str| {
            let address: Address = text.parse().unwrap();
            (address.is_secure(), address.is_loopback(), address.host, address.port)
        };
        assert_eq!(read("ws://[::1]:7311/"), (false, true, "::1".into(), 7311));
        assert_eq!(read("WSS://localhost"), (true, true, "localhost".into(), 443));
        assert_eq!(read("ws://localhost.invalid"), (false, false, "localhost.invalid".into(), 80));
        for text in ["", "localhost:1", "http://a", "ws://", "ws://a:99999", "ws://token@a"] {
            assert!(text.parse::<Address>().is_err(), "{text}");
        }
    }
}
