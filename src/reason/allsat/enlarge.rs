//! Finds a cover by cube enlargement, after Shen and others. The on-set holds the values of the chosen variables in the
//! models where the target is true, and the off-set those where it is false. Each round takes an uncovered point of the
//! on-set and enlarges it to a cube that still misses the off-set.

use super::cover::{Cover, CoverSettings, CoverStatus, Lifting, Term};
use super::xors::Xors;
use crate::base::{Buffer, Halt, Lit, Map, Result, to_vec};
use crate::engine::{Literal, Oracle, Outcome};

/// Larger covers are not pruned, because each solve of the pruning assumes a selector for every cube.
const MOST_CUBES_TO_PRUNE: usize = 4096;
const CONFLICTS_PER_PRUNING: u64 = 200;

type Cube = Buffer<Literal>;

pub(crate) struct Enlargement<'a> {
    oracle: &'a mut Oracle,
    settings: CoverSettings,
    /// The call's assumptions.
    given: Buffer<Literal>,
    target: Literal,
    /// Each variable, positive, as the user and the engine know it.
    variables: Buffer<(Lit, Literal)>,
    xors: Xors,
    /// The selector of the clauses that block the cubes.
    blocking: Literal,
    cubes: Buffer<Cube>,
}

impl<'a> Enlargement<'a> {
    /// Takes over the assumptions made in `engine`.
    pub fn new(oracle: &'a mut Oracle, target: Lit, lits: &[Lit], settings: CoverSettings) -> Self {
        let mut seen = Map::default();
        let distinct = lits.iter().filter(|lit| seen.insert(lit.variable(), ()).is_none());
        let positive = distinct.map(|lit| lit.positive());
        let variables = positive.map(|lit| (lit, oracle.import(lit))).collect();
        let mut enlargement = Enlargement {
            settings,
            given: oracle.assumptions().collect(),
            target: oracle.import(target),
            variables,
            xors: Xors::new(oracle),
            blocking: oracle.new_selector(),
            cubes: Buffer::new(),
            oracle,
        };
        enlargement.for_each_given(Oracle::pin);
        enlargement
    }

    /// Visits the assumptions, the variables and the target.
    fn for_each_given(&mut self, visit: fn(&mut Oracle, Literal)) {
        let variables = self.variables.iter().map(|(_, literal)| literal);
        let literals = self.given.iter().chain(variables).chain([&self.target]);
        literals.for_each(|&literal| visit(self.oracle, literal));
    }

    /// Finds the cover, and removes every clause that the search added.
    pub fn run(mut self) -> Result<Cover> {
        let status = match self.search() {
            Ok(status) => Ok(status),
            Err(Halt::Stopped(stop)) => Ok(CoverStatus::Stopped(stop)),
            Err(Halt::Failed(error)) => Err(error),
        };
        let cover = status.map(|status| self.report(status));
        self.oracle.retire_selector(self.blocking);
        self.xors.retire(self.oracle);
        self.for_each_given(Oracle::unpin);
        cover
    }

    fn search(&mut self) -> Result<CoverStatus, Halt> {
        while self.intersects(&[self.blocking, self.target], &[])? {
            if self.settings.max_cubes.is_some_and(|most| self.cubes.len() >= most) {
                return Ok(CoverStatus::CubeLimit);
            }
            let is_false = |literal| !self.oracle.model_value(literal);
            let mut cube: Cube =
                self.variables.iter().map(|&(_, literal)| literal.negated_if(is_false(literal))).collect();
            if self.hits_off_set(&cube)? {
                let values = self.variables.iter().zip(&cube);
                let values = values.map(|(&(lit, literal), &value)| lit.negated_if(value != literal));
                return Ok(CoverStatus::Undetermined(to_vec(values)));
            }
            self.lift(&mut cube)?;
            if self.settings.xor_mining {
                self.mine(&mut cube)?;
            }
            block(self.oracle, self.blocking, &cube);
            self.cubes.push(cube);
        }
        if (2..=MOST_CUBES_TO_PRUNE).contains(&self.cubes.len()) {
            self.prune()?;
        }
        Ok(CoverStatus::Complete)
    }

    /// Whether a model has all literals of `parts` true, or `None` if finding out takes more than `conflicts`.
    fn solve(&mut self, parts: &[&[Literal]], conflicts: u64) -> Result<Option<bool>, Halt> {
        let selector = [self.xors.selector()];
        for part in [&*self.given, &selector].iter().chain(parts) {
            part.iter().for_each(|&literal| self.oracle.assume(literal));
            self.oracle.meter().charge(1 + part.len() as u64);
        }
        match self.oracle.solve_within(conflicts, u64::MAX, None)? {
            Some(Outcome::Stopped(stop)) => Err(Halt::Stopped(stop)),
            outcome => Ok(outcome.map(|outcome| outcome == Outcome::Sat)),
        }
    }

