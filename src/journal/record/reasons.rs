//! The stored names of reasons.

use crate::market;
use crate::protocol;

records! {
    enum Step for market::Step {
        Market, Setter, Displayed, Undisplayed, Rpi, MplMinimum, Discretion, Yielding,
        YieldingUndisplayed, Cco, Opening, Reopening, Closing, Cross, Newer,
    }

    enum Pricing for market::Pricing {
        Limit, Slid, StandsGround, AwayQuote, ReserveAtAwayQuote, AloSteppedBack, PriceBand,
        PermittedPrice, ShortShown, Peg, DPeg, LastSale, Midpoint, NoMidpoint, LockedMarket, Queued,
        AwaitsCore, AwaitsAuction, CcoLimit, AloSlid, RefillSlid, IsoAloSteppedBack,
        PegStandsGround, NationalQuote, Newer,
    }

    enum Routing for market::Routing { BetterQuote, Resumption, Newer }
    enum Remark for market::Remark { TwinLeftOut, CcoWentAhead, Newer }

    #[derive(PartialEq, Eq, PartialOrd, Ord)]
    enum CcoMiss for market::CcoMiss {
        LockedMarket, AtProtectedQuote, AtNationalQuote, AtPriceBand, ContraOrder, ShortAtBid,
        UnseenOrder, NotTrading, TooSmall, BelowMinimum, NothingLeft, Newer,
    }

    enum Cancel for market::Cancel {
        Requested, Ioc, MinimumNotMet, BelowMinimum, MarketRemainder, NoContraQuote, AloLocks,
        IsoAloLocks, NoPeg, DNoPeg, DLocked, StpNewest, StpOldest, StpDecrement, StpBoth, Halt,
        UtpHalt, MarketableAfterHalt, AuctionRemainder, Expired, PastAuctionLimits, Unassigned,
        Newer,
    }

    enum Reject for market::Reject {
        IdUsed, Size, AuctionSize, Tick, RpiTick, NoSuchSeat, NoSuchSymbol, SymbolExists, NotTrader,
        NotAssigned, BrokersOnly, NotForDmm, ListedOnly, PegOddLot, Combination, CcoSeat, CcoOddLot,
        CcoNotDay, CcoModifier, DSeat, DOddLot, DNotDay, DListedOnly, DModifier, DStp, DNoPeg,
        DNoMidpoint, MarketSeat, MarketModifier, NoContraQuote, LastPegSeat, LastPegSide,
        LastPegModifier, NoLastSale, PhaseOneStp, Mts, Show, RpiPrice, Closed, Halted, UtpHalted,
        NotYetOpen, PriceGuard, NoPeg, PegLocked, NoSuchOrder, BadBands, NotHalted, NotTheDmm,
        AlreadyOpen, AlreadyClosed, BeforeCore, PauseRunning, OnCloseCutoff, OnCloseFrozen,
        ClosingDCutoff, CrossSeat, CrossSize, CrossFixed, NoSuchCross, CrossPending, TooHigh,
        LatePause, AuctionPrice, AuctionHeld, Newer,
    }

    enum Refusal for protocol::Refusal {
        Malformed, TooFast, NotYourSeat, NotAdmin, RefUsed, NoRef, NeverArrived, OrderSizeLimit,
        OrderValueLimit, PositionLimit, OpenOrderLimit, NoValue, NoSuchParent, ParentTerms,
        ParentSize, ParentLimit, BeforeClose, NotTrading, NoHalt, NoAuction, NoStory, BadSpeed,
        DaysOver, NoSuchDrill, NoDrill, InDrill, DrillOver, NoExport, ExportPrivate, ExportBusy,
        EntryStopped, UnfilledOrderLimit, NoSuchDay, NoBacktest, TimePast,
    }

    #[serde(untagged)]
    enum Cause for protocol::Cause { Rule(reject: Reject), Floor(refusal: Refusal) }
}

/// The only reason that version 2 knew.
impl Default for Routing {
    fn default() -> Routing {
        Routing::BetterQuote
    }
}
