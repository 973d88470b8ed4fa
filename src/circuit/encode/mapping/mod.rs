//! Covers a cone with cuts, so that it takes few clauses.
//!
//! This is technology mapping with priority cuts, in one pass, where the area of a cut is its number of clauses. A
//! *half* is a gate in one polarity. The cost of a cut includes only the halves of its gate that are *missing*, that
//! is, still have to be encoded, and only the halves of its leaves that their clauses mention.
//!
//! `merge` makes cuts from those of the operands, `select` keeps the cheapest, and `window` holds them for the
//! gates to come. `cover` records the best one of each gate.

mod cover;
mod cut;
mod library;
mod merge;
mod select;
mod truth;
mod window;

use self::cover::Cover;
use self::cut::Cut;
use self::select::Selection;
use self::window::{Cuts, Flows, Window};
use super::plan::{Goal, Renaming};
use crate::base::{Buffer, Heap, Poll, Result, sorted_set};
use crate::circuit::graph::{Gate, Graph, Node};

/// The cover of the last cone, and the buffers that made it.
#[derive(Default)]
pub(super) struct Mapper {
    cover: Cover,
    /// In falling order.
    facts: Buffer<Node>,
    window: Window,
    /// The cuts of each operand of the gate at hand, with the operand's negation applied.
    operands: [Buffer<Cut>; 3],
    selection: Selection,
}

impl Mapper {
    /// Chooses a cut for each gate in the cone of `plan`, which is a plan for `goal` over the gates.
    pub fn map(&mut self, graph: &Graph, plan: &Renaming, goal: Goal, poll: Poll) -> Result<()> {
        self.find_facts(graph, plan, goal, poll)?;
        self.cover.start(graph);
        self.window.clear();
        // No cut names the constant, so its vertex can be `NO_LEAF`.
        self.add_vertex(Node::FALSE, Cuts::new(), [0.0; 2]);
        for &gate in &sorted_set(plan.cone().iter().map(|half| half.index() as u32)) {
            poll()?;
            self.map_gate(graph, plan, Node::at(gate as usize));
        }
        Ok(())
    }

    pub fn cover(&self) -> &Cover {
        &self.cover
    }

    /// The halves that the cover takes to be true. Each needs a unit clause before the cover's clauses.
    pub fn facts(&self) -> &[Node] {
        &self.facts
    }

    /// Lists the *facts*: conjuncts of the asserted node that already have a literal, such as a constrained reset
    /// input. Cuts treat a fact as the constant 1.
    fn find_facts(&mut self, graph: &Graph, plan: &Renaming, goal: Goal, poll: Poll) -> Result<()> {
        self.facts.clear();
        let Some(&[root]) = goal.clause() else { return Ok(()) };
        // The highest conjunct comes first, so the repetitions of a shared one are adjacent.
        let mut conjuncts = Heap::default();
        conjuncts.push(root);
        while let Some(half) = conjuncts.pop() {
            poll()?;
            if conjuncts.peek() == Some(&half) {
                continue;
            }
            if plan.is_defined(half) {
                self.facts.push(half);
            } else if let (Gate::And(operands), false) = (graph.gate(half), half.is_negated()) {
                operands.into_iter().for_each(|operand| conjuncts.push(operand));
            }
        }
        Ok(())
    }

    fn is_fact(&self, half: Node) -> bool {
        self.facts.binary_search_by(|fact| half.cmp(fact)).is_ok()
    }

    fn map_gate(&mut self, graph: &Graph, plan: &Renaming, node: Node) {
        let gate = graph.gate(node);
        for (position, &operand) in gate.operands().iter().enumerate() {
            self.list_cuts(position, plan, operand);
        }
        self.selection.start();
        let [first, second, third] = &self.operands;
        let mut offer = |cut| self.selection.offer(cut);
        match gate {
            Gate::And(_) => merge::pairs(first, second, |a, b| a & b, offer),
            Gate::Xor(_) => merge::pairs(first, second, |a, b| a ^ b, offer),
            Gate::Ite(_) => merge::triples(first, second, third, offer),
            Gate::False | Gate::Input(_) => offer(Cut::constant(false)),
        }
        let (cuts, flows) =
            self.selection.finish([node, !node].map(|half| plan.references(half)), &self.window);
        self.add_vertex(node, cuts, flows);
    }

    fn add_vertex(&mut self, node: Node, cuts: Cuts, flows: Flows) -> u32 {
        self.window.push(cuts, flows);
        self.cover.add(node, cuts.first())
    }

    /// Lists the cuts of an operand, the trivial one first. A fact becomes a constant, and a gate that equals
    /// a constant or a lower node becomes that.
    fn list_cuts(&mut self, position: usize, plan: &Renaming, operand: Node) {
        // A gate that has a literal anyway is best used by that literal.
        let ends_cuts = |node: Node| plan.must_have_literal(node) || plan.must_have_literal(!node);
        let operand = if !ends_cuts(operand) {
            self.cover.lowest_equal(operand)
        } else if self.is_fact(operand) || self.is_fact(!operand) {
            Node::from(self.is_fact(operand))
        } else {
            operand
        };
        if operand.plain() == Node::FALSE {
            return self.operands[position].refill([Cut::constant(operand == Node::TRUE)]);
        }
        let vertex =
            self.cover.vertex(operand).unwrap_or_else(|| self.add_vertex(operand, Cuts::new(), [0.0; 2]));
        let inner = if ends_cuts(operand) { &[] } else { self.window.cuts(vertex) };
        let list = &mut self.operands[position];
        list.refill([Cut::trivial(vertex)]);
        list.extend_from_slice(inner);
        list.iter_mut().for_each(|cut| *cut = cut.negated_if(operand.is_negated()));
    }
}
