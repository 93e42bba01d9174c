//! A file of every version that has been released still opens, whole.

use std::fs;

use floorpost::internals::floor::{Plan, SeatPlan};
use floorpost::internals::journal::{Archive, JournalFault};
use floorpost::internals::market::{Qty, Role};
use floorpost::internals::protocol::{DayNumber, Order, RequestKind, Snapshot};
use floorpost::internals::runtime::{FloorHandle, Storage};
use rusqlite::Connection;
use tempfile::TempDir;

use crate::bench::{name, order, pick};
use crate::faults::refusal;
use crate::stored::{Seat, Stored, still, with_ref};

/// The floor of `Stored::busy`.
const VERSION_1: &[u8] = include_bytes!("version-1.db");
/// The floor of `Stored::sliced`.
const VERSION_2: &[u8] = include_bytes!("version-2.db");

/// The floor of `Stored::busy`.
const VERSION_3: &[u8] = include_bytes!("version-3.db");
/// The same, with fees.
const VERSION_4: &[u8] = include_bytes!("version-4.db");

/// Version 2, with an order at $1,000,000,000 and another that stepped back a tick above it.
const HIGHEST_PRICE: &[u8] = include_bytes!("highest-price.db");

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
    let holdings = |mut floor: Snapshot| {
        // These versions did not store a fill's quote.
        floor.fills.iter_mut().for_each(|fill| fill.nbbo = None);
        (floor.orders, floor.fills, floor.positions)
    };
    for journal in [VERSION_1, VERSION_2, VERSION_3] {
        // These versions had no fees, so their fills must open with none.
        let free = Plan { fees: Default::default(), ..still() };
        let (mut old, mut new) =
            (Stored::resume(folder_with(journal)), Stored::busy_on(free).await);
        new = Stored::resume(new.stopped().await);
        assert_eq!(holdings(old.observed().await), holdings(new.observed().await));
        for floor in [&mut old, &mut new] {
            floor.enter("M2", "sell 750 10.00").await;
        }
        let folder = old.stopped().await;
        assert_eq!(version(&folder), 4);
        let again = Stored::resume(folder).observed().await;
        assert_eq!(again.positions, new.observed().await.positions);
    }
}

#[tokio::test]
async fn an_order_from_before_version_3_knows_what_it_has_filled() {
    for journal in [VERSION_1, VERSION_2] {
        let mut stored = Stored::resume(folder_with(journal));
        let reserve = stored.observed().await.orders.into_iter().find(|it| it.terms.show.is_some());
        let Order { id, filled, .. } = reserve.unwrap();
        let replace =
            RequestKind::Replace { id, qty: None, total: Some(filled + Qty::LOT), price: None };
        stored.seat("FB1").await.ask(replace).await.unwrap();
        let now = stored.observed().await.orders.into_iter().find(|order| order.id == id);
        assert!(!filled.is_zero() && now.unwrap().open == Qty::LOT);
    }
}

#[tokio::test]
async fn a_price_above_any_that_may_be_typed_opens_and_can_be_sent() {
    let folder = folder_with(HIGHEST_PRICE);
    let plan =
        Plan { seats: vec![SeatPlan::new(name("m"), Role::Member)], symbols: vec![], ..still() };
    let floor = FloorHandle::start(
        plan,
        None,
        Storage::Folder { path: folder.path().into(), fresh: false },
    );
    let mut seat = Seat::new(floor.unwrap().join(name("m").into()).await.unwrap());
    let sent = serde_json::to_string(&seat.wait_from(0, pick!(Snapshot)).await).unwrap();
    let orders = serde_json::from_str::<Snapshot>(&sent).unwrap().orders;
    let prices = Vec::from_iter(orders.iter().map(|it| it.parts[0].working.unwrap().to_string()));
    assert_eq!(prices, ["9.90", "1000000000.00", "1000000000.01"]);
}

#[tokio::test]
async fn version_4_keeps_each_fills_fee_and_quote() {
    let old = Stored::resume(folder_with(VERSION_4)).observed().await;
    let new = Stored::resume(Stored::busy().await.stopped().await).observed().await;
    assert!(old.fills.iter().all(|fill| fill.nbbo.is_some() && fill.fee != Default::default()));
    assert_eq!((old.orders, old.fills, old.positions), (new.orders, new.fills, new.positions));
}

#[tokio::test]
async fn version_2_remembers_its_refs() {
    let mut stored = Stored::resume(folder_with(VERSION_2));
    let again = stored.seat("DMM").await.ask(with_ref("DMM-5-0", order("buy 100 9.00 ioc"))).await;
    assert_eq!(again.unwrap().map(|id| id.0), Some(6 + 4 * 1_100 + 501));
}

#[test]
fn an_export_reads_every_version_and_changes_none() {
    for (journal, written) in [(VERSION_1, 1), (VERSION_2, 2), (VERSION_3, 3), (VERSION_4, 4)] {
        let folder = folder_with(journal);
        let archive = Archive::open(&folder.path().join("shared.db"), DayNumber(1)).unwrap();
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
        assert!(matches!(refusal(folder.path()), JournalFault::Damaged(_)));
    }
}
