//! Reading and writing Verilog, checked against direct evaluation.

mod expressions;
mod refusals;
mod structure;
mod writing;

use satcore::circuit::{Circuit, Port};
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
    let bits = |word: u64, count: usize| (0..count).map(|bit| word >> bit & 1 == 1).collect::<Vec<_>>();
    let word = |bits: Vec<bool>| bits.iter().rev().fold(0, |word, &bit| word << 1 | u64::from(bit));
    let (inputs, state) =
        (bits(inputs, circuit.ports.inputs.len()), bits(state, circuit.ports.latches.len()));
    let (outputs, next) = crate::common::step::step(circuit, &inputs, &state);
    (word(outputs), word(next))
}

/// Compares the outputs with `expected` on every input.
fn assert_computes(text: &str, expected: impl Fn(u64) -> u64) {
    let circuit = read(text);
    for inputs in 0..1 << circuit.ports.inputs.len() {
        assert_eq!(step(&circuit, inputs, 0).0, expected(inputs), "on {inputs:b}: {text:.2000}");
    }
}
