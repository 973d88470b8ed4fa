//! The CDCL engine. This file follows one search from its start to its end.
//!
//! The engine's parts, each of which imports only those below it:
//!
//! | Folder | Holds |
//! |---|---|
//! | `simplify` | inprocessing |
//! | `cones` | the declared gates, and the part of the formula that a call needs |
//! | `model` | the stored model, which a search first tries to repair, and the values that follow from it on demand |
//! | `cdcl` | assumptions, conflict analysis, decision heuristics, restarts and reductions |
//! | `formula` | clauses, variables, the trail, propagation and the proof |
//! | `meter` | statistics, limits and stops |
//!
//! Only the files of this folder hold all the parts. The layers above can read an [`Engine`] (`view`), but change it
//! only through an [`Oracle`] between searches, or through a [`Search`] from inside a hook.

#[cfg(debug_assertions)]
mod audit;
mod blocking;
mod cdcl;
mod clauses;
mod cones;
mod declare;
mod domains;
mod formula;
mod gates;
mod hooks;
mod meter;
mod model;
mod oracle;
mod portfolio;
mod search;
mod simplify;
mod upkeep;
mod view;

use self::blocking::Blocking;
use self::cdcl::{Assuming, Cdcl};
use self::cones::Cones;
pub(crate) use self::cones::{Definitions, Function, Refusal, Rule, RuleId, Scope};
use self::formula::{Clause, Formula, never_outside};
pub(crate) use self::formula::{Flips, Literal, Trail, Variable};
pub use self::formula::{ProofSink, ProofStep, StepKind};
use self::gates::Waking;
use self::hooks::HookState;
pub(crate) use self::hooks::{Choice, Hooks, Verdict};
use self::meter::Meter;
pub use self::meter::Statistics;
pub(crate) use self::model::FreeVariables;
use self::model::{Policy, StoredModel};
pub(crate) use self::oracle::Oracle;
use self::portfolio::Port;
pub(crate) use self::search::Search;
use self::simplify::{CleanupSchedule, Simplifier};
use crate::base::{Buffer, NotCloned, Options, Result, Stop, catch_stop};

/// The solver in its own dense literals. It unwinds when memory runs out, so its callers run under a guard.
#[derive(Clone, Default)]
pub(crate) struct Engine {
    options: Options,
    meter: Meter,
    formula: Formula,
    cdcl: Cdcl,
    model: StoredModel,
    policy: Policy,
    waking: Waking,
    blocking: Blocking,
    cones: Cones,
    has_restated_rules: bool,
    simplifier: Simplifier,
    cleanups: CleanupSchedule,
    hook_state: HookState,
    /// The connection to the other threads of a portfolio.
    port: NotCloned<Option<Box<Port>>>,
    /// Selectors that most calls do not assume either way.
    idle_selectors: Buffer<Literal>,
    /// Selectors to retire once the unfinished upkeep is done.
    retiring_selectors: Buffer<Literal>,
    /// Reusable buffers for the clause that is being added, and for the assumptions that a layer makes repeatedly.
    clause: Buffer<Literal>,
    given: Buffer<Literal>,
}

/// How a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    /// The stored model, or a partial one, satisfies the clauses and the assumptions.
    Sat,
    /// The core says which assumptions failed.
    Unsat,
    Stopped(Stop),
}

/// What one search knows besides the engine.
struct Run<'a, 'h> {
    hooks: Option<&'a mut (dyn Hooks + 'h)>,
    scope: Scope,
    /// The total of conflicts at which repair gives way to full search, which decides by the heuristics.
    repair_until: u64,
    /// Without hooks it also gives way after this total of ticks, which is set at the first decision.
    last_repair_tick: Option<u64>,
    /// Whether to look at the schedules at the next fixpoint, as after each conflict.
    maintenance_is_due: bool,
    /// An assumption that propagation has found false.
    failed: Option<Literal>,
}

