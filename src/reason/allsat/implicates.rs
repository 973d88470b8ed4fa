//! Clauses over the shown variables that every model satisfies. A cube of models shares a literal with each. So a
//! literal cannot be dropped from a cube if it is the only one that the cube shares with some clause.

use super::clauses::Clauses;
use super::lists::{Cursor, Lists};
use super::primes::Cube;
use crate::engine::{Literal, Oracle};

#[derive(Clone, Default)]
pub(super) struct Implicates {
    clauses: Clauses,
    /// The clauses of each literal, first those that have lately shown it to be needed.
    lists: Lists,
}

impl Implicates {
    /// `need` makes room for the literals, and so must have been called first.
    pub fn add(&mut self, clause: impl Iterator<Item = Literal>) {
        let number = self.clauses.count();
        self.clauses.push(clause);
        self.clauses.get(number).iter().for_each(|&literal| self.lists.push_front(literal, number));
    }

    /// Whether a cube is known to need its `literal`.
    pub fn need(&mut self, oracle: &mut Oracle, literal: Literal, cube: &Cube) -> bool {
        self.lists.cover(oracle.literal_count());
        let mut cursor = Cursor::Start(literal);
        while let Some((clause, next)) = self.lists.get(cursor) {
            oracle.meter().charge(1);
            let literals = self.clauses.get_mut(clause);
            let Some(place) = literals.iter().position(|&other| cube.contains(other) && other != literal)
            else {
                self.lists.move_to_front(cursor, literal);
                return true;
            };
            // The next cube will probably share that literal too.
            literals.swap(0, place);
            cursor = next;
        }
        false
    }
}
