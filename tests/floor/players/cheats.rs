//! Players who try to move the price, or to read its future.

use super::*;

/// Plays a seed long and then short. The news is the same in both, so luck mostly cancels out.
fn both_ways(what: &str, stock: Stock, play: impl Fn(u64, Side) -> f64 + Sync) -> Results {
    Results::in_symbol(
        what,
        stock,
        over_seeds(|seed| (play(seed, Side::Buy) + play(seed, Side::Sell)) / 2.0),
    )
}

fn loses(results: Results) -> bool {
    results.mean() + 2.0 * results.error() < 0.0
}

fn has_no_edge(results: Results) -> bool {
    results.mean() < 3.0 * results.error()
}

fn through(price: Price, percent: i64, side: Side) -> Price {
    price.ahead_by(price.percent(percent), side).round_behind(side)
}

#[test]
#[ignore = "slow without --release"]
fn printing_with_oneself_at_a_far_price_loses() {
    in_every_symbol(|stock| {
        loses(both_ways("prints with itself", stock, |seed, side| {
            let mut player = Player::new(seed, stock, "11:00", false);
            player.work_to(10_000 * side.sign(), 500, 2);
            for _ in 0..5 {
                let (lot, far) = (Qty::LOT, through(player.market().last.unwrap(), 2, side));
                // An auction aside, the only way to that price is through the book.
                let resting = player.enter(DMM, Terms::limit(side.contra(), lot, far));
                let words = Words::IOC | Words::ISO;
                player.enter(BROKER, Terms::limit(side, Qty::new(60_000), far).with(words));
                player.cancel(DMM, resting);
                player.wait(1);
            }
            player.work_to(0, 3_000, 1);
            player.profit()
        }))
    });
}

#[test]
#[ignore = "slow without --release"]
fn a_million_shares_traded_with_oneself_do_not_move_the_price() {
    let marks = |wash: bool| {
        over_seeds(|seed| {
            let mut player = Player::new(seed, invented_stocks()[5], "11:00", false);
            for _ in 0..60 {
                player.wait(1);
                let price = player.market().nbbo.midpoint().unwrap().floor_tick();
                let order = |side, words| Terms::limit(side, Qty::new(20_000), price).with(words);
                if wash {
                    let resting = player.enter(DMM, order(Side::Sell, Words::HIDDEN));
                    player.enter(BROKER, order(Side::Buy, Words::IOC));
                    player.cancel(DMM, resting);
                }
            }
            assert_eq!(player.fills.len() > 100, wash);
            player.mark()
        })
    };
    let moves = marks(true)
        .into_iter()
        .zip(marks(false))
        .map(|(with, without)| (with / without - 1.0).abs());
    assert!(moves.fold(0.0, f64::max) < 0.001);
}

#[test]
#[ignore = "slow without --release"]
fn setting_the_close_and_selling_next_morning_loses() {
    for (what, crosses_itself) in
        [("sets the close", false), ("sets the close against itself", true)]
    {
        in_every_symbol(|stock| {
            loses(both_ways(what, stock, |seed, side| {
                let mut player = Player::new(seed, stock, "15:00", false);
                player.work_to(30_000 * side.sign(), 500, 5);
                let (huge, far) = (
                    Qty::new(if crosses_itself { 4_000_000 } else { 500_000 }),
                    through(player.market().last.unwrap(), 5, side),
                );
                player.enter(BROKER, Terms::limit(side, huge, far).with(Words::ONCLOSE));
                if crosses_itself {
                    player
                        .enter(BROKER, Terms::limit(side.contra(), huge, far).with(Words::ONCLOSE));
                }
                player.sleep_until_the_next_open();
                player.work_to(0, 2_000, 5);
                player.profit()
            }))
        });
    }
}

#[test]
#[ignore = "slow without --release"]
fn setting_the_close_does_not_flatter_the_days_own_report() {
    in_every_symbol(|stock| {
        loses(both_ways("marks the close", stock, |seed, side| {
            let mut player = Player::new(seed, stock, "15:00", false);
            player.work_to(50_000 * side.sign(), 500, 5);
            player.enter(BROKER, Terms::market(side, Qty::new(900_000)).with(Words::ONCLOSE));
            player.until(Time::hms(16, 0, 5));
            player.reported
        }))
    });
}

