//! Enumerates disjoint cubes by chronological backtracking, without blocking clauses.
//!
//! The state is a path in the binary tree over the projected variables. A step of the path is closed if its other
//! branch is finished, and open if that is still to be explored. The engine decides the path before anything else, so
//! learnt clauses stay valid and the path alone suffices to resume. Each model is shrunk to a cube, which becomes the
//! path. Then the last open step is flipped and closed, and the steps after it are dropped.

use std::ops::ControlFlow;

use super::enumerator::Progress;
use super::lift::{Lifter, Need};
use super::query::Query;
use crate::base::{Buffer, Result, Stop};
use crate::engine::{Choice, Engine, Hooks, Literal, Outcome, Search, Verdict};
use crate::reason::propagator::Places;

#[derive(Clone, Copy)]
pub(super) struct Step {
    pub literal: Literal,
    /// Where its variable stands in the projection.
    pub place: u32,
    /// The opposite literal has been explored, or has no model.
    closed: bool,
    /// The decision level at which the step holds, while it is on the trail.
    level: u32,
    /// A temporary key for sorting the steps.
    rank: u64,
}

impl Step {
    #[inline]
    pub fn branch(&self) -> Branch {
        Branch { place: self.place, value: !self.literal.is_negative(), closed: self.closed }
    }
}

/// The part of a `Step` that does not depend on an engine, and so can pass between threads.
#[derive(Clone, Copy)]
pub(super) struct Branch {
    pub place: u32,
    pub value: bool,
    pub closed: bool,
}

/// Work still to do: the assignments that agree with the path, or first differ from it at an open branch.
pub(super) type Path = Buffer<Branch>;

pub(super) type Visitor<'a> = dyn FnMut(&[Step]) -> ControlFlow<()> + 'a;

#[derive(Clone, Default)]
pub(super) struct Splits {
    /// One for each variable of the projection. The first `depth` are the path.
    steps: Buffer<Step>,
    depth: usize,
    /// The length of the last cube.
    last_cube: usize,
    /// Whether to drop unnecessary literals. Otherwise each cube names every projected variable.
    shrinking: bool,
    exhausted: bool,
    /// Whether it ends at the first *gap*, a cube that holds no model, and whether it has. The gap is then the path.
    ends_at_gap: bool,
    has_gap: bool,
}

impl Splits {
    /// The variables are distinct, and pinned while this lives.
    pub fn new(projection: impl Iterator<Item = Literal>, shrinking: bool) -> Splits {
        let mut splits = Splits { shrinking, ..Splits::default() };
        splits.restart(projection);
        splits
    }

    /// An enumeration that only looks for a gap. It needs a restart.
    pub fn for_gaps() -> Splits {
        Splits { shrinking: true, ends_at_gap: true, ..Splits::default() }
    }

    /// Starts again, on another projection.
    pub fn restart(&mut self, projection: impl Iterator<Item = Literal>) {
        let step = |(literal, place)| Step { literal, place, closed: false, level: 0, rank: 0 };
        self.steps.refill(projection.zip(0..).map(step));
        (self.depth, self.last_cube, self.exhausted, self.has_gap) = (0, 0, false, false);
    }

    pub fn width(&self) -> usize {
        self.steps.len()
    }

    /// Replaces the current path by `path`.
    pub fn follow(&mut self, path: &[Branch]) {
        self.steps.iter_mut().for_each(|step| step.rank = u64::MAX);
        self.steps.sort_unstable_by_key(|step| step.place);
        for (branch, rank) in path.iter().zip(0..) {
            let step = &mut self.steps[branch.place as usize];
            (step.literal, step.closed, step.rank) =
                (step.literal.variable().literal(branch.value), branch.closed, rank);
        }
        self.steps.sort_unstable_by_key(|step| (step.rank, step.place));
        (self.depth, self.last_cube, self.exhausted) = (path.len(), 0, false);
    }

    /// Removes and returns all work that is left, if there is any.
    pub fn take_path(&mut self) -> Option<Path> {
        let had_work = !std::mem::replace(&mut self.exhausted, true);
        had_work.then(|| self.steps[..self.depth].iter().map(Step::branch).collect())
    }

