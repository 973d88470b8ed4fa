//! `Session`: a solver together with a gate graph, which is encoded into clauses on demand. The other files of this
//! folder add its methods: for nodes, justification, costs, enumeration and covers.

mod bindings;
mod caps;
mod costs;
mod cover;
mod cubes;
mod enumeration;
mod gates;
mod justification;
mod nodes;
mod propagator;
mod sealed;
mod values;

use std::ops::{Deref, DerefMut};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use crate::api::solver::Solver;
use crate::base::{Limits, Options, Result, guard};
use crate::circuit::encode::{ClauseSink, Method};
use crate::circuit::{Circuit, Graph, Node, Ports};
use crate::engine::{Literal, Oracle};
use crate::reason::justify::Justifier;
use bindings::Bindings;
use costs::Costs;
pub use costs::{Bounds, Improvement, Optimum};
pub use cubes::Cubes;
use enumeration::Enumerations;
pub use enumeration::{Enumeration, EnumerationSettings, Next};
use gates::Gates;
pub use propagator::WithPropagator;
use sealed::Sealed;
use values::Values;

/// A [`Solver`] and a gate [`Graph`], whose nodes it encodes as they are used. It has all methods of the solver.
///
/// The auxiliary variables of the encoding have no number, so they never clash with the user's own.
pub struct Session {
    solver: Sealed,
    graph: Graph,
    gates: Gates,
    bindings: Bindings,
    values: Values,
    justifier: Justifier,
    costs: Costs,
    enumerations: Enumerations,
}

static_assertions::assert_impl_all!(Session: Send);

impl Default for Session {
    fn default() -> Session {
        Session::new()
    }
}

impl From<Solver> for Session {
    fn from(solver: Solver) -> Session {
        Session {
            solver: Sealed::new(solver),
            graph: Graph::new(),
            gates: Gates::new(),
            bindings: Bindings::default(),
            values: Values::default(),
            costs: Costs::default(),
            enumerations: Enumerations::default(),
            justifier: Justifier::default(),
        }
    }
}

impl Deref for Session {
    type Target = Solver;

    #[inline]
    fn deref(&self) -> &Solver {
        &self.solver
    }
}

impl DerefMut for Session {
    #[inline]
    fn deref_mut(&mut self) -> &mut Solver {
        &mut self.solver
    }
}

impl Session {
    /// An empty session with the default options.
    pub fn new() -> Session {
        Solver::new().into()
    }

    /// An empty session.
    pub fn with_options(options: Options) -> Session {
        Solver::with_options(options).into()
    }

    /// A copy, as [`Solver::try_clone`] makes it. Nodes mean the same in it, and it has no allocator.
    pub fn try_clone(&self) -> Result<Session> {
        guard(|| {
            Ok(Session {
                solver: self.solver.try_clone()?,
                graph: self.graph.try_clone()?,
                gates: self.gates.try_clone()?,
                bindings: self.bindings.without_allocator(),
                values: self.values.clone(),
                costs: self.costs.clone(),
                enumerations: self.enumerations.clone(),
                justifier: Justifier::default(),
            })
        })
    }

    /// The gates.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The gates, to add more; a gate costs the solver nothing until it is used. Once a node has been used, the
    /// session refuses to work with another graph in this one's place.
    pub fn graph_mut(&mut self) -> &mut Graph {
        &mut self.graph
    }

    /// Chooses how gates that are not yet encoded become clauses. Under the default, [`Method::Mapped`], a node
    /// that is assumed or bound goes gate by gate, since the next call may ask about any gate of its cone. So do all
    /// nodes from the first justification on, or the first enumeration that reads the circuit.
    pub fn set_encoding(&mut self, method: Method) {
        self.gates.encoder_mut().set_method(method);
    }

    /// Copies a circuit into the graph, with new inputs for its inputs and latches, and returns its ports there.
    /// Nothing is asserted, not even its constraints.
    pub fn add_circuit(&mut self, circuit: &Circuit) -> Result<Ports> {
        self.graph.add_circuit(circuit)
    }

    /// An empty session with the same options and encoding. It is boxed and never inlined, because a job may have many,
    /// and each would take kilobytes of the stack.
    #[inline(never)]
    pub(crate) fn assistant(&self) -> Box<Session> {
        let mut assistant = Box::new(Session::with_options(self.options().clone()));
        assistant.set_encoding(self.gates.encoder().method());
        assistant.gates.serve_job();
        assistant
    }

    /// Runs `job` in `assistant`, within `limits`. Meanwhile this session's interrupter and terminate callback stop it,
    /// also while it encodes.
    pub(crate) fn delegate<T>(
        &mut self,
        assistant: &mut Session,
        limits: Limits,
        job: impl FnOnce(&mut Session) -> T,
    ) -> T {
        assistant.set_limits(limits);
        assistant.oracle().meter().start_call(limits);
        assistant.gates.encoder_mut().set_polling(true);
        assistant.oracle().meter().swap_stoppers(self.oracle().meter());
        // Swap the interrupter and the terminate callback back even if the callback panics.
        let result = catch_unwind(AssertUnwindSafe(|| job(assistant)));
        assistant.gates.encoder_mut().set_polling(false);
        assistant.oracle().meter().swap_stoppers(self.oracle().meter());
        result.unwrap_or_else(|panic| resume_unwind(panic))
    }

    /// Counts a step of loading a formula, which a stop ends only within [`Session::delegate`].
    pub(crate) fn poll(&mut self) -> Result<()> {
        self.gates.encoder_mut().poll(self.solver.oracle())
    }

    /// Fails if a node is not in the graph, or if the user has replaced the solver or the graph.
    fn check(&mut self, nodes: &[Node]) -> Result<()> {
        self.solver.check()?;
        self.gates.encoder_mut().check_graph(&self.graph)?;
        self.graph.check(nodes)
    }
}

/// The encoder remembers its variables, so the engine must never recycle them. They are auxiliary until their
/// gates are declared.
impl ClauseSink for Oracle {
    type Literal = Literal;

    fn new_variable(&mut self) -> Result<Literal> {
        let literal = Oracle::new_variable(self);
        self.never_recycle(literal);
        self.set_auxiliary(literal, true);
        Ok(literal)
    }

    fn add_clause(&mut self, clause: &[Literal]) -> Result<()> {
        Oracle::add_clause(self, clause.iter().copied());
        Ok(())
    }

    fn poll(&mut self) -> Result<()> {
        Ok(self.meter().check_now()?)
    }
}
