//! The day's report: profit, each symbol's account, the DMM's obligation and customer orders.

use super::PageContent;
use crate::desk::pane::{
    account_cells, customer_cells, miss_lines, obligation_cells, totals_cells,
};
use crate::desk::prelude::*;
use crate::market::Money;
use crate::protocol::{Position, Report, ReportLine};

pub struct DayReport {
    reports: Vec<Report>,
    closed: bool,
}

impl DayReport {
    /// The seat's closing report if the floor has sent it, or else its day so far.
    pub fn of_seat(ctx: SeatContext) -> DayReport {
        let closing =
            DayReport::at_close(ctx).reports.into_iter().find(|r| r.seat == ctx.seat.name);
        DayReport {
            closed: closing.is_some(),
            reports: vec![closing.unwrap_or_else(|| so_far(ctx))],
        }
    }

    /// Today's closing reports for all of the link's seats, the active one first.
    pub fn at_close(ctx: SeatContext) -> DayReport {
        let mut reports = ctx.mirror.reports.clone();
        reports.retain(|report| report.date == ctx.mirror.clock.date);
        reports.sort_by_key(|report| report.seat != ctx.seat.name);
        DayReport { reports, closed: true }
    }
}

impl PageContent for DayReport {
    const WIDTH: u16 = 116;

    fn title(&self) -> &'static str {
        if self.closed { "Closing report" } else { "The day so far" }
    }

    fn paragraphs(&self, width: usize) -> Vec<Vec<Phrase>> {
        self.reports.iter().flat_map(|report| paragraphs(report, width)).collect()
    }
}

fn so_far(ctx: SeatContext) -> Report {
    let seat = ctx.seat.name;
    let line = |symbol: &SymbolState| {
        let flat = Position {
            seat,
            symbol: symbol.ticker(),
            shares: 0,
            average_cost: None,
            realised: Money::ZERO,
            mark: symbol.last(),
            unrealised: Some(Money::ZERO),
            fees: Money::ZERO,
            net: Some(Money::ZERO),
        };
        let assigned = symbol.is_assigned_to(ctx.seat);
        let position = symbol.position(seat).copied().or(assigned.then_some(flat))?;
        let (totals, stats) = (symbol.totals(), symbol.stats(seat)?.clone());
        Some(ReportLine { totals, position, stats })
    };
    Report {
        seat,
        date: ctx.mirror.clock.date,
        lines: ctx.mirror.symbols.iter().filter_map(line).collect(),
        customer_orders: ctx.customers().cloned().collect(),
        realised: ctx.positions().map(|position| position.realised).sum(),
        unrealised: ctx.positions().map(|position| position.unrealised).sum(),
        fees: ctx.positions().map(|position| position.fees).sum(),
        net: ctx.positions().map(|position| position.net).sum(),
        verdict: None,
    }
}

fn paragraphs(report: &Report, width: usize) -> Vec<Vec<Phrase>> {
    let heading = |text: &str| Phrase::new(text, StyleId::Accent);
    let table = |title: &str, rows: Vec<Vec<GridCell>>| {
        let grid = (!rows.is_empty()).then(|| Grid::new(rows, width))?;
        Some(Vec::from_iter(std::iter::once(heading(title)).chain(grid.lines())))
    };
    let total = report.unrealised.map(|unrealised| unrealised + report.realised);
    let summary = Phrase::strong(format_args!("{} on {}: ", report.seat, report.date))
        .join(figures::pnl(total))
        .join(Phrase::plain(" (realised ").join(figures::pnl(Some(report.realised))))
        .join(Phrase::plain(", unrealised ").join(figures::pnl(report.unrealised)).and(")"))
        .join(Phrase::plain("; simulated fees ").join(figures::pnl(Some(-report.fees))))
        .join(Phrase::plain("; net ").join(figures::pnl(report.net)));

    let account = |line: &ReportLine| {
        account_cells(line.position.symbol, Some(&line.position), Some(&line.stats), false)
    };
    let market = |line: &ReportLine| totals_cells(line.position.symbol, line.totals);
    let duties = || report.lines.iter().map(|line| &line.stats).filter(|s| s.obligation.is_some());
    let misses = duties().filter(|stats| !stats.cco_misses.is_empty()).map(|stats| {
        let title = heading(&format!("CCO misses in {}", stats.symbol));
        std::iter::once(title).chain(miss_lines(stats, width)).collect()
    });
    std::iter::once(summary.wrapped(width))
        .chain(table("Positions", report.lines.iter().map(account).collect()))
        .chain(table(
            "Customer orders",
            report.customer_orders.iter().map(customer_cells).collect(),
        ))
        .chain(table("Rule 104 and CCOs", duties().map(obligation_cells).collect()))
        .chain(misses)
        .chain(table("The market", report.lines.iter().map(market).collect()))
        .collect()
}
