//! The DMM's auction ticket: what each candidate price would pair, and leave the DMM to take.

use std::time::{Duration, Instant};

use super::forecast::price_warning;
use super::number_input::NumberInput;
use super::{Form, Ticket, precheck, rejection};
use crate::desk::prelude::*;
use crate::market::{Auction, AuctionRow, AuctionTable, Excess, Price, Rule, Side, Ticker};
use crate::protocol::RequestKind;

/// An Enter this soon after a price appears was pressed before the user could read it.
const TIME_TO_READ: Duration = Duration::from_millis(1500);

pub struct AuctionTicket {
    symbol: Ticker,
    auction: Auction,
    /// Empty for an auction on a quote.
    price: NumberInput,
    /// The floor's figures for a price that its table does not have.
    extra: Option<AuctionRow>,
    /// When the market filled in an empty price.
    filled_at: Option<Instant>,
    /// The distant price that the user has already been warned about.
    confirmed_price: Option<Price>,
}

impl AuctionTicket {
    /// The clearing price is preselected, and stays so even if the clearing price then moves.
    pub fn new(symbol: &SymbolState) -> Option<AuctionTicket> {
        let table = symbol.auction.as_ref()?;
        Some(AuctionTicket {
            symbol: symbol.ticker(),
            auction: table.auction,
            price: NumberInput::with_value(table.clearing),
            extra: None,
            filled_at: None,
            confirmed_price: None,
        })
    }

    /// Preselects a clearing price that has come since the ticket opened without one.
    fn take_clearing(&mut self, ctx: SeatContext, now: Instant) {
        let clearing = self.table(ctx).and_then(|table| table.clearing);
        if self.price.is_untouched() && clearing.is_some() {
            (self.price, self.filled_at) = (NumberInput::with_value(clearing), Some(now));
        }
    }

    /// The auction collar is wide enough for a slip of the finger, so warn of a price that is far
    /// from both the reference and the clearing price.
    fn far_price_warning(&self, ctx: SeatContext) -> Option<Phrase> {
        let (table, price) = (self.table(ctx)?, self.price.value::<Price>()?);
        let marks = [("reference", table.reference), ("clearing price", table.clearing)];
        let warning = |(name, mark): (&str, Option<Price>)| {
            mark.map(|at| {
                Side::BOTH.into_iter().find_map(|side| price_warning(price, side, name, at))
            })
        };
        marks.into_iter().filter_map(warning).collect::<Option<Vec<Phrase>>>()?.pop()
    }

    /// The table's middle row while no price is chosen.
    fn centre(&self, ctx: SeatContext) -> Option<Price> {
        let table = self.table(ctx)?;
        table.clearing.or(table.reference.map(Price::ceil_tick))
    }

    fn table<'a>(&self, ctx: SeatContext<'a>) -> Option<&'a AuctionTable> {
        let table = ctx.mirror.symbol(self.symbol)?.auction.as_ref();
        table.filter(|table| table.auction == self.auction)
    }

    /// The chosen price, if the floor must be asked for its figures.
    fn unlisted(&self, ctx: SeatContext) -> Option<Price> {
        let (table, price) = (self.table(ctx)?, self.price.value::<Price>()?);
        (price.is_on_tick() && table.rows.iter().all(|row| row.price != price)).then_some(price)
    }

    /// Highest first.
    fn rows(&self, ctx: SeatContext) -> Vec<AuctionRow> {
        let mut rows = self.table(ctx).map(|table| table.rows.clone()).unwrap_or_default();
        rows.extend(self.extra.filter(|extra| self.unlisted(ctx) == Some(extra.price)));
        rows.sort_by_key(|row| std::cmp::Reverse(row.price));
        rows
    }

    fn row(&self, ctx: SeatContext) -> Option<AuctionRow> {
        self.rows(ctx).into_iter().find(|row| Some(row.price) == self.price.value())
    }

    /// The ticket can be opened early, but not sent until the auction is due.
    fn request(&self, ctx: SeatContext) -> Result<RequestKind, Phrase> {
        let request = self.as_typed(ctx)?;
        let due = ctx.mirror.symbol(self.symbol).and_then(SymbolState::waiting_since);
        due.map(|_| request).ok_or_else(|| Phrase::warning("The auction is not due yet."))
    }

    /// A price is valid only once the screen shows what the DMM would take at it.
    fn as_typed(&self, ctx: SeatContext) -> Result<RequestKind, Phrase> {
        let table = self.table(ctx).ok_or_else(|| refusal("this auction is over"))?;
        let (symbol, price) = (self.symbol, self.price.read().transpose().map_err(refusal)?);
        let request = match self.auction {
            Auction::Closing => RequestKind::Close { symbol, price },
            _ => RequestKind::Open { symbol, price },
        };
        precheck(ctx, &request).map_err(rejection)?;
        match price {
            None if table.clearing.is_some() => {
                Err(refusal("there are shares to pair: choose a price"))
            }
            Some(_) if self.row(ctx).is_none() => Err(Phrase::muted("Working it out…")),
            _ => Ok(request),
        }
    }

    fn perform(&mut self, ctx: SeatContext, action: Action) {
        let Some(table) = self.table(ctx) else { return };
        let (rows, price) = (self.rows(ctx), self.price.value::<Price>());
        let row_of = |price| rows.iter().position(|row| Some(row.price) == price);
        match action {
            _ if let Some(by) = Move::of(action) => {
                let to = row_of(price).map(|at| by.apply(at, rows.len() - 1));
                self.click(ctx, to.or(row_of(self.centre(ctx))).unwrap_or(0));
            }
            Action::PriceUp | Action::Right => self.price.step_price(true, table.reference),
            Action::PriceDown | Action::Left => self.price.step_price(false, table.reference),
            _ => {}
        }
    }

    fn click(&mut self, ctx: SeatContext, row: usize) {
        if let Some(row) = self.rows(ctx).get(row) {
            self.price = NumberInput::with_value(Some(row.price));
        }
    }
}

