//! Encoders that each need one of the methods.

use fastrand::Rng;
use satcore::circuit::{Circuit, Graph, Latch, Node, Port, Ports};

/// An encoder of `width` inputs, whose line is a register that `next` fills from the inputs and the register.
fn registered(width: usize, next: impl FnOnce(&mut Graph, &[Node], &[Node]) -> Vec<Node>) -> Circuit {
    let mut graph = Graph::new();
    let [inputs, line] = [(); 2].map(|()| (0..width).map(|_| graph.input().unwrap()).collect::<Vec<_>>());
    let next = next(&mut graph, &inputs, &line);
    let latches = line.iter().zip(next).map(|(&node, next)| Latch { node, next, reset: None, name: None });
    let list = |nodes: &[Node]| nodes.iter().map(|&node| Port { node, name: None }).collect();
    let ports =
        Ports { inputs: list(&inputs), latches: latches.collect(), outputs: list(&line), ..Ports::default() };
    Circuit { graph, ports }
}

fn mix(graph: &mut Graph, mut bits: Vec<Node>) -> Vec<Node> {
    let mut random = Rng::with_seed(1);
    for _ in 0..10 * bits.len() {
        let to = random.usize(..bits.len());
        let from = (to + random.usize(1..bits.len())) % bits.len();
        bits[to] = graph.xor(bits[to], bits[from]).unwrap();
    }
    bits
}

fn substitute(graph: &mut Graph, bits: &[Node]) -> Vec<Node> {
    let mut table: Vec<usize> = (0..1 << bits.len()).collect();
    Rng::with_seed(2).shuffle(&mut table);
    let output = |position: usize| {
        let mut nodes: Vec<Node> = table.iter().map(|entry| (entry >> position & 1 == 1).into()).collect();
        for &bit in bits {
            nodes = nodes.chunks(2).map(|pair| graph.ite(bit, pair[1], pair[0]).unwrap()).collect();
        }
        nodes[0]
    };
    (0..bits.len()).map(output).collect()
}

/// A dense invertible matrix, applied to the sum of the input and the last word sent.
pub fn dense_parity(width: usize) -> Circuit {
    registered(width, |graph, inputs, line| {
        let sums = inputs.iter().zip(line).map(|(&a, &b)| graph.xor(a, b).unwrap()).collect();
        mix(graph, sums)
    })
}

/// A table for each group of `group` bits.
pub fn tables(width: usize, group: usize) -> Circuit {
    registered(width, |graph, inputs, _| {
        inputs.chunks(group).flat_map(|bits| substitute(graph, bits)).collect()
    })
}

/// Tables of four bits, under a dense invertible matrix.
pub fn tables_under_parity(width: usize) -> Circuit {
    registered(width, |graph, inputs, _| {
        let substituted = inputs.chunks(4).flat_map(|bits| substitute(graph, bits)).collect();
        mix(graph, substituted)
    })
}

/// Sends the sum of all inputs so far.
pub fn accumulator(width: usize) -> Circuit {
    registered(width, |graph, inputs, line| {
        let mut carry = Node::FALSE;
        let add = |(&a, &b): (&Node, &Node)| {
            let half = graph.xor(a, b).unwrap();
            let sum = graph.xor(half, carry).unwrap();
            carry = graph.ite(half, carry, a).unwrap();
            sum
        };
        inputs.iter().zip(line).map(add).collect()
    })
}
