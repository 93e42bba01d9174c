//! The price ladder: public depth, with the seat's own orders, CCOs and discretion beside it.

use ratatui::layout::Rect;

use super::Place;
use super::rungs::{Ccos, Rung, rung_of, rungs};
use crate::desk::Action;
use crate::desk::paint::figures::{self, badge, labelled};
use crate::desk::paint::{Canvas, Hit, Phrase, line};
use crate::desk::state::{Scene, Symbol};
use crate::desk::theme::Ink;
use crate::market::{BySide, Conditions, Imbalance, Price, Qty, Role, Side, Status};

/// From this width each side has its own columns for the seat's orders. Under it they share the
/// left-hand ones, and a sign tells buys from sales.
pub const WIDE: u16 = 52;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Column {
    /// CCOs, or for a broker the reach of its D Orders. With no side, both.
    Special(Option<Side>),
    Mine(Option<Side>),
    /// Both of those together, as a last resort.
    Own,
    Shown(Side),
    Price,
}

struct Ladder<'a> {
    scene: Scene<'a>,
    symbol: &'a Symbol,
    conditions: &'a Conditions,
    selected: Option<Price>,
    /// The widths before the decimal point and from it on, which align the prices in view.
    dollars: usize,
    places: usize,
}

pub fn draw(canvas: &mut Canvas, scene: Scene, place: Place) {
    let inside = place.frame(canvas, title(scene));
    let Some((symbol, conditions)) = scene.symbol().and_then(|s| Some((s, s.conditions()?))) else {
        return;
    };
    let width = usize::from(inside.width.saturating_sub(2));
    let notes = notes(scene, symbol, conditions).into_iter().flat_map(|note| note.wrapped(width));
    let notes: Vec<Phrase> = notes.take(usize::from(inside.height / 2)).collect();
    let table = Rect { height: inside.height - notes.len() as u16, ..inside };
    let foot = Rect::new(inside.x + 1, table.bottom(), width as u16, notes.len() as u16);
    canvas.put_lines(foot, notes);

    let rows = usize::from(table.height.saturating_sub(1));
    let rungs = rungs(scene, symbol, rows);
    if rungs.is_empty() {
        canvas.put(table, Phrase::of(" No prices yet.", Ink::Faint));
        return;
    }
    let in_view = &rungs[first_in_view(scene, conditions, &rungs, rows)..];
    let in_view = &in_view[..rows.min(in_view.len())];
    let texts = || in_view.iter().map(|&(price, _)| figures::exact(price));
    let dollars = texts().filter_map(|text| text.find('.')).max().unwrap_or(1);
    let places = texts().filter_map(|text| Some(text.len() - text.find('.')?)).max().unwrap_or(3);
    let ladder =
        Ladder { scene, symbol, conditions, selected: scene.highlighted(), dollars, places };
    ladder.draw(canvas, table, in_view, place.focused);
}

fn title(scene: Scene) -> Phrase {
    let Some(symbol) = scene.symbol() else { return Phrase::plain("Ladder") };
    let title = Phrase::plain(symbol.ticker());
    let (side, size) = (scene.post.side, scene.size.grouped());
    match scene.price().filter(|_| scene.trades()) {
        Some(price) => {
            title.beside(" · ", Phrase::of(format_args!("{side} {size} at {price}"), Ink::of(side)))
        }
        None => title,
    }
}

