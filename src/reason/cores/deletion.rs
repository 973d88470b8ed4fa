//! Deletion with core refinement: solve without one member. A model shows that it is needed, and a core drops
//! every member outside it.

use super::rotation::Rotation;
use crate::base::error::Result;
use crate::base::limits::Stop;
use crate::base::memory::{Buffer, Map};
use crate::engine::{Engine, Key, Literal, Outcome};

/// A core this many times smaller than the formula does not repay a pass over all clauses.
const VARIABLES_PER_MEMBER: u64 = 1000;

/// How long what has been decided about a member holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Settling {
    /// It is assumed.
    ForThisCall,
    /// It becomes a unit, which keeps selectors out of the learnt clauses.
    ForGood,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Open,
    Needed,
}

/// The assumptions of the smallest core so far.
#[derive(Default)]
pub(super) struct Members {
    roles: Map<Literal, Role>,
    needed: Buffer<Literal>,
}

impl Members {
    pub fn contains(&self, literal: Literal) -> bool {
        self.roles.contains_key(&literal)
    }

    fn is_open(&self, literal: Literal) -> bool {
        self.roles.get(&literal) == Some(&Role::Open)
    }

    /// Notes that the other members can be satisfied. Returns whether that is news.
    pub fn need(&mut self, member: Literal) -> bool {
        let news = self.roles.insert(member, Role::Needed) == Some(Role::Open);
        self.needed.extend(news.then_some(member));
        news
    }
}

pub(super) struct Deletion<'a> {
    engine: &'a mut Engine,
    settling: Settling,
    members: Members,
    /// The members not yet tried, in the order of the trail. The last goes first, so that its other levels stay.
    open: Buffer<Literal>,
    /// Whether a clause holds each literal. Empty if the formula is not worth the look.
    occurs: Buffer<bool>,
    /// The needed members, and the pure literals that switch off the clauses of dropped ones.
    settled: Buffer<Literal>,
    /// How many of `settled` are units, and how many needed members it has.
    units: usize,
    needed: usize,
    rotation: Option<Rotation>,
}

impl<'a> Deletion<'a> {
    /// Starts from the engine's core of `given`, which are pinned.
    pub fn new(engine: &'a mut Engine, given: &[Literal], settling: Settling) -> Deletion<'a> {
        let mut members = Members::default();
        given.iter().for_each(|&literal| _ = members.roles.insert(literal, Role::Open));
        let (open, occurs, settled) = (given.iter().copied().collect(), Buffer::new(), Buffer::new());
        Deletion { engine, settling, members, open, occurs, settled, units: 0, needed: 0, rotation: None }
    }

    /// Leaves the smallest core found in the engine, and returns whether it is minimal.
    pub fn run(mut self) -> Result<bool> {
        let looked = self.look_at_clauses();
        self.refine();
        let finished = if looked.is_ok() { self.delete() } else { Ok(false) };
        if let Some(rotation) = self.rotation {
            rotation.release(self.engine);
        }
        self.engine.set_core(self.members.needed.iter().chain(&self.open).copied());
        finished
    }

    fn look_at_clauses(&mut self) -> Result<(), Stop> {
        let (engine, mut occurs) = (&mut *self.engine, Buffer::new());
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
        while let Some(&tried) = self.open.last() {
            self.assume_all_but(tried);
            match self.engine.solve(None)? {
                Outcome::Unsat => self.refine(),
                Outcome::Sat if self.keep(tried).is_ok() => {}
                Outcome::Sat | Outcome::Stopped(_) => return Ok(false),
            }
        }
        Ok(true)
    }

    fn assume_all_but(&mut self, tried: Literal) {
        if self.settling == Settling::ForGood {
            self.settled[self.units..].iter().for_each(|&literal| self.engine.add_clause([literal]));
            self.units = self.settled.len();
        }
        let off = self.pure_literal(tried).filter(|&pure| pure != tried);
        let others = self.settled[self.units..].iter().chain(&self.open[..self.open.len() - 1]);
        others.copied().chain(off).for_each(|literal| self.engine.assume(literal));
        self.engine.charge((self.settled.len() - self.units + self.open.len()) as u64);
    }

    /// A value for the variable of a dropped assumption that breaks no clause, and so turns no answer.
    fn pure_literal(&self, dropped: Literal) -> Option<Literal> {
        let is_free = self.engine.fixed(dropped).is_none() && !self.members.contains(!dropped);
        let is_pure = |&literal: &Literal| self.occurs.get((!literal).index()) == Some(&false);
        [!dropped, dropped].into_iter().find(is_pure).filter(|_| is_free)
    }

    /// Drops the open members that the engine's core does without.
    fn refine(&mut self) {
        let mut open = std::mem::take(&mut self.open);
        open.retain(|&literal| {
            let stays = self.engine.is_in_core(literal);
            if !stays {
                self.members.roles.remove(&literal);
                self.settled.extend(self.pure_literal(literal));
            }
            stays
        });
        self.open = open;
    }

    /// Keeps the one member that the engine's model breaks, and those that its neighbours show to be needed.
    fn keep(&mut self, member: Literal) -> Result<(), Stop> {
        self.members.need(member);
        let rotated =
            if !self.occurs.is_empty() && self.open.len() > 1 { self.rotate(member) } else { Ok(()) };
        self.open.pop();
        if self.members.needed.len() > self.needed + 1 {
            self.open.retain(|&literal| self.members.is_open(literal));
        }
        self.settled.extend_from_slice(&self.members.needed[self.needed..]);
        self.needed = self.members.needed.len();
        rotated
    }

    fn rotate(&mut self, member: Literal) -> Result<(), Stop> {
        let Deletion { engine, members, settled, rotation, .. } = self;
        let pure = settled.iter().copied().filter(|&literal| !members.contains(literal));
        let rotation = match rotation {
            Some(rotation) => rotation,
            None => rotation.insert(Rotation::new(engine, pure)?),
        };
        rotation.rotate(engine, member, members)
    }
}
