//! The one entry check, shared by the engine, the tickets and the command line.
//!
//! Faults are tested in a fixed order and the first one wins: size and tick, seat, combination,
//! values, the symbol's state, then the quotes.

use super::order_type::{AllowedSeats, EarlySession, SecondSize, SweepLimit};
use super::{
    ClosingBell, Conditions, Direction, Excess, Money, NewQty, OrderType, Phase, Price, Qty,
    Reject, Role, Session, Side, Status, Terms, Time, Touch, Words,
};

/// Who is entering an order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Trader {
    pub role: Role,
    pub phase: Phase,
    /// Whether this seat is the symbol's DMM.
    pub assigned: bool,
}

/// What the check needs to know of a symbol. The engine answers from its book, on demand; a
/// workstation answers from [`Conditions`] and the floor's clock.
pub trait MarketState {
    fn is_utp(&self) -> bool;
    fn lot(&self) -> Qty;
    fn session(&self) -> Session;
    fn status(&self) -> Status;
    /// The time, if the clock runs, and when the core session ends.
    fn clock(&self) -> Option<(Time, ClosingBell)>;
    fn last_sale(&self) -> Option<Price>;
    fn national_best(&self, side: Side) -> Option<Price>;
    fn peg(&self, side: Side) -> Option<Price>;
    fn pbbo(&self) -> Touch;
    fn cutoff_imbalance(&self) -> Option<Excess>;
}

impl MarketState for (&Conditions, Option<(Time, ClosingBell)>) {
    fn is_utp(&self) -> bool {
        self.0.utp
    }
    fn lot(&self) -> Qty {
        self.0.lot
    }
    fn session(&self) -> Session {
        self.0.session
    }
    fn status(&self) -> Status {
        self.0.status
    }
    fn clock(&self) -> Option<(Time, ClosingBell)> {
        self.1
    }
    fn last_sale(&self) -> Option<Price> {
        self.0.last
    }
    fn national_best(&self, side: Side) -> Option<Price> {
        self.0.nbbo[side]
    }
    fn peg(&self, side: Side) -> Option<Price> {
        self.0.peg[side]
    }
    fn pbbo(&self) -> Touch {
        self.0.pbbo
    }
    fn cutoff_imbalance(&self) -> Option<Excess> {
        self.0.cutoff_imbalance
    }
}

fn require(holds: bool, fault: Reject) -> Result<(), Reject> {
    if holds { Ok(()) } else { Err(fault) }
}

/// Judges a new order, and names its type if it is good.
#[inline(always)]
pub fn check(
    terms: &Terms,
    trader: Trader,
    market: &impl MarketState,
) -> Result<OrderType, Reject> {
    match terms {
        // The same checks, compiled once more for the commonest order so that most fall away.
        Terms { price: Some(_), words, show: None, mts: None, .. } if words.is_empty() => check_as(
            OrderType::Limit,
            &Terms { words: Words::empty(), show: None, mts: None, ..*terms },
            trader,
            market,
        ),
        _ => check_any(terms, trader, market),
    }
}

#[inline(never)]
fn check_any(
    terms: &Terms,
    trader: Trader,
    market: &impl MarketState,
) -> Result<OrderType, Reject> {
    check_as(terms.order_type(), terms, trader, market)
}

#[inline(always)]
fn check_as(
    order_type: OrderType,
    terms: &Terms,
    trader: Trader,
    market: &impl MarketState,
) -> Result<OrderType, Reject> {
    size_and_tick(terms.qty, terms.price, terms.words)?;
    let is_market = terms.price.is_none() && order_type.is_auction_only();
    require(!(is_market && trader.role == Role::Dmm), Reject::MarketSeat)?;
    may_enter(order_type, trader, market.is_utp())?;
    let plain = matches!(order_type, OrderType::Limit | OrderType::Ioc)
        && terms.words == order_type.words()
        && terms.show.is_none()
        && terms.mts.is_none();
    if !plain {
        fits_type(order_type, terms, trader, market.lot())?;
        combination(order_type, terms)?;
        may_use_stp(order_type, terms.words, trader)?;
        values(order_type, terms, market)?;
    }
    if can_trade_at_once(order_type, order_type.is_immediate(terms.words), market)? {
        against_quotes(order_type, terms, market)?;
    }
    if !plain {
        auction_window(order_type, terms.side(), market)?;
    }
    Ok(order_type)
}

#[inline(always)]
fn size_and_tick(qty: Qty, price: Option<Price>, words: Words) -> Result<(), Reject> {
    let (most, fault) = match words.intersects(Words::AUCTION_ONLY) {
        true => (Qty::MAX_AUCTION_ORDER, Reject::AuctionSize),
        false => (Qty::MAX_ORDER, Reject::Size),
    };
    require(!qty.is_zero() && qty <= most, fault)?;
    match price {
        Some(price) if words.contains(Words::RPI) && price >= Price::ONE_DOLLAR => {
            require(price <= Price::HIGHEST_LIMIT, Reject::TooHigh)?;
            require(price.micros() % 1_000 == 0, Reject::RpiTick)
        }
        Some(price) => on_tick(price),
        None => Ok(()),
    }
}