/// Holds the ladder still for as long as the selection, and the quote that it follows, are in view.
fn first_in_view(
    scene: Scene,
    conditions: &Conditions,
    rungs: &[(Price, Rung)],
    rows: usize,
) -> usize {
    let row = |price: Price| rungs.partition_point(|&(rung, _)| rung > price).min(rungs.len() - 1);
    // A drill's reader must see its few orders before all else.
    let orders = scene.symbol().into_iter().flat_map(|symbol| &symbol.orders).rev();
    let orders = orders.filter_map(|order| rung_of(order, order.parts.first()?));
    let taught = scene.mirror.drill.as_ref().map(|_| orders).into_iter().flatten();
    let market = taught.chain([conditions.nbbo.offer, conditions.nbbo.bid].into_iter().flatten());
    let wanted =
        scene.highlighted().into_iter().chain(market.filter(|_| scene.post.pinned.is_none()));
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
    let top = match scene.post.centre.get().map(|centre| row(centre).saturating_sub(rows / 2)) {
        Some(top) if scene.post.pinned.is_some() || (earliest..=latest).contains(&top) => top,
        _ => (high + low + 1).saturating_sub(rows).div_ceil(2),
    };
    let top = top.max(earliest).min(latest).min(rungs.len().saturating_sub(rows));
    scene.post.centre.set(rungs.get(top + rows / 2).map(|&(price, _)| price));
    top
}

