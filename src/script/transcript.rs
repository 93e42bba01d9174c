//! The report for people: each line of the file, then what followed from it.

use std::io::{self, Write};
use std::sync::Arc;

use super::book::{self, QuoteText, price_text};
use super::player::LineOutcome;
use super::run::ReportContext;
use super::scenario::ScenarioLine;
use super::sentence::{sentence, wheel};
use crate::input::safe;
use crate::market::{Event, Side, SymbolId, Turn};

#[derive(Default)]
pub struct Transcript {
    /// Every scenario of a file repeats its set-up with the same outcome, so it is printed once.
    set_up: Option<Arc<[Arc<ScenarioLine>]>>,
    repeating: bool,
}

impl Transcript {
    pub fn write(&mut self, ctx: &ReportContext, out: &mut impl Write) -> io::Result<()> {
        let (line, outcome) = (&ctx.played.line, &ctx.played.outcome);
        let failed = matches!(outcome, LineOutcome::Expected(verdict) if !verdict.held);
        if *outcome == LineOutcome::NewScenario {
            return self.heading(ctx, out);
        }
        if ctx.played.set_up && self.repeating && !failed {
            return Ok(());
        }
        narrate(line, out)?;
        let mark = match outcome {
            LineOutcome::Expected(_) if failed => "   FAILED",
            LineOutcome::Expected(_) => "   ok",
            _ => "",
        };
        writeln!(out, "{:>5}  {}{mark}", line.number, line.text)?;
        sentences(ctx).iter().try_for_each(|text| writeln!(out, "         {}", safe(text)))
    }

    fn heading(&mut self, ctx: &ReportContext, out: &mut impl Write) -> io::Result<()> {
        let scenario = ctx.scenario;
        let previous = self.set_up.replace(scenario.set_up.clone());
        self.repeating = previous.as_ref().is_some_and(|it| Arc::ptr_eq(it, &scenario.set_up));
        let (gap, file) = (if previous.is_some() { "\n" } else { "" }, safe(&scenario.file));
        match scenario.name.as_str() {
            "" => writeln!(out, "{gap}== {file}")?,
            name => writeln!(out, "{gap}== {name} ({file}:{})", ctx.played.line.number)?,
        }
        narrate(&ctx.played.line, out)
    }
}

/// How many characters of a comment go on one line.
const WIDTH: usize = 70;

fn narrate(line: &ScenarioLine, out: &mut impl Write) -> io::Result<()> {
    for paragraph in line.narration.lines() {
        let mut row = String::new();
        for word in paragraph.split_whitespace() {
            if !row.is_empty() && row.len() + word.len() > WIDTH {
                writeln!(out, "       #{}", std::mem::take(&mut row))?;
            }
            row.extend([" ", word]);
        }
        writeln!(out, "       #{row}")?;
    }
    Ok(())
}

pub fn sentences(ctx: &ReportContext) -> Vec<String> {
    match &ctx.played.outcome {
        LineOutcome::Command(_) => consequences(ctx),
        LineOutcome::Book(symbol) => book(*symbol, ctx),
        LineOutcome::Expected(verdict) if !verdict.held => {
            vec![format!("expected: {}", verdict.expected), format!("actual:   {}", verdict.actual)]
        }
        _ => Vec::new(),
    }
}

fn consequences(ctx: &ReportContext) -> Vec<String> {
    if let Some(now) = ctx.clock_held_at() {
        return vec![format!("the clock stays at {now}: it only moves forward")];
    }
    let turn = |event: &Event| match *event {
        Event::Turn(turn) => Some(turn),
        _ => None,
    };
    let same_wheel = |first: &Event, next: &Event| {
        turn(first).zip(turn(next)).is_some_and(|(first, next)| first.before < next.before)
    };
    let tell = |events: &[Event]| match sentence(events[0], ctx) {
        Some(text) => vec![text],
        None => wheel(&events.iter().filter_map(turn).collect::<Vec<Turn>>(), ctx).into(),
    };
    ctx.events.chunk_by(same_wheel).flat_map(tell).collect()
}

/// A ladder: offers from the highest down, then bids from the highest down.
fn book(symbol: SymbolId, ctx: &ReportContext) -> Vec<String> {
    let Some(now) = ctx.engine.conditions(symbol) else { return Vec::new() };
    let summary = format!(
        "{} is {}; BBO {} {}; NBBO {} {}; last sale {}",
        ctx.ticker(symbol),
        now.status,
        QuoteText::from(now.bbo.bid),
        QuoteText::from(now.bbo.offer),
        price_text(now.nbbo.bid),
        price_text(now.nbbo.offer),
        price_text(now.last),
    );
    let rows = book::rows(ctx.engine, symbol);
    if rows.is_empty() {
        return vec![summary, "no orders rest".into()];
    }
    let (bids, offers) = rows.split_at(rows.partition_point(|row| row.terms.side() == Side::Buy));
    let heads = ["side", "qty", "working", "display", "step", "id", "seat", "type"];
    let mut table = vec![heads.map(String::from)];
    table.extend(offers.iter().rev().chain(bids).map(|row| {
        let step = row.part.place.and_then(|place| place.step.letter()).unwrap_or('-');
        [
            row.terms.side.to_string(),
            row.part.qty.grouped(),
            price_text(row.part.working),
            price_text(row.part.display),
            if row.part.setter { format!("B {step}") } else { step.into() },
            ctx.ids.label(row.id).into(),
            ctx.seat(row.seat).into(),
            row.terms.order_type().to_string(),
        ]
    }));
    let widths: [usize; 8] = std::array::from_fn(|column| {
        table.iter().map(|row| row[column].chars().count()).max().unwrap_or(0)
    });
    let aligned = table.iter().map(|row| {
        let cells =
            row.iter().zip(widths).enumerate().map(|(column, (cell, width))| match column {
                1..=3 => format!("{cell:>width$}  "),
                _ => format!("{cell:<width$}  "),
            });
        String::from_iter(cells).trim_end().into()
    });
    std::iter::once(summary).chain(aligned).collect()
}
