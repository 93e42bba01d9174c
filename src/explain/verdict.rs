//! Splits a seat's P&L into spread, adverse selection, inventory and fees.
//!
//! A bid for 100 is hit at 10.00 while the market is 10.00 by 10.02. A minute later the midpoint is
//! 9.98, and the day closes at 10.05. Before fees that is $5.00:
//!
//! ```text
//! spread             10.01 - 10.00    +$1.00
//! adverse selection   9.98 - 10.01    -$3.00
//! inventory          10.05 -  9.98    +$7.00
//! ```

use std::collections::BTreeMap;

use crate::floor::ledger::{FillSums, Ledger};
use crate::market::{Money, Price, Qty, SeatId, Ticker};
use crate::protocol::{
    Report, Share, StepVerdict, SymbolVerdict, TypeVerdict, Verdict, VerdictFigures,
};

/// The sums of one row of a verdict.
#[derive(Clone, Copy)]
struct RowSums {
    entered: Qty,
    sums: FillSums,
    /// Before fees. Unknown if there are shares and no mark.
    pnl: Option<Money>,
}

impl Default for RowSums {
    fn default() -> RowSums {
        RowSums { entered: Qty::ZERO, sums: FillSums::default(), pnl: Some(Money::ZERO) }
    }
}

impl RowSums {
    fn of_fills(sums: FillSums, mark: Option<Price>) -> RowSums {
        let mark = mark.or((sums.traded.shares == 0).then_some(Price::ZERO));
        RowSums { entered: Qty::ZERO, sums, pnl: mark.map(|mark| sums.traded.gain_at(mark)) }
    }

    fn add(&mut self, other: RowSums) {
        self.entered += other.entered;
        self.sums += other.sums;
        self.pnl = self.pnl.zip(other.pnl).map(|(own, other)| own + other);
    }

    fn figures(self) -> VerdictFigures {
        let FillSums { fills, filled, fees, spread, moved_1s, moved_10s, moved_60s, .. } =
            self.sums;
        VerdictFigures {
            fills,
            entered: self.entered,
            filled,
            fill_rate: Share::of(filled.get(), self.entered.get()),
            spread,
            adverse_selection: moved_60s,
            inventory: self.pnl.map(|pnl| pnl - spread - moved_60s),
            fees,
            net: self.pnl.map(|pnl| pnl - fees),
            markout_1s: spread + moved_1s,
            markout_10s: spread + moved_10s,
            markout_60s: spread + moved_60s,
        }
    }
}

/// The seat's latest closing report, with its verdict if it is today's.
pub fn report(ledger: &Ledger, seat: SeatId) -> Option<Report> {
    let stored = ledger.account(seat).report.clone()?;
    Some(Report { verdict: ledger.reported.then(|| of(ledger, seat, None).into()), ..stored })
}

/// The seat's day so far, in every symbol or in `only` one. After the close it stays as it was then.
///
/// The total and each symbol have the P&L of the position, so their inventory includes shares that
/// were carried in. A type or a step has only that of today's fills.
pub fn of(ledger: &Ledger, seat: SeatId, only: Option<Ticker>) -> Verdict {
    let account = ledger.account(seat);
    let closing = account.report.iter().filter(|_| ledger.reported).flat_map(|it| &it.lines);
    let closing: BTreeMap<_, _> = closing.map(|it| (it.position.symbol, it.position)).collect();
    let (mut total, mut by_symbol) = (RowSums::default(), Vec::new());
    let (mut by_type, mut by_step) = (BTreeMap::<_, RowSums>::new(), BTreeMap::<_, RowSums>::new());
    for (&id, holding) in &account.holdings {
        let symbol = ledger.ticker(id);
        if only.is_some_and(|only| only != symbol) {
            continue;
        }
        let position = closing.get(&symbol).copied().unwrap_or_else(|| ledger.position(seat, id));
        let mut own = RowSums { pnl: position.pnl(), ..RowSums::default() };
        for (&label, &entered) in &holding.entered {
            own.entered += entered;
            by_type.entry(label).or_default().entered += entered;
        }
        for (group, &sums) in &holding.sums {
            let row = RowSums::of_fills(sums, position.mark);
            own.sums += sums;
            by_type.entry(group.order).or_default().add(row);
            by_step.entry((group.liquidity, group.step)).or_default().add(row);
        }
        total.add(own);
        by_symbol.push(SymbolVerdict { symbol, figures: own.figures() });
    }
    let of_step = |((liquidity, step), row)| StepVerdict {
        liquidity,
        step,
        figures: RowSums { entered: total.entered, ..row }.figures(),
    };
    Verdict {
        seat: account.name,
        total: total.figures(),
        by_symbol,
        by_type: (by_type.into_iter())
            .map(|(label, row)| TypeVerdict {
                order_type: label.to_string(),
                figures: row.figures(),
            })
            .collect(),
        by_step: by_step.into_iter().map(of_step).collect(),
    }
}
