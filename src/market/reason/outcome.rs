//! Why an accepted order traded, rests where it does, was passed over or was cancelled.

use crate::market::{OrderType, Placing, Words};

reasons! {
    /// How shares were allocated: the steps of a sweep in their order, then auctions and crosses.
    Step {
        Market "7.37(b)(1)(A)" "Market Orders go first, by time",
        Setter "7.37(b)(1)(B)" "Setter Priority, for having set the best price",
        Displayed "7.37(b)(1)(C)" "displayed orders share on parity",
        Undisplayed "7.37(b)(1)(D)" "undisplayed orders share on parity, after displayed ones",
        Rpi "7.44" "RPIs share a Retail Order on parity",
        MplMinimum "7.37(b)(1)(E)" "MPL Orders with a minimum go by smallest minimum, then time",
        Discretion "7.37(b)(1)(F)" "D Orders use their discretion, on parity by broker",
        Yielding "7.37(b)(1)(G)" "displayed Yielding Orders go by time, after the others",
        YieldingUndisplayed "7.37(b)(1)(H)" "undisplayed Yielding interest goes by time, after the others",
        Cco "7.37(b)(1)(I)" "CCOs go by time, as the last resort",
        Opening "7.35" "the opening auction",
        Reopening "7.35" "the reopening auction",
        Closing "7.35" "the closing auction",
        Cross "76.10" "a Floor cross",
    }
}

impl Step {
    /// Its letter in Rule 7.37(b)(1), if it has one.
    pub const fn letter(self) -> Option<char> {
        Some(match self {
            Step::Market => 'A',
            Step::Setter => 'B',
            Step::Displayed => 'C',
            Step::Undisplayed | Step::Rpi => 'D',
            Step::MplMinimum => 'E',
            Step::Discretion => 'F',
            Step::Yielding => 'G',
            Step::YieldingUndisplayed => 'H',
            Step::Cco => 'I',
            Step::Opening | Step::Reopening | Step::Closing | Step::Cross | Step::Newer => {
                return None;
            }
        })
    }

    /// Whether it is allocated on a wheel.
    pub const fn is_parity(self) -> bool {
        matches!(self, Step::Displayed | Step::Undisplayed | Step::Rpi | Step::Discretion)
    }
}

reasons! {
    /// Why a part has the prices that it has.
    Pricing {
        Limit "7.36(a)(3)" "at its limit",
        Slid "7.31(e)(1)" "working at the away quote and shown a tick behind, so as not to lock it",
        StandsGround "7.36(b)(4)" "standing its ground where it was shown",
        AwayQuote "7.31(d)(2)(A)" "held to the away quote",
        ReserveAtAwayQuote "7.31(d)(1)" "reserve held to the away quote",
        AloSteppedBack "7.31(e)(2)(B)" "a tick back, so as not to lock a displayed order",
        PriceBand "7.11(a)(5)" "held to the Price Band",
        PermittedPrice "7.16(f)(5)" "held to the Permitted Price, a tick above the national best bid",
        ShortShown "7.16(f)(6)" "a short sale that was already shown keeps its price",
        Peg "7.31(h)" "pegged to the protected quote",
        DPeg "7.31(d)(4)" "pegged to the protected quote",
        LastSale "7.31(i)(4)" "pegged to the last sale",
        Midpoint "7.31(d)(3)" "at the midpoint",
        NoMidpoint "7.31(d)(3)" "waiting for a midpoint that it may trade at",
        LockedMarket "7.31(h)" "waiting while the market is locked or crossed",
        Queued "7.34" "queued until trading begins",
        AwaitsCore "7.34(c)(1)" "waiting for continuous trading in the core session",
        AwaitsAuction "7.35" "waiting for its auction",

        CcoLimit "7.31(d)(5)(B)" "at its limit",
        AloSlid "7.31(e)(2)(B)" "working at the away quote and shown a tick behind, so as not to lock it",
        RefillSlid "7.31(d)(1)(F)" "working at the away quote and shown a tick behind, so as not to lock it",
        IsoAloSteppedBack "7.31(e)(3)(D)(ii)" "a tick back, so as not to lock a displayed order",
        PegStandsGround "7.31(h)(2)(B)" "standing its ground where it was shown",
        NationalQuote "7.31(a)(1)" "held to the national quote",
    }
}

