//! How a DMM is doing in one symbol: its Rule 104 obligation, and its CCOs' fills and misses.

use super::symbols::at_nbbo;
use crate::desk::prelude::*;
use crate::market::Rule;
use crate::protocol::{DayStats, Share};

pub struct ObligationsPane;

impl Pane for ObligationsPane {
    fn draw(&mut self, canvas: &mut Canvas, ctx: SeatContext, place: PaneArea) {
        let title = Phrase::plain(format_args!("Rule {} and CCOs", Rule::DMM_OBLIGATIONS));
        let inside = padded(place.frame(canvas, title));
        if let Some(stats) = ctx.symbol().and_then(|symbol| symbol.stats(ctx.seat.name)) {
            canvas.put_lines(inside, obligation_lines(stats, inside.width.into()));
        }
    }
}

fn obligation_lines(stats: &DayStats, width: usize) -> Vec<Phrase> {
    const LABEL: usize = 11;
    let row = |label: &str, text| hanging_indent(Phrase::muted(label), LABEL, text, width);
    let gauge = |share: Option<Share>| {
        let cells = if width >= 50 { 12 } else { 0 };
        let bar = figures::gauge(share.unwrap_or_default().0.into(), 10_000, cells, StyleId::Chart);
        bar.pad(cells.min(1))
    };
    let needed = stats.obligation.map(|share| Phrase::muted(format_args!("needs {share}")));
    let fills = format!("{} for {} shares", stats.cco_fills, stats.cco_shares.grouped());
    let missed: u32 = stats.cco_misses.iter().map(|misses| misses.count).sum();
    let mut lines = [
        row("At NBBO", gauge(stats.at_nbbo).join(at_nbbo(Some(stats))).join_with(" ", needed)),
        row("Two-sided", gauge(stats.two_sided).join(figures::known(stats.two_sided))),
        row("CCO fills", Phrase::new(fills, StyleId::Cco)),
        row("CCO misses", Phrase::plain(missed)),
    ]
    .concat();
    lines.extend(miss_lines(stats, width));
    lines
}

pub fn miss_lines(stats: &DayStats, width: usize) -> impl Iterator<Item = Phrase> {
    stats.cco_misses.iter().flat_map(move |misses| {
        let count = Phrase::new(misses.count, StyleId::Ineligible).align_right(4);
        hanging_indent(count, 5, Phrase::plain(misses.reason), width)
    })
}

pub fn obligation_cells(stats: &DayStats) -> Vec<GridCell> {
    vec![
        GridCell::left("SYM", Phrase::strong(stats.symbol)),
        GridCell::right("AT NBBO", at_nbbo(Some(stats))),
        GridCell::right("NEEDS", figures::known(stats.obligation)),
        GridCell::right("TWO-SIDED", figures::known(stats.two_sided)),
        GridCell::right("CCO FILLS", Phrase::plain(stats.cco_fills)),
        GridCell::right("CCO SHARES", figures::shares(stats.cco_shares)),
    ]
}
