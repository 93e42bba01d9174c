//! The stored forms of numbers, names and collections. Every value that the program can hold reads
//! back, whatever limits apply to what a user may type.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;
use std::hash::Hash;
use std::str::FromStr;
use std::sync::Arc;

use compact_str::CompactString;
pub use jiff::civil::Date;
use rustc_hash::FxHashMap;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Record;
use crate::engine::checkpoint;
use crate::market::{self, Ring};
use crate::protocol;

pub type Qty = u64;
pub type OrderId = u64;
pub type TradeId = u64;
pub type ParentId = u64;
pub type Stamp = u64;
pub type SeatId = u16;
pub type SymbolId = u16;
/// Hundredths of a percent.
pub type Share = u16;
pub type Price = Dollars<i64>;
pub type Money = Dollars<i128>;
pub type Ticker = Name<market::Ticker>;
pub type Venue = Name<market::Venue>;
pub type SeatName = Name<protocol::SeatName>;
pub type Ref = Name<protocol::Ref>;

convert! {
    Qty [market::Qty]: |qty| qty.get(), |shares| market::Qty::new(shares);
    OrderId [market::OrderId]: |id| id.0, |id| market::OrderId(id);
    TradeId [protocol::TradeId]: |id| id.0, |id| protocol::TradeId(id);
    ParentId [protocol::ParentId]: |id| id.0, |id| protocol::ParentId(id);
    Stamp [checkpoint::Stamp]: |stamp| stamp.0, |stamp| checkpoint::Stamp(stamp);
    u32 [checkpoint::StpIdentity]: |identity| identity.0, |identity| checkpoint::StpIdentity(identity);
    SeatId [market::SeatId]: |id| id.0, |id| market::SeatId(id);
    SymbolId [market::SymbolId]: |id| id.0, |id| market::SymbolId(id);
    Share [protocol::Share]: |share| share.0, |share| protocol::Share(share);
    Price [market::Price]: |price| Dollars(price.micros()), |it| market::Price::from_micros(it.0);
    Money [market::Money]: |sum| Dollars(sum.micros()), |it| market::Money::from_micros(it.0);
    Time [market::Time]: |time| Time(time.nanos()), |time| market::Time::from_nanos(time.0);
    String [String]: |text| text.clone(), |text| text;
}

macro_rules! stored_as_they_are {
    ($($type:ty),*) => { convert!($($type [$type]: |value| *value, |value| value;)*); };
}

stored_as_they_are!(bool, u8, u16, u32, u64, usize, i64, Date);

/// Millionths of a dollar, stored as a decimal: `"-21.005"`.
#[derive(Default)]
pub struct Dollars<N>(N);

impl<N: Copy + Into<i128>> Serialize for Dollars<N> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(&market::Money::from_micros(self.0.into()))
    }
}

impl<'de, N: TryFrom<i128>> Deserialize<'de> for Dollars<N> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        read(from, "a sum of money", |text| scaled(text, 6)?.try_into().ok().map(Dollars))
    }
}

/// Nanoseconds since midnight, stored as `"09:30:00.125"`.
pub struct Time(u64);

impl Serialize for Time {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(&market::Time::from_nanos(self.0))
    }
}

impl<'de> Deserialize<'de> for Time {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Time, D::Error> {
        read(from, "a time", |text| {
            let mut fields = text.splitn(3, ':').map(|field| scaled(field, 9));
            let mut add = |sum: i128| sum.checked_mul(60)?.checked_add(fields.next()??);
            add(0).and_then(&mut add).and_then(&mut add)?.try_into().ok().map(Time)
        })
    }
}

/// A decimal as a whole number of `10^-places`.
fn scaled(text: &str, places: usize) -> Option<i128> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let mut digits = CompactString::from(whole) + fraction;
    digits.extend(std::iter::repeat_n('0', places.checked_sub(fraction.len())?));
    digits.parse().ok()
}

fn read<'de, D: Deserializer<'de>, T>(
    from: D,
    what: &str,
    parse: impl FnOnce(&str) -> Option<T>,
) -> Result<T, D::Error> {
    let text = CompactString::deserialize(from)?;
    parse(&text).ok_or_else(|| D::Error::custom(format_args!("{text:?} is not {what}")))
}

/// A name, stored as its text.
pub struct Name<T>(T);

impl<T: Copy> Record<T> for Name<T> {
    fn of(name: &T) -> Self {
        Name(*name)
    }

    fn restore(self) -> T {
        self.0
    }
}

impl<T: Display> Serialize for Name<T> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(&self.0)
    }
}

