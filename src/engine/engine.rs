//! The CDCL engine: its parts, and the few operations that touch most of them.

use super::analyze::Analyzer;
use super::arena::{Clause, ClauseArena};
use super::assumptions::Assumptions;
use super::budget::Budget;
use super::collect::Collection;
use super::completion::Completion;
use super::definitions::Definitions;
use super::domain::{Cones, Domain};
use super::eliminated::Eliminated;
use super::heuristics::Heuristics;
use super::hooks::Following;
use super::listeners::{Listeners, NotCloned};
use super::literal::{Literal, Variable};
use super::model::StoredModel;
use super::portfolio::Port;
use super::proof::Proof;
use super::reduce::Tiers;
use super::restart::Restarts;
use super::simplify::Simplifier;
use super::statistics::Statistics;
use super::sweep::LastSweep;
use super::trail::{Reason, Trail};
use super::variables::Variables;
use super::watches::Watches;
use crate::base::lit::Lit;
use crate::base::memory::{Buffer, Scratch};
use crate::base::options::Options;

/// The solver in its own dense literals. It unwinds when memory runs out, so callers run under a guard.
#[derive(Clone, Default)]
pub(crate) struct Engine {
    pub(super) options: Options,
    pub(super) statistics: Statistics,
    pub(super) variables: Variables,
    pub(super) arena: ClauseArena,
    pub(super) watches: Watches,
    pub(super) trail: Trail,
    pub(super) model: StoredModel,
    /// The last answer is a partial model, kept in the definitions, and not the stored model.
    pub(super) model_is_partial: bool,
    pub(super) definitions: Option<Definitions>,
    pub(super) assumptions: Assumptions,
    pub(super) analyzer: Analyzer,
    pub(super) heuristics: Heuristics,
    pub(super) restarts: Restarts,
    pub(super) tiers: Tiers,
    pub(super) last_sweep: LastSweep,
    pub(super) collection: Collection,
    pub(super) simplifier: Simplifier,
    pub(super) eliminated: Eliminated,
    pub(super) completion: Completion,
    pub(super) domain: Domain,
    pub(super) cones: Cones,
    pub(super) budget: Budget,
    pub(super) following: Following,
    pub(super) listeners: NotCloned<Listeners>,
    pub(super) proof: NotCloned<Option<Box<Proof>>>,
    pub(super) port: NotCloned<Option<Box<Port>>>,
    pub(super) scratch: NotCloned<Scratch>,
    /// A clause that is false at the root. From then on the engine stores and searches no more.
    pub(super) refutation: Option<Clause>,
    /// Phase hints, which wait for the next call so that the last model stays as it is.
    pub(super) hints: Buffer<Literal>,
    /// Live selectors that most calls assume neither way.
    pub(super) parked: Buffer<Literal>,
    /// Room for a clause being built.
    pub(super) clause: Buffer<Literal>,
}

impl Engine {
    // An engine is made and copied out of line, so that no caller's frame keeps room for one.

    #[inline(never)]
    pub fn new(options: Options) -> Box<Engine> {
        let mut engine = Box::<Engine>::default();
        engine.options = options;
        engine.new_variable();
        engine.trail.assign(Literal::TRUE, 0, Reason::NONE);
        engine.trail.forget_root();
        engine.model.flip(Literal::TRUE);
        engine.completion.forget_values();
        engine.last_sweep = LastSweep::now(&engine);
        engine
    }

    #[inline(never)]
    pub fn copy(&self) -> Box<Engine> {
        Box::new(self.clone())
    }

    /// Invents a variable. Once fixed it may be recycled, so whoever keeps it across calls must pin or keep it.
    pub fn new_variable(&mut self) -> Variable {
        self.admit(None)
    }

    fn admit(&mut self, name: Option<Lit>) -> Variable {
        self.finish_collection();
        let variable = self.variables.allocate();
        self.simplifier.admit(variable);
        self.eliminated.admit(variable);
        self.domain.admit(variable, name.is_some());
        self.watches.admit(variable);
        self.trail.admit(variable);
        self.model.admit(variable);
        self.assumptions.admit(variable);
        self.analyzer.admit(variable);
        self.heuristics.admit(variable, self.options.phase != 0);
        if let Some(proof) = &mut *self.proof {
            proof.admit(variable, name);
        }
        if let Some(definitions) = &mut self.definitions {
            definitions.admit(variable);
        }
        if let Some(lit) = name {
            self.variables.set_name(variable.positive(), lit);
        }
        self.statistics.variables = self.variables.in_use() as u64;
        variable
    }

