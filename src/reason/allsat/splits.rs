//! Disjoint cubes by chronological backtracking.
//!
//! A path of literals stands for all that has been seen: whatever agrees with it up to a closed step, and differs
//! there, is done with. The search decides the path before anything else, so learnt clauses stay valid, and the
//! path is all that resuming needs. Each model is shrunk to a cube, which becomes the path; then its last open
//! step is flipped.

use std::ops::ControlFlow;

use super::enumerator::Progress;
use crate::base::error::Result;
use crate::base::limits::Stop;
use crate::base::memory::Buffer;
use crate::engine::{Choice, Engine, Hooks, Literal, Loose, Outcome, Verdict};

#[derive(Clone, Copy)]
pub(super) struct Step {
    pub literal: Literal,
    /// Where its variable stands in the projection.
    pub place: u32,
    /// The opposite literal has been explored, or has no model.
    closed: bool,
    /// Of a step that is taken: the level of the trail at which it holds.
    level: u32,
    rank: u64,
}

impl Step {
    #[inline]
    pub fn branch(&self) -> Branch {
        Branch { place: self.place, value: !self.literal.is_negative(), closed: self.closed }
    }
}

/// A step apart from any search.
#[derive(Clone, Copy)]
pub(super) struct Branch {
    pub place: u32,
    pub value: bool,
    pub closed: bool,
}

/// Stands for the assignments that agree with it, or first differ at a branch that is not closed.
pub(super) type Path = Buffer<Branch>;

/// Is told of each cube, and of whether every assignment up to it was a model.
pub(super) type Visitor<'a> = dyn FnMut(&[Step], bool) -> ControlFlow<()> + 'a;

#[derive(Clone)]
pub(super) struct Splits {
    /// One for each variable of the projection. The first `depth` are the path.
    steps: Buffer<Step>,
    depth: usize,
    /// The steps up to here were in the last cube.
    last_cube: usize,
    shrinking: bool,
    exhausted: bool,
    gapless: bool,
    loose: Loose,
}

impl Splits {
    /// The variables are distinct, and pinned while this lives.
    pub fn new(projection: impl Iterator<Item = Literal>, shrinking: bool) -> Splits {
        let step = |(literal, place)| Step { literal, place, closed: false, level: 0, rank: 0 };
        let steps: Buffer<Step> = projection.zip(0..).map(step).collect();
        let loose = Loose::default();
        Splits { steps, depth: 0, last_cube: 0, shrinking, exhausted: false, gapless: true, loose }
    }

    pub fn width(&self) -> usize {
        self.steps.len()
    }

    /// Starts on other work.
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

    /// Gives up all work that is left, if there is any.
    pub fn take_path(&mut self) -> Option<Path> {
        let had_work = !std::mem::replace(&mut self.exhausted, true);
        had_work.then(|| self.steps[..self.depth].iter().map(Step::branch).collect())
    }

    /// Gives up the other branch of the first open step, which is likely the largest.
    pub fn give_away(&mut self) -> Option<Path> {
        let open =
            self.steps[..self.depth].iter().position(|step| !step.closed).filter(|_| !self.exhausted)?;
        self.steps[open].closed = true;
        let mut path: Path = self.steps[..=open].iter().map(Step::branch).collect();
        path[open].value ^= true;
        Some(path)
    }

    /// Whether every assignment that has been passed was a model.
    pub fn is_gapless(&self) -> bool {
        self.gapless
    }

    /// Visits the next cubes under `base`, until the visitor breaks.
    pub fn run(
        &mut self,
        engine: &mut Engine,
        base: &[Literal],
        visit: &mut Visitor<'_>,
    ) -> Result<Progress> {
        loop {
            base.iter().for_each(|&literal| engine.assume(literal));
            let mut walk = Walk { splits: self, visit, taken: 0, next_open: 0, paused: false };
            let outcome = engine.solve(Some(&mut walk))?;
            match outcome {
                Outcome::Sat if walk.paused => return Ok(Progress::Paused),
                Outcome::Sat => {}
                Outcome::Unsat => {
                    (self.exhausted, self.gapless) = (true, false);
                    return Ok(Progress::Finished);
                }
                Outcome::Stopped(Stop::Declared) => return Ok(Progress::Finished),
                Outcome::Stopped(stop) => return Ok(Progress::Stopped(stop)),
            }
        }
    }

