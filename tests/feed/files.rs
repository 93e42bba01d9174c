//! Market data as people have it: packed, resaved, mixed up, cut short, or something else altogether.

use std::io::Write;

use floorpost::internals::feed::Selection;
use jiff::civil::date;
use proptest::prelude::*;

use crate::samples::*;
use crate::support::*;

type Resave<'a> = &'a dyn Fn(&str) -> Vec<u8>;

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

#[test]
fn a_file_gives_the_same_day_however_it_was_saved() {
    let utf16 =
        |text: &str| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let forms: [Resave; 12] = [
        &|text| zst(text),
        &|text| zip(&[("data.zst", zst(text))]),
        &|text| gzip(text.as_bytes()),
        &|text| zip(&[("README.md", "About"), ("data", text), ("__MACOSX/._data", "\0")]),
        &utf16,
        &|text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        &|text| text.trim_end().replace('\n', "\r").into(),
        &|text| [b"Donn\xe9es, March 2019\n\n", text.as_bytes()].concat(),
        &|text| text.replace([',', '|'], ";").replace('.', ",").into(),
        &|text| text.replace([',', '|'], "\t").replace('\n', "\n\t\t\n\n").into(),
        &|text| text.to_lowercase().into(),
        &|text| {
            text.lines()
                .flat_map(|l| format!("\"{}\"\n", l.replace([',', '|'], "\", \"")).into_bytes())
                .collect()
        },
    ];
    for (name, text) in ALL {
        let clean = summary(load(&[(name, text)]).unwrap());
        for (at, form) in forms.iter().enumerate() {
            let saved = load(&[(name, form(text))]).map(summary);
            assert_eq!(saved.as_ref(), Ok(&clean), "{name} in form {at}");
        }
    }
}

#[test]
fn columns_may_be_reordered_and_added_to() {
    let header = "Time,Type,OrderId,Size,Price,Direction\n";
    let lobster = format!("{header}{}", LOBSTER_MESSAGES.1);
    for (name, text) in [WRDS_TRADES, DAILY_TRADES, DATABENTO, (LOBSTER_MESSAGES.0, &lobster)] {
        let reverse =
            |line: &str| format!(",{}\n", line.rsplit([',', '|']).collect::<Vec<_>>().join(","));
        let reordered: String = text.lines().map(reverse).collect();
        assert_eq!(load(&[(name, reordered)]).map(summary), load(&[(name, text)]).map(summary));
    }
}

#[test]
fn days_play_in_date_order_and_can_be_chosen() {
    let rows = "DT,EX,SYMBOL,SIZE,PRICE
        2019-03-15 10:00:00,N,BRK B,100,2
        2019-03-14 10:00:00,N,NA,100,3
        2019-03-14 10:00:00,N,BRK B,100,1\n";
    let folder = folder(&[("t.csv", rows)]);
    let days = |selection| {
        let lines =
            load_with(folder.path(), &selection).map(summary).map_err(|error| error.cause)?;
        Ok(lines
            .iter()
            .map(|line| line.split(" 100 ").next().unwrap().to_owned())
            .collect::<Vec<_>>()
            .join("; "))
    };
    let all = "BRK.B 2019-03-14 1.00 1.00; NA 2019-03-14 3.00 3.00; BRK.B 2019-03-15 2.00 2.00";
    assert_eq!(days(Selection::default()), Ok(all.into()));
    let choose = |symbol: &str| Selection {
        symbols: vec![symbol.parse().unwrap()],
        dates: vec![date(2019, 3, 14)],
        ..Selection::default()
    };
    assert_eq!(days(choose("NA")), Ok("NA 2019-03-14 3.00 3.00".into()));
    let refusal =
        "no market data for IBM, 2019-03-14; the files include BRK.B, NA on 2019-03-14, 2019-03-15";
    assert_eq!(days(choose("IBM")), Err(refusal.to_owned()));
}

#[test]
fn a_second_copy_is_not_played_twice() {
    let recording = load(&[WRDS_TRADES, ("copy/trades.csv", WRDS_TRADES.1), WRDS_QUOTES]).unwrap();
    assert!(recording.notes().iter().any(|note| note.contains("is left out")));
    assert_eq!(summary(recording), [TAPE_DAY]);
}

