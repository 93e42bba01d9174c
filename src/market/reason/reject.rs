//! Why a command is rejected, and which field of a ticket is at fault.

reasons! {
    /// Why a command was rejected.
    Reject {
        IdUsed "7.31" "that id is already used",
        Size "7.5" "the size must be from 1 to 5,000,000 shares",
        AuctionSize "7.5" "the size must be from 1 to 25,000,000 shares",
        Tick "7.6" "the price must be on a tick: $0.01, or $0.0001 under $1.00",
        TooHigh "7.6" "the price may be at most $999,999.99",
        RpiTick "7.6" "an RPI is priced in steps of $0.001",

        NoSuchSeat "7.31" "there is no such seat",
        NoSuchSymbol "7.31" "there is no such symbol",
        SymbolExists "7.31" "that symbol is already on the floor",
        NotTrader "7.31" "this seat does not trade",
        NotAssigned "7.31" "a DMM trades its assigned symbols only",
        BrokersOnly "7.31" "only a Floor broker may enter this type",
        NotForDmm "7.31" "a DMM may not enter this type",
        ListedOnly "7.31" "this type is for listed symbols only",
        PegOddLot "7.31" "a Primary Peg must be a round lot or more",
        Combination "7.31" "these modifiers do not go together",

        CcoSeat "7.31(d)(5)" "only the symbol's DMM may enter a CCO",
        CcoOddLot "7.31(d)(5)" "a CCO must be a round lot or more",
        CcoNotDay "7.31(d)(5)" "a CCO must be a Day order",
        CcoModifier "7.31(d)(5)(D)" "a CCO is a Limit Order with no modifier but STP",

        DSeat "7.31(d)(4)" "only a Floor broker may enter a D Order",
        DOddLot "7.31(d)(4)" "a D Order must be a round lot or more",
        DNotDay "7.31(d)(4)" "a D Order must be a Day order",
        DListedOnly "7.31(d)(4)" "a Closing D Order is for listed symbols only",
        DModifier "7.31(d)(4)(F)" "a D Order needs a limit and does not take that modifier",
        DStp "7.31(d)(4)(F)" "a D Order takes STPN or STPO only",
        DNoPeg "7.31(d)(4)(F)" "there is no protected quote for the D Order to peg to",
        DNoMidpoint "7.31(d)(4)" "a Midpoint D Order needs a midpoint",

        MarketSeat "7.31(a)(1)" "a DMM may not enter a Market Order",
        MarketModifier "7.31(a)(1)" "a Market Order is a Day order with no modifier but STP",
        NoContraQuote "7.31(a)(1)" "there is no national quote on the other side",

        LastPegSeat "7.31(i)(4)" "a DMM may not enter a Last Sale Peg Order",
        LastPegSide "7.31(i)(4)" "a Last Sale Peg Order can only buy",
        LastPegModifier "7.31(i)(4)" "a Last Sale Peg Order takes no modifier but STP",
        NoLastSale "7.31(i)(4)" "there is no last sale to peg to",

        PhaseOneStp "7.31(i)(2)(F)" "a phase I seat cannot use STPD or STPC",
        Mts "7.31(i)(3)" "the minimum must be from a round lot to the order's size",
        Show "7.31(d)(1)" "the shown size must be round lots, and less than the order's size",
        RpiPrice "7.44" "an RPI must be priced at $1.00 or more",

        Closed "7.34" "the market is closed",
        Halted "7.18(c)(5)" "this type is not taken during a halt",
        UtpHalted "7.18(b)" "no orders are taken while the listing market has halted the symbol",
        NotYetOpen "7.34(c)(1)" "this type is not taken before the open",
        PriceGuard "7.31(a)(2)(B)" "the price is too far through the national quote",
        NoPeg "7.31" "there is no protected quote to peg to",
        PegLocked "7.31" "a peg is not taken while the market is locked or crossed",

        NoSuchOrder "7.31" "this seat has no open order with that id",
        BadBands "7.11" "the lower Price Band must be above zero and no higher than the upper",
        NotHalted "7.18(a)" "only a halted UTP symbol resumes on notice",

        NotTheDmm "7.35" "only a listed symbol's DMM runs its auctions",
        AlreadyOpen "7.35" "the symbol is already open",
        AlreadyClosed "7.35" "the symbol's trading day is over",
        BeforeCore "7.35" "there is no auction before the core session",
        PauseRunning "7.35" "the five-minute pause has not ended",
        LatePause "7.35" "a pause in the last ten minutes ends only in the closing auction",
        AuctionPrice "7.35" "the price must be inside the auction collar, or between the reference and the clearing price",
        AuctionHeld "7.35" "the recorded auction has not come yet",
        OnCloseCutoff "7.35" "in the last ten minutes an on-close order must offset an imbalance of 500 round lots",
        OnCloseFrozen "7.35" "in the last ten minutes an on-close order cannot be cancelled or changed",
        ClosingDCutoff "7.35" "in the last ten seconds a D Order cannot be entered, cancelled or changed",

        CrossSeat "76.10" "only a Floor broker may cross",
        CrossSize "76.10" "a cross needs 10,000 shares or $200,000",
        CrossFixed "76.10" "a cross can be cancelled but not replaced",
        NoSuchCross "76.10" "this seat has no cross with that id",
        CrossPending "76.10" "a cross can be printed only during its alert",
    }
}

/// The part of an order that a rejection is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    Side,
    Qty,
    Price,
    Type,
    Show,
    Mts,
    Stp,
}

impl Reject {
    pub const fn field(self) -> Field {
        use Reject::*;
        match self {
            LastPegSide | OnCloseCutoff => Field::Side,
            Size | AuctionSize | PegOddLot | CcoOddLot | DOddLot | CrossSize => Field::Qty,
            Tick | TooHigh | AuctionPrice | RpiTick | RpiPrice | PriceGuard => Field::Price,
            Show => Field::Show,
            Mts => Field::Mts,
            DStp | PhaseOneStp => Field::Stp,
            _ => Field::Type,
        }
    }
}
