//! Whatever a floor writes reads back, and is of a size that follows the floor's own.

use std::sync::Arc;

use floorpost::internals::floor::entry::RetentionClass;
use floorpost::internals::floor::ledger::{LogKind, LogRecord, OrderEvent};
use floorpost::internals::floor::{FloorState, Keep};
use floorpost::internals::journal::{Journal, JournalKind};
use floorpost::internals::protocol::Update;
use floorpost::internals::runtime::linked::LinkedFloor;
use tempfile::TempDir;

use crate::bench::{name, order, plan};
use crate::by_hand::ByHand;
use crate::random::{RandomDay, Style, seeds};

fn commit(journal: &mut Journal, state: &mut FloorState) {
    journal.commit(&std::mem::take(&mut state.sequence.pending)).unwrap();
}

fn assert_recovers(journal: &Journal, state: &FloorState, context: &str) {
    let recovered =
        journal.recover(Keep::Everything).unwrap_or_else(|it| panic!("{context}: {it}"));
    let [mut written, mut read] = [state, &recovered.unwrap()].map(FloorState::checkpoint);
    for ledger in [&mut written.ledger, &mut read.ledger] {
        (ledger.matches, ledger.changes, ledger.fees) = Default::default();
    }
    assert!(written.ledger == read.ledger, "{context}: the ledger differs");
    assert!(written.engine == read.engine, "{context}: the book differs");
}

#[test]
fn random_days_with_extreme_prices_and_sizes_read_back_whole() {
    for seed in seeds(60) {
        let style = if seed % 3 == 0 { Style::Clocked } else { Style::Extreme };
        let (day, folder) = (RandomDay::new(seed, style, 120), TempDir::new().unwrap());
        let (mut floor, mut written) = (day.begin(), Vec::new());
        let mut journal = Journal::open(folder.path(), JournalKind::Shared).unwrap();
        floor.room.state_mut().queue_checkpoint();
        for (at, moves) in day.moves.chunks(40).enumerate() {
            moves.iter().for_each(|step| floor.play(step));
            // An entry gives the journal the time, which may have moved on since the last.
            floor.room.join(&name("M1").into()).unwrap();
            let state = floor.room.state_mut();
            if at % 2 == 1 {
                state.queue_checkpoint();
            }
            written.extend(state.sequence.pending.entries.iter().map(|(.., entry)| entry.clone()));
            commit(&mut journal, state);
            assert_recovers(&journal, state, &format!("seed {seed}"));
        }
        let read =
            journal.reader().entries(1..=u64::MAX >> 1, RetentionClass::Crowd).map(Result::unwrap);
        assert!(read.eq(written), "seed {seed}: the entries differ");

        // So does every message, for a workstation at the other end of a socket.
        for update in floor.links.iter().flat_map(|&link| floor.room.updates(link)) {
            let text = serde_json::to_string(&update).unwrap();
            assert!(serde_json::from_str::<Update>(&text).is_ok_and(|it| it == update), "{text}");
        }
    }
}

#[test]
fn a_match_that_fills_many_orders_is_stored_and_restored_once() {
    let checkpoint_bytes = |orders: usize| {
        let (mut room, folder) =
            (LinkedFloor::recorded(plan(), None).unwrap(), TempDir::new().unwrap());
        let [buyer, seller] = ["M1", "M2"].map(|seat| room.join(&name(seat).into()).unwrap());
        (0..orders).for_each(|_| room.request(buyer, order("buy 100 10.00").into()));
        room.request(seller, order(&format!("sell {} 10.00", 100 * orders)).into());
        let (mut journal, state) =
            (Journal::open(folder.path(), JournalKind::Shared).unwrap(), room.state_mut());
        state.queue_checkpoint();
        commit(&mut journal, state);

        let ledger = journal.recover(Keep::Everything).unwrap().unwrap().ledger;
        let fills = Vec::from_iter(ledger.accounts.iter().flat_map(|it| it.log.fills.iter()));
        let shared = |fill: &&LogRecord| matches!(&fill.kind, LogKind::Order(_, OrderEvent::Filled(_, it)) if Arc::strong_count(it) == 2 * orders);
        assert!(fills.len() == 2 * orders && fills.iter().all(shared));
        let db = rusqlite::Connection::open(folder.path().join("shared.db")).unwrap();
        db.query_one("SELECT length(ledger) FROM days", [], |row| row.get::<_, i64>(0)).unwrap()
    };
    let (few, many) = (checkpoint_bytes(40), checkpoint_bytes(400));
    assert!(many < 12 * few, "{few} bytes for 40 fills, and {many} for 400");
}
