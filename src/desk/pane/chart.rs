//! The selected symbol's price through the day, with the seat's own fills on it.

use std::time::Duration;

use ratatui::symbols::Marker;
use ratatui::widgets::{Widget, canvas};

use crate::desk::prelude::*;
use crate::market::{Price, Side, Time};
use crate::protocol::{Fill, Point};

const MINUTE: Duration = Duration::from_secs(60);

pub struct ChartPane;

impl Pane for ChartPane {
    fn draw(&mut self, canvas: &mut Canvas, ctx: SeatContext, place: PaneArea) {
        if let Some(symbol) = ctx.symbol() {
            let inside = place.frame(canvas, title(symbol));
            draw_chart(canvas, ctx, symbol, inside);
        }
    }
}

fn draw_chart(canvas: &mut Canvas, ctx: SeatContext, symbol: &SymbolState, inside: Rect) {
    let points = points(ctx, symbol);
    let fills: Vec<&Fill> = (ctx.mirror.fills.iter())
        .filter(|fill| fill.symbol == symbol.ticker() && fill.seat == ctx.seat.name)
        .collect();
    let all =
        || points.iter().map(|p| (p.time, p.price)).chain(fills.iter().map(|f| (f.time, f.price)));
    let times = all().map(|(time, _)| time).minmax().into_option();
    let prices = all().map(|(_, price)| price).minmax().into_option();
    let (Some((from, to)), Some((low, high))) = (times, prices) else {
        canvas.put(inside, Phrase::faint(" Nothing has traded yet."));
        return;
    };
    let to = to.max(from + MINUTE);
    let (low, high) = (low.tick_down().unwrap_or(Price::ZERO), high.tick_up());
    let gutter = figures::exact(high).len().max(figures::exact(low).len()) as u16 + 3;
    let (Some(width @ 18..), Some(height @ 2..)) =
        (inside.width.checked_sub(gutter + 1), inside.height.checked_sub(1))
    else {
        return;
    };
    let plot = Rect { x: inside.x + gutter, y: inside.y, width, height };
    // Braille has two dots across a cell and four down.
    let (across, up) = (u64::from(width) * 2 - 1, u64::from(height) * 4 - 1);
    let dot = |time: Time, price: Price| {
        let x = scale(time.nanos() - from.nanos(), to.nanos() - from.nanos(), across);
        (x, scale(price.distance(low).micros() as u64, high.distance(low).micros() as u64, up))
    };

    let dots: Vec<(u16, u16)> = points.iter().map(|point| dot(point.time, point.price)).collect();
    canvas::Canvas::default()
        .marker(Marker::Braille)
        .x_bounds([0.0, across as f64])
        .y_bounds([0.0, up as f64])
        .paint(|brush| {
            for (a, b) in dots.iter().zip(dots.iter().skip(1).chain(dots.last())) {
                let [x1, y1, x2, y2] = [a.0, a.1, b.0, b.1].map(f64::from);
                brush.draw(&canvas::Line { x1, y1, x2, y2, color: Default::default() });
            }
        })
        .render(plot, canvas.buffer);
    canvas.shade(plot, StyleId::Chart);
    // Automatic quotes fill so often that more than the last few would bury the line.
    let automatic = fills.iter().rev().filter(|fill| fill.auto).take(8);
    for fill in automatic.chain(fills.iter().filter(|fill| !fill.auto)) {
        let (x, y) = dot(fill.time, fill.price);
        let mark = Rect::new(plot.x + x / 2, plot.bottom() - 1 - y / 4, 1, 1);
        let side = fill.side.side();
        let glyph =
            if fill.auto { Phrase::faint(["△", "▽"][side as usize]) } else { marker(side) };
        canvas.put(mark, glyph);
    }
    draw_price_axis(canvas, Rect { width: gutter, height, ..inside }, low, high);
    draw_time_axis(canvas, Rect { y: plot.bottom(), height: 1, ..plot }, from, to);
}

fn title(symbol: &SymbolState) -> Phrase {
    let totals = symbol.totals();
    Phrase::plain(symbol.ticker())
        .clause(marker(Side::Buy).then(" bought ", StyleId::Muted))
        .join(marker(Side::Sell).then(" sold", StyleId::Muted))
        .clause(figures::labelled("VWAP", figures::average(totals.vwap)))
}

fn marker(side: Side) -> Phrase {
    Phrase::new(["▲", "▼"][side as usize], StyleId::of_side(side))
}

/// One point at the end of each minute (or now, for this minute), plus the recent sales.
fn points(ctx: SeatContext, symbol: &SymbolState) -> Vec<Point> {
    let ended = |point: &Point| {
        let end = point.time + MINUTE;
        Point { time: ctx.now().map_or(end, |now| end.min(now.max(point.time))), ..*point }
    };
    let points = symbol.chart.iter().map(ended).chain(symbol.trail.clone());
    points.sorted_by_key(|point| point.time).collect()
}

fn scale(part: u64, whole: u64, steps: u64) -> u16 {
    let whole = u128::from(whole.max(1));
    ((u128::from(part) * u128::from(steps) + whole / 2) / whole) as u16
}

fn draw_price_axis(canvas: &mut Canvas, gutter: Rect, low: Price, high: Price) {
    let (low, high, rows) = (low.micros(), high.micros(), gutter.height - 1);
    let mut labelled = None;
    for row in 0..=rows {
        let price = Price::from_micros(high - (high - low) * i64::from(row) / i64::from(rows));
        let due = row == rows || row % 4 == 0 && row + 2 <= rows;
        let label = match due && labelled.replace(price.floor_tick()) != Some(price.floor_tick()) {
            true => Phrase::muted(figures::exact(price.floor_tick())).then(" ┤", StyleId::Faint),
            false => Phrase::faint("│"),
        };
        canvas.put_right(line(gutter, row.into()), label);
    }
}

fn draw_time_axis(canvas: &mut Canvas, axis: Rect, from: Time, to: Time) {
    let gaps = u32::from(axis.width / 20).max(1);
    let width = if to - from < MINUTE * 10 { 8 } else { 5 };
    for gap in 0..=gaps {
        let time = from + (to - from) * gap / gaps;
        let x = axis.x + (u32::from(axis.width - width) * gap / gaps) as u16;
        let label = format!("{:.*}", width.into(), time.whole_second());
        canvas.put(Rect { x, width, ..axis }, Phrase::muted(label));
    }
}
