//! Defines each *half*, a gate in one polarity, by clauses over lower halves. For example, `a & b` has the clauses
//! `(a)` and `(b)`, and its negation has `(!a | !b)`.

use tinyvec::ArrayVec;

use crate::circuit::graph::{Gate, Graph, Node};

/// The most halves in one clause of a definition, and so the most leaves of a cut.
pub const MOST_LEAVES: usize = 6;

/// One clause of a definition.
pub type Nodes = ArrayVec<[Node; MOST_LEAVES]>;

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
