//! Test patterns for stuck-at faults, with flip-flops cut as in full scan.
//!
//! `generator` loops over the faults. `cube` builds one pattern for several of them, by justification on the `miter`.
//! `simulation` confirms every detection and drops the other faults that the pattern detects, and `compaction` removes
//! patterns at the end.

mod compaction;
mod cube;
mod fault_list;
mod faults;
mod fewest;
mod generator;
mod grading;
mod miter;
mod paths;
mod scan;
mod simulation;

pub use faults::{Fault, Reader, net_name};
pub use fewest::fewest_inputs;
pub use grading::{collapsed_faults, grade};
pub(crate) use grading::{collapsed_faults_in, grade_in};

use self::fault_list::FaultList;
use self::generator::Generator;
use self::scan::Scan;
use crate::api::Session;
use crate::base::{Buffer, Error, Result, Stop, guard};
use crate::circuit::{NetId, Netlist};
use crate::eda::common::{Job, catch_stop};
use crate::reason::justify::Decide;

/// What [`atpg`] is asked to do.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AtpgSettings {
    /// The faults to test. The default, `None`, is one of each class of equivalent faults.
    pub faults: Option<Vec<Fault>>,
    /// Values that nets have in the good circuit under every pattern, beside the netlist's own constraints.
    pub constraints: Vec<(NetId, bool)>,
    /// Whether a fault that an earlier pattern detects is dropped without a search of its own. On by default.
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

impl AtpgSettings {
    /// Adds to [`constraints`](Self::constraints) the net with this name.
    pub fn constrain(&mut self, netlist: &Netlist, name: &str, value: bool) -> Result<()> {
        let missing = || Error::InvalidArgument(format!("there is no net {name:?}"));
        netlist.find(name).map(|net| self.constraints.push((net, value))).ok_or_else(missing)
    }

    /// The faults to test. Refuses faults and constraints that do not fit the netlist.
    fn checked_faults(&self, job: &mut Job, scan: &Scan<'_>) -> Result<Buffer<Fault>> {
        let has = |net: NetId| net.index() < scan.netlist.size();
        let fits = |fault: &&Fault| {
            has(fault.net) && fault.branch.is_none_or(|at| scan.readers(fault.net).contains(&at))
        };
        if let Some(fault) = self.faults.iter().flatten().find(|fault| !fits(fault)) {
            return Err(Error::InvalidArgument(format!("the netlist has no place for {fault:?}")));
        }
        if let Some((net, _)) = self.constraints.iter().find(|&&(net, _)| !has(net)) {
            return Err(Error::InvalidArgument(format!("the netlist has no net {}", net.index())));
        }
        let Some(chosen) = &self.faults else { return faults::collapsed(job, scan) };
        chosen.iter().map(|&fault| job.poll().map(|()| fault)).collect()
    }

    /// The netlist's own constraints, then those of the settings.
    fn all_constraints(&self, netlist: &Netlist) -> impl Iterator<Item = (NetId, bool)> + Clone {
        netlist.constraints().iter().map(|&net| (net, true)).chain(self.constraints.iter().copied())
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
    /// Each fault, and what became of it. Empty if the work was stopped while the faults were being listed.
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
        let mut counts = [0; 3];
        faults.iter().for_each(|&(_, status)| counts[status as usize] += 1);
        let [detected, redundant, aborted] = counts;
        Coverage { detected, redundant, aborted }
    }
}

/// Finds tests for the stuck-at faults of `netlist`, and proves the others redundant.
///
/// It runs as a [job](crate::eda#the-session-of-a-job) of `session`.
pub fn atpg(session: &mut Session, netlist: &Netlist, settings: &AtpgSettings) -> Result<AtpgResult> {
    atpg_with_progress(session, netlist, settings, &mut |_, _| {})
}

/// Like [`atpg`], and tells `progress` how many faults are decided and how many there are. It does so before it targets
/// a fault or, with several threads, every millisecond.
pub fn atpg_with_progress(
    session: &mut Session,
    netlist: &Netlist,
    settings: &AtpgSettings,
    progress: &mut dyn FnMut(usize, usize),
) -> Result<AtpgResult> {
    run_job(session, |mut job| {
        let scan = Scan::new(&mut job, netlist)?;
        let list = FaultList::new(settings.checked_faults(&mut job, &scan)?);
        let generate = |job: &mut Job, share, progress: &mut dyn FnMut()| {
            Generator::new(job, &scan, &list, settings)?.run(job, share, progress)
        };
        let mut report = || progress(list.decided(), list.len());
        let ended = match job.threads_for(list.len()) {
            0 | 1 => generate(&mut job, (0, 1), &mut report),
            threads => {
                let work =
                    |job: &mut Job, number| generate(job, (number, threads), &mut || {}).map(|()| false);
                job.on_threads(threads, work, report)
            }
        };
        let (stopped, (tests, assigned, faults)) = (catch_stop(ended)?.err(), list.finish());
        let mut result = AtpgResult { stopped, ..grading::conclude(&scan, tests, assigned, faults) };
        if settings.compaction && stopped.is_none() && !result.tests.is_empty() {
            result.stopped = catch_stop(grading::compact(&mut job, &scan, &mut result))?.err();
        }
        Ok(result)
    })
}

/// Runs `work`, which fails with a stop only while it has found nothing.
fn run_job(session: &mut Session, work: impl FnOnce(Job) -> Result<AtpgResult>) -> Result<AtpgResult> {
    let ended = catch_stop(guard(|| work(Job::new(session))))?;
    Ok(ended.unwrap_or_else(|stop| AtpgResult { stopped: Some(stop), ..AtpgResult::default() }))
}

/// A value for each input and flip-flop, or `None` if any will do.
type Pattern = Vec<Option<bool>>;
