//! The tests that count or refuse allocations, and so need a global allocator of their own.

#[path = "../common/mod.rs"]
mod common;

mod allocation;
mod checking;
mod failing_allocations;
mod formats;
mod steady_state;

use common::allocator::Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;
