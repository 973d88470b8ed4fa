//! Vivification: falsifies a clause's literals one by one, and keeps only those that propagation needs.

use std::cmp::Reverse;

use crate::base::memory::Buffer;
use crate::engine::arena::{Clause, ClauseRef};
use crate::engine::budget::Stop;
use crate::engine::engine::Engine;
use crate::engine::literal::{Literal, Table};

/// Bounds the sorting that one round does.
const MOST_CANDIDATES: usize = 100_000;
const LONGEST_CLAUSE: usize = 200;

struct Vivification<'a> {
    engine: &'a mut Engine,
    /// In how many candidates each literal is. Frequent ones go first, so that clauses share decisions.
    counts: Table<Literal, u32>,
    literals: Buffer<Literal>,
    shorter: Buffer<Literal>,
    /// They are deleted at the end, because they stay watched.
    needless: Buffer<ClauseRef>,
}

impl Engine {
    pub(super) fn vivify(&mut self) -> Result<(), Stop> {
        let [first_tier, second_tier] = self.tier_limits();
        let (limit, counts) = (self.simplifier.limit, Table::filled(self.variables.count(), 0));
        let (literals, shorter, needless) = Default::default();
        let mut pass = Vivification { engine: self, counts, literals, shorter, needless };
        // Each kind of clause with its share of the ticks that are left. An irredundant one has no glue.
        let kinds = [
            (Some(0)..=Some(first_tier), 3),
            (Some(first_tier + 1)..=Some(second_tier), 2),
            (None..=None, 1),
        ];
        let outcome = kinds.into_iter().try_for_each(|(glues, divisor)| {
            let now = pass.engine.statistics.ticks;
            pass.engine.simplifier.limit = now + limit.saturating_sub(now) * 2 / (divisor + 1);
            pass.run(|glue| glues.contains(&glue))
        });
        let needless = pass.needless;
        self.backtrack(0);
        if self.refutation.is_none() {
            self.prove_root_literals();
            needless.iter().for_each(|&clause| self.delete(clause));
        }
        outcome
    }
}

impl Vivification<'_> {
    fn run(&mut self, is_wanted: impl Fn(Option<u32>) -> bool) -> Result<(), Stop> {
        let mut candidates = Buffer::new();
        let mut walk = self.engine.arena.walk();
        while let Some(clause) = walk.next(&self.engine.arena) {
            let arena = &self.engine.arena;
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
            self.engine.spend(1)?;
            self.engine.simplifier.limit += 1;
        }
        for (key, clause) in candidates.iter_mut() {
            self.sort_literals(*clause);
            *key = [0, 1].map(|index| (Reverse(self.counts[self.literals[index]]), self.literals[index]));
            self.engine.spend(1)?;
        }
        candidates.sort_unstable();
        for &(_, clause) in &candidates {
            if !self.engine.may_go_on(2)? {
                break;
            }
            self.engine.arena.mark_vivified(clause);
            self.vivify(clause);
        }
        self.counts.entries_mut().fill(0);
        Ok(())
    }

    fn sort_literals(&mut self, clause: ClauseRef) {
        self.literals.clear();
        self.literals.extend_from_slice(self.engine.arena.literals(clause));
        self.literals.sort_unstable_by_key(|&literal| (Reverse(self.counts[literal]), literal));
    }

    fn vivify(&mut self, clause: ClauseRef) {
        self.sort_literals(clause);
        if self.literals.iter().any(|&literal| self.engine.trail.fixed(literal) == Some(true)) {
            return;
        }
        let (conflict, implied) = self.falsify(clause);
        let Engine { analyzer, trail, arena, statistics, .. } = &mut *self.engine;
        self.shorter.clear();
        self.shorter.extend(implied);
        analyzer.exclude(implied.as_slice());
        analyzer.trace(trail, arena, conflict.literals(arena), |literal| {
            statistics.ticks += 1;
            let above_root = trail.level_of(literal) > 0;
            self.shorter.extend((above_root && trail.reason_clause(literal).is_none()).then_some(!literal));
            above_root
        });
        let glue = arena.glue(clause);
        if self.shorter.len() < self.literals.len() {
            self.replace(conflict, glue);
            self.needless.push(clause);
        } else if implied.is_none() {
            self.engine.backtrack(self.engine.trail.level() - 1);
        } else if glue.is_some() && !matches!(conflict, Clause::Long(reason) if reason == clause) {
            // Other clauses propagate as much.
            self.needless.push(clause);
        }
    }

    /// Decides the literals false until that meets a conflict, or implies one of them. Returns the conflict, or
    /// that literal's reason with the literal.
    fn falsify(&mut self, clause: ClauseRef) -> (Clause, Option<Literal>) {
        let engine = &mut *self.engine;
        let mut level = 0;
        for &literal in &self.literals {
            if level < engine.trail.level() {
                if engine.decision(level + 1) == !literal {
                    level += 1;
                    continue;
                } else if engine.level_of(literal).is_none_or(|own| own > level) {
                    engine.backtrack(level);
                }
            }
            match engine.trail.value(literal) {
                Some(false) => {}
                Some(true) => {
                    return (
                        engine.trail.reason_clause(literal).expect("decisions falsify the clause"),
                        Some(literal),
                    );
                }
                None => {
                    engine.trail.decide(!literal);
                    level += 1;
                    if let Some(conflict) = engine.propagate() {
                        return (conflict, None);
                    }
                }
            }
        }
        (Clause::Long(clause), None)
    }

    fn replace(&mut self, conflict: Clause, glue: Option<u32>) {
        let engine = &mut *self.engine;
        engine.statistics.strengthened_clauses += 1;
        let id = engine.prove(&self.shorter, conflict);
        self.shorter.sort_unstable_by_key(|&literal| Reverse(engine.trail.level_of(literal)));
        engine.backtrack(self.shorter.get(1).map_or(0, |&second| engine.trail.level_of(second) - 1));
        let glue = glue.map(|glue| glue.min(self.shorter.len() as u32 - 1));
        if let Some(Clause::Long(shorter)) = engine.insert(&mut self.shorter, glue, id) {
            engine.arena.mark_vivified(shorter);
        }
        if engine.trail.level() == 0 {
            engine.propagate_root();
        }
    }
}
