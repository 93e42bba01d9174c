//! A line of styled text, and how it is fitted to a width.

use std::fmt::Display;

use compact_str::{CompactString, ToCompactString};
use smallvec::SmallVec;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::desk::prelude::*;
use crate::input;

/// Control characters are replaced on the way in. An unstyled piece keeps the style under it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Phrase {
    pieces: SmallVec<[(CompactString, Option<StyleId>); 2]>,
    width: usize,
}

impl Phrase {
    pub fn plain(text: impl Display) -> Phrase {
        Phrase::new(text, None)
    }

    pub fn new(text: impl Display, style: impl Into<Option<StyleId>>) -> Phrase {
        Phrase::default().then(text, style)
    }

    pub fn muted(text: impl Display) -> Phrase {
        Phrase::new(text, StyleId::Muted)
    }

    pub fn faint(text: impl Display) -> Phrase {
        Phrase::new(text, StyleId::Faint)
    }

    pub fn strong(text: impl Display) -> Phrase {
        Phrase::new(text, StyleId::Strong)
    }

    pub fn warning(text: impl Display) -> Phrase {
        Phrase::new(text, StyleId::Warning)
    }

    /// Appends plain text.
    pub fn and(self, text: impl Display) -> Phrase {
        self.then(text, None)
    }

    /// Appends styled text.
    pub fn then(mut self, text: impl Display, style: impl Into<Option<StyleId>>) -> Phrase {
        let (text, style) = (text.to_compact_string(), style.into());
        if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
            self.push(text.len(), text, style);
        } else {
            let text = input::safe(&text);
            self.push(text.width(), text.into(), style);
        }
        self
    }

    fn push(&mut self, width: usize, text: CompactString, style: Option<StyleId>) {
        if !text.is_empty() {
            self.width += width;
            self.pieces.push((text, style));
        }
    }

    pub fn join(mut self, other: Phrase) -> Phrase {
        self.width += other.width;
        self.pieces.extend(other.pieces);
        self
    }

    /// Joins with `gap` between, unless either is empty.
    pub fn join_with(self, gap: &str, other: impl Into<Option<Phrase>>) -> Phrase {
        let other = other.into().unwrap_or_default();
        let gap = if self.is_empty() || other.is_empty() { "" } else { gap };
        self.then(gap, StyleId::Faint).join(other)
    }

    pub fn clause(self, other: impl Into<Option<Phrase>>) -> Phrase {
        self.join_with(" · ", other)
    }

    pub fn citing(self, rule: Option<impl Display>) -> Phrase {
        let ends_sentence = self.pieces.last().is_some_and(|(text, _)| text.ends_with('.'));
        let rule = rule.map(|rule| Phrase::new(rule, StyleId::Rule));
        if ends_sentence { self.join_with(" ", rule) } else { self.clause(rule) }
    }

    pub fn pad(mut self, spaces: usize) -> Phrase {
        self.push(spaces, std::iter::repeat_n(' ', spaces).collect(), None);
        self
    }

    pub fn align_left(self, width: usize) -> Phrase {
        let spaces = width.saturating_sub(self.width);
        self.pad(spaces)
    }

    pub fn align_right(self, width: usize) -> Phrase {
        Phrase::default().pad(width.saturating_sub(self.width)).join(self)
    }

    pub fn restyled(mut self, style: StyleId) -> Phrase {
        self.pieces.iter_mut().for_each(|piece| piece.1 = Some(style));
        self
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    pub fn pieces(&self) -> impl Iterator<Item = (&str, Option<StyleId>)> {
        self.pieces.iter().map(|(text, style)| (text.as_str(), *style))
    }

    /// Lines of at most `width`, broken between words. Only a word wider than that is split.
    pub fn wrapped(mut self, width: usize) -> Vec<Phrase> {
        let mut lines = Vec::new();
        while lines.is_empty() || !self.is_empty() {
            let (line, rest) = self.split_line(width);
            lines.push(line);
            self = rest;
        }
        lines
    }

    /// The first wrapped line, and the rest.
    pub fn split_line(self, width: usize) -> (Phrase, Phrase) {
        if self.width <= width {
            return (self, Phrase::default());
        }
        let (mut used, mut at, mut space) = (0, 0, None);
        for c in self.pieces().flat_map(|(text, _)| text.chars()) {
            used += c.width().unwrap_or(0);
            if c == ' ' && at > 0 {
                space = Some(at);
            }
            if used > width && at > 0 {
                break;
            }
            at += c.len_utf8();
        }
        let mut left = space.unwrap_or(at);
        let (mut line, mut rest) = (Phrase::default(), Phrase::default());
        for (text, style) in self.pieces() {
            let (before, after) = text.split_at(left.min(text.len()));
            left -= before.len();
            // Drop a ` · ` separator that falls at the break.
            let (before, after) = match rest.is_empty() && !after.is_empty() {
                true => {
                    (before.trim_end_matches(" ·"), after.trim_start().trim_start_matches("· "))
                }
                false => (before, after),
            };
            (line, rest) = (line.then(before, style), rest.then(after, style));
        }
        (line, rest)
    }

    /// As many whole words as fit, so that no number is ever shown in part.
    pub fn clipped(self, width: usize) -> Phrase {
        if self.width <= width {
            return self;
        }
        let text = self.to_string();
        let first_word = text.len() - text.trim_start().trim_start_matches(|c| c != ' ').len();
        let kept = match text[..first_word].width() < width {
            true => self.split_line(width - 1).0,
            false => Phrase::default(),
        };
        kept.then(if width > 0 { "…" } else { "" }, StyleId::Faint)
    }
}

impl Display for Phrase {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.pieces().try_for_each(|(text, _)| f.write_str(text))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clipping_never_leaves_part_of_a_number() {
        let whole = "  bought 5,000,000 at 700000.00";
        for width in 0..whole.len() {
            let clipped = Phrase::plain(whole).clipped(width);
            assert!(clipped.width() <= width);
            let text = clipped.to_string();
            let mut words = text.trim_end_matches('…').split_whitespace();
            assert!(words.all(|word| whole.split(' ').any(|w| w == word)), "{text}");
        }
    }

    #[test]
    fn wrapping_loses_nothing_and_keeps_styles() {
        let phrase = Phrase::new("sold 300", StyleId::Fill).and(" at 0.1234 日本語");
        for width in 2..30 {
            let lines = phrase.clone().wrapped(width);
            assert!(lines.iter().all(|line| line.width() <= width));
            let text: String = lines.iter().map(Phrase::to_string).collect();
            assert_eq!(text.replace(' ', ""), "sold300at0.1234日本語");
            assert_eq!(lines[0].pieces().next().unwrap().1, Some(StyleId::Fill));
        }
    }

    #[test]
    fn no_line_begins_or_ends_with_a_separator() {
        for width in 11..18 {
            let lines = Phrase::plain("last resort").citing(Some("7.37(b)")).wrapped(width);
            assert_eq!(
                Vec::from_iter(lines.iter().map(Phrase::to_string)),
                ["last resort", "7.37(b)"]
            );
        }
    }

    #[test]
    fn an_escape_sequence_is_made_safe() {
        assert!(!Phrase::plain("a\u{1b}[2J").to_string().contains('\u{1b}'));
    }
}
