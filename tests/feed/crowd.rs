//! The simulated crowd.

use std::time::Duration;

use floorpost::internals::feed::{Crowd, Exchange, Profile, Stock, invented_stocks};
use floorpost::internals::market::*;

use crate::support::*;

fn begin_at(seed: u64, stocks: &[Stock], now: Time) -> Day<Crowd> {
    let mut day = Day::begin_at(Crowd::new(seed, stocks), now);
    day.spy.seen.dmm = Some(day.dmm).filter(|_| stocks.len() == 1);
    day
}

fn begin(seed: u64, stocks: &[Stock]) -> Day<Crowd> {
    begin_at(seed, stocks, time("10:15"))
}

#[test]
fn a_new_floor_has_full_books_and_one_short_sale_period() {
    for seed in 0..20 {
        let (day, mut periods) = (begin(seed, &invented_stocks()), 0);
        for symbol in (0..6).map(SymbolId) {
            let market = day.floor.state.engine.conditions(symbol).unwrap();
            assert!(market.nbbo.midpoint().is_some() && market.away.midpoint().is_some());
            for side in Side::BOTH {
                assert!(day.floor.state.engine.depth(symbol, side).count() >= 10);
            }
            periods += u32::from(market.short_sale_period);
        }
        assert_eq!(periods, 1);
    }
}

#[test]
fn a_seed_always_gives_the_same_market() {
    let commands = |seed| {
        std::mem::take(&mut begin(seed, &invented_stocks()).until(time("10:17")).spy.seen.commands)
    };
    assert_eq!(commands(7), commands(7));
    assert_ne!(commands(7), commands(8));
}

const TRIES: usize = 40;

/// For each try, the seconds until the order first trades; 60 if it has not by then.
fn waits(stock: Stock, order: impl Fn(&Day<Crowd>, Side) -> (SeatId, Terms)) -> Vec<u64> {
    let wait = |seed: u64| {
        let mut day = begin(seed, &[stock]);
        let start = time("10:15") + Duration::from_secs(seed);
        day.until(start);
        let (seat, terms) = order(&day, Side::BOTH[seed as usize % 2]);
        let id = day.enter(seat, terms);
        let traded = |&seconds: &u64| {
            day.until(start + Duration::from_secs(seconds)).floor.state.engine.open_qty(id)
                != Some(terms.qty)
        };
        (1..60).find(traded).unwrap_or(60)
    };
    let mut waits: Vec<u64> = (0..TRIES as u64).map(wait).collect();
    waits.sort();
    waits
}

#[test]
fn a_sensible_cco_or_d_order_trades_within_seconds_in_every_symbol() {
    let lots = Qty::new(500);
    let at_quote = |day: &Day<Crowd>, side| {
        (day.dmm, Terms::limit(side, lots, day.market().nbbo[side].unwrap()).with(Words::CCO))
    };
    let inside = |day: &Day<Crowd>, side: Side| {
        let price = day.market().nbbo.midpoint().unwrap().round_behind(side);
        (day.dmm, Terms::limit(side, lots, price).with(Words::CCO))
    };
    let d_order = |day: &Day<Crowd>, side: Side| {
        let limit = day.market().nbbo[side.contra()].unwrap();
        (day.broker, Terms::limit(side, lots, limit).with(Words::D))
    };
    for stock in invented_stocks() {
        let all = [waits(stock, d_order), waits(stock, inside), waits(stock, at_quote)];
        let [d_order, inside, at_quote] = &all;
        let is_soon = |waits: &[u64]| waits.partition_point(|&wait| wait <= 6) >= TRIES * 9 / 10;
        assert!(is_soon(d_order) && inside[TRIES / 2] <= 5, "{}: {all:?}", stock.ticker);
        // A spread of one tick has no inside, so there a CCO is always behind the displayed shares.
        let close = stock.prior_close.unwrap();
        if Profile::usual_at(close, stock.lot).spread.micros() > 2 * close.tick().micros() {
            assert!(is_soon(inside) && at_quote[TRIES / 2] <= 10, "{}: {all:?}", stock.ticker);
        }
    }
}

