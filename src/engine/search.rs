//! One call: the search loop.

use super::arena::Clause;
use super::assumptions::Assuming;
use super::budget::Stop;
use super::domain::Scope;
use super::engine::Engine;
use super::hooks::{Choice, Hooks, Verdict};
use super::literal::Literal;
use super::trail::Reader;
use crate::base::error::Result;
use crate::base::memory::Buffer;

/// How a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    /// The stored model, or a partial one, satisfies the clauses and the assumptions.
    Sat,
    /// The core says why.
    Unsat,
    Stopped(Stop),
}

/// The state of one search.
struct Search<'a, 'h> {
    engine: &'a mut Engine,
    hooks: Option<&'a mut (dyn Hooks + 'h)>,
    scope: Scope,
    /// The count of conflicts at which repair gives way to full search.
    repair_until: u64,
    /// Whether to look at the schedules at the next fixpoint, as after each conflict.
    upkeep_is_due: bool,
}

impl Engine {
    /// Searches under the assumptions made since the last call, and then drops them.
    pub fn solve(&mut self, hooks: Option<&mut (dyn Hooks + '_)>) -> Result<Outcome> {
        self.solve_in(Scope::Whole, hooks)
    }

    /// Like `solve`, on a domain that may leave variables of the stored model open.
    pub fn solve_in(&mut self, scope: Scope, hooks: Option<&mut (dyn Hooks + '_)>) -> Result<Outcome> {
        let ticks_before = self.statistics.ticks;
        self.statistics.solves += 1;
        if self.statistics.solves == 1 {
            self.note_first_call();
            self.cones.note_first_call(self.statistics.clauses);
        }
        self.assumptions.clear_core();
        self.model_is_partial = false;
        if let Some(definitions) = &mut self.definitions {
            let justifying = hooks.as_ref().is_some_and(|hooks| hooks.justifies());
            definitions.start_search(&mut self.variables, &self.trail, justifying);
        }
        let hooked = hooks.is_some();
        let outcome = if hooked || self.options.threads == 1 || self.has_proof() {
            self.search(scope, hooks, self.options.repair_conflicts)
        } else {
            let alone = |engine: &mut Engine| engine.search(scope, None, engine.options.repair_conflicts);
            let outcome = self.within(self.options.thread_conflicts, u64::MAX, alone);
            outcome.transpose().unwrap_or_else(|| self.search_with_helpers())
        };
        self.cones.note_call(self.is_repairing(), self.statistics.ticks - ticks_before);
        if hooked {
            self.disconnect_hooks();
        }
        if outcome.is_err() {
            // A conflict may be pending.
            self.backtrack(0);
        }
        self.assumptions.clear();
        #[cfg(debug_assertions)]
        self.audit(outcome == Ok(Outcome::Sat) && !self.model_is_partial);
        outcome
    }

    /// Leaves the assumptions in place, so another search can go on where a stopped one ended.
    pub(super) fn search(
        &mut self,
        scope: Scope,
        hooks: Option<&mut (dyn Hooks + '_)>,
        repair_conflicts: u64,
    ) -> Result<Outcome> {
        let repair_until = self.statistics.conflicts + repair_conflicts;
        Search { engine: self, hooks, scope, repair_until, upkeep_is_due: false }.run()
    }

    /// Propagates the assumptions made since the last call, and then drops them. Returns false on a conflict.
    /// Learns nothing, and leaves the stored model and the core alone.
    pub fn propagate_assumptions(&mut self) -> bool {
        self.finish_collection();
        self.widen();
        let mut consistent = self.start_assuming(false).is_none() && self.refutation.is_none();
        while consistent {
            if let Some(conflict) = self.propagate() {
                match self.conflict_level(conflict.literals(&self.arena)) {
                    (0, _) => self.refutation = Some(conflict),
                    (level, _) => self.backtrack(level - 1),
                }
                consistent = false;
            } else {
                match self.assume_next() {
                    Assuming::Decided => {}
                    Assuming::Failed(_) => consistent = false,
                    Assuming::Done => break,
                }
            }
        }
        self.assumptions.clear();
        consistent
    }

    /// The literals that are true above the root.
    pub fn implied(&self) -> impl Iterator<Item = Literal> {
        let literals = &self.trail.literals()[self.trail.end_of(0)..];
        literals.iter().copied().filter(|&literal| self.trail.level_of(literal) > 0)
    }
}

impl Search<'_, '_> {
    fn run(&mut self) -> Result<Outcome> {
        if let Some(outcome) = self.start()? {
            return Ok(outcome);
        }
        loop {
            let ended = if let Some(conflict) = self.next_conflict() {
                self.resolve(conflict)?
            } else if let Some(stop) = self.engine.poll() {
                Some(Outcome::Stopped(stop))
            } else if !self.engine.trail.is_read(Reader::Propagation) {
                None
            } else if self.upkeep_is_due {
                self.engine.check_proof()?;
                self.maintain().err().map(Outcome::Stopped)
            } else if self.consult_hooks()? {
                None
            } else {
                match self.engine.assume_next() {
                    Assuming::Decided => None,
                    Assuming::Failed(assumption) => Some(self.fail(assumption)?),
                    Assuming::Done => self.decide()?,
                }
            };
            if let Some(outcome) = ended {
                return Ok(outcome);
            }
        }
    }

    #[inline]
    fn next_conflict(&mut self) -> Option<Clause> {
        let engine = &mut *self.engine;
        engine.refutation.or_else(|| engine.following.conflict.take()).or_else(|| engine.propagate_some())
    }

    fn start(&mut self) -> Result<Option<Outcome>> {
        let engine = &mut *self.engine;
        engine.check_proof()?;
        engine.heuristics.disengage(&engine.trail);
        if let Err(stop) = engine.continue_collection().and_then(|()| engine.choose_domain(self.scope)) {
            return Ok(Some(Outcome::Stopped(stop)));
        }
        if engine.sweep_is_due() {
            engine.backtrack(0);
            self.upkeep_is_due = true;
        }
        // A run of calls that each end at their first conflict would otherwise never reduce.
        self.upkeep_is_due |= engine.reduction_is_due();
        let failed = engine.start_assuming(self.hooks.as_ref().is_some_and(|hooks| hooks.keeps_trail()));
        engine.hint_parked_selectors();
        engine.apply_hints();
        if self.hooks.is_some() {
            engine.connect_hooks();
        }
        if let Some(stop) = engine.poll() {
            return Ok(Some(Outcome::Stopped(stop)));
        }
        failed.filter(|_| engine.refutation.is_none()).map(|assumption| self.fail(assumption)).transpose()
    }

    fn fail(&mut self, assumption: Literal) -> Result<Outcome> {
        if let Some(hooks) = &mut self.hooks {
            self.engine.explain_lazy_literals(*hooks, &[assumption], 1)?;
        }
        self.engine.fail_assumption(assumption);
        Ok(Outcome::Unsat)
    }

    fn resolve(&mut self, conflict: Clause) -> Result<Option<Outcome>> {
        let engine = &mut *self.engine;
        let (level, on_level) = engine.conflict_level(conflict.literals(&engine.arena));
        if level == 0 {
            engine.refutation = Some(conflict);
            engine.prove_refutation(conflict);
            return Ok(Some(Outcome::Unsat));
        }
        // If only assumptions lie behind the conflict, they are a core.
        let last = level <= engine.assumptions.levels();
        if let Some(hooks) = &mut self.hooks {
            let literals: Buffer<Literal> = conflict.literals(&engine.arena).iter().copied().collect();
            engine.explain_lazy_literals(*hooks, &literals, if last { 1 } else { level })?;
        }
        if last {
            engine.fail_conflict(conflict);
        }
        let spent = engine.conflicts_are_spent();
        let may_be_skipped =
            || conflict.literals(&engine.arena).iter().any(|&literal| engine.domain.excludes(literal));
        if (on_level == 1 && !may_be_skipped()) || spent {
            // A clause with one literal on its level was missed as an implication. Propagation now finds it.
            engine.backtrack(level - 1);
        } else {
            engine.statistics.conflicts += 1;
            engine.learn(conflict, level);
            self.upkeep_is_due = true;
        }
        Ok(if last { Some(Outcome::Unsat) } else { spent.then_some(Outcome::Stopped(Stop::ConflictLimit)) })
    }

    /// Runs the upkeep that is due. It stays due if a step disturbs the fixpoint.
    fn maintain(&mut self) -> Result<(), Stop> {
        let engine = &mut *self.engine;
        if engine.heuristics.is_engaged() {
            if engine.simplification_is_due() {
                engine.backtrack(0);
                return engine.simplify();
            }
            engine.restart_if_due()?;
        }
        let sweep = engine.sweep_is_due() && (engine.trail.level() == 0 || engine.reduction_is_due());
        if sweep {
            engine.backtrack(0);
        }
        if !engine.trail.is_read(Reader::Propagation) {
            return Ok(());
        }
        if sweep {
            if let Some(hooks) = &mut self.hooks {
                engine.notify(*hooks);
            }
            engine.sweep()?;
        }
        self.upkeep_is_due = false;
        if engine.reduction_is_due() {
            engine.reduce()?;
        }
        engine.trade_clauses();
        Ok(())
    }

    /// Lets the hooks follow the trail and act on it. Returns whether they changed it.
    #[inline]
    fn consult_hooks(&mut self) -> Result<bool> {
        let Some(hooks) = &mut self.hooks else { return Ok(false) };
        self.engine.notify(*hooks);
        hooks.propagate(self.engine)?;
        Ok(self.engine.has_news_for_hooks())
    }

    /// Opens a level, or ends the search if there is nothing left to decide.
    fn decide(&mut self) -> Result<Option<Outcome>> {
        let engine = &mut *self.engine;
        let repairing = engine.statistics.conflicts < self.repair_until;
        if !repairing && !engine.heuristics.is_engaged() {
            let active =
                engine.variables.all().filter(|variable| !engine.eliminated.contains(variable.positive()));
            engine.heuristics.engage(engine.options.seed, active);
            engine.simplifier.start_earning(engine.statistics.ticks);
        }
        let choice = match &mut self.hooks {
            Some(hooks) => hooks.decide(engine)?,
            None => Choice::Pass,
        };
        let decision = match choice {
            Choice::Decide(literal) => Some(literal),
            Choice::Retry => return Ok(None),
            Choice::Justified => return Ok(Some(Outcome::Sat)),
            Choice::Satisfied => return Ok(Some(Outcome::Stopped(Stop::Declared))),
            Choice::Pass if repairing => engine.next_repair(),
            Choice::Pass if engine.domain.is_narrow() => {
                engine.widen();
                return Ok(None);
            }
            Choice::Pass => engine.heuristics.next_decision(&engine.trail),
        };
        let verdict = match (decision, &mut self.hooks) {
            (Some(literal), _) => Verdict::Decide(literal),
            (None, hooks) => {
                engine.commit_trail();
                hooks.as_mut().map_or(Ok(Verdict::Accept), |hooks| hooks.judge_model(engine))?
            }
        };
        match verdict {
            Verdict::Decide(literal) => {
                engine.statistics.decisions += 1;
                engine.trail.decide(literal);
            }
            Verdict::Refuse => {}
            Verdict::Accept => {
                engine.statistics.repairs += u64::from(repairing);
                return Ok(Some(Outcome::Sat));
            }
        }
        Ok(None)
    }
}
