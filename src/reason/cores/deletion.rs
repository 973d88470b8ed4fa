//! Minimises a core by deletion. Each member (an assumption in the core) is left out of one solve. A model shows that
//! the member is needed. Otherwise the new core replaces the old one, which may drop many members at once.

use super::rotation::Rotation;
use crate::base::{Buffer, Map, Result, Stop};
use crate::engine::{Literal, Oracle, Outcome};

/// With more variables than this for each member, scanning all clauses for pure literals and rotation costs more than
/// it saves.
const VARIABLES_PER_MEMBER: u64 = 1000;

/// How a literal is kept true once its member is known to be needed or dropped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fixing {
    /// It is assumed in each solve, which leaves the formula unchanged.
    ByAssumption,
    /// It becomes a unit clause. That changes the formula, but keeps selectors out of the learnt clauses.
    ByUnit,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Untested,
    Needed,
}

/// The assumptions of the smallest core so far.
#[derive(Default)]
pub(super) struct Members {
    statuses: Map<Literal, Status>,
    needed: Buffer<Literal>,
}

impl Members {
    pub fn contains(&self, literal: Literal) -> bool {
        self.statuses.contains_key(&literal)
    }

    fn is_untested(&self, literal: Literal) -> bool {
        self.statuses.get(&literal) == Some(&Status::Untested)
    }

    /// Marks a member as needed, because the others are satisfiable without it. Returns whether it was untested.
    pub fn need(&mut self, member: Literal) -> bool {
        let is_new = self.statuses.insert(member, Status::Needed) == Some(Status::Untested);
        self.needed.extend(is_new.then_some(member));
        is_new
    }
}

pub(super) struct Deletion<'a> {
    oracle: &'a mut Oracle,
    fixing: Fixing,
    members: Members,
    /// In the order of assumption. The last is tested first, so that the engine can keep the levels of the others.
    untested: Buffer<Literal>,
    /// Whether each literal occurs in a clause. Empty if the scan was skipped.
    occurs: Buffer<bool>,
    /// The needed members, and the pure literals that switch off the clauses of dropped ones.
    settled: Buffer<Literal>,
    /// How many of `settled` have become unit clauses, and how many are needed members.
    units: usize,
    needed: usize,
    rotation: Option<Rotation>,
}

impl<'a> Deletion<'a> {
    /// Starts from the engine's core of `given`, which are pinned.
    pub fn new(oracle: &'a mut Oracle, given: &[Literal], fixing: Fixing) -> Deletion<'a> {
        let mut members = Members::default();
        members.statuses.reserve(given.len());
        given.iter().for_each(|&literal| _ = members.statuses.insert(literal, Status::Untested));
        let (untested, occurs, settled) = (given.iter().copied().collect(), Buffer::new(), Buffer::new());
        Deletion { oracle, fixing, members, untested, occurs, settled, units: 0, needed: 0, rotation: None }
    }

    /// Leaves the smallest core found in the engine, and returns whether it is minimal.
    pub fn run(mut self) -> Result<bool> {
        let scanned = self.scan_occurrences();
        self.refine();
        let finished = if scanned.is_ok() { self.delete() } else { Ok(false) };
        if let Some(rotation) = self.rotation {
            rotation.release(self.oracle);
        }
        self.oracle.set_core(self.members.needed.iter().chain(&self.untested).copied());
        finished
    }

    fn scan_occurrences(&mut self) -> Result<(), Stop> {
        let (engine, mut occurs) = (&mut *self.oracle, Buffer::new());
        if engine.core().len() as u64 * VARIABLES_PER_MEMBER >= engine.statistics().variables {
            occurs.resize(engine.literal_count(), false);
            engine.for_each_clause(|_, clause| {
                clause.iter().for_each(|literal| occurs[literal.index()] = true)
            })?;
        }
        self.occurs = occurs;
        Ok(())
    }

    fn delete(&mut self) -> Result<bool> {
        while let Some(&tried) = self.untested.last() {
            self.assume_all_but(tried);
            match self.oracle.solve(None)? {
                Outcome::Unsat => self.refine(),
                Outcome::Sat if self.keep(tried).is_ok() => {}
                Outcome::Sat | Outcome::Stopped(_) => return Ok(false),
            }
        }
        Ok(true)
    }

    fn assume_all_but(&mut self, tried: Literal) {
        if self.fixing == Fixing::ByUnit {
            self.settled[self.units..].iter().for_each(|&literal| self.oracle.add_clause([literal]));
            self.units = self.settled.len();
        }
        let off = self.pure_literal(tried).filter(|&pure| pure != tried);
        let others = self.settled[self.units..].iter().chain(&self.untested[..self.untested.len() - 1]);
        others.copied().chain(off).for_each(|literal| self.oracle.assume(literal));
        self.oracle.meter().charge((self.settled.len() - self.units + self.untested.len()) as u64);
    }

    /// The sign of a dropped assumption whose negation is in no clause. Making it true cannot change an answer.
    fn pure_literal(&self, dropped: Literal) -> Option<Literal> {
        let is_free = self.oracle.fixed(dropped).is_none() && !self.members.contains(!dropped);
        let is_pure = |&literal: &Literal| self.occurs.get((!literal).index()) == Some(&false);
        [!dropped, dropped].into_iter().find(is_pure).filter(|_| is_free)
    }

    /// Drops the untested members that are not in the engine's core.
    fn refine(&mut self) {
        let mut untested = std::mem::take(&mut self.untested);
        untested.retain(|&literal| {
            let stays = self.oracle.is_in_core(literal);
            if !stays {
                self.members.statuses.remove(&literal);
                self.settled.extend(self.pure_literal(literal));
            }
            stays
        });
        self.untested = untested;
    }

    /// Marks as needed the one member that the engine's model falsifies, and those that model rotation finds.
    fn keep(&mut self, member: Literal) -> Result<(), Stop> {
        self.members.need(member);
        let rotated =
            if !self.occurs.is_empty() && self.untested.len() > 1 { self.rotate(member) } else { Ok(()) };
        self.untested.pop();
        if self.members.needed.len() > self.needed + 1 {
            self.untested.retain(|&literal| self.members.is_untested(literal));
        }
        self.settled.extend_from_slice(&self.members.needed[self.needed..]);
        self.needed = self.members.needed.len();
        rotated
    }

    fn rotate(&mut self, member: Literal) -> Result<(), Stop> {
        let Deletion { oracle, members, settled, rotation, .. } = self;
        let pure = settled.iter().copied().filter(|&literal| !members.contains(literal));
        let rotation = match rotation {
            Some(rotation) => rotation,
            None => rotation.insert(Rotation::new(oracle, pure)?),
        };
        rotation.rotate(oracle, member, members)
    }
}
