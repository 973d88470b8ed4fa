//! What the techniques of one round of simplification work with, and the steps that they share.

use super::cleanup::remove_fixed_literals;
use crate::base::{Buffer, Options, Stop};
use crate::engine::cdcl::Cdcl;
use crate::engine::formula::{Clause, Formula, Literal, Occurrences, Variable};
use crate::engine::meter::Meter;
use crate::engine::model::StoredModel;

/// What the techniques remember from round to round.
#[derive(Clone, Default)]
pub(super) struct Memory {
    pub rounds: u64,
    /// How many literals were fixed when they were last removed from the clauses.
    fixed: u64,
    /// The index of the literal that probing has tried last.
    pub last_probe: usize,
    /// By how many clauses an elimination may grow the formula.
    pub growth: usize,
    /// The count of searches when elimination last ran.
    pub searches: u64,
    pub has_substituted: bool,
    pub never_substitutes: bool,
}

pub(super) struct Round<'a> {
    pub formula: &'a mut Formula,
    pub cdcl: &'a mut Cdcl,
    pub model: &'a mut StoredModel,
    pub meter: &'a mut Meter,
    pub options: &'a Options,
    pub memory: &'a mut Memory,
    /// The total of ticks at which the running technique must end.
    pub limit: u64,
}

impl Round<'_> {
    /// Counts work, and says whether the running technique may go on.
    #[inline]
    pub fn may_go_on(&mut self, ticks: u64) -> Result<bool, Stop> {
        self.meter.spend(ticks)?;
        Ok(self.meter.ticks() < self.limit && !self.formula.is_refuted())
    }

    #[inline]
    pub fn backtrack(&mut self, level: u32) {
        self.cdcl.backtrack(self.formula, level);
    }

    /// Backtracks to the root level and propagates there. Returns false if the formula is refuted.
    pub fn return_to_root(&mut self) -> bool {
        self.backtrack(0);
        self.formula.propagate_root(self.meter)
    }

    /// Runs between two techniques. Unless the formula is refuted, it leaves it propagated at the root level, with no
    /// garbage and with no fixed variable in any clause.
    pub fn tidy(&mut self) -> Result<(), Stop> {
        self.backtrack(0);
        if self.formula.has_garbage() && !self.formula.is_refuted() {
            self.model.collect_garbage(self.formula, self.meter, true)?;
        }
        if self.return_to_root() && self.memory.fixed < self.formula.trail().fixed_so_far() {
            self.memory.fixed = self.formula.trail().fixed_so_far();
            self.model.copy_trail(self.formula, self.cdcl.heuristics_mut(), self.meter);
            remove_fixed_literals(self.formula, self.cdcl, self.model, self.meter)?;
        }
        Ok(())
    }

    /// A count that grows with all that the techniques achieve.
    pub fn achievements(&self) -> u64 {
        let counts = self.meter.statistics();
        self.formula.trail().fixed_so_far()
            + self.formula.variables().eliminated_count() as u64
            + counts.strengthened_clauses
            + counts.congruent_gates
            + counts.swept_variables
    }

    /// A variable that was assumed once will probably be assumed again, so eliminating it would only be undone.
    pub fn may_eliminate(&self, variable: Variable) -> bool {
        self.formula.is_active(variable)
            && self.formula.variables().allows_elimination(variable)
            && !self.cdcl.assumptions().was_ever_assumed(variable)
    }

    pub fn occurrences(&mut self) -> Result<Occurrences, Stop> {
        Occurrences::new(self.formula, self.meter)
    }

    /// At the root level, adds a clause without repeats that follows from `antecedents`, which become unit in turn when
    /// it is negated. It is a learnt clause if it has a `glue`. Returns it unless it is a unit, satisfied or known.
    pub fn derive(
        &mut self,
        literals: &mut Buffer<Literal>,
        glue: Option<u32>,
        antecedents: &[Clause],
    ) -> Option<Clause> {
        let trail = self.formula.trail();
        if self.formula.is_refuted() || literals.iter().any(|&literal| trail.is_true(literal)) {
            return None;
        }
        literals.retain(|&literal| !trail.is_false(literal));
        if let [first, second] = **literals
            && self.formula.watches().has_binary([first, second], glue.is_some())
        {
            return None;
        }
        let id = self.formula.prove_from(literals, antecedents);
        self.model.insert(self.formula, self.cdcl, literals, glue, id)
    }
}
