//! The gate graph: AND, XOR and ITE gates with negatable edges and structural hashing.
//!
//! This file builds gates. The other files of the folder name them, give a graph ports, and walk and copy its cones.

mod cone;
mod copy;
mod kind;
mod lineage;
mod node;
mod ports;

use std::hash::BuildHasher;
use std::ops::Not;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

pub(super) use self::lineage::Bookmark;
use self::lineage::Lineage;
pub use self::ports::{Circuit, Latch, Port, Ports};
#[cfg(feature = "eda")]
pub(crate) use self::{cone::DepthFirst, copy::Copies, ports::undeclared};
pub use self::{kind::GateKind, node::Node};
use crate::base::{Buffer, Error, Result, exhausted, granted, guard};

/// What a node computes, before its negation. Operands are distinct gates, and never constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Gate {
    /// The constant 0, at index 0 only.
    False,
    /// A free variable, with its number among the graph's inputs.
    Input(u32),
    /// The conjunction of two operands, in rising order.
    And([Node; 2]),
    /// The parity of two operands, in rising order and not negated.
    Xor([Node; 2]),
    /// If, then and else. The first two are not negated.
    Ite([Node; 3]),
}

impl Gate {
    /// The nodes that it reads.
    #[inline]
    pub fn operands(&self) -> &[Node] {
        match self {
            Gate::False | Gate::Input(_) => &[],
            Gate::And(pair) | Gate::Xor(pair) => pair,
            Gate::Ite(triple) => triple,
        }
    }

    /// The function of this gate in a netlist's terms, or `None` for an input.
    pub fn kind(&self) -> Option<GateKind> {
        match self {
            Gate::Input(_) => None,
            Gate::False => Some(GateKind::False),
            Gate::And(_) => Some(GateKind::And),
            Gate::Xor(_) => Some(GateKind::Xor),
            Gate::Ite(_) => Some(GateKind::Mux),
        }
    }
}

/// A gate in 12 bytes: the bits of three operands. A gate with fewer has a tag for its kind in the third place.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Stored([u32; 3]);

impl Stored {
    const INPUT: u32 = u32::MAX;
    const AND: u32 = u32::MAX - 1;
    const XOR: u32 = u32::MAX - 2;
}

/// AND, XOR and ITE gates over negatable edges. Constants are folded, equal gates are shared, and three ANDs
/// that form an XOR or an ITE become one. Gates are never removed, so their indices are a topological order.
#[derive(Default)]
pub struct Graph {
    lineage: Lineage,
    gates: Buffer<Stored>,
    inputs: Buffer<Node>,
    /// For each gate, the index of the first gate whose highest operand it is, or 0. Structural hashing looks here
    /// first: the highest operand is usually a recent gate, so this avoids the cache misses of a large table.
    first_readers: Buffer<u32>,
    /// The hash table, which holds the indices of all gates with operands that are not in `first_readers`.
    shared: HashTable<u32>,
}

impl Graph {
    /// The most gates that a graph holds, inputs included.
    pub const LIMIT: usize = 1 << 30;

    /// A graph of only the constant.
    pub fn new() -> Graph {
        Graph::default()
    }

    /// One more than the highest index of a gate.
    #[inline]
    pub fn size(&self) -> usize {
        self.gates.len() + 1
    }

    /// The inputs, in the order in which they were made.
    pub fn inputs(&self) -> &[Node] {
        &self.inputs
    }

    /// The gate behind a node. Panics if the graph has no such node.
    #[inline]
    pub fn gate(&self, node: Node) -> Gate {
        let Some(index) = node.index().checked_sub(1) else { return Gate::False };
        let node = |bits| self.lineage.node(bits);
        match self.gates[index].0 {
            [number, _, Stored::INPUT] => Gate::Input(number),
            [a, b, Stored::AND] => Gate::And([node(a), node(b)]),
            [a, b, Stored::XOR] => Gate::Xor([node(a), node(b)]),
            [a, b, c] => Gate::Ite([node(a), node(b), node(c)]),
        }
    }

