//! A count of who is in, in all and from each address.

use std::net::IpAddr;
use std::num::NonZeroU32;

use crate::net::tally::{self, Tally, household};

pub struct Places {
    in_all: Tally<()>,
    by_address: Tally<IpAddr>,
}

/// Given up when it is dropped.
pub struct Place {
    _in_all: tally::Place<()>,
    _by_address: tally::Place<IpAddr>,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Full {
    #[error("sorry, the floor is full: its limit on visitors is {0}. Please try again later")]
    InAll(NonZeroU32),
    #[error("sorry, the limit on visitors from one address is {0}. Please close one and try again")]
    FromAddress(NonZeroU32),
}

impl Places {
    pub fn new(in_all: NonZeroU32, per_address: NonZeroU32) -> Places {
        Places { in_all: Tally::new(in_all), by_address: Tally::new(per_address) }
    }

    pub fn take(&self, address: IpAddr) -> Result<Place, Full> {
        Ok(Place {
            _in_all: self.in_all.take(()).map_err(Full::InAll)?,
            _by_address: self.by_address.take(household(address)).map_err(Full::FromAddress)?,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn places_are_limited_in_all_and_by_household_and_come_free_again() {
        let [three, two] = [3, 2].map(|most| NonZeroU32::new(most).unwrap());
        let places = Places::new(three, two);
        let take = |address: &str| places.take(address.parse().unwrap());
        let first = [take("2001:db8::1").unwrap(), take("2001:db8::2").unwrap()];
        assert_eq!(take("2001:db8::3").err(), Some(Full::FromAddress(two)));
        let _other = take("192.0.2.1").unwrap();
        assert_eq!(take("192.0.2.2").err(), Some(Full::InAll(three)));
        drop(first);
        let _mapped = take("::ffff:192.0.2.1").unwrap();
        assert_eq!(take("192.0.2.1").err(), Some(Full::FromAddress(two)));
    }
}
