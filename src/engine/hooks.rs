//! Hooks: how a layer above, or through it a user's propagator, takes part in one search.
//!
//! They are called only at fixpoints of propagation, and are then told all that has happened on the trail since. So
//! the hot loop knows nothing of them.

use super::formula::{Clause, Literal, Reader, Reason, Trail};
use super::{Engine, Search};
use crate::base::{Buffer, Error, Result};

/// What a hook wants for the next decision.
#[derive(Clone, Copy)]
pub(crate) enum Choice {
    /// The engine decides.
    Pass,
    /// An unassigned literal.
    Decide(Literal),
    /// The same, and a propagator may not decide in its place.
    Require(Literal),
    /// The hook has backtracked, and is to be asked again at the next fixpoint.
    Retry,
    /// The trail justifies the goal, so `judge_model` is called now and may give the engine a partial model.
    Justified,
    /// Ends the search with `Stop::Declared`, and without a model.
    Stop,
}

/// What a hook says of a model.
pub(crate) enum Verdict {
    Accept,
    /// The hook has added a clause or backtracked, so that the search goes on.
    Refuse,
    /// The search goes on by deciding this unassigned literal.
    Decide(Literal),
}

pub(crate) trait Hooks {
    /// Whether it reads the definitions and the goal.
    fn justifies(&self) -> bool {
        false
    }

    /// Whether it wants the levels that the last search has left above the assumptions, and undoes them itself.
    fn keeps_trail(&self) -> bool {
        false
    }

    /// A value that replaces the option `repair_conflicts` for this search.
    fn repair_conflicts(&self) -> Option<u64> {
        None
    }

    /// New literals on the current level. The first call is for level 0, without the literals that a cleanup has taken
    /// off the trail.
    fn assigned(&mut self, _engine: &Engine, _literals: &[Literal]) {}

    fn new_level(&mut self) {}

    /// The segments above `level` are gone. Those of their literals that are still true will be told again.
    fn backtrack(&mut self, _level: u32) {}

    /// May add clauses and imply literals.
    fn propagate(&mut self, _search: &mut Search<'_>) -> Result<()> {
        Ok(())
    }

    /// Gives the reason clause of a literal that this hook has implied.
    fn explain(&mut self, _engine: &Engine, _literal: Literal, _reason: &mut Buffer<Literal>) -> Result<()> {
        Ok(())
    }

