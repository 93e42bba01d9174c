//! Logs seats in to a shared floor, and keeps the floor's seats in step with the roster.

use std::sync::Arc;
use std::time::Duration;

use russh::keys::PublicKey;
use tokio::sync::{Mutex, watch};
use tracing::{error, info, warn};

use super::Seating;
use super::seats::{Roster, SeatGrant, SeatStore, Token};
use crate::floor::{FloorError, Join};
use crate::market::Role;
use crate::protocol::wire::{Goodbye, Parting};
use crate::protocol::{Link, SeatName};
use crate::runtime::FloorHandle;

/// How long a removed seat may stay connected.
const POLL: Duration = Duration::from_millis(200);

#[derive(Clone)]
pub struct Authenticator(Arc<AuthState>);

struct AuthState {
    floor: FloorHandle,
    store: SeatStore,
    seating: Seating,
    roster: watch::Sender<Arc<Roster>>,
    /// Held while seats change and while one joins, so that a seat cannot join as it is revoked. It
    /// holds the last error in reading the roster, so that each is logged once.
    lock: Mutex<Option<String>>,
}

/// Proof that a seat's token or key has been checked.
#[derive(Clone, Debug)]
pub struct Login(SeatGrant);

impl Login {
    pub const fn name(&self) -> SeatName {
        self.0.name
    }

    pub const fn role(&self) -> Role {
        self.0.role
    }

    fn is_in(&self, roster: &Roster) -> bool {
        roster.grants().contains(&self.0)
    }

    fn revoked(&self) -> Goodbye {
        Parting::Revoked.because(format!("seat {} has been revoked", self.name()))
    }
}

impl Authenticator {
    /// `roster` is the one that the floor was started with.
    pub fn new(
        floor: FloorHandle,
        store: SeatStore,
        seating: Seating,
        roster: Roster,
    ) -> Authenticator {
        let roster = watch::Sender::new(Arc::new(roster));
        Authenticator(Arc::new(AuthState { floor, store, seating, roster, lock: Mutex::default() }))
    }

    /// Follows `floorpost seat add` and `remove`, until it is dropped.
    pub async fn watch_roster(&self) -> std::convert::Infallible {
        loop {
            tokio::time::sleep(POLL).await;
            // An error has been logged, and connected seats stay connected.
            let _ = self.current().await;
        }
    }

    pub async fn by_token(&self, token: &Token) -> Result<Login, Goodbye> {
        let grant = self.current().await?.by_token(token).cloned();
        grant.map(Login).ok_or_else(|| Parting::BadToken.because("wrong token: it opens no seat"))
    }

    pub async fn by_key(&self, name: &str, key: &PublicKey) -> Option<Login> {
        self.current().await.ok()?.by_key(name, key).cloned().map(Login)
    }

    pub async fn join(&self, login: &Login, cancel_on_disconnect: bool) -> Result<Link, Goodbye> {
        let _lock = self.0.lock.lock().await;
        if !login.is_in(&self.0.roster.borrow()) {
            return Err(login.revoked());
        }
        self.0.seating.plan(&login.0).map_err(|why| Parting::Refused.because(why))?;
        let join = Join { seats: vec![login.name()], cancel_on_disconnect };
        self.0.floor.join(join).await.map_err(|error| match error {
            FloorError::Stopped => Parting::Unavailable.because(error),
            _ => Parting::Refused.because(error),
        })
    }

    /// Waits until the seat is removed, or given a new token.
    pub async fn revoked(&self, login: &Login) -> Goodbye {
        // The sender lives as long as `self`.
        let _ = self.0.roster.subscribe().wait_for(|roster| !login.is_in(roster)).await;
        login.revoked()
    }

    /// Rereads the roster, and updates the floor's seats to match.
    async fn current(&self) -> Result<Arc<Roster>, Goodbye> {
        // In a task of its own, so that a login that times out cannot leave a change half made.
        let shared = Arc::clone(&self.0);
        let roster = tokio::spawn(async move { shared.refresh().await }).await.ok().flatten();
        roster.ok_or_else(|| Parting::Unavailable.because("the seats cannot be read"))
    }
}

impl AuthState {
    async fn refresh(&self) -> Option<Arc<Roster>> {
        let mut last_fault = self.lock.lock().await;
        let store = self.store.clone();
        let new = match tokio::task::spawn_blocking(move || store.read()).await.ok()? {
            Ok(roster) => Arc::new(roster),
            Err(fault) => {
                let fault = fault.to_string();
                if last_fault.as_ref() != Some(&fault) {
                    error!("nobody can log in: {fault}");
                }
                *last_fault = Some(fault);
                return None;
            }
        };
        if last_fault.take().is_some() {
            info!("the seats can be read again");
        }
        let old = Arc::clone(&self.roster.borrow());
        if old != new {
            self.roster.send_replace(Arc::clone(&new));
            self.update_floor(&old, &new).await;
        }
        Some(new)
    }

    async fn update_floor(&self, old: &Roster, new: &Roster) {
        for removed in old.grants().iter().filter(|grant| !new.grants().contains(grant)) {
            match self.floor.revoke(removed.name).await {
                Ok(()) => info!(seat = %removed.name, "revoked"),
                Err(why) => warn!(seat = %removed.name, "not revoked: {why}"),
            }
        }
        let mut newcomers = Vec::new();
        for added in new.grants().iter().filter(|grant| !old.grants().contains(grant)) {
            match self.admit(added).await {
                Ok(()) => info!(seat = %added.name, role = %added.role, "admitted"),
                Err(why) => warn!(seat = %added.name, "not admitted: {why}"),
            }
            newcomers.push(added.name);
        }
        for ((_, before), (symbol, dmm)) in
            self.seating.assign_symbols(old).zip(self.seating.assign_symbols(new))
        {
            // A seat with a new token was revoked first, and lost its symbols.
            if let Some(dmm) = dmm.filter(|name| dmm != before || newcomers.contains(name))
                && let Err(why) = self.floor.assign(symbol, dmm).await
            {
                warn!(seat = %dmm, %symbol, "not assigned: {why}");
            }
        }
    }

    async fn admit(&self, grant: &SeatGrant) -> Result<(), String> {
        self.floor.admit(self.seating.plan(grant)?).await.map_err(|error| error.to_string())
    }
}
