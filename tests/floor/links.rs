//! A floor on its own thread, and links that read slowly or not at all.

use std::time::Duration;

use floorpost::internals::protocol::{
    Link, LinkEvent, LinkState, Refusal, RequestKind, Speed, Topic, Update,
};
use floorpost::internals::runtime::{self, FloorHandle, Storage};

use crate::bench::{Bench, answer, name, order, pick, plan, xyz};

async fn next(link: &mut Link) -> LinkEvent {
    tokio::time::timeout(Duration::from_secs(60), link.updates.recv())
        .await
        .expect("the floor went quiet")
}

async fn wait_for<T>(link: &mut Link, pick: impl Fn(&Update) -> Option<T>) -> T {
    loop {
        match next(link).await {
            LinkEvent::Updates(updates) => {
                if let Some(found) = updates.iter().find_map(&pick) {
                    return found;
                }
            }
            LinkEvent::State(state) => panic!("{state:?}"),
        }
    }
}

/// Reads to the end, and returns what came and why it ended.
async fn drain(link: &mut Link) -> (Vec<Update>, String) {
    let mut all = Vec::new();
    loop {
        match next(link).await {
            LinkEvent::Updates(updates) => all.extend(updates),
            LinkEvent::State(LinkState::Ended(why)) => return (all, why),
            LinkEvent::State(_) => {}
        }
    }
}

async fn ask(link: &mut Link, ask: RequestKind) {
    link.requests.send(ask.into()).await.unwrap();
    wait_for(link, answer).await.unwrap();
}

#[tokio::test]
async fn a_floor_running_flat_out_still_answers() {
    let mut link = runtime::practice(7, plan().date).unwrap();
    ask(&mut link, RequestKind::Speed { speed: Speed::Max }).await;
    wait_for(&mut link, pick!(Fill)).await;
    link.requests.send(RequestKind::Pause.into()).await.unwrap();
    let paused =
        wait_for(&mut link, |update| pick!(Clock)(update).filter(|clock| clock.paused)).await;
    assert_eq!(paused.date, plan().date);
}

#[tokio::test]
async fn a_link_that_stops_reading_is_conflated_and_then_sees_the_latest() {
    let floor = FloorHandle::start(plan(), None, Storage::Memory).unwrap();
    let (mut slow, mut busy) = (
        floor.join(name("M1").into()).await.unwrap(),
        floor.join(name("M2").into()).await.unwrap(),
    );
    for link in [&mut slow, &mut busy] {
        ask(link, RequestKind::Subscribe { symbols: vec![xyz()], topics: vec![Topic::Depth] })
            .await;
    }
    let shows = |shares: u64| {
        move |update: &Update| {
            pick!(Depth)(update)
                .filter(|depth| depth.bids.first().is_some_and(|bid| bid.qty.get() == shares))
        }
    };
    for n in 1..=30 {
        busy.requests.send(order("buy 100 10.00").into()).await.unwrap();
        wait_for(&mut busy, shows(n * 100)).await;
    }
    let seen = std::cell::Cell::new(0);
    let LinkEvent::Updates(_) = next(&mut slow).await else { panic!("it was dropped") };
    wait_for(&mut slow, |update| {
        seen.set(seen.get() + usize::from(matches!(update, Update::Depth(_))));
        shows(3_000)(update)
    })
    .await;
    assert!(seen.get() < 20, "{} of 30 depths were queued", seen.get());
}

#[tokio::test]
async fn a_link_that_never_reads_is_dropped_and_holds_nobody_up() {
    let floor = FloorHandle::start(plan(), None, Storage::Memory).unwrap();
    let (mut stopped, mut busy) = (
        floor.join(name("EYE").into()).await.unwrap(),
        floor.join(name("M2").into()).await.unwrap(),
    );
    for _ in 0..8_000 {
        ask(&mut busy, order("buy 100 10.00 ioc")).await;
    }
    let (updates, why) = drain(&mut stopped).await;
    assert_eq!(why, "this link fell too far behind the floor");
    assert!(updates.len() < 3_000);
}

#[tokio::test]
async fn a_link_is_told_why_it_ends() {
    let floor = FloorHandle::start(plan(), None, Storage::Memory).unwrap();
    let (mut revoked, mut other) = (
        floor.join(name("M1").into()).await.unwrap(),
        floor.join(name("M2").into()).await.unwrap(),
    );
    ask(&mut revoked, order("buy 100 10.00")).await;
    floor.revoke(name("M1")).await.unwrap();
    let (updates, why) = drain(&mut revoked).await;
    assert_eq!(
        (updates.iter().filter_map(pick!(Ended)).count(), why.as_str()),
        (1, "this seat has been revoked")
    );
    floor.stop().await;
    assert_eq!(drain(&mut other).await.1, "the floor has stopped");
    assert!(floor.join(name("M2").into()).await.is_err());
}

#[tokio::test]
async fn a_refused_subscription_names_the_symbol_at_fault() {
    let floor = FloorHandle::start(plan(), None, Storage::Memory).unwrap();
    let mut link = floor.join(name("M1").into()).await.unwrap();
    let symbols = vec![xyz(), "NONE".parse().unwrap()];
    link.requests
        .send(RequestKind::Subscribe { symbols, topics: Topic::usual() }.into())
        .await
        .unwrap();
    assert_eq!(wait_for(&mut link, pick!(Rejected)).await.text, "there is no such symbol: NONE");
}

#[test]
fn only_a_backtest_advances() {
    let advance = RequestKind::Advance { to: "11:00".parse().unwrap(), until: vec![] };
    assert_eq!(Bench::new().ask("BOSS", advance), Err(Refusal::NoBacktest.into()));
}