#[test]
fn automatic_quotes_meet_the_obligation_and_lean_against_the_position() {
    let mut day = begin(3, &invented_stocks()[5..]);
    day.spy.seen.position = 20_000;
    let at_nbbo = |second| {
        let nbbo = day.until(time("10:15") + Duration::from_secs(second)).market().nbbo;
        let ours = day.floor.state.engine.dmm_quote(SYMBOL);
        Side::BOTH.into_iter().filter(|&side| ours[side] == nbbo[side]).count()
    };
    let sides_at_nbbo: usize = (1..=1_800).map(at_nbbo).sum();
    assert!(sides_at_nbbo * 100 >= 15 * 2 * 1_800, "{sides_at_nbbo}");
    assert!(day.spy.seen.position.abs() < 3_000, "{}", day.spy.seen.position);
}

#[test]
fn automatic_quotes_switch_off_and_never_touch_the_dmms_own_orders() {
    let mut day = begin(4, &invented_stocks()[2..3]);
    let mut own = Vec::new();
    for second in 1..200 {
        let side = Side::BOTH[second as usize % 2];
        let market = day.until(time("10:15") + Duration::from_secs(second)).market();
        let price = market.nbbo.midpoint().unwrap().round_behind(side);
        let words = [Words::CCO, Words::HIDDEN, Words::empty()][second as usize % 3];
        own.push(day.enter(day.dmm, Terms::limit(side, Qty::new(200), price).with(words)));
    }
    day.spy.seen.dmm = None;
    day.until(time("10:19"));
    let seen = &day.spy.seen;
    assert!(
        seen.commands.iter().all(|command| command.order_id().is_none_or(|id| !own.contains(&id)))
    );
    assert!(
        seen.trades.iter().all(|trade| (trade.buy.seat, trade.sell.seat) != (day.dmm, day.dmm))
    );
    let orders = day.floor.state.engine.orders(SYMBOL);
    assert!(orders.iter().all(|order| order.seat != day.dmm || own.contains(&order.id)));
}

#[test]
fn a_broker_has_a_workable_customer_order_at_once() {
    let mut day = begin(5, &invented_stocks());
    let order = day.until(time("10:15:05")).spy.seen.customers[0];
    let contra =
        day.floor.state.engine.conditions(order.symbol).unwrap().nbbo[order.side.contra()].unwrap();
    assert!(order.side.reaches(order.limit, contra) && order.limit.is_on_tick());
}

#[test]
fn customers_keep_coming_for_the_close() {
    let mut day = begin_at(5, &invented_stocks()[..1], time("15:40"));
    day.until(time("15:49")).spy.seen.customers.clear();
    assert!(!day.until(time("15:50:01")).spy.seen.customers.is_empty());
}

#[test]
fn after_a_restart_the_crowd_carries_on_with_its_own_orders() {
    let stock = &invented_stocks()[..1];
    let mut day = begin(6, stock);
    let (before, orders) =
        (day.until(time("10:20")).market(), day.floor.exchange().feed_orders(SYMBOL));
    day.restart(Crowd::new(6, stock));
    assert_eq!(day.floor.exchange().feed_orders(SYMBOL), orders);
    // Automatic quotes that were switched off just before a restart are not left behind.
    day.spy.seen.dmm = None;
    day.restart(Crowd::new(6, stock));
    assert!(day.floor.exchange().feed_orders(SYMBOL).iter().all(|order| order.seat != day.dmm));
    let moved = day.until(time("10:20:05")).market().last.unwrap().distance(before.last.unwrap());
    assert!(moved < price("0.10"), "{moved}");
    day.until(time("10:35"));
    assert!(orders.iter().all(|order| day.floor.state.engine.open_qty(order.id).is_none()));
}

