//! One enumeration on several threads.
//!
//! Each worker follows a path of splits in a copy of the engine. Whenever another is idle, it gives away the other
//! branch of its first open step. Whatever is not done at a stop goes back as paths, so the enumeration can resume.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use super::count::Histogram;
use super::enumerator::Progress;
use super::splits::{Branch, Path, Splits};
use crate::base::error::Result;
use crate::base::limits::Stop;
use crate::base::memory::Buffer;
use crate::engine::{Cancellation, Engine, Literal, lock};

/// How long a waiting worker may overlook the cancellation.
const NAP: Duration = Duration::from_millis(1);
/// A worker waits while this many of its branches have not been fetched.
const FULL_OUTBOX: usize = 1 << 17;

/// Cubes that wait for the visitor on the caller's thread.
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
    /// The workers that have a path.
    busy: usize,
}

struct Division<'a> {
    base: &'a [Literal],
    queue: Mutex<Queue>,
    changed: Condvar,
    /// The workers that neither have a path nor find one waiting.
    hungry: AtomicUsize,
    threads: usize,
    cancellation: Cancellation,
}

/// Visits the cubes below `paths`, and leaves there what remains. Without a visitor they are only counted.
pub(super) fn run(
    engine: &mut Engine,
    (splits, paths): (&Splits, &mut Buffer<Path>),
    base: &[Literal],
    histogram: &mut Histogram,
    mut visit: Option<&mut Visitor<'_>>,
) -> Result<Progress> {
    // The workers make the assumptions for themselves.
    engine.drop_assumptions();
    let (threads, cancellation) = (engine.threads(), Cancellation::default());
    let queue = Mutex::new(Queue { paths: std::mem::take(paths), busy: 0 });
    let division = Division { base, queue, changed: Condvar::new(), hungry: 0.into(), threads, cancellation };
    let outboxes: Buffer<Mutex<Outbox>> = (0..threads).map(|_| Mutex::default()).collect();
    let (before, wants_cubes) = (engine.statistics().clone(), visit.is_some());
    let worker =
        |outbox| (engine.worker(&division.cancellation), splits.clone(), wants_cubes.then_some(outbox));
    let workers = outboxes.iter().map(worker).collect();

    // Takes the stop so far, and gives the stop now. After a stop, cubes go back among the paths.
    let mut deliver = |engine: &mut Engine, mut stop: Option<Stop>| {
        for outbox in &outboxes {
            let outbox = std::mem::take(&mut *lock(outbox));
            for cube in outbox.cubes() {
                stop = stop.or_else(|| engine.spend(1 + cube.len() as u64).err());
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
    let work = |(mut engine, splits, outbox): (Box<Engine>, _, _)| {
        let (counted, stop) = division.work(&mut engine, splits, outbox)?;
        Ok((counted, stop, engine.statistics().clone()))
    };
    let supervised = engine.supervise(&division.cancellation, workers, work, |engine| deliver(engine, None));
    let stop = supervised.as_ref().ok().and_then(|&(_, stop)| deliver(engine, stop));
    paths.extend(std::mem::take(&mut lock(&division.queue).paths).into_vec());

    let (results, _) = supervised?;
    for (counted, _, statistics) in &results {
        histogram.add_all(counted);
        engine.add_counts(&before, statistics);
    }
    let own_stop = results.iter().filter_map(|result| result.1).find(|&stop| stop != Stop::Interrupted);
    Ok(match stop.or(own_stop) {
        Some(Stop::Declared) => Progress::Paused,
        Some(stop) => Progress::Stopped(stop),
        None => Progress::Finished,
    })
}

impl Division<'_> {
    fn work(
        &self,
        engine: &mut Engine,
        mut splits: Splits,
        outbox: Option<&Mutex<Outbox>>,
    ) -> Result<(Histogram, Option<Stop>)> {
        let (mut counted, width) = (Histogram::default(), splits.width());
        while let Some(path) = self.next_path() {
            splits.follow(&path);
            loop {
                let progress = splits.run(engine, self.base, &mut |steps, _| {
                    match outbox {
                        Some(outbox) => self.post(outbox, steps.iter().map(|step| step.branch())),
                        None => counted.add(width - steps.len()),
                    }
                    if self.hungry.load(Relaxed) > 0 {
                        ControlFlow::Break(())
                    } else {
                        ControlFlow::Continue(())
                    }
                })?;
                match progress {
                    Progress::Paused => self.change(|queue| queue.paths.extend(splits.give_away())),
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

    /// `None` once all is done, or recalled.
    fn next_path(&self) -> Option<Path> {
        let mut queue = lock(&self.queue);
        while !self.cancellation.is_raised() {
            if let Some(path) = queue.paths.pop() {
                queue.busy += 1;
                self.note_hunger(&queue);
                return Some(path);
            } else if queue.busy == 0 {
                break;
            }
            queue = self.changed.wait_timeout(queue, NAP).unwrap_or_else(PoisonError::into_inner).0;
        }
        None
    }

    fn change(&self, change: impl FnOnce(&mut Queue)) {
        let mut queue = lock(&self.queue);
        change(&mut queue);
        self.note_hunger(&queue);
        self.changed.notify_all();
    }

    fn note_hunger(&self, queue: &Queue) {
        self.hungry.store(self.threads.saturating_sub(queue.busy + queue.paths.len()), Relaxed);
    }

    fn post(&self, outbox: &Mutex<Outbox>, cube: impl Iterator<Item = Branch>) {
        let mut own = lock(outbox);
        while own.branches.len() >= FULL_OUTBOX && !self.cancellation.is_raised() {
            drop(own);
            std::thread::sleep(NAP);
            own = lock(outbox);
        }
        own.branches.extend(cube);
        let end = own.branches.len();
        own.ends.push(end);
    }
}
