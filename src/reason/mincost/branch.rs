//! Branch and bound inside CDCL, after Fu and Malik. At each fixpoint of propagation a hook computes a lower bound on
//! the cost. If that cannot beat the best model, the hook reports a conflict clause. Otherwise it makes false every
//! literal that would push the bound too high.

use std::ops::Range;

use super::problem::{Problem, SliceResult};
use crate::base::{Buffer, Map, Result};
use crate::engine::{Choice, Engine, Hooks, Literal, Search, Verdict};

/// Bounds are fixed-point integers, in which a cost of 1 is `UNIT`.
pub(super) const UNIT: i128 = 1 << 24;

/// The true literals that a bound depends on, in parts. Omitting a part lowers the bound by at most its weight.
#[derive(Default)]
pub(super) struct Explanation {
    parts: Buffer<(i128, Range<usize>)>,
    literals: Buffer<Literal>,
}

impl Explanation {
    pub fn add(&mut self, weight: i128, true_literals: impl IntoIterator<Item = Literal>) {
        let start = self.literals.len();
        self.literals.extend(true_literals);
        self.parts.push((weight, start..self.literals.len()));
    }

    /// Moves the negated literals into `clause`. To shorten it, omits parts whose weights add up to at most `surplus`:
    /// the lightest first, and among equals the one assigned last.
    fn block(&mut self, engine: &Engine, mut surplus: i128, clause: &mut Buffer<Literal>) {
        let latest = |range: &Range<usize>| {
            self.literals[range.clone()]
                .iter()
                .filter_map(|&literal| engine.trail().level_if_assigned(literal))
                .max()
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
    /// Whether to search by plain CDCL from the start. Otherwise the engine stays in model repair throughout.
    const FOLLOWS_ACTIVITY: bool;

    /// The bound, in `UNIT`s. The computation may end as soon as the bound exceeds `cutoff`.
    fn estimate(&mut self, search: &mut Search<'_>, cutoff: i128) -> Result<i128>;

    /// Adds the assignments that the last estimate depends on.
    fn explain(&self, engine: &Engine, explanation: &mut Explanation);

    /// Lists the unassigned literals that would each raise the last estimate by more than `slack`, with the rise.
    fn find_too_costly(&self, engine: &Engine, slack: i128, found: &mut Buffer<(Literal, i128)>);

    fn decide(&mut self, search: &mut Search<'_>) -> Choice;
}

/// Searches for better models until the slice ends or none is left. Returns `Ok` if a solve gave no answer.
pub(super) fn branch_and_bound<B: Bound>(problem: &mut Problem<'_>, bound: &mut B) -> SliceResult {
    loop {
        let mut hooks = Branching {
            bound,
            improving: problem.improving,
            cutoff: (i128::from(problem.upper) - 1) * UNIT,
            explanation: Explanation::default(),
            too_costly: Buffer::new(),
            reasons: Buffer::new(),
            reason_of: Map::default(),
            marks: Buffer::new(),
        };
        match problem.solve([], u64::MAX, Some(&mut hooks))? {
            Some(true) => problem.update_best(),
            Some(false) => problem.raise_lower(u64::MAX),
            None => return Ok(()),
        }
    }
}

struct Branching<'a, B> {
    bound: &'a mut B,
    improving: Literal,
    /// The highest cost that still improves on the best model, in `UNIT`s.
    cutoff: i128,
    explanation: Explanation,
    too_costly: Buffer<(Literal, i128)>,
    /// A stack of reasons, each shared by the literals that one estimate fixed.
    reasons: Buffer<Literal>,
    reason_of: Map<Literal, Range<usize>>,
    /// The length of `reasons` at the start of each decision level.
    marks: Buffer<usize>,
}

impl<B: Bound> Branching<'_, B> {
    /// Pushes a clause that explains the last estimate, or a bound that is lower by at most `surplus`.
    fn push_reason(&mut self, engine: &Engine, surplus: i128) -> Range<usize> {
        let start = self.reasons.len();
        self.reasons.push(!self.improving);
        self.bound.explain(engine, &mut self.explanation);
        self.explanation.block(engine, surplus, &mut self.reasons);
        start..self.reasons.len()
    }
}

impl<B: Bound> Hooks for Branching<'_, B> {
    /// The engine's heuristics are kept up to date only in full search, and a bound that ignores them spares that cost.
    fn repair_conflicts(&self) -> Option<u64> {
        Some(if B::FOLLOWS_ACTIVITY { 0 } else { u64::MAX / 2 })
    }

    fn new_level(&mut self) {
        self.marks.push(self.reasons.len());
    }

    fn backtrack(&mut self, level: u32) {
        self.reasons.truncate(self.marks[level as usize]);
        self.marks.truncate(level as usize);
    }

    fn propagate(&mut self, search: &mut Search<'_>) -> Result<()> {
        // The selector `improving` is the last assumption, so the search proper starts once it is true.
        if search.value(self.improving) != Some(true) {
            return Ok(());
        }
        let slack = self.cutoff - self.bound.estimate(search, self.cutoff)?;
        if slack < 0 {
            let reason = self.push_reason(search, -slack - 1);
            search.add_conflict(&self.reasons[reason.clone()]);
            self.reasons.truncate(reason.start);
            return Ok(());
        }
        self.too_costly.clear();
        self.bound.find_too_costly(search, slack, &mut self.too_costly);
        if let Some(least) = self.too_costly.iter().map(|&(_, rise)| rise).min() {
            let reason = self.push_reason(search, least - slack - 1);
            for index in 0..self.too_costly.len() {
                let fixed = !self.too_costly[index].0;
                self.reason_of.insert(fixed, reason.clone());
                search.imply(self, fixed)?;
            }
        }
        Ok(())
    }

    fn explain(&mut self, _: &Engine, literal: Literal, reason: &mut Buffer<Literal>) -> Result<()> {
        reason.push(literal);
        reason.extend_from_slice(&self.reasons[self.reason_of[&literal].clone()]);
        Ok(())
    }

    fn decide(&mut self, search: &mut Search<'_>) -> Result<Choice> {
        Ok(self.bound.decide(search))
    }

    /// Every literal with a cost is assigned by now, so the last estimate has shown that the model is better.
    fn judge_model(&mut self, _: &mut Search<'_>) -> Result<Verdict> {
        Ok(Verdict::Accept)
    }
}
