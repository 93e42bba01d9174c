//! Shares held, what they cost, and the profit taken on them, in exact money.

use crate::market::{Money, Price, Qty, Side, SplitRatio};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Inventory {
    /// Negative when short.
    pub shares: i64,
    /// What the shares cost; negative when short.
    pub cost: Money,
    pub realised: Money,
}

/// More than any company has, and few enough that no sum of positions overflows.
const MOST_SHARES: i128 = 1 << 50;

fn worth(shares: i64, price: Price) -> Money {
    Money::from_micros(i128::from(shares) * i128::from(price.micros()))
}

impl Inventory {
    /// Closed shares leave at average cost. What does not divide stays with the rest, so realised
    /// and unrealised always add up to the millionth.
    pub fn fill(&mut self, side: Side, qty: Qty, price: Price) {
        let change = qty.get().cast_signed() * side.sign();
        let against = (-self.shares * side.sign()).clamp(0, change.abs());
        if against > 0 {
            let held = i128::from(self.shares.abs());
            let released = Money::from_micros(self.cost.micros() * i128::from(against) / held);
            self.realised += worth(-against * side.sign(), price) - released;
            self.cost -= released;
        }
        self.cost += worth(change - against * side.sign(), price);
        self.shares += change;
    }

    /// The cost stays as it was. A fraction of a share is sold at `price`, or with none at its cost:
    /// 25 shares that split 1:10 become 2, and the cash for half of one.
    pub fn split(&mut self, SplitRatio { new, old }: SplitRatio, price: Option<Price>) {
        // Shares are counted here in parts, of which `old` make a new share.
        let (parts, old) = (i128::from(self.shares) * i128::from(new), i128::from(old.max(1)));
        let fraction = parts % old;
        if fraction != 0 {
            let released = Money::from_micros(self.cost.micros() * fraction / parts);
            let cash =
                |price: Price| Money::from_micros(i128::from(price.micros()) * fraction / old);
            self.realised += price.map_or(released, cash) - released;
            self.cost -= released;
        }
        self.shares = (parts / old).clamp(-MOST_SHARES, MOST_SHARES) as i64;
    }

    /// What the trades since `earlier` have made, with the shares that they added valued at `mark`.
    pub fn profit_since(&self, earlier: &Inventory, mark: Option<Price>) -> Option<Money> {
        let (shares, cost) = (self.shares - earlier.shares, self.cost - earlier.cost);
        let mark = mark.or((shares == 0).then_some(Price::ZERO))?;
        Some(self.realised - earlier.realised + worth(shares, mark) - cost)
    }

    pub fn average_cost(&self) -> Option<Price> {
        self.cost.per_share(Qty::new(self.shares.unsigned_abs()))
    }

    pub fn unrealised(&self, mark: Option<Price>) -> Option<Money> {
        match self.shares {
            0 => Some(Money::ZERO),
            shares => Some(worth(shares, mark?) - self.cost),
        }
    }
}

/// Shares and what they traded for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Turnover(pub Qty, pub Money);

impl Turnover {
    pub fn add(&mut self, qty: Qty, price: Price) {
        self.0 += qty;
        self.1 += price * qty;
    }

    pub fn since(self, earlier: Turnover) -> Turnover {
        Turnover(self.0.saturating_sub(earlier.0), self.1 - earlier.1)
    }

    pub const fn shares(self) -> Qty {
        self.0
    }

    pub fn average(self) -> Option<Price> {
        self.1.per_share(self.0)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_sale_through_zero_takes_the_profit_and_opens_a_short_at_its_own_price() {
        let mut held = Inventory::default();
        held.fill(Side::Buy, Qty::new(100), Price::from_cents(10_00));
        held.fill(Side::Buy, Qty::new(200), Price::from_cents(10_30));
        assert_eq!(held.average_cost(), Some(Price::from_cents(10_20)));
        held.fill(Side::Sell, Qty::new(500), Price::from_cents(10_50));
        assert_eq!((held.shares, held.realised), (-200, Money::from_dollars(90)));
        assert_eq!(held.average_cost(), Some(Price::from_cents(10_50)));
        assert_eq!(held.unrealised(Some(Price::from_cents(10_00))), Some(Money::from_dollars(100)));
        assert_eq!(held.unrealised(None), None);
    }

    proptest! {
        #[test]
        fn profit_is_cash_plus_shares_at_the_mark_to_the_millionth(
            fills in prop::collection::vec((any::<bool>(), 1..5_000_000u64, 1..700_000_000_000i64), 1..40),
        ) {
            let (mut held, mut cash) = (Inventory::default(), Money::ZERO);
            let mark = Price::from_cents(12_34);
            for (buys, qty, price) in fills {
                let (qty, price) = (Qty::new(qty), Price::from_micros(price));
                held.fill(if buys { Side::Buy } else { Side::Sell }, qty, price);
                cash += if buys { -(price * qty) } else { price * qty };
                let profit = held.realised + held.unrealised(Some(mark)).unwrap();
                prop_assert_eq!(profit, cash + worth(held.shares, mark));
            }
        }
    }
}
