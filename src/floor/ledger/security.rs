//! One symbol in the ledger: its listing, totals, chart and tape.

use std::collections::VecDeque;
use std::sync::Arc;

use super::obligation::Obligation;
use super::position::Turnover;
use crate::market::{ClosingValue, Listing, Price, Qty, Session, Status, Time, Touch};
use crate::protocol::{Point, Print, Share, Totals};

const PRINTS_KEPT: usize = 100;
const MINUTE: u64 = 60_000_000_000;

#[derive(Clone, Debug, PartialEq)]
pub struct Security {
    pub listing: Listing,
    pub status: Status,
    pub since: Time,
    pub short_sale_period: bool,
    /// An admin halted it, so it reopens automatically only after [`Status::PAUSE`].
    pub halted_by_hand: bool,
    pub last: Option<Price>,
    /// The price of a recorded closing auction, once its orders are in. It stays the mark however far a
    /// seat moves our own auction, or a DMM could name a price that flatters its position.
    pub recorded_close: Option<Price>,
    /// It does the same on a simulated day, from the last second on.
    pub closing_value: Option<ClosingValue>,
    /// As the latest entry left it. It is copied from the engine and is not stored.
    pub nbbo: Touch,
    pub turnover: Turnover,
    pub totals: Totals,
    pub prior_volume: Qty,
    /// The sum of the positions that accounts hold: people's and the house's.
    pub held: i64,
    /// This and the tape are shared with a checkpoint, so that taking one copies neither.
    pub chart: Arc<Vec<Point>>,
    pub tape: Arc<VecDeque<Print>>,
    pub obligation: Obligation,
}

impl Security {
    pub fn new(listing: Listing, session: Session, now: Time) -> Security {
        Security {
            listing,
            status: if session == Session::Core { Status::Open } else { Status::Unopened },
            since: now,
            short_sale_period: false,
            halted_by_hand: false,
            last: listing.prior_close,
            recorded_close: None,
            closing_value: None,
            nbbo: Touch::default(),
            turnover: Turnover::default(),
            totals: Totals::default(),
            prior_volume: Qty::ZERO,
            held: 0,
            chart: Arc::default(),
            tape: Arc::default(),
            obligation: Obligation::default(),
        }
    }

    /// Begins a day, with the listing's new prior close.
    pub fn roll(&mut self, listing: Listing) {
        *self = Security {
            short_sale_period: self.short_sale_period,
            prior_volume: self.turnover.shares(),
            held: self.held,
            ..Security::new(listing, Session::Closed, Time::MIDNIGHT)
        };
    }

    pub fn traded(&mut self, qty: Qty, price: Price) {
        self.turnover.add(qty, price);
        let totals = &mut self.totals;
        totals.open.get_or_insert(price);
        totals.high = totals.high.max(Some(price));
        totals.low = Some(totals.low.map_or(price, |low| low.min(price)));
        totals.close = Some(price);
    }

    pub fn totals(&self) -> Totals {
        Totals {
            close: self.totals.close.filter(|_| self.status == Status::Closed),
            volume: self.turnover.shares(),
            vwap: self.turnover.average(),
            ..self.totals
        }
    }

    /// The chart has each minute's last sale.
    pub fn add_to_chart(&mut self, price: Price, now: Time) {
        let time = Time::from_nanos(now.nanos() - now.nanos() % MINUTE);
        let chart = Arc::make_mut(&mut self.chart);
        chart.pop_if(|point| point.time == time);
        chart.push(Point { time, price });
    }

    pub fn print(&mut self, print: Print) {
        super::push_bounded(Arc::make_mut(&mut self.tape), print, PRINTS_KEPT);
    }

    /// The share of the day that its DMM must be at the NBBO (Rule 104).
    pub fn required_at_nbbo(&self) -> Share {
        let active = self.prior_volume.max(self.turnover.shares()) >= Qty::new(1_000_000);
        Share(if active { 10_00 } else { 15_00 })
    }
}
