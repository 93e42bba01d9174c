//! The shipped themes are legible, and stay so on lesser terminals.

use ratatui::layout::Rect;
use ratatui::style::Modifier;
use strum::VariantArray;

use super::depth::rgb;
use super::*;
use crate::desk::settings::{Abilities, Settings};

fn theme(name: &str, depth: ColourDepth) -> Theme {
    let mut settings = Settings::default();
    settings.set_theme(name).unwrap();
    settings.set_abilities(Abilities { depth, ascii: false });
    settings.theme().clone()
}

fn shipped() -> Vec<String> {
    Settings::default().theme_names().map(String::from).collect()
}

fn linear(colour: Option<Color>) -> [f64; 3] {
    let parts = rgb(colour.unwrap()).unwrap().map(|part| f64::from(part) / 255.0);
    parts.map(|c| if c <= 0.04045 { c / 12.92 } else { ((c + 0.055) / 1.055).powf(2.4) })
}

/// The contrast ratio of WCAG 2.
fn contrast(style: Style) -> f64 {
    let light = |[r, g, b]: [f64; 3]| 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
    let ratio = light(linear(style.fg)) / light(linear(style.bg));
    ratio.max(1.0 / ratio)
}

#[test]
fn every_file_in_the_themes_folder_is_shipped() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/themes")).unwrap();
    let mut files: Vec<_> = folder.map(|f| f.unwrap().file_name().into_string().unwrap()).collect();
    let mut names: Vec<_> = shipped().iter().map(|name| format!("{name}.toml")).collect();
    files.sort();
    names.sort();
    assert_eq!(files, names);
}

#[test]
fn the_default_theme_has_every_style() {
    let theme = theme("dark", ColourDepth::True);
    for &id in StyleId::VARIANTS {
        assert_ne!(theme[id], Style::new(), "{id:?}");
    }
}

#[test]
fn text_contrasts_with_every_background_that_it_can_stand_on() {
    let grounds =
        [StyleId::Screen, StyleId::Popup, StyleId::Bar, StyleId::Selection, StyleId::SelectionIdle];
    let mut faults = Vec::new();
    for name in shipped().iter().filter(|&name| name != "terminal") {
        for depth in [ColourDepth::True, ColourDepth::Ansi256] {
            let theme = theme(name, depth);
            let bars = [(StyleId::Bid, StyleId::BidDepth), (StyleId::Offer, StyleId::OfferDepth)];
            let pairs = StyleId::VARIANTS.iter().flat_map(|&id| grounds.map(|ground| (id, ground)));
            for (id, ground) in pairs.chain(bars) {
                let least = match id {
                    _ if name == "high-contrast" => 7.0,
                    StyleId::Border => 1.25,
                    StyleId::Faint if ground == StyleId::Selection => 2.5,
                    StyleId::Faint => 3.0,
                    _ => 4.5,
                };
                let found = contrast(theme[StyleId::Screen].patch(theme[ground]).patch(theme[id]));
                if found < least && (id, ground) != (StyleId::Border, StyleId::Selection) {
                    faults.push(format!("{name} {depth:?}: {id:?} on {ground:?} is {found:.2}"));
                }
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn the_terminal_theme_uses_only_the_terminals_colours_and_background() {
    let theme = theme("terminal", ColourDepth::True);
    for &id in StyleId::VARIANTS {
        assert_eq!(theme[id].fg.and_then(rgb), None, "{id:?}");
        assert_eq!(theme[id].bg.unwrap_or_default(), Color::Reset, "{id:?}");
    }
}

#[test]
fn bid_and_offer_differ_in_blue_for_the_colour_blind() {
    // Red-green colour blindness leaves the blue-yellow axis whole.
    let blueness = |name: &str, id: StyleId| {
        let [r, g, b] = linear(theme(name, ColourDepth::True)[id].fg);
        b - (r + g) / 2.0
    };
    let gap = |name, one, other| (blueness(name, one) - blueness(name, other)).abs();
    assert!(gap("dark", StyleId::Bid, StyleId::Offer) < 0.5);
    assert!(gap("colour-blind", StyleId::Bid, StyleId::Offer) > 1.0);
    assert!(gap("colour-blind", StyleId::Gain, StyleId::Loss) > 1.0);
    assert!(gap("colour-blind", StyleId::Eligible, StyleId::Ineligible) > 1.0);
}

#[test]
fn at_every_depth_the_selection_and_the_badges_stand_out() {
    for name in shipped() {
        for &depth in ColourDepth::VARIANTS {
            let theme = theme(&name, depth);
            for &id in StyleId::VARIANTS.iter().filter(|id| id.is_filled()) {
                let tinted = theme[id].bg.is_some() && theme[id].bg != theme[StyleId::Screen].bg;
                let reversed = theme[id].add_modifier.contains(Modifier::REVERSED);
                assert!(tinted || reversed, "{name} {depth:?} {id:?}");
            }
        }
    }
}

#[test]
fn no_colour_goes_beyond_the_terminals_depth() {
    for name in shipped() {
        let colours = |depth| theme(&name, depth).styles.into_iter().flat_map(|s| [s.fg, s.bg]);
        assert!(colours(ColourDepth::Ansi256).flatten().all(|c| !matches!(c, Color::Rgb(..))));
        assert!(colours(ColourDepth::Ansi16).flatten().all(|c| rgb(c).is_none()));
        assert!(colours(ColourDepth::Mono).all(|c| c.is_none()));
    }
}

#[test]
fn sixteen_colours_keep_a_themes_hues() {
    let sides =
        |name| [StyleId::Bid, StyleId::Offer].map(|id| theme(name, ColourDepth::Ansi16)[id].fg);
    assert_eq!(sides("dark"), [Some(Color::Green), Some(Color::Red)]);
    assert_eq!(sides("light"), [Some(Color::Green), Some(Color::Red)]);
    assert_eq!(sides("colour-blind"), [Some(Color::Cyan), Some(Color::Yellow)]);
}

#[test]
fn plain_ascii_keeps_every_cell_in_its_place() {
    let mut buffer = Buffer::empty(Rect::new(0, 0, 14, 1));
    buffer.set_string(0, 0, "╭─▸ 表é ✓│▁█…⣀", Style::new());
    theme("dark", ColourDepth::True).fitted(ColourDepth::True, true).finish(&mut buffer);
    let text: String = buffer.content.iter().map(|cell| cell.symbol()).collect();
    assert_eq!(text, "+-> ? ? +|_#~.");
}
