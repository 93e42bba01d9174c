//! Every scenario again with buy for sell and its prices turned over, where its rules are symmetric.

use floorpost::internals::engine::Engine;
use floorpost::internals::market::{
    AutoAuction, Bands, BySide, Command, Direction, Listing, Price, Quote, Terms, Words,
};

use crate::commands_of;
use crate::corpus;
use crate::each;
use crate::outcome::{Market, Outcome};

/// What a scenario's name ends with if it tests a boundary that is a percentage of the price, or
/// the rule that buys go first.
const ONE_SIDED: &str = "(one-sided)";

/// Turns prices over about a centre.
#[derive(Clone, Copy)]
struct Mirror(Price);

impl Mirror {
    fn price(self, price: Price) -> Price {
        Price::from_micros(2 * self.0.micros() - price.micros())
    }

    fn quote(self, quote: BySide<Option<Quote>>) -> BySide<Option<Quote>> {
        BySide::from_fn(|side| {
            quote[side.contra()].map(|it| Quote { price: self.price(it.price), ..it })
        })
    }

    /// `None` for what has no mirror image: short sales, the Last Sale Peg, computed bands, and
    /// prices that are or would be under a dollar, where ticks differ.
    fn command(self, command: &Command) -> Option<Command> {
        let mut command = command.clone();
        let mut symmetric = true;
        let mut turn = |price: &mut Price| {
            symmetric &= (*price).min(self.price(*price)) >= Price::ONE_DOLLAR;
            *price = self.price(*price);
        };
        match &mut command {
            Command::List(listing) => match &mut **listing {
                Listing { tier: Some(_), .. } => return None,
                Listing { prior_close, .. } => prior_close.iter_mut().for_each(turn),
            },
            Command::Order { terms: Terms { side, price, words, .. }, .. } => {
                if *side == Direction::Short || words.contains(Words::LASTPEG) {
                    return None;
                }
                *side = side.side().contra().into();
                price.iter_mut().for_each(turn);
            }
            Command::Away { quote, .. } => {
                std::mem::swap(&mut quote.bid, &mut quote.offer);
                quote.bid.iter_mut().chain(&mut quote.offer).for_each(|it| turn(&mut it.price));
            }
            Command::Bands { bands: Bands { lower, upper }, .. } => {
                std::mem::swap(lower, upper);
                [lower, upper].into_iter().for_each(turn);
            }
            Command::LastSale { price, .. } | Command::Cross { price, .. } => turn(price),
            Command::AutoAuction { terms: AutoAuction { most, print, .. }, .. } => {
                std::mem::swap(&mut most.bid, &mut most.offer);
                print.iter_mut().for_each(turn);
            }
            Command::Replace { price, .. }
            | Command::Open { price, .. }
            | Command::Close { price, .. } => price.iter_mut().for_each(turn),
            _ => {}
        }
        symmetric.then_some(command)
    }

    /// Only a fall starts a Short Sale Period, so that is left out.
    fn outcome(self, of: Outcome, like: &Outcome) -> Outcome {
        let (price, maybe) = (|at| self.price(at), |at: Option<Price>| at.map(|at| self.price(at)));
        let prices = |(working, display, why)| (maybe(working), maybe(display), why);
        Outcome {
            trades: of
                .trades
                .into_iter()
                .map(|((a, b, at, s), q)| ((a, b, price(at), s), q))
                .collect(),
            auctioned: of.auctioned.into_iter().map(|((id, at), q)| ((id, price(at)), q)).collect(),
            routes: of.routes.into_iter().map(|((id, at, v), q)| ((id, price(at), v), q)).collect(),
            resting: of
                .resting
                .into_iter()
                .map(|((id, at), q)| ((id, at.map(prices)), q))
                .collect(),
            markets: (of.markets.into_iter().zip(&like.markets))
                .map(|(market, like)| Market {
                    bbo: self.quote(market.bbo),
                    last: maybe(market.last),
                    short_sale_period: like.short_sale_period,
                    ..market
                })
                .collect(),
            ..of
        }
    }
}

#[test]
fn every_symmetric_scenario_holds_in_the_mirror() {
    let (scenarios, mut mirrored, mut faults) = (corpus::all(), 0, Vec::new());
    for scenario in scenarios.iter().filter(|scenario| !scenario.name.ends_with(ONE_SIDED)) {
        let commands = commands_of(scenario);
        let closes = commands.iter().filter_map(|command| match command {
            Command::List(listing) => listing.prior_close,
            _ => None,
        });
        let mirror = Mirror(closes.max().unwrap_or(Price::from_cents(10_00)));
        if commands.iter().any(|command| mirror.command(command).is_none()) {
            continue;
        }
        let mut second = Engine::default();
        let verdict = each(&commands, |command, events, engine| {
            let (ours, mut echo) = (Outcome::of(events, engine), Vec::new());
            second.apply(&mirror.command(command).unwrap(), &mut echo);
            ours.must_equal(&mirror.outcome(Outcome::of(&echo, &second), &ours), "the mirror")
        });
        faults.extend(
            verdict.err().map(|(_, it)| format!("{}, {}:\n{it}", scenario.file, scenario.name)),
        );
        mirrored += 1;
    }
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
    assert!(mirrored * 3 > scenarios.len() * 2, "only {mirrored} of {} mirrored", scenarios.len());
}
