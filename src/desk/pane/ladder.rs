//! The price ladder: public depth, with the seat's own orders, CCOs and discretion beside it.

use ratatui::layout::Rect;

use super::Place;
use super::rungs::{CcoTotal, Rung, rung_of, rungs};
use crate::desk::Action;
use crate::desk::paint::figures::{self, badge, labelled};
use crate::desk::paint::{Canvas, ClickTarget, Phrase, line};
use crate::desk::state::{SeatContext, SymbolState};
use crate::desk::theme::StyleId;
use crate::market::{BySide, Conditions, Imbalance, Price, Qty, Role, Side, Status};

/// From this width each side has its own columns for the seat's orders. Under it they share the
/// left-hand ones, and a sign tells buys from sales.
pub const WIDE: u16 = 52;

#[derive(Clone, Copy, PartialEq, Eq)]
enum LadderColumn {
    /// CCOs, or for a broker the reach of its D Orders. With no side, both.
    CcoOrReach(Option<Side>),
    Mine(Option<Side>),
    /// Both of those together, as a last resort.
    AllOwn,
    Shown(Side),
    Price,
}

struct LadderView<'a> {
    ctx: SeatContext<'a>,
    symbol: &'a SymbolState,
    conditions: &'a Conditions,
    selected: Option<Price>,
    /// The widths before the decimal point and from it on, which align the prices in view.
    dollars: usize,
    places: usize,
}

pub fn draw(canvas: &mut Canvas, ctx: SeatContext, place: Place) {
    let inside = place.frame(canvas, title(ctx));
    let Some((symbol, conditions)) = ctx.symbol().and_then(|s| Some((s, s.conditions()?))) else {
        return;
    };
    let width = usize::from(inside.width.saturating_sub(2));
    let notes = notes(ctx, symbol, conditions).into_iter().flat_map(|note| note.wrapped(width));
    let notes: Vec<Phrase> = notes.take(usize::from(inside.height / 2)).collect();
    let table = Rect { height: inside.height - notes.len() as u16, ..inside };
    let foot = Rect::new(inside.x + 1, table.bottom(), width as u16, notes.len() as u16);
    canvas.put_lines(foot, notes);

    let rows = usize::from(table.height.saturating_sub(1));
    let rungs = rungs(ctx, symbol, rows);
    if rungs.is_empty() {
        canvas.put(table, Phrase::faint(" No prices yet."));
        return;
    }
    let in_view = &rungs[first_in_view(ctx, conditions, &rungs, rows)..];
    let in_view = &in_view[..rows.min(in_view.len())];
    let texts = || in_view.iter().map(|&(price, _)| figures::exact(price));
    let dollars = texts().filter_map(|text| text.find('.')).max().unwrap_or(1);
    let places = texts().filter_map(|text| Some(text.len() - text.find('.')?)).max().unwrap_or(3);
    let ladder =
        LadderView { ctx, symbol, conditions, selected: ctx.highlighted(), dollars, places };
    ladder.draw(canvas, table, in_view, place.focused);
}

fn title(ctx: SeatContext) -> Phrase {
    let Some(symbol) = ctx.symbol() else { return Phrase::plain("Ladder") };
    let title = Phrase::plain(symbol.ticker());
    let (side, size) = (ctx.post.side, ctx.size.grouped());
    match ctx.price().filter(|_| ctx.trades()) {
        Some(price) => title.join_with(
            " · ",
            Phrase::new(format_args!("{side} {size} at {price}"), StyleId::of_side(side)),
        ),
        None => title,
    }
}