impl Pricing {
    /// The same reason under the paragraph that gives it to this type of order, on this occasion. A part
    /// keeps the general reason, and events and stories cite the particular one.
    #[inline]
    pub fn cited(self, kind: OrderType, words: Words, placing: Placing) -> Pricing {
        match (self, kind, placing) {
            (Pricing::Limit, OrderType::Cco, _) => Pricing::CcoLimit,
            (Pricing::Slid, _, Placing::Refilled) => Pricing::RefillSlid,
            (Pricing::Slid, OrderType::Alo, _) => Pricing::AloSlid,
            (Pricing::AloSteppedBack, _, Placing::Arrived) if words.contains(Words::ISO) => {
                Pricing::IsoAloSteppedBack
            }
            (Pricing::StandsGround, ..) if kind.is_pegged() => Pricing::PegStandsGround,
            (Pricing::AwayQuote, OrderType::Market, _) => Pricing::NationalQuote,
            _ => self,
        }
    }
}

reasons! {
    /// Why shares went to another market.
    Routing {
        BetterQuote "7.37(c)" "no order here was as good as the away quote",
        Resumption "7.36(b)(4)" "it would lock or cross an away quote when trading resumes",
    }
}

reasons! {
    /// Why a resting order did not trade in its turn, or traded ahead of it.
    Remark {
        TwinLeftOut "7.31(i)(2)(E)" "a D Order uses no discretion against its own firm's order, and is not cancelled",
        CcoWentAhead "7.31(d)(5)(C)(1)" "it trades ahead of an older CCO that is too small and not marked partial",
    }
}

reasons! {
    /// Why a CCO cannot trade, or did not trade with a sweep that reached its price.
    CcoMiss {
        LockedMarket "7.31(d)(5)(B)(2)" "the market is locked or crossed",
        AtProtectedQuote "7.31(d)(5)(B)(1)" "it is priced at or through the protected quote on the other side",
        AtNationalQuote "7.31(d)(5)(B)(1)" "it is priced at or through the national quote on the other side",
        AtPriceBand "7.31(d)(5)(B)(1)" "it is priced at or through the Price Band",
        ContraOrder "7.31(d)(5)(B)(1)" "an order on the other side rests at or through its price",
        ShortAtBid "7.16(f)(5)(E)" "it is a short sale at or below the national best bid",
        UnseenOrder "7.31(d)(5)(B)(1)" "another seat's undisplayed order rests at or through its price",
        NotTrading "7.31(d)(5)" "the symbol is not trading",
        TooSmall "7.31(d)(5)(A)" "the order was larger, and the CCO is not marked partial",
        BelowMinimum "7.31(d)(5)(C)(2)" "it is smaller than the order's minimum trade size",
        NothingLeft "7.31(d)(5)(A)" "interest ahead of it filled the order",
    }
}

reasons! {
    /// Why shares were cancelled.
    Cancel {
        Requested "7.31" "cancelled by its seat",
        Ioc "7.31(b)(2)" "an immediate-or-cancel order does not rest",
        MinimumNotMet "7.31(i)(3)" "its minimum trade size was not available",
        BelowMinimum "7.31(i)(3)" "what is left is below its minimum trade size",
        MarketRemainder "7.31(a)(1)" "nothing more can trade inside the Market Order's collar",
        NoContraQuote "7.31(a)(1)" "there is no national quote on the other side",
        AloLocks "7.31(e)(2)(B)" "the ALO Order would lock a displayed order",
        IsoAloLocks "7.31(e)(3)(D)" "the Day ISO ALO Order would lock a displayed order",
        NoPeg "7.31(h)" "there is no protected quote to peg to",
        DNoPeg "7.31(d)(4)" "there is no protected quote to peg to",
        DLocked "7.31(d)(4)" "the market was locked or crossed after the D Order's sweep",
        StpNewest "7.31(i)(2)(A)" "self-trade prevention cancels the newest order",
        StpOldest "7.31(i)(2)(B)" "self-trade prevention cancels the oldest order",
        StpDecrement "7.31(i)(2)(C)" "self-trade prevention takes the matching shares from both orders",
        StpBoth "7.31(i)(2)(D)" "self-trade prevention cancels both orders",
        Halt "7.18(c)(1)" "a halt cancels this type",
        UtpHalt "7.18(b)" "a halt in a UTP symbol cancels undisplayed orders",
        MarketableAfterHalt "7.36(b)(4)" "it would lock or cross an away quote when trading resumes, and cannot route",
        AuctionRemainder "7.35" "an auction-only order ends with its auction",
        PastAuctionLimits "7.35" "the auction could not fill it inside the collar and the DMM's limit",
        Unassigned "7.31(d)(5)" "a CCO ends when its DMM loses the symbol",
        Expired "7.34" "the trading day has ended",
    }
}
