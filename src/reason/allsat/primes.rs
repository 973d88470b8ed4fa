//! Enumerates prime cubes, from which no literal can be dropped, and blocks each by a clause with a selector.
//!
//! A model is first shrunk with its hidden (unprojected) variables held fixed. A further literal can be dropped if the
//! neighbouring cube, which has that literal negated, holds only models. A nested enumeration tests that.

use std::ops::ControlFlow;

use super::enumerator::Progress;
use super::splits::Splits;
use crate::base::{Buffer, Pace, Result, Stop, catch_stop};
use crate::circuit::encode::ClauseSink;
use crate::engine::{FreeVariables, Literal, Oracle, Outcome};

/// With hidden variables, the test of a literal is a 2QBF problem. The literal stays if the nested enumeration has not
/// ended after this many cubes.
const CUBES_PER_TEST: u32 = 4096;

/// A cube that holds only models, but may not be prime yet. All cubes of an enumeration use the same one in turn.
#[derive(Clone, Default)]
pub(super) struct Candidate {
    pub cube: Buffer<Literal>,
    /// The literals still to be tested, which other values of the hidden variables might make unnecessary.
    untested: Buffer<Literal>,
    /// The enumeration that tests the last untested literal and, while that runs, the number of cubes seen.
    test: Splits,
    cubes_seen: Option<u32>,
    /// If a stop has interrupted the work: the version of the formula, and the assumptions, for which it is valid.
    stopped_in: Option<[u64; 2]>,
    stopped_under: Buffer<Literal>,
    is_shrinking: bool,
    free: FreeVariables,
    assumed: Buffer<Literal>,
}

/// The search for one prime cube.
pub(super) struct Prime<'a> {
    pub oracle: &'a mut Oracle,
    pub base: &'a [Literal],
    /// Positive literals, sorted.
    pub projection: &'a [Literal],
    pub selector: Literal,
    /// Kept between calls, so that repeated calls with small limits make progress.
    pub candidate: &'a mut Candidate,
}

impl Prime<'_> {
    /// Finds and blocks a cube with a model that no earlier cube has. On `Progress::Paused`, the candidate holds it.
    pub fn find(&mut self) -> Result<Progress> {
        let resumes = self.candidate.stopped_in.take() == Some(self.oracle.formula_version())
            && *self.candidate.stopped_under == *self.base;
        if !resumes {
            match solve(self.oracle, self.base, &[self.selector])? {
                Outcome::Sat => {
                    if let Err(stop) = catch_stop(self.shrink())? {
                        return Ok(Progress::Stopped(stop));
                    }
                }
                Outcome::Unsat => return Ok(Progress::Finished),
                Outcome::Stopped(stop) => return Ok(Progress::Stopped(stop)),
            }
        }
        if (resumes || !self.candidate.untested.is_empty())
            && let Some(stop) = self.finish()?
        {
            self.candidate.stopped_in = Some(self.oracle.formula_version());
            self.candidate.stopped_under.refill(self.base.iter().copied());
            return Ok(Progress::Stopped(stop));
        }
        self.oracle.add_clause(self.candidate.cube.iter().chain([&self.selector]).map(|&literal| !literal));
        Ok(Progress::Paused)
    }

    /// Tests the untested literals, and then finds a model in the cube for the caller to read.
    fn finish(&mut self) -> Result<Option<Stop>> {
        while let Some(&literal) = self.candidate.untested.last() {
            if let Some(stop) = self.drop_if_needless(literal)? {
                return Ok(Some(stop));
            }
            self.candidate.untested.pop();
            self.candidate.cubes_seen = None;
        }
        match solve(self.oracle, self.base, &self.candidate.cube)? {
            Outcome::Sat => Ok(None),
            Outcome::Unsat => unreachable!("the cube came from a model of the same formula"),
            Outcome::Stopped(stop) => Ok(Some(stop)),
        }
    }

    /// Makes the candidate the cube of the model just found, minimal for its values of the hidden variables.
    fn shrink(&mut self) -> Result<()> {
        // Switch off the blocking clauses, since the cube may overlap earlier cubes.
        self.oracle.switch_off_in_model(self.selector);
        let Candidate { cube, untested, cubes_seen, free, assumed, is_shrinking, .. } = self.candidate;
        // A stop loses this work, so the next attempt runs to its end.
        let (polls, mut pace) = (!std::mem::replace(is_shrinking, true), Pace::default());
        free.clear();
        cube.clear();
        untested.clear();
        *cubes_seen = None;
        assumed.refill(self.base.iter().copied());
        assumed.sort_unstable();
        for &variable in self.projection {
            pace.step(|| if polls { self.oracle.poll() } else { Ok(()) })?;
            let literal = variable.negated_if(!self.oracle.model_value(variable));
            if self.oracle.fixed(literal).is_some() || assumed.binary_search(&literal).is_ok() {
                cube.push(literal);
            } else if let Err(clause) = self.oracle.last_search().try_to_free(literal, free) {
                let is_shown =
                    |other: &Literal| self.projection.binary_search(&other.variable().positive()).is_ok();
                cube.push(literal);
                untested.extend((!self.oracle.literals(&clause).iter().all(is_shown)).then_some(literal));
            }
        }
        untested.reverse();
        *is_shrinking = false;
        Ok(())
    }

    /// Drops `literal` if the cube with `literal` negated also holds only models.
    fn drop_if_needless(&mut self, literal: Literal) -> Result<Option<Stop>> {
        let Candidate { cube, test, cubes_seen, assumed, .. } = self.candidate;
        let neighbour = cube.iter().map(|&other| other.negated_if(other == literal));
        assumed.refill(self.base.iter().copied().chain([!self.selector]).chain(neighbour));
        let is_free = |variable: &Literal| {
            cube.binary_search_by_key(&variable.variable(), |own| own.variable()).is_err()
        };
        let cubes = cubes_seen.get_or_insert_with(|| {
            test.restart(self.projection.iter().copied().filter(is_free), true);
            0
        });
        let progress = test.run(self.oracle, assumed, &mut |_, only_models| {
            *cubes += 1;
            let goes_on = only_models && *cubes <= CUBES_PER_TEST;
            if goes_on { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        match progress {
            Progress::Finished if test.saw_only_models() => cube.retain(|&other| other != literal),
            Progress::Stopped(stop) => return Ok(Some(stop)),
            _ => {}
        }
        Ok(None)
    }
}

fn solve(oracle: &mut Oracle, base: &[Literal], assumptions: &[Literal]) -> Result<Outcome> {
    base.iter().chain(assumptions).for_each(|&literal| oracle.assume(literal));
    oracle.solve(None)
}
