//! A seat's secret, and the hash that is stored in its place.

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;

/// It has no `Display`, and its `Debug` hides it, so that it cannot stray into a log.
#[derive(Clone, derive_more::Debug)]
#[debug("Token(..)")]
pub struct Token(String);

impl Token {
    pub fn generate() -> Result<Token, getrandom::Error> {
        let mut secret = [0; 32];
        getrandom::fill(&mut secret)?;
        Ok(Token(format!("fp_{}", hex(&secret))))
    }

    pub fn given(text: &str) -> Token {
        Token(text.trim().into())
    }

    pub fn reveal(&self) -> &str {
        &self.0
    }

    /// With 256 random bits there is nothing to guess, so a slow, salted hash would add nothing.
    pub(super) fn hash(&self) -> TokenHash {
        TokenHash(hex(&Sha256::digest(&self.0)))
    }
}

/// SHA-256 in hexadecimal. Comparing two takes the same time wherever they differ.
#[derive(Clone, Debug, Eq, Serialize, Deserialize)]
pub(super) struct TokenHash(String);

impl PartialEq for TokenHash {
    fn eq(&self, other: &TokenHash) -> bool {
        self.0.as_bytes().ct_eq(other.0.as_bytes()).into()
    }
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
