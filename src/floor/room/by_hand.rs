//! Drives a room by hand, with no runner, as tests and the README's pictures do.

use super::Room;
use crate::feed::Feed;
use crate::floor::audience::LinkId;
use crate::floor::entry::{Entry, Origin};
use crate::floor::error::StartError;
use crate::floor::plan::Plan;
use crate::floor::state::{Keep, Record};
use crate::market::{Command, Event, OrderId, Time};
use crate::protocol::Update;

impl Room {
    /// A new floor that keeps every entry for [`Room::entries`].
    pub fn recorded(plan: Plan, feed: Option<Box<dyn Feed>>) -> Result<Room, StartError> {
        Room::begin(plan, feed, Record { keep: Keep::Everything, ..Record::default() })
    }

    /// Applies a command as if the feed had sent it.
    pub fn inject(&mut self, command: Command) -> Vec<Event> {
        let events = self.state.apply(command, Origin::Feed).to_vec();
        self.run_auctions();
        self.tell();
        events
    }

    pub fn next_order_id(&self) -> OrderId {
        self.state.next_order_id()
    }

    /// Everything that the link has yet to be told.
    pub fn updates(&mut self, link: LinkId) -> Vec<Update> {
        self.publish(usize::MAX);
        self.viewer(link).map(|viewer| viewer.release(u64::MAX)).unwrap_or_default()
    }

    /// Takes the entries made since the last call.
    pub fn entries(&mut self) -> impl Iterator<Item = Entry> + use<> {
        let pending = std::mem::take(&mut self.floor_mut().record.pending);
        pending.entries.into_iter().map(|(_, _, entry)| entry)
    }

    /// Runs to a time of this day, whatever the pace. Past the day's end, it stops at the next
    /// day's midnight.
    pub fn run_until(&mut self, time: Time) {
        if !self.is_frozen() {
            self.run_toward(time, usize::MAX);
        }
    }
}