    /// Removes and returns the other branch of the first open step, which is probably the largest.
    pub fn split_off(&mut self) -> Option<Path> {
        let open =
            self.steps[..self.depth].iter().position(|step| !step.closed).filter(|_| !self.exhausted)?;
        self.steps[open].closed = true;
        let mut path: Path = self.steps[..=open].iter().map(Step::branch).collect();
        path[open].value ^= true;
        Some(path)
    }

    pub fn gap(&self) -> Option<impl Iterator<Item = Literal>> {
        self.has_gap.then(|| self.steps[..self.depth].iter().map(|step| step.literal))
    }

    fn end_at_gap(&mut self, depth: usize) {
        (self.depth, self.exhausted, self.has_gap) = (depth, true, true);
    }

    /// Visits the next cubes that agree with `assumed`, until the visitor breaks.
    pub fn run(
        &mut self,
        query: &mut Query<'_>,
        assumed: &[Literal],
        visit: &mut Visitor<'_>,
    ) -> Result<Progress> {
        loop {
            query.assume(assumed.iter().copied());
            let (lifter, observed) = (&mut *query.lifter, query.theory.observed());
            let mut search = PathSearch {
                splits: self,
                lifter,
                observed,
                assumed,
                visit,
                taken: 0,
                next_open: 0,
                paused: false,
            };
            let outcome = query.theory.search(Some(&mut search), |hooks| query.oracle.solve(hooks))?;
            match outcome {
                Outcome::Sat if search.paused => return Ok(Progress::Paused),
                Outcome::Sat => {}
                Outcome::Unsat => {
                    self.end_at_gap(0);
                    return Ok(Progress::Finished);
                }
                Outcome::Stopped(Stop::Declared) if self.exhausted => return Ok(Progress::Finished),
                Outcome::Stopped(stop) => return Ok(Progress::Stopped(stop)),
            }
        }
    }
}

/// The hooks that make one solve follow the path.
struct PathSearch<'a, 'v> {
    splits: &'a mut Splits,
    lifter: &'a mut Lifter,
    observed: Places<'a>,
    assumed: &'a [Literal],
    visit: &'a mut Visitor<'v>,
    /// The steps before this index are true, and are the only decisions on their levels apart from assumptions.
    taken: usize,
    /// The steps from the end of the path up to this one are assigned.
    next_open: usize,
    paused: bool,
}

impl PathSearch<'_, '_> {
    fn level(&self, engine: &Engine) -> u32 {
        self.taken.checked_sub(1).map_or(engine.assumption_levels(), |last| self.splits.steps[last].level)
    }

    /// Advances `taken` over the steps that are already true. An implied step is closed: its negation has no model.
    #[inline]
    fn match_trail(&mut self, engine: &Engine) {
        let mut level = self.level(engine);
        for step in &mut self.splits.steps[self.taken..self.splits.depth] {
            if engine.value(step.literal) != Some(true) {
                break;
            } else if engine.trail().level_if_assigned(step.literal) <= Some(level) {
                if self.splits.ends_at_gap && !step.closed {
                    step.literal = !step.literal;
                    return self.splits.end_at_gap(self.taken + 1);
                }
                step.closed = true;
            } else if engine.trail().decision(level + 1) == step.literal {
                level += 1;
            } else {
                break;
            }
            step.level = level;
            self.taken += 1;
        }
    }

    /// Marks the subtree below the first `depth` steps as finished, and backtracks to the next open branch.
    fn advance(&mut self, search: &mut Search<'_>, depth: usize) {
        let splits = &mut *self.splits;
        let Some(open) = splits.steps[..depth].iter().rposition(|step| !step.closed) else {
            splits.exhausted = true;
            return;
        };
        splits.steps[open].literal = !splits.steps[open].literal;
        splits.steps[open].closed = true;
        splits.depth = open + 1;
        self.taken = self.taken.min(open);
        search.backtrack(self.level(search));
    }

