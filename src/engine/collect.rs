//! Garbage collection: compacts the arena, and rebuilds everything that points into it. It works at any level.
//!
//! On a large formula that takes longer than a stop may wait, so it goes in chunks and can be left unfinished.
//! Whatever next needs the clauses finishes it.

use super::arena::{Clause, ClauseRef, Walk};
use super::budget::Stop;
use super::engine::Engine;
use super::literal::Literal;
use super::trail::Reason;
use crate::base::memory::Buffer;

/// Debug builds pause often, so that tests meet unfinished collections.
const CHUNK: usize = if cfg!(debug_assertions) { 4 } else { 1024 };

#[derive(Clone, Copy)]
enum Stage {
    Compact {
        walk: Walk,
        end: ClauseRef,
    },
    /// Takes the binary clauses out of the pool, from the list with this index on.
    Unwatch(usize),
    Count(Walk),
    LayOut(usize),
    Watch(Walk),
    /// Queues the binary clauses that the stored model breaks.
    Require(usize),
}

#[derive(Clone, Default)]
pub(super) struct Collection {
    stage: Option<Stage>,
    /// Whether clauses may name eliminated variables, or binary clauses be satisfied for good. Those go too.
    thorough: bool,
    /// Whether the stored model has changed while the binary clauses were out of reach.
    pub model_has_changed: bool,
    /// The selectors to retire once it is finished.
    pub retiring: Buffer<Literal>,
}

impl Collection {
    #[inline]
    pub fn is_unfinished(&self) -> bool {
        self.stage.is_some()
    }
}

impl Engine {
    /// The clause stays watched until the next collection, which must precede propagation.
    pub(super) fn delete(&mut self, clause: ClauseRef) {
        self.forget(Clause::Long(clause), self.arena.is_learnt(clause));
        self.arena.mark_garbage(clause);
    }

    /// Takes a clause off the books and out of the proof.
    pub(super) fn forget(&mut self, clause: Clause, learnt: bool) {
        if let Some(proof) = &mut *self.proof {
            proof.delete(&self.arena, clause);
        }
        *self.statistics.clause_count(learnt) -= 1;
        self.simplifier.note_removed(if learnt { &[] } else { clause.literals(&self.arena) });
    }

    /// The literal that a clause is the reason for, which is one of its first two.
    pub(super) fn implied_by(&self, clause: ClauseRef) -> Option<Literal> {
        let mut watched = self.arena.literals(clause).iter().take(2).copied();
        watched.find(|&literal| {
            self.trail.is_true(literal) && self.trail.reason(literal) == Reason::long(clause)
        })
    }

    pub(super) fn start_collection(&mut self, thorough: bool) {
        debug_assert!(!self.collection.is_unfinished());
        if thorough {
            self.prove_root_literals();
        }
        let stage = Stage::Compact { walk: self.arena.walk(), end: ClauseRef::FIRST };
        (self.collection.stage, self.collection.thorough) = (Some(stage), thorough);
    }

