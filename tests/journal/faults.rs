//! Journals that are damaged, newer, in use or on a full disk.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use floorpost::internals::journal::{JournalFault, OpenError};
use floorpost::internals::protocol::{Refusal, RequestKind};
use floorpost::internals::runtime::handle::StartError;
use rusqlite::Connection;

use crate::bench::{order, pick};
use crate::stored::{Stored, start, with_ref};

/// SQLite's index of the log is rebuilt on opening, and holds nothing of its own.
fn contents(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let files = fs::read_dir(folder).unwrap().map(|file| file.unwrap().path());
    let files = files.map(|path| (path.display().to_string(), fs::read(path).unwrap()));
    files.filter(|(name, bytes)| !name.ends_with("-shm") && !bytes.is_empty()).collect()
}

pub fn refusal(folder: &Path) -> JournalFault {
    let before = contents(folder);
    let [resumed, fresh] = [false, true].map(|fresh| match start(folder, fresh) {
        Err(StartError::Journal(error) | StartError::Open(OpenError::Journal(error))) => error,
        other => panic!("{other:?}"),
    });
    assert!(contents(folder) == before, "a refused journal is left untouched");
    assert!(resumed.to_string().contains("shared.db") && resumed.fault == fresh.fault);
    resumed.fault
}

#[tokio::test]
async fn a_damaged_journal_is_refused_and_left_untouched() {
    let folder = Stored::busy().await.stopped().await;
    let path = folder.path().join("shared.db");
    let whole = fs::read(&path).unwrap();
    let blob = |sql: &str| -> Vec<u8> {
        Connection::open(&path).unwrap().query_one(sql, [], |row| row.get(0)).unwrap()
    };
    let flipped = |blob: Vec<u8>| {
        let mut bytes = whole.clone();
        bytes[whole.windows(40).position(|window| *window == blob[..40]).unwrap() + 20] ^= 1;
        bytes
    };
    let damaged = [
        b"<html>not a journal at all</html>".to_vec(),
        whole[..whole.len() / 2].to_vec(),
        [&whole[..4_096], &[0xff; 4_096], &whole[8_192..]].concat(),
        flipped(blob("SELECT body FROM seats LIMIT 1")),
        flipped(blob("SELECT ledger FROM days")),
    ];
    for bytes in damaged {
        fs::write(&path, bytes).unwrap();
        assert!(matches!(refusal(folder.path()), JournalFault::Damaged(_)));
    }

    fs::remove_file(&path).unwrap();
    Connection::open(&path).unwrap().execute_batch("CREATE TABLE recipes (name)").unwrap();
    assert_eq!(
        refusal(folder.path()),
        JournalFault::Damaged("it is not a floorpost journal".into())
    );
}

#[tokio::test]
async fn a_newer_journal_is_refused_and_its_log_is_not_folded_in() {
    let stored = Stored::busy().await;
    Connection::open(stored.journal()).unwrap().execute_batch("PRAGMA user_version = 5").unwrap();
    assert_eq!(refusal(stored.killed().path()), JournalFault::Newer(5));
}

#[tokio::test]
async fn a_journal_with_an_entry_missing_is_refused() {
    let folder = Stored::busy().await.killed();
    let sql = "DELETE FROM seats WHERE last = (SELECT last FROM seats ORDER BY last DESC LIMIT 1 OFFSET 1)";
    Connection::open(folder.path().join("shared.db")).unwrap().execute_batch(sql).unwrap();
    let error = start(folder.path(), false).unwrap_err().to_string();
    assert!(error.contains("damaged") && error.contains("is missing"), "{error}");
}

#[tokio::test]
async fn a_second_server_on_the_folder_is_told_so() {
    let stored = Stored::new();
    assert!(matches!(
        start(stored.folder.path(), false),
        Err(StartError::Open(OpenError::InUse(_)))
    ));
    assert!(start(stored.stopped().await.path(), false).is_ok());
}

#[tokio::test]
async fn a_journal_that_cannot_be_written_stops_order_entry_and_nothing_unwritten_is_reported() {
    let mut stored = Stored::busy().await;
    let before = stored.observed().await;
    let disk = Connection::open(stored.journal()).unwrap();
    for table in ["seats", "probe"] {
        let sql = format!(
            "CREATE TRIGGER {table}_full BEFORE INSERT ON {table} BEGIN SELECT RAISE(FAIL, 'no room'); END"
        );
        disk.execute_batch(&sql).unwrap();
    }

    let seat = stored.seat("M2").await;
    let from = seat.heard.len();
    assert_eq!(
        seat.ask(with_ref("lost", order("sell 100 10.00"))).await,
        Err(Refusal::EntryStopped.into())
    );
    let told = seat.wait_from(from, pick!(Snapshot)).await;
    assert_eq!(told.floor.stopped.as_deref(), Some("the journal cannot be written: no room"));
    assert_eq!(seat.heard[from..].iter().find_map(pick!(Fill)), None);
    assert_eq!(seat.ask(order("sell 100 10.00")).await, Err(Refusal::EntryStopped.into()));
    let stopped = stored.observed().await;
    assert_eq!((stopped.orders, stopped.fills), (before.orders, before.fills));

    disk.execute_batch("DROP TRIGGER seats_full; DROP TRIGGER probe_full").unwrap();
    let seat = stored.seat("M2").await;
    seat.wait_from(from, |update| pick!(Floor)(update).filter(|floor| floor.stopped.is_none()))
        .await;
    assert_eq!(
        seat.ask(with_ref("lost", RequestKind::Resolve)).await,
        Err(Refusal::NeverArrived.into())
    );
    stored.enter("M2", "sell 100 10.00").await;
    let after = stored.observed().await;
    assert_eq!(Stored::resume(stored.killed()).observed().await, after);
}
