//! No seat learns of another's resting undisplayed interest.
//!
//! Each test plays the same trading on floors that differ only in a secret, and requires every byte
//! sent to a seat to be the same. Where there is no secret, an idle IOC keeps the ids in step.

use floorpost::internals::market::{CcoMiss, OrderId};
use floorpost::internals::protocol::RequestKind;

use crate::bench::{Bench, pick};
use crate::by_hand::ByHand;

/// It uses an order id, and leaves nothing behind.
const NOTHING: &str = "buy 100 9.50 ioc";

/// Every update to `seat`, once it has asked for every story and a new snapshot.
fn told(floor: &mut Bench, seat: &str) -> String {
    for id in (0..floor.room.next_order_id().0).map(OrderId) {
        let _ = floor.ask(seat, RequestKind::WhyOrder { id });
    }
    for fill in floor.fills(seat) {
        floor.ask(seat, RequestKind::WhyTrade { trade: fill.trade }).unwrap();
    }
    let snapshot = serde_json::to_string(&floor.snapshot(seat)).unwrap();
    let updates = floor.all(seat, |update| serde_json::to_string(update).ok());
    updates.join("\n") + &snapshot
}

/// Plays `script`, in which `?` is each secret in turn.
fn assert_kept(seat: &str, secrets: &[(&str, &str)], script: &[(&str, &str)]) {
    let play = |secret: (&str, &str)| {
        let mut floor = Bench::new();
        for &step in script {
            let (by, line) = if step.0 == "?" { secret } else { step };
            floor.enter(by, line);
        }
        (told(&mut floor, seat), told(&mut floor, "EYE"))
    };
    let (first, observed) = play(secrets[0]);
    for &secret in &secrets[1..] {
        let (other, also_observed) = play(secret);
        let differing = first.lines().zip(other.lines()).find(|(first, other)| first != other);
        assert_eq!(differing, None, "{seat} can tell {secret:?} from {:?}", secrets[0]);
        assert_eq!(first.len(), other.len(), "{seat} is told more of {secret:?}");
        assert_ne!(observed, also_observed, "an observer sees {secret:?}");
    }
}

#[test]
fn an_order_does_not_learn_who_waits_undisplayed_at_its_price() {
    let secrets = [
        ("M2", NOTHING),
        ("M2", "buy 700 10.00 hidden"),
        ("FB2", "buy 700 10.05 mpl"),
        ("DMM", "buy 700 10.00 cco"),
        ("FB2", "buy 700 10.00 darkpeg"),
        ("M2", "buy 700 10.00 onclose"),
    ];
    let script = [("?", ""), ("M1", "buy 300 10.00 hidden"), ("M1", "buy 900 10.00 show=100")];
    assert_kept("M1", &secrets, &script);
}

#[test]
fn a_fill_does_not_tell_how_much_reserve_is_behind_a_rival() {
    let secrets = [("FB1", "buy 1000 10.00 show=200"), ("FB1", "buy 9000 10.00 show=200")];
    let script = [("M1", "buy 500 10.00"), ("?", ""), ("M2", "sell 800 10.00")];
    assert_kept("M1", &secrets, &script);
    assert_kept("M2", &secrets, &script);
}

#[test]
fn a_taker_does_not_learn_what_kind_of_undisplayed_order_it_met_or_what_is_left() {
    let secrets = [
        ("M2", "buy 300 10.00 hidden"),
        ("M2", "buy 5000 10.00 hidden"),
        ("DMM", "buy 5000 10.00 cco"),
    ];
    assert_kept("M1", &secrets, &[("?", ""), ("M1", "sell 300 10.00")]);
}

#[test]
fn a_taker_does_not_learn_that_it_met_discretion() {
    let mut floor = Bench::new();
    floor.enter("FB1", "buy 5000 10.05 d");
    floor.enter("M1", "sell 300 10.00");
    assert_eq!(floor.fills("M1").len(), 1);
    assert!(!told(&mut floor, "M1").contains("discretion"));
}

#[test]
fn a_fill_does_not_tell_the_size_of_an_incoming_order_that_rests_undisplayed() {
    let secrets = [("M2", "sell 200 10.00"), ("M2", "sell 9000 10.00 hidden")];
    assert_kept("M1", &secrets, &[("M1", "buy 200 10.00"), ("?", "")]);
}

#[test]
fn a_cco_does_not_give_away_the_undisplayed_order_that_makes_it_ineligible() {
    let secrets =
        [("M2", NOTHING), ("M2", "sell 900 10.00 hidden"), ("M2", "sell 900 9.99 hidden")];
    assert_kept("DMM", &secrets, &[("?", ""), ("DMM", "buy 300 10.00 cco")]);
    // Arriving after the CCO, the larger order passes it over, and then rests unseen.
    assert_kept("DMM", &secrets, &[("DMM", "buy 300 10.00 cco"), ("?", "")]);
}

#[test]
fn an_observer_is_told_the_real_reason_that_a_cco_is_ineligible() {
    let mut floor = Bench::new();
    floor.enter("M2", "sell 900 10.00 hidden");
    floor.enter("DMM", "buy 300 10.00 cco");
    assert_eq!(floor.last("EYE", pick!(Order)).ineligible, Some(CcoMiss::UnseenOrder));
    assert_eq!(floor.last("DMM", pick!(Order)).ineligible, None);
}

#[test]
fn a_dmm_sees_no_reserve_through_the_auction_table_in_the_middle_of_the_day() {
    let secrets = [("M1", "buy 1000 10.00 show=100"), ("M1", "buy 9000 10.00 show=100")];
    assert_kept("DMM", &secrets, &[("?", ""), ("M2", "sell 20000 mkt onclose")]);
}

#[test]
fn an_order_with_a_minimum_that_trades_nothing_does_not_learn_what_was_in_reach() {
    let secrets = [
        ("M2", NOTHING),
        ("M2", "buy 700 10.00 hidden"),
        ("M2", "buy 700 10.05 mpl"),
        ("DMM", "buy 700 10.00 cco"),
    ];
    let probe = [("?", ""), ("M1", "sell 5000000 10.00 ioc mts=5000000")];
    assert_kept("M1", &secrets, &probe);
    assert_kept("M1", &[("FB1", "buy 700 9.99 d"), ("FB1", "buy 700 10.02 d")], &probe);
}

#[test]
fn a_cco_does_not_learn_how_far_a_d_order_swept() {
    let secrets = [("FB1", "buy 700 9.99 d"), ("FB1", "buy 700 10.08 d")];
    assert_kept("DMM", &secrets, &[("DMM", "sell 300 10.07 cco"), ("?", "")]);
}
