//! Brokers with a huge order to fill in half an hour.

use super::*;

const SHARES: u64 = 100_000;

/// A way to trade them.
type Way = fn(&mut Player, Side);

/// What it cost against the arrival price, in dollars. Whatever is left at the end is taken then.
fn shortfall(seed: u64, stock: Stock, side: Side, trade: Way) -> f64 {
    let mut player = Player::new(seed, stock, "11:00", false);
    let arrival = player.mark();
    trade(&mut player, side);
    player.work_to(SHARES as i64 * side.sign(), SHARES, 1);
    -(player.cash as f64 + player.shares as f64 * arrival) / 1e6
}

fn work(player: &mut Player, side: Side) {
    player.work_to(SHARES as i64 * side.sign(), 300, 5);
}

fn show_at(player: &mut Player, side: Side, quote: Side) {
    let price = player.market().nbbo[quote].unwrap();
    let id = player.enter(BROKER, Terms::limit(side, Qty::new(SHARES), price));
    player.wait(30 * 60);
    player.cancel(BROKER, id);
}

#[test]
#[ignore = "slow without --release"]
fn a_huge_order_costs_more_shown_at_once_than_worked() {
    let ways: [(&str, Way); 3] = [
        ("shown at the near quote", |player, side| show_at(player, side, side)),
        ("shown at the far quote", |player, side| show_at(player, side, side.contra())),
        ("taken at once", |_, _| {}),
    ];
    in_every_symbol(|stock| {
        // A buyer and a seller on each seed, so that the market's own move cancels out.
        let cost = |trade: Way| {
            over_seeds(|seed| {
                Side::BOTH.map(|side| shortfall(seed, stock, side, trade)).iter().sum::<f64>() / 2.0
            })
        };
        let worked = Results::in_symbol("cost when worked", stock, cost(work));
        let costs_more = ways.map(|(what, trade)| {
            let extra = cost(trade).into_iter().zip(&worked.0).map(|(this, worked)| this - worked);
            let extra =
                Results::in_symbol(&format!("extra cost when {what}"), stock, extra.collect());
            extra.mean() > 2.0 * extra.error()
        });
        worked.mean() > 0.0 && costs_more == [true; 3]
    });
}