    /// Refuses nodes that the graph does not have, and those of other graphs.
    pub fn check(&self, nodes: &[Node]) -> Result<()> {
        let Some(&node) = nodes.iter().find(|&&node| !self.has(node)) else { return Ok(()) };
        Err(Error::InvalidArgument(if self.lineage.accepts(node) {
            format!("there is no node {} in this graph", node.bits())
        } else {
            format!("node {} belongs to another graph: add_circuit copies gates between graphs", node.bits())
        }))
    }

    #[inline]
    fn has(&self, node: Node) -> bool {
        node.index() < self.size() && self.lineage.accepts(node)
    }

    #[inline]
    fn node_at(&self, index: usize) -> Node {
        self.lineage.node(Node::at(index).bits())
    }

    /// A copy that accepts all nodes made so far. A node that is made later belongs only to the graph that made it.
    pub fn try_clone(&self) -> Result<Graph> {
        guard(|| {
            let mut copy = Graph {
                lineage: self.lineage.descendant(self.size()),
                gates: self.gates.clone(),
                inputs: self.inputs.clone(),
                first_readers: self.first_readers.clone(),
                shared: HashTable::new(),
            };
            granted(|| copy.shared.try_reserve(self.shared.len(), hasher(&self.gates)));
            for index in &self.shared {
                copy.shared.insert_unique(hasher(&self.gates)(index), *index, hasher(&self.gates));
            }
            Ok(copy)
        })
    }

    /// A new free variable.
    pub fn input(&mut self) -> Result<Node> {
        guard(|| Ok(self.make_input()))
    }

    /// `a` and `b`.
    pub fn and(&mut self, a: Node, b: Node) -> Result<Node> {
        self.check(&[a, b])?;
        guard(|| Ok(self.make_and(a, b)))
    }

    /// `a` or `b`.
    pub fn or(&mut self, a: Node, b: Node) -> Result<Node> {
        self.and(!a, !b).map(Not::not)
    }

    /// Whether `a` and `b` differ.
    pub fn xor(&mut self, a: Node, b: Node) -> Result<Node> {
        self.check(&[a, b])?;
        guard(|| Ok(self.make_xor(a, b)))
    }

    /// `then` if `condition` holds, else `otherwise`.
    pub fn ite(&mut self, condition: Node, then: Node, otherwise: Node) -> Result<Node> {
        self.check(&[condition, then, otherwise])?;
        guard(|| Ok(self.make_ite(condition, then, otherwise)))
    }

    /// Makes room for more gates, so that adding them never pauses to rehash.
    pub(crate) fn reserve(&mut self, gates: usize) {
        granted(|| self.shared.try_reserve(gates, hasher(&self.gates)));
    }

    // The `make_` functions do not check their operands. They unwind when memory runs out, and the graph stays valid.

    pub(crate) fn make_input(&mut self) -> Node {
        self.inputs.reserve(1);
        let node = self.append(Stored([self.inputs.len() as u32, 0, Stored::INPUT]));
        self.inputs.push(node);
        node
    }

    pub(crate) fn make_and(&mut self, a: Node, b: Node) -> Node {
        let (low, high) = (a.min(b), a.max(b));
        if low == Node::FALSE || low == !high {
            Node::FALSE
        } else if low == Node::TRUE || low == high {
            high
        } else if let Some([condition, then, otherwise]) = self.as_multiplexer(low, high) {
            !self.make_ite(condition, then, otherwise)
        } else {
            self.share(high, Stored([low.bits(), high.bits(), Stored::AND]))
        }
    }

