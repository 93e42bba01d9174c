//! The Day view's table: each symbol's position, profit and share of the day.

use super::symbols::{at_nbbo, list_of_symbols};
use crate::desk::prelude::*;
use crate::market::{Money, Qty, Ticker};
use crate::protocol::{DayStats, Position, Totals};

pub fn list(ctx: SeatContext) -> List {
    if !ctx.seat.role.trades() {
        let list = list_of_symbols(ctx, |symbol| totals_cells(symbol.ticker(), symbol.totals()));
        return list.titled("The day", "");
    }
    let seat = ctx.seat.name;
    let total: Option<Money> = ctx.positions().map(Position::pnl).sum();
    let net: Option<Money> = ctx.positions().map(|held| held.net).sum();
    list_of_symbols(ctx, move |symbol| {
        account_cells(symbol.ticker(), symbol.position(seat), symbol.stats(seat), ctx.is_dmm())
    })
    .titled("Positions", "No symbols.")
    .noting(
        figures::labelled("P&L", figures::pnl(total))
            .join_with(", ", figures::labelled("net of fees", figures::pnl(net))),
    )
}

pub fn account_cells(
    symbol: Ticker,
    position: Option<&Position>,
    stats: Option<&DayStats>,
    dmm: bool,
) -> Vec<GridCell> {
    let money = |part: fn(&Position) -> Option<Money>| position.map_or(Some(Money::ZERO), part);
    let traded = |side: fn(&DayStats) -> Qty| figures::shares(stats.map_or(Qty::ZERO, side));
    let mut cells = vec![
        GridCell::left("SYM", Phrase::strong(symbol)),
        GridCell::right("POSITION", figures::position(position.map_or(0, |held| held.shares))),
        GridCell::right("AVG COST", figures::average(position.and_then(|held| held.average_cost))),
        GridCell::right("MARK", figures::price(position.and_then(|held| held.mark))).drop_rank(2),
        GridCell::right("REALISED", figures::pnl(money(|held| Some(held.realised)))).min_width(10),
        GridCell::right("UNREALISED", figures::pnl(money(|held| held.unrealised))),
        GridCell::right("FEES", figures::pnl(money(|held| Some(-held.fees)))).drop_rank(1),
        GridCell::right("NET", figures::pnl(money(|held| held.net))),
        GridCell::right("BOUGHT", traded(|stats| stats.bought)).drop_rank(3),
        GridCell::right("SOLD", traded(|stats| stats.sold)).min_width(6).drop_rank(3),
        GridCell::right("OF VOLUME", figures::known(stats.and_then(|stats| stats.share_of_volume))),
    ];
    if dmm {
        cells.push(GridCell::right("AT NBBO", at_nbbo(stats)).drop_rank(1));
        cells.push(
            GridCell::right("CCO FILLS", figures::known(stats.map(|s| s.cco_fills))).drop_rank(4),
        );
    }
    cells
}

pub fn totals_cells(symbol: Ticker, totals: Totals) -> Vec<GridCell> {
    vec![
        GridCell::left("SYM", Phrase::strong(symbol)),
        GridCell::right("OPEN", figures::price(totals.open)),
        GridCell::right("HIGH", figures::price(totals.high)),
        GridCell::right("LOW", figures::price(totals.low)),
        GridCell::right("CLOSE", figures::price(totals.close)),
        GridCell::right("VWAP", figures::average(totals.vwap)),
        GridCell::right("VOLUME", figures::shares(totals.volume)),
    ]
}
