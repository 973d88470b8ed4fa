//! Enumerating in shards. Each shard gets a cube over the shown variables, so no two shards share a model and their
//! counts add up. The merge checks that each listed cube holds a model, and that the cubes' sizes give the count.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use num_bigint::BigUint;

use super::collector::{Collector, Joined};
use super::job::{Instance, Task};
use super::problem::{Flaw, ProblemKind};
use super::result::{Finding, ResultFile, parse_literals};
use super::{Monitor, OnCube, Worker, unless_stopped};
use crate::api::{Answer, EnumerationSettings, Session};
use crate::base::{Buffer, Error, Lit, Result, Stop, granted, guard};
use crate::circuit::{Circuit, Start, Unroller};
use crate::formats::{CircuitFormat, Input, Projection, read_projected};
use crate::reason::allsat::{CubeKind, Tally};

/// The models of a file, projected on its shown variables: what [`Task::Allsat`] enumerates, for use in a single run.
#[derive(Debug, Default)]
pub struct Projected {
    kind: CubeKind,
    /// The variables that a cube may name.
    variables: Vec<Lit>,
    /// How many more variables are shown. They occur in no clause, and so are free in every cube.
    unused: usize,
}

impl Projected {
    /// Adds a DIMACS formula to `session`, or for a circuit without latches the claim that some output is 1.
    pub fn load(
        session: &mut Session,
        input: Input<'static>,
        kind: CubeKind,
        monitor: &dyn Monitor,
    ) -> Result<Projected> {
        guard(|| Projected::read(session, input, kind, monitor, false))
    }

    /// A stored job of format 1 may ask about frame 0 of a circuit with latches, and must still run.
    fn load_stored(session: &mut Session, instance: &Instance, monitor: &dyn Monitor) -> Result<Projected> {
        Projected::read(session, instance.input()?, cube_kind(&instance.task), monitor, true)
    }

    fn read(
        session: &mut Session,
        mut input: Input<'static>,
        kind: CubeKind,
        monitor: &dyn Monitor,
        allows_latches: bool,
    ) -> Result<Projected> {
        if CircuitFormat::detect(&mut input)?.is_some() {
            let (name, circuit) = (input.name().to_owned(), monitor.read_circuit(input)?);
            if !allows_latches && circuit.is_sequential()? {
                let advice = "write some frames with 'satcore cnf --frames K', and enumerate that";
                return Err(Error::InvalidArgument(format!("{name}: the circuit has latches: {advice}")));
            }
            return Ok(Projected {
                kind,
                variables: assert_some_output(session, &circuit)?.into_vec(),
                unused: 0,
            });
        }
        let Projection { mut used, mut unused, warnings } = read_projected(session, input)?;
        warnings.iter().for_each(|warning| monitor.warn(warning));
        if kind == CubeKind::Total {
            granted(|| used.try_reserve(unused.len()));
            used.append(&mut unused);
        }
        Ok(Projected { kind, variables: used, unused: unused.len() })
    }

    /// Counts the models in `session`, and passes each cube to `on_cube` if there is one.
    pub fn enumerate(&self, session: &mut Session, on_cube: Option<OnCube>) -> Result<(Tally, Option<Stop>)> {
        let settings = EnumerationSettings::new(self.kind);
        let (enumeration, mut delivered) =
            (session.start_enumeration(Some(&self.variables), &[], settings)?, Ok(()));
        let stop = match on_cube {
            None => session.count_models(enumeration)?,
            Some(on_cube) => session.for_each_cube(enumeration, |cube| {
                delivered = on_cube(cube);
                if delivered.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            })?,
        };
        let mut tally = delivered.and(session.tally(enumeration))?;
        tally.models = tally.models.map(|models| models.with_free_variables(self.unused));
        Ok((tally, stop))
    }
}

fn cube_kind(task: &Task) -> CubeKind {
    if matches!(task, Task::Allsat { total: true, .. }) { CubeKind::Total } else { CubeKind::Disjoint }
}

/// Asserts that an output is 1 in frame 0. Returns variables for the inputs, and then for the latches without a reset value.
fn assert_some_output(session: &mut Session, circuit: &Circuit) -> Result<Buffer<Lit>> {
    let mut unroller = Unroller::new(circuit, Start::Reset);
    let latches = circuit.ports.latches.iter().filter(|latch| latch.reset.is_none()).map(|latch| latch.node);
    let variables = (circuit.ports.inputs.iter().map(|input| input.node).chain(latches))
        .map(|node| unroller.node(session.graph_mut(), 0, node).and_then(|copy| session.literal(copy)))
        .collect::<Result<_>>()?;
    let graph = session.graph_mut();
    let (allowed, any) = (unroller.all_constraints(graph, 0)?, unroller.any_property(graph, 0)?);
    let goal = graph.and(allowed, any)?;
    session.assert_node(goal)?;
    Ok(variables)
}

