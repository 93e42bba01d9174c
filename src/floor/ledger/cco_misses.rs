//! Which of its CCOs' misses a DMM is told of. The rest would reveal another seat's undisplayed order,
//! so they never enter the ledger.

use std::collections::BTreeMap;

use crate::market::{CcoMiss, Event, OrderId, Party, Quote, Terms, Words};

/// The orders that passed CCOs over in one command: each as the command left it, with the shares
/// that it displayed and their prices.
pub struct Sweepers(BTreeMap<OrderId, Option<(Party, Vec<Quote>)>>);

impl Sweepers {
    pub fn of(events: &[Event]) -> Sweepers {
        let by = |event: &Event| match *event {
            Event::PassedOver { by, .. } => Some((by, None)),
            _ => None,
        };
        let mut sweepers = BTreeMap::new();
        sweepers.extend(events.iter().filter_map(by));
        if sweepers.is_empty() {
            return Sweepers(sweepers);
        }
        for event in events {
            for party in event.parties() {
                if let Some(known) = sweepers.get_mut(&party.id) {
                    let (latest, shown) = known.get_or_insert((party, Vec::new()));
                    *latest = party;
                    if let Event::Priced { qty, display: Some(price), .. } = *event {
                        shown.push(Quote { price, qty });
                    }
                }
            }
        }
        Sweepers(sweepers)
    }

    /// Why a CCO with these `terms` was passed over, if its DMM may be told at all.
    pub fn miss(&self, passed_over: &Event, terms: &Terms) -> Option<CcoMiss> {
        let Event::PassedOver { cco, price, by, wanted, reason, .. } = *passed_over else {
            return None;
        };
        // The miss tells the size of the order that swept and how far it reached, so all that rests of
        // it must be displayed that far. A D Order, for one, sweeps to a limit that it never shows.
        let (sweeper, shown) = self.0.get(&by)?.as_ref()?;
        let shown = shown.iter().filter(|part| sweeper.side.side().reaches(part.price, price));
        if sweeper.seat != cco.seat && sweeper.left > shown.map(|part| part.qty).sum() {
            return None;
        }
        match reason {
            // It is told what it would have been told were the unseen order not there, or nothing.
            CcoMiss::UnseenOrder if wanted.is_zero() => Some(CcoMiss::NothingLeft),
            CcoMiss::UnseenOrder => (wanted > cco.left && !terms.words.contains(Words::PARTIAL))
                .then_some(CcoMiss::TooSmall),
            _ => Some(reason),
        }
    }
}
