//! The desk on a link that stalls, is cut and comes back; and the export that crosses it.

use floorpost::internals::desk::{Effect, Input};
use floorpost::internals::market::OrderId;
use floorpost::internals::protocol::{
    ExportFile, ExportFormat, FloorInfo, LinkEvent, LinkState, Request, RequestKind, SeatName,
    Update,
};

use crate::by_hand::ByHand;
use crate::market::{busy, quiet};
use crate::rig::Rig;
use crate::screens::assert_snapshot;

fn link_is(rig: &mut Rig, state: LinkState) -> &mut Rig {
    rig.desk.receive(LinkEvent::State(state), rig.now);
    rig.pump()
}

fn stale(rig: &mut Rig) -> &mut Rig {
    rig.cut = true;
    link_is(rig, LinkState::Stale("nothing heard for 4 seconds".into()))
}

#[test]
fn a_stale_desk_says_so_and_sends_nothing() {
    let mut rig = busy();
    stale(rig.keys("c")).keys("<enter><esc><tab>xXb:buy 100 42.10<enter>").has_sent(&[]);
    let screen = rig.keys("<esc>").resize(80, 24).screen();
    assert_snapshot("stale", &screen);
    link_is(&mut rig, LinkState::Live)
        .hides("STALE")
        .keys("X")
        .has_sent(&["cancel_all,symbol:null"]);
}

/// Sends an order that is cut off before its answer, then reconnects and settles it.
fn cut_off(arrives: bool) -> Rig {
    let mut rig = quiet();
    rig.cut = true;
    let request = rig.keys("b<enter>").sent.pop().unwrap();
    if arrives {
        rig.room.request(rig.link, request.clone());
    }
    rig.rest().shows("Sent, no answer yet: Buy 500 ACME at 42.17");
    stale(&mut rig).shows("Sent, no answer yet");
    link_is(&mut rig, LinkState::Live).rejoin();
    rig.room.request(rig.link, Request { kind: RequestKind::Resolve, ..request });
    rig.pump().hides("no answer yet").has_sent(&[]).rest();
    rig
}

#[test]
fn the_screen_says_whether_an_order_cut_off_exists() {
    cut_off(true).shows("It did reach the floor").hides("No open orders");
    cut_off(false).shows("It never reached the floor").shows("No open orders");
}

#[test]
fn a_reconnect_counts_no_fill_twice_and_keeps_the_ticket() {
    let mut rig = busy();
    let before = rig.keys("b700").screen();
    link_is(stale(&mut rig), LinkState::Live).rejoin();
    assert_eq!(rig.rest().screen(), before);
}

#[test]
fn a_link_that_ends_quits_with_its_reason() {
    let mut rig = quiet();
    link_is(&mut rig, LinkState::Ended("the seat was revoked".into()));
    assert_eq!(rig.effects, [Effect::Quit { error: Some("the seat was revoked".into()) }]);
}

#[test]
fn words_from_the_floor_cannot_put_an_escape_sequence_on_the_screen() {
    let mut rig = quiet();
    link_is(&mut rig, LinkState::Stale("gone\u{1b}[2J\u{9b}31m\u{202e}".into())).shows("gone");
    assert!(!rig.screen().contains(['\u{1b}', '\u{9b}', '\u{202e}']));
}

#[test]
fn the_export_key_asks_the_floor_and_hands_the_files_to_the_host() {
    let mut rig = quiet();
    let link = rig.room.join(&"M1".parse::<SeatName>().unwrap().into()).unwrap();
    let Update::Snapshot(snapshot) = rig.room.updates(link).remove(0) else { panic!() };
    let floor = FloorInfo { exports: true, ..snapshot.floor };
    rig.desk.receive(LinkEvent::Updates(vec![Update::Floor(floor)]), rig.now);

    let press = |rig: &mut Rig| {
        rig.now += std::time::Duration::from_secs(1);
        rig.desk.input(Input::Key("e".parse().unwrap()), rig.now);
        rig.desk.take_effects()
    };
    let [Effect::Send(request)] = &press(&mut rig)[..] else { panic!() };
    assert_eq!(
        request.kind,
        RequestKind::Export { format: ExportFormat::Csv, day: Default::default() }
    );

    let files = vec![ExportFile { name: "fills.csv".into(), text: "trade\n".into() }];
    rig.desk.receive(LinkEvent::Updates(vec![Update::Export { files: files.clone() }]), rig.now);
    assert_eq!(rig.desk.take_effects(), [Effect::Save(files)]);
    rig.desk.show_outcome(Ok("Saved fills.csv".into()), rig.now);
    rig.shows("Saved fills.csv").desk.forbid_saving();
    assert_eq!(press(&mut rig), []);
}

#[test]
fn a_story_is_awaited_until_its_own_answer_can_no_longer_come() {
    let mut rig = busy();
    rig.cut = true;
    let order = rig.keys("b<enter>:why 17<enter>").sent.pop().unwrap();
    let missing = RequestKind::Cancel { id: OrderId(999) };
    rig.room.request(rig.link, Request { kind: missing, ..order });
    rig.cut = false;
    rig.pump().shows("Rejected").shows("Asking the floor");
    stale(&mut rig).hides("Asking the floor");
}

#[test]
fn a_demo_does_not_send_its_visitor_to_the_operator_for_an_export() {
    let mut rig = busy();
    rig.desk.forbid_saving();
    rig.keys("e").shows("demo keeps nothing").hides("operator");
}

#[test]
fn orders_left_open_are_counted_only_when_the_desk_is_sure() {
    let left = |rig: &mut Rig| rig.desk.left_open().map(|left| left.to_string());
    let mut rig = crate::market::quiet();
    assert_eq!(left(rig.keys("Q")), None, "automatic quotes are not the user's");
    assert_eq!(
        left(rig.keys(":buy 100 42.10<enter>2:buy 100 42.10<enter>")).unwrap(),
        "You left 2 orders open."
    );
    let cancel_on_disconnect = Some(true);
    let ask = RequestKind::Options { auto_quotes: None, auto_auctions: None, cancel_on_disconnect };
    rig.room.request(rig.link, Request { seat: "FB1".parse().ok(), ..ask.into() });
    assert!(left(rig.pump()).unwrap().contains("The floor cancels them"));
    rig.cut = true;
    assert_eq!(left(rig.keys("X")), None, "a cancel is unanswered");
    assert_eq!(left(busy().keys("D<enter>nnnn")), None, "a drill's orders are not the user's");
}

#[test]
fn an_order_type_and_a_reason_from_a_newer_floor_are_shown_as_newer() {
    let mut rig = quiet();
    rig.cut = true;
    let request = rig.keys("b<enter>").sent.pop().unwrap();
    rig.room.request(rig.link, request);
    let as_a_newer_floor_says_it = |update: &Update| {
        let text = serde_json::to_string(update).unwrap();
        serde_json::from_str(&text.replace(r#""side":"#, r#""words":["iceberg"],"side":"#)).unwrap()
    };
    let mut updates: Vec<Update> =
        rig.room.updates(rig.link).iter().map(as_a_newer_floor_says_it).collect();
    let rejected = r#"{"type":"rejected","ref":"x","reason":"too_cold","rule":"9.99","text":"it is too cold","repeat":false}"#;
    updates.push(serde_json::from_str(rejected).unwrap());
    rig.desk.receive(LinkEvent::Updates(updates), rig.now);
    rig.shows("newer").hides("No open orders");
}