/// Holds the ladder still for as long as the selection, and the quote that it follows, are in view.
fn first_in_view(
    ctx: SeatContext,
    conditions: &Conditions,
    rungs: &[(Price, Rung)],
    rows: usize,
) -> usize {
    let row = |price: Price| rungs.partition_point(|&(rung, _)| rung > price).min(rungs.len() - 1);
    // A drill's reader must see its few orders before all else.
    let orders = ctx.symbol().into_iter().flat_map(|symbol| &symbol.orders).rev();
    let orders = orders.filter_map(|order| rung_of(order, order.parts.first()?));
    let taught = ctx.mirror.drill.as_ref().map(|_| orders).into_iter().flatten();
    let market = taught.chain([conditions.nbbo.offer, conditions.nbbo.bid].into_iter().flatten());
    let wanted = ctx.highlighted().into_iter().chain(market.filter(|_| ctx.post.pinned.is_none()));
    let mut wanted = wanted.map(row);
    let first = wanted.next().unwrap_or(rows);
    // The span from the first takes in each of the others that still fits.
    let (mut high, mut low) = (first, first);
    for row in wanted {
        if low.max(row) - high.min(row) < rows {
            (high, low) = (high.min(row), low.max(row));
        }
    }
    let margin = (rows.saturating_sub(low - high + 1) / 2).min(2);
    let (earliest, latest) = ((low + margin + 1).saturating_sub(rows), high.saturating_sub(margin));
    let top = match ctx.post.centre.get().map(|centre| row(centre).saturating_sub(rows / 2)) {
        Some(top) if ctx.post.pinned.is_some() || (earliest..=latest).contains(&top) => top,
        _ => (high + low + 1).saturating_sub(rows).div_ceil(2),
    };
    let top = top.max(earliest).min(latest).min(rungs.len().saturating_sub(rows));
    ctx.post.centre.set(rungs.get(top + rows / 2).map(|&(price, _)| price));
    top
}

