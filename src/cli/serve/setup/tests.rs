//! Floor files, good and faulty.

use proptest::prelude::*;

use super::*;
use crate::floor::{Floor, Keep};
use crate::market::{AloEdition, Money, Phase, Price, Qty, Status, Tier, Time};
use crate::net::seats::{SeatGrant, Token};
use crate::protocol::Speed;

const EXAMPLE: &str = include_str!("../../../../examples/floor.toml");

fn set_up(text: &str, seats: &[(&str, Role)]) -> Result<Setup, Error> {
    let mut roster = Roster::default();
    for &(name, role) in seats {
        roster.grant(SeatGrant::new(name.parse().unwrap(), role, &Token::given(name), Vec::new()));
    }
    Setup::of(&Text::new("f.toml", text), Path::new(""), None, &roster)
}

fn dmms(setup: &Setup) -> String {
    let dmms =
        setup.plan.symbols.iter().map(|symbol| symbol.dmm.as_ref().map_or("-", SeatName::as_str));
    dmms.collect::<Vec<_>>().join(" ")
}

#[test]
fn the_example_sets_what_it_says() {
    let setup = set_up(EXAMPLE, &[("Ann", Role::Dmm), ("bob", Role::Broker)]).unwrap();
    assert_eq!(dmms(&setup), "Ann Ann -");
    let Setup { plan, limits, .. } = setup;
    assert_eq!((plan.start, plan.speed), (Time::hms(9, 25, 0), Speed::Times(1)));
    assert_eq!(plan.editions.alo, AloEdition::Cancel);
    let zinc = &plan.symbols[1].stock;
    assert_eq!((zinc.prior_close, zinc.tier), (Some(Price::from_cents(820)), Some(Tier::Two)));
    let bob = &plan.seats[1];
    assert_eq!((&*bob.mpid, &*bob.client, bob.phase), ("BOBS", "B1", Phase::One));
    assert_eq!(bob.limits.order_size, Some(Qty::new(50_000)));
    assert_eq!(bob.limits.order_value, Some(Money::from_dollars(2_000_000)));
    assert_eq!(bob.limits.open_orders, Some(limits.open_orders.get()));
    assert!(bob.options.cancel_on_disconnect);
    assert_eq!(limits.messages_per_second.get(), 200);
}

#[test]
fn symbols_that_name_no_dmm_are_dealt_to_the_dmms_that_none_names() {
    let seats = [("a", Role::Dmm), ("b", Role::Broker), ("c", Role::Dmm), ("d", Role::Dmm)];
    assert_eq!(dmms(&set_up("", &seats[..2]).unwrap()), "a a a a a a");
    let file = "symbol = [{ticker = 'V'}, {ticker = 'W', dmm = 'c'}, {ticker = 'X', utp = true},
        {ticker = 'Y'}, {ticker = 'Z'}]";
    assert_eq!(dmms(&set_up(file, &seats).unwrap()), "a c - a d");
}

#[test]
fn a_recorded_floor_takes_splits_and_closes_a_symbol_whose_data_has_yet_to_begin() {
    let folder = tempfile::tempdir().unwrap();
    let rows = "DATE,SYMBOL,TIME,PRICE,SIZE,EX
        20190313,A,15:59:00,40,100,N\n20190314,A,16:00:00,10,100,N\n20190314,B,16:00:00,5,100,N";
    std::fs::write(folder.path().join("t.csv"), rows).unwrap();
    let with_split = |split: &str| {
        let text = Text::new("f.toml", format!("[feed]\npaths = ['t.csv']\nsplits = ['{split}']"));
        Setup::of(&text, folder.path(), None, &Roster::default())
    };
    let fault = with_split("B,2019-03-14,4:1").err().unwrap().to_string();
    assert!(fault.starts_with("f.toml:3") && fault.contains("needs data for B"), "{fault}");

    let Setup { plan, feed, .. } = with_split("A,2019-03-14,4:1").unwrap();
    let mut feed = feed.unwrap();
    let mut floor = Floor::headless(&plan, Keep::Nothing, &mut *feed).unwrap();
    floor.run_until(Time::hms(11, 0, 0), &mut *feed).unwrap();
    let statuses = Vec::from_iter(floor.state.ledger.securities.iter().map(|it| it.status));
    assert_eq!(statuses, [Status::Open, Status::Closed]);
    floor.run_until(Time::hms(17, 0, 0), &mut *feed).unwrap();
    floor.begin_day(jiff::civil::date(2019, 3, 14), &mut *feed).unwrap();
    let prior_close = floor.state.ledger.securities[0].listing.prior_close;
    assert_eq!(prior_close, Some(Price::from_cents(10_00)));
}

