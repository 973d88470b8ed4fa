//! The public solver: the engine in the user's literals, with errors in place of unwinding.

use super::answer::{Answer, Core, Model, NamedCore};
use super::budget::{Limits, Stop};
use super::domain::Scope;
use super::engine::Engine;
use super::groups::{Group, Groups};
use super::hidden::Hidden;
use super::hooks::Hooks;
use super::literal::Literal;
use super::observer::{Observed, Observer};
use super::proof::ProofSink;
use super::propagator::Propagator;
use super::recording::Recording;
use super::search::Outcome;
use super::statistics::Statistics;
use super::threads::Cancellation;
use super::tracking::Tracking;
use crate::base::error::{Error, Result};
use crate::base::lit::Lit;
use crate::base::memory::{Buffer, guard};
use crate::base::options::Options;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Health {
    Sound,
    /// A change has begun. Whoever sees this from outside knows that it ended in a panic.
    Changing,
    OutOfMemory,
}

/// An incremental SAT solver. Clauses, assumptions and calls may come in any order, and variables need no
/// declaring or freezing.
pub struct Solver {
    /// Boxed, since each move of a solver would otherwise take kilobytes of the caller's stack.
    pub(crate) engine: Box<Engine>,
    pub(crate) hidden: Hidden,
    pub(crate) core: NamedCore,
    health: Health,
    last: Option<Outcome>,
    limits: Limits,
    groups: Groups,
    tracking: Tracking,
    /// The selector of the temporary clauses, if there are any.
    pub(super) temporary: Option<Literal>,
    observed: Observed,
    pub(crate) imported: Buffer<Literal>,
    implied: Buffer<Lit>,
    pub(super) recording: Option<Box<Recording>>,
}

static_assertions::assert_impl_all!(Solver: Send);

impl Default for Solver {
    fn default() -> Solver {
        Solver::new()
    }
}

impl Solver {
    /// An empty solver with the default options. It does not read the environment.
    pub fn new() -> Solver {
        Solver::with_options(Options::default())
    }

    /// An empty solver.
    pub fn with_options(options: Options) -> Solver {
        Solver::around(Engine::new(options))
    }

    fn around(engine: Box<Engine>) -> Solver {
        Solver {
            engine,
            hidden: Hidden::default(),
            core: NamedCore::default(),
            health: Health::Sound,
            last: None,
            limits: Limits::default(),
            groups: Groups::default(),
            tracking: Tracking::default(),
            temporary: None,
            observed: Observed::default(),
            imported: Buffer::new(),
            implied: Buffer::new(),
            recording: None,
        }
    }

    #[inline]
    fn check_health(&self) -> Result<()> {
        match self.health {
            Health::Sound => Ok(()),
            Health::Changing => Err(Error::Poisoned),
            Health::OutOfMemory => Err(Error::OutOfMemory),
        }
    }

    /// Every change runs through here. One that unwinds leaves the engine half done, never to be touched again.
    #[inline]
    pub(crate) fn change<T>(&mut self, work: impl FnOnce(&mut Solver) -> Result<T>) -> Result<T> {
        self.check_health()?;
        self.recording.iter().for_each(|recording| recording.see_change());
        self.health = Health::Changing;
        let result = guard(|| work(self));
        self.health =
            if matches!(result, Err(Error::OutOfMemory)) { Health::OutOfMemory } else { Health::Sound };
        result
    }

    /// A copy with the same clauses, groups, options, limits and answer, and all that was learnt. It has no
    /// callback and no proof, and an interrupter of its own.
    pub fn try_clone(&self) -> Result<Solver> {
        self.check_health()?;
        guard(|| {
            Ok(Solver {
                engine: self.engine.copy(),
                hidden: self.hidden.clone(),
                core: self.core.clone(),
                groups: self.groups.clone(),
                tracking: self.tracking.clone(),
                observed: self.observed.clone(),
                imported: Buffer::new(),
                implied: Buffer::new(),
                recording: self.recording.as_ref().map(|recording| recording.fork()).transpose()?,
                ..*self
            })
        })
    }

    /// A solver around a [worker's copy](Engine::worker) of the engine.
    pub(crate) fn worker(&self, cancellation: &Cancellation) -> Solver {
        Solver::around(self.engine.worker(cancellation))
    }

    /// Adds a permanent clause. It may be empty, repeat literals or be a tautology.
    pub fn add_clause(&mut self, clause: &[Lit]) -> Result<()> {
        self.record(format_args!("add"), Some(clause));
        self.change(|solver| {
            if solver.tracking.on {
                // A clause that is refused takes no number.
                solver.engine.check_names(clause)?;
            }
            let selector = solver.tracking.next_selector(&mut solver.engine);
            solver.add_under(selector, clause)
        })
    }

