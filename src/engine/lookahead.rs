//! Cuts a formula into cubes by lookahead: each split is on the variable whose two values both propagate most.

use std::cmp::Reverse;

use super::api::Solver;
use super::budget::Stop;
use super::engine::Engine;
use super::literal::{Key, Literal};
use crate::base::error::{Error, Result};
use crate::base::lit::Lit;
use crate::base::memory::{Buffer, Heap};

/// The most frequent variables are tried at the root, and the best of them below it.
const TRIED_AT_ROOT: usize = 2000;
const TRIED_BELOW: usize = 64;

impl Solver {
    /// The greatest `count` of [`Solver::split`].
    pub const MOST_CUBES: usize = 1 << 20;

    /// Cuts the models into at most `count` disjoint cubes of similar difficulty, over `variables` or else over all.
    ///
    /// Every model of the permanent clauses lies in exactly one cube. There is at least one cube, and there are fewer
    /// than `count` if no variable is left or a [limit](Solver::set_limits) is reached. The last answer goes, and
    /// as after [`Solver::propagate`], the solver eliminates no variables from then on.
    pub fn split(&mut self, variables: Option<&[Lit]>, count: usize) -> Result<Vec<Vec<Lit>>> {
        if !(1..=Solver::MOST_CUBES).contains(&count) {
            let most = Solver::MOST_CUBES;
            return Err(Error::InvalidArgument(format!("cannot make {count} cubes: expected 1 to {most}")));
        }
        self.change(|solver| {
            let limits = solver.limits();
            solver.forget_answer();
            let engine = &mut solver.engine;
            engine.stop_eliminating();
            engine.start_budget(limits);
            let all = if variables.is_none() { engine.names() } else { Buffer::new() };
            let candidates = variables.unwrap_or(&all).iter().filter_map(|&lit| engine.find(lit)).collect();
            let cubes = Lookahead { engine, candidates }.cut(count);
            let named = |cube: &Buffer<Literal>| {
                cube.iter()
                    .filter_map(|&literal| solver.engine.name(literal))
                    .collect::<Buffer<_>>()
                    .into_vec()
            };
            Ok(cubes.iter().map(named).collect::<Buffer<_>>().into_vec())
        })
    }
}

struct Lookahead<'a> {
    engine: &'a mut Engine,
    /// The most promising first.
    candidates: Buffer<Literal>,
}

impl Lookahead<'_> {
    /// Always splits the cube that has assigned the least.
    fn cut(mut self, count: usize) -> Buffer<Buffer<Literal>> {
        let (mut open, mut done) = (Heap::default(), Buffer::new());
        let mut cubes = Buffer::from_iter([Buffer::new()]);
        open.push((Reverse(0), 0));
        let mut may_go_on = self.rank().is_ok();
        while let Some((_, number)) = open.pop() {
            let mut cube = std::mem::take(&mut cubes[number]);
            let choice =
                if may_go_on && done.len() + open.len() + 1 < count { self.choose(&cube) } else { Ok(None) };
            may_go_on &= choice.is_ok();
            let Ok(Some(literal)) = choice else {
                done.push(cube);
                continue;
            };
            for literal in [literal, !literal] {
                cube.push(literal);
                if self.enter(&cube) {
                    open.push((Reverse(self.engine.trail.literals().len()), cubes.len()));
                    cubes.push(cube.clone());
                }
                cube.pop();
            }
        }
        done.extend(done.is_empty().then(Buffer::new));
        done
    }

    fn rank(&mut self) -> Result<(), Stop> {
        let mut counts = Buffer::new();
        counts.resize(self.engine.variables.count(), 0u64);
        self.engine.for_each_clause(|_, clause| {
            clause.iter().for_each(|literal| counts[literal.variable().index()] += 1)
        })?;
        self.candidates.iter_mut().for_each(|literal| *literal = literal.variable().positive());
        self.candidates
            .sort_unstable_by_key(|&literal| (Reverse(counts[literal.variable().index()]), literal));
        self.candidates.dedup();
        if self.enter(&[]) {
            self.candidates.retain(|&literal| self.engine.value(literal).is_none());
            let tried = self.candidates.len().min(TRIED_AT_ROOT);
            for index in 0..tried {
                let literal = self.candidates[index];
                counts[literal.variable().index()] = self.score(literal)?;
            }
            self.candidates[..tried]
                .sort_unstable_by_key(|&literal| (Reverse(counts[literal.variable().index()]), literal));
        }
        Ok(())
    }

    /// Leaves the cube on the trail, unless propagation refutes it.
    fn enter(&mut self, cube: &[Literal]) -> bool {
        cube.iter().for_each(|&literal| self.engine.assume(literal));
        self.engine.propagate_assumptions()
    }

    fn choose(&mut self, cube: &[Literal]) -> Result<Option<Literal>, Stop> {
        if !self.enter(cube) {
            return Ok(None);
        }
        let is_free = |&literal: &Literal| self.engine.value(literal).is_none();
        let tried: Buffer<Literal> =
            self.candidates.iter().copied().filter(is_free).take(TRIED_BELOW).collect();
        let mut best = None;
        for &literal in &tried {
            best = best.max(Some((self.score(literal)?, Reverse(literal))));
        }
        Ok(best.map(|(_, Reverse(literal))| literal))
    }

    /// The product of what the two values imply. It is 0 if one fails, since such a split divides nothing.
    fn score(&mut self, literal: Literal) -> Result<u64, Stop> {
        let engine = &mut *self.engine;
        let (level, mut product) = (engine.level(), 1);
        for literal in [literal, !literal] {
            engine.trail.decide(literal);
            let is_consistent = engine.propagate().is_none();
            product *= (engine.trail.literals().len() - engine.trail.end_of(level)) as u64
                * u64::from(is_consistent);
            engine.backtrack(level);
        }
        engine.spend(1).map(|()| product)
    }
}
