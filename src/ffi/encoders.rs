//! An encoding says how gates become clauses. An encoder hands the clauses of nodes to a callback, for use in another
//! solver or a file, and adds nothing to this solver.

use super::nodes::{VariableCallback, allocated_literal};
use super::prelude::*;
use crate::circuit::encode::{ClauseSink, Encoder, Method, Polarity};
use crate::circuit::{Graph, Node};

/// The graph is covered by the cuts with the fewest clauses, unless the compact encoding is smaller. The default.
pub const SATCORE_ENCODING_MAPPED: c_int = 0;
/// A gate gets a variable only where that saves clauses.
pub const SATCORE_ENCODING_COMPACT: c_int = 1;
/// Every gate gets a variable, defined in the polarities that are needed.
pub const SATCORE_ENCODING_STRUCTURE: c_int = 2;
/// Every gate gets a variable, defined in both polarities.
pub const SATCORE_ENCODING_DEFINITIONAL: c_int = 3;

fn method_of(method: c_int) -> Result<Method> {
    let methods = [
        (SATCORE_ENCODING_MAPPED, Method::Mapped),
        (SATCORE_ENCODING_COMPACT, Method::Compact),
        (SATCORE_ENCODING_STRUCTURE, Method::Structure),
        (SATCORE_ENCODING_DEFINITIONAL, Method::Definitional),
    ];
    choice(method, &methods, "SATCORE_ENCODING_*")
}

/// Chooses the solver's SATCORE_ENCODING_* for the gates that are not encoded yet.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_set_encoding(solver: Option<&Handle>, method: c_int) -> c_int {
    call(solver, |state| method_of(method).map(|method| state.solver.set_encoding(method)))
}

/// The literal equals the node.
pub const SATCORE_POLARITY_BOTH: c_int = 0;
/// If the literal is true, so is the node. That is enough to assert or assume the node.
pub const SATCORE_POLARITY_POSITIVE: c_int = 1;
/// If the literal is false, so is the node.
pub const SATCORE_POLARITY_NEGATIVE: c_int = 2;

fn polarity_of(polarity: c_int) -> Result<Polarity> {
    let polarities = [
        (SATCORE_POLARITY_BOTH, Polarity::Both),
        (SATCORE_POLARITY_POSITIVE, Polarity::Positive),
        (SATCORE_POLARITY_NEGATIVE, Polarity::Negative),
    ];
    choice(polarity, &polarities, "SATCORE_POLARITY_*")
}

/// Pairs nodes with their polarities. If `polarities` is null, each node gets [`Polarity::Both`].
///
/// # Safety
/// As for [`convert::array`], for each array.
unsafe fn roots_of(
    nodes: *const NodeNumber,
    polarities: *const c_int,
    count: usize,
) -> Result<Buffer<(Node, Polarity)>> {
    let given = if polarities.is_null() { 0 } else { count };
    // SAFETY: the caller's promise.
    let (nodes, polarities) =
        unsafe { (convert::nodes(nodes, count)?, convert::array(polarities, given, "polarities")?) };
    let polarity = |index| polarity_of(polarities.get(index).copied().unwrap_or(SATCORE_POLARITY_BOTH));
    nodes.iter().enumerate().map(|(index, &node)| Ok((node, polarity(index)?))).collect()
}

/// Encodes nodes together in the solver, ahead of their use. `polarities` has a SATCORE_POLARITY_* for each node, or
/// is NULL for SATCORE_POLARITY_BOTH.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_encode_nodes(
    solver: Option<&Handle>,
    nodes: *const NodeNumber,
    polarities: *const c_int,
    count: usize,
) -> c_int {
    // SAFETY: the caller passes arrays of that length.
    call(solver, |state| state.solver.encode_nodes(&unsafe { roots_of(nodes, polarities, count) }?))
}

/// Receives a clause, which has no final 0 and lasts until the callback returns. Returns 0, or another number to
/// make the call fail.
pub type ClauseCallback =
    Option<unsafe extern "C" fn(data: *mut c_void, literals: *const i32, count: usize) -> c_int>;

/// Returns the number of a new encoder with a SATCORE_ENCODING_*. It passes the clauses of this solver's nodes to
/// `add_clause`, each only once. If `new_variable` is NULL, a new variable is the next number above all that the
/// encoder has seen. A call that a callback made fail can be repeated.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_encoder_new(
    solver: Option<&Handle>,
    method: c_int,
    data: *mut c_void,
    new_variable: VariableCallback,
    add_clause: ClauseCallback,
) -> c_int {
    call(solver, |state| {
        let add_clause = add_clause.ok_or_else(|| null_argument("the clause callback"))?;
        let sink = Callbacks { data, new_variable, add_clause, greatest: 0 };
        Ok(state.encoders.add(ExternalEncoder { encoder: Encoder::new(method_of(method)?), sink }))
    })
}

