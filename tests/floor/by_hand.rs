//! Drives a linked floor with no runner. Other test programs, a benchmark and an example share this.
#![allow(dead_code, reason = "each program uses its own part")]

use floorpost::internals::feed::Feed;
use floorpost::internals::floor::entry::{Entry, Origin};
use floorpost::internals::floor::{FloorError, Keep, Plan, Sequence};
use floorpost::internals::market::{Command, Event, OrderId, Time};
use floorpost::internals::protocol::Update;
use floorpost::internals::runtime::linked::LinkedFloor;
use floorpost::internals::runtime::links::LinkId;

pub trait ByHand: Sized {
    /// A new floor that keeps every entry for [`ByHand::entries`].
    fn recorded(plan: Plan, feed: Option<Box<dyn Feed>>) -> Result<Self, FloorError>;
    /// Applies a command as if the feed had sent it.
    fn inject(&mut self, command: Command) -> Vec<Event>;
    fn next_order_id(&self) -> OrderId;
    /// Everything that the link has yet to be told.
    fn updates(&mut self, link: LinkId) -> Vec<Update>;
    /// Takes the entries made since the last call.
    fn entries(&mut self) -> std::vec::IntoIter<Entry>;
    fn run_until(&mut self, time: Time);
}

impl ByHand for LinkedFloor {
    fn recorded(plan: Plan, feed: Option<Box<dyn Feed>>) -> Result<Self, FloorError> {
        LinkedFloor::begin(plan, feed, Sequence { keep: Keep::Everything, ..Sequence::default() })
    }

    fn inject(&mut self, command: Command) -> Vec<Event> {
        self.edit(|floor| floor.state.apply(command, Origin::Feed).to_vec())
    }

    fn next_order_id(&self) -> OrderId {
        self.floor().state.next_order_id()
    }

    fn updates(&mut self, link: LinkId) -> Vec<Update> {
        self.publish(usize::MAX);
        self.links.subscribers.get_mut(&link).map(|it| it.release(u64::MAX)).unwrap_or_default()
    }

    fn entries(&mut self) -> std::vec::IntoIter<Entry> {
        let pending = std::mem::take(&mut self.state_mut().sequence.pending);
        Vec::from_iter(pending.entries.into_iter().map(|(_, _, entry)| entry)).into_iter()
    }

    fn run_until(&mut self, time: Time) {
        self.run_toward(time, usize::MAX);
    }
}