#[inline]
pub fn on_tick(price: Price) -> Result<(), Reject> {
    require(price <= Price::HIGHEST_LIMIT, Reject::TooHigh)?;
    require(price.is_on_tick(), Reject::Tick)
}

/// Whether this seat may use this type in this symbol at all, which decides what a ticket offers.
#[inline(always)]
pub fn may_enter(order_type: OrderType, trader: Trader, utp: bool) -> Result<(), Reject> {
    let (properties, dmm) = (order_type.properties(), trader.role == Role::Dmm);
    require(trader.role.trades(), Reject::NotTrader)?;
    match properties.seats {
        AllowedSeats::Anyone => {}
        AllowedSeats::Only(role, fault) => {
            require(trader.role == role && (!dmm || trader.assigned), fault)?
        }
        AllowedSeats::NotDmms(fault) => require(!dmm, fault)?,
    }
    require(!dmm || trader.assigned, Reject::NotAssigned)?;
    reject_if(utp, properties.if_utp)
}

/// Applies one of a type's rules, if the type has it.
fn reject_if(breaks_it: bool, rule: Option<Reject>) -> Result<(), Reject> {
    rule.map_or(Ok(()), |fault| require(!breaks_it, fault))
}

/// Whether this seat may put these modifiers on this type, as far as the seat and STP decide it.
pub fn may_carry(order_type: OrderType, words: Words, trader: Trader) -> Result<(), Reject> {
    may_yield(words, trader)?;
    may_use_stp(order_type, words, trader)
}

fn may_yield(words: Words, trader: Trader) -> Result<(), Reject> {
    require(!words.contains(Words::YIELD) || trader.role == Role::Broker, Reject::BrokersOnly)
}

fn may_use_stp(order_type: OrderType, words: Words, trader: Trader) -> Result<(), Reject> {
    if words.intersects(Words::STPD | Words::STPC) {
        require(!order_type.words().intersects(Words::D | Words::DMID), Reject::DStp)?;
        require(trader.phase == Phase::Two, Reject::PhaseOneStp)?;
    }
    Ok(())
}

fn fits_type(order_type: OrderType, terms: &Terms, trader: Trader, lot: Qty) -> Result<(), Reject> {
    let properties = order_type.properties();
    reject_if(terms.qty < lot, properties.if_odd_lot)?;
    reject_if(terms.words.contains(Words::IOC), properties.if_ioc)?;
    require(order_type != OrderType::LastPeg || terms.side == Direction::Buy, Reject::LastPegSide)?;
    may_yield(terms.words & properties.may_carry, trader)
}

fn combination(order_type: OrderType, terms: &Terms) -> Result<(), Reject> {
    let (properties, words) = (order_type.properties(), terms.words);
    let fits = (properties.words | properties.may_carry | Words::ANY_STP).contains(words)
        && (words & Words::ANY_STP).bits().count_ones() <= 1
        && (properties.second_size == SecondSize::Shown || terms.show.is_none())
        && (properties.unpriced || terms.price.is_some())
        && match terms.mts {
            Some(_) => properties.second_size == SecondSize::Minimum && !words.contains(Words::ISO),
            None => !words.contains(Words::EACH),
        };
    require(fits, properties.if_miscombined)
}

fn values(order_type: OrderType, terms: &Terms, market: &impl MarketState) -> Result<(), Reject> {
    let lot = market.lot();
    require(terms.mts.is_none_or(|mts| lot <= mts && mts <= terms.qty), Reject::Mts)?;
    let good_show = |show: Qty| lot <= show && show < terms.qty && show.is_multiple_of(lot);
    require(terms.show.is_none_or(good_show), Reject::Show)?;
    match order_type {
        OrderType::LastPeg => require(market.last_sale().is_some(), Reject::NoLastSale),
        OrderType::Rpi => require(terms.price >= Some(Price::ONE_DOLLAR), Reject::RpiPrice),
        _ => Ok(()),
    }
}

/// Rules 7.18 and 7.34: rejects what the symbol's state does not admit. `false` means that the
/// order is taken but must wait.
#[inline(always)]
fn can_trade_at_once(
    order_type: OrderType,
    immediate: bool,
    market: &impl MarketState,
) -> Result<bool, Reject> {
    let hours = order_type.properties().hours;
    let (status, core) = (market.status(), market.session() == Session::Core);
    if status == Status::Open && core {
        return Ok(!order_type.is_auction_only());
    }
    let over = matches!(status, Status::Closing | Status::Closed);
    require(!over && market.session() != Session::Closed, Reject::Closed)?;
    if !market.is_utp() {
        let fault = if status.is_halted() { Reject::Halted } else { Reject::NotYetOpen };
        return require(hours.queues, fault).map(|()| false);
    }
    require(!status.is_halted(), Reject::UtpHalted)?;
    require(hours.early != EarlySession::Rejected, Reject::NotYetOpen)?;
    require(status == Status::Open || !immediate, Reject::NotYetOpen)?;
    Ok(status == Status::Open && hours.early == EarlySession::Trades)
}

