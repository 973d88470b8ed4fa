//! What a user implements to take part in the search. `observer` connects it to the engine's hooks.

mod observer;
mod theory;

pub(crate) use self::theory::{Observed, Places, Theory};
use crate::base::{Buffer, Error, Lit, Map, Result};
use crate::engine::{Choice, Engine, Literal};

/// Takes part in one call, as a theory solver does: of [`Solver::solve_with`](crate::Solver::solve_with), or through
/// [`Session::with_propagator`](crate::Session::with_propagator) in one that justifies, minimises or enumerates.
///
/// It is told of [observed](crate::Solver::observe) variables only, and may name no others. What it adds, implies
/// or explains counts as part of the formula from then on. Each call starts at level 0 with nothing told.
#[allow(unused_variables)]
pub trait Propagator {
    /// `lit` has become true.
    fn assigned(&mut self, lit: Lit) {}

    /// A decision level opens.
    fn new_level(&mut self) {}

    /// All that was told since level `level + 1` opened is undone. Literals that survive are told again.
    fn backtrack(&mut self, level: usize) {}

    /// Called at each fixpoint of propagation, to imply literals and add clauses.
    fn propagate(&mut self, context: &mut Context<'_>) {}

    /// Pushes the clause that implied `lit`: that literal, and literals that were false before it.
    fn explain(&mut self, lit: Lit, reason: &mut Vec<Lit>) {}

    /// Called before each decision that is no assumption.
    fn decide(&mut self, context: &Context<'_>) -> Decision {
        Decision::Pass
    }

    /// Called when every observed variable is assigned and told, and the clauses are satisfied. A refusal must
    /// add a clause that the assignment breaks.
    fn accept_model(&mut self, context: &mut Context<'_>) -> bool {
        true
    }
}

/// What a propagator wants for the next decision.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decision {
    /// Leaves it to the solver.
    Pass,
    /// Makes this unassigned literal true.
    Literal(Lit),
    /// Ends the call with [`Stop::Declared`](crate::Stop::Declared).
    Satisfied,
}

/// What a propagator has asked for in one callback.
#[derive(Default)]
pub(crate) struct Requests {
    implied: Buffer<Lit>,
    /// Each clause ends in `None`.
    clauses: Buffer<Option<Lit>>,
}

impl Requests {
    fn clear(&mut self) {
        self.implied.clear();
        self.clauses.clear();
    }
}

/// Finds the variables that have a number for one call only.
pub(crate) type FindLent<'a> = dyn Fn(Lit) -> Option<Literal> + 'a;

/// A callback's view of the search. What it asks for takes effect when it returns.
pub struct Context<'a> {
    engine: &'a Engine,
    requests: &'a mut Requests,
    find_lent: &'a FindLent<'a>,
}

impl<'a> Context<'a> {
    pub(crate) fn new(engine: &'a Engine, requests: &'a mut Requests) -> Self {
        Context { engine, requests, find_lent: &|_| None }
    }

    pub(crate) fn with_lent_numbers(self, find_lent: &'a FindLent<'a>) -> Self {
        Context { find_lent, ..self }
    }

    #[inline]
    pub(crate) fn find(&self, lit: Lit) -> Option<Literal> {
        self.engine.find(lit).or_else(|| (self.find_lent)(lit))
    }

    /// A callback's decision as that of a hook. A literal must be known and unassigned.
    pub(crate) fn choice_of(&self, decision: Decision) -> Result<Choice> {
        match decision {
            Decision::Pass => Ok(Choice::Pass),
            Decision::Satisfied => Ok(Choice::Stop),
            Decision::Literal(lit) => match self.find(lit) {
                Some(literal) if self.engine.value(literal).is_none() => Ok(Choice::Decide(literal)),
                _ => {
                    Err(Error::Callback(format!("the callback decided {lit}, which is assigned or unknown")))
                }
            },
        }
    }

