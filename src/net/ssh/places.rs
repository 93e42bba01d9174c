//! A count of who is in, in all and from each address.

use std::collections::HashMap;
use std::net::{IpAddr, Ipv6Addr};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

type Counts = Arc<Mutex<HashMap<IpAddr, usize>>>;

pub struct Places {
    in_all: usize,
    per_address: usize,
    taken: Counts,
}

/// Given up when it is dropped.
pub struct Place {
    address: IpAddr,
    taken: Counts,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Full {
    #[error("sorry, the floor is full: its limit on visitors is {0}. Please try again later")]
    InAll(usize),
    #[error("sorry, the limit on visitors from one address is {0}. Please close one and try again")]
    FromAddress(usize),
}

impl Places {
    pub fn new(in_all: usize, per_address: usize) -> Places {
        Places { in_all, per_address, taken: Counts::default() }
    }

    pub fn take(&self, address: IpAddr) -> Result<Place, Full> {
        let (address, mut taken) = (household(address), lock(&self.taken));
        if taken.values().sum::<usize>() >= self.in_all {
            return Err(Full::InAll(self.in_all));
        }
        if taken.get(&address).copied().unwrap_or(0) >= self.per_address {
            return Err(Full::FromAddress(self.per_address));
        }
        *taken.entry(address).or_default() += 1;
        Ok(Place { address, taken: self.taken.clone() })
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        let mut taken = lock(&self.taken);
        if let Some(count @ 2..) = taken.remove(&self.address) {
            taken.insert(self.address, count - 1);
        }
    }
}

fn lock(counts: &Counts) -> MutexGuard<'_, HashMap<IpAddr, usize>> {
    counts.lock().unwrap_or_else(PoisonError::into_inner)
}

/// One IPv6 subscriber has a whole /64 to pick addresses from.
fn household(address: IpAddr) -> IpAddr {
    match address.to_canonical() {
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
        address => address,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn places_are_limited_in_all_and_by_household_and_come_free_again() {
        let places = Places::new(3, 2);
        let take = |address: &str| places.take(address.parse().unwrap());
        let first = [take("2001:db8::1").unwrap(), take("2001:db8::2").unwrap()];
        assert_eq!(take("2001:db8::3").err(), Some(Full::FromAddress(2)));
        let other = take("192.0.2.1").unwrap();
        assert_eq!(take("192.0.2.2").err(), Some(Full::InAll(3)));
        drop(first);
        let mapped = take("::ffff:192.0.2.1").unwrap();
        assert_eq!(take("192.0.2.1").err(), Some(Full::FromAddress(2)));
        drop((other, mapped));
        assert!(lock(&places.taken).is_empty());
    }
}