impl<'de, T: FromStr> Deserialize<'de> for Name<T> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        read(from, "a name", |text| text.parse().ok().map(Name))
    }
}

/// Gives a collection of records its conversions, item by item.
macro_rules! convert_each {
    ($(<$($generic:ident $(: $bound:path)?),*> $record:ty [$live:ty]
        where $($item:ident for $live_item:ident),*: |$value:ident| $of:expr, |$stored:ident| $restore:expr;
    )*) => {$(
        impl<$($generic $(: $bound)?),*> Record<$live> for $record where $($item: Record<$live_item>),* {
            fn of($value: &$live) -> Self {
                $of
            }

            fn restore(self) -> $live {
                let $stored = self;
                $restore
            }
        }
    )*};
}

/// The keys of maps.
pub trait Key: Ord + Hash {}
impl<T: Ord + Hash> Key for T {}

convert_each! {
    <R, T> Option<R> [Option<T>] where R for T:
        |it| it.as_ref().map(R::of), |it| it.map(R::restore);
    <R, T> Box<R> [Box<T>] where R for T:
        |it| Box::new(R::of(it)), |it| Box::new(R::restore(*it));
    <R, T> Box<R> [Arc<T>] where R for T:
        |it| Box::new(R::of(it)), |it| Arc::new(R::restore(*it));
    <R, T> Vec<R> [Vec<T>] where R for T:
        |all| all.iter().map(R::of).collect(), |all| all.into_iter().map(R::restore).collect();
    <R, T> Vec<R> [Ring<T>] where R for T:
        |all| all.iter().map(R::of).collect(), |all| all.into_iter().map(R::restore).collect();
    <R, T: Ord> Vec<R> [BTreeSet<T>] where R for T:
        |all| all.iter().map(R::of).collect(), |all| all.into_iter().map(R::restore).collect();
    <Q: Ord, R, K: Key, T> BTreeMap<Q, R> [BTreeMap<K, T>] where Q for K, R for T:
        |all| all.iter().map(|(key, it)| (Q::of(key), R::of(it))).collect(),
        |all| all.into_iter().map(|(key, it)| (key.restore(), it.restore())).collect();
    <Q: Ord, R, K: Key, T> BTreeMap<Q, R> [FxHashMap<K, T>] where Q for K, R for T:
        |all| all.iter().map(|(key, it)| (Q::of(key), R::of(it))).collect(),
        |all| all.into_iter().map(|(key, it)| (key.restore(), it.restore())).collect();
    <Q, R, K: Ord, T> Vec<(Q, R)> [BTreeMap<K, T>] where Q for K, R for T:
        |all| all.iter().map(|(key, it)| (Q::of(key), R::of(it))).collect(),
        |all| all.into_iter().map(|(key, it)| (key.restore(), it.restore())).collect();
    <Q, R, S, T> (Q, R) [(S, T)] where Q for S, R for T:
        |it| (Q::of(&it.0), R::of(&it.1)), |it| (it.0.restore(), it.1.restore());
    <P, Q, R, S, T, U> (P, Q, R) [(S, T, U)] where P for S, Q for T, R for U:
        |it| (P::of(&it.0), Q::of(&it.1), R::of(&it.2)),
        |it| (it.0.restore(), it.1.restore(), it.2.restore());
    <Q, R, S, T> Result<Q, R> [Result<S, T>] where Q for S, R for T:
        |it| it.as_ref().map(Q::of).map_err(R::of), |it| it.map(Q::restore).map_err(R::restore);
    <R, T> BySide<R> [market::BySide<T>] where R for T:
        |it| BySide { bid: R::of(&it.bid), offer: R::of(&it.offer) },
        |it| market::BySide { bid: it.bid.restore(), offer: it.offer.restore() };
}

#[derive(Default, Serialize, Deserialize)]
pub struct BySide<R> {
    bid: R,
    offer: R,
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::{from_str, to_string};

    use super::*;

    proptest! {
        #[test]
        fn every_price_sum_and_time_reads_back(price: i64, sum: i128, nanos: u64, shift in 0..64u32) {
            let (price, sum, nanos) = (price >> shift, sum >> (2 * shift), nanos >> shift);
            prop_assert_eq!(from_str::<Price>(&to_string(&Dollars(price))?)?.0, price);
            prop_assert_eq!(from_str::<Money>(&to_string(&Dollars(sum))?)?.0, sum);
            prop_assert_eq!(from_str::<Time>(&to_string(&Time(nanos))?)?.0, nanos);
        }
    }
}