#[test]
fn any_symbols_can_be_played_from_any_time_of_day() {
    let stock = |ticker: &str, close: Option<&str>, lot, utp| Stock {
        prior_close: close.map(price),
        lot: Qty::new(lot),
        utp,
        ..Stock::new(ticker.parse().unwrap())
    };
    let stocks = [
        stock("DEAR", Some("700000"), 1, false),
        stock("PENNY", Some("0.02"), 100, false),
        stock("DOLLAR", Some("1.00"), 100, false),
        stock("BLANK", None, 40, false),
        stock("AWAY", Some("4.645"), 100, true),
    ];
    for (start, end) in [("9:28", "9:40"), ("9:30", "9:40"), ("15:54", "16:01")] {
        let mut day = begin_at(1, &stocks, time(start));
        day.until(time(end));
        for (stock, security) in stocks.iter().zip(&day.floor.state.ledger.securities) {
            // Where a tick is a large part of the price, there is an order only every minute or two.
            let lots =
                if stock.prior_close.is_some_and(|it| it <= Price::ONE_DOLLAR) { 2 } else { 20 };
            assert!(security.totals().volume > stock.lot * lots, "{stock:?} at {start}");
        }
        assert_eq!(day.spy.seen.rejections, [], "{start}");
    }
    assert!(begin_at(1, &stocks, time("17:00")).finish().spy.seen.commands.is_empty());
}

/// Plays from before the open to after the close, and checks what must hold of any day.
fn play_whole_day(day: &mut Day<Crowd>, symbols: u16) {
    let markets = |day: &Day<Crowd>| -> Vec<Conditions> {
        (0..symbols).map(|id| day.floor.state.engine.conditions(SymbolId(id)).unwrap()).collect()
    };
    for (before, auction) in [("9:29:59", Auction::Opening), ("15:59", Auction::Closing)] {
        for market in markets(day.until(time(before))) {
            let imbalance = market.imbalance.unwrap();
            assert!(imbalance.auction == auction && !imbalance.paired.is_zero());
            let (clearing, last) = (imbalance.clearing.unwrap(), market.last.unwrap());
            assert!(clearing.distance(last) < last.percent(5), "{clearing} after {last}");
        }
        assert!((0..symbols).all(|id| day.floor.state.engine.orders(SymbolId(id)).len() < 200));
        assert!(day.floor.state.ledger.securities.iter().all(|it| it.closing_value.is_none()));
    }
    assert!(markets(day.finish()).iter().all(|market| market.status == Status::Closed));
    assert_eq!(day.spy.seen.rejections, []);
    day.spy.seen.commands.clear();
}

#[test]
fn a_whole_day_opens_closes_and_gives_way_to_the_next() {
    let mut day = begin_at(2, &invented_stocks()[..1], time("15:55"));
    let close = day.finish().figures().close;
    assert_eq!(day.next_day(), Some(jiff::civil::date(2020, 12, 7)));
    assert_eq!(day.market().prior_close, close);
    play_whole_day(&mut day, 1);
}

#[test]
#[ignore = "slow without --release"]
fn over_many_days_some_bring_a_halt_and_some_a_ten_percent_fall() {
    let (mut halts, mut falls) = (0, 0);
    for seed in 0..30 {
        let mut day = begin_at(seed, &invented_stocks(), Time::MIDNIGHT);
        play_whole_day(&mut day, 6);
        halts +=
            day.spy.seen.statuses.iter().filter(|(_, status)| *status == Status::Halted).count();
        falls += (0..6)
            .filter(|&id| {
                day.floor.state.engine.conditions(SymbolId(id)).unwrap().short_sale_period
            })
            .count();
    }
    assert!((5..25).contains(&halts) && (1..10).contains(&falls), "{halts} halts, {falls} falls");
}

#[test]
#[ignore = "slow without --release"]
fn news_comes_in_both_directions_and_moves_the_price_its_way() {
    let (mut moves, stock) = (BySide::<Vec<i64>>::default(), &invented_stocks()[2..3]);
    for seed in 0..40 {
        let mut day = begin_at(seed, stock, time("9:40"));
        for second in 1..6 * 3600 {
            let before = day.market().nbbo.midpoint();
            let after =
                day.until(time("9:40") + Duration::from_secs(second)).market().nbbo.midpoint();
            if let (Some(headline), Some((before, after))) =
                (day.spy.seen.headlines.pop(), before.zip(after))
            {
                let side = if Headline::minor(Side::Buy).contains(&headline) {
                    Side::Buy
                } else {
                    Side::Sell
                };
                moves[side].push((after.micros() - before.micros()) * side.sign());
            }
            day.spy.seen.commands.clear();
        }
    }
    for side in Side::BOTH {
        assert!(moves[side].len() >= 15 && moves[side].iter().all(|&it| it > 0), "{moves:?}");
    }
}
