//! Each solver has a graph of AND, XOR and if-then-else gates, in which constants are folded and equal gates are
//! shared. Making a gate adds no clause: a node is encoded when it is first used.

use std::array::from_fn;

use super::convert::node;
use super::justification::{SATCORE_GATE_INPUT, kind_code};
use super::prelude::*;
use crate::circuit::{Graph, Node, Patterns, Relation, Simulator};

/// A gate of one solver's graph, possibly negated. It is not a literal: negate it with `satcore_not`.
/// A negative number is an error code, which every function refuses as a node.
pub type NodeNumber = i32;

/// The node that is always false.
pub const SATCORE_NODE_FALSE: c_int = 0;
/// The node that is always true.
pub const SATCORE_NODE_TRUE: c_int = 1;

const _: () =
    assert!(Node::FALSE.bits() == SATCORE_NODE_FALSE as u32 && Node::TRUE.bits() == SATCORE_NODE_TRUE as u32);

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

/// Returns the node for `a` and `b`.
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

/// Returns the node that is true if exactly `bound` of the nodes are.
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

/// The sum is no more than the bound.
pub const SATCORE_RELATION_AT_MOST: c_int = 0;
/// The sum is no less than the bound.
pub const SATCORE_RELATION_AT_LEAST: c_int = 1;
/// The sum equals the bound.
pub const SATCORE_RELATION_EXACTLY: c_int = 2;

pub(super) fn relation_of(number: c_int) -> Result<Relation> {
    let relations = [
        (SATCORE_RELATION_AT_MOST, Relation::AtMost),
        (SATCORE_RELATION_AT_LEAST, Relation::AtLeast),
        (SATCORE_RELATION_EXACTLY, Relation::Exactly),
    ];
    choice(number, &relations, "SATCORE_RELATION_*")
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

/// Returns the kind of the gate behind a node: SATCORE_GATE_FALSE, _INPUT, _AND, _XOR or _ITE. Stores its operands,
/// two for AND and XOR, in an array with room for three. An odd node is the negation of its gate.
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
        Ok(gate.kind().map_or(SATCORE_GATE_INPUT, kind_code))
    })
}

const WORDS_PER_RUN: usize = size_of::<Patterns>() / size_of::<u64>();

/// Evaluates nodes under `64 * words` patterns, one in each bit, without solving. `patterns` has `words` numbers
/// for the first of `inputs`, then for the second, and so on; other inputs are 0. `values` is filled in the same
/// layout for `nodes`. Every 256 patterns cost one pass over the whole graph.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_simulate(
    solver: Option<&Handle>,
    words: usize,
    inputs: *const NodeNumber,
    input_count: usize,
    patterns: *const u64,
    nodes: *const NodeNumber,
    node_count: usize,
    values: *mut u64,
) -> c_int {
    call(solver, |state| {
        // SAFETY: the caller passes arrays of these lengths.
        let (inputs, patterns, nodes) = unsafe {
            let patterns = convert::array(patterns, input_count.saturating_mul(words), "patterns")?;
            (convert::nodes(inputs, input_count)?, patterns, convert::nodes(nodes, node_count)?)
        };
        if values.is_null() && node_count > 0 && words > 0 {
            return Err(null_argument("the array of values"));
        }
        state.solver.graph().check(&nodes)?;
        let mut simulator = Simulator::new(state.solver.graph())?;
        // The values may overlap the patterns, so they are written last.
        let mut found: Buffer<u64> = Buffer::filled(node_count.saturating_mul(words), 0);
        for first in (0..words).step_by(WORDS_PER_RUN) {
            for (&input, row) in inputs.iter().zip(patterns.chunks(words)) {
                simulator.set(input, from_fn(|word| row.get(first + word).copied().unwrap_or(0)))?;
            }
            simulator.run();
            let length = WORDS_PER_RUN.min(words - first);
            for (&node, row) in nodes.iter().zip(found.chunks_mut(words)) {
                row[first..first + length].copy_from_slice(&simulator.value(node)[..length]);
            }
        }
        // SAFETY: the caller passes room for `words` numbers for each node.
        unsafe { values.copy_from(found.as_ptr(), found.len()) };
        Ok(())
    })
}
