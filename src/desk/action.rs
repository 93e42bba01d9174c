//! Everything that a key can do. This one list drives dispatch, the hint bar, help, completion on
//! the command line and `docs/keys.md`.

use strum::VariantArray;

/// Which table of a keymap applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum KeyContext {
    /// The views, with nothing open over them.
    Desk,
    /// An order, cross or auction ticket. Unbound keys are typed into its fields.
    Ticket,
    /// A line of text: a command, a search or a filter. Unbound keys are typed.
    Prompt,
    /// A story or a report.
    Popup,
}

/// The sections of `docs/keys.md`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::VariantArray)]
pub enum ActionGroup {
    Trading,
    Views,
    Moving,
    Tickets,
    Practice,
    Workstation,
}

macro_rules! actions {
    ($($group:ident { $($name:ident [$($context:ident)+] $label:literal $help:literal,)+ })+) => {
        /// Its name in a keymap and on the command line is its name here in snake case.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[derive(strum::Display, strum::EnumString, strum::IntoStaticStr, strum::VariantArray)]
        #[strum(serialize_all = "snake_case", ascii_case_insensitive)]
        pub enum Action {
            $($(#[doc = $help] $name,)+)+
        }

        impl Action {
            pub const fn group(self) -> ActionGroup {
                match self { $($(Action::$name => ActionGroup::$group,)+)+ }
            }

            pub const fn contexts(self) -> &'static [KeyContext] {
                match self { $($(Action::$name => &[$(KeyContext::$context),+],)+)+ }
            }

            /// A word or two for the hint bar.
            pub const fn label(self) -> &'static str {
                match self { $($(Action::$name => $label,)+)+ }
            }

            pub const fn help(self) -> &'static str {
                match self { $($(Action::$name => $help,)+)+ }
            }
        }
    };
}

