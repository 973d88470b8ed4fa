//! The numbers by which frontier callbacks know variables.
//!
//! A node that has none of the user's literals is lent a number for the call: its index, above all of the user's. The
//! solver never learns of that number, so it cannot clash with one that the user takes later.

use crate::base::{Buffer, Lit, Map};
use crate::circuit::Node;
use crate::circuit::encode::Encoder;
use crate::engine::{Engine, Literal};

/// What the variables of declared nodes stand for.
#[derive(Clone, Default)]
pub(crate) struct NodeTable {
    /// By variable: the node of its positive literal.
    nodes: Buffer<Option<Node>>,
    /// For the positive literal of a node that was bound only after it had one: the user's literal that equals it.
    aliases: Map<Literal, Literal>,
}

impl NodeTable {
    pub fn note(&mut self, node: Node, literal: Literal) {
        self.nodes.cover(literal.variable().index() + 1, None);
        self.nodes[literal.variable().index()].get_or_insert(node.negated_if(literal.is_negative()));
    }

    pub fn note_alias(&mut self, node: Node, own: Literal, alias: Literal) {
        self.note(node, alias);
        if self.alias(own).is_none() {
            self.aliases.insert(own.variable().positive(), alias.negated_if(own.is_negative()));
        }
    }

    pub fn alias(&self, own: Literal) -> Option<Literal> {
        self.aliases.get(&own.variable().positive()).map(|alias| alias.negated_if(own.is_negative()))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Names<'a> {
    encoder: &'a Encoder<Literal>,
    table: &'a NodeTable,
}

impl<'a> Names<'a> {
    pub fn new(encoder: &'a Encoder<Literal>, table: &'a NodeTable) -> Self {
        Names { encoder, table }
    }

    pub(super) fn node(self, literal: Literal) -> Option<Node> {
        self.table.nodes.get(literal.variable().index())?.map(|node| node.negated_if(literal.is_negative()))
    }

    #[inline]
    pub(super) fn name(self, engine: &Engine, literal: Literal) -> Option<Lit> {
        engine.name(literal).or_else(|| engine.name(self.table.alias(literal)?)).or_else(|| {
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
