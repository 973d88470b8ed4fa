//! Computes a weighted sum with full adders, and compares it with the bound. This propagates poorly, but its size is
//! linear in the number of bits of the weights.

use super::{Term, total};
use crate::base::Buffer;
use crate::circuit::graph::{Graph, Node};

/// Whether the sum reaches `bound`, which is from 1 to its total.
pub(super) fn reaches(graph: &mut Graph, terms: &[Term], bound: i128) -> Node {
    // Whether the low bits of the sum, so far, are at least the same bits of the bound.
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

/// Adds up bits of equal significance, and returns the sum bit and the carries. Each partial sum goes to the back of
/// the queue, which keeps the tree shallow.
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