impl LadderView<'_> {
    fn draw(&self, canvas: &mut Canvas, area: Rect, rungs: &[(Price, Rung)], focused: bool) {
        let columns = self.fit(area, rungs);
        let deepest = rungs.iter().map(|(_, rung)| rung.shown.bid.max(rung.shown.offer)).max();
        let middle = columns.iter().find(|(column, _)| *column == LadderColumn::Price).map(|c| c.1);
        let middle = middle.unwrap_or(area);
        for &(column, place) in &columns {
            let head = Phrase::new(self.head(column), StyleId::Header);
            canvas.put(place, self.aligned(column, head, place.width.into()));
        }
        for (n, &(price, rung)) in (1..).zip(rungs) {
            let row = line(area, n);
            if rung.fold {
                let fold =
                    self.aligned(LadderColumn::Price, Phrase::faint("┊"), middle.width.into());
                canvas.put(line(middle, n), fold);
                continue;
            }
            if self.selected == Some(price) {
                canvas
                    .shade(row, if focused { StyleId::Selection } else { StyleId::SelectionIdle });
            }
            let split = middle.x + middle.width / 2;
            canvas.hit(Rect { width: split - row.x, ..row }, ClickTarget::Rung(price, Side::Buy));
            canvas.hit(
                Rect { x: split, width: row.right() - split, ..row },
                ClickTarget::Rung(price, Side::Sell),
            );
            for &(column, place) in &columns {
                let place = line(place, n);
                if let LadderColumn::Shown(side) = column
                    && self.selected != Some(price)
                {
                    canvas.shade(bar(place, side, rung.shown[side], deepest), StyleId::depth(side));
                }
                canvas.put(
                    place,
                    self.aligned(column, self.cell(column, price, &rung), place.width.into()),
                );
            }
        }
    }

    /// The columns that fit whole, with the spare room given to the depth bars.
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

    fn aligned(&self, column: LadderColumn, text: Phrase, width: usize) -> Phrase {
        match column {
            LadderColumn::Shown(Side::Sell) => text,
            LadderColumn::Price => {
                let centred = (width + text.width()).div_ceil(2);
                text.align_right(centred)
            }
            _ => text.align_right(width),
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
        let style = match () {
            _ if self.conditions.permitted_price() == Some(price) => Some(StyleId::ShortSale),
            _ if bands.is_some_and(|b| price < b.lower || price > b.upper) => Some(StyleId::Faint),
            _ if self.selected == Some(price) => Some(StyleId::Strong),
            _ if nbbo.bid.is_some_and(|bid| price < bid) => Some(StyleId::Muted),
            _ if nbbo.offer.is_some_and(|offer| price > offer) => Some(StyleId::Muted),
            _ => None,
        };
        let (text, selected) = (figures::exact(price), self.selected == Some(price));
        let indent = self.dollars.saturating_sub(text.find('.').unwrap_or(0));
        let best = BySide::from_fn(|side| nbbo[side] == Some(price));
        let permitted = self.conditions.permitted_price() == Some(price);
        let left =
            if permitted { ("S", StyleId::Warning) } else { (mark(best.bid, "▸"), StyleId::Bid) };
        Phrase::new(left.0, left.1)
            .then(mark(selected, "["), StyleId::Accent)
            .join(
                Phrase::default()
                    .pad(indent)
                    .then(text, style)
                    .align_left(self.dollars + self.places),
            )
            .then(mark(selected, "]"), StyleId::Accent)
            .then(mark(best.offer, "◂"), StyleId::Offer)
            .then(mark(last.map(Price::floor_tick) == Some(price), "●"), StyleId::Last)
    }

    /// `◆` where a D Order is pegged, `┃` through its discretionary range and `┊` on to its limit.
    fn reach(&self, side: Side, price: Price) -> Phrase {
        let orders = self.symbol.orders.iter().filter(|order| {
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
        marks
            .min()
            .map(|mark| Phrase::new(["◆", "┃", "┊"][mark], StyleId::Discretion))
            .unwrap_or_default()
    }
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

/// As much of `place` as `qty` is of the deepest size in view, growing away from the prices.
fn bar(place: Rect, side: Side, qty: Qty, deepest: Option<Qty>) -> Rect {
    let whole = deepest.map_or(1, Qty::get).max(1);
    let width = (u128::from(qty.get()) * u128::from(place.width)).div_ceil(whole.into()) as u16;
    let x = if side == Side::Buy { place.right() - width } else { place.x };
    Rect { x, width, ..place }
}

/// What is out of the ordinary in the symbol, for the foot of the ladder.
fn notes(ctx: SeatContext, symbol: &SymbolState, conditions: &Conditions) -> Vec<Phrase> {
    let mut notes = Vec::new();
    if symbol.waiting_since().is_some() {
        let what = match symbol.trader(ctx.seat).assigned && ctx.mirror.drill.is_none() {
            true if ctx.seat.options.auto_auctions => Phrase::plain("the auction is automatic"),
            true => ctx.key(Action::Auction).and(" runs the auction"),
            false => Phrase::plain("the DMM runs the auction"),
        };
        notes.push(badge(conditions.status, StyleId::Waiting).and(" ").join(what));
    } else if conditions.status != Status::Open {
        let style = if conditions.status.is_halted() { StyleId::Halted } else { StyleId::Field };
        let since = conditions.since.map(|since| format!(" since {}", since.whole_second()));
        notes.push(badge(conditions.status, style).then(since.unwrap_or_default(), StyleId::Muted));
    } else if let Some(bands) = conditions.bands.filter(|_| conditions.limit_state.is_some()) {
        let text = format!("Limit state: bands {} to {}", bands.lower, bands.upper);
        notes.push(Phrase::warning(text));
    }
    if conditions.short_sale_period {
        let permitted = figures::price(conditions.permitted_price()).restyled(StyleId::Warning);
        notes.push(badge("SSR", StyleId::ShortSale).and(" Permitted Price ").join(permitted));
    }
    notes.extend(conditions.imbalance.into_iter().flat_map(imbalance));
    notes
}

/// What matters most is on the first line, in case there is room for no more.
fn imbalance(imbalance: Imbalance) -> [Phrase; 2] {
    let excess = match imbalance.excess {
        None => Phrase::muted("No imbalance"),
        excess => labelled("Imbalance", figures::excess(excess)),
    };
    let clears = imbalance.clearing.map(|price| labelled("clears", figures::price(Some(price))));
    [
        excess.join_with(" ", clears.unwrap_or_default()),
        labelled("Paired", figures::shares(imbalance.paired))
            .join_with(" ", labelled("at", figures::price(imbalance.reference))),
    ]
}
