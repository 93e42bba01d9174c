//! How an order ticket reads: each field with its fault or a hint, then the order read back.

use std::fmt::Display;

use strum::VariantArray;

use super::order::{OrderTicket, Purpose, Slot};
use super::{Form, blank, forecast, read_back};
use crate::desk::paint::{Phrase, figures, hang};
use crate::desk::state::Scene;
use crate::desk::theme::Ink;
use crate::market::{Direction, Price, Qty, Side, Stp, Words};

const LABEL: usize = 11;

impl OrderTicket {
    pub(super) fn form(&self, scene: Scene, width: usize) -> Form {
        let mut form = Form::new(self.title(scene), scene, scene.mirror.symbol(self.symbol), width);
        if let Purpose::Child(id) = self.purpose
            && let Some(parent) = scene.mirror.customers.get(&id)
        {
            let (left, limit) = (parent.unworked().grouped(), parent.limit);
            let text = format!("{} has {left} left to work, limit {limit}", parent.customer);
            form.say(Phrase::of(text, Ink::Accent));
        }
        form.gap();

        let (slots, ask) = (self.slots(), self.ask(scene));
        let fault = ask.as_ref().err();
        for (n, &slot) in slots.iter().enumerate() {
            let focused = slot == self.focus;
            let label = match focused {
                true => Phrase::of(format_args!("▸ {}", label(slot)), Ink::Accent),
                false => Phrase::of(format_args!("  {}", label(slot)), Ink::Muted),
            };
            let lead = label.left_in(LABEL).join(self.value(slot, focused));
            let start = lead.width().max(LABEL + blank::WIDTH) + 2;
            let note = match fault {
                Some((at, fault)) if *at == slot => fault.clone(),
                _ => Some(Phrase::of(self.hint(scene, slot), Ink::Muted))
                    .filter(|hint| start + hint.width() <= width || slot == Slot::Type)
                    .unwrap_or_default(),
            };
            form.add(hang(lead, start, note, width), Some(n), false);
        }

        form.rule();
        match ask {
            Ok(ask) => {
                form.say(Phrase::of(read_back(scene.mirror, &ask) + ".", Ink::Strong));
                forecast(scene, &ask).into_iter().for_each(|note| form.say(note));
            }
            Err((slot, fault)) if !slots.contains(&slot) => form.say(fault),
            Err(_) => {
                form.say(Phrase::of("It cannot be sent until the fault is mended.", Ink::Muted))
            }
        }
        form
    }

    fn title(&self, scene: Scene) -> Phrase {
        let side =
            figures::badge(self.side.to_string().to_uppercase(), Ink::badge(self.side.side()));
        let title = match self.purpose {
            Purpose::Cross => Phrase::plain(format_args!("Floor cross in {}", self.symbol)),
            Purpose::Replace { id, .. } => {
                side.and(format_args!(" {} replace order {id}", self.symbol))
            }
            _ => side.and(format_args!(" {} {}", self.symbol, self.kind)),
        };
        title.beside(" · ", Phrase::of(scene.seat.name, Ink::Muted))
    }

    fn value(&self, slot: Slot, focused: bool) -> Phrase {
        let stp_name = |stp: Option<Stp>| stp.map_or("none".into(), |stp| stp.to_string());
        match slot {
            Slot::Side => choice(Direction::VARIANTS, &self.side, focused),
            Slot::Qty => self.qty.phrase(focused, ""),
            Slot::Price => self.price.phrase(focused, ""),
            Slot::Show => self.show.phrase(focused, "all"),
            Slot::Mts => self.mts.phrase(focused, "none"),
            Slot::Type => Phrase::of(format_args!("‹ {} ›", self.kind), chosen_ink(focused)),
            Slot::Flag(word) => choice(
                &["no", "yes"],
                if self.words.contains(word) { &"yes" } else { &"no" },
                focused,
            ),
            Slot::Stp => {
                let names: Vec<String> = self.stps().into_iter().map(stp_name).collect();
                choice(&names, &stp_name(Stp::among(self.words)), focused)
            }
        }
    }

    fn hint(&self, scene: Scene, slot: Slot) -> String {
        let (qty, price) = (self.qty.value::<Qty>(), self.price.value::<Price>());
        match slot {
            Slot::Qty => return qty.zip(price).map(|(q, p)| (p * q).dollars()).unwrap_or_default(),
            Slot::Price if self.kind.properties().unpriced => "or m for the market",
            Slot::Price => price.map_or("", |price| self.standing(scene, price)),
            Slot::Side if self.side == Direction::Short && !self.marked_by_hand => {
                "more than is held"
            }
            Slot::Side => "",
            Slot::Type => self.kind.properties().purpose,
            Slot::Show if self.show.text().is_empty() => "all of it is displayed",
            Slot::Show => "the rest is held in reserve",
            Slot::Mts if self.mts.text().is_empty() => "it trades any size",
            Slot::Mts => "the fewest shares it will trade",
            Slot::Flag(word) => meanings(word)[usize::from(self.words.contains(word))],
            Slot::Stp => match Stp::among(self.words) {
                None => "",
                Some(Stp::CancelNewest) => "cancels the newest",
                Some(Stp::CancelOldest) => "cancels the oldest",
                Some(Stp::Decrement) => "takes from both",
                Some(Stp::CancelBoth) => "cancels both",
            },
        }
        .into()
    }

    /// Where a price lies against the national quote.
    fn standing(&self, scene: Scene, price: Price) -> &'static str {
        let conditions = scene.mirror.symbol(self.symbol).and_then(|symbol| symbol.conditions());
        let nbbo = conditions.map(|conditions| conditions.nbbo).unwrap_or_default();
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

fn label(slot: Slot) -> &'static str {
    match slot {
        Slot::Side => "Side",
        Slot::Qty => "Size",
        Slot::Price => "Price",
        Slot::Type => "Type",
        Slot::Show => "Show",
        Slot::Mts => "Minimum",
        Slot::Flag(Words::PARTIAL) => "Partial",
        Slot::Flag(Words::NR) => "No route",
        Slot::Flag(Words::YIELD) => "Yield",
        Slot::Flag(Words::EACH) => "Each",
        Slot::Flag(Words::ISO) => "ISO",
        Slot::Flag(_) => "IOC",
        Slot::Stp => "STP",
    }
}

/// What a flag means when it is off, and when it is on.
fn meanings(word: Words) -> [&'static str; 2] {
    match word {
        Words::PARTIAL => ["only orders no larger than itself", "may fill part of a larger order"],
        Words::NR => ["may go to another market", "never goes to another market"],
        Words::YIELD => ["takes its turns on the wheel", "lets all others go first"],
        Words::EACH => ["a minimum is of the whole sweep", "a minimum is of each order met"],
        Words::ISO => ["respects away quotes", "ignores away quotes on arrival"],
        _ => ["rests for the day", "trades now or is cancelled"],
    }
}

fn chosen_ink(focused: bool) -> Ink {
    if focused { Ink::FieldFocus } else { Ink::Strong }
}

/// Every option, with the chosen one in brackets.
fn choice<T: Display + PartialEq>(options: &[T], chosen: &T, focused: bool) -> Phrase {
    options.iter().fold(Phrase::default(), |phrase, option| match option == chosen {
        true => phrase.then(format_args!("[{option}]"), chosen_ink(focused)),
        false => phrase.then(format_args!(" {option} "), Ink::Faint),
    })
}
