//! Vivification: decides the literals of a clause false, one by one, until propagation finds a conflict or implies one
//! of them. The clause is then replaced by the literals that this really needed.

use std::cmp::Reverse;

use super::round::Round;
use crate::base::{Buffer, Scratch, ScratchList, Stop};
use crate::engine::formula::{Clause, ClauseRef, Literal, ScratchTable};

/// Bounds the sorting that one round does.
const MOST_CANDIDATES: usize = 100_000;
const LONGEST_CLAUSE: usize = 200;

struct Vivification<'a, 'r> {
    round: &'a mut Round<'r>,
    scratch: &'a Scratch,
    /// In how many candidates each literal is. Frequent ones are decided first, so that clauses share decisions.
    counts: ScratchTable<'a, Literal, u32>,
    /// The current clause in that order, and what is left of it.
    literals: Buffer<Literal>,
    shorter: Buffer<Literal>,
    /// These are deleted only at the end, since nothing may be propagated between a deletion and a garbage collection.
    obsolete: ScratchList<'a, ClauseRef>,
}

pub(super) fn run(round: &mut Round<'_>, scratch: &Scratch) -> Result<(), Stop> {
    let [first_tier, second_tier] = round.cdcl.tier_limits();
    let (limit, counts) = (round.limit, round.formula.variables().table(scratch, 0));
    let (literals, shorter) = Default::default();
    let mut pass = Vivification { round, scratch, counts, literals, shorter, obsolete: scratch.list(0) };
    // The first tier gets half of the ticks, the second tier two thirds of what is left, and the irredundant clauses,
    // which have no glue, the rest.
    let kinds =
        [(Some(0)..=Some(first_tier), 4), (Some(first_tier + 1)..=Some(second_tier), 3), (None..=None, 2)];
    let outcome = kinds.into_iter().try_for_each(|(glues, divisor)| {
        let now = pass.round.meter.ticks();
        pass.round.limit = now + limit.saturating_sub(now) * 2 / divisor;
        pass.vivify_all(|glue| glues.contains(&glue))
    });
    let Vivification { round, obsolete, .. } = pass;
    round.backtrack(0);
    if !round.formula.is_refuted() {
        round.formula.prove_root_literals();
        obsolete.iter().for_each(|&clause| round.formula.delete(clause));
    }
    outcome
}

impl Vivification<'_, '_> {
    fn vivify_all(&mut self, is_wanted: impl Fn(Option<u32>) -> bool) -> Result<(), Stop> {
        let mut candidates = self.scratch.list(0);
        let arena = self.round.formula.arena();
        for clause in arena.clauses() {
            if !arena.is_garbage(clause)
                && is_wanted(arena.glue(clause))
                && arena.size(clause) <= LONGEST_CLAUSE
                && !arena.is_vivified(clause)
            {
                arena.literals(clause).iter().for_each(|&literal| self.counts[literal] += 1);
                candidates.push(([(Reverse(0), Literal::TRUE); 2], clause));
            }
            if candidates.len() == MOST_CANDIDATES {
                break;
            }
            // Choosing the candidates does not count against the technique's own limit.
            self.round.meter.spend(1)?;
            self.round.limit += 1;
        }
        // Clauses that start with the same two literals follow each other.
        for (key, clause) in candidates.iter_mut() {
            self.sort_literals(*clause);
            *key = [0, 1].map(|index| (Reverse(self.counts[self.literals[index]]), self.literals[index]));
            self.round.meter.spend(1)?;
        }
        candidates.sort_unstable();
        for &(_, clause) in candidates.iter() {
            if !self.round.may_go_on(2)? {
                break;
            }
            self.round.formula.mark_vivified(clause);
            self.vivify(clause);
        }
        self.counts.entries_mut().fill(0);
        Ok(())
    }

    fn sort_literals(&mut self, clause: ClauseRef) {
        self.literals.clear();
        self.literals.extend_from_slice(self.round.formula.arena().literals(clause));
        self.literals.sort_unstable_by_key(|&literal| (Reverse(self.counts[literal]), literal));
    }

    fn vivify(&mut self, clause: ClauseRef) {
        self.sort_literals(clause);
        if self.literals.iter().any(|&literal| self.round.formula.trail().fixed(literal) == Some(true)) {
            return;
        }
        let (conflict, implied) = self.falsify(clause);
        let Round { formula, meter, .. } = self.round;
        self.shorter.refill(implied);
        meter.charge(
            formula.find_decisions(conflict, implied.as_slice(), |decision| self.shorter.push(!decision)),
        );
        let (glue, level) = (formula.arena().glue(clause), formula.trail().level());
        if self.shorter.len() < self.literals.len() {
            self.add_shorter(conflict, glue);
            self.obsolete.push(clause);
        } else if implied.is_none() {
            // The conflict must not stay on the trail.
            self.round.backtrack(level - 1);
        } else if glue.is_some() && !matches!(conflict, Clause::Long(reason) if reason == clause) {
            // Other clauses have implied the literal, so this learnt one adds nothing.
            self.obsolete.push(clause);
        }
    }

    /// Decides the literals false until that meets a conflict, or implies one of them. Returns the conflict, or that
    /// literal's reason with the literal. Decisions that the last clause has left on the trail are reused.
    fn falsify(&mut self, clause: ClauseRef) -> (Clause, Option<Literal>) {
        let Round { formula, cdcl, meter, .. } = self.round;
        let mut level = 0;
        for &literal in &self.literals {
            if level < formula.trail().level() {
                if formula.trail().decision(level + 1) == !literal {
                    level += 1;
                    continue;
                } else if formula.trail().level_if_assigned(literal).is_none_or(|own| own > level) {
                    cdcl.backtrack(formula, level);
                }
            }
            let trail = formula.trail_mut();
            match trail.value(literal) {
                Some(false) => {}
                Some(true) => {
                    return (
                        trail.reason_clause(literal).expect("decisions falsify the clause"),
                        Some(literal),
                    );
                }
                None => {
                    trail.decide(!literal);
                    level += 1;
                    if let Some(conflict) = formula.propagate(meter) {
                        return (conflict, None);
                    }
                }
            }
        }
        (Clause::Long(clause), None)
    }

    fn add_shorter(&mut self, conflict: Clause, glue: Option<u32>) {
        let Round { formula, cdcl, model, meter, .. } = self.round;
        meter.counters().strengthened_clauses += 1;
        let id = formula.prove(&self.shorter, conflict);
        // Backtracking leaves two of its literals unassigned, to be watched.
        self.shorter.sort_unstable_by_key(|&literal| Reverse(formula.trail().level_of(literal)));
        let level = self.shorter.get(1).map_or(0, |&second| formula.trail().level_of(second) - 1);
        cdcl.backtrack(formula, level);
        let glue = glue.map(|glue| glue.min(self.shorter.len() as u32 - 1));
        if let Some(Clause::Long(shorter)) = model.insert(formula, cdcl, &mut self.shorter, glue, id) {
            formula.mark_vivified(shorter);
        }
        if formula.trail().level() == 0 {
            formula.propagate_root(meter);
        }
    }
}
