//! The solver traits of the [`rustsat`](https://docs.rs/rustsat) crate.
//!
//! `rustsat` counts variables from 0, so its variable `n` is satcore's `n + 1`.

use std::time::Instant;

use rustc_hash::{FxHashMap, FxHashSet};
use rustsat::solvers::{
    ControlSignal, FreezeVar, GetInternalStats, Interrupt, InterruptSolver, Learn, LimitConflicts,
    LimitDecisions, LimitPropagations, PhaseLit, Propagate, PropagateResult, Solve, SolveIncremental,
    SolveStats, SolverResult, SolverState, SolverStats, StateError, Terminate,
};
use rustsat::types::{Cl, Clause, Lit as TheirLit, TernaryVal, Var};

use crate::api::{self, Status};
use crate::base::{Error, Interrupter, Limits, Lit, Options, Result};

type Terminator<'a> = dyn FnMut() -> ControlSignal + 'a;
type Learner<'a> = dyn FnMut(Clause) + 'a;

/// A [`crate::Solver`] for code that is written against `rustsat`. The lifetimes are those of its callbacks.
#[derive(Default)]
pub struct Solver<'terminate, 'learn> {
    inner: api::Solver,
    terminator: Option<Box<Terminator<'terminate>>>,
    /// The learn callback, with the greatest length of a clause that it wants.
    learner: Option<(usize, Box<Learner<'learn>>)>,
    decision_limit: Option<u32>,
    propagation_limit: Option<u32>,
    /// These phases last until they are withdrawn. satcore's hints last for one call, so each solve repeats them.
    phases: FxHashMap<Var, Lit>,
    frozen: FxHashSet<Var>,
    counts: SolverStats,
    added_literals: usize,
    /// The literals of the current clause or assumptions, converted for satcore.
    imported: Vec<Lit>,
}

impl Solver<'_, '_> {
    /// An empty solver.
    pub fn with_options(options: Options) -> Self {
        Solver { inner: api::Solver::with_options(options), ..Solver::default() }
    }

    /// The solver inside, for its statistics and fixed literals.
    pub fn inner(&self) -> &api::Solver {
        &self.inner
    }

    fn import_all(&mut self, literals: &[TheirLit]) -> anyhow::Result<()> {
        self.imported.clear();
        self.imported.try_reserve(literals.len()).map_err(rustsat::OutOfMemory::from)?;
        for &literal in literals {
            self.imported.push(import(literal)?);
            self.counts.max_var = self.counts.max_var.max(Some(literal.var()));
        }
        Ok(())
    }

    fn wrong_state(&self, required_state: SolverState) -> anyhow::Error {
        let actual_state = match (self.inner.model(), self.inner.core(), self.inner.stop()) {
            (Some(_), _, _) => SolverState::Sat,
            (_, Some(_), _) => SolverState::Unsat,
            (_, _, Some(_)) => SolverState::Unknown,
            _ => SolverState::Input,
        };
        StateError { required_state, actual_state }.into()
    }

