//! A binary decision diagram for a weighted sum: a layer for each term, and a node for each amount still needed.

use super::{Term, total};
use crate::base::{Buffer, sorted_set};
use crate::circuit::graph::{Graph, Node};

/// A diagram may have this many nodes, and `NODES_PER_TERM` more for each term.
const NODES: usize = 1 << 15;
const NODES_PER_TERM: usize = 64;

/// Whether the sum reaches `bound`, which is from 1 to its total. `None`, with no gate made, if the diagram would
/// be too large.
pub(super) fn reaches(graph: &mut Graph, terms: &[Term], bound: i128) -> Option<Node> {
    let layers = open_amounts(terms, bound)?;
    let mut below: Buffer<Node> = Buffer::new();
    for (index, term) in terms.iter().enumerate().rev() {
        let child = |needed: i128| {
            layers[index + 1].binary_search(&needed).map_or(Node::from(needed <= 0), |place| below[place])
        };
        let decide = |&needed: &i128| {
            let (without, with) = (child(needed), child(needed - term.weight));
            if without == with {
                return without;
            }
            // `without` implies `with`, so an AND and an OR do the job of an ITE with fewer clauses.
            let taken = graph.make_and(term.node, with);
            graph.make_or(without, taken)
        };
        below = layers[index].iter().map(decide).collect();
    }
    Some(below[0])
}

/// For each term, and once more for the end, the sorted amounts that may still be needed to reach the bound there.
/// Amounts that are already met, or that the remaining terms cannot meet, are left out.
fn open_amounts(terms: &[Term], bound: i128) -> Option<Buffer<Buffer<i128>>> {
    let mut allowed = NODES + NODES_PER_TERM * terms.len();
    let mut remaining = total(terms);
    let mut layers = Buffer::from_iter([Buffer::from_iter([bound])]);
    for (index, term) in terms.iter().enumerate() {
        remaining -= term.weight;
        let amounts = layers[index].iter().flat_map(|&needed| [needed, needed - term.weight]);
        let layer = sorted_set(amounts.filter(|needed| (1..=remaining).contains(needed)));
        allowed = allowed.checked_sub(layer.len())?;
        layers.push(layer);
    }
    Some(layers)
}
