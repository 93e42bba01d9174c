//! A grid that scrolls, filters and has a selected row. Cells are built only when they are needed.

use super::grid::ColumnWidths;
use crate::desk::prelude::*;

#[derive(Default)]
pub struct ListScroll {
    /// The first row in view.
    pub top: usize,
    /// Where the selected row last was.
    pub row: usize,
    widths: ColumnWidths,
}

pub struct List<'a> {
    /// The rows that pass the filter, each with its place among all the items.
    rows: Vec<(RowKey, usize)>,
    cells: Box<dyn Fn(usize) -> Vec<GridCell> + 'a>,
    pub title: Phrase,
    empty: &'static str,
}

impl<'a> List<'a> {
    pub fn new<T: 'a>(
        items: impl IntoIterator<Item = T>,
        key: impl Fn(&T) -> RowKey,
        cells: impl Fn(&T) -> Vec<GridCell> + 'a,
    ) -> List<'a> {
        let items: Vec<T> = items.into_iter().collect();
        List {
            rows: items.iter().map(key).zip(0..).collect(),
            cells: Box::new(move |n| cells(&items[n])),
            title: Phrase::default(),
            empty: "",
        }
    }

    /// `empty` is shown if there are no rows.
    pub fn titled(self, title: impl std::fmt::Display, empty: &'static str) -> List<'a> {
        List { title: Phrase::plain(title), empty, ..self }
    }

    pub fn noting(self, note: Phrase) -> List<'a> {
        List { title: self.title.clause(note), ..self }
    }

    /// `cco !acme` keeps the rows that contain "cco" and not "acme".
    pub fn filtered(mut self, filter: &str) -> List<'a> {
        let filter = filter.to_lowercase();
        let words: Vec<&str> = filter.split_whitespace().collect();
        if words.is_empty() {
            return self;
        }
        self.rows.retain(|&(_, n)| {
            let mut text = String::new();
            for cell in (self.cells)(n) {
                text.extend(cell.text.pieces().map(|(piece, _)| piece).chain([" "]));
            }
            let text = text.to_lowercase();
            words.iter().all(|word| match word.strip_prefix('!') {
                Some(unwanted) if !unwanted.is_empty() => !text.contains(unwanted),
                _ => text.contains(word),
            })
        });
        self.empty = "Nothing matches.";
        self
    }

    pub fn keys(&self) -> Vec<RowKey> {
        self.rows.iter().map(|&(key, _)| key).collect()
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn position(&self, key: Option<RowKey>) -> Option<usize> {
        key.and_then(|key| self.rows.iter().position(|&(row, _)| row == key))
    }

    /// Draws it scrolled so that row `selected` is in view, and returns how many rows are hidden.
    pub fn draw(
        &self,
        canvas: &mut Canvas,
        area: Rect,
        scroll: &mut ListScroll,
        selected: Option<usize>,
        focused: bool,
    ) -> usize {
        let text = padded(area);
        if area.is_empty() {
            return self.len();
        }
        if self.rows.is_empty() {
            canvas.put_lines(text, Phrase::faint(self.empty).wrapped(text.width.into()));
            return 0;
        }
        let headed = area.height > 1 && (self.cells)(0).iter().any(GridCell::has_head);
        let height = usize::from(area.height) - usize::from(headed);
        let mut top = scroll.top.min(self.len().saturating_sub(height));
        if let Some(selected) = selected {
            scroll.row = selected;
            top = top.max((selected + 1).saturating_sub(height)).min(selected);
        }
        let rows = self.rows[top..].iter().take(height).map(|&(_, n)| (self.cells)(n));
        let mut table = Grid::with_widths(rows.collect(), text.width.into(), &mut scroll.widths);
        // Rows may take several lines, which can push the selected one out of view.
        while let Some(above) = selected.map(|selected| selected - top).filter(|&above| above > 0)
            && table.rows.iter().take(above + 1).map(Vec::len).sum::<usize>() > height
        {
            table.rows.remove(0);
            top += 1;
        }
        scroll.top = top;

        if headed {
            canvas.put(text, table.head);
        }
        let (mut y, mut shown) = (usize::from(headed), 0);
        for (n, lines) in (top..).zip(table.rows) {
            if y >= area.height.into() {
                break;
            }
            let place =
                line(area, y).union(line(area, (y + lines.len()).min(area.height.into()) - 1));
            if selected == Some(n) {
                canvas.shade(place, StyleId::selection(focused));
                let style = if focused { StyleId::Accent } else { StyleId::Faint };
                canvas.put(place, Phrase::new("▸", style));
            }
            canvas.on_click(place, ClickTarget::Row(self.rows[n].0));
            (y, shown) = (y + lines.len(), shown + 1);
            canvas.put_lines(Rect { y: place.y, height: place.height, ..text }, lines);
        }
        self.len() - shown
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_filter_ignores_the_case_of_any_letter() {
        let cells = |name: &&str| vec![GridCell::left("", Phrase::plain(name))];
        let list = List::new(["Été", "dark"], |name| RowKey::Item(name.len()), cells);
        assert_eq!(list.filtered("ÉTÉ").keys(), [RowKey::Item("Été".len())]);
    }
}
