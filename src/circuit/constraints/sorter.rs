//! Counting in unary: a merge sort that keeps only as many outputs as the bound needs.
//!
//! A sorted list has its true nodes first, so entry `i` says that more than `i` inputs are true. Short lists are
//! merged as in a totalizer, and longer ones by Batcher's odd-even merge. Recursion halves the lists.

use super::Term;
use crate::base::Buffer;
use crate::circuit::graph::{Graph, Node};

/// Up to this many outputs, the totalizer's quadratic merge is the smaller.
const DIRECT_OUTPUTS: usize = 4;
/// A network may have about this many gates, or `GATES_PER_INPUT` if that is more.
const GATES: usize = 1 << 21;
const GATES_PER_INPUT: usize = 16;

/// Whether `bound` of the nodes are true, which is from 1 to all of them. `None` if the network would be too large.
pub(super) fn reaches(graph: &mut Graph, terms: &[Term], bound: usize) -> Option<Node> {
    // "At least k of n are true" is "fewer than n - k + 1 are false". Whichever count is smaller is built.
    let too_many_false = terms.len() - bound + 1;
    let (negate, wanted) = (too_many_false < bound, too_many_false.min(bound));
    let gates_per_input = (wanted.ilog2() as usize + 2).pow(2) / 2;
    if gates_per_input > GATES_PER_INPUT.max(GATES / terms.len()) {
        return None;
    }
    let nodes: Buffer<Node> = terms.iter().map(|term| term.node.negated_if(negate)).collect();
    Some(sort(graph, &nodes, wanted)[wanted - 1].negated_if(negate))
}

fn sort(graph: &mut Graph, nodes: &[Node], wanted: usize) -> Buffer<Node> {
    if nodes.len() == 1 {
        return nodes.iter().copied().collect();
    }
    let (left, right) = nodes.split_at(nodes.len() / 2);
    let (left, right) = (sort(graph, left, wanted), sort(graph, right, wanted));
    merge(graph, &left, &right, wanted)
}

fn merge(graph: &mut Graph, left: &[Node], right: &[Node], wanted: usize) -> Buffer<Node> {
    let length = wanted.min(left.len() + right.len());
    if length <= DIRECT_OUTPUTS {
        let mut output = |count: usize| {
            (0..=count).fold(Node::FALSE, |any, from_left| {
                let both = graph.make_and(has(left, from_left), has(right, count - from_left));
                graph.make_or(any, both)
            })
        };
        return (1..=length).map(&mut output).collect();
    }
    let half = |list: &[Node], start| list.iter().copied().skip(start).step_by(2).collect::<Buffer<Node>>();
    let even = merge(graph, &half(left, 0), &half(right, 0), length / 2 + 1);
    let odd = merge(graph, &half(left, 1), &half(right, 1), length / 2);
    // `even` has as many true nodes as `odd`, or up to two more, so one row of comparators finishes the job.
    let output = |count: usize| {
        let pair = (has(&even, count / 2 + 1), has(&odd, count / 2));
        if count.is_multiple_of(2) { graph.make_or(pair.0, pair.1) } else { graph.make_and(pair.0, pair.1) }
    };
    (1..=length).map(output).collect()
}

/// Whether a sorted list has `count` true nodes or more.
fn has(sorted: &[Node], count: usize) -> Node {
    count.checked_sub(1).map_or(Node::TRUE, |index| sorted.get(index).copied().unwrap_or(Node::FALSE))
}
