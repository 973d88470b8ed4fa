//! Test generation in shards. Each shard gets some of the faults. The merge confirms every detection by simulation,
//! and compacts all patterns together. It trusts that a fault is redundant unless some shard's pattern detects it.

use sha2::{Digest, Sha256};

use super::collector::{Collector, Joined};
use super::header::hexadecimal;
use super::job::{Instance, Share, Task};
use super::problem::Problem;
use super::result::{Finding, ResultFile};
use super::{Monitor, Worker, is_stop};
use crate::api::Session;
use crate::base::{Buffer, Error, Result, to_vec};
use crate::circuit::Netlist;
use crate::eda::{
    AtpgSettings, Fault, FaultStatus, Job, atpg, atpg_with_progress, collapsed_faults_in, grade_in,
};
use crate::formats::{parse_pattern, pattern_digit};

/// Neighbouring faults share their cones, so a shard takes them in runs. Hard faults cluster, so it takes several runs
/// from all over the netlist.
const RUNS_PER_SHARD: usize = 8;

/// All faults of a job.
struct FaultList {
    netlist: Box<Netlist>,
    faults: Vec<Fault>,
    checksum: String,
    settings: AtpgSettings,
}

impl FaultList {
    fn read(session: &mut Session, instance: &Instance, monitor: &dyn Monitor) -> Result<FaultList> {
        let (netlist, mut job) = (Box::new(monitor.read_netlist(instance.input()?)?), Job::new(session));
        let (faults, mut hash) = (collapsed_faults_in(&mut job, &netlist)?, Sha256::new());
        for fault in &faults {
            hash.update(fault.name(&netlist) + "\n");
            job.poll()?;
        }
        let (checksum, mut settings) = (hexadecimal(hash), AtpgSettings::default());
        if let Task::Atpg { constraints, fill } = &instance.task {
            settings.fill = *fill;
            for (name, value) in constraints {
                let constrained = settings.constrain(&netlist, name, *value);
                constrained.map_err(|error| Error::InvalidOption(error.to_string()))?;
            }
        }
        Ok(FaultList { netlist, faults, checksum, settings })
    }

    /// The indices of a shard's faults in the list.
    fn indices(&self, share: &Share, part: usize, parts: usize) -> Result<Buffer<usize>> {
        if let Share::Faults { run: run @ 1.., list } = share
            && *list == self.checksum
            && part < parts
        {
            let starts = (0..self.faults.len()).step_by(*run).skip(part).step_by(parts);
            return Ok(starts.flat_map(|start| (start..self.faults.len()).take(*run)).collect());
        }
        Err(Error::InvalidArgument("the job has another fault list: use the satcore that split it".into()))
    }

    fn settings_for(&self, indices: &[usize]) -> AtpgSettings {
        let faults = to_vec(indices.iter().map(|&index| self.faults[index]));
        AtpgSettings { faults: Some(faults), ..self.settings.clone() }
    }

    /// The result's own patterns must keep the constraints, and detect exactly the faults that the result says.
    fn check(&self, job: &mut Job, result: &ResultFile, indices: &[usize]) -> Result<(), Problem> {
        let (letters, _) = claims(result)?;
        if letters.len() != indices.len() || letters.iter().any(|letter| !b"dr".contains(letter)) {
            return Err(Problem::wrong(format!("expected 'd' or 'r' for each of {} faults", indices.len())));
        }
        let settings = AtpgSettings { compaction: false, ..self.settings_for(indices) };
        let graded = match grade_in(job, &self.netlist, &settings, &read_patterns(result)?) {
            Err(Error::InvalidArgument(message)) => return Err(Problem::wrong(message)),
            Err(Error::Stopped(_)) => return Err(Problem::stopped()),
            graded => graded?,
        };
        let is_false =
            |&(&(_, status), &letter): &(_, _)| (letter == b'd') != (status == FaultStatus::Detected);
        match graded.faults.iter().zip(letters).find(is_false) {
            Some((&(fault, _), b'r')) => Err(self.not_redundant(fault)),
            Some((&(fault, _), _)) => {
                Err(Problem::wrong(format!("no pattern detects {}", fault.name(&self.netlist))))
            }
            None => Ok(()),
        }
    }

    fn not_redundant(&self, fault: Fault) -> Problem {
        Problem::wrong(format!("it calls {} redundant, and a pattern detects it", fault.name(&self.netlist)))
    }
}

