//! A runner whose links have all had their say before it first looks.

use super::*;
use crate::feed::Stock;
use crate::floor::{Plan, SeatPlan, SymbolPlan};
use crate::market::{Price, Qty, Role, Side, Terms};
use crate::protocol::{LinkEvent, LinkState, RequestKind, SeatName, Update};

fn seat(n: u64) -> Join {
    SeatName::lossy(&format!("M{n}")).into()
}

/// With a link to each of this many seats, on each of which that many orders wait.
fn runner(seats: u64, orders: usize) -> (Runner, Vec<Link>) {
    let symbol = "XYZ".parse().unwrap();
    let plan = Plan {
        symbols: vec![SymbolPlan::new(Stock::new(symbol), None)],
        seats: (0..seats).map(|n| SeatPlan::new(seat(n).seats[0], Role::Member)).collect(),
        ..Plan::new(jiff::civil::date(2020, 12, 21))
    };
    let mut runner = Runner::new(LinkedFloor::new(plan, None).unwrap(), None, false);
    let links: Vec<Link> = (0..seats).map(|n| runner.join(&seat(n)).unwrap()).collect();
    let terms = Terms::limit(Side::Buy, Qty::LOT, Price::ONE_DOLLAR);
    for link in links.iter().cycle().take(orders * links.len()) {
        link.requests.try_send(RequestKind::Order { symbol, terms, parent: None }.into()).unwrap();
    }
    (runner, links)
}

/// What `pick` takes of a link's updates, until it has `most` or the link ends.
async fn read<T>(link: &mut Link, most: usize, pick: fn(Update) -> Option<T>) -> Vec<T> {
    let (mut found, deadline) = (Vec::new(), Instant::now() + Duration::from_secs(60));
    while found.len() < most {
        match tokio::time::timeout_at(deadline.into(), link.updates.recv()).await {
            Ok(LinkEvent::Updates(updates)) => found.extend(updates.into_iter().filter_map(pick)),
            Ok(LinkEvent::State(LinkState::Ended(_))) | Err(_) => break,
            Ok(LinkEvent::State(_)) => {}
        }
    }
    found
}

fn accepted(update: Update) -> Option<u64> {
    if let Update::Accepted { id, .. } = update { id.map(|id| id.0) } else { None }
}

#[tokio::test]
async fn links_that_all_have_requests_waiting_are_served_in_turn() {
    let (runner, links) = runner(200, 5);
    tokio::spawn(runner.run(mpsc::channel(1).1));
    for mut link in links {
        let ids = read(&mut link, 5, accepted).await;
        assert_eq!(ids.iter().map(|id| (id - 1) / 200).collect::<Vec<_>>(), [0, 1, 2, 3, 4]);
    }
}

#[tokio::test]
async fn what_a_link_sent_before_it_left_is_carried_out() {
    let (mut runner, links) = runner(1, 200);
    let mut second = runner.join(&seat(0)).unwrap();
    drop(links);
    tokio::spawn(runner.run(mpsc::channel(1).1));
    let open = |update| matches!(update, Update::Order(_)).then_some(());
    assert_eq!(read(&mut second, 200, open).await.len(), 200);
}

#[tokio::test]
async fn what_a_link_sent_before_the_floor_was_stopped_is_carried_out() {
    let (runner, mut links) = runner(1, 200);
    let (tasks, inbox) = mpsc::channel::<ControlTask>(1);
    tasks.try_send(Box::new(Runner::stop)).unwrap();
    runner.run(inbox).await;
    assert_eq!(read(&mut links[0], 200, accepted).await.len(), 200);
}
