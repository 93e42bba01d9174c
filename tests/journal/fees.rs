//! A fill keeps the fee that it was charged, and the prices by which it is judged.

use floorpost::internals::floor::Plan;
use floorpost::internals::journal::{Archive, ExportTable};
use floorpost::internals::market::{Money, Time};
use floorpost::internals::protocol::{DayNumber, ExportFormat, FeeSchedule, RequestKind, Update};
use floorpost::internals::runtime::{FloorHandle, Storage};

use crate::bench::pick;
use crate::stored::{Stored, still};

#[tokio::test]
async fn a_new_schedule_changes_no_earlier_fee_after_a_kill_or_a_stop() {
    let mut first = Stored::new();
    first.enter("M1", "buy 900 10.00").await;
    first.enter("M2", "sell 500 10.00").await;
    for folder in [first.killed(), first.stopped().await] {
        let mut plan = Plan { fees: FeeSchedule::default(), ..still() };
        plan.fees.member.take = "0.01".parse().unwrap();
        let store = Storage::Folder { path: folder.path().into(), fresh: false };
        let mut stored = Stored::of(FloorHandle::start(plan, None, store).unwrap(), folder);
        stored.enter("M2", "sell 400 10.00").await;
        let floor = stored.observed().await;
        let charged = ["-0.60", "1.50", "0.00", "4.00"];
        assert_eq!(Vec::from_iter(floor.fills.iter().map(|it| it.fee.to_string())), charged);
        let totals = Vec::from_iter(floor.positions.iter().map(|it| it.fees.to_string()));
        assert_eq!(totals, ["-0.60", "5.50"]);

        let (archive, mut csv) = (Archive::open(&stored.journal(), DayNumber(1)).unwrap(), vec![]);
        let everyone = archive.select(None, None).unwrap();
        archive.write(&everyone, Some(ExportTable::Fills), ExportFormat::Csv, &mut csv).unwrap();
        let csv = String::from_utf8(csv).unwrap();
        let mut rows = csv.lines().map(|row| Vec::from_iter(row.split(',')));
        let fee = rows.next().unwrap().iter().position(|&column| column == "fee").unwrap();
        assert_eq!(Vec::from_iter(rows.map(|row| row[fee])), charged);
    }
}

#[tokio::test]
async fn a_restart_keeps_the_verdict_and_knows_the_quote_for_the_next_fill() {
    let mut first = Stored::new();
    first.enter("FB1", "sell 100 10.04").await;
    first.enter("M1", "buy 900 10.00").await;
    first.enter("M2", "sell 500 10.00").await;
    first.enter("FB1", "sell 100 10.02").await;
    let jump = RequestKind::Jump { to: Time::hms(10, 30, 5) };
    let arrived =
        |update: &Update| pick!(Clock)(update).filter(|it| it.time == Some(Time::hms(10, 30, 5)));
    first.seat("BOSS").await.ask_for(jump, arrived).await;
    first.enter("FB2", "sell 100 11.00").await;
    for folder in [first.killed(), first.stopped().await] {
        let mut stored = Stored::resume(folder);
        stored.enter("M2", "sell 100 10.00").await;
        let verdict = stored.seat("M1").await.ask_for(RequestKind::Verdict, pick!(Verdict)).await;
        // 500 at two cents under the midpoint, which then fell a cent, and 100 at one cent under.
        assert_eq!(
            [verdict.total.spread, verdict.total.markout_1s],
            [11, 6].map(Money::from_dollars)
        );
    }
}
