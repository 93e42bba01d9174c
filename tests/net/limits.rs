//! Each limit of the server, met and passed.

use std::io::Read;
use std::net::TcpStream;

use serde_json::json;
use tokio_tungstenite::tungstenite::Message;

use crate::support::{Bot, Home, PATIENCE, Server, eventually, order};

/// A floor with these limits, and a broker's token for it.
fn floor(limits: &str) -> (Home, Server, String) {
    let home = Home::new();
    let token = home.grant("bob", "broker");
    let server = home.serve_quiet(&format!("limits = {{ {limits} }}"));
    (home, server, token)
}

fn gets_in(server: &Server, token: &str) -> bool {
    Bot::hello(server.address(), token).hear().is_some_and(|first| first["type"] == "welcome")
}

#[test]
fn a_message_may_be_64_kib_and_no_more() {
    let (_home, server, token) = floor("");
    for too_large in [65_537, 4 << 20] {
        let mut bob = server.sit(&token);
        let request = order("buy 100 XYZ 9.99").to_string();
        let padded =
            |size: usize| Message::text(request.clone() + &" ".repeat(size - request.len()));
        bob.socket.send(padded(65_536)).unwrap();
        assert_eq!(bob.answer().unwrap()["type"], "accepted");
        let _ = bob.socket.send(padded(too_large));
        assert_eq!(bob.goodbye(), "too_large");
    }
}

#[test]
fn too_many_messages_are_rejected_and_a_flood_is_dropped() {
    let (_home, server, token) = floor("messages_per_second = 5");
    let mut bob = server.sit(&token);
    (0..30).for_each(|n| bob.send(&order(&format!("buy 100 XYZ 9.99 ref=r{n}"))));
    let answers: Vec<_> = (0..30).map(|_| bob.answer().unwrap()).collect();
    let refused: Vec<_> = answers.iter().filter(|answer| answer["reason"] == "too_fast").collect();
    assert!((1..=25).contains(&refused.len()), "{answers:?}");
    assert!(refused.iter().all(|answer| answer["ref"].is_string()));
    let open = server.sit(&token).open_orders();
    assert_eq!(open, 30 - refused.len());

    (0..500).for_each(|_| bob.send(&json!({"type": "heartbeat"})));
    assert_eq!(bob.goodbye(), "too_fast");
}

#[test]
fn a_seat_at_its_limit_of_open_orders_must_cancel_one() {
    let (_home, server, token) = floor("open_orders = 2");
    let mut bob = server.sit(&token);
    let [id, _] = ["buy 100 XYZ 9.99", "buy 100 ABC 9.99"].map(|line| bob.enter(line));
    assert_eq!(bob.ask(order("buy 100 XYZ 9.98"))["reason"], "open_order_limit");
    bob.ask(json!({"type": "cancel", "id": id}));
    bob.enter("buy 100 XYZ 9.98");
}

#[test]
fn connections_are_limited_in_all_and_for_one_seat() {
    for limit in ["connections = 2", "connections_per_seat = 2"] {
        let (_home, server, token) = floor(limit);
        let [first, mut second] = [server.sit(&token), server.sit(&token)];
        assert_eq!(Bot::hello(server.address(), &token).goodbye(), "too_many_connections");
        second.enter("buy 100 XYZ 9.99");
        drop(first);
        eventually("the place was given back", || gets_in(&server, &token));
    }
}

#[test]
fn an_address_is_limited_only_in_those_yet_to_log_in() {
    let (_home, server, token) = floor("logins_per_address = 2, login_seconds = 600");
    let _seated = [server.sit(&token), server.sit(&token), server.sit(&token)];
    let waiting = [Bot::dial(server.address()), Bot::dial(server.address())];
    assert_eq!(Bot::hello(server.address(), &token).goodbye(), "too_many_connections");
    drop(waiting);
    eventually("the places were given back", || gets_in(&server, &token));
}

#[test]
fn a_client_that_does_not_log_in_is_closed() {
    let (_home, server, _) = floor("login_seconds = 2");
    let mut no_handshake = TcpStream::connect(server.address()).unwrap();
    no_handshake.set_read_timeout(Some(PATIENCE)).unwrap();
    assert_eq!(Bot::dial(server.address()).goodbye(), "login_timeout");
    assert_eq!(no_handshake.read(&mut [0]).unwrap(), 0);
}

#[test]
fn silence_drops_a_client_and_cancels_on_request_while_pongs_keep_one() {
    let (home, server, token) = floor("silence_seconds = 3");
    let mut listener = server.sit(&home.grant("eve", "observer"));
    let mut bob = server.sit(&token);
    bob.ask(json!({"type": "options", "cancel_on_disconnect": true}));
    bob.enter("buy 100 XYZ 9.99");
    listener.send(&json!({"type": "subscribe", "symbols": ["XYZ"], "topics": ["depth"]}));
    listener.hear_until(|message| message["bids"] == json!([])).unwrap();
    assert_eq!(bob.goodbye(), "silent");
    listener.wait("heartbeat");
    listener.wait("heartbeat");
}

#[test]
fn a_client_that_stops_reading_is_dropped_and_holds_up_nobody() {
    let (home, server, token) = floor("silence_seconds = 3, messages_per_second = 100_000");
    let (mut bob, mut eve) = (server.sit(&token), server.sit(&home.grant("eve", "observer")));
    (0..100).for_each(|n| _ = bob.enter(&format!("buy 100 XYZ 9.{n:02}")));
    // The observer goes on asking for the whole book, so it is not silent, and reads none of it.
    eventually("the observer was dropped", || {
        eve.send(&json!({"type": "subscribe", "symbols": ["XYZ"], "topics": ["orders", "depth"]}));
        let id = bob.enter("sell 100 XYZ 10.50");
        bob.ask(json!({"type": "cancel", "id": id}));
        home.read("log").contains("dropped: ")
    });
    assert!(home.read("log").contains("read nothing"), "{}", home.read("log"));
    bob.enter("sell 100 XYZ 10.50");
}
