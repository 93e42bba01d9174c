//! Draws the ladder's rows: public depth, with the seat's orders, CCOs and discretion beside it.

use super::rungs::{CcoTotal, Rung};
use crate::desk::prelude::*;
use crate::market::{BySide, Conditions, Price, Qty, Role, Side};
use crate::protocol::Order;

/// From this width each side has its own columns for the seat's orders. Under it they share the
/// left-hand ones, and a sign tells buys from sales.
pub const WIDE: u16 = 52;

#[derive(Clone, Copy, PartialEq, Eq)]
enum LadderColumn {
    /// CCOs or, for a broker, how far its D Orders reach. `None` is both sides.
    CcoOrReach(Option<Side>),
    Mine(Option<Side>),
    /// The two above in one column, for the narrowest ladder.
    AllOwn,
    Shown(Side),
    Price,
}

struct LadderView<'a> {
    ctx: SeatContext<'a>,
    orders: &'a [Order],
    conditions: &'a Conditions,
    selected: Option<Price>,
    /// The widest whole part and fraction (with its point) in view, for aligning the prices.
    dollars: usize,
    places: usize,
}

pub fn draw(
    canvas: &mut Canvas,
    ctx: SeatContext,
    area: Rect,
    rungs: &[(Price, Rung)],
    focused: bool,
) {
    let Some((symbol, conditions)) = ctx.symbol().zip(ctx.conditions()) else { return };
    let texts = || rungs.iter().map(|&(price, _)| figures::exact(price));
    let dollars = texts().filter_map(|text| text.find('.')).max().unwrap_or(1);
    let places = texts().filter_map(|text| Some(text.len() - text.find('.')?)).max().unwrap_or(3);
    LadderView {
        ctx,
        orders: &symbol.orders,
        conditions,
        selected: ctx.highlighted(),
        dollars,
        places,
    }
    .draw(canvas, area, rungs, focused);
}

