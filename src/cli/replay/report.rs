//! The summary of a headless replay, for people or as JSON Lines.

use std::io::{self, Write};

use jiff::civil::Date;
use serde::Serialize;

use super::remark;
use crate::feed::{SymbolDay, Tally};
use crate::floor::{Figures, Outcome, Results, What};
use crate::input;
use crate::market::{Money, Price, Qty, Ticker};

#[derive(Serialize)]
struct Summary<'a> {
    symbol: Ticker,
    date: Date,
    open: Option<Price>,
    close: Option<Price>,
    vwap: Option<Price>,
    volume: Qty,
    #[serde(skip_serializing_if = "Option::is_none")]
    script: Option<Script<'a>>,
}

#[derive(Serialize)]
struct Script<'a> {
    events: &'a [Outcome],
    seats: Vec<Standing<'a>>,
}

#[derive(Serialize)]
struct Standing<'a> {
    seat: &'a str,
    bought: Qty,
    sold: Qty,
    position: i64,
    pnl: Option<Money>,
}

impl<'a> Script<'a> {
    fn new(results: &'a Results, close: Option<Price>) -> Script<'a> {
        let seats = results.accounts.iter().map(|(seat, account)| Standing {
            seat,
            bought: account.bought,
            sold: account.sold,
            position: account.position(),
            pnl: account.pnl(close),
        });
        Script { events: &results.outcomes, seats: seats.collect() }
    }
}

pub struct Report<W> {
    out: W,
    json: bool,
    headed: bool,
}

impl<W: Write> Report<W> {
    pub fn new(out: W, json: bool) -> Report<W> {
        Report { out, json, headed: false }
    }

    pub fn add(
        &mut self,
        day: &SymbolDay,
        figures: Figures,
        results: Option<&Results>,
    ) -> io::Result<()> {
        let Figures { open, close, volume, .. } = figures;
        let script = results.map(|results| Script::new(results, close));
        let (symbol, date, vwap) = (day.ticker, day.date, figures.vwap());
        let summary = Summary { symbol, date, open, close, vwap, volume, script };
        if !self.json {
            return self.for_people(day, &summary);
        }
        remark_on_oddities(symbol, date, &day.tally);
        serde_json::to_writer(&mut self.out, &summary)?;
        writeln!(self.out)
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    fn row(
        &mut self,
        [symbol, date, open, close, vwap, volume, rows]: [&str; 7],
    ) -> io::Result<()> {
        writeln!(
            self.out,
            "{symbol:<8} {date:<10} {open:>10} {close:>10} {vwap:>11} {volume:>12} {rows:>12}"
        )
    }

    fn for_people(&mut self, day: &SymbolDay, summary: &Summary) -> io::Result<()> {
        if !std::mem::replace(&mut self.headed, true) {
            self.row(["SYMBOL", "DATE", "OPEN", "CLOSE", "VWAP", "VOLUME", "ROWS READ"])?;
        }
        let or_dash = |price: Option<Price>| price.map_or("-".into(), |price| price.to_string());
        let vwap = summary.vwap.map_or("-".into(), |vwap| {
            let ten_thousandths = (vwap.micros() + 50) / 100;
            format!("{}.{:04}", ten_thousandths / 10_000, ten_thousandths % 10_000)
        });
        self.row([
            day.ticker.as_str(),
            &day.date.to_string(),
            &or_dash(summary.open),
            &or_dash(summary.close),
            &vwap,
            &summary.volume.grouped(),
            &grouped(day.rows()),
        ])?;
        for (oddity, rows) in day.tally.iter() {
            writeln!(self.out, "  {oddity}: {}", grouped(rows))?;
        }
        let Some(script) = &summary.script else { return Ok(()) };
        let mut lines = script.events.iter().map(sentence).chain(script.seats.iter().map(standing));
        lines.try_for_each(|line| writeln!(self.out, "  {}", input::safe(&line)))
    }
}

pub fn remark_on_oddities(ticker: Ticker, date: Date, tally: &Tally) {
    for (oddity, rows) in tally.iter() {
        remark(&format!("{ticker} on {date}: {oddity}: {}", grouped(rows)));
    }
}

fn grouped(count: u64) -> String {
    Qty::new(count).grouped()
}

fn sentence(Outcome { time, seat, id, what, reason, rule }: &Outcome) -> String {
    let what = match *what {
        What::Accepted { ref order } => format!("accepted: {order}"),
        What::Rejected { line } => format!("rejected, at line {line}"),
        What::Replaced { qty, price: Some(price) } => format!("now {} at {price}", qty.grouped()),
        What::Replaced { qty, price: None } => format!("now {}", qty.grouped()),
        What::Fill { side, qty, price } => format!("filled: {side} {} at {price}", qty.grouped()),
        What::Cancelled { qty } => format!("cancelled, {} shares", qty.grouped()),
        What::PassedOver { times: 1 } => "passed over".into(),
        What::PassedOver { times } => format!("passed over, the first of {} times", grouped(times)),
    };
    let why = reason.zip(*rule).map(|(reason, rule)| format!(": {reason} [Rule {rule}]"));
    format!("{} {seat} {id} {what}{}", time.whole_second(), why.unwrap_or_default())
}

fn standing(&Standing { seat, bought, sold, position, pnl }: &Standing) -> String {
    let (bought, sold, pnl) =
        (bought.grouped(), sold.grouped(), pnl.map_or("-".into(), Money::dollars));
    let sign = match position {
        ..0 => "-",
        0 => "",
        1.. => "+",
    };
    let position = grouped(position.unsigned_abs());
    format!(
        "{seat} bought {bought} and sold {sold}; position {sign}{position}; P&L at the close {pnl}"
    )
}
