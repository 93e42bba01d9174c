//! What a command did and left behind, in a form in which two runs can be compared.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Debug;

use floorpost::internals::engine::Engine;
use floorpost::internals::market::{
    BySide, Cancel, CcoMiss, Conditions, Event, OrderId, Price, Pricing, Qty, Quote, Reject,
    Status, Step, SymbolId, Venue,
};

/// A working price, a display price, and the reason for them.
pub type Prices = (Option<Price>, Option<Price>, Pricing);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Market {
    pub trading: bool,
    pub bbo: BySide<Option<Quote>>,
    pub last: Option<Price>,
    pub short_sale_period: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Outcome {
    pub rejected: Option<Reject>,
    /// By the sweeping order, the resting order, price and step.
    pub trades: BTreeMap<(OrderId, OrderId, Price, Step), Qty>,
    /// No rule says who meets whom in an auction, so these go by order.
    pub auctioned: BTreeMap<(OrderId, Price), Qty>,
    pub routes: BTreeMap<(OrderId, Price, Venue), Qty>,
    pub cancels: BTreeMap<(OrderId, Cancel), Qty>,
    /// By the CCO and the order that swept.
    pub passed_over: BTreeSet<(OrderId, OrderId, CcoMiss)>,
    pub ineligible: BTreeMap<OrderId, CcoMiss>,
    /// Prices count only while the symbol trades.
    pub resting: BTreeMap<(OrderId, Option<Prices>), Qty>,
    pub setters: BTreeSet<OrderId>,
    pub markets: Vec<Market>,
}

pub fn add<K: Ord>(sums: &mut BTreeMap<K, Qty>, key: K, qty: Qty) {
    if !qty.is_zero() {
        *sums.entry(key).or_default() += qty;
    }
}

impl Outcome {
    /// What `engine` says of the command that gave `events`.
    pub fn of(events: &[Event], engine: &Engine) -> Outcome {
        let mut outcome = Outcome::default();
        for event in events {
            match *event {
                Event::Rejected { reason, .. } => outcome.rejected = Some(reason),
                Event::Trade(trade) => match trade.taker {
                    Some(side) => {
                        let (taker, maker) = (trade.party(side).id, trade.party(side.contra()).id);
                        add(
                            &mut outcome.trades,
                            (taker, maker, trade.price, trade.step),
                            trade.qty,
                        );
                    }
                    None => [trade.buy.id, trade.sell.id]
                        .into_iter()
                        .for_each(|id| add(&mut outcome.auctioned, (id, trade.price), trade.qty)),
                },
                Event::Routed { order, qty, price, venue, .. } => {
                    add(&mut outcome.routes, (order.id, price, venue), qty);
                }
                Event::Cancelled { order, qty, reason, .. } => {
                    add(&mut outcome.cancels, (order.id, reason), qty)
                }
                Event::PassedOver { cco, by, reason, .. } => {
                    outcome.passed_over.insert((cco.id, by, reason));
                }
                _ => {}
            }
        }
        for (symbol, now) in (0..).map(SymbolId).map_while(|it| Some((it, engine.conditions(it)?)))
        {
            let trading = now.status == Status::Open;
            for order in engine.orders(symbol) {
                outcome.ineligible.extend(order.ineligible.map(|why| (order.id, why)));
                for part in order.parts {
                    let in_play = trading && !order.terms.order_type().is_auction_only();
                    let (working, display) =
                        if in_play { (part.working, part.display) } else { (None, None) };
                    let prices = (working, display, part.pricing);
                    outcome.rests(order.id, part.qty, trading.then_some(prices), part.setter);
                }
            }
            let Conditions { bbo, last, short_sale_period, .. } = now;
            outcome.markets.push(Market { trading, bbo, last, short_sale_period });
        }
        outcome
    }

    pub fn rests(&mut self, id: OrderId, qty: Qty, prices: Option<Prices>, setter: bool) {
        add(&mut self.resting, (id, prices), qty);
        self.setters.extend((setter && prices.is_some()).then_some(id));
    }

    /// Says how `other`, which is called `name`, differs from the engine's outcome.
    pub fn must_equal(&self, other: &Outcome, name: &str) -> Result<(), String> {
        if self == other {
            return Ok(());
        }
        let only = |one: &Outcome, other: &Outcome| {
            Vec::from_iter(one.facts().difference(&other.facts()).cloned()).join("\n  ")
        };
        Err(format!(
            "only the engine has:\n  {}\nonly {name} has:\n  {}",
            only(self, other),
            only(other, self)
        ))
    }

    fn facts(&self) -> BTreeSet<String> {
        fn each(label: &str, items: impl IntoIterator<Item: Debug>) -> Vec<String> {
            let plain = |text: String| {
                ["OrderId", "Qty", "Some", "Venue"]
                    .iter()
                    .fold(text, |text, it| text.replace(it, ""))
            };
            items.into_iter().map(|item| plain(format!("{label} {item:?}"))).collect()
        }
        BTreeSet::from_iter(
            [
                each("rejected", self.rejected),
                each("trade", &self.trades),
                each("auctioned", &self.auctioned),
                each("route", &self.routes),
                each("cancel", &self.cancels),
                each("passed over", &self.passed_over),
                each("ineligible", &self.ineligible),
                each("resting", &self.resting),
                each("setter", &self.setters),
                each("market", &self.markets),
            ]
            .concat(),
        )
    }
}
