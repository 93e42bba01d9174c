//! Symbol lists, and the spellings of a symbol.

use floorpost::internals::feed::{Convention, read_symbol_list, ticker};
use proptest::prelude::*;

use crate::support::*;

fn read(bytes: impl AsRef<[u8]>) -> Result<Vec<String>, String> {
    let stocks = read_symbol_list(&folder(&[("list", bytes)]).path().join("list"));
    let stocks = stocks.map_err(|error| format!("{:?} {}", error.line, error.cause))?;
    let describe = |stock: floorpost::internals::feed::Stock| {
        let price = stock.prior_close.map_or("-".into(), |price| price.to_string());
        format!("{} {} {price}{}", stock.ticker, stock.lot, if stock.utp { " utp" } else { "" })
    };
    Ok(stocks.into_iter().map(describe).collect())
}

#[test]
fn a_security_has_one_name_whatever_its_spelling() {
    let names = |spellings: &[&str]| -> Vec<String> {
        spellings.iter().map(|text| ticker(text).unwrap().to_string()).collect()
    };
    assert_eq!(names(&["QQZ.B", "qqz b", "QQZ/B", " QQZ-B "]), ["QQZ.B"; 4]);
    assert_eq!(names(&["QQZ PRD", "QQZ$D", "QQZ^D", "QQZpD"]), ["QQZ.PRD"; 4]);
    assert_eq!(names(&["NA", "hp", "Hp", "aapl"]), ["NA", "HP", "HP", "AAPL"]);
}

/// Each kind of security's suffix in the CMS, CQS and Nasdaq conventions.
const SUFFIXES: &str = "PR p -|PRA pA -A|A /A .A|PRWD p/WD -$|WD /WD $|WS /WS +|WSA /WS/A +A|CL /CL *|\
    ACL /A/CL .A*|PRCL p/CL -*|PRACL pA/CL -A*|PRAWI pAw -A#|EC /EC !|PP /PP @|CV /CV %|CVCL /CV/CL %*|\
    ACV /A/CV .A%|PRACV pA/CV -A%|PRAWD pA/WD -A$|RT r ^|U /U =|WI w #|RTWI rw ^#|PRWI pw -#|AWI /Aw .A#|\
    WSWI /WSw +#|TEST /TEST ~";

#[test]
fn every_suffix_has_one_name_in_every_convention() {
    for (root, row) in
        ["QQZ", "Q"].into_iter().flat_map(|root| SUFFIXES.split('|').map(move |it| (root, it)))
    {
        let [cms, cqs, nasdaq] = row.split(' ').collect::<Vec<_>>()[..] else { panic!("{row}") };
        let ours = format!("{root}.{cms}").parse().ok();
        let (cms, cqs, nasdaq) =
            (format!("{root} {cms}"), format!("{root}{cqs}"), format!("{root}{nasdaq}"));
        assert_eq!(Convention::Nasdaq.ticker(&cms), ours, "{cms}");
        assert_eq!(Convention::Nasdaq.ticker(&nasdaq), ours, "{nasdaq}");
        assert_eq!(Convention::Cqs.ticker(&cqs), ours, "{cqs}");
        assert_eq!(Convention::Cqs.ticker(&cqs.replace('/', ".")), ours, "{cqs}");
        // From an unknown source, all but those that more often mean something else.
        let ambiguous = ["QQZ-A", "QQZ$", "Q-A", "Q$", "Qp", "Qr", "Qw", "Qrw", "Qpw"];
        for text in [cms, cqs, nasdaq].iter().filter(|text| !ambiguous.contains(&text.as_str())) {
            assert_eq!(ticker(text), ours, "{text}");
        }
    }
}

#[test]
fn a_list_is_read_in_its_own_convention() {
    assert_eq!(read("Symbol,Last Sale\nQQZ^,$1\n").unwrap(), ["QQZ.PR 100 1.00"]);
    let trader = "Symbol|NASDAQ Symbol\nQQZ.R|QQZ^\nQQZ$L|QQZ-L\nQQZ.W|QQZ+\nQQZ.T|QQZ~\n";
    assert_eq!(read(trader).unwrap(), ["QQZ.RT 100 -", "QQZ.PRL 100 -", "QQZ.WS 100 -"]);
}

#[test]
fn each_kind_of_list_gives_its_lots_prices_and_markets() {
    let trader = "ACT Symbol|Security Name|Exchange|CQS Symbol|ETF|Round Lot Size|Test Issue
        QQZ.A|Quiz, Inc.|N|QQZ.A|N|1|N
        END|Ending Fund|P|END|Y|100|N
        QTRY|A test|N|QTRY|N|100|Y
        File Creation Time: 0314201921:31||||||\n";
    assert_eq!(read(trader).unwrap(), ["QQZ.A 1 -", "END 100 - utp"]);
    let nyse = "QQZ A|QQZ.A|1|N|N|A|10|6|4|C||\r\nNA|NA|2|N|Q|C|40|6|4|C||\r\nNTEST|NTEST|3|N|N|A|100|6|4|C||\r\n";
    assert_eq!(read(nyse).unwrap(), ["QQZ.A 10 -", "NA 40 - utp"]);
    let screener =
        "Symbol,Name,Last Sale\nQQZ/A,\"Quiz, Inc.\",\"$1,159.00\"\nNA,Nano,n/a\nQQZ.A,Again,$1\n";
    assert_eq!(read(screener).unwrap(), ["QQZ.A 100 1159.00", "NA 100 -"]);
}

#[test]
fn a_bad_list_names_its_line() {
    assert_eq!(
        read("Symbol,Lot\nA,100\nB,0\n"),
        Err("Some(3) the round lot `0` is not from 1 to 10,000".into())
    );
    assert_eq!(read("Symbol\n"), Err("None the list has no symbols".into()));
}

proptest! {
    #[test]
    fn any_bytes_give_stocks_or_an_error(headed: bool, bytes: Vec<u8>, text in "[-A-Zp$^ /.,0-9é\n]{0,40}") {
        let header = if headed { "Symbol,Price,Lot\n" } else { "" };
        if let Ok(stocks) = read([header.as_bytes(), text.as_bytes(), &bytes].concat()) {
            prop_assert!(!stocks.is_empty() && stocks.concat().is_ascii());
        }
    }
}