    /// Solves under the imported literals, with the callbacks connected only during the call.
    fn search(&mut self) -> Result<Status> {
        let connected = Connected(&mut self.inner);
        let statistics = connected.0.statistics();
        let end = |now: u64, limit: Option<u32>| limit.map_or(u64::MAX, |limit| now + u64::from(limit));
        let decisions = end(statistics.decisions, self.decision_limit);
        let propagations = end(statistics.propagations, self.propagation_limit);
        let mut terminator = self.terminator.as_mut().map(ErasedCallback::new);
        connected.0.set_terminate(move |statistics| {
            statistics.decisions >= decisions
                || statistics.propagations >= propagations
                || terminator.as_mut().is_some_and(|terminator| {
                    // SAFETY: it has this type, and `connected` removes this closure before the borrow ends.
                    let terminator = unsafe { terminator.get::<Box<Terminator<'_>>>() };
                    terminator() == ControlSignal::Terminate
                })
        });
        if let Some((max_length, learner)) = &mut self.learner {
            let mut learner = ErasedCallback::new(learner);
            connected.0.set_learn(*max_length, move |clause| {
                // SAFETY: as for the terminator.
                let learner = unsafe { learner.get::<Box<Learner<'_>>>() };
                learner(clause.iter().copied().map(export).collect());
            });
        }
        connected.0.solve(&self.imported).map(|answer| answer.status())
    }
}

/// A borrowed callback with its type erased. satcore wants callbacks that are `Send` and `'static`, and `rustsat`
/// promises neither.
struct ErasedCallback(*mut ());

// SAFETY: a solver runs its callbacks on the calling thread only, and helper threads get no copy of them.
unsafe impl Send for ErasedCallback {}

impl ErasedCallback {
    fn new<T>(callback: &mut T) -> ErasedCallback {
        ErasedCallback(std::ptr::from_mut(callback).cast())
    }

    /// # Safety
    ///
    /// `self` must have been made from a `T` that is still borrowed.
    unsafe fn get<T>(&mut self) -> &mut T {
        // SAFETY: the same contract.
        unsafe { &mut *self.0.cast() }
    }
}

/// Removes the borrowed callbacks from the solver when it is dropped, even after a panic.
struct Connected<'a>(&'a mut api::Solver);

impl Drop for Connected<'_> {
    fn drop(&mut self) {
        self.0.clear_terminate();
        self.0.clear_learn();
    }
}

fn import(literal: TheirLit) -> Result<Lit> {
    let number = i64::from(literal.vidx32()) + 1;
    let variable = Lit::new(i32::try_from(number).map_err(|_| Error::InvalidLiteral(number))?)?;
    Ok(variable.negated_if(literal.is_neg()))
}

fn export(lit: Lit) -> TheirLit {
    TheirLit::new(lit.variable() - 1, lit.is_negative())
}

/// The encodings of `rustsat` panic on any error but its own `OutOfMemory`.
fn translate(error: Error) -> anyhow::Error {
    match error {
        Error::OutOfMemory => rustsat::OutOfMemory::ExternalApi.into(),
        other => other.into(),
    }
}

impl Solve for Solver<'_, '_> {
    fn signature(&self) -> &'static str {
        concat!("satcore ", env!("CARGO_PKG_VERSION"))
    }

    fn reserve(&mut self, max_var: Var) -> anyhow::Result<()> {
        self.counts.max_var = self.counts.max_var.max(Some(max_var));
        Ok(())
    }

    fn solve(&mut self) -> anyhow::Result<SolverResult> {
        self.solve_assumps(&[])
    }

    fn lit_val(&self, lit: TheirLit) -> anyhow::Result<TernaryVal> {
        let model = self.inner.model().ok_or_else(|| self.wrong_state(SolverState::Sat))?;
        Ok(model.value(import(lit)?).into())
    }

    fn add_clause_ref<C: AsRef<Cl> + ?Sized>(&mut self, clause: &C) -> anyhow::Result<()> {
        self.import_all(clause.as_ref().as_ref())?;
        self.inner.add_clause(&self.imported).map_err(translate)?;
        self.counts.n_clauses += 1;
        self.added_literals += self.imported.len();
        Ok(())
    }
}

impl<C: AsRef<Cl>> Extend<C> for Solver<'_, '_> {
    fn extend<T: IntoIterator<Item = C>>(&mut self, clauses: T) {
        for clause in clauses {
            self.add_clause_ref(&clause).expect("`Extend` cannot report that a clause was lost");
        }
    }
}

impl SolveIncremental for Solver<'_, '_> {
    fn solve_assumps(&mut self, assumptions: &[TheirLit]) -> anyhow::Result<SolverResult> {
        self.import_all(assumptions)?;
        for &phase in self.phases.values() {
            self.inner.set_phase(phase).map_err(translate)?;
        }
        let start = Instant::now();
        let status = self.search();
        self.counts.cpu_solve_time += start.elapsed();
        let (count, result) = match status.map_err(translate)? {
            Status::Sat => (&mut self.counts.n_sat, SolverResult::Sat),
            Status::Unsat => (&mut self.counts.n_unsat, SolverResult::Unsat),
            Status::Unknown => (&mut self.counts.n_terminated, SolverResult::Interrupted),
        };
        *count += 1;
        Ok(result)
    }

