//! How a DMM is doing in one symbol: its Rule 104 obligation, and its CCOs' fills and misses.

use ratatui::layout::Margin;

use super::Place;
use super::symbols::at_nbbo;
use crate::desk::paint::{Canvas, Cell, Phrase, figures, hang};
use crate::desk::state::Scene;
use crate::desk::theme::Ink;
use crate::market::Rule;
use crate::protocol::{DayStats, Share};

pub fn draw(canvas: &mut Canvas, scene: Scene, place: Place) {
    let inside =
        place.frame(canvas, Phrase::plain(format_args!("Rule {} and CCOs", Rule::DMM_OBLIGATIONS)));
    let inside = inside.inner(Margin::new(1, 0));
    if let Some(stats) = scene.symbol().and_then(|symbol| symbol.stats(scene.seat.name)) {
        canvas.put_lines(inside, duty_lines(stats, inside.width.into()));
    }
}

fn duty_lines(stats: &DayStats, width: usize) -> Vec<Phrase> {
    const LABEL: usize = 11;
    let row = |label: &str, text| hang(Phrase::of(label, Ink::Muted), LABEL, text, width);
    let gauge = |share: Option<Share>| {
        let cells = if width >= 50 { 12 } else { 0 };
        let bar = figures::gauge(share.unwrap_or_default().0.into(), 10_000, cells, Ink::Chart);
        bar.spaced(cells.min(1))
    };
    let needed =
        stats.obligation.map(|share| Phrase::of(format_args!("needs {share}"), Ink::Muted));
    let needed = needed.unwrap_or_default();
    let fills = format!("{} for {} shares", stats.cco_fills, stats.cco_shares.grouped());
    let missed: u32 = stats.cco_misses.iter().map(|misses| misses.count).sum();
    let mut lines = [
        row("At NBBO", gauge(stats.at_nbbo).join(at_nbbo(Some(stats))).beside(" ", needed)),
        row("Two-sided", gauge(stats.two_sided).join(figures::known(stats.two_sided))),
        row("CCO fills", Phrase::of(fills, Ink::Cco)),
        row("CCO misses", Phrase::plain(missed)),
    ]
    .concat();
    lines.extend(miss_lines(stats, width));
    lines
}

/// How often a CCO missed, for each reason.
pub fn miss_lines(stats: &DayStats, width: usize) -> impl Iterator<Item = Phrase> {
    stats.cco_misses.iter().flat_map(move |misses| {
        let count = Phrase::of(misses.count, Ink::Ineligible).right_in(4);
        hang(count, 5, Phrase::plain(misses.reason), width)
    })
}

pub fn duty_cells(stats: &DayStats) -> Vec<Cell> {
    vec![
        Cell::left("SYM", Phrase::of(stats.symbol, Ink::Strong)),
        Cell::right("AT NBBO", at_nbbo(Some(stats))),
        Cell::right("NEEDS", figures::known(stats.obligation)),
        Cell::right("TWO-SIDED", figures::known(stats.two_sided)),
        Cell::right("CCO FILLS", Phrase::plain(stats.cco_fills)),
        Cell::right("CCO SHARES", figures::shares(stats.cco_shares)),
    ]
}