pub(super) fn split(
    session: &mut Session,
    instance: &Instance,
    parts: usize,
    monitor: &dyn Monitor,
) -> Result<Buffer<Share>> {
    let list = FaultList::read(session, instance, monitor)?;
    // Testing no fault at all refuses constraints that no pattern can keep, once and not in every worker.
    atpg(session, &list.netlist, &list.settings_for(&[]))?;
    let parts = parts.min(list.faults.len()).max(1);
    let run = (list.faults.len() / (parts * RUNS_PER_SHARD)).max(1);
    Ok(std::iter::repeat_n(Share::Faults { run, list: list.checksum }, parts).collect())
}

pub(super) fn work(Worker { session, shard, writer, monitor }: Worker) -> Result<Option<Finding>> {
    let list = FaultList::read(session, &shard.instance, monitor)?;
    let settings = list.settings_for(&list.indices(&shard.share, shard.id.part, shard.id.parts)?);
    let result = atpg_with_progress(session, &list.netlist, &settings, &mut |done, all| {
        monitor.progress(format_args!("{done} of {all} faults decided"));
    })?;
    if result.stopped.is_some() {
        return Ok(None);
    }
    for test in &result.tests {
        writer.write_line("p".bytes().chain(test.pattern.iter().copied().map(pattern_digit)))?;
    }
    let letter = |&(_, status)| if status == FaultStatus::Detected { 'd' } else { 'r' };
    let faults = result.faults.iter().map(letter).collect();
    Ok(Some(Finding::Tested { faults, assigned_percent: result.assigned_percent }))
}

pub(super) fn merge(session: &mut Session, collector: &mut Collector) -> Result<Joined> {
    let Collector { job, monitor, .. } = *collector;
    let list = match FaultList::read(session, &job.instance, monitor) {
        Err(error) if is_stop(&error, monitor) => {
            return collector.collect(|_| Err(Problem::stopped())).map(|()| Joined::Unknown);
        }
        list => list?,
    };
    let simulation = &mut Job::new(session);
    let shares = (0..job.parts()).map(|part| list.indices(&job.shares()[part], part, job.parts()));
    let shares = shares.collect::<Result<Buffer<_>>>()?;
    collector.collect(|result| list.check(simulation, result, &shares[result.id.part]))?;

    let (mut patterns, mut assigned, mut redundancy_claims) = (Buffer::new(), 0.0, Buffer::new());
    for result in collector.accepted() {
        let (fail, part) = (|problem: Problem| problem.in_file(result.path.display()), result.id.part);
        let (own_patterns, (letters, percent)) =
            (read_patterns(result).map_err(fail)?, claims(result).map_err(fail)?);
        assigned += percent * own_patterns.len() as f64;
        patterns.extend(own_patterns.into_vec());
        let redundant = shares[part].iter().zip(letters).filter(|&(_, &letter)| letter == b'r');
        let redundant: Buffer<usize> = redundant.map(|(&index, _)| index).collect();
        redundancy_claims.push((part, result.path, redundant));
    }
    let mut joined = match grade_in(simulation, &list.netlist, &list.settings, &patterns) {
        Err(Error::Stopped(_)) => return Ok(Joined::Unknown),
        joined => joined?,
    };
    joined.assigned_percent = assigned / patterns.len().max(1) as f64;
    for (part, path, indices) in redundancy_claims.into_vec() {
        if let Some(&index) = indices.iter().find(|&&index| joined.faults[index].1 == FaultStatus::Detected) {
            collector.refuse(part, path, list.not_redundant(list.faults[index]));
            continue;
        }
        indices.iter().for_each(|&index| joined.faults[index].1 = FaultStatus::Redundant);
        joined.coverage.redundant += indices.len();
        joined.coverage.aborted -= indices.len();
    }
    Ok(Joined::Tests(list.netlist, joined))
}

/// From a result's summary: the letter of each fault, and the mean percentage of inputs that a pattern assigns.
fn claims<'a>(result: &'a ResultFile) -> Result<(&'a [u8], f64), Problem> {
    match &result.summary.finding {
        Finding::Tested { faults, assigned_percent } => Ok((faults.as_bytes(), *assigned_percent)),
        other => Err(other.unexpected()),
    }
}

fn read_patterns(result: &ResultFile) -> Result<Buffer<Vec<Option<bool>>>, Problem> {
    let mut patterns = Buffer::new();
    result.for_each_record(|record| {
        let values = record.strip_prefix('p').ok_or_else(|| Problem::wrong("expected 'p' and a pattern"))?;
        parse_pattern(values).map(|pattern| patterns.push(pattern)).map_err(Problem::wrong)
    })?;
    Ok(patterns)
}
