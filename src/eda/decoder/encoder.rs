//! The user's encoder, with the inputs that its assertion fixes folded away.

use super::copies::{Copies, cone};
use crate::base::error::Error;
use crate::base::memory::Buffer;
use crate::circuit::{Circuit, Graph, Node, Port};
use crate::eda::budget::{Budget, Step};

pub(super) struct Encoder {
    /// Its inputs and latches are the user's. Its outputs are the line, and it has no constraints.
    pub circuit: Circuit,
    /// The value of each input: its own node, or the constant that the assertion allows.
    pub sent: Buffer<Node>,
    /// The assertion and the user's constraints.
    pub valid: Node,
    /// The latches that the line or the assertion depends on, in any cycle.
    pub state: Buffer<Node>,
}

impl Encoder {
    /// A reset or a test mode that the assertion rules out hides XORs behind multiplexers, until it is folded.
    pub fn new(budget: &mut Budget, given: &Circuit, valid: Option<usize>) -> Step<Encoder> {
        let mut session = budget.session();
        let mut ports = session.add_circuit(given)?;
        if let Some(position) = valid.filter(|&position| position >= ports.outputs.len()) {
            return Err(Error::InvalidArgument(format!("the encoder has no output {position}")).into());
        }
        let assertion = valid.map_or(Node::TRUE, |position| ports.outputs.remove(position).node);
        let graph = session.graph_mut();
        let valid = ports.constraints.drain(..).fold(assertion, |all, port| graph.make_and(all, port.node));
        ports.bad.clear();
        ports.dont_cares.clear();

        let (mut graph, mut copies) = (Graph::new(), Copies::default());
        let sources: Buffer<Node> = ports.sources().collect();
        sources.iter().for_each(|&node| copies.set(node, graph.make_input()));
        let own = copies.clone();
        let read = cone(session.graph(), &[valid], |_| false);
        for input in ports.inputs.iter().map(|port| port.node).filter(|node| read.binary_search(node).is_ok())
        {
            for value in [false, true] {
                if !budget.solve(&mut session, &[valid, input.negated_if(value)])? {
                    copies.set(input, value.into());
                }
            }
        }
        for node in ports.sinks().chain([valid]) {
            copies.copy(session.graph(), node, &mut graph);
        }
        let sent = ports.inputs.iter().map(|port| copies.of(port.node)).collect();
        let mut folded = ports.translated(|node| copies.of(node));
        for (port, &Port { node, .. }) in folded.inputs.iter_mut().zip(&ports.inputs) {
            port.node = own.of(node);
        }
        let (circuit, valid) = (Circuit { graph, ports: folded }, copies.of(valid));
        let state =
            circuit.latches_behind(circuit.ports.outputs.iter().map(|port| port.node).chain([valid]))?;
        Ok(Encoder { state, circuit, sent, valid })
    }
}
