//! One run of a sequential circuit, such as a counterexample, and its simulation.

use super::graph::{Circuit, Node};
use super::simulate::Simulator;
use crate::base::{Buffer, Error, Result, guard};

/// The values that determine a run, in the order of the circuit's ports.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Trace {
    /// The value of each latch in frame 0.
    pub latches: Vec<bool>,
    /// For each frame, the value of each input.
    pub inputs: Vec<Vec<bool>>,
}

impl Trace {
    /// Simulates the run, and calls `visit` for each frame with its number and the values of its nodes.
    pub fn replay(
        &self,
        circuit: &Circuit,
        mut visit: impl FnMut(usize, &dyn Fn(Node) -> bool) -> Result<()>,
    ) -> Result<()> {
        let ports = &circuit.ports;
        if self.latches.len() != ports.latches.len()
            || self.inputs.iter().any(|inputs| inputs.len() != ports.inputs.len())
        {
            return Err(Error::InvalidArgument("the trace has other ports than the circuit".into()));
        }
        let mut simulator = Simulator::new(&circuit.graph)?;
        let mut state: Buffer<bool> = guard(|| Ok(self.latches.iter().copied().collect()))?;
        for (frame, inputs) in self.inputs.iter().enumerate() {
            let latches = ports.latches.iter().map(|latch| latch.node).zip(&state);
            for (node, &bit) in ports.inputs.iter().map(|input| input.node).zip(inputs).chain(latches) {
                simulator.set(node, [u64::from(bit); 4])?;
            }
            simulator.run();
            let value = |node| simulator.value(node)[0] & 1 == 1;
            visit(frame, &value)?;
            for (bit, latch) in state.iter_mut().zip(&ports.latches) {
                circuit.graph.check(&[latch.next])?;
                *bit = value(latch.next);
            }
        }
        Ok(())
    }
}
