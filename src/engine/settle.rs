//! After every command the book settles: reserves refill, parts move, and those that moved sweep.
//!
//! Each step can give the others more to do, so they repeat until none changes anything. For example,
//! the away offer is 10.05, and we have a hidden sell at 10.06. A non-routable buy with a limit of 10.07
//! works at 10.05, since it may not trade through the away offer. Then that offer rises to 10.08:
//!
//! 1. Repricing moves the buy to its limit, 10.07.
//! 2. Having moved, it sweeps, and trades with the hidden sell at 10.06.
//! 3. That is a new last sale, so the loop goes round again and reprices any Last Sale Pegs.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::book::{BookOrder, OrderSlot, OrderStore, PartSlot, Rank, Stamp};
use super::editor::{BookEditor, Source};
use super::repricing;
use super::sweep::{Matcher, Reach};
use crate::market::{Cancel, OrderId, OrderType, Placing, Qty, Side, Status, Step};

/// Work that a command has left for settling. There is none between commands.
#[derive(Default)]
pub struct Unsettled {
    /// Reserve Orders that have lost shares, oldest first.
    refills: BTreeSet<(Stamp, OrderId)>,
    /// Parts yet to sweep: buys first, then best price, then oldest.
    moved: BinaryHeap<(Reverse<Side>, Rank, Reverse<Stamp>, PartSlot)>,
}

impl Unsettled {
    pub fn is_empty(&self) -> bool {
        self.refills.is_empty() && self.moved.is_empty()
    }

    pub fn may_refill(&mut self, order: &BookOrder) {
        self.refills.insert((order.arrived, order.id));
    }

    pub fn must_sweep(&mut self, store: &OrderStore, slot: PartSlot) {
        let (part, side) = (&store[slot], store.order_of(slot).side());
        if !part.waits() {
            self.moved.push((Reverse(side), part.working, Reverse(part.stamp), slot));
        }
    }
}

#[inline(always)]
pub fn settle(matcher: &mut Matcher) {
    let BookEditor { book, unsettled, .. } = &matcher.editor;
    if !(book.followers.is_empty() && !book.has_forced_repricing() && unsettled.is_empty()) {
        Settling {
            matcher: matcher.reborrow(),
            swept_alos: Vec::new(),
            swept_along: BTreeSet::new(),
        }
        .run();
    }
}

struct Settling<'a> {
    matcher: Matcher<'a>,
    /// ALO Orders that moved past a displayed order, and may now lock the one behind it.
    swept_alos: Vec<(Stamp, PartSlot)>,
    /// Parts that have swept along with another of their order's, and so need not sweep by themselves.
    swept_along: BTreeSet<Stamp>,
}

