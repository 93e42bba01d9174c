//! The words that begin a `:` line and are neither an order line's nor an action's.

use strum::VariantArray;

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::EnumString, VariantArray)]
#[strum(serialize_all = "snake_case", ascii_case_insensitive)]
pub enum Verb {
    Symbol,
    Size,
    Why,
    Jump,
    Speed,
    Drill,
    Theme,
    Keymap,
    Ascii,
    Export,
}

impl Verb {
    /// How it is written, with what follows it.
    pub fn form(self) -> &'static str {
        match self {
            Verb::Symbol => "symbol SYMBOL",
            Verb::Size => "size QTY",
            Verb::Why => "why ID",
            Verb::Jump => "jump HH:MM[:SS]",
            Verb::Speed => "speed N|max",
            Verb::Drill => "drill NAME",
            Verb::Theme => "theme NAME",
            Verb::Keymap => "keymap NAME",
            Verb::Ascii => "ascii",
            Verb::Export => "export csv|jsonl|scenario",
        }
    }

    pub fn help(self) -> &'static str {
        match self {
            Verb::Symbol => "Go to a symbol; its name alone will do",
            Verb::Size => "Set the size that tickets begin with",
            Verb::Why => "Tell the story of an order, open or finished",
            Verb::Jump => "Jump forward to that time; one already past is the next day's",
            Verb::Speed => "Run the clock N times as fast as real time",
            Verb::Drill => "Begin a drill",
            Verb::Theme => "Switch to a theme",
            Verb::Keymap => "Switch to a keymap",
            Verb::Ascii => "Switch plain ASCII on or off",
            Verb::Export => {
                "Save the day's orders, fills and positions, or the symbol's day as a scenario"
            }
        }
    }
}
