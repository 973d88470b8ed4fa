//! Prepares the user's encoder. Its *assertion* is the output that says which inputs are allowed. An input that the
//! assertion fixes, such as a reset or a test mode, is replaced by its constant, since its multiplexers would hide
//! XORs.

use crate::base::{Buffer, Error};
use crate::circuit::{Circuit, Copies, Graph, Node, Port};
use crate::eda::common::{Job, Step};

pub(super) struct Encoder {
    /// Has the user's inputs and latches, the user's outputs without the assertion, and no constraints.
    pub circuit: Circuit,
    /// The value of each input: its own node, or the constant that the assertion allows.
    pub sent: Buffer<Node>,
    /// The conjunction of the assertion and the user's constraints.
    pub valid: Node,
    /// The latches that the outputs or the assertion depends on, in any cycle.
    pub state: Buffer<Node>,
}

impl Encoder {
    /// `valid` is the position of the assertion among the outputs.
    pub fn new(job: &mut Job, given: &Circuit, valid: Option<usize>) -> Step<Encoder> {
        let mut session = job.compact_session();
        let mut ports = session.add_circuit(given)?;
        if let Some(position) = valid.filter(|&position| position >= ports.outputs.len()) {
            return Err(Error::InvalidArgument(format!("the encoder has no output {position}")).into());
        }
        let assertion = valid.map_or(Node::TRUE, |position| ports.outputs.remove(position).node);
        let graph = session.graph_mut();
        let valid = ports.constraints.drain(..).fold(assertion, |all, port| graph.make_and(all, port.node));
        ports.bad.clear();
        ports.dont_cares.clear();

        let mut graph = Graph::new();
        let mut copies: Copies = ports.sources().map(|node| (node, graph.make_input())).collect();
        let own = copies.clone();
        let read = session.graph().cone(&[valid], |_| false);
        for input in ports.inputs.iter().map(|port| port.node).filter(|node| read.binary_search(node).is_ok())
        {
            for value in [false, true] {
                if !job.solve(&mut session, &[valid, input.negated_if(value)])? {
                    copies.set(input, value.into());
                }
            }
        }
        for node in ports.sinks().chain([valid]) {
            copies.copy(session.graph(), node, &mut graph, &mut || job.poll())?;
        }
        let sent = ports.inputs.iter().map(|port| copies.of(port.node)).collect();
        let mut folded = ports.translated(|node| copies.of(node));
        // A fixed input stays a port, although nothing reads it any more.
        for (port, &Port { node, .. }) in folded.inputs.iter_mut().zip(&ports.inputs) {
            port.node = own.of(node);
        }
        let (circuit, valid) = (Circuit { graph, ports: folded }, copies.of(valid));
        let state =
            circuit.latches_behind(circuit.ports.outputs.iter().map(|port| port.node).chain([valid]))?;
        Ok(Encoder { state, circuit, sent, valid })
    }
}
