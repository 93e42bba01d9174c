//! The auditor must object when there is something to object to.

use floorpost::internals::engine::Engine;
use floorpost::internals::market::{Command, Event};
use floorpost::internals::script;

use crate::audit::Auditor;
use crate::commands_of;

const FLOOR: &str = "symbol XYZ dmm=D close=10; seat D dmm; seat M member; away 10.00 10.10";

/// The auditor is told of one day while the engine plays another, in which `told` is `done`. So the
/// engine seems to overlook that difference.
fn objection(day: &str, told: &str, done: &str) -> String {
    let commands = |day: &str| {
        let text = format!("{FLOOR};{day}").replace(';', "\n");
        commands_of(&script::parse("day", &text).unwrap()[0])
    };
    let (mut auditor, mut engine) = (Auditor::default(), Engine::default());
    let mut objections = String::new();
    for (told, done) in commands(day).iter().zip(commands(&day.replacen(told, done, 1))) {
        let mut events = Vec::new();
        engine.apply(&done, &mut events);
        if let (Command::Order { terms: said, .. }, [Event::Accepted { terms, .. }, ..]) =
            (told, &mut events[..])
        {
            *terms = *said;
        }
        objections.extend(auditor.check(told, &events).err());
    }
    objections
}

#[test]
fn the_auditor_objects_to_each_kind_of_fault() {
    #[rustfmt::skip]
    let faults = [
        ("M buy 200 10.05", "200", "100", "shares are not conserved"),
        ("D sell 100 10.05; M buy 100 10.04", "10.04", "10.05", "past the limit"),
        ("bands 9 10.04; D sell 100 10.05; M buy 100 10.05", "10.04", "11", "outside"),
        ("away 10 10.04; D sell 100 10.05; M buy 100 10.05 nr", "10.04", "11", "trades through"),
        ("M buy 100 10.10 nr", " nr", "", "may not route"),
        ("M buy 100 10.05 stpn; M sell 100 10.05 stpn", " stpn", "", "twins traded"),
        ("D buy 100 10.05 cco; M buy 100 10.05; M sell 100 10.05", " cco", "", "a CCO traded ahead"),
        ("D buy 100 10.05 cco; away - 10.05 manual; M sell 100 10.04", "- 10.05", "- 11", "a CCO traded at"),
        ("D buy 100 10.05 cco; M sell 200 10.05", "cco", "cco partial", "not partial"),
        ("ssr on; D buy 100 10.05; M short 100 10.05", "ssr on", "rules", "a short sale at the bid"),
        ("D sell 100 10.05; M buy 100 10.05 id=b", "buy 100 10.05", "sell 100 10.05", "should have"),
        ("last 9", "9", "10", "the same commands gave other events"),
    ];
    for (day, told, done, expected) in faults {
        assert_eq!(objection(day, told, told), "", "{day}");
        let objection = objection(day, told, done);
        assert!(objection.contains(expected), "{day}: {objection}");
    }
}
