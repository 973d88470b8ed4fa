//! Recursive model rotation (Belov and Marques-Silva), for assumptions of any kind.
//!
//! A model that breaks only one member of the core shows that member to be needed. Making it true breaks some
//! clauses. If one flip mends them at the price of just one other member, that one is needed too, and so on.

use super::deletion::Members;
use crate::memory::Buffer;
use crate::solver::{Engine, Key, Literal};

/// A walk passes through members that are known to be needed, since new ones lie beyond them (Wieringa). It does
/// so this many times after each find.
const PATIENCE: u32 = 100;

/// A copy of the clauses, under an assignment that can be changed.
#[derive(Default)]
pub(super) struct Rotation {
    /// Clause `n` is `literals[starts[n]..starts[n + 1]]`.
    literals: Buffer<Literal>,
    starts: Buffer<usize>,
    occurrences: Buffer<Buffer<u32>>,
    /// The positive literals of the variables that occur, pinned.
    variables: Buffer<Literal>,
    values: Buffer<bool>,
    /// How many true literals each clause has.
    supports: Buffer<u32>,
    /// The clauses that have none, and where each stands among them.
    broken: Buffer<u32>,
    places: Buffer<u32>,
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
    pub fn new(engine: &mut Engine, pure: impl Iterator<Item = Literal>) -> Rotation {
        let mut copy = Rotation::default();
        let size = engine.literal_count();
        copy.occurrences.resize(size, Buffer::new());
        copy.visits.resize(size, 0);
        copy.values.resize(size, false);
        pure.for_each(|literal| copy.values[literal.index()] = true);
        copy.starts.push(0);
        engine.for_each_clause(|clause| {
            if clause
                .iter()
                .any(|&literal| copy.values[literal.index()] || engine.fixed(literal) == Some(true))
            {
                return;
            }
            let (number, mut supports) = (copy.supports.len() as u32, 0);
            for &literal in clause.iter().filter(|&&literal| engine.fixed(literal).is_none()) {
                copy.literals.push(literal);
                copy.occurrences[literal.index()].push(number);
                supports += u32::from(engine.model_value(literal));
            }
            copy.starts.push(copy.literals.len());
            copy.supports.push(supports);
        });
        copy.places.resize(copy.supports.len(), 0);
        copy.variables.extend(copy.literals.iter().map(|literal| literal.variable().positive()));
        copy.variables.sort_unstable();
        copy.variables.dedup();
        for &literal in &copy.variables {
            engine.pin(literal);
            copy.values[literal.index()] = engine.model_value(literal);
            copy.values[(!literal).index()] = engine.model_value(!literal);
        }
        copy.ticks = copy.literals.len() as u64;
        copy
    }

    pub fn release(self, engine: &mut Engine) {
        self.variables.iter().for_each(|&literal| engine.unpin(literal));
    }

    /// Marks more members as needed, from the engine's model, which breaks only `first`.
    pub fn rotate(&mut self, engine: &mut Engine, first: Literal, members: &mut Members) {
        for index in 0..self.variables.len() {
            let variable = self.variables[index];
            let literal = variable.negated_if(!engine.model_value(variable));
            if !self.values[literal.index()] {
                self.flip(literal);
            }
        }
        debug_assert!(self.broken.is_empty());
        // With both signs of a variable in the core, making one true would break the other.
        if !members.contains(!first) && !self.occurrences[(!first).index()].is_empty() {
            self.walk_from(first, members);
        }
        engine.charge(std::mem::take(&mut self.ticks) / 4);
    }

    fn walk_from(&mut self, first: Literal, members: &mut Members) {
        self.walk += 1;
        let (mut path, mut patience) = (Buffer::new(), PATIENCE);
        path.push(self.enter(first, None));
        while let Some(step) = path.last_mut() {
            let Some(mend) = step.untried.next().map(|index| self.literals[index]) else {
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
            return self.broken.is_empty().then_some(!mend);
        }
        for index in self.first_broken() {
            let literal = self.literals[index];
            if members.contains(!literal) {
                self.flip(literal);
                if self.broken.is_empty() {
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
        self.broken
            .first()
            .map_or(0..0, |&clause| self.starts[clause as usize]..self.starts[clause as usize + 1])
    }

    /// Makes a false literal true.
    fn flip(&mut self, literal: Literal) {
        debug_assert!(!self.values[literal.index()]);
        self.values[literal.index()] = true;
        self.values[(!literal).index()] = false;
        let (gaining, losing) = (&self.occurrences[literal.index()], &self.occurrences[(!literal).index()]);
        self.ticks += (gaining.len() + losing.len()) as u64;
        for &clause in gaining {
            self.supports[clause as usize] += 1;
            if self.supports[clause as usize] == 1 {
                let place = self.places[clause as usize];
                self.broken.swap_remove(place as usize);
                if let Some(&moved) = self.broken.get(place as usize) {
                    self.places[moved as usize] = place;
                }
            }
        }
        for &clause in losing {
            self.supports[clause as usize] -= 1;
            if self.supports[clause as usize] == 0 {
                self.places[clause as usize] = self.broken.len() as u32;
                self.broken.push(clause);
            }
        }
    }
}