/// Changes the SATCORE_ENCODING_* of an encoder's later calls.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_encoder_set_method(
    solver: Option<&Handle>,
    encoder: c_int,
    method: c_int,
) -> c_int {
    with_encoder(solver, encoder, |encoder, _, _| method_of(method).map(|method| encoder.set_method(method)))
}

/// Emits the missing clauses that tie a literal to `node` in a SATCORE_POLARITY_*, and stores that literal.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_encoder_encode(
    solver: Option<&Handle>,
    encoder: c_int,
    node: NodeNumber,
    polarity: c_int,
    literal: Out<i32>,
) -> c_int {
    with_encoder(solver, encoder, |encoder, graph, sink| {
        store(literal, encoder.encode(graph, convert::node(node)?, polarity_of(polarity)?, sink)?.get());
        Ok(())
    })
}

/// Emits the clauses of several nodes together. `polarities` is as for `satcore_encode_nodes`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_encoder_encode_all(
    solver: Option<&Handle>,
    encoder: c_int,
    nodes: *const NodeNumber,
    polarities: *const c_int,
    count: usize,
) -> c_int {
    with_encoder(solver, encoder, |encoder, graph, sink| {
        // SAFETY: the caller passes arrays of that length.
        encoder.encode_all(graph, &unsafe { roots_of(nodes, polarities, count) }?, sink)
    })
}

/// Emits clauses that require one of the nodes to be true.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_encoder_assert_any(
    solver: Option<&Handle>,
    encoder: c_int,
    nodes: *const NodeNumber,
    count: usize,
) -> c_int {
    with_encoder(solver, encoder, |encoder, graph, sink| {
        // SAFETY: the caller passes an array of that length.
        encoder.assert_any(graph, &unsafe { convert::nodes(nodes, count) }?, sink)
    })
}

/// Emits clauses that make `literal` equal to `node`. A node that has no variable yet takes that of `literal`.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_encoder_bind(
    solver: Option<&Handle>,
    encoder: c_int,
    node: NodeNumber,
    literal: i32,
) -> c_int {
    with_encoder(solver, encoder, |encoder, graph, sink| {
        let lit = Lit::new(literal)?;
        sink.greatest = sink.greatest.max(lit.variable());
        encoder.bind(graph, convert::node(node)?, lit, sink)
    })
}

/// Stores the encoder's literal for a node, or 0 if it has none. An input's literal equals the input; a gate's
/// literal may be tied to the gate in one polarity only.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_encoder_literal(
    solver: Option<&Handle>,
    encoder: c_int,
    node: NodeNumber,
    literal: Out<i32>,
) -> c_int {
    with_encoder(solver, encoder, |encoder, graph, _| {
        let node = convert::node(node)?;
        graph.check(&[node]).map(|()| store(literal, encoder.literal(node).map_or(0, Lit::get)))
    })
}

/// Frees an encoder. Releasing the solver does so too.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_encoder_release(solver: Option<&Handle>, encoder: c_int) -> c_int {
    call(solver, |state| state.encoders.release(encoder))
}

/// An encoder, with the callbacks that receive its clauses.
pub(super) struct ExternalEncoder {
    encoder: Encoder<Lit>,
    sink: Callbacks,
}

fn with_encoder(
    solver: Option<&Handle>,
    encoder: c_int,
    work: impl FnOnce(&mut Encoder<Lit>, &Graph, &mut Callbacks) -> Result<()>,
) -> c_int {
    call(solver, |state| {
        let ExternalEncoder { encoder, sink } = state.encoders.get(encoder)?;
        work(encoder, state.solver.graph(), sink)
    })
}

struct Callbacks {
    data: *mut c_void,
    new_variable: VariableCallback,
    add_clause: unsafe extern "C" fn(*mut c_void, *const i32, usize) -> c_int,
    /// The greatest variable so far. New ones follow it if `new_variable` is null.
    greatest: u32,
}

impl ClauseSink for Callbacks {
    type Literal = Lit;

    fn new_variable(&mut self) -> Result<Lit> {
        if let Some(new_variable) = self.new_variable {
            // SAFETY: the user vouched for the callback and its data.
            return allocated_literal(unsafe { new_variable(self.data) });
        }
        let next = self.greatest + 1;
        let lit = Lit::checked(next.cast_signed()).ok_or(Error::InvalidLiteral(next.into()))?;
        self.greatest = next;
        Ok(lit)
    }

    fn add_clause(&mut self, clause: &[Lit]) -> Result<()> {
        // SAFETY: the user vouched for the callback and its data.
        match unsafe { (self.add_clause)(self.data, convert::numbers(clause).as_ptr(), clause.len()) } {
            0 => Ok(()),
            code => Err(Error::Callback(format!("the clause callback returned {code}"))),
        }
    }
}
