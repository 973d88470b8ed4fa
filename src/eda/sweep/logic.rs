//! What SAT sweeping works on: a combinational graph with goals, each of which asks whether two nodes can differ.

use crate::base::Buffer;
use crate::circuit::{Copies, DepthFirst, Gate, Graph, Node, undeclared};
use crate::eda::common::{Job, Step};

const TICKS_PER_COPY: u64 = 3;

/// The question whether two nodes can differ.
pub type Goal = [Node; 2];

/// Replaces a goal whose nodes have been shown equal. The other goals are *open*.
const CLOSED: Goal = [Node::FALSE; 2];

/// The graph's inputs come before its other gates, so an input is the same node in all logic derived from this.
#[derive(Default)]
pub struct Logic {
    pub(super) graph: Graph,
    pub(super) goals: Buffer<Goal>,
}

/// A graph with this many inputs, and with room for `gates` more.
pub fn graph_with_inputs(inputs: usize, gates: usize) -> Graph {
    let mut graph = Graph::new();
    graph.reserve(gates);
    (0..inputs).for_each(|_| _ = graph.make_input());
    graph
}

impl Logic {
    /// The cones of the open `goals`, over as many inputs as `graph` has. Gates come depth first, so that neighbours
    /// share most of their cones.
    pub fn extract(job: &mut Job, graph: &Graph, goals: &[Goal]) -> Step<Logic> {
        let mut logic =
            Logic { graph: graph_with_inputs(graph.inputs().len(), graph.size()), goals: Buffer::new() };
        let mut copies: Copies = graph.inputs().iter().copied().zip(logic.inputs()).collect();
        for &[a, b] in goals {
            let mut copy = |node| copy_cone(job, graph, node, &mut copies, &mut logic.graph);
            logic.goals.push(if a == b { CLOSED } else { [copy(a)?, copy(b)?] });
        }
        Ok(logic)
    }

    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    pub fn goals(&self) -> &[Goal] {
        &self.goals
    }

    /// The positions of the open goals.
    pub fn open_goals(&self) -> impl Iterator<Item = usize> {
        (0..self.goals.len()).filter(|&position| self.goals[position] != CLOSED)
    }

    /// Records that the nodes of a goal cannot differ.
    pub fn close(&mut self, position: usize) {
        self.goals[position] = CLOSED;
    }

    pub fn inputs(&self) -> impl Iterator<Item = Node> {
        self.graph.inputs().iter().copied()
    }

    /// How the goals depend on each gate.
    pub(super) fn uses(&self, job: &mut Job) -> Step<Buffer<Use>> {
        let mut uses = Buffer::filled(self.graph.size(), Use::default());
        for [a, b] in &self.goals {
            uses[a.index()].sides |= 1;
            uses[b.index()].sides |= 2;
        }
        for index in (0..uses.len()).rev() {
            for operand in self.graph.gate(Node::at(index)).operands() {
                uses[operand.index()].sides |= uses[index].sides;
                uses[operand.index()].readers = uses[operand.index()].readers.saturating_add(1);
            }
            job.charge(1)?;
        }
        Ok(uses)
    }

    /// The number of AND, XOR and ITE gates.
    pub fn gate_count(&self) -> usize {
        self.graph.size() - self.graph.inputs().len() - 1
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Use {
    /// 1 if only the first nodes of goals depend on the gate, 2 if only the second do, and 3 if both do.
    pub sides: u8,
    pub readers: u16,
}

/// Copies the missing part of the cone of `root`, depth first, and returns the copy of `root`. All inputs of the cone
/// must have copies already.
pub fn copy_cone(
    job: &mut Job,
    source: &Graph,
    root: Node,
    copies: &mut Copies,
    target: &mut Graph,
) -> Step<Node> {
    let mut walk = DepthFirst::default();
    while let Some(node) = walk.next(source, root, |node| copies.find(node).is_some()) {
        if let Gate::Input(_) = source.gate(node) {
            return Err(undeclared(node).into());
        }
        copies.copy_gate(source, node, target);
        job.charge(TICKS_PER_COPY)?;
    }
    Ok(copies.of(root))
}
