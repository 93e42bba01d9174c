//! An auditor that holds every command's events to what the rules promise.
//!
//! It shares no code with the engine. It keeps its own ledger of orders, quotes and bands from the
//! commands and events, and judges each trade against that. A second engine, used only through its
//! public face, shows that the same commands give the same events and says how orders rest.
//!
//! Another test binary takes it with `#[path = "../audit/mod.rs"] mod audit;`.

/// Fails the audit with a message unless a condition holds.
macro_rules! ensure {
    ($holds:expr, $($message:tt)+) => {
        if !$holds {
            return Err(format!($($message)+));
        }
    };
}

mod ledger;
mod trades;

use std::collections::HashMap;

use floorpost::internals::engine::Engine;
use floorpost::internals::market::{
    AllocationRule, AutoAuction, Command, Event, OrderId, Qty, Seat, SeatId, Side, Status, SymbolId,
};

use ledger::{Ledger, Order};

type Audit = Result<(), String>;

#[derive(Default)]
pub struct Auditor {
    second: Engine,
    echo: Vec<Event>,
    seats: HashMap<SeatId, Seat>,
    by_time: bool,
    ledgers: Vec<Ledger>,
    /// The orders that this command's events have named.
    touched: Vec<(SymbolId, OrderId)>,
}

impl Auditor {
    /// Takes every command from the first, each with the events that it gave.
    pub fn check(&mut self, command: &Command, events: &[Event]) -> Audit {
        self.echo.clear();
        self.second.apply(command, &mut self.echo);
        self.judge(command, events)?;
        ensure!(self.echo == events, "the same commands gave other events: {:?}", self.echo);
        Ok(())
    }

    fn judge(&mut self, command: &Command, events: &[Event]) -> Audit {
        if events.iter().any(|event| matches!(event, Event::Rejected { .. })) {
            ensure!(events.len() == 1, "a rejected command had an effect: {events:?}");
            return Ok(());
        }
        self.note(command);
        if let Command::AutoAuction { terms, .. } = *command {
            within_auction_limits(terms, events)?;
        }
        for event in events {
            self.follow(event).map_err(|fault| format!("{fault}\nat {event:?}"))?;
        }
        self.touched.sort_unstable();
        self.touched.dedup();
        for &(symbol, id) in &self.touched {
            self.ledgers[symbol.index()].reconcile(id, self.second.order(id))?;
        }
        self.touched.dedup_by_key(|&mut (symbol, _)| symbol);
        for (symbol, _) in self.touched.drain(..) {
            self.ledgers[symbol.index()].at_rest()?;
        }
        Ok(())
    }

    fn ledger(&mut self, symbol: SymbolId) -> &mut Ledger {
        if self.ledgers.len() <= symbol.index() {
            self.ledgers.resize_with(symbol.index() + 1, Ledger::default);
        }
        &mut self.ledgers[symbol.index()]
    }

    fn touch(&mut self, symbol: SymbolId, id: OrderId) -> &mut Ledger {
        self.touched.push((symbol, id));
        self.ledger(symbol)
    }

    fn note(&mut self, command: &Command) {
        match *command {
            Command::Rules(editions) => self.by_time = editions.allocation == AllocationRule::Time,
            Command::Seat(ref seat) => drop(self.seats.insert(seat.id, Seat::clone(seat))),
            Command::List(ref listing) => {
                let status = self.second.conditions(listing.id).map(|now| now.status);
                let ledger = self.ledger(listing.id);
                (ledger.works_out_bands, ledger.dmm) = (listing.tier.is_some(), listing.dmm);
                (ledger.lot, ledger.trading) = (listing.lot, status == Some(Status::Open));
            }
            Command::Away { symbol, venue, quote, manual } => {
                self.ledger(symbol).away.insert(venue, (quote, manual));
            }
            Command::Assign { symbol, dmm } => self.ledger(symbol).dmm = Some(dmm),
            Command::NextDay => {
                self.ledgers.iter_mut().for_each(|it| (it.bands, it.away) = Default::default());
            }
            Command::Bands { symbol, bands } => self.ledger(symbol).bands = Some(bands),
            Command::ShortSalePeriod { symbol, on } => self.ledger(symbol).price_test = on,
            _ => {}
        }
    }

    fn follow(&mut self, event: &Event) -> Audit {
        match *event {
            Event::Accepted { symbol, id, seat, terms } => {
                let order = Order::new(terms, &self.seats[&seat], self.by_time);
                return self.touch(symbol, id).accept(id, order);
            }
            Event::CrossAccepted { symbol, id, qty, price, .. } => {
                self.ledger(symbol).crosses.insert(id, (qty, price));
            }
            Event::CrossAlert { symbol, id, .. } => return self.ledger(symbol).alert(id),
            Event::Replaced { symbol, order, price, kept_place } => {
                return self.touch(symbol, order.id).replace(order, price, kept_place);
            }
            Event::Priced { symbol, order, qty, working, display, .. } => {
                return self.touch(symbol, order.id).price(order, qty, working, display);
            }
            Event::Cancelled { symbol, order, qty, .. } => {
                return self.touch(symbol, order.id).cancel(order, qty);
            }
            Event::Sweep { symbol, order, qty, .. } => {
                self.ledger(symbol).begin_sweep(order.id, qty)
            }
            Event::Trade(trade) => {
                self.touched.extend(Side::BOTH.map(|side| (trade.symbol, trade.party(side).id)));
                return self.ledger(trade.symbol).trade(&trade);
            }
            Event::Routed { symbol, order, qty, price, venue, .. } => {
                return self.touch(symbol, order.id).route(order, qty, price, venue);
            }
            Event::Auctioned { symbol, price, qty, .. } => {
                self.ledger(symbol).auction = price.map(|price| (price, qty));
            }
            Event::Status { symbol, status } => self.ledger(symbol).set_status(status),
            Event::Bands { symbol, bands } => self.ledger(symbol).bands = Some(bands),
            Event::ShortSalePeriod { symbol, on } => self.ledger(symbol).price_test = on,
            _ => {}
        }
        Ok(())
    }
}

/// An automatic auction gives the DMM no more than its limit, and keeps near a recorded print.
fn within_auction_limits(terms: AutoAuction, events: &[Event]) -> Audit {
    let trades = || {
        events.iter().filter_map(|event| if let Event::Trade(it) = event { Some(it) } else { None })
    };
    for side in Side::BOTH {
        let taken: Qty =
            trades().filter(|it| it.party(side).id == OrderId::PRINCIPAL).map(|it| it.qty).sum();
        ensure!(taken <= terms.most[side], "the DMM was given {taken} shares to {side}");
    }
    for (trade, print) in trades().filter(|it| it.taker.is_none()).zip(terms.print) {
        let distance = (trade.price.micros() - print.micros()).abs();
        ensure!(distance <= (print.micros() / 10).max(150_000), "an auction is outside its collar");
    }
    Ok(())
}