impl Ticket for AuctionTicket {
    fn edit(&mut self, desk: DeskContext, event: PopupEvent) -> Option<Intent> {
        match event {
            PopupEvent::Action(action) => self.perform(desk.ctx, action),
            PopupEvent::Key(_) | PopupEvent::Paste(_) => self.price.edit(event),
            PopupEvent::Click(ClickTarget::Field(row)) => self.click(desk.ctx, row),
            PopupEvent::AuctionChanged => self.take_clearing(desk.ctx, desk.state.now),
            PopupEvent::AuctionRow(symbol, row) if symbol == self.symbol => {
                self.extra = Some(row);
                return None;
            }
            _ => return None,
        }
        let price = self.unlisted(desk.ctx)?;
        Some(Intent::Query(RequestKind::AuctionRow { symbol: self.symbol, price }))
    }

    fn editing_hints(&self) -> Vec<Hint> {
        use Action::*;
        vec![Hint::pair(Up, Down, "row"), Hint::pair(PriceUp, PriceDown, "tick, or type a price")]
    }

    fn reason_to_pause(&mut self, desk: DeskContext) -> Option<&'static str> {
        let (price, filled_at) = (self.price.value(), self.filled_at.take());
        if self.far_price_warning(desk.ctx).is_some() && self.confirmed_price != price {
            self.confirmed_price = price;
            return Some("the price is far off");
        }
        let unread = filled_at.is_some_and(|at| desk.state.now < at + TIME_TO_READ);
        unread.then_some("a clearing price has just come")
    }

    fn valid_request(&self, ctx: SeatContext) -> Option<RequestKind> {
        self.request(ctx).ok()
    }

    /// Measures the form without any rows, and gives the table what is left.
    fn form(&self, ctx: SeatContext, width: usize, height: usize) -> Form {
        const MOST_ROWS: usize = 11;
        const LEAST_ROWS: usize = 3;
        let room =
            |legend| height.saturating_sub(self.laid_out(ctx, width, 0, legend).height() + 1);
        let legend =
            room(true) >= LEAST_ROWS && self.rows(ctx).iter().any(|row| row.excess.is_some());
        self.laid_out(ctx, width, room(legend).clamp(LEAST_ROWS, MOST_ROWS), legend)
    }
}

