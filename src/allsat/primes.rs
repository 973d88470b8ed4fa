//! Prime cubes, each blocked by a clause in a group.

use std::ops::ControlFlow;

use super::enumerator::Progress;
use super::splits::Splits;
use crate::error::Result;
use crate::memory::Buffer;
use crate::solver::{Engine, Literal, Loose, Outcome, Stop};

/// Whether a literal can go is, with hidden variables, a question with two quantifiers. It stays if this many
/// disjoint cubes do not tell.
const CUBES_PER_QUESTION: u32 = 4096;

/// The search for one prime cube.
pub(super) struct Prime<'a> {
    pub engine: &'a mut Engine,
    pub base: &'a [Literal],
    /// Positive literals, sorted.
    pub projection: &'a [Literal],
    pub selector: Literal,
}

impl Prime<'_> {
    /// Finds and blocks a cube with a model that no earlier one has. On a pause `cube` holds it.
    pub fn find(&mut self, cube: &mut Buffer<Literal>) -> Result<Progress> {
        match self.solve(&[self.selector])? {
            Outcome::Sat => {}
            Outcome::Unsat => return Ok(Progress::Finished),
            Outcome::Stopped(stop) => return Ok(Progress::Stopped(stop)),
        }
        // The cube may overlap those that are blocked.
        self.engine.switch_off_in_model(self.selector);
        let doubtful = self.shrink(cube);
        for &literal in &doubtful {
            if let Some(stop) = self.drop_if_needless(cube, literal)? {
                return Ok(Progress::Stopped(stop));
            }
        }
        // The caller may read a model, which the questions have disturbed.
        if !doubtful.is_empty()
            && let Outcome::Stopped(stop) = self.solve(cube)?
        {
            return Ok(Progress::Stopped(stop));
        }
        self.engine.add_clause(cube.iter().chain([&self.selector]).map(|&literal| !literal));
        Ok(Progress::Paused)
    }

    fn solve(&mut self, assumptions: &[Literal]) -> Result<Outcome> {
        self.base.iter().chain(assumptions).for_each(|&literal| self.engine.assume(literal));
        self.engine.solve(None)
    }

    /// Makes `cube` minimal for the model's values of the hidden variables. Returns the literals that other values
    /// of those might spare.
    fn shrink(&mut self, cube: &mut Buffer<Literal>) -> Buffer<Literal> {
        let (mut loose, mut doubtful) = (Loose::default(), Buffer::new());
        let mut assumed = self.base.iter().copied().collect::<Buffer<_>>();
        assumed.sort_unstable();
        cube.clear();
        for &variable in self.projection {
            let literal = variable.negated_if(!self.engine.model_value(variable));
            if self.engine.fixed(literal).is_some() || assumed.binary_search(&literal).is_ok() {
                cube.push(literal);
            } else if let Err(clause) = self.engine.loosen(literal, &mut loose) {
                let is_shown =
                    |other: &Literal| self.projection.binary_search(&other.variable().positive()).is_ok();
                cube.push(literal);
                doubtful.extend((!self.engine.literals(&clause).iter().all(is_shown)).then_some(literal));
            }
        }
        doubtful
    }

    /// Drops `literal` if the cube next door, which has its negation, holds only models too.
    fn drop_if_needless(&mut self, cube: &mut Buffer<Literal>, literal: Literal) -> Result<Option<Stop>> {
        let neighbour = cube.iter().map(|&other| other.negated_if(other == literal));
        let base: Buffer<Literal> =
            self.base.iter().copied().chain([!self.selector]).chain(neighbour).collect();
        let is_free = |variable: &Literal| {
            cube.binary_search_by_key(&variable.variable(), |own| own.variable()).is_err()
        };
        let mut splits = Splits::new(self.projection.iter().copied().filter(is_free), true);
        let mut cubes = 0;
        let progress = splits.run(self.engine, &base, &mut |_, gapless| {
            cubes += 1;
            if gapless && cubes <= CUBES_PER_QUESTION {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        })?;
        match progress {
            Progress::Finished if splits.is_gapless() => cube.retain(|&other| other != literal),
            Progress::Stopped(stop) => return Ok(Some(stop)),
            _ => {}
        }
        Ok(None)
    }
}
