//! Search by repairing the stored model. The trail is copied into the model, and the next decision is a literal of a
//! clause that the model then falsifies. When there is no such clause, the stored model is the answer.
//!
//! The variables that are never assigned keep their old values, so the cost of a call depends on what it changes, and
//! not on the size of the formula.

use super::StoredModel;
use crate::engine::cdcl::Heuristics;
use crate::engine::formula::{Formula, Literal, Reader, Watches};
use crate::engine::meter::Meter;

/// A break count looks at this many binary clauses. It guesses that half of any further ones would break.
const SAMPLED_BINARIES: usize = 64;

impl StoredModel {
    /// Copies the trail, which must be at a fixpoint, into the stored model. This is done only before a decision, so
    /// the many calls that propagation alone refutes never pay for it.
    #[inline]
    pub fn copy_trail(&mut self, formula: &mut Formula, heuristics: &mut Heuristics, meter: &mut Meter) {
        debug_assert!(formula.is_propagated());
        let unread = formula.trail_mut().read_rest(Reader::Model);
        self.completion.invalidate();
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
        let mut best = (u32::MAX, None);
        for &literal in formula.literals(&falsified) {
            if formula.trail().is_false(literal) {
                continue;
            }
            let breaks = self.break_count(formula.watches(), literal, best.0);
            if breaks < best.0 {
                best = (breaks, Some(literal));
                if breaks == 0 {
                    break;
                }
            }
        }
        Some(best.1.expect("at a fixpoint a falsified clause has unassigned literals"))
    }

    /// Estimates how many clauses become false if `literal` turns true. Counting stops at `limit`.
    #[inline]
    fn break_count(&self, watches: &Watches, literal: Literal, limit: u32) -> u32 {
        let binaries = watches.binaries(!literal);
        let (sampled, rest) = binaries.split_at(binaries.len().min(SAMPLED_BINARIES));
        let mut breaks = self.values.dependants(!literal) + (rest.len() / 2) as u32;
        for watch in sampled {
            if breaks >= limit {
                break;
            }
            breaks += u32::from(!self.values.holds(watch.blocker()));
        }
        breaks
    }
}
