//! The synthesis problem once the parameters are known. In the unrolled encoder, some signals (the *targets*) must be
//! computed from others (the *window*), in every run that keeps the encoder's assertion.

use super::Parameters;
use super::encoder::Encoder;
use super::unrolling::Unrolling;
use crate::api::Session;
use crate::base::{Buffer, Result, sorted_set};
use crate::circuit::{Copies, Graph, Node};
use crate::eda::common::Job;

pub(super) struct Problem {
    pub parameters: Parameters,
    pub graph: Graph,
    /// The assertion in each cycle.
    pub valid: Buffer<Node>,
    /// What the decoder sees: the encoder's outputs in the latest cycle, then in the one before, and so on.
    pub window: Buffer<Node>,
    /// What the decoder must compute: the encoder's inputs in one cycle.
    pub targets: Buffer<Node>,
    /// Signals between the targets and the window that may be easier to decode first: latches, and the operands of
    /// XORs.
    pub stages: Buffer<Node>,
}

impl Problem {
    pub fn new(job: &mut Job, encoder: &Encoder, parameters: Parameters) -> Result<Problem> {
        let mut unrolling = Unrolling::new(encoder);
        (0..=parameters.warmup()).try_for_each(|_| unrolling.add_cycle(job))?;
        let window = unrolling.window(parameters);
        let Unrolling { graph, parities, cycles, .. } = unrolling;
        let targets = cycles[parameters.prefix].sent.clone();

        let mut is_reached = Buffer::filled(graph.size(), false);
        targets.iter().for_each(|target| is_reached[target.index()] = true);
        for index in 1..graph.size() {
            is_reached[index] |=
                graph.gate(Node::at(index)).operands().iter().any(|node| is_reached[node.index()]);
        }
        let latches = cycles.iter().flat_map(|cycle| &cycle.state);
        let atoms = window.iter().flat_map(|&signal| parities.atoms(signal));
        let mut stages = sorted_set(latches.chain(atoms).map(|node| node.plain()));
        stages.retain(|&node| is_reached[node.index()] && !graph.gate(node).operands().is_empty());
        let valid = cycles.iter().map(|cycle| cycle.valid).collect();
        Ok(Problem { parameters, graph, valid, window, targets, stages })
    }

    /// The number of the encoder's outputs.
    pub fn width(&self) -> usize {
        self.window.len() / self.parameters.length
    }

    /// A session that has the graph, with the same nodes, and asserts that the run is valid.
    pub fn session(&self, job: &mut Job) -> Result<Box<Session>> {
        let mut session = job.compact_session();
        *session.graph_mut() = self.graph.try_clone()?;
        self.valid.iter().try_for_each(|&valid| job.assert(&mut session, valid))?;
        Ok(session)
    }

    /// An empty graph for the decoder's logic, with an input for each signal of the window, and the map to those
    /// inputs.
    pub fn blank_logic(&self) -> (Graph, Copies) {
        let (mut logic, mut copies) = (Graph::new(), Copies::default());
        for &signal in &self.window {
            let input = logic.make_input();
            if copies.find(signal).is_none() {
                copies.set(signal, input);
            }
        }
        (logic, copies)
    }
}
