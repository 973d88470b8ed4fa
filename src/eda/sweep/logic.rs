//! Combinational logic with its goals, and copying cones between graphs.

use crate::base::memory::Buffer;
use crate::circuit::{Gate, Graph, Node, undeclared};
use crate::eda::budget::{Budget, Step};

/// No graph is large enough to have this node.
const MISSING: Node = Node::from_bits(u32::MAX);
const TICKS_PER_COPY: u64 = 3;

/// Two nodes of which it is asked whether they can differ.
pub type Goal = [Node; 2];

/// A goal that is settled: its nodes cannot differ.
pub const CLOSED: Goal = [Node::FALSE; 2];

/// The graph's inputs come before its other gates, so an input is the same node in all logic derived from this.
pub struct Logic {
    pub graph: Graph,
    pub goals: Buffer<Goal>,
}

impl Logic {
    /// Inputs, and room for `gates` more.
    pub fn new(inputs: usize, gates: usize) -> Logic {
        let mut graph = Graph::new();
        graph.reserve(gates);
        (0..inputs).for_each(|_| _ = graph.make_input());
        Logic { graph, goals: Buffer::new() }
    }

    /// The cones of the open `goals`, over as many inputs as `graph` has. Gates come depth first, so that neighbours share
    /// most of their cones.
    pub fn extract(budget: &mut Budget, graph: &Graph, goals: &[Goal]) -> Step<Logic> {
        let mut logic = Logic::new(graph.inputs().len(), graph.size());
        let mut copier = Copier::new(graph, graph.inputs().iter().copied().zip(logic.inputs()));
        for &[a, b] in goals {
            let mut copy = |node| copier.copy(budget, &mut logic.graph, node);
            logic.goals.push(if a == b { CLOSED } else { [copy(a)?, copy(b)?] });
        }
        Ok(logic)
    }

    pub fn inputs(&self) -> impl Iterator<Item = Node> {
        self.graph.inputs().iter().copied()
    }

    /// How the goals depend on each gate.
    pub fn uses(&self, budget: &mut Budget) -> Step<Buffer<Use>> {
        let mut uses = Buffer::new();
        uses.resize(self.graph.size(), Use::default());
        for [a, b] in &self.goals {
            uses[a.index()].sides |= 1;
            uses[b.index()].sides |= 2;
        }
        for index in (0..uses.len()).rev() {
            for operand in self.graph.gate(Node::at(index)).operands() {
                uses[operand.index()].sides |= uses[index].sides;
                uses[operand.index()].readers = uses[operand.index()].readers.saturating_add(1);
            }
            budget.charge(1)?;
        }
        Ok(uses)
    }

    /// The number of AND, XOR and ITE gates.
    pub fn gate_count(&self) -> usize {
        self.graph.size() - self.graph.inputs().len() - 1
    }
}

#[derive(Clone, Copy, Default)]
pub struct Use {
    /// 1 if only the first nodes of goals depend on the gate, 2 if only the second do, and 3 if both do.
    pub sides: u8,
    pub readers: u16,
}

/// Copies cones of one graph into another, each gate once.
pub struct Copier<'a> {
    source: &'a Graph,
    copies: Buffer<Node>,
    stack: Buffer<Node>,
}

impl<'a> Copier<'a> {
    /// `inputs` pairs inputs of the source with what stands for them.
    pub fn new(source: &'a Graph, inputs: impl Iterator<Item = (Node, Node)>) -> Copier<'a> {
        let mut copies = Buffer::new();
        copies.resize(source.size(), MISSING);
        copies[0] = Node::FALSE;
        inputs.for_each(|(input, copy)| copies[input.index()] = copy);
        Copier { source, copies, stack: Buffer::new() }
    }

    pub fn copy(&mut self, budget: &mut Budget, target: &mut Graph, root: Node) -> Step<Node> {
        self.stack.push(root);
        while let Some(&node) = self.stack.last() {
            let gate = self.source.gate(node);
            if self.copies[node.index()] != MISSING {
                self.stack.pop();
            } else if let Gate::Input(_) = gate {
                return Err(undeclared(node.plain()).into());
            } else if let Some(&operand) =
                gate.operands().iter().find(|at| self.copies[at.index()] == MISSING)
            {
                self.stack.push(operand);
            } else {
                self.copies[node.index()] = target.make_like(gate, |operand| image(&self.copies, operand));
                budget.charge(TICKS_PER_COPY)?;
            }
        }
        Ok(image(&self.copies, root))
    }
}

/// Looks a node up in a table by gate, and keeps its sign.
#[inline]
pub fn image(images: &[Node], node: Node) -> Node {
    images[node.index()].negated_if(node.is_negated())
}
