//! The state of one enumeration between calls. It runs the method that suits the kind of cube, translates the cubes
//! into the user's literals, and counts them.

use std::ops::ControlFlow;

use super::count::{Histogram, Tally};
use super::divide;
use super::primes::{Candidate, Prime};
use super::splits::{Branch, Path, Splits};
use crate::base::{Buffer, Lit, Result, Stop, sorted_set};
use crate::engine::{Engine, Literal, Oracle};

/// What an enumeration yields. A cube is a set of literals of which every completion, over the variables of the
/// projection, is part of a model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CubeKind {
    /// Cubes that share no model. They are shortened where that is cheap, but need not be prime.
    #[default]
    Disjoint,
    /// Cubes that name every variable of the projection.
    Total,
    /// Cubes from which no literal can be dropped. They may overlap, and each costs a blocking clause.
    Prime,
}

/// Why an enumeration has handed control back.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Progress {
    /// The visitor broke off at a cube, which contains the engine's model.
    Paused,
    Finished,
    Stopped(Stop),
}

#[derive(Clone)]
enum Method {
    /// Disjoint or total cubes, with the paths that an interrupted run on several threads left unfinished.
    Splits(Splits, Buffer<Path>),
    Primes {
        selector: Literal,
        sorted: Buffer<Literal>,
        candidate: Candidate,
    },
}

pub(crate) type Visitor<'a> = dyn FnMut(&[Lit]) -> ControlFlow<()> + 'a;

#[derive(Clone)]
pub(crate) struct Enumerator {
    /// Each projected variable as the user's and the engine's positive literal, sorted by the former, and pinned.
    projection: Buffer<(Lit, Literal)>,
    method: Method,
    histogram: Histogram,
    /// Scratch space for sorting a cube: a value for each position in `projection`.
    values: Buffer<Option<bool>>,
    cube: Buffer<Lit>,
}

impl Enumerator {
    /// The signs of `variables` and repeats among them are ignored.
    pub fn new(oracle: &mut Oracle, variables: &[Lit], kind: CubeKind) -> Enumerator {
        let lits = sorted_set(variables.iter().map(|lit| lit.positive()));
        let projection: Buffer<_> = lits.iter().map(|&lit| (lit, oracle.import_distinct(lit))).collect();
        let literals = projection.iter().map(|&(_, literal)| literal);
        literals.clone().for_each(|literal| oracle.pin(literal));
        let method = if kind == CubeKind::Prime {
            let mut sorted: Buffer<Literal> = literals.collect();
            sorted.sort_unstable();
            let selector = oracle.new_selector();
            oracle.mark_selector_idle(selector);
            Method::Primes { selector, sorted, candidate: Candidate::default() }
        } else {
            Method::Splits(Splits::new(literals, kind == CubeKind::Disjoint), Buffer::new())
        };
        let values = Buffer::filled(projection.len(), None);
        Enumerator { projection, method, histogram: Histogram::default(), values, cube: Buffer::new() }
    }

    /// Whether a run can use several threads. After such a run the engine has no model of the last cube.
    pub fn divides(&self, engine: &Engine) -> bool {
        engine.threads() > 1 && !engine.has_proof() && matches!(self.method, Method::Splits(..))
    }

    /// Continues under the assumptions `base` until `visit` breaks. Without a visitor the cubes are only counted.
    pub fn run(
        &mut self,
        oracle: &mut Oracle,
        base: &[Literal],
        divided: bool,
        mut visit: Option<&mut Visitor<'_>>,
    ) -> Result<Progress> {
        let Enumerator { projection, method, histogram, values, cube } = self;
        let mut show = |branches: &mut dyn Iterator<Item = Branch>, visit: &mut Visitor<'_>| {
            branches.for_each(|branch| values[branch.place as usize] = Some(branch.value));
            cube.clear();
            let places = projection.iter().zip(values.iter_mut());
            cube.extend(places.filter_map(|(&(lit, _), value)| Some(lit.negated_if(!value.take()?))));
            visit(cube)
        };
        match method {
            Method::Splits(splits, paths) if divided => {
                paths.extend(splits.take_path());
                let mut visit =
                    visit.map(|visit| move |cube: &[Branch]| show(&mut cube.iter().copied(), visit));
                divide::run(oracle, (splits, paths), base, histogram, visit.as_mut().map(|visit| visit as _))
            }
            Method::Splits(splits, paths) => loop {
                let progress = splits.run(oracle, base, &mut |steps, _| {
                    histogram.add(projection.len() - steps.len());
                    let Some(visit) = &mut visit else { return ControlFlow::Continue(()) };
                    show(&mut steps.iter().map(|step| step.branch()), visit)
                })?;
                match (progress == Progress::Finished).then(|| paths.pop()).flatten() {
                    Some(path) => splits.follow(&path),
                    None => return Ok(progress),
                }
            },
            Method::Primes { selector, sorted, candidate } => loop {
                let progress =
                    Prime { oracle, base, projection: sorted, selector: *selector, candidate }.find()?;
                if progress != Progress::Paused {
                    return Ok(progress);
                }
                histogram.add(projection.len() - candidate.cube.len());
                cube.refill(candidate.cube.iter().filter_map(|&literal| oracle.name(literal)));
                cube.sort_unstable_by_key(|lit| lit.variable());
                if visit.as_mut().is_some_and(|visit| visit(cube).is_break()) {
                    return Ok(progress);
                }
            },
        }
    }

    /// The cube that was last visited, by rising variable.
    pub fn cube(&self) -> &[Lit] {
        &self.cube
    }

    pub fn tally(&self) -> Tally {
        let disjoint = matches!(self.method, Method::Splits(..));
        Tally { cubes: self.histogram.cubes(), models: disjoint.then(|| self.histogram.models()) }
    }

    pub fn close(self, oracle: &mut Oracle, keep_blocking_clauses: bool) {
        self.projection.iter().for_each(|&(_, literal)| oracle.unpin(literal));
        if let Method::Primes { selector, .. } = self.method {
            oracle.retire_selector(selector.negated_if(keep_blocking_clauses));
        }
    }
}
