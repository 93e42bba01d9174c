//! How one symbol's day looks to a market maker. `docs/crowd.md` defines each measure.
//!
//! They are statistics and not money, so they are floats.

use std::collections::VecDeque;
use std::ops::Range;
use std::time::Duration;

use super::TapeRow;
use crate::feed::Profile;
use crate::market::{Auction, BySide, ClosingBell, Price, Qty, Quote, Side, Time, Touch};

const SECOND: Duration = Duration::from_secs(1);
const MARKOUT: Duration = Duration::from_secs(60);
const HALF_HOUR: Duration = Duration::from_secs(30 * 60);
/// Prints of one sign that are this close together are one order.
const ONE_ORDER: Duration = Duration::from_millis(2);
/// With fewer orders or minutes than this, a day's measures would be noise.
const FEWEST: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Measures {
    pub last: Price,
    pub profile: Profile,
    pub adverse_selection: f64,
    /// Of trade signs one order apart, and ten.
    pub sign_correlations: [f64; 2],
    pub kurtosis: f64,
    pub volatility_correlation: f64,
    /// The shares of the volume between the auctions in the first half hour, from 12:30 and in the last.
    pub half_hours: [f64; 3],
    /// The closing auction's share of all the volume.
    pub close_share: f64,
}

/// A print whose markout is still to come.
struct Unmarked {
    due: Time,
    signed_shares: f64,
    midpoint: f64,
}

/// Hears a symbol's rows for one day.
pub struct TapeMeter {
    bell: ClosingBell,
    /// The day without its first and last quarter hours.
    window: Range<Time>,
    now: Time,
    ours: BySide<Option<Quote>>,
    /// The latest that was two-sided and neither locked nor crossed, and its midpoint before `now`.
    national: Option<BySide<Price>>,
    midpoint_before: Option<f64>,
    next_sample: Time,
    samples: Samples,
    unmarked: VecDeque<Unmarked>,
    trades: Trades,
}

/// Taken once a second.
#[derive(Default)]
struct Samples {
    midpoints: Vec<f64>,
    spreads: f64,
    depths: Vec<Qty>,
}

#[derive(Default)]
struct Trades {
    last: Option<Price>,
    signs: Vec<f64>,
    last_signed: Time,
    signed_shares: f64,
    half_spreads: f64,
    markouts: f64,
    continuous: f64,
    half_hours: [f64; 3],
    auctions: f64,
    close: f64,
}

fn midpoint(quote: BySide<Price>) -> f64 {
    (quote.bid.micros() + quote.offer.micros()) as f64 / 2.0
}

impl TapeMeter {
    pub fn new(bell: ClosingBell) -> TapeMeter {
        let window = Time::OPEN + HALF_HOUR / 2..bell.less_seconds(15 * 60);
        TapeMeter {
            bell,
            next_sample: window.start,
            window,
            now: Time::MIDNIGHT,
            ours: BySide::default(),
            national: None,
            midpoint_before: None,
            samples: Samples::default(),
            unmarked: VecDeque::new(),
            trades: Trades::default(),
        }
    }

    pub fn hear(&mut self, time: Time, row: TapeRow) {
        self.advance(time);
        match row {
            TapeRow::Quote(ours) => self.ours = ours,
            TapeRow::National(Touch { bid: Some(bid), offer: Some(offer) }) if bid < offer => {
                self.national = Some(BySide { bid, offer });
            }
            TapeRow::Trade { price, qty, auction } => self.count(price, qty.get() as f64, auction),
            _ => {}
        }
    }

    /// Settles all that fell due while the quote stood as it is.
    fn advance(&mut self, to: Time) {
        if std::mem::replace(&mut self.now, to) == to {
            return;
        }
        let Some(national) = self.national else {
            self.next_sample = self.next_sample.max(to.whole_second() + SECOND);
            return;
        };
        let (now, samples) = (midpoint(national), &mut self.samples);
        self.midpoint_before = Some(now);
        while let Some(print) = self.unmarked.pop_front_if(|print| print.due < to) {
            self.trades.markouts += print.signed_shares * (now - print.midpoint);
        }
        while self.next_sample < to && self.next_sample <= self.window.end {
            self.next_sample = self.next_sample + SECOND;
            samples.midpoints.push(now);
            samples.spreads += national.bid.distance(national.offer).micros() as f64;
            let at_best = |side: Side| self.ours[side].filter(|it| it.price == national[side]);
            samples.depths.extend(Side::BOTH.into_iter().filter_map(at_best).map(|it| it.qty));
        }
    }

