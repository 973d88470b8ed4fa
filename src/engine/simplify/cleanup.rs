//! Cleanup: deletes the clauses that are satisfied at the root level, and takes false literals out of the others.
//!
//! Unlike the techniques of a round, it also runs between short calls. A client that fixes an activation literal after
//! each call would otherwise leave more and more dead clauses and variables behind.

use crate::base::{Buffer, Options, Stop};
use crate::engine::cdcl::Cdcl;
use crate::engine::formula::{Clause, Formula};
use crate::engine::meter::{Meter, Upkeep};
use crate::engine::model::StoredModel;

/// The ticks, the count of fixed literals and the size of the formula at the last cleanup.
#[derive(Clone, Default)]
pub(in crate::engine) struct CleanupSchedule {
    ticks: u64,
    fixed: u64,
    size: u64,
}

impl CleanupSchedule {
    pub fn note_cleanup(&mut self, formula: &Formula, meter: &Meter) {
        (self.ticks, self.fixed, self.size) = (meter.ticks(), formula.trail().fixed_so_far(), formula.size());
    }

    /// Loading the formula, or a part that was dormant, does not count as growth.
    pub fn note_loading(&mut self, size: u64) {
        self.size += size;
    }

    /// A cleanup scans every clause. So it runs only after search has cost many times as much, or a constant share of
    /// the variables has been fixed, or the formula has doubled, as it does when many groups are added and dropped.
    #[inline]
    pub fn is_due(&self, formula: &Formula, meter: &Meter, options: &Options) -> bool {
        let (fixed, size) = (formula.trail().fixed_so_far() - self.fixed, formula.size());
        fixed > 0
            && (meter.ticks() - self.ticks >= options.sweep_interval() * size
                || fixed >= 64 + size / 8
                || size >= 1000 + 2 * self.size)
    }
}

/// Leaves no fixed variable in any clause, or resumes that. The formula must be propagated at the root level.
pub(in crate::engine) fn remove_fixed_literals(
    formula: &mut Formula,
    cdcl: &mut Cdcl,
    model: &mut StoredModel,
    meter: &mut Meter,
) -> Result<(), Stop> {
    let mut shorter = Buffer::new();
    meter.run_upkeep(Upkeep::Cleanup, |task| {
        task.once(|| {
            formula.prove_root_literals();
            formula.trail_mut().drop_root_reasons();
        });
        formula.walk_clauses(task, |formula, clause| {
            let (trail, literals) = (formula.trail(), formula.arena().literals(clause));
            let signs = literals.iter().map(|&literal| trail.sign(literal));
            let (min_sign, max_sign) =
                signs.fold((0, 0), |(min_sign, max_sign), sign| (sign.min(min_sign), sign.max(max_sign)));
            // Both are 0 if no literal is fixed.
            if min_sign == max_sign || formula.arena().is_garbage(clause) {
                return;
            }
            if max_sign == 0 {
                shorter.refill(literals.iter().copied().filter(|&literal| !trail.is_false(literal)));
                let (glue, id) =
                    (formula.arena().glue(clause), formula.prove(&shorter, Clause::Long(clause)));
                model.insert(formula, cdcl, &mut shorter, glue, id);
            }
            formula.delete(clause);
        })?;
        // This also deletes the satisfied binary clauses.
        model.collect_in(formula, task, true)
    })
}
