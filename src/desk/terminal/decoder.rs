//! Turns a terminal's bytes into keys, pastes and clicks, however they are split between reads.

use std::time::{Duration, Instant};

use crossterm::event::{Event, KeyCode, KeyEventKind, KeyModifiers};

use crate::desk::Input;
use crate::desk::keymap::{Keystroke, starts_sequence};

const ESC: u8 = 0x1b;
const PASTE_START: &[u8] = b"\x1b[200~";
const PASTE_END: &[u8] = b"\x1b[201~";

/// How long a lone ESC waits for the rest of a sequence before it counts as the Escape key.
const ESCAPE_WAIT: Duration = Duration::from_millis(100);
/// How long a sequence that has clearly begun waits for its end before it is forgotten.
const SEQUENCE_WAIT: Duration = Duration::from_secs(1);
/// Long, because any of a paste that arrives later than this is taken as keys.
const PASTE_WAIT: Duration = Duration::from_secs(5);

/// No key's sequence is longer.
const MAX_SEQUENCE: usize = 32;
const MAX_PASTE: usize = 1024;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum DecoderState {
    #[default]
    Idle,
    /// Inside a UTF-8 character.
    Character,
    Escape,
    /// An ESC has just been taken for the Escape key, perhaps wrongly.
    AfterEscape,
    /// After `ESC [` or `ESC O`.
    Sequence,
    /// Inside a terminal's reply that runs to BEL or `ESC \`.
    Reply,
    /// Inside a paste, with this many bytes of its end marker matched.
    Paste(usize),
}

/// `terminput` parses a whole sequence, but cannot tell where one ends. This does that part.
#[derive(Default)]
pub struct Decoder {
    state: DecoderState,
    pending: Vec<u8>,
    last_read: Option<Instant>,
    after_return: bool,
}

impl Decoder {
    pub fn feed(&mut self, bytes: &[u8], now: Instant) -> Vec<Input> {
        let mut inputs = Vec::from_iter(self.expire(now));
        if self.state == DecoderState::AfterEscape {
            // On a slow link Up can arrive as ESC, a pause, then `[A`. Nobody types `[A` in one
            // read, so put the ESC back.
            let late = !Decoder::default().feed(&[&[ESC], bytes].concat(), now).is_empty();
            self.state = DecoderState::Idle;
            if late && matches!(bytes, [b'[' | b'O', _, ..]) {
                self.step(ESC, &mut inputs);
            }
        } else if self.state == DecoderState::Escape
            && bytes.first().is_some_and(|&b| !starts_sequence(b))
        {
            // Alt and its key come in one read, so this is Escape and then another key.
            self.reset();
            inputs.push(key(KeyCode::Esc));
        }
        for &byte in bytes {
            self.step(byte, &mut inputs);
        }
        self.last_read = Some(now);
        inputs
    }

    pub fn deadline(&self) -> Option<Instant> {
        let wait = match self.state {
            DecoderState::Idle => return None,
            DecoderState::Escape => ESCAPE_WAIT,
            DecoderState::Paste(_) => PASTE_WAIT,
            _ => SEQUENCE_WAIT,
        };
        Some(self.last_read? + wait)
    }

    /// Ends a sequence or paste whose next byte is overdue.
    pub fn expire(&mut self, now: Instant) -> Option<Input> {
        self.deadline().filter(|&deadline| deadline <= now)?;
        let (state, pending) = self.reset();
        match state {
            DecoderState::Escape => {
                self.state = DecoderState::AfterEscape;
                self.expire(now);
                Some(key(KeyCode::Esc))
            }
            DecoderState::Paste(_) => Some(paste(&String::from_utf8_lossy(&pending))),
            _ => None,
        }
    }

    fn reset(&mut self) -> (DecoderState, Vec<u8>) {
        (std::mem::take(&mut self.state), std::mem::take(&mut self.pending))
    }

    fn step(&mut self, byte: u8, inputs: &mut Vec<Input>) {
        let after_return = std::mem::replace(&mut self.after_return, byte == b'\r');
        match (self.state, byte) {
            (DecoderState::Paste(seen), _) => self.paste_step(seen, byte, inputs),
            (DecoderState::Escape, ESC) => inputs.push(key(KeyCode::Esc)),
            (_, ESC) => (self.state, self.pending) = (DecoderState::Escape, vec![ESC]),
            (DecoderState::Escape, b'\\') | (DecoderState::Reply, 0x07) => drop(self.reset()),
            (DecoderState::Escape, b'[' | b'O') => {
                self.state = DecoderState::Sequence;
                self.pending.push(byte);
            }
            (DecoderState::Escape, _) if starts_sequence(byte) => {
                (self.state, self.pending) = (DecoderState::Reply, Vec::new());
            }
            (DecoderState::Reply, _) => {}
            (DecoderState::Sequence, _) => self.sequence_step(byte, inputs),
            (DecoderState::Idle, b'\n') if after_return => {}
            (DecoderState::Character, ..0x80 | 0xc0..) => {
                self.reset();
                self.step(byte, inputs);
            }
            _ => {
                self.pending.push(byte);
                match std::str::from_utf8(&self.pending) {
                    Err(partial) if partial.error_len().is_none() => {
                        self.state = DecoderState::Character
                    }
                    _ => inputs.extend(meaning(&self.reset().1)),
                }
            }
        }
    }

