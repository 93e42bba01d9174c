//! The seats of a shared floor and their credentials.

use russh::keys::PublicKey;
use serde::{Deserialize, Serialize};

use super::token::TokenHash;
use super::{SshKey, Token};
use crate::market::Role;
use crate::protocol::SeatName;

/// Granting a seat again gives it a new token, so the two grants compare unequal.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SeatGrant {
    pub name: SeatName,
    pub role: Role,
    token_sha256: TokenHash,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ssh_keys: Vec<SshKey>,
}

impl SeatGrant {
    pub fn new(name: SeatName, role: Role, token: &Token, ssh_keys: Vec<SshKey>) -> SeatGrant {
        SeatGrant { name, role, token_sha256: token.hash(), ssh_keys }
    }

    /// Letter case does not count, so that `Ann` cannot pass for `ann`.
    pub fn is_named(&self, name: &str) -> bool {
        self.name.as_str().eq_ignore_ascii_case(name)
    }
}

/// In the order in which the seats were granted.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Roster(Vec<SeatGrant>);

impl Roster {
    pub fn grants(&self) -> &[SeatGrant] {
        &self.0
    }

    pub fn by_name(&self, name: &str) -> Option<&SeatGrant> {
        self.0.iter().find(|grant| grant.is_named(name))
    }

    /// Compares with every seat, so that the time taken does not tell which one matched.
    pub fn by_token(&self, token: &Token) -> Option<&SeatGrant> {
        let hash = token.hash();
        (self.0.iter())
            .fold(None, |found, grant| (grant.token_sha256 == hash).then_some(grant).or(found))
    }

    pub fn by_key(&self, name: &str, offered: &PublicKey) -> Option<&SeatGrant> {
        self.by_name(name).filter(|grant| grant.ssh_keys.iter().any(|key| key.is(offered)))
    }

    /// Replaces any seat of the same name.
    pub fn grant(&mut self, grant: SeatGrant) {
        match self.0.iter_mut().find(|held| held.is_named(grant.name.as_str())) {
            Some(held) => *held = grant,
            None => self.0.push(grant),
        }
    }

    pub fn revoke(&mut self, name: &str) -> Option<SeatGrant> {
        let place = self.0.iter().position(|grant| grant.is_named(name))?;
        Some(self.0.remove(place))
    }
}
