//! Finds a few cheap cuts for each gate, by merging the cuts of its operands. The cost of a cut is its area flow,
//! summed over the polarities (*halves*) of the gate that are *missing*, that is, still have to be encoded.

use tinyvec::ArrayVec;

use super::Mapper;
use super::cut::{self, Cut, Leaves};
use super::truth::{self, Table};
use crate::base::{Poll, Result};
use crate::circuit::encode::plan::MOST_LEAVES;
use crate::circuit::graph::{Gate, Graph, Node};

/// The most cuts that a gate keeps.
const MOST_CUTS: usize = 8;

/// The most cuts that are taken from each operand of an ITE, since every triple is tried.
const MOST_ITE_CUTS: usize = 3;

/// The cuts of one operand that are merged, each with its signature and with the operand's negation applied.
type OperandCuts = ArrayVec<[(u64, Cut); MOST_CUTS + 1]>;

fn may_fit(signature: u64) -> bool {
    signature.count_ones() as usize <= MOST_LEAVES
}

impl Mapper {
    /// Gives each missing gate its cuts, and each missing half the one of least flow.
    pub(super) fn enumerate(&mut self, graph: &Graph, poll: Poll) -> Result<()> {
        self.cuts.clear();
        let mut operands = <[OperandCuts; 3]>::default();
        for local in (0..self.vertices.len()).map(Node::at) {
            if !self.half(local).is_missing && !self.half(!local).is_missing {
                continue;
            }
            poll()?;
            let gate = graph.gate(self.vertices[local.index()].node);
            let most = if matches!(gate, Gate::Ite(_)) { MOST_ITE_CUTS } else { MOST_CUTS };
            for (list, &operand) in operands.iter_mut().zip(gate.operands()) {
                self.fill(list, self.local(operand), most);
            }
            self.candidates.clear();
            match gate {
                Gate::And(_) => self.merge_pairs(local, &operands, |a, b| a & b),
                Gate::Xor(_) => self.merge_pairs(local, &operands, |a, b| a ^ b),
                Gate::Ite(_) => self.merge_triples(local, &operands),
                Gate::False | Gate::Input(_) => self.consider(local, &Leaves::default(), 0),
            }
            let start = self.cuts.len();
            self.cuts.extend(self.candidates.iter().map(|&(_, cut)| cut));
            self.vertices[local.index()].cuts = start..self.cuts.len();
            self.choose_by_flow(local);
            self.choose_by_flow(!local);
        }
        Ok(())
    }

    /// Lists the trivial cut of `operand` and at most `most` others. An operand whose value is a known fact becomes
    /// that constant, and an alias becomes the node that it equals.
    fn fill(&self, list: &mut OperandCuts, operand: Node, most: usize) {
        let (mut operand, mut own) = (operand, Cut::trivial(operand));
        let vertex = &self.vertices[operand.index()];
        if self.is_fact(operand) || self.is_fact(!operand) {
            own = Cut { table: truth::negated_if(0, self.is_fact(operand.plain())), ..Cut::default() };
        } else if vertex.is_alias && !vertex.is_boundary {
            own = self.cuts_of(operand)[0];
            if let [leaf] = *own.leaves {
                let leaf = Node::at(leaf as usize);
                operand = leaf.negated_if(operand.is_negated() != (own.table & 1 == 1));
                own = Cut::trivial(leaf);
            }
        }
        let vertex = &self.vertices[operand.index()];
        let inner = if vertex.is_boundary || vertex.is_alias { &[] } else { self.cuts_of(operand) };
        list.clear();
        for cut in [own].iter().chain(inner.iter().take(most)) {
            let table = truth::negated_if(cut.table, operand.is_negated());
            list.push((cut::signature(&cut.leaves), Cut { table, ..*cut }));
        }
    }

    fn merge_pairs(&mut self, gate: Node, operands: &[OperandCuts; 3], join: impl Fn(Table, Table) -> Table) {
        for (first, a) in &operands[0] {
            for (_, b) in operands[1].iter().filter(|(second, _)| may_fit(first | second)) {
                if let Some(leaves) = cut::union(&a.leaves, &b.leaves) {
                    self.consider(gate, &leaves, join(a.table_over(&leaves), b.table_over(&leaves)));
                }
            }
        }
    }

    fn merge_triples(&mut self, gate: Node, operands: &[OperandCuts; 3]) {
        for (first, a) in &operands[0] {
            for (second, b) in operands[1].iter().filter(|(second, _)| may_fit(first | second)) {
                let Some(pair) = cut::union(&a.leaves, &b.leaves) else { continue };
                for (_, c) in operands[2].iter().filter(|(third, _)| may_fit(first | second | third)) {
                    if let Some(leaves) = cut::union(&pair, &c.leaves) {
                        let [condition, then, other] = [a, b, c].map(|cut| cut.table_over(&leaves));
                        self.consider(gate, &leaves, condition & then | !condition & other);
                    }
                }
            }
        }
    }

    /// Keeps a cut if it is among the cheapest so far.
    fn consider(&mut self, gate: Node, leaves: &Leaves, table: Table) {
        if self.vertices[gate.index()].is_alias {
            return;
        }
        let mut cut = Cut::reduced(leaves, table);
        cut.forms = self.library.forms(cut.table);
        if cut.leaves.len() <= 1 {
            self.vertices[gate.index()].is_alias = true;
            self.candidates.clear();
        }
        let missing = [gate, !gate].into_iter().filter(|&half| self.half(half).is_missing);
        let cost = missing.map(|half| self.flow(half, &cut)).sum::<f32>();
        if self.candidates.get(MOST_CUTS - 1).is_some_and(|&(worst, _)| worst <= cost) {
            return;
        }
        if self.candidates.iter().any(|(_, kept)| kept.table == cut.table && kept.leaves == cut.leaves) {
            return;
        }
        let place = self.candidates.partition_point(|&(kept, _)| kept <= cost);
        self.candidates.truncate(MOST_CUTS - 1);
        self.candidates.push((cost, cut));
        self.candidates[place..].rotate_right(1);
    }
}
