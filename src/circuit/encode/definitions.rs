//! What a half means, as clauses over the halves below it.

use std::ops::Deref;

use crate::circuit::{Gate, Graph, Node};

/// The most halves in one clause of a definition, and so the most leaves of a cut.
pub(super) const MOST_LEAVES: usize = 6;

/// A few items, stored in place.
#[derive(Clone, Copy, Default)]
pub(super) struct Few<T> {
    items: [T; MOST_LEAVES],
    length: u8,
}

pub(super) type Nodes = Few<Node>;

impl<T> Few<T> {
    #[inline]
    pub fn push(&mut self, item: T) {
        self.items[usize::from(self.length)] = item;
        self.length += 1;
    }
}

impl<T: Default> FromIterator<T> for Few<T> {
    #[inline]
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Few<T> {
        let mut list = Few::default();
        items.into_iter().for_each(|item| list.push(item));
        list
    }
}

impl<T> Deref for Few<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.items[..usize::from(self.length)]
    }
}

/// For each half but those of inputs, clauses over lower halves whose conjunction equals it.
pub(super) trait Definitions {
    /// The clause at `position`, or `None` past the last.
    fn clause(&self, half: Node, position: usize) -> Option<Nodes>;

    fn clauses(&self, half: Node) -> impl Iterator<Item = Nodes> {
        (0..).map_while(move |position| self.clause(half, position))
    }
}

/// Each gate in terms of its operands.
impl Definitions for Graph {
    #[inline]
    fn clause(&self, half: Node, position: usize) -> Option<Nodes> {
        let negated = half.is_negated();
        Some(match (self.gate(half), position) {
            (Gate::False, 0) if !negated => Nodes::default(),
            (Gate::And([a, b]), 0) if negated => Nodes::from_iter([!a, !b]),
            (Gate::And(operands), 0 | 1) if !negated => Nodes::from_iter([operands[position]]),
            (Gate::Xor([a, b]), 0) => Nodes::from_iter([a, b.negated_if(negated)]),
            (Gate::Xor([a, b]), 1) => Nodes::from_iter([!a, !b.negated_if(negated)]),
            (Gate::Ite([condition, then, _]), 0) => Nodes::from_iter([!condition, then.negated_if(negated)]),
            (Gate::Ite([condition, _, other]), 1) => Nodes::from_iter([condition, other.negated_if(negated)]),
            _ => return None,
        })
    }
}
