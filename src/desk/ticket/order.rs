//! The ticket for a new order, a replace or a cross: its fields, and how keys change them.

use std::str::FromStr;

use strum::VariantArray;

use super::number_input::NumberInput;
use super::{Form, Ticket, precheck, rejection};
use crate::desk::prelude::*;
use crate::market::entry::{self, Trader};
use crate::market::order_type::SecondSize;
use crate::market::{
    BadText, Direction, Field, OrderId, OrderType, Price, Qty, Side, Stp, Terms, Ticker, Words,
};
use crate::protocol::{CustomerOrder, Order, ParentId, RequestKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TicketPurpose {
    New,
    Child(ParentId),
    /// With the order as it was when the ticket opened.
    Replace {
        id: OrderId,
        open: Qty,
        filled: Qty,
        limit: Option<Price>,
    },
    Cross,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TicketField {
    Side,
    Qty,
    Price,
    Type,
    Show,
    Mts,
    Flag(Words),
    Stp,
}

type FieldFault = (TicketField, Phrase);

pub struct OrderTicket {
    pub(super) purpose: TicketPurpose,
    pub(super) symbol: Ticker,
    pub(super) side: Direction,
    /// The user has chosen long, short or exempt.
    pub(super) marked_by_hand: bool,
    pub(super) kind: OrderType,
    /// The flags and STP modifier, all of which `kind` may carry.
    pub(super) words: Words,
    pub(super) qty: NumberInput,
    pub(super) price: NumberInput,
    pub(super) show: NumberInput,
    pub(super) mts: NumberInput,
    pub(super) focus: TicketField,
    trader: Trader,
    utp: bool,
    lot: Qty,
}

impl OrderTicket {
    pub fn new(ctx: SeatContext, symbol: &SymbolState, side: Side, kind: OrderType) -> OrderTicket {
        // A CCO or a D Order must be a round lot or more, so start with a valid size.
        let qty =
            ctx.order_size.max(if kind == OrderType::Limit { Qty::ZERO } else { symbol.lot() });
        OrderTicket {
            purpose: TicketPurpose::New,
            symbol: symbol.ticker(),
            side: ctx.default_direction(symbol, side, qty),
            marked_by_hand: false,
            kind,
            words: Words::empty(),
            qty: NumberInput::of_shares(qty),
            price: NumberInput::with_value(ctx.price()),
            show: NumberInput::default(),
            mts: NumberInput::default(),
            focus: TicketField::Qty,
            trader: symbol.trader(ctx.seat),
            utp: symbol.info.utp,
            lot: symbol.lot(),
        }
    }

    /// At the selected price, but no worse than the customer's limit. A D Order gets that limit.
    pub fn child(
        ctx: SeatContext,
        symbol: &SymbolState,
        parent: &CustomerOrder,
        kind: OrderType,
    ) -> OrderTicket {
        let side = parent.side.side();
        let price =
            ctx.price().filter(|&price| side.reaches(parent.limit, price) && !kind.is_pegged());
        OrderTicket {
            purpose: TicketPurpose::Child(parent.id),
            side: parent.side,
            marked_by_hand: true,
            qty: NumberInput::of_shares(ctx.order_size.max(symbol.lot()).min(parent.unworked())),
            price: NumberInput::with_value(price.or(Some(parent.limit))),
            ..OrderTicket::new(ctx, symbol, side, kind)
        }
    }

    pub fn replace(ctx: SeatContext, symbol: &SymbolState, order: &Order) -> OrderTicket {
        let Order { id, open, filled, terms, .. } = *order;
        OrderTicket {
            purpose: TicketPurpose::Replace { id, open, filled, limit: terms.price },
            side: terms.side,
            marked_by_hand: true,
            qty: NumberInput::of_shares(open),
            price: NumberInput::with_value(terms.price),
            ..OrderTicket::new(ctx, symbol, terms.side(), terms.order_type())
        }
    }

    pub fn cross(ctx: SeatContext, symbol: &SymbolState) -> OrderTicket {
        OrderTicket {
            purpose: TicketPurpose::Cross,
            qty: NumberInput::of_shares(Qty::new(10_000)),
            ..OrderTicket::new(ctx, symbol, Side::Buy, OrderType::Limit)
        }
    }

    pub(super) fn fields(&self) -> Vec<TicketField> {
        let price = (self.kind != OrderType::Market).then_some(TicketField::Price);
        let mut fields: Vec<TicketField> = [TicketField::Qty].into_iter().chain(price).collect();
        if matches!(self.purpose, TicketPurpose::New | TicketPurpose::Child(_)) {
            let allowed = self.kind.properties();
            fields.splice(0..0, (self.purpose == TicketPurpose::New).then_some(TicketField::Side));
            fields.push(TicketField::Type);
            fields.extend((allowed.second_size == SecondSize::Shown).then_some(TicketField::Show));
            fields.extend((allowed.second_size == SecondSize::Minimum).then_some(TicketField::Mts));
            let flags = allowed.may_carry.iter().filter(|&word| self.may_carry(word));
            fields.extend(flags.map(TicketField::Flag));
            fields.push(TicketField::Stp);
        }
        fields
    }

    fn may_carry(&self, word: Words) -> bool {
        (self.kind.properties().may_carry | Words::ANY_STP).contains(word)
            && entry::may_carry(self.kind, word, self.trader).is_ok()
    }

    /// The types that this seat may use, with Limit, CCO and the D Orders first.
    fn kinds(&self) -> Vec<OrderType> {
        use OrderType::*;
        let mut kinds = OrderType::VARIANTS.to_vec();
        kinds.retain(|&kind| entry::may_enter(kind, self.trader, self.utp).is_ok());
        kinds.sort_by_key(|kind| !matches!(kind, Limit | Cco | D | DMid | ClosingD));
        kinds
    }

    pub(super) fn stps(&self) -> Vec<Option<Stp>> {
        let allowed = Stp::VARIANTS.iter().copied().filter(|stp| self.may_carry(stp.word()));
        std::iter::once(None).chain(allowed.map(Some)).collect()
    }

    pub(super) fn request(&self, ctx: SeatContext) -> Result<RequestKind, FieldFault> {
        let request = self.as_typed()?;
        precheck(ctx, &request).map_err(|cause| {
            let field = match cause.field() {
                Field::Side => TicketField::Side,
                Field::Qty => TicketField::Qty,
                Field::Price => TicketField::Price,
                Field::Type => TicketField::Type,
                Field::Show => TicketField::Show,
                Field::Mts => TicketField::Mts,
                Field::Stp => TicketField::Stp,
            };
            (field, rejection(cause))
        })?;
        match request {
            RequestKind::Replace { qty: None, total: None, price: None, .. } => {
                Err((TicketField::Type, Phrase::muted("Change the size or the price.")))
            }
            _ => Ok(request),
        }
    }

    /// What the fields say, whether or not the rules allow it.
    fn as_typed(&self) -> Result<RequestKind, FieldFault> {
        let (symbol, fields) = (self.symbol, self.fields());
        let qty = needed(TicketField::Qty, &self.qty, "size")?;
        let limit = || needed(TicketField::Price, &self.price, "price");
        let price = if self.is_unpriced() { None } else { Some(limit()?) };
        let extra =
            |field, input| if fields.contains(&field) { read(field, input) } else { Ok(None) };
        let terms = Terms {
            side: self.side,
            qty,
            price,
            words: self.kind.words() | self.words,
            show: extra(TicketField::Show, &self.show)?,
            mts: extra(TicketField::Mts, &self.mts)?,
        };
        Ok(match self.purpose {
            TicketPurpose::New => RequestKind::Order { symbol, terms, parent: None },
            TicketPurpose::Child(parent) => {
                RequestKind::Order { symbol, terms, parent: Some(parent) }
            }
            TicketPurpose::Cross => RequestKind::Cross { symbol, qty, price: limit()? },
            // The size is sent as a total, so that shares filled meanwhile are not ordered again:
            // 800 typed over 1,000 leaves 200 open if 600 fill before Enter. Zero is sent as it is,
            // to be rejected.
            TicketPurpose::Replace { id, open, filled, limit } => RequestKind::Replace {
                id,
                qty: Some(qty).filter(|qty| qty.is_zero()),
                total: (qty != open && !qty.is_zero()).then_some(qty + filled),
                price: price.filter(|_| price != limit),
            },
        })
    }

    /// An empty price is never taken for a Market Order: the user says `m` or chooses that type.
    fn is_unpriced(&self) -> bool {
        match self.purpose {
            _ if self.kind == OrderType::Market => true,
            TicketPurpose::Replace { limit, .. } => limit.is_none() && self.price.text().is_empty(),
            _ => begins_market(self.price.text()) && self.kind.properties().unpriced,
        }
    }

    fn perform(&mut self, ctx: SeatContext, action: Action) {
        use Action::*;
        let (fields, up) = (self.fields(), matches!(action, Right | PriceUp | SizeUp | PageUp));
        match action {
            Next | Down => self.go_to(cycle(&fields, self.focus, true)),
            Previous | Up => self.go_to(cycle(&fields, self.focus, false)),
            Left | Right => self.step(ctx, self.focus, up),
            PriceUp | PriceDown => self.step(ctx, TicketField::Price, up),
            SizeUp | SizeDown => self.step(ctx, TicketField::Qty, up),
            PageUp | PageDown => (0..10).for_each(|_| self.step(ctx, TicketField::Price, up)),
            NextType => self.step(ctx, TicketField::Type, true),
            Partial => self.step(ctx, TicketField::Flag(Words::PARTIAL), true),
            Buy | Sell if fields.contains(&TicketField::Side) => {
                self.side = if action == Buy { Direction::Buy } else { Direction::Sell };
                self.marked_by_hand = false;
            }
            _ => {}
        }
    }

    fn go_to(&mut self, field: TicketField) {
        self.focus = field;
        if let Some(input) = self.input() {
            input.focus();
        }
    }

    fn step(&mut self, ctx: SeatContext, field: TicketField, up: bool) {
        match field {
            _ if !self.fields().contains(&field) => {}
            TicketField::Side => {
                self.side = cycle(Direction::VARIANTS, self.side, up);
                self.marked_by_hand = true;
            }
            TicketField::Qty => self.qty.step_size(up, self.lot, self.lot),
            TicketField::Price => self.price.step_price(up, ctx.price()),
            TicketField::Show => self.show.step_size(up, self.lot, Qty::ZERO),
            TicketField::Mts => self.mts.step_size(up, self.lot, Qty::ZERO),
            TicketField::Flag(word) => self.words.toggle(word),
            TicketField::Stp => {
                let stp = cycle(&self.stps(), Stp::among(self.words), up);
                self.words = (self.words - Words::ANY_STP) | stp.map_or(Words::empty(), Stp::word);
            }
            TicketField::Type => {
                self.kind = cycle(&self.kinds(), self.kind, up);
                self.words = self.words.iter().filter(|&word| self.may_carry(word)).collect();
                if !self.fields().contains(&self.focus) {
                    self.focus = TicketField::Type;
                }
            }
        }
    }

    fn input(&mut self) -> Option<&mut NumberInput> {
        match self.focus {
            TicketField::Qty => Some(&mut self.qty),
            TicketField::Price => Some(&mut self.price),
            TicketField::Show => Some(&mut self.show),
            TicketField::Mts => Some(&mut self.mts),
            _ => None,
        }
    }

    /// A click focuses a field. A second click on a choice changes it.
    fn click(&mut self, ctx: SeatContext, index: usize) {
        match self.fields().get(index) {
            Some(&field) if field != self.focus => self.go_to(field),
            Some(&field) if self.input().is_none() => self.step(ctx, field, true),
            _ => {}
        }
    }

    /// A sale is short or long by its size, until the user chooses.
    fn update_direction(&mut self, ctx: SeatContext) {
        if let (Some(symbol), Some(qty)) = (ctx.mirror.symbol(self.symbol), self.qty.value())
            && !self.marked_by_hand
        {
            self.side = ctx.default_direction(symbol, self.side.side(), qty);
        }
    }
}

impl Ticket for OrderTicket {
    fn valid_request(&self, ctx: SeatContext) -> Option<RequestKind> {
        self.request(ctx).ok()
    }

    fn form(&self, ctx: SeatContext, width: usize, _: usize) -> Form {
        self.laid_out(ctx, width)
    }

    fn edit(&mut self, desk: DeskContext, event: PopupEvent) -> Option<Intent> {
        let ctx = desk.ctx;
        match event {
            PopupEvent::Action(action) => match desk.state.settings.preset(action) {
                Some(qty) => self.qty = NumberInput::of_shares(qty),
                None => self.perform(ctx, action),
            },
            PopupEvent::Key(_) | PopupEvent::Paste(_) if let Some(input) = self.input() => {
                input.edit(event)
            }
            PopupEvent::Key(key) if key.char() == Some(' ') => self.step(ctx, self.focus, true),
            PopupEvent::Key(_) | PopupEvent::Paste(_) => {}
            PopupEvent::Click(ClickTarget::Field(index)) => {
                self.click(ctx, index);
                return None;
            }
            _ => return None,
        }
        self.update_direction(ctx);
        None
    }

    /// `t` changes the order's type, except as the last letter of `mkt` or `market` in the price.
    fn is_typing(&self, key: Keystroke) -> bool {
        let longer = self.price.typed().zip(key.char()).map(|(typed, c)| format!("{typed}{c}"));
        self.focus == TicketField::Price && longer.is_some_and(|text| begins_market(&text))
    }

    fn editing_hints(&self) -> Vec<Hint> {
        use Action::*;
        let mut hints =
            vec![Hint::pair(PriceUp, PriceDown, "price"), Hint::pair(SizeDown, SizeUp, "size")];
        for (field, action) in
            [(TicketField::Flag(Words::PARTIAL), Partial), (TicketField::Type, NextType)]
        {
            hints.extend(self.fields().contains(&field).then(|| Hint::new(action)));
        }
        hints.extend([Hint::named(Next, "field"), Hint::pair(Left, Right, "change")]);
        hints.push(Hint::pair(Size1, Size4, "presets"));
        hints
    }
}

fn begins_market(text: &str) -> bool {
    let text = text.to_ascii_lowercase();
    !text.is_empty() && ["mkt", "market"].iter().any(|word| word.starts_with(&text))
}

fn read<T: FromStr<Err = BadText>>(
    field: TicketField,
    input: &NumberInput,
) -> Result<Option<T>, FieldFault> {
    input.read().transpose().map_err(|bad| (field, refusal(bad)))
}

fn needed<T: FromStr<Err = BadText>>(
    field: TicketField,
    input: &NumberInput,
    what: &str,
) -> Result<T, FieldFault> {
    read(field, input)?.ok_or_else(|| (field, refusal(format!("a {what} is needed"))))
}