impl Ladder<'_> {
    fn draw(&self, canvas: &mut Canvas, area: Rect, rungs: &[(Price, Rung)], focused: bool) {
        let columns = self.fit(area, rungs);
        let deepest = rungs.iter().map(|(_, rung)| rung.shown.bid.max(rung.shown.offer)).max();
        let middle = columns.iter().find(|(column, _)| *column == Column::Price).map(|c| c.1);
        let middle = middle.unwrap_or(area);
        for &(column, place) in &columns {
            let head = Phrase::of(self.head(column), Ink::Header);
            canvas.put(place, self.aligned(column, head, place.width.into()));
        }
        for (n, &(price, rung)) in (1..).zip(rungs) {
            let row = line(area, n);
            if rung.fold {
                let fold =
                    self.aligned(Column::Price, Phrase::of("┊", Ink::Faint), middle.width.into());
                canvas.put(line(middle, n), fold);
                continue;
            }
            if self.selected == Some(price) {
                canvas.shade(row, if focused { Ink::Selection } else { Ink::SelectionIdle });
            }
            let split = middle.x + middle.width / 2;
            canvas.hit(Rect { width: split - row.x, ..row }, Hit::Rung(price, Side::Buy));
            canvas.hit(
                Rect { x: split, width: row.right() - split, ..row },
                Hit::Rung(price, Side::Sell),
            );
            for &(column, place) in &columns {
                let place = line(place, n);
                if let Column::Shown(side) = column
                    && self.selected != Some(price)
                {
                    canvas.shade(bar(place, side, rung.shown[side], deepest), Ink::depth(side));
                }
                canvas.put(
                    place,
                    self.aligned(column, self.cell(column, price, &rung), place.width.into()),
                );
            }
        }
    }

    /// The columns that fit whole, with the spare room given to the depth bars.
    fn fit(&self, area: Rect, rungs: &[(Price, Rung)]) -> Vec<(Column, Rect)> {
        use Column::*;
        let (buy, sell) = (Some(Side::Buy), Some(Side::Sell));
        let public = [Shown(Side::Buy), Price, Shown(Side::Sell)];
        let choices = [
            [&[Special(buy), Mine(buy)], &public[..], &[Mine(sell), Special(sell)]].concat(),
            [&[Special(None), Mine(None)], &public[..]].concat(),
            [&[Own], &public[..]].concat(),
            public.to_vec(),
            vec![Price],
        ];
        let width_of = |&column: &Column| {
            let cells = rungs.iter().map(|(price, rung)| self.cell(column, *price, rung).width());
            let least = match column {
                Special(_) if self.scene.seat.role == Role::Broker => 1,
                Special(_) => 6,
                _ => 5,
            };
            cells.max().unwrap_or(0).max(self.head(column).len()).max(least) as u16
        };
        for mut columns in choices.into_iter().skip(usize::from(area.width + 2 < WIDE)) {
            columns.retain(|&column| !self.head(column).is_empty());
            let widths: Vec<u16> = columns.iter().map(width_of).collect();
            let needed = widths.iter().map(|width| width + 1).sum::<u16>();
            let Some(spare) = (area.width + 1).checked_sub(needed) else { continue };
            let mut x = area.x + u16::from(spare > 0);
            let place = |(column, width): (Column, u16)| {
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
    fn head(&self, column: Column) -> &'static str {
        let (role, sees_all) = (self.scene.seat.role, self.scene.mirror.floor.sees_all);
        match column {
            Column::Special(_) if role == Role::Broker => "D",
            Column::Special(_) if role == Role::Dmm || sees_all => "CCO",
            Column::Mine(_) if sees_all => "DARK",
            Column::Mine(_) if role.trades() => "MINE",
            Column::Special(_) | Column::Mine(_) => "",
            Column::Own if sees_all || role.trades() => "OWN",
            Column::Own => "",
            Column::Shown(side) => ["BID", "OFFER"][side as usize],
            Column::Price => "PRICE ",
        }
    }

    fn aligned(&self, column: Column, text: Phrase, width: usize) -> Phrase {
        match column {
            Column::Shown(Side::Sell) => text,
            Column::Price => {
                let centred = (width + text.width()).div_ceil(2);
                text.right_in(centred)
            }
            _ => text.right_in(width),
        }
    }

    fn cell(&self, column: Column, price: Price, rung: &Rung) -> Phrase {
        let sides = |side: Option<Side>, one: &dyn Fn(Side, &str) -> Phrase| match side {
            Some(side) => one(side, ""),
            None => one(Side::Buy, "+").beside(" ", one(Side::Sell, "-")),
        };
        match column {
            Column::Price => self.price(price),
            Column::Own => {
                let [special, mine] = [Column::Special(None), Column::Mine(None)];
                self.cell(special, price, rung).beside(" ", self.cell(mine, price, rung))
            }
            Column::Shown(side) => size("", rung.shown[side], Ink::of(side)),
            Column::Mine(side) => sides(side, &|side, sign| size(sign, rung.mine[side], Ink::Mine)),
            Column::Special(side) if self.scene.seat.role == Role::Broker => {
                sides(side, &|side, _| self.reach(side, price))
            }
            Column::Special(side) => sides(side, &|side, sign| ccos(sign, rung.cco[side])),
        }
    }

    /// `▸` marks the national best bid, `◂` the offer, `●` the last sale, `S` the Permitted Price
    /// and brackets the selection.
    fn price(&self, price: Price) -> Phrase {
        let Conditions { nbbo, last, bands, .. } = *self.conditions;
        let mark = |on: bool, mark: &'static str| if on { mark } else { " " };
        let ink = match () {
            _ if self.conditions.permitted_price() == Some(price) => Some(Ink::ShortSale),
            _ if bands.is_some_and(|b| price < b.lower || price > b.upper) => Some(Ink::Faint),
            _ if self.selected == Some(price) => Some(Ink::Strong),
            _ if nbbo.bid.is_some_and(|bid| price < bid) => Some(Ink::Muted),
            _ if nbbo.offer.is_some_and(|offer| price > offer) => Some(Ink::Muted),
            _ => None,
        };
        let (text, selected) = (figures::exact(price), self.selected == Some(price));
        let indent = self.dollars.saturating_sub(text.find('.').unwrap_or(0));
        let best = BySide::from_fn(|side| nbbo[side] == Some(price));
        let permitted = self.conditions.permitted_price() == Some(price);
        let left = if permitted { ("S", Ink::Warning) } else { (mark(best.bid, "▸"), Ink::Bid) };
        Phrase::of(left.0, left.1)
            .then(mark(selected, "["), Ink::Accent)
            .join(
                Phrase::default()
                    .spaced(indent)
                    .inked(text, ink)
                    .left_in(self.dollars + self.places),
            )
            .then(mark(selected, "]"), Ink::Accent)
            .then(mark(best.offer, "◂"), Ink::Offer)
            .then(mark(last.map(Price::floor_tick) == Some(price), "●"), Ink::Last)
    }

    /// `◆` where a D Order is pegged, `┃` through its discretionary range and `┊` on to its limit.
    fn reach(&self, side: Side, price: Price) -> Phrase {
        let orders = self.symbol.orders.iter().filter(|order| {
            self.scene.shows(order.seat)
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
            .map(|mark| Phrase::of(["◆", "┃", "┊"][mark], Ink::Discretion))
            .unwrap_or_default()
    }
}

fn size(sign: &str, qty: Qty, ink: Ink) -> Phrase {
    match qty.is_zero() {
        true => Phrase::default(),
        false => Phrase::of(format_args!("{sign}{}", qty.grouped()), ink),
    }
}

fn ccos(sign: &str, ccos: Ccos) -> Phrase {
    let (mark, ink) = if ccos.ineligible { ("✗", Ink::Ineligible) } else { ("", Ink::Cco) };
    let partial = if ccos.partial { "P" } else { "" };
    Phrase::of(mark, ink).join(size(sign, ccos.qty, ink)).then(partial, Ink::Partial)
}

/// As much of `place` as `qty` is of the deepest size in view, growing away from the prices.
fn bar(place: Rect, side: Side, qty: Qty, deepest: Option<Qty>) -> Rect {
    let whole = deepest.map_or(1, Qty::get).max(1);
    let width = (u128::from(qty.get()) * u128::from(place.width)).div_ceil(whole.into()) as u16;
    let x = if side == Side::Buy { place.right() - width } else { place.x };
    Rect { x, width, ..place }
}

/// What is out of the ordinary in the symbol, for the foot of the ladder.
fn notes(scene: Scene, symbol: &Symbol, conditions: &Conditions) -> Vec<Phrase> {
    let mut notes = Vec::new();
    if symbol.waiting_since().is_some() {
        let what = match symbol.trader(scene.seat).assigned && scene.mirror.drill.is_none() {
            true if scene.seat.options.auto_auctions => Phrase::plain("the auction is automatic"),
            true => scene.key(Action::Auction).and(" runs the auction"),
            false => Phrase::plain("the DMM runs the auction"),
        };
        notes.push(badge(conditions.status, Ink::Waiting).and(" ").join(what));
    } else if conditions.status != Status::Open {
        let ink = if conditions.status.is_halted() { Ink::Halted } else { Ink::Field };
        let since = conditions.since.map(|since| format!(" since {}", since.whole_second()));
        notes.push(badge(conditions.status, ink).then(since.unwrap_or_default(), Ink::Muted));
    } else if let Some(bands) = conditions.bands.filter(|_| conditions.limit_state.is_some()) {
        let text = format!("Limit state: bands {} to {}", bands.lower, bands.upper);
        notes.push(Phrase::of(text, Ink::Warning));
    }
    if conditions.short_sale_period {
        let permitted = figures::price(conditions.permitted_price()).all_in(Ink::Warning);
        notes.push(badge("SSR", Ink::ShortSale).and(" Permitted Price ").join(permitted));
    }
    notes.extend(conditions.imbalance.into_iter().flat_map(imbalance));
    notes
}

/// What matters most is on the first line, in case there is room for no more.
fn imbalance(imbalance: Imbalance) -> [Phrase; 2] {
    let excess = match imbalance.excess {
        None => Phrase::of("No imbalance", Ink::Muted),
        excess => labelled("Imbalance", figures::excess(excess)),
    };
    let clears = imbalance.clearing.map(|price| labelled("clears", figures::price(Some(price))));
    [
        excess.beside(" ", clears.unwrap_or_default()),
        labelled("Paired", figures::shares(imbalance.paired))
            .beside(" ", labelled("at", figures::price(imbalance.reference))),
    ]
}
