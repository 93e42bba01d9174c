//! The table of rejections, row by row, and what an accepted order does first.

use floorpost::internals::market::OrderType::*;
use floorpost::internals::market::{Direction, Phase, Price, Qty, Role, Session, Status, Words};

use super::Verdict;
use super::book::{Book, Order, Part};
use super::pricing::guard;

pub fn unless(fault: bool, rule: &'static str) -> Verdict {
    if fault { Err(rule) } else { Ok(()) }
}

impl Book {
    pub fn admit(&self, order: &Order) -> Verdict {
        let (terms, lot) = (order.terms, self.listing.lot);
        let most = if order.has(Words::AUCTION_ONLY) { 25_000_000 } else { 5_000_000 };
        unless(terms.qty.is_zero() || terms.qty > Qty::new(most), "7.5")?;
        let on_tick = |price: Price| match price.micros() {
            ..1_000_000 => price.micros() % 100 == 0 && price > Price::ZERO,
            micros => micros % if order.has(Words::RPI) { 1_000 } else { 10_000 } == 0,
        };
        unless(!terms.price.is_none_or(on_tick), "7.6")?;

        let is_d = order.has(Words::D | Words::DMID);
        let (own, combining) = match order.kind {
            Cco => ("7.31(d)(5)", "7.31(d)(5)(D)"),
            _ if is_d => ("7.31(d)(4)", "7.31(d)(4)(F)"),
            Market => ("7.31(a)(1)", "7.31(a)(1)"),
            LastPeg => ("7.31(i)(4)", "7.31(i)(4)"),
            _ => ("7.31", "7.31"),
        };
        let (dmm, broker) = (order.seat.role == Role::Dmm, order.seat.role == Role::Broker);
        let unpriced = terms.price.is_none() && matches!(order.kind, OnOpen | OnClose | ClosingD);
        unless(dmm && unpriced, "7.31(a)(1)")?;
        let seat_fits = match order.kind {
            Cco => dmm,
            Peg | DarkPeg | D | DMid | ClosingD => broker,
            Market | LastPeg | Retail | OnOpen | OnClose => !dmm,
            Limit => broker || !order.has(Words::YIELD),
            _ => true,
        };
        unless(!seat_fits || dmm && self.listing.dmm != Some(order.seat.id), own)?;
        unless(self.listing.utp && (order.kind == Rpi || order.kind.is_auction_only()), own)?;
        unless(order.kind == LastPeg && terms.side != Direction::Buy, own)?;
        let whole_day_lots = is_d || matches!(order.kind, Cco | Peg);
        unless(whole_day_lots && (terms.qty < lot || order.has(Words::IOC)), own)?;

        let strong_stp = order.has(Words::STPD | Words::STPC);
        unless(!is_in_table(order) || is_d && strong_stp, combining)?;
        unless(strong_stp && order.seat.phase == Phase::One, "7.31(i)(2)(F)")?;
        unless(terms.mts.is_some_and(|mts| mts < lot || mts > terms.qty), "7.31(i)(3)")?;
        let bad_show = |show: Qty| show.is_zero() || !show.is_multiple_of(lot) || show >= terms.qty;
        unless(terms.show.is_some_and(bad_show), "7.31(d)(1)")?;
        unless(order.kind == LastPeg && self.last.is_none(), "7.31(i)(4)")?;
        unless(order.kind == Rpi && terms.price < Some(Price::ONE_DOLLAR), "7.44")?;

        self.admit_now(order)?;
        if self.trades_at_once(order) {
            self.admit_at_quotes(order, combining)?;
        }
        unless(order.kind == OnOpen && self.is_trading(), "7.35")
    }

    fn admit_now(&self, order: &Order) -> Verdict {
        unless(self.session == Session::Closed || self.status == Status::Closed, "7.34")?;
        let immediate = order.has(Words::IOC | Words::RETAIL);
        let continuous =
            immediate || matches!(order.kind, Hidden | DarkPeg | Mpl | LastPeg | Rpi | Cco);
        match (self.listing.utp, self.status) {
            (false, Status::Halted) => unless(continuous, "7.18(c)(5)"),
            (true, Status::Halted) => Err("7.18(b)"),
            (false, status) => unless(continuous && status == Status::Unopened, "7.34(c)(1)"),
            (true, _) if self.session == Session::Core => Ok(()),
            (true, _) => unless(
                matches!(order.kind, DarkPeg | Market) || immediate && self.session == Session::Pre,
                "7.34(c)(1)",
            ),
        }
    }

    fn admit_at_quotes(&self, order: &Order, pegging: &'static str) -> Verdict {
        let (side, quotes) = (order.side, self.quotes());
        match (order.terms.price, quotes.nbbo[side.contra()]) {
            (None, None) => return Err("7.31(a)(1)"),
            (Some(price), Some(contra)) => {
                unless(side.reaches(price, guard(contra, side)), "7.31(a)(2)(B)")?;
            }
            _ => {}
        }
        let locked = quotes.pbbo.is_locked_or_crossed();
        unless(order.kind.is_pegged() && self.peg(side).is_none(), pegging)?;
        unless(matches!(order.kind, Peg | DarkPeg) && locked, pegging)?;
        unless(order.kind == DMid && quotes.pbbo.midpoint().is_none(), pegging)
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
        let part = Part { queued: true, ..self.new_part(&order, order.terms.qty, false) };
        self.place(part, (None, None));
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
