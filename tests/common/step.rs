//! One cycle of a circuit, by direct evaluation.

use satcore::circuit::{Circuit, Gate, Node};

/// The outputs and the next state.
pub fn step(Circuit { graph, ports }: &Circuit, inputs: &[bool], latches: &[bool]) -> (Vec<bool>, Vec<bool>) {
    let mut values = vec![false; graph.size()];
    let sources =
        ports.inputs.iter().map(|port| port.node).chain(ports.latches.iter().map(|latch| latch.node));
    sources.zip(inputs.iter().chain(latches)).for_each(|(node, &bit)| values[node.index()] = bit);
    let value = |values: &[bool], node: Node| values[node.index()] != node.is_negated();
    for index in 0..graph.size() {
        values[index] = match graph.gate(Node::at(index)) {
            Gate::False | Gate::Input(_) => continue,
            Gate::And([a, b]) => value(&values, a) && value(&values, b),
            Gate::Xor([a, b]) => value(&values, a) != value(&values, b),
            Gate::Ite([a, b, c]) => value(&values, if value(&values, a) { b } else { c }),
        };
    }
    let outputs = ports.outputs.iter().map(|port| value(&values, port.node)).collect();
    (outputs, ports.latches.iter().map(|latch| value(&values, latch.next)).collect())
}
