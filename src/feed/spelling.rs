//! The several spellings of one symbol, and the one that the floor uses.
//!
//! A symbol is a root and a suffix. Ours is the suffix of NYSE's CMS convention, after a dot. The
//! others are from Nasdaq's table of ticker symbol conventions:
//!
//! | security | ours | CMS | CQS | Nasdaq |
//! |---|---|---|---|---|
//! | class B | `QQZ.B` | `QQZ B` | `QQZ/B` | `QQZ.B` |
//! | preferred A, when issued | `QQZ.PRAWI` | `QQZ PRAWI` | `QQZpAw` | `QQZ-A#` |
//! | warrants, class A | `QQZ.WSA` | `QQZ WSA` | `QQZ/WS/A` | `QQZ+A` |

use crate::market::Ticker;

/// Where a symbol was read, which settles the few spellings that mean two things.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Convention {
    /// `QQZ-B` is class B, `QQZ$` is preferred, `QQZ^` is rights, and `Kw` is KW.
    Unknown,
    /// `QQZ-B` is preferred B, and `QQZ$` is when distributed.
    Nasdaq,
    /// `Kw` is K, when issued.
    Cqs,
    /// Nasdaq's stock screener, where `QQZ^` is preferred.
    Screener,
}

/// Our spelling of a symbol from any source.
pub fn ticker(text: &str) -> Option<Ticker> {
    Convention::Unknown.ticker(text)
}

impl Convention {
    pub fn ticker(self, text: &str) -> Option<Ticker> {
        let text = text.trim();
        let has_marks = self.has_cqs_marks(text);
        let in_root = |c: char| c.is_ascii_alphanumeric() || c == '_';
        let ends_root = |c: char| !in_root(c) || has_marks && c.is_ascii_lowercase();
        let (root, written) = text.split_at(text.find(ends_root).unwrap_or(text.len()));
        let mut suffix = String::new();
        for (at, mark) in written.char_indices() {
            let after = &written[at + mark.len_utf8()..];
            match self.code(mark, at == 0, after, has_marks) {
                Some(code) => suffix.push_str(code),
                None if in_root(mark) => suffix.push(mark),
                None => return None,
            }
        }
        if suffix.is_empty() { root.parse().ok() } else { format!("{root}.{suffix}").parse().ok() }
    }

    /// Whether its small letters are CQS's `p`, `r` and `w`, and not just a way of typing a name.
    fn has_cqs_marks(self, text: &str) -> bool {
        let is_mark = |pair: &[u8]| {
            !pair[1].is_ascii_lowercase()
                || b"prw".contains(&pair[1]) && pair[0].is_ascii_alphabetic()
        };
        let capitals = text.bytes().filter(u8::is_ascii_uppercase).count();
        text.starts_with(|c: char| c.is_ascii_uppercase())
            && text.as_bytes().windows(2).all(is_mark)
            && (capitals > 1 || self == Convention::Cqs)
    }

    /// What a mark stands for in CMS. It may be the suffix's `first`, and has the rest `after` it.
    fn code(self, mark: char, first: bool, after: &str, cqs: bool) -> Option<&'static str> {
        let has_class = after.starts_with(|c: char| c.is_ascii_alphabetic());
        let only_class = has_class && after.chars().all(|c| c.is_ascii_alphabetic() || c == '-');
        Some(match mark {
            '-' if first && (self == Convention::Nasdaq || !only_class) => "PR",
            '$' if first && (self != Convention::Nasdaq || has_class) => "PR",
            '^' if has_class || self == Convention::Screener => "PR",
            ' ' | '.' | '/' | '-' => "",
            'p' if cqs => "PR",
            'r' if cqs => "RT",
            'w' if cqs => "WI",
            '$' => "WD",
            '^' => "RT",
            '+' => "WS",
            '=' => "U",
            '#' => "WI",
            '*' => "CL",
            '%' => "CV",
            '@' => "PP",
            '!' => "EC",
            '~' => "TEST",
            _ => return None,
        })
    }
}
