//! Small searches from the root level: probing for failed literals, and proving equivalences for other techniques.

use super::round::Round;
use crate::base::{Scratch, Stop};
use crate::engine::formula::{Literal, ScratchTable, Variable};

/// The ticks of a successful proof are given back to the technique, and this many more. So a miter is merged whole,
/// before variable elimination destroys its gates.
const BONUS_PER_EQUIVALENCE: u64 = 20_000;

/// Decides each literal that has binary implications, and learns from it if that gives a conflict. It goes on from
/// where the last round ended.
pub(super) fn run(round: &mut Round<'_>, scratch: &Scratch) -> Result<(), Stop> {
    // A literal cannot fail if one that implies it has not failed.
    let mut implied: ScratchTable<Literal, bool> = round.formula.variables().table(scratch, false);
    let count = implied.entries().len();
    for _ in 0..count {
        let index = (round.memory.last_probe + 1) % count;
        round.memory.last_probe = index;
        let literal = Variable::at(index / 2).literals()[index % 2];
        if implied[literal]
            || !round.formula.watches().is_in_binary(!literal)
            || round.formula.trail().is_assigned(literal.variable())
        {
            continue;
        }
        if !round.may_go_on(1)? {
            break;
        }
        round.formula.trail_mut().decide(literal);
        match round.formula.propagate(round.meter) {
            None => round.formula.trail().above_root().for_each(|literal| implied[literal] = true),
            Some(conflict) => {
                round.meter.counters().failed_literals += 1;
                round.cdcl.learn_quietly(round.formula, round.meter, conflict);
            }
        }
        round.return_to_root();
    }
    Ok(())
}

impl Round<'_> {
    /// Tries to prove two literals equivalent, by two searches as for `refute`. On success the formula has the two
    /// binary clauses that say so, or both literals are fixed.
    pub fn prove_equivalent(
        &mut self,
        [first, second]: [Literal; 2],
        decidable: &[Variable],
        conflicts: u64,
    ) -> Result<bool, Stop> {
        let start = self.meter.ticks();
        let proved = if first == !second {
            self.refute(&[first], decidable, conflicts)? && self.refute(&[second], decidable, conflicts)?
        } else {
            self.refute(&[first, !second], decidable, conflicts)?
                && self.refute(&[!first, second], decidable, conflicts)?
        };
        if proved {
            self.limit = self.limit.saturating_add(self.meter.ticks() - start + BONUS_PER_EQUIVALENCE);
        }
        Ok(proved)
    }

    /// Tries to refute one or two `assumed` literals, deciding only `decidable` variables, and only for so many
    /// `conflicts`. On success the clause of their negations is in the formula, or satisfied at the root level. The
    /// search ends with the root level propagated.
    pub fn refute(
        &mut self,
        assumed: &[Literal],
        decidable: &[Variable],
        conflicts: u64,
    ) -> Result<bool, Stop> {
        let failed = self.search(assumed, decidable, conflicts)?;
        if let Some(failed) = failed.filter(|&failed| self.formula.trail().level_of(failed) > 0) {
            let clause = [!failed, !assumed[0]];
            let reason =
                self.formula.trail().reason_clause(!failed).expect("only the other assumption is decided");
            if !self.formula.watches().has_binary(clause, true) {
                let id = self.formula.prove(&clause, reason);
                self.backtrack(0);
                self.formula.store(&clause, Some(1), id);
            }
        }
        Ok(!self.return_to_root() || failed.is_some())
    }

    /// A minimal CDCL loop. Returns an assumption that has become false.
    fn search(
        &mut self,
        assumed: &[Literal],
        decidable: &[Variable],
        mut conflicts: u64,
    ) -> Result<Option<Literal>, Stop> {
        let mut undecided = decidable.iter();
        while !self.formula.is_refuted() {
            self.meter.spend(1)?;
            if let Some(conflict) = self.formula.propagate(self.meter) {
                self.cdcl.learn_quietly(self.formula, self.meter, conflict);
                undecided = decidable.iter();
                conflicts = conflicts.saturating_sub(1);
                continue;
            }
            let trail = self.formula.trail_mut();
            if let Some(&failed) = assumed.iter().find(|&&literal| trail.is_false(literal)) {
                return Ok(Some(failed));
            } else if let Some(&next) = assumed.iter().find(|&&literal| !trail.is_true(literal)) {
                trail.decide(next);
            } else if conflicts > 0
                && let Some(&next) = undecided.find(|&&variable| !trail.is_assigned(variable))
            {
                trail.decide(self.cdcl.heuristics().preferred(next));
            } else {
                break;
            }
        }
        Ok(None)
    }
}
