//! Nodes can be asserted, assumed and tied to literals, and the solver encodes them as needed. Where a call adds a
//! constraint or an assumption, an invalid node or literal leaves the solver stuck.

use super::context::{CallContext, call_on};
use super::errors::{SATCORE_ERROR_INVALID_ARGUMENT, SATCORE_ERROR_INVALID_LITERAL};
use super::prelude::*;

/// Runs a call that constrains the solver. A bad argument loses the constraint, so it leaves the solver stuck.
fn constrain(solver: Option<&Handle>, work: impl FnOnce(&mut Session) -> Result<()>) -> c_int {
    let loses_input = |code| matches!(code, SATCORE_ERROR_INVALID_ARGUMENT | SATCORE_ERROR_INVALID_LITERAL);
    call_with_input(solver, loses_input, |state| work(&mut state.solver))
}

/// Requires a node to be true, permanently.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_assert_node(solver: Option<&Handle>, node: NodeNumber) -> c_int {
    constrain(solver, |session| session.assert_node(convert::node(node)?))
}

/// Requires one of the nodes to be true, permanently.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_add_node_clause(
    solver: Option<&Handle>,
    nodes: *const NodeNumber,
    count: usize,
) -> c_int {
    // SAFETY: the caller passes an array of that length.
    constrain(solver, |session| session.add_node_clause(&unsafe { convert::nodes(nodes, count) }?))
}

/// Assumes a node in the next solve, and in any propagation until then.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_assume_node(solver: Option<&Handle>, node: NodeNumber) -> c_int {
    constrain(solver, |session| session.assume_node(convert::node(node)?))
}

/// Withdraws the nodes assumed for the next solve.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_clear_node_assumptions(solver: Option<&Handle>) -> c_int {
    call_infallible(solver, |state| state.solver.clear_node_assumptions())
}

/// Returns SATCORE_TRUE or SATCORE_FALSE for any node in the last model, encoded or not.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_node_value(solver: Option<&Handle>, node: NodeNumber) -> c_int {
    call(solver, |state| state.solver.node_value(convert::node(node)?))
}

/// Returns 1 if this node was assumed in the last solve and is in its core, else 0.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_node_failed(solver: Option<&Handle>, node: NodeNumber) -> c_int {
    call(solver, |state| {
        core_of(&state.solver)?;
        Ok(state.solver.node_failed(convert::node(node)?) == Some(true))
    })
}

/// Lends the assumed nodes in the last core.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_failed_nodes(
    solver: Option<&Handle>,
    nodes: Out<*const NodeNumber>,
    count: Out<usize>,
) -> c_int {
    call(solver, |State { solver, loans, .. }| {
        solver.failed_nodes().map(|failed| loans.array(failed.into_iter().map(Reply::into_c), nodes, count))
    })
}

/// Prepares nodes for `satcore_justify`: declares the gates of their cones, and of all nodes that have been used.
/// `satcore_justify` does that by itself, but then the gates have been encoded first, which takes longer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_declare_nodes(
    solver: Option<&Handle>,
    nodes: *const NodeNumber,
    count: usize,
) -> c_int {
    // SAFETY: the caller passes an array of that length.
    call(solver, |state| state.solver.declare_nodes(&unsafe { convert::nodes(nodes, count) }?))
}

/// Like `satcore_model_partial_value`, for a node. A gate with operands is SATCORE_UNASSIGNED.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_partial_node_value(solver: Option<&Handle>, node: NodeNumber) -> c_int {
    call(solver, |state| state.solver.partial_node_value(convert::node(node)?).map(value_code))
}

/// In `satcore_justify`: returns 1 and stores the node that `literal` stands for, or returns 0 if there is none. A node
/// without a literal of the user's is lent one above all of the user's variables, which is valid in this call only.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_context_node(
    context: Option<&mut CallContext>,
    literal: i32,
    node: Out<NodeNumber>,
) -> c_int {
    call_on(context, |context| {
        Ok(context.frontier()?.node(Lit::new(literal)?).map(|found| store(node, found.into_c())).is_some())
    })
}

/// Makes a literal equal to a node, permanently.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_bind(solver: Option<&Handle>, node: NodeNumber, literal: i32) -> c_int {
    constrain(solver, |session| session.bind(convert::node(node)?, Lit::new(literal)?))
}

/// Returns a node that equals a literal: the one that the literal is bound to, or else a new input.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_node_of(solver: Option<&Handle>, literal: i32) -> NodeNumber {
    call(solver, |state| state.solver.node_of(Lit::new(literal)?))
}

/// Stores a literal that equals a node: the one that the node is bound to, or else one from the allocator, or else
/// the next number above all seen so far.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_literal(solver: Option<&Handle>, node: NodeNumber, literal: Out<i32>) -> c_int {
    call(solver, |state| {
        state.solver_with_all_variables()?.literal(convert::node(node)?).map(|lit| store(literal, lit.get()))
    })
}

/// Returns a literal whose variable nothing else uses, or 0 to make the call fail.
pub type VariableCallback = Option<unsafe extern "C" fn(data: *mut c_void) -> i32>;

/// Checks what a [`VariableCallback`] returned.
pub(super) fn allocated_literal(number: i32) -> Result<Lit> {
    let invalid = || Error::Callback(format!("a callback gave {number} for a new variable"));
    Lit::checked(number).ok_or_else(invalid)
}

/// Sets the allocator: a callback that supplies the new literals of `satcore_literal`. NULL removes it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_set_allocator(
    solver: Option<&Handle>,
    data: *mut c_void,
    allocate: VariableCallback,
) -> c_int {
    let Some(allocate) = allocate else { return satcore_clear_allocator(solver) };
    let data = UserData(data);
    // SAFETY: the user vouched for the callback and its data.
    let allocator = move || allocated_literal(unsafe { allocate(data.get()) });
    call_infallible(solver, |state| state.solver.set_allocator(allocator))
}

/// Removes the allocator.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_clear_allocator(solver: Option<&Handle>) -> c_int {
    call_infallible(solver, |state| state.solver.clear_allocator())
}
