//! Where an order rests: its cap, and the working and display prices of each part.

use super::book::{Book, CohortKey, Follows, Mark, Order, Prices, Rank};
use crate::market::{AloEdition, Cancel, OrderType, Pricing, Side, Words};

/// What limits the prices of one cohort's parts at one moment.
#[derive(Clone, Copy)]
pub struct Bounds {
    follows: Follows,
    band: Rank,
    permitted: Rank,
    /// The away quote on the other side.
    pub away: Rank,
    /// The thing that the cohort follows, if it follows more than these; [`Rank::NONE`] if that is
    /// missing: no peg, no midpoint, no national quote.
    lead: Rank,
    /// Whether a locked or crossed market keeps the cohort waiting.
    suspended: bool,
}

impl Book {
    #[inline]
    pub fn bounds(&mut self, CohortKey { side, short, follows }: CohortKey) -> Bounds {
        let mut suspended = false;
        let lead = match follows {
            Follows::Away => Rank::ANY,
            Follows::National if self.national(side.contra()) == Rank::NONE => Rank::NONE,
            Follows::National => Rank::ANY,
            Follows::ContraDisplay => self.ladders[side.contra()].best_shown().across(),
            Follows::LastSale => {
                Rank::or_any(self.day.last_sale.map(|last| last.round_behind(side)), side)
            }
            Follows::Midpoint => Rank::or_none(self.pbbo().touch().midpoint(), side),
            Follows::HeldPeg | Follows::FreePeg => {
                // Rule 7.31(h)(2)(B): the peg does not move while the PBBO is locked or crossed.
                let (peg, locked) = (self.peg(side), self.pbbo().is_locked_or_crossed());
                suspended = locked && follows == Follows::FreePeg;
                if !locked && peg != Rank::NONE {
                    self.held_peg[side] = peg;
                }
                if peg == Rank::NONE || suspended { peg } else { self.held_peg[side] }
            }
        };
        let away = self.away.protected[side.contra()].across();
        Bounds {
            follows,
            band: self.band(side),
            permitted: self.permitted(short),
            away,
            lead,
            suspended,
        }
    }
}

impl Follows {
    /// What an order's parts follow, unless they are displayed at their limit. A displayed peg
    /// that has never had a price has none to hold, so it waits as an undisplayed one does.
    #[inline]
    pub fn for_order(order: &Order, waiting: bool) -> Follows {
        match order.kind {
            OrderType::Market => Follows::National,
            OrderType::Alo => Follows::ContraDisplay,
            OrderType::LastPeg => Follows::LastSale,
            OrderType::Mpl => Follows::Midpoint,
            OrderType::DarkPeg => Follows::FreePeg,
            OrderType::Peg | OrderType::D | OrderType::DMid if waiting => Follows::FreePeg,
            OrderType::Peg | OrderType::D | OrderType::DMid => Follows::HeldPeg,
            _ => Follows::Away,
        }
    }
}

/// How a part comes to be priced.
#[derive(Clone, Copy)]
pub struct Occasion {
    /// Whether the part is of the kind that is displayed.
    pub shows: bool,
    /// Where it is displayed already, if anywhere.
    pub shown_at: Rank,
    /// Whether it is a Day ISO on arrival, which ignores the away quote (Rule 7.31(e)(3)).
    pub ignores_away: bool,
    pub alo: AloEdition,
}

impl Prices {
    pub fn waiting(pricing: Pricing) -> Prices {
        Prices { working: Rank::NONE, display: Rank::NONE, pricing }
    }

    pub fn undisplayed((working, pricing): (Rank, Pricing)) -> Prices {
        Prices { working, display: Rank::NONE, pricing }
    }

    pub fn displayed((rank, pricing): (Rank, Pricing)) -> Prices {
        Prices { working: rank, display: rank, pricing }
    }
}

/// The less aggressive of two prices, with its reason; the first at a tie.
#[inline]
fn lesser(first: (Rank, Pricing), second: (Rank, Pricing)) -> (Rank, Pricing) {
    if second.0 < first.0 { second } else { first }
}

impl Bounds {
    pub fn mark(&self) -> Mark {
        let held = self.band.min(self.permitted);
        if self.follows == Follows::Midpoint {
            // With no midpoint to work at, those already waiting are as they were.
            let usable = self.lead != Rank::NONE && self.lead <= held;
            return Mark {
                bound: if usable { self.lead } else { Rank::ANY },
                binding: 0,
                beyond: [Rank::NONE; 3],
            };
        }
        let bound = if self.suspended { Rank::NONE } else { held.min(self.away).min(self.lead) };
        let binds = |rank: Rank| u8::from(rank == bound);
        let lead = match self.follows {
            Follows::HeldPeg | Follows::FreePeg | Follows::LastSale if !self.suspended => self.lead,
            _ => Rank::NONE,
        };
        Mark {
            bound,
            binding: binds(self.band)
                | binds(self.permitted) << 1
                | binds(self.away) << 2
                | binds(self.lead) << 3,
            beyond: [lead, self.band, self.permitted],
        }
    }

