//! Where an order rests: its cap, and the working and display prices of each part.
//!
//! The cap is the limit, held to any Price Band and short sale price test. A part trades at its working
//! price and is quoted at its display price. With the away offer at 10.05, a non-routable buy with a cap
//! of 10.07 works at 10.05 and is displayed at 10.04, so that it does not lock the away market.

use super::book::{
    Book, BookOrder, CohortKey, Follows, Prices, PricingInputs, Rank, RepricingPass,
};
use crate::market::{AloEdition, Cancel, PriceBasis, Pricing, Side, Words};

/// What limits the prices of one cohort's parts at one moment.
#[derive(Clone, Copy)]
pub struct Bounds {
    follows: Follows,
    band: Rank,
    permitted: Rank,
    /// The away quote on the other side. For a Market Order, a manual quote counts too.
    pub away: Rank,
    /// The price that the cohort follows besides these, such as its peg or the midpoint. It is
    /// [`Rank::NONE`] if that price is missing.
    followed: Rank,
    /// Whether a locked or crossed market keeps the cohort waiting.
    suspended: bool,
}

impl Book {
    #[inline]
    pub fn bounds(&mut self, CohortKey { side, short, follows }: CohortKey) -> Bounds {
        let (mut suspended, mut away) = (false, self.away.protected[side.contra()].across());
        let followed = match follows {
            Follows::Away => Rank::ANY,
            Follows::National if self.national(side.contra()) == Rank::NONE => Rank::NONE,
            Follows::National => {
                away = self.away.national(side.contra()).across();
                self.national(side.contra()).across()
            }
            Follows::ContraDisplay => self.ladders[side.contra()].best_shown().across(),
            Follows::LastSale => {
                Rank::or_any(self.day.last_sale.map(|last| last.round_behind(side)), side)
            }
            Follows::Midpoint => Rank::or_none(self.pbbo().touch().midpoint(), side),
            Follows::HeldPeg | Follows::FreePeg | Follows::StandingPeg => {
                // Rule 7.31(h)(2)(B): the peg does not move while the PBBO is locked or crossed.
                let (peg, locked) = (self.peg(side), self.pbbo().is_locked_or_crossed());
                suspended = locked && follows == Follows::FreePeg;
                if !locked && peg != Rank::NONE {
                    self.held_peg[side] = peg;
                }
                if peg == Rank::NONE || suspended { peg } else { self.held_peg[side] }
            }
        };
        Bounds {
            follows,
            band: self.band(side),
            permitted: self.permitted(short),
            away,
            followed,
            suspended,
        }
    }

    /// The cap of a part that is displayed at `shown_at`. Nothing reprices in a halt, so a peg is where the
    /// halt found it.
    pub fn cap_while_halted(&mut self, order: &BookOrder, shown_at: Rank) -> Rank {
        let last_sale = order.kind.properties().rests_at == PriceBasis::LastSale;
        let follows = if last_sale { Follows::LastSale } else { Follows::Away };
        let cap = self.bounds(CohortKey::of(order, follows)).cap(order, shown_at).0;
        if order.kind.is_pegged() {
            cap.min(self.held_peg[order.side()].max(shown_at))
        } else {
            cap
        }
    }
}

impl Follows {
    /// What an order's parts follow, unless they are displayed at their limit. A displayed peg
    /// that has never had a price has none to hold, so it waits as an undisplayed one does.
    #[inline]
    pub fn for_order(order: &BookOrder, waiting: bool) -> Follows {
        let properties = order.kind.properties();
        match properties.rests_at {
            PriceBasis::Fixed | PriceBasis::AwayQuote => Follows::Away,
            PriceBasis::NationalQuote => Follows::National,
            PriceBasis::ContraDisplay => Follows::ContraDisplay,
            PriceBasis::LastSale => Follows::LastSale,
            PriceBasis::Midpoint => Follows::Midpoint,
            PriceBasis::Pegged if properties.displayed && !waiting => Follows::HeldPeg,
            PriceBasis::Pegged => Follows::FreePeg,
        }
    }
}

/// What pricing needs to know about one part, besides its order.
#[derive(Clone, Copy)]
pub struct PartContext {
    /// Whether the part is of the kind that is displayed.
    pub shows: bool,
    /// Where it is displayed already, if anywhere.
    pub shown_at: Rank,
    /// Where it works already, if anywhere.
    pub works_at: Rank,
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
    /// What these bounds mean to the cohort that `follows`.
    pub fn inputs(&self, follows: Follows) -> PricingInputs {
        if follows == Follows::StandingPeg {
            let beyond = [self.away, self.band, self.permitted];
            return PricingInputs { bound: Rank::NONE, binding: 0, beyond };
        }
        let held = self.band.min(self.permitted);
        if self.follows == Follows::Midpoint {
            // With no midpoint to work at, those already waiting are as they were.
            let usable = self.followed != Rank::NONE && self.followed <= held;
            return PricingInputs {
                bound: if usable { self.followed } else { Rank::ANY },
                binding: 0,
                beyond: [Rank::NONE; 3],
            };
        }
        let bound =
            if self.suspended { Rank::NONE } else { held.min(self.away).min(self.followed) };
        let binds = |rank: Rank| u8::from(rank == bound);
        let followed = match self.follows {
            Follows::HeldPeg | Follows::FreePeg | Follows::LastSale if !self.suspended => {
                self.followed
            }
            Follows::National => self.away,
            _ => Rank::NONE,
        };
        PricingInputs {
            bound,
            binding: binds(self.band)
                | binds(self.permitted) << 1
                | binds(self.away) << 2
                | binds(self.followed) << 3,
            beyond: [followed, self.band, self.permitted],
        }
    }

