//! The list of symbols, each with its status, its quote and the seat's position.

use crate::desk::paint::figures::{badge, dash};
use crate::desk::prelude::*;
use crate::market::{Money, OrderType, Side, Status, Time};
use crate::protocol::{DayStats, Position};

pub fn list(ctx: SeatContext) -> List {
    let conditions = || ctx.symbols().filter_map(SymbolState::conditions);
    let imbalances =
        conditions().any(|conditions| conditions.imbalance.is_some_and(|i| i.excess.is_some()));
    let highest = conditions().filter_map(|c| c.nbbo.offer.or(c.last));
    let price_width =
        highest.map(|price| figures::exact(price.floor_tick()).len()).max().unwrap_or(5);
    let list = list_of_symbols(ctx, move |symbol| cells(ctx, symbol, imbalances, price_width));
    let seat = ctx.seat.name;
    if !ctx.is_dmm() || ctx.in_drill() {
        return list.titled(format_args!("Symbols for {seat}"), "This floor has no symbols.");
    }
    let options = ctx.seat.options;
    let automatic = match (options.auto_quotes, options.auto_auctions) {
        (true, true) => "all auto",
        (true, false) => "auto quotes",
        (false, true) => "auto auctions",
        (false, false) => "",
    };
    // A DMM with no quotes fails Rule 104 in every symbol, so show the key that fixes it.
    let offer = ctx.key(Action::AutoQuote).then(" starts auto quotes", StyleId::Muted);
    list.titled(format_args!("Assigned to {seat}"), "No symbols are assigned to this seat.")
        .noting(Phrase::muted(automatic).clause((!options.auto_quotes).then_some(offer)))
}

pub fn list_of_symbols<'a>(
    ctx: SeatContext<'a>,
    cells: impl Fn(&&SymbolState) -> Vec<GridCell> + 'a,
) -> List<'a> {
    List::new(ctx.symbols(), |symbol| RowKey::Symbol(symbol.ticker()), cells)
}

fn cells(
    ctx: SeatContext,
    symbol: &SymbolState,
    imbalances: bool,
    price_width: usize,
) -> Vec<GridCell> {
    let (seat, conditions) = (ctx.seat.name, symbol.conditions());
    let flag = if ctx.flagged.contains(&symbol.ticker()) { "!" } else { "" };
    let prior_close = conditions.and_then(|conditions| conditions.prior_close);
    let totals = symbol.totals();
    let mut cells = vec![
        GridCell::left("SYM", Phrase::strong(symbol.ticker()).then(flag, StyleId::Warning))
            .min_width(5),
        GridCell::left("STATE", status(ctx, symbol)).min_width(10),
        GridCell::right("LAST", figures::price(symbol.last())).min_width(price_width + 1),
        GridCell::right("CHG", figures::change(symbol.last(), prior_close))
            .min_width(7)
            .drop_rank(6),
        GridCell::left(" NBBO", figures::touch(symbol.nbbo(), price_width)).drop_rank(3),
    ];
    if ctx.seat.role.trades() {
        let pnl = symbol.position(seat).map_or(Some(Money::ZERO), Position::pnl);
        cells
            .push(GridCell::right("POSITION", figures::position(symbol.shares(seat))).drop_rank(1));
        cells.push(GridCell::right("P&L", figures::pnl(pnl)).min_width(10).drop_rank(4));
    }
    if imbalances {
        let excess = conditions.and_then(|conditions| conditions.imbalance?.excess);
        // A DMM must trade against an imbalance, so it keeps this column longer than NBBO and P&L.
        let rank = if ctx.is_dmm() { 2 } else { 5 };
        cells.push(
            GridCell::right("IMBALANCE", figures::excess(excess)).min_width(11).drop_rank(rank),
        );
    }
    if ctx.is_dmm() {
        cells.push(GridCell::right("AT NBBO", at_nbbo(symbol.stats(seat))).drop_rank(7));
        cells.push(GridCell::left("CCO B/S", ccos(ctx, symbol)).min_width(9).drop_rank(8));
    } else {
        cells.push(
            GridCell::right("VOLUME", figures::shares(totals.volume)).min_width(9).drop_rank(7),
        );
        cells.push(GridCell::right("VWAP", figures::average(totals.vwap)).drop_rank(8));
    }
    cells.push(GridCell::left("TREND", sparkline(symbol)).min_width(SPARK).drop_rank(9));
    cells
}

pub fn status(ctx: SeatContext, symbol: &SymbolState) -> Phrase {
    let Some(conditions) = symbol.conditions() else { return dash() };
    let status = match (symbol.waiting_since(), conditions.status) {
        (Some(since), status) => {
            let word = if status.is_halted() { status.to_string() } else { "waits".into() };
            waiting_badge(ctx, word, since)
        }
        (_, status) if status.is_halted() => badge(status, StyleId::Halted),
        _ if conditions.limit_state.is_some() => Phrase::warning("at band"),
        (_, Status::Open) => Phrase::plain("open"),
        (_, status) => Phrase::muted(status),
    };
    let utp = if conditions.utp { "UTP" } else { "" };
    let short = conditions.short_sale_period.then(|| badge("SSR", StyleId::ShortSale));
    status.join_with(" ", Phrase::faint(utp)).join_with(" ", short)
}

/// `text`, and how long an auction has waited.
pub fn waiting_badge(ctx: SeatContext, text: String, since: Time) -> Phrase {
    badge(text + &optional(" ", ctx.now().map(|now| figures::span(now - since))), StyleId::Waiting)
}

/// Time at the NBBO, marked by whether it meets Rule 104.
pub(super) fn at_nbbo(stats: Option<&DayStats>) -> Phrase {
    match stats.and_then(|stats| stats.at_nbbo.zip(stats.obligation)) {
        Some((share, needed)) if share >= needed => Phrase::plain(share).then(" ✓", StyleId::Good),
        Some((share, _)) => Phrase::warning(format_args!("{share} !")),
        None => dash(),
    }
}

/// How many CCOs buy and sell, and how many of them are ineligible.
fn ccos(ctx: SeatContext, symbol: &SymbolState) -> Phrase {
    let ccos = || {
        let orders = symbol.orders_of(ctx.seat.name);
        orders.filter(|order| order.terms.order_type() == OrderType::Cco)
    };
    let [buys, sells] = Side::BOTH.map(|side| ccos().filter(|o| o.terms.side() == side).count());
    let counts = Phrase::new(format_args!("{buys}/{sells}"), StyleId::Cco);
    match ccos().filter(|order| order.ineligible.is_some()).count() {
        _ if buys + sells == 0 => dash(),
        0 => counts,
        off => counts.then(format_args!(" {off} off"), StyleId::Ineligible),
    }
}

const SPARK: usize = 12;

/// The day's price in at most `SPARK` bars.
fn sparkline(symbol: &SymbolState) -> Phrase {
    const BARS: [char; 7] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇'];
    let young = symbol.chart.len() < SPARK && symbol.chart.len() < symbol.trail.len();
    let count = if young { symbol.trail.len() } else { symbol.chart.len() };
    let (point, bars) =
        (|n| if young { symbol.trail[n] } else { symbol.chart[n] }, count.min(SPARK));
    let prices = || (1..=bars).map(|bar| point(bar * count / bars - 1).price.micros());
    let (low, high) = (prices().min().unwrap_or(0), prices().max().unwrap_or(0));
    let bar = |price: i64| BARS[((price - low) * 6).checked_div(high - low).unwrap_or(3) as usize];
    Phrase::new(prices().map(bar).collect::<String>(), StyleId::Chart)
}
