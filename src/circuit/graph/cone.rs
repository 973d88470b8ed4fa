//! Cones of influence: the gates, inputs and latches that some nodes depend on. Nothing here recurses.

use super::ports::undeclared;
use super::{Circuit, Gate, Graph, Node};
use crate::base::{Buffer, Map, Poll, Result, guard, to_vec};

/// Walks a cone depth first, operands before their readers. The caller keeps track of which gates are done, so one
/// walk can go on where another ended.
#[derive(Default)]
pub(crate) struct DepthFirst(Buffer<Node>);

impl DepthFirst {
    /// The next gate in the cone of `root` that is not done but whose operands are, or `None` once `root` is done.
    /// The caller must mark that gate as done before the next call.
    #[inline]
    pub fn next(&mut self, graph: &Graph, root: Node, is_done: impl Fn(Node) -> bool) -> Option<Node> {
        let mut node = self.0.pop().or_else(|| (!is_done(root)).then_some(root.plain()))?;
        while let Some(operand) = graph.gate(node).operands().iter().find(|&&operand| !is_done(operand)) {
            self.0.push(node);
            node = operand.plain();
        }
        Some(node)
    }
}

impl Graph {
    /// The gates and inputs that `roots` depend on, by rising index, without the constant. The cone ends before each
    /// node that `is_boundary` accepts.
    pub(crate) fn cone(&self, roots: &[Node], is_boundary: impl Fn(Node) -> bool) -> Buffer<Node> {
        self.cone_polling(roots, is_boundary, &mut || Ok(())).expect("nothing stops it")
    }

    pub(super) fn cone_polling(
        &self,
        roots: &[Node],
        is_boundary: impl Fn(Node) -> bool,
        poll: Poll,
    ) -> Result<Buffer<Node>> {
        let (mut seen, mut cone, mut walk) = (Map::default(), Buffer::new(), DepthFirst::default());
        seen.insert(Node::FALSE, ());
        for &root in roots {
            while let Some(node) =
                walk.next(self, root, |at| is_boundary(at.plain()) || seen.contains_key(&at.plain()))
            {
                seen.insert(node, ());
                cone.push(node);
                poll()?;
            }
        }
        cone.sort_unstable();
        Ok(cone)
    }
}

impl Circuit {
    /// The number of AND, XOR and ITE gates that its ports depend on.
    pub fn gate_count(&self) -> Result<usize> {
        guard(|| Ok(self.live_gates()?.len()))
    }

    /// Whether its properties or constraints depend on a latch, so that frame 0 does not stand for all frames.
    pub fn is_sequential(&self) -> Result<bool> {
        guard(|| Ok(!self.latches_behind_properties()?.is_empty()))
    }

    /// The latches that can influence a property or a constraint.
    pub(crate) fn latches_behind_properties(&self) -> Result<Buffer<Node>> {
        let ports = &self.ports;
        self.latches_behind(ports.properties().iter().chain(&ports.constraints).map(|port| port.node))
    }

    /// The AND, XOR and ITE gates that the ports depend on, in rising order. Refuses ports that do not fit the graph.
    pub(crate) fn live_gates(&self) -> Result<Buffer<Node>> {
        let Circuit { graph, ports } = self;
        let sources = ports.check(graph)?;
        let mut live = Buffer::filled(graph.size(), false);
        ports.sinks().for_each(|node| live[node.index()] = true);
        let mut gates = Buffer::new();
        for node in (1..graph.size()).rev().map(Node::at) {
            match graph.gate(node) {
                _ if !live[node.index()] => {}
                Gate::Input(_) if sources.contains_key(&node) => {}
                Gate::Input(_) => return Err(undeclared(node)),
                gate => {
                    gate.operands().iter().for_each(|operand| live[operand.index()] = true);
                    gates.push(node);
                }
            }
        }
        gates.reverse();
        Ok(gates)
    }

    /// The positions of the inputs that no gate, latch or other port reads.
    pub fn unread_inputs(&self) -> Result<Vec<usize>> {
        let Circuit { graph, ports } = self;
        guard(|| {
            ports.check(graph)?;
            let mut is_read = Buffer::filled(graph.size(), false);
            for index in 0..graph.size() {
                graph.gate(Node::at(index)).operands().iter().for_each(|node| is_read[node.index()] = true);
            }
            ports.sinks().for_each(|node| is_read[node.index()] = true);
            let unread = (0..ports.inputs.len()).filter(|&at| !is_read[ports.inputs[at].node.index()]);
            Ok(to_vec(unread))
        })
    }

    /// The latches that can influence `roots`, after any number of cycles.
    pub(crate) fn latches_behind(&self, roots: impl Iterator<Item = Node>) -> Result<Buffer<Node>> {
        let mut next_of = Map::default();
        self.ports.latches.iter().for_each(|latch| _ = next_of.insert(latch.node, latch.next));
        let mut reached = Buffer::filled(self.graph.size(), false);
        let (mut pending, mut latches): (Buffer<Node>, _) = (roots.collect(), Buffer::new());
        while let Some(node) = pending.pop().map(Node::plain) {
            self.graph.check(&[node])?;
            if !std::mem::replace(&mut reached[node.index()], true) {
                pending.extend_from_slice(self.graph.gate(node).operands());
                if let Some(&next) = next_of.get(&node) {
                    latches.push(node);
                    pending.push(next);
                }
            }
        }
        Ok(latches)
    }
}
