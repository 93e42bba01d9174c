//! The words that begin a `:` line, besides those of orders and actions.

#[derive(Clone, Copy, strum::Display, strum::EnumString, strum::VariantArray)]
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
    /// How it is written, and what it does.
    pub fn usage(self) -> (&'static str, &'static str) {
        match self {
            Verb::Symbol => ("symbol SYMBOL", "Go to a symbol; its name alone will do"),
            Verb::Size => ("size QTY", "Set the size that tickets begin with"),
            Verb::Why => ("why ID", "Tell the story of an order, open or finished"),
            Verb::Jump => {
                ("jump HH:MM[:SS]", "Jump forward to that time; one already past is the next day's")
            }
            Verb::Speed => ("speed N|max", "Run the clock N times as fast as real time"),
            Verb::Drill => ("drill NAME", "Begin a drill"),
            Verb::Theme => ("theme NAME", "Switch to a theme"),
            Verb::Keymap => ("keymap NAME", "Switch to a keymap"),
            Verb::Ascii => ("ascii", "Switch plain ASCII on or off"),
            Verb::Export => (
                "export csv|jsonl|scenario",
                "Save the day's orders, fills and positions, or the symbol's day as a scenario",
            ),
        }
    }
}
