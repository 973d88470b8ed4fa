//! Bit-parallel simulation of the solver's graph.

use std::array::from_fn;
use std::ffi::c_int;

use super::convert::{self, null_argument};
use super::gates::NodeNumber;
use super::handle::{Handle, call};
use crate::base::memory::Buffer;
use crate::circuit::{Patterns, Simulator};

const WORDS_PER_RUN: usize = size_of::<Patterns>() / size_of::<u64>();

/// Evaluates nodes under `64 * words` patterns, one in each bit, without solving. `patterns` has `words` numbers
/// for the first of `inputs`, then for the second, and so on; other inputs are 0. `values` gets the same for
/// `nodes`. Every 256 patterns cost one pass over the whole graph.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_simulate(
    solver: Option<&Handle>,
    words: usize,
    inputs: *const NodeNumber,
    input_count: usize,
    patterns: *const u64,
    nodes: *const NodeNumber,
    node_count: usize,
    values: *mut u64,
) -> c_int {
    call(solver, |state| {
        // SAFETY: the caller passes arrays of these lengths.
        let (inputs, patterns, nodes) = unsafe {
            let patterns = convert::array(patterns, input_count.saturating_mul(words), "patterns")?;
            (convert::nodes(inputs, input_count)?, patterns, convert::nodes(nodes, node_count)?)
        };
        if values.is_null() && node_count > 0 && words > 0 {
            return Err(null_argument("the array of values"));
        }
        state.solver.graph().check(&nodes)?;
        let mut simulator = Simulator::new(state.solver.graph())?;
        // The values may overlap the patterns, so they are written last.
        let mut found: Buffer<u64> = (0..node_count.saturating_mul(words)).map(|_| 0).collect();
        for first in (0..words).step_by(WORDS_PER_RUN) {
            for (&input, row) in inputs.iter().zip(patterns.chunks(words)) {
                simulator.set(input, from_fn(|word| row.get(first + word).copied().unwrap_or(0)))?;
            }
            simulator.run();
            let length = WORDS_PER_RUN.min(words - first);
            for (&node, row) in nodes.iter().zip(found.chunks_mut(words)) {
                row[first..first + length].copy_from_slice(&simulator.value(node)[..length]);
            }
        }
        // SAFETY: the caller passes room for `words` numbers for each node.
        unsafe { values.copy_from(found.as_ptr(), found.len()) };
        Ok(())
    })
}
