//! Enumerating in shards. Each shard gets a cube over the shown variables, so no two shards share a model and their
//! counts add up. The merge checks that each listed cube holds a model, and that the cubes' sizes give the count.

use std::collections::BTreeMap;

use num_bigint::BigUint;

use super::collector::{Collector, Joined};
use super::job::{Instance, Task};
use super::problem::Problem;
use super::result::{Finding, ResultFile, parse_literals};
use super::{Monitor, Worker, is_stop};
use crate::api::{Answer, Session};
use crate::base::{Lit, Result};
use crate::formats::{CircuitFormat, OnCube, Projection};
use crate::reason::allsat::{CubeKind, Tally};

fn cube_kind(task: &Task) -> CubeKind {
    if matches!(task, Task::Allsat { total: true, .. }) { CubeKind::Total } else { CubeKind::Disjoint }
}

/// Loads the input of a new job, and returns the variables on which it may be cut.
pub(super) fn load_new(
    session: &mut Session,
    instance: &Instance,
    monitor: &dyn Monitor,
) -> Result<Vec<Lit>> {
    let shown = Projection::read(session, instance.input()?, |input| monitor.read_circuit(input))?;
    shown.warnings.iter().for_each(|warning| monitor.warn(warning));
    Ok(shown.for_cubes(cube_kind(&instance.task)).used)
}

/// Unlike a new job, a stored one of format 1 may ask about frame 0 of a circuit with latches, and must still run.
fn load_stored(session: &mut Session, instance: &Instance, monitor: &dyn Monitor) -> Result<Projection> {
    let mut input = instance.input()?;
    if CircuitFormat::detect(&mut input)?.is_some() {
        return Projection::of_frame_zero(session, &monitor.read_circuit(input)?);
    }
    Projection::read(session, input, |input| monitor.read_circuit(input))
        .inspect(|shown| shown.warnings.iter().for_each(|text| monitor.warn(text)))
}

pub(super) fn work(worker: Worker, count_only: bool) -> Result<Option<Finding>> {
    let Worker { session, shard, writer, monitor } = worker;
    let (shown, kind) = (load_stored(session, &shard.instance, monitor)?, cube_kind(&shard.instance.task));
    shard.share.cube()?.iter().try_for_each(|&lit| session.add_clause(&[lit]))?;
    let on_cube: OnCube = &mut |cube| writer.write_literals(cube);
    let (Tally { models, cubes }, stop) = shown.enumerate(session, kind, (!count_only).then_some(on_cube))?;
    Ok(stop.is_none().then(|| Finding::Enumerated { models: models.unwrap_or_default().to_string(), cubes }))
}

pub(super) fn merge(session: &mut Session, collector: &mut Collector, on_cube: OnCube) -> Result<Joined> {
    let Collector { job, monitor, .. } = *collector;
    let (kind, count_only) = (cube_kind(job.task()), matches!(job.task(), Task::Allsat { count: true, .. }));
    let (mut variables, unused) = match load_stored(session, &job.instance, monitor) {
        Err(error) if is_stop(&error, monitor) => {
            return collector
                .collect(|_| Err(Problem::stopped()))
                .map(|()| Joined::Models { count: "0".into(), cubes: 0 });
        }
        loaded => loaded.map(|shown| shown.for_cubes(kind)).map(|shown| (shown.used, shown.unused))?,
    };
    variables.sort_unstable_by_key(|lit| lit.variable());
    let shown_count = variables.len() + unused.len();
    let mut checker = Checker { session, kind, variables, shown_count, count_only, is_stopped: false };
    collector.collect(|result| checker.check(result, &job.shares()[result.id.part].cube()?))?;

    let (mut models, mut cubes) = (BigUint::ZERO, 0u64);
    for result in collector.accepted() {
        let fail = |problem: Problem| problem.in_file(result.path.display());
        let claimed = claimed_counts(result).map_err(fail)?;
        (models, cubes) = (models + claimed.0, cubes.saturating_add(claimed.1));
        if !count_only {
            // An error of the callback ends the reading, and is passed on unchanged.
            let mut delivered = Ok(());
            let read = result.for_each_record(|record| {
                delivered = on_cube(&parse_literals(record)?);
                Ok(delivered.clone()?)
            });
            delivered?;
            read.map_err(fail)?;
        }
    }
    Ok(Joined::Models { count: models.to_string(), cubes })
}

/// The numbers of models and of cubes in a result's summary.
fn claimed_counts(result: &ResultFile) -> Result<(BigUint, u64), Problem> {
    let finding = &result.summary.finding;
    let Finding::Enumerated { models, cubes } = finding else { return Err(finding.unexpected()) };
    Ok((models.parse().map_err(|_| Problem::wrong("expected a decimal number of models"))?, *cubes))
}

struct Checker<'a> {
    session: &'a mut Session,
    kind: CubeKind,
    /// The variables that a cube may name, sorted.
    variables: Vec<Lit>,
    /// How many variables are shown, with those that occur in no clause.
    shown_count: usize,
    count_only: bool,
    /// An interrupt stops only one search, so this flag keeps the later ones from starting.
    is_stopped: bool,
}

impl Checker<'_> {
    fn check(&mut self, result: &ResultFile, share: &[Lit]) -> Result<(), Problem> {
        let (models, cubes) = claimed_counts(result)?;
        let shown_count = self.shown_count;
        if self.count_only {
            let most = BigUint::from(1u8) << shown_count.saturating_sub(share.len());
            return if models <= most {
                Ok(())
            } else {
                Err(Problem::wrong("its cube has fewer assignments"))
            };
        }
        // Cubes are counted by length, so that big numbers are added once for each length rather than for each cube.
        let mut by_length = BTreeMap::<usize, u64>::new();
        result.for_each_record(|record| {
            let cube = parse_literals(record)?;
            *by_length.entry(cube.len()).or_default() += 1;
            self.check_cube(&cube, share)
        })?;
        let size = |(length, &cubes)| BigUint::from(cubes) << (shown_count - length);
        let (found, lines): (BigUint, u64) = (by_length.iter().map(size).sum(), by_length.values().sum());
        if (&found, lines) != (&models, cubes) {
            let message = format!("it lists {found} models in {lines} cubes, and claims {models} in {cubes}");
            return Err(Problem::wrong(message));
        }
        Ok(())
    }

    fn check_cube(&mut self, cube: &[Lit], share: &[Lit]) -> Result<(), Problem> {
        let Checker { kind, variables, .. } = &*self;
        let is_shown =
            |lit: &Lit| variables.binary_search_by_key(&lit.variable(), |own| own.variable()).is_ok();
        if let Some(lit) = cube.iter().find(|lit| !is_shown(lit)) {
            return Err(Problem::wrong(format!("variable {} is not shown", lit.variable())));
        }
        if *kind == CubeKind::Total && cube.len() != variables.len() {
            return Err(Problem::wrong("expected a whole model"));
        }
        if !share.iter().all(|lit| cube.contains(lit)) {
            return Err(Problem::wrong("the cube lies outside the shard's cube"));
        }
        if !self.is_stopped {
            match self.session.solve(cube)? {
                Answer::Sat(_) => return Ok(()),
                Answer::Unsat(_) => return Err(Problem::wrong("the cube holds no model")),
                Answer::Unknown(_) => self.is_stopped = true,
            }
        }
        Err(Problem::stopped())
    }
}
