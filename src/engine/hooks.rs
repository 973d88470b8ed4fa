//! Hooks: how a layer, or a user's propagator, takes part in one search.
//!
//! They are called only at propagation fixpoints, so the hot loop knows nothing of them.

use super::arena::Clause;
use super::engine::Engine;
use super::literal::Literal;
use super::propagator::Decision;
use super::trail::{Reader, Reason};
use crate::base::error::{Error, Result};
use crate::base::memory::Buffer;

/// A hook's say in the next decision.
pub(crate) enum Choice {
    Pass,
    /// An unassigned literal.
    Decide(Literal),
    /// The hook has backtracked, and is to be asked again at the next fixpoint.
    Retry,
    /// The hook has given the engine a partial model.
    Justified,
    /// On the user's word, with no model.
    Satisfied,
}

/// A hook's say when the engine has nothing left to decide.
pub(crate) enum Verdict {
    Accept,
    /// The hook has added a clause that makes the search go on.
    Refuse,
    /// An unassigned literal.
    Decide(Literal),
}

pub(crate) trait Hooks {
    /// Whether it walks the definitions and the goal.
    fn justifies(&self) -> bool {
        false
    }

    /// Whether it wants the levels that the last search left above the assumptions, and undoes them itself.
    fn keeps_trail(&self) -> bool {
        false
    }

    /// Literals that joined the latest level's segment of the trail. The first call starts at level 0, without
    /// the root literals that have left the trail.
    fn assigned(&mut self, engine: &Engine, literals: &[Literal]);

    fn new_level(&mut self);

    /// Withdraws the segments above `level`. Literals of theirs that survive are told again.
    fn backtrack(&mut self, level: u32);

    /// May add clauses and imply literals.
    fn propagate(&mut self, _engine: &mut Engine) -> Result<()> {
        Ok(())
    }

    /// Gives the clause behind a literal that this hook implied.
    fn explain(&mut self, _engine: &Engine, _literal: Literal, _reason: &mut Buffer<Literal>) -> Result<()> {
        Ok(())
    }

    /// Asked once all assumptions hold.
    fn decide(&mut self, engine: &mut Engine) -> Result<Choice>;

    /// The stored model holds the candidate. Clauses that are added with an acceptance must be true on the trail.
    fn judge_model(&mut self, engine: &mut Engine) -> Result<Verdict>;
}

/// How far the hooks have followed the trail.
#[derive(Clone, Default)]
pub(super) struct Following {
    /// The level that they believe to be the current one.
    level: u32,
    /// The highest of their levels that still stands.
    intact: u32,
    /// Whether they have implied a literal lazily in this call.
    lazy: bool,
    /// A clause of theirs that the trail falsifies, until the search takes it.
    pub conflict: Option<Clause>,
    reason: Buffer<Literal>,
    pending: Buffer<Literal>,
}

impl Following {
    #[inline]
    pub fn backtrack(&mut self, level: u32) {
        self.intact = self.intact.min(level);
    }
}

impl Engine {
    pub(super) fn connect_hooks(&mut self) {
        (self.following.level, self.following.intact) = (0, 0);
        self.trail.rewind(Reader::Hooks);
    }

    /// Nobody could explain a lazy literal later.
    pub(super) fn disconnect_hooks(&mut self) {
        if std::mem::take(&mut self.following.lazy) {
            self.backtrack(0);
        }
    }

    pub(super) fn has_news_for_hooks(&self) -> bool {
        self.following.intact < self.following.level
            || !self.trail.is_read(Reader::Hooks)
            || self.refutation.is_some()
            || self.following.conflict.is_some()
    }

    pub(super) fn notify(&mut self, hooks: &mut dyn Hooks) {
        let mut level = self.following.intact;
        if level < self.following.level {
            hooks.backtrack(level);
        }
        let mut start = self.trail.read_rest(Reader::Hooks).start;
        loop {
            let end = self.trail.end_of(level);
            hooks.assigned(self, &self.trail.literals()[start..end]);
            if level == self.trail.level() {
                break;
            }
            hooks.new_level();
            (start, level) = (end, level + 1);
        }
        (self.following.level, self.following.intact) = (level, level);
    }

    pub fn level(&self) -> u32 {
        self.trail.level()
    }

    pub fn level_of(&self, literal: Literal) -> Option<u32> {
        self.value(literal).map(|_| self.trail.level_of(literal))
    }

    /// How many levels at the bottom of the trail were opened by assumptions.
    pub fn assumption_levels(&self) -> u32 {
        self.assumptions.levels()
    }

    /// The decision of a level above the root.
    pub fn decision(&self, level: u32) -> Literal {
        self.trail.literals()[self.trail.end_of(level - 1)]
    }

    /// Sorts assigned literals by level, and then by their place on the trail. It is below 2⁶².
    pub fn trail_order(&self, literal: Literal) -> Option<u64> {
        Some(u64::from(self.level_of(literal)?) << 32 | u64::from(self.trail.position_of(literal)))
    }

