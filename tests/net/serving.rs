//! Starting and stopping `floorpost serve`, and the shape of a conversation with it.

use std::io::{Read, Write};
use std::net::TcpStream;

use serde_json::{Value, json};
use tokio_tungstenite::tungstenite::Message;

use crate::support::{Bot, Home, QUIET_FLOOR, eventually, order};

fn symbols_of(bot: &Bot, dmm: &str) -> Vec<Value> {
    let symbols = bot.snapshot()["symbols"].as_array().unwrap().iter();
    symbols.filter(|info| info["dmm"] == dmm).map(|info| info["symbol"].clone()).collect()
}

#[test]
fn a_dmm_has_a_working_desk_with_no_floor_file() {
    let home = Home::new();
    let token = home.grant("ann", "dmm");
    let server = home.serve("--seed 1");
    let mut ann = server.sit(&token);
    let symbols = symbols_of(&ann, "ann");
    assert!(symbols.len() >= 5, "{}", ann.snapshot());
    ann.send(&json!({"type": "subscribe", "symbols": [symbols[0]], "topics": ["depth"]}));
    let bid = ann.wait("depth")["bids"][0]["price"].clone();
    ann.enter(&format!("buy 500 {} {} cco", symbols[0].as_str().unwrap(), bid.as_str().unwrap()));

    let second = server.sit(&home.grant("dan", "dmm"));
    assert_eq!(symbols_of(&second, "dan").len(), symbols.len() / 2);
    let renewed = server.sit(home.run("seat add ann --role dmm --replace").out.trim());
    assert_eq!(symbols_of(&renewed, "ann"), symbols[..symbols.len().div_ceil(2)]);
}

#[test]
fn a_conversation_is_a_welcome_a_snapshot_and_then_what_was_asked_for() {
    let home = Home::new();
    let token = home.grant("bob", "broker");
    let server = home.serve_quiet("[[seat]]\nname = 'bob'\nrole = 'broker'\nmpid = 'BOBS'");
    let mut bob = server.sit(&token);
    assert_eq!((&bob.heard[0]["type"], &bob.heard[0]["seat"]), (&json!("welcome"), &json!("bob")));
    assert_eq!(bob.heard[1]["seats"][0]["mpid"], "BOBS");

    bob.ask(json!({"type": "subscribe", "symbols": ["XYZ"]}));
    bob.enter("buy 100 ABC 9.98");
    bob.enter("buy 100 XYZ 9.99");
    bob.hear_until(|message| message["bids"][0]["price"] == "9.99").unwrap();
    bob.wait("heartbeat");
    assert!(bob.all("depth").chain(bob.all("market")).all(|message| message["symbol"] == "XYZ"));
}

#[test]
fn a_malformed_request_is_rejected_and_the_connection_goes_on() {
    let home = Home::new();
    let server = home.serve_quiet("");
    let mut bob = server.sit(&home.grant("bob", "broker"));
    for message in [Message::text("{"), Message::text("[]"), Message::binary(vec![0xff])] {
        bob.socket.send(message).unwrap();
        assert_eq!(bob.answer().unwrap()["reason"], "malformed");
    }
    let answer = bob.ask(order("buy 100 XYZ 9.99 ref=\u{1b}[2J"));
    assert!(answer["text"].as_str().unwrap().starts_with("field `ref`"), "{answer}");
    bob.send(&json!({"type": "heartbeat"}));
    bob.enter("buy 100 XYZ 9.99");
}

#[test]
fn a_request_that_is_sent_again_acts_once_even_across_a_crash() {
    let home = Home::new();
    let token = home.grant("bob", "broker");
    let id = home.serve_quiet("").sit(&token).enter("buy 100 XYZ 9.99 ref=a");
    let server = home.serve_quiet("");
    let mut bob = server.sit(&token);
    let again = bob.ask(order("buy 100 XYZ 9.99 ref=a"));
    assert_eq!((&again["id"], &again["repeat"]), (&json!(id), &json!(true)));
    assert_eq!(bob.ask(json!({"type": "resolve", "ref": "b"}))["reason"], "never_arrived");

    drop(server);
    let server = home.serve_quiet("");
    assert_eq!(server.sit(&token).ask(order("buy 100 XYZ 9.98 ref=b"))["type"], "rejected");
    assert_eq!(server.sit(&token).open_orders(), 1);
}

