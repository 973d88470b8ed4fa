//! How the layers above use an engine between searches: as a SAT oracle, to which they add clauses and put questions.
//!
//! A variable that is fixed at the root level may be recycled by any search, and others may be eliminated. So whoever
//! holds a [`Literal`] across searches calls [`Oracle::pin`] or [`Oracle::never_recycle`].

use std::ops::Deref;

use super::cdcl::{Assuming, Learn};
use super::cones::{Function, Refusal, Scope};
use super::formula::{Flag, Flips, Literal, ProofSink, Reason, Trail, Variable};
use super::meter::Meter;
use super::{Engine, Hooks, Outcome, Search};
use crate::base::{Cancellation, Error, Lit, Options, Result, Stop};

/// Owns an engine, and has all of its reading methods.
#[derive(Clone, Default)]
pub(crate) struct Oracle(Engine);

impl Deref for Oracle {
    type Target = Engine;

    #[inline]
    fn deref(&self) -> &Engine {
        &self.0
    }
}

impl Oracle {
    // An engine takes kilobytes. It is made and copied out of line, so that no caller keeps room for one on its stack.

    #[inline(never)]
    pub fn new(options: Options) -> Box<Oracle> {
        let mut oracle = Box::<Oracle>::default();
        let engine = &mut oracle.0;
        engine.options = options;
        // The first variable is the constant.
        engine.add_variable(None);
        engine.formula.trail_mut().assign(Literal::TRUE, 0, Reason::NONE);
        engine.formula.trail_mut().forget_root(|_| true);
        engine.model.set(Literal::TRUE);
        engine.model.invalidate();
        engine.cleanups.note_cleanup(&engine.formula, &engine.meter);
        oracle
    }

    /// A copy without the proof and the callbacks.
    #[inline(never)]
    pub fn copy(&self) -> Box<Oracle> {
        Box::new(self.clone())
    }

    pub fn set_option(&mut self, name: &str, value: &str) -> Result<()> {
        self.0.options.set(name, value)
    }

    /// For limits and stops, and to count the work of a layer.
    #[inline]
    pub fn meter(&mut self) -> &mut Meter {
        &mut self.0.meter
    }

    /// Brings the counts of clauses and variables in the statistics up to date. A search does that by itself.
    #[inline]
    pub fn update_statistics(&mut self) {
        self.0.update_statistics();
    }

    pub fn set_learn(&mut self, learn: Option<Learn>) {
        self.0.cdcl.exports_mut().set_learn(learn);
    }

    /// Makes this engine worker `number` of a job: it starts no threads, and the cancellation stops it.
    pub fn make_worker(&mut self, cancellation: &Cancellation, number: usize) {
        self.0.make_worker(cancellation, number);
    }

    /// Lets the caller's own engine be worker 0 for a while.
    pub fn as_worker<T>(&mut self, cancellation: &Cancellation, work: impl FnOnce(&mut Oracle) -> T) -> T {
        let options = self.0.options.clone();
        self.make_worker(cancellation, 0);
        let result = work(self);
        self.0.options = options;
        self.0.meter.set_cancellation(None);
        result
    }

    // Variables.

    /// The positive literal of an invented variable, which has no name.
    pub fn new_variable(&mut self) -> Literal {
        self.0.add_variable(None).positive()
    }

    /// The literal that the user calls `lit`, made now if it is new or dormant. For a recycled variable it is a
    /// constant.
    #[inline]
    pub fn import(&mut self, lit: Lit) -> Literal {
        self.find(lit).unwrap_or_else(|| self.import_new(lit))
    }

    #[inline(never)]
    fn import_new(&mut self, lit: Lit) -> Literal {
        self.0.wake_now(&[lit]);
        self.find(lit).unwrap_or_else(|| self.add_named(lit))
    }

    fn add_named(&mut self, lit: Lit) -> Literal {
        self.0.add_variable(Some(lit.positive())).literal(!lit.is_negative())
    }

    /// Makes the variable known to the engine, which need not search it yet.
    pub fn introduce(&mut self, lit: Lit) {
        self.0.introduce(lit);
    }

