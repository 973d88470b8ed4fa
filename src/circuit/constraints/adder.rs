//! A weighted sum in binary. It propagates poorly, but is linear in the bits of the weights.

use super::{Term, total};
use crate::base::memory::Buffer;
use crate::circuit::{Graph, Node};

/// Whether the sum reaches `bound`, which is from 1 to its total.
pub(super) fn reaches(graph: &mut Graph, terms: &[Term], bound: i128) -> Node {
    // Compares the bits so far, from the least significant.
    let mut reaches = Node::TRUE;
    let mut column = Buffer::new();
    for place in 0..=total(terms).ilog2() {
        column.extend(terms.iter().filter(|term| term.weight >> place & 1 == 1).map(|term| term.node));
        let (bit, carries) = add_column(graph, column);
        reaches =
            if bound >> place & 1 == 1 { graph.make_and(bit, reaches) } else { graph.make_or(bit, reaches) };
        column = carries;
    }
    reaches
}

/// Adds bits of one place into a single bit and its carries. Sums queue up behind, which keeps the tree shallow.
fn add_column(graph: &mut Graph, mut column: Buffer<Node>) -> (Node, Buffer<Node>) {
    let mut carries = Buffer::new();
    let mut next = 0;
    while let [a, b, ref rest @ ..] = column[next..] {
        let c = rest.first().copied().unwrap_or(Node::FALSE);
        next = column.len().min(next + 3);
        let differ = graph.make_xor(a, b);
        carries.push(if c == Node::FALSE { graph.make_and(a, b) } else { graph.make_ite(differ, c, a) });
        column.push(graph.make_xor(differ, c));
    }
    (column.last().copied().unwrap_or(Node::FALSE), carries)
}
