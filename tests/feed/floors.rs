//! A floor gives the same day whether or not it keeps history and has links.

use std::time::Duration;

use floorpost::internals::feed::{Recording, Replay};
use floorpost::internals::floor::Plan;
use floorpost::internals::market::{Price, Qty};
use floorpost::internals::protocol::{Speed, Update};
use floorpost::internals::runtime::linked::LinkedFloor;

use crate::by_hand::ByHand;
use crate::samples::*;
use crate::support::*;

/// The open, the close and the volume.
type Totals = (Option<Price>, Option<Price>, Qty);

fn headless(recording: Recording) -> Totals {
    let figures = Day::of(recording).finish().figures();
    (figures.open, figures.close, figures.volume)
}

fn with_a_link(recording: Recording) -> Totals {
    let mut plan = Plan { speed: Speed::Max, ..Plan::practice(recording.days()[0].date) };
    let dmm = &mut plan.seats[0].options;
    (dmm.auto_quotes, dmm.auto_auctions) = (false, true);
    let join = plan.all_seats();
    let mut room = LinkedFloor::new(plan, Some(Box::new(Replay::new(recording)))).unwrap();
    let link = room.join(&join).unwrap();
    while !room.clock().finished {
        room.pass(Duration::ZERO, 10_000);
        for update in room.updates(link) {
            if let Update::Report(report) = update
                && let Some(line) = report.lines.first()
            {
                return (line.totals.open, line.totals.close, line.totals.volume);
            }
        }
    }
    panic!("the day ended without a report");
}

#[test]
fn both_floors_give_the_same_day() {
    let reopened = "TIME,EX,COND,SIZE,PRICE,SYMBOL\n9:31:01,N,O,500,20,QQZ
        11:00:00,N,,100,20.02,QQZ\n11:20:00,N,5,900,18,QQZ\n11:20:00,N,,100,18.01,QQZ
        16:00:02,N,6,700,18.5,QQZ\n";
    for files in [
        [WRDS_TRADES, WRDS_QUOTES],
        [LEAN_TRADES, LEAN_QUOTES],
        [("20190314.csv", reopened), WRDS_QUOTES],
    ] {
        let recording = || load(&files).unwrap();
        assert_eq!(headless(recording()), with_a_link(recording()), "{}", files[0].0);
    }
}