impl AuctionTicket {
    fn laid_out(&self, ctx: SeatContext, width: usize, room: usize, legend: bool) -> Form {
        let title = figures::badge(self.auction.to_string().to_uppercase(), StyleId::Waiting)
            .and(format_args!(" {} auction", self.symbol))
            .citing(Some(Rule::AUCTIONS));
        let mut form = Form::new(title, ctx, self.symbol, width);
        let published =
            ctx.mirror.symbol(self.symbol).and_then(|symbol| symbol.conditions()?.imbalance);
        match published.map(figures::imbalance) {
            Some([unpaired, paired]) => form.say(unpaired.join_with("  ", paired)),
            None => form.gap(),
        }

        let (rows, price) = (self.rows(ctx), self.price.value::<Price>());
        let around = price.or(self.centre(ctx));
        let at = rows.partition_point(|row| Some(row.price) > around);
        let top = at.saturating_sub(room / 2).min(rows.len().saturating_sub(room));
        let shown = || rows.iter().enumerate().skip(top).take(room);
        let table = Grid::new(shown().map(|(_, row)| self.cells(ctx, row)).collect(), width);
        form.add(Vec::from_iter(Some(table.head).filter(|head| !head.is_empty())), None, false);
        for ((n, row), lines) in shown().zip(table.rows) {
            form.add(lines, Some(n), Some(row.price) == price);
        }
        if legend {
            let text = match self.auction {
                Auction::Closing => "The imbalance counts closing orders; your share counts all.",
                _ => "You take only what Market and better-priced orders cannot get.",
            };
            form.say(Phrase::muted(text));
        }
        form.gap();

        let request = self.as_typed(ctx);
        let lead = Phrase::new("Price ", StyleId::Accent).join(self.price.phrase(true, ""));
        let warning = request.clone().err().or_else(|| self.far_price_warning(ctx));
        let note = warning.unwrap_or_else(|| self.against_clearing(ctx));
        form.add(hanging_indent(lead.clone(), lead.width() + 2, note, width), None, false);
        form.rule();
        if request.is_ok() {
            let held =
                ctx.mirror.symbol(self.symbol).map_or(0, |symbol| symbol.shares(ctx.seat.name));
            self.outcome(ctx, held).into_iter().for_each(|sentence| form.say(sentence));
            if let Err(early) = self.request(ctx) {
                form.say(early);
            }
        }
        form
    }

    fn cells(&self, ctx: SeatContext, row: &AuctionRow) -> Vec<GridCell> {
        let is = |price: Option<Price>, name| if price == Some(row.price) { name } else { "" };
        let (clearing, reference) =
            self.table(ctx).map_or((None, None), |table| (table.clearing, table.reference));
        let note = Phrase::new(is(clearing, "clearing"), StyleId::Good)
            .join_with(", ", Phrase::muted(is(reference, "reference")));
        vec![
            GridCell::left("", Phrase::new(is(self.price.value(), "▸"), StyleId::Accent))
                .min_width(1),
            GridCell::right("PRICE", Phrase::plain(row.price)),
            GridCell::right("PAIRED", figures::shares(row.paired)),
            GridCell::right("IMBALANCE", figures::excess(row.excess)).min_width(11),
            GridCell::right("YOU TAKE", figures::excess(row.principal)).min_width(11),
            GridCell::left("", note).drop_rank(1),
        ]
    }

    fn against_clearing(&self, ctx: SeatContext) -> Phrase {
        match self.table(ctx).and_then(|table| table.clearing) {
            None => Phrase::muted("nothing to pair"),
            clearing if clearing == self.price.value() => {
                Phrase::new("the clearing price", StyleId::Good)
            }
            Some(clearing) => Phrase::warning(format_args!("the clearing price is {clearing}")),
        }
    }

    /// The auction read back, and the position that it would leave.
    fn outcome(&self, ctx: SeatContext, held: i64) -> Vec<Phrase> {
        let verb = match self.auction {
            Auction::Opening => "Open",
            Auction::Reopening => "Reopen",
            Auction::Closing => "Close",
        };
        let Some(row) = self.row(ctx) else {
            return vec![Phrase::strong(format_args!("{verb} {} on a quote.", self.symbol))];
        };
        let principal = row.principal.map_or("you take nothing".into(), |Excess { side, qty }| {
            format!("you {side} {} as principal", qty.grouped())
        });
        let own = [(Side::Buy, row.dmm_buys), (Side::Sell, row.dmm_sells)]
            .map(|(side, qty)| Excess { side, qty });
        let mut sentence = format!("{verb} {} at {}: {principal}", self.symbol, row.price);
        for Excess { side, qty } in own.into_iter().filter(|own| !own.qty.is_zero()) {
            sentence += &format!(", your orders {side} {}", qty.grouped());
        }
        let signed = |taken: &Excess| taken.side.sign().saturating_mul(taken.qty.get() as i64);
        let after = own.iter().chain(&row.principal).map(signed).fold(held, i64::saturating_add);
        let position = match after == held {
            true => Phrase::plain("Your position stays "),
            false => {
                Phrase::plain("Your position goes from ").join(figures::position(held)).and(" to ")
            }
        };
        vec![Phrase::strong(sentence + "."), position.join(figures::position(after)).and(".")]
    }
}
