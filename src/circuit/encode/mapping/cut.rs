//! A cut expresses a gate as a truth table over at most six gates below it, which are its *leaves*.

use tinyvec::ArrayVec;

use super::truth::{self, Form, Literals, Table, VARIABLES};
use crate::circuit::encode::plan::MOST_LEAVES;
use crate::circuit::graph::Node;

/// The indices of gates. An index takes half the room of a [`Node`].
pub(super) type Leaves = ArrayVec<[u32; MOST_LEAVES]>;

#[derive(Clone, Copy, Default)]
pub(super) struct Cut {
    /// In rising order. Leaf `v` is variable `v` of the table.
    pub leaves: Leaves,
    pub table: Table,
    /// The clauses of the gate, and of its negation.
    pub forms: [Form; 2],
}

impl Cut {
    /// A gate as a function of itself.
    pub fn trivial(gate: Node) -> Cut {
        Cut { leaves: Leaves::from_iter([gate.index() as u32]), table: VARIABLES[0], ..Cut::default() }
    }

    /// The cut with this function, over only the leaves that matter to it.
    pub fn reduced(leaves: &Leaves, mut table: Table) -> Cut {
        let mut kept = Leaves::default();
        for (variable, &leaf) in leaves.iter().enumerate() {
            if truth::depends_on(table, variable) {
                table = truth::swap(table, kept.len(), variable);
                kept.push(leaf);
            }
        }
        Cut { leaves: kept, table, ..Cut::default() }
    }

    /// Its function over `leaves`, which include its own.
    pub fn table_over(&self, leaves: &[u32]) -> Table {
        let (mut table, mut place) = (self.table, leaves.len());
        for (variable, &leaf) in self.leaves.iter().enumerate().rev() {
            place -= 1;
            while leaves[place] != leaf {
                place -= 1;
            }
            table = truth::swap(table, variable, place);
        }
        table
    }

    /// The clauses of this cut's gate in the polarity of `half`.
    pub fn form(&self, half: Node) -> Form {
        self.forms[usize::from(half.is_negated())]
    }

    /// The leaves, each with its sign, that `literals` stand for.
    pub fn halves(&self, mut literals: Literals) -> impl Iterator<Item = Node> {
        std::iter::from_fn(move || {
            let bit = (literals != 0).then(|| literals.trailing_zeros() as usize)?;
            literals &= literals - 1;
            Some(Node::at(self.leaves[bit / 2] as usize).negated_if(bit % 2 == 1))
        })
    }
}

/// A Bloom filter of the leaves. If the union of two filters has too many bits, the union of the cuts is too large.
pub(super) fn signature(leaves: &[u32]) -> u64 {
    leaves.iter().fold(0, |bits, leaf| bits | 1 << (leaf % 64))
}

/// The union of two sorted lists, unless it is too large for a cut.
pub(super) fn union(left: &[u32], right: &[u32]) -> Option<Leaves> {
    const END: u32 = u32::MAX;
    let (mut leaves, mut i, mut j) = (Leaves::default(), 0, 0);
    while i < left.len() || j < right.len() {
        if leaves.len() == MOST_LEAVES {
            return None;
        }
        let (a, b) = (*left.get(i).unwrap_or(&END), *right.get(j).unwrap_or(&END));
        leaves.push(a.min(b));
        i += usize::from(a <= b);
        j += usize::from(b <= a);
    }
    Some(leaves)
}
