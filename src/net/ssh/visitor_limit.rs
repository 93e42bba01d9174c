//! Limits visitors, in total and from each address.

use std::net::IpAddr;
use std::num::NonZeroU32;

use crate::net::keyed_limit::{KeyedLimit, Permit, address_group};

pub struct VisitorLimit {
    in_all: KeyedLimit<()>,
    by_address: KeyedLimit<IpAddr>,
}

pub type VisitorPermit = (Permit<()>, Permit<IpAddr>);

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum LimitReached {
    #[error("sorry, the floor is full: its limit on visitors is {0}. Please try again later")]
    InAll(NonZeroU32),
    #[error("sorry, the limit on visitors from one address is {0}. Please close one and try again")]
    FromAddress(NonZeroU32),
}

impl VisitorLimit {
    pub fn new(in_all: NonZeroU32, per_address: NonZeroU32) -> VisitorLimit {
        VisitorLimit { in_all: KeyedLimit::new(in_all), by_address: KeyedLimit::new(per_address) }
    }

    pub fn take(&self, address: IpAddr) -> Result<VisitorPermit, LimitReached> {
        let in_all = self.in_all.take(()).map_err(LimitReached::InAll)?;
        let by_address = self.by_address.take(address_group(address));
        Ok((in_all, by_address.map_err(LimitReached::FromAddress)?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn permits_are_limited_in_all_and_by_address_and_come_free_again() {
        let [three, two] = [3, 2].map(|most| NonZeroU32::new(most).unwrap());
        let limit = VisitorLimit::new(three, two);
        let take = |address: &str| limit.take(address.parse().unwrap());
        let first = [take("2001:db8::1").unwrap(), take("2001:db8::2").unwrap()];
        assert_eq!(take("2001:db8::3").err(), Some(LimitReached::FromAddress(two)));
        let _other = take("192.0.2.1").unwrap();
        assert_eq!(take("192.0.2.2").err(), Some(LimitReached::InAll(three)));
        drop(first);
        let _mapped = take("::ffff:192.0.2.1").unwrap();
        assert_eq!(take("192.0.2.1").err(), Some(LimitReached::FromAddress(two)));
    }
}