    /// Whether the running search has not yet given up repairing the stored model.
    pub fn is_repairing(&self) -> bool {
        !self.heuristics.is_engaged()
    }

    /// Whether the variable was fixed so long ago that `Hooks::assigned` does not tell of it.
    pub fn has_left_trail(&self, literal: Literal) -> bool {
        let at_its_position = self.trail.literals().get(self.trail.position_of(literal) as usize);
        self.value(literal).is_some()
            && at_its_position.is_none_or(|other| other.variable() != literal.variable())
    }

    /// A user's decision as a hook's.
    pub fn check_decision(&self, decision: Decision) -> Result<Choice> {
        match decision {
            Decision::Pass => Ok(Choice::Pass),
            Decision::Satisfied => Ok(Choice::Satisfied),
            Decision::Literal(lit) => match self.find(lit) {
                Some(literal) if self.value(literal).is_none() => Ok(Choice::Decide(literal)),
                _ => {
                    Err(Error::Callback(format!("the callback decided {lit}, which is assigned or unknown")))
                }
            },
        }
    }

    /// Makes `literal` true on the word of `hooks`, who are asked why only when that matters. Returns false if it
    /// mattered at once: then the reason has been added as a clause, which may have undone levels.
    pub fn imply(&mut self, hooks: &mut dyn Hooks, literal: Literal) -> Result<bool> {
        match self.value(literal) {
            Some(true) => Ok(true),
            None if self.level() > 0 => {
                self.following.lazy = true;
                self.trail.assign(literal, self.level(), Reason::LAZY);
                Ok(true)
            }
            _ => {
                let at_root = self.level() == 0;
                let reason = self.ask_reason(hooks, literal, u32::MAX)?;
                self.add_clause(reason.iter().copied());
                self.following.reason = reason;
                Ok(at_root && self.refutation.is_none())
            }
        }
    }

    /// Takes a clause that is false above the root as a conflict. It is kept as if learnt, so the hook must be
    /// ready to give it again.
    pub fn refute_assignment(&mut self, literals: &[Literal]) {
        let mut clause = std::mem::take(&mut self.clause);
        clause.clear();
        clause.extend_from_slice(literals);
        self.variables.deduplicate(&mut clause);
        let level_of = |literal: &Literal| self.trail.level_of(*literal);
        clause.sort_unstable_by_key(|literal| std::cmp::Reverse(level_of(literal)));
        let levels = clause.chunk_by(|a, b| level_of(a) == level_of(b)).count() as u32;
        let (highest, second) = (level_of(&clause[0]), clause.get(1).map_or(0, level_of));
        let id = self.prove_input(&clause);
        let reason = self.store(&clause, Some(levels - 1), id);
        if second == highest {
            self.following.conflict = reason.clause(clause[0]);
        } else {
            self.statistics.conflicts += 1;
            self.backtrack(second);
            self.trail.assign(clause[0], second, reason);
        }
        self.clause = clause;
    }

    /// The hook's reason for `literal`, checked to be false, but for that literal, before position `before`.
    fn ask_reason(
        &mut self,
        hooks: &mut dyn Hooks,
        literal: Literal,
        before: u32,
    ) -> Result<Buffer<Literal>> {
        let mut reason = std::mem::take(&mut self.following.reason);
        reason.clear();
        hooks.explain(self, literal, &mut reason)?;
        let trail = &self.trail;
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

    /// Gives a real reason to each lazy literal that lies behind `falsified` on `floor` or above, so that analysis
    /// need not call out. Such a clause is garbage from the start: never watched, and kept only while a reason.
    pub(super) fn explain_lazy_literals(
        &mut self,
        hooks: &mut dyn Hooks,
        falsified: &[Literal],
        floor: u32,
    ) -> Result<()> {
        if !self.following.lazy {
            return Ok(());
        }
        let mut pending = std::mem::take(&mut self.following.pending);
        pending.clear();
        pending.extend_from_slice(falsified);
        let mut outcome = Ok(());
        while let Some(falsified) = pending.pop()
            && outcome.is_ok()
        {
            if self.trail.level_of(falsified) < floor || !self.analyzer.visit(falsified.variable()) {
                continue;
            }
            if self.trail.reason(falsified) == Reason::LAZY {
                outcome = self.explain(hooks, !falsified);
            }
            if let Some(reason) = self.trail.reason_clause(!falsified) {
                pending.extend_from_slice(reason.literals(&self.arena));
            }
        }
        self.analyzer.clear();
        self.following.pending = pending;
        outcome
    }

    fn explain(&mut self, hooks: &mut dyn Hooks, literal: Literal) -> Result<()> {
        let mut reason = self.ask_reason(hooks, literal, self.trail.position_of(literal))?;
        let id = self.prove_input(&reason);
        self.variables.deduplicate(&mut reason);
        reason.sort_unstable_by_key(|&other| other != literal);
        let clause = self.arena.allocate(&reason, true, id);
        self.arena.mark_garbage(clause);
        self.trail.set_reason(literal, Reason::long(clause));
        self.following.reason = reason;
        Ok(())
    }
}
