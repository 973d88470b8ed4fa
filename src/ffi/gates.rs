//! Making gates and constraints in the solver's graph, and looking at them.

use std::ffi::c_int;

use super::convert::{self, choice, node};
use super::handle::{Handle, Reply, call};
use crate::Result;
use crate::base::memory::Buffer;
use crate::circuit::{Gate, GateKind, Graph, Node, Relation};

/// A gate of one solver's graph, possibly negated. It is no literal: negate it with `satcore_not`.
/// A negative number is an error code, which every function refuses as a node.
pub type NodeNumber = i32;

/// The node that is always false.
pub const SATCORE_NODE_FALSE: c_int = 0;
/// The node that is always true.
pub const SATCORE_NODE_TRUE: c_int = 1;

const _: () =
    assert!(Node::FALSE.bits() == SATCORE_NODE_FALSE as u32 && Node::TRUE.bits() == SATCORE_NODE_TRUE as u32);

/// The constant false.
pub const SATCORE_GATE_FALSE: c_int = 0;
/// A free variable.
pub const SATCORE_GATE_INPUT: c_int = 1;
/// The conjunction of two operands.
pub const SATCORE_GATE_AND: c_int = 2;
/// The parity of two operands.
pub const SATCORE_GATE_XOR: c_int = 3;
/// If, then and else.
pub const SATCORE_GATE_ITE: c_int = 4;
/// A negated conjunction. This kind and the next ones are for declared gates and netlists, where AND, OR, XOR
/// and their negations take any number of operands.
pub const SATCORE_GATE_NAND: c_int = 5;
/// A disjunction.
pub const SATCORE_GATE_OR: c_int = 6;
/// A negated disjunction.
pub const SATCORE_GATE_NOR: c_int = 7;
/// A negated parity.
pub const SATCORE_GATE_XNOR: c_int = 8;
/// Its one operand.
pub const SATCORE_GATE_BUF: c_int = 9;
/// The negation of its one operand.
pub const SATCORE_GATE_NOT: c_int = 10;
/// The constant true.
pub const SATCORE_GATE_TRUE: c_int = 11;
/// The output of a latch in a netlist.
pub const SATCORE_GATE_LATCH: c_int = 12;

/// cbindgen:ignore
pub(super) const KINDS: [(c_int, GateKind); 11] = [
    (SATCORE_GATE_AND, GateKind::And),
    (SATCORE_GATE_NAND, GateKind::Nand),
    (SATCORE_GATE_OR, GateKind::Or),
    (SATCORE_GATE_NOR, GateKind::Nor),
    (SATCORE_GATE_XOR, GateKind::Xor),
    (SATCORE_GATE_XNOR, GateKind::Xnor),
    (SATCORE_GATE_BUF, GateKind::Buf),
    (SATCORE_GATE_NOT, GateKind::Not),
    (SATCORE_GATE_ITE, GateKind::Mux),
    (SATCORE_GATE_FALSE, GateKind::False),
    (SATCORE_GATE_TRUE, GateKind::True),
];

pub(super) fn kind_of(code: c_int) -> Result<GateKind> {
    choice(code, &KINDS, "logic gate's SATCORE_GATE_*")
}

pub(super) fn kind_code(kind: GateKind) -> c_int {
    KINDS.iter().find(|&&(_, listed)| listed == kind).expect("every kind is listed").0
}

/// The sum is no more than the bound.
pub const SATCORE_RELATION_AT_MOST: c_int = 0;
/// The sum is no less than the bound.
pub const SATCORE_RELATION_AT_LEAST: c_int = 1;
/// The sum equals the bound.
pub const SATCORE_RELATION_EXACTLY: c_int = 2;

fn build(solver: Option<&Handle>, make: impl FnOnce(&mut Graph) -> Result<Node>) -> NodeNumber {
    call(solver, |state| make(state.solver.graph_mut()))
}

/// Returns a new input: a node that may have either value.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_input(solver: Option<&Handle>) -> NodeNumber {
    build(solver, Graph::input)
}

/// Returns the negation of a node, which is `a ^ 1`. An error code stays as it is.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_not(a: NodeNumber) -> NodeNumber {
    a ^ NodeNumber::from(a >= 0)
}

