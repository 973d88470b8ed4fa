//! Enumerates cubes that may overlap: lifts each model to a cube, and blocks that by a clause with a selector.

use super::enumerator::Progress;
use super::lift::Need;
use super::primes::{Cube, Primes, inconsistent_propagator};
use super::query::Query;
use crate::base::{Buffer, Result, Stop, catch_stop, sorted_set};
use crate::engine::{Literal, Oracle, Outcome};

#[derive(Clone)]
pub(super) struct Blocking {
    /// Positive literals, sorted.
    projection: Buffer<Literal>,
    selector: Literal,
    keeps_clauses: bool,
    /// Present if the cubes are to be prime.
    primes: Option<Primes>,
    cube: Cube,
    /// The count of searches when its model was found.
    lifted_at: u64,
    /// If a stop has interrupted the work on it: the version of the formula for which that work is valid. So repeated
    /// calls with small limits make progress.
    stopped_in: Option<[u64; 2]>,
    /// Its literals that other values of the hidden variables might make needless.
    doubtful: Buffer<Literal>,
    sorted_base: Buffer<Literal>,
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
        let (projection, primes) = (sorted_set(projection), wants_primes.then(|| Primes::new(!selector)));
        let (cube, lifted_at, stopped_in, doubtful, sorted_base) = Default::default();
        Blocking {
            projection,
            selector,
            keeps_clauses,
            primes,
            cube,
            lifted_at,
            stopped_in,
            doubtful,
            sorted_base,
        }
    }

    /// Under this literal the blocking clauses do not count.
    pub fn switch(&self) -> Literal {
        !self.selector
    }

    pub fn cube(&self) -> &[Literal] {
        self.cube.literals()
    }

    pub fn close(&self, oracle: &mut Oracle) {
        oracle.retire_selector(self.selector.negated_if(self.keeps_clauses));
    }

    /// Notes that the formula or the assumptions have changed since the last call.
    pub fn note_change(&mut self, base: &[Literal]) {
        self.stopped_in = None;
        self.sorted_base.refill(base.iter().copied());
        self.sorted_base.sort_unstable();
        self.primes.iter_mut().for_each(Primes::note_change);
    }

    /// Finds and blocks a cube with a model that no earlier cube has, and then returns `Progress::Paused`.
    pub fn find(&mut self, query: &mut Query<'_>, wants_model: bool) -> Result<Progress> {
        if self.stopped_in.take() != Some(query.oracle.formula_version()) {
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
        let tested = self.primes.as_mut().map(|primes| primes.run(query, &self.projection, &mut self.cube));
        let stop = match tested.transpose()?.flatten() {
            None if wants_model => self.find_model(query)?,
            stop => stop,
        };
        if let Some(stop) = stop {
            self.stopped_in = Some(query.oracle.formula_version());
            return Ok(Progress::Stopped(stop));
        }
        query.oracle.add_clause(self.cube().iter().chain([&self.selector]).map(|&literal| !literal));
        Ok(Progress::Paused)
    }

    /// Makes the cube that of the model just found.
    fn lift(&mut self, Query { oracle, theory, lifter, .. }: &mut Query<'_>) -> Result<()> {
        self.lifted_at = oracle.searches();
        self.cube.reset(oracle.literal_count());
        self.doubtful.clear();
        lifter.start(oracle);
        let has_gates = lifter.has_gates(&mut oracle.last_search(), true)?;
        if has_gates {
            lifter.find_support(&mut oracle.last_search(), [].into_iter());
        } else {
            // The cube may overlap earlier ones.
            oracle.switch_off_in_model(self.selector);
        }
        let search = &mut oracle.last_search();
        for &variable in &self.projection {
            lifter.poll(search)?;
            let literal = variable.negated_if(!search.model_value(variable));
            let need = if search.fixed(literal).is_some() || self.sorted_base.binary_search(&literal).is_ok()
            {
                Need::Sure
            } else if has_gates {
                if lifter.support().contains(literal) { Need::Doubtful } else { Need::None }
            } else if theory.observed().of(literal).is_some() {
                Need::Doubtful
            } else {
                lifter.try_to_free(search, literal)
            };
            if need != Need::None {
                self.cube.push(literal);
            }
            self.doubtful.extend((need == Need::Doubtful).then_some(literal));
        }
        self.primes.iter_mut().for_each(|primes| primes.start(oracle, &self.cube, &self.doubtful));
        lifter.finish(oracle);
        Ok(())
    }

    /// Finds a model in the cube for the caller to read, unless the engine still has the one that was lifted.
    pub fn find_model(&self, query: &mut Query<'_>) -> Result<Option<Stop>> {
        if self.lifted_at == query.oracle.searches() {
            return Ok(None);
        }
        match query.solve(self.cube().iter().copied())? {
            Outcome::Sat => Ok(None),
            Outcome::Unsat => Err(inconsistent_propagator()),
            Outcome::Stopped(stop) => Ok(Some(stop)),
        }
    }
}
