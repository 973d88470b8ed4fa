//! The chosen cut of each gate of a cone. Of the mapper's results, only these are kept for the whole cone.

use super::cut::Cut;
use super::library::{Function, Library};
use super::truth;
use crate::base::{Buffer, narrow_index};
use crate::circuit::encode::plan::{Definitions, Nodes};
use crate::circuit::graph::{Graph, Node};

/// A gate of the cone, or one that the cone reads.
#[derive(Clone, Copy)]
struct Vertex {
    gate: u32,
    /// The function of its cut in `Cover::library`, or `NO_CUT`.
    function: u32,
    /// Where the leaves of its cut start in `Cover::leaves`.
    leaves: u32,
}

const NO_CUT: u32 = u32::MAX;

/// Vertices are numbered in the order in which they are added, and cuts name their leaves by these numbers.
#[derive(Default)]
pub struct Cover {
    /// The vertex of each gate of the graph; stale outside the cone.
    places: Buffer<u32>,
    vertices: Buffer<Vertex>,
    /// Indices of gates, which take half the room of nodes.
    leaves: Buffer<u32>,
    library: Library,
}

impl Cover {
    pub(super) fn start(&mut self, graph: &Graph) {
        self.places.cover(graph.size(), 0);
        self.vertices.clear();
        self.leaves.clear();
        self.library.forget_if_large();
    }

    /// The vertex of a node's gate, if it has one.
    pub(super) fn vertex(&self, node: Node) -> Option<u32> {
        let place = self.places[node.index()];
        (self.vertices.get(place as usize)?.gate as usize == node.index()).then_some(place)
    }

    /// Gives a node's gate the next vertex. A gate that the cone only reads has no cut.
    pub(super) fn add(&mut self, node: Node, cut: Option<&Cut>) -> u32 {
        let (vertex, leaves) = (narrow_index(self.vertices.len()), narrow_index(self.leaves.len()));
        let function = cut.map_or(NO_CUT, |cut| self.library.number(cut.table));
        for &leaf in cut.map_or(&[][..], Cut::leaves) {
            self.leaves.push(self.vertices[leaf as usize].gate);
        }
        self.vertices.push(Vertex { gate: node.index() as u32, function, leaves });
        self.places[node.index()] = vertex;
        vertex
    }

    /// The function and the leaves of a gate that has a cut. Other leaves follow its own.
    #[inline]
    fn cut(&self, node: Node) -> (&Function, &[u32]) {
        let vertex = &self.vertices[self.places[node.index()] as usize];
        (self.library.function(vertex.function), &self.leaves[vertex.leaves as usize..])
    }

    /// The constant or the leaf that the cut of `node` shows it to equal, or else `node`.
    pub(super) fn lowest_equal(&self, node: Node) -> Node {
        let (function, leaves) = self.cut(node);
        let equal = match function.variables {
            0 => Node::FALSE,
            1 => Node::at(leaves[0] as usize),
            _ => return node,
        };
        equal.negated_if(node.is_negated() != (function.table & 1 == 1))
    }
}

/// A cover defines each half over the leaves of its gate's cut.
impl Definitions for Cover {
    #[inline]
    fn clause(&self, half: Node, position: usize) -> Option<Nodes> {
        let (function, leaves) = self.cut(half);
        let &literals = self.library.clauses(function.forms[usize::from(half.is_negated())]).get(position)?;
        let leaf =
            |(variable, side): (usize, usize)| Node::at(leaves[variable] as usize).negated_if(side == 1);
        Some(truth::each(literals).map(leaf).collect())
    }
}
