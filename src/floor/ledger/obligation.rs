//! How long a DMM has quoted, and been at the NBBO (Rule 104).

use crate::market::{Side, Time, Touch};
use crate::protocol::Share;

/// Nanoseconds, counted while the symbol trades in the core session.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Obligation {
    pub trading: u64,
    pub two_sided: u64,
    /// Summed over both sides.
    pub at_nbbo: u64,
    /// How the DMM has stood since `since`, unless the symbol is not trading.
    pub quoting: Option<DmmQuoting>,
    pub since: Time,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DmmQuoting {
    pub two_sided: bool,
    pub sides_at_nbbo: u8,
}

impl DmmQuoting {
    pub fn of(quote: Touch, nbbo: Touch) -> DmmQuoting {
        let at_nbbo = |side| quote[side].is_some() && quote[side] == nbbo[side];
        DmmQuoting {
            two_sided: quote.bid.is_some() && quote.offer.is_some(),
            sides_at_nbbo: u8::from(at_nbbo(Side::Buy)) + u8::from(at_nbbo(Side::Sell)),
        }
    }
}

impl Obligation {
    pub fn observe(&mut self, quoting: Option<DmmQuoting>, now: Time) {
        *self = Obligation { quoting, ..self.as_of(now) };
    }

    fn as_of(mut self, now: Time) -> Obligation {
        if let Some(quoting) = self.quoting {
            let span = now.nanos().saturating_sub(self.since.nanos());
            self.trading += span;
            self.two_sided += span * u64::from(quoting.two_sided);
            self.at_nbbo += span * u64::from(quoting.sides_at_nbbo);
        }
        Obligation { since: now, ..self }
    }

    pub fn at_nbbo(self, now: Time) -> Option<Share> {
        let so_far = self.as_of(now);
        Share::of(so_far.at_nbbo, 2 * so_far.trading)
    }

    pub fn two_sided(self, now: Time) -> Option<Share> {
        let so_far = self.as_of(now);
        Share::of(so_far.two_sided, so_far.trading)
    }
}