    fn intersects(&mut self, set: &[Literal], cube: &[Literal]) -> Result<bool, Halt> {
        Ok(self.solve(&[set, cube], u64::MAX)? != Some(false))
    }

    /// No earlier cube meets the off-set, so assuming the blocking clauses does not change the answer.
    fn hits_off_set(&mut self, cube: &[Literal]) -> Result<bool, Halt> {
        self.intersects(&[self.blocking, !self.target], cube)
    }

    /// Drops each literal without which the cube still misses the off-set. The last solve must have refuted the cube.
    fn lift(&mut self, cube: &mut Cube) -> Result<(), Halt> {
        // The last assumption is tried first, so that the engine can keep the decision levels of the others.
        let mut open: Cube = cube.iter().rev().copied().collect();
        let mut refuted = true;
        cube.clear();
        loop {
            if refuted && self.settings.lifting == Lifting::Cores {
                open.retain(|&literal| self.oracle.is_in_core(literal));
            }
            let Some(tried) = open.pop() else { return Ok(()) };
            refuted = self.solve(&[&[self.blocking, !self.target], &open, cube], u64::MAX)? == Some(false);
            cube.extend((!refuted).then_some(tried));
        }
    }

    /// XOR mining. If the cube with two literals flipped also misses the off-set, merges the two cubes by replacing the
    /// pair with an XNOR. One pass suffices: the cube only grows, so a pair that failed would fail again.
    fn mine(&mut self, cube: &mut Cube) -> Result<(), Halt> {
        let mut first = 0;
        while first < cube.len() {
            let mut second = first + 1;
            while second < cube.len() {
                let pair = [cube[first], cube[second]];
                [cube[first], cube[second]] = pair.map(|literal| !literal);
                // The flipped cube must also meet the on-set, or the new gate would cover only don't-cares.
                let merges = !self.hits_off_set(cube)? && self.intersects(&[self.target], cube)?;
                [cube[first], cube[second]] = pair;
                if merges {
                    cube[first] = !self.xors.define(self.oracle, pair);
                    cube[second..].rotate_left(1);
                    cube.pop();
                } else {
                    second += 1;
                }
            }
            first += 1;
        }
        Ok(())
    }

    /// Drops the cubes whose part of the on-set the others cover, the longest first.
    fn prune(&mut self) -> Result<(), Halt> {
        // From here on `blocking` selects only the cubes that are known to stay.
        self.oracle.retire_selector(self.blocking);
        self.blocking = self.oracle.new_selector();
        let mut order: Buffer<usize> = (0..self.cubes.len()).collect();
        order.sort_unstable_by_key(|&index| (self.cubes[index].len(), std::cmp::Reverse(index)));
        let mut selectors = Buffer::new();
        for &index in &order {
            let selector = self.oracle.new_selector();
            block(self.oracle, selector, &self.cubes[index]);
            selectors.push(selector);
        }
        let mut redundant = Buffer::filled(order.len(), false);
        let mut result = Ok(());
        while let (Some(index), Some(selector)) = (order.pop(), selectors.pop()) {
            self.oracle.retire_selector(selector);
            if result.is_ok() {
                let cube = self.cubes[index].clone();
                let answer =
                    self.solve(&[&[self.blocking, self.target], &selectors, &cube], CONFLICTS_PER_PRUNING);
                result = answer.map(|needed| redundant[index] = needed == Some(false));
                if !redundant[index] {
                    block(self.oracle, self.blocking, &cube);
                }
            }
        }
        let mut redundant = redundant.iter();
        self.cubes.retain(|_| redundant.next() == Some(&false));
        result
    }

    /// Translates the cubes and the XORs that they need into the user's literals.
    fn report(&self, status: CoverStatus) -> Cover {
        let mut terms = Map::default();
        for &(lit, literal) in &self.variables {
            terms.insert(literal.variable(), Term::Literal(lit.negated_if(literal.is_negative())));
        }
        let term = |terms: &Map<_, Term>, literal: Literal| {
            terms[&literal.variable()].negated_if(literal.is_negative())
        };
        let mut xors = Buffer::new();
        for &(output, operands) in &self.xors.needed_by(self.cubes.iter().flatten().copied()) {
            terms.insert(output.variable(), Term::Xor { index: xors.len(), negated: false });
            xors.push(operands.map(|operand| term(&terms, operand)));
        }
        let name = |cube: &Cube| to_vec(cube.iter().map(|&literal| term(&terms, literal)));
        Cover { status, xors: xors.into_vec(), cubes: to_vec(self.cubes.iter().map(name)) }
    }
}

fn block(oracle: &mut Oracle, selector: Literal, cube: &[Literal]) {
    oracle.add_clause(cube.iter().chain([&selector]).map(|&literal| !literal));
}
