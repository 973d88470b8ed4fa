//! Enumerates cubes that may overlap, and blocks each by a clause with a selector.
//!
//! Each model is lifted to a cube. For a prime cube, the literals that are left are then tested: one can be dropped if
//! the neighbouring cube, which has that literal negated, holds only models. A nested enumeration tells that.

use std::ops::ControlFlow;

use super::enumerator::Progress;
use super::implicates::Implicates;
use super::query::Query;
use super::splits::Splits;
use crate::base::{Buffer, Error, Result, Stop, catch_stop, sorted_set};
use crate::engine::{Literal, Oracle, Outcome};

#[derive(Clone)]
pub(super) struct Blocking {
    /// Positive literals, sorted.
    projection: Buffer<Literal>,
    selector: Literal,
    wants_primes: bool,
    keeps_clauses: bool,
    /// It holds only models, but may not be prime yet.
    cube: Buffer<Literal>,
    /// The count of searches when its model was found.
    lifted_at: u64,
    /// By literal.
    in_cube: Buffer<bool>,
    /// What earlier tests have found.
    implicates: Implicates,
    /// The literals still to be tested.
    untested: Buffer<Literal>,
    /// The enumeration that tests the last untested literal, and whether it has started.
    test: Splits,
    is_testing: bool,
    /// If a stop has interrupted the tests: the version of the formula for which they are valid. So repeated calls with
    /// small limits make progress.
    stopped_in: Option<[u64; 2]>,
    /// The assumptions for which the tests and the implicates are valid.
    base: Buffer<Literal>,
    assumed: Buffer<Literal>,
}

impl Blocking {
    pub fn new(
        oracle: &mut Oracle,
        projection: impl Iterator<Item = Literal>,
        wants_primes: bool,
        keeps_clauses: bool,
    ) -> Blocking {
        let selector = if keeps_clauses { oracle.new_selector() } else { oracle.new_auxiliary() };
        oracle.mark_selector_idle(selector);
        Blocking {
            projection: sorted_set(projection),
            selector,
            wants_primes,
            keeps_clauses,
            cube: Buffer::new(),
            untested: Buffer::new(),
            test: Splits::for_gaps(),
            in_cube: Buffer::new(),
            lifted_at: 0,
            implicates: Implicates::default(),
            is_testing: false,
            stopped_in: None,
            base: Buffer::new(),
            assumed: Buffer::new(),
        }
    }

    /// Under this literal the blocking clauses do not count.
    pub fn switch(&self) -> Literal {
        !self.selector
    }

    pub fn cube(&self) -> &[Literal] {
        &self.cube
    }

    pub fn close(&self, oracle: &mut Oracle) {
        oracle.retire_selector(self.selector.negated_if(self.keeps_clauses));
    }

    /// Finds and blocks a cube with a model that no earlier cube has, and then returns `Progress::Paused`.
    pub fn find(&mut self, query: &mut Query<'_>, wants_model: bool) -> Result<Progress> {
        if *self.base != *query.base {
            self.base.refill(query.base.iter().copied());
            (self.stopped_in, self.implicates) = Default::default();
        }
        let resumes = self.stopped_in.take() == Some(query.oracle.formula_version());
        if !resumes {
            match query.solve([self.selector])? {
                Outcome::Sat => {
                    if let Err(stop) = catch_stop(self.lift(query))? {
                        return Ok(Progress::Stopped(stop));
                    }
                }
                Outcome::Unsat => return Ok(Progress::Finished),
                Outcome::Stopped(stop) => return Ok(Progress::Stopped(stop)),
            }
        }
        let stop = match self.make_prime(query)? {
            None if wants_model => self.find_model(query)?,
            stop => stop,
        };
        if let Some(stop) = stop {
            self.stopped_in = Some(query.oracle.formula_version());
            return Ok(Progress::Stopped(stop));
        }
        query.oracle.add_clause(self.cube.iter().chain([&self.selector]).map(|&literal| !literal));
        Ok(Progress::Paused)
    }