    pub(super) fn continue_collection(&mut self) -> Result<(), Stop> {
        while let Some(stage) = self.collection.stage {
            self.advance_collection(stage);
            self.spend(0)?;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn finish_collection(&mut self) {
        while let Some(stage) = self.collection.stage {
            self.advance_collection(stage);
        }
    }

    #[inline(never)]
    fn advance_collection(&mut self, stage: Stage) {
        self.collection.stage = self.collect_chunk(stage);
        while !self.collection.is_unfinished()
            && let Some(selector) = self.collection.retiring.pop()
        {
            self.retire_selector(selector);
        }
    }

    fn collect_chunk(&mut self, stage: Stage) -> Option<Stage> {
        match stage {
            Stage::Compact { mut walk, mut end } => {
                if self.for_some_clauses(&mut walk, |engine, clause| engine.slide(clause, &mut end)) {
                    return Some(Stage::Compact { walk, end });
                }
                self.arena.truncate(end);
                self.model.forget_supports();
                Some(Stage::Unwatch(0))
            }
            Stage::Unwatch(first) => {
                let next = self.for_some_literals(first, Engine::unwatch);
                Some(next.map_or(Stage::Count(self.arena.walk()), Stage::Unwatch))
            }
            Stage::Count(mut walk) => {
                let count =
                    |engine: &mut Engine, clause| engine.watches.expect(&engine.arena.literals(clause)[..2]);
                Some(if self.for_some_live_clauses(&mut walk, count) {
                    Stage::Count(walk)
                } else {
                    Stage::LayOut(0)
                })
            }
            Stage::LayOut(first) => {
                let next = self.for_some_literals(first, |engine, literal| engine.watches.lay_out(literal));
                Some(next.map_or(Stage::Watch(self.arena.walk()), Stage::LayOut))
            }
            Stage::Watch(mut walk) => {
                let more = self.for_some_live_clauses(&mut walk, Engine::rewatch);
                more.then_some(Stage::Watch(walk)).or_else(|| self.binaries_to_require())
            }
            Stage::Require(first) => {
                let next = self.for_some_literals(first, |engine, literal| {
                    let binaries = engine.watches.own_irredundant_binaries(literal);
                    binaries.for_each(|pair| engine.model.require_binary(pair));
                });
                next.map(Stage::Require).or_else(|| self.binaries_to_require())
            }
        }
    }

    fn binaries_to_require(&mut self) -> Option<Stage> {
        std::mem::take(&mut self.collection.model_has_changed).then_some(Stage::Require(0))
    }

    /// Returns whether any may be left.
    fn for_some_clauses(&mut self, walk: &mut Walk, mut visit: impl FnMut(&mut Engine, ClauseRef)) -> bool {
        for _ in 0..CHUNK {
            let Some(clause) = walk.next(&self.arena) else { return false };
            self.statistics.ticks += 1;
            visit(self, clause);
        }
        true
    }

    fn for_some_live_clauses(&mut self, walk: &mut Walk, visit: impl Fn(&mut Engine, ClauseRef)) -> bool {
        self.for_some_clauses(walk, |engine, clause| {
            if !engine.arena.is_garbage(clause) {
                visit(engine, clause);
            }
        })
    }

    /// Returns the index to go on from.
    fn for_some_literals(&mut self, first: usize, visit: impl Fn(&mut Engine, Literal)) -> Option<usize> {
        let end = self.literal_count().min(first + CHUNK);
        (first..end).for_each(|index| visit(self, Literal::from_bits(index as u32)));
        self.statistics.ticks += (end - first) as u64 / 2;
        (end < self.literal_count()).then_some(end)
    }

    /// Moves a clause to `end`, unless it is garbage and no reason.
    fn slide(&mut self, clause: ClauseRef, end: &mut ClauseRef) {
        if self.collection.thorough
            && self.arena.is_learnt(clause)
            && !self.arena.is_garbage(clause)
            && self.arena.literals(clause).iter().any(|&literal| self.eliminated.contains(literal))
        {
            self.delete(clause);
        }
        let garbage = self.arena.is_garbage(clause);
        if clause == *end && !garbage {
            self.arena.slide(clause, end);
        } else if let Some(implied) = self.implied_by(clause) {
            self.trail.set_reason(implied, Reason::long(self.arena.slide(clause, end)));
        } else if !garbage {
            self.arena.slide(clause, end);
        }
    }

    fn unwatch(&mut self, literal: Literal) {
        for index in 0..self.watches.binaries(literal).len() {
            let watch = self.watches.binaries(literal)[index];
            let (pair, learnt) = ([literal, watch.blocker], watch.is_learnt_binary());
            let eliminated = || pair.iter().any(|&literal| self.eliminated.contains(literal));
            let satisfied = || pair.iter().any(|&literal| self.trail.fixed(literal) == Some(true));
            if !self.collection.thorough || !(eliminated() || satisfied()) {
                self.watches.put_by(watch);
            } else if literal < watch.blocker && (learnt || !eliminated()) {
                // Elimination has taken its irredundant clauses off the books already.
                self.forget(Clause::Binary(pair), learnt);
            }
        }
        self.watches.empty(literal);
    }

    fn rewatch(&mut self, clause: ClauseRef) {
        self.watches.watch_long(self.arena.literals(clause), clause);
        if !self.arena.is_learnt(clause) {
            self.model.require(&mut self.arena, clause);
        }
    }
}
