//! Whole days of the simulated crowd with nobody at the keys, under the auditor.

use std::collections::BTreeMap;
use std::time::Duration;

use floorpost::internals::feed::{Crowd, Stock, invented_stocks};
use floorpost::internals::floor::Plan;
use floorpost::internals::floor::entry::EntryKind;
use floorpost::internals::market::{Auction, Command, Event, Status, Time};
use floorpost::internals::protocol::{RequestKind, Topic, Update};
use floorpost::internals::runtime::linked::LinkedFloor;

use crate::audit::Auditor;
use crate::bench::{pick, plan};
use crate::by_hand::ByHand;

fn audit_a_day(seed: u64, stocks: &[Stock]) {
    let mut plan = Plan { start: Time::PRE_SESSION, ..Plan::practice(plan().date) };
    plan.seats[0].options.auto_auctions = true;
    let (join, crowd) = (plan.all_seats(), Box::new(Crowd::new(seed, stocks)));
    let mut room = LinkedFloor::recorded(plan, Some(crowd)).unwrap();
    let link = room.join(&join).unwrap();
    let symbols = stocks.iter().map(|stock| stock.ticker).collect();
    room.request(link, RequestKind::Subscribe { symbols, topics: vec![Topic::Market] }.into());

    let (mut auditor, mut clock, mut auctions) = (Auditor::default(), Time::MIDNIGHT, Vec::new());
    let (mut markets, mut shares, mut reports) = (BTreeMap::new(), BTreeMap::new(), Vec::new());
    for minute in 0..=580 {
        room.run_until(Time::PRE_SESSION + Duration::from_secs(60 * minute));
        for entry in room.entries() {
            let EntryKind::Command(command, _) = &entry.kind else { continue };
            let mut check = |command: &Command, events: &[Event]| {
                let verdict = auditor.check(command, events);
                verdict.unwrap_or_else(|fault| {
                    panic!("seed {seed} at {}: {command:?}: {fault}", entry.time)
                });
            };
            if entry.time > clock {
                check(&Command::Time(entry.time), &[]);
            }
            check(command, &entry.events);
            clock = if let Command::Time(to) = *command { to } else { entry.time };
            auctions.extend(entry.events.iter().filter_map(|event| match *event {
                Event::Auctioned { symbol, auction, price: Some(_), .. } => Some((symbol, auction)),
                _ => None,
            }));
        }
        let updates = room.updates(link);
        reports.extend(updates.iter().filter_map(pick!(Report)));
        for update in updates {
            match update {
                Update::Market(market) => drop(markets.insert(market.symbol, market)),
                Update::Fill(fill) => {
                    *shares.entry(fill.symbol).or_insert(0) +=
                        fill.qty.get() as i64 * fill.side.side().sign()
                }
                _ => {}
            }
        }
    }

    let listed = stocks.iter().filter(|stock| !stock.utp).count();
    for kind in [Auction::Opening, Auction::Closing] {
        let held = auctions.iter().filter(|&&(_, auction)| auction == kind).count();
        assert_eq!(held, listed, "seed {seed}: {kind} auctions");
    }
    assert!(
        markets.values().all(|market| market.conditions.status == Status::Closed),
        "seed {seed}"
    );
    assert_eq!(
        (markets.len(), reports.len(), reports[0].lines.len()),
        (stocks.len(), 2, listed),
        "seed {seed}"
    );
    for line in &reports[0].lines {
        let symbol = line.position.symbol;
        assert_eq!(
            line.position.shares, shares[&symbol],
            "seed {seed}: {symbol} is the sum of its fills"
        );
        assert_eq!(
            line.position.mark, markets[&symbol].conditions.last,
            "seed {seed}: {symbol} is marked at the last sale"
        );
    }
}

#[test]
fn one_symbol_opens_trades_and_closes_and_the_auditor_finds_nothing() {
    audit_a_day(1, &invented_stocks()[..1]);
}

#[test]
#[ignore = "takes minutes unless built with --release"]
fn over_twenty_seeds_every_symbol_opens_and_closes_and_the_auditor_finds_nothing() {
    std::thread::scope(|scope| {
        for seeds in [1..=10, 11..=20] {
            scope.spawn(|| seeds.for_each(|seed| audit_a_day(seed, &invented_stocks())));
        }
    });
}

#[test]
fn the_same_seed_and_requests_give_the_same_updates() {
    let play = |seed| {
        let plan = Plan::practice(plan().date);
        let join = plan.all_seats();
        let mut room =
            LinkedFloor::new(plan, Some(Box::new(Crowd::new(seed, &invented_stocks())))).unwrap();
        let link = room.join(&join).unwrap();
        let symbols = invented_stocks().iter().map(|stock| stock.ticker).collect();
        room.request(link, RequestKind::Subscribe { symbols, topics: Topic::all() }.into());
        room.run_until(Time::hms(10, 33, 0));
        room.updates(link)
    };
    assert!(play(1) == play(1) && play(1) != play(2));
}

#[test]
fn a_headline_reaches_those_who_follow_its_symbol() {
    use floorpost::internals::feed::Exchange;
    use floorpost::internals::market::{Headline, SymbolId};

    let mut floor = crate::bench::Bench::new();
    floor.room.edit(|floor| floor.exchange().headline(SymbolId(0), Headline::Upgraded));
    let told = Vec::from_iter(floor.heard("M1").iter().cloned());
    let news = told.iter().filter_map(pick!(Activity)).next_back().unwrap();
    assert_eq!(
        (news.symbol, &*news.text),
        (Some(crate::bench::xyz()), "News: an analyst upgrades it")
    );
}