    /// The literal that the user calls `lit`, made now if it is new.
    #[inline]
    pub fn import(&mut self, lit: Lit) -> Literal {
        self.find(lit).unwrap_or_else(|| self.import_new(lit))
    }

    #[inline(never)]
    fn import_new(&mut self, lit: Lit) -> Literal {
        self.admit(Some(lit.negated_if(lit.is_negative()))).literal(!lit.is_negative())
    }

    /// Like `import`, but gives a name that stands for a constant a fixed variable of its own again.
    pub fn import_distinct(&mut self, lit: Lit) -> Literal {
        let literal = self.import(lit);
        if literal.variable() != Variable::CONSTANT {
            return literal;
        }
        let distinct = self.import_new(lit);
        let fixed = distinct.negated_if(literal == Literal::FALSE);
        self.trail.assign(fixed, 0, Reason::NONE);
        if !self.model.holds(fixed) {
            self.model.flip(fixed);
        }
        if let Some(definitions) = &mut self.definitions {
            definitions.force(fixed);
        }
        distinct
    }

    #[inline]
    pub fn find(&self, lit: Lit) -> Option<Literal> {
        self.variables.names().get(lit)
    }

    /// What the user calls `literal`, unless it is invented.
    #[inline]
    pub fn name(&self, literal: Literal) -> Option<Lit> {
        self.variables.name(literal)
    }

    /// The positive literal of every variable that the user has named, rising.
    pub fn names(&self) -> Buffer<Lit> {
        self.variables.names().all()
    }

    /// Keeps the variable as it is until it is unpinned as often: never recycled, eliminated or substituted.
    pub fn pin(&mut self, literal: Literal) {
        self.restore(literal);
        self.variables.pin(literal.variable());
    }

    /// Never recycles the variable. It may be eliminated, and comes back when a clause or an assumption names it.
    pub fn keep(&mut self, literal: Literal) {
        self.variables.keep(literal.variable());
    }

    pub fn unpin(&mut self, literal: Literal) {
        self.variables.unpin(literal.variable());
    }

    /// The index of every literal is below this.
    pub fn literal_count(&self) -> usize {
        2 * self.variables.count()
    }

    /// One for each variable but the constant.
    pub fn positive_literals(&self) -> impl Iterator<Item = Literal> + use<> {
        self.variables.all().map(Variable::positive)
    }

    pub fn options(&self) -> &Options {
        &self.options
    }

    pub fn options_mut(&mut self) -> &mut Options {
        &mut self.options
    }

    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }

    /// Grows with the variable's part in recent conflicts.
    #[inline]
    pub fn activity(&self, variable: Variable) -> u64 {
        self.heuristics.activity(variable)
    }

    /// The literal that full search would try.
    #[inline]
    pub fn preferred(&self, variable: Variable) -> Literal {
        self.heuristics.preferred(variable)
    }

    /// The value in the model of the last satisfiable call. During a search, that in the stored model.
    #[inline]
    pub fn model_value(&self, literal: Literal) -> bool {
        if self.model_is_partial { self.simulate(literal) } else { self.stored_value(literal) }
    }

    #[inline]
    pub(super) fn stored_value(&self, literal: Literal) -> bool {
        self.completion.value(&self.model, literal)
    }

    /// The value on the trail.
    #[inline]
    pub fn value(&self, literal: Literal) -> Option<bool> {
        self.trail.value(literal)
    }

    /// The value at the root.
    #[inline]
    pub fn fixed(&self, literal: Literal) -> Option<bool> {
        self.trail.fixed(literal)
    }

    /// What full search would decide now. Repair must be off.
    pub fn most_active(&mut self) -> Option<Literal> {
        self.heuristics.next_decision(&self.trail)
    }

    /// Undoes the levels above `level`, if there are any.
    #[inline]
    pub fn backtrack(&mut self, level: u32) {
        if level < self.trail.level() {
            self.undo_levels(level);
        }
    }

    fn undo_levels(&mut self, level: u32) {
        if self.heuristics.is_engaged() {
            self.trail.backtrack(level, |literal| self.heuristics.release(literal));
        } else {
            self.trail.backtrack(level, |_| {});
        }
        self.assumptions.backtrack(level);
        self.following.backtrack(level);
    }
}
