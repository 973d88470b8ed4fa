//! [`Solver`]: the engine in the user's literals. Here a lack of memory becomes an error, and a search an answer.

mod analyses;
mod answer;
mod hidden;
mod recording;
mod settings;

use std::sync::Arc;

pub use self::analyses::Conclusion;
pub use self::answer::{Answer, Core, Model, Status};
pub(crate) use self::answer::{core_of, model_of};
pub use self::hidden::Group;
use self::hidden::Hidden;
pub(super) use self::hidden::Pending;
pub(crate) use self::recording::Recorder;
use self::recording::Recording;
use crate::base::{Buffer, Error, Limits, Lit, Options, Result, Stop, guard, to_vec};
use crate::circuit::encode::ClauseSink;
use crate::engine::{Engine, Literal, Oracle, Outcome, Scope};
use crate::reason::propagator::{Observed, Propagator, Theory};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Health {
    Sound,
    /// A change has begun. Whoever sees this from outside knows that the change ended in a panic.
    Changing,
    OutOfMemory,
}

/// An incremental SAT solver. Clauses, assumptions and calls may come in any order, and variables need no
/// declaring or freezing.
pub struct Solver {
    /// Boxed, since each move of a solver would otherwise take kilobytes of the caller's stack.
    oracle: Box<Oracle>,
    /// Its address tells this solver from all others.
    identity: Arc<()>,
    health: Health,
    limits: Limits,
    hidden: Hidden,
    tracks_clauses: bool,
    observed: Observed,
    /// The outcome of the last solve, while its model or core can be read.
    last: Option<Outcome>,
    /// The user's assumptions in the last core.
    failed: Buffer<Lit>,
    core_is_minimal: bool,
    /// Reusable buffers for the argument of a call, and for the result of `propagate`.
    imported: Buffer<Literal>,
    implied: Buffer<Lit>,
    recording: Option<Box<Recording>>,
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
        Solver {
            oracle: Oracle::new(options),
            identity: Arc::new(()),
            health: Health::Sound,
            limits: Limits::default(),
            hidden: Hidden::default(),
            tracks_clauses: false,
            observed: Observed::default(),
            last: None,
            failed: Buffer::new(),
            core_is_minimal: false,
            imported: Buffer::new(),
            implied: Buffer::new(),
            recording: None,
        }
    }

    #[inline]
    pub(crate) fn engine(&self) -> &Engine {
        &self.oracle
    }

    /// Whatever can change the formula through this must run inside `change`.
    #[inline]
    pub(crate) fn oracle(&mut self) -> &mut Oracle {
        &mut self.oracle
    }

    pub(super) fn identity(&self) -> &Arc<()> {
        &self.identity
    }

    #[inline]
    fn check_health(&self) -> Result<()> {
        match self.health {
            Health::Sound => Ok(()),
            Health::Changing => Err(Error::Poisoned),
            Health::OutOfMemory => Err(Error::OutOfMemory),
        }
    }

    /// Every change runs through here. One that unwinds leaves the engine inconsistent, so all later ones are refused.
    #[inline]
    pub(crate) fn change<T>(&mut self, work: impl FnOnce(&mut Solver) -> Result<T>) -> Result<T> {
        self.check_health()?;
        self.recording.iter().for_each(|recording| recording.see_change());
        self.health = Health::Changing;
        let result = guard(|| work(self));
        self.oracle.update_statistics();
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
                oracle: self.oracle.copy(),
                identity: Arc::new(()),
                hidden: self.hidden.clone(),
                observed: self.observed.clone(),
                failed: self.failed.clone(),
                imported: Buffer::new(),
                implied: Buffer::new(),
                recording: self.recording.as_ref().map(|recording| recording.fork()).transpose()?,
                ..*self
            })
        })
    }

    /// Adds a permanent clause. It may be empty, repeat literals or be a tautology.
    pub fn add_clause(&mut self, clause: &[Lit]) -> Result<()> {
        self.record(format_args!("add"), Some(clause));
        self.change(|solver| {
            let mut selector = None;
            if solver.tracks_clauses {
                // A clause that is refused takes no number.
                solver.oracle.check_names(clause)?;
                selector = Some(solver.hidden.track_clause(&mut solver.oracle));
            } else if solver.oracle.try_to_add_dormant(clause) {
                return Ok(());
            }
            solver.add_under(selector, clause)
        })
    }

    /// Says whether the permanent clauses added from now on are numbered, from 1, for [`Core::clauses`] to name.
    /// Each costs every later call an assumption.
    pub fn track_clauses(&mut self, on: bool) {
        self.note(format_args!("track-clauses {on}"), None);
        self.tracks_clauses = on;
    }

    /// How many clauses are tracked, which is the number of the last.
    pub fn tracked_clauses(&self) -> u64 {
        self.hidden.clauses.entries.len() as u64
    }

    /// Adds a clause that holds for the next solve only.
    pub fn add_temporary_clause(&mut self, clause: &[Lit]) -> Result<()> {
        self.record(format_args!("add-temporary"), Some(clause));
        self.change(|solver| {
            let selector = *solver.hidden.temporary.get_or_insert_with(|| solver.oracle.new_selector());
            solver.add_under(Some(selector), clause)
        })
    }

    #[inline]
    fn add_under(&mut self, selector: Option<Literal>, clause: &[Lit]) -> Result<()> {
        let (oracle, clause) = self.import(clause, Oracle::import)?;
        oracle.add_clause(clause.iter().copied().chain(selector.map(|selector| !selector)));
        Ok(())
    }

    /// Translates the user's literals by `import`, and lends the result together with the oracle.
    #[inline]
    pub(super) fn import(
        &mut self,
        lits: &[Lit],
        import: impl Fn(&mut Oracle, Lit) -> Literal,
    ) -> Result<(&mut Oracle, &mut [Literal])> {
        self.oracle.check_names(lits)?;
        self.imported.refill(lits.iter().map(|&lit| import(&mut self.oracle, lit)));
        Ok((&mut self.oracle, &mut self.imported))
    }

    /// A variable with the next number above all seen so far.
    pub fn new_variable(&mut self) -> Result<Lit> {
        self.record(format_args!("new-variable"), None);
        self.change(|solver| {
            let next = i64::from(solver.max_variable()) + 1;
            let lit = Lit::new(i32::try_from(next).map_err(|_| Error::InvalidLiteral(next))?)?;
            solver.oracle.check_names(&[lit])?;
            solver.oracle.introduce(lit);
            Ok(lit)
        })
    }

    /// The highest variable seen, or 0.
    pub fn max_variable(&self) -> u32 {
        self.oracle.highest_name()
    }

    /// An empty group, enabled.
    pub fn new_group(&mut self) -> Result<Group> {
        self.record(format_args!("new-group"), None);
        self.change(|solver| Ok(solver.hidden.new_group(&mut solver.oracle)))
    }

    /// Adds a clause that holds while `group` is enabled.
    pub fn add_group_clause(&mut self, group: Group, clause: &[Lit]) -> Result<()> {
        self.record(format_args!("add-to-group {}", group.id()), Some(clause));
        self.change(|solver| {
            let selector = solver.selector(group)?;
            solver.add_under(Some(selector), clause)
        })
    }

    /// Switches a group's clauses on or off for later calls.
    pub fn enable_group(&mut self, group: Group, enabled: bool) -> Result<()> {
        self.record(format_args!("enable-group {} {enabled}", group.id()), None);
        self.change(|solver| solver.hidden.enable_group(group, enabled))
    }

    /// Removes a group for good, with its clauses and what was learnt from them.
    pub fn drop_group(&mut self, group: Group) -> Result<()> {
        self.record(format_args!("drop-group {}", group.id()), None);
        self.change(|solver| solver.hidden.drop_group(&mut solver.oracle, group))
    }

    /// Decides whether the clauses can be satisfied with all of `assumptions` true.
    pub fn solve(&mut self, assumptions: &[Lit]) -> Result<Answer<'_>> {
        let outcome = self.recorded_search("solve", assumptions, |solver| {
            solver.start_call(assumptions)?;
            let outcome = match solver.oracle.wake_for_call(assumptions) {
                Ok(()) => {
                    solver.assume(assumptions);
                    solver.oracle.solve(None)
                }
                Err(stop) => Ok(Outcome::Stopped(stop)),
            };
            solver.end_call(assumptions, outcome)
        })?;
        Ok(self.answer(outcome))
    }

    /// Like [`Solver::solve`], and may ignore each clause that names a variable outside `domain` and `assumptions`.
    ///
    /// A core is as good as any. A model satisfies the other clauses, so it extends to a real one if the ignored
    /// clauses only define gates. Its values outside the domain are arbitrary. From then on the solver substitutes
    /// no variables. One that has done so before ignores no clause.
    pub fn solve_in_domain(&mut self, assumptions: &[Lit], domain: &[Lit]) -> Result<Answer<'_>> {
        self.note(format_args!("domain"), Some(domain));
        let outcome = self.recorded_search("solve-in-domain", assumptions, |solver| {
            solver.oracle.state_domain(domain);
            solver.answer_by(assumptions, |solver| solver.oracle.solve_in(Scope::Stated, None))
        })?;
        Ok(self.answer(outcome))
    }

    /// Like [`Solver::solve`], with a propagator that takes part in the search.
    pub fn solve_with(&mut self, assumptions: &[Lit], propagator: &mut dyn Propagator) -> Result<Answer<'_>> {
        let outcome = self.change(|solver| {
            solver.answer_by(assumptions, |solver| {
                let (oracle, mut theory, _) = solver.parts(Some(propagator));
                theory.search(None, |hooks| oracle.solve(hooks))
            })
        })?;
        Ok(self.answer(outcome))
    }

    /// Simplifies the clauses now, as long searches do by themselves. The models stay the same, and the last answer
    /// is dropped. Returns why it ended early, if it did.
    pub fn simplify(&mut self) -> Result<Option<Stop>> {
        self.record(format_args!("simplify"), None);
        self.change(|solver| {
            solver.oracle.flush_proof()?;
            solver.last = None;
            solver.oracle.meter().start_call(solver.limits);
            let stop = solver.oracle.simplify().err();
            solver.oracle.flush_proof().map(|()| stop)
        })
    }

    /// Says whether propagators are told of the variable of `lit`.
    pub fn observe(&mut self, lit: Lit, observed: bool) -> Result<()> {
        self.change(|solver| {
            solver.oracle.check_names(&[lit])?;
            solver.observed.set(&mut solver.oracle, lit, observed);
            Ok(())
        })
    }

    /// The caller has checked their names.
    fn assume(&mut self, assumptions: &[Lit]) {
        self.hidden.assume(&mut self.oracle);
        for &lit in assumptions {
            let literal = self.oracle.import(lit);
            self.oracle.assume(literal);
        }
        if let Some(selector) = self.hidden.temporary {
            self.oracle.assume(selector);
        }
    }

    /// Makes the call's assumptions and starts its limits, lets `search` find the answer in any number of searches, and
    /// makes that answer readable. It must run inside `change`.
    #[inline]
    pub(super) fn answer_by(
        &mut self,
        assumptions: &[Lit],
        search: impl FnOnce(&mut Solver) -> Result<Outcome>,
    ) -> Result<Outcome> {
        self.start_call(assumptions)?;
        self.assume(assumptions);
        let outcome = search(self);
        self.end_call(assumptions, outcome)
    }

    #[inline]
    fn start_call(&mut self, assumptions: &[Lit]) -> Result<()> {
        // A call that is refused leaves the last answer.
        self.oracle.check_names(assumptions)?;
        self.last = None;
        self.oracle.meter().start_call(self.limits);
        Ok(())
    }

    #[inline]
    fn end_call(&mut self, assumptions: &[Lit], outcome: Result<Outcome>) -> Result<Outcome> {
        if matches!(outcome, Ok(Outcome::Unsat)) {
            self.name_core(assumptions);
        }
        self.hidden.end_call(&mut self.oracle);
        self.oracle.flush_proof()?;
        self.last = Some(outcome.clone()?);
        outcome
    }

    /// Translates the engine's core into the user's terms.
    fn name_core(&mut self, assumptions: &[Lit]) {
        let engine = &self.oracle;
        if engine.is_in_core(Literal::FALSE) {
            // The false assumption is a recycled variable, which the engine knows only as a constant.
            self.failed
                .refill(assumptions.iter().copied().find(|&lit| engine.find(lit) == Some(Literal::FALSE)));
        } else {
            self.failed.refill(engine.core().iter().filter_map(|&literal| engine.name(literal)));
        }
        self.hidden.note_core(engine);
        self.core_is_minimal = false;
    }

    pub(super) fn answer(&self, outcome: Outcome) -> Answer<'_> {
        match outcome {
            Outcome::Sat => Answer::Sat(Model::new(&self.oracle, self.recording.as_deref())),
            Outcome::Unsat => Answer::Unsat(Core(self)),
            Outcome::Stopped(stop) => Answer::Unknown(stop),
        }
    }

    /// What a layer needs for one call: the oracle, the theory, and what lets [`Model::new`] show a model meanwhile.
    #[inline]
    pub(super) fn parts<'a>(
        &'a mut self,
        propagator: Option<&'a mut (dyn Propagator + '_)>,
    ) -> (&'a mut Oracle, Theory<'a>, Option<&'a Recording>) {
        if propagator.is_some() {
            // Its context answers for any variable.
            self.oracle.wake_all();
        }
        (&mut self.oracle, self.observed.theory(propagator), self.recording.as_deref())
    }

    /// For a call that has neither a model nor a core to show.
    pub(super) fn forget_answer(&mut self) {
        self.last = None;
    }

    #[inline]
    fn last(&self) -> Option<Outcome> {
        self.last.filter(|_| self.health == Health::Sound)
    }

    /// The model of the last solve, if it found one. It stays as it is until the next solve, whatever is added.
    #[inline]
    pub fn model(&self) -> Option<Model<'_>> {
        matches!(self.last(), Some(Outcome::Sat)).then(|| Model::new(&self.oracle, self.recording.as_deref()))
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
        let variables = guard(|| Ok(self.oracle.names()))?;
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
    pub fn propagate(&mut self, assumptions: &[Lit]) -> Result<Option<&[Lit]>> {
        self.record(format_args!("propagate"), Some(assumptions));
        let consistent = self.change(|solver| {
            solver.oracle.check_names(assumptions)?;
            solver.assume(assumptions);
            solver.oracle.restore_all();
            let consistent = solver.oracle.propagate_assumptions();
            let engine = &solver.oracle;
            solver.implied.refill(engine.trail().above_root().filter_map(|literal| engine.name(literal)));
            Ok(consistent)
        })?;
        Ok(consistent.then_some(&self.implied))
    }

    /// The value of `lit`, if the solver has found that the permanent clauses imply it.
    pub fn fixed(&self, lit: Lit) -> Option<bool> {
        self.check_health().ok()?;
        self.oracle.fixed(self.oracle.find(lit)?)
    }

    /// All literals that are [fixed](Solver::fixed) to true, by rising variable.
    pub fn fixed_literals(&self) -> Result<Vec<Lit>> {
        self.check_health()?;
        guard(|| {
            let variables = self.oracle.names();
            let fixed = variables.iter().filter_map(|&lit| Some(lit.negated_if(!self.fixed(lit)?)));
            Ok(to_vec(fixed))
        })
    }

    /// Hints that `lit` is true: the next solve starts from that value. If hints for all variables form a model,
    /// it is the one found.
    pub fn set_phase(&mut self, lit: Lit) -> Result<()> {
        self.record(format_args!("phase {lit}"), None);
        self.change(|solver| {
            solver.oracle.check_names(&[lit])?;
            let literal = solver.oracle.import(lit);
            solver.oracle.hint(literal);
            Ok(())
        })
    }
}

impl ClauseSink for Solver {
    type Literal = Lit;

    fn new_variable(&mut self) -> Result<Lit> {
        Solver::new_variable(self)
    }

    fn add_clause(&mut self, clause: &[Lit]) -> Result<()> {
        Solver::add_clause(self, clause)
    }
}
