//! A menu to choose from, narrowed by typing: help, symbols, themes, drills and the like.

use super::LineEditor;
use crate::desk::prelude::*;

pub struct MenuItem {
    /// What choosing it does. `None` for a row that is only to be read.
    pub intent: Option<Intent>,
    /// Items whose names match the query best are listed first.
    pub name: String,
    pub cells: Vec<GridCell>,
}

#[derive(Default)]
pub struct Picker {
    title: &'static str,
    items: Vec<MenuItem>,
    query: LineEditor,
    selected: Option<RowKey>,
    scroll: ListScroll,
    /// Set in a menu that previews the selected theme: the theme to restore on closing.
    original_theme: Option<String>,
}

impl Picker {
    pub fn new(title: &'static str, items: Vec<MenuItem>) -> Picker {
        Picker { title, items, selected: Some(RowKey::Item(0)), ..Picker::default() }
    }

    pub fn previewing_themes(self, in_use: &str) -> Picker {
        let selected = self.items.iter().position(|item| item.name == in_use).map(RowKey::Item);
        Picker { selected, original_theme: Some(in_use.into()), ..self }
    }

    fn selected_intent(&self) -> Option<&Intent> {
        let RowKey::Item(n) = self.selected? else { return None };
        self.items.get(n)?.intent.as_ref()
    }

    fn choose(&self) -> Vec<Intent> {
        self.selected_intent().map_or(Vec::new(), |it| vec![Intent::ClosePopup, it.clone()])
    }

    /// The width and height that its text would like, given at most `width`.
    fn size(&self, width: usize) -> (usize, usize) {
        const ROWS_MEASURED: usize = 60;
        const NARROWEST: usize = 40;
        let rows = self.items.iter().take(ROWS_MEASURED).map(|item| item.cells.clone()).collect();
        let lines: Vec<Phrase> = Grid::new(rows, width).lines().collect();
        let widest = lines.iter().map(Phrase::width).max().unwrap_or(0);
        ((widest + 8).max(NARROWEST).min(width), 2 + lines.len().max(1))
    }
}

impl Popup for Picker {
    fn handle(&mut self, _: DeskContext, event: PopupEvent) -> Vec<Intent> {
        self.selected = match event {
            PopupEvent::ClickOutside => return vec![Intent::ClosePopup],
            PopupEvent::Action(Action::Confirm) => return self.choose(),
            // The first click selects a row, and the second chooses it.
            PopupEvent::Click(ClickTarget::Row(key)) if self.selected == Some(key) => {
                return self.choose();
            }
            PopupEvent::Click(ClickTarget::Row(key)) => Some(key),
            _ if let Some(by) =
                self.query.edit(event).then_some(Move::Top).or(event.movement()) =>
            {
                let rows = matching(&self.items, &self.query);
                let at = rows.position(self.selected).unwrap_or(0);
                rows.keys().get(by.apply(at, rows.len().saturating_sub(1))).copied()
            }
            _ => return Vec::new(),
        };
        match self.selected_intent() {
            Some(Intent::SetTheme(name)) => vec![Intent::PreviewTheme(name.clone())],
            _ => Vec::from_iter(self.on_close()),
        }
    }

    fn hints(&self, _: DeskContext) -> Option<Vec<Hint>> {
        use Action::*;
        Some(vec![
            Hint::named(Confirm, "choose"),
            Hint::named(Back, "close"),
            Hint::pair(Up, Down, "move"),
        ])
    }

    fn on_close(&self) -> Option<Intent> {
        self.original_theme.clone().map(Intent::PreviewTheme)
    }

    fn draw(&mut self, canvas: &mut Canvas, desk: DeskContext) {
        let window = desk.window();
        if self.original_theme.is_none() {
            canvas.dim(window.body);
        }
        let (width, height) = self.size(window.popup_text_width(104));
        let inside = canvas.popup(window.centred(width, height), Phrase::plain(self.title));
        let rows = matching(&self.items, &self.query);
        let count = Phrase::faint(format_args!("{} of {}", rows.len(), self.items.len()));
        let query = canvas.put_right(line(inside, 0), count);
        self.query.draw(canvas, query, "› ");
        if self.query.text().is_empty() {
            canvas.put(after_columns(query, 2), Phrase::faint("type to search"));
        }
        canvas.put(line(inside, 1), Phrase::new("─".repeat(inside.width.into()), StyleId::Border));
        let height = inside.height.saturating_sub(2);
        let area = Rect::new(inside.x - 1, inside.y + 2, inside.width + 2, height);
        rows.draw(canvas, area, &mut self.scroll, rows.position(self.selected), true);
    }
}

fn matching<'a>(items: &'a [MenuItem], query: &LineEditor) -> List<'a> {
    let query = query.text().trim().to_lowercase();
    let mut items: Vec<(usize, &MenuItem)> = items.iter().enumerate().collect();
    if !query.is_empty() {
        items.sort_by_cached_key(|(_, item)| {
            let name = item.name.to_lowercase();
            (name != query, !name.starts_with(&query), !name.contains(&query))
        });
    }
    List::new(items, |&(n, _)| RowKey::Item(n), |(_, item)| item.cells.clone())
        .titled("", "There are none.")
        .filtered(&query)
}
