//! One keystroke, and its name in a keymap.

use std::fmt;
use std::str::FromStr;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use crate::input::unknown_or;

/// Normalised, because terminals differ: Shift+g is always `G`, and back-tab always Shift+Tab.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Keystroke {
    code: KeyCode,
    modifiers: KeyModifiers,
}

/// The first name of a key is the one shown.
const NAMES: [(&str, KeyCode); 22] = [
    ("enter", KeyCode::Enter),
    ("esc", KeyCode::Esc),
    ("tab", KeyCode::Tab),
    ("space", KeyCode::Char(' ')),
    ("backspace", KeyCode::Backspace),
    ("up", KeyCode::Up),
    ("down", KeyCode::Down),
    ("left", KeyCode::Left),
    ("right", KeyCode::Right),
    ("home", KeyCode::Home),
    ("end", KeyCode::End),
    ("pageup", KeyCode::PageUp),
    ("pagedown", KeyCode::PageDown),
    ("insert", KeyCode::Insert),
    ("delete", KeyCode::Delete),
    ("return", KeyCode::Enter),
    ("escape", KeyCode::Esc),
    ("backtab", KeyCode::BackTab),
    ("pgup", KeyCode::PageUp),
    ("pgdn", KeyCode::PageDown),
    ("ins", KeyCode::Insert),
    ("del", KeyCode::Delete),
];

const MODIFIERS: [(&str, KeyModifiers); 3] =
    [("ctrl", KeyModifiers::CONTROL), ("alt", KeyModifiers::ALT), ("shift", KeyModifiers::SHIFT)];

impl Keystroke {
    pub fn new(code: KeyCode, modifiers: KeyModifiers) -> Keystroke {
        let unshifted = modifiers - KeyModifiers::SHIFT;
        let (code, modifiers) = match code {
            KeyCode::BackTab => (KeyCode::Tab, modifiers | KeyModifiers::SHIFT),
            // Windows reports AltGr as Ctrl with Alt.
            KeyCode::Char(c)
                if unshifted == KeyModifiers::CONTROL | KeyModifiers::ALT
                    && !c.is_ascii_alphabetic() =>
            {
                (code, KeyModifiers::NONE)
            }
            KeyCode::Char(c) if modifiers.contains(KeyModifiers::CONTROL) => {
                (KeyCode::Char(c.to_ascii_lowercase()), unshifted)
            }
            KeyCode::Char(_) => (code, unshifted),
            _ => (code, modifiers),
        };
        Keystroke { code, modifiers }
    }

    pub const fn code(self) -> KeyCode {
        self.code
    }

    pub fn char(self) -> Option<char> {
        self.code.as_char().filter(|c| self.modifiers.is_empty() && !c.is_control())
    }
}

impl From<KeyEvent> for Keystroke {
    fn from(event: KeyEvent) -> Keystroke {
        Keystroke::new(event.code, event.modifiers)
    }
}

impl From<Keystroke> for KeyEvent {
    fn from(key: Keystroke) -> KeyEvent {
        KeyEvent::new(key.code, key.modifiers)
    }
}

impl fmt::Display for Keystroke {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let held = MODIFIERS.iter().filter(|(_, modifier)| self.modifiers.contains(*modifier));
        let mut text: String = held.flat_map(|(name, _)| [name, "-"]).collect();
        match (NAMES.iter().find(|(_, code)| *code == self.code), self.code) {
            (Some((name, _)), _) => text.push_str(name),
            (None, KeyCode::Char(c)) => text.push(c),
            (None, code) => text.push_str(&code.to_string().to_lowercase()),
        }
        f.pad(&text)
    }
}

impl FromStr for Keystroke {
    type Err = String;

    fn from_str(text: &str) -> Result<Keystroke, String> {
        let mut modifiers = KeyModifiers::NONE;
        let mut name = if text == " " { text } else { text.trim() };
        while let Some((held, rest)) = name.split_once(['-', '+'])
            && !held.is_empty()
            && !rest.is_empty()
            && named(&name.replace('-', "")).is_none()
        {
            let known = MODIFIERS.iter().find(|(known, _)| known.eq_ignore_ascii_case(held));
            modifiers |= known.ok_or_else(|| unknown("modifier", held, &MODIFIERS))?.1;
            name = rest;
        }
        let mut code = named(name).ok_or_else(|| unknown("key", name, &NAMES))?;
        if let Some(why) = never_arrives(code, modifiers) {
            return Err(format!("`{text}` cannot be bound: {why}"));
        }
        if let KeyCode::Char(c) = &mut code
            && modifiers.contains(KeyModifiers::SHIFT)
        {
            c.make_ascii_uppercase();
        }
        Ok(Keystroke::new(code, modifiers))
    }
}

fn named(name: &str) -> Option<KeyCode> {
    if let Ok(c) = name.parse::<char>() {
        return (!c.is_control()).then_some(KeyCode::Char(c));
    }
    let name = name.to_ascii_lowercase().replace(['_', '-'], "");
    match name.strip_prefix('f').and_then(|number| number.parse().ok()) {
        Some(number @ 1..=12) => Some(KeyCode::F(number)),
        _ => NAMES.iter().find(|(known, _)| *known == name).map(|&(_, code)| code),
    }
}

fn unknown<T>(what: &str, name: &str, known: &[(&'static str, T)]) -> String {
    let how = "keys are written like x, X, enter, f1 to f12, ctrl-x, alt-x and shift-up";
    unknown_or(what, name, known.iter().map(|(name, _)| *name), Some(how))
}

/// Whether ESC followed by `byte` begins an escape sequence, and so cannot mean Alt with a key.
pub fn starts_sequence(byte: u8) -> bool {
    b"[O]PX^_\\".contains(&byte)
}

/// Why a terminal cannot tell this key from another, so that a binding would never fire.
fn never_arrives(code: KeyCode, modifiers: KeyModifiers) -> Option<&'static str> {
    let (ctrl, shift) =
        (modifiers.contains(KeyModifiers::CONTROL), modifiers.contains(KeyModifiers::SHIFT));
    Some(match code {
        KeyCode::Char('h' | 'H') if ctrl => "terminals send it as backspace",
        KeyCode::Char('i' | 'I') if ctrl => "terminals send it as tab",
        KeyCode::Char('j' | 'J' | 'm' | 'M') if ctrl => "terminals send it as enter",
        KeyCode::Char(c) if ctrl && (shift || !c.is_ascii_alphabetic() && c != ' ') => {
            "terminals send ctrl only with a letter or space, and without shift"
        }
        KeyCode::Char(c) if shift && !c.is_ascii_alphabetic() => {
            "write the character that it types instead"
        }
        KeyCode::Char(c)
            if modifiers == KeyModifiers::ALT && u8::try_from(c).is_ok_and(starts_sequence) =>
        {
            "terminals use it in their own messages"
        }
        KeyCode::Enter | KeyCode::Esc | KeyCode::Backspace if ctrl || shift => {
            "terminals send it without the modifier"
        }
        KeyCode::Tab if ctrl => "terminals send it without the modifier",
        _ => return None,
    })
}
