//! Databento's schemas, publishers and batches, as CSV and as DBN.

use dbn::encode::{EncodeRecordRef, dbn::Encoder};
use dbn::{
    BidAskPair, MappingInterval, MboMsg, Mbp1Msg, Metadata, RecordHeader, RecordRef, SType, Schema,
    SymbolMapping, SymbolMappingMsg, TradeMsg, rtype,
};
use floorpost::internals::feed::Replay;
use floorpost::internals::market::Qty;
use proptest::prelude::*;

use crate::samples::*;
use crate::support::*;

const INSTRUMENT: u32 = 7;
const NYSE: u16 = 9;

fn nanos(stamp: &str) -> u64 {
    stamp.parse::<jiff::Timestamp>().unwrap().as_nanosecond() as u64
}

fn billionths(dollars: &str) -> i64 {
    dollars.replace('.', "").parse().unwrap_or(dbn::UNDEF_PRICE)
}

fn cells(sample: &str) -> impl Iterator<Item = Vec<&str>> {
    sample.lines().skip(1).map(|line| line.split(',').collect())
}

fn orders() -> Vec<MboMsg> {
    let order = |row: Vec<&str>| MboMsg {
        hd: RecordHeader::new::<MboMsg>(rtype::MBO, NYSE, INSTRUMENT, nanos(row[0])),
        ts_recv: nanos(row[0]),
        action: row[1].as_bytes()[0] as _,
        side: row[2].as_bytes()[0] as _,
        price: billionths(row[3]),
        size: row[4].parse().unwrap(),
        order_id: row[5].parse().unwrap(),
        ..MboMsg::default()
    };
    cells(DATABENTO.1).map(order).collect()
}

fn tops() -> Vec<Mbp1Msg> {
    let top = |row: Vec<&str>| Mbp1Msg {
        hd: RecordHeader::new::<Mbp1Msg>(rtype::MBP_1, NYSE, INSTRUMENT, nanos(row[0])),
        ts_recv: nanos(row[0]),
        action: row[2].as_bytes()[0] as _,
        side: row[3].as_bytes()[0] as _,
        price: billionths(row[4]),
        size: row[5].parse().unwrap(),
        levels: [BidAskPair {
            bid_px: billionths(row[7]),
            ask_px: billionths(row[8]),
            bid_sz: row[9].parse().unwrap(),
            ask_sz: row[10].parse().unwrap(),
            ..BidAskPair::default()
        }],
        ..Mbp1Msg::default()
    };
    cells(DATABENTO_TOP.1).map(top).collect()
}

/// A DBN file. With a schema it names QQZ in its metadata; without, it is as the live feed gives it.
fn encode<'a>(
    (version, schema): (u8, Option<Schema>),
    records: impl IntoIterator<Item = impl Into<RecordRef<'a>>>,
) -> Vec<u8> {
    let mut metadata = (Metadata::builder().version(version).dataset("XNYS.PILLAR").schema(schema))
        .start(nanos("2019-03-14T00:00:00Z"))
        .stype_in(Some(SType::RawSymbol))
        .stype_out(SType::InstrumentId)
        .build();
    let start_date = metadata.start().date();
    let (end_date, symbol) = (start_date.next_day().unwrap(), INSTRUMENT.to_string());
    let intervals = vec![MappingInterval { start_date, end_date, symbol }];
    metadata.mappings.extend(schema.map(|_| SymbolMapping { raw_symbol: "QQZ".into(), intervals }));
    let mut bytes = Vec::new();
    let mut encoder = Encoder::new(&mut bytes, &metadata).unwrap();
    records.into_iter().for_each(|record| encoder.encode_record_ref(record.into()).unwrap());
    bytes
}

fn mbo_file() -> Vec<u8> {
    encode((3, Some(Schema::Mbo)), &orders())
}

/// A day from rows of time in New York, publisher, action, side, price, size, order and flags.
fn mbo(rows: &str) -> String {
    let row = |row: &str| {
        let (time, rest) = row.trim().split_once(',').unwrap();
        format!("2025-07-17T{time}-04:00,{rest},QQZ\n")
    };
    let rows: String = rows.lines().map(row).collect();
    format!("ts_recv,publisher_id,action,side,price,size,order_id,flags,symbol\n{rows}")
}

fn day(text: &str) -> Day<Replay> {
    Day::of(load(&[("x.csv", text)]).unwrap())
}

