//! A file of every version that has been released still opens, whole.

use std::fs;

use floorpost::internals::floor::{Archive, Fault};
use floorpost::internals::protocol::Snapshot;
use rusqlite::Connection;
use tempfile::TempDir;

use crate::bench::order;
use crate::faults::refusal;
use crate::stored::{Stored, with_ref};

/// The floor of `Stored::busy`.
const VERSION_1: &[u8] = include_bytes!("version-1.db");
/// The floor of `Stored::sliced`.
const VERSION_2: &[u8] = include_bytes!("version-2.db");

fn folder_with(journal: &[u8]) -> TempDir {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("shared.db"), journal).unwrap();
    folder
}

fn open(folder: &TempDir) -> Connection {
    Connection::open(folder.path().join("shared.db")).unwrap()
}

fn version(folder: &TempDir) -> i32 {
    open(folder).pragma_query_value(None, "user_version", |row| row.get(0)).unwrap()
}

#[tokio::test]
async fn every_version_resumes_with_its_orders_and_history_and_goes_on_as_the_latest() {
    let holdings = |floor: Snapshot| (floor.orders, floor.fills, floor.positions);
    for journal in [VERSION_1, VERSION_2] {
        let (mut old, mut new) = (Stored::resume(folder_with(journal)), Stored::busy().await);
        assert_eq!(holdings(old.observed().await), holdings(new.observed().await));
        for floor in [&mut old, &mut new] {
            floor.enter("M2", "sell 750 10.00").await;
        }
        let folder = old.stopped().await;
        assert_eq!(version(&folder), 2);
        let again = Stored::resume(folder).observed().await;
        assert_eq!(again.positions, new.observed().await.positions);
    }
}

#[tokio::test]
async fn version_2_remembers_its_refs() {
    let mut stored = Stored::resume(folder_with(VERSION_2));
    let again = stored.seat("DMM").await.ask(with_ref("DMM-5-0", order("buy 100 9.00 ioc"))).await;
    assert_eq!(again.unwrap().map(|id| id.0), Some(6 + 4 * 1_100 + 501));
}

#[test]
fn an_export_reads_every_version_and_changes_none() {
    for (journal, written) in [(VERSION_1, 1), (VERSION_2, 2)] {
        let folder = folder_with(journal);
        let archive = Archive::open(&folder.path().join("shared.db"), 0).unwrap();
        assert_eq!(archive.select(None, None).unwrap().positions.len(), 3);
        assert_eq!(version(&folder), written);
    }
}

#[test]
fn a_damaged_file_of_any_version_is_left_as_it_is() {
    for (journal, damage) in [
        (VERSION_1, "UPDATE days SET ledger = substr(ledger, 1, 100)"),
        (VERSION_2, "DELETE FROM slices WHERE nth = 0"),
    ] {
        let folder = folder_with(journal);
        open(&folder).execute_batch(damage).unwrap();
        assert!(matches!(refusal(folder.path()), Fault::Damaged(_)));
    }
}
