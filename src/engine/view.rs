//! What the layers above can read of an engine, at any time.

use super::Engine;
use super::cones::Definitions;
use super::formula::{Clause, Literal, Name, Trail, Variable};
use super::meter::Statistics;
use crate::base::{Buffer, Interrupter, Lit, Options, Result};

impl Engine {
    pub fn options(&self) -> &Options {
        &self.options
    }

    pub fn threads(&self) -> usize {
        self.options.threads() as usize
    }

    #[inline]
    pub fn statistics(&self) -> &Statistics {
        self.meter.statistics()
    }

    /// How many searches this engine has started. What was computed from an answer is valid while this stays the same.
    #[inline]
    pub fn searches(&self) -> u64 {
        self.meter.searches()
    }

    /// Grows with each clause and each variable that is added. While it stays the same, a copy of the clauses is valid.
    /// A unit that waits for unfinished upkeep counts already.
    pub fn additions(&self) -> u64 {
        let clauses = self.statistics().added_clauses + self.retiring_selectors.len() as u64;
        clauses + self.formula.variables().allocations()
    }

    /// Changes whenever the formula may have. Each search counts, since a hook may give it reasons that no clause shows.
    pub fn formula_version(&self) -> [u64; 2] {
        [self.additions(), self.searches()]
    }

    /// About what a pass over the whole formula costs in ticks.
    pub fn size(&self) -> u64 {
        self.formula.size()
    }

    pub fn interrupter(&self) -> &Interrupter {
        self.meter.interrupter()
    }

    pub fn has_proof(&self) -> bool {
        self.formula.proof().is_some()
    }

    /// Whether finishing the proof would overwrite an earlier file.
    pub fn proof_replaces_content(&self) -> bool {
        self.formula.proof().is_some_and(|proof| proof.replaces_content())
    }

    /// Refuses the user's variables whose numbers a running proof keeps for invented ones.
    #[inline]
    pub fn check_names(&self, lits: &[Lit]) -> Result<()> {
        let Some(proof) = self.formula.proof() else { return Ok(()) };
        lits.iter().try_for_each(|lit| proof.check_variable(lit.variable()))
    }

    // Variables, and the user's names for them.

    /// The literal that the user calls `lit`, unless its variable is unknown or dormant. It may be a constant.
    #[inline]
    pub fn find(&self, lit: Lit) -> Option<Literal> {
        self.formula.variables().names().get(lit)
    }

    pub fn has_seen(&self, lit: Lit) -> bool {
        !matches!(self.formula.variables().names().look_up(lit), Name::Unseen)
    }

    /// What the user calls `literal`, unless its variable is invented.
    #[inline]
    pub fn name(&self, literal: Literal) -> Option<Lit> {
        self.formula.variables().name(literal)
    }

    /// The positive literal of every variable that the user has named, rising.
    pub fn names(&self) -> Buffer<Lit> {
        self.formula.variables().names().all()
    }

    /// The highest of the user's variables, or 0.
    pub fn highest_name(&self) -> u32 {
        self.formula.variables().names().highest()
    }

    /// The index of every literal is below this.
    pub fn literal_count(&self) -> usize {
        2 * self.formula.variables().count()
    }

    /// One for each variable but the constant.
    pub fn positive_literals(&self) -> impl Iterator<Item = Literal> + use<> {
        self.formula.variables().all().map(Variable::positive)
    }

    pub fn literals<'a>(&'a self, clause: &'a Clause) -> &'a [Literal] {
        self.formula.literals(clause)
    }

    /// The declared gates and the goal, once there are any.
    #[inline]
    pub fn definitions(&self) -> Option<&Definitions> {
        self.cones.definitions()
    }

    // The state of the running search, or of the last one.

    #[inline]
    pub fn trail(&self) -> &Trail {
        self.formula.trail()
    }

