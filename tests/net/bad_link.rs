//! The workstation's link, through a proxy that stalls and cuts.

use std::time::Duration;

use floorpost::internals::net::client::{self, Target};
use floorpost::internals::net::seats::Token;
use floorpost::internals::protocol::{Link, LinkEvent, LinkState, Request};
use serde_json::{Value, json};
use tokio::time::{Instant, timeout};

use crate::support::{Home, PATIENCE, Proxy, Server, Way, eventually, order};

fn target(url: &str, token: &str, cancel_on_disconnect: bool) -> Target {
    let (address, token) = (url.parse().unwrap(), Token::given(token));
    Target { address, tls: None, token, cancel_on_disconnect }
}

fn request(line: &str) -> Request {
    serde_json::from_value(order(line)).unwrap()
}

/// A broker's link through the proxy, with each event as JSON.
struct Rig {
    link: Link,
    events: Vec<Value>,
    /// How many of the events have been looked at.
    seen: usize,
    proxy: Proxy,
    server: Server,
    observer: String,
    home: Home,
}

impl Rig {
    async fn new(cancel_on_disconnect: bool) -> Rig {
        let home = Home::new();
        let (token, observer) = (home.grant("bob", "broker"), home.grant("eve", "observer"));
        let server = home.serve_quiet("");
        let proxy = Proxy::to(server.address());
        let target = target(&proxy.url(), &token, cancel_on_disconnect);
        let (link, _) = client::connect(target).await.unwrap();
        let mut rig = Rig { link, events: Vec::new(), seen: 0, proxy, server, observer, home };
        rig.wait("snapshot").await;
        rig
    }

    /// Returns once the link's task has written it to the socket.
    async fn send(&self, line: &str) {
        let requests = &self.link.requests;
        requests.send(request(line)).await.unwrap();
        while requests.capacity() < requests.max_capacity() {
            tokio::task::yield_now().await;
        }
    }

    async fn wait(&mut self, kind: &str) -> Value {
        let began = Instant::now();
        loop {
            if let Some(place) =
                self.events[self.seen..].iter().position(|event| event["type"] == kind)
            {
                self.seen += place + 1;
                return self.events[self.seen - 1].clone();
            }
            let event =
                timeout(PATIENCE.saturating_sub(began.elapsed()), self.link.updates.recv()).await;
            match event.unwrap_or_else(|_| panic!("no {kind} in {:?}", self.events)) {
                LinkEvent::Updates(updates) => {
                    self.events.extend(updates.iter().map(|update| json!(update)))
                }
                LinkEvent::State(LinkState::Live) => self.events.push(json!({"type": "live"})),
                LinkEvent::State(LinkState::Stale(_)) => self.events.push(json!({"type": "stale"})),
                LinkEvent::State(LinkState::Ended(why)) => {
                    assert_eq!(kind, "over", "the link ended: {why}");
                    return json!(why);
                }
            }
        }
    }

    fn open_orders(&self) -> usize {
        self.server.sit(&self.observer).open_orders()
    }
}

#[tokio::test]
async fn a_stall_is_stale_within_five_seconds_and_entry_is_turned_back() {
    let mut rig = Rig::new(false).await;
    rig.proxy.stall(Way::ToClient);
    // The runtime's own clock measures it, so a busy machine cannot.
    tokio::time::pause();
    let stalled = Instant::now();
    rig.wait("stale").await;
    assert!(stalled.elapsed() < Duration::from_secs(5), "{:?}", stalled.elapsed());
    tokio::time::sleep(Duration::from_secs(5)).await;
    tokio::time::resume();

    rig.send("buy 100 XYZ 9.99 ref=late").await;
    assert_eq!(rig.wait("rejected").await["reason"], "never_arrived");
    rig.proxy.cut();
    rig.wait("live").await;
    assert_eq!(rig.wait("snapshot").await["orders"], json!([]));
    rig.send("buy 100 XYZ 9.99 ref=after").await;
    assert_eq!(rig.wait("accepted").await["ref"], "after");
}

#[tokio::test]
async fn a_link_that_only_the_floor_cannot_hear_is_stale_until_it_can() {
    let mut rig = Rig::new(false).await;
    rig.proxy.stall(Way::ToFloor);
    rig.wait("stale").await;
    rig.proxy.flow();
    rig.wait("live").await;
}