    /// Makes each of the user's variables one of the search, for a layer that may name any without importing it.
    pub fn wake_all(&mut self) {
        self.0.wake_all();
    }

    /// Gives up the last model, and does the long part of importing a call's assumptions so that it can be stopped.
    #[inline]
    pub fn wake_for_call(&mut self, assumptions: &[Lit]) -> Result<(), Stop> {
        self.0.wake_for_call(assumptions)
    }

    /// Like `import`, but never gives a constant. A recycled variable gets a fixed variable of its own again.
    pub fn import_distinct(&mut self, lit: Lit) -> Literal {
        let literal = self.import(lit);
        if literal.variable() != Variable::CONSTANT {
            return literal;
        }
        let distinct = self.add_named(lit);
        let fixed = distinct.negated_if(literal == Literal::FALSE);
        self.0.formula.trail_mut().assign(fixed, 0, Reason::NONE);
        self.0.model.set(fixed);
        self.0.cones.definitions_mut().into_iter().for_each(|definitions| definitions.force(fixed));
        distinct
    }

    /// Restores the variable if it is eliminated, and keeps it from being eliminated or recycled until it has been
    /// unpinned as often. A literal that is read on the trail, decided or implied needs this.
    pub fn pin(&mut self, literal: Literal) {
        self.0.pin(literal);
    }

    pub fn unpin(&mut self, literal: Literal) {
        self.0.formula.variables_mut().unpin(literal.variable());
    }

    /// Keeps the literal valid for good. It may be eliminated, and comes back when a clause or an assumption names it.
    pub fn never_recycle(&mut self, literal: Literal) {
        self.0.formula.variables_mut().never_recycle(literal.variable());
    }

    /// Restores all variables, for a layer that must see every clause. A later search may eliminate them again.
    pub fn restore_all(&mut self) {
        self.0.restore_all();
    }

    /// Hints that `literal` is true in the next model.
    pub fn hint(&mut self, literal: Literal) {
        self.0.restore(literal);
        self.0.model.add_hint(literal);
    }

    // Clauses. To make one retractable, add the negation of a selector to it, and assume the selector while it is to
    // hold.

    /// Adds a clause for good. It may repeat literals, and hold constants or both signs of a variable.
    #[inline]
    pub fn add_clause(&mut self, literals: impl IntoIterator<Item = Literal>) {
        self.0.add_clause(literals);
    }

    /// Takes a clause in the user's literals if it can stay dormant. Otherwise it must be imported and added.
    #[inline]
    pub fn try_to_add_dormant(&mut self, clause: &[Lit]) -> bool {
        self.0.try_to_add_dormant(clause)
    }

    /// A new, pinned variable.
    pub fn new_selector(&mut self) -> Literal {
        let selector = self.new_variable();
        self.pin(selector);
        selector
    }

    /// A new, pinned variable for a layer's own work. Together, the clauses that name such variables must exclude no
    /// values of the others. They are no part of the goal, so they lengthen no partial model.
    pub fn new_auxiliary(&mut self) -> Literal {
        let auxiliary = self.new_selector();
        self.set_auxiliary(auxiliary, true);
        auxiliary
    }

    /// Says whether the clauses that name the variable stay out of the goal. A layer that keeps them out although they
    /// constrain other variables must put what they say into the goal when the definitions start.
    pub fn set_auxiliary(&mut self, literal: Literal, is_auxiliary: bool) {
        self.0.formula.variables_mut().set_flag(literal.variable(), Flag::Auxiliary, is_auxiliary);
    }

    /// Says that most searches will not assume `selector` either way.
    pub fn mark_selector_idle(&mut self, selector: Literal) {
        self.0.idle_selectors.push(selector);
    }

    /// Adds the unit clause of `!selector`, which satisfies its clauses, and unpins it. A later cleanup recycles the
    /// variable. To make the clauses hold for good instead, pass the negation.
    pub fn retire_selector(&mut self, selector: Literal) {
        self.0.retire_selector(selector);
    }

    /// Starts to keep the declared gates and the goal, which justification needs.
    pub fn start_definitions(&mut self) {
        self.0.start_definitions();
    }