/// Returns the node for `a` and `b`. Constants are folded, and equal gates are shared.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_and(solver: Option<&Handle>, a: NodeNumber, b: NodeNumber) -> NodeNumber {
    build(solver, |graph| graph.and(node(a)?, node(b)?))
}

/// Returns the node for `a` or `b`.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_or(solver: Option<&Handle>, a: NodeNumber, b: NodeNumber) -> NodeNumber {
    build(solver, |graph| graph.or(node(a)?, node(b)?))
}

/// Returns the node that is true if `a` and `b` differ.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_xor(solver: Option<&Handle>, a: NodeNumber, b: NodeNumber) -> NodeNumber {
    build(solver, |graph| graph.xor(node(a)?, node(b)?))
}

/// Returns the node that equals `then` if `condition` holds, and else `otherwise`.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_ite(
    solver: Option<&Handle>,
    condition: NodeNumber,
    then: NodeNumber,
    otherwise: NodeNumber,
) -> NodeNumber {
    build(solver, |graph| graph.ite(node(condition)?, node(then)?, node(otherwise)?))
}

/// Returns the SATCORE_GATE_* kind of the gate behind a node, and stores its operands in an array of three.
/// An odd node is the negation of its gate.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_gate(
    solver: Option<&Handle>,
    a: NodeNumber,
    operands: *mut NodeNumber,
) -> c_int {
    call(solver, |state| {
        let (graph, a) = (state.solver.graph(), node(a)?);
        graph.check(&[a])?;
        let gate = graph.gate(a);
        for (place, operand) in gate.operands().iter().enumerate().filter(|_| !operands.is_null()) {
            // SAFETY: the caller passes room for three.
            unsafe { operands.add(place).write(operand.into_c()) };
        }
        Ok(match gate {
            Gate::False => SATCORE_GATE_FALSE,
            Gate::Input(_) => SATCORE_GATE_INPUT,
            Gate::And(_) => SATCORE_GATE_AND,
            Gate::Xor(_) => SATCORE_GATE_XOR,
            Gate::Ite(_) => SATCORE_GATE_ITE,
        })
    })
}

/// Returns the node that is true if no more than `bound` of the nodes are.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_at_most(
    solver: Option<&Handle>,
    nodes: *const NodeNumber,
    count: usize,
    bound: usize,
) -> NodeNumber {
    // SAFETY: the caller passes an array of that length.
    build(solver, |graph| graph.at_most(&unsafe { convert::nodes(nodes, count) }?, bound))
}

/// Returns the node that is true if `bound` or more of the nodes are.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_at_least(
    solver: Option<&Handle>,
    nodes: *const NodeNumber,
    count: usize,
    bound: usize,
) -> NodeNumber {
    // SAFETY: the caller passes an array of that length.
    build(solver, |graph| graph.at_least(&unsafe { convert::nodes(nodes, count) }?, bound))
}

/// Returns the node that is true if just `bound` of the nodes are.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_exactly(
    solver: Option<&Handle>,
    nodes: *const NodeNumber,
    count: usize,
    bound: usize,
) -> NodeNumber {
    // SAFETY: the caller passes an array of that length.
    build(solver, |graph| graph.exactly(&unsafe { convert::nodes(nodes, count) }?, bound))
}

/// Returns the node that is true if the sum of the true nodes' weights stands in a SATCORE_RELATION_* to
/// `bound`. Weights may be negative, and the sum cannot overflow.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_linear(
    solver: Option<&Handle>,
    weights: *const i64,
    nodes: *const NodeNumber,
    count: usize,
    relation: c_int,
    bound: i64,
) -> NodeNumber {
    build(solver, |graph| {
        // SAFETY: the caller passes two arrays of that length.
        let (weights, nodes) =
            unsafe { (convert::array(weights, count, "weights")?, convert::nodes(nodes, count)?) };
        let terms: Buffer<(i64, Node)> = weights.iter().copied().zip(nodes.iter().copied()).collect();
        graph.linear(&terms, relation_of(relation)?, bound)
    })
}

pub(super) fn relation_of(number: c_int) -> Result<Relation> {
    let relations = [
        (SATCORE_RELATION_AT_MOST, Relation::AtMost),
        (SATCORE_RELATION_AT_LEAST, Relation::AtLeast),
        (SATCORE_RELATION_EXACTLY, Relation::Exactly),
    ];
    choice(number, &relations, "SATCORE_RELATION_*")
}
