//! Encoders, which give the clauses of nodes to a callback and leave the solver's own alone.

use std::ffi::{c_int, c_void};

use super::convert::{self, Out, choice, null_argument, store};
use super::gates::NodeNumber;
use super::handle::{Handle, call};
use super::numbered::{Named, Numbered};
use crate::base::memory::Buffer;
use crate::circuit::encode::{ClauseSink, Encoder, Method, Polarity};
use crate::circuit::{Graph, Node};
use crate::{Error, Lit, Result};

/// Cuts priced by their clauses, or the compact encoding if that is smaller. The default.
pub const SATCORE_ENCODING_MAPPED: c_int = 0;
/// A variable only where it saves clauses.
pub const SATCORE_ENCODING_COMPACT: c_int = 1;
/// A variable for every gate, defined in the polarities that are needed.
pub const SATCORE_ENCODING_STRUCTURE: c_int = 2;
/// A variable for every gate, defined in both polarities.
pub const SATCORE_ENCODING_DEFINITIONAL: c_int = 3;

/// The literal equals the node.
pub const SATCORE_POLARITY_BOTH: c_int = 0;
/// If the literal is true, so is the node: enough to assert or assume it.
pub const SATCORE_POLARITY_POSITIVE: c_int = 1;
/// If the literal is false, so is the node.
pub const SATCORE_POLARITY_NEGATIVE: c_int = 2;

/// Returns a literal whose variable nothing else uses, or 0 to make the call fail.
pub type VariableCallback = Option<unsafe extern "C" fn(data: *mut c_void) -> i32>;

/// Takes a clause, which has no final 0 and lasts until the callback returns. Returns 0, or another number to
/// make the call fail.
pub type ClauseCallback =
    Option<unsafe extern "C" fn(data: *mut c_void, literals: *const i32, count: usize) -> c_int>;

pub(super) fn method_of(method: c_int) -> Result<Method> {
    let methods = [
        (SATCORE_ENCODING_MAPPED, Method::Mapped),
        (SATCORE_ENCODING_COMPACT, Method::Compact),
        (SATCORE_ENCODING_STRUCTURE, Method::Structure),
        (SATCORE_ENCODING_DEFINITIONAL, Method::Definitional),
    ];
    choice(method, &methods, "SATCORE_ENCODING_*")
}

fn polarity_of(polarity: c_int) -> Result<Polarity> {
    let polarities = [
        (SATCORE_POLARITY_BOTH, Polarity::Both),
        (SATCORE_POLARITY_POSITIVE, Polarity::Positive),
        (SATCORE_POLARITY_NEGATIVE, Polarity::Negative),
    ];
    choice(polarity, &polarities, "SATCORE_POLARITY_*")
}

/// Pairs nodes with their polarities, which are both if that array is null.
///
/// # Safety
/// As for [`convert::array`], for each array.
pub(super) unsafe fn roots_of(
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

/// Checks what a [`VariableCallback`] returned.
pub(super) fn supplied(number: i32) -> Result<Lit> {
    Lit::checked(number)
        .ok_or_else(|| Error::Callback(format!("a callback gave {number} for a new variable")))
}

struct Callbacks {
    data: *mut c_void,
    new_variable: VariableCallback,
    add_clause: unsafe extern "C" fn(*mut c_void, *const i32, usize) -> c_int,
    /// The greatest variable so far, for when there is no `new_variable`.
    greatest: u32,
}

impl ClauseSink for Callbacks {
    type Literal = Lit;

    fn new_variable(&mut self) -> Result<Lit> {
        if let Some(new_variable) = self.new_variable {
            // SAFETY: the user vouched for the callback and its data.
            return supplied(unsafe { new_variable(self.data) });
        }
        let next = self.greatest + 1;
        let lit = Lit::checked(next.cast_signed()).ok_or(Error::InvalidLiteral(next.into()))?;
        self.greatest = next;
        Ok(lit)
    }

    fn add_clause(&mut self, clause: &[Lit]) -> Result<()> {
        // SAFETY: the user vouched for the callback and its data, and `Lit` is a transparent `i32`.
        match unsafe { (self.add_clause)(self.data, clause.as_ptr().cast(), clause.len()) } {
            0 => Ok(()),
            code => Err(Error::Callback(format!("the clause callback returned {code}"))),
        }
    }
}

pub(super) struct Export {
    encoder: Encoder<Lit>,
    sink: Callbacks,
}

impl Named for Export {
    const NAME: &str = "encoder";
}

pub(super) type Encoders = Numbered<Export>;

fn export(
    solver: Option<&Handle>,
    encoder: c_int,
    work: impl FnOnce(&mut Encoder<Lit>, &Graph, &mut Callbacks) -> Result<()>,
) -> c_int {
    call(solver, |state| {
        let Export { encoder, sink } = state.encoders.get(encoder)?;
        work(encoder, state.solver.graph(), sink)
    })
}

/// Returns the number of a new encoder with a SATCORE_ENCODING_*. It gives the clauses of this solver's nodes to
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
        Ok(state.encoders.add(Export { encoder: Encoder::new(method_of(method)?), sink }))
    })
}