    /// The current value of `lit`, if it is assigned.
    pub fn value(&self, lit: Lit) -> Option<bool> {
        self.engine.value(self.find(lit)?)
    }

    /// The current decision level. Assumptions open levels too.
    pub fn level(&self) -> usize {
        self.engine.trail().level() as usize
    }

    /// The level on which the variable of `lit` is assigned, if it is.
    pub fn level_of(&self, lit: Lit) -> Option<usize> {
        self.engine.trail().level_if_assigned(self.find(lit)?).map(|level| level as usize)
    }

    /// Makes `lit` true. The solver asks for the reason only when it needs it.
    pub fn imply(&mut self, lit: Lit) {
        if self.value(lit) != Some(true) {
            self.requests.implied.push(lit);
        }
    }

    /// Adds a permanent clause.
    pub fn add_clause(&mut self, clause: &[Lit]) {
        self.requests.clauses.extend(clause.iter().copied().map(Some).chain([None]));
    }
}

/// Two propagators as one. The first is asked first for decisions, and both must accept a model.
pub struct Chain<A, B> {
    /// The first propagator.
    pub first: A,
    /// The second propagator.
    pub second: B,
    /// Whether the first was the last to imply a literal.
    implied_by_first: Map<Lit, bool>,
}

impl<A: Propagator, B: Propagator> Chain<A, B> {
    /// Chains two propagators.
    pub fn new(first: A, second: B) -> Self {
        Chain { first, second, implied_by_first: Map::default() }
    }

    /// Lets the second act only if the first implied nothing, so that it is clear who must explain a literal.
    fn in_turn(
        &mut self,
        context: &mut Context<'_>,
        mut act: impl FnMut(&mut dyn Propagator, &mut Context<'_>),
    ) {
        act(&mut self.first, context);
        let by_first = !context.requests.implied.is_empty();
        if !by_first {
            act(&mut self.second, context);
        }
        for &lit in &context.requests.implied {
            self.implied_by_first.insert(lit, by_first);
        }
    }
}

impl<A: Propagator, B: Propagator> Propagator for Chain<A, B> {
    fn assigned(&mut self, lit: Lit) {
        self.first.assigned(lit);
        self.second.assigned(lit);
    }

    fn new_level(&mut self) {
        self.first.new_level();
        self.second.new_level();
    }

    fn backtrack(&mut self, level: usize) {
        self.first.backtrack(level);
        self.second.backtrack(level);
    }

    fn propagate(&mut self, context: &mut Context<'_>) {
        self.in_turn(context, |propagator, context| propagator.propagate(context));
    }

    fn explain(&mut self, lit: Lit, reason: &mut Vec<Lit>) {
        match self.implied_by_first.get(&lit) {
            Some(true) => self.first.explain(lit, reason),
            _ => self.second.explain(lit, reason),
        }
    }

    fn decide(&mut self, context: &Context<'_>) -> Decision {
        match self.first.decide(context) {
            Decision::Pass => self.second.decide(context),
            decision => decision,
        }
    }

    fn accept_model(&mut self, context: &mut Context<'_>) -> bool {
        let mut accepted = true;
        self.in_turn(context, |propagator, context| accepted = accepted && propagator.accept_model(context));
        accepted
    }
}

impl<P: Propagator + ?Sized> Propagator for &mut P {
    fn assigned(&mut self, lit: Lit) {
        (**self).assigned(lit);
    }

    fn new_level(&mut self) {
        (**self).new_level();
    }

    fn backtrack(&mut self, level: usize) {
        (**self).backtrack(level);
    }

    fn propagate(&mut self, context: &mut Context<'_>) {
        (**self).propagate(context);
    }

    fn explain(&mut self, lit: Lit, reason: &mut Vec<Lit>) {
        (**self).explain(lit, reason);
    }

    fn decide(&mut self, context: &Context<'_>) -> Decision {
        (**self).decide(context)
    }

    fn accept_model(&mut self, context: &mut Context<'_>) -> bool {
        (**self).accept_model(context)
    }
}
