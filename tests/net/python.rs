//! The protocol as a client that shares no code with ours finds it.

use std::path::Path;
use std::process::Command;

use serde_json::json;

use crate::support::{Home, Ran, order};

fn python(script: &str) -> Command {
    let interpreter =
        std::env::var_os("FLOORPOST_TEST_PYTHON").expect("FLOORPOST_TEST_PYTHON is not set");
    let mut command = Command::new(interpreter);
    // A proxy that the environment names has no business on loopback.
    command.env("no_proxy", "*").arg(Path::new(env!("CARGO_MANIFEST_DIR")).join(script));
    command
}

#[test]
#[ignore = "needs FLOORPOST_TEST_PYTHON to name a Python with clients/python installed"]
fn the_example_bot_bids_cancels_and_buys() {
    let home = Home::new();
    let server = home.serve_quiet("");
    let mut cat = server.sit(&home.grant("cat", "member"));
    cat.enter("buy 100 XYZ 9.99");
    cat.enter("sell 100 XYZ 10.01");
    let bot =
        |token| Ran::of(python("examples/bot.py").arg(&server.url).env("FLOORPOST_TOKEN", token));

    let ran = bot(home.grant("bot", "member"));
    assert_eq!(ran.status, Some(0), "{ran:?}");
    assert!(
        ran.out.starts_with("seated as bot\ncancelled order 3\nfilled buy 100 XYZ at 10.01"),
        "{ran:?}"
    );
    bot("fp_wrong".into()).failed(1, "wrong token");
}

#[test]
#[ignore = "needs FLOORPOST_TEST_PYTHON to name a Python with jsonschema"]
fn the_schema_holds_for_a_live_floor_and_for_the_manuals_examples() {
    let home = Home::new();
    let token = home.grant("ann", "dmm");
    let server = home.serve("--seed 1");
    let (mut ann, mut ada) = (server.sit(&token), server.sit(&home.grant("ada", "admin")));
    let symbol = ann.snapshot()["symbols"][0]["symbol"].as_str().unwrap().to_owned();
    let topics = ["market", "depth", "tape", "chart", "orders", "stats", "auction"];
    ann.ask(json!({"type": "subscribe", "symbols": [symbol], "topics": topics}));
    let offer = ann.wait("depth")["offers"][2]["price"].as_str().unwrap().to_owned();
    let id = ann.enter(&format!("buy 100 {symbol} {offer}"));
    ann.ask(json!({"type": "why_order", "id": id}));
    ann.ask(order(&format!("buy 0 {symbol} {offer}")));
    ada.ask(json!({"type": "halt", "symbol": symbol}));
    ann.wait("heartbeat");
    home.run("seat remove ann");
    ann.goodbye();
    assert!(ann.all("fill").chain(ann.all("story")).count() >= 2);

    let heard: Vec<_> = ann.heard.iter().map(|message| format!("< {message}")).collect();
    home.write("heard", heard.join("\n"));
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs");
    let validate = |transcript| {
        Ran::of(
            python("tests/net/validate.py").arg(docs.join("protocol.schema.json")).arg(transcript),
        )
    };
    for ran in [validate(home.path("heard")), validate(docs.join("protocol.md"))] {
        assert_eq!(ran.status, Some(0), "{ran:?}");
    }
    home.write("wrong", r#"< {"seq": 1, "type": "fill"}"#);
    assert_eq!(validate(home.path("wrong")).status, Some(1));
}
