//! TLS for both ends of a websocket, from PEM files.

use std::path::Path;
use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{WebPkiServerVerifier, verify_server_name};
use rustls::crypto::CryptoProvider;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{
    CertificateError, ClientConfig, DigitallySignedStruct, Error, RootCertStore, ServerConfig,
    SignatureScheme,
};
use tokio_rustls::{TlsAcceptor, TlsConnector};

use crate::input::{self, Text};

#[allow(
    deprecated,
    reason = "ring has no post-quantum key exchange, but the SSH server uses it too"
)]
fn provider() -> Arc<CryptoProvider> {
    Arc::new(rustls::crypto::ring::default_provider())
}

fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>, input::Error> {
    let fault = |cause| input::Error::new(path.display(), cause);
    let found: Vec<_> = CertificateDer::pem_slice_iter(Text::read(path)?.as_str().as_bytes())
        .collect::<Result<_, _>>()
        .map_err(|_| fault("a certificate in it is damaged or cut short"))?;
    if found.is_empty() {
        return Err(fault("it holds no PEM certificate (-----BEGIN CERTIFICATE-----)"));
    }
    Ok(found)
}

pub fn acceptor(chain: &Path, key: &Path) -> Result<TlsAcceptor, input::Error> {
    let certificates = certificates(chain)?;
    let secret = PrivateKeyDer::from_pem_slice(Text::read(key)?.as_str().as_bytes())
        .map_err(|_| input::Error::new(key.display(), "it holds no unencrypted PEM private key"))?;
    let config = ServerConfig::builder_with_provider(provider())
        .with_safe_default_protocol_versions()
        .and_then(|config| config.with_no_client_auth().with_single_cert(certificates, secret))
        .map_err(|error| match error {
            Error::InconsistentKeys(_) => {
                input::Error::new(key.display(), format!("not the key of {}", chain.display()))
            }
            Error::InvalidCertificate(_) => input::Error::new(chain.display(), error),
            _ => input::Error::new(key.display(), error),
        })?;
    Ok(Arc::new(config).into())
}

/// The client's end, which trusts the certificates in `trust`, or else the system's authorities.
pub fn connector(trust: Option<&Path>) -> Result<TlsConnector, input::Error> {
    let fault = |cause: &dyn std::fmt::Display| match trust {
        Some(path) => input::Error::new(path.display(), cause),
        None => input::Error::new("the system's certificates", cause),
    };
    let given = trust.map(certificates).transpose()?.unwrap_or_default();
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(match trust {
        Some(_) => given.clone(),
        None => rustls_native_certs::load_native_certs().certs,
    });
    let chains = WebPkiServerVerifier::builder_with_provider(roots.into(), provider())
        .build()
        .map_err(|_| fault(&"no usable certificate; give the server's own with --trust"))?;
    let config = ClientConfig::builder_with_provider(provider())
        .with_safe_default_protocol_versions()
        .map_err(|error| fault(&error))?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(Verifier { given, chains }))
        .with_no_client_auth();
    Ok(Arc::new(config).into())
}

/// The usual checks, but a server may present the very certificate given with `--trust`. They would
/// refuse one marked as an authority, which is what `openssl req -x509` makes.
#[derive(Debug)]
struct Verifier {
    given: Vec<CertificateDer<'static>>,
    chains: Arc<WebPkiServerVerifier>,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        shown: &CertificateDer,
        intermediates: &[CertificateDer],
        name: &ServerName,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        use CertificateError::{NotValidForNameContext, Other, UnknownIssuer};
        match self.chains.verify_server_cert(shown, intermediates, name, ocsp, now) {
            // Its dates are checked before either of these errors can arise.
            Err(Error::InvalidCertificate(Other(_) | UnknownIssuer))
                if self.given.iter().any(|given| given == shown) => {}
            verdict => return verdict,
        }
        match verify_server_name(&ParsedCertificate::try_from(shown)?, name) {
            // A certificate that names no host is accepted, since the user gave this exact one.
            Err(Error::InvalidCertificate(NotValidForNameContext { presented, .. }))
                if presented.is_empty() => {}
            verdict => verdict?,
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        self.chains.verify_tls12_signature(message, certificate, signature)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        self.chains.verify_tls13_signature(message, certificate, signature)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.chains.supported_verify_schemes()
    }
}