    /// Recognises a multiplexer made of ANDs: returns `[c, t, e]` if `!a | !b` has the form `c & t | !c & e`.
    fn as_multiplexer(&self, a: Node, b: Node) -> Option<[Node; 3]> {
        if !a.is_negated() || !b.is_negated() {
            return None;
        }
        let (Gate::And(left), Gate::And(right)) = (self.gate(a), self.gate(b)) else { return None };
        let (i, j) = [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().find(|&(i, j)| left[i] == !right[j])?;
        Some([left[i], left[1 - i], right[1 - j]])
    }

    pub(crate) fn make_or(&mut self, a: Node, b: Node) -> Node {
        !self.make_and(!a, !b)
    }

    pub(crate) fn make_xor(&mut self, a: Node, b: Node) -> Node {
        let (low, high) = (a.min(b).plain(), a.max(b).plain());
        let parity = if low == high {
            Node::FALSE
        } else if low == Node::FALSE {
            high
        } else {
            self.share(high, Stored([low.bits(), high.bits(), Stored::XOR]))
        };
        parity.negated_if(a.is_negated() != b.is_negated())
    }

    pub(crate) fn make_ite(&mut self, condition: Node, then: Node, otherwise: Node) -> Node {
        let (then, otherwise) = if condition.is_negated() { (otherwise, then) } else { (then, otherwise) };
        let condition = condition.plain();
        if condition == Node::FALSE || then == otherwise {
            otherwise
        } else if then == !otherwise {
            self.make_xor(condition, otherwise)
        } else if then == Node::TRUE || then == condition {
            self.make_or(condition, otherwise)
        } else if then == Node::FALSE || then == !condition {
            self.make_and(!condition, otherwise)
        } else if otherwise == Node::TRUE || otherwise == !condition {
            self.make_or(!condition, then)
        } else if otherwise == Node::FALSE || otherwise == condition {
            self.make_and(condition, then)
        } else {
            let negate = then.is_negated();
            let operands = [condition, then.plain(), otherwise.negated_if(negate)];
            let highest = condition.max(then).max(otherwise);
            self.share(highest, Stored(operands.map(Node::bits))).negated_if(negate)
        }
    }

    /// A gate of the same kind as `gate`, which may come from another graph, over translated operands.
    pub(crate) fn make_like(&mut self, gate: Gate, translate: impl Fn(Node) -> Node) -> Node {
        match gate {
            Gate::False => Node::FALSE,
            Gate::Input(_) => self.make_input(),
            Gate::And([a, b]) => self.make_and(translate(a), translate(b)),
            Gate::Xor([a, b]) => self.make_xor(translate(a), translate(b)),
            Gate::Ite([a, b, c]) => self.make_ite(translate(a), translate(b), translate(c)),
        }
    }

    /// Finds `gate` in the graph, or else adds it.
    fn share(&mut self, highest_operand: Node, gate: Stored) -> Node {
        let highest = highest_operand.index() - 1;
        match self.first_readers[highest] as usize {
            0 => {
                let node = self.append(gate);
                self.first_readers[highest] = node.index() as u32;
                return node;
            }
            first if self.gates[first - 1] == gate => return self.node_at(first),
            _ => {}
        }
        let hash = FxBuildHasher.hash_one(gate);
        if let Some(&index) = self.shared.find(hash, |&index| self.gates[index as usize - 1] == gate) {
            return self.node_at(index as usize);
        }
        if self.shared.len() == self.shared.capacity() {
            self.reserve(1);
        }
        let node = self.append(gate);
        self.shared.insert_unique(hash, node.index() as u32, hasher(&self.gates));
        node
    }

    fn append(&mut self, gate: Stored) -> Node {
        if self.size() == Graph::LIMIT {
            exhausted();
        }
        self.gates.reserve(1);
        self.first_readers.push(0);
        self.gates.push(gate);
        self.node_at(self.gates.len())
    }
}

fn hasher(gates: &[Stored]) -> impl Fn(&u32) -> u64 {
    |&index| FxBuildHasher.hash_one(gates[index as usize - 1])
}
