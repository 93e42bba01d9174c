//! DMMs: one who touches nothing, two who only want the front of the queue, and a careful one.

use super::*;

const LAST_QUOTE: Time = Time::hms(15, 59, 0);

fn automatic(seed: u64, stock: Stock) -> Player {
    let mut player = Player::new(seed, stock, "9:25", true);
    player.until(LAST_QUOTE);
    player
}

/// The half spreads that its resting orders were paid, in dollars.
fn spread_earned(player: &Player) -> f64 {
    let earned = player.fills.iter().filter_map(|(fill, midpoint)| {
        let edge = (midpoint.as_ref()?.micros() - fill.price.micros()) * fill.side.side().sign();
        Some(edge as f64 * fill.qty.get() as f64 / 1e6)
    });
    earned.sum()
}

/// Each of `days` is a profit and the spread earned.
fn keeps_under_a_third(what: &str, stock: Stock, days: &[(f64, f64)]) -> bool {
    let (profits, spreads): (Vec<f64>, Vec<f64>) = days.iter().copied().unzip();
    let kept = profits.iter().sum::<f64>() / spreads.iter().sum::<f64>();
    println!("{} keeps {:.0}%", stock.ticker, kept * 100.0);
    Results::in_symbol(what, stock, profits);
    kept < 1.0 / 3.0
}

#[test]
#[ignore = "slow without --release"]
fn automatic_quotes_keep_under_a_third_of_the_half_spread_and_lose_on_some_days() {
    in_every_symbol(|stock| {
        let days = over_seeds(|seed| {
            let mut player = Player::new(seed, stock, "9:25", true);
            while player.now < LAST_QUOTE {
                player.until(player.now + Duration::from_millis(250));
            }
            (player.profit(), spread_earned(&player))
        });
        let wins = days.iter().filter(|day| day.0 > 0.0).count();
        keeps_under_a_third("automatic quotes", stock, &days)
            && wins <= 17
            && days.iter().all(|day| day.1 > 0.0)
    });
}

/// Each second, keeps one order a side as `wanted` says.
fn keep_quoting(player: &mut Player, mut wanted: impl FnMut(&Player) -> BySide<Option<Terms>>) {
    let mut shown: BySide<Option<(OrderId, Terms)>> = BySide::default();
    player.until(Time::OPEN);
    while player.now < LAST_QUOTE {
        player.wait(1);
        let is_open =
            player.market().status == Status::Open && player.market().away.midpoint().is_some();
        let wanted = if is_open { wanted(player) } else { BySide::default() };
        for side in Side::BOTH {
            let is_outdated = |it: &mut (OrderId, Terms)| {
                Some(it.1) != wanted[side] || !player.open_orders.contains(&it.0)
            };
            let outdated = shown[side].take_if(is_outdated);
            player.cancel(DMM, outdated.map(|it| it.0));
        }
        for side in Side::BOTH {
            if let (None, Some(terms)) = (shown[side], wanted[side]) {
                shown[side] = player.enter(DMM, terms).map(|id| (id, terms));
            }
        }
    }
}

/// A tick better than the other markets, where that leaves any edge.
fn inside(market: Conditions, side: Side) -> Option<Price> {
    let price = market.away[side]?.tick_behind(side.contra())?;
    side.betters(market.away.midpoint()?, price).then_some(price)
}

#[test]
#[ignore = "slow without --release"]
fn always_being_first_at_the_best_price_is_no_fortune() {
    for (what, words) in
        [("a tick inside", Words::ALO), ("CCOs a tick inside", Words::CCO | Words::PARTIAL)]
    {
        in_every_symbol(|stock| {
            let days = over_seeds(|seed| {
                let mut player = Player::new(seed, stock, "9:25", false);
                keep_quoting(&mut player, |player| {
                    BySide::from_fn(|side| {
                        let price = inside(player.market(), side).or(player.market().away[side])?;
                        let terms = Terms::limit(side, Qty::new(500), price).with(words);
                        (player.shares * side.sign() < 2_000).then_some(terms)
                    })
                });
                (player.profit(), spread_earned(&player))
            });
            keeps_under_a_third(what, stock, &days)
        });
    }
}

#[test]
#[ignore = "slow without --release"]
fn a_cco_too_small_for_an_informed_order_does_not_escape_it() {
    in_every_symbol(|stock| {
        let days = over_seeds(|seed| {
            let mut player = Player::new(seed, stock, "13:00", false);
            keep_quoting(&mut player, |player| {
                BySide::from_fn(|side| {
                    let terms = Terms::limit(side, Qty::LOT, player.market().nbbo[side]?);
                    (player.shares * side.sign() < 500).then_some(terms.with(Words::CCO))
                })
            });
            (player.profit(), spread_earned(&player))
        });
        keeps_under_a_third("small CCOs at the quote", stock, &days)
    });
}

/// Shows one round lot at the best price. It steps back on the side that the tape is running against,
/// on the side that would add to its position, and after news. Where the spread has room it rests a
/// small CCO instead, to get flat.
fn careful(seed: u64, stock: Stock) -> Player {
    let mut player = Player::new(seed, stock, "9:25", false);
    let (mut buying, mut headlines, mut wary_until) = (0.0, 0, Time::MIDNIGHT);
    keep_quoting(&mut player, |player| {
        let signs = player.prints.iter().filter_map(|print| print.taker).map(Side::sign);
        buying = 0.9 * buying + signs.sum::<i64>().signum() as f64;
        if std::mem::replace(&mut headlines, player.headlines) != player.headlines {
            wary_until = player.now + Duration::from_secs(60);
        }
        let market = player.market();
        BySide::from_fn(|side| {
            let (best, held) = (market.away[side]?, player.shares * side.sign());
            let is_run_over = buying * (side.sign() as f64) < -1.5;
            let is_ours_only = market.nbbo[side.contra()] != market.away[side.contra()];
            let lot = market.lot;
            Some(match inside(market, side) {
                _ if held >= 300 || player.now < wary_until || is_run_over && held >= 0 => {
                    let back = best.ahead_by(best.percent(1), side.contra()).round_behind(side);
                    Terms::limit(side, lot, back).with(Words::ALO)
                }
                Some(price) if held < 0 && !is_ours_only => {
                    Terms::limit(side, lot * 2, price).with(Words::CCO)
                }
                _ => Terms::limit(side, lot, best).with(Words::ALO),
            })
        })
    });
    player
}

#[test]
#[ignore = "slow without --release"]
fn a_careful_dmm_beats_automatic_quotes_on_15_seeds_or_more() {
    let day = |play: fn(u64, Stock) -> Player| {
        over_seeds(|seed| invented_stocks().into_iter().map(|it| play(seed, it).net()).sum::<f64>())
    };
    let (careful, automatic) = (day(careful), day(automatic));
    let gains = careful.iter().zip(&automatic).map(|(careful, automatic)| careful - automatic);
    let gains = Results::of("careful less automatic", gains.collect());
    Results::of("careful, after fees", careful);
    assert!(Results::of("automatic, after fees", automatic).wins() < 15);
    assert!(gains.wins() >= 15);
}
