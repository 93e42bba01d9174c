//! The short menus: symbols, appearance, practice controls, drills and alerts.

use std::collections::VecDeque;

use super::help::action_item;
use super::{MenuItem, Picker};
use crate::desk::ActionGroup;
use crate::desk::prelude::*;
use crate::desk::settings::Settings;
use crate::protocol::{Activity, DrillInfo, RequestKind};

pub fn symbols(ctx: SeatContext) -> Picker {
    let item = |symbol: &SymbolState| MenuItem {
        intent: Some(Intent::GoToSymbol(symbol.ticker())),
        name: symbol.ticker().to_string(),
        cells: vec![
            GridCell::left("SYM", Phrase::strong(symbol.ticker())).min_width(6),
            GridCell::right("LAST", figures::price(symbol.last())).min_width(7),
            GridCell::left("STATE", pane::status(ctx, symbol)).min_width(10),
            GridCell::left("DMM", figures::known(symbol.info.dmm)),
        ],
    };
    Picker::new("Symbols", ctx.mirror.symbols.iter().map(item).collect())
}

pub fn appearance(settings: &Settings) -> Picker {
    let item = |kind: &str, name: &str, in_use: bool, intent| MenuItem {
        intent: Some(intent),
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
        .map(|name| item("theme", name, name == theme, Intent::SetTheme(name.into())));
    let keymaps = (settings.keymap_names())
        .map(|name| item("keymap", name, name == keymap, Intent::SetKeymap(name.into())));
    let ascii = item("glyphs", "plain ASCII", settings.abilities().ascii, Intent::ToggleAscii);
    Picker::new("Themes and keymaps", themes.chain(keymaps).chain([ascii]).collect())
        .previewing_themes(theme)
}

pub fn practice(desk: DeskContext) -> Picker {
    let is_control = |action: Action| match action {
        Action::AutoQuote | Action::AutoAuction => true,
        _ => action.group() == ActionGroup::Practice && action != Action::Practice,
    };
    let mut controls: Vec<Action> =
        Action::of(KeyContext::Desk).filter(|&it| is_control(it) && desk.allows(it)).collect();
    // Those with no key come first, since this menu is the easiest way to reach them.
    controls.sort_by_key(|&action| desk.ctx.keymap.key(KeyContext::Desk, action).is_some());
    Picker::new("Practice", controls.into_iter().map(|action| action_item(desk, action)).collect())
}

pub fn drills(ctx: SeatContext) -> Picker {
    Picker::new("Drills", ctx.mirror.floor.drills.iter().map(drill_item).collect())
}

pub(super) fn drill_item(drill: &DrillInfo) -> MenuItem {
    MenuItem {
        intent: Some(Intent::Request(RequestKind::Drill { name: drill.name.clone() })),
        name: drill.name.clone(),
        cells: vec![
            GridCell::left("", Phrase::new("drill", StyleId::Accent)),
            GridCell::left("", Phrase::plain(&drill.name)),
            GridCell::wrapping("", Phrase::plain(&drill.title)).min_width(30),
        ],
    }
}

pub fn alerts(alerts: &VecDeque<Activity>) -> Picker {
    let item = |alert: &Activity| MenuItem {
        intent: alert.symbol.map(Intent::GoToSymbol),
        name: optional("", alert.symbol),
        cells: pane::activity_cells(alert, 1),
    };
    Picker::new("Alerts", alerts.iter().map(item).collect())
}
