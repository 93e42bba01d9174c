//! Moving about: between views, panes and symbols, along lists and up and down the ladder.

use crate::desk::state::{Move, Pane, RowKey, View, cycle};
use crate::desk::{Desk, pane, screen};
use crate::market::{Price, Side, Ticker};

impl Desk {
    /// The view's panes that can take the focus, in Tab's order.
    pub(in crate::desk) fn panes(&self) -> Vec<Pane> {
        self.ctx().map(|ctx| screen::panes(ctx, self.view)).unwrap_or_default()
    }

    pub(super) fn show_view(&mut self, view: View) {
        if view.is_desk() && view != self.desk {
            // With one desk in sight at a time, the symbol comes along if the other desk lists it.
            let symbol = self.post().symbol.filter(|_| !self.shows_both_desks());
            self.desk = view;
            if let Some(symbol) = symbol.filter(|&symbol| self.lists(view, symbol)) {
                self.post().show(symbol);
            }
        }
        self.view = view;
    }

    fn lists(&self, desk: View, ticker: Ticker) -> bool {
        self.context_at(desk).is_some_and(|ctx| ctx.symbols().any(|s| s.ticker() == ticker))
    }

    /// Goes to the other desk if only that one lists the symbol.
    pub(super) fn go_to_symbol(&mut self, symbol: Ticker) {
        let listing = View::DESKS.into_iter().find(|&desk| self.lists(desk, symbol));
        if let Some(desk) = listing.filter(|_| !self.lists(self.desk, symbol)) {
            self.desk = desk;
            self.view = if self.view.is_desk() { desk } else { self.view };
        }
        self.post().show(symbol);
    }

    pub(super) fn turn_pane(&mut self, forward: bool) {
        let pane = cycle(&self.panes(), self.pane(), forward);
        self.focus[self.view as usize] = pane;
        if pane.is_log() {
            self.post().select(pane, None);
        } else if matches!(pane, Pane::Orders | Pane::Customers) {
            self.select_some_row(pane);
        }
    }

    /// Selects a list's first row, unless one is selected already.
    pub(super) fn select_some_row(&mut self, pane: Pane) {
        if self.ctx().is_some_and(|ctx| pane::selected_row(ctx, pane).is_none()) {
            self.go(pane, Move::Top);
        }
    }

    fn keys(&self, pane: Pane) -> Vec<RowKey> {
        self.ctx().and_then(|ctx| pane::list(ctx, pane)).map(|l| l.keys()).unwrap_or_default()
    }

    pub(super) fn turn_symbol(&mut self, forward: bool) {
        let pane = if self.view == View::Day { Pane::Accounts } else { Pane::Symbols };
        if let Some(selected) = self.post().selected(pane) {
            self.select(pane, cycle(&self.keys(pane), selected, forward));
        }
    }

    pub(super) fn go(&mut self, pane: Pane, by: Move) {
        match pane {
            Pane::Ladder => self.climb(by),
            Pane::Drill => {
                let top = &self.post().cursor(pane).top;
                top.set(by.from(top.get(), usize::MAX / 2));
            }
            _ => {
                let (keys, selected) = (self.keys(pane), self.post().selected(pane));
                let at = keys.iter().position(|&key| Some(key) == selected);
                let last = keys.len().saturating_sub(1);
                let to = match (at.or(pane.is_log().then_some(0)), by) {
                    // From a row that has gone, the first step lands on what now has its place.
                    (None, Move::By(_)) if selected.is_some() => {
                        self.post().cursor(pane).row.get().min(last)
                    }
                    (None, Move::By(_)) => 0,
                    (at, _) => by.from(at.unwrap_or(0), last),
                };
                self.post().cursor(pane).row.set(to);
                match keys.get(to) {
                    Some(_) if to == 0 && pane.is_log() => self.post().select(pane, None),
                    Some(&key) => self.select(pane, key),
                    None => {}
                }
            }
        }
    }

    pub(super) fn select(&mut self, pane: Pane, key: RowKey) {
        let customer = match (key, &self.mirror) {
            (RowKey::Customer(id), Some(mirror)) => mirror.customers.get(&id),
            _ => None,
        };
        if let Some((symbol, side)) = customer.map(|order| (order.symbol, order.side.side())) {
            self.post().show(symbol);
            self.post().side = side;
        }
        self.post().select(pane, Some(key));
    }

    fn climb(&mut self, by: Move) {
        let Some(ctx) = self.ctx() else { return };
        let Some(price) = pane::moved_price(ctx, by) else { return };
        let nbbo = ctx.symbol().and_then(|s| s.conditions()).map(|c| c.nbbo).unwrap_or_default();
        // At or behind a side's best price, the selection is on that side.
        let behind = |&side: &Side| nbbo[side].is_some_and(|best| side.reaches(best, price));
        let side = [ctx.post.side, ctx.post.side.contra()].into_iter().find(behind);
        self.pin(price, side.unwrap_or(ctx.post.side));
    }

    /// Selects a price, and with it the seat's newest order there or else no order at all.
    pub(super) fn pin(&mut self, price: Price, side: Side) {
        let order = self.ctx().and_then(|ctx| {
            let orders = ctx.symbol()?.orders.iter().filter(|order| {
                ctx.shows(order.seat)
                    && order.parts.iter().any(|part| pane::rung_of(order, part) == Some(price))
            });
            orders.max_by_key(|order| (!order.auto, order.id))
        });
        let key = order.map(|order| RowKey::Order(order.id));
        let post = self.post();
        (post.pinned, post.side) = (Some(price), side);
        post.select(Pane::Orders, key);
    }

    pub(super) fn take_side(&mut self, side: Side) {
        self.post().side = side;
    }

    /// Undoes the nearest thing: a filter, then a place in a log, then a chosen price.
    pub(super) fn back(&mut self) {
        let pane = self.filtered_pane();
        self.notices.dismiss();
        let post = self.post();
        let cursor = post.cursor_mut(pane);
        if !cursor.filter.is_empty() {
            cursor.filter.clear();
        } else if pane.is_log() && cursor.key.is_some() {
            cursor.key = None;
        } else {
            post.follow();
            if self.view.is_desk() {
                self.focus[self.view as usize] = Pane::Ladder;
            }
        }
    }
}
