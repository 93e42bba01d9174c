//! What is asked of the allocator.

#[path = "../floor/by_hand.rs"]
mod by_hand;
mod engine;
mod floor;

use std::alloc::System;

use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

/// The bytes that have been taken since the region began, and not given back.
fn held(region: &Region<System>) -> usize {
    let change = region.change();
    change.bytes_allocated - change.bytes_deallocated
}

/// It is one test, since the count is the whole process's.
#[test]
fn memory_is_small_and_does_not_grow() {
    engine::resting_orders_are_small_and_adds_and_cancels_allocate_nothing();
    floor::a_busy_floor_stops_growing_once_its_histories_are_full();
}
