//! How an order ticket reads: each field with its fault or a hint, then the order read back.

use std::fmt::Display;

use strum::VariantArray;

use super::order::{OrderTicket, TicketField, TicketPurpose};
use super::{Form, describe, number_input};
use crate::desk::prelude::*;
use crate::market::{Direction, Price, Qty, Side, Stp, Words};

const LABEL: usize = 11;

impl OrderTicket {
    pub(super) fn laid_out(&self, ctx: SeatContext, width: usize) -> Form {
        let mut form = Form::new(self.title(ctx), ctx, self.symbol, width);
        if let TicketPurpose::Child(id) = self.purpose
            && let Some(parent) = ctx.mirror.customers.get(&id)
        {
            let (left, limit) = (parent.unworked().grouped(), parent.limit);
            let text = format!("{} has {left} left to work, limit {limit}", parent.customer);
            form.say(Phrase::new(text, StyleId::Accent));
        }
        form.gap();

        let (fields, request) = (self.fields(), self.request(ctx));
        let fault = request.as_ref().err();
        for (n, &field) in fields.iter().enumerate() {
            let focused = field == self.focus;
            let label = match focused {
                true => Phrase::new(format_args!("▸ {}", label(field)), StyleId::Accent),
                false => Phrase::muted(format_args!("  {}", label(field))),
            };
            let lead = label.align_left(LABEL).join(self.value(field, focused));
            let start = lead.width().max(LABEL + number_input::WIDTH) + 2;
            let note = match fault {
                Some((at, fault)) if *at == field => fault.clone(),
                _ => Some(Phrase::muted(self.hint(ctx, field)))
                    .filter(|hint| start + hint.width() <= width || field == TicketField::Type)
                    .unwrap_or_default(),
            };
            form.add(hanging_indent(lead, start, note, width), Some(n), false);
        }

        form.rule();
        match request {
            Ok(request) => describe(ctx, &request).for_each(|sentence| form.say(sentence)),
            Err((field, fault)) if !fields.contains(&field) => form.say(fault),
            Err(_) => form.say(Phrase::muted("It cannot be sent until the fault is mended.")),
        }
        form
    }

    fn title(&self, ctx: SeatContext) -> Phrase {
        let side =
            figures::badge(self.side.to_string().to_uppercase(), StyleId::badge(self.side.side()));
        let title = match self.purpose {
            TicketPurpose::Cross => Phrase::plain(format_args!("Floor cross in {}", self.symbol)),
            TicketPurpose::Replace { id, .. } => {
                side.and(format_args!(" {} replace order {id}", self.symbol))
            }
            _ => side.and(format_args!(" {} {}", self.symbol, self.kind)),
        };
        title.clause(Phrase::muted(ctx.seat.name))
    }

    fn value(&self, field: TicketField, focused: bool) -> Phrase {
        let stp_name = |stp: Option<Stp>| stp.map_or("none".into(), |stp| stp.to_string());
        match field {
            TicketField::Side => choice(Direction::VARIANTS, &self.side, focused),
            TicketField::Qty => self.qty.phrase(focused, ""),
            TicketField::Price => self.price.phrase(focused, ""),
            TicketField::Show => self.show.phrase(focused, "all"),
            TicketField::Mts => self.mts.phrase(focused, "none"),
            TicketField::Type => {
                Phrase::new(format_args!("‹ {} ›", self.kind), chosen_style(focused))
            }
            TicketField::Flag(word) => {
                let answers = ["no", "yes"];
                choice(&answers, &answers[usize::from(self.words.contains(word))], focused)
            }
            TicketField::Stp => {
                let names: Vec<String> = self.stps().into_iter().map(stp_name).collect();
                choice(&names, &stp_name(Stp::among(self.words)), focused)
            }
        }
    }

    fn hint(&self, ctx: SeatContext, field: TicketField) -> String {
        let (qty, price) = (self.qty.value::<Qty>(), self.price.value::<Price>());
        match field {
            TicketField::Qty => {
                return qty.zip(price).map(|(q, p)| (p * q).dollars()).unwrap_or_default();
            }
            TicketField::Price if self.kind.properties().unpriced => "or m for the market",
            TicketField::Price => price.map_or("", |price| self.against_quote(ctx, price)),
            TicketField::Side if self.side == Direction::Short && !self.marked_by_hand => {
                "more than is held"
            }
            TicketField::Side => "",
            TicketField::Type => self.kind.properties().purpose,
            TicketField::Show if self.show.text().is_empty() => "all of it is displayed",
            TicketField::Show => "the rest is held in reserve",
            TicketField::Mts if self.mts.text().is_empty() => "it trades any size",
            TicketField::Mts => "the fewest shares it will trade",
            TicketField::Flag(word) => flag_texts(word)[1 + usize::from(self.words.contains(word))],
            TicketField::Stp => match Stp::among(self.words) {
                None => "",
                Some(Stp::CancelNewest) => "cancels the newest",
                Some(Stp::CancelOldest) => "cancels the oldest",
                Some(Stp::Decrement) => "takes from both",
                Some(Stp::CancelBoth) => "cancels both",
            },
        }
        .into()
    }

    fn against_quote(&self, ctx: SeatContext, price: Price) -> &'static str {
        let nbbo = ctx.mirror.symbol(self.symbol).map(SymbolState::nbbo).unwrap_or_default();
        match (nbbo[Side::Buy], nbbo[Side::Sell]) {
            (Some(bid), _) if price < bid => "below the bid",
            (Some(bid), _) if price == bid => "at the bid",
            (_, Some(offer)) if price > offer => "above the offer",
            (_, Some(offer)) if price == offer => "at the offer",
            (Some(_), Some(_)) => "inside the spread",
            _ => "",
        }
    }
}

fn label(field: TicketField) -> &'static str {
    match field {
        TicketField::Side => "Side",
        TicketField::Qty => "Size",
        TicketField::Price => "Price",
        TicketField::Type => "Type",
        TicketField::Show => "Show",
        TicketField::Mts => "Minimum",
        TicketField::Flag(word) => flag_texts(word)[0],
        TicketField::Stp => "STP",
    }
}

/// A flag's label, what it means when off, and what it means when on.
fn flag_texts(word: Words) -> [&'static str; 3] {
    match word {
        Words::PARTIAL => {
            ["Partial", "only orders no larger than itself", "may fill part of a larger order"]
        }
        Words::NR => ["No route", "may go to another market", "never goes to another market"],
        Words::YIELD => ["Yield", "takes its turns on the wheel", "lets all others go first"],
        Words::EACH => {
            ["Each", "a minimum is of the whole sweep", "a minimum is of each order met"]
        }
        Words::ISO => ["ISO", "respects away quotes", "ignores away quotes on arrival"],
        _ => ["IOC", "rests for the day", "trades now or is cancelled"],
    }
}

fn chosen_style(focused: bool) -> StyleId {
    if focused { StyleId::FieldFocus } else { StyleId::Strong }
}

/// Every option, with the chosen one in brackets.
fn choice<T: Display + PartialEq>(options: &[T], chosen: &T, focused: bool) -> Phrase {
    options.iter().fold(Phrase::default(), |phrase, option| match option == chosen {
        true => phrase.then(format_args!("[{option}]"), chosen_style(focused)),
        false => phrase.then(format_args!(" {option} "), StyleId::Faint),
    })
}
