//! What follows every command: refills, repricing, and the sweeps of parts that moved.

use floorpost::internals::market::{Cancel, OrderType, Price, Qty};

use super::book::{Book, Order, Part};
use super::sweep::Sweep;
use crate::outcome::Prices;

impl Book {
    pub fn settle(&mut self) {
        while self.is_trading() {
            while self.refill() {}
            while self.reprice() {}
            if !(self.sweep_a_moved_part() || self.unlock_an_alo() || self.trigger_discretion()) {
                return;
            }
        }
    }

    fn refill(&mut self) -> bool {
        let reserves = self.parts_where(|part, order| {
            part.reserve && self.open_shares(order.id) - part.qty < self.listing.lot
        });
        let Some(reserve) = reserves.iter().min_by_key(|part| self.orders[&part.order].age) else {
            return false;
        };
        let _ = self.follow_quotes(reserve.order);
        let (order, quotes) = (self.orders[&reserve.order].clone(), self.quotes());
        let mut qty = order.terms.show.map_or(reserve.qty, |show| show.min(reserve.qty));
        self.take(reserve.born, qty);
        let (side, cap) = (order.side, self.cap(&order, &quotes));
        let marketable =
            self.away_price(side.contra(), false).is_some_and(|a| side.reaches(cap, a));
        let mut killed = None;
        if marketable && order.routes() && order.kind == OrderType::Limit {
            let sweep = self.sweep(Sweep { routes: true, ..Sweep::new(&order, qty, cap, quotes) });
            (qty, killed) = (sweep.left, sweep.killed);
        }
        if !qty.is_zero() {
            let part = self.new_part(&order, qty, false);
            self.rest(part, false);
            // It is no moved part, but it must not come to rest on an order that it could take.
            let Part { working, display, .. } = *self.part_mut(part.born);
            let reaches = |ours: Option<Price>, theirs: Option<Price>| {
                ours.zip(theirs).is_some_and(|(ours, theirs)| side.reaches(ours, theirs))
            };
            let locks = self.parts.iter().any(|it| it.side != side && reaches(display, it.display));
            self.part_mut(part.born).moved = locks || !reaches(reserve.working, working);
        }
        if let Some(why) = killed {
            self.cancel(order.id, why);
        }
        true
    }

    /// One pass over every part. Says whether anything changed.
    fn reprice(&mut self) -> bool {
        let mut changed = false;
        for class in [(false, false), (true, false), (false, true)] {
            let parts = self.parts_where(|_, order| {
                self.trades_at_once(order)
                    && (order.kind.is_pegged(), order.kind == OrderType::Mpl) == class
            });
            // Every peg notes the quote as the pass begins, and is moved or cancelled in its turn.
            for part in &parts {
                let _ = self.follow_quotes(part.order);
            }
            for Part { born, order, .. } in parts {
                let Some(part) = self.part(born) else { continue };
                match self.follow_quotes(order).and_then(|()| self.prices(&part, false)) {
                    Err(why) => self.cancel(order, why),
                    // One that keeps its prices, or goes on waiting, has not moved.
                    Ok((working, display, why))
                        if (working, display) == (part.working, part.display) =>
                    {
                        self.part_mut(born).pricing = why;
                        continue;
                    }
                    Ok(prices) if part.queued => self.unqueue(part, prices),
                    Ok(prices) => self.place(Part { moved: true, ..part }, prices),
                }
                changed = true;
            }
        }
        changed
    }

    /// A queued order is whole, so a Reserve Order divides only now.
    fn unqueue(&mut self, part: Part, prices: Prices) {
        let order = self.orders[&part.order].clone();
        let whole = self.open_shares(order.id) == part.qty && !part.reserve;
        let shown = order.terms.show.filter(|_| whole).map_or(part.qty, |show| show.min(part.qty));
        self.place(Part { moved: true, queued: false, qty: shown, ..part }, prices);
        if shown < part.qty {
            let reserve = Part { moved: true, ..self.new_part(&order, part.qty - shown, true) };
            self.place(
                reserve,
                self.prices(&reserve, false).expect("a reserve always has a price"),
            );
        }
    }

    /// Buys first, then best price, then oldest.
    pub fn in_turn(&self, test: impl Fn(&Part, &Order) -> bool) -> Vec<Part> {
        let mut parts = self.parts_where(test);
        parts.sort_by_key(|it| (it.side, it.working.map(|at| -at.micros() * it.side.sign())));
        parts
    }

    /// Says whether one of them did anything.
    fn sweep_a_moved_part(&mut self) -> bool {
        let let_go = |order: &Order| order.kind == OrderType::Market && !self.is_held_back(order);
        for part in self.in_turn(|part, order| part.moved || let_go(order)) {
            let (order, before) = (self.orders[&part.order].clone(), self.flows.clone());
            let goes_too =
                |other: &Part| (other.order, other.working) == (part.order, part.working);
            let (together, quotes) =
                (self.parts_where(|it, _| goes_too(it)), self.quotes_of(|it| !goes_too(it)));
            let qty = together.iter().map(|it| it.qty).sum();
            let market = order.kind == OrderType::Market;
            let to = if market { self.market_reach(&order, &quotes) } else { part.working };
            if let Some(to) = to {
                self.sweep_resting(
                    together.clone(),
                    Sweep { routes: market, ..Sweep::new(&order, qty, to, quotes) },
                );
            }
            if market && !self.is_held_back(&order) {
                self.cancel(order.id, Cancel::MarketRemainder);
            }
            for part in self
                .parts
                .iter_mut()
                .filter(|it| together.iter().any(|swept| swept.born == it.born))
            {
                (part.moved, part.stirred) = (false, true);
            }
            if self.flows != before {
                return true;
            }
        }
        false
    }

    /// An ALO that has moved and taken what it crossed may now lock what it could not take.
    fn unlock_an_alo(&mut self) -> bool {
        let locking = self.in_turn(|part, order| {
            let locks = |shown| self.would_lock(part.side, shown, None);
            order.kind == OrderType::Alo && part.stirred && part.display.is_some_and(locks)
        });
        let Some(&part) = locking.first() else { return false };
        match self.prices(&Part { display: None, ..part }, false) {
            Ok(prices) => self.place(Part { moved: true, ..part }, prices),
            Err(why) => self.cancel(part.order, why),
        }
        true
    }

    fn trigger_discretion(&mut self) -> bool {
        if !self.orders.values().any(|order| order.kind.has_discretion()) {
            return false;
        }
        let (quotes, before) = (self.quotes(), self.flows.clone());
        self.in_turn(|_, _| true).into_iter().any(|part| {
            if let Some(to) = part.working {
                let sweep = Sweep::new(&self.orders[&part.order], part.qty, to, quotes);
                self.sweep_resting(vec![part], Sweep { discretion_only: true, ..sweep });
            }
            self.flows != before
        })
    }

    fn sweep_resting(&mut self, parts: Vec<Part>, start: Sweep) {
        let (part, sweep) = (parts[0], self.sweep(start.clone()));
        self.shrink_among(parts, start.left - sweep.left);
        if let Some(why) = sweep.killed.filter(|_| sweep.left > Qty::ZERO) {
            self.cancel(part.order, why);
        }
        self.cancel_if_below_minimum(part.order);
    }
}
