//! The session's methods for justification. The user declares which clauses define gates, so that a search can end as
//! soon as the assigned inputs imply the goal.

use super::Session;
use crate::api::solver::{Answer, Group};
use crate::base::{Buffer, Error, Lit, Map, Result};
use crate::circuit::encode::{Method, Polarity};
use crate::circuit::{Gate, GateKind, Node};
use crate::engine::{Function, Literal, Oracle, Refusal};
use crate::reason::justify::{Decide, FrontierCallbacks};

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

    /// Encodes the cones of `nodes` gate by gate, and declares those gates. Call it before the nodes are
    /// otherwise used: clauses of another encoding are part of the goal, and so are all justified.
    pub fn declare_nodes(&mut self, nodes: &[Node]) -> Result<()> {
        self.encoding(nodes, |encoder, graph, oracle| {
            oracle.start_definitions();
            let is_declared = |oracle: &Oracle, literal: Literal| {
                oracle.definitions().is_some_and(|known| known.gate(literal.variable()).is_some())
            };
            let mut pending: Buffer<Node> = nodes.iter().map(|node| node.plain()).collect();
            let mut visited = Map::default();
            let mut cone = Buffer::new();
            while let Some(node) = pending.pop() {
                encoder.poll(oracle)?;
                if visited.insert(node, ()).is_none()
                    && !encoder.literal(node).is_some_and(|own| is_declared(oracle, own))
                {
                    cone.push((node, Polarity::Both));
                    pending.extend(graph.gate(node).operands().iter().map(|operand| operand.plain()));
                }
            }
            cone.sort_unstable_by_key(|&(node, _)| node);
            // The sort counts as a step for each node.
            cone.iter().try_for_each(|_| encoder.poll(oracle))?;

            let method = encoder.method();
            encoder.set_method(Method::Definitional);
            let encoded = encoder.encode_all(graph, &cone, oracle);
            encoder.set_method(method);
            encoded?;
            let mut operands = Buffer::new();
            for &(node, _) in &cone {
                encoder.poll(oracle)?;
                let literal = |node: Node| encoder.literal(node).expect("the cone is encoded");
                let gate = graph.gate(node);
                let function = match gate {
                    Gate::False | Gate::Input(_) => continue,
                    Gate::And(_) => Function::And,
                    Gate::Xor(_) => Function::Xor,
                    Gate::Ite(_) => Function::Ite,
                };
                operands.refill(gate.operands().iter().map(|&operand| literal(operand)));
                // The engine refuses an output that is constant or has a gate. Its clauses then stay in the goal.
                if literal(node).variable() != Literal::TRUE.variable() {
                    _ = oracle.declare(function, literal(node), &operands, Literal::TRUE);
                }
            }
            Ok(())
        })
    }

    /// Solves as [`Solver::solve`](crate::Solver::solve) does, but stops as soon as the goal is justified.
    ///
    /// The goal is the assumptions and every live clause that defines no declared gate. The model has a
    /// [partial](crate::Model::partial_value) part that suffices for it; all other values are simulated on demand.
    pub fn justify(&mut self, assumptions: &[Lit], heuristic: Decide) -> Result<Answer<'_>> {
        self.run_justifier(assumptions, heuristic, None)
    }

    /// Like [`Session::justify`], with callbacks that follow the frontier and may decide.
    pub fn justify_with(
        &mut self,
        assumptions: &[Lit],
        heuristic: Decide,
        callbacks: &mut dyn FrontierCallbacks,
    ) -> Result<Answer<'_>> {
        if heuristic == Decide::Vsids {
            return Err(Error::InvalidArgument("the heuristic vsids keeps no frontier for callbacks".into()));
        }
        self.run_justifier(assumptions, heuristic, Some(callbacks))
    }

    fn run_justifier(
        &mut self,
        assumptions: &[Lit],
        heuristic: Decide,
        callbacks: Option<&mut dyn FrontierCallbacks>,
    ) -> Result<Answer<'_>> {
        let outcome = self.solver.change(|solver| {
            if heuristic == Decide::Vsids {
                return solver.answer_by(assumptions, |solver| solver.oracle().solve_without_repair());
            }
            solver.oracle().start_definitions();
            solver
                .answer_by(assumptions, |solver| self.justifier.search(solver.oracle(), heuristic, callbacks))
        })?;
        Ok(self.solver.answer(outcome))
    }

    /// The value of an input node in the last partial model, or `None` if any will do or the node is a gate.
    pub fn partial_node_value(&mut self, node: Node) -> Result<Option<bool>> {
        self.check_model_for(node)?;
        let literal = self.encoder.literal(node).filter(|_| matches!(self.graph.gate(node), Gate::Input(_)));
        Ok(literal.and_then(|literal| self.solver.engine().partial_value(literal)))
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
        self.solver.change(|solver| {
            let selector = group.map_or(Ok(Literal::TRUE), |group| solver.selector(group))?;
            solver.engine().check_names(&[head])?;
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