#[test]
fn dbn_gives_the_day_that_csv_does_in_every_version_and_packing() {
    for version in 1..=3 {
        let bytes = encode((version, Some(Schema::Mbo)), &orders());
        let batch = zip(&[("manifest.json", b"{}".to_vec()), ("x.mbo.dbn.zst", zst(&bytes))]);
        for file in [("x.dbn.zst", zst(&bytes)), ("x.zip", batch), ("x.dbn", bytes)] {
            assert_eq!(load(&[file]).map(summary), Ok(vec![ORDERS_DAY.into()]), "{version}");
        }
    }
}

#[test]
fn a_file_from_the_live_feed_names_its_symbols_in_records() {
    let (raw, orders) = (SType::RawSymbol, orders());
    let name = SymbolMappingMsg::new(INSTRUMENT, 0, raw, "QQZ", raw, "QQZ", 0, 0).unwrap();
    let heartbeat = dbn::SystemMsg::heartbeat(0);
    let records = [RecordRef::from(&name), RecordRef::from(&heartbeat)];
    let bytes = encode((3, None), records.into_iter().chain(orders.iter().map(RecordRef::from)));
    assert_eq!(summary(load(&[("live.dbn", bytes)]).unwrap()), [ORDERS_DAY]);
}

#[test]
fn the_top_of_the_book_is_played_as_quotes_and_prints() {
    let figures = Ok(vec!["QQZ 2019-03-14 20.00 20.05 150 20.016667".to_owned()]);
    let at_trades = Vec::from_iter(tops().into_iter().filter(|top| top.action as u8 == b'T'));
    let trade = |top: &Mbp1Msg| TradeMsg {
        hd: RecordHeader::new::<TradeMsg>(rtype::MBP_0, NYSE, INSTRUMENT, top.ts_recv),
        ts_recv: top.ts_recv,
        price: top.price,
        size: top.size,
        ..TradeMsg::default()
    };
    let trades_csv = "ts_recv,action,side,depth,price,size,symbol
        2019-03-14T13:30:04Z,T,A,0,20.0,100,QQZ\n2019-03-14T13:30:06Z,T,B,0,20.05,50,QQZ\n";
    let quoted = "200@20.00 | 200@20.05";
    for (bytes, book, is_stale) in [
        (DATABENTO_TOP.1.into(), quoted, false),
        (encode((3, Some(Schema::Mbp1)), &tops()), quoted, false),
        (encode((3, Some(Schema::Tbbo)), &at_trades), quoted, true),
        (
            encode((3, Some(Schema::Trades)), &Vec::from_iter(at_trades.iter().map(trade))),
            " | ",
            false,
        ),
        (trades_csv.into(), " | ", false),
    ] {
        let recording = || load(&[("x", &bytes)]);
        assert_eq!(recording().map(summary), figures);
        assert_eq!(recording().unwrap().notes().concat().contains("only at each trade"), is_stale);
        assert_eq!(Day::of(recording().unwrap()).until(time("9:30:05")).book(), book);
    }
}

#[test]
fn another_schema_beside_the_data_is_only_noted() {
    let bars = "ts_event,rtype,publisher_id,instrument_id,open,high,low,close,volume\n";
    let status = encode((3, Some(Schema::Status)), [&dbn::StatusMsg::default()]);
    let recording =
        load(&[("a.csv", bars.into()), ("b.dbn", status), ("c.dbn", mbo_file())]).unwrap();
    assert_eq!(recording.notes().concat().matches("schema that is not played").count(), 2);
    assert_eq!(summary(recording), [ORDERS_DAY]);
}

