//! A restart has everything that was acknowledged.

use std::io::{Read, Write};
use std::path::Path;

use floorpost::internals::feed::{Crowd, invented_stocks};
use floorpost::internals::floor::{Join, Plan};
use floorpost::internals::journal::Archive;
use floorpost::internals::market::Time;
use floorpost::internals::protocol::{ActivityKind, RequestKind, Snapshot};
use floorpost::internals::runtime::{FloorHandle, Storage};
use rusqlite::Connection;
use tempfile::TempDir;

use crate::bench::{name, order, pick, plan};
use crate::stored::{Seat, Stored, start, with_ref};

#[tokio::test]
async fn after_a_kill_or_a_stop_orders_keep_their_places_and_the_wheel_turns_as_it_would_have() {
    let mut first = Stored::busy().await;
    let before = first.observed().await;
    let mut killed = Stored::resume(first.killed());
    let mut stopped = Stored::resume(Stored::resume(first.killed()).stopped().await);
    assert_eq!((before.orders.len(), before.positions.len()), (4, 3));

    first.enter("M2", "sell 750 10.00").await;
    let after = first.observed().await;
    for restarted in [&mut killed, &mut stopped] {
        assert_eq!(restarted.observed().await, before);
        restarted.enter("M2", "sell 750 10.00").await;
        assert_eq!(restarted.observed().await, after);
    }
}

#[tokio::test]
async fn a_ref_is_known_after_a_kill_and_no_link_number_is_used_again() {
    let mut first = Stored::new();
    let request = with_ref("once", order("buy 100 10.00"));
    let seat = first.seat("M1").await;
    let (id, link) =
        (seat.ask(request.clone()).await, seat.wait_from(0, pick!(Snapshot)).await.link);
    let mut second = Stored::resume(first.killed());
    let seat = second.seat("M1").await;
    assert_eq!(seat.ask(request).await, id);
    assert!(seat.wait_from(0, pick!(Snapshot)).await.link > link);
    assert_eq!(second.observed().await.orders.len(), 1);
}

#[tokio::test]
async fn a_floor_restarts_from_a_checkpoint_that_it_took_in_slices_while_orders_came() {
    let mut first = Stored::sliced().await;
    let mut killed = Stored::resume(first.killed());
    assert_eq!(killed.observed().await, first.observed().await);
    for floor in [&mut first, &mut killed] {
        floor.enter("M2", "sell 750 10.00").await;
    }
    assert_eq!(killed.observed().await, first.observed().await);
}

#[tokio::test]
async fn a_kill_is_a_disconnect() {
    let mut first = Stored::new();
    let join = Join { seats: vec![name("M1")], cancel_on_disconnect: true };
    let mut tethered = Seat::new(first.floor.join(join).await.unwrap());
    tethered.ask(order("buy 100 10.00")).await.unwrap();
    let kept = first.enter("M2", "buy 100 10.00").await;
    let orders = Stored::resume(first.killed()).observed().await.orders;
    assert_eq!(orders.iter().map(|order| order.id).collect::<Vec<_>>(), [kept]);
}

/// Rewrites the text of every value in a column, as docs/journal.md says that it is stored.
fn rewrite(journal: &Path, table: &str, column: &str, edit: impl Fn(&str) -> String) {
    let db = Connection::open(journal).unwrap();
    let mut query = db.prepare(&format!("SELECT rowid, {column} FROM {table}")).unwrap();
    let rows: Vec<(i64, Vec<u8>)> =
        query.query_map([], |row| row.try_into()).unwrap().map(Result::unwrap).collect();
    for (row, blob) in rows {
        let mut text = String::new();
        flate2::read::DeflateDecoder::new(&blob[4..]).read_to_string(&mut text).unwrap();
        let mut deflater =
            flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::fast());
        deflater.write_all(edit(&text).as_bytes()).unwrap();
        let (deflated, mut crc) = (deflater.finish().unwrap(), flate2::Crc::new());
        crc.update(&deflated);
        let blob = [&crc.sum().to_le_bytes(), &deflated[..]].concat();
        db.execute(&format!("UPDATE {table} SET {column} = ? WHERE rowid = ?"), (blob, row))
            .unwrap();
    }
}

async fn assert_history_kept_and_orders_cancelled(folder: TempDir, before: &Snapshot) {
    let mut restarted = Stored::resume(folder);
    let now = restarted.observed().await;
    assert_eq!(
        (&now.fills, &now.positions, now.orders),
        (&before.fills, &before.positions, vec![])
    );
    let notice = now.activity.iter().find(|line| line.kind == ActivityKind::Notice).unwrap();
    assert!(notice.text.contains("4 open orders were cancelled"), "{}", notice.text);

    let id = restarted.enter("M1", "buy 100 10.00").await;
    assert!(before.fills.iter().all(|fill| fill.id < id), "no id is used twice");
    let after = restarted.observed().await;
    assert_eq!(
        Stored::resume(restarted.killed()).observed().await,
        after,
        "the next restart is an ordinary one"
    );
}

