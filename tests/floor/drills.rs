//! A drill plays a line for each request, and gives the floor back as it was.

use floorpost::internals::floor::{Lesson, Plan};
use floorpost::internals::protocol::{Drill, FeedKind, Refusal, RequestKind, Update};
use floorpost::internals::runtime::linked::LinkedFloor;
use floorpost::internals::runtime::links::LinkId;
use floorpost::internals::script::{self, DRILLS};

use crate::bench::{answer, order, pick, plan};
use crate::by_hand::ByHand;

struct Pupil(LinkedFloor, LinkId);

impl Pupil {
    fn new(lesson: Option<Lesson>) -> Pupil {
        let plan = Plan {
            lesson,
            symbols: plan().symbols,
            seats: plan().seats[..2].into(),
            ..Plan::practice(plan().date)
        };
        let (join, mut room) = (plan.all_seats(), LinkedFloor::new(plan, None).unwrap());
        let link = room.join(&join).unwrap();
        Pupil(room, link)
    }

    fn ask(&mut self, ask: RequestKind) -> Vec<Update> {
        self.0.request(self.1, ask.into());
        self.0.updates(self.1)
    }
}

fn drill(updates: &[Update]) -> Drill {
    let pick = |update: &Update| pick!(Drill)(update).or_else(|| pick!(Snapshot)(update)?.drill);
    updates.iter().rev().find_map(pick).unwrap()
}

#[test]
fn every_drill_plays_to_its_end_and_the_floor_comes_back_untouched() {
    let mut pupil = Pupil::new(None);
    let before = pupil.ask(order("buy 100 10.00")).iter().find_map(pick!(Order)).unwrap();
    for built_in in DRILLS {
        let start = pupil.ask(RequestKind::Drill { name: built_in.name.into() });
        let snapshot = start.iter().find_map(pick!(Snapshot)).unwrap();
        assert_eq!(
            (snapshot.floor.feed, snapshot.seats[0].name.as_str()),
            (FeedKind::Drill, built_in.seat)
        );
        let mut now = drill(&start);
        assert!(!now.narration.is_empty() && now.symbol.is_some(), "{now:?}");
        assert_eq!(
            answer(&pupil.ask(order("buy 100 10.00"))[0]),
            Some(Err(Refusal::InDrill.into()))
        );
        while let Some(next) = now.next {
            now = drill(&pupil.ask(RequestKind::Step));
            assert_eq!(now.played, Some(next));
        }
        assert_eq!(now.step, now.steps);
        assert_eq!(answer(&pupil.ask(RequestKind::Step)[0]), Some(Err(Refusal::DrillOver.into())));
    }
    let back = pupil.ask(RequestKind::LeaveDrill).iter().find_map(pick!(Snapshot)).unwrap();
    assert_eq!((back.orders, back.drill, back.seats.len()), (vec![before], None, 2));
}

#[test]
fn a_file_steps_forward_and_back_with_its_comments_and_its_failed_expectations() {
    let text = "seat A member\nsymbol XYZ\n# First a bid.\nA buy 100 10.00 id=a\nseat B member\n\
                # Then a sale.\nB sell 100 10.00\nexpect fills none\n";
    let mut pupil = Pupil::new(Some(Lesson::new("mine", script::parse("mine", text).unwrap())));
    let start = drill(&pupil.0.updates(pupil.1));
    assert_eq!((start.steps, start.narration), (3, vec!["First a bid.".into()]));
    pupil.ask(RequestKind::Step);
    assert_eq!(drill(&pupil.ask(RequestKind::Step)).narration, ["Then a sale."]);
    let end = pupil.ask(RequestKind::Step);
    assert_eq!(end.iter().filter_map(pick!(Fill)).count(), 2);
    assert!(drill(&end).outcome.iter().any(|line| line.starts_with("expected")));
    let back = pupil.ask(RequestKind::StepBack).iter().find_map(pick!(Snapshot)).unwrap();
    assert_eq!((back.orders.len(), back.fills.len()), (1, 0));
}

#[test]
fn a_file_with_nothing_in_it_is_a_drill_with_no_steps() {
    let mut pupil = Pupil::new(Some(Lesson::new("empty", Vec::new())));
    assert_eq!(drill(&pupil.0.updates(pupil.1)).steps, 0);
}