#[test]
fn an_add_flagged_top_of_book_replaces_its_side() {
    let text = replay_input("dbn_top_of_book.csv");
    assert!(text.contains(" 20.5500 100 ") && !text.contains("no sense"), "{text}");
    let mut day = day(&mbo("09:30:01,38,R,N,,0,0,8
        09:30:02,38,A,B,20.00,100,0,64
        09:30:02,38,A,A,20.10,200,0,192
        09:31:00,38,A,B,20.50,300,0,64
        09:31:00,38,A,A,20.60,400,0,192
        09:32:00,38,T,N,20.60,150,0,128
        09:33:00,38,A,B,,0,0,192
        09:40:00,38,R,N,,0,0,128"));
    assert_eq!(day.until(time("9:30:03")).book(), "100@20.00 | 200@20.10");
    assert_eq!(day.until(time("9:32:01")).book(), "300@20.50 | 250@20.60");
    assert!(day.until(time("9:33:01")).book().starts_with(" | "));
    assert_eq!(day.finish().figures().volume, Qty::new(150));
}

#[test]
fn flags_that_cannot_be_played_are_refused_or_noted() {
    let order = "09:30:01,2,A,B,20.00,100,1";
    assert_has(
        &fault(&[("x.csv", mbo(&format!("{order},16")))]),
        ":2: this is flagged as a price level",
    );
    assert_has(
        &fault(&[("x.csv", mbo(&format!("{order},0\n{order},64")))]),
        ":3: this publisher has both",
    );
    assert_has(
        &load(&[("x.csv", mbo(&format!("{order},4")))]).unwrap().notes().concat(),
        "flags a gap",
    );
}

#[test]
fn one_publishers_orders_are_played_and_nyses_come_first() {
    assert_has(
        &replay_input("dbn_two_publishers.csv --script take.floor"),
        "filled: buy 100 at 20.10",
    );
    let others = "09:30:01,2,A,B,20.00,100,1,0\n09:30:01,43,A,B,19.00,100,1,0
        09:40:00,2,A,B,20.00,100,2,0\n09:40:00,2,N,N,,0,0,0\n09:40:00,43,N,N,,0,0,0";
    let with_nyse = mbo(&format!("{others}\n09:30:01,9,A,B,18.00,100,1,0\n09:40:00,9,N,N,,0,0,0"));
    assert_eq!(day(&mbo(others)).until(time("9:31")).book(), "100@20.00 | ");
    assert_eq!(day(&with_nyse).until(time("9:31")).book(), "100@18.00 | ");
    let chosen = load_with(folder(&[("x.csv", with_nyse)]).path(), &at_venue("P")).unwrap();
    assert_has(&chosen.notes().concat(), "ARCA is played and NASDAQ, NYSE left out");
    assert_eq!(Day::of(chosen).until(time("9:31")).book(), "100@19.00 | ");
}

#[test]
fn another_publishers_quotes_are_an_away_market() {
    let nasdaq =
        DATABENTO_TOP.1.replace("Z,9,", "Z,2,").replace("20.05", "20.09").replace("20.00", "19.90");
    let recording = || load(&[("nasdaq.csv", &*nasdaq), DATABENTO_TOP]).unwrap();
    let mut day = Day::of(recording());
    assert_eq!(day.until(time("9:30:03")).quotes(), "19.90-20.09 20.00-20.05");
    assert_eq!(day.finish().figures().volume, Qty::new(150));
}

#[test]
fn a_trade_and_its_fills_count_once_in_either_order() {
    let (add, fill) = (
        "09:30:01,9,A,B,20.05,100,1,0",
        "09:31:00,9,F,B,20.05,100,1,0\n09:31:00,9,C,B,20.05,100,1,0",
    );
    let trade = "09:31:00,9,T,N,20.05,900,0,0";
    for rows in [[add, trade, fill], [add, fill, trade]] {
        assert_eq!(
            day(&mbo(&rows.join("\n"))).finish().figures().volume,
            Qty::new(900),
            "{rows:?}"
        );
    }
}

#[test]
fn symbols_are_in_nasdaqs_convention() {
    let text = replay_input("dbn_suffixes.csv");
    let symbols =
        Vec::from_iter(text.lines().filter_map(|line| Some(line.split_once(" 2025-07-17 ")?.0)));
    assert_eq!(
        symbols.iter().filter(|it| !it.contains(' ')).collect::<Vec<_>>(),
        [&"BAC.PRL", &"CELG.RT", &"GRP.U", &"OXY.WS"]
    );
}

#[test]
fn two_instruments_are_never_played_as_one() {
    let text = replay_input("dbn_two_instruments.csv --symbols AAPL");
    assert_has(&text, "dbn_two_instruments.csv:3: instrument_id 38 and 7152 are two securities");
}

#[test]
fn a_batch_has_its_symbols_beside_the_data() {
    assert_has(&replay_input("dbn_batch"), "QQZ 2025-01-15 20.00");
    // The two symbols swap ids overnight.
    let rows = "ts_recv,instrument_id,action,side,price,size,order_id
        2025-01-15T15:00:00Z,1,T,N,1.0,1,0\n2025-01-15T15:00:00Z,2,T,N,2.0,2,0\n2025-01-16T15:00:00Z,1,T,N,2.0,3,0\n";
    let csv =
        "raw_symbol,instrument_id,date\nQQZ-A,1,2025-01-15\nZQZ,2,2025-01-15\nZQZ,1,2025-01-16\n";
    let json = r#"{"result": {"QQZ-A": [{"d0": "2025-01-15", "d1": "2025-01-16", "s": "1"}], "ZQZ": [
        {"d0": "2025-01-15", "d1": "2025-01-16", "s": "2"}, {"d0": "2025-01-16", "d1": "2025-01-17", "s": "1"}]}}"#;
    let days = [
        "QQZ.PRA 2025-01-15 1.00 1.00 1 1.00",
        "ZQZ 2025-01-15 2.00 2.00 2 2.00",
        "ZQZ 2025-01-16 2.00 2.00 3 2.00",
    ];
    for symbology in [("job/symbology.csv", csv), ("job/symbology.json", json)] {
        let files = [("job/a.mbo.csv", rows), ("job/metadata.json", "{}"), symbology];
        assert_eq!(summary(load(&files).unwrap()), days);
        assert_eq!(summary(load(&[("job.zip", zip(&files))]).unwrap()), days);
    }
    let short = csv.replace("ZQZ,1,2025-01-16\n", "");
    assert_has(
        &fault(&[("a.csv", rows), ("symbology.csv", &short)]),
        "a.csv:4: instrument_id 1 has no symbol on 2025-01-16",
    );
}