    /// Extends the path to a cube around the stored model, in the order of the trail.
    fn shrink(&mut self, engine: &mut Engine) {
        const UNASSIGNED: u64 = 1 << 62;
        const FREE: u64 = 1 << 63;
        let rest = &mut self.steps[self.depth..];
        engine.charge(1 + rest.len() as u64 / 4);
        for (index, step) in rest.iter_mut().enumerate() {
            step.literal = step.literal.negated_if(!engine.model_value(step.literal));
            step.closed = false;
            step.rank = engine.trail_order(step.literal).unwrap_or(UNASSIGNED + index as u64);
        }
        rest.sort_unstable_by_key(|step| step.rank);
        if self.shrinking {
            for step in rest.iter_mut().rev() {
                if !engine.is_forced(step.literal) && engine.loosen(step.literal, &mut self.loose).is_ok() {
                    step.rank |= FREE;
                }
            }
        }
        let free = self.loose.clear();
        if free > 0 {
            rest.sort_unstable_by_key(|step| step.rank);
        }
        self.depth = self.steps.len() - free;
        self.last_cube = self.depth;
    }
}

/// The splits during one search.
struct Walk<'a, 'v> {
    splits: &'a mut Splits,
    visit: &'a mut Visitor<'v>,
    /// The steps before this one hold, on levels that have no other decisions but assumptions.
    taken: usize,
    /// The steps from the end of the path up to this one are assigned.
    next_open: usize,
    paused: bool,
}

impl Walk<'_, '_> {
    fn level(&self, engine: &Engine) -> u32 {
        self.taken.checked_sub(1).map_or(engine.assumption_levels(), |last| self.splits.steps[last].level)
    }

    /// Takes the steps that the trail has made already.
    #[inline]
    fn follow(&mut self, engine: &Engine) {
        let mut level = self.level(engine);
        for step in &mut self.splits.steps[self.taken..self.splits.depth] {
            if engine.value(step.literal) != Some(true) {
                break;
            } else if engine.level_of(step.literal) <= Some(level) {
                self.splits.gapless &= step.closed;
                step.closed = true;
            } else if engine.decision(level + 1) == step.literal {
                level += 1;
            } else {
                break;
            }
            step.level = level;
            self.taken += 1;
        }
    }

    /// Leaves the subtree of the first `depth` steps for the next one.
    fn advance(&mut self, engine: &mut Engine, depth: usize) {
        let splits = &mut *self.splits;
        let Some(open) = splits.steps[..depth].iter().rposition(|step| !step.closed) else {
            splits.exhausted = true;
            return;
        };
        splits.steps[open].literal = !splits.steps[open].literal;
        splits.steps[open].closed = true;
        splits.depth = open + 1;
        self.taken = self.taken.min(open);
        engine.backtrack(self.level(engine));
    }

    fn decide_beyond_path(&mut self, engine: &Engine) -> Choice {
        let splits = &*self.splits;
        // Deciding the rest of the last cube first finds its neighbours. A hard search is better left to activity.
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

impl Hooks for Walk<'_, '_> {
    fn keeps_trail(&self) -> bool {
        true
    }

    fn assigned(&mut self, _: &Engine, _: &[Literal]) {}

    fn new_level(&mut self) {}

    fn backtrack(&mut self, level: u32) {
        while self.taken > 0 && self.splits.steps[self.taken - 1].level > level {
            self.taken -= 1;
        }
        self.next_open = 0;
    }

    fn decide(&mut self, engine: &mut Engine) -> Result<Choice> {
        if self.splits.exhausted {
            return Ok(Choice::Satisfied);
        }
        self.follow(engine);
        if self.taken == self.splits.depth {
            return Ok(self.decide_beyond_path(engine));
        }
        let (level, literal) = (self.level(engine), self.splits.steps[self.taken].literal);
        if level < engine.level() {
            engine.backtrack(level);
        } else if engine.value(literal).is_none() {
            return Ok(Choice::Decide(literal));
        } else {
            self.splits.gapless = false;
            self.advance(engine, self.taken + 1);
        }
        Ok(Choice::Retry)
    }

    fn judge_model(&mut self, engine: &mut Engine) -> Result<Verdict> {
        engine.move_on();
        self.splits.shrink(engine);
        self.follow(engine);
        self.paused = (self.visit)(&self.splits.steps[..self.splits.depth], self.splits.gapless).is_break();
        self.advance(engine, self.splits.depth);
        // A new search goes back to repairing, which suits the next model: it lies close to this one.
        Ok(if self.paused || !engine.is_repairing() { Verdict::Accept } else { Verdict::Refuse })
    }
}
