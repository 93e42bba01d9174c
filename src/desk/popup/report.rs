//! The day's report: profit, each symbol's account, the DMM's obligation and customer orders.

use crate::desk::paint::{Grid, GridCell, Phrase, figures};
use crate::desk::pane::{
    account_cells, customer_cells, miss_lines, obligation_cells, totals_cells,
};
use crate::desk::state::{SeatContext, SymbolState};
use crate::desk::theme::StyleId;
use crate::market::Money;
use crate::protocol::{Position, Report, ReportLine};

/// A report from what the desk knows, for before the floor has sent its own at the close.
pub fn report_so_far(ctx: SeatContext) -> Report {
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
        };
        let assigned = symbol.trader(ctx.seat).assigned;
        let position = symbol.position(seat).copied().or(assigned.then_some(flat))?;
        let (totals, stats) = (symbol.totals(), symbol.stats(seat)?.clone());
        Some(ReportLine { totals, position, stats })
    };
    let positions = || ctx.mirror.symbols.iter().filter_map(|symbol| symbol.position(seat));
    Report {
        seat,
        date: ctx.mirror.clock.date,
        lines: ctx.mirror.symbols.iter().filter_map(line).collect(),
        customer_orders: ctx.customers().cloned().collect(),
        realised: positions().map(|position| position.realised).sum(),
        unrealised: positions().map(|position| position.unrealised).sum(),
    }
}

/// Its paragraphs, each as lines.
pub(super) fn parts(report: &Report, width: usize) -> Vec<Vec<Phrase>> {
    let heading = |text: &str| Phrase::new(text, StyleId::Accent);
    let table = |title: &str, rows: Vec<Vec<GridCell>>| {
        let lines =
            || std::iter::once(heading(title)).chain(Grid::new(rows.clone(), width).lines());
        (!rows.is_empty()).then(|| lines().collect::<Vec<Phrase>>())
    };
    let total = report.unrealised.map(|unrealised| unrealised + report.realised);
    let summary = Phrase::strong(format_args!("{} on {}: ", report.seat, report.date))
        .join(figures::pnl(total))
        .join(Phrase::plain(" (realised ").join(figures::pnl(Some(report.realised))))
        .join(Phrase::plain(", unrealised ").join(figures::pnl(report.unrealised)).and(")"));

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
