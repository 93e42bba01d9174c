//! Lays rows out in columns. A column that does not fit is left out whole, never cut.

use super::Phrase;
use crate::desk::theme::Ink;

/// One value, with what its column is like. Every row of a table has the same columns.
#[derive(Clone, Debug)]
pub struct Cell {
    head: &'static str,
    text: Phrase,
    brief: Option<Box<Brief>>,
    fit: Fit,
    least: usize,
    spare: u8,
}

#[derive(Clone, Debug)]
struct Brief {
    text: Phrase,
    /// How many lines the full text may take.
    lines: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Fit {
    Left,
    Right,
    Flow,
}

impl Cell {
    pub fn left(head: &'static str, text: Phrase) -> Cell {
        Cell { head, text, brief: None, fit: Fit::Left, least: 0, spare: 0 }
    }

    pub fn right(head: &'static str, text: Phrase) -> Cell {
        Cell { fit: Fit::Right, ..Cell::left(head, text) }
    }

    /// Words that take the rest of the line and wrap. It comes last.
    pub fn flow(head: &'static str, text: Phrase) -> Cell {
        Cell { fit: Fit::Flow, ..Cell::left(head, text) }
    }

    /// Keeps the column this wide, so that it holds still as its values change.
    pub fn least(self, least: usize) -> Cell {
        Cell { least, ..self }
    }

    /// Lets the column go when room is short, the highest rank first and equal ranks together.
    pub fn spare(self, spare: u8) -> Cell {
        Cell { spare, ..self }
    }

    /// Gives flowing words a short form, for when the row would take more than `lines`.
    pub fn brief(self, text: Option<Phrase>, lines: usize) -> Cell {
        Cell { brief: text.map(|text| Box::new(Brief { text, lines })), ..self }
    }

    pub fn has_head(&self) -> bool {
        !self.head.is_empty()
    }