impl Settling<'_> {
    fn run(mut self) {
        if self.matcher.editor.book.day.status != Status::Open {
            return self.matcher.editor.unsettled.refills.clear();
        }
        loop {
            while let Some((_, id)) = self.matcher.editor.unsettled.refills.pop_first() {
                self.matcher.editor.store.find(id).into_iter().for_each(|order| self.refill(order));
            }
            repricing::reprice_until_stable(&mut self.matcher.editor);
            if !(self.sweep_moved() || self.unlock_alos() || self.trigger_discretion()) {
                break;
            }
        }
    }

    /// Rule 7.31(d)(1): once less than a round lot is displayed, a new part comes out of the reserve.
    fn refill(&mut self, slot: OrderSlot) {
        let editor = &mut self.matcher.editor;
        let (store, order) = (&*editor.store, editor.store[slot]);
        let is_reserve = |&part: &PartSlot| !store[part].shows && !store[part].waits();
        let Some(reserve) = store.parts_of(slot).last().filter(is_reserve) else { return };
        let (held, reserve_works_at) = (store[reserve].qty, store[reserve].working);
        let Some(show) = order.show().filter(|_| order.open - held < editor.book.listing.lot)
        else {
            return;
        };
        let (side, mut qty) = (order.side(), show.min(held));
        // A pegged order may have no peg just now, because the quote that it pegged to was another
        // Reserve Order's, which is about to be refilled too.
        let mut bounds = editor.bounds_for(slot, false).or_peg(editor.book.held_peg[side]);
        let cap = bounds.cap(&order, Rank::NONE).0;
        if !order.kind.is_pegged() && order.is_routable() && cap >= bounds.away {
            let reach = Reach { routes: true, ..Reach::plain(side, cap) };
            self.matcher.sweep(slot, Source::Part(reserve), qty, reach);
            qty = qty.saturating_sub(order.open - self.matcher.editor.store[slot].open);
            bounds = self.matcher.editor.bounds_for(slot, false);
        }
        if qty == Qty::ZERO {
            return;
        }
        let editor = &mut self.matcher.editor;
        editor.book.shrink_part(editor.store, reserve, qty);
        let Some(part) = editor.place(slot, qty, true, Placing::Refilled, &bounds) else { return };
        // The reserve has already swept as far as its own price, so the new part need sweep only if it
        // is priced past that.
        if editor.store[part].working > reserve_works_at || locks_our_quote(editor, part) {
            editor.unsettled.must_sweep(editor.store, part);
        }
    }

    /// Sweeps with moved parts until one changes something, and says whether one did.
    fn sweep_moved(&mut self) -> bool {
        let reported = self.matcher.editor.events.len();
        while let Some((.., Reverse(stamp), part)) = self.matcher.editor.unsettled.moved.pop() {
            if self.matcher.editor.store.is_current(part, stamp) && !self.swept_along.remove(&stamp)
            {
                self.sweep_from_rest(part);
            }
            if self.matcher.editor.events.len() > reported {
                return true;
            }
        }
        false
    }

    /// Rule 7.36(a)(6): all of the order's parts at that price go as one Aggressing Order. If 100 displayed
    /// and 400 in reserve move to 9.97 together, a CCO for 100 is too small for them.
    fn sweep_from_rest(&mut self, slot: PartSlot) {
        let editor = &mut self.matcher.editor;
        let (part, order) = (editor.store[slot], *editor.store.order_of(slot));
        let cap = matches!(order.kind, OrderType::Market | OrderType::Alo)
            .then(|| editor.bounds_for(part.order, false).cap(&order, part.display).0);
        let reach = match cap {
            Some(cap) if order.kind == OrderType::Market => editor.book.market_reach(&order, cap),
            _ => Reach {
                short_of_it: cap == Some(part.working),
                triggers_discretion: order.triggers_discretion_at_rest(),
                ..Reach::plain(order.side(), part.working)
            },
        };
        if editor.book.may_meet(&reach) {
            let source = Source::WorkingAt(part.working);
            let together = || source.parts(editor.store, part.order).map(|it| &editor.store[it]);
            self.swept_along
                .extend(together().map(|it| it.stamp).filter(|&stamp| stamp != part.stamp));
            let qty = together().map(|it| it.qty).sum();
            self.matcher.sweep(part.order, source, qty, reach);
        }
        let editor = &mut self.matcher.editor;
        match order.kind {
            _ if !editor.store.is_current(slot, part.stamp) => {}
            OrderType::Alo => self.swept_alos.push((part.stamp, slot)),
            OrderType::Market if !editor.bounds_for(part.order, false).holds_back(&order) => {
                editor.cancel(part.order, Cancel::MarketRemainder)
            }
            _ => {}
        }
    }

    /// Rule 7.31(e)(2)(B) for what an ALO Order has left after a move, as for one that arrives.
    fn unlock_alos(&mut self) -> bool {
        let editor = &mut self.matcher.editor;
        std::iter::from_fn(|| self.swept_alos.pop()).any(|(stamp, part)| {
            editor.store.is_current(part, stamp)
                && locks_our_quote(editor, part)
                && editor.reprice(part, Rank::NONE)
        })
    }

    /// Lets the first resting part that can trigger discretion do so. Says whether one did.
    fn trigger_discretion(&mut self) -> bool {
        for side in Side::BOTH {
            let (book, store) = (&*self.matcher.editor.book, &*self.matcher.editor.store);
            let worst = book.best_d_limit(side.contra()).across();
            if !book.has_orders_inside(side, worst) {
                continue;
            }
            let quotes = book.quotes();
            let worst = worst.max(Rank::or_any(quotes.midpoint(), side));
            let mut in_range: Vec<_> = (book.ladders[side].levels())
                .take_while(|level| level.rank >= worst)
                .flat_map(|level| &level.lanes)
                .filter(|lane| !matches!(lane.key.step, Step::Cco | Step::Rpi))
                .flat_map(|lane| store.queue_from(lane.front))
                .filter(|&part| {
                    store.order_of(part).triggers_discretion_at_rest()
                        && quotes.invites_discretion(side, store[part].working)
                })
                .collect();
            in_range
                .sort_unstable_by_key(|&part| (Reverse(store[part].working), store[part].stamp));
            let reported = self.matcher.editor.events.len();
            for part in in_range {
                self.matcher.offer_to_d_orders(part, false);
                if self.matcher.editor.events.len() > reported {
                    return true;
                }
            }
        }
        false
    }
}

fn locks_our_quote(editor: &BookEditor, part: PartSlot) -> bool {
    let contra = editor.store.order_of(part).side().contra();
    editor.store[part].display >= editor.book.ladders[contra].best_shown().across()
}