#[test]
fn a_fault_names_its_line_and_its_cause() {
    for (lines, cause) in [
        ("[[symbol]]\nticker = 'A'\nclose = '10,05'", "close `10,05`: a comma may only separate"),
        ("[[symbol]]\nticker = 'A'\nlot = 0", "lot `0`: it must be above zero"),
        ("[[symbol]]\nticker = 'A'\ndmm = 'anne'", "unknown seat `anne`; did you mean `ann`?"),
        ("[[symbol]]\nticker = 'A'\ndmm = 'bob'", "seat bob has the role broker, not dmm"),
        ("[[symbol]]\nticker = 'A'\nutp = true\ndmm = 'ann'", "a UTP symbol has no DMM"),
        ("[[symbol]]\nticker = 'A'\n[[symbol]]\nticker = 'a'", "A is described twice"),
        ("[[seat]]\nrole = 'dmm'\nname = 'BOB'", "seat BOB was granted as broker"),
        (
            "[[seat]]\nrole = 'dmm'\nname = 'x'\nmpid = \"\\u001b[2J\"",
            "mpid `\u{fffd}[2J`: it is 1",
        ),
        ("[[seat]]\nrole = 'dmm'\nname = 'x'\nphase = 3", "phase `3`: it is 1 or 2"),
        ("[clock]\ndate = '01/02/2026'", "date `01/02/2026`: a date is written like"),
        ("[feed]\nkind = 'recorded'\npaths = ['a']\ndates = [2018-01-02, 'soon']", "date `soon`"),
        ("[[seat]]\nrole = 'dmm'\nname = 'demo'", "that name is kept"),
        ("feed = {seed = 'x'}", "seed `x`"),
        ("[clock]\nspeed = 0", "speed `0`: a speed is"),
        ("[limits]\nconections = 5", "unknown key `conections`; did you mean `connections`?"),
        ("feed = {kind = 'none'}", "with no feed, a floor needs a [[symbol]]"),
        ("feed = {kind = 'recorded'}", "a recorded feed needs `paths`"),
    ] {
        let error = set_up(lines, &[("ann", Role::Dmm), ("bob", Role::Broker)]).err().unwrap();
        let expected = format!("f.toml:{}: {cause}", lines.lines().count());
        assert!(error.to_string().starts_with(&expected), "{error}\n{expected}");
    }
}

proptest! {
    #[test]
    fn any_bytes_are_read_or_refused(bytes in prop::collection::vec(any::<u8>(), 0..200)) {
        let read = Text::from_reader("f.toml", &bytes[..]).and_then(|text| set_up(text.as_str(), &[]));
        if let Err(error) = read {
            prop_assert!(error.to_string().starts_with("f.toml"));
        }
    }

    #[test]
    fn any_value_in_any_place_is_read_or_refused_with_a_line(
        line in any::<prop::sample::Index>(),
        value in r#"-?[0-9]{1,22}(\.[0-9]{1,8})?|"\PC{0,8}"|nan|1e9|\[\]|\{\}|true|00:00:00|0001-01-01"#,
    ) {
        let settings: Vec<_> = EXAMPLE.lines().filter(|line| line.contains(" = ")).collect();
        let setting = line.get(&settings);
        let key = setting.split(" = ").next().unwrap();
        if let Err(error) = set_up(&EXAMPLE.replace(setting, &format!("{key} = {value}")), &[]) {
            prop_assert!(error.line.is_some(), "{error}");
        }
    }
}
