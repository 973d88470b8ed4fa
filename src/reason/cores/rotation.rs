//! Recursive model rotation (Belov and Marques-Silva), which finds needed members of a core without solving.
//!
//! A member is an assumption in the core. A model that falsifies only one member shows that this member is needed.
//! Making it true falsifies some clauses. If one flip repairs them and only one other member has to become false, then
//! that member is needed too, and the walk continues from there.

use super::deletion::Members;
use crate::base::{Buffer, Stop};
use crate::engine::{Flips, Literal, Oracle};

/// A walk also passes through members that are known to be needed, because new ones may lie beyond them (Wieringa). It
/// does so at most this many times after each new member.
const MOST_REVISITS: u32 = 100;

pub(super) struct Rotation {
    flips: Flips,
    /// The positive literals of the variables that occur, pinned.
    variables: Buffer<Literal>,
    /// For each member, the number of the last walk that reached it.
    visits: Buffer<u32>,
    walk: u32,
    ticks: u64,
}

/// A member that the walk has made true, and the literals still to try in a clause that this falsified.
struct Step {
    member: Literal,
    untried: std::ops::Range<usize>,
    /// The flip that led here from the previous step.
    repair: Option<Literal>,
}

impl Rotation {
    /// Copies the clauses that are satisfied neither at the root level nor by one of the `pure` literals.
    pub fn new(oracle: &mut Oracle, pure: impl Iterator<Item = Literal>) -> Result<Rotation, Stop> {
        let mut is_pure = Buffer::filled(oracle.literal_count(), false);
        let visits = Buffer::filled(oracle.literal_count(), 0);
        pure.for_each(|literal| is_pure[literal.index()] = true);
        let flips = oracle.flips(|literal| is_pure[literal.index()])?;
        let occurs =
            |&literal: &Literal| flips.clauses_of(literal).len() + flips.clauses_of(!literal).len() > 0;
        let variables: Buffer<Literal> = oracle.positive_literals().filter(occurs).collect();
        variables.iter().for_each(|&literal| oracle.pin(literal));
        Ok(Rotation { flips, variables, visits, walk: 0, ticks: 0 })
    }

    pub fn release(self, oracle: &mut Oracle) {
        self.variables.iter().for_each(|&literal| oracle.unpin(literal));
    }

    /// Marks more members as needed, starting from the engine's model, which falsifies only the member `first`. After a
    /// stop, the rotation must not be used again.
    pub fn rotate(&mut self, oracle: &mut Oracle, first: Literal, members: &mut Members) -> Result<(), Stop> {
        for index in 0..self.variables.len() {
            let variable = self.variables[index];
            let literal = variable.negated_if(!oracle.model_value(variable));
            if !self.flips.holds(literal) {
                self.flip(literal);
                self.charge_ticks(oracle)?;
            }
        }
        debug_assert!(self.flips.falsified().is_empty());
        // With both signs of a variable in the core, making one true would break the other.
        if members.contains(!first) || self.flips.clauses_of(!first).is_empty() {
            return Ok(());
        }
        self.walk_from(oracle, first, members)
    }

    fn charge_ticks(&mut self, oracle: &mut Oracle) -> Result<(), Stop> {
        oracle.meter().spend(std::mem::take(&mut self.ticks).div_ceil(4))
    }

    fn walk_from(&mut self, oracle: &mut Oracle, first: Literal, members: &mut Members) -> Result<(), Stop> {
        self.walk += 1;
        let (mut path, mut revisits) = (Buffer::new(), MOST_REVISITS);
        path.push(self.enter(first, None));
        while let Some(step) = path.last_mut() {
            self.charge_ticks(oracle)?;
            let Some(repair) = step.untried.next().map(|index| self.flips.literals()[index]) else {
                self.flip(!step.member);
                if let Some(repair) = step.repair {
                    self.restore(step.member, repair);
                }
                path.pop();
                continue;
            };
            if repair == !step.member {
                continue;
            }
            self.flip(repair);
            let Some(next) = self.falsify_one_member(repair, members) else {
                self.flip(!repair);
                continue;
            };
            let is_new = members.need(next);
            if is_new || (revisits > 0 && self.visits[next.index()] != self.walk) {
                revisits = if is_new { MOST_REVISITS } else { revisits - 1 };
                path.push(self.enter(next, Some(repair)));
            } else {
                self.restore(next, repair);
            }
        }
        Ok(())
    }

    /// Makes the one false member true.
    fn enter(&mut self, member: Literal, repair: Option<Literal>) -> Step {
        self.visits[member.index()] = self.walk;
        self.flip(member);
        Step { member, untried: self.first_broken(), repair }
    }

    /// After the flip `repair`, finds one member whose being false leaves no clause falsified, and leaves it false.
    fn falsify_one_member(&mut self, repair: Literal, members: &Members) -> Option<Literal> {
        if members.contains(!repair) {
            return self.flips.falsified().is_empty().then_some(!repair);
        }
        for index in self.first_broken() {
            let literal = self.flips.literals()[index];
            if members.contains(!literal) {
                self.flip(literal);
                if self.flips.falsified().is_empty() {
                    return Some(!literal);
                }
                self.flip(!literal);
            }
        }
        None
    }

    /// Undoes the flips that made `repair` true and `member` false, which may be the same flip.
    fn restore(&mut self, member: Literal, repair: Literal) {
        self.flip(member);
        if member != !repair {
            self.flip(!repair);
        }
    }

    fn first_broken(&self) -> std::ops::Range<usize> {
        self.flips.falsified().first().map_or(0..0, |&clause| self.flips.places_of(clause))
    }

    fn flip(&mut self, literal: Literal) {
        self.ticks += (self.flips.clauses_of(literal).len() + self.flips.clauses_of(!literal).len()) as u64;
        self.flips.flip(literal);
    }
}
