//! Orders have names in a file and rising numbers in the engine.

use std::collections::HashMap;

use compact_str::{CompactString, format_compact};

use crate::engine::Engine;
use crate::market::{Command, Event, OrderId};

/// The id of the side that a DMM takes in an auction.
const PRINCIPAL: &str = "principal";

#[derive(Clone, Debug, Default)]
pub struct OrderNames {
    numbers: HashMap<CompactString, OrderId>,
    names: HashMap<OrderId, CompactString>,
    /// The order that the last command named. It goes into the maps only if the engine accepts it.
    latest: Option<(OrderId, CompactString)>,
}

impl OrderNames {
    /// `command` with the id of the order named `order`. A new name gets the next free id, so it is
    /// the engine that rejects a name used twice or a cancel of an unknown one.
    pub fn fill_in(
        &mut self,
        command: &Command,
        order: Option<&CompactString>,
        engine: &Engine,
    ) -> Command {
        let mut command = command.clone();
        self.latest = order.map(|name| {
            (self.number(name).unwrap_or_else(|| engine.next_order_id()), name.clone())
        });
        if let Some((number, _)) = self.latest
            && let Command::Order { id, .. }
            | Command::Cross { id, .. }
            | Command::Cancel { id, .. }
            | Command::Revoke { id }
            | Command::Replace { id, .. }
            | Command::Print { id, .. } = &mut command
        {
            *id = number;
        }
        command
    }

    pub fn record_events(&mut self, events: &[Event]) {
        let Some((number, name)) = &self.latest else { return };
        let accepts = |event: &Event| match event {
            Event::Accepted { id, .. } | Event::CrossAccepted { id, .. } => id == number,
            _ => false,
        };
        if events.iter().any(accepts) {
            self.numbers.insert(name.clone(), *number);
            self.names.insert(*number, name.clone());
        }
    }

    pub fn number(&self, name: &str) -> Option<OrderId> {
        if name == PRINCIPAL { Some(OrderId::PRINCIPAL) } else { self.numbers.get(name).copied() }
    }

    /// Its name, or its number if the file did not name it.
    pub fn label(&self, id: OrderId) -> CompactString {
        match id {
            OrderId::PRINCIPAL => PRINCIPAL.into(),
            _ => self.names.get(&id).cloned().unwrap_or_else(|| format_compact!("{id}")),
        }
    }

    /// The name that the last command gave, accepted or not.
    pub fn latest(&self) -> Option<&str> {
        self.latest.as_ref().map(|(_, name)| name.as_str())
    }
}