    fn sequence_step(&mut self, byte: u8, inputs: &mut Vec<Input>) {
        if self.pending.len() < MAX_SEQUENCE {
            self.pending.push(byte);
        }
        let ended = match &self.pending[1..] {
            // The old mouse report has three bytes of any value, and the Linux console's F1 to F5
            // have a second bracket.
            [b'[', b'M', report @ ..] => report.len() == 3,
            b"[[" => false,
            _ if byte.is_ascii_control() => {
                self.reset();
                return self.step(byte, inputs);
            }
            _ => byte >= 0x40,
        };
        if !ended {
            return;
        }
        match &self.reset().1[..] {
            PASTE_START => self.state = DecoderState::Paste(0),
            sequence if sequence.len() < MAX_SEQUENCE => inputs.extend(meaning(sequence)),
            _ => {}
        }
    }

    fn paste_step(&mut self, seen: usize, byte: u8, inputs: &mut Vec<Input>) {
        if byte != PASTE_END[seen] {
            let text = PASTE_END[..seen].iter().chain((byte != ESC).then_some(&byte));
            self.pending.extend(text.take(MAX_PASTE - self.pending.len()));
            self.state = DecoderState::Paste(usize::from(byte == ESC));
        } else if seen + 1 < PASTE_END.len() {
            self.state = DecoderState::Paste(seen + 1);
        } else {
            inputs.push(paste(&String::from_utf8_lossy(&self.reset().1)));
        }
    }
}

fn key(code: KeyCode) -> Input {
    Input::Key(Keystroke::new(code, KeyModifiers::NONE))
}

/// One line, with no control characters.
pub(super) fn paste(text: &str) -> Input {
    let line = text.split_whitespace().collect::<Vec<_>>().join(" ");
    Input::Paste(crate::input::safe(&line).chars().take(MAX_PASTE).collect())
}

fn meaning(bytes: &[u8]) -> Option<Input> {
    let parameters = || bytes[2..bytes.len() - 1].split(|&byte| byte == b';');
    match bytes {
        b"\x08" => Some(key(KeyCode::Backspace)),
        b"\n" | b"\x1bOM" => Some(key(KeyCode::Enter)),
        // The keypad, where an earlier program has left it in application mode.
        [ESC, b'O', pad @ b'j'..=b'y'] => Some(key(KeyCode::Char(char::from(pad - 0x40)))),
        // A report of the cursor's place looks like F3 with modifiers.
        [ESC, b'[', place @ .., b'R'] if !matches!(place, [] | [b'1', b';', b'2'..=b'8']) => None,
        // `terminput` overflows on a mouse report in row or column 0.
        [ESC, b'[', b'<' | b'0'..=b'9', .., b'M' | b'm']
            if parameters()
                .skip(1)
                .any(|n| n.iter().all(|digit| !(b'1'..=b'9').contains(digit))) =>
        {
            None
        }
        _ => {
            let event = terminput::Event::parse_from(bytes).ok()??;
            input(terminput_crossterm::to_crossterm(event).ok()?)
        }
    }
}

