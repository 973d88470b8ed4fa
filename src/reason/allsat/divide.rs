//! Runs one enumeration of disjoint cubes on several threads.
//!
//! A `Path` describes a part of the search tree. Each worker takes paths from a queue and enumerates them in its own
//! copy of the engine. While any worker is idle, the busy ones split off unexplored branches for the queue. After a
//! stop, all unfinished work is handed back as paths, so the enumeration can resume.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use super::count::Histogram;
use super::enumerator::Progress;
use super::query::Query;
use super::splits::{Branch, Path, Splits};
use crate::base::{Buffer, Cancellation, Result, Stop, lock, supervise};
use crate::engine::Oracle;
use crate::reason::propagator::Theory;

/// How often a waiting worker checks the cancellation.
const POLL_INTERVAL: Duration = Duration::from_millis(1);
/// A worker waits while its outbox holds this many branches.
const FULL_OUTBOX: usize = 1 << 17;

/// One worker's cubes, stored end to end until the caller's thread passes them to the visitor.
#[derive(Default)]
struct Outbox {
    branches: Buffer<Branch>,
    ends: Buffer<usize>,
}

impl Outbox {
    fn cubes(&self) -> impl Iterator<Item = &[Branch]> {
        [&0].into_iter().chain(&self.ends).zip(&self.ends).map(|(&start, &end)| &self.branches[start..end])
    }
}

type Visitor<'a> = dyn FnMut(&[Branch]) -> ControlFlow<()> + 'a;

struct Queue {
    paths: Buffer<Path>,
    /// The number of workers that have a path.
    busy: usize,
}

struct Division {
    queue: Mutex<Queue>,
    changed: Condvar,
    /// The number of workers that have no path, minus the paths in the queue.
    idle_workers: AtomicUsize,
    threads: usize,
    cancellation: Cancellation,
}

/// Visits the cubes of `paths`, and leaves the unfinished work in `paths`. Without a
/// visitor the cubes are only counted.
pub(super) fn run(
    Query { oracle, lifter, base, .. }: &mut Query<'_>,
    (splits, paths): (&Splits, &mut Buffer<Path>),
    histogram: &mut Histogram,
    mut visit: Option<&mut Visitor<'_>>,
) -> Result<Progress> {
    let (threads, cancellation) = (oracle.threads(), Cancellation::default());
    let queue = Mutex::new(Queue { paths: std::mem::take(paths), busy: 0 });
    let division = Division { queue, changed: Condvar::new(), idle_workers: 0.into(), threads, cancellation };
    let outboxes: Buffer<Mutex<Outbox>> = (0..threads).map(|_| Mutex::default()).collect();
    let (before, wants_cubes) = (oracle.statistics().clone(), visit.is_some());
    let worker = |outbox| (oracle.copy(), splits.clone(), lifter.clone(), wants_cubes.then_some(outbox));
    let workers = outboxes.iter().map(worker).collect();

    // Empties the outboxes and returns the stop, if any. After a stop each cube is saved as a path instead.
    let mut deliver = |oracle: &mut Oracle, mut stop: Option<Stop>| {
        for outbox in &outboxes {
            let outbox = std::mem::take(&mut *lock(outbox));
            for cube in outbox.cubes() {
                stop = stop.or_else(|| oracle.meter().spend(1 + cube.len() as u64).err());
                if let (None, Some(visit)) = (stop, &mut visit) {
                    histogram.add(splits.width() - cube.len());
                    stop = visit(cube).is_break().then_some(Stop::Declared);
                } else {
                    paths.push(cube.iter().map(|branch| Branch { closed: true, ..*branch }).collect());
                }
            }
        }
        stop
    };
    let work = |(mut oracle, splits, mut lifter, outbox): (Box<Oracle>, _, _, _)| {
        oracle.make_worker(&division.cancellation, 0);
        let mut query = Query { oracle: &mut oracle, theory: Theory::default(), lifter: &mut lifter, base };
        let (counted, stop) = division.work(&mut query, splits, outbox)?;
        Ok((counted, stop, oracle.statistics().clone()))
    };
    let supervised = supervise(&division.cancellation, workers, work, |have_ended| {
        deliver(oracle, None).or_else(|| if have_ended { None } else { oracle.meter().poll_now() })
    });
    let stop = supervised.as_ref().ok().and_then(|&(_, stop)| deliver(oracle, stop));
    paths.extend(std::mem::take(&mut lock(&division.queue).paths).into_vec());

    let (results, _) = supervised?;
    for (counted, _, statistics) in &results {
        histogram.add_all(counted);
        oracle.meter().add_work(&before, statistics);
    }
    let own_stop = results.iter().filter_map(|result| result.1).find(|&stop| stop != Stop::Interrupted);
    Ok(match stop.or(own_stop) {
        Some(Stop::Declared) => Progress::Paused,
        Some(stop) => Progress::Stopped(stop),
        None => Progress::Finished,
    })
}

impl Division {
    fn work(
        &self,
        query: &mut Query<'_>,
        mut splits: Splits,
        outbox: Option<&Mutex<Outbox>>,
    ) -> Result<(Histogram, Option<Stop>)> {
        let (mut counted, width) = (Histogram::default(), splits.width());
        while let Some(path) = self.next_path() {
            splits.follow(&path);
            loop {
                let progress = splits.run(query, &[], &mut |steps| {
                    match outbox {
                        Some(outbox) => self.post(outbox, steps.iter().map(|step| step.branch())),
                        None => counted.add(width - steps.len()),
                    }
                    let has_idle = self.idle_workers.load(Relaxed) > 0;
                    if has_idle { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
                })?;
                match progress {
                    Progress::Paused => self.change(|queue| queue.paths.extend(splits.split_off())),
                    Progress::Finished => break self.change(|queue| queue.busy -= 1),
                    Progress::Stopped(stop) => {
                        self.cancellation.raise();
                        self.change(|queue| queue.paths.extend(splits.take_path()));
                        return Ok((counted, Some(stop)));
                    }
                }
            }
        }
        Ok((counted, None))
    }

    /// Waits for a path. Returns `None` once all work is done or cancelled.
    fn next_path(&self) -> Option<Path> {
        let mut queue = lock(&self.queue);
        while !self.cancellation.is_raised() {
            if let Some(path) = queue.paths.pop() {
                queue.busy += 1;
                self.count_idle(&queue);
                return Some(path);
            } else if queue.busy == 0 {
                break;
            }
            queue = self.changed.wait_timeout(queue, POLL_INTERVAL).unwrap_or_else(PoisonError::into_inner).0;
        }
        None
    }

    fn change(&self, change: impl FnOnce(&mut Queue)) {
        let mut queue = lock(&self.queue);
        change(&mut queue);
        self.count_idle(&queue);
        self.changed.notify_all();
    }

    fn count_idle(&self, queue: &Queue) {
        self.idle_workers.store(self.threads.saturating_sub(queue.busy + queue.paths.len()), Relaxed);
    }

    fn post(&self, outbox: &Mutex<Outbox>, cube: impl Iterator<Item = Branch>) {
        let mut own = lock(outbox);
        while own.branches.len() >= FULL_OUTBOX && !self.cancellation.is_raised() {
            drop(own);
            std::thread::sleep(POLL_INTERVAL);
            own = lock(outbox);
        }
        own.branches.extend(cube);
        let end = own.branches.len();
        own.ends.push(end);
    }
}