#[tokio::test]
async fn commands_that_no_longer_give_the_recorded_events_leave_history_as_it_was() {
    let first = Stored::busy().await;
    let (before, folder) = (first.observed().await, first.killed());
    // The command now asks for 50 shares; its recorded events still trade 650.
    let edit =
        |text: &str| text.replacen(r#""side":"sell","qty":650"#, r#""side":"sell","qty":50"#, 1);
    rewrite(&folder.path().join("shared.db"), "seats", "body", edit);
    assert_history_kept_and_orders_cancelled(folder, &before).await;
}

#[tokio::test]
async fn a_checkpoint_of_another_engine_leaves_history_as_it_was() {
    let first = Stored::busy().await;
    let (before, folder) = (first.observed().await, first.stopped().await);
    rewrite(&folder.path().join("shared.db"), "days", "engine", |_| "{}".into());
    assert_history_kept_and_orders_cancelled(folder, &before).await;
}

#[tokio::test]
async fn fresh_begins_a_new_day_and_keeps_the_old() {
    let folder = Stored::busy().await.stopped().await;
    let fresh = Stored::of(start(folder.path(), true).unwrap(), folder);
    let now = fresh.observed().await;
    assert_eq!((now.orders, now.positions), (vec![], vec![]));
    let days = Archive::days(&fresh.journal()).unwrap();
    assert_eq!(Vec::from_iter(days.iter().map(|day| day.date)), [plan().date, now.clock.date]);
    assert_eq!(
        Archive::open(&fresh.journal(), days[0].number)
            .unwrap()
            .select(None, None)
            .unwrap()
            .positions
            .len(),
        3
    );
    assert_eq!(Stored::resume(fresh.killed()).observed().await.clock, now.clock);
}

/// A private floor with one symbol and its crowd, paused at 15:45.
pub async fn practice(folder: &Path) -> (FloorHandle, Seat, Snapshot) {
    let plan = Plan { paused: true, start: Time::hms(15, 45, 0), ..Plan::practice(plan().date) };
    let (join, crowd) = (plan.all_seats(), Box::new(Crowd::new(3, &invented_stocks()[..2])));
    let store = Storage::Folder { path: folder.into(), fresh: false };
    let (floor, link) = FloorHandle::start_linked(plan, &join, Some(crowd), store).unwrap();
    let mut seat = Seat::new(link);
    let snapshot = *seat.wait_from(0, pick!(Snapshot)).await;
    (floor, seat, snapshot)
}

pub async fn jump(seat: &mut Seat, to: Time) {
    seat.ask_for(RequestKind::Jump { to }, |update| {
        pick!(Clock)(update).filter(|clock| clock.time == Some(to) && clock.jumping_to.is_none())
    })
    .await;
}

#[tokio::test]
async fn the_embedded_floor_resumes_where_it_stopped_even_on_a_later_day_and_a_second_one_still_starts()
 {
    let folder = TempDir::new().unwrap();
    let (floor, mut seat, _) = practice(folder.path()).await;
    jump(&mut seat, Time::hms(9, 31, 0)).await;
    let before = seat.ask_for(RequestKind::Drill { name: "cco".into() }, pick!(Snapshot)).await;
    let before = Snapshot {
        link: before.link + 1,
        ..*seat.ask_for(RequestKind::LeaveDrill, pick!(Snapshot)).await
    };
    assert!(before.clock.date > plan().date && !before.positions.is_empty());

    let (second, _, elsewhere) = practice(folder.path()).await;
    assert!(floor.is_kept() && !second.is_kept() && elsewhere.clock.date == plan().date);

    floor.stop().await;
    let (_, _, now) = practice(folder.path()).await;
    assert_eq!((now.clock, now.fills, now.reports), (before.clock, before.fills, before.reports));
    assert_eq!(now.positions, before.positions);
}

#[tokio::test]
async fn an_embedded_floor_that_was_left_paused_comes_back_paused_and_says_that_it_resumed() {
    let folder = TempDir::new().unwrap();
    for resumed in [false, true] {
        let plan = Plan::practice(plan().date);
        let (join, store) =
            (plan.all_seats(), Storage::Folder { path: folder.path().into(), fresh: false });
        let (floor, link) = FloorHandle::start_linked(plan, &join, None, store).unwrap();
        let mut seat = Seat::new(link);
        let first = seat.wait_from(0, pick!(Snapshot)).await;
        let says = first.activity.iter().any(|line| line.text.starts_with("resumed"));
        assert_eq!((first.clock.paused, says), (resumed, resumed));
        seat.ask(RequestKind::Pause).await.unwrap();
        floor.stop().await;
    }
}
