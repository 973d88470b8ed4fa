//! A solver that knows which clauses form gates can stop as soon as the goal is justified: the inputs assigned so
//! far make the goal true, whatever values the others get. The answer is then a partial model. The goal is the
//! assumptions and every enabled clause that defines no declared gate.

use super::context::{Access, CallbackRunner};
use super::prelude::*;
use super::propagators::DecideCallback;
use crate::api::Group;
use crate::circuit::GateKind;
use crate::reason::justify::{Decide, FrontierCallbacks, FrontierContext};
use crate::reason::propagator::Decision;

/// The constant false.
pub const SATCORE_GATE_FALSE: c_int = 0;
/// A free variable.
pub const SATCORE_GATE_INPUT: c_int = 1;
/// A conjunction. AND, OR, XOR and their negations take any number of operands in declared gates and netlists.
pub const SATCORE_GATE_AND: c_int = 2;
/// The parity of the operands.
pub const SATCORE_GATE_XOR: c_int = 3;
/// A multiplexer, whose operands are if, then and else.
pub const SATCORE_GATE_ITE: c_int = 4;
/// A negated conjunction.
pub const SATCORE_GATE_NAND: c_int = 5;
/// A disjunction.
pub const SATCORE_GATE_OR: c_int = 6;
/// A negated disjunction.
pub const SATCORE_GATE_NOR: c_int = 7;
/// A negated parity.
pub const SATCORE_GATE_XNOR: c_int = 8;
/// A buffer, which equals its one operand.
pub const SATCORE_GATE_BUF: c_int = 9;
/// The negation of its one operand.
pub const SATCORE_GATE_NOT: c_int = 10;
/// The constant true.
pub const SATCORE_GATE_TRUE: c_int = 11;
/// The output of a latch in a netlist.
#[cfg(feature = "eda")]
pub const SATCORE_GATE_LATCH: c_int = 12;

pub(super) const GATE_KINDS: [(c_int, GateKind); 11] = [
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

pub(super) fn kind_code(kind: GateKind) -> c_int {
    GATE_KINDS.iter().find(|&&(_, listed)| listed == kind).expect("every kind is listed").0
}

/// In place of a group: the gate or clause is permanent.
pub const SATCORE_NO_GROUP: u64 = 0;

fn optional_group(group: u64) -> Option<Group> {
    (group != SATCORE_NO_GROUP).then(|| Group::from_id(group))
}

/// Declares that `output` is a gate of a SATCORE_GATE_* kind over `inputs`, in a group or SATCORE_NO_GROUP.
/// The gate's clauses are added; those that the same group has already become part of the gate instead.
/// A second driver of a variable, or a cycle, is refused. An invalid literal leaves the solver stuck.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_declare_gate(
    solver: Option<&Handle>,
    kind: c_int,
    output: i32,
    inputs: *const i32,
    count: usize,
    group: u64,
) -> c_int {
    let declare = |session: &mut Session, inputs: &[Lit]| {
        let kind = choice(kind, &GATE_KINDS, "logic gate's SATCORE_GATE_*")?;
        session.declare_gate(kind, Lit::new(output)?, inputs, optional_group(group))
    };
    // SAFETY: the caller passes an array of that length.
    unsafe { take_clause(solver, inputs, count, declare) }
}

/// Adds the clause that `guard` implies one of `literals`, in a group or SATCORE_NO_GROUP. The clause needs
/// justifying only while the goal needs `guard` to be true. No gate may drive the guard, and a variable can be a
/// guard with one sign only. An invalid literal leaves the solver stuck.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_add_guarded_clause(
    solver: Option<&Handle>,
    guard: i32,
    literals: *const i32,
    count: usize,
    group: u64,
) -> c_int {
    let add = |session: &mut Session, clause: &[Lit]| {
        session.add_guarded_clause(Lit::new(guard)?, clause, optional_group(group))
    };
    // SAFETY: the caller passes an array of that length.
    unsafe { take_clause(solver, literals, count, add) }
}

/// The mix of the heuristics below that measures best. They work on the frontier: the gates whose value the goal
/// needs, and whose operands do not justify that value yet.
pub const SATCORE_DECIDE_AUTO: c_int = 0;
/// Plain CDCL, with no frontier. It assigns every variable.
pub const SATCORE_DECIDE_VSIDS: c_int = 1;
/// The most active operand of a gate on the frontier.
pub const SATCORE_DECIDE_FRONTIER: c_int = 2;
/// The input reached by tracing one gate of the frontier back.
pub const SATCORE_DECIDE_SIMPLE_BACKTRACE: c_int = 3;
/// The input or fan-out stem reached by tracing the whole frontier back.
pub const SATCORE_DECIDE_MULTIPLE_BACKTRACE: c_int = 4;
/// The first input under the highest gate of the frontier, depth first.
pub const SATCORE_DECIDE_DFS: c_int = 5;
/// An input from a cache of recently effective decisions, or else as SATCORE_DECIDE_DFS.
pub const SATCORE_DECIDE_CACHING: c_int = 6;

