//! Shrinking the stored model to an implicant: a variable is loose once no clause needs it for its support.

use super::arena::Clause;
use super::engine::Engine;
use super::literal::{Key, Literal};
use crate::base::memory::Buffer;

/// Variables that may take any values while the others keep those of the stored model.
#[derive(Clone, Default)]
pub(crate) struct Loose {
    marks: Buffer<bool>,
    members: Buffer<Literal>,
}

impl Loose {
    #[inline]
    fn contains(&self, literal: Literal) -> bool {
        self.marks[literal.variable().index()]
    }

    /// Returns how many there were.
    #[inline]
    pub fn clear(&mut self) -> usize {
        let count = self.members.len();
        while let Some(literal) = self.members.pop() {
            self.marks[literal.variable().index()] = false;
        }
        count
    }
}

/// A clause that needs a literal.
pub(crate) struct Needy(Clause);

impl Engine {
    /// Adds a pinned literal of the model that a search has just found to `loose`, unless a clause needs it. It
    /// must be neither assumed nor fixed.
    pub fn loosen(&mut self, literal: Literal, loose: &mut Loose) -> Result<(), Needy> {
        if loose.marks.len() < self.variables.count() {
            loose.marks.resize(self.variables.count(), false);
        }
        let Engine { model, arena, watches, statistics, .. } = self;
        for watch in watches.binaries(literal) {
            if (!model.holds(watch.blocker) || loose.contains(watch.blocker)) && !watch.is_learnt_binary() {
                return Err(Needy(Clause::Binary([literal, watch.blocker])));
            }
        }
        // Full search leaves the supports to be mended.
        let broken = model.next_broken(arena, &mut statistics.ticks);
        debug_assert!(broken.is_none());
        if let Some(clause) = model.relieve(
            arena,
            literal,
            |other| other != literal && !loose.contains(other),
            &mut statistics.ticks,
        ) {
            return Err(Needy(Clause::Long(clause)));
        }
        loose.marks[literal.variable().index()] = true;
        loose.members.push(literal);
        Ok(())
    }

    pub fn literals<'a>(&'a self, clause: &'a Needy) -> &'a [Literal] {
        clause.0.literals(&self.arena)
    }

    /// Whether a true literal is assumed or implied, so that the model cannot do without it.
    #[inline]
    pub fn is_forced(&self, literal: Literal) -> bool {
        self.trail.is_true(literal)
            && (self.trail.level_of(literal) <= self.assumptions.levels()
                || self.trail.reason_clause(literal).is_some())
    }
}
