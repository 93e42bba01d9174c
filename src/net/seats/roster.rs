//! The seats of a shared floor and their credentials.

use russh::keys::PublicKey;
use serde::{Deserialize, Serialize};

use super::token::TokenHash;
use super::{SshKey, Token};
use crate::market::Role;
use crate::protocol::SeatName;

/// One seat as it was granted. A seat that is granted anew has a new token, and so differs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Holder {
    pub name: SeatName,
    pub role: Role,
    token_sha256: TokenHash,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ssh_keys: Vec<SshKey>,
}

impl Holder {
    pub fn new(name: SeatName, role: Role, token: &Token, ssh_keys: Vec<SshKey>) -> Holder {
        Holder { name, role, token_sha256: token.hash(), ssh_keys }
    }

    /// Letter case does not count, so that `Ann` cannot pass for `ann`.
    pub fn is_named(&self, name: &str) -> bool {
        self.name.as_str().eq_ignore_ascii_case(name)
    }
}

/// In the order in which the seats were granted.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Roster(Vec<Holder>);

impl Roster {
    pub fn holders(&self) -> &[Holder] {
        &self.0
    }

    pub fn by_name(&self, name: &str) -> Option<&Holder> {
        self.0.iter().find(|holder| holder.is_named(name))
    }

    /// Compares with every seat, so that the time taken does not tell which one matched.
    pub fn by_token(&self, token: &Token) -> Option<&Holder> {
        let hash = token.hash();
        (self.0.iter())
            .fold(None, |found, holder| (holder.token_sha256 == hash).then_some(holder).or(found))
    }

    pub fn by_key(&self, name: &str, offered: &PublicKey) -> Option<&Holder> {
        self.by_name(name).filter(|holder| holder.ssh_keys.iter().any(|key| key.is(offered)))
    }

    /// Adds a seat, in the place of any that has its name.
    pub fn grant(&mut self, holder: Holder) {
        match self.0.iter_mut().find(|held| held.is_named(holder.name.as_str())) {
            Some(held) => *held = holder,
            None => self.0.push(holder),
        }
    }

    pub fn revoke(&mut self, name: &str) -> Option<Holder> {
        let place = self.0.iter().position(|holder| holder.is_named(name))?;
        Some(self.0.remove(place))
    }
}