    /// Says whether the permanent clauses added from now on are numbered, from 1, for [`Core::clauses`] to name.
    /// Each costs every later call an assumption.
    pub fn track_clauses(&mut self, on: bool) {
        self.note(format_args!("track-clauses {on}"), None);
        self.tracking.on = on;
    }

    /// How many clauses are tracked, which is the number of the last.
    pub fn tracked_clauses(&self) -> u64 {
        self.tracking.count()
    }

    /// Adds a clause that holds for the next solve only.
    pub fn add_temporary_clause(&mut self, clause: &[Lit]) -> Result<()> {
        self.record(format_args!("add-temporary"), Some(clause));
        self.change(|solver| {
            let selector = *solver.temporary.get_or_insert_with(|| solver.engine.new_selector());
            solver.add_under(Some(selector), clause)
        })
    }

    #[inline]
    fn add_under(&mut self, selector: Option<Literal>, clause: &[Lit]) -> Result<()> {
        self.engine.check_names(clause)?;
        self.imported.clear();
        self.imported.extend(clause.iter().map(|&lit| self.engine.import(lit)));
        self.engine.add_clause(self.imported.iter().copied().chain(selector.map(|selector| !selector)));
        Ok(())
    }

    /// A variable with the next number above all seen so far.
    pub fn new_variable(&mut self) -> Result<Lit> {
        self.record(format_args!("new-variable"), None);
        self.change(|solver| {
            let next = i64::from(solver.max_variable()) + 1;
            let lit = Lit::new(i32::try_from(next).map_err(|_| Error::InvalidLiteral(next))?)?;
            solver.engine.check_names(&[lit])?;
            solver.engine.import(lit);
            Ok(lit)
        })
    }

    /// The highest variable seen, or 0.
    pub fn max_variable(&self) -> u32 {
        self.engine.variables.names().highest()
    }

    /// An empty group, enabled.
    pub fn new_group(&mut self) -> Result<Group> {
        self.record(format_args!("new-group"), None);
        self.change(|solver| Ok(solver.groups.create(&mut solver.engine)))
    }

    /// Adds a clause that holds while `group` is enabled.
    pub fn add_group_clause(&mut self, group: Group, clause: &[Lit]) -> Result<()> {
        self.record(format_args!("add-to-group {}", group.id()), Some(clause));
        self.change(|solver| {
            let selector = solver.groups.selector(group)?;
            solver.add_under(Some(selector), clause)
        })
    }

    pub(crate) fn selector(&mut self, group: Group) -> Result<Literal> {
        self.groups.selector(group)
    }

    /// Switches a group's clauses on or off for later calls.
    pub fn enable_group(&mut self, group: Group, enabled: bool) -> Result<()> {
        self.record(format_args!("enable-group {} {enabled}", group.id()), None);
        self.change(|solver| solver.groups.enable(group, enabled))
    }

    /// Removes a group for good, with its clauses and what was learnt from them.
    pub fn drop_group(&mut self, group: Group) -> Result<()> {
        self.record(format_args!("drop-group {}", group.id()), None);
        self.change(|solver| solver.groups.drop(&mut solver.engine, group))
    }