/// Changes the SATCORE_ENCODING_* of an encoder's later calls.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_encoder_set_method(
    solver: Option<&Handle>,
    encoder: c_int,
    method: c_int,
) -> c_int {
    export(solver, encoder, |encoder, _, _| method_of(method).map(|method| encoder.set_method(method)))
}

/// Gives out the missing clauses that tie a literal to `node` in a SATCORE_POLARITY_*, and stores that literal.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_encoder_encode(
    solver: Option<&Handle>,
    encoder: c_int,
    node: NodeNumber,
    polarity: c_int,
    literal: Out<i32>,
) -> c_int {
    export(solver, encoder, |encoder, graph, sink| {
        let lit = encoder.encode(graph, convert::node(node)?, polarity_of(polarity)?, sink)?;
        store(literal, lit.get());
        Ok(())
    })
}

/// Encodes nodes together. `polarities` has a SATCORE_POLARITY_* for each, or is NULL for both.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_encoder_encode_all(
    solver: Option<&Handle>,
    encoder: c_int,
    nodes: *const NodeNumber,
    polarities: *const c_int,
    count: usize,
) -> c_int {
    export(solver, encoder, |encoder, graph, sink| {
        // SAFETY: the caller passes arrays of that length.
        encoder.encode_all(graph, &unsafe { roots_of(nodes, polarities, count) }?, sink)
    })
}

/// Gives out clauses that require one of the nodes to be true.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_encoder_assert_any(
    solver: Option<&Handle>,
    encoder: c_int,
    nodes: *const NodeNumber,
    count: usize,
) -> c_int {
    export(solver, encoder, |encoder, graph, sink| {
        // SAFETY: the caller passes an array of that length.
        encoder.assert_any(graph, &unsafe { convert::nodes(nodes, count) }?, sink)
    })
}

/// Gives out clauses that make `literal` equal to `node`. A node without a variable takes that of `literal`.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_encoder_bind(
    solver: Option<&Handle>,
    encoder: c_int,
    node: NodeNumber,
    literal: i32,
) -> c_int {
    export(solver, encoder, |encoder, graph, sink| {
        let lit = Lit::new(literal)?;
        sink.greatest = sink.greatest.max(lit.variable());
        encoder.bind(graph, convert::node(node)?, lit, sink)
    })
}

/// Stores the encoder's literal for a node, or 0 if it has none. For an input it is exact; a gate's may be tied to
/// it in one polarity only.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_encoder_literal(
    solver: Option<&Handle>,
    encoder: c_int,
    node: NodeNumber,
    literal: Out<i32>,
) -> c_int {
    export(solver, encoder, |encoder, graph, _| {
        let node = convert::node(node)?;
        graph.check(&[node]).map(|()| store(literal, encoder.literal(node).map_or(0, Lit::get)))
    })
}

/// Frees an encoder. Releasing the solver does so too.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_encoder_release(solver: Option<&Handle>, encoder: c_int) -> c_int {
    call(solver, |state| state.encoders.release(encoder))
}
