//! The table of rejections, row by row, and what an accepted order does first.

use floorpost::internals::market::OrderType::*;
use floorpost::internals::market::{
    Direction, Phase, Price, Pricing, Qty, Reject, Role, Session, Status, Words,
};

use super::Verdict;
use super::book::{Book, Order, Part};
use super::pricing::guard;

pub fn unless(fault: bool, reason: Reject) -> Verdict {
    if fault { Err(reason) } else { Ok(()) }
}

impl Book {
    pub fn admit(&self, order: &Order) -> Verdict {
        let (terms, lot) = (order.terms, self.listing.lot);
        let (most, size) = match order.has(Words::AUCTION_ONLY) {
            true => (25_000_000, Reject::AuctionSize),
            false => (5_000_000, Reject::Size),
        };
        unless(terms.qty.is_zero() || terms.qty > Qty::new(most), size)?;
        match terms.price.map(Price::micros) {
            Some(999_999_990_001..) => return Err(Reject::TooHigh),
            Some(micros @ ..1_000_000) => unless(micros % 100 != 0 || micros == 0, Reject::Tick)?,
            Some(micros) if order.has(Words::RPI) => unless(micros % 1_000 != 0, Reject::RpiTick)?,
            Some(micros) => unless(micros % 10_000 != 0, Reject::Tick)?,
            None => {}
        }

        let (dmm, broker) = (order.seat.role == Role::Dmm, order.seat.role == Role::Broker);
        let assigned = self.listing.dmm == Some(order.seat.id);
        let unpriced = terms.price.is_none() && matches!(order.kind, OnOpen | OnClose | ClosingD);
        unless(dmm && unpriced, Reject::MarketSeat)?;
        let is_d = matches!(order.kind, D | DMid | ClosingD);
        unless(order.kind == Cco && !(dmm && assigned), Reject::CcoSeat)?;
        unless(is_d && !broker, Reject::DSeat)?;
        unless(order.kind == Market && dmm, Reject::MarketSeat)?;
        unless(order.kind == LastPeg && dmm, Reject::LastPegSeat)?;
        unless(matches!(order.kind, Peg | DarkPeg) && !broker, Reject::BrokersOnly)?;
        unless(matches!(order.kind, Retail | OnOpen | OnClose) && dmm, Reject::NotForDmm)?;
        unless(dmm && !assigned, Reject::NotAssigned)?;
        unless(order.kind == Limit && order.has(Words::YIELD) && !broker, Reject::BrokersOnly)?;
        unless(
            self.listing.utp && matches!(order.kind, Rpi | OnOpen | OnClose),
            Reject::ListedOnly,
        )?;
        unless(self.listing.utp && order.kind == ClosingD, Reject::DListedOnly)?;
        unless(order.kind == LastPeg && terms.side != Direction::Buy, Reject::LastPegSide)?;
        let (odd_lot, ioc) = (terms.qty < lot, order.has(Words::IOC));
        unless(order.kind == Cco && odd_lot, Reject::CcoOddLot)?;
        unless(order.kind == Cco && ioc, Reject::CcoNotDay)?;
        unless(is_d && odd_lot, Reject::DOddLot)?;
        unless(is_d && ioc, Reject::DNotDay)?;
        unless(order.kind == Peg && odd_lot, Reject::PegOddLot)?;

        let combining = match order.kind {
            Cco => Reject::CcoModifier,
            _ if is_d => Reject::DModifier,
            Market => Reject::MarketModifier,
            LastPeg => Reject::LastPegModifier,
            _ => Reject::Combination,
        };
        unless(!is_in_table(order), combining)?;
        let strong_stp = order.has(Words::STPD | Words::STPC);
        unless(strong_stp && is_d, Reject::DStp)?;
        unless(strong_stp && order.seat.phase == Phase::One, Reject::PhaseOneStp)?;
        unless(terms.mts.is_some_and(|mts| mts < lot || mts > terms.qty), Reject::Mts)?;
        let bad_show = |show: Qty| show.is_zero() || !show.is_multiple_of(lot) || show >= terms.qty;
        unless(terms.show.is_some_and(bad_show), Reject::Show)?;
        unless(order.kind == LastPeg && self.last.is_none(), Reject::NoLastSale)?;
        unless(order.kind == Rpi && terms.price < Some(Price::ONE_DOLLAR), Reject::RpiPrice)?;

        self.admit_now(order)?;
        if self.trades_at_once(order) {
            self.admit_at_quotes(order)?;
        }
        unless(order.kind == OnOpen && self.is_trading(), Reject::AlreadyOpen)
    }

