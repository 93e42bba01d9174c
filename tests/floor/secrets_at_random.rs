//! Over random days: change what one order hides, and every other trading seat is sent the same.
//!
//! Two floors play the same day, apart from that order. The comparison ends where the rules
//! themselves make the two trade differently, and `docs/secrecy.md` lists those rules.

use std::collections::{BTreeMap, BTreeSet};

use floorpost::internals::market::{
    Cancel, Event, OrderId, OrderType, Party, Price, Qty, Reject, SeatId, Side, Step, Terms, Words,
};
use floorpost::internals::protocol::{RequestKind, Update};

use crate::bench::{price, xyz};
use crate::by_hand::ByHand;
use crate::random::{BYSTANDER, Move, OTHER_SYMBOL, Playing, RandomDay, Style, seeds};

/// What one move did, and what each seat was sent for it.
struct Outcome {
    events: Vec<Event>,
    sent: Vec<Vec<Update>>,
}

/// Plays a move, and has every seat ask for the stories of what it has just been told.
fn play(floor: &mut Playing, step: &Move) -> Outcome {
    floor.play(step);
    let events = floor.room.entries().flat_map(|entry| entry.events).collect();
    let sent = floor.links.iter().map(|&link| {
        let mut sent = floor.room.updates(link);
        for update in &sent {
            match update {
                Update::Order(order) => {
                    floor.room.request(link, RequestKind::WhyOrder { id: order.id }.into())
                }
                Update::Fill(fill) => {
                    floor.room.request(link, RequestKind::WhyTrade { trade: fill.trade }.into())
                }
                _ => {}
            }
        }
        sent.extend(floor.room.updates(link));
        sent
    });
    Outcome { sent: sent.collect(), events }
}

fn is_stp(event: &Event) -> bool {
    use Cancel::*;
    matches!(event, Event::Cancelled { reason: StpNewest | StpOldest | StpDecrement | StpBoth, .. })
}

impl Outcome {
    fn any(&self, test: impl Fn(&Event) -> bool) -> bool {
        self.events.iter().any(test)
    }

    /// What it did to the orders other than `secret`, and to the symbol.
    fn effects(&self, secret: OrderId) -> Vec<String> {
        let effect = |event: &Event| match *event {
            Event::Trade(it) => {
                Some(format!("{:?}", (it.buy.id, it.sell.id, it.qty, it.price, it.taker)))
            }
            Event::Routed { order, qty, price, .. } => Some(format!("{} {qty} {price}", order.id)),
            Event::Cancelled { order, qty, .. } if order.id != secret => {
                Some(format!("{} {qty} {}", order.id, is_stp(event)))
            }
            Event::Priced { order, qty, working, .. }
                if order.id != secret && order.seat != BYSTANDER =>
            {
                Some(format!("{} {qty} {working:?}", order.id))
            }
            Event::Rejected { reason: Reject::OnCloseCutoff, .. } => Some("no offset".into()),
            Event::Status { status, .. } => Some(status.to_string()),
            _ => None,
        };
        self.events.iter().filter_map(effect).collect()
    }

    /// Where it displayed an order, and whether it rejected that order or took its place away.
    fn display_of(&self, id: OrderId) -> (Vec<(Qty, Price)>, bool, bool) {
        let shown = |event: &Event| match *event {
            Event::Priced { order, qty, display: Some(at), .. } if order.id == id => {
                Some((qty, at))
            }
            _ => None,
        };
        let rejected = self.any(|it| matches!(it, Event::Rejected { .. }));
        let displaced = self.any(|it| match *it {
            Event::Cancelled { order, .. } | Event::Replaced { order, kept_place: false, .. } => {
                order.id == id
            }
            _ => false,
        });
        (self.events.iter().filter_map(shown).collect(), rejected, displaced)
    }
}

/// An order that hides something: all of itself, its reserve or its discretion.
struct Secret<'a> {
    /// The move that entered it.
    at: usize,
    id: OrderId,
    seat: SeatId,
    terms: Terms,
    /// Every order of the day.
    orders: &'a BTreeMap<OrderId, Terms>,
}