    /// Declares that `head` is `function` of `operands` while `selector` is true, and adds the clauses that say so.
    pub fn declare(
        &mut self,
        function: Function,
        head: Literal,
        operands: &[Literal],
        selector: Literal,
    ) -> Result<(), Refusal> {
        self.0.declare(function, head, operands, selector, false)
    }

    /// Like `declare`, for a permanent gate whose clauses have been added, though maybe not to the goal.
    pub fn declare_encoded(
        &mut self,
        function: Function,
        head: Literal,
        operands: &[Literal],
    ) -> Result<(), Refusal> {
        self.0.declare(function, head, operands, Literal::TRUE, true)
    }

    /// Visits every irredundant clause but the units and those of eliminated or dormant variables.
    pub fn for_each_clause(&mut self, mut visit: impl FnMut(&Trail, &[Literal])) -> Result<(), Stop> {
        self.0.finish_upkeep();
        let Engine { formula, meter, .. } = &mut self.0;
        formula.for_each_clause(meter, |clause| visit(formula.trail(), clause))
    }

    /// A copy of those clauses under the last model, without the ones that a fixed or an `is_constant` literal
    /// satisfies.
    pub fn flips(&mut self, is_constant: impl Fn(Literal) -> bool) -> Result<Flips, Stop> {
        self.0.finish_upkeep();
        let Engine { formula, meter, model, .. } = &mut self.0;
        let constant =
            |literal| if is_constant(literal) { Some(true) } else { formula.trail().fixed(literal) };
        Flips::new(formula, meter, constant, |literal| model.value(literal))
    }

    // Searches.

    /// Assumes `literal` for the next search.
    #[inline]
    pub fn assume(&mut self, literal: Literal) {
        self.0.restore(literal);
        // A client's many solvers take turns, so the watches are seldom in the cache.
        self.0.formula.watches().prefetch(!literal);
        self.0.cdcl.assumptions_mut().add(literal);
    }

    pub fn drop_assumptions(&mut self) {
        self.0.cdcl.assumptions_mut().clear();
    }

    /// Hands the assumptions made so far to `work`, pinned, so that it can make them again for further searches.
    pub fn with_assumptions<T>(&mut self, work: impl FnOnce(&mut Oracle, &[Literal]) -> T) -> T {
        let mut given = std::mem::take(&mut self.0.given);
        given.refill(self.assumptions());
        given.iter().for_each(|&literal| self.pin(literal));
        let result = work(self, &given);
        given.iter().for_each(|&literal| self.unpin(literal));
        self.0.given = given;
        result
    }

