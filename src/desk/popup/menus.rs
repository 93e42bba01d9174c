//! The short menus: symbols, looks, practice controls, drills and alerts.

use std::collections::VecDeque;

use super::help::action_item;
use super::{Choice, MenuItem, Picker};
use crate::desk::paint::{GridCell, Phrase, figures};
use crate::desk::settings::Settings;
use crate::desk::state::{SeatContext, SymbolState};
use crate::desk::theme::StyleId;
use crate::desk::{Action, ActionGroup, KeyContext, pane};
use crate::protocol::{Activity, DrillInfo};

pub fn symbols(ctx: SeatContext) -> Picker {
    let item = |symbol: &SymbolState| MenuItem {
        choice: Choice::Symbol(symbol.ticker()),
        name: symbol.ticker().to_string(),
        cells: vec![
            GridCell::left("SYM", Phrase::strong(symbol.ticker())).min_width(6),
            GridCell::right("LAST", figures::price(symbol.last())).min_width(7),
            GridCell::left("STATE", pane::state(ctx, symbol)).min_width(10),
            GridCell::left("DMM", figures::known(symbol.info.dmm)),
        ],
    };
    Picker::new("Symbols", ctx.mirror.symbols.iter().map(item).collect())
}

pub fn looks(settings: &Settings) -> Picker {
    let item = |kind: &str, name: &str, in_use: bool, choice| MenuItem {
        choice,
        name: name.into(),
        cells: vec![
            GridCell::left("", Phrase::muted(kind)),
            GridCell::left("", Phrase::plain(name)),
            GridCell::left("", Phrase::new(if in_use { "✓ in use" } else { "" }, StyleId::Good)),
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

pub fn practice(ctx: SeatContext, legal: impl Fn(Action) -> bool) -> Picker {
    let is_control = |action: Action| match action {
        Action::AutoQuote | Action::AutoAuction => true,
        _ => action.group() == ActionGroup::Practice && action != Action::Practice,
    };
    let controls =
        Action::of(KeyContext::Desk).filter(|&action| is_control(action) && legal(action));
    let mut items: Vec<MenuItem> = controls.map(|action| action_item(ctx, action, true)).collect();
    // Those with no key of their own are what the menu is for.
    items.sort_by_key(|item| match item.choice {
        Choice::Action(action) => ctx.keymap.key(KeyContext::Desk, action).is_some(),
        _ => true,
    });
    Picker::new("Practice", items)
}

pub fn drills(ctx: SeatContext) -> Picker {
    Picker::new("Drills", ctx.mirror.floor.drills.iter().map(drill_item).collect())
}

pub(super) fn drill_item(drill: &DrillInfo) -> MenuItem {
    MenuItem {
        choice: Choice::Drill(drill.name.clone()),
        name: drill.name.clone(),
        cells: vec![
            GridCell::left("", Phrase::new("drill", StyleId::Accent)),
            GridCell::left("", Phrase::plain(&drill.name)),
            GridCell::flow("", Phrase::plain(&drill.title)).min_width(30),
        ],
    }
}

pub fn alerts(alerts: &VecDeque<Activity>) -> Picker {
    let item = |alert: &Activity| MenuItem {
        choice: alert.symbol.map_or(Choice::Nothing, Choice::Symbol),
        name: alert.symbol.map(|symbol| symbol.to_string()).unwrap_or_default(),
        cells: pane::activity_cells(alert, 1),
    };
    Picker::new("Alerts", alerts.iter().map(item).collect())
}