    fn count(&mut self, price: Price, shares: f64, auction: Option<Auction>) {
        let (now, trades) = (self.now, &mut self.trades);
        trades.last = Some(price);
        if let Some(auction) = auction {
            trades.auctions += shares;
            trades.close += if auction == Auction::Closing { shares } else { 0.0 };
            return;
        }
        trades.continuous += shares;
        let starts =
            [Time::OPEN, Time::hms(12, 30, 0), self.bell.less_seconds(HALF_HOUR.as_secs())];
        for (start, sum) in starts.into_iter().zip(&mut trades.half_hours) {
            *sum += if (start..start + HALF_HOUR).contains(&now) { shares } else { 0.0 };
        }
        let Some(midpoint) = self.midpoint_before.filter(|_| self.window.contains(&now)) else {
            return;
        };
        let paid = price.micros() as f64 - midpoint;
        if paid == 0.0 {
            return;
        }
        let sign = paid.signum();
        if trades.signs.last() != Some(&sign) || now - trades.last_signed > ONE_ORDER {
            trades.signs.push(sign);
        }
        trades.last_signed = now;
        trades.signed_shares += shares;
        trades.half_spreads += shares * paid.abs();
        self.unmarked.push_back(Unmarked {
            due: now + MARKOUT,
            signed_shares: sign * shares,
            midpoint,
        });
    }

    /// `None` if the day had too few quotes or trades. A day whose rows stop early is measured so far.
    pub fn finish(mut self) -> Option<Measures> {
        self.window.end = self.window.end.min(self.trades.last_signed + MARKOUT);
        self.advance(self.now + 2 * MARKOUT);
        let TapeMeter { mut samples, trades, .. } = self;
        let (tens, minutes) = (returns(&samples.midpoints, 10), returns(&samples.midpoints, 60));
        if trades.signs.len().min(minutes.len()) < FEWEST {
            return None;
        }
        let (seconds, orders) = (samples.midpoints.len() as f64, trades.signs.len() as f64);
        let whole_days = (ClosingBell::USUAL.time() - Time::OPEN).as_secs_f64() / seconds;
        let order_size = Qty::new((trades.signed_shares / orders).round() as u64);
        samples.depths.sort_unstable();
        let volatilities =
            tens.as_chunks::<6>().0.iter().map(|minute| moment(minute, 0.0, 2).sqrt());
        let drift = mean(&tens);
        Some(Measures {
            last: trades.last?,
            profile: Profile {
                spread: Price::from_micros((samples.spreads / seconds) as i64),
                depth: samples.depths.get(samples.depths.len() / 2).copied().unwrap_or(order_size),
                order_size,
                orders: (orders * whole_days) as u32,
                volatility: (moment(&minutes, 0.0, 2) * minutes.len() as f64 * whole_days).sqrt(),
            },
            adverse_selection: trades.markouts / trades.half_spreads,
            sign_correlations: [1, 10].map(|lag| correlation(&trades.signs, lag)),
            kurtosis: moment(&tens, drift, 4) / moment(&tens, drift, 2).powi(2),
            volatility_correlation: correlation(&Vec::from_iter(volatilities), 1),
            half_hours: trades.half_hours.map(|shares| shares / trades.continuous),
            close_share: trades.close / (trades.continuous + trades.auctions),
        })
    }
}

fn returns(midpoints: &[f64], seconds: usize) -> Vec<f64> {
    let sampled = Vec::from_iter(midpoints.iter().step_by(seconds));
    sampled.windows(2).map(|pair| libm::log(pair[1] / pair[0])).collect()
}

fn mean(values: &[f64]) -> f64 {
    moment(values, 0.0, 1)
}

fn moment(values: &[f64], about: f64, power: i32) -> f64 {
    values.iter().map(|value| (value - about).powi(power)).sum::<f64>() / values.len() as f64
}

/// Of each value with the one `lag` places later.
fn correlation(values: &[f64], lag: usize) -> f64 {
    let (early, late) = (&values[..values.len() - lag], &values[lag..]);
    let means = [mean(early), mean(late)];
    let products = early.iter().zip(late).map(|(a, b)| (a - means[0]) * (b - means[1]));
    let variances = moment(early, means[0], 2) * moment(late, means[1], 2);
    products.sum::<f64>() / early.len() as f64 / variances.sqrt()
}
