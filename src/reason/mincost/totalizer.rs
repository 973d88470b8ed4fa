//! The totalizer encoding: a tree of unary counters over literals, extended only up to the count that is asked for.
//!
//! Its clauses only force an output true when enough inputs are true, so they exclude no model of the formula.

use std::ops::Range;

use crate::base::{Buffer, Pace, Result};
use crate::circuit::encode::ClauseSink;
use crate::engine::{Literal, Oracle};

/// Stands for an output that has not been encoded yet.
pub(super) const MISSING: Literal = Literal::TRUE;

/// The shape of one counter, whose literals lie in an arena of the caller's.
#[derive(Clone, Default)]
pub(super) struct Totalizer {
    /// A balanced tree, whose leaves come first and whose root comes last. Each sum has a place in the arena for each
    /// of its inputs. The output in place `k` is true if more than `k` inputs are.
    sums: Buffer<Range<usize>>,
    pace: Pace,
}

impl Totalizer {
    /// Takes the shape of the counter whose outputs start at `start`, and returns where they end.
    pub fn lay_out(&mut self, inputs: Range<usize>, start: usize) -> usize {
        self.sums.refill(inputs.clone().map(|input| input..input + 1));
        (0..inputs.len() - 1).fold(start, |start, inner| {
            let end = start + self.sums[2 * inner].len() + self.sums[2 * inner + 1].len();
            self.sums.push(start..end);
            end
        })
    }

    /// A literal that is true if at least `count` inputs are. `count` lies between 1 and the number of inputs. After a
    /// stop the call can be repeated.
    pub fn at_least(&mut self, oracle: &mut Oracle, arena: &mut [Literal], count: usize) -> Result<Literal> {
        for (halves, sum) in self.sums.chunks_exact(2).zip(&self.sums[self.sums.len().div_ceil(2)..]) {
            for (total, place) in (1..=count).zip(sum.clone()) {
                if arena[place] != MISSING {
                    continue;
                }
                self.pace.step(|| oracle.poll())?;
                arena[place] = oracle.new_auxiliary();
                let [left, right] = [0, 1].map(|half| &arena[halves[half].clone()]);
                let fewer_than =
                    |outputs: &[Literal], count: usize| count.checked_sub(1).map(|index| !outputs[index]);
                for on_left in total.saturating_sub(right.len())..=total.min(left.len()) {
                    let premises =
                        fewer_than(left, on_left).into_iter().chain(fewer_than(right, total - on_left));
                    oracle.add_clause(premises.chain([arena[place]]));
                }
            }
        }
        Ok(arena[self.sums[self.sums.len() - 1].start + count - 1])
    }
}
