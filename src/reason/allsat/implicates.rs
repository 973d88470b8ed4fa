//! Clauses over the shown variables that every model satisfies. A cube of models shares a literal with each. So a
//! literal cannot be dropped from a cube if it is the only one that the cube shares with some clause.

use super::clauses::Clauses;
use crate::base::Buffer;
use crate::engine::Literal;

#[derive(Clone, Default)]
pub(super) struct Implicates {
    clauses: Clauses,
    /// By literal: its clauses, those that have lately shown it to be needed last.
    lists: Buffer<Buffer<u32>>,
}

impl Implicates {
    pub fn add(&mut self, clause: impl Iterator<Item = Literal>) {
        let number = self.clauses.count();
        self.clauses.push(clause);
        for literal in self.clauses.get(number) {
            self.lists.cover(literal.index() + 1, Buffer::new());
            self.lists[literal.index()].push(number);
        }
    }

    /// Whether the cube that `contains` tells needs its `literal`, and how many clauses were looked at.
    pub fn need(&mut self, literal: Literal, contains: impl Fn(Literal) -> bool) -> (bool, u64) {
        let Some(list) = self.lists.get_mut(literal.index()) else { return (false, 0) };
        let is_alone = |&clause: &u32| {
            let literals = self.clauses.get_mut(clause);
            let other = literals.iter().position(|&other| contains(other) && other != literal);
            // The next cube will probably share that literal too.
            other.inspect(|&place| literals.swap(0, place)).is_none()
        };
        let place = list.iter().rposition(is_alone);
        place.inspect(|&place| list[place..].rotate_left(1));
        (place.is_some(), (list.len() - place.unwrap_or(0)) as u64)
    }
}
