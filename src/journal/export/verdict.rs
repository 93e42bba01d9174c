//! Each seat's verdict as rows: its total, and then its symbols, order types and steps.

use std::io::{self, Write};

use serde_json::json;

use super::rows::merged;
use super::table::TableWriter;
use super::{ExportScope, ExportTable};
use crate::explain::verdict;
use crate::floor::ledger::Ledger;
use crate::protocol::ExportFormat;

pub fn write(
    ledger: &Ledger,
    selection: &ExportScope,
    format: ExportFormat,
    out: impl Write,
) -> io::Result<()> {
    let mut out = TableWriter::new(out, Some(ExportTable::Verdict), format)?;
    for &seat in selection.seats.iter().filter(|&&seat| ledger.account(seat).seat.role.trades()) {
        let verdict = verdict::of(ledger, seat, selection.symbol);
        let rows = std::iter::once(("total", json!(verdict.total)))
            .chain(verdict.by_symbol.iter().map(|row| ("symbol", json!(row))))
            .chain(verdict.by_type.iter().map(|row| ("type", json!(row))))
            .chain(verdict.by_step.iter().map(|row| ("step", json!(row))));
        for (group, cells) in rows {
            let common = json!({
                "date": ledger.date, "time": ledger.now, "seat": verdict.seat, "symbol": selection.symbol,
                "group": group,
            });
            out.write(ExportTable::Verdict, merged(common, cells))?;
        }
    }
    out.finish()
}