/// Loads the input of a new job, and returns the variables on which it may be cut.
pub(super) fn load_new(
    session: &mut Session,
    instance: &Instance,
    monitor: &dyn Monitor,
) -> Result<Vec<Lit>> {
    Ok(Projected::load(session, instance.input()?, cube_kind(&instance.task), monitor)?.variables)
}

pub(super) fn work(
    Worker { session, shard, writer, monitor }: Worker,
    count_only: bool,
) -> Result<Option<Finding>> {
    let projected = Projected::load_stored(session, &shard.instance, monitor)?;
    shard.share.cube()?.iter().try_for_each(|&lit| session.add_clause(&[lit]))?;
    let on_cube: OnCube = &mut |cube| writer.write_literals(cube);
    let (Tally { models, cubes }, stop) = projected.enumerate(session, (!count_only).then_some(on_cube))?;
    Ok(stop.is_none().then(|| Finding::Enumerated { models: models.unwrap_or_default().to_string(), cubes }))
}

pub(super) fn merge(
    session: &mut Session,
    collector: &mut Collector,
    count_only: bool,
    on_cube: OnCube,
) -> Result<Joined> {
    let Collector { job, monitor, .. } = *collector;
    // After a stop the collector checks no result, so the formula is not needed.
    let mut shown =
        unless_stopped(Projected::load_stored(session, &job.instance, monitor), monitor)?.unwrap_or_default();
    shown.variables.sort_unstable_by_key(|lit| lit.variable());
    let mut checker = Checker { session, shown, count_only, is_stopped: false };
    collector.collect(|result| checker.check(result, &job.shares()[result.id.part].cube()?))?;

    let (mut models, mut cubes) = (BigUint::ZERO, 0u64);
    for result in collector.accepted() {
        let fail = |flaw: Flaw| flaw.in_file(result.path.display());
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
fn claimed_counts(result: &ResultFile) -> Result<(BigUint, u64), Flaw> {
    let finding = &result.summary.finding;
    let Finding::Enumerated { models, cubes } = finding else { return Err(finding.unexpected()) };
    Ok((models.parse().map_err(|_| Flaw::wrong("expected a decimal number of models"))?, *cubes))
}

struct Checker<'a> {
    session: &'a mut Session,
    /// Its variables are sorted.
    shown: Projected,
    count_only: bool,
    /// An interrupt stops only one search, so this flag keeps the later ones from starting.
    is_stopped: bool,
}

impl Checker<'_> {
    fn check(&mut self, result: &ResultFile, share: &[Lit]) -> Result<(), Flaw> {
        let (models, cubes) = claimed_counts(result)?;
        let shown_count = self.shown.variables.len() + self.shown.unused;
        if self.count_only {
            let most = BigUint::from(1u8) << shown_count.saturating_sub(share.len());
            return if models <= most { Ok(()) } else { Err(Flaw::wrong("its cube has fewer assignments")) };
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
            return Err(Flaw::wrong(message));
        }
        Ok(())
    }

    fn check_cube(&mut self, cube: &[Lit], share: &[Lit]) -> Result<(), Flaw> {
        let Projected { kind, variables, .. } = &self.shown;
        let is_shown =
            |lit: &Lit| variables.binary_search_by_key(&lit.variable(), |own| own.variable()).is_ok();
        if let Some(lit) = cube.iter().find(|lit| !is_shown(lit)) {
            return Err(Flaw::wrong(format!("variable {} is not shown", lit.variable())));
        }
        if *kind == CubeKind::Total && cube.len() != variables.len() {
            return Err(Flaw::wrong("expected a whole model"));
        }
        if !share.iter().all(|lit| cube.contains(lit)) {
            return Err(Flaw::wrong("the cube lies outside the shard's cube"));
        }
        if !self.is_stopped {
            match self.session.solve(cube)? {
                Answer::Sat(_) => return Ok(()),
                Answer::Unsat(_) => return Err(Flaw::wrong("the cube holds no model")),
                Answer::Unknown(_) => self.is_stopped = true,
            }
        }
        Err(Flaw::new(ProblemKind::Unchecked, "the merge was stopped"))
    }
}
