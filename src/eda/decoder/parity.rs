//! A normal form for XOR gates: each is the sum, modulo 2, of a set of nodes that are not XORs, its *atoms*. Whether
//! two wide XORs are equal is hard for the solver, and trivial in this form.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::span::{Bits, Span};
use crate::base::{Buffer, Map, Result, sorted_set};
use crate::circuit::{Gate, Graph, Node};
use crate::eda::common::{Job, Step};

/// A longer sum counts as an atom, which bounds the memory for each gate.
const MOST_ATOMS: usize = 2048;

/// The sums of one growing graph.
#[derive(Default)]
pub(super) struct Parities {
    /// For each gate, its atoms in rising order.
    sums: Buffer<Buffer<Node>>,
    /// The first gate with each hash of a sum. With the sums as keys, growing the table would delay a stop.
    firsts: Map<u64, Node>,
}

impl Parities {
    /// Computes the sums of the gates that are new in `graph`.
    pub fn update(&mut self, job: &mut Job, graph: &Graph) -> Result<()> {
        for node in (self.sums.len()..graph.size()).map(Node::at) {
            let sum = match graph.gate(node) {
                Gate::False => Some(Buffer::new()),
                Gate::Xor([a, b]) => Some(self.add(a, b)).filter(|sum| sum.len() <= MOST_ATOMS),
                _ => None,
            };
            let sum = sum.unwrap_or_else(|| [node].into_iter().collect());
            let hash = FxBuildHasher.hash_one(&sum);
            if !self.firsts.contains_key(&hash) {
                self.firsts.insert(hash, node);
            }
            self.sums.push(sum);
            job.poll()?;
        }
        Ok(())
    }

    fn add(&self, a: Node, b: Node) -> Buffer<Node> {
        let mut atoms: Buffer<Node> = self.atoms(a).iter().chain(self.atoms(b)).copied().collect();
        atoms.sort_unstable();
        atoms.chunk_by(Node::eq).filter(|repeats| repeats.len() == 1).map(|once| once[0]).collect()
    }

    /// The atoms that `node` is the sum of, up to a negation.
    pub fn atoms(&self, node: Node) -> &[Node] {
        &self.sums[node.index()]
    }

    /// The first node of `graph` with the same sum as `node`, or after a collision of hashes `node` itself.
    pub fn first(&mut self, job: &mut Job, graph: &Graph, node: Node) -> Result<Node> {
        self.update(job, graph)?;
        let first = self.firsts[&FxBuildHasher.hash_one(&self.sums[node.index()])];
        Ok(if self.atoms(first) == self.atoms(node) { first.negated_if(node.is_negated()) } else { node })
    }

    /// Those of `candidates` that are sums of some of `signals`.
    pub fn spanned(&self, job: &mut Job, signals: &[Node], candidates: &[Node]) -> Step<Buffer<Node>> {
        let atoms = sorted_set(signals.iter().flat_map(|&signal| self.atoms(signal)).copied());
        let vector = |node| -> Option<Bits> {
            self.atoms(node).iter().map(|atom| atoms.binary_search(atom).ok()).collect()
        };
        let (mut span, mut spanned) = (Span::default(), Buffer::new());
        let ticks = ((signals.len() + atoms.len()) / 16) as u64;
        for vector in signals.iter().filter_map(|&signal| vector(signal)) {
            span.push(vector);
            job.charge(ticks)?;
        }
        for &node in candidates {
            if vector(node).is_some_and(|vector| span.contains(vector)) {
                spanned.push(node);
            }
            job.charge(ticks)?;
        }
        Ok(spanned)
    }
}
