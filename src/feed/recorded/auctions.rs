//! NYSE's auction prints as orders and halts, from which the engine's own auction finds the price.

use std::time::Duration;

use super::oddities::{Oddity, OddityCounts};
use super::session::SymbolActor;
use crate::market::{Auction, ClosingBell, Price, Qty, Side, Terms, Time, Words};

/// Rows from before this are played at this time, two seconds before the open.
pub const WARM_UP: Time = Time::hms(9, 29, 58);

/// The last instant at which anything trades before the closing auction.
pub fn last_moment(bell: ClosingBell) -> Time {
    Time::from_nanos(bell.time().nanos() - 1)
}

#[derive(Clone, Copy, Debug)]
pub struct AuctionPrint {
    pub auction: Auction,
    pub time: Time,
    pub price: Price,
    pub qty: Qty,
    /// When NYSE last printed before it.
    pub quiet_since: Option<Time>,
}

/// What has to be done ahead of an auction's print.
#[derive(Clone, Copy, Debug)]
pub enum AuctionCue {
    Halt,
    /// Enters these shares on each side.
    Orders {
        qty: Qty,
        price: Option<Price>,
        words: Words,
    },
    /// The recorded auction has come, so ours may run.
    Release,
    /// Quotes stand for orders that the closing print already counts, so they must go before it.
    Withdraw,
    /// An auction print that cannot be an auction here, such as a second opening.
    Print {
        price: Price,
        qty: Qty,
    },
}

/// The day's cues, in time order. Half of each side is a market order and half is limited to the
/// print's price, which is then the one price at which they all pair.
pub fn cues(
    prints: &mut [AuctionPrint],
    bell: ClosingBell,
    oddities: &OddityCounts,
) -> Vec<(Time, AuctionCue)> {
    prints.sort_by_key(|print| print.time);
    let mut cues = vec![(last_moment(bell), AuctionCue::Withdraw)];
    let closing = prints.iter().position(|print| print.auction == Auction::Closing);
    for (at, print) in prints.iter().enumerate() {
        let AuctionPrint { time, price, qty, .. } = *print;
        let market = Qty::new(qty.get() / 2);
        let orders = |market_words, limit_words| {
            let limit =
                AuctionCue::Orders { qty: qty - market, price: Some(price), words: limit_words };
            (AuctionCue::Orders { qty: market, price: None, words: market_words }, limit)
        };
        let just_before = |cutoff: Time| Time::from_nanos(cutoff.nanos() - 1_000_000_000);
        let (on_open, limit_on_open) = orders(Words::ONOPEN, Words::ONOPEN);
        match (print.auction, print.quiet_since) {
            _ if closing == Some(at) => {
                // The price comes late, as Closing D Orders, so that imbalances do not give it away.
                let (words, cutoff) = match market >= Qty::LOT {
                    true => (Words::D | Words::ONCLOSE, bell.d_cutoff()),
                    false => (Words::ONCLOSE, bell.on_close_cutoff()),
                };
                let (market, limit) = orders(Words::ONCLOSE, words);
                cues.extend([
                    (just_before(bell.on_close_cutoff()), market),
                    (just_before(cutoff), limit),
                ]);
            }
            _ if time >= bell.time() => oddities.count(Oddity::NotTrading),
            (Auction::Opening, _) | (Auction::Reopening, None) if at == 0 => {
                cues.extend(
                    [on_open, limit_on_open].map(|cue| (WARM_UP + Duration::from_secs(1), cue)),
                );
                cues.push((time.max(Time::OPEN), AuctionCue::Release));
            }
            (Auction::Reopening, Some(since)) if (Time::OPEN..time).contains(&since) => {
                let halted = since + Duration::from_nanos(1);
                cues.extend([AuctionCue::Halt, on_open, limit_on_open].map(|cue| (halted, cue)));
                cues.push((time, AuctionCue::Release));
            }
            _ => cues.push((time.max(Time::OPEN), AuctionCue::Print { price, qty })),
        }
    }
    cues.sort_by_key(|&(time, _)| time);
    cues
}

pub fn enter(actor: &mut SymbolActor, qty: Qty, price: Option<Price>, words: Words) {
    let seat = if words.contains(Words::D) { actor.seats.broker } else { actor.seats.member };
    let mut left = qty;
    while !left.is_zero() {
        let qty = if left > Qty::MAX_AUCTION_ORDER { Qty::MAX_ORDER } else { left };
        left -= qty;
        for side in Side::BOTH {
            let price = price.map(Price::floor_tick);
            let terms = Terms { price, ..Terms::market(side, qty).with(words) };
            if actor.exchange.enter(seat, actor.symbol, terms).is_none() {
                actor.oddities.count(Oddity::Rejected);
            }
        }
    }
}
