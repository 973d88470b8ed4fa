//! Time per call and memory per literal while a million activation literals are retired.
//!
//! Run with `cargo bench --bench incremental`. It prints a row for each tenth of one long run, since the point
//! is how the figures change with the age of the solver.

#[path = "../tests/common/mod.rs"]
mod common;

use std::time::Instant;

use satcore::Status;

use common::allocator::{Counting, live_bytes};
use common::queries::Queries;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

const CALLS_PER_ROW: usize = 100_000;

fn main() {
    println!("  retired  satisfiable  µs per call  ticks per call  bytes per retired literal");
    let mut queries = Queries::on_random_circuit();
    let bytes_at_start = live_bytes();
    for row in 1..=10 {
        let (start, ticks_before) = (Instant::now(), queries.solver.statistics().ticks);
        let models = (0..CALLS_PER_ROW).filter(|_| queries.ask() == Status::Sat).count();
        let microseconds = start.elapsed().as_secs_f64() * 1e6 / CALLS_PER_ROW as f64;
        let ticks = (queries.solver.statistics().ticks - ticks_before) / CALLS_PER_ROW as u64;
        let retired = row * CALLS_PER_ROW;
        let bytes = (live_bytes() - bytes_at_start) as f64 / retired as f64;
        let percent = models * 100 / CALLS_PER_ROW;
        println!("{retired:>9}  {percent:>10}%  {microseconds:>11.2}  {ticks:>14}  {bytes:>25.1}");
    }
}
