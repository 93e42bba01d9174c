//! floorpost simulates the NYSE trading floor: a matching engine that allocates on parity, and a
//! terminal workstation for DMMs and Floor brokers. It has no link to NYSE or any real market.
//!
//! The library exists to serve the `floorpost` program and its tests. Its one supported item is [`main`].

#[doc(hidden)]
pub mod cli;
#[doc(hidden)]
pub mod desk;
#[doc(hidden)]
pub mod engine;
#[doc(hidden)]
pub mod feed;
#[doc(hidden)]
pub mod floor;
#[doc(hidden)]
pub mod input;
#[doc(hidden)]
pub mod market;
#[doc(hidden)]
pub mod net;
#[doc(hidden)]
pub mod protocol;
#[doc(hidden)]
pub mod script;

pub use cli::main;
