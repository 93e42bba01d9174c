//! What a floor keeps on disk: restarts, faults and exports.

#[path = "../floor/bench.rs"]
#[allow(dead_code, reason = "these tests use its plan and order lines, and run real floors")]
mod bench;
mod export;
mod faults;
mod restart;
mod stored;
mod versions;
