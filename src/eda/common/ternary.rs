//! Three-valued logic on two rails: one rail says that a value is 0, the other that it is 1, and with neither it is
//! unknown. A rail is either 64 simulated bits or a node of a graph, so simulation and its encoding cannot disagree.

use std::ops::Not;

use crate::circuit::{GateKind, Graph, Node};

pub trait Rail: Copy + Not<Output = Self> {
    /// What is needed to form a conjunction.
    type Builder;
    const FALSE: Self;

    fn and(self, other: Self, builder: &mut Self::Builder) -> Self;
}

impl Rail for u64 {
    type Builder = ();
    const FALSE: u64 = 0;

    fn and(self, other: u64, _: &mut ()) -> u64 {
        self & other
    }
}

impl Rail for Node {
    type Builder = Graph;
    const FALSE: Node = Node::FALSE;

    fn and(self, other: Node, graph: &mut Graph) -> Node {
        graph.make_and(self, other)
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Ternary<R> {
    zero: R,
    one: R,
}

impl<R> Not for Ternary<R> {
    type Output = Self;

    fn not(self) -> Self {
        Ternary { zero: self.one, one: self.zero }
    }
}

impl<R: Rail> Ternary<R> {
    pub fn new(zero: R, one: R) -> Self {
        Ternary { zero, one }
    }

    /// The known value `bits`.
    pub fn known(bits: R) -> Self {
        Ternary::new(!bits, bits)
    }

    pub fn constant(value: bool) -> Self {
        Ternary::known(if value { !R::FALSE } else { R::FALSE })
    }

    /// The rail that says that this is `value`.
    pub fn is(self, value: bool) -> R {
        if value { self.one } else { self.zero }
    }

    fn and(self, other: Self, builder: &mut R::Builder) -> Self {
        Ternary::new(!(!self.zero).and(!other.zero, builder), self.one.and(other.one, builder))
    }

    fn or(self, other: Self, builder: &mut R::Builder) -> Self {
        !(!self).and(!other, builder)
    }

    pub fn xor(self, other: Self, builder: &mut R::Builder) -> Self {
        let (either, both) = (self.or(other, builder), self.and(other, builder));
        either.and(!both, builder)
    }

    /// The output of a gate. It is known exactly if all values of the unknown operands give the same output.
    #[inline(always)]
    pub fn of_gate(
        kind: GateKind,
        mut operands: impl Iterator<Item = Self>,
        builder: &mut R::Builder,
    ) -> Self {
        use GateKind::*;
        let output = match kind {
            And | Nand | Buf | Not | True | False => {
                operands.fold(Self::constant(true), |a, b| a.and(b, builder))
            }
            Or | Nor => operands.fold(Self::constant(false), |a, b| a.or(b, builder)),
            Xor | Xnor => operands.fold(Self::constant(false), |a, b| a.xor(b, builder)),
            Mux => {
                let [select, then, otherwise] = [(); 3].map(|()| operands.next().expect("a MUX has three"));
                let (first, second) = (select.and(then, builder), (!select).and(otherwise, builder));
                let consensus = then.and(otherwise, builder);
                first.or(second, builder).or(consensus, builder)
            }
        };
        if matches!(kind, Nand | Nor | Xnor | Not | False) { !output } else { output }
    }
}

/// A value in each of 64 *lanes*, which are independent simulations. The default is unknown in all.
pub type Word = Ternary<u64>;

impl Word {
    /// The same value in every lane.
    pub fn all(value: Option<bool>) -> Word {
        value.map_or(Word::default(), Word::constant)
    }

    #[inline]
    pub fn lane(self, lane: usize) -> Option<bool> {
        ((self.zero | self.one) >> lane & 1 == 1).then_some(self.one >> lane & 1 == 1)
    }

    /// This word in `lanes`, and `other` elsewhere.
    #[inline]
    pub fn over(self, other: Word, lanes: u64) -> Word {
        Word::new(self.zero & lanes | other.zero & !lanes, self.one & lanes | other.one & !lanes)
    }
}
