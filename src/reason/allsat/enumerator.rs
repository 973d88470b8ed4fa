//! The state of one enumeration between calls. It runs the method that suits the kind of cube, translates the cubes
//! into the user's literals, and counts them.

use std::ops::ControlFlow;

use super::blocking::Blocking;
use super::count::{Histogram, Tally};
use super::divide;
use super::lift::Lifter;
use super::query::Query;
use super::splits::{Branch, Path, Splits};
use crate::base::{Buffer, Lit, Result, Stop, sorted_set};
use crate::engine::{Engine, Literal, Oracle};
use crate::reason::propagator::Theory;

/// What an enumeration yields. A cube is a set of literals of which every completion, over the variables of the
/// projection, is part of a model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CubeKind {
    /// Cubes that share no model. They are shortened, but need not be prime.
    #[default]
    Disjoint,
    /// Cubes that name every variable of the projection.
    Total,
    /// Cubes from which no literal can be dropped. They may overlap, and each costs a blocking clause.
    Prime,
    /// Short cubes that need be neither disjoint nor prime, as for an image. Each costs a blocking clause.
    Overlapping,
}

/// Why an enumeration has handed control back.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Progress {
    /// The visitor broke off at a cube, which contains the engine's model.
    Paused,
    Finished,
    Stopped(Stop),
}

/// How many cubes a run is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    Single,
    Bulk,
    /// In bulk, on several threads. Afterwards the engine has no model of the last cube.
    Divided,
}

#[derive(Clone)]
#[expect(clippy::large_enum_variant, reason = "an enumeration has one, and a box could not fail to allocate")]
enum Method {
    /// Disjoint or total cubes, with the paths that an interrupted run on several threads left unfinished.
    Splits(Splits, Buffer<Path>),
    /// Prime or overlapping cubes.
    Blocking(Blocking),
}

pub(crate) type Visitor<'a> = dyn FnMut(&[Lit]) -> ControlFlow<()> + 'a;

#[derive(Clone)]
pub(crate) struct Enumerator {
    /// Each projected variable as the user's and the engine's positive literal, sorted by the former, and pinned.
    projection: Buffer<(Lit, Literal)>,
    method: Method,
    lifter: Lifter,
    histogram: Histogram,
    /// Scratch space for sorting a cube: a value for each position in `projection`.
    values: Buffer<Option<bool>>,
    cube: Buffer<Lit>,
}

impl Enumerator {
    /// The signs of `variables` and repeats among them are ignored.
    pub fn new(
        oracle: &mut Oracle,
        variables: &[Lit],
        kind: CubeKind,
        keep_blocking_clauses: bool,
    ) -> Enumerator {
        let lits = sorted_set(variables.iter().map(|lit| lit.positive()));
        let projection: Buffer<_> = lits.iter().map(|&lit| (lit, oracle.import_distinct(lit))).collect();
        let literals = projection.iter().map(|&(_, literal)| literal);
        literals.clone().for_each(|literal| oracle.pin(literal));
        let lifter = Lifter::new(oracle, literals.clone(), kind != CubeKind::Total);
        let method = match kind {
            CubeKind::Disjoint | CubeKind::Total => {
                Method::Splits(Splits::new(literals, kind == CubeKind::Disjoint), Buffer::new())
            }
            CubeKind::Prime | CubeKind::Overlapping => Method::Blocking(Blocking::new(
                oracle,
                literals,
                kind == CubeKind::Prime,
                keep_blocking_clauses,
            )),
        };
        let values = Buffer::filled(projection.len(), None);
        Enumerator {
            projection,
            method,
            lifter,
            histogram: Histogram::default(),
            values,
            cube: Buffer::new(),
        }
    }

    /// Whether it reads the definitions, which must then be started.
    pub fn wants_gates(&self) -> bool {
        self.lifter.wants_gates()
    }

    /// Whether a run can use several threads.
    pub fn divides(&self, engine: &Engine) -> bool {
        engine.threads() > 1 && !engine.has_proof() && matches!(self.method, Method::Splits(..))
    }

    /// Continues under the assumptions `base` until `visit` breaks. Without a visitor the cubes are only counted.
    /// `held` lists the variables that `base` constrains through auxiliary clauses.
    pub fn run(
        &mut self,
        (oracle, mut theory): (&mut Oracle, Theory<'_>),
        (base, held): (&[Literal], &[Literal]),
        mode: Mode,
        mut visit: Option<&mut Visitor<'_>>,
    ) -> Result<Progress> {
        let Enumerator { projection, method, lifter, histogram, values, cube } = self;
        // Each search makes the assumptions for itself.
        oracle.drop_assumptions();
        let switch = if let Method::Blocking(blocking) = method { Some(blocking.switch()) } else { None };
        let has_changed = lifter.start_run(
            oracle,
            base.iter().copied().chain(switch),
            theory.observed().literals().iter().chain(held).copied(),
        );
        if let (Method::Blocking(blocking), true) = (&mut *method, has_changed) {
            blocking.note_change(base);
        }
        let query = &mut Query { oracle, theory: theory.lend(), lifter, base };
        let mut show = |branches: &mut dyn Iterator<Item = Branch>, visit: &mut Visitor<'_>| {
            branches.for_each(|branch| values[branch.place as usize] = Some(branch.value));
            cube.clear();
            let places = projection.iter().zip(values.iter_mut());
            cube.extend(places.filter_map(|(&(lit, _), value)| Some(lit.negated_if(!value.take()?))));
            visit(cube)
        };
        let progress = match method {
            Method::Splits(splits, paths) if mode == Mode::Divided => {
                paths.extend(splits.take_path());
                let mut visit =
                    visit.map(|visit| move |cube: &[Branch]| show(&mut cube.iter().copied(), visit));
                divide::run(query, (splits, paths), histogram, visit.as_mut().map(|visit| visit as _))?
            }
            Method::Splits(splits, paths) => loop {
                let progress = splits.run(query, &[], &mut |steps| {
                    histogram.add(projection.len() - steps.len());
                    let Some(visit) = &mut visit else { return ControlFlow::Continue(()) };
                    show(&mut steps.iter().map(|step| step.branch()), visit)
                })?;
                match (progress == Progress::Finished).then(|| paths.pop()).flatten() {
                    Some(path) => splits.follow(&path),
                    None => break progress,
                }
            },
            Method::Blocking(blocking) => loop {
                let progress = blocking.find(query, mode == Mode::Single)?;
                if progress != Progress::Paused {
                    break progress;
                }
                histogram.add(projection.len() - blocking.cube().len());
                cube.refill(blocking.cube().iter().filter_map(|&literal| query.oracle.name(literal)));
                cube.sort_unstable_by_key(|lit| lit.variable());
                if visit.as_mut().is_some_and(|visit| visit(cube).is_break()) {
                    let stop = if mode == Mode::Single { None } else { blocking.find_model(query)? };
                    break stop.map_or(progress, Progress::Stopped);
                }
            },
        };
        lifter.end_run(oracle);
        Ok(progress)
    }

    /// The cube that was last visited, by rising variable.
    pub fn cube(&self) -> &[Lit] {
        &self.cube
    }

    pub fn tally(&self) -> Tally {
        let disjoint = matches!(self.method, Method::Splits(..));
        Tally { cubes: self.histogram.cubes(), models: disjoint.then(|| self.histogram.models()) }
    }

    pub fn close(self, oracle: &mut Oracle) {
        self.projection.iter().for_each(|&(_, literal)| oracle.unpin(literal));
        if let Method::Blocking(blocking) = self.method {
            blocking.close(oracle);
        }
    }
}
