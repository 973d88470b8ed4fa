//! The part of a merge that is the same for every task: accepting one result for each shard, and noting why the other
//! files cannot be used.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use super::Monitor;
use super::job::Job;
use super::paths::shard_path;
use super::problem::{Problem, ProblemKind};
use super::result::{COUNTERS, Finding, ResultFile};
use crate::base::{Buffer, Lit, Result};
use crate::circuit::Netlist;
use crate::eda::AtpgResult;

/// What [`merge`](super::merge) has found.
#[non_exhaustive]
pub struct Merged {
    /// What the accepted results show together.
    pub answer: Joined,
    /// Why the answer is incomplete, if it is. A checked model is a complete answer, whatever else is missing.
    pub incomplete: Option<&'static str>,
    /// The numbers of the shards that must run again to complete the answer.
    pub rerun: Vec<usize>,
    /// The files that were not used, and the shards that have none.
    pub problems: Vec<Problem>,
    /// For each shard with an accepted result, how long its work took.
    pub seconds: Vec<Option<f64>>,
    /// `solves`, `decisions`, `conflicts`, `propagations` and `ticks`, summed over the accepted results.
    pub statistics: BTreeMap<&'static str, u64>,
}

/// The answer of a job, as far as its results go.
pub enum Joined {
    /// The formula has a model.
    Sat {
        /// The true literals, sorted by variable. Any other variable is false.
        model: Vec<Lit>,
        /// How many variables the formula's header declares, or 0.
        declared_variables: u32,
    },
    /// Every shard of the formula is unsatisfiable.
    Unsat,
    /// No result has a model of the formula, and some are missing. Or a merge of tests was stopped.
    Unknown,
    /// The totals of an enumeration.
    Models {
        /// How many models there are, in decimal.
        count: String,
        /// How many disjoint cubes hold them.
        cubes: u64,
    },
    /// The netlist, and the patterns of all shards compacted together. A missing shard's faults may be aborted.
    Tests(Box<Netlist>, AtpgResult),
}

/// What the merge has for one shard.
enum Slot<'a> {
    Empty,
    Refused,
    /// The shard has a result that the merge did not get to check.
    Unchecked,
    Accepted(ResultFile<'a>),
}

pub(super) struct Collector<'a> {
    pub job: &'a Job,
    pub monitor: &'a dyn Monitor,
    paths: Buffer<&'a Path>,
    /// One for each shard.
    slots: Buffer<Slot<'a>>,
    problems: Buffer<Problem>,
}

impl<'a> Collector<'a> {
    /// A file that is named twice is read once.
    pub fn new(job: &'a Job, paths: &'a [PathBuf], monitor: &'a dyn Monitor) -> Collector<'a> {
        let mut seen = HashSet::new();
        let is_new = |path: &&Path| seen.insert(path.canonicalize().unwrap_or_else(|_| path.into()));
        let paths = paths.iter().map(PathBuf::as_path).filter(is_new).collect();
        let slots = (0..job.parts()).map(|_| Slot::Empty).collect();
        Collector { job, monitor, paths, slots, problems: Buffer::new() }
    }

    /// Accepts for each shard the first result that is intact, finished and passes `check`.
    pub fn collect(&mut self, mut check: impl FnMut(&ResultFile) -> Result<(), Problem>) -> Result<()> {
        for done in 0..self.paths.len() {
            self.monitor.progress(format_args!("checked {done} of {} results", self.paths.len()));
            let path = self.paths[done];
            match ResultFile::read(path) {
                Ok(result) if result.id.job == self.job.id() && result.id.part < self.slots.len() => {
                    let checked = match (&result.summary.finding, self.monitor.stop_reason()) {
                        (Finding::Unfinished { reason }, _) => {
                            Err(Problem::new(ProblemKind::Unfinished, reason.escape_debug()))
                        }
                        (_, Some(reason)) => Err(Problem::new(ProblemKind::Unchecked, reason)),
                        _ => check(&result),
                    };
                    self.place(result, checked)?;
                }
                Ok(result) => {
                    let message = format!("it is from another job, {:?}", result.id.job);
                    self.note(path, Problem::new(ProblemKind::Foreign, message).on_line(1));
                }
                Err(problem) => self.note(path, problem),
            }
        }
        for part in 0..self.slots.len() {
            if matches!(self.slots[part], Slot::Empty) {
                let problem = Problem::new(ProblemKind::Missing, "this shard has no result that can be used");
                self.note(&shard_path(&self.job.directory, part), problem);
            }
        }
        Ok(())
    }

    /// Puts a result into its shard's slot, or notes why it does not count.
    fn place(&mut self, result: ResultFile<'a>, checked: Result<(), Problem>) -> Result<()> {
        let (part, path) = (result.id.part, result.path);
        match (checked, &self.slots[part]) {
            (Ok(()), Slot::Accepted(first)) => {
                let (other, repeated) =
                    (first.path.display(), |text| Problem::new(ProblemKind::Repeated, text));
                if !first.summary.finding.agrees_with(&result.summary.finding) {
                    let message =
                        format!("it disagrees with {other}: remove both, and run shard {part} again");
                    return Err(repeated(message).in_file(path.display()).into());
                }
                self.note(path, repeated(format!("shard {part} counts once, by {other}")));
            }
            (Ok(()), _) => self.slots[part] = Slot::Accepted(result),
            (Err(problem), Slot::Accepted(_) | Slot::Unchecked) => self.note(path, problem),
            (Err(problem), _) => self.refuse(part, path, problem),
        }
        Ok(())
    }

    fn note(&mut self, path: &Path, problem: Problem) {
        self.problems.push(Problem { kind: problem.kind, diagnostic: problem.in_file(path.display()) });
    }

    pub fn refuse(&mut self, part: usize, path: &Path, problem: Problem) {
        self.slots[part] =
            if problem.kind == ProblemKind::Unchecked { Slot::Unchecked } else { Slot::Refused };
        self.note(path, problem);
    }

    fn results(&self) -> impl Iterator<Item = Option<&ResultFile<'a>>> {
        self.slots.iter().map(|slot| if let Slot::Accepted(result) = slot { Some(result) } else { None })
    }

    pub fn accepted(&self) -> impl Iterator<Item = &ResultFile<'a>> {
        self.results().flatten()
    }

    pub fn has_all(&self) -> bool {
        self.results().all(|result| result.is_some())
    }

    pub fn finish(self, answer: Joined) -> Merged {
        let is_complete =
            self.has_all() && !matches!(answer, Joined::Unknown) || matches!(answer, Joined::Sat { .. });
        let must_rerun =
            |&part: &usize| !is_complete && matches!(self.slots[part], Slot::Empty | Slot::Refused);
        let sum = |name| {
            let values = self.accepted().filter_map(|result| result.summary.statistics.get(name).copied());
            (name, values.fold(0, u64::saturating_add))
        };
        Merged {
            answer,
            incomplete: (!is_complete)
                .then(|| self.monitor.stop_reason().unwrap_or("shards without a result")),
            rerun: (0..self.slots.len()).filter(must_rerun).collect(),
            seconds: self.results().map(|result| Some(result?.summary.seconds)).collect(),
            statistics: COUNTERS.into_iter().map(sum).collect(),
            problems: self.problems.into_vec(),
        }
    }
}
