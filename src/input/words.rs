//! Makes users' words safe to show, and matches them to what they probably meant.

use std::borrow::Cow;

const MAX_QUOTED: usize = 40;

/// One line of text that cannot move the cursor, send an escape sequence or reorder its neighbours.
pub fn safe(text: &str) -> Cow<'_, str> {
    let is_unsafe = |c: char| {
        let reorders = matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}');
        c.is_control() || reorders || matches!(c, '\u{2066}'..='\u{2069}')
    };
    if !text.contains(is_unsafe) {
        return Cow::Borrowed(text);
    }
    let harmless = |c| match c {
        '\t' | '\n' | '\r' => ' ',
        _ if is_unsafe(c) => char::REPLACEMENT_CHARACTER,
        _ => c,
    };
    Cow::Owned(text.chars().map(harmless).collect())
}

/// A user's word in backquotes, safe, and shortened if it is long.
pub fn quoted(word: &str) -> String {
    match word.char_indices().nth(MAX_QUOTED) {
        Some((cut, _)) => format!("`{}...`", safe(&word[..cut])),
        None => format!("`{}`", safe(word)),
    }
}

/// The first option whose name is the [`same_name`] as `word`, or else the [`unknown`] message.
pub fn one_of<'a, T>(
    kind: &str,
    word: &str,
    options: impl IntoIterator<Item = (&'a str, T)>,
) -> Result<T, String> {
    let mut names = Vec::new();
    for (name, option) in options {
        if same_name(name, word) {
            return Ok(option);
        } else if !names.contains(&name) {
            names.push(name);
        }
    }
    Err(unknown(kind, word, names))
}

/// Ignores letter case and blanks at the ends, and takes `-` or a space for `_`.
pub fn same_name(name: &str, other: &str) -> bool {
    let plain = |c: char| if matches!(c, '-' | ' ') { '_' } else { c.to_ascii_lowercase() };
    name.trim().chars().map(plain).eq(other.trim().chars().map(plain))
}

/// The candidate most like `name`, letter case aside, unless none is like it at all.
pub fn nearest<S: AsRef<str>>(name: &str, candidates: impl IntoIterator<Item = S>) -> Option<S> {
    let name = name.chars().take(2 * MAX_QUOTED).collect::<String>().to_lowercase();
    let length = name.chars().count();
    let distance = |candidate: &S| {
        let candidate = candidate.as_ref().to_lowercase();
        let edits = strsim::damerau_levenshtein(&name, &candidate);
        let close = 2 * edits <= length.max(candidate.chars().count());
        let part = length.min(candidate.len()) >= 3
            && (candidate.contains(&name) || name.contains(&candidate));
        (close || part).then_some(edits)
    };
    (candidates.into_iter())
        .filter_map(|candidate| Some((distance(&candidate)?, candidate)))
        .min_by_key(|(edits, _)| *edits)
        .map(|(_, candidate)| candidate)
}

/// The cause for a name that is not one of `candidates`: ``unknown theme `drak`; did you mean
/// `dark`?`` With nothing near, it lists the candidates if they are few.
pub fn unknown<S: AsRef<str>>(
    kind: &str,
    name: &str,
    candidates: impl IntoIterator<Item = S>,
) -> String {
    let candidates: Vec<S> = candidates.into_iter().collect();
    let expected = (1..=12).contains(&candidates.len()).then(|| {
        let names: Vec<String> = candidates.iter().map(|name| quoted(name.as_ref())).collect();
        format!("expected {}", names.join(", "))
    });
    unknown_or(kind, name, candidates, expected.as_deref())
}

/// The same, with `advice` for when no candidate is near.
pub fn unknown_or<S: AsRef<str>>(
    kind: &str,
    name: &str,
    candidates: impl IntoIterator<Item = S>,
    advice: Option<&str>,
) -> String {
    let near =
        nearest(name, candidates).map(|near| format!("did you mean {}?", quoted(near.as_ref())));
    let hint = near.as_deref().or(advice).map(|hint| format!("; {hint}"));
    format!("unknown {kind} {}{}", quoted(name), hint.unwrap_or_default())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_that_acts_on_a_terminal_survives() {
        assert_eq!(safe("a\x1b[2J\u{9b}\u{202e}b\tc\n"), "a\u{fffd}[2J\u{fffd}\u{fffd}b c ");
        assert_eq!(safe("Zoë 表"), "Zoë 表");
        assert_eq!(quoted(&"é".repeat(99)), format!("`{}...`", "é".repeat(40)));
    }

    #[test]
    fn a_slip_finds_its_name_and_nonsense_finds_none() {
        let names = ["cancel", "cancel_all", "replace", "dark"];
        assert_eq!(nearest("CANCLE", names), Some("cancel"));
        assert_eq!(nearest("cancel-all", names), Some("cancel_all"));
        assert_eq!(nearest("rep", names), Some("replace"));
        assert_eq!(nearest("xyzzy", names), None);
        assert_eq!(unknown("theme", "drak", names), "unknown theme `drak`; did you mean `dark`?");
        assert_eq!(
            unknown("side", "x", ["buy", "sell"]),
            "unknown side `x`; expected `buy`, `sell`"
        );
    }
}
