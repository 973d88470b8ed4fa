//! Reading and writing Verilog, checked against direct evaluation.

mod expressions;
mod refusals;
mod structure;
mod writing;

use satcore::circuit::{Circuit, Gate, Node, Port};
use satcore::formats::{Input, read_circuit};

fn try_read(text: &str) -> satcore::Result<Circuit> {
    read_circuit(Input::new("test.v", text.as_bytes())?)
}

fn read(text: &str) -> Circuit {
    try_read(text).unwrap_or_else(|error| panic!("{error}\n{text:.2000}"))
}

fn names(ports: &[Port]) -> Vec<&str> {
    ports.iter().map(|port| port.name.as_deref().unwrap()).collect()
}

/// The outputs and the next state. Bit `i` of each number belongs to port or latch `i`.
fn step(circuit: &Circuit, inputs: u64, state: u64) -> (u64, u64) {
    let Circuit { graph, ports } = circuit;
    let mut values = vec![false; graph.size()];
    for (bit, input) in ports.inputs.iter().enumerate() {
        values[input.node.index()] = inputs >> bit & 1 == 1;
    }
    for (bit, latch) in ports.latches.iter().enumerate() {
        values[latch.node.index()] = state >> bit & 1 == 1;
    }
    let value = |values: &[bool], node: Node| values[node.index()] != node.is_negated();
    for index in 0..graph.size() {
        values[index] = match graph.gate(Node::at(index)) {
            Gate::False | Gate::Input(_) => continue,
            Gate::And([a, b]) => value(&values, a) && value(&values, b),
            Gate::Xor([a, b]) => value(&values, a) != value(&values, b),
            Gate::Ite([select, a, b]) => value(&values, if value(&values, select) { a } else { b }),
        };
    }
    let append = |word: u64, node| word << 1 | u64::from(value(&values, node));
    let outputs = ports.outputs.iter().rev().map(|port| port.node).fold(0, append);
    (outputs, ports.latches.iter().rev().map(|latch| latch.next).fold(0, append))
}

/// Compares the outputs with `expected` on every input.
fn assert_computes(text: &str, expected: impl Fn(u64) -> u64) {
    let circuit = read(text);
    for inputs in 0..1 << circuit.ports.inputs.len() {
        assert_eq!(step(&circuit, inputs, 0).0, expected(inputs), "on {inputs:b}: {text:.2000}");
    }
}