    /// An order's cap with its peg left aside, for a part that is displayed at `shown_at`.
    #[inline]
    pub fn cap(&self, order: &Order, shown_at: Rank) -> (Rank, Pricing) {
        let mut cap = lesser((order.limit, Pricing::Limit), (self.band, Pricing::PriceBand));
        if self.follows == Follows::LastSale {
            cap = lesser(cap, (self.lead, Pricing::LastSale));
        }
        // Rule 7.16(f)(6): a displayed short sale may keep its own price under the Permitted
        // Price, but may not move to another one there.
        let may_stay = shown_at <= cap.0 && !(self.is_pegged() && self.lead < shown_at);
        match shown_at > self.permitted && may_stay {
            true => lesser(cap, (shown_at, Pricing::ShortShown)),
            false => lesser(cap, (self.permitted, Pricing::PermittedPrice)),
        }
    }

    /// These bounds, with `peg` standing in if there is none to follow.
    pub fn or_peg(self, peg: Rank) -> Bounds {
        if self.is_pegged() && self.lead == Rank::NONE {
            Bounds { lead: peg, ..self }
        } else {
            self
        }
    }

    fn is_pegged(&self) -> bool {
        matches!(self.follows, Follows::HeldPeg | Follows::FreePeg)
    }

    /// Rule 7.31(a)(1): a Market Order rests only while something holds it short of its collar.
    pub fn holds_back(&self, order: &Order) -> bool {
        self.cap(order, Rank::NONE).0 < order.limit
    }

    /// The prices that a part of `order` should have, or why the order must be cancelled.
    #[inline]
    pub fn price(&self, order: &Order, occasion: Occasion) -> Result<Prices, Cancel> {
        let mut cap = self.cap(order, occasion.shown_at);
        let away = if occasion.ignores_away { Rank::ANY } else { self.away };
        match self.follows {
            Follows::Away | Follows::LastSale => {}
            Follows::National if self.lead == Rank::NONE => return Err(Cancel::NoContraQuote),
            Follows::National => {}
            Follows::Midpoint if self.lead == Rank::NONE || self.lead > cap.0 => {
                return Ok(Prices::waiting(Pricing::NoMidpoint));
            }
            Follows::Midpoint => return Ok(Prices::undisplayed((self.lead, Pricing::Midpoint))),
            Follows::ContraDisplay => {
                if cap.0 == self.lead && cap.0 <= away && cap.0 != occasion.shown_at {
                    return step_back(order, cap.0, occasion);
                }
            }
            Follows::HeldPeg | Follows::FreePeg => {
                let (no_peg, pegged) = match order.kind.has_discretion() {
                    true => (Cancel::DNoPeg, Pricing::DPeg),
                    false => (Cancel::NoPeg, Pricing::Peg),
                };
                if self.lead == Rank::NONE {
                    return Err(no_peg);
                } else if self.suspended {
                    return Ok(Prices::waiting(Pricing::LockedMarket));
                }
                cap = lesser((self.lead, pegged), cap);
            }
        }
        Ok(match occasion.shows {
            true => display(order.side(), cap, away, occasion.shown_at),
            false if order.show().is_some() => {
                Prices::undisplayed(lesser(cap, (away, Pricing::ReserveAtAwayQuote)))
            }
            false => Prices::undisplayed(lesser(cap, (away, Pricing::AwayQuote))),
        })
    }
}

#[inline]
fn display(side: Side, cap: (Rank, Pricing), away: Rank, shown_at: Rank) -> Prices {
    if cap.0 < away {
        Prices::displayed(cap)
    } else if shown_at >= away {
        // Rule 7.36(b)(4).
        Prices::displayed(lesser(cap, (shown_at, Pricing::StandsGround)))
    } else {
        // Rule 7.31(e)(1).
        Prices { working: away, display: away.tick_behind(side), pricing: Pricing::Slid }
    }
}

/// Rules 7.31(e)(2)(B) and (e)(3)(D): an ALO Order whose cap would lock displayed interest.
fn step_back(order: &Order, cap: Rank, occasion: Occasion) -> Result<Prices, Cancel> {
    let behind = cap.tick_behind(order.side());
    match occasion.alo {
        AloEdition::Reprice if behind != Rank::NONE => {
            Ok(Prices::displayed((behind, Pricing::AloSteppedBack)))
        }
        _ if order.words.contains(Words::ISO) && occasion.ignores_away => Err(Cancel::IsoAloLocks),
        _ => Err(Cancel::AloLocks),
    }
}