    /// Makes the cube that of the model just found.
    fn lift(&mut self, Query { oracle, theory, lifter, base }: &mut Query<'_>) -> Result<()> {
        let Blocking { projection, cube, in_cube, untested, assumed, .. } = self;
        (self.is_testing, self.lifted_at) = (false, oracle.searches());
        in_cube.cover(oracle.literal_count(), false);
        while let Some(literal) = cube.pop() {
            in_cube[literal.index()] = false;
        }
        untested.clear();
        assumed.refill(base.iter().copied());
        assumed.sort_unstable();
        lifter.start(oracle);
        let has_gates = lifter.has_gates(&mut oracle.last_search(), true)?;
        if has_gates {
            lifter.find_support(&mut oracle.last_search(), [].into_iter());
        } else {
            // The cube may overlap earlier ones.
            oracle.switch_off_in_model(self.selector);
        }
        let search = &mut oracle.last_search();
        for &variable in projection.iter() {
            lifter.poll(search)?;
            let literal = variable.negated_if(!search.model_value(variable));
            let freed = if search.fixed(literal).is_some() || assumed.binary_search(&literal).is_ok() {
                Err(true)
            } else if has_gates || theory.observed().of(literal).is_some() {
                if has_gates && !lifter.support().contains(literal) { Ok(()) } else { Err(false) }
            } else {
                lifter.try_to_free(search, literal)
            };
            if let Err(is_sure) = freed {
                cube.push(literal);
                in_cube[literal.index()] = true;
                untested.extend((self.wants_primes && !is_sure).then_some(literal));
            }
        }
        untested.retain(|&literal| !self.implicates.need(oracle, literal, in_cube));
        untested.reverse();
        lifter.finish(oracle);
        Ok(())
    }

    /// Tests the untested literals.
    fn make_prime(&mut self, query: &mut Query<'_>) -> Result<Option<Stop>> {
        while let Some(&literal) = self.untested.last() {
            if let Some(stop) = self.drop_if_needless(query, literal)? {
                return Ok(Some(stop));
            }
            self.untested.pop();
            self.is_testing = false;
        }
        Ok(None)
    }

    /// Finds a model in the cube for the caller to read, unless the engine still has the one that was lifted.
    pub fn find_model(&self, query: &mut Query<'_>) -> Result<Option<Stop>> {
        if self.lifted_at == query.oracle.searches() {
            return Ok(None);
        }
        match query.solve(self.cube.iter().copied())? {
            Outcome::Sat => Ok(None),
            Outcome::Unsat => {
                Err(Error::Callback("the propagator refused a model that it had accepted".into()))
            }
            Outcome::Stopped(stop) => Ok(Some(stop)),
        }
    }

    /// Drops `literal` if the cube with `literal` negated also holds only models.
    fn drop_if_needless(&mut self, query: &mut Query<'_>, literal: Literal) -> Result<Option<Stop>> {
        let Blocking { cube, in_cube, untested, test, assumed, implicates, .. } = self;
        if !std::mem::replace(&mut self.is_testing, true) {
            if implicates.need(query.oracle, literal, in_cube) {
                return Ok(None);
            }
            let is_free = |variable: &Literal| !in_cube[variable.index()] && !in_cube[(!*variable).index()];
            test.restart(self.projection.iter().copied().filter(is_free));
        }
        // With the negated literal last, the next test can keep the levels of the others.
        let others = cube
            .iter()
            .copied()
            .filter(|other| !untested.contains(other))
            .chain(untested.iter().copied().filter(|&other| other != literal));
        assumed.refill([!self.selector].into_iter().chain(others).chain([!literal]));
        if let Progress::Stopped(stop) = test.run(query, assumed, &mut |_| ControlFlow::Continue(()))? {
            return Ok(Some(stop));
        }
        let Some(gap) = test.gap() else {
            cube.retain(|&other| other != literal);
            in_cube[literal.index()] = false;
            return Ok(None);
        };
        if let Outcome::Stopped(stop) = query.solve(assumed.iter().copied().chain(gap))? {
            return Ok(Some(stop));
        }
        let core = query.oracle.core().iter().copied().filter(|&other| query.lifter.is_shown(other));
        implicates.add(core.map(|other| !other));
        Ok(None)
    }
}
