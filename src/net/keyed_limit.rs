//! Limits how many of something each key may have at once, such as connections per seat.

use std::collections::HashMap;
use std::hash::Hash;
use std::net::{IpAddr, Ipv6Addr};
use std::num::NonZeroU32;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

#[derive(Clone)]
pub struct KeyedLimit<K> {
    most: NonZeroU32,
    held: Arc<Mutex<HashMap<K, u32>>>,
}

/// It is given back when dropped.
pub struct Permit<K: Copy + Eq + Hash> {
    limit: KeyedLimit<K>,
    key: K,
}

impl<K: Copy + Eq + Hash> KeyedLimit<K> {
    pub fn new(most: NonZeroU32) -> KeyedLimit<K> {
        KeyedLimit { most, held: Arc::default() }
    }

    /// The error is the limit.
    pub fn take(&self, key: K) -> Result<Permit<K>, NonZeroU32> {
        let mut held = self.held();
        let count = held.entry(key).or_default();
        if *count == self.most.get() {
            return Err(self.most);
        }
        *count += 1;
        Ok(Permit { limit: self.clone(), key })
    }

    fn held(&self) -> MutexGuard<'_, HashMap<K, u32>> {
        self.held.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<K: Copy + Eq + Hash> Drop for Permit<K> {
    fn drop(&mut self) {
        let mut held = self.limit.held();
        match held.get_mut(&self.key) {
            Some(count) if *count > 1 => *count -= 1,
            _ => drop(held.remove(&self.key)),
        }
    }
}

/// An IPv6 subscriber has a whole /64 to pick from, so that counts as one address.
pub fn address_group(address: IpAddr) -> IpAddr {
    match address.to_canonical() {
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
        address => address,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_is_forgotten_with_its_last_permit() {
        let limit = KeyedLimit::new(NonZeroU32::MAX);
        let permits = ['a', 'a', 'b'].map(|key| limit.take(key));
        assert_eq!(limit.held().len(), 2);
        drop(permits);
        assert!(limit.held().is_empty());
    }
}
