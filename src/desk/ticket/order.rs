//! The ticket for a new order, a replace or a cross: its fields, and how keys change them.

use std::str::FromStr;

use strum::VariantArray;

use super::blank::Blank;
use super::judge::{fault, judge};
use crate::desk::Action;
use crate::desk::keymap::Key;
use crate::desk::paint::Phrase;
use crate::desk::paint::figures::refusal;
use crate::desk::state::{Scene, Symbol, turned};
use crate::desk::theme::Ink;
use crate::market::entry::{self, Trader};
use crate::market::order_type::SecondSize;
use crate::market::{
    BadText, Direction, Field, OrderId, OrderType, Price, Qty, Side, Stp, Terms, Ticker, Words,
};
use crate::protocol::{CustomerOrder, Order, ParentId, RequestKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    New,
    Child(ParentId),
    /// With the open and filled shares and the limit that the order had when the ticket opened.
    Replace {
        id: OrderId,
        open: Qty,
        filled: Qty,
        limit: Option<Price>,
    },
    Cross,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Slot {
    Side,
    Qty,
    Price,
    Type,
    Show,
    Mts,
    Flag(Words),
    Stp,
}

#[derive(Debug)]
pub struct OrderTicket {
    pub(super) purpose: Purpose,
    pub(super) symbol: Ticker,
    pub(super) side: Direction,
    /// A sale's marking follows its size until the user chooses one.
    pub(super) marked_by_hand: bool,
    pub(super) kind: OrderType,
    /// The flags and STP modifier, all of which `kind` may carry.
    pub(super) words: Words,
    pub(super) qty: Blank,
    pub(super) price: Blank,
    pub(super) show: Blank,
    pub(super) mts: Blank,
    pub(super) focus: Slot,
    trader: Trader,
    utp: bool,
    lot: Qty,
}

impl OrderTicket {
    pub fn new(scene: Scene, symbol: &Symbol, side: Side, kind: OrderType) -> OrderTicket {
        // A CCO or a D Order is a round lot or more, and should not open at fault.
        let qty = if kind == OrderType::Limit { scene.size } else { scene.size.max(symbol.lot()) };
        OrderTicket {
            purpose: Purpose::New,
            symbol: symbol.ticker(),
            side: scene.marking(symbol, side, qty),
            marked_by_hand: false,
            kind,
            words: Words::empty(),
            qty: Blank::of_shares(qty),
            price: Blank::holding(scene.price()),
            show: Blank::default(),
            mts: Blank::default(),
            focus: Slot::Qty,
            trader: symbol.trader(scene.seat),
            utp: symbol.info.utp,
            lot: symbol.lot(),
        }
    }

    /// At the selected price, held to the customer's limit. A D Order is given that whole limit.
    pub fn child(
        scene: Scene,
        symbol: &Symbol,
        parent: &CustomerOrder,
        kind: OrderType,
    ) -> OrderTicket {
        let side = parent.side.side();
        let price =
            scene.price().filter(|&price| side.reaches(parent.limit, price) && !kind.is_pegged());
        OrderTicket {
            purpose: Purpose::Child(parent.id),
            side: parent.side,
            marked_by_hand: true,
            qty: Blank::of_shares(scene.size.max(symbol.lot()).min(parent.unworked())),
            price: Blank::holding(price.or(Some(parent.limit))),
            ..OrderTicket::new(scene, symbol, side, kind)
        }
    }

    pub fn replace(scene: Scene, symbol: &Symbol, order: &Order) -> OrderTicket {
        OrderTicket {
            purpose: Purpose::Replace {
                id: order.id,
                open: order.open,
                filled: order.filled,
                limit: order.terms.price,
            },
            side: order.terms.side,
            marked_by_hand: true,
            qty: Blank::of_shares(order.open),
            price: Blank::holding(order.terms.price),
            ..OrderTicket::new(scene, symbol, order.terms.side(), order.terms.order_type())
        }
    }

    pub fn cross(scene: Scene, symbol: &Symbol) -> OrderTicket {
        OrderTicket {
            purpose: Purpose::Cross,
            qty: Blank::of_shares(Qty::new(10_000)),
            ..OrderTicket::new(scene, symbol, Side::Buy, OrderType::Limit)
        }
    }

    /// The fields that this seat has for this type, in order.
    pub(super) fn slots(&self) -> Vec<Slot> {
        let price = (self.kind != OrderType::Market).then_some(Slot::Price);
        let mut slots: Vec<Slot> = [Slot::Qty].into_iter().chain(price).collect();
        if matches!(self.purpose, Purpose::New | Purpose::Child(_)) {
            let allowed = self.kind.properties();
            slots.splice(0..0, (self.purpose == Purpose::New).then_some(Slot::Side));
            slots.push(Slot::Type);
            slots.extend((allowed.second_size == SecondSize::Shown).then_some(Slot::Show));
            slots.extend((allowed.second_size == SecondSize::Minimum).then_some(Slot::Mts));
            slots.extend(
                allowed.may_carry.iter().filter(|&word| self.may_carry(word)).map(Slot::Flag),
            );
            slots.push(Slot::Stp);
        }
        slots
    }

    fn may_carry(&self, word: Words) -> bool {
        (self.kind.properties().may_carry | Words::ANY_STP).contains(word)
            && entry::may_carry(self.kind, word, self.trader).is_ok()
    }

    /// The types that this seat may use, the floor's own first.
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

    /// The request, or the first fault and the field that it lies in.
    pub(super) fn ask(&self, scene: Scene) -> Result<RequestKind, (Slot, Phrase)> {
        let ask = self.written()?;
        judge(scene, &ask).map_err(|cause| {
            let slot = match cause.field() {
                Field::Side => Slot::Side,
                Field::Qty => Slot::Qty,
                Field::Price => Slot::Price,
                Field::Type => Slot::Type,
                Field::Show => Slot::Show,
                Field::Mts => Slot::Mts,
                Field::Stp => Slot::Stp,
            };
            (slot, fault(cause))
        })?;
        match ask {
            RequestKind::Replace { qty: None, total: None, price: None, .. } => {
                Err((Slot::Type, Phrase::of("Change the size or the price.", Ink::Muted)))
            }
            _ => Ok(ask),
        }
    }

    /// What the fields say, whether or not the rules allow it.
    fn written(&self) -> Result<RequestKind, (Slot, Phrase)> {
        let (symbol, slots) = (self.symbol, self.slots());
        let qty = needed(Slot::Qty, &self.qty, "a size is needed")?;
        let limit = || needed(Slot::Price, &self.price, "a price is needed");
        let price = if self.is_unpriced() { None } else { Some(limit()?) };
        let extra = |slot, blank| if slots.contains(&slot) { read(slot, blank) } else { Ok(None) };
        let terms = Terms {
            side: self.side,
            qty,
            price,
            words: self.kind.words() | self.words,
            show: extra(Slot::Show, &self.show)?,
            mts: extra(Slot::Mts, &self.mts)?,
        };
        Ok(match self.purpose {
            Purpose::New => RequestKind::Order { symbol, terms, parent: None },
            Purpose::Child(parent) => RequestKind::Order { symbol, terms, parent: Some(parent) },
            Purpose::Cross => RequestKind::Cross { symbol, qty, price: limit()? },
            // The size is sent as a total, so that a fill meanwhile is not ordered over again: 800
            // typed over 1,000 leaves 200 open if 600 fill before Enter. Zero is left to be rejected.
            Purpose::Replace { id, open, filled, limit } => RequestKind::Replace {
                id,
                qty: Some(qty).filter(|qty| qty.is_zero()),
                total: (qty != open && !qty.is_zero()).then_some(qty + filled),
                price: price.filter(|_| price != limit),
            },
        })
    }

    /// Whether `key` goes on with a word for the market that has been begun in the price.
    pub fn spells_market(&self, key: Key) -> bool {
        let longer = self.price.typed().zip(key.char()).map(|(typed, c)| format!("{typed}{c}"));
        self.focus == Slot::Price && longer.is_some_and(|text| begins_market(&text))
    }

    /// An empty price is never taken for a Market Order: the user says `m` or chooses that type.
    fn is_unpriced(&self) -> bool {
        match self.purpose {
            _ if self.kind == OrderType::Market => true,
            Purpose::Replace { limit, .. } => limit.is_none() && self.price.text().is_empty(),
            _ => begins_market(self.price.text()) && self.kind.properties().unpriced,
        }
    }

    pub fn set_size(&mut self, scene: Scene, qty: Qty) {
        self.qty = Blank::of_shares(qty);
        self.mark(scene);
    }

    pub(super) fn perform(&mut self, scene: Scene, action: Action) {
        let slots = self.slots();
        match action {
            Action::Next | Action::Down => self.go_to(turned(&slots, self.focus, true)),
            Action::Previous | Action::Up => self.go_to(turned(&slots, self.focus, false)),
            Action::Left | Action::Right => self.step(scene, self.focus, action == Action::Right),
            Action::PriceUp | Action::PriceDown => {
                self.step(scene, Slot::Price, action == Action::PriceUp);
            }
            Action::SizeUp | Action::SizeDown => {
                self.step(scene, Slot::Qty, action == Action::SizeUp)
            }
            Action::PageUp | Action::PageDown => {
                (0..10).for_each(|_| self.step(scene, Slot::Price, action == Action::PageUp));
            }
            Action::NextType => self.step(scene, Slot::Type, true),
            Action::Partial => self.step(scene, Slot::Flag(Words::PARTIAL), true),
            Action::Buy | Action::Sell if slots.contains(&Slot::Side) => {
                self.side = if action == Action::Buy { Direction::Buy } else { Direction::Sell };
                self.marked_by_hand = false;
            }
            _ => {}
        }
        self.mark(scene);
    }

    pub fn has_partial(&self) -> bool {
        self.slots().contains(&Slot::Flag(Words::PARTIAL))
    }

    pub fn has_type(&self) -> bool {
        self.slots().contains(&Slot::Type)
    }

    fn go_to(&mut self, slot: Slot) {
        self.focus = slot;
        if let Some(blank) = self.blank() {
            blank.enter();
        }
    }

    /// Gives a field its next or previous value.
    fn step(&mut self, scene: Scene, slot: Slot, up: bool) {
        match slot {
            _ if !self.slots().contains(&slot) => {}
            Slot::Side => {
                self.side = turned(Direction::VARIANTS, self.side, up);
                self.marked_by_hand = true;
            }
            Slot::Qty => self.qty.step_size(up, self.lot, self.lot),
            Slot::Price => self.price.step_price(up, scene.price()),
            Slot::Show => self.show.step_size(up, self.lot, Qty::ZERO),
            Slot::Mts => self.mts.step_size(up, self.lot, Qty::ZERO),
            Slot::Flag(word) => self.words.toggle(word),
            Slot::Stp => {
                let stp = turned(&self.stps(), Stp::among(self.words), up);
                self.words = (self.words - Words::ANY_STP) | stp.map_or(Words::empty(), Stp::word);
            }
            Slot::Type => {
                self.kind = turned(&self.kinds(), self.kind, up);
                self.words = self.words.iter().filter(|&word| self.may_carry(word)).collect();
                if !self.slots().contains(&self.focus) {
                    self.focus = Slot::Type;
                }
            }
        }
    }

    fn blank(&mut self) -> Option<&mut Blank> {
        match self.focus {
            Slot::Qty => Some(&mut self.qty),
            Slot::Price => Some(&mut self.price),
            Slot::Show => Some(&mut self.show),
            Slot::Mts => Some(&mut self.mts),
            _ => None,
        }
    }

    pub(super) fn type_key(&mut self, scene: Scene, key: Key) {
        match self.blank() {
            Some(blank) => blank.type_key(key),
            None if key.char() == Some(' ') => self.step(scene, self.focus, true),
            None => {}
        }
        self.mark(scene);
    }

    pub(super) fn paste(&mut self, scene: Scene, text: &str) {
        if let Some(blank) = self.blank() {
            blank.insert(text);
        }
        self.mark(scene);
    }

    /// A click goes to a field, and a second one changes a choice.
    pub(super) fn click(&mut self, scene: Scene, field: usize) {
        match self.slots().get(field) {
            Some(&slot) if slot != self.focus => self.go_to(slot),
            Some(&slot) if self.blank().is_none() => self.step(scene, slot, true),
            _ => {}
        }
    }

    fn mark(&mut self, scene: Scene) {
        if let (Some(symbol), Some(qty)) = (scene.mirror.symbol(self.symbol), self.qty.value())
            && !self.marked_by_hand
        {
            self.side = scene.marking(symbol, self.side.side(), qty);
        }
    }
}

fn begins_market(text: &str) -> bool {
    let text = text.to_ascii_lowercase();
    !text.is_empty() && ["mkt", "market"].iter().any(|word| word.starts_with(&text))
}

fn read<T: FromStr<Err = BadText>>(slot: Slot, blank: &Blank) -> Result<Option<T>, (Slot, Phrase)> {
    blank.read().transpose().map_err(|bad| (slot, refusal(bad)))
}

fn needed<T: FromStr<Err = BadText>>(
    slot: Slot,
    blank: &Blank,
    missing: &str,
) -> Result<T, (Slot, Phrase)> {
    read(slot, blank)?.ok_or_else(|| (slot, refusal(missing)))
}
