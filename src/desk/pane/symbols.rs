//! The list of symbols, each with its state, quote and the seat's stake in it.

use crate::desk::Action;
use crate::desk::paint::figures::{self, badge, dash};
use crate::desk::paint::{Cell, List, Phrase};
use crate::desk::state::{RowKey, Scene, Symbol};
use crate::desk::theme::Ink;
use crate::market::{Money, OrderType, Side, Status};
use crate::protocol::{DayStats, Position};

pub fn list(scene: Scene) -> List {
    let conditions = || scene.symbols().filter_map(Symbol::conditions);
    let imbalances =
        conditions().any(|conditions| conditions.imbalance.is_some_and(|i| i.excess.is_some()));
    let highest = conditions().filter_map(|c| c.nbbo.offer.or(c.last));
    let price_width =
        highest.map(|price| figures::exact(price.floor_tick()).len()).max().unwrap_or(5);
    let list = List::new(
        scene.symbols(),
        |symbol| RowKey::Symbol(symbol.ticker()),
        move |symbol| cells(scene, symbol, imbalances, price_width),
    );
    if !scene.is_dmm() || scene.mirror.drill.is_some() {
        return list
            .titled(format_args!("Symbols for {}", scene.seat.name), "This floor has no symbols.");
    }
    let mut list = list.titled(
        format_args!("Assigned to {}", scene.seat.name),
        "No symbols are assigned to this seat.",
    );
    let options = scene.seat.options;
    let automatic = match (options.auto_quotes, options.auto_auctions) {
        (true, true) => "all auto",
        (true, false) => "auto quotes",
        (false, true) => "auto auctions",
        (false, false) => "",
    };
    list.title = list.title.beside(" · ", Phrase::of(automatic, Ink::Muted));
    // Without quotes of its own a DMM fails Rule 104 in every row, and should see the remedy.
    if !options.auto_quotes {
        let offer = scene.key(Action::AutoQuote).then(" starts auto quotes", Ink::Muted);
        list.title = list.title.beside(" · ", offer);
    }
    list
}

fn cells(scene: Scene, symbol: &Symbol, imbalances: bool, price_width: usize) -> Vec<Cell> {
    let (seat, conditions) = (scene.seat.name, symbol.conditions());
    let flag = if scene.flagged.contains(&symbol.ticker()) { "!" } else { "" };
    let prior_close = conditions.and_then(|conditions| conditions.prior_close);
    let nbbo = conditions.map(|conditions| conditions.nbbo).unwrap_or_default();
    let totals = symbol.totals();
    let mut cells = vec![
        Cell::left("SYM", Phrase::of(symbol.ticker(), Ink::Strong).then(flag, Ink::Warning))
            .least(5),
        Cell::left("STATE", state(scene, symbol)).least(10),
        Cell::right("LAST", figures::price(symbol.last())).least(price_width + 1),
        Cell::right("CHG", figures::change(symbol.last(), prior_close)).least(7).spare(6),
        Cell::left(" NBBO", figures::touch(nbbo, price_width)).spare(3),
    ];
    if scene.seat.role.trades() {
        let pnl = symbol.position(seat).map_or(Some(Money::ZERO), Position::pnl);
        cells.push(Cell::right("POSITION", figures::position(symbol.shares(seat))).spare(1));
        cells.push(Cell::right("P&L", figures::pnl(pnl)).least(10).spare(4));
    }
    if imbalances {
        let excess = conditions.and_then(|conditions| conditions.imbalance?.excess);
        // It is the DMM who must meet an imbalance, so there it outlasts the quote and the P&L.
        let rank = if scene.is_dmm() { 2 } else { 5 };
        cells.push(Cell::right("IMBALANCE", figures::excess(excess)).least(11).spare(rank));
    }
    if scene.is_dmm() {
        cells.push(Cell::right("AT NBBO", at_nbbo(symbol.stats(seat))).spare(7));
        cells.push(Cell::left("CCO B/S", ccos(scene, symbol)).least(9).spare(8));
    } else {
        cells.push(Cell::right("VOLUME", figures::shares(totals.volume)).least(9).spare(7));
        cells.push(Cell::right("VWAP", figures::average(totals.vwap)).spare(8));
    }
    cells.push(Cell::left("TREND", sparkline(symbol)).least(SPARK).spare(9));
    cells
}

pub fn state(scene: Scene, symbol: &Symbol) -> Phrase {
    let Some(conditions) = symbol.conditions() else { return dash() };
    let status = match (symbol.waiting_since(), conditions.status) {
        (Some(since), status) => {
            let word = if status.is_halted() { status.to_string() } else { "waits".into() };
            let waited = scene.now().map(|now| format!(" {}", figures::span(now - since)));
            badge(format_args!("{word}{}", waited.unwrap_or_default()), Ink::Waiting)
        }
        (_, status) if status.is_halted() => badge(status, Ink::Halted),
        _ if conditions.limit_state.is_some() => Phrase::of("at band", Ink::Warning),
        (_, Status::Open) => Phrase::plain("open"),
        (_, status) => Phrase::of(status, Ink::Muted),
    };
    let utp = if conditions.utp { "UTP" } else { "" };
    let short = conditions.short_sale_period.then(|| badge("SSR", Ink::ShortSale));
    status.beside(" ", Phrase::of(utp, Ink::Faint)).beside(" ", short.unwrap_or_default())
}

/// Time at the NBBO, marked by whether it meets Rule 104.
pub(super) fn at_nbbo(stats: Option<&DayStats>) -> Phrase {
    match stats.and_then(|stats| stats.at_nbbo.zip(stats.obligation)) {
        Some((share, needed)) if share >= needed => Phrase::plain(share).then(" ✓", Ink::Good),
        Some((share, _)) => Phrase::of(format_args!("{share} !"), Ink::Warning),
        None => dash(),
    }
}

/// How many CCOs buy and sell, and how many of them are ineligible.
fn ccos(scene: Scene, symbol: &Symbol) -> Phrase {
    let ccos = || {
        let orders = symbol.orders_of(scene.seat.name);
        orders.filter(|order| order.terms.order_type() == OrderType::Cco)
    };
    let [buys, sells] = Side::BOTH.map(|side| ccos().filter(|o| o.terms.side() == side).count());
    let counts = Phrase::of(format_args!("{buys}/{sells}"), Ink::Cco);
    match ccos().filter(|order| order.ineligible.is_some()).count() {
        _ if buys + sells == 0 => dash(),
        0 => counts,
        off => counts.then(format_args!(" {off} off"), Ink::Ineligible),
    }
}

const SPARK: usize = 12;

/// The day's price in at most `SPARK` bars.
fn sparkline(symbol: &Symbol) -> Phrase {
    const BARS: [char; 7] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇'];
    let young = symbol.chart.len() < SPARK && symbol.chart.len() < symbol.trail.len();
    let count = if young { symbol.trail.len() } else { symbol.chart.len() };
    let (point, bars) =
        (|n| if young { symbol.trail[n] } else { symbol.chart[n] }, count.min(SPARK));
    let prices = || (1..=bars).map(|bar| point(bar * count / bars - 1).price.micros());
    let (low, high) = (prices().min().unwrap_or(0), prices().max().unwrap_or(0));
    let bar = |price: i64| BARS[((price - low) * 6).checked_div(high - low).unwrap_or(3) as usize];
    Phrase::of(prices().map(bar).collect::<String>(), Ink::Chart)
}
