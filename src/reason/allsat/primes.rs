//! Enumerates prime cubes, from which no literal can be dropped, and blocks each by a clause with a selector.
//!
//! A model is first shrunk with its hidden (unprojected) variables held fixed. A further literal can be dropped if the
//! neighbouring cube, which has that literal negated, holds only models. A nested enumeration tests that.

use std::ops::ControlFlow;

use super::enumerator::Progress;
use super::splits::Splits;
use crate::base::{Buffer, Result, Stop};
use crate::engine::{FreeVariables, Literal, Oracle, Outcome};

/// With hidden variables, the test of a literal is a 2QBF problem. The literal stays if the nested enumeration has not
/// ended after this many cubes.
const CUBES_PER_TEST: u32 = 4096;

/// A cube that holds only models, but may not be prime yet.
#[derive(Clone)]
struct Candidate {
    cube: Buffer<Literal>,
    /// The literals still to be tested, which other values of the hidden variables might make unnecessary.
    untested: Buffer<Literal>,
    /// The running test of the last untested literal: its enumeration, and the number of cubes seen.
    test: Option<(Splits, u32)>,
}

/// A candidate that a stop interrupted. It is valid only for the same assumptions and the same formula.
#[derive(Clone)]
pub(super) struct Unfinished {
    candidate: Candidate,
    base: Buffer<Literal>,
    formula_version: [u64; 2],
}

/// The search for one prime cube.
pub(super) struct Prime<'a> {
    pub oracle: &'a mut Oracle,
    pub base: &'a [Literal],
    /// Positive literals, sorted.
    pub projection: &'a [Literal],
    pub selector: Literal,
    /// Kept between calls, so that repeated calls with small limits make progress.
    pub unfinished: &'a mut Option<Unfinished>,
}

impl Prime<'_> {
    /// Finds and blocks a cube with a model that no earlier cube has. On `Progress::Paused`, `cube` holds it.
    pub fn find(&mut self, cube: &mut Buffer<Literal>) -> Result<Progress> {
        let is_current = |left: &Unfinished| {
            left.formula_version == self.oracle.formula_version() && *left.base == *self.base
        };
        let (mut candidate, has_model) = match self.unfinished.take().filter(is_current) {
            Some(left) => (left.candidate, false),
            None => match self.solve(&[self.selector])? {
                Outcome::Sat => (self.shrink(), true),
                Outcome::Unsat => return Ok(Progress::Finished),
                Outcome::Stopped(stop) => return Ok(Progress::Stopped(stop)),
            },
        };
        if (!has_model || !candidate.untested.is_empty())
            && let Some(stop) = self.finish(&mut candidate)?
        {
            let base = self.base.iter().copied().collect();
            *self.unfinished =
                Some(Unfinished { candidate, base, formula_version: self.oracle.formula_version() });
            return Ok(Progress::Stopped(stop));
        }
        *cube = candidate.cube;
        self.oracle.add_clause(cube.iter().chain([&self.selector]).map(|&literal| !literal));
        Ok(Progress::Paused)
    }

    /// Tests the untested literals, and then finds a model in the cube for the caller to read.
    fn finish(&mut self, candidate: &mut Candidate) -> Result<Option<Stop>> {
        while let Some(&literal) = candidate.untested.last() {
            if let Some(stop) = self.drop_if_needless(candidate, literal)? {
                return Ok(Some(stop));
            }
            candidate.untested.pop();
            candidate.test = None;
        }
        match self.solve(&candidate.cube)? {
            Outcome::Sat => Ok(None),
            Outcome::Unsat => unreachable!("the cube came from a model of the same formula"),
            Outcome::Stopped(stop) => Ok(Some(stop)),
        }
    }

    fn solve(&mut self, assumptions: &[Literal]) -> Result<Outcome> {
        self.base.iter().chain(assumptions).for_each(|&literal| self.oracle.assume(literal));
        self.oracle.solve(None)
    }

    /// The cube of the model just found, minimal for its values of the hidden variables.
    fn shrink(&mut self) -> Candidate {
        // Switch off the blocking clauses, since the cube may overlap earlier cubes.
        self.oracle.switch_off_in_model(self.selector);
        let (mut free, mut cube, mut untested) = (FreeVariables::default(), Buffer::new(), Buffer::new());
        let mut assumed = self.base.iter().copied().collect::<Buffer<_>>();
        assumed.sort_unstable();
        for &variable in self.projection {
            let literal = variable.negated_if(!self.oracle.model_value(variable));
            if self.oracle.fixed(literal).is_some() || assumed.binary_search(&literal).is_ok() {
                cube.push(literal);
            } else if let Err(clause) = self.oracle.last_search().try_to_free(literal, &mut free) {
                let is_shown =
                    |other: &Literal| self.projection.binary_search(&other.variable().positive()).is_ok();
                cube.push(literal);
                untested.extend((!self.oracle.literals(&clause).iter().all(is_shown)).then_some(literal));
            }
        }
        untested.reverse();
        Candidate { cube, untested, test: None }
    }

    /// Drops `literal` if the cube with `literal` negated also holds only models.
    fn drop_if_needless(&mut self, candidate: &mut Candidate, literal: Literal) -> Result<Option<Stop>> {
        let Candidate { cube, test, .. } = candidate;
        let neighbour = cube.iter().map(|&other| other.negated_if(other == literal));
        let base: Buffer<Literal> =
            self.base.iter().copied().chain([!self.selector]).chain(neighbour).collect();
        let is_free = |variable: &Literal| {
            cube.binary_search_by_key(&variable.variable(), |own| own.variable()).is_err()
        };
        let (splits, cubes) = test
            .get_or_insert_with(|| (Splits::new(self.projection.iter().copied().filter(is_free), true), 0));
        let progress = splits.run(self.oracle, &base, &mut |_, only_models| {
            *cubes += 1;
            let goes_on = only_models && *cubes <= CUBES_PER_TEST;
            if goes_on { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        match progress {
            Progress::Finished if splits.saw_only_models() => cube.retain(|&other| other != literal),
            Progress::Stopped(stop) => return Ok(Some(stop)),
            _ => {}
        }
        Ok(None)
    }
}
