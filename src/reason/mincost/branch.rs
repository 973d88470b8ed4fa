//! Branch and bound inside the search, after Fu and Malik: a hook bounds the cost below each fixpoint, blocks it
//! with a compact clause if it cannot beat the best model, and fixes the literals that it cannot afford.

use std::ops::Range;

use super::problem::{Flow, Problem};
use crate::base::error::Result;
use crate::base::memory::{Buffer, Map};
use crate::engine::{Choice, Engine, Hooks, Literal, Verdict};

/// Bounds are exact, in this fraction of a unit of cost.
pub(super) const UNIT: i128 = 1 << 24;

/// The assignments that a bound rests on, in parts. Without a part the bound is less by at most its weight.
#[derive(Default)]
pub(super) struct Evidence {
    parts: Buffer<(i128, Range<usize>)>,
    literals: Buffer<Literal>,
}

impl Evidence {
    pub fn add(&mut self, weight: i128, true_literals: impl IntoIterator<Item = Literal>) {
        let start = self.literals.len();
        self.literals.extend(true_literals);
        self.parts.push((weight, start..self.literals.len()));
    }

    /// Appends the negations of the literals, without as many light and late parts as `surplus` pays for.
    fn block(&mut self, engine: &Engine, mut surplus: i128, clause: &mut Buffer<Literal>) {
        let latest = |range: &Range<usize>| {
            self.literals[range.clone()].iter().filter_map(|&literal| engine.level_of(literal)).max()
        };
        self.parts.retain(|part| latest(&part.1) > Some(0));
        self.parts.sort_unstable_by_key(|(weight, range)| (*weight, std::cmp::Reverse(latest(range))));
        for (weight, range) in &self.parts {
            if *weight <= surplus {
                surplus -= weight;
            } else {
                clause.extend(self.literals[range.clone()].iter().map(|&literal| !literal));
            }
        }
        self.parts.clear();
        self.literals.clear();
    }
}

/// A way to bound the cost of all models that extend the current assignment.
pub(super) trait Bound {
    /// Whether the engine's own order of decisions and restarts drive the search.
    const FOLLOWS_ACTIVITY: bool;

    /// The bound, in `UNIT`s. It need not be refined once it exceeds `affordable`.
    fn estimate(&mut self, engine: &mut Engine, affordable: i128) -> i128;

    /// What the last estimate rests on.
    fn explain(&self, engine: &Engine, evidence: &mut Evidence);

    /// Names the unassigned literals that would each raise the last estimate by more than `slack`, and by what.
    fn find_unaffordable(&self, engine: &Engine, slack: i128, found: &mut Buffer<(Literal, i128)>);

    fn decide(&mut self, engine: &mut Engine) -> Choice;
}

/// Searches for better models until the turn ends or there is none.
pub(super) fn branch_and_bound<B: Bound>(problem: &mut Problem<'_>, bound: &mut B) -> Flow {
    loop {
        let mut hooks = Branching {
            bound,
            better: problem.better,
            affordable: (i128::from(problem.upper) - 1) * UNIT,
            evidence: Evidence::default(),
            unaffordable: Buffer::new(),
            reasons: Buffer::new(),
            reason_of: Map::default(),
            marks: Buffer::new(),
        };
        let repair_conflicts = if B::FOLLOWS_ACTIVITY { 0 } else { u64::MAX / 2 };
        let usual =
            std::mem::replace(&mut problem.engine_mut().options_mut().repair_conflicts, repair_conflicts);
        let answer = problem.solve([], u64::MAX, Some(&mut hooks));
        problem.engine_mut().options_mut().repair_conflicts = usual;
        match answer? {
            Some(true) => problem.note_model(),
            Some(false) => problem.raise_lower(u64::MAX),
            None => return Ok(()),
        }
    }
}

struct Branching<'a, B> {
    bound: &'a mut B,
    better: Literal,
    affordable: i128,
    evidence: Evidence,
    unaffordable: Buffer<(Literal, i128)>,
    /// A stack of reasons, each shared by the literals that one estimate fixed.
    reasons: Buffer<Literal>,
    reason_of: Map<Literal, Range<usize>>,
    /// The height of that stack when each level opened.
    marks: Buffer<usize>,
}

impl<B: Bound> Branching<'_, B> {
    /// Pushes a reason for the last estimate, weakened by `surplus`.
    fn push_reason(&mut self, engine: &Engine, surplus: i128) -> Range<usize> {
        let start = self.reasons.len();
        self.reasons.push(!self.better);
        self.bound.explain(engine, &mut self.evidence);
        self.evidence.block(engine, surplus, &mut self.reasons);
        start..self.reasons.len()
    }
}

impl<B: Bound> Hooks for Branching<'_, B> {
    fn assigned(&mut self, _: &Engine, _: &[Literal]) {}

    fn new_level(&mut self) {
        self.marks.push(self.reasons.len());
    }

    fn backtrack(&mut self, level: u32) {
        self.reasons.truncate(self.marks[level as usize]);
        self.marks.truncate(level as usize);
    }

    fn propagate(&mut self, engine: &mut Engine) -> Result<()> {
        // `better` is assumed last.
        if engine.value(self.better) != Some(true) {
            return Ok(());
        }
        let slack = self.affordable - self.bound.estimate(engine, self.affordable);
        if slack < 0 {
            let reason = self.push_reason(engine, -slack - 1);
            engine.refute_assignment(&self.reasons[reason.clone()]);
            self.reasons.truncate(reason.start);
            return Ok(());
        }
        self.unaffordable.clear();
        self.bound.find_unaffordable(engine, slack, &mut self.unaffordable);
        if let Some(least) = self.unaffordable.iter().map(|&(_, rise)| rise).min() {
            let reason = self.push_reason(engine, least - slack - 1);
            for index in 0..self.unaffordable.len() {
                let fixed = !self.unaffordable[index].0;
                self.reason_of.insert(fixed, reason.clone());
                engine.imply(self, fixed)?;
            }
        }
        Ok(())
    }

    fn explain(&mut self, _: &Engine, literal: Literal, reason: &mut Buffer<Literal>) -> Result<()> {
        reason.push(literal);
        reason.extend_from_slice(&self.reasons[self.reason_of[&literal].clone()]);
        Ok(())
    }

    fn decide(&mut self, engine: &mut Engine) -> Result<Choice> {
        Ok(self.bound.decide(engine))
    }

    /// Every paid literal is assigned by now, so the last estimate was at least the model's cost.
    fn judge_model(&mut self, _: &mut Engine) -> Result<Verdict> {
        Ok(Verdict::Accept)
    }
}