impl Secret<'_> {
    fn is_displayed(&self) -> bool {
        self.terms.order_type().is_displayed()
    }

    fn is_auction_interest(&self) -> bool {
        let kind = self.terms.order_type();
        kind.is_auction_only() || kind == OrderType::Market || kind.is_displayed()
    }

    /// The day's other version of its move: no such order, or another limit or reserve behind the
    /// same display.
    fn other_move(&self) -> Option<Move> {
        let (terms, mut seat, mut symbol) = (self.terms, self.seat, xyz());
        let terms = match terms.order_type() {
            OrderType::D | OrderType::DMid => {
                Terms { price: terms.price?.tick_behind(terms.side().contra()), ..terms }
            }
            _ if terms.show.is_some() => Terms { qty: terms.qty + Qty::new(1_000), ..terms },
            _ if self.is_displayed() => return None,
            // An order in another symbol keeps the ids in step.
            _ => {
                (seat, symbol) = (BYSTANDER, OTHER_SYMBOL.parse().unwrap());
                Terms::limit(Side::Buy, Qty::LOT, price("1.00"))
            }
        };
        Some(Move::Request(seat, RequestKind::Order { symbol, terms, parent: None }))
    }

    /// Why the two days need no longer look the same, if they need not. It is an error if others
    /// trade differently and no rule accounts for that.
    fn parting(&self, with: &Outcome, without: &Outcome) -> Result<Option<&'static str>, ()> {
        let same_effects = with.effects(self.id) == without.effects(self.id);
        let is_low =
            |it: Party| it.id == self.id && Some(it.left) < self.terms.show.map(|show| show * 2);
        let reserve_ran_out = with.any(|it| it.parties().any(is_low));
        let shows = match self.is_displayed() {
            true => {
                !same_effects
                    || reserve_ran_out
                    || with.display_of(self.id) != without.display_of(self.id)
            }
            // A replace can give a Market Order a limit.
            false => !with.display_of(self.id).0.is_empty(),
        };
        let trades = with.any(|it| it.is_fill() && it.parties().any(|party| party.id == self.id));
        if shows || trades && !self.is_displayed() {
            return Ok(Some("it showed or traded"));
        } else if same_effects {
            return Ok(None);
        }
        let either = |test: &dyn Fn(&Event) -> bool| with.any(test) || without.any(test);
        let contra_with = |test: &dyn Fn(&Terms) -> bool| {
            let has = |terms: &Terms| test(terms) && terms.side() != self.terms.side();
            either(&|it| it.parties().any(|party| self.orders.get(&party.id).is_some_and(has)))
        };
        let is_auction = |event: &Event| {
            use Event::*;
            matches!(
                event,
                Auctioned { .. } | Status { .. } | Rejected { reason: Reject::OnCloseCutoff, .. }
            )
        };
        // Its place decides who else gets a turn, and so which twin is reached first.
        let is_undisplayed_wheel =
            |it: &Event| matches!(it, Event::Turn(turn) if turn.step != Step::Displayed);
        let is_rivals_stp = |it: &Event| {
            is_stp(it) && it.parties().any(|party| party.side.side() == self.terms.side())
        };
        let rules = [
            (self.is_auction_interest() && either(&is_auction), "an auction"),
            (
                self.terms.words.intersects(Words::ANY_STP) && either(&is_stp),
                "self-trade prevention",
            ),
            (contra_with(&|it| it.words.contains(Words::CCO)), "an ineligible CCO"),
            // The order with the minimum is on the other side, and trades in one of the two days.
            (contra_with(&|it| it.mts.is_some()) && either(&Event::is_fill), "a minimum"),
            (with.any(is_undisplayed_wheel) || either(&is_rivals_stp), "a place on a wheel"),
        ];
        rules.into_iter().find(|rule| rule.0).map(|rule| Some(rule.1)).ok_or(())
    }

    /// Takes out the published imbalance and the DMM's auction table, if those count this order.
    /// `market` is the seat's last market update, which one that only told of an imbalance repeats.
    fn comparable(&self, sent: &[Update], market: &mut Option<Update>) -> Vec<Update> {
        let mut sent = sent.to_vec();
        sent.retain_mut(|update| match update {
            _ if !self.is_auction_interest() => true,
            Update::Auction { .. } => false,
            Update::Market(state) => {
                (state.conditions.imbalance, state.conditions.cutoff_imbalance) = (None, None);
                market.replace(update.clone()).as_ref() != Some(update)
            }
            _ => true,
        });
        sent
    }

    /// Returns how many moves from the secret's on were compared, and what ended the comparison.
    fn compare(
        &self,
        day: &RandomDay,
        first: &[Outcome],
        seed: u64,
    ) -> Option<(usize, &'static str)> {
        let (other, mut floor) = (self.other_move()?, day.begin());
        let mut markets = vec![(None, None); floor.links.len()];
        for (at, (step, with)) in day.moves.iter().zip(first).enumerate() {
            let without = play(&mut floor, if at == self.at { &other } else { step });
            let context = || {
                let (terms, entered, events) =
                    (self.terms, self.at, [&with.events, &without.events]);
                format!("seed {seed}: `{terms}` of move {entered}, at {at}, {step:?}\n{events:?}")
            };
            let parting = self.parting(with, &without);
            if let Some(why) =
                parting.unwrap_or_else(|()| panic!("{}: others trade differently", context()))
            {
                return Some((at - self.at, why));
            }
            for (seat, markets) in markets.iter_mut().enumerate() {
                let one = self.comparable(&with.sent[seat], &mut markets.0);
                let two = self.comparable(&without.sent[seat], &mut markets.1);
                let is_party = seat == self.seat.index() || seat == BYSTANDER.index();
                for at in (0..one.len().max(two.len())).filter(|_| !is_party) {
                    assert_eq!(one.get(at), two.get(at), "{}: seat {seat}", context());
                }
            }
        }
        Some((day.moves.len() - self.at, "the day ended"))
    }
}

#[test]
fn no_seat_is_sent_anything_that_depends_on_what_an_order_hides() {
    let (mut compared, mut types, mut endings) = (0, BTreeSet::new(), BTreeMap::new());
    for seed in seeds(60) {
        let day = RandomDay::new(seed, Style::Clocked, 60);
        let mut floor = day.begin();
        let first: Vec<Outcome> = day.moves.iter().map(|step| play(&mut floor, step)).collect();
        let entered =
            first.iter().enumerate().filter_map(|(at, outcome)| match outcome.events.first() {
                Some(&Event::Accepted { id, seat, terms, .. }) => Some((at, id, seat, terms)),
                _ => None,
            });
        let orders = &entered.clone().map(|(_, id, _, terms)| (id, terms)).collect();
        for (at, id, seat, terms) in entered {
            // An order that ends as it arrives never rests, so it has nothing to hide.
            if !first[at].any(|it| matches!(it, Event::Priced { order, .. } if order.id == id)) {
                continue;
            }
            let secret = Secret { at, id, seat, terms, orders };
            let Some((moves, ending)) = secret.compare(&day, &first, seed) else { continue };
            types.insert(terms.order_type().to_string());
            compared += moves;
            *endings.entry(ending).or_insert(0) += 1;
        }
    }
    println!("{compared} moves were compared, in {types:?}; the comparisons ended: {endings:?}");
    assert!(compared > 5_000 && types.len() >= 12, "{compared} moves, in {types:?}");
}