impl Engine {
    /// Searches under the assumptions made since the last search, and then drops them. With `repair`, the search may
    /// first try to repair the stored model.
    fn solve(&mut self, scope: Scope, hooks: Option<&mut (dyn Hooks + '_)>, repair: bool) -> Result<Outcome> {
        let (ticks, decisions, has_hooks) =
            (self.meter.ticks(), self.statistics().decisions, hooks.is_some());
        let repair_conflicts = match hooks.as_ref().and_then(|hooks| hooks.repair_conflicts()) {
            Some(conflicts) => conflicts,
            None if repair && (has_hooks || self.policy.repairs()) => self.options.repair_conflicts(),
            None => 0,
        };
        self.prepare(scope, hooks.as_ref().is_some_and(|hooks| hooks.justifies()));

        let outcome = if has_hooks || self.options.threads() == 1 || self.has_proof() {
            // A hook reports a stop as an error.
            catch_stop(self.search(scope, hooks, repair_conflicts))
                .map(|end| end.unwrap_or_else(Outcome::Stopped))
        } else {
            self.search_with_threads(scope, repair_conflicts)
        };

        let (is_sat, decisions) = (outcome == Ok(Outcome::Sat), self.statistics().decisions - decisions);
        self.blocking.end_search(is_sat && !has_hooks);
        if repair && !has_hooks && (is_sat || decisions > 0) {
            self.policy.note_call(&self.formula, self.meter.ticks() - ticks, decisions);
        }
        if is_sat || outcome == Ok(Outcome::Unsat) {
            self.cdcl.refocus(&self.formula, &self.meter);
        }
        // No later search could ask for the reasons of what a hook has implied, and an error may leave a conflict.
        if std::mem::take(&mut self.hook_state.has_implied) || outcome.is_err() {
            self.backtrack(0);
        }
        self.cdcl.assumptions_mut().clear();
        self.update_statistics();
        #[cfg(debug_assertions)]
        self.audit(is_sat);
        outcome
    }

    /// Tells the parts that a new search begins, and drops the last core.
    #[inline]
    fn prepare(&mut self, scope: Scope, justifies: bool) {
        if justifies || scope != Scope::Whole {
            self.restore_all();
        } else {
            self.formula.variables_mut().pause_elimination(false);
        }
        self.meter.count_search();
        if self.searches() == 1 {
            self.cleanups.note_loading(self.formula.size());
        }
        self.meter.counters().narrow_solves += u64::from(self.model.dormant().gate_count() > 0);
        self.cdcl.note_search(&self.meter);
        self.blocking.start_search();
        self.cdcl.assumptions_mut().clear_core();
        if let Some(definitions) = self.cones.definitions_mut() {
            definitions.start_search(self.formula.trail(), justifies);
        }
    }

    /// The CDCL loop. It leaves the assumptions in place, so another search can go on where a stopped one has ended.
    fn search(
        &mut self,
        scope: Scope,
        hooks: Option<&mut (dyn Hooks + '_)>,
        repair_conflicts: u64,
    ) -> Result<Outcome> {
        let repair_until = self.meter.conflicts() + repair_conflicts;
        let run = &mut Run {
            hooks,
            scope,
            repair_until,
            maintenance_is_due: false,
            failed: None,
            last_repair_tick: None,
        };
        let mut outcome = self.start(run)?;
        loop {
            if let Some(outcome) = outcome {
                return Ok(outcome);
            }
            outcome = if let Some(conflict) = self.next_conflict(run) {
                self.resolve(run, conflict)?
            } else if let Some(assumption) = run.failed {
                Some(self.fail(run, assumption)?)
            } else if let Some(stop) = self.meter.poll() {
                Some(Outcome::Stopped(stop))
            } else if !self.formula.is_propagated() {
                None
            } else if run.maintenance_is_due {
                self.formula.check_proof()?;
                self.maintain(run).err().map(Outcome::Stopped)
            } else if let Some(hooks) = &mut run.hooks
                && self.let_hooks_propagate(*hooks)?
            {
                None
            } else {
                match self.cdcl.assumptions_mut().assume_next(self.formula.trail_mut()) {
                    Assuming::Decided => None,
                    Assuming::Failed(assumption) => Some(self.fail(run, assumption)?),
                    Assuming::Done => self.decide(run)?,
                }
            };
        }
    }

    /// Chooses the domain, and keeps as much of the last search's trail as the new assumptions allow.
    #[inline]
    fn start(&mut self, run: &mut Run<'_, '_>) -> Result<Option<Outcome>> {
        self.formula.check_proof()?;
        self.cdcl.heuristics_mut().switch_off(self.formula.trail());
        if let Err(stop) = self.resume_upkeep() {
            return Ok(Some(Outcome::Stopped(stop)));
        }
        self.choose_domain(run.scope);
        if self.cleanup_is_due() {
            self.backtrack(0);
            run.maintenance_is_due = true;
        }
        // Calls that end at their first conflict, or meet none, would otherwise never get to these.
        run.maintenance_is_due |=
            self.reduction_is_due() || self.formula.collection_is_due() || self.simplification_is_due(run);
        // The last search's decisions would outrank the user's hints.
        let keep_all = run.hooks.as_ref().map_or(self.model.hints().is_empty(), |hooks| hooks.keeps_trail());
        let failed = self.cdcl.start_assuming(&mut self.formula, self.options.keep_trail() != 0, keep_all);
        if !self.model.hints().is_empty() {
            // Idle selectors are hinted false, or repair would move away from the user's hints to satisfy their
            // clauses.
            self.idle_selectors.iter().for_each(|&selector| self.model.add_hint(!selector));
        }
        self.apply_hints();
        if run.hooks.is_some() {
            self.hook_state.connect(self.formula.trail_mut());
        }
        match (self.meter.poll(), failed) {
            (Some(stop), _) => Ok(Some(Outcome::Stopped(stop))),
            (None, Some(assumption)) if !self.formula.is_refuted() => self.fail(run, assumption).map(Some),
            _ => Ok(None),
        }
    }

    /// Propagates a few thousand literals at most, unless a falsified clause is known already. If nothing else has to
    /// happen at the fixpoints, it also decides assumptions there, and notes one that is false in `run`.
    #[inline]
    fn next_conflict(&mut self, run: &mut Run<'_, '_>) -> Option<Clause> {
        let Engine { formula, cdcl, meter, cones, hook_state, .. } = self;
        let known = formula.refutation().or_else(|| hook_state.conflict.take());
        if known.is_some() || formula.is_propagated() {
            return known;
        }
        let may_assume = run.hooks.is_none() && !run.maintenance_is_due;
        let assume = |trail: &mut Trail| {
            may_assume
                && match cdcl.assumptions_mut().assume_next(trail) {
                    Assuming::Decided => true,
                    Assuming::Failed(assumption) => {
                        run.failed = Some(assumption);
                        false
                    }
                    Assuming::Done => false,
                }
        };
        if cones.domain().is_restricted() {
            formula.propagate_some(meter, cones.domain().exclusion_test(), assume)
        } else {
            formula.propagate_some(meter, never_outside, assume)
        }
    }

    /// Learns from a conflict and backjumps, and ends the search if only assumptions lie behind the conflict.
    #[inline]
    fn resolve(&mut self, run: &mut Run<'_, '_>, conflict: Clause) -> Result<Option<Outcome>> {
        let (level, literals_on_level) = self.formula.conflict_level(conflict);
        if level == 0 {
            self.formula.refute(conflict);
            self.formula.prove_refutation(conflict);
            return Ok(Some(Outcome::Unsat));
        }
        let is_final = level <= self.cdcl.assumptions().levels();
        if let Some(hooks) = &mut run.hooks {
            self.explain_lazy_literals(*hooks, conflict, if is_final { 1 } else { level })?;
        }
        if is_final {
            self.cdcl.assumptions_mut().fail_conflict(&mut self.formula, conflict);
        }
        // With one literal on its level, the clause is a missed implication. Propagation finds it on the level below,
        // unless it skips the clause for a literal outside the domain.
        let is_missed = literals_on_level == 1
            && !self.formula.literals(&conflict).iter().any(|&literal| self.cones.domain().excludes(literal));
        let must_stop = self.meter.is_out_of_conflicts();
        if is_missed || must_stop {
            self.backtrack(level - 1);
        } else {
            self.meter.counters().conflicts += 1;
            self.cdcl.learn(&mut self.formula, &mut self.meter, &self.options, conflict, level);
            if !self.is_repairing() {
                self.simplifier.note_conflict(&self.meter);
            }
            run.maintenance_is_due = true;
        }
        Ok(if is_final {
            Some(Outcome::Unsat)
        } else {
            must_stop.then_some(Outcome::Stopped(Stop::ConflictLimit))
        })
    }

    /// Ends the search with a core, because `assumption` is false.
    fn fail(&mut self, run: &mut Run<'_, '_>, assumption: Literal) -> Result<Outcome> {
        if let Some(hooks) = &mut run.hooks {
            self.explain_lazy_literals(*hooks, Clause::unit(assumption), 1)?;
        }
        self.cdcl.assumptions_mut().fail_assumption(&mut self.formula, assumption);
        Ok(Outcome::Unsat)
    }

    /// Simplifies, restarts, cleans up and reduces, as far as those are due. If a step backtracks so that literals must
    /// be propagated again, the rest stays due for the next fixpoint.
    #[inline]
    fn maintain(&mut self, run: &mut Run<'_, '_>) -> Result<(), Stop> {
        if self.simplification_is_due(run) {
            return self.simplify();
        }
        if !self.is_repairing() {
            self.cdcl.restart_if_due(&mut self.formula, &mut self.meter, &self.options)?;
        }
        // A cleanup needs the root level. Above it, it waits for a reduction, which scans the clauses anyway.
        let clean_up = self.cleanup_is_due() && (self.trail().level() == 0 || self.reduction_is_due());
        if clean_up {
            self.backtrack(0);
        }
        if !self.formula.is_propagated() {
            return Ok(());
        }
        if clean_up {
            // The cleanup takes the copied literals off the trail, so the hooks must hear of them first.
            run.hooks.iter_mut().for_each(|hooks| self.notify(*hooks));
            self.copy_trail();
            self.clean_up()?;
        }
        run.maintenance_is_due = false;
        if self.reduction_is_due() {
            self.cdcl.reduce(&mut self.formula, &mut self.meter);
        }
        if self.formula.collection_is_due() {
            self.model.collect_garbage(&mut self.formula, &mut self.meter, false)?;
        }
        self.exchange_clauses();
        self.update_statistics();
        Ok(())
    }

    #[inline]
    fn simplification_is_due(&self, run: &Run<'_, '_>) -> bool {
        if self.is_repairing() {
            run.hooks.is_none() && self.simplifier.is_overdue(&self.formula, &self.meter, &self.options)
        } else {
            self.simplifier.is_due(&self.formula, &self.options)
        }
    }

    /// Opens a level, or ends the search if there is nothing left to decide.
    #[inline]
    fn decide(&mut self, run: &mut Run<'_, '_>) -> Result<Option<Outcome>> {
        let ticks = self.meter.ticks();
        let last_tick =
            *run.last_repair_tick.get_or_insert_with(|| ticks + Policy::ticks_for_repair(&self.formula));
        let may_repair =
            self.meter.conflicts() < run.repair_until && (ticks <= last_tick || run.hooks.is_some());
        if !may_repair && self.is_repairing() {
            let variables = self.formula.variables();
            let searched = variables.all().filter(|&variable| !variables.is_eliminated(variable));
            self.cdcl.heuristics_mut().start(self.options.seed(), searched);
            self.simplifier.note_full_search(&self.meter);
        }
        let choice =
            run.hooks.as_mut().map_or(Ok(Choice::Pass), |hooks| hooks.decide(&mut Search::new(self)))?;
        let is_total = !matches!(choice, Choice::Justified);
        let decision = match choice {
            Choice::Decide(literal) | Choice::Require(literal) => Some(literal),
            Choice::Retry => return Ok(None),
            Choice::Justified => None,
            Choice::Stop => return Ok(Some(Outcome::Stopped(Stop::Declared))),
            Choice::Pass if may_repair => {
                self.copy_trail();
                self.model.next_repair(&mut self.formula, &mut self.meter)
            }
            Choice::Pass if self.cones.domain().is_restricted() => {
                // Full search works on all variables.
                self.unrestrict();
                return Ok(None);
            }
            Choice::Pass => self.cdcl.heuristics_mut().next_decision(self.formula.trail()),
        };
        let verdict = match decision {
            Some(literal) => Verdict::Decide(literal),
            None => {
                if is_total {
                    self.copy_trail();
                }
                run.hooks
                    .as_mut()
                    .map_or(Ok(Verdict::Accept), |hooks| hooks.judge_model(&mut Search::new(self)))?
            }
        };
        match verdict {
            Verdict::Decide(literal) => {
                self.meter.counters().decisions += 1;
                self.formula.trail_mut().decide(literal);
                Ok(None)
            }
            Verdict::Refuse => Ok(None),
            Verdict::Accept => {
                self.meter.counters().repairs += u64::from(may_repair && is_total);
                Ok(Some(Outcome::Sat))
            }
        }
    }

    #[inline]
    fn backtrack(&mut self, level: u32) {
        self.cdcl.backtrack(&mut self.formula, level);
    }

    /// Copies the trail, which is at a fixpoint, into the stored model.
    fn copy_trail(&mut self) {
        self.model.copy_trail(&mut self.formula, self.cdcl.heuristics_mut(), &mut self.meter);
        self.cones.update_model(&mut self.model, &self.formula, &mut self.meter);
    }

    #[inline]
    fn apply_hints(&mut self) {
        self.model.apply_hints(&self.formula, self.cdcl.heuristics_mut());
    }
}
