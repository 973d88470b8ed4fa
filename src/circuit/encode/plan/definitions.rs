//! Defines each *half*, a gate in one polarity, by clauses over lower halves. For example, `a & b` has the clauses
//! `(a)` and `(b)`, and its negation has `(!a | !b)`.

use std::ops::Deref;

use crate::circuit::graph::{Gate, Graph, Node};

/// The most halves in one clause of a definition, and so the most leaves of a cut.
pub const MOST_LEAVES: usize = 6;

/// A list of at most [`MOST_LEAVES`] items that needs no allocation.
#[derive(Clone, Copy, Default)]
pub struct Few<T> {
    items: [T; MOST_LEAVES],
    length: u8,
}

pub type Nodes = Few<Node>;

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

/// For each half, except those of inputs, a list of clauses over lower halves whose conjunction equals that half.
pub trait Definitions {
    /// The clause at `position`, or `None` past the last.
    fn clause(&self, half: Node, position: usize) -> Option<Nodes>;

    fn clauses(&self, half: Node) -> impl Iterator<Item = Nodes> {
        (0..).map_while(move |position| self.clause(half, position))
    }
}

/// A graph defines each gate over its operands.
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
