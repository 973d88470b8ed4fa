//! Search by repairing the stored model. The trail is copied into the model, and the next decision is a literal of a
//! clause that the model then falsifies. When there is no such clause, the stored model is the answer.
//!
//! The variables that are never assigned keep their old values, so the cost of a call depends on what it changes, and
//! not on the size of the formula.

use std::cmp::Reverse;

use super::StoredModel;
use crate::engine::cdcl::Heuristics;
use crate::engine::formula::{Formula, Literal, Reader, Watches};
use crate::engine::meter::Meter;

/// A break count looks at this many short clauses. It guesses that half of any further ones would break.
const SAMPLED_CLAUSES: usize = 64;

impl StoredModel {
    /// Copies the trail, which must be at a fixpoint, into the stored model. This is done only before a decision, so
    /// the many calls that propagation alone refutes never pay for it.
    #[inline]
    pub fn copy_trail(&mut self, formula: &mut Formula, heuristics: &mut Heuristics, meter: &mut Meter) {
        debug_assert!(formula.is_propagated());
        let unread = formula.trail_mut().read_rest(Reader::Model);
        self.invalidate();
        for &literal in &formula.trail().literals()[unread] {
            if !self.values.holds(literal) {
                self.values.flip(literal);
                heuristics.save_phase(literal);
                meter.counters().flips += 1;
            }
        }
    }

    /// Of a clause that the stored model falsifies, the literal whose flip falsifies the fewest others. It is `None`
    /// if the model satisfies every clause. The trail must have been copied.
    #[inline]
    pub fn next_repair(&mut self, formula: &mut Formula, meter: &mut Meter) -> Option<Literal> {
        let falsified = self.values.next_falsified(formula, meter)?;
        let mut best = (u32::MAX, Reverse(Literal::TRUE));
        for &literal in formula.literals(&falsified) {
            if !formula.trail().is_false(literal) {
                // Among equals the later variable goes first, so that a gate follows its inputs.
                best = best.min((self.break_count(formula.watches(), literal), Reverse(literal)));
                if best.0 == 0 {
                    break;
                }
            }
        }
        assert!(best.0 < u32::MAX, "at a fixpoint a falsified clause has unassigned literals");
        Some(best.1.0)
    }

    /// Estimates how many clauses become false if `literal` turns true.
    #[inline]
    fn break_count(&self, watches: &Watches, literal: Literal) -> u32 {
        let short = watches.short(!literal);
        let (sampled, rest) = short.split_at(short.len().min(SAMPLED_CLAUSES));
        let breaks = sampled
            .iter()
            .map(|watch| watch.others())
            .map(|[first, second]| u32::from(!self.values.holds(first) & !self.values.holds(second)));
        self.values.dependants(!literal) + (rest.len() / 2) as u32 + breaks.sum::<u32>()
    }
}