    /// Decides whether the clauses can be satisfied with all of `assumptions` true.
    pub fn solve(&mut self, assumptions: &[Lit]) -> Result<Answer<'_>> {
        let outcome = self.recorded_search("solve", assumptions, |solver| {
            solver.search(assumptions, Scope::Recovered, None)
        })?;
        Ok(self.answer(outcome))
    }

    /// Like [`Solver::solve`], and may ignore each clause that names a variable outside `domain` and `assumptions`.
    ///
    /// A core is as good as any. A model satisfies the other clauses, so it extends to a real one if the ignored
    /// clauses only define gates. Its values outside the domain are arbitrary. From then on the solver eliminates
    /// no variables. One that has substituted variables before ignores no clause.
    pub fn solve_in_domain(&mut self, assumptions: &[Lit], domain: &[Lit]) -> Result<Answer<'_>> {
        self.note(format_args!("domain"), Some(domain));
        let outcome = self.recorded_search("solve-in-domain", assumptions, |solver| {
            let Solver { engine, imported, .. } = solver;
            imported.clear();
            imported.extend(domain.iter().filter_map(|&lit| engine.find(lit)));
            std::mem::swap(&mut engine.domain.stated, imported);
            solver.search(assumptions, Scope::Stated, None)
        })?;
        Ok(self.answer(outcome))
    }

    /// Like [`Solver::solve`], with a propagator that takes part in the search.
    pub fn solve_with(&mut self, assumptions: &[Lit], propagator: &mut dyn Propagator) -> Result<Answer<'_>> {
        let outcome = self.change(|solver| {
            let observed = std::mem::take(&mut solver.observed);
            let outcome =
                solver.search(assumptions, Scope::Whole, Some(&mut Observer::new(propagator, &observed)));
            solver.observed = observed;
            outcome
        })?;
        Ok(self.answer(outcome))
    }

    /// Simplifies the clauses now, as long searches do by themselves. The models stay the same, and the last answer
    /// goes. Returns why it ended early, if it did.
    pub fn simplify(&mut self) -> Result<Option<Stop>> {
        self.record(format_args!("simplify"), None);
        self.change(|solver| {
            solver.engine.check_proof()?;
            solver.last = None;
            solver.engine.start_budget(solver.limits);
            let stop = solver.engine.simplify_now();
            solver.engine.flush_proof().map(|()| stop)
        })
    }

    /// Says whether propagators hear of the variable of `lit`.
    pub fn observe(&mut self, lit: Lit, observed: bool) -> Result<()> {
        self.change(|solver| {
            solver.engine.check_names(&[lit])?;
            solver.observed.set(&mut solver.engine, lit, observed);
            Ok(())
        })
    }

    fn assume(&mut self, assumptions: &[Lit]) -> Result<()> {
        self.engine.check_names(assumptions)?;
        self.tracking.assume(&mut self.engine);
        self.groups.assume(&mut self.engine);
        self.hidden.assume_all(&mut self.engine);
        for &lit in assumptions {
            let literal = self.engine.import(lit);
            self.engine.assume(literal);
        }
        if let Some(selector) = self.temporary {
            self.engine.assume(selector);
        }
        Ok(())
    }

    /// One solve, under `change`.
    pub(crate) fn search(
        &mut self,
        assumptions: &[Lit],
        scope: Scope,
        hooks: Option<&mut dyn Hooks>,
    ) -> Result<Outcome> {
        self.answer_by(assumptions, |solver| solver.engine.solve_in(scope, hooks))
    }

    /// Makes the call's assumptions and starts its budget, for `search` to find the answer in any number of solves.
    pub(crate) fn answer_by(
        &mut self,
        assumptions: &[Lit],
        search: impl FnOnce(&mut Solver) -> Result<Outcome>,
    ) -> Result<Outcome> {
        self.assume(assumptions)?;
        self.last = None;
        self.engine.start_budget(self.limits);
        let outcome = search(self);
        if matches!(outcome, Ok(Outcome::Unsat)) {
            self.name_core(assumptions);
        }
        self.hidden.clear();
        if let Some(selector) = self.temporary.take() {
            self.engine.retire_selector(selector);
        }
        self.engine.flush_proof()?;
        self.last = Some(outcome.clone()?);
        outcome
    }

    fn name_core(&mut self, assumptions: &[Lit]) {
        let Solver { engine, core, .. } = self;
        core.assumptions.clear();
        if engine.is_in_core(Literal::FALSE) {
            core.assumptions
                .extend(assumptions.iter().copied().find(|&lit| engine.find(lit) == Some(Literal::FALSE)));
        } else {
            core.assumptions.extend(engine.core().iter().filter_map(|&literal| engine.name(literal)));
        }
        self.hidden.note_core(engine);
        core.minimal = false;
        core.clauses.clear();
        core.clauses.extend(self.tracking.in_core(engine));
        core.groups.clear();
        core.groups.extend(self.groups.in_core(engine));
        core.temporary = self.temporary.is_some_and(|selector| engine.is_in_core(selector));
    }

    pub(crate) fn answer(&self, outcome: Outcome) -> Answer<'_> {
        match outcome {
            Outcome::Sat => Answer::Sat(Model(self)),
            Outcome::Unsat => Answer::Unsat(Core(self)),
            Outcome::Stopped(stop) => Answer::Unknown(stop),
        }
    }

    /// The model that the engine has just found, in the middle of a call.
    pub(crate) fn stored_model(&self) -> Model<'_> {
        Model(self)
    }

    /// For a call that has neither a model nor a core to show.
    pub(crate) fn forget_answer(&mut self) {
        self.last = None;
    }

    #[inline]
    fn last(&self) -> Option<Outcome> {
        self.last.filter(|_| self.health == Health::Sound)
    }

    /// The model of the last solve, if it found one. It stays as it is until the next solve, whatever is added.
    #[inline]
    pub fn model(&self) -> Option<Model<'_>> {
        matches!(self.last(), Some(Outcome::Sat)).then_some(Model(self))
    }

    /// The core of the last solve, if that was unsatisfiable. It stays as it is until the next solve.
    #[inline]
    pub fn core(&self) -> Option<Core<'_>> {
        matches!(self.last(), Some(Outcome::Unsat)).then_some(Core(self))
    }

    /// Why the last solve gave no answer, if so.
    pub fn stop(&self) -> Option<Stop> {
        match self.last() {
            Some(Outcome::Stopped(stop)) => Some(stop),
            _ => None,
        }
    }

    /// Adds the clause that forbids the last model's values of all variables seen.
    pub fn block_model(&mut self) -> Result<()> {
        self.check_health()?;
        let variables = guard(|| Ok(self.engine.names()))?;
        self.block_model_over(&variables)
    }

    /// Adds the clause that forbids the last model's values of `variables`, whose signs are ignored.
    pub fn block_model_over(&mut self, variables: &[Lit]) -> Result<()> {
        self.check_health()?;
        let model = self.model().ok_or(Error::WrongState("there is no model to block"))?;
        let clause: Buffer<Lit> =
            guard(|| Ok(variables.iter().map(|&lit| lit.negated_if(model.value(lit))).collect()))?;
        self.add_clause(&clause)
    }

    /// Unit propagation without search. Returns the assumptions and what they imply, less the
    /// [fixed](Solver::fixed) literals, or `None` on a conflict. The last answer stays readable.
    /// Since that needs every clause, the solver eliminates no variables from then on.
    pub fn propagate(&mut self, assumptions: &[Lit]) -> Result<Option<&[Lit]>> {
        self.record(format_args!("propagate"), Some(assumptions));
        let consistent = self.change(|solver| {
            solver.assume(assumptions)?;
            solver.engine.stop_eliminating();
            let consistent = solver.engine.propagate_assumptions();
            solver.implied.clear();
            solver.implied.extend(solver.engine.implied().filter_map(|literal| solver.engine.name(literal)));
            Ok(consistent)
        })?;
        Ok(consistent.then_some(&self.implied))
    }

    /// The value of `lit`, if the solver has found that the permanent clauses imply it.
    pub fn fixed(&self, lit: Lit) -> Option<bool> {
        self.check_health().ok()?;
        self.engine.trail.fixed(self.engine.find(lit)?)
    }

    /// All literals that are [fixed](Solver::fixed) to true, by rising variable.
    pub fn fixed_literals(&self) -> Result<Vec<Lit>> {
        self.check_health()?;
        guard(|| {
            let variables = self.engine.names();
            let fixed = variables.iter().filter_map(|&lit| Some(lit.negated_if(!self.fixed(lit)?)));
            Ok(fixed.collect::<Buffer<Lit>>().into_vec())
        })
    }

    /// Hints that `lit` is true: the next solve starts from that value. If hints for all variables form a model,
    /// it is the one found.
    pub fn set_phase(&mut self, lit: Lit) -> Result<()> {
        self.record(format_args!("phase {lit}"), None);
        self.change(|solver| {
            solver.engine.check_names(&[lit])?;
            let literal = solver.engine.import(lit);
            solver.engine.restore(literal);
            solver.engine.hints.push(literal);
            Ok(())
        })
    }

    /// The current options.
    pub fn options(&self) -> &Options {
        &self.engine.options
    }

    /// Sets an option, as [`Options::set`] does.
    pub fn set_option(&mut self, name: &str, value: &str) -> Result<()> {
        self.engine.options.set(name, value)?;
        self.record_option(name, None)
    }

    /// Sets what each later call may spend.
    pub fn set_limits(&mut self, limits: Limits) {
        let [conflicts, ticks] = [limits.conflicts, limits.ticks].map(|limit| limit.map_or(-1, i128::from));
        self.note(format_args!("limits {conflicts} {ticks}"), None);
        self.limits = limits;
    }

    /// What each call may spend.
    pub fn limits(&self) -> Limits {
        self.limits
    }

    /// What the solver has done so far.
    pub fn statistics(&self) -> &Statistics {
        &self.engine.statistics
    }

    /// Starts a proof of all later calls. It must come before the first clause.
    pub fn start_proof(&mut self, sink: impl ProofSink + 'static) -> Result<()> {
        self.change(|solver| solver.engine.start_proof(Box::new(sink)))
    }

    /// Ends the proof, and reports whether all of it was written. Dropping the solver ends it too, but cannot report.
    pub fn finish_proof(&mut self) -> Result<()> {
        self.change(|solver| solver.engine.finish_proof())
    }

    /// Ends the proof, if there is one, without finishing it. A file that it would have replaced stays as it was.
    pub fn abandon_proof(&mut self) {
        self.engine.abandon_proof();
    }

    /// Ends a proof that the user has left open. That of a stopped call must not take the place of an earlier one.
    pub(crate) fn close_proof(&mut self) -> Result<()> {
        if self.stop().is_some() && self.engine.proof_replaces_content() {
            self.abandon_proof();
        }
        if self.engine.has_proof() { self.finish_proof() } else { Ok(()) }
    }
}

impl Drop for Solver {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            // Nobody is left to hear of a failure, which leaves an existing file as it was.
            let _ = self.close_proof();
        }
    }
}
