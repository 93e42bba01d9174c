//! What kind of stock the crowd is trading: how wide, deep, busy and volatile it is.

use crate::market::{Price, Qty};

/// The seconds in a core session of the usual length.
pub const SESSION_SECONDS: f64 = 23_400.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Profile {
    /// The mean national spread.
    pub spread: Price,
    /// The shares that our floor usually shows at the national best.
    pub depth: Qty,
    /// The mean size of an order that takes liquidity here.
    pub order_size: Qty,
    /// How many such orders there are in a day.
    pub orders: u32,
    /// The standard deviation of the move from open to close, as a fraction of the price.
    pub volatility: f64,
}

impl Profile {
    /// A stock of which only the price is known. A cheaper one is more volatile and trades in larger
    /// sizes, and under $25 its spread is mostly one tick.
    pub fn usual_at(price: Price, lot: Qty) -> Profile {
        let (micros, tick) = (price.micros() as f64, price.tick().micros() as f64);
        let (spread, order_lots, depth_lots) = match price {
            _ if price >= Price::from_cents(25_00) => ((micros * 2.6e-4).max(2.6 * tick), 2, 3),
            _ if price >= Price::ONE_DOLLAR => (1.25 * tick, 3, 4),
            _ => ((micros * 8e-4).max(1.25 * tick), 5, 8),
        };
        let volatility = (0.009 + 90.0 / micros.sqrt()).min(0.045);
        // On the recorded days, the price's move for each order is 0.5 to 0.9 of the spread. So a
        // stock whose tick is large for its price trades seldom, or its spread would be free money.
        let orders = (volatility * micros / (0.7 * spread)).powi(2).clamp(200.0, 9_000.0) as u32;
        Profile {
            spread: Price::from_micros(spread as i64),
            depth: lot * depth_lots,
            order_size: lot * order_lots,
            orders,
            volatility,
        }
    }

    /// A measured profile, held to what the crowd can play. Odd data can give any figures.
    pub fn playable_at(self, price: Price) -> Profile {
        Profile {
            spread: self.spread.min(price.percent(2)).max(price.tick()),
            depth: self.depth.clamp(Qty::LOT, Qty::new(500_000)),
            order_size: self.order_size.clamp(Qty::new(1), Qty::new(500_000)),
            orders: self.orders.clamp(50, 100_000),
            volatility: self.volatility.clamp(0.001, 0.08),
        }
    }

    /// The shares that trade here between the open and the close.
    pub fn volume(&self) -> f64 {
        f64::from(self.orders) * self.order_size.get() as f64
    }

    pub fn orders_a_second(&self) -> f64 {
        f64::from(self.orders) / SESSION_SECONDS
    }
}
