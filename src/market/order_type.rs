//! The one table of order types (Rule 7.31).
//!
//! A row states every property of its type. The entry check, the engine, the tickets and the help all
//! read it, so a new type is a word in [`Words`], a variant and a row.

use std::fmt;

use strum::VariantArray;

use super::{Reject, Role, Step, Words};

/// In the order in which tickets offer them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, VariantArray)]
pub enum OrderType {
    Limit,
    Ioc,
    DayIso,
    Alo,
    Market,
    Hidden,
    Mpl,
    Peg,
    DarkPeg,
    LastPeg,
    D,
    DMid,
    Cco,
    Rpi,
    Retail,
    OnOpen,
    OnClose,
    ClosingD,
}

pub struct TypeProperties {
    pub name: &'static str,
    /// What it is for, in the few words that a ticket has room for.
    pub purpose: &'static str,
    /// The words that name it. A Market Order is named by having no price.
    pub words: Words,
    /// If an order's words name several types, the lowest of these decides which it is.
    precedence: u8,

    /// The other words that it may carry, besides one STP modifier.
    pub may_carry: Words,
    pub second_size: SecondSize,
    /// Whether it may go without a limit.
    pub unpriced: bool,
    pub seats: AllowedSeats,
    /// The rejection if it is entered in a UTP symbol, for under a round lot, or marked `ioc`.
    /// `None` means that the type has no such rule.
    pub if_utp: Option<Reject>,
    pub if_odd_lot: Option<Reject>,
    pub if_ioc: Option<Reject>,
    /// The rejection if it carries what it may not.
    pub if_miscombined: Reject,

    pub hours: Hours,
    pub auctions: AuctionRole,
    pub sweeps_to: SweepLimit,
    pub routes: bool,
    /// Whether what is left after its sweep is cancelled.
    pub immediate: bool,
    pub rests_at: PriceBasis,
    pub displayed: bool,
    /// The step of Rule 7.37(b)(1) for its shares that are not displayed where they work.
    pub undisplayed_step: Step,
    pub discretion: DiscretionRole,
}

/// The size that an order may give besides its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SecondSize {
    Neither,
    /// `show=N`, which makes it a Reserve Order.
    Shown,
    /// `mts=N`, its minimum trade size.
    Minimum,
}

/// Who may enter a type, and the rejection for anyone else.
#[derive(Clone, Copy)]
pub enum AllowedSeats {
    Anyone,
    Only(Role, Reject),
    NotDmms(Reject),
}

/// When a type may be entered, and when it can have a working price (Rules 7.18 and 7.34).
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Hours {
    /// In a listed symbol that is not trading it is queued. If not, it is rejected then, and a halt
    /// cancels it.
    pub queues: bool,
    /// In a UTP symbol before the core session.
    pub early: EarlySession,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EarlySession {
    Trades,
    Waits,
    Rejected,
}

/// The auctions that a type takes part in (Rule 7.35).
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AuctionRole {
    NoAuction,
    /// Every auction, at its limit.
    Every,
    /// The close alone, at the price where it is working.
    CloseAsWorking,
    /// It is auction-only: for an opening or reopening, or for the close.
    OpenOnly,
    CloseOnly,
}

/// How far an order sweeps as it arrives. Its cap is its limit, held to any Price Band or price test.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SweepLimit {
    NoSweep,
    Cap,
    /// It takes only what is priced better than its cap.
    ShortOfCap,
    /// Its collar, or a manual quote if that comes first.
    Collar,
    /// The midpoint, and nothing if that is past its cap.
    Midpoint,
    /// The midpoint or the peg, or its cap if that comes first.
    CapOrMidpoint,
    CapOrPeg,
}

/// What decides a resting order's working price, besides its cap.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PriceBasis {
    /// Nothing does: it works at its limit, always.
    Fixed,
    /// It may not cross the away quote.
    AwayQuote,
    /// The same, and it is cancelled when there is no national quote on the other side.
    NationalQuote,
    /// The same as `AwayQuote`, and it may not lock an order displayed here.
    ContraDisplay,
    LastSale,
    /// The protected quote on its own side.
    Pegged,
    Midpoint,
}

