//! Which of a day's markets the floor stands in for.
//!
//! It is NYSE, or the one that the user chose. A file that names a market in each row is sorted out as
//! it is read. But one market's own feed is played whichever market that is, so each publisher's rows
//! are first filed as the floor's, and the choice among them is made here.

use itertools::Itertools;

use super::recording::{FileContent, FilePart};
use super::spool::Spool;
use super::tick::TickKind;
use super::venues::VenueCode;
use crate::input::Error;
use crate::market::Qty;

/// Makes away markets of the other publishers among a day's `parts`, or drops them. Returns what the
/// user should know of it.
pub fn choose(
    parts: &mut Vec<FilePart>,
    asked: Option<VenueCode>,
    spool: &mut Spool,
) -> Result<Option<String>, Error> {
    let wanted = asked.unwrap_or(VenueCode::NYSE);
    let is_from = |part: &FilePart, market| match part.publisher {
        Some(publisher) => publisher == market,
        None => market == wanted && part.markets & VenueCode::NYSE.bit() != 0,
    };
    let has_wanted = parts.iter().any(|part| is_from(part, wanted));
    let floor = busiest(parts).filter(|_| asked.is_none() && !has_wanted).unwrap_or(wanted);
    let is_other = |part: &FilePart| part.publisher.is_some_and(|market| market != floor);
    let others = parts.iter().filter(|part| is_other(part)).filter_map(|part| part.publisher);
    let mut others: Vec<VenueCode> = others.unique().collect();
    if floor == wanted && !has_wanted {
        let named = parts.iter().filter(|part| part.publisher.is_none());
        others.extend(VenueCode::in_set(named.fold(0, |set, part| set | part.markets)));
    }
    if others.is_empty() {
        return Ok(None);
    }
    // A book of orders is played alone, and another market's cannot be made into its quote here.
    let is_orders = |part: &FilePart| part.content == FileContent::Orders;
    let alone = parts.iter().any(|part| is_orders(part) && !is_other(part));
    let before = parts.len();
    parts.retain(|part| !is_other(part) || !alone && !is_orders(part));
    let dropped = parts.len() < before;
    for part in parts.iter_mut().filter(|part| is_other(part)) {
        make_away(part, floor, spool)?;
    }
    let others = Vec::from_iter(others.into_iter().unique());
    let (choices, has_unnamed) = (others.iter().join(" or "), others.contains(&VenueCode::OTHER));
    let others = others.iter().join(", ");
    Ok(if floor == wanted && !has_wanted {
        let unnamed =
            if has_unnamed { " (OTHER stands for rows that name no known market)" } else { "" };
        Some(format!(
            "no row is {floor}'s, so nothing is played on the floor; choose {choices} with --venue{unnamed}"
        ))
    } else if dropped {
        Some(format!("{floor} is played and {others} left out; --venue chooses another"))
    } else {
        (floor != wanted).then(|| {
            format!("{floor} is played as the floor and {others} as away; --venue chooses another")
        })
    })
}

/// The publisher with the most rows. One that only clears its book, or only reports trades made off
/// the exchanges, comes last.
fn busiest(parts: &[FilePart]) -> Option<VenueCode> {
    let weight = |&market: &VenueCode| {
        let own = || parts.iter().filter(|part| part.publisher == Some(market));
        let has_prices = own().any(|part| part.first_price.is_some());
        (has_prices, market != VenueCode::FINRA, own().map(|part| part.rows).sum::<u64>())
    };
    parts.iter().filter_map(|part| part.publisher).unique().rev().max_by_key(weight)
}

fn make_away(part: &mut FilePart, floor: VenueCode, spool: &mut Spool) -> Result<(), Error> {
    let market = part.publisher.unwrap_or(VenueCode::OTHER).seen_from(floor);
    part.markets = market.bit();
    for &(run, _) in &part.runs {
        spool.rewrite(run, |kind| match kind {
            TickKind::Quote { quote, manual, .. } => TickKind::Quote { market, quote, manual },
            TickKind::Print { price, qty, .. } if qty >= Qty::LOT => TickKind::LastSale(price),
            _ => TickKind::Nothing,
        })?;
    }
    Ok(())
}
