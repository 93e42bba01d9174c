//! What a server allows its clients.

use std::num::NonZeroU32;
use std::time::Duration;

use serde::Deserialize;

/// The `[limits]` table of a floor file. docs/serving.md says what each one bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ConnectionLimits {
    pub connections: NonZeroU32,
    pub connections_per_seat: NonZeroU32,
    pub logins_per_address: NonZeroU32,
    pub login_seconds: NonZeroU32,
    pub silence_seconds: NonZeroU32,
    pub messages_per_second: NonZeroU32,
    pub open_orders: NonZeroU32,
    pub unfilled_orders: NonZeroU32,
}

impl Default for ConnectionLimits {
    fn default() -> ConnectionLimits {
        let most = |n| NonZeroU32::new(n).unwrap_or(NonZeroU32::MIN);
        ConnectionLimits {
            connections: most(512),
            connections_per_seat: most(8),
            logins_per_address: most(256),
            login_seconds: most(5),
            silence_seconds: most(10),
            messages_per_second: most(1_000),
            open_orders: most(10_000),
            unfilled_orders: most(1_000_000),
        }
    }
}

impl ConnectionLimits {
    pub fn login(&self) -> Duration {
        Duration::from_secs(self.login_seconds.get().into())
    }

    pub fn silence(&self) -> Duration {
        Duration::from_secs(self.silence_seconds.get().into())
    }
}