/// Drops key releases, which would make each key act twice.
pub(super) fn input(event: Event) -> Option<Input> {
    match event {
        Event::Key(key) if key.code.as_char().is_some_and(char::is_control) => None,
        Event::Key(key) if key.kind != KeyEventKind::Release => Some(Input::Key(key.into())),
        Event::Mouse(mouse) if !mouse.kind.is_moved() => Some(Input::Mouse(mouse)),
        Event::Paste(text) => Some(paste(&text)),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn describe(input: Input) -> String {
        match input {
            Input::Key(key) => key.to_string(),
            Input::Paste(text) => format!("<{text}>"),
            Input::Mouse(mouse) => format!("mouse@{},{}", mouse.column, mouse.row),
            Input::Resize(..) => unreachable!("no bytes mean a resize"),
        }
    }

    /// Feeds reads `gap` milliseconds apart, and waits for whatever is left.
    fn decode(reads: &[&[u8]], gap: u64) -> String {
        let (mut decoder, mut now, mut inputs) = (Decoder::default(), Instant::now(), Vec::new());
        for read in reads {
            inputs.extend(decoder.feed(read, now));
            now += Duration::from_millis(gap);
        }
        while let Some(deadline) = decoder.deadline() {
            inputs.extend(decoder.expire(deadline));
        }
        inputs.into_iter().map(describe).collect::<Vec<_>>().join(" ")
    }

    const WHOLE: [(&str, &str); 24] = [
        ("G", "G"),
        ("é", "é"),
        ("\r\n", "enter"),
        ("\x08", "backspace"),
        ("\x18", "ctrl-x"),
        ("\x1b[A", "up"),
        ("\x1bOB", "down"),
        ("\x1b[1;2C", "shift-right"),
        ("\x1b[Z", "shift-tab"),
        ("\x1b[15~", "f5"),
        ("\x1b[[A", "f1"),
        ("\x1bOq", "1"),
        ("\x1b[<0;10;5M", "mouse@9,4"),
        ("\x1b[M !x", "mouse@0,87"),
        ("\x1b[200~buy 100\r\nx\x1b[20q\r\x1b[201~", "<buy 100 x\u{fffd}[20q>"),
        // Replies, releases and nonsense mean nothing.
        ("\x1b[13;1:3u", ""),
        ("\x1b[<0;0;0M", ""),
        ("\x1b[12;40R", ""),
        ("\x1b[?62;22c", ""),
        ("\x1b[?2026;2$y", ""),
        ("\x1b[I", ""),
        ("\x1b]11;rgb:0000/0000/0000\x07", ""),
        ("\x1bP>|XTerm(379)\x1b\\", ""),
        ("\x1b[1111111111111111111111111111111111111111A", ""),
    ];

    #[test]
    fn a_sequence_means_the_same_wherever_it_is_split() {
        for (sequence, meaning) in WHOLE {
            let bytes = format!("a{sequence}z").into_bytes();
            for cut in 0..bytes.len() {
                let decoded = decode(&[&bytes[..cut], &bytes[cut..]], 60);
                assert_eq!(
                    decoded,
                    format!("a {meaning} z").replace("  ", " "),
                    "{sequence:?} {cut}"
                );
            }
        }
    }

    #[test]
    fn escape_is_told_from_alt_and_from_a_sequence() {
        assert_eq!(decode(&[b"\x1b"], 0), "esc");
        assert_eq!(decode(&[b"\x1b\x1b"], 0), "esc esc");
        assert_eq!(decode(&[b"\x1bx"], 0), "alt-x");
        assert_eq!(decode(&[b"\x1b", b"x"], 20), "esc x");
        assert_eq!(decode(&[b"\x1b", b"[", b"A"], 300), "esc [ A");
        assert_eq!(decode(&[b"\x1b[", b"A"], 900), "up");
    }

    #[test]
    fn alt_with_a_character_can_be_bound_only_if_it_arrives() {
        for byte in b'!'..=b'~' {
            let name = format!("alt-{}", char::from(byte));
            assert_eq!(
                name.parse::<Keystroke>().is_ok(),
                decode(&[&[ESC, byte]], 0) == name,
                "{name}"
            );
        }
    }

    #[test]
    fn the_late_end_of_an_arrow_key_is_never_letters() {
        assert_eq!(decode(&[b"\x1b", b"[C"], 500), "esc right");
    }

    #[test]
    fn what_never_ends_is_given_up() {
        assert_eq!(decode(&[b"\x1b]0;title", b"q"], 1_500), "q");
        assert_eq!(decode(&[b"\x1b[200~text", b"q"], 6_000), "<text> q");
        assert_eq!(decode(&[b"\x1b[1;\x03\xc3q\xff"], 0), "ctrl-c q");
    }

    #[test]
    fn a_huge_paste_is_cut_and_none_of_it_acts_as_keys() {
        let decoded = decode(&[PASTE_START, &b"x".repeat(100_000), PASTE_END], 0);
        assert_eq!(decoded, format!("<{}>", "x".repeat(MAX_PASTE)));
    }

    fn awkward_bytes() -> impl Strategy<Value = Vec<u8>> {
        let piece = prop_oneof![
            any::<u8>().prop_map(|byte| vec![byte]),
            "\x1b\\[[<?]?[0-9;:+]{0,9}[Mmu~RA]?".prop_map(String::into_bytes),
            "\x1b[O\\]P\\\\]?|\x1b\\[20[01]~|\\PC".prop_map(String::into_bytes),
        ];
        prop::collection::vec(piece, 0..12).prop_map(|pieces| pieces.concat())
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(2_000))]

        #[test]
        fn any_bytes_give_harmless_input_and_leave_the_keyboard_working(
            reads in prop::collection::vec((awkward_bytes(), 0..300u64), 0..5),
        ) {
            let (mut decoder, mut now) = (Decoder::default(), Instant::now());
            for (bytes, gap) in reads {
                now += Duration::from_millis(gap);
                for input in decoder.feed(&bytes, now) {
                    prop_assert!(!describe(input).contains(char::is_control));
                }
                prop_assert!(decoder.pending.len() <= MAX_PASTE);
            }
            let last = decoder.feed(b"q", now + PASTE_WAIT).pop().map(describe);
            prop_assert_eq!(last.as_deref(), Some("q"));
        }
    }
}
