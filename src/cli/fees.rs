//! A floor file's `[fees]` table, and the flag that gives one to a private floor.

use std::io::{self, Write};
use std::path::PathBuf;

use serde::Deserialize;

use super::Failure;
use super::serve::floor_file::{FloorFile, SpannedValue, read};
use crate::input::{Error, Text};
use crate::market::Money;
use crate::protocol::{FeeRates, FeeSchedule};

/// The largest fee or rebate for one share. More is surely a rate in cents, or for 100 shares.
const MOST: Money = Money::from_micros(100_000);

pub const SELF_TRADES_PAY: &str = "with these fees a rebate can exceed what the other side pays, so trading with oneself earns money";

#[derive(clap::Args)]
pub struct FeesArg {
    /// Take the fees from this floor file's [fees] table [default: illustrative ones]
    #[arg(long, value_name = "FILE", help_heading = None)]
    fees: Option<PathBuf>,
}

impl FeesArg {
    pub fn schedule(&self) -> Result<FeeSchedule, Failure> {
        let Some(path) = &self.fees else { return Ok(FeeSchedule::ILLUSTRATIVE) };
        let read = || {
            let text = Text::read(path)?;
            let table = text.toml::<FloorFile>()?.fees;
            table.ok_or_else(|| Error::new(text.name(), "it has no [fees] table"))?.schedule(&text)
        };
        let schedule = read().map_err(Failure::input)?;
        if schedule.pays_for_self_trades() {
            // Nobody is left to tell if it is closed.
            let _ = writeln!(io::stderr(), "note: {SELF_TRADES_PAY}");
        }
        Ok(schedule)
    }
}

/// A rate here is every role's, unless the role's own table has another.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct FeesTable {
    add: Option<SpannedValue>,
    take: Option<SpannedValue>,
    route: Option<SpannedValue>,
    auction: Option<SpannedValue>,
    dmm: RatesTable,
    broker: RatesTable,
    member: RatesTable,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct RatesTable {
    add: Option<SpannedValue>,
    take: Option<SpannedValue>,
    route: Option<SpannedValue>,
    auction: Option<SpannedValue>,
}

impl FeesTable {
    /// What is left out keeps its illustrative rate.
    pub fn schedule(&self, text: &Text) -> Result<FeeSchedule, Error> {
        let choose = |key, own: &Option<SpannedValue>, shared, default| {
            let shared = read(text, key, shared, rate)?;
            Ok::<_, Error>(read(text, key, own, rate)?.or(shared).unwrap_or(default))
        };
        let rates = |default: FeeRates, own: &RatesTable| {
            let RatesTable { add, take, route, auction } = own;
            Ok::<_, Error>(FeeRates {
                add: choose("add", add, &self.add, default.add)?,
                take: choose("take", take, &self.take, default.take)?,
                route: choose("route", route, &self.route, default.route)?,
                auction: choose("auction", auction, &self.auction, default.auction)?,
            })
        };
        let FeeSchedule { dmm, broker, member } = FeeSchedule::ILLUSTRATIVE;
        Ok(FeeSchedule {
            dmm: rates(dmm, &self.dmm)?,
            broker: rates(broker, &self.broker)?,
            member: rates(member, &self.member)?,
        })
    }
}

fn rate(word: &str) -> Result<Money, String> {
    match word.strip_prefix('+').unwrap_or(word).parse::<Money>() {
        Ok(rate) if rate.max(-rate) <= MOST => Ok(rate),
        Ok(_) => Err(format!("a rate is in dollars a share, from -{MOST} to {MOST}")),
        Err(cause) => Err(cause.to_string()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn schedule(toml: &str) -> Result<FeeSchedule, String> {
        let text = Text::new("floor.toml", toml);
        let file = text.toml::<FloorFile>();
        file.and_then(|file| file.fees.unwrap().schedule(&text)).map_err(|error| error.to_string())
    }

    #[test]
    fn a_roles_own_rate_overrules_the_shared_one_which_overrules_the_default() {
        let read =
            schedule("[fees]\ntake = 0.0011\ndmm = { take = \"0\", add = -0.000001 }").unwrap();
        let micros = [read.dmm.take, read.dmm.add, read.broker.take].map(Money::micros);
        assert_eq!(micros, [0, -1, 1_100]);
        assert_eq!(read.member.add, FeeSchedule::ILLUSTRATIVE.member.add);
    }

    #[test]
    fn a_bad_rate_is_refused_with_its_line() {
        for (line, cause) in [
            ("take = 0.30", "dollars a share"),
            ("take = 0.0000001", "take"),
            ("take = nan", "take"),
            ("tkae = 0", "did you mean `take`"),
        ] {
            let error = schedule(&format!("[fees.dmm]\n{line}")).unwrap_err();
            assert!(error.starts_with("floor.toml:2") && error.contains(cause), "{error}");
        }
    }
}
