//! A ticket's field for a number. It keeps the text as typed, so a typo shows as an error.

use std::fmt::Display;
use std::str::FromStr;

use crossterm::event::KeyCode;

use crate::desk::prelude::*;
use crate::market::{Price, Qty};

const LONGEST: usize = 20;
pub const WIDTH: usize = 13;

#[derive(Default)]
pub struct NumberInput {
    text: String,
    replace_on_type: bool,
}

impl NumberInput {
    pub fn with_value(value: Option<impl Display>) -> NumberInput {
        NumberInput { text: optional("", value), replace_on_type: true }
    }

    pub fn of_shares(qty: Qty) -> NumberInput {
        NumberInput::with_value((!qty.is_zero()).then(|| qty.grouped()))
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The text, if the user is in the middle of typing it.
    pub fn typed(&self) -> Option<&str> {
        (!self.replace_on_type && !self.text.is_empty()).then_some(&self.text)
    }

    pub fn is_untouched(&self) -> bool {
        self.replace_on_type && self.text.is_empty()
    }

    /// None if it is empty.
    pub fn read<T: FromStr>(&self) -> Option<Result<T, T::Err>> {
        (!self.text.is_empty()).then(|| self.text.parse())
    }

    pub fn value<T: FromStr>(&self) -> Option<T> {
        self.read()?.ok()
    }

    pub fn focus(&mut self) {
        self.replace_on_type = true;
    }

    /// Takes a typed key or a paste.
    pub fn edit(&mut self, event: PopupEvent) {
        match event {
            PopupEvent::Paste(text) => self.insert(text),
            PopupEvent::Key(key) if let Some(c) = key.char() => {
                self.insert(c.encode_utf8(&mut [0; 4]))
            }
            PopupEvent::Key(key) if key.code() == KeyCode::Backspace => {
                self.replace_on_type = false;
                self.text.pop();
            }
            PopupEvent::Key(key) if key.code() == KeyCode::Delete => *self = NumberInput::default(),
            _ => {}
        }
    }

    fn insert(&mut self, text: &str) {
        let text = text.trim();
        if !text.is_empty() && std::mem::take(&mut self.replace_on_type) {
            self.text.clear();
        }
        self.text.push_str(text);
        if let Some((cut, _)) = self.text.char_indices().nth(LONGEST) {
            // The `…` stops the shortened text from parsing as another number.
            self.text.replace_range(cut.., "…");
        }
    }

    /// Moves one tick. An empty field takes `start`, and one with a typo is left alone.
    pub fn step_price(&mut self, up: bool, start: Option<Price>) {
        let stepped = match self.read::<Price>() {
            Some(Ok(price)) if up => Some(price.tick_up().min(Price::HIGHEST_LIMIT)),
            Some(Ok(price)) => price.tick_down(),
            Some(Err(_)) => None,
            None => start,
        };
        if stepped.is_some() {
            *self = NumberInput::with_value(stepped);
        }
    }

    /// Moves a size to the next whole number of lots, and no lower than `least`.
    pub fn step_size(&mut self, up: bool, lot: Qty, least: Qty) {
        let Ok(qty) = self.read::<Qty>().unwrap_or(Ok(Qty::ZERO)) else { return };
        let qty = qty.min(Qty::MAX_AUCTION_ORDER);
        let lots = if up { qty / lot + 1 } else { qty.saturating_sub(Qty::new(1)) / lot };
        if up || lot * lots >= least {
            *self = NumberInput::of_shares(lot * lots);
        }
    }

    /// `empty` is shown in an empty field that lacks the focus.
    pub fn phrase(&self, focused: bool, empty: &str) -> Phrase {
        let style = if focused { StyleId::FieldFocus } else { StyleId::Field };
        let text = if self.text.is_empty() && !focused { empty } else { &self.text };
        let caret = if focused && (!self.replace_on_type || text.is_empty()) { "▏" } else { "" };
        Phrase::plain(format_args!(" {text}{caret} ")).align_left(WIDTH).restyled(style)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_too_long_to_hold_is_no_number() {
        let mut input = NumberInput::default();
        input.insert("10.050000000000000000000001");
        assert!(input.read::<Price>().unwrap().is_err());
    }

    #[test]
    fn sizes_step_to_whole_lots() {
        let stepped = |text: &str, up| {
            let mut input = NumberInput::with_value(Some(text));
            input.step_size(up, Qty::LOT, Qty::LOT);
            input.text
        };
        assert_eq!([stepped("950", true), stepped("950", false)], ["1,000", "900"]);
        assert_eq!([stepped("100", false), stepped("1o0", true)], ["100", "1o0"]);
    }
}