actions! {
    Trading {
        Buy [Desk Ticket] "buy" "Buy at the selected price",
        Sell [Desk Ticket] "sell" "Sell at the selected price; short if it is more than you hold",
        Cco [Desk] "CCO" "Commit capital with a CCO at the selected price",
        DOrder [Desk] "D Order" "Enter a D Order, with the selected price as its limit",
        Work [Desk] "work" "Work the selected customer order, or the next, with a child order",
        Decline [Desk] "decline" "Hand the selected customer order back",
        Cross [Desk] "cross" "Propose a Floor cross",
        Print [Desk] "print" "Print the cross that is in its 20-second alert",
        Auction [Desk] "auction" "Open, reopen or close the symbol as its DMM",
        Cancel [Desk] "cancel" "Cancel the selected order",
        Replace [Desk] "replace" "Change the selected order's size or price",
        CancelSymbol [Desk] "cancel symbol" "Cancel all of this seat's orders in the symbol",
        CancelAll [Desk] "cancel all" "Cancel everything this seat has, at once",
        Why [Desk] "why" "Tell the story of the selected order or fill",
        AutoQuote [Desk] "auto quote" "Switch the DMM's automatic quotes on or off",
        AutoAuction [Desk] "auto auction" "Switch automatic auctions on or off",
    }
    Views {
        ViewDmm [Desk] "DMM" "Show the DMM's desk",
        ViewBroker [Desk] "Broker" "Show the Floor broker's desk",
        ViewTape [Desk] "Tape" "Show every print and market notice",
        ViewDay [Desk] "Day" "Show the chart, positions and obligations",
        Report [Desk] "report" "Show the day's report",
        Alerts [Desk] "alerts" "List the alerts, and go to the symbol of one",
    }
    Moving {
        Up [Desk Ticket Prompt Popup] "up" "Up a row, a price or a field; back in the history",
        Down [Desk Ticket Prompt Popup] "down" "Down a row, a price or a field",
        Left [Desk Ticket] "left" "To the ladder's bid side; in a ticket, the previous value",
        Right [Desk Ticket] "right" "To the ladder's offer side; in a ticket, the next value",
        PageUp [Desk Ticket Prompt Popup] "page up" "Up a page",
        PageDown [Desk Ticket Prompt Popup] "page down" "Down a page",
        Top [Desk Popup] "top" "To the first row; on the ladder, the best offer",
        Bottom [Desk Popup] "bottom" "To the last row; on the ladder, the best bid",
        Next [Desk Ticket Prompt] "next" "To the next pane, field or completion",
        Previous [Desk Ticket Prompt] "previous" "To the previous pane, field or completion",
        NextSymbol [Desk] "next symbol" "To the next symbol",
        PreviousSymbol [Desk] "previous symbol" "To the previous symbol",
        FindSymbol [Desk] "symbol" "Search for a symbol",
        Filter [Desk] "filter" "Keep the rows that hold some words; `!word` drops rows",
        Confirm [Desk Ticket Prompt Popup] "send" "Send the ticket, run the line, or open the row",
        Back [Desk Ticket Prompt Popup] "back" "Close without sending; clear a filter; follow the market again",
    }
    Tickets {
        PriceUp [Ticket] "price up" "Raise the price a tick",
        PriceDown [Ticket] "price down" "Lower the price a tick",
        SizeUp [Ticket] "size up" "Add a round lot",
        SizeDown [Ticket] "size down" "Take off a round lot",
        NextType [Ticket] "type" "Change to the next order type that this seat may use",
        Partial [Ticket] "partial" "Let a CCO trade with larger orders too, or not",
        Size1 [Desk Ticket] "size 1" "Use the first preset size",
        Size2 [Desk Ticket] "size 2" "Use the second preset size",
        Size3 [Desk Ticket] "size 3" "Use the third preset size",
        Size4 [Desk Ticket] "size 4" "Use the fourth preset size",
    }
    Practice {
        Pause [Desk] "pause" "Stop or start the floor's clock",
        Faster [Desk] "faster" "Run the clock faster",
        Slower [Desk] "slower" "Run the clock slower",
        Jump [Desk] "jump" "Jump forward to a time of day",
        Halt [Desk] "halt" "Halt the symbol, or end its halt",
        ShortSalePeriod [Desk] "SSR" "Start or end a Short Sale Period in the symbol",
        ToClose [Desk] "to the close" "Jump to 10:30 before the bell, and then to its last 30 s",
        ToOpen [Desk] "to the open" "Jump to 9:29:30, tomorrow's if today's is past",
        Practice [Desk] "practice" "Open the menu of practice controls",
        Drills [Desk] "drills" "Choose a drill: a short lesson played a line at a time",
        Step [Desk] "next line" "Play the drill's next line",
        StepBack [Desk] "back a line" "Take the drill's last line back",
        LeaveDrill [Desk] "leave drill" "Leave the drill and go back to the floor",
    }
    Workstation {
        Command [Desk] "command" "Type an order line or the name of an action",
        Help [Desk] "help" "Search the keys, the terms and the drills",
        Theme [Desk] "theme" "Choose a theme or a keymap, or plain ASCII",
        Export [Desk] "export" "Save this seat's orders, fills and positions as CSV",
        Quit [Desk Ticket Prompt Popup] "quit" "Leave the workstation",
    }
}

impl Action {
    pub fn of(context: KeyContext) -> impl Iterator<Item = Action> {
        Action::VARIANTS.iter().copied().filter(move |action| action.contexts().contains(&context))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    /// Down the screen by this many rows; negative is up.
    By(isize),
    Top,
    Bottom,
}

impl Move {
    pub const PAGE: isize = 10;

    pub const fn of(action: Action) -> Option<Move> {
        Some(match action {
            Action::Up | Action::Previous => Move::By(-1),
            Action::Down | Action::Next => Move::By(1),
            Action::PageUp => Move::By(-Move::PAGE),
            Action::PageDown => Move::By(Move::PAGE),
            Action::Top => Move::Top,
            Action::Bottom => Move::Bottom,
            _ => return None,
        })
    }

    /// The row that it reaches from row `at`, stopping at 0 and at `last`.
    pub fn apply(self, at: usize, last: usize) -> usize {
        match self {
            Move::By(rows) => at.saturating_add_signed(rows).min(last),
            Move::Top => 0,
            Move::Bottom => last,
        }
    }
}

/// The choice after or before `from`, wrapping round. The first, if `from` is not among them.
pub fn cycle<T: Copy + PartialEq>(choices: &[T], from: T, forward: bool) -> T {
    let step = if forward { 1 } else { choices.len().saturating_sub(1) };
    let at = choices.iter().position(|&choice| choice == from);
    at.map(|at| choices[(at + step) % choices.len()]).or(choices.first().copied()).unwrap_or(from)
}
