//! `wss://`, and which certificates a client trusts.

use floorpost::internals::net::client::{self, Target};
use floorpost::internals::net::seats::Token;
use floorpost::internals::net::tls;
use floorpost::internals::protocol::{LinkEvent, Update};
use rcgen::{BasicConstraints, CertificateParams, IsCa, Issuer, KeyPair, date_time_ymd};

use crate::support::{Home, Ran};

const SERVE: &str = "--tls-cert cert.pem --tls-key key.pem";

fn params(names: &[&str], is_authority: bool) -> CertificateParams {
    let names: Vec<String> = names.iter().map(|&name| name.into()).collect();
    let mut params = CertificateParams::new(names).unwrap();
    if is_authority {
        params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    }
    params
}

fn self_sign(home: &Home, params: &CertificateParams) {
    let key = KeyPair::generate().unwrap();
    home.write("cert.pem", params.self_signed(&key).unwrap().pem());
    home.write("key.pem", key.serialize_pem());
}

/// Serves with the home's certificate, and logs in trusting one file.
async fn log_in(home: &Home, trust: &str) -> Result<(), String> {
    let token = Token::given(&home.run("seat add ann --role dmm --replace").out);
    let server = home.serve(SERVE);
    let tls = Some(tls::connector(Some(&home.path(trust))).unwrap());
    let address = server.url.parse().unwrap();
    let target = Target { address, tls, token, cancel_on_disconnect: false };
    let (mut link, _) = client::connect(target).await.map_err(|fault| fault.to_string())?;
    let LinkEvent::Updates(updates) = link.updates.recv().await else { panic!("no updates") };
    assert!(matches!(updates[..], [Update::Snapshot(_)]));
    Ok(())
}

#[tokio::test]
async fn a_given_certificate_is_trusted_however_openssl_marked_it() {
    let home = Home::new();
    for params in [params(&["127.0.0.1"], false), params(&["127.0.0.1"], true), params(&[], true)] {
        self_sign(&home, &params);
        assert_eq!(log_in(&home, "cert.pem").await, Ok(()));
    }
}

#[tokio::test]
async fn a_given_authority_is_trusted_for_what_it_signed() {
    let home = Home::new();
    let (mut authority, signer) = (params(&[], true), KeyPair::generate().unwrap());
    authority.distinguished_name.push(rcgen::DnType::CommonName, "authority");
    home.write("authority.pem", authority.self_signed(&signer).unwrap().pem());
    let (key, issuer) = (KeyPair::generate().unwrap(), Issuer::new(authority, signer));
    home.write("cert.pem", params(&["127.0.0.1"], false).signed_by(&key, &issuer).unwrap().pem());
    home.write("key.pem", key.serialize_pem());
    assert_eq!(log_in(&home, "authority.pem").await, Ok(()));
    assert_eq!(log_in(&home, "cert.pem").await, Ok(()));
}

#[tokio::test]
async fn another_certificate_another_name_or_an_expired_one_is_refused() {
    let home = Home::new();
    for is_authority in [false, true] {
        let good = params(&["127.0.0.1"], is_authority);
        self_sign(&home, &good);
        home.write("other.pem", home.read("cert.pem"));
        self_sign(&home, &good);
        assert!(log_in(&home, "other.pem").await.unwrap_err().contains("not trusted"));

        self_sign(&home, &params(&["elsewhere.test"], is_authority));
        assert!(log_in(&home, "cert.pem").await.unwrap_err().contains("not valid for name"));

        let mut expired = good;
        expired.not_after = date_time_ymd(2001, 1, 1);
        self_sign(&home, &expired);
        assert!(log_in(&home, "cert.pem").await.unwrap_err().contains("expired"));
    }
}

#[test]
fn the_wrong_scheme_or_key_is_named() {
    let home = Home::new();
    self_sign(&home, &params(&["127.0.0.1"], true));
    let connect = |line: String| Ran::of(home.command(&line).env("FLOORPOST_TOKEN", "fp_any"));
    let server = home.serve(SERVE);
    connect(format!("connect ws://{}", server.address())).failed(1, "connect with wss://");
    connect(format!("connect {}", server.url)).failed(1, "--trust");
    drop(server);
    let server = home.serve("");
    connect(format!("connect wss://{} --trust cert.pem", server.address())).failed(1, "try ws://");

    home.write("key.pem", KeyPair::generate().unwrap().serialize_pem());
    home.run(&format!("serve --listen 127.0.0.1:0 {SERVE}")).failed(2, "not the key of cert.pem");
}
