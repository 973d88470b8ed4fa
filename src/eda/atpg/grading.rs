//! Fault grading: what given patterns detect, by simulation alone.

use fastrand::Rng;

use super::faults::{self, Fault, net_name};
use super::scan::Scan;
use super::simulation::{LANES, Simulation};
use super::{AtpgResult, AtpgSettings, Coverage, FaultStatus, Pattern, Test, compaction};
use crate::base::{Buffer, Error, Result, to_vec};
use crate::circuit::Netlist;
use crate::eda::common::{Job, Word};

/// One fault of each class of equivalent faults: those that [`atpg`](super::atpg()) tests by default, in its order.
pub fn collapsed_faults(netlist: &Netlist) -> Result<Vec<Fault>> {
    Job::without_limits(|job| collapsed_faults_in(job, netlist))
}

pub(crate) fn collapsed_faults_in(job: &mut Job, netlist: &Netlist) -> Result<Vec<Fault>> {
    let scan = Scan::new(job, netlist)?;
    Ok(faults::collapsed(job, &scan)?.into_vec())
}

/// Finds the faults that `patterns` detect, and compacts the patterns unless `settings` turns that off.
///
/// A pattern has a value for each input and then each flip-flop. A fault that none detects is
/// [`FaultStatus::Aborted`], since simulation proves no redundancy. A pattern that breaks a constraint is an error;
/// where three-valued simulation cannot tell, 64 fills of its free inputs are tried.
pub fn grade(
    netlist: &Netlist,
    settings: &AtpgSettings,
    patterns: &[Vec<Option<bool>>],
) -> Result<AtpgResult> {
    Job::without_limits(|job| grade_in(job, netlist, settings, patterns))
}

pub(crate) fn grade_in(
    job: &mut Job,
    netlist: &Netlist,
    settings: &AtpgSettings,
    patterns: &[Pattern],
) -> Result<AtpgResult> {
    let scan = Scan::new(job, netlist)?;
    let chosen = settings.checked_faults(job, &scan)?;
    if let Some(number) = patterns.iter().position(|pattern| pattern.len() != scan.inputs().len()) {
        let (found, expected) = (patterns[number].len(), scan.inputs().len());
        let message = format!("pattern {number} has {found} values: expected {expected}");
        return Err(Error::InvalidArgument(message));
    }
    let mut faults: Buffer<_> = chosen.iter().map(|&fault| (fault, FaultStatus::Aborted)).collect();
    let mut open: Buffer<usize> = (0..faults.len()).collect();
    let (mut simulation, mut lanes, mut tests) = (Simulation::new(&scan), Buffer::new(), Buffer::new());
    for (number, block) in patterns.chunks(LANES).enumerate() {
        simulation.load_patterns(block);
        tests.extend((0..block.len()).map(|lane| simulation.test(lane)));
        simulation.detect_all(job, open.iter().map(|&fault| chosen[fault]), &mut lanes)?;
        for (&fault, _) in open.iter().zip(&lanes).filter(|&(_, &lanes)| lanes != 0) {
            faults[fault].1 = FaultStatus::Detected;
        }
        open.retain(|&fault| faults[fault].1 == FaultStatus::Aborted);
        check_constraints(&scan, settings, &mut simulation, block, number * LANES)?;
    }
    let assigned = patterns.iter().flatten().flatten().count();
    let mut result = conclude(&scan, tests, assigned, faults);
    if settings.compaction {
        compact(job, &scan, &mut result)?;
    }
    Ok(result)
}

/// Refuses a pattern of `block` that breaks a constraint. `simulation` must hold `block`, whose first pattern has the
/// number `first`.
fn check_constraints(
    scan: &Scan<'_>,
    settings: &AtpgSettings,
    simulation: &mut Simulation<'_>,
    block: &[Pattern],
    first: usize,
) -> Result<()> {
    let constraints = settings.all_constraints(scan.netlist);
    let kept =
        (constraints.clone()).fold(!0u64, |lanes, (net, value)| lanes & simulation.value(net).is(value));
    let mut random = Rng::with_seed(0);
    // An unknown value does not prove a violation: `a | !a` is unknown in three values, but is always 1.
    for (lane, pattern) in block.iter().enumerate().filter(|(lane, _)| kept >> lane & 1 == 0) {
        simulation.load(|input| pattern[input].map_or_else(|| Word::known(random.u64(..)), Word::constant));
        let broken = constraints.clone().find(|&(net, value)| simulation.value(net).is(!value) != 0);
        if let Some((net, value)) = broken {
            let (number, name, value) = (first + lane, net_name(scan.netlist, net), u8::from(value));
            let message = format!("pattern {number} breaks the constraint {name}={value}");
            return Err(Error::InvalidArgument(message));
        }
    }
    Ok(())
}

/// Replaces the tests by fewer that detect the same faults. A stop leaves them as they were.
pub(super) fn compact(job: &mut Job, scan: &Scan<'_>, result: &mut AtpgResult) -> Result<()> {
    let (mut patterns, simulation) = (compaction::merge(job, &result.tests)?, &mut Simulation::new(scan));
    let detected = result.faults.iter().filter(|(_, status)| *status == FaultStatus::Detected);
    let detected: Buffer<Fault> = detected.map(|&(fault, _)| fault).collect();
    for _direction in 0..2 {
        compaction::drop_needless(job, simulation, &mut patterns, &detected)?;
    }
    let mut tests = Buffer::new();
    for block in patterns.chunks(LANES) {
        simulation.load_patterns(block);
        simulation.charge(job)?;
        tests.extend((0..block.len()).map(|lane| simulation.test(lane)));
    }
    result.tests = tests.into_vec();
    Ok(())
}

/// The tests must detect every fault that is marked as detected. `assigned` is the number of inputs that they set for
/// their first faults.
pub(super) fn conclude(
    scan: &Scan<'_>,
    tests: Buffer<Test>,
    assigned: usize,
    faults: Buffer<(Fault, FaultStatus)>,
) -> AtpgResult {
    let assigned_percent = 100.0 * assigned as f64 / (tests.len() * scan.inputs().len()).max(1) as f64;
    AtpgResult {
        inputs: to_vec(scan.inputs()),
        outputs: scan.outputs.clone().into_vec(),
        tests: tests.into_vec(),
        coverage: Coverage::of(&faults),
        faults: faults.into_vec(),
        assigned_percent,
        stopped: None,
    }
}
