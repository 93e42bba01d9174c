//! A workstation's connection to a floor: a pair of bounded channels, whatever lies between.

use std::sync::{Arc, OnceLock};

use tokio::sync::mpsc;

use super::{Request, Update};

const REQUESTS: usize = 256;
/// Kept short, so that a slow reader is noticed and gets the latest state instead of a backlog.
const BATCHES: usize = 16;

/// The workstation's end. Dropping `requests` leaves the floor.
#[derive(Debug)]
pub struct Link {
    pub requests: mpsc::Sender<Request>,
    pub updates: Updates,
}

/// The end that a floor holds, or a network client on its behalf. Dropping it ends the link.
#[derive(Debug)]
pub struct FarEnd {
    pub requests: mpsc::Receiver<Request>,
    pub updates: mpsc::Sender<LinkEvent>,
    /// Why the link ended. Set it before dropping `updates`; it arrives even if that is full.
    pub ending: Arc<OnceLock<String>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LinkEvent {
    /// In order, and with none missing since the last snapshot.
    Updates(Vec<Update>),
    State(LinkState),
}

/// A link begins live.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum LinkState {
    #[default]
    Live,
    /// The floor is out of reach, for this reason. A new snapshot follows the return to `Live`.
    Stale(String),
    /// It will not come back, for this reason.
    Ended(String),
}

impl Link {
    pub fn pair() -> (Link, FarEnd) {
        let (requests, incoming) = mpsc::channel(REQUESTS);
        let (updates, events) = mpsc::channel(BATCHES);
        let ending = Arc::new(OnceLock::new());
        let link = Link { requests, updates: Updates { events, ending: Arc::clone(&ending) } };
        (link, FarEnd { requests: incoming, updates, ending })
    }
}

#[derive(Debug)]
pub struct Updates {
    events: mpsc::Receiver<LinkEvent>,
    ending: Arc<OnceLock<String>>,
}

impl Updates {
    /// Waits for the next event, and is safe to cancel. Once ended it says so on every call.
    pub async fn recv(&mut self) -> LinkEvent {
        let event = self.events.recv().await;
        event.unwrap_or_else(|| self.ended())
    }

    /// The next event, if it is there already.
    pub fn ready(&mut self) -> Option<LinkEvent> {
        self.events.try_recv().ok()
    }

    fn ended(&self) -> LinkEvent {
        let why = self.ending.get().map_or("the floor has stopped", String::as_str);
        LinkEvent::State(LinkState::Ended(why.into()))
    }
}
