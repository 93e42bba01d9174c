//! What a shared floor keeps, and refuses, from one start to the next.

use std::path::Path;

use floorpost::internals::feed::{Crowd, Feed, Recording, Replay, Selection, invented_stocks};
use floorpost::internals::floor::{IDLE_REQUESTS_KEPT, Plan};
use floorpost::internals::market::Reject;
use floorpost::internals::protocol::{RequestKind, Speed};
use floorpost::internals::runtime::handle::StartError;
use floorpost::internals::runtime::{FloorHandle, Storage};
use rusqlite::Connection;
use tempfile::TempDir;

use crate::bench::{order, plan};
use crate::stored::{Stored, start, still, with_ref};

fn start_with(
    folder: &Path,
    plan: Plan,
    feed: Option<Box<dyn Feed>>,
    fresh: bool,
) -> Result<FloorHandle, StartError> {
    FloorHandle::start(plan, feed, Storage::Folder { path: folder.into(), fresh })
}

#[tokio::test]
async fn the_admins_pause_and_speed_outlast_a_kill_and_overrule_the_floor_file() {
    for (in_file, set, paused) in
        [(false, RequestKind::Pause, true), (true, RequestKind::Play, false)]
    {
        let open = |folder: TempDir| {
            let plan = Plan { paused: in_file, ..plan() };
            Stored::of(start_with(folder.path(), plan, None, false).unwrap(), folder)
        };
        let mut first = open(TempDir::new().unwrap());
        for ask in [RequestKind::Speed { speed: Speed::Times(7) }, set] {
            first.seat("BOSS").await.ask(ask).await.unwrap();
        }
        for folder in [first.killed(), first.stopped().await] {
            let clock = open(folder).observed().await.clock;
            assert_eq!((clock.paused, clock.speed), (paused, Speed::Times(7)));
        }
    }
}

#[tokio::test]
async fn a_fresh_floor_begins_on_the_date_that_is_given() {
    let folder = Stored::busy().await.stopped().await;
    let plan = Plan { date_is_given: true, ..still() };
    let fresh = Stored::of(start_with(folder.path(), plan, None, true).unwrap(), folder);
    assert_eq!(fresh.observed().await.clock.date, still().date);
}

#[tokio::test]
async fn a_recording_does_not_resume_a_day_that_is_not_its_own() {
    let data = TempDir::new().unwrap();
    let recording = |date: &str| -> Option<Box<dyn Feed>> {
        let file = data.path().join(format!("{date}.csv"));
        let rows = format!(
            "DATE,TIME_M,EX,SYM_ROOT,TR_SCOND,SIZE,PRICE\n{date},10:45:00,N,XYZ,,100,10.00\n"
        );
        std::fs::write(&file, rows).unwrap();
        let loaded = Recording::load(&[file], &Selection::default(), data.path(), &mut |_, _| {});
        Some(Box::new(Replay::new(loaded.unwrap())))
    };
    let crowd =
        || -> Option<Box<dyn Feed>> { Some(Box::new(Crowd::new(1, &invented_stocks()[..1]))) };
    for stored in [crowd(), None, recording("20201218")] {
        let folder = TempDir::new().unwrap();
        start_with(folder.path(), still(), stored, false).unwrap().stop().await;
        let refusal = start_with(folder.path(), still(), recording("20201221"), false).unwrap_err();
        assert!(refusal.to_string().contains("--fresh"), "{refusal}");
        for fresh in [true, false] {
            start_with(folder.path(), still(), recording("20201221"), fresh).unwrap().stop().await;
        }
    }
}

#[tokio::test]
async fn requests_that_change_nothing_stop_adding_to_the_disk_and_are_still_answered_once() {
    let mut stored = Stored::new();
    let idle =
        [order("buy 100 10.001"), RequestKind::CancelAll { symbol: None }, RequestKind::Resolve];
    let db = Connection::open(stored.journal()).unwrap();
    let bytes = |table: &str| -> i64 {
        let sql = format!("SELECT coalesce(sum(length(body)), 0) FROM {table}");
        db.query_one(&sql, [], |row| row.get(0)).unwrap()
    };
    let mut sizes = Vec::new();
    for round in 0..2 {
        let requests = (0..IDLE_REQUESTS_KEPT + 50).zip(idle.iter().cycle());
        let requests = requests.map(|(n, ask)| with_ref(&format!("{round}-{n}"), ask.clone()));
        stored.seat("M1").await.ask_all(requests).await;
        sizes.push([bytes("seats"), bytes("floor")]);
    }
    assert!(sizes[0] == sizes[1] && sizes[0][0] == 0, "{sizes:?}");
    let again = stored.seat("M1").await.ask(with_ref("1-999", RequestKind::Resolve)).await;
    assert_eq!(again, Err(Reject::Tick.into()));

    let id = stored.enter("M1", "buy 100 10.00").await;
    assert_eq!(Stored::resume(stored.killed()).observed().await.orders[0].id, id);
}

#[cfg(unix)]
#[tokio::test]
async fn a_restored_backup_becomes_private() {
    use std::os::unix::fs::PermissionsExt;
    let folder = Stored::busy().await.killed();
    let files = ["shared.db", "shared.db-wal"].map(|name| folder.path().join(name));
    for file in &files {
        std::fs::set_permissions(file, std::fs::Permissions::from_mode(0o644)).unwrap();
    }
    let _floor = start(folder.path(), false).unwrap();
    assert_eq!(files.map(|file| file.metadata().unwrap().permissions().mode() & 0o777), [0o600; 2]);
}