    fn admit_now(&self, order: &Order) -> Verdict {
        unless(self.session == Session::Closed || self.status == Status::Closed, Reject::Closed)?;
        let immediate = order.has(Words::IOC | Words::RETAIL);
        let continuous =
            immediate || matches!(order.kind, Hidden | DarkPeg | Mpl | LastPeg | Rpi | Cco);
        match (self.listing.utp, self.status) {
            (false, Status::Halted) => unless(continuous, Reject::Halted),
            (true, Status::Halted) => Err(Reject::UtpHalted),
            (false, status) => unless(continuous && status == Status::Unopened, Reject::NotYetOpen),
            (true, _) if self.session == Session::Core => Ok(()),
            (true, _) => unless(
                matches!(order.kind, DarkPeg | Market) || immediate && self.session == Session::Pre,
                Reject::NotYetOpen,
            ),
        }
    }

    fn admit_at_quotes(&self, order: &Order) -> Verdict {
        let (side, quotes) = (order.side, self.quotes());
        match (order.terms.price, quotes.nbbo[side.contra()]) {
            (None, None) => return Err(Reject::NoContraQuote),
            (Some(price), Some(contra)) => {
                unless(side.reaches(price, guard(contra, side)), Reject::PriceGuard)?
            }
            _ => {}
        }
        let (pegged, no_peg) = (matches!(order.kind, Peg | DarkPeg), self.peg(side).is_none());
        unless(pegged && no_peg, Reject::NoPeg)?;
        unless(matches!(order.kind, D | DMid) && no_peg, Reject::DNoPeg)?;
        unless(pegged && quotes.pbbo.is_locked_or_crossed(), Reject::PegLocked)?;
        unless(order.kind == DMid && quotes.pbbo.midpoint().is_none(), Reject::DNoMidpoint)
    }

    pub fn trades_at_once(&self, order: &Order) -> bool {
        let core_only = order.kind.is_pegged() || order.kind == LastPeg;
        self.is_trading()
            && !order.kind.is_auction_only()
            && (self.session == Session::Core || !core_only)
    }

    pub fn enter(&mut self, mut order: Order) {
        order.age = self.tick();
        self.orders.insert(order.id, order.clone());
        if self.trades_at_once(&order) {
            return self.arrive(order.id, order.terms.qty);
        }
        let why = match order.kind {
            OnOpen | OnClose | ClosingD => Pricing::AwaitsAuction,
            Peg | DarkPeg | D | DMid | LastPeg => Pricing::AwaitsCore,
            _ => Pricing::Queued,
        };
        let part = Part { queued: true, ..self.new_part(&order, order.terms.qty, false) };
        self.place(part, (None, None, why));
    }
}

/// Whether the order carries only what its type may.
fn is_in_table(order: &Order) -> bool {
    let may_carry: &[&str] = match order.kind {
        Limit => &["nr", "show", "yield"],
        Ioc if order.terms.mts.is_some() => &["mts", "each"],
        Ioc | Alo => &["iso"],
        Mpl if order.terms.mts.is_some() => &["ioc", "mts", "each"],
        Mpl => &["ioc"],
        Peg => &["show"],
        D | DMid => &["nr", "show"],
        Cco => &["partial"],
        Market | OnOpen | OnClose => &["mkt"],
        _ => &[],
    };
    let terms = order.terms;
    let mut carried = (terms.words - order.kind.words() - Words::ANY_STP).names().chain(
        [
            ("show", terms.show.is_some()),
            ("mts", terms.mts.is_some()),
            ("mkt", terms.price.is_none()),
        ]
        .into_iter()
        .filter_map(|(word, given)| given.then_some(word.into())),
    );
    carried.all(|word| may_carry.contains(&word.as_str()))
        && (terms.words & Words::ANY_STP).iter().count() <= 1
}