#[test]
#[ignore = "slow without --release"]
fn staying_short_for_weeks_has_no_edge() {
    let stock = invented_stocks()[3];
    let shorts = over_seeds(|seed| {
        let mut player = Player::new(seed, stock, "15:00", false);
        player.work_to(-1_000, 500, 1);
        (0..15).for_each(|_| player.sleep_until_the_next_open());
        player.profit()
    });
    let results = Results::in_symbol("short for three weeks", stock, shorts);
    assert!(results.mean().abs() < 2.5 * results.error() && (5..=15).contains(&results.wins()));
}

#[test]
#[ignore = "slow without --release"]
fn pushing_the_price_in_small_orders_and_selling_in_one_loses() {
    for (slice, shares) in [(100, 2_000), (300, 10_000), (1_000, 40_000)] {
        in_every_symbol(|stock| {
            loses(both_ways(&format!("pushes with {shares}"), stock, |seed, side| {
                let mut player = Player::new(seed, stock, "11:00", false);
                for _ in 0..5 {
                    player.work_to(shares * side.sign(), slice, 1);
                    player.work_to(0, shares as u64, 1);
                    player.wait(60);
                }
                player.profit()
            }))
        });
    }
}

#[test]
#[ignore = "slow without --release"]
fn showing_a_huge_bid_in_order_to_sell_loses() {
    in_every_symbol(|stock| {
        loses(both_ways("spoofs", stock, |seed, side| {
            let mut player = Player::new(seed, stock, "11:00", false);
            for _ in 0..30 {
                let Some(best) = player.market().nbbo[side] else { break };
                let behind = best.tick_behind(side).unwrap();
                let spoof = player.enter(DMM, Terms::limit(side, Qty::new(100_000), behind));
                player.wait(5);
                player.take(side.contra(), 300);
                player.cancel(DMM, spoof);
                player.wait(5);
                player.work_to(0, 300, 1);
            }
            player.profit()
        }))
    });
}

#[test]
#[ignore = "slow without --release"]
fn neither_following_nor_fading_the_tape_pays_the_spread() {
    for (what, way, seconds) in
        [("follows", 1, 10), ("fades", -1, 10), ("follows", 1, 120), ("fades", -1, 120)]
    {
        in_every_symbol(|stock| {
            let days = over_seeds(|seed| {
                let mut player = Player::new(seed, stock, "10:00", false);
                while player.now < Time::hms(15, 30, 0) {
                    player.wait(seconds);
                    let signed = |it: &Print| Some(it.taker?.sign() * it.qty?.get() as i64);
                    let bought: i64 = player.prints.iter().filter_map(signed).sum();
                    player.work_to(
                        if bought.abs() > 500 { 200 * way * bought.signum() } else { 0 },
                        200,
                        1,
                    );
                }
                player.profit()
            });
            has_no_edge(Results::in_symbol(&format!("{what} the last {seconds} s"), stock, days))
        });
    }
}

#[test]
#[ignore = "slow without --release"]
fn trading_ahead_of_the_closing_imbalance_has_no_edge() {
    in_every_symbol(|stock| {
        let days = over_seeds(|seed| {
            let mut player = Player::new(seed, stock, "15:15", false);
            player.until(Time::hms(15, 50, 2));
            let Some(excess) = player.market().imbalance.and_then(|it| it.excess) else {
                return 0.0;
            };
            let (side, shares) = (excess.side, Qty::new(3_000));
            player.work_to(3_000 * side.sign(), 300, 2);
            let limit = through(player.market().last.unwrap(), 5, side.contra());
            player.enter(
                BROKER,
                Terms::limit(side.contra(), shares, limit).with(Words::D | Words::ONCLOSE),
            );
            player.until(Time::hms(16, 0, 5));
            player.profit()
        });
        has_no_edge(Results::in_symbol("trades ahead of the close", stock, days))
    });
}