#[test]
fn the_evening_before_is_not_a_day() {
    let text = replay_input("xnas-itch-20250115.mbo.csv --json");
    assert_eq!(text.matches(r#""date":"#).count(), 1, "{text}");
    assert_has(&text, r#""date":"2025-01-15""#);
}

#[test]
fn whole_dollars_are_not_taken_for_billionths() {
    assert_has(&replay_input("dbn_brka_resaved.csv"), "BRK.A 2025-07-17 712000.00");
    let trades =
        |first: &str| mbo(&format!("09:31:00,9,T,N,{first},1,0,0\n09:32:00,9,T,N,700000,1,0,0"));
    assert_eq!(day(&trades("700000.5")).finish().figures().close, Some(price("700000")));
    assert_eq!(day(&trades("1000000")).finish().figures().close, Some(price("0.0007")));
    assert_has(
        &fault(&[("x.csv", trades("700000"))]),
        ":2: the price `700000` could be dollars or",
    );
    assert_has(&fault(&[("x.csv", trades("2.00512E+11"))]), "has lost its last digits");
}

#[test]
fn a_damaged_dbn_file_is_refused_with_its_cause() {
    let whole = mbo_file();
    let last = whole.len() - size_of::<MboMsg>();
    let with = |at: usize, byte: u8| {
        [&whole[..at], &[byte], &whole[at + 1..], &[0; 4][..usize::from(byte == 15) * 4]].concat()
    };
    for (bytes, cause) in [
        (whole[..whole.len() - 1].to_vec(), "x.dbn:16: the file is cut short"),
        (whole[..50].to_vec(), "x.dbn:1: the file is cut short"),
        (with(3, 4), "x.dbn: this is version 4 of DBN"),
        (with(7, 0xff), "its metadata is over 64 MiB"),
        (with(last, 15), "x.dbn:16: the DBN file is damaged"),
        (with(last + 3, 0x77), "x.dbn:16: the publisher_id is not one of"),
        (with(last, 4), "x.dbn:16: the record is too short"),
        (with(last + 1, 0x77), "x.dbn:16: the DBN file is damaged"),
    ] {
        assert_has(&fault(&[("x.dbn", bytes)]), cause);
    }
}

#[test]
fn a_dbn_file_that_swells_is_refused() {
    let heartbeats = dbn::SystemMsg::heartbeat(0).as_ref().repeat(1_000);
    let frames = [zst(mbo_file()), zst(heartbeats).repeat(1_000)].concat();
    for packed in [zip(&[("x.dbn.zst", &frames)]), frames] {
        let fault = fault(&[("x", packed)]);
        assert!(
            fault.ends_with(": the archive expands to more than 200 times its size"),
            "{fault}"
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_damage_to_dbn_gives_a_day_or_an_error(
        (version, is_mbo, packed) in (1..=3u8, any::<bool>(), any::<bool>()),
        damage in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..4),
    ) {
        let bytes = match is_mbo {
            true => encode((version, Some(Schema::Mbo)), &orders()),
            false => encode((version, Some(Schema::Mbp1)), &tops()),
        };
        let mut bytes = if packed { zst(bytes) } else { bytes };
        for (at, byte) in damage {
            *at.get_mut(&mut bytes) = byte;
        }
        match load(&[("x.dbn", bytes)]) {
            Ok(recording) => prop_assert!(!summary(recording).is_empty()),
            Err(error) => prop_assert!(!error.to_string().contains(char::is_control)),
        }
    }
}