pub(super) fn heuristic_of(code: c_int) -> Result<Decide> {
    let heuristics = [
        (SATCORE_DECIDE_AUTO, Decide::Auto),
        (SATCORE_DECIDE_VSIDS, Decide::Vsids),
        (SATCORE_DECIDE_FRONTIER, Decide::Frontier),
        (SATCORE_DECIDE_SIMPLE_BACKTRACE, Decide::SimpleBacktrace),
        (SATCORE_DECIDE_MULTIPLE_BACKTRACE, Decide::MultipleBacktrace),
        (SATCORE_DECIDE_DFS, Decide::Dfs),
        (SATCORE_DECIDE_CACHING, Decide::Caching),
    ];
    choice(code, &heuristics, "SATCORE_DECIDE_*")
}

/// Callbacks that follow and steer one `satcore_justify`. Any of them may be NULL. A gate is named by its true
/// literal. Changes of the frontier are reported before a decision, and each `entered` has its `left` by the end of
/// the call. A node without a literal of the user's is lent one for the call: see `satcore_context_node`.
#[repr(C)]
pub struct FrontierTable {
    /// Set this to sizeof(satcore_frontier_callbacks), so that later versions can add fields.
    size: usize,
    /// Passed to each callback.
    data: *mut c_void,
    /// A gate has entered the frontier.
    entered: Option<unsafe extern "C" fn(data: *mut c_void, gate: i32)>,
    /// A gate has left the frontier, because it is justified or the search has backtracked.
    left: Option<unsafe extern "C" fn(data: *mut c_void, gate: i32)>,
    /// Called before each decision until the goal is justified. The frontier may be empty while a clause is open.
    decide: DecideCallback,
}

/// Like `satcore_solve`, but decides by a SATCORE_DECIDE_* heuristic, and stops as soon as the goal is justified.
/// `callbacks` may be NULL, and must be NULL with SATCORE_DECIDE_VSIDS. With callbacks it may return SATCORE_DECLARED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_justify(
    solver: Option<&Handle>,
    assumptions: *const i32,
    count: usize,
    heuristic: c_int,
    callbacks: *const FrontierTable,
) -> c_int {
    // SAFETY: the caller passes an array of that length, and null or a struct that starts with its size.
    unsafe {
        search_with_propagator(
            solver,
            assumptions,
            count,
            |State { solver, assumptions, runner, propagator, .. }| {
                let heuristic = heuristic_of(heuristic)?;
                propagator.lend(|propagator| {
                    let call = solver.with_optional(propagator);
                    if callbacks.is_null() {
                        return call.justify(assumptions, heuristic).map(answer_code);
                    }
                    let table =
                        convert::table(callbacks, size_of::<FrontierTable>(), "satcore_frontier_callbacks")?;
                    let mut adapter = Adapter { table, runner };
                    let code = call.justify_with(assumptions, heuristic, &mut adapter).map(answer_code);
                    adapter.runner.finish(code)
                })
            },
        )
    }
}

/// Returns a literal's value in the last partial model: SATCORE_TRUE, SATCORE_FALSE, or SATCORE_UNASSIGNED if
/// any value will do or a declared gate drives it. `satcore_model_value` gives a value for those too.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_model_partial_value(solver: Option<&Handle>, literal: i32) -> c_int {
    call(solver, |state| Ok(value_code(model_of(&state.solver)?.partial_value(Lit::new(literal)?))))
}

/// Lends the true literals of the last partial model, sorted by variable.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_model_partial_literals(
    solver: Option<&Handle>,
    literals: Out<*const i32>,
    count: Out<usize>,
) -> c_int {
    call(solver, |state| {
        model_of(&state.solver)?.partial_literals().map(|model| state.loans.literals(model, literals, count))
    })
}

/// Makes the C callbacks [`FrontierCallbacks`].
struct Adapter<'a> {
    table: FrontierTable,
    runner: &'a mut CallbackRunner,
}

impl FrontierCallbacks for Adapter<'_> {
    fn entered(&mut self, gate: Lit) {
        if let Some(entered) = self.table.entered {
            // SAFETY: the user vouched for the callback and its data.
            unsafe { entered(self.table.data, gate.get()) }
        }
    }

    fn left(&mut self, gate: Lit) {
        if let Some(left) = self.table.left {
            // SAFETY: the user vouched for the callback and its data.
            unsafe { left(self.table.data, gate.get()) }
        }
    }

    fn decide(&mut self, context: &FrontierContext<'_>) -> Decision {
        // SAFETY: the user vouched for the callback and its data.
        unsafe { self.runner.decide(Access::Justify(context), self.table.decide, self.table.data) }
    }
}
