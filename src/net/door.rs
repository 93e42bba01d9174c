//! The way in to a shared floor, by websocket or SSH, kept in step with the roster of seats.

use std::sync::Arc;
use std::time::Duration;

use russh::keys::PublicKey;
use tokio::sync::{Mutex, watch};
use tracing::{error, info, warn};

use super::Seating;
use super::seats::{Holder, Roster, SeatStore, Token};
use crate::floor::{FloorError, Join};
use crate::market::Role;
use crate::protocol::wire::{Goodbye, Parting};
use crate::protocol::{Link, SeatName};
use crate::runtime::FloorHandle;

/// How long a removed seat may stay connected.
const POLL: Duration = Duration::from_millis(200);

#[derive(Clone)]
pub struct Door(Arc<Shared>);

struct Shared {
    floor: FloorHandle,
    store: SeatStore,
    seating: Seating,
    roster: watch::Sender<Arc<Roster>>,
    /// Held while the floor's seats change and while a seat enters, so that none slips in as it is
    /// revoked. It keeps the last fault in reading the roster, which is logged only once.
    turn: Mutex<Option<String>>,
}

/// Proof of a credential for a seat.
#[derive(Clone, Debug)]
pub struct Pass(Holder);

impl Pass {
    pub const fn name(&self) -> SeatName {
        self.0.name
    }

    pub const fn role(&self) -> Role {
        self.0.role
    }

    fn is_in(&self, roster: &Roster) -> bool {
        roster.holders().contains(&self.0)
    }

    fn revoked(&self) -> Goodbye {
        Parting::Revoked.because(format!("seat {} has been revoked", self.name()))
    }
}

impl Door {
    /// `roster` is the one that the floor was started with.
    pub fn new(floor: FloorHandle, store: SeatStore, seating: Seating, roster: Roster) -> Door {
        let roster = watch::Sender::new(Arc::new(roster));
        Door(Arc::new(Shared { floor, store, seating, roster, turn: Mutex::default() }))
    }

    /// Follows `floorpost seat add` and `remove`, until it is dropped.
    pub async fn keep(&self) -> std::convert::Infallible {
        loop {
            tokio::time::sleep(POLL).await;
            // A fault has been logged, and those who are in stay in.
            let _ = self.current().await;
        }
    }

    pub async fn by_token(&self, token: &Token) -> Result<Pass, Goodbye> {
        let holder = self.current().await?.by_token(token).cloned();
        holder.map(Pass).ok_or_else(|| Parting::BadToken.because("wrong token: it opens no seat"))
    }

    pub async fn by_key(&self, name: &str, key: &PublicKey) -> Option<Pass> {
        self.current().await.ok()?.by_key(name, key).cloned().map(Pass)
    }

    pub async fn enter(&self, pass: &Pass, cancel_on_disconnect: bool) -> Result<Link, Goodbye> {
        let _turn = self.0.turn.lock().await;
        if !pass.is_in(&self.0.roster.borrow()) {
            return Err(pass.revoked());
        }
        self.0.seating.plan(&pass.0).map_err(|why| Parting::Refused.because(why))?;
        let join = Join { seats: vec![pass.name()], cancel_on_disconnect };
        self.0.floor.join(join).await.map_err(|error| match error {
            FloorError::Stopped => Parting::Unavailable.because(error),
            _ => Parting::Refused.because(error),
        })
    }

    /// Waits until the seat is removed, or given a new token.
    pub async fn revoked(&self, pass: &Pass) -> Goodbye {
        // The sender lives as long as `self`.
        let _ = self.0.roster.subscribe().wait_for(|roster| !pass.is_in(roster)).await;
        pass.revoked()
    }

    /// Reads the roster afresh, and brings the floor into line with it.
    async fn current(&self) -> Result<Arc<Roster>, Goodbye> {
        // In a task of its own, so that a login that times out cannot leave a change half made.
        let shared = Arc::clone(&self.0);
        let roster = tokio::spawn(async move { shared.refresh().await }).await;
        roster
            .ok()
            .flatten()
            .ok_or_else(|| Parting::Unavailable.because("the seats cannot be read"))
    }
}

impl Shared {
    async fn refresh(&self) -> Option<Arc<Roster>> {
        let mut last_fault = self.turn.lock().await;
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
            self.reseat(&old, &new).await;
        }
        Some(new)
    }

    async fn reseat(&self, old: &Roster, new: &Roster) {
        for gone in old.holders().iter().filter(|holder| !new.holders().contains(holder)) {
            match self.floor.revoke(gone.name).await {
                Ok(()) => info!(seat = %gone.name, "revoked"),
                Err(why) => warn!(seat = %gone.name, "not revoked: {why}"),
            }
        }
        let mut newcomers = Vec::new();
        for come in new.holders().iter().filter(|holder| !old.holders().contains(holder)) {
            match self.admit(come).await {
                Ok(()) => info!(seat = %come.name, role = %come.role, "admitted"),
                Err(why) => warn!(seat = %come.name, "not admitted: {why}"),
            }
            newcomers.push(come.name);
        }
        for ((_, before), (symbol, dmm)) in self.seating.deal(old).zip(self.seating.deal(new)) {
            // A seat with a new token was revoked first, and lost its symbols.
            if let Some(dmm) = dmm.filter(|name| dmm != before || newcomers.contains(name))
                && let Err(why) = self.floor.assign(symbol, dmm).await
            {
                warn!(seat = %dmm, %symbol, "not assigned: {why}");
            }
        }
    }

    async fn admit(&self, holder: &Holder) -> Result<(), String> {
        self.floor.admit(self.seating.plan(holder)?).await.map_err(|error| error.to_string())
    }
}
