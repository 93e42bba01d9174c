//! Lays rows out in columns. A column that does not fit is left out whole, never cut.

use crate::desk::prelude::*;

/// One value, and how its column is laid out. Every row must have the same columns.
#[derive(Clone)]
pub struct GridCell {
    head: &'static str,
    pub text: Phrase,
    short_form: Option<Box<ShortForm>>,
    align: Align,
    min_width: usize,
    drop_rank: u8,
}

#[derive(Clone)]
struct ShortForm {
    text: Phrase,
    lines: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Align {
    Left,
    Right,
    Wrapping,
}

impl GridCell {
    pub fn left(head: &'static str, text: Phrase) -> GridCell {
        GridCell { head, text, short_form: None, align: Align::Left, min_width: 0, drop_rank: 0 }
    }

    pub fn right(head: &'static str, text: Phrase) -> GridCell {
        GridCell { align: Align::Right, ..GridCell::left(head, text) }
    }

    /// Text that takes the rest of the line and wraps. It must be the last column.
    pub fn wrapping(head: &'static str, text: Phrase) -> GridCell {
        GridCell { align: Align::Wrapping, ..GridCell::left(head, text) }
    }

    /// Keeps the column from shifting as its values change.
    pub fn min_width(self, min_width: usize) -> GridCell {
        GridCell { min_width, ..self }
    }

    /// When room is short, the columns with the highest rank are dropped first. Rank 0 goes last.
    pub fn drop_rank(self, drop_rank: u8) -> GridCell {
        GridCell { drop_rank, ..self }
    }

    /// Replaces wrapping text that would take more than `lines`.
    pub fn short_form(self, text: Option<Phrase>, lines: usize) -> GridCell {
        GridCell { short_form: text.map(|text| Box::new(ShortForm { text, lines })), ..self }
    }

