//! The short menus: symbols, looks, practice controls, drills and alerts.

use std::collections::VecDeque;

use super::help::action_item;
use super::{Choice, Item, Picker};
use crate::desk::paint::{Cell, Phrase, figures};
use crate::desk::settings::Settings;
use crate::desk::state::{Scene, Symbol};
use crate::desk::theme::Ink;
use crate::desk::{Action, Context, Group, pane};
use crate::protocol::{Activity, DrillInfo};

pub fn symbols(scene: Scene) -> Picker {
    let item = |symbol: &Symbol| Item {
        choice: Choice::Symbol(symbol.ticker()),
        name: symbol.ticker().to_string(),
        cells: vec![
            Cell::left("SYM", Phrase::of(symbol.ticker(), Ink::Strong)).least(6),
            Cell::right("LAST", figures::price(symbol.last())).least(7),
            Cell::left("STATE", pane::state(scene, symbol)).least(10),
            Cell::left("DMM", figures::known(symbol.info.dmm)),
        ],
    };
    Picker::new("Symbols", scene.mirror.symbols.iter().map(item).collect())
}

pub fn looks(settings: &Settings) -> Picker {
    let item = |kind: &str, name: &str, in_use: bool, choice| Item {
        choice,
        name: name.into(),
        cells: vec![
            Cell::left("", Phrase::of(kind, Ink::Muted)),
            Cell::left("", Phrase::plain(name)),
            Cell::left("", Phrase::of(if in_use { "✓ in use" } else { "" }, Ink::Good)),
        ],
    };
    let (theme, keymap) = (settings.theme_name(), settings.keymap_name());
    let themes = settings
        .theme_names()
        .map(|name| item("theme", name, name == theme, Choice::Theme(name.into())));
    let keymaps = (settings.keymap_names())
        .map(|name| item("keymap", name, name == keymap, Choice::Keymap(name.into())));
    let ascii = item("glyphs", "plain ASCII", settings.abilities().ascii, Choice::Ascii);
    let mut picker =
        Picker::new("Themes and keymaps", themes.chain(keymaps).chain([ascii]).collect());
    picker.select_choice(&Choice::Theme(theme.into()));
    picker.theme_before = Some(theme.into());
    picker
}

pub fn practice(scene: Scene, legal: impl Fn(Action) -> bool) -> Picker {
    let is_control = |action: Action| match action {
        Action::AutoQuote | Action::AutoAuction => true,
        _ => action.group() == Group::Practice && action != Action::Practice,
    };
    let controls = Action::of(Context::Desk).filter(|&action| is_control(action) && legal(action));
    let mut items: Vec<Item> = controls.map(|action| action_item(scene, action, true)).collect();
    // Those with no key of their own are what the menu is for.
    items.sort_by_key(|item| match item.choice {
        Choice::Action(action) => scene.keymap.key(Context::Desk, action).is_some(),
        _ => true,
    });
    Picker::new("Practice", items)
}

pub fn drills(scene: Scene) -> Picker {
    Picker::new("Drills", scene.mirror.floor.drills.iter().map(drill_item).collect())
}

pub(super) fn drill_item(drill: &DrillInfo) -> Item {
    Item {
        choice: Choice::Drill(drill.name.clone()),
        name: drill.name.clone(),
        cells: vec![
            Cell::left("", Phrase::of("drill", Ink::Accent)),
            Cell::left("", Phrase::plain(&drill.name)),
            Cell::flow("", Phrase::plain(&drill.title)).least(30),
        ],
    }
}

pub fn alerts(alerts: &VecDeque<Activity>) -> Picker {
    let item = |alert: &Activity| Item {
        choice: alert.symbol.map_or(Choice::Nothing, Choice::Symbol),
        name: alert.symbol.map(|symbol| symbol.to_string()).unwrap_or_default(),
        cells: pane::activity_cells(alert, 1),
    };
    Picker::new("Alerts", alerts.iter().map(item).collect())
}