    /// Searches all variables under the assumptions made since the last search, and then drops those.
    pub fn solve(&mut self, hooks: Option<&mut (dyn Hooks + '_)>) -> Result<Outcome> {
        self.solve_in(Scope::Whole, hooks)
    }

    /// Like `solve`, on only the part of the formula that `scope` finds necessary.
    #[inline]
    pub fn solve_in(&mut self, scope: Scope, hooks: Option<&mut (dyn Hooks + '_)>) -> Result<Outcome> {
        self.0.solve(scope, hooks, true)
    }

    /// Like `solve`, by full search from the first decision on.
    pub fn solve_without_repair(&mut self, hooks: Option<&mut (dyn Hooks + '_)>) -> Result<Outcome> {
        self.0.solve(Scope::Whole, hooks, false)
    }

    /// Like `solve`, within limits of its own besides those of the call. It is `None` if only its own were reached.
    pub fn solve_within(
        &mut self,
        conflicts: u64,
        ticks: u64,
        hooks: Option<&mut (dyn Hooks + '_)>,
    ) -> Result<Option<Outcome>> {
        self.0.within(conflicts, ticks, |engine| engine.solve(Scope::Whole, hooks, true))
    }

    /// Lists the variables for the next search in [`Scope::Stated`].
    pub fn state_domain(&mut self, lits: &[Lit]) {
        self.0.restore_all();
        let names = self.0.formula.variables().names();
        self.0.cones.state_domain(lits.iter().filter_map(|&lit| names.get(lit)));
    }

    /// What a hook can do, on the trail that the last search has left.
    pub fn last_search(&mut self) -> Search<'_> {
        Search::new(&mut self.0)
    }

    /// Propagates the assumptions onto the trail, and then drops them. Returns false on a conflict. It learns nothing,
    /// and leaves the stored model and the core alone.
    pub fn propagate_assumptions(&mut self) -> bool {
        self.0.finish_upkeep();
        self.0.unrestrict();
        self.0.clean_up_between_calls();
        let Engine { formula, cdcl, meter, options, .. } = &mut self.0;
        let mut consistent =
            cdcl.start_assuming(formula, options.keep_trail() != 0, false).is_none() && !formula.is_refuted();
        while consistent {
            if let Some(conflict) = formula.propagate(meter) {
                cdcl.undo_conflict(formula, conflict);
                consistent = false;
            } else {
                match cdcl.assumptions_mut().assume_next(formula.trail_mut()) {
                    Assuming::Decided => {}
                    Assuming::Failed(_) => consistent = false,
                    Assuming::Done => break,
                }
            }
        }
        self.drop_assumptions();
        consistent
    }

    /// After `propagate_assumptions`: how many literals an unassigned one would assign, or `None` if it fails.
    pub fn look_ahead(&mut self, literal: Literal) -> Option<usize> {
        let Engine { formula, cdcl, meter, .. } = &mut self.0;
        let level = formula.trail().level();
        formula.trail_mut().decide(literal);
        let conflict = formula.propagate(meter);
        let assigned = formula.trail().literals().len() - formula.trail().end_of(level);
        cdcl.backtrack(formula, level);
        conflict.is_none().then_some(assigned)
    }

    /// A round of simplification, now, and as long as after a long search.
    pub fn simplify(&mut self) -> Result<(), Stop> {
        self.0.simplify_on_request()
    }

    // Answers that a layer has put together from several searches.

    pub fn set_core(&mut self, core: impl Iterator<Item = Literal>) {
        let assumptions = self.0.cdcl.assumptions_mut();
        assumptions.clear_core();
        core.for_each(|literal| assumptions.add_to_core(literal));
    }

    /// Brings back a model from `save_model`. Variables that are newer than it have arbitrary values.
    pub fn restore_model(&mut self, saved: &[bool]) {
        self.0.backtrack(0);
        for (variable, &value) in self.0.formula.variables().all().zip(&saved[1..]) {
            // An eliminated variable is computed from the others.
            if !self.0.model.may_hold(variable.literal(value)) {
                self.0.model.add_hint(variable.literal(value));
            }
        }
        self.0.apply_hints();
    }

    /// Makes a selector false in the model that a search has just found under it. That falsifies no clause.
    pub fn switch_off_in_model(&mut self, selector: Literal) {
        self.trail().level_if_assigned(selector).inspect(|level| self.0.backtrack(level - 1));
        self.0.model.set(!selector);
        self.0.model.invalidate();
    }

    // Proofs.

    pub fn start_proof(&mut self, sink: Box<dyn ProofSink>) -> Result<()> {
        if self.statistics().added_clauses > 0 || self.has_proof() {
            return Err(Error::WrongState("a proof must be started once, before the first clause"));
        }
        self.0.formula.start_proof(sink, &self.0.options)?;
        if self.0.formula.proof().is_some_and(|proof| proof.needs_hints()) {
            self.0.model.completion_mut().store_ids();
        }
        Ok(())
    }

    /// Leaves a selector out of the proof. That is right if every search assumes it, so that it is simply true.
    pub fn hide_from_proof(&mut self, selector: Literal) {
        self.0.formula.hide_from_proof(selector.variable());
    }

    #[inline]
    pub fn flush_proof(&mut self) -> Result<()> {
        self.0.formula.flush_proof()
    }

    pub fn finish_proof(&mut self) -> Result<()> {
        self.0.formula.take_proof().ok_or(Error::WrongState("there is no proof to finish"))?.finish()
    }

    pub fn abandon_proof(&mut self) {
        self.0.formula.take_proof();
    }
}