/// What a type has to do with D Orders' discretion (Rule 7.31(d)(4)(C)).
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DiscretionRole {
    /// It has discretion. It triggers that of the other side only as it arrives.
    Uses,
    /// It triggers discretion when it is priced in the range, arriving or resting.
    Triggers,
    TriggersOnArrival,
    TriggersAtRest,
    Ignores,
}

impl OrderType {
    #[rustfmt::skip]
    #[inline(always)]
    pub const fn properties(self) -> &'static TypeProperties {
        use {AllowedSeats::*, AuctionRole::*, DiscretionRole::*, EarlySession::*, SecondSize::*};
        use {PriceBasis as At, Reject as R, SweepLimit as To, Words as W};
        const NOTHING: Words = Words::empty();
        match self {
            OrderType::Limit => const { &TypeProperties {
                name: "Limit", purpose: "shown, and good for the day", words: NOTHING, precedence: 200,
                may_carry: W::NR.union(W::YIELD), second_size: Shown, unpriced: false, seats: Anyone,
                if_utp: None, if_odd_lot: None, if_ioc: None, if_miscombined: R::Combination,
                hours: Hours { queues: true, early: Trades }, auctions: Every,
                sweeps_to: To::Cap, routes: true, immediate: false,
                rests_at: At::AwayQuote, displayed: true, undisplayed_step: Step::Undisplayed, discretion: Triggers,
            } },
            OrderType::Ioc => const { &TypeProperties {
                name: "IOC", purpose: "trades now or is cancelled", words: W::IOC, precedence: 150,
                may_carry: W::ISO.union(W::EACH), second_size: Minimum, unpriced: false, seats: Anyone,
                if_utp: None, if_odd_lot: None, if_ioc: None, if_miscombined: R::Combination,
                hours: Hours { queues: false, early: Trades }, auctions: NoAuction,
                sweeps_to: To::Cap, routes: false, immediate: true,
                rests_at: At::AwayQuote, displayed: false, undisplayed_step: Step::Undisplayed, discretion: Triggers,
            } },
            OrderType::DayIso => const { &TypeProperties {
                name: "Day ISO", purpose: "ignores away quotes on arrival", words: W::ISO, precedence: 170,
                may_carry: NOTHING, second_size: Neither, unpriced: false, seats: Anyone,
                if_utp: None, if_odd_lot: None, if_ioc: None, if_miscombined: R::Combination,
                hours: Hours { queues: true, early: Trades }, auctions: Every,
                sweeps_to: To::Cap, routes: false, immediate: false,
                rests_at: At::AwayQuote, displayed: true, undisplayed_step: Step::Undisplayed, discretion: Triggers,
            } },
            OrderType::Alo => const { &TypeProperties {
                name: "ALO", purpose: "adds liquidity only", words: W::ALO, precedence: 160,
                may_carry: W::ISO, second_size: Neither, unpriced: false, seats: Anyone,
                if_utp: None, if_odd_lot: None, if_ioc: None, if_miscombined: R::Combination,
                hours: Hours { queues: true, early: Trades }, auctions: Every,
                sweeps_to: To::ShortOfCap, routes: false, immediate: false,
                rests_at: At::ContraDisplay, displayed: true, undisplayed_step: Step::Undisplayed, discretion: Ignores,
            } },
            OrderType::Market => const { &TypeProperties {
                name: "Market", purpose: "takes the best prices there are", words: NOTHING, precedence: 70,
                may_carry: NOTHING, second_size: Neither, unpriced: true, seats: NotDmms(R::MarketSeat),
                if_utp: None, if_odd_lot: None, if_ioc: None, if_miscombined: R::MarketModifier,
                hours: Hours { queues: true, early: Rejected }, auctions: Every,
                sweeps_to: To::Collar, routes: true, immediate: false,
                rests_at: At::NationalQuote, displayed: false, undisplayed_step: Step::Market, discretion: TriggersAtRest,
            } },
            OrderType::Hidden => const { &TypeProperties {
                name: "Non-Displayed", purpose: "rests unseen, behind shown orders", words: W::HIDDEN, precedence: 140,
                may_carry: NOTHING, second_size: Neither, unpriced: false, seats: Anyone,
                if_utp: None, if_odd_lot: None, if_ioc: None, if_miscombined: R::Combination,
                hours: Hours { queues: false, early: Trades }, auctions: NoAuction,
                sweeps_to: To::Cap, routes: false, immediate: false,
                rests_at: At::AwayQuote, displayed: false, undisplayed_step: Step::Undisplayed, discretion: Triggers,
            } },
            OrderType::Mpl => const { &TypeProperties {
                name: "MPL", purpose: "rests unseen at the midpoint", words: W::MPL, precedence: 130,
                may_carry: W::IOC.union(W::EACH), second_size: Minimum, unpriced: false, seats: Anyone,
                if_utp: None, if_odd_lot: None, if_ioc: None, if_miscombined: R::Combination,
                hours: Hours { queues: false, early: Trades }, auctions: NoAuction,
                sweeps_to: To::Midpoint, routes: false, immediate: false,
                rests_at: At::Midpoint, displayed: false, undisplayed_step: Step::Undisplayed, discretion: Triggers,
            } },
            OrderType::Peg => const { &TypeProperties {
                name: "Primary Peg", purpose: "follows the best quote on its side", words: W::PEG, precedence: 90,
                may_carry: NOTHING, second_size: Shown, unpriced: false, seats: Only(Role::Broker, R::BrokersOnly),
                if_utp: None, if_odd_lot: Some(R::PegOddLot), if_ioc: None, if_miscombined: R::Combination,
                hours: Hours { queues: true, early: Waits }, auctions: CloseAsWorking,
                sweeps_to: To::CapOrPeg, routes: false, immediate: false,
                rests_at: At::Pegged, displayed: true, undisplayed_step: Step::Undisplayed, discretion: Triggers,
            } },
            OrderType::DarkPeg => const { &TypeProperties {
                name: "Non-Displayed Peg", purpose: "follows the best quote, unseen", words: W::DARKPEG, precedence: 100,
                may_carry: NOTHING, second_size: Neither, unpriced: false, seats: Only(Role::Broker, R::BrokersOnly),
                if_utp: None, if_odd_lot: None, if_ioc: None, if_miscombined: R::Combination,
                hours: Hours { queues: false, early: Rejected }, auctions: NoAuction,
                sweeps_to: To::CapOrPeg, routes: false, immediate: false,
                rests_at: At::Pegged, displayed: false, undisplayed_step: Step::Undisplayed, discretion: Triggers,
            } },
            OrderType::LastPeg => const { &TypeProperties {
                name: "Last Sale Peg", purpose: "buys at up to the last sale", words: W::LASTPEG, precedence: 80,
                may_carry: NOTHING, second_size: Neither, unpriced: false, seats: NotDmms(R::LastPegSeat),
                if_utp: None, if_odd_lot: None, if_ioc: None, if_miscombined: R::LastPegModifier,
                hours: Hours { queues: false, early: Waits }, auctions: CloseAsWorking,
                sweeps_to: To::Cap, routes: false, immediate: false,
                rests_at: At::LastSale, displayed: true, undisplayed_step: Step::Undisplayed, discretion: Triggers,
            } },
            OrderType::D => const { &TypeProperties {
                name: "D Order", purpose: "pegged, with discretion to its limit", words: W::D, precedence: 30,
                may_carry: W::NR, second_size: Shown, unpriced: false, seats: Only(Role::Broker, R::DSeat),
                if_utp: None, if_odd_lot: Some(R::DOddLot), if_ioc: Some(R::DNotDay), if_miscombined: R::DModifier,
                hours: Hours { queues: true, early: Waits }, auctions: CloseAsWorking,
                sweeps_to: To::Cap, routes: true, immediate: false,
                rests_at: At::Pegged, displayed: true, undisplayed_step: Step::Undisplayed, discretion: Uses,
            } },
            OrderType::DMid => const { &TypeProperties {
                name: "Midpoint D Order", purpose: "a D Order that arrives at the midpoint", words: W::DMID, precedence: 40,
                may_carry: W::NR, second_size: Shown, unpriced: false, seats: Only(Role::Broker, R::DSeat),
                if_utp: None, if_odd_lot: Some(R::DOddLot), if_ioc: Some(R::DNotDay), if_miscombined: R::DModifier,
                hours: Hours { queues: true, early: Waits }, auctions: CloseAsWorking,
                sweeps_to: To::CapOrMidpoint, routes: false, immediate: false,
                rests_at: At::Pegged, displayed: true, undisplayed_step: Step::Undisplayed, discretion: Uses,
            } },
            OrderType::Cco => const { &TypeProperties {
                name: "CCO", purpose: "unseen DMM capital, the last resort", words: W::CCO, precedence: 10,
                may_carry: W::PARTIAL, second_size: Neither, unpriced: false, seats: Only(Role::Dmm, R::CcoSeat),
                if_utp: None, if_odd_lot: Some(R::CcoOddLot), if_ioc: Some(R::CcoNotDay), if_miscombined: R::CcoModifier,
                hours: Hours { queues: false, early: Trades }, auctions: NoAuction,
                sweeps_to: To::NoSweep, routes: false, immediate: false,
                rests_at: At::Fixed, displayed: false, undisplayed_step: Step::Cco, discretion: TriggersOnArrival,
            } },
            OrderType::Rpi => const { &TypeProperties {
                name: "RPI", purpose: "betters the quote, for retail only", words: W::RPI, precedence: 110,
                may_carry: NOTHING, second_size: Neither, unpriced: false, seats: Anyone,
                if_utp: Some(R::ListedOnly), if_odd_lot: None, if_ioc: None, if_miscombined: R::Combination,
                hours: Hours { queues: false, early: Trades }, auctions: NoAuction,
                sweeps_to: To::NoSweep, routes: false, immediate: false,
                rests_at: At::Fixed, displayed: false, undisplayed_step: Step::Rpi, discretion: Ignores,
            } },
            OrderType::Retail => const { &TypeProperties {
                name: "Retail", purpose: "an IOC that may also meet RPIs", words: W::RETAIL, precedence: 120,
                may_carry: NOTHING, second_size: Neither, unpriced: false, seats: NotDmms(R::NotForDmm),
                if_utp: None, if_odd_lot: None, if_ioc: None, if_miscombined: R::Combination,
                hours: Hours { queues: false, early: Trades }, auctions: NoAuction,
                sweeps_to: To::Cap, routes: false, immediate: true,
                rests_at: At::AwayQuote, displayed: false, undisplayed_step: Step::Undisplayed, discretion: Triggers,
            } },
            OrderType::OnOpen => const { &TypeProperties {
                name: "On-Open", purpose: "for the opening auction only", words: W::ONOPEN, precedence: 50,
                may_carry: NOTHING, second_size: Neither, unpriced: true, seats: NotDmms(R::NotForDmm),
                if_utp: Some(R::ListedOnly), if_odd_lot: None, if_ioc: None, if_miscombined: R::Combination,
                hours: Hours { queues: true, early: Rejected }, auctions: OpenOnly,
                sweeps_to: To::NoSweep, routes: false, immediate: false,
                rests_at: At::Fixed, displayed: false, undisplayed_step: Step::Undisplayed, discretion: Ignores,
            } },
            OrderType::OnClose => const { &TypeProperties {
                name: "On-Close", purpose: "for the closing auction only", words: W::ONCLOSE, precedence: 60,
                may_carry: NOTHING, second_size: Neither, unpriced: true, seats: NotDmms(R::NotForDmm),
                if_utp: Some(R::ListedOnly), if_odd_lot: None, if_ioc: None, if_miscombined: R::Combination,
                hours: Hours { queues: true, early: Rejected }, auctions: CloseOnly,
                sweeps_to: To::NoSweep, routes: false, immediate: false,
                rests_at: At::Fixed, displayed: false, undisplayed_step: Step::Undisplayed, discretion: Ignores,
            } },
            OrderType::ClosingD => const { &TypeProperties {
                name: "Closing D Order", purpose: "for the close, free until 10 seconds before", words: W::D.union(W::ONCLOSE), precedence: 20,
                may_carry: NOTHING, second_size: Neither, unpriced: false, seats: Only(Role::Broker, R::DSeat),
                if_utp: Some(R::DListedOnly), if_odd_lot: Some(R::DOddLot), if_ioc: Some(R::DNotDay), if_miscombined: R::DModifier,
                hours: Hours { queues: true, early: Rejected }, auctions: CloseOnly,
                sweeps_to: To::NoSweep, routes: false, immediate: false,
                rests_at: At::Fixed, displayed: false, undisplayed_step: Step::Undisplayed, discretion: Ignores,
            } },
        }
    }

    /// The type that an order's words name. `priced` is whether it has a limit.
    pub fn named_by(words: Words, priced: bool) -> OrderType {
        let is_named = |kind: &OrderType| {
            words.contains(kind.words()) && !(priced && *kind == OrderType::Market)
        };
        BY_PRECEDENCE.into_iter().find(is_named).unwrap_or(OrderType::Limit)
    }

    #[inline(always)]
    pub const fn words(self) -> Words {
        self.properties().words
    }

    #[inline(always)]
    pub const fn is_pegged(self) -> bool {
        matches!(self.properties().rests_at, PriceBasis::Pegged)
    }

    #[inline(always)]
    pub const fn has_fixed_price(self) -> bool {
        matches!(self.properties().rests_at, PriceBasis::Fixed)
    }

    /// Whether what an order with these words has left after its sweep is cancelled.
    #[inline(always)]
    pub const fn is_immediate(self, words: Words) -> bool {
        self.properties().immediate || words.contains(Words::IOC)
    }

    /// Whether it has discretion in continuous trading.
    #[inline(always)]
    pub const fn has_discretion(self) -> bool {
        matches!(self.properties().discretion, DiscretionRole::Uses)
    }

    #[inline(always)]
    pub const fn is_auction_only(self) -> bool {
        matches!(self.properties().auctions, AuctionRole::OpenOnly | AuctionRole::CloseOnly)
    }

    #[inline(always)]
    pub const fn is_displayed(self) -> bool {
        self.properties().displayed
    }
}

const BY_PRECEDENCE: [OrderType; OrderType::VARIANTS.len()] = {
    let (mut sorted, mut placed, mut precedence) = ([OrderType::Limit; _], 0, 0);
    while precedence <= u8::MAX as usize {
        let mut at = 0;
        while at < OrderType::VARIANTS.len() {
            if OrderType::VARIANTS[at].properties().precedence as usize == precedence {
                (sorted[placed], placed) = (OrderType::VARIANTS[at], placed + 1);
            }
            at += 1;
        }
        precedence += 1;
    }
    sorted
};

impl fmt::Display for OrderType {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.properties().name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_type_is_named_by_its_own_words() {
        for &kind in OrderType::VARIANTS {
            assert_eq!(OrderType::named_by(kind.words(), kind != OrderType::Market), kind);
        }
    }

    #[test]
    fn every_word_names_a_type_or_may_be_carried_by_one() {
        let used =
            OrderType::VARIANTS.iter().map(|kind| kind.words() | kind.properties().may_carry);
        assert_eq!(Words::from_iter(used) | Words::ANY_STP, Words::all());
    }
}
