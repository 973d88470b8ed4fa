//! Fault grading: what given patterns detect, by simulation alone.

use fastrand::Rng;

use super::faults::{self, Fault, net_name};
use super::scan::Scan;
use super::simulation::{LANES, Simulation, Word};
use super::{AtpgResult, AtpgSettings, Coverage, FaultStatus, Pattern, Test, check, compaction};
use crate::base::error::{Error, Result};
use crate::base::memory::{Buffer, guard};
use crate::circuit::Netlist;

/// One fault of each class of equivalent faults: those that [`atpg`](super::atpg) tests by default, in its order.
pub fn collapsed_faults(netlist: &Netlist) -> Result<Vec<Fault>> {
    guard(|| Ok(faults::collapsed(&Scan::new(netlist)).into_vec()))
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
    guard(|| {
        let scan = Scan::new(netlist);
        check(&scan, settings)?;
        if let Some(number) = patterns.iter().position(|pattern| pattern.len() != scan.input_count) {
            let (found, expected) = (patterns[number].len(), scan.input_count);
            let message = format!("pattern {number} has {found} values: expected {expected}");
            return Err(Error::InvalidArgument(message));
        }
        let chosen = match &settings.faults {
            Some(chosen) => chosen.iter().copied().collect(),
            None => faults::collapsed(&scan),
        };
        let mut faults: Buffer<_> = chosen.iter().map(|&fault| (fault, FaultStatus::Aborted)).collect();
        let mut open: Buffer<usize> = (0..faults.len()).collect();
        let (mut simulation, mut lanes) = (Simulation::new(&scan), Buffer::new());
        for (number, block) in patterns.chunks(LANES).enumerate() {
            simulation.load_patterns(block);
            simulation.detect_all(open.iter().map(|&fault| chosen[fault]), &mut lanes);
            for (&fault, _) in open.iter().zip(&lanes).filter(|&(_, &lanes)| lanes != 0) {
                faults[fault].1 = FaultStatus::Detected;
            }
            open.retain(|&fault| faults[fault].1 == FaultStatus::Aborted);
            check_constraints(&scan, settings, &mut simulation, block, number * LANES)?;
        }
        let assigned = patterns.iter().flatten().flatten().count();
        let assigned_percent = 100.0 * assigned as f64 / (patterns.len() * scan.input_count).max(1) as f64;
        let copy = |pattern: &Pattern| pattern.iter().copied().collect::<Buffer<_>>().into_vec();
        let patterns = patterns.iter().map(copy).collect();
        let result = conclude(&scan, &mut simulation, patterns, faults, settings.compaction);
        Ok(AtpgResult { assigned_percent, ..result })
    })
}

/// `block` is loaded, and its patterns count from `first`.
fn check_constraints(
    scan: &Scan<'_>,
    settings: &AtpgSettings,
    simulation: &mut Simulation<'_>,
    block: &[Pattern],
    first: usize,
) -> Result<()> {
    let own = scan.netlist.constraints().iter().map(|&net| (net, true));
    let constraints = own.chain(settings.constraints.iter().copied());
    let kept = (constraints.clone())
        .fold(!0u64, |lanes, (net, value)| lanes & simulation.value(net).lanes_with(value));
    let mut random = Rng::with_seed(0);
    // An unknown value is no breach yet: `a | !a` is 1 whatever `a` is.
    for (lane, pattern) in block.iter().enumerate().filter(|(lane, _)| kept >> lane & 1 == 0) {
        simulation.load(|input| pattern[input].map_or_else(|| Word::from_bits(random.u64(..)), Word::all));
        let broken = constraints.clone().find(|&(net, value)| simulation.value(net).lanes_with(!value) != 0);
        if let Some((net, value)) = broken {
            let (number, name, value) = (first + lane, net_name(scan.netlist, net), u8::from(value));
            let message = format!("pattern {number} breaks the constraint {name}={value}");
            return Err(Error::InvalidArgument(message));
        }
    }
    Ok(())
}

/// The result for patterns that detect every fault marked as detected. The caller sets `assigned_percent` and
/// `stopped`.
pub(super) fn conclude(
    scan: &Scan<'_>,
    simulation: &mut Simulation<'_>,
    mut patterns: Buffer<Pattern>,
    faults: Buffer<(Fault, FaultStatus)>,
    compact: bool,
) -> AtpgResult {
    if compact {
        patterns = compaction::merge(patterns);
        let detected = faults.iter().filter(|(_, status)| *status == FaultStatus::Detected);
        let detected: Buffer<Fault> = detected.map(|&(fault, _)| fault).collect();
        for _direction in 0..2 {
            compaction::drop_needless(simulation, &mut patterns, &detected);
        }
    }
    let mut tests = Buffer::new();
    for block in patterns.chunks_mut(LANES) {
        simulation.load_patterns(block);
        for (lane, pattern) in block.iter_mut().enumerate() {
            let response: Buffer<_> =
                scan.outputs.iter().map(|&net| simulation.value(net).lane(lane)).collect();
            tests.push(Test { pattern: std::mem::take(pattern), response: response.into_vec() });
        }
    }
    AtpgResult {
        inputs: scan.inputs().collect::<Buffer<_>>().into_vec(),
        outputs: scan.outputs.clone().into_vec(),
        tests: tests.into_vec(),
        coverage: Coverage::of(&faults),
        faults: faults.into_vec(),
        ..AtpgResult::default()
    }
}