#[inline(always)]
fn against_quotes(
    order_type: OrderType,
    terms: &Terms,
    market: &impl MarketState,
) -> Result<(), Reject> {
    let side = terms.side();
    match (terms.price, market.national_best(side.contra())) {
        (None, None) => return Err(Reject::NoContraQuote),
        (Some(price), Some(contra)) if side.betters(price, contra) => {
            require(side.betters(guard(contra, side), price), Reject::PriceGuard)?;
        }
        _ => {}
    }
    if !order_type.is_pegged() {
        return Ok(());
    }
    let no_peg = if order_type.has_discretion() { Reject::DNoPeg } else { Reject::NoPeg };
    require(market.peg(side).is_some(), no_peg)?;
    match order_type.properties().sweeps_to {
        SweepLimit::Cap => Ok(()),
        SweepLimit::CapOrMidpoint => {
            require(market.pbbo().midpoint().is_some(), Reject::DNoMidpoint)
        }
        _ => require(!market.pbbo().is_locked_or_crossed(), Reject::PegLocked),
    }
}

/// The first price too far from `reference` for an order on `side`: the price guard of Rule
/// 7.31(a)(2)(B), and the collar of a Market Order.
pub fn guard(reference: Price, side: Side) -> Price {
    let percent = match reference {
        _ if reference <= Price::from_cents(25_00) => 10,
        _ if reference <= Price::from_cents(50_00) => 5,
        _ => 3,
    };
    reference.ahead_by(reference.percent(percent).max(Price::from_cents(15)), side)
}

fn is_past(cutoff: fn(ClosingBell) -> Time, market: &impl MarketState) -> bool {
    market.clock().is_some_and(|(now, bell)| now >= cutoff(bell))
}

/// Rule 7.35.
fn auction_window(
    order_type: OrderType,
    side: Side,
    market: &impl MarketState,
) -> Result<(), Reject> {
    match order_type {
        OrderType::OnOpen => require(market.status() != Status::Open, Reject::AlreadyOpen),
        OrderType::OnClose if is_past(ClosingBell::on_close_cutoff, market) => {
            let excess = market.cutoff_imbalance();
            let offsets = excess
                .is_some_and(|excess| excess.side != side && excess.qty >= market.lot() * 500);
            require(offsets, Reject::OnCloseCutoff)
        }
        OrderType::OnClose => Ok(()),
        _ => may_cancel(order_type, market),
    }
}

/// Whether an open order of this type may still be cancelled or replaced (Rule 7.35).
#[inline]
pub fn may_cancel(order_type: OrderType, market: &impl MarketState) -> Result<(), Reject> {
    match order_type {
        OrderType::OnClose => {
            require(!is_past(ClosingBell::on_close_cutoff, market), Reject::OnCloseFrozen)
        }
        OrderType::ClosingD | OrderType::D | OrderType::DMid if !market.is_utp() => {
            require(!is_past(ClosingBell::d_cutoff, market), Reject::ClosingDCutoff)
        }
        _ => Ok(()),
    }
}

/// What a replace comes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Replacement {
    /// The order has filled its new total already, so what is open is cancelled.
    Cancel,
    /// The order keeps its place with this many shares, and is not checked.
    Reduce(Qty),
    /// The order arrives anew with these terms, if they pass [`check`].
    Reenter(Terms),
}

/// Works out a replace of an order that has `open` shares and has `filled` others.
pub fn replacement(
    terms: &Terms,
    open: Qty,
    filled: Qty,
    qty: Option<NewQty>,
    price: Option<Price>,
) -> Replacement {
    let qty = match qty {
        None => open,
        Some(NewQty::Open(qty)) => qty,
        Some(NewQty::Total(total)) if total <= filled => return Replacement::Cancel,
        Some(NewQty::Total(total)) => total - filled,
    };
    let price = price.or(terms.price);
    match price != terms.price || qty > open || qty.is_zero() {
        true => Replacement::Reenter(Terms { qty, price, ..*terms }),
        false => Replacement::Reduce(qty),
    }
}

/// Judges a proposed Floor cross (Rule 76.10).
pub fn check_cross(
    qty: Qty,
    price: Price,
    trader: Trader,
    market: &impl MarketState,
) -> Result<(), Reject> {
    size_and_tick(qty, Some(price), Words::empty())?;
    can_trade_at_once(OrderType::Ioc, true, market)?;
    require(market.session() == Session::Core, Reject::NotYetOpen)?;
    require(trader.role == Role::Broker, Reject::CrossSeat)?;
    require(
        qty >= Qty::new(10_000) || price * qty >= Money::from_dollars(200_000),
        Reject::CrossSize,
    )
}
