//! A cut expresses a gate as a truth table over at most six gates below it, which are its *leaves*.
//!
//! Loops over leaves have a fixed length where they can, since a mispredicted branch costs more than the idle steps.

use super::truth::{self, Table, VARIABLES};
use crate::circuit::encode::plan::MOST_LEAVES;

/// Fills the places of a cut that have no leaf.
const NO_LEAF: u32 = 0;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Cut {
    pub table: Table,
    /// A Bloom filter of the leaves. If the union of two filters has too many bits, the union of the cuts is too large.
    pub signature: u64,
    /// Vertices in falling order, and then `NO_LEAF`. Place `v` holds variable `v` of the table.
    pub places: [u32; MOST_LEAVES],
}

/// For each variable of a table, the one that it becomes in a table over more leaves.
pub(super) type Moves = [u8; MOST_LEAVES];

impl Cut {
    pub fn constant(value: bool) -> Cut {
        Cut::default().negated_if(value)
    }

    /// A vertex as a function of itself.
    pub fn trivial(vertex: u32) -> Cut {
        let mut cut = Cut { table: VARIABLES[0], signature: signature(vertex), ..Cut::default() };
        cut.places[0] = vertex;
        cut
    }

    pub fn negated_if(self, negate: bool) -> Cut {
        Cut { table: if negate { !self.table } else { self.table }, ..self }
    }

    pub fn leaves(&self) -> &[u32] {
        &self.places[..self.places.iter().filter(|&&leaf| leaf != NO_LEAF).count()]
    }

    /// The same function, over only the leaves that matter to it.
    pub fn reduced(&self) -> Cut {
        let mut cut = Cut { table: self.table, ..Cut::default() };
        let needed = (0..MOST_LEAVES).filter(|&variable| truth::depends_on(self.table, variable));
        for (place, variable) in needed.enumerate() {
            cut.table = truth::swap(cut.table, place, variable);
            cut.signature |= signature(self.places[variable]);
            cut.places[place] = self.places[variable];
        }
        cut
    }

    /// A cut over the leaves of both, without a function yet, and the moves of both tables. `None` if it is too large.
    #[inline]
    pub fn union(&self, other: &Cut) -> Option<(Cut, [Moves; 2])> {
        let mut union = Cut { signature: self.signature | other.signature, ..Cut::default() };
        // Cuts gain where leaves are shared. A full cut that shares none seldom leads there, and there are many.
        let is_disjoint = self.signature & other.signature == 0;
        if union.signature.count_ones() as usize + usize::from(is_disjoint) > MOST_LEAVES {
            return None;
        }
        let (mut moves, mut left, mut right) = ([std::array::from_fn(|place| place as u8); 2], 0, 0);
        for place in 0..MOST_LEAVES {
            let (a, b) = (self.places[left], other.places[right]);
            (union.places[place], moves[0][left], moves[1][right]) = (a.max(b), place as u8, place as u8);
            left += usize::from(a >= b);
            right += usize::from(b >= a);
        }
        let is_used_up = |cut: &Cut, next: usize| cut.places.get(next).is_none_or(|&leaf| leaf == NO_LEAF);
        (is_used_up(self, left) && is_used_up(other, right)).then_some((union, moves))
    }
}

fn signature(leaf: u32) -> u64 {
    1 << (leaf % 64)
}

/// The same function, over the leaves of a union.
#[inline]
pub(super) fn moved(table: Table, moves: Moves) -> Table {
    (0..MOST_LEAVES).rfold(table, |table, variable| truth::swap(table, variable, moves[variable].into()))
}
