//! The command line, help, the practice controls and drills.

use floorpost::internals::desk::Effect;
use floorpost::internals::desk::settings::Settings;
use floorpost::internals::feed::Stock;
use floorpost::internals::floor::SymbolPlan;
use floorpost::internals::market::Price;
use floorpost::internals::script::DRILLS;

use crate::market::{busy, plan, quiet, quiet_as};

#[test]
fn an_order_line_is_sent_as_the_seat_at_the_desk() {
    let mut rig = quiet();
    rig.keys(":BUY 5k $42.15 cco partial<enter>").has_sent(&["ACME buy 5000 42.15 cco partial"]);
    rig.keys(":replace 17 qty=1,000<enter>").has_sent(&["replace,id:17,qty:1000,price:null"]);
    rig.keys("2:cancel 17<enter>").has_sent(&[]).shows("no open order with that id");
}

#[test]
fn a_faulty_line_stays_to_be_mended_and_names_its_rule() {
    let mut rig = quiet();
    rig.keys("2:buy 500 42.17 d stpd<enter>")
        .has_sent(&[])
        .shows("STPN or STPO only · 7.31(d)(4)(F)");
    rig.keys("<backspace>n<enter>").has_sent(&["ACME buy 500 42.17 d stpn"]);
    rig.keys(":puase<enter>").shows("did you mean `pause`").keys("<esc>");
    rig.keys(":buy 100 ACNE 42.10<enter>").shows("did you mean `ACME`").has_sent(&[]);
}

#[test]
fn the_history_recalls_the_lines_that_begin_as_the_typed_one() {
    let mut rig = quiet();
    rig.keys(":buy 100 42.10<enter>:size 300<enter>:buy 200 42.11<enter>").sent.clear();
    rig.keys(":<up><up>").shows(":size 300").keys("<down><down>b<up><up><up><enter>");
    rig.has_sent(&["ACME buy 100 42.10"]);
}

#[test]
fn tab_completes_actions_symbols_and_order_words() {
    let mut rig = quiet();
    rig.keys(":bu<tab>100 b<tab>8.85 hid<tab><enter>").has_sent(&["BOLT buy 100 8.85 hidden"]);
    rig.keys(":cancel_<tab><tab>").shows(":cancel_all").keys("<enter>");
    rig.has_sent(&["cancel_all,symbol:null"]);
}

#[test]
fn help_finds_an_action_and_runs_it() {
    quiet().keys("?capital<enter>").shows("BUY  ACME CCO").has_sent(&[]);
}

#[test]
fn a_symbol_that_only_the_other_desk_lists_is_found_there() {
    quiet().keys("fdu<enter>").shows("[2 Broker]").shows("DUNE · buy 500");
}

#[test]
fn every_list_can_be_filtered() {
    let mut rig = busy();
    rig.keys("/cco !acme<enter>").shows("short at the NBB").hides("✓ eligible");
    rig.keys("<esc>").shows("✓ eligible");
    for pane in ["<esc><tab><tab>", "<tab>", "2<shift-tab>", "3", "<tab>", "4", "<shift-tab>"] {
        rig.keys(pane)
            .keys("/zzz<enter>")
            .shows("Nothing matches")
            .keys("<esc>")
            .hides("Nothing matches");
    }
}

#[test]
fn a_theme_is_tried_on_and_kept_only_if_chosen() {
    let mut rig = quiet();
    let theme =
        |rig: &mut crate::rig::Rig, keys| rig.keys(keys).desk.settings().theme_name().to_string();
    assert_eq!(theme(&mut rig, "Tlight"), "light");
    assert_eq!(theme(&mut rig, "<esc>"), "dark");
    assert_eq!(theme(&mut rig, "Tlight<enter>"), "light");
}

#[test]
fn plain_ascii_leaves_no_other_character_and_no_glyph_unknown() {
    for keys in ["", "2", "3", "4", "c", "a", "w", "P"] {
        let screen = busy().keys(":ascii<enter>").keys(keys).screen();
        let glyphs = busy().keys(":size 500<enter>").keys(keys).screen();
        assert!(screen.is_ascii());
        assert_eq!(screen.matches('?').count(), glyphs.matches('?').count(), "{screen}");
    }
}

#[test]
fn the_practice_controls_run_the_floor() {
    let mut rig = quiet();
    rig.keys(" ").shows("PAUSED").keys(" ++").shows("▶ 5x").keys("-").shows("▶ 2x");
    rig.keys("Phalt<enter>").shows("ACME waits").keys("Pshort<enter>").shows("Permitted Price");
    rig.shows("Q starts auto quotes")
        .keys("Q")
        .shows("DMM1 · auto quotes")
        .keys("t15:00<enter>")
        .shows("▶▶ 15:00");
}

#[test]
fn every_drill_can_be_read_whole_at_80x24_and_left() {
    for drill in DRILLS {
        let mut rig = quiet();
        rig.resize(80, 24).keys(&format!(":drill {}<enter>", drill.name)).shows(drill.title);
        while !rig.keys("<end>").screen().contains("The end") {
            rig.shows("Next").keys("n");
        }
        rig.keys("b")
            .has_sent(&[])
            .keys("N<end>")
            .shows("Next")
            .keys("L")
            .shows("Assigned to DMM1");
    }
}

#[test]
fn quitting_is_the_hosts_to_do() {
    for keys in ["q", ":q<enter>", "b<ctrl-c>"] {
        assert_eq!(quiet().keys(keys).effects, [Effect::Quit { error: None }]);
    }
}

#[test]
fn on_a_large_floor_only_the_symbols_near_the_selection_are_watched() {
    let mut plan = plan();
    let stock = |n: i64| Stock {
        prior_close: Some(Price::from_cents(100 + n)),
        ..Stock::new(format!("S{n}").parse().unwrap())
    };
    plan.symbols.extend((0..3000).map(|n| SymbolPlan::new(stock(n), None)));
    let mut rig = quiet_as(plan, &["FB1"], Settings::default());
    rig.keys("fs2999")
        .shows("S2999")
        .hides("30.99")
        .keys("<enter>")
        .shows("S2999 · buy 500 at 30.99");
    rig.shows("30.98").keys("fs30").shows("S300").hides("1.30");
}

#[test]
fn tab_visits_only_panes_that_are_drawn() {
    for (width, height) in [(120, 36), (80, 24)] {
        for view in ["1", "2", "3", "4"] {
            let mut rig = quiet();
            rig.resize(width, height).keys(view);
            // More presses than any view has panes.
            for _ in 0..12 {
                rig.keys("<tab>").shows("◆");
            }
        }
    }
}

#[test]
fn enter_on_a_symbol_opens_its_ladder_from_any_view() {
    for list in ["<shift-tab>", "3<shift-tab>", "4"] {
        quiet().keys(list).keys("<down><enter>").shows("◆ BOLT · buy 500");
    }
}

#[test]
fn each_key_of_a_hint_is_clicked_for_itself() {
    let mut rig = quiet();
    rig.keys("b").click("- price").click("] size").keys("<enter>");
    rig.has_sent(&["ACME buy 600 42.16"]);
}
