//! The stored form of the engine's checkpoint.

use super::Record;
use super::market::Excess;
use super::market::{
    AllocationRule, Bands, Bell, Editions, Imbalance, Listing, Participant, Phase, Quote, Seat,
    Session, Status, Terms,
};
use super::reasons::Pricing;
use super::values::{BySide, Money, OrderId, Price, Qty, SeatId, Stamp, SymbolId, Time, Venue};
use crate::engine::checkpoint;
use crate::market;

records! {
    struct Engine for checkpoint::EngineCheckpoint {
        editions: Editions, schedule: Schedule, next_id: OrderId, stamp: Stamp,
        identities: Vec<(Phase, String)>, seats: Vec<Seat>, books: Vec<Book>,
    }

    struct Schedule for checkpoint::Schedule {
        session: Session, clock: Option<Time>, alarms: Vec<(Time, SymbolId)>,
        #[serde(default)] bell: Bell,
    }

    struct Book for checkpoint::SavedBook {
        listing: Listing, day: Day, away: Vec<VenueQuote>, held_peg: BySide<Option<Price>>,
        crosses: Vec<Cross>, orders: Vec<Order>, parts: Vec<Part>,
        #[serde(default)] spent: BySide<Option<Price>>,
    }

    struct Day for checkpoint::SymbolDay {
        status: Status, since: Option<Time>, has_opened: bool, last_sale: Option<Price>,
        official_close: Option<Price>, short_sale_days: u8, bands: Option<Bands>,
        reference: BandReference, limit_state: Option<Time>, resume_notice: bool,
        band_since_halt: bool, imbalance: Option<Imbalance>, imbalance_due: Option<Time>,
        own_last_sale: Option<Price>,
        #[serde(default)] cutoff_imbalance: CutoffImbalance,
        #[serde(default)] auction_is_held: bool,
    }

    struct BandReference for checkpoint::BandReference {
        price: Option<Price>, seconds: Vec<(Time, Money, u64)>, sum: Money, sales: u64,
        since: Option<Time>,
    }
    unstored { next_review }

    struct VenueQuote for checkpoint::VenueQuote {
        venue: Venue, quote: BySide<Option<Quote>>, manual: bool,
    }

    struct Cross for market::CrossView {
        id: OrderId, seat: SeatId, qty: Qty, price: Price, alerted: bool, until: Option<Time>,
    }

    struct Owner for checkpoint::Owner {
        seat: SeatId, participant: Participant, identity: u32,
        #[serde(default, skip_serializing_if = "AllocationRule::is_parity")] allocation: AllocationRule,
    }

    struct Order for checkpoint::SavedOrder {
        id: OrderId, owner: Owner, terms: Terms,
        /// Since version 3.
        #[serde(default)] filled: Qty,
        #[serde(skip_serializing_if = "Option::is_none")] collar: Option<Price>,
        arrived: Stamp,
    }

    struct Part for checkpoint::SavedPart {
        order: OrderId, nth: usize, qty: Qty, working: Option<Price>, display: Option<Price>,
        pricing: Pricing, shows: bool, setter: bool, stamp: Stamp,
    }
}

/// JSON cannot tell a null within a null, so it is a list: empty until the cut-off.
#[derive(Default, serde::Serialize, serde::Deserialize)]
pub struct CutoffImbalance(Vec<Option<Excess>>);

convert! {
    CutoffImbalance [Option<Option<market::Excess>>]:
        |fixed| CutoffImbalance(fixed.iter().map(Record::of).collect()),
        |it| it.0.into_iter().next().map(Record::restore);
}
