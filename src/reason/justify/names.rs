//! The numbers by which frontier callbacks know variables.
//!
//! A node that has none of the user's literals is lent a number for the call: its index, above all of the user's. The
//! solver never learns of that number, so it cannot clash with one that the user takes later.

use crate::base::Lit;
use crate::circuit::Node;
use crate::circuit::encode::Encoder;
use crate::engine::{Engine, Literal};

#[derive(Clone, Copy)]
pub(crate) struct Names<'a> {
    encoder: &'a Encoder<Literal>,
    /// By variable: the declared node that its positive literal stands for.
    nodes: &'a [Option<Node>],
}

impl<'a> Names<'a> {
    pub fn new(encoder: &'a Encoder<Literal>, nodes: &'a [Option<Node>]) -> Self {
        Names { encoder, nodes }
    }

    pub(super) fn node(self, literal: Literal) -> Option<Node> {
        self.nodes.get(literal.variable().index())?.map(|node| node.negated_if(literal.is_negative()))
    }

    #[inline]
    pub(super) fn name(self, engine: &Engine, literal: Literal) -> Option<Lit> {
        engine.name(literal).or_else(|| {
            let node = self.node(literal)?;
            let number = i32::try_from(engine.highest_name() as usize + 1 + node.index()).ok()?;
            Some(Lit::checked(number)?.negated_if(node.is_negated()))
        })
    }

    /// The literal that has been lent `lit`.
    pub(super) fn find_lent(self, engine: &Engine, lit: Lit) -> Option<Literal> {
        let index = lit.variable().checked_sub(engine.highest_name() + 1)?;
        let literal = self.encoder.literal(Node::at(index as usize).negated_if(lit.is_negative()))?;
        Some(literal).filter(|&literal| self.name(engine, literal) == Some(lit))
    }
}
