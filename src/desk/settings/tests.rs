//! A config folder, as users fill it.

use proptest::prelude::*;
use ratatui::style::{Color, Modifier, Style};

use super::*;
use crate::desk::theme::StyleId;
use crate::desk::{Action, KeyContext};

fn load_with(files: &[(&str, &[u8])], chosen: SettingsFlags) -> Result<Settings, String> {
    let base = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = base.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    let prefix = format!("{}{}", base.path().display(), std::path::MAIN_SEPARATOR);
    Settings::load(Some(&ConfigFolder(base.path().into())), chosen, Abilities::default())
        .map_err(|fault| fault.replace(&prefix, "").replace('\\', "/"))
}

fn load(files: &[(&str, &str)]) -> Result<Settings, String> {
    let files: Vec<_> = files.iter().map(|(name, text)| (*name, text.as_bytes())).collect();
    load_with(&files, SettingsFlags::default())
}

#[test]
fn every_shipped_file_is_sound() {
    let settings = Settings::default();
    assert_eq!(settings.faults().next(), None);
    assert_eq!(settings.keymap_names().collect::<Vec<_>>(), ["default", "vim", "floor"]);
    assert_eq!((settings.theme_name(), settings.keymap_name()), ("dark", "default"));
}

#[test]
fn the_config_file_is_read_as_windows_saves_it_and_flags_outrank_it() {
    let text = "\u{feff}Theme = 'Light'\r\nKEYMAP = 'vim'\r\ncolors = 16\r\nmouse = false\r\n\
                sizes = [200, '1,000', '5k', 10000]";
    let bytes: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let chosen = SettingsFlags { keymap: Some("floor"), ..SettingsFlags::default() };
    let settings = load_with(&[("config.toml", &bytes)], chosen).unwrap();
    assert_eq!((settings.theme_name(), settings.keymap_name()), ("light", "floor"));
    assert_eq!((settings.abilities().depth, settings.mouse()), (ColourDepth::Ansi16, false));
    assert_eq!(*settings.sizes(), [200, 1_000, 5_000, 10_000].map(Qty::new));
}

#[test]
fn the_users_bindings_hold_in_every_keymap() {
    let mut settings = load(&[("keymap.toml", "inherits = 'vim'\n[desk]\ncco = 'alt-c'")]).unwrap();
    assert_eq!(settings.keymap_name(), "vim");
    for name in ["default", "vim", "floor"] {
        settings.set_keymap(name).unwrap();
        assert_eq!(
            settings.keymap().keys(KeyContext::Desk, Action::Cco),
            ["alt-c".parse().unwrap()]
        );
        assert!(settings.keymap().key(KeyContext::Desk, Action::Buy).is_some());
    }
}

#[test]
fn a_new_palette_recolours_inherited_styles() {
    let mine = "inherits = 'light'\n[palette]\nbuy = '#00f'\n[styles]\ncco = 'BOLD 208 on buy'";
    let settings = load(&[("themes/mine.toml", mine), ("config.toml", "theme = 'mine'")]).unwrap();
    let (theme, blue) = (settings.theme(), Color::Rgb(0, 0, 255));
    assert_eq!(theme[StyleId::Bid].fg, Some(blue));
    assert_eq!(theme[StyleId::Screen].bg, Some(Color::Rgb(0xfb, 0xfa, 0xf6)));
    let cco = Style::new().fg(Color::Indexed(208)).bg(blue).add_modifier(Modifier::BOLD);
    assert_eq!(theme[StyleId::Cco], cco);
}

#[test]
fn a_file_named_for_a_shipped_one_changes_that_one_alone() {
    let mut settings = load(&[("themes/dark.toml", "[styles]\nbid = 'blue'")]).unwrap();
    assert_eq!(settings.theme_names().count(), 5);
    assert_eq!(settings.theme()[StyleId::Bid].fg, Some(Color::Blue));
    assert_eq!(settings.theme()[StyleId::Offer], Settings::default().theme()[StyleId::Offer]);
    settings.set_theme("light").unwrap();
    assert_ne!(settings.theme()[StyleId::Bid].fg, Some(Color::Blue));
}