    /// The value on the trail.
    #[inline]
    pub fn value(&self, literal: Literal) -> Option<bool> {
        self.trail().value(literal)
    }

    /// The value at the root level.
    #[inline]
    pub fn fixed(&self, literal: Literal) -> Option<bool> {
        self.trail().fixed(literal)
    }

    /// The assumptions of the running search, or those made so far for the next.
    pub fn assumptions(&self) -> impl Iterator<Item = Literal> {
        self.cdcl.assumptions().all()
    }

    /// How many levels at the bottom of the trail were opened by assumptions.
    pub fn assumption_levels(&self) -> u32 {
        self.cdcl.assumptions().levels()
    }

    /// Whether a literal is on the trail as an assumption or an implication, so that no model there can do without it.
    #[inline]
    pub fn is_forced(&self, literal: Literal) -> bool {
        let trail = self.trail();
        trail.is_true(literal)
            && (trail.level_of(literal) <= self.assumption_levels() || trail.reason_clause(literal).is_some())
    }

    /// Whether the decision heuristics are off, as they are until a search gives up repairing the stored model.
    #[inline]
    pub fn is_repairing(&self) -> bool {
        !self.cdcl.heuristics().is_on()
    }

    /// A rank that grows with the variable's part in recent conflicts.
    #[inline]
    pub fn activity(&self, variable: Variable) -> u64 {
        self.cdcl.heuristics().activity(variable)
    }

    /// The literal of `variable` that full search would try.
    #[inline]
    pub fn preferred(&self, variable: Variable) -> Literal {
        self.cdcl.heuristics().preferred(variable)
    }

    // Answers.

    /// The value in the model of the last satisfiable search. During a search, the value in the stored model.
    #[inline]
    pub fn model_value(&self, literal: Literal) -> bool {
        self.cones
            .partial_model()
            .map_or_else(|| self.model.value(literal), |partial| partial.simulate(literal))
    }

    /// The same for one of the user's literals. A variable that the engine has never seen is false.
    #[inline]
    pub fn named_value(&self, lit: Lit) -> bool {
        match self.formula.variables().names().look_up(lit) {
            Name::Literal(literal) => self.model_value(literal),
            Name::Dormant(gate) => self.gate_value(gate) != lit.is_negative(),
            Name::Unseen => lit.is_negative(),
        }
    }

    /// `named_value`, if that only has to be looked up. It calls nothing, so that its callers need no stack frame.
    #[cfg(feature = "capi")]
    #[inline(always)]
    pub fn stored_value(&self, lit: Lit) -> Option<bool> {
        let literal = self.formula.variables().names().get_dense(lit)?;
        (self.cones.definitions().is_none() && !self.model.is_deferred(literal.variable()))
            .then(|| self.model.may_hold(literal))
    }

    /// Like `model_value`, but `None` if a declared gate drives the variable or if any value will do.
    pub fn partial_value(&self, literal: Literal) -> Option<bool> {
        let value = |literal| self.model_value(literal);
        let is_needed =
            |definitions: &Definitions| definitions.is_in_partial_model(literal.variable(), value);
        self.definitions().is_none_or(is_needed).then(|| value(literal))
    }

    /// Copies the stored model, indexed by variable. Unless it is to be `whole`, the values of eliminated variables are
    /// arbitrary, so none may be restored before the model is.
    pub fn save_model(&self, saved: &mut Buffer<bool>, whole: bool) {
        let literals = self.formula.variables().with_constant().map(Variable::positive);
        saved.refill(
            literals
                .map(|literal| if whole { self.model.value(literal) } else { self.model.may_hold(literal) }),
        );
    }

    /// The assumptions that made the last search unsatisfiable.
    pub fn core(&self) -> &[Literal] {
        self.cdcl.assumptions().core()
    }

    #[inline]
    pub fn is_in_core(&self, literal: Literal) -> bool {
        self.cdcl.assumptions().is_in_core(literal)
    }
}