    /// Extends the path to a cube that contains the stored model. The new steps follow the order of the trail, and omit
    /// the literals that are not needed. A stop leaves the path as it was, so the model is found again.
    fn shrink(&mut self, search: &mut Search<'_>) -> Result<()> {
        const UNASSIGNED: u64 = 1 << 62;
        const FREE: u64 = 1 << 63;
        let (splits, lifter) = (&mut *self.splits, &mut *self.lifter);
        let (path, rest) = splits.steps.split_at_mut(splits.depth);
        search.charge(1 + rest.len() as u64 / 4);
        let ticks = lifter.start(search);
        for (index, step) in rest.iter_mut().enumerate() {
            step.literal = step.literal.negated_if(!search.model_value(step.literal));
            step.closed = false;
            step.rank = search
                .value(step.literal)
                .map_or(UNASSIGNED + index as u64, |_| search.trail().order_of(step.literal));
            lifter.poll(search)?;
        }
        rest.sort_unstable_by_key(|step| step.rank);
        let (mut free, mut is_doubtful) = (0, false);
        for step in rest.iter_mut().rev().filter(|_| splits.shrinking) {
            lifter.poll(search)?;
            if !search.is_forced(step.literal) && self.observed.of(step.literal).is_none() {
                match lifter.try_to_free(search, step.literal) {
                    Need::None => (step.rank, free) = (step.rank | FREE, free + 1),
                    Need::Doubtful => is_doubtful = true,
                    Need::Sure => {}
                }
            }
        }
        if is_doubtful && lifter.has_gates(search, splits.ends_at_gap)? {
            let assumed = self.assumed.iter().copied().chain(path.iter().map(|step| step.literal));
            lifter.find_support(search, assumed);
            let support = lifter.support();
            let is_free =
                |step: &Step| !support.contains(step.literal) && search.fixed(step.literal).is_none();
            let count = rest.iter().filter(|step| is_free(step)).count();
            if count > free {
                for step in rest.iter_mut() {
                    // What the trail leaves open goes in the order of the circuit, which suits the later cubes too.
                    step.rank = match step.rank & !FREE {
                        rank if is_free(step) => rank | FREE,
                        UNASSIGNED.. => UNASSIGNED + u64::from(support.order(step.literal)),
                        rank => rank,
                    };
                }
                lifter.reward(count - std::mem::replace(&mut free, count), ticks);
            }
        }
        if free > 0 {
            rest.sort_unstable_by_key(|step| step.rank);
        }
        lifter.finish(search);
        splits.depth = splits.steps.len() - free;
        splits.last_cube = splits.depth;
        Ok(())
    }

    fn decide_beyond_path(&mut self, engine: &Engine) -> Choice {
        let splits = &*self.splits;
        // During model repair, deciding the rest of the last cube finds nearby models. CDCL decides by activity.
        let end = if engine.is_repairing() { splits.last_cube } else { 0 };
        self.next_open = self.next_open.max(splits.depth);
        while self.next_open < end {
            let literal = splits.steps[self.next_open].literal;
            if engine.value(literal).is_none() {
                return Choice::Decide(literal);
            }
            self.next_open += 1;
        }
        Choice::Pass
    }
}

impl Hooks for PathSearch<'_, '_> {
    fn keeps_trail(&self) -> bool {
        true
    }

    fn backtrack(&mut self, level: u32) {
        while self.taken > 0 && self.splits.steps[self.taken - 1].level > level {
            self.taken -= 1;
        }
        self.next_open = 0;
    }

    fn decide(&mut self, search: &mut Search<'_>) -> Result<Choice> {
        if !self.splits.exhausted {
            self.match_trail(search);
        }
        if self.splits.exhausted {
            return Ok(Choice::Stop);
        }
        if self.taken == self.splits.depth {
            return Ok(self.decide_beyond_path(search));
        }
        let (level, literal) = (self.level(search), self.splits.steps[self.taken].literal);
        if level < search.trail().level() {
            search.backtrack(level);
        } else if search.value(literal).is_none() {
            return Ok(Choice::Require(literal));
        } else if self.splits.ends_at_gap {
            self.splits.end_at_gap(self.taken + 1);
        } else {
            self.advance(search, self.taken + 1);
        }
        Ok(Choice::Retry)
    }

    fn judge_model(&mut self, search: &mut Search<'_>) -> Result<Verdict> {
        search.reduce_early();
        self.shrink(search)?;
        self.match_trail(search);
        if self.splits.has_gap {
            return Ok(Verdict::Refuse);
        }
        self.paused = (self.visit)(&self.splits.steps[..self.splits.depth]).is_break();
        self.advance(search, self.splits.depth);
        // The next model is probably close to this one, so end a CDCL search: a new solve starts with model repair.
        Ok(if self.paused || !search.is_repairing() { Verdict::Accept } else { Verdict::Refuse })
    }
}
