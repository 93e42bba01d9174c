//! Keeps a held key or a double click from sending anything twice.

use std::time::{Duration, Instant};

use ratatui::layout::Position;

use crate::desk::prelude::*;

/// Most terminals send a held key as repeated presses. The first repeat can take this long.
const REPEAT_DELAY: Duration = Duration::from_millis(700);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Press {
    Key(Keystroke),
    Click(Position),
}

#[derive(Clone, Copy)]
struct LastPress {
    press: Press,
    at: Instant,
    confirmed: bool,
}

#[derive(Default)]
pub struct Presses {
    last: Option<LastPress>,
    /// Keys and clicks so far.
    pub count: u64,
}

impl Presses {
    /// Whether a press may act. A held Down keeps moving, but a held `x` cancels one order, and a
    /// held Enter sends its ticket and then does nothing, whatever Enter means next.
    pub fn admit(&mut self, press: Press, action: Option<Action>, now: Instant) -> bool {
        let held = self.last.filter(|last| last.press == press && now < last.at + REPEAT_DELAY);
        let confirmed = held.map_or(action == Some(Action::Confirm), |held| held.confirmed);
        self.last = Some(LastPress { press, at: now, confirmed });
        self.count += 1;
        held.is_none() || !confirmed && action.is_none_or(may_repeat)
    }
}

fn may_repeat(action: Action) -> bool {
    use Action::*;
    let sends =
        matches!(action, Confirm | Cancel | CancelSymbol | CancelAll | Decline | Print | Export);
    let switches =
        matches!(action, AutoQuote | AutoAuction | Halt | ShortSalePeriod | ToOpen | ToClose);
    !sends && !switches
}
