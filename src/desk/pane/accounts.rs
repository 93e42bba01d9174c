//! The Day view's table: each symbol's position, profit and share of the day.

use super::symbols::at_nbbo;
use crate::desk::paint::{Cell, List, Phrase, figures};
use crate::desk::state::{RowKey, Scene, Symbol};
use crate::desk::theme::Ink;
use crate::market::{Money, Qty, Ticker};
use crate::protocol::{DayStats, Position, Totals};

pub fn list(scene: Scene) -> List {
    let (seat, key) = (scene.seat.name, |symbol: &&Symbol| RowKey::Symbol(symbol.ticker()));
    if !scene.seat.role.trades() {
        let cells = |symbol: &&Symbol| totals_cells(symbol.ticker(), symbol.totals());
        return List::new(scene.symbols(), key, cells).titled("The day", "");
    }
    let cells = move |symbol: &&Symbol| {
        account_cells(symbol.ticker(), symbol.position(seat), symbol.stats(seat), scene.is_dmm())
    };
    let mut list = List::new(scene.symbols(), key, cells).titled("Positions", "No symbols.");
    let positions = scene.mirror.symbols.iter().filter_map(|symbol| symbol.position(seat));
    let total: Option<Money> = positions.map(Position::pnl).sum();
    list.title = list.title.beside(" · ", figures::labelled("P&L", figures::pnl(total)));
    list
}

pub fn account_cells(
    symbol: Ticker,
    position: Option<&Position>,
    stats: Option<&DayStats>,
    dmm: bool,
) -> Vec<Cell> {
    let money = |part: fn(&Position) -> Option<Money>| position.map_or(Some(Money::ZERO), part);
    let traded = |side: fn(&DayStats) -> Qty| figures::shares(stats.map_or(Qty::ZERO, side));
    let mut cells = vec![
        Cell::left("SYM", Phrase::of(symbol, Ink::Strong)),
        Cell::right("POSITION", figures::position(position.map_or(0, |held| held.shares))),
        Cell::right("AVG COST", figures::average(position.and_then(|held| held.average_cost))),
        Cell::right("MARK", figures::price(position.and_then(|held| held.mark))).spare(2),
        Cell::right("REALISED", figures::pnl(money(|held| Some(held.realised)))).least(10),
        Cell::right("UNREALISED", figures::pnl(money(|held| held.unrealised))),
        Cell::right("BOUGHT", traded(|stats| stats.bought)).spare(3),
        Cell::right("SOLD", traded(|stats| stats.sold)).least(6).spare(3),
        Cell::right("OF VOLUME", figures::known(stats.and_then(|stats| stats.share_of_volume))),
    ];
    if dmm {
        cells.push(Cell::right("AT NBBO", at_nbbo(stats)).spare(1));
        cells.push(Cell::right("CCO FILLS", figures::known(stats.map(|s| s.cco_fills))).spare(4));
    }
    cells
}

pub fn totals_cells(symbol: Ticker, totals: Totals) -> Vec<Cell> {
    vec![
        Cell::left("SYM", Phrase::of(symbol, Ink::Strong)),
        Cell::right("OPEN", figures::price(totals.open)),
        Cell::right("HIGH", figures::price(totals.high)),
        Cell::right("LOW", figures::price(totals.low)),
        Cell::right("CLOSE", figures::price(totals.close)),
        Cell::right("VWAP", figures::average(totals.vwap)),
        Cell::right("VOLUME", figures::shares(totals.volume)),
    ]
}
