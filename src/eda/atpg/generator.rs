//! The loop over the faults: target one, add more to its pattern, and drop all that the pattern detects.

use fastrand::Rng;

use super::cube::{Cube, Extension};
use super::faults::Fault;
use super::ledger::Ledger;
use super::scan::Scan;
use super::simulation::{LANES, Simulation, Word};
use super::{AtpgSettings, Pattern, filled};
use crate::base::error::{Error, Result};
use crate::base::limits::Stop;
use crate::base::memory::Buffer;
use crate::eda::queries::{Queries, Reply};

/// Nets times blocks of the random patterns that tell hard faults from easy ones.
const RANKING_EFFORT: usize = 100_000;
/// Above this many nets times open faults, all lanes get the same fill, so that a flip dies out sooner.
const MANY_FILLS_EFFORT: usize = 30_000_000;
/// What a pattern may cost before its inputs are fixed.
const LOOSE_TICKS: u64 = 50_000;
/// A pattern is full after this many failed attempts to add a fault.
const FAILURES_PER_PATTERN: usize = 60;
/// A fault that fails to join this many patterns may well be redundant.
const SUSPICIOUS_REFUSALS: u32 = 3;

/// The logarithm of the most patterns between two attempts to add a fault.
const LONGEST_BACK_OFF: u32 = 6;

/// One thread's patterns.
#[derive(Default)]
pub(super) struct Harvest {
    pub patterns: Buffer<Pattern>,
    /// The inputs that they set for their first faults.
    pub assigned: usize,
}

pub(super) struct Generator<'a> {
    scan: &'a Scan<'a>,
    settings: &'a AtpgSettings,
    random: Rng,
    cube: Cube<'a>,
    simulation: Simulation<'a>,
    ledger: &'a Ledger,
    /// The undecided faults, as places in the ledger, and some that other threads have taken. The last is targeted next.
    open: Buffer<usize>,
    /// For each open fault, the lanes that detected it in the last simulation.
    lanes: Buffer<u64>,
    /// For each fault, how many patterns it failed to join.
    refusals: Buffer<u32>,
    suspects: Buffer<usize>,
    harvest: Harvest,
}

impl<'a> Generator<'a> {
    pub fn new(
        queries: Queries<'a>,
        scan: &'a Scan<'a>,
        ledger: &'a Ledger,
        settings: &'a AtpgSettings,
    ) -> Result<Self> {
        Ok(Generator {
            scan,
            settings,
            random: Rng::with_seed(queries.session.options().seed),
            cube: Cube::new(queries, scan, settings)?,
            simulation: Simulation::new(scan),
            ledger,
            open: (0..ledger.faults.len()).collect(),
            lanes: Buffer::new(),
            refusals: filled(ledger.faults.len(), 0),
            suspects: Buffer::new(),
            harvest: Harvest::default(),
        })
    }

    /// Works as thread `number` of `threads`, and calls `progress` before each target.
    pub fn run(
        mut self,
        (number, threads): (usize, usize),
        progress: &mut dyn FnMut(),
    ) -> Result<(Harvest, Option<Stop>)> {
        let stopped = self.generate((number, threads), progress)?;
        Ok((self.harvest, stopped))
    }

    fn generate(&mut self, share: (usize, usize), progress: &mut dyn FnMut()) -> Result<Option<Stop>> {
        match self.cube.can_exist()? {
            Reply::Possible => self.rank(share),
            // Every fault would seem redundant.
            Reply::Impossible => {
                return Err(Error::InvalidArgument("no pattern keeps the constraints".into()));
            }
            Reply::Stopped(stop) => return Ok(Some(stop)),
        }
        while let Some(target) = self.open.pop() {
            if !self.ledger.claim(target) {
                continue;
            }
            progress();
            match self.cube.start(self.ledger.faults[target])? {
                Reply::Possible => {
                    self.ledger.decide(target, true);
                    if let Some(stop) = self.complete_pattern(self.ledger.faults[target])? {
                        return Ok(Some(stop));
                    }
                }
                Reply::Impossible => self.ledger.decide(target, false),
                Reply::Stopped(stop) => return Ok(Some(stop)),
            }
        }
        Ok(None)
    }