#[test]
fn a_bad_file_is_named_with_its_line_and_cause() {
    let (name, trades) = WRDS_TRADES;
    let ambiguous = trades.replace("20190314", "03/04/2019");
    for (text, message) in [
        ("", "trades.csv:1: the file is empty"),
        ("<html>404</html>", "trades.csv:1: this is an HTML"),
        ("Dear Sir,\nyours", "trades.csv:1: `Dear Sir,` is not a header or a row of"),
        (&trades[..trades.len() - 12], "trades.csv:10: the file is cut short"),
        (&trades.replace("20.05", "2o.05"), "trades.csv:6: the price `2o.05` is not a number"),
        (&trades.replace("10:01:00", "01:00"), "trades.csv:6: the time `01:00.000` is not a time"),
        (
            &trades.replace(",PRICE", ",COST"),
            "trades.csv:1: this looks like TAQ trades, but no column is named price",
        ),
        (&ambiguous, "trades.csv:2: the date `03/04/2019` could be month first or day first"),
        (DAILY_TRADES.1, "trades.csv: neither its rows nor its name has a date"),
    ] {
        let fault = fault(&[(name, text)]);
        assert!(fault.starts_with(message), "{fault}");
    }
    let shortened = LOBSTER_MESSAGES.1.replace(",13,", ",1.18E+07,");
    assert!(
        fault(&[(LOBSTER_MESSAGES.0, shortened)]).contains(":3: the order id `1.18E+07` has lost")
    );
    for (name, text) in [LOBSTER_MESSAGES, LEAN_TRADES, LEAN_QUOTES] {
        let in_dollars = text.replace("200500", "20.05");
        assert!(fault(&[(name, in_dollars)]).contains("`20.05` looks like dollars"), "{name}");
    }
    let few_books = (LOBSTER_BOOKS.0, &LOBSTER_BOOKS.1[..LOBSTER_BOOKS.1.find("200500").unwrap()]);
    assert!(fault(&[LOBSTER_MESSAGES, few_books]).contains(":2: it has 2 rows and"));
}

#[test]
fn an_archive_that_is_cut_short_or_swells_is_refused() {
    for packed in [gzip(WRDS_TRADES.1.as_bytes()), zip(&[WRDS_TRADES]), zst(WRDS_TRADES.1)] {
        let fault = fault(&[("t.gz", &packed[..packed.len() - 30])]);
        assert!(fault.starts_with("t.gz") && fault.contains("cut short"), "{fault}");
    }
    let blank = format!("{}\n", " ".repeat(60_000));
    let fault = fault(&[("t.gz", gzip(blank.as_bytes()).repeat(1_000))]);
    assert!(fault.ends_with("the archive expands to more than 200 times its size"), "{fault}");
}

/// Mostly cells that are nearly right, so that rows get past the parser and into the engine.
fn cell() -> impl Strategy<Value = Vec<u8>> {
    let near = "-?[0-9]{0,3}|9{4,20}|[0-9]{1,5}\\.[0-9]{1,4}|[ACFMNOPRT56]|[0-9]{1,2}:[0-5][0-9]:00|1e[0-9]{1,3}";
    prop_oneof![8 => near.prop_map(String::into_bytes), 1 => any::<Vec<u8>>()]
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_bytes_after_any_header_give_a_day_or_an_error(sample in 0..ALL.len(), headed: bool, bytes: Vec<u8>) {
        let (name, text) = ALL[sample];
        let header = text.split_inclusive('\n').next().filter(|_| headed).unwrap_or_default();
        match load(&[(name, [header.as_bytes(), &bytes].concat())]) {
            Ok(recording) => prop_assert!(!summary(recording).is_empty()),
            Err(error) => prop_assert!(!error.to_string().contains(char::is_control)),
        }
    }

    #[test]
    fn damaged_files_give_a_day_or_an_error(
        pair in 0..8usize,
        damage in prop::collection::vec((any::<prop::sample::Index>(), cell()), 1..4),
    ) {
        let files = [&ALL[..2], &ALL[2..4], &ALL[4..6], &[LOBSTER_MESSAGES, LOBSTER_BOOKS], &[DATABENTO], &ALL[8..10], &ALL[10..12], &ALL[12..]][pair];
        let mut cells: Vec<(usize, Vec<u8>)> = (files.iter().enumerate())
            .flat_map(|(file, (_, text))| text.split_inclusive([',', '|', '\n']).map(move |cell| (file, cell.into())))
            .collect();
        for (at, bytes) in damage {
            let (_, cell) = at.get_mut(&mut cells);
            cell.splice(..cell.len() - 1, bytes);
        }
        let bytes = |file| cells.iter().filter(|cell| cell.0 == file).flat_map(|cell| cell.1.clone()).collect();
        let damaged: Vec<(&str, Vec<u8>)> = (0..files.len()).map(|file| (files[file].0, bytes(file))).collect();
        match load(&damaged) {
            Ok(recording) => prop_assert!(!summary(recording).is_empty()),
            Err(error) => prop_assert!(!error.to_string().contains(char::is_control)),
        }
    }
}
