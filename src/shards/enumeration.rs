//! Enumerating in shards. Each shard gets a cube over the shown variables, so no two shards share a model and their
//! counts add up. The merge checks that each listed cube holds a model, and that the cubes' sizes give the count.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use num_bigint::BigUint;

use super::collector::{Collector, Joined};
use super::job::Shard;
use super::problem::{Flaw, ProblemKind};
use super::result::{Finding, ResultFile, ResultWriter, parse_literals};
use super::{Monitor, unless_stopped};
use crate::api::{Answer, EnumerationSettings, Session};
use crate::base::error::{Error, Result};
use crate::base::lit::Lit;
use crate::base::memory::{Buffer, guard};
use crate::circuit::{Circuit, Start, Unroller};
use crate::formats::{CircuitFormat, Input, read_projected};
use crate::reason::allsat::CubeKind;

/// Loads what [`Task::Allsat`](super::Task::Allsat) enumerates: a DIMACS formula, or that some output of a circuit
/// without latches is 1. Returns the variables to project on, and how many more are shown but occur in no clause. With
/// `total`, those unused variables are projected on too.
pub fn load_projected(
    session: &mut Session,
    input: Input<'static>,
    total: bool,
    monitor: &dyn Monitor,
) -> Result<(Vec<Lit>, usize)> {
    guard(|| load(session, input, total, Latches::Refused, monitor))
}

/// A stored job of format 1 may ask about frame 0 of a circuit with latches, and must still run. A new job may not.
#[derive(PartialEq)]
enum Latches {
    Refused,
    Allowed,
}

fn load(
    session: &mut Session,
    mut input: Input<'static>,
    total: bool,
    latches: Latches,
    monitor: &dyn Monitor,
) -> Result<(Vec<Lit>, usize)> {
    if CircuitFormat::detect(&mut input)?.is_some() {
        let (name, circuit) = (input.name().to_owned(), monitor.read_circuit(input)?);
        if latches == Latches::Refused && circuit.is_sequential()? {
            let advice = "write some frames with 'satcore cnf --frames K', and enumerate that";
            return Err(Error::InvalidArgument(format!("{name}: the circuit has latches: {advice}")));
        }
        return Ok((assert_some_output(session, &circuit)?.into_vec(), 0));
    }
    let projection = read_projected(session, input)?;
    projection.warnings.iter().for_each(|warning| monitor.warn(warning));
    if total {
        return Ok((
            projection.used.into_iter().chain(projection.unused).collect::<Buffer<_>>().into_vec(),
            0,
        ));
    }
    Ok((projection.used, projection.unused.len()))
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

/// Returns `None` after a stop.
pub(super) fn work(
    session: &mut Session,
    shard: &Shard,
    (count_only, total): (bool, bool),
    writer: &mut ResultWriter,
    monitor: &dyn Monitor,
) -> Result<Option<Finding>> {
    let (variables, unused) = load(session, shard.instance.input()?, total, Latches::Allowed, monitor)?;
    shard.share.cube()?.iter().try_for_each(|&lit| session.add_clause(&[lit]))?;
    let kind = if total { CubeKind::Total } else { CubeKind::Disjoint };
    let enumeration = session.start_enumeration(Some(&variables), &[], EnumerationSettings::new(kind))?;
    let mut written = Ok(());
    let stop = if count_only {
        session.count_models(enumeration)?
    } else {
        session.for_each_cube(enumeration, |cube| {
            written = writer.write_literals(cube);
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?
    };
    written?;
    let tally = session.tally(enumeration)?;
    let models = tally.models.unwrap_or_default().with_free_variables(unused).to_string();
    Ok(stop.is_none().then_some(Finding::Enumerated { models, cubes: tally.cubes }))
}

pub(super) fn merge(
    session: &mut Session,
    collector: &mut Collector,
    (count_only, total): (bool, bool),
    on_cube: &mut dyn FnMut(&[Lit]) -> Result<()>,
) -> Result<Joined> {
    let Collector { job, monitor, .. } = *collector;
    let loaded = load(session, job.instance.input()?, total, Latches::Allowed, monitor);
    // After a stop the collector checks no result, so the variables are not needed.
    let (mut shown, unused) = unless_stopped(loaded, monitor)?.unwrap_or_default();
    shown.sort_unstable_by_key(|lit| lit.variable());
    let mut checker = Checker { session, shown, unused, count_only, total, is_stopped: false };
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
    /// The variables that a cube may name, sorted.
    shown: Vec<Lit>,
    /// How many more variables are shown. They are free in every cube.
    unused: usize,
    count_only: bool,
    total: bool,
    /// An interrupt stops only one search, so this flag keeps the later ones from starting.
    is_stopped: bool,
}

impl Checker<'_> {
    fn check(&mut self, result: &ResultFile, share: &[Lit]) -> Result<(), Flaw> {
        let (models, cubes) = claimed_counts(result)?;
        if self.count_only {
            let most = BigUint::from(1u8) << (self.shown.len().saturating_sub(share.len()) + self.unused);
            return if models <= most { Ok(()) } else { Err(Flaw::wrong("its cube has fewer assignments")) };
        }
        // Cubes are counted by length, so that big numbers are added once for each length rather than for each cube.
        let mut by_length = BTreeMap::<usize, u64>::new();
        result.for_each_record(|record| {
            let cube = parse_literals(record)?;
            *by_length.entry(cube.len()).or_default() += 1;
            self.check_cube(&cube, share)
        })?;
        let size = |(length, &cubes)| BigUint::from(cubes) << (self.shown.len() - length + self.unused);
        let (found, lines): (BigUint, u64) = (by_length.iter().map(size).sum(), by_length.values().sum());
        if (&found, lines) != (&models, cubes) {
            let message = format!("it lists {found} models in {lines} cubes, and claims {models} in {cubes}");
            return Err(Flaw::wrong(message));
        }
        Ok(())
    }

    fn check_cube(&mut self, cube: &[Lit], share: &[Lit]) -> Result<(), Flaw> {
        let is_shown =
            |variable: &u32| self.shown.binary_search_by_key(variable, |lit| lit.variable()).is_ok();
        if let Some(variable) = cube.iter().map(|lit| lit.variable()).find(|variable| !is_shown(variable)) {
            return Err(Flaw::wrong(format!("variable {variable} is not shown")));
        }
        if self.total && cube.len() != self.shown.len() {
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