    /// Puts hard faults first, since their patterns detect the easy ones by the way. Faults of one stem share a
    /// cone, and so stay together. A thread turns to the stems of the others once its own are done.
    fn rank(&mut self, (number, threads): (usize, usize)) {
        let blocks = (RANKING_EFFORT / self.scan.netlist.size().max(1)).clamp(2, 32);
        let mut detections = filled(self.ledger.faults.len(), 0);
        for _ in 0..if self.settings.dropping { blocks } else { 0 } {
            self.simulation.load(|_| Word::from_bits(self.random.u64(..)));
            self.simulate_open_faults();
            detections.iter_mut().zip(&self.lanes).for_each(|(sum, lanes)| *sum += lanes.count_ones());
        }
        let key = |&fault: &usize| {
            let stem = self.ledger.faults[fault].stem(self.scan);
            (stem.map_or(0, |stem| stem.index()) % threads != number, detections[fault], stem, fault)
        };
        self.open.sort_unstable_by_key(key);
        self.open.reverse();
    }

    fn complete_pattern(&mut self, first: Fault) -> Result<Option<Stop>> {
        let mut pattern = self.cube.pattern();
        self.harvest.assigned += pattern.iter().flatten().count();
        let mut stopped = None;
        if self.settings.dropping {
            if self.settings.compaction {
                stopped = self.add_faults(first)?;
                pattern = self.cube.pattern();
            }
            self.drop_faults(&mut pattern);
        }
        self.harvest.patterns.push(pattern);
        if stopped.is_some() || !self.settings.dropping { Ok(stopped) } else { self.screen_suspects() }
    }

    /// Dynamic compaction.
    fn add_faults(&mut self, first: Fault) -> Result<Option<Stop>> {
        self.cube.loosen(first)?;
        let (mut failures, freeze_at) = (0, self.cube.ticks() + LOOSE_TICKS);
        for &fault in self.open.iter().rev() {
            // A fault that keeps failing is tried ever more rarely, so that others get their turn.
            let period = 1 << self.refusals[fault].saturating_sub(SUSPICIOUS_REFUSALS).min(LONGEST_BACK_OFF);
            if !(self.harvest.patterns.len() + fault).is_multiple_of(period) || !self.ledger.is_open(fault) {
                continue;
            }
            match self.cube.extend(self.ledger.faults[fault])? {
                Extension::Blocked => continue,
                Extension::Detected => {}
                Extension::Failed if failures == FAILURES_PER_PATTERN => break,
                Extension::Failed => {
                    failures += 1;
                    self.refusals[fault] += 1;
                    self.suspects.extend((self.refusals[fault] == SUSPICIOUS_REFUSALS).then_some(fault));
                }
                Extension::Stopped(stop) => return Ok(Some(stop)),
            }
            if self.cube.ticks() > freeze_at {
                self.cube.freeze();
            }
        }
        Ok(None)
    }

    /// Proves suspects redundant ahead of their turn, or each would be tried on pattern after pattern.
    fn screen_suspects(&mut self) -> Result<Option<Stop>> {
        while let Some(suspect) = self.suspects.pop() {
            if !self.ledger.is_open(suspect) {
                continue;
            }
            match self.cube.start(self.ledger.faults[suspect])? {
                Reply::Possible => {}
                Reply::Impossible => self.ledger.decide(suspect, false),
                Reply::Stopped(stop) => return Ok(Some(stop)),
            }
        }
        self.open.retain(|&fault| self.ledger.is_open(fault));
        Ok(None)
    }

    /// Closes the faults that a pattern detects. If it is to be filled, it gets the best of a random fill per lane.
    fn drop_faults(&mut self, pattern: &mut Pattern) {
        let is_cheap = self.open.len().saturating_mul(self.scan.netlist.size()) <= MANY_FILLS_EFFORT;
        let mut free = || match (self.settings.fill, is_cheap) {
            (false, _) => Word::default(),
            (true, false) => Word::all(self.random.bool()),
            (true, true) => Word::from_bits(self.random.u64(..)),
        };
        self.simulation.load(|input| pattern[input].map_or_else(&mut free, Word::all));
        self.simulate_open_faults();
        let mut counts = [0; LANES];
        for &lanes in self.lanes.iter().filter(|&&lanes| lanes != 0 && lanes != !0) {
            counts.iter_mut().enumerate().for_each(|(lane, count)| *count += lanes >> lane & 1);
        }
        let best = (0..LANES).max_by_key(|&lane| counts[lane]).unwrap_or(0);
        self.scan.inputs().for_each(|net| pattern[net.index()] = self.simulation.value(net).lane(best));
        for (&fault, lanes) in self.open.iter().zip(&self.lanes) {
            if lanes >> best & 1 == 1 {
                self.ledger.decide(fault, true);
            }
        }
        self.open.retain(|&fault| self.ledger.is_open(fault));
    }

    fn simulate_open_faults(&mut self) {
        self.simulation.detect_all(self.open.iter().map(|&fault| self.ledger.faults[fault]), &mut self.lanes);
    }
}
