//! One thread's loop over the faults: target an open fault, add more faults to its pattern (dynamic compaction), and
//! drop all faults that the pattern detects. Simulation tries 64 patterns at once, one in each *lane* of a word.

use fastrand::Rng;

use super::cube::{Cube, Extension};
use super::fault_list::FaultList;
use super::faults::Fault;
use super::scan::Scan;
use super::simulation::{LANES, Simulation};
use super::{AtpgSettings, Test};
use crate::base::{Buffer, Error, Result};
use crate::eda::common::{Job, Step, Word};

/// Bounds the random simulation that tells hard faults from easy ones, in nets times blocks of patterns.
const RANKING_EFFORT: usize = 100_000;
/// The ticks after which a pattern's inputs keep their values, which makes further calls cheaper.
const FLEXIBLE_TICKS: u64 = 50_000;
/// A pattern is full after this many failed attempts to add a fault.
const FAILURES_PER_PATTERN: usize = 60;
/// A fault that has failed to join this many patterns is tried half as often after each further failure.
const REFUSALS_BEFORE_BACK_OFF: u32 = 3;
/// The logarithm of the most patterns between two attempts to add a fault.
const LONGEST_BACK_OFF: u32 = 6;

pub(super) struct Generator<'a> {
    scan: &'a Scan<'a>,
    settings: &'a AtpgSettings,
    random: Rng,
    cube: Cube<'a>,
    simulation: Simulation<'a>,
    list: &'a FaultList,
    /// The undecided faults, as places in the list, and some that other threads have taken. The last is targeted next.
    open: Buffer<usize>,
    /// For each open fault, the lanes that detected it in the last simulation.
    lanes: Buffer<u64>,
    /// For each fault, how many patterns it failed to join.
    refusals: Buffer<u32>,
    pattern_count: usize,
}

impl<'a> Generator<'a> {
    pub fn new(
        job: &mut Job,
        scan: &'a Scan<'a>,
        list: &'a FaultList,
        settings: &'a AtpgSettings,
    ) -> Result<Self> {
        let cube = Cube::new(job, scan, settings)?;
        job.charge(scan.netlist.size() as u64)?;
        Ok(Generator {
            scan,
            settings,
            random: job.random(),
            cube,
            simulation: Simulation::new(scan),
            list,
            open: (0..list.len()).collect(),
            lanes: Buffer::new(),
            refusals: Buffer::filled(list.len(), 0),
            pattern_count: 0,
        })
    }

    /// `share` is this thread's number and the number of threads. Calls `progress` before each target.
    pub fn run(mut self, job: &mut Job, share: (usize, usize), progress: &mut dyn FnMut()) -> Step<()> {
        // Otherwise every fault would seem redundant.
        if !self.cube.can_exist(job)? {
            return Err(Error::InvalidArgument("no pattern keeps the constraints".into()).into());
        }
        self.rank(job, share)?;
        while let Some(target) = self.open.pop() {
            if self.list.claim(target) {
                progress();
                let has_test = self.cube.start(job, self.list.fault(target))?;
                self.list.decide(target, has_test);
                if has_test {
                    self.complete_pattern(job, self.list.fault(target))?;
                }
            }
        }
        Ok(())
    }

    /// Puts hard faults first, since their patterns also detect many easy ones. Faults of one fan-out-free region share
    /// a faulty cone, and so stay together. Each thread starts with its own share of the regions.
    fn rank(&mut self, job: &mut Job, (number, threads): (usize, usize)) -> Result<()> {
        let blocks = (RANKING_EFFORT / self.scan.netlist.size().max(1)).clamp(2, 32);
        let mut detections = Buffer::filled(self.list.len(), 0);
        for _ in 0..if self.settings.dropping { blocks } else { 0 } {
            self.simulation.load(|_| Word::known(self.random.u64(..)));
            self.simulate_open_faults(job)?;
            detections.iter_mut().zip(&self.lanes).for_each(|(sum, lanes)| *sum += lanes.count_ones());
        }
        let key = |&fault: &usize| {
            let stem = self.list.fault(fault).stem(self.scan);
            let is_foreign = stem.map_or(0, |stem| stem.index()) % threads != number;
            job.poll().map(|()| (is_foreign, detections[fault], stem, fault))
        };
        let mut keys: Buffer<_> = self.open.iter().map(key).collect::<Result<_>>()?;
        job.sort(&mut keys)?;
        self.open.refill(keys.iter().rev().map(|&(.., fault)| fault));
        Ok(())
    }

    fn complete_pattern(&mut self, job: &mut Job, first: Fault) -> Step<()> {
        let mut test = self.cube.test();
        let (assigned, mut ended) = (test.pattern.iter().flatten().count(), Ok(()));
        if self.settings.dropping {
            if self.settings.compaction {
                ended = self.add_faults(job, first);
                test = self.cube.test();
            }
            ended = ended.and_then(|()| self.drop_faults(job, &mut test));
        }
        // The first fault counts as detected, so its pattern must be kept even after a stop.
        self.list.add_test(test, assigned);
        self.pattern_count += 1;
        ended
    }

    /// Dynamic compaction: extends the pattern of `first` to more open faults.
    fn add_faults(&mut self, job: &mut Job, first: Fault) -> Step<()> {
        self.cube.make_flexible(job, first)?;
        let (mut failures, fix_at) = (0, self.cube.ticks() + FLEXIBLE_TICKS);
        for &fault in self.open.iter().rev() {
            // A fault that keeps failing is tried ever more rarely, so that others get their turn.
            let back_off = self.refusals[fault].saturating_sub(REFUSALS_BEFORE_BACK_OFF);
            let period = 1 << back_off.min(LONGEST_BACK_OFF);
            if !(self.pattern_count + fault).is_multiple_of(period) || !self.list.is_open(fault) {
                continue;
            }
            match self.cube.extend(job, self.list.fault(fault))? {
                Extension::Blocked => continue,
                Extension::Detected => {}
                Extension::Failed if failures == FAILURES_PER_PATTERN => break,
                Extension::Failed => {
                    failures += 1;
                    self.refusals[fault] += 1;
                }
            }
            if self.cube.ticks() > fix_at {
                self.cube.fix_inputs();
            }
        }
        Ok(())
    }

    /// Marks the faults that a pattern detects. With the setting `fill`, each lane gives the free inputs random values,
    /// and the pattern takes those of the lane that detects the most.
    fn drop_faults(&mut self, job: &mut Job, test: &mut Test) -> Step<()> {
        let mut free = || if self.settings.fill { Word::known(self.random.u64(..)) } else { Word::default() };
        self.simulation.load(|input| test.pattern[input].map_or_else(&mut free, Word::constant));
        self.simulate_open_faults(job)?;
        let mut counts = [0; LANES];
        for &lanes in self.lanes.iter().filter(|&&lanes| lanes != 0 && lanes != !0) {
            counts.iter_mut().enumerate().for_each(|(lane, count)| *count += lanes >> lane & 1);
            job.poll()?;
        }
        let best = (0..LANES).max_by_key(|&lane| counts[lane]).unwrap_or(0);
        *test = self.simulation.test(best);
        for (&fault, lanes) in self.open.iter().zip(&self.lanes) {
            if lanes >> best & 1 == 1 {
                self.list.decide(fault, true);
            }
        }
        self.open.retain(|&fault| self.list.is_open(fault));
        Ok(())
    }

    fn simulate_open_faults(&mut self, job: &mut Job) -> Result<()> {
        self.simulation.detect_all(
            job,
            self.open.iter().map(|&fault| self.list.fault(fault)),
            &mut self.lanes,
        )
    }
}
