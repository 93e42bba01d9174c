//! The journal's format: a record type for everything that is stored.
//!
//! A record's field and variant names are the file's, and never change. The program's own types can
//! be renamed and reshaped, and the compiler then asks how they map to these. One set of records
//! reads every version, so a new field needs `#[serde(default)]`.

#[macro_use]
mod declare;
mod engine;
mod entry;
mod ledger;
mod market;
mod markouts;
mod reasons;
mod values;

pub use engine::Engine;
pub use entry::Entry;
pub use ledger::Ledger;

/// The stored form of a `T`.
pub trait Record<T>: Sized {
    fn of(value: &T) -> Self;
    fn restore(self) -> T;
}
