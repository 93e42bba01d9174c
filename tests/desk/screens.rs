//! Snapshots of every view, ticket and popup, each at 120x36 and 80x24.

use floorpost::internals::desk::settings::Settings;
use floorpost::internals::desk::theme::StyleId;

use crate::market::{busy, busy_as, closing, opening, quiet};
use crate::rig::Rig;

/// Compares `text` with the snapshot of that name.
pub fn assert_snapshot(name: &str, text: &str) {
    insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name, text);
    });
}

/// Each line is a snapshot's name, the moment that it starts from, and the keys pressed.
macro_rules! screens {
    ($($name:ident: $start:expr, $keys:literal;)+) => {$(
        #[test]
        fn $name() {
            let screens = [(120, 36), (80, 24)].map(|(width, height)| {
                let mut rig: Rig = $start;
                rig.resize(width, height).keys($keys).screen()
            });
            insta::with_settings!({ description => $keys }, {
                assert_snapshot(stringify!($name), &screens.join("\n"));
            });
        }
    )+};
}

fn seated(seat: &str) -> Rig {
    busy_as(&[seat], Settings::default())
}

fn closed() -> Rig {
    let mut rig = closing();
    rig.keys("A").at("16:00:05");
    rig
}

screens! {
    first_screen: quiet(), "";
    dmm_view: busy(), "";
    dmm_short_sale_period: busy(), "]";
    dmm_halted: busy(), "]]";
    dmm_sub_dollar: busy(), ":peny<enter>";
    dmm_highest_price: busy(), ":vast<enter>:buy 5000000 699960.00 cco<enter>";
    dmm_waiting_to_open: opening(), "";
    broker_view: busy(), "2";
    broker_near_the_close: closing(), "2";
    broker_cross_alert: quiet(), "2C<enter>";
    member_view: seated("M1"), "";
    observer_view: seated("EYE"), "";
    tape_view: busy(), "3";
    day_view: busy(), "4";
    day_view_of_broker: busy(), "2o+++<enter>4";
    day_view_of_observer: seated("EYE"), "4";
    filtered_activity: busy(), "<tab><tab>/bought<enter>";

    limit_ticket: busy(), "b";
    cco_ticket: busy(), "cp";
    cco_ticket_at_fault: busy(), "c50";
    d_ticket: busy(), "2d<up><up>";
    reserve_ticket: busy(), "2b2k<tab><tab><tab>500";
    mpl_ticket: seated("M1"), "btttttt";
    short_sale_ticket: busy(), "]s---";
    child_ticket: busy(), "2o";
    replace_ticket: busy(), "<tab><down>r[";
    cross_ticket: busy(), "2C";
    opening_ticket: opening(), "a<down>";
    closing_ticket: { let mut rig = closing(); rig.at("16:00:12").rest(); rig }, "a";

    story_of_a_cco: busy(), "w";
    story_for_an_observer: seated("EYE"), "3w";
    help: busy(), "?";
    help_searched: busy(), "?cco";
    command_line: busy(), ":buy 5k $42.17 cco p";
    command_line_read_back: busy(), ":short 1,000 BOLT 8.89";
    symbol_search: busy(), "f";
    themes: busy(), "T";
    practice: busy(), "P";
    alerts: busy(), "!";
    drills: busy(), "D";
    drill: busy(), "D<enter>nnnn";
    report_so_far: busy(), "R";
    closing_report: closed(), "";
    plain_ascii: busy(), ":ascii<enter>";
}

#[test]
fn both_desks_stand_side_by_side_when_wide() {
    let screen = busy().resize(200, 50).screen();
    assert_snapshot("both_desks", &screen);
}

#[test]
fn the_states_that_matter_stand_out_in_every_theme() {
    let states = [
        ("SSR", StyleId::ShortSale),
        ("yes", StyleId::Partial),
        ("✗ short at the NBB", StyleId::Ineligible),
        ("✓ eligible", StyleId::Eligible),
    ];
    let mut styles = String::new();
    for theme in Settings::default().theme_names() {
        let mut rig = busy();
        rig.keys(&format!(":theme {theme}<enter>"));
        let buffer = rig.buffer();
        let plain = buffer[rig.find("42.17")].style();
        for (text, ink) in states {
            let cell = &buffer[rig.find(text)];
            assert_eq!(cell.style(), cell.style().patch(rig.desk.settings().theme()[ink]));
            assert_ne!(cell.style(), plain, "{text} in {theme}");
            styles += &format!("{theme}: {text}: {} on {} {:?}\n", cell.fg, cell.bg, cell.modifier);
        }
    }
    assert_snapshot("styles", &styles);
}

#[test]
fn keys_page_is_current() {
    let (path, page) =
        (concat!(env!("CARGO_MANIFEST_DIR"), "/docs/keys.md"), crate::keys_page::keys_page());
    if std::env::var("INSTA_UPDATE").is_ok_and(|update| update == "always") {
        std::fs::write(path, &page).unwrap();
    }
    assert_eq!(std::fs::read_to_string(path).unwrap().replace('\r', ""), page);
}
