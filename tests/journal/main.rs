//! What a floor keeps on disk: restarts, faults and exports.

#[path = "../floor/bench.rs"]
#[allow(dead_code, reason = "these tests use its plan and order lines, and run real floors")]
mod bench;
#[path = "../floor/by_hand.rs"]
mod by_hand;
mod export;
mod faults;
mod fees;
#[path = "../floor/random.rs"]
#[allow(dead_code, reason = "these tests play random days, and keep no secrets")]
mod random;
mod read_back;
mod restart;
mod serving;
mod stored;
mod versions;
