//! The structurally hashed gate graph.

use std::fmt;
use std::hash::BuildHasher;
use std::ops::Not;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::error::{Error, Result};
use crate::memory::{Buffer, exhausted, granted, guard};

/// A gate of a [`Graph`], possibly negated: twice the gate's index, plus one for a negation.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Node(u32);

impl Node {
    /// The constant 0, in every graph.
    pub const FALSE: Node = Node(0);
    /// The constant 1, in every graph.
    pub const TRUE: Node = Node(1);

    /// The gate with this index, not negated.
    #[inline]
    pub const fn at(index: usize) -> Node {
        Node((index as u32) << 1)
    }

    /// The index of its gate. Operands have lower indices than the gates that read them.
    #[inline]
    pub const fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// The node as one number.
    #[inline]
    pub const fn bits(self) -> u32 {
        self.0
    }

    /// The inverse of [`Node::bits`]. A graph refuses a node that it does not have.
    #[inline]
    pub const fn from_bits(bits: u32) -> Node {
        Node(bits)
    }

    /// Whether it stands for the negation of its gate.
    #[inline]
    pub const fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// The negation if `negate` holds, else the node itself.
    #[inline]
    pub const fn negated_if(self, negate: bool) -> Node {
        Node(self.0 ^ negate as u32)
    }

    /// The gate itself, without a negation.
    #[inline]
    pub const fn plain(self) -> Node {
        Node(self.0 & !1)
    }
}

impl From<bool> for Node {
    fn from(value: bool) -> Node {
        Node::FALSE.negated_if(value)
    }
}

impl Not for Node {
    type Output = Node;

    #[inline]
    fn not(self) -> Node {
        Node(self.0 ^ 1)
    }
}

impl fmt::Debug for Node {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}n{}", if self.is_negated() { "!" } else { "" }, self.index())
    }
}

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
}

/// AND, XOR and ITE gates over negatable edges. Constants are folded, equal gates are shared, and three ANDs
/// that form an XOR or an ITE become one. Gates are never removed, so their indices are a topological order.
pub struct Graph {
    gates: Buffer<Gate>,
    inputs: Buffer<Node>,
    /// Beside each gate, the first gate that has it as its highest operand, or 0. That operand is usually recent,
    /// so most gates are shared without the cache misses of a large table.
    first_readers: Buffer<u32>,
    /// The indices of the other gates with operands.
    shared: HashTable<u32>,
}

impl Default for Graph {
    fn default() -> Graph {
        Graph::new()
    }
}

impl Graph {
    /// The most gates that a graph holds, inputs included.
    pub const LIMIT: usize = 1 << 30;

    /// A graph of only the constant.
    pub fn new() -> Graph {
        Graph {
            gates: Buffer::new(),
            inputs: Buffer::new(),
            first_readers: Buffer::new(),
            shared: HashTable::new(),
        }
    }

    /// One more than the highest index of a gate.
    #[inline]
    pub fn size(&self) -> usize {
        self.gates.len() + 1
    }

    /// The inputs, in the order of their making.
    pub fn inputs(&self) -> &[Node] {
        &self.inputs
    }

    /// The gate behind a node. Panics if the graph has no such node.
    #[inline]
    pub fn gate(&self, node: Node) -> Gate {
        node.index().checked_sub(1).map_or(Gate::False, |index| self.gates[index])
    }

    /// Refuses nodes that the graph does not have.
    pub fn check(&self, nodes: &[Node]) -> Result<()> {
        match nodes.iter().find(|node| node.index() >= self.size()) {
            Some(node) => {
                Err(Error::InvalidArgument(format!("there is no node {} in this graph", node.bits())))
            }
            None => Ok(()),
        }
    }

    /// A copy.
    pub fn try_clone(&self) -> Result<Graph> {
        guard(|| {
            let mut copy = Graph {
                gates: self.gates.clone(),
                inputs: self.inputs.clone(),
                first_readers: self.first_readers.clone(),
                shared: HashTable::new(),
            };
            granted(copy.shared.try_reserve(self.shared.len(), hasher(&self.gates)));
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
        granted(self.shared.try_reserve(gates, hasher(&self.gates)));
    }

    // The `make_` functions take valid nodes, and unwind when memory runs out, leaving the graph whole.

    pub(crate) fn make_input(&mut self) -> Node {
        self.inputs.reserve(1);
        let node = self.append(Gate::Input(self.inputs.len() as u32));
        self.inputs.push(node);
        node
    }

    pub(crate) fn make_and(&mut self, a: Node, b: Node) -> Node {
        let (low, high) = (a.min(b), a.max(b));
        if low == Node::FALSE || low == !high {
            Node::FALSE
        } else if low == Node::TRUE || low == high {
            high
        } else if let Some([condition, then, otherwise]) = self.as_choice(low, high) {
            !self.make_ite(condition, then, otherwise)
        } else {
            self.share(Gate::And([low, high]))
        }
    }

    /// The operands of `ite` if `!a | !b` is `c & t | !c & e`.
    fn as_choice(&self, a: Node, b: Node) -> Option<[Node; 3]> {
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
            self.share(Gate::Xor([low, high]))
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
            self.share(Gate::Ite([condition, then.plain(), otherwise.negated_if(negate)])).negated_if(negate)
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

    fn share(&mut self, gate: Gate) -> Node {
        let highest = gate.operands().iter().fold(0, |highest, operand| highest.max(operand.index())) - 1;
        match Node::at(self.first_readers[highest] as usize) {
            Node::FALSE => {
                let node = self.append(gate);
                self.first_readers[highest] = node.index() as u32;
                return node;
            }
            first if self.gate(first) == gate => return first,
            _ => {}
        }
        let hash = FxBuildHasher.hash_one(gate);
        if let Some(&index) = self.shared.find(hash, |&index| self.gates[index as usize - 1] == gate) {
            return Node::at(index as usize);
        }
        granted(self.shared.try_reserve(1, hasher(&self.gates)));
        let node = self.append(gate);
        self.shared.insert_unique(hash, node.index() as u32, hasher(&self.gates));
        node
    }

    fn append(&mut self, gate: Gate) -> Node {
        if self.size() == Graph::LIMIT {
            exhausted();
        }
        self.gates.reserve(1);
        self.first_readers.push(0);
        self.gates.push(gate);
        Node::at(self.gates.len())
    }
}

fn hasher(gates: &[Gate]) -> impl Fn(&u32) -> u64 {
    |&index| FxBuildHasher.hash_one(gates[index as usize - 1])
}
