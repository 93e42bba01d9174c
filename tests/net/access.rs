//! Who gets in, and what a seat may do once it is in.

use std::net::TcpStream;

use serde_json::json;
use tokio_tungstenite::tungstenite::client::ClientRequestBuilder;
use tokio_tungstenite::tungstenite::{self, Error, HandshakeError};

use crate::support::{Bot, Home, Ran, eventually, order};

#[test]
fn without_a_seat_there_is_a_goodbye_and_no_data() {
    let home = Home::new();
    let token = home.grant("ann", "dmm");
    let server = home.serve("");
    let stored = home.read("data/seats.json");
    let hash = stored.split('"').find(|word| word.len() == 64).unwrap();
    let hello = |token: &str, version| json!({"type": "hello", "version": version, "token": token});
    for (first, reason) in [
        (hello(&token[..token.len() - 1], 1), "bad_token"),
        (hello("", 1), "bad_token"),
        (hello(hash, 1), "bad_token"),
        (hello(&token, 2), "version"),
        (json!({"type": "subscribe", "symbols": ["ACME"]}), "malformed"),
        (json!({"type": "heartbeat"}), "malformed"),
        (json!(token), "malformed"),
    ] {
        let mut bot = Bot::dial(server.address());
        bot.send(&first);
        assert_eq!(bot.goodbye(), reason, "{first}");
        assert_eq!((bot.heard.len(), &bot.heard[0]["retry"]), (1, &json!(false)));
    }
    // The log is written by another thread, and is whole only once it has the last of them.
    eventually("each was logged", || home.read("log").matches("dropped: ").count() == 7);
    assert!(!home.read("log").contains(&token[..40]));
}

#[test]
fn connect_says_why_it_cannot_and_opens_no_screen() {
    let home = Home::new();
    let token = home.grant("ann", "dmm");
    let server = home.serve_quiet("");
    let connect = format!("connect {}", server.url);
    Ran::of(home.command(&connect).env("FLOORPOST_TOKEN", "fp_wrong")).failed(1, "wrong token");
    home.run(&connect).failed(2, "set FLOORPOST_TOKEN or give --token-file");

    // With the right token, saved as Notepad would, only the terminal is missing.
    home.write("token", format!("\u{feff}{token}\r\n"));
    home.run(&format!("{connect} --token-file token")).failed(2, "terminal");

    let in_url = home.run(&format!("connect ws://{token}@{}", server.address()));
    in_url.failed(2, "a token never goes in the URL");
    assert!(!in_url.err.contains(&token));
}

#[test]
fn a_browser_gets_in_only_from_a_listed_origin() {
    let home = Home::new();
    let status = |arguments, origins: &[&str]| -> Vec<u16> {
        let server = home.serve(arguments);
        let knock = |&origin: &&str| {
            let request = ClientRequestBuilder::new(server.url.parse().unwrap());
            let stream = TcpStream::connect(server.address()).unwrap();
            match tungstenite::client(request.with_header("Origin", origin), stream) {
                Ok((_, response)) => response.status().as_u16(),
                Err(HandshakeError::Failure(Error::Http(response))) => response.status().as_u16(),
                Err(error) => panic!("{error}"),
            }
        };
        origins.iter().map(knock).collect()
    };
    let origins = ["https://a.test", "https://a.test.b.test", "http://a.test", "null"];
    assert_eq!(status("", &origins), [403; 4]);
    assert_eq!(status("--allow-origin https://A.test:443/", &origins), [101, 403, 403, 403]);
}

#[test]
fn a_seat_acts_only_as_itself() {
    let home = Home::new();
    let tokens = [("ann", "dmm"), ("bob", "broker"), ("eve", "observer"), ("ada", "admin")]
        .map(|(name, role)| home.grant(name, role));
    let server = home.serve_quiet("");
    let [mut ann, mut bob, mut eve, mut ada] = tokens.each_ref().map(|token| server.sit(token));
    let id = ann.enter("buy 500 XYZ 9.99 ref=first");
    let mut as_ann = order("sell 100 XYZ 10.50");
    as_ann["seat"] = json!("ann");
    for bot in [&mut bob, &mut eve, &mut ada] {
        for request in [
            as_ann.clone(),
            order("buy 500 XYZ 9.90 cco"),
            json!({"type": "cancel", "id": id}),
            json!({"type": "cancel", "id": id, "seat": "ann"}),
            json!({"type": "replace", "id": id, "qty": 100}),
            json!({"type": "cancel_all", "seat": "ann"}),
            json!({"type": "options", "seat": "ann", "cancel_on_disconnect": true}),
            json!({"type": "resolve", "ref": "first"}),
            json!({"type": "hello", "version": 1, "token": tokens[0]}),
        ] {
            assert_eq!(bot.ask(request.clone())["type"], "rejected", "{request}");
        }
        bot.ask(json!({"type": "cancel_all"}));
    }
    for bot in [&mut eve, &mut ada] {
        assert_eq!(bot.ask(order("sell 100 XYZ 9.99"))["type"], "rejected");
    }
    let halt = json!({"type": "halt", "symbol": "ABC"});
    for bot in [&mut ann, &mut bob, &mut eve] {
        assert_eq!(bot.ask(halt.clone())["reason"], "not_admin");
    }
    assert_eq!(ada.ask(halt)["type"], "accepted");
    let orders = server.sit(&tokens[0]).snapshot()["orders"].clone();
    assert_eq!(
        (&orders[0]["id"], &orders[0]["open"], orders.get(1)),
        (&json!(id), &json!(500), None)
    );
}

#[test]
fn a_seat_is_granted_and_revoked_while_the_floor_runs() {
    let home = Home::new();
    let server = home.serve_quiet("");
    let (token, mut eve) =
        (home.grant("bob", "broker"), server.sit(&home.grant("eve", "observer")));
    let mut bob = server.sit(&token);
    bob.enter("buy 100 XYZ 9.99");
    eve.send(&json!({"type": "subscribe", "symbols": ["XYZ"], "topics": ["depth"]}));
    assert_eq!(eve.wait("depth")["bids"][0]["price"], "9.99");

    home.run("seat remove bob");
    assert_eq!(bob.goodbye(), "revoked");
    assert_eq!(Bot::hello(server.address(), &token).goodbye(), "bad_token");
    assert!(eve.hear_until(|message| message["bids"] == json!([])).is_some());

    // The name may be granted again, even in another role, and the old token stays dead.
    let mut again = server.sit(&home.grant("bob", "member"));
    assert_eq!(again.snapshot()["seats"][0]["role"], "member");
    again.enter("buy 100 XYZ 9.98");
    assert_eq!(Bot::hello(server.address(), &token).goodbye(), "bad_token");
    home.run("seat add bob --role member --replace");
    assert_eq!(again.goodbye(), "revoked");
}

#[test]
fn a_damaged_roster_lets_nobody_new_in_and_throws_nobody_out() {
    let home = Home::new();
    let token = home.grant("bob", "broker");
    let server = home.serve_quiet("");
    let (mut bob, roster) = (server.sit(&token), home.read("data/seats.json"));
    home.write("data/seats.json", "{");
    assert_eq!(Bot::hello(server.address(), &token).goodbye(), "unavailable");
    bob.enter("buy 100 XYZ 9.99");
    home.write("data/seats.json", roster);
    assert_eq!(server.sit(&token).snapshot()["orders"][0]["open"], 100);
    eventually("the log told of the mending", || home.read("log").contains("can be read again"));
}
