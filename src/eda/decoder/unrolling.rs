//! The encoder unrolled over some cycles, from any state.

use super::Parameters;
use super::encoder::Encoder;
use super::parity::Parities;
use crate::base::{Buffer, Result};
use crate::circuit::{Graph, Node, Start, Unroller};
use crate::eda::common::Job;

/// One cycle, as nodes of the unrolling.
pub(super) struct Cycle {
    /// The assertion holds.
    pub valid: Node,
    /// The encoder's inputs.
    pub sent: Buffer<Node>,
    /// The encoder's outputs.
    pub line: Buffer<Node>,
    /// The encoder's live latches at the start of the cycle.
    pub state: Buffer<Node>,
}

pub(super) struct Unrolling<'a> {
    pub encoder: &'a Encoder,
    pub graph: Graph,
    pub parities: Parities,
    pub cycles: Buffer<Cycle>,
    unroller: Unroller<'a>,
}

impl<'a> Unrolling<'a> {
    pub fn new(encoder: &'a Encoder) -> Unrolling<'a> {
        let (graph, parities, cycles) = Default::default();
        Unrolling { encoder, graph, parities, cycles, unroller: Unroller::new(&encoder.circuit, Start::Free) }
    }

    pub fn add_cycle(&mut self, job: &mut Job) -> Result<()> {
        let (encoder, frame) = (self.encoder, self.cycles.len());
        let mut copy = |node| self.unroller.node_polling(&mut self.graph, frame, node, &mut || job.poll());
        self.cycles.push(Cycle {
            state: encoder.state.iter().map(|&node| copy(node)).collect::<Result<_>>()?,
            sent: encoder.sent.iter().map(|&node| copy(node)).collect::<Result<_>>()?,
            valid: copy(encoder.valid)?,
            line: encoder.circuit.ports.outputs.iter().map(|port| copy(port.node)).collect::<Result<_>>()?,
        });
        self.parities.update(job, &self.graph)
    }

    /// The signals that a decoder sees, the latest cycle first.
    pub fn window(&self, parameters: Parameters) -> Buffer<Node> {
        let cycles = self.cycles[..=parameters.warmup()].iter().rev().take(parameters.length);
        cycles.flat_map(|cycle| &cycle.line).copied().collect()
    }

    /// The node of a latch in cycle 0, if it is live.
    pub fn start_of(&self, latch: Node) -> Option<Node> {
        self.unroller.find(0, latch)
    }
}
