//! The session's methods for justification. The user declares which clauses define gates, so that a search can end as
//! soon as the assigned inputs imply the goal.

use super::Session;
use crate::api::solver::{Answer, Group};
use crate::base::{Error, Lit, Result};
use crate::circuit::{Gate, GateKind, Node};
use crate::engine::{Function, Literal, Refusal};
use crate::reason::justify::{Decide, FrontierCallbacks};
use crate::reason::propagator::Propagator;

impl Session {
    /// Declares that `output` is the gate `kind` of `inputs`, for good or as part of `group`.
    ///
    /// The gate's clauses are added, except those that the same group has already: these are adopted, and no
    /// longer count as part of the goal. A second driver of a variable, or a cycle, is refused.
    pub fn declare_gate(
        &mut self,
        kind: GateKind,
        output: Lit,
        inputs: &[Lit],
        group: Option<Group>,
    ) -> Result<()> {
        use GateKind::*;
        if let Some(arity) = kind.arity().filter(|&arity| arity != inputs.len()) {
            return Err(Error::InvalidArgument(format!(
                "a {kind:?} gate takes {arity} inputs, not {}",
                inputs.len()
            )));
        }
        let function = match kind {
            Xor | Xnor => Function::Xor,
            Mux => Function::Ite,
            _ => Function::And,
        };
        let head = output.negated_if(matches!(kind, Nand | Or | Xnor | Not | False));
        // An OR is an AND with its output and all inputs negated.
        self.declare(function, head, inputs, matches!(kind, Or | Nor), group)
    }

    /// Adds the clause that `guard` implies one of `clause`, for good or as part of `group`. It needs justifying
    /// only while the goal needs `guard` to be true; a partial model makes the guard false otherwise.
    ///
    /// No gate may drive the guard, and a variable guards with one sign only.
    pub fn add_guarded_clause(&mut self, guard: Lit, clause: &[Lit], group: Option<Group>) -> Result<()> {
        self.declare(Function::Clause, guard, clause, false, group)
    }

    /// Declares the gates in the cones of `nodes`, and of all nodes that have been used. [`Session::justify`] does
    /// that by itself, but then the gates have been encoded first, which takes longer.
    pub fn declare_nodes(&mut self, nodes: &[Node]) -> Result<()> {
        self.check(nodes)?;
        self.solver.change(|solver| {
            self.gates.start_declaring(&self.graph, solver.oracle())?;
            nodes.iter().try_for_each(|&node| self.gates.prepare(&self.graph, node, solver.oracle()))
        })
    }

    /// Solves as [`Solver::solve`](crate::Solver::solve) does, but stops as soon as the goal is justified.
    ///
    /// The goal is the assumptions and every live clause that defines no declared gate. The model has a
    /// [partial](crate::Model::partial_value) part that suffices for it; all other values are simulated on demand.
    pub fn justify(&mut self, assumptions: &[Lit], heuristic: Decide) -> Result<Answer<'_>> {
        self.run_justifier(assumptions, heuristic, None, None)
    }

    /// Like [`Session::justify`], with callbacks that follow the frontier and may decide.
    pub fn justify_with(
        &mut self,
        assumptions: &[Lit],
        heuristic: Decide,
        callbacks: &mut dyn FrontierCallbacks,
    ) -> Result<Answer<'_>> {
        self.run_justifier(assumptions, heuristic, Some(callbacks), None)
    }

    pub(super) fn run_justifier(
        &mut self,
        assumptions: &[Lit],
        heuristic: Decide,
        callbacks: Option<&mut (dyn FrontierCallbacks + '_)>,
        propagator: Option<&mut (dyn Propagator + '_)>,
    ) -> Result<Answer<'_>> {
        if heuristic == Decide::Vsids && callbacks.is_some() {
            return Err(Error::InvalidArgument("the heuristic vsids keeps no frontier for callbacks".into()));
        }
        self.check(&[])?;
        let outcome = self.solver.change(|solver| {
            if heuristic != Decide::Vsids {
                self.gates.start_declaring(&self.graph, solver.oracle())?;
            }
            solver.answer_by(assumptions, |solver| {
                let (oracle, mut theory, _) = solver.parts(propagator);
                if heuristic == Decide::Vsids {
                    return theory.search(None, |hooks| oracle.solve_without_repair(hooks));
                }
                let callbacks = callbacks.map(|callbacks| (callbacks, self.gates.names()));
                self.justifier.search(oracle, heuristic, callbacks, &mut theory)
            })
        })?;
        Ok(self.solver.answer(outcome))
    }

    /// The value of an input node in the last partial model, or `None` if any will do or the node is a gate.
    pub fn partial_node_value(&mut self, node: Node) -> Result<Option<bool>> {
        self.check_model_for(node)?;
        let is_input = matches!(self.graph.gate(node), Gate::Input(_));
        let mut literals = self.gates.literals_of_input(node).filter(|_| is_input);
        Ok(literals.find_map(|literal| self.solver.engine().partial_value(literal)))
    }

    /// Declares a gate or a guarded clause in the user's literals, and turns a refusal into an error.
    fn declare(
        &mut self,
        function: Function,
        head: Lit,
        operands: &[Lit],
        negate_operands: bool,
        group: Option<Group>,
    ) -> Result<()> {
        self.check(&[])?;
        self.solver.change(|solver| {
            let selector = group.map_or(Ok(Literal::TRUE), |group| solver.selector(group))?;
            solver.engine().check_names(&[head])?;
            self.gates.start_declaring(&self.graph, solver.oracle())?;
            let (oracle, operands) = solver
                .import(operands, |oracle, lit| oracle.import_distinct(lit).negated_if(negate_operands))?;
            let literal = oracle.import_distinct(head);
            oracle.declare(function, literal, operands, selector).map_err(|refusal| {
                let cause = match refusal {
                    Refusal::Driven => "is already the output of a gate",
                    Refusal::Guard => "is already a guard",
                    Refusal::Cycle => "would depend on itself",
                };
                Error::InvalidArgument(format!("variable {} {cause}", head.variable()))
            })
        })
    }
}