    fn core(&mut self) -> anyhow::Result<Vec<TheirLit>> {
        let core = self.inner.core().ok_or_else(|| self.wrong_state(SolverState::Unsat))?;
        Ok(core.assumptions().iter().map(|&lit| export(!lit)).collect())
    }
}

impl SolveStats for Solver<'_, '_> {
    fn stats(&self) -> SolverStats {
        let avg_clause_len = self.added_literals as f32 / self.counts.n_clauses.max(1) as f32;
        SolverStats { avg_clause_len, ..self.counts }
    }
}

impl GetInternalStats for Solver<'_, '_> {
    fn propagations(&self) -> usize {
        self.inner.statistics().propagations.try_into().unwrap_or(usize::MAX)
    }

    fn decisions(&self) -> usize {
        self.inner.statistics().decisions.try_into().unwrap_or(usize::MAX)
    }

    fn conflicts(&self) -> usize {
        self.inner.statistics().conflicts.try_into().unwrap_or(usize::MAX)
    }
}

impl Interrupt for Solver<'_, '_> {
    type Interrupter = Interrupter;

    fn interrupter(&mut self) -> Interrupter {
        self.inner.interrupter()
    }
}

impl InterruptSolver for Interrupter {
    fn interrupt(&self) {
        Interrupter::interrupt(self);
    }
}

impl<'terminate> Terminate<'terminate> for Solver<'terminate, '_> {
    fn attach_terminator<Callback: FnMut() -> ControlSignal + 'terminate>(&mut self, callback: Callback) {
        self.terminator = Some(Box::new(callback));
    }

    fn detach_terminator(&mut self) {
        self.terminator = None;
    }
}

impl<'learn> Learn<'learn> for Solver<'_, 'learn> {
    fn attach_learner<Callback: FnMut(Clause) + 'learn>(&mut self, callback: Callback, max_length: usize) {
        self.learner = Some((max_length, Box::new(callback)));
    }

    fn detach_learner(&mut self) {
        self.learner = None;
    }
}

impl PhaseLit for Solver<'_, '_> {
    fn phase_lit(&mut self, lit: TheirLit) -> anyhow::Result<()> {
        self.phases.insert(lit.var(), import(lit)?);
        self.reserve(lit.var())
    }

    fn unphase_var(&mut self, variable: Var) -> anyhow::Result<()> {
        self.phases.remove(&variable);
        Ok(())
    }
}

/// Only remembers the requests: satcore brings an eliminated variable back when it is used.
impl FreezeVar for Solver<'_, '_> {
    fn freeze_var(&mut self, variable: Var) -> anyhow::Result<()> {
        self.frozen.insert(variable);
        self.reserve(variable)
    }

    fn melt_var(&mut self, variable: Var) -> anyhow::Result<()> {
        self.frozen.remove(&variable);
        Ok(())
    }

    fn is_frozen(&mut self, variable: Var) -> anyhow::Result<bool> {
        Ok(self.frozen.contains(&variable))
    }
}

impl LimitConflicts for Solver<'_, '_> {
    fn limit_conflicts(&mut self, limit: Option<u32>) -> anyhow::Result<()> {
        self.inner.set_limits(Limits { conflicts: limit.map(u64::from), ..self.inner.limits() });
        Ok(())
    }
}

impl LimitDecisions for Solver<'_, '_> {
    fn limit_decisions(&mut self, limit: Option<u32>) -> anyhow::Result<()> {
        self.decision_limit = limit;
        Ok(())
    }
}

impl LimitPropagations for Solver<'_, '_> {
    fn limit_propagations(&mut self, limit: Option<u32>) -> anyhow::Result<()> {
        self.propagation_limit = limit;
        Ok(())
    }
}

impl Propagate for Solver<'_, '_> {
    fn propagate(&mut self, assumptions: &[TheirLit], phase_saving: bool) -> anyhow::Result<PropagateResult> {
        self.import_all(assumptions)?;
        let implied = self.inner.propagate(&self.imported).map_err(translate)?;
        let conflict = implied.is_none();
        let propagated: Vec<TheirLit> = implied.into_iter().flatten().copied().map(export).collect();
        if phase_saving {
            for &literal in &propagated {
                self.inner.set_phase(import(literal)?).map_err(translate)?;
            }
        }
        Ok(PropagateResult { propagated, conflict })
    }
}
