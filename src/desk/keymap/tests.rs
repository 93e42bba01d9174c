//! Key names, and how one keymap file overrides another.

use proptest::prelude::*;

use super::*;
use crate::input::Text;

const PARENT: &str = "[desk]\nbuy = 'b'\nsell = ['s', 'f2']\ncancel = 'x'";

fn read(child: &str) -> Result<Keymap, String> {
    let file = |text: &str| SettingsFile::parse(&Text::new("k.toml", text));
    (file(child).and_then(|child| Keymap::read(&[&file(PARENT)?, &child])))
        .map_err(|error| error.to_string())
}

fn key(name: &str) -> Keystroke {
    name.parse().unwrap()
}

#[test]
fn a_key_has_one_name_however_it_is_spelt() {
    for (spelling, name) in [
        ("Ctrl+X", "ctrl-x"),
        ("shift-g", "G"),
        ("backtab", "shift-tab"),
        ("Page-Down", "pagedown"),
        ("shift+page_up", "shift-pageup"),
        ("ESCAPE", "esc"),
        ("F5", "f5"),
        (" ", "space"),
        ("alt--", "alt--"),
        ("+", "+"),
        ("é", "é"),
    ] {
        assert_eq!(key(spelling).to_string(), name);
        assert_eq!(key(spelling), key(name));
    }
    assert_ne!(key("g"), key("G"));
}

#[test]
fn a_line_replaces_one_actions_keys_and_leaves_the_rest() {
    let keymap = read("[DESK]\nBuy = ['f2', 1]\ncancel = []").unwrap();
    assert_eq!(keymap.keys(KeyContext::Desk, Action::Buy), [key("f2"), key("1")]);
    assert_eq!(keymap.keys(KeyContext::Desk, Action::Sell), [key("s")]);
    assert_eq!(keymap.action(KeyContext::Desk, key("b")), None);
    assert_eq!(keymap.action(KeyContext::Desk, key("x")), None);
    assert_eq!(keymap.action(KeyContext::Ticket, key("s")), None);
}

#[test]
fn a_fault_gives_file_line_cause_and_the_nearest_name() {
    for (text, fault) in [
        ("[desk]\n\ncancle = 'x'", "3: unknown action `cancle`; did you mean `cancel`?"),
        ("[tiket]", "1: unknown table `tiket`; did you mean `ticket`?"),
        ("[desk]\nbuy = [\n'b',\n'entr']", "4: unknown key `entr`; did you mean `enter`?"),
        ("[desk]\nbuy = 'crtl-b'", "2: unknown modifier `crtl`; did you mean `ctrl`?"),
        ("[desk]\nbuy = 'ctrl-m'", "2: `ctrl-m` cannot be bound: terminals send it as enter"),
        (
            "[desk]\nsell = 'z'\nbuy = 'z'",
            "3: `z` is given to two actions in [desk]: buy, and sell on line 2",
        ),
        ("[popup]\ncancel = 'x'", "2: cancel does nothing in [popup]; it belongs in [desk]"),
        ("[desk]\nz = 'buy'", "2: the action comes first: write buy = \"z\""),
        ("inherit = 'vim'", "1: unknown setting `inherit`; did you mean `inherits`?"),
        ("buy = 'z'", "1: `buy` must come under one of [desk], [ticket], [prompt], [popup]"),
        ("version = 2", "1: this floorpost reads version 1 only"),
    ] {
        assert_eq!(read(text).unwrap_err(), format!("k.toml:{fault}"));
    }
}

proptest! {
    #[test]
    fn whatever_is_a_key_reads_back_from_its_name(text in "((ctrl|alt|shift|\\PC)[-+]){0,3}(\\PC|tab|up|f[0-9]{1,3}|)") {
        if let Ok(key) = text.parse::<Keystroke>() {
            prop_assert_eq!(key.to_string().parse(), Ok(key));
        }
    }
}
