//! Makes a cube of models prime. A literal can be dropped if the neighbouring cube, which has that literal negated,
//! holds only models. A nested enumeration tells that.

use std::ops::ControlFlow;

use super::enumerator::Progress;
use super::implicates::Implicates;
use super::query::Query;
use super::splits::Splits;
use crate::base::{Buffer, Error, NotCloned, Result, Stop};
use crate::engine::{Literal, Oracle, Outcome};

/// The tests move to a copy of the engine once they have cost this many passes over the formula.
const PASSES_BEFORE_COPY: u64 = 16;

/// A set of literals.
#[derive(Clone, Default)]
pub(super) struct Cube {
    literals: Buffer<Literal>,
    /// By literal.
    marks: Buffer<bool>,
}

impl Cube {
    /// Empties it, and makes room for the literals below `count`.
    pub fn reset(&mut self, count: usize) {
        self.marks.cover(count, false);
        while let Some(literal) = self.literals.pop() {
            self.marks[literal.index()] = false;
        }
    }

    pub fn push(&mut self, literal: Literal) {
        self.literals.push(literal);
        self.marks[literal.index()] = true;
    }

    pub fn literals(&self) -> &[Literal] {
        &self.literals
    }

    #[inline]
    pub fn contains(&self, literal: Literal) -> bool {
        self.marks[literal.index()]
    }
}

#[derive(Clone)]
pub(super) struct Primes {
    /// The literal under which the blocking clauses do not count.
    switch: Literal,
    /// The literals of the cube that are still to be tested, the next one last. The others are needed.
    untested: Buffer<Literal>,
    /// The enumeration that tests the next one, and whether it has started.
    test: Splits,
    is_testing: bool,
    /// What earlier tests have found.
    implicates: Implicates,
    /// Propagation visits the blocking clauses even while they are switched off. A copy of the engine has none.
    copy: NotCloned<Option<Box<Oracle>>>,
    /// What the tests have cost since the formula last changed.
    ticks: u64,
    assumed: Buffer<Literal>,
}

impl Primes {
    pub fn new(switch: Literal) -> Primes {
        let (untested, implicates, copy, assumed) = Default::default();
        Primes {
            switch,
            untested,
            test: Splits::for_gaps(),
            is_testing: false,
            implicates,
            copy,
            ticks: 0,
            assumed,
        }
    }

    /// Forgets what depends on the formula or on the assumptions, since those have changed.
    pub fn note_change(&mut self) {
        (*self.copy, self.ticks, self.implicates) = Default::default();
    }

    /// Starts on a new cube, of which these literals may be needless.
    pub fn start(&mut self, oracle: &mut Oracle, cube: &Cube, doubtful: &[Literal]) {
        self.is_testing = false;
        self.untested.refill(
            doubtful.iter().rev().copied().filter(|&literal| !self.implicates.need(oracle, literal, cube)),
        );
    }

    /// Drops the needless literals. After a stop it can be called again.
    pub fn run(
        &mut self,
        query: &mut Query<'_>,
        projection: &[Literal],
        cube: &mut Cube,
    ) -> Result<Option<Stop>> {
        // A propagator's clauses must reach the caller's engine.
        let is_due = self.ticks > PASSES_BEFORE_COPY * query.oracle.size() && !query.theory.is_present();
        if !is_due || self.untested.is_empty() {
            let start = query.oracle.statistics().ticks;
            let stop = self.test_all(query, projection, cube);
            self.ticks += query.oracle.statistics().ticks - start;
            return stop;
        }
        let mut copy = self.copy.take().unwrap_or_else(|| {
            let mut copy = query.oracle.copy();
            copy.add_clause([self.switch]);
            copy
        });
        copy.meter().swap_call(query.oracle.meter());
        let mut in_copy =
            Query { oracle: &mut copy, theory: query.theory.lend(), lifter: query.lifter, base: query.base };
        let stop = self.test_all(&mut in_copy, projection, cube);
        copy.meter().swap_call(query.oracle.meter());
        *self.copy = Some(copy);
        stop
    }

    fn test_all(
        &mut self,
        query: &mut Query<'_>,
        projection: &[Literal],
        cube: &mut Cube,
    ) -> Result<Option<Stop>> {
        while let Some(&literal) = self.untested.last() {
            if !self.is_testing && !self.implicates.need(query.oracle, literal, cube) {
                let is_free = |&variable: &Literal| !cube.contains(variable) && !cube.contains(!variable);
                self.test.restart(projection.iter().copied().filter(is_free));
                self.is_testing = true;
            }
            if self.is_testing
                && let Some(stop) = self.drop_if_needless(query, cube, literal)?
            {
                return Ok(Some(stop));
            }
            self.untested.pop();
            self.is_testing = false;
        }
        Ok(None)
    }

    fn drop_if_needless(
        &mut self,
        query: &mut Query<'_>,
        cube: &mut Cube,
        literal: Literal,
    ) -> Result<Option<Stop>> {
        let Primes { untested, test, implicates, assumed, .. } = self;
        // The untested literals go last, so that the next test can keep the levels of the others.
        untested.iter().for_each(|other| cube.marks[other.index()] = false);
        assumed.refill(
            [self.switch]
                .into_iter()
                .chain(cube.literals.iter().copied().filter(|&other| cube.contains(other))),
        );
        untested.iter().for_each(|other| cube.marks[other.index()] = true);
        assumed.extend(untested.iter().map(|&other| other.negated_if(other == literal)));

        if let Progress::Stopped(stop) = test.run(query, assumed, &mut |_| ControlFlow::Continue(()))? {
            return Ok(Some(stop));
        }
        let Some(gap) = test.gap() else {
            cube.literals.retain(|&other| other != literal);
            cube.marks[literal.index()] = false;
            return Ok(None);
        };
        match query.solve(assumed.iter().copied().chain(gap))? {
            Outcome::Stopped(stop) => return Ok(Some(stop)),
            Outcome::Sat => return Err(inconsistent_propagator()),
            Outcome::Unsat => {}
        }
        let shown = query.oracle.core().iter().filter(|&&other| query.lifter.is_shown(other));
        implicates.add(shown.map(|&other| !other));
        Ok(None)
    }
}

/// Only a propagator can make the same question get another answer.
pub(super) fn inconsistent_propagator() -> Error {
    Error::Callback("the propagator has both accepted and refused a model".into())
}