    pub fn has_head(&self) -> bool {
        !self.head.is_empty()
    }
}

/// By heading.
#[derive(Default)]
pub struct ColumnWidths(Vec<(&'static str, usize)>);

impl ColumnWidths {
    /// Keeps each column at its last width if there is room, so that columns do not jitter.
    fn keep_widths(&mut self, columns: &[GridCell], widths: &mut [Option<usize>], width: usize) {
        let mut room = unused_width(columns, widths, width);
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

#[derive(Default)]
pub struct Grid {
    /// Blank if no column has a head.
    pub head: Phrase,
    /// The lines of each row.
    pub rows: Vec<Vec<Phrase>>,
}

impl Grid {
    pub fn new(rows: Vec<Vec<GridCell>>, width: usize) -> Grid {
        Grid::with_widths(rows, width, &mut ColumnWidths::default())
    }

    /// `last` carries the widths from one frame to the next.
    pub fn with_widths(rows: Vec<Vec<GridCell>>, width: usize, last: &mut ColumnWidths) -> Grid {
        let Some(first) = rows.first() else { return Grid::default() };
        let mut widths = fit(&rows, width);
        last.keep_widths(first, &mut widths, width);
        let gaps = gaps(first, &widths, width);
        let heads = first.iter().map(|cell| GridCell {
            text: Phrase::new(cell.head, StyleId::Header),
            short_form: None,
            ..*cell
        });
        let head = match first.iter().any(GridCell::has_head) {
            true => lay_out_row(heads, &widths, &gaps, width).swap_remove(0),
            false => Phrase::default(),
        };
        Grid {
            head,
            rows: rows.into_iter().map(|row| lay_out_row(row, &widths, &gaps, width)).collect(),
        }
    }

    pub fn lines(self) -> impl Iterator<Item = Phrase> {
        let head = Some(self.head).filter(|head| !head.is_empty());
        head.into_iter().chain(self.rows.into_iter().flatten())
    }
}

/// With one space between columns.
fn total(widths: &[Option<usize>]) -> usize {
    widths.iter().flatten().map(|width| width + 1).sum::<usize>().saturating_sub(1)
}

/// Each column's width, or none if it is left out.
fn fit(rows: &[Vec<GridCell>], width: usize) -> Vec<Option<usize>> {
    let columns = &rows[0];
    let natural = |(n, column): (usize, &GridCell)| {
        let values =
            rows.iter().filter_map(|row| row.get(n)).filter(|_| column.align != Align::Wrapping);
        let widest = values.map(|cell| cell.text.width()).max().unwrap_or(0);
        Some(widest.max(column.min_width).max(column.head.len()))
    };
    let mut widths: Vec<Option<usize>> = columns.iter().enumerate().map(natural).collect();
    while total(&widths) > width {
        let fixed = (0..widths.len())
            .filter(|&n| widths[n].is_some() && columns[n].align != Align::Wrapping);
        match (fixed.max_by_key(|&n| columns[n].drop_rank), widths.last_mut()) {
            (Some(n), _) if columns[n].drop_rank > 0 => {
                for (column, width) in columns.iter().zip(&mut widths) {
                    width.take_if(|_| column.drop_rank == columns[n].drop_rank);
                }
            }
            // Wrapping text can move to a line of its own, so it shrinks before a value is dropped.
            (_, Some(Some(last @ 1..))) if columns[columns.len() - 1].align == Align::Wrapping => {
                *last = 0
            }
            (Some(n), _) => widths[n] = None,
            (None, _) => break,
        }
    }
    widths
}

/// What is left of `width`, after reserving some for wrapping text.
fn unused_width(columns: &[GridCell], widths: &[Option<usize>], width: usize) -> usize {
    const PHRASE: usize = 22;
    let wrapping = columns.iter().zip(widths).find(|(column, _)| column.align == Align::Wrapping);
    let kept = wrapping.map_or(0, |(_, width)| PHRASE.saturating_sub(width.unwrap_or(0)));
    width.saturating_sub(total(widths) + kept)
}

/// One space before each column, or two while room lasts. A right-aligned column followed by a
/// left-aligned one gets two first, since their values would otherwise touch.
fn gaps(columns: &[GridCell], widths: &[Option<usize>], width: usize) -> Vec<usize> {
    let room = unused_width(columns, widths, width);
    let shown: Vec<usize> = (0..widths.len()).filter(|&n| widths[n].is_some()).collect();
    let mut pairs: Vec<&[usize]> = shown.windows(2).collect();
    pairs.sort_by_key(|pair| {
        (columns[pair[0]].align != Align::Right, columns[pair[1]].align == Align::Right)
    });
    let mut gaps = vec![1; widths.len()];
    pairs.into_iter().take(room).for_each(|pair| gaps[pair[1]] = 2);
    gaps
}

fn lay_out_row(
    row: impl IntoIterator<Item = GridCell>,
    widths: &[Option<usize>],
    gaps: &[usize],
    width: usize,
) -> Vec<Phrase> {
    let mut line = Phrase::default();
    for ((cell, column), gap) in row.into_iter().zip(widths).zip(gaps) {
        let Some(column) = *column else { continue };
        let start = if line.is_empty() { 0 } else { line.width() + gap };
        line = match cell.align {
            Align::Left => line.align_left(start).join(cell.text.align_left(column)),
            Align::Right => line.align_left(start).join(cell.text.align_right(column)),
            Align::Wrapping => {
                let Some(short_form) = cell.short_form else {
                    return hanging_indent(line, start, cell.text, width);
                };
                let full = hanging_indent(line.clone(), start, cell.text, width);
                let too_long = full.len() > short_form.lines;
                let short = too_long.then(|| hanging_indent(line, start, short_form.text, width));
                return short.filter(|short| short.len() < full.len()).unwrap_or(full);
            }
        };
    }
    vec![line]
}

/// `lead`, then `text` wrapped with an indent of `start`. If that leaves too little room to read,
/// the indent is two.
pub fn hanging_indent(lead: Phrase, start: usize, text: Phrase, width: usize) -> Vec<Phrase> {
    const READABLE: usize = 30;
    let room = width.saturating_sub(start);
    let indented = |indent: usize| move |line| Phrase::default().pad(indent).join(line);
    if text.is_empty() {
        vec![lead]
    } else if text.width() <= room || room >= READABLE {
        let mut lines = text.wrapped(room).into_iter();
        let first = lead.align_left(start).join(lines.next().unwrap_or_default());
        std::iter::once(first).chain(lines.map(indented(start))).collect()
    } else if room < READABLE / 2 || text.width() + 2 <= width {
        let lines = text.wrapped(width.saturating_sub(2)).into_iter().map(indented(2));
        std::iter::once(lead).chain(lines).collect()
    } else {
        let (first, rest) = text.split_line(room);
        let rest = rest.wrapped(width - 2).into_iter().map(indented(2));
        std::iter::once(lead.align_left(start).join(first)).chain(rest).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_whole_or_absent_at_every_width() {
        for width in 0..60 {
            let row = vec![
                GridCell::left("ID", Phrase::plain("17")).drop_rank(1),
                GridCell::right("OPEN", Phrase::plain("5,000,000")),
                GridCell::right("LIMIT", Phrase::plain("700000.00")),
            ];
            let line = Grid::new(vec![row], width).rows[0][0].to_string();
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
