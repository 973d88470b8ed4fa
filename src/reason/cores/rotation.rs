//! Recursive model rotation (Belov and Marques-Silva), for assumptions of any kind.
//!
//! A model that breaks only one member of the core shows that member to be needed. Making it true breaks some
//! clauses. If one flip mends them at the price of just one other member, that one is needed too, and so on.

use super::deletion::Members;
use crate::base::limits::Stop;
use crate::base::memory::Buffer;
use crate::engine::{Engine, Flips, Key, Literal};

/// A walk passes through members that are known to be needed, since new ones lie beyond them (Wieringa). It does
/// so this many times after each find.
const PATIENCE: u32 = 100;

pub(super) struct Rotation {
    flips: Flips,
    /// The positive literals of the variables that occur, pinned.
    variables: Buffer<Literal>,
    /// The last walk that reached each member.
    visits: Buffer<u32>,
    walk: u32,
    ticks: u64,
}

/// A member that has been made true, and the literals of a clause that this broke.
struct Step {
    member: Literal,
    untried: std::ops::Range<usize>,
    /// What was made true before it, on the way from the last step.
    mend: Option<Literal>,
}

impl Rotation {
    /// Copies the clauses that neither the root nor one of the `pure` literals satisfies.
    pub fn new(engine: &mut Engine, pure: impl Iterator<Item = Literal>) -> Result<Rotation, Stop> {
        let (mut is_pure, mut visits) = (Buffer::new(), Buffer::new());
        is_pure.resize(engine.literal_count(), false);
        visits.resize(engine.literal_count(), 0);
        pure.for_each(|literal| is_pure[literal.index()] = true);
        let settled = |engine: &Engine, literal: Literal| {
            if is_pure[literal.index()] { Some(true) } else { engine.fixed(literal) }
        };
        let flips = Flips::new(engine, settled, Engine::model_value)?;
        let occurs =
            |&literal: &Literal| flips.clauses_of(literal).len() + flips.clauses_of(!literal).len() > 0;
        let variables: Buffer<Literal> = engine.positive_literals().filter(occurs).collect();
        variables.iter().for_each(|&literal| engine.pin(literal));
        Ok(Rotation { flips, variables, visits, walk: 0, ticks: 0 })
    }

    pub fn release(self, engine: &mut Engine) {
        self.variables.iter().for_each(|&literal| engine.unpin(literal));
    }

    /// Marks more members as needed, from the engine's model, which breaks only `first`. After a stop it is of no use.
    pub fn rotate(&mut self, engine: &mut Engine, first: Literal, members: &mut Members) -> Result<(), Stop> {
        for index in 0..self.variables.len() {
            let variable = self.variables[index];
            let literal = variable.negated_if(!engine.model_value(variable));
            if !self.flips.holds(literal) {
                self.flip(literal);
                self.pay(engine)?;
            }
        }
        debug_assert!(self.flips.broken().is_empty());
        // With both signs of a variable in the core, making one true would break the other.
        if members.contains(!first) || self.flips.clauses_of(!first).is_empty() {
            return Ok(());
        }
        self.walk_from(engine, first, members)
    }

    fn pay(&mut self, engine: &mut Engine) -> Result<(), Stop> {
        engine.spend(std::mem::take(&mut self.ticks).div_ceil(4))
    }

    fn walk_from(&mut self, engine: &mut Engine, first: Literal, members: &mut Members) -> Result<(), Stop> {
        self.walk += 1;
        let (mut path, mut patience) = (Buffer::new(), PATIENCE);
        path.push(self.enter(first, None));
        while let Some(step) = path.last_mut() {
            self.pay(engine)?;
            let Some(mend) = step.untried.next().map(|index| self.flips.literals()[index]) else {
                self.flip(!step.member);
                if let Some(mend) = step.mend {
                    self.restore(step.member, mend);
                }
                path.pop();
                continue;
            };
            if mend == !step.member {
                continue;
            }
            self.flip(mend);
            let Some(next) = self.give_up_one(mend, members) else {
                self.flip(!mend);
                continue;
            };
            let is_news = members.need(next);
            if is_news || (patience > 0 && self.visits[next.index()] != self.walk) {
                patience = if is_news { PATIENCE } else { patience - 1 };
                path.push(self.enter(next, Some(mend)));
            } else {
                self.restore(next, mend);
            }
        }
        Ok(())
    }

    /// Makes the one false member true.
    fn enter(&mut self, member: Literal, mend: Option<Literal>) -> Step {
        self.visits[member.index()] = self.walk;
        self.flip(member);
        Step { member, untried: self.first_broken(), mend }
    }

    /// The one member whose falsity, after `mend`, leaves no clause broken. It is then false.
    fn give_up_one(&mut self, mend: Literal, members: &Members) -> Option<Literal> {
        if members.contains(!mend) {
            return self.flips.broken().is_empty().then_some(!mend);
        }
        for index in self.first_broken() {
            let literal = self.flips.literals()[index];
            if members.contains(!literal) {
                self.flip(literal);
                if self.flips.broken().is_empty() {
                    return Some(!literal);
                }
                self.flip(!literal);
            }
        }
        None
    }

    /// Undoes `mend` and the giving up of `member`, which may be the same flip.
    fn restore(&mut self, member: Literal, mend: Literal) {
        self.flip(member);
        if member != !mend {
            self.flip(!mend);
        }
    }

    fn first_broken(&self) -> std::ops::Range<usize> {
        self.flips.broken().first().map_or(0..0, |&clause| self.flips.places_of(clause))
    }

    fn flip(&mut self, literal: Literal) {
        self.ticks += (self.flips.clauses_of(literal).len() + self.flips.clauses_of(!literal).len()) as u64;
        self.flips.flip(literal);
    }
}
