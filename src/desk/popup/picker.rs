//! A list to choose from, narrowed by typing: help, symbols, themes, drills and the like.

use ratatui::layout::Rect;

use super::LineEditor;
use crate::desk::Action;
use crate::desk::paint::{Canvas, Grid, GridCell, List, Phrase, line};
use crate::desk::state::{Cursor, Move, RowKey};
use crate::desk::theme::StyleId;
use crate::market::Ticker;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Choice {
    Action(Action),
    Symbol(Ticker),
    Theme(String),
    Keymap(String),
    Ascii,
    Drill(String),
    /// The row is only to be read.
    Nothing,
}

#[derive(Debug)]
pub struct MenuItem {
    pub choice: Choice,
    /// What it goes by. An item whose name begins with the query comes before the others.
    pub name: String,
    pub cells: Vec<GridCell>,
}

#[derive(Debug)]
pub struct Picker {
    title: &'static str,
    items: Vec<MenuItem>,
    query: LineEditor,
    cursor: Cursor,
    /// The theme to go back to, if themes are being tried on.
    pub theme_before: Option<String>,
}

impl Picker {
    pub fn new(title: &'static str, items: Vec<MenuItem>) -> Picker {
        let cursor = Cursor { key: Some(RowKey::Item(0)), ..Cursor::default() };
        Picker { title, items, query: LineEditor::default(), cursor, theme_before: None }
    }

    fn list(&self) -> List<'_> {
        let query = self.query.text().trim().to_lowercase();
        let mut items: Vec<(usize, &MenuItem)> = self.items.iter().enumerate().collect();
        if !query.is_empty() {
            items.sort_by_cached_key(|(_, item)| {
                let name = item.name.to_lowercase();
                (name != query, !name.starts_with(&query), !name.contains(&query))
            });
        }
        List::new(items, |&(n, _)| RowKey::Item(n), |(_, item)| item.cells.clone())
            .titled(self.title, "There are none.")
            .filtered(&query)
    }

    pub fn edit(&mut self, edit: impl FnOnce(&mut LineEditor)) {
        edit(&mut self.query);
        let first = self.list().keys().first().copied();
        self.cursor.key = first;
    }

    pub fn go(&mut self, by: Move) {
        let list = self.list();
        let to = by.from(list.position(self.cursor.key).unwrap_or(0), list.len().saturating_sub(1));
        let key = list.keys().get(to).copied();
        drop(list);
        self.cursor.key = key;
    }

    /// Returns whether it was selected already.
    pub fn select(&mut self, key: RowKey) -> bool {
        self.cursor.key.replace(key) == Some(key)
    }

    pub fn select_choice(&mut self, choice: &Choice) {
        let at = self.items.iter().position(|item| item.choice == *choice);
        self.cursor.key = at.map(RowKey::Item).or(self.cursor.key);
    }

    pub fn choice(&self) -> Option<&Choice> {
        match self.cursor.key? {
            RowKey::Item(n) => self.items.get(n).map(|item| &item.choice),
            _ => None,
        }
    }

    /// The width and lines that it would like inside its box, given at most `width`.
    pub fn size(&self, width: usize) -> (usize, usize) {
        const ENOUGH: usize = 60;
        const NARROWEST: usize = 40;
        let rows = self.items.iter().take(ENOUGH).map(|item| item.cells.clone()).collect();
        let lines: Vec<Phrase> = Grid::new(rows, width).lines().collect();
        let widest = lines.iter().map(Phrase::width).max().unwrap_or(0);
        ((widest + 8).max(NARROWEST).min(width), 2 + lines.len().max(1))
    }

    pub fn draw(&self, canvas: &mut Canvas, area: Rect) {
        let list = self.list();
        let count = Phrase::faint(format_args!("{} of {}", list.len(), self.items.len()));
        let inside = canvas.popup(area, list.title.clone());
        let query = canvas.put_right(line(inside, 0), count);
        self.query.draw(canvas, query, "› ");
        if self.query.text().is_empty() {
            let after_sign = Rect { x: query.x + 2, width: query.width.saturating_sub(2), ..query };
            canvas.put(after_sign, Phrase::faint("type to search"));
        }
        canvas.put(line(inside, 1), Phrase::new("─".repeat(inside.width.into()), StyleId::Border));
        let height = inside.height.saturating_sub(2);
        let rows = Rect::new(inside.x - 1, inside.y + 2, inside.width + 2, height);
        list.draw(canvas, rows, &self.cursor, list.position(self.cursor.key), true);
    }
}
