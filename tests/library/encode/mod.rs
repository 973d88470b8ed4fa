//! The encoder, against truth tables and against exhaustive search over renamings.

mod meaning;
mod size;

use satcore::circuit::{Graph, Node};

fn inputs(graph: &mut Graph, count: usize) -> Vec<Node> {
    (0..count).map(|_| graph.input().unwrap()).collect()
}
