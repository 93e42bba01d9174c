//! What a fill costs or earns, by the seat's role and by how the fill came about.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::market::{Money, Price, Qty, Role};

/// How a fill came about, which decides its fee.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Liquidity {
    /// The order was resting.
    Added,
    /// The order swept, and met one that was resting here.
    Took,
    /// It was filled at another market.
    Routed,
    /// It was in an auction or a Floor cross.
    Auction,
}

/// One role's fees, in dollars a share. A negative fee is a rebate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct FeeRates {
    pub add: Money,
    pub take: Money,
    pub route: Money,
    pub auction: Money,
}

impl FeeRates {
    const fn from_micros([add, take, route, auction]: [i128; 4]) -> FeeRates {
        FeeRates {
            add: Money::from_micros(add),
            take: Money::from_micros(take),
            route: Money::from_micros(route),
            auction: Money::from_micros(auction),
        }
    }

    /// Under $1 a fee is for each dollar traded, and there is no rebate, which would be worth many
    /// ticks. So at 0.0030, 1,000 shares cost $3.00 at any price from $1 up, and $1.50 at $0.50. A
    /// fraction of a millionth goes to the exchange.
    pub fn fee(&self, liquidity: Liquidity, qty: Qty, price: Price) -> Money {
        let rate = match liquidity {
            Liquidity::Added => self.add,
            Liquidity::Took => self.take,
            Liquidity::Routed => self.route,
            Liquidity::Auction => self.auction,
        };
        let rate = if price < Price::ONE_DOLLAR { rate.max(Money::ZERO) } else { rate };
        let charged_on = price.min(Price::ONE_DOLLAR) * qty;
        let earned = -rate.micros() * charged_on.micros();
        Money::from_micros(-earned.div_euclid(Price::ONE_DOLLAR.micros().into()))
    }
}

/// The fees of every role that trades. The default charges nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FeeSchedule {
    pub dmm: FeeRates,
    pub broker: FeeRates,
    pub member: FeeRates,
}

impl FeeSchedule {
    /// Invented figures of a realistic size. They are not NYSE's price list.
    pub const ILLUSTRATIVE: FeeSchedule = FeeSchedule {
        dmm: FeeRates::from_micros([-2_700, 2_800, 3_500, 0]),
        broker: FeeRates::from_micros([-1_900, 2_800, 3_500, 500]),
        member: FeeRates::from_micros([-1_200, 3_000, 3_500, 1_000]),
    };

    pub fn of(&self, role: Role) -> FeeRates {
        match role {
            Role::Dmm => self.dmm,
            Role::Broker => self.broker,
            Role::Member => self.member,
            Role::Observer | Role::Admin => FeeRates::default(),
        }
    }

    /// Whether the two sides of some trade would together be paid for it, so that a person who holds
    /// both could earn money by trading with themselves.
    pub fn pays_for_self_trades(&self) -> bool {
        let roles = [self.dmm, self.broker, self.member];
        let pays = |one: &FeeRates, other: &FeeRates| {
            (one.add + other.take).min(one.auction + other.auction) < Money::ZERO
        };
        roles.iter().any(|one| roles.iter().any(|other| pays(one, other)))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn under_a_dollar_the_rate_is_for_each_dollar_and_a_fraction_goes_to_the_exchange() {
        let fee = |liquidity, qty, price: &str| {
            let rates = FeeSchedule::ILLUSTRATIVE.member;
            rates.fee(liquidity, Qty::new(qty), price.parse().unwrap()).micros()
        };
        assert_eq!(fee(Liquidity::Took, 1_000, "182.01"), 3_000_000);
        assert_eq!(fee(Liquidity::Took, 1_000, "0.50"), 1_500_000);
        assert_eq!(fee(Liquidity::Took, 1, "0.0001"), 1);
        assert_eq!(fee(Liquidity::Added, 1_000, "0.99"), 0);
    }

    #[test]
    fn a_rebate_above_any_roles_taking_fee_pays_for_self_trades() {
        let mut schedule = FeeSchedule::ILLUSTRATIVE;
        assert!(!schedule.pays_for_self_trades());
        schedule.member.add = Money::from_micros(-2_900);
        assert!(schedule.pays_for_self_trades());
    }

    proptest! {
        #[test]
        fn no_two_roles_earn_by_trading_together(qty in 1..5_000_000u64, ticks in 1..20_000i64) {
            let (qty, price) = (Qty::new(qty), Price::from_micros(ticks * 100));
            let FeeSchedule { dmm, broker, member } = FeeSchedule::ILLUSTRATIVE;
            for (maker, taker) in itertools::iproduct!([dmm, broker, member], [dmm, broker, member]) {
                let both = maker.fee(Liquidity::Added, qty, price) + taker.fee(Liquidity::Took, qty, price);
                prop_assert!(both > Money::ZERO);
            }
        }
    }
}
