//! The summary of a headless replay, for people or as JSON Lines.

use std::io::{self, BufWriter, StdoutLock, Write};

use jiff::civil::Date;
use serde::Serialize;

use super::remark;
use crate::desk::four_places;
use crate::feed::{OddityCounts, RecordedDay};
use crate::input;
use crate::market::{Money, Price, Qty, Ticker};
use crate::protocol::Totals;
use crate::runtime::{OutcomeKind, ScriptOutcome, ScriptResults, SeatResult};

#[derive(Serialize)]
struct Summary<'a> {
    symbol: Ticker,
    date: Date,
    open: Option<Price>,
    close: Option<Price>,
    vwap: Option<Price>,
    volume: Qty,
    #[serde(skip_serializing_if = "Option::is_none")]
    script: Option<&'a ScriptResults>,
}

pub struct SummaryWriter {
    out: BufWriter<StdoutLock<'static>>,
    json: bool,
    headed: bool,
}

impl SummaryWriter {
    pub fn new(json: bool) -> SummaryWriter {
        SummaryWriter { out: BufWriter::new(io::stdout().lock()), json, headed: false }
    }

    pub fn add(
        &mut self,
        day: &RecordedDay,
        Totals { open, close, volume, vwap, .. }: Totals,
        script: Option<&ScriptResults>,
    ) -> io::Result<()> {
        let (symbol, date) = (day.ticker, day.date);
        let summary = Summary { symbol, date, open, close, vwap, volume, script };
        day.oddities.notes().iter().for_each(|note| remark(note));
        if !self.json {
            return self.for_people(day, &summary);
        }
        oddity_notes(symbol, date, &day.oddities).for_each(|note| remark(&note));
        serde_json::to_writer(&mut self.out, &summary)?;
        writeln!(self.out)
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    fn row(&mut self, cells: [&str; 7]) -> io::Result<()> {
        let [symbol, date, open, close, vwap, volume, rows] = cells;
        writeln!(
            self.out,
            "{symbol:<8} {date:<10} {open:>10} {close:>10} {vwap:>11} {volume:>12} {rows:>12}"
        )
    }

    fn for_people(&mut self, day: &RecordedDay, summary: &Summary) -> io::Result<()> {
        if !std::mem::replace(&mut self.headed, true) {
            self.row(["SYMBOL", "DATE", "OPEN", "CLOSE", "VWAP", "VOLUME", "ROWS READ"])?;
        }
        let or_dash = |price: Option<Price>| price.map_or("-".into(), |price| price.to_string());
        let vwap = summary.vwap.map_or("-".into(), four_places);
        self.row([
            day.ticker.as_str(),
            &day.date.to_string(),
            &or_dash(summary.open),
            &or_dash(summary.close),
            &vwap,
            &summary.volume.grouped(),
            &grouped(day.rows()),
        ])?;
        oddity_lines(&day.oddities).try_for_each(|line| writeln!(self.out, "  {line}"))?;
        let Some(script) = &summary.script else { return Ok(()) };
        let mut lines = script.events.iter().map(sentence).chain(script.seats.iter().map(standing));
        lines.try_for_each(|line| writeln!(self.out, "  {}", input::safe(&line)))
    }
}

pub fn oddity_notes(
    ticker: Ticker,
    date: Date,
    oddities: &OddityCounts,
) -> impl Iterator<Item = String> {
    oddity_lines(oddities).map(move |line| format!("{ticker} on {date}: {line}"))
}

fn oddity_lines(oddities: &OddityCounts) -> impl Iterator<Item = String> {
    oddities.iter().map(|(oddity, rows)| format!("{oddity}: {}", grouped(rows)))
}

fn grouped(count: u64) -> String {
    Qty::new(count).grouped()
}

fn sentence(ScriptOutcome { time, seat, id, kind, reason, rule }: &ScriptOutcome) -> String {
    let kind = match *kind {
        OutcomeKind::Accepted { ref order } => format!("accepted: {order}"),
        OutcomeKind::Rejected { line } => format!("rejected, at line {line}"),
        OutcomeKind::Replaced { qty, price: Some(price) } => {
            format!("now {} at {price}", qty.grouped())
        }
        OutcomeKind::Replaced { qty, price: None } => format!("now {}", qty.grouped()),
        OutcomeKind::Fill { side, qty, price, .. } => {
            format!("filled: {side} {} at {price}", qty.grouped())
        }
        OutcomeKind::Cancelled { qty } => format!("cancelled, {} shares", qty.grouped()),
        OutcomeKind::PassedOver { times: 1 } => "passed over".into(),
        OutcomeKind::PassedOver { times } => {
            format!("passed over, the first of {} times", grouped(times))
        }
    };
    let why = reason.as_ref().zip(*rule).map(|(reason, rule)| format!(": {reason} [Rule {rule}]"));
    format!("{} {seat} {id} {kind}{}", time.whole_second(), why.unwrap_or_default())
}

fn standing(
    &SeatResult { ref seat, bought, sold, position, pnl, fees, net }: &SeatResult,
) -> String {
    let (fees, net) = (fees.dollars(), net.map_or("-".into(), Money::dollars));
    let (bought, sold, pnl) =
        (bought.grouped(), sold.grouped(), pnl.map_or("-".into(), Money::dollars));
    let sign = match position {
        ..0 => "-",
        0 => "",
        1.. => "+",
    };
    let position = grouped(position.unsigned_abs());
    format!(
        "{seat} bought {bought} and sold {sold}; position {sign}{position}; P&L at the close {pnl}; fees {fees}; net {net}"
    )
}