#[cfg(unix)]
#[test]
fn sigterm_says_goodbye_keeps_the_day_and_exits_with_success() {
    let home = Home::new();
    let token = home.grant("bob", "broker");
    let mut server = home.serve_quiet("");
    let mut bob = server.sit(&token);
    let id = bob.enter("buy 100 XYZ 9.99");
    let _halfway_in = TcpStream::connect(server.address()).unwrap();
    assert_eq!(server.terminate(), Some(0));
    assert_eq!(bob.goodbye(), "shutdown");
    let log = home.read("log");
    assert!(log.contains("seat=bob") && log.ends_with("stopped\n"), "{log}");

    assert_eq!(home.serve_quiet("").sit(&token).snapshot()["orders"][0]["id"], id);
    let fresh = home.serve("--floor floor.toml --fresh");
    assert_eq!(fresh.sit(&token).snapshot()["orders"], json!([]));
}

#[test]
fn a_second_server_on_the_same_folder_or_port_is_told_so() {
    let home = Home::new();
    let token = home.grant("bob", "broker");
    let server = home.serve_quiet("");
    let second = format!("serve --listen {}", server.address());
    home.run(&second).failed(2, "another floorpost");
    home.run(&format!("{second} --data-dir other")).failed(1, "cannot listen on");
    server.sit(&token).enter("buy 100 XYZ 9.99");
}

#[test]
fn a_fresh_start_that_cannot_listen_leaves_the_day_as_it_was() {
    let home = Home::new();
    let token = home.grant("bob", "broker");
    home.serve_quiet("").sit(&token).enter("buy 100 XYZ 9.99");
    let taken = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    for option in ["--listen", "--listen 0 --ssh"] {
        let serve = format!("serve --fresh {option} {}", taken.local_addr().unwrap());
        home.run(&serve).failed(1, "cannot listen on");
    }
    assert_eq!(home.serve_quiet("").sit(&token).open_orders(), 1);
}

#[test]
fn a_floor_file_reads_however_it_was_saved_and_its_paths_are_its_own() {
    let home = Home::new();
    let token = home.grant("ann", "dmm");
    let file =
        format!("\u{feff}{QUIET_FLOOR}[[Symbol-List]]\nPATH = 'list.csv'").replace('\n', "\r\n");
    home.write("set/up.toml", file.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    home.write("set/list.csv", "Symbol,Name\nQRS,Invented\nXYZ,Also invented\n");
    assert_eq!(
        symbols_of(&home.serve("--floor set/up.toml").sit(&token), "ann"),
        ["QRS", "XYZ", "ABC"]
    );

    home.write("bad.toml", "");
    home.run("serve --listen 127.0.0.1:0 --floor bad.toml").failed(2, "the file is empty");
    home.write("bad.toml", "[rules]\nalo = 'cancle'");
    home.run("serve --listen 127.0.0.1:0 --floor bad.toml").failed(2, "bad.toml:2: unknown value");
}

#[test]
fn a_floor_file_settles_a_recordings_dates_and_is_warned_of_keys_that_do_nothing() {
    let home = Home::new();
    let token = home.grant("ann", "dmm");
    home.write(
        "trades.csv",
        "DATE,TIME_M,EX,SYMBOL,SIZE,PRICE\n01/02/2018,09:30:01,N,QQZ,100,20\n",
    );
    home.write("floor.toml", "feed = { paths = ['trades.csv'], date_order = 'DMY' }");
    let server = home.serve("--floor floor.toml");
    assert_eq!(server.sit(&token).snapshot()["clock"]["date"], "2018-02-01");
    drop(server);

    home.write("floor.toml", "feed = { symbols = ['QQZ'] }");
    let _server = home.serve("--floor floor.toml --data-dir other");
    eventually("the log warned", || home.read("log").contains("floor.toml:1: `symbols`"));
}

#[test]
fn a_browser_that_asks_for_a_page_is_told_what_this_is() {
    let home = Home::new();
    let server = home.serve_quiet("");
    let (mut stream, mut reply) = (TcpStream::connect(server.address()).unwrap(), String::new());
    stream.write_all(b"GET / HTTP/1.1\r\nHost: localhost\r\n\r\n").unwrap();
    stream.read_to_string(&mut reply).unwrap();
    assert!(reply.starts_with("HTTP/1.1 426") && reply.contains("floorpost connect"), "{reply}");
}