impl LadderView<'_> {
    fn draw(&self, canvas: &mut Canvas, area: Rect, rungs: &[(Price, Rung)], focused: bool) {
        let columns = self.fit(area, rungs);
        let deepest = rungs.iter().map(|(_, rung)| rung.shown.bid.max(rung.shown.offer)).max();
        let middle = columns.iter().find(|(column, _)| *column == LadderColumn::Price).map(|c| c.1);
        let middle = middle.unwrap_or(area);
        for &(column, place) in &columns {
            put_aligned(canvas, place, column, Phrase::new(self.head(column), StyleId::Header));
        }
        for (n, &(price, rung)) in (1..).zip(rungs) {
            let row = line(area, n);
            if rung.fold {
                put_aligned(canvas, line(middle, n), LadderColumn::Price, Phrase::faint("┊"));
                continue;
            }
            if self.selected == Some(price) {
                canvas.shade(row, StyleId::selection(focused));
            }
            // The offer's half lies on top.
            let offer_half = after_columns(row, middle.x + middle.width / 2 - row.x);
            canvas.on_click(row, ClickTarget::Rung(price, Side::Buy));
            canvas.on_click(offer_half, ClickTarget::Rung(price, Side::Sell));
            for &(column, place) in &columns {
                let place = line(place, n);
                if let LadderColumn::Shown(side) = column
                    && self.selected != Some(price)
                {
                    canvas.shade(bar(place, side, rung.shown[side], deepest), StyleId::depth(side));
                }
                put_aligned(canvas, place, column, self.cell(column, price, &rung));
            }
        }
    }

    /// The fullest set of columns that fits. Spare width goes to the depth bars.
    fn fit(&self, area: Rect, rungs: &[(Price, Rung)]) -> Vec<(LadderColumn, Rect)> {
        use LadderColumn::*;
        let (buy, sell) = (Some(Side::Buy), Some(Side::Sell));
        let public = [Shown(Side::Buy), Price, Shown(Side::Sell)];
        let choices = [
            [&[CcoOrReach(buy), Mine(buy)], &public[..], &[Mine(sell), CcoOrReach(sell)]].concat(),
            [&[CcoOrReach(None), Mine(None)], &public[..]].concat(),
            [&[AllOwn], &public[..]].concat(),
            public.to_vec(),
            vec![Price],
        ];
        let width_of = |&column: &LadderColumn| {
            let cells = rungs.iter().map(|(price, rung)| self.cell(column, *price, rung).width());
            let min_width = match column {
                CcoOrReach(_) if self.ctx.seat.role == Role::Broker => 1,
                CcoOrReach(_) => 6,
                _ => 5,
            };
            cells.max().unwrap_or(0).max(self.head(column).len()).max(min_width) as u16
        };
        for mut columns in choices.into_iter().skip(usize::from(area.width + 2 < WIDE)) {
            columns.retain(|&column| !self.head(column).is_empty());
            let widths: Vec<u16> = columns.iter().map(width_of).collect();
            let needed = widths.iter().map(|width| width + 1).sum::<u16>();
            let Some(spare) = (area.width + 1).checked_sub(needed) else { continue };
            let mut x = area.x + u16::from(spare > 0);
            let place = |(column, width): (LadderColumn, u16)| {
                let width = width
                    + if matches!(column, Shown(_)) { spare.saturating_sub(2) / 2 } else { 0 };
                x += width + 1;
                (column, Rect { x: x - width - 1, width, ..area })
            };
            return columns.into_iter().zip(widths).map(place).collect();
        }
        Vec::new()
    }

    /// Empty for a column that this seat has no use for.
    fn head(&self, column: LadderColumn) -> &'static str {
        let (role, sees_all) = (self.ctx.seat.role, self.ctx.mirror.floor.sees_all);
        match column {
            LadderColumn::CcoOrReach(_) if role == Role::Broker => "D",
            LadderColumn::CcoOrReach(_) if role == Role::Dmm || sees_all => "CCO",
            LadderColumn::Mine(_) if sees_all => "DARK",
            LadderColumn::Mine(_) if role.trades() => "MINE",
            LadderColumn::CcoOrReach(_) | LadderColumn::Mine(_) => "",
            LadderColumn::AllOwn if sees_all || role.trades() => "OWN",
            LadderColumn::AllOwn => "",
            LadderColumn::Shown(side) => ["BID", "OFFER"][side as usize],
            LadderColumn::Price => "PRICE ",
        }
    }

    fn cell(&self, column: LadderColumn, price: Price, rung: &Rung) -> Phrase {
        let sides = |side: Option<Side>, one: &dyn Fn(Side, &str) -> Phrase| match side {
            Some(side) => one(side, ""),
            None => one(Side::Buy, "+").join_with(" ", one(Side::Sell, "-")),
        };
        match column {
            LadderColumn::Price => self.price(price),
            LadderColumn::AllOwn => {
                let [special, mine] = [LadderColumn::CcoOrReach(None), LadderColumn::Mine(None)];
                self.cell(special, price, rung).join_with(" ", self.cell(mine, price, rung))
            }
            LadderColumn::Shown(side) => size("", rung.shown[side], StyleId::of_side(side)),
            LadderColumn::Mine(side) => {
                sides(side, &|side, sign| size(sign, rung.mine[side], StyleId::Mine))
            }
            LadderColumn::CcoOrReach(side) if self.ctx.seat.role == Role::Broker => {
                sides(side, &|side, _| self.reach(side, price))
            }
            LadderColumn::CcoOrReach(side) => sides(side, &|side, sign| ccos(sign, rung.cco[side])),
        }
    }

    /// `▸` marks the national best bid, `◂` the offer, `●` the last sale, `S` the Permitted Price
    /// and brackets the selection.
    fn price(&self, price: Price) -> Phrase {
        let Conditions { nbbo, last, bands, .. } = *self.conditions;
        let mark = |on: bool, mark: &'static str| if on { mark } else { " " };
        let (text, selected) = (figures::exact(price), self.selected == Some(price));
        let permitted = self.conditions.permitted_price() == Some(price);
        let behind = |side: Side| nbbo[side].is_some_and(|best| side.betters(best, price));
        let style = match () {
            _ if permitted => Some(StyleId::ShortSale),
            _ if bands.is_some_and(|b| price < b.lower || price > b.upper) => Some(StyleId::Faint),
            _ if selected => Some(StyleId::Strong),
            _ => Side::BOTH.into_iter().any(behind).then_some(StyleId::Muted),
        };
        let indent = self.dollars.saturating_sub(text.find('.').unwrap_or(0));
        let figure = Phrase::default().pad(indent).then(text, style);
        let best = BySide::from_fn(|side| nbbo[side] == Some(price));
        let left =
            if permitted { ("S", StyleId::Warning) } else { (mark(best.bid, "▸"), StyleId::Bid) };
        Phrase::new(left.0, left.1)
            .then(mark(selected, "["), StyleId::Accent)
            .join(figure.align_left(self.dollars + self.places))
            .then(mark(selected, "]"), StyleId::Accent)
            .then(mark(best.offer, "◂"), StyleId::Offer)
            .then(mark(last.map(Price::floor_tick) == Some(price), "●"), StyleId::Last)
    }

    /// `◆` where a D Order is pegged, `┃` through its discretionary range and `┊` on to its limit.
    fn reach(&self, side: Side, price: Price) -> Phrase {
        let orders = self.orders.iter().filter(|order| {
            self.ctx.shows(order.seat)
                && order.terms.side() == side
                && order.terms.order_type().has_discretion()
        });
        let marks = orders.filter_map(|order| {
            let peg = order.parts.first()?.working?;
            let within = |to| side.betters(price, peg) && side.reaches(to, price);
            let range = order.discretion.filter(|range| side.betters(price, range.beyond));
            let marks =
                [price == peg, range.is_some_and(|r| within(r.to)), within(order.terms.price?)];
            marks.iter().position(|&holds| holds)
        });
        Phrase::new(marks.min().map_or("", |mark| ["◆", "┃", "┊"][mark]), StyleId::Discretion)
    }
}

fn put_aligned(canvas: &mut Canvas, place: Rect, column: LadderColumn, text: Phrase) {
    let right_edge = match column {
        LadderColumn::Shown(Side::Sell) => 0,
        LadderColumn::Price => (usize::from(place.width) + text.width()).div_ceil(2),
        _ => place.width.into(),
    };
    canvas.put(place, text.align_right(right_edge));
}

fn size(sign: &str, qty: Qty, style: StyleId) -> Phrase {
    match qty.is_zero() {
        true => Phrase::default(),
        false => Phrase::new(format_args!("{sign}{}", qty.grouped()), style),
    }
}

fn ccos(sign: &str, ccos: CcoTotal) -> Phrase {
    let (mark, style) =
        if ccos.ineligible { ("✗", StyleId::Ineligible) } else { ("", StyleId::Cco) };
    let partial = if ccos.partial { "P" } else { "" };
    Phrase::new(mark, style).join(size(sign, ccos.qty, style)).then(partial, StyleId::Partial)
}

/// A depth bar, in proportion to the largest size in view, growing away from the prices.
fn bar(place: Rect, side: Side, qty: Qty, deepest: Option<Qty>) -> Rect {
    let whole = deepest.map_or(1, Qty::get).max(1);
    let width = (u128::from(qty.get()) * u128::from(place.width)).div_ceil(whole.into()) as u16;
    let x = if side == Side::Buy { place.right() - width } else { place.x };
    Rect { x, width, ..place }
}