#[test]
fn a_faulty_theme_troubles_only_whoever_chooses_it() {
    let files = [("themes/a.toml", "inherits = 'b'"), ("themes/b.toml", "\ninherits = 'a'")];
    let mut settings = load(&files).unwrap();
    assert_eq!(settings.faults().count(), 2);
    let fault = settings.set_theme("a").unwrap_err();
    assert!(fault.ends_with("b.toml:2: `inherits` goes round in a circle"), "{fault}");
    assert_eq!(settings.theme_name(), "dark");
}

#[test]
fn a_fault_gives_file_line_cause_and_the_nearest_name() {
    let (config, theme) = ("config.toml", "themes/dark.toml");
    for (file, text, fault) in [
        (config, "\nthem = 'dark'", "2: unknown setting `them`; did you mean `theme`?"),
        (config, "theme = 'lihgt'", "1: unknown theme `lihgt`; did you mean `light`?"),
        (config, "ascii = 'ture'", "1: unknown value `ture`; did you mean `true`?"),
        (config, "sizes = [1, 2, 3, 0]", "1: a size cannot be 0"),
        (config, "sizes = 100", "1: `sizes` takes four sizes, like [100, 500, 1000, 5000]"),
        (theme, "inherits = 'ligth'", "1: unknown theme `ligth`; did you mean `light`?"),
        (theme, "[styles]\nofer = 'red'", "2: unknown style `ofer`; did you mean `offer`?"),
        (theme, "[styles]\nbid = 'gren'", "2: unknown colour `gren`; did you mean `green`?"),
        (theme, "[styles]\nbid = 'red on'", "2: `on` needs a background colour after it"),
        (theme, "[palette]\nbuy = '#12'", "2: `#12` is not a colour like \"#5fd7a0\""),
        (theme, "[palette]\nbuy = 300", "2: `300` is not a colour number from 0 to 255"),
        (theme, "[palette]\nbyu = 'red'", "2: no style uses the colour `byu`; did you mean `buy`?"),
        (theme, "[palete]", "1: unknown table `palete`; did you mean `palette`?"),
    ] {
        assert_eq!(load(&[(file, text)]).unwrap_err(), format!("{file}:{fault}"));
    }
}

const FILES: [&str; 3] = ["config.toml", "keymap.toml", "themes/dark.toml"];

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    #[test]
    fn any_bytes_load_or_name_their_file(file in 0..3usize, bytes: Vec<u8>) {
        if let Err(fault) = load_with(&[(FILES[file], &bytes)], SettingsFlags::default()) {
            prop_assert!(fault.starts_with(FILES[file]), "{}", fault);
        }
    }

    #[test]
    fn any_entries_load_or_name_their_line(
        file in 0..3usize,
        text in "(\\[(desk|palette|styles)\\]\n)?((buy|bid|sizes|inherits|ascii|a\\.b) = \
                 ('[#a-z0-9é +-]{0,8}'|[0-9.]{1,4}|\\['\\PC', [0-9]\\]|\\{a = \\[\\]\\}|1979-05-27)\n){1,3}",
    ) {
        if let Err(fault) = load(&[(FILES[file], &text)]) {
            let line = fault.strip_prefix(FILES[file]).and_then(|rest| rest.split(':').nth(1));
            prop_assert!(line.is_some_and(|line| line.parse::<u64>().is_ok()), "{}", fault);
        }
    }
}

#[test]
fn the_starters_say_what_is_built_in_with_or_without_their_comment_marks() {
    let shipped = Settings::default();
    let uncommented = |line: &str| match line.strip_prefix("# ") {
        Some(rest) if rest.split(' ').nth(1) == Some("=") => format!("{rest}\n"),
        _ => format!("{line}\n"),
    };
    let starters = ConfigFolder(PathBuf::new()).starters();
    let live = starters.clone().map(|(path, text)| (path, text.lines().map(uncommented).collect()));
    assert!(starters.iter().zip(&live).all(|(starter, live)| starter != live));
    for files in [starters, live] {
        let files = files.each_ref().map(|(path, text)| (path.to_str().unwrap(), text.as_str()));
        let mut settings = load(&files).unwrap();
        settings.set_theme("mine").unwrap();
        assert_eq!((settings.theme(), settings.sizes()), (shipped.theme(), shipped.sizes()));
        for &context in <KeyContext as strum::VariantArray>::VARIANTS {
            assert!(settings.keymap().bindings(context).eq(shipped.keymap().bindings(context)));
        }
    }
}