    /// Called before each decision, once all assumptions hold.
    fn decide(&mut self, search: &mut Search<'_>) -> Result<Choice>;

    /// Called when the stored model satisfies all clauses. Clauses that are added together with an acceptance must be
    /// true on the trail.
    fn judge_model(&mut self, search: &mut Search<'_>) -> Result<Verdict>;
}

/// What the engine remembers of the hooks of the running search.
#[derive(Clone, Default)]
pub(super) struct HookState {
    /// The decision level at which they were last notified.
    level: u32,
    /// Whether they have implied a literal without giving its reason.
    pub has_implied: bool,
    /// A clause of theirs that the trail falsifies, until the search takes it.
    pub conflict: Option<Clause>,
    reason: Buffer<Literal>,
    /// For `explain_lazy_literals`: the literals still to visit, and for each variable the last walk that reached it.
    pending: Buffer<Literal>,
    visited: Buffer<u64>,
    walks: u64,
}

impl HookState {
    /// New hooks know nothing of the trail yet.
    pub fn connect(&mut self, trail: &mut Trail) {
        self.level = 0;
        trail.rewind(Reader::Hooks);
    }
}

impl Engine {
    /// Tells the hooks what has been undone and assigned since they were last notified.
    pub(super) fn notify(&mut self, hooks: &mut dyn Hooks) {
        let trail = self.formula.trail_mut();
        let mut level = trail.take_lowest_backtrack().min(self.hook_state.level);
        let mut start = trail.read_rest(Reader::Hooks).start;
        if level < self.hook_state.level {
            hooks.backtrack(level);
        }
        loop {
            let end = self.trail().end_of(level);
            hooks.assigned(self, &self.trail().literals()[start..end]);
            if level == self.trail().level() {
                break;
            }
            hooks.new_level();
            (start, level) = (end, level + 1);
        }
        self.hook_state.level = level;
    }

    /// Notifies the hooks, and lets them propagate. Returns whether they have changed the trail or found a conflict.
    pub(super) fn let_hooks_propagate(&mut self, hooks: &mut dyn Hooks) -> Result<bool> {
        self.notify(hooks);
        hooks.propagate(&mut Search::new(self))?;
        Ok(self.has_changed_since_notice())
    }

    /// Whether a hook has changed the trail or found a conflict since the hooks were last notified.
    #[inline]
    pub fn has_changed_since_notice(&self) -> bool {
        self.trail().lowest_backtrack() < self.hook_state.level
            || !self.trail().is_read(Reader::Hooks)
            || self.formula.is_refuted()
            || self.hook_state.conflict.is_some()
    }

    /// Asks for the reason of a literal that cannot be assigned lazily, and adds it as a clause.
    pub(super) fn add_reason(&mut self, hooks: &mut dyn Hooks, literal: Literal) -> Result<()> {
        let reason = self.ask_for_reason(hooks, literal, u32::MAX)?;
        self.add_clause(reason.iter().copied());
        self.hook_state.reason = reason;
        Ok(())
    }

    /// The hook's reason for `literal`. Its other literals must have been false before the position `before`.
    fn ask_for_reason(
        &mut self,
        hooks: &mut dyn Hooks,
        literal: Literal,
        before: u32,
    ) -> Result<Buffer<Literal>> {
        let mut reason = std::mem::take(&mut self.hook_state.reason);
        reason.clear();
        hooks.explain(self, literal, &mut reason)?;
        let trail = self.trail();
        let was_false = |other| {
            trail.is_false(other) && (trail.level_of(other) == 0 || trail.position_of(other) < before)
        };
        if !reason.contains(&literal) || !reason.iter().all(|&other| other == literal || was_false(other)) {
            let name = self.name(literal).map_or(String::new(), |lit| format!(" for {lit}"));
            return Err(Error::Callback(format!(
                "the reason{name} must hold that literal, and otherwise only literals that were false before it"
            )));
        }
        Ok(reason)
    }

    /// Gives a reason clause to each lazily implied literal that lies behind `conflict`, on the level `floor` or above.
    /// After that, conflict analysis need not call the hooks.
    pub(super) fn explain_lazy_literals(
        &mut self,
        hooks: &mut dyn Hooks,
        conflict: Clause,
        floor: u32,
    ) -> Result<()> {
        let state = &mut self.hook_state;
        if !state.has_implied {
            return Ok(());
        }
        state.walks += 1;
        state.visited.resize(self.formula.variables().count(), 0);
        state.pending.refill(self.formula.literals(&conflict).iter().copied());
        while let Some(falsified) = self.hook_state.pending.pop() {
            let (state, literal) = (&mut self.hook_state, !falsified);
            if self.formula.trail().level_of(literal) < floor
                || std::mem::replace(&mut state.visited[literal.variable().index()], state.walks)
                    == state.walks
            {
                continue;
            }
            if self.trail().reason(literal) == Reason::LAZY {
                let mut reason = self.ask_for_reason(hooks, literal, self.trail().position_of(literal))?;
                let id = self.formula.prove_input(&reason);
                self.formula.deduplicate(&mut reason);
                reason.sort_unstable_by_key(|&other| other != literal);
                self.formula.store_reason(&reason, id);
                self.hook_state.reason = reason;
            }
            if let Some(reason) = self.trail().reason_clause(literal) {
                self.hook_state.pending.extend_from_slice(self.formula.literals(&reason));
            }
        }
        Ok(())
    }
}
