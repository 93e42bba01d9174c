//! Combines the floor file with the roster: each seat's terms, and each symbol's DMM.

use std::num::NonZeroU32;

use super::seats::{Roster, SeatGrant};
use crate::floor::SeatPlan;
use crate::market::{Role, Ticker};
use crate::protocol::SeatName;

/// What a floor file says about seats, whether or not they have been granted yet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Seating {
    pub described: Vec<SeatPlan>,
    /// Each listed symbol, with the DMM that the file names for it.
    pub symbols: Vec<(Ticker, Option<SeatName>)>,
    /// The limit of a seat that has none of its own.
    pub open_orders: NonZeroU32,
}

impl Seating {
    /// A seat's terms, unless the floor file and the roster disagree on its role.
    pub fn plan(&self, grant: &SeatGrant) -> Result<SeatPlan, String> {
        let SeatGrant { name, role, .. } = *grant;
        let described = self.described.iter().find(|seat| grant.is_named(seat.name.as_str()));
        let mut plan = described.cloned().unwrap_or_else(|| SeatPlan::new(name, role));
        if plan.role != role {
            let other = plan.role;
            return Err(format!(
                "seat {name} was granted as {role}, but the floor file says {other}"
            ));
        }
        plan.name = name;
        plan.limits.open_orders.get_or_insert(self.open_orders.get());
        Ok(plan)
    }

    /// Symbols without `dmm =` are shared among the DMM seats that have none of their own. A symbol
    /// whose DMM has no seat yet gets `None`, and the house runs it.
    pub fn assign_symbols(
        &self,
        roster: &Roster,
    ) -> impl Iterator<Item = (Ticker, Option<SeatName>)> {
        let is_dmm = |grant: &&SeatGrant| grant.role == Role::Dmm && self.plan(grant).is_ok();
        let is_named = |grant: &SeatGrant| {
            self.symbols.iter().flat_map(|(_, dmm)| dmm).any(|dmm| grant.is_named(dmm.as_str()))
        };
        let unnamed_dmms: Vec<SeatName> = (roster.grants().iter().filter(is_dmm))
            .filter(|grant| !is_named(grant))
            .map(|grant| grant.name)
            .collect();
        let unnamed = self.symbols.iter().filter(|(_, dmm)| dmm.is_none()).count();
        let mut shares = shares(unnamed, unnamed_dmms.len()).into_iter();
        self.symbols.iter().map(move |&(symbol, named)| match named {
            Some(name) => {
                (symbol, roster.by_name(name.as_str()).filter(is_dmm).map(|dmm| dmm.name))
            }
            None => (symbol, shares.next().and_then(|share| unnamed_dmms.get(share).copied())),
        })
    }
}

/// The index of each symbol's DMM. A DMM's orders are cancelled in a symbol that it loses, so a new
/// DMM takes from those with most and nothing else moves: six symbols go from 000111 to 002211.
fn shares(symbols: usize, dmms: usize) -> Vec<usize> {
    let mut owners = vec![0; symbols];
    let mut shares: Vec<Vec<usize>> = vec![(0..symbols).collect()];
    for newcomer in 1..dmms {
        let taken: Vec<usize> = (0..symbols / (newcomer + 1))
            .filter_map(|_| shares.iter_mut().max_by_key(|share| share.len())?.pop())
            .collect();
        taken.iter().for_each(|&symbol| owners[symbol] = newcomer);
        shares.push(taken);
    }
    owners
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_stay_even_and_a_symbol_moves_only_to_the_newcomer() {
        for (symbols, dmms) in (0..30).flat_map(|symbols| (1..9).map(move |dmms| (symbols, dmms))) {
            let (before, after) = (shares(symbols, dmms), shares(symbols, dmms + 1));
            assert!(before.iter().zip(&after).all(|(old, new)| old == new || *new == dmms));
            let size = |dmm| before.iter().filter(|&&owner| owner == dmm).count();
            assert!(
                (0..dmms).all(|dmm| (symbols / dmms..=symbols.div_ceil(dmms)).contains(&size(dmm)))
            );
        }
    }
}