    /// An order's cap with its peg left aside, for a part that is displayed at `shown_at`.
    #[inline]
    pub fn cap(&self, order: &BookOrder, shown_at: Rank) -> (Rank, Pricing) {
        let mut cap = lesser((order.limit, Pricing::Limit), (self.band, Pricing::PriceBand));
        if self.follows == Follows::LastSale {
            cap = lesser(cap, (self.followed, Pricing::LastSale));
        }
        // Rule 7.16(f)(6): a displayed short sale may keep its own price under the Permitted
        // Price, but may not move to another one there.
        let may_stay = shown_at <= cap.0 && !(self.is_pegged() && self.followed < shown_at);
        match shown_at > self.permitted && may_stay {
            true => lesser(cap, (shown_at, Pricing::ShortShown)),
            false => lesser(cap, (self.permitted, Pricing::PermittedPrice)),
        }
    }

    /// These bounds, with `peg` as the peg if there is none to follow.
    pub fn or_peg(self, peg: Rank) -> Bounds {
        if self.is_pegged() && self.followed == Rank::NONE {
            Bounds { followed: peg, ..self }
        } else {
            self
        }
    }

    fn is_pegged(&self) -> bool {
        self.follows.pass() == RepricingPass::Pegged
    }

    /// Rule 7.31(a)(1): a Market Order rests only while a Price Band or the short sale price test keeps
    /// it from reaching its collar, or while there is a national quote inside that collar.
    pub fn holds_back(&self, order: &BookOrder) -> bool {
        self.cap(order, Rank::NONE).0 < order.limit
            || self.followed != Rank::NONE && self.followed <= order.limit
    }

    /// Rule 7.31(h)(2)(B): where a pegged part stays if an away quote has locked or crossed it. It stays
    /// whatever its size, and wherever its peg has gone.
    pub fn ground_stood(&self, order: &BookOrder, shown_at: Rank) -> Option<Rank> {
        let unpegged = Bounds { followed: Rank::ANY, ..*self };
        (shown_at >= self.away)
            .then(|| unpegged.cap(order, shown_at).0.min(shown_at))
            .filter(|&at| at >= self.away)
    }

    /// The prices that a part of `order` should have, or why the order must be cancelled.
    #[inline]
    pub fn price(&self, order: &BookOrder, context: PartContext) -> Result<Prices, Cancel> {
        let mut cap = self.cap(order, context.shown_at);
        let away = if context.ignores_away { Rank::ANY } else { self.away };
        match self.follows {
            Follows::Away | Follows::LastSale => {}
            Follows::National if self.followed == Rank::NONE => return Err(Cancel::NoContraQuote),
            Follows::National => {}
            Follows::Midpoint if self.followed == Rank::NONE || self.followed > cap.0 => {
                return Ok(Prices::waiting(Pricing::NoMidpoint));
            }
            Follows::Midpoint => {
                return Ok(Prices::undisplayed((self.followed, Pricing::Midpoint)));
            }
            Follows::ContraDisplay => {
                // Rule 7.31(e)(2)(C)(i) as first filed: only a change in its own prices tests it again.
                let left_alone = || {
                    let prices = display(order.side(), cap, away, context.shown_at);
                    context.alo == AloEdition::Cancel
                        && (prices.working, prices.display) == (context.works_at, context.shown_at)
                };
                if cap.0 == self.followed
                    && cap.0 <= away
                    && cap.0 != context.shown_at
                    && !left_alone()
                {
                    return step_back(order, cap.0, context);
                }
            }
            Follows::HeldPeg | Follows::FreePeg | Follows::StandingPeg => {
                if let Some(ground) = self.ground_stood(order, context.shown_at) {
                    return Ok(Prices::displayed((ground, Pricing::StandsGround)));
                }
                let (no_peg, pegged) = match order.kind.has_discretion() {
                    true => (Cancel::DNoPeg, Pricing::DPeg),
                    false => (Cancel::NoPeg, Pricing::Peg),
                };
                if self.followed == Rank::NONE {
                    return Err(no_peg);
                } else if self.suspended {
                    return Ok(Prices::waiting(Pricing::LockedMarket));
                }
                cap = lesser((self.followed, pegged), cap);
            }
        }
        Ok(match context.shows {
            true => display(order.side(), cap, away, context.shown_at),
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
fn step_back(order: &BookOrder, cap: Rank, context: PartContext) -> Result<Prices, Cancel> {
    let behind = cap.tick_behind(order.side());
    match context.alo {
        AloEdition::Reprice if behind != Rank::NONE => {
            Ok(Prices::displayed((behind, Pricing::AloSteppedBack)))
        }
        _ if order.words.contains(Words::ISO) && context.ignores_away => Err(Cancel::IsoAloLocks),
        _ => Err(Cancel::AloLocks),
    }
}
