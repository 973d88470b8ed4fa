//! Prime cubes, each blocked by a clause in a group.

use std::ops::ControlFlow;

use super::enumerator::Progress;
use super::splits::Splits;
use crate::base::error::Result;
use crate::base::limits::Stop;
use crate::base::memory::Buffer;
use crate::engine::{Engine, Literal, Loose, Outcome};

/// Whether a literal can go is, with hidden variables, a question with two quantifiers. It stays if this many
/// disjoint cubes do not tell.
const CUBES_PER_QUESTION: u32 = 4096;

/// A cube on its way to being prime.
#[derive(Clone)]
struct Draft {
    cube: Buffer<Literal>,
    /// The literals that other values of the hidden variables might spare, and that are yet to be tried.
    doubtful: Buffer<Literal>,
    /// For the last of those: the walk through the cube next door, and how many cubes it has met.
    question: Option<(Splits, u32)>,
}

/// A draft that a stop has left, and the circumstances in which its cube holds only models.
#[derive(Clone)]
pub(super) struct Unfinished {
    draft: Draft,
    base: Buffer<Literal>,
    history: [u64; 2],
}

/// Stays the same only if the clauses do. A propagator may add some in any solve.
fn history(engine: &Engine) -> [u64; 2] {
    [engine.statistics().added_clauses, engine.statistics().solves]
}

/// The search for one prime cube.
pub(super) struct Prime<'a> {
    pub engine: &'a mut Engine,
    pub base: &'a [Literal],
    /// Positive literals, sorted.
    pub projection: &'a [Literal],
    pub selector: Literal,
    /// Kept between calls, so that those with small limits add up.
    pub unfinished: &'a mut Option<Unfinished>,
}

impl Prime<'_> {
    /// Finds and blocks a cube with a model that no earlier one has. On a pause `cube` holds it.
    pub fn find(&mut self, cube: &mut Buffer<Literal>) -> Result<Progress> {
        let is_current = |left: &Unfinished| left.history == history(self.engine) && *left.base == *self.base;
        let (mut draft, has_model) = match self.unfinished.take().filter(is_current) {
            Some(left) => (left.draft, false),
            None => match self.solve(&[self.selector])? {
                Outcome::Sat => (self.shrink(), true),
                Outcome::Unsat => return Ok(Progress::Finished),
                Outcome::Stopped(stop) => return Ok(Progress::Stopped(stop)),
            },
        };
        if (!has_model || !draft.doubtful.is_empty())
            && let Some(stop) = self.finish(&mut draft)?
        {
            let base = self.base.iter().copied().collect();
            *self.unfinished = Some(Unfinished { draft, base, history: history(self.engine) });
            return Ok(Progress::Stopped(stop));
        }
        *cube = draft.cube;
        self.engine.add_clause(cube.iter().chain([&self.selector]).map(|&literal| !literal));
        Ok(Progress::Paused)
    }

    /// Tries the doubtful literals, and then finds a model in the cube for the caller to read.
    fn finish(&mut self, draft: &mut Draft) -> Result<Option<Stop>> {
        while let Some(&literal) = draft.doubtful.last() {
            if let Some(stop) = self.drop_if_needless(draft, literal)? {
                return Ok(Some(stop));
            }
            draft.doubtful.pop();
            draft.question = None;
        }
        Ok(if let Outcome::Stopped(stop) = self.solve(&draft.cube)? { Some(stop) } else { None })
    }

    fn solve(&mut self, assumptions: &[Literal]) -> Result<Outcome> {
        self.base.iter().chain(assumptions).for_each(|&literal| self.engine.assume(literal));
        self.engine.solve(None)
    }

    /// The cube of the model just found, minimal for its values of the hidden variables.
    fn shrink(&mut self) -> Draft {
        // The cube may overlap those that are blocked.
        self.engine.switch_off_in_model(self.selector);
        let (mut loose, mut cube, mut doubtful) = (Loose::default(), Buffer::new(), Buffer::new());
        let mut assumed = self.base.iter().copied().collect::<Buffer<_>>();
        assumed.sort_unstable();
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
        doubtful.reverse();
        Draft { cube, doubtful, question: None }
    }

    /// Drops `literal` if the cube next door, which has its negation, holds only models too.
    fn drop_if_needless(&mut self, draft: &mut Draft, literal: Literal) -> Result<Option<Stop>> {
        let Draft { cube, question, .. } = draft;
        let neighbour = cube.iter().map(|&other| other.negated_if(other == literal));
        let base: Buffer<Literal> =
            self.base.iter().copied().chain([!self.selector]).chain(neighbour).collect();
        let is_free = |variable: &Literal| {
            cube.binary_search_by_key(&variable.variable(), |own| own.variable()).is_err()
        };
        let (splits, cubes) = question
            .get_or_insert_with(|| (Splits::new(self.projection.iter().copied().filter(is_free), true), 0));
        let progress = splits.run(self.engine, &base, &mut |_, gapless| {
            *cubes += 1;
            if gapless && *cubes <= CUBES_PER_QUESTION {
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
