//! Test patterns for stuck-at faults, with flip-flops cut as in full scan.
//!
//! `generator` loops over the faults. `cube` finds the pattern for some of them, by justification on the `miter`,
//! and `simulation` confirms every detection.

mod compaction;
mod cube;
mod faults;
mod fewest;
mod generator;
mod grading;
mod ledger;
mod miter;
mod paths;
mod scan;
mod simulation;

pub use faults::{Fault, Reader, net_name};
pub use fewest::fewest_inputs;
pub use grading::{collapsed_faults, grade};

use self::generator::Generator;
use self::ledger::Ledger;
use self::scan::Scan;
use self::simulation::Simulation;
use super::queries::Queries;
use crate::api::Session;
use crate::base::error::{Error, Result};
use crate::base::limits::Stop;
use crate::base::memory::{Buffer, guard};
use crate::circuit::{NetId, Netlist};
use crate::engine::Cancellation;
use crate::reason::justify::Decide;

/// What [`atpg`] is asked to do.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AtpgSettings {
    /// The faults to test. The default, `None`, is one of each class of equivalent faults.
    pub faults: Option<Vec<Fault>>,
    /// Values that nets have in the good circuit under every pattern, beside the netlist's own constraints.
    pub constraints: Vec<(NetId, bool)>,
    /// Whether a fault that an earlier pattern detects is spared a search of its own. On by default.
    pub dropping: bool,
    /// Whether to save patterns by static compaction and, with `dropping`, by dynamic compaction. On by default.
    pub compaction: bool,
    /// Whether `dropping` sets the free inputs so as to detect more faults. On by default.
    pub fill: bool,
    /// The decision heuristic.
    pub decide: Decide,
}

impl Default for AtpgSettings {
    fn default() -> AtpgSettings {
        let (faults, constraints, decide) = Default::default();
        AtpgSettings { faults, constraints, dropping: true, compaction: true, fill: true, decide }
    }
}

/// What [`atpg`] found.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct AtpgResult {
    /// The nets that a pattern sets: the inputs, then the flip-flops.
    pub inputs: Vec<NetId>,
    /// The nets of a response: the outputs, the bad states, then what the flip-flops sample.
    pub outputs: Vec<NetId>,
    /// The tests.
    pub tests: Vec<Test>,
    /// Each fault, and what became of it.
    pub faults: Vec<(Fault, FaultStatus)>,
    /// How many faults have each status.
    pub coverage: Coverage,
    /// The mean share of inputs that a pattern sets for its first fault, before compaction and filling.
    pub assigned_percent: f64,
    /// Why the work ended early, if it did.
    pub stopped: Option<Stop>,
}

/// A pattern, and the good circuit's response to it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Test {
    /// The value of each input, or `None` if any will do.
    pub pattern: Vec<Option<bool>>,
    /// The value of each output, or `None` if it is not to be compared.
    pub response: Vec<Option<bool>>,
}

/// What became of a fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FaultStatus {
    /// One of the tests detects it.
    Detected,
    /// It is proved that no pattern within the constraints does.
    Redundant,
    /// The work ended first.
    Aborted,
}

/// The number of faults with each [`FaultStatus`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Coverage {
    /// Detected faults.
    pub detected: usize,
    /// Redundant faults.
    pub redundant: usize,
    /// Aborted faults.
    pub aborted: usize,
}

impl Coverage {
    fn of(faults: &[(Fault, FaultStatus)]) -> Coverage {
        let count = |wanted| faults.iter().filter(|&&(_, status)| status == wanted).count();
        Coverage {
            detected: count(FaultStatus::Detected),
            redundant: count(FaultStatus::Redundant),
            aborted: count(FaultStatus::Aborted),
        }
    }
}

/// Finds tests for the stuck-at faults of `netlist`, and proves the others redundant.
///
/// The session's limits bound the whole work. The gates that it declares stay, so give it a session of its own.
pub fn atpg(session: &mut Session, netlist: &Netlist, settings: &AtpgSettings) -> Result<AtpgResult> {
    atpg_with_progress(session, netlist, settings, &mut |_, _| {})
}

/// Like [`atpg`]. Before it targets a fault, or with threads every millisecond, it tells `progress` how many faults are decided, and of how many.
pub fn atpg_with_progress(
    session: &mut Session,
    netlist: &Netlist,
    settings: &AtpgSettings,
    progress: &mut dyn FnMut(usize, usize),
) -> Result<AtpgResult> {
    guard(|| {
        let scan = Scan::new(netlist);
        check(&scan, settings)?;
        let faults = match &settings.faults {
            Some(chosen) => chosen.iter().copied().collect(),
            None => faults::collapsed(&scan),
        };
        let ledger = Ledger::new(faults);
        let threads = session.engine.threads().min(ledger.faults.len());
        let generate = |session: &mut Session, share, progress: &mut dyn FnMut()| {
            Generator::new(Queries::new(session), &scan, &ledger, settings)?.run(share, progress)
        };
        let mut report = || progress(ledger.decided(), ledger.faults.len());
        let (harvests, stopped) = if threads <= 1 {
            generate(session, (0, 1), &mut report)
                .map(|(harvest, stop)| (Buffer::from_iter([harvest]), stop))?
        } else {
            let work = |session: &mut Session, number| generate(session, (number, threads), &mut || {});
            Queries::new(session).divide(threads, &Cancellation::default(), work, report)?
        };

        let assigned: usize = harvests.iter().map(|harvest| harvest.assigned).sum();
        let patterns: Buffer<_> =
            harvests.into_vec().into_iter().flat_map(|harvest| harvest.patterns.into_vec()).collect();
        let assigned_percent = 100.0 * assigned as f64 / (patterns.len() * scan.input_count).max(1) as f64;
        let compact = settings.compaction && stopped.is_none();
        let result =
            grading::conclude(&scan, &mut Simulation::new(&scan), patterns, ledger.statuses(), compact);
        Ok(AtpgResult { assigned_percent, stopped, ..result })
    })
}

fn check(scan: &Scan<'_>, settings: &AtpgSettings) -> Result<()> {
    let has = |net: NetId| net.index() < scan.netlist.size();
    let fits = |fault: &&Fault| {
        has(fault.net) && fault.branch.is_none_or(|at| scan.readers(fault.net).contains(&at))
    };
    if let Some(fault) = settings.faults.iter().flatten().find(|fault| !fits(fault)) {
        return Err(Error::InvalidArgument(format!("the netlist has no place for {fault:?}")));
    }
    match settings.constraints.iter().find(|&&(net, _)| !has(net)) {
        Some((net, _)) => Err(Error::InvalidArgument(format!("the netlist has no net {}", net.index()))),
        None => Ok(()),
    }
}

type Pattern = Vec<Option<bool>>;

fn filled<T: Clone>(length: usize, item: T) -> Buffer<T> {
    std::iter::repeat_n(item, length).collect()
}