#[tokio::test]
async fn an_order_whose_answer_is_lost_exists_once_and_its_fill_counts_once() {
    let mut rig = Rig::new(false).await;
    let mut cat = rig.server.sit(&rig.home.grant("cat", "member"));
    cat.enter("sell 200 XYZ 10.00");
    rig.proxy.stall(Way::ToClient);
    rig.send("buy 500 XYZ 10.00 ref=a").await;
    cat.wait("fill");
    rig.proxy.cut();

    let snapshot = rig.wait("snapshot").await;
    let answer = rig.wait("accepted").await;
    assert_eq!((&answer["ref"], &answer["id"]), (&json!("a"), &snapshot["orders"][0]["id"]));
    assert_eq!(
        (&snapshot["positions"][0]["shares"], &snapshot["orders"][0]["open"]),
        (&json!(200), &json!(300))
    );
    assert_eq!((snapshot["fills"].as_array().unwrap().len(), rig.open_orders()), (1, 1));

    cat.enter("sell 300 XYZ 10.00");
    assert_eq!(rig.wait("position").await["shares"], 500);
    let fills: Vec<_> = rig.events.iter().filter(|event| event["type"] == "fill").collect();
    assert_eq!((fills.len(), &fills[0]["qty"]), (1, &json!(300)));
}

#[tokio::test]
async fn an_order_that_is_lost_on_its_way_does_not_exist_and_the_link_says_so() {
    let mut rig = Rig::new(false).await;
    rig.proxy.stall(Way::ToFloor);
    rig.send("buy 500 XYZ 10.00 ref=a").await;
    rig.proxy.cut();
    let answer = rig.wait("rejected").await;
    assert_eq!((&answer["ref"], &answer["reason"]), (&json!("a"), &json!("never_arrived")));
    assert_eq!(rig.open_orders(), 0);
}

#[tokio::test]
async fn through_many_cuts_each_order_has_one_answer_and_the_book_agrees() {
    let mut rig = Rig::new(false).await;
    for round in 0..8 {
        for n in 0..20 {
            rig.send(&format!("buy 100 XYZ 9.00 ref=r{round}-{n}")).await;
        }
        rig.proxy.cut();
        rig.wait("snapshot").await;
    }
    rig.send("buy 100 XYZ 9.00 ref=last").await;
    let answers = |rig: &Rig| -> Vec<Value> {
        rig.events.iter().filter(|event| event.get("repeat").is_some()).cloned().collect()
    };
    while answers(&rig).len() < 161 {
        rig.send("buy 0 XYZ 9.00").await;
        rig.wait("rejected").await;
        rig.events.retain(|event| event.get("ref") != Some(&Value::Null));
        rig.seen = rig.events.len();
    }
    let mut answers = answers(&rig);
    answers.sort_by_key(|answer| answer["ref"].to_string());
    assert!(answers.windows(2).all(|pair| pair[0]["ref"] != pair[1]["ref"]));
    assert_eq!(
        answers.iter().filter(|answer| answer["type"] == "accepted").count(),
        rig.open_orders()
    );
}

#[tokio::test]
async fn the_link_outlasts_a_crash_of_the_server_but_not_its_seat() {
    let mut rig = Rig::new(false).await;
    rig.proxy.stall(Way::ToClient);
    rig.send("buy 500 XYZ 10.00 ref=a").await;
    eventually("the order arrived", || rig.open_orders() == 1);
    drop(rig.server);
    rig.server = rig.home.serve_quiet("");
    rig.proxy.lead_to(rig.server.address());
    rig.proxy.cut();
    assert_eq!(rig.wait("accepted").await["ref"], "a");
    assert_eq!(rig.open_orders(), 1);

    rig.home.run("seat remove bob");
    assert_eq!(rig.wait("over").await, "seat bob has been revoked");
}

#[tokio::test]
async fn what_was_sent_just_before_quitting_still_reaches_the_floor() {
    let home = Home::new();
    let token = home.grant("bob", "broker");
    let server = home.serve_quiet("");
    let (link, keeper) = client::connect(target(&server.url, &token, false)).await.unwrap();
    // Updates are waiting too, and nobody will be there to take them.
    server.sit(&token).enter("buy 100 XYZ 9.00");
    tokio::task::yield_now().await;
    for n in 0..200 {
        link.requests.try_send(request(&format!("buy 100 XYZ 9.00 ref=r{n}"))).unwrap();
    }
    drop(link);
    keeper.await.unwrap();
    assert_eq!(server.sit(&token).open_orders(), 201);
}

#[tokio::test]
async fn a_cut_cancels_the_orders_of_a_seat_that_chose_it() {
    let mut rig = Rig::new(true).await;
    rig.send("buy 500 XYZ 10.00 ref=a").await;
    rig.wait("accepted").await;
    assert_eq!(rig.open_orders(), 1);
    rig.proxy.cut();
    eventually("the order was cancelled", || rig.open_orders() == 0);
}
