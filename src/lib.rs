//! floorpost simulates the NYSE trading floor: a matching engine that allocates on parity, and a
//! terminal workstation for DMMs and Floor brokers. It has no link to NYSE or any real market.
//!
//! The library exists to serve the `floorpost` program, and exports only [`main`].

mod cli;
mod desk;
mod engine;
mod explain;
mod feed;
mod floor;
mod input;
mod journal;
mod market;
mod net;
mod protocol;
mod runtime;
mod script;

pub use cli::main;

/// The modules, for this crate's own tests, benchmarks and examples. They may change at any time.
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals {
    macro_rules! expose {
        ($($module:ident),*) => { $(pub mod $module { pub use crate::$module::*; })* };
    }

    expose!(cli, desk, engine, feed, floor, input, journal, market, net, protocol, runtime, script);
}