    pub fn text(&self) -> &Phrase {
        &self.text
    }
}

/// The width of each headed column.
#[derive(Clone, Debug, Default)]
pub struct Widths(Vec<(&'static str, usize)>);

impl Widths {
    /// Keeps each column as wide as it has been, while that costs no other column its place.
    fn hold(&mut self, columns: &[Cell], widths: &mut [Option<usize>], width: usize) {
        let mut room = spare_room(columns, widths, width);
        let had = std::mem::take(&mut self.0);
        for (column, width) in columns.iter().zip(widths) {
            let Some(width) = width.as_mut().filter(|_| column.has_head()) else { continue };
            let was = had.iter().find(|(head, _)| *head == column.head).map_or(0, |&(_, was)| was);
            let more = was.saturating_sub(*width).min(room);
            *width += more;
            room -= more;
            self.0.push((column.head, *width));
        }
    }
}

#[derive(Debug, Default)]
pub struct Table {
    /// Blank if no column has a head.
    pub head: Phrase,
    /// The lines of each row.
    pub rows: Vec<Vec<Phrase>>,
}

impl Table {
    pub fn new(rows: Vec<Vec<Cell>>, width: usize) -> Table {
        Table::steady(rows, width, &mut Widths::default())
    }

    /// For a table that is drawn again and again, with the widths that it had last time.
    pub fn steady(rows: Vec<Vec<Cell>>, width: usize, last: &mut Widths) -> Table {
        let Some(first) = rows.first() else { return Table::default() };
        let mut widths = fit(&rows, width);
        last.hold(first, &mut widths, width);
        let gaps = gaps(first, &widths, width);
        let heads = first.iter().map(|cell| Cell {
            text: Phrase::of(cell.head, Ink::Header),
            brief: None,
            ..*cell
        });
        let head = match first.iter().any(Cell::has_head) {
            true => lay(heads, &widths, &gaps, width).swap_remove(0),
            false => Phrase::default(),
        };
        Table { head, rows: rows.into_iter().map(|row| lay(row, &widths, &gaps, width)).collect() }
    }

    pub fn lines(self) -> impl Iterator<Item = Phrase> {
        let head = Some(self.head).filter(|head| !head.is_empty());
        head.into_iter().chain(self.rows.into_iter().flatten())
    }
}

/// The width of these columns a space apart.
fn total(widths: &[Option<usize>]) -> usize {
    widths.iter().flatten().map(|width| width + 1).sum::<usize>().saturating_sub(1)
}

/// Each column's width, or none if it is left out.
fn fit(rows: &[Vec<Cell>], width: usize) -> Vec<Option<usize>> {
    let columns = &rows[0];
    let natural = |(n, column): (usize, &Cell)| {
        let values = rows.iter().filter_map(|row| row.get(n)).filter(|_| column.fit != Fit::Flow);
        let widest = values.map(|cell| cell.text.width()).max().unwrap_or(0);
        Some(widest.max(column.least).max(column.head.len()))
    };
    let mut widths: Vec<Option<usize>> = columns.iter().enumerate().map(natural).collect();
    while total(&widths) > width {
        let fixed =
            (0..widths.len()).filter(|&n| widths[n].is_some() && columns[n].fit != Fit::Flow);
        match (fixed.max_by_key(|&n| columns[n].spare), widths.last_mut()) {
            (Some(n), _) if columns[n].spare > 0 => {
                let of_rank =
                    columns.iter().zip(&mut widths).filter(|(c, _)| c.spare == columns[n].spare);
                of_rank.for_each(|(_, width)| *width = None);
            }
            // Flowing words can go on a line of their own, so they give way before a value does.
            (_, Some(Some(last @ 1..))) if columns[columns.len() - 1].fit == Fit::Flow => *last = 0,
            (Some(n), _) => widths[n] = None,
            (None, _) => break,
        }
    }
    widths
}

/// What the columns leave of `width`. Flowing words have a better use for the first of it.
fn spare_room(columns: &[Cell], widths: &[Option<usize>], width: usize) -> usize {
    const PHRASE: usize = 22;
    let flow = columns.iter().zip(widths).find(|(column, _)| column.fit == Fit::Flow);
    let kept = flow.map_or(0, |(_, width)| PHRASE.saturating_sub(width.unwrap_or(0)));
    width.saturating_sub(total(widths) + kept)
}

/// The gap before each column: two spaces as far as the room goes, first where values would touch.
fn gaps(columns: &[Cell], widths: &[Option<usize>], width: usize) -> Vec<usize> {
    let room = spare_room(columns, widths, width);
    let shown: Vec<usize> = (0..widths.len()).filter(|&n| widths[n].is_some()).collect();
    let mut pairs: Vec<&[usize]> = shown.windows(2).collect();
    pairs.sort_by_key(|pair| {
        (columns[pair[0]].fit != Fit::Right, columns[pair[1]].fit == Fit::Right)
    });
    let mut gaps = vec![1; widths.len()];
    pairs.into_iter().take(room).for_each(|pair| gaps[pair[1]] = 2);
    gaps
}

fn lay(
    row: impl IntoIterator<Item = Cell>,
    widths: &[Option<usize>],
    gaps: &[usize],
    width: usize,
) -> Vec<Phrase> {
    let mut line = Phrase::default();
    for ((cell, column), gap) in row.into_iter().zip(widths).zip(gaps) {
        let Some(column) = *column else { continue };
        let start = if line.is_empty() { 0 } else { line.width() + gap };
        line = match cell.fit {
            Fit::Left => line.left_in(start).join(cell.text.left_in(column)),
            Fit::Right => line.left_in(start).join(cell.text.right_in(column)),
            Fit::Flow => {
                let Some(brief) = cell.brief else { return hang(line, start, cell.text, width) };
                let full = hang(line.clone(), start, cell.text, width);
                let too_long = full.len() > brief.lines;
                let short = too_long.then(|| hang(line, start, brief.text, width));
                return short.filter(|short| short.len() < full.len()).unwrap_or(full);
            }
        };
    }
    vec![line]
}

/// `lead`, then `text` from column `start`, wrapped under itself. Where that would be too narrow
/// to read, the text has the whole width.
pub fn hang(lead: Phrase, start: usize, text: Phrase, width: usize) -> Vec<Phrase> {
    const READABLE: usize = 30;
    let room = width.saturating_sub(start);
    let indented = |indent: usize| move |line| Phrase::default().spaced(indent).join(line);
    if text.is_empty() {
        vec![lead]
    } else if text.width() <= room || room >= READABLE {
        let mut lines = text.wrapped(room).into_iter();
        let first = lead.left_in(start).join(lines.next().unwrap_or_default());
        std::iter::once(first).chain(lines.map(indented(start))).collect()
    } else if room < READABLE / 2 || text.width() + 2 <= width {
        let lines = text.wrapped(width.saturating_sub(2)).into_iter().map(indented(2));
        std::iter::once(lead).chain(lines).collect()
    } else {
        let (first, rest) = text.broken(room);
        let rest = rest.wrapped(width - 2).into_iter().map(indented(2));
        std::iter::once(lead.left_in(start).join(first)).chain(rest).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_whole_or_absent_at_every_width() {
        for width in 0..60 {
            let row = vec![
                Cell::left("ID", Phrase::plain("17")).spare(1),
                Cell::right("OPEN", Phrase::plain("5,000,000")),
                Cell::right("LIMIT", Phrase::plain("700000.00")),
            ];
            let line = Table::new(vec![row], width).rows[0][0].to_string();
            assert!(line.len() <= width, "{line:?} in {width}");
            let values: Vec<&str> = line.split_whitespace().collect();
            let expected: &[&str] = match width {
                0..9 => &[],
                9..19 => &["5,000,000"],
                19..22 => &["5,000,000", "700000.00"],
                _ => &["17", "5,000,000", "700000.00"],
            };
            assert_eq!(values, expected, "in {width}");
        }
    }
}
