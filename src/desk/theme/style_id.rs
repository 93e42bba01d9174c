//! The parts of the screen that a theme styles.

use crate::market::Side;

/// Its key in a theme file is its name in snake case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[derive(strum::EnumCount, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum StyleId {
    /// Plain text and the background under everything.
    Screen,
    /// Plain text and background of tickets and popups.
    Popup,
    /// Plain text and background of the top bar and the hint bar.
    Bar,
    Brand,
    Tab,
    TabActive,
    Border,
    BorderFocus,
    Title,
    TitleFocus,
    /// Column heads.
    Header,
    Muted,
    /// Axes, separators and what cannot be used now.
    Faint,
    Strong,
    Accent,
    /// The name of a key.
    Key,
    /// Laid over the selected row of the focused list.
    Selection,
    /// Laid over the selected row of any other list.
    SelectionIdle,
    Field,
    FieldFocus,
    /// A list's filter, in its title.
    Match,
    Bid,
    Offer,
    /// Laid over a ladder row, as far as its size reaches.
    BidDepth,
    OfferDepth,
    BuyBadge,
    SellBadge,
    Gain,
    Loss,
    /// The seat's own orders.
    Mine,
    Cco,
    /// A CCO's partial-execution flag.
    Partial,
    Discretion,
    Eligible,
    Ineligible,
    /// The badge of a Short Sale Period.
    ShortSale,
    Halted,
    /// The badge of a symbol that waits for its DMM.
    Waiting,
    /// The marker of the last sale.
    Last,
    Fill,
    /// A rule's number.
    Rule,
    Good,
    Warning,
    Error,
    /// A banner that must not be missed.
    Alarm,
    Chart,
}

impl StyleId {
    pub const fn of_side(side: Side) -> StyleId {
        [StyleId::Bid, StyleId::Offer][side as usize]
    }

    pub const fn selection(focused: bool) -> StyleId {
        if focused { StyleId::Selection } else { StyleId::SelectionIdle }
    }

    pub const fn depth(side: Side) -> StyleId {
        [StyleId::BidDepth, StyleId::OfferDepth][side as usize]
    }

    pub const fn badge(side: Side) -> StyleId {
        [StyleId::BuyBadge, StyleId::SellBadge][side as usize]
    }

    /// Whether it depends on its background colour, and so needs reverse video without one.
    pub(super) const fn is_filled(self) -> bool {
        use StyleId::*;
        matches!(
            self,
            TabActive
                | Selection
                | FieldFocus
                | BuyBadge
                | SellBadge
                | ShortSale
                | Halted
                | Waiting
                | Alarm
        )
    }
}
