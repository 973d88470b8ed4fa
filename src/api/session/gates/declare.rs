//! Declares the cones of nodes to the engine.
//!
//! The graph has only ANDs of two, so users build a wide AND or OR as a chain or a tree. That is declared as one gate,
//! as a hand-written encoding would have it.

use super::{Gates, State};
use crate::base::{Buffer, Result};
use crate::circuit::encode::{ClauseSink, Polarity};
use crate::circuit::{Gate, Graph, Node};
use crate::engine::{Function, Literal, Oracle};

/// A smaller tree keeps its inner gates, since later calls often ask about those.
const LEAST_WIDE: usize = 8;

#[derive(Clone, Default)]
pub(super) struct Walk {
    /// By gate: how often it has been reached before it was declared, up to 2.
    visits: Buffer<u8>,
    stack: Buffer<Node>,
    operands: Buffer<Node>,
    absorbed: Buffer<Node>,
    literals: Buffer<Literal>,
}

impl Gates {
    /// Declares the cone of `root`, from the inputs up.
    pub(super) fn declare(&mut self, graph: &Graph, root: Node, oracle: &mut Oracle) -> Result<()> {
        if self.is_declared(root) {
            return Ok(());
        }
        self.count_visits(graph, root, oracle)?;
        self.walk.stack.push(root);
        while let Some(&node) = self.walk.stack.last() {
            self.encoder.poll(oracle)?;
            if !self.is_declared(node) {
                self.list_operands(graph, node);
                let Walk { stack, operands, .. } = &mut self.walk;
                let waiting = stack.len();
                stack.extend(
                    operands
                        .iter()
                        .rev()
                        .copied()
                        .filter(|operand| self.states[operand.index()] != State::Declared),
                );
                if stack.len() > waiting {
                    continue;
                }
                self.declare_gate(graph, node.plain(), oracle)?;
                self.states[node.index()] = State::Declared;
                // A later call may ask about any of them. If they could be absorbed again, that could take quadratic room.
                self.walk.absorbed.iter().for_each(|inner| self.walk.visits[inner.index()] = 2);
            }
            self.walk.stack.pop();
        }
        Ok(())
    }

    fn is_declared(&self, node: Node) -> bool {
        self.states[node.index()] == State::Declared
    }

    fn count_visits(&mut self, graph: &Graph, root: Node, oracle: &mut Oracle) -> Result<()> {
        self.walk.visits.cover(graph.size(), 0);
        self.walk.stack.refill([root]);
        while let Some(node) = self.walk.stack.pop() {
            self.encoder.poll(oracle)?;
            if !self.is_declared(node) && self.walk.visits[node.index()] < 2 {
                self.walk.visits[node.index()] += 1;
                if self.walk.visits[node.index()] == 1 {
                    self.walk.stack.extend_from_slice(graph.gate(node).operands());
                }
            }
        }
        Ok(())
    }

    /// Lists the operands of a gate, or the leaves of the large tree of ANDs that only it reads.
    fn list_operands(&mut self, graph: &Graph, node: Node) {
        let (Walk { visits, operands, absorbed, .. }, gate) = (&mut self.walk, graph.gate(node));
        operands.refill(gate.operands().iter().copied());
        absorbed.clear();
        let mut place = if matches!(gate, Gate::And(_)) { 0 } else { operands.len() };
        while let Some(&operand) = operands.get(place) {
            match graph.gate(operand) {
                Gate::And([first, second])
                    if !operand.is_negated()
                        && visits[operand.index()] == 1
                        && self.encoder.literal(operand).is_none() =>
                {
                    absorbed.push(operand);
                    operands[place] = first;
                    operands.push(second);
                }
                _ => place += 1,
            }
        }
        if operands.len() < LEAST_WIDE {
            absorbed.clear();
            operands.refill(gate.operands().iter().copied());
        }
    }

    /// Declares a gate whose operands have just been listed, and are declared.
    fn declare_gate(&mut self, graph: &Graph, node: Node, oracle: &mut Oracle) -> Result<()> {
        // Clauses that the gate has of its own are completed, and not added twice.
        let has_clauses = self.encoder.has_clauses(node) && !self.undeclared.has_folded;
        if has_clauses {
            self.encoder.encode(graph, node, Polarity::Both, oracle)?;
        }
        let head = self.encoder.literal(node).map_or_else(|| ClauseSink::new_variable(oracle), Ok)?;
        self.encoder.give_literal(graph, node, head)?;
        self.encoder.note_defined(node);
        oracle.set_auxiliary(head, false);
        self.table.note(node, head);
        let (function, head) = match graph.gate(node) {
            Gate::Input(_) => return Ok(()),
            // An AND of nothing is true.
            Gate::False => (Function::And, !head),
            Gate::And(_) => (Function::And, head),
            Gate::Xor(_) => (Function::Xor, head),
            Gate::Ite(_) => (Function::Ite, head),
        };
        let Walk { operands, literals, .. } = &mut self.walk;
        literals
            .refill(operands.iter().map(|&operand| self.encoder.literal(operand).expect("it is declared")));
        let declare = |oracle: &mut Oracle, head, has_clauses| match has_clauses {
            true => oracle.declare_encoded(function, head, literals),
            false => oracle.declare(function, head, literals, Literal::TRUE),
        };
        if head.variable() == Literal::TRUE.variable() || declare(oracle, head, has_clauses).is_err() {
            // The node is bound to a constant, or to the output of another gate. That is a constraint.
            let own = oracle.new_selector();
            declare(oracle, own, false).expect("a new variable has no rule and no reader");
            oracle.add_clause([!own, head]);
            oracle.add_clause([own, !head]);
        }
        Ok(())
    }

    /// Ties a second literal to a declared node by a buffer, so that the two need no justifying while the goal reads
    /// neither. The literal of a gate follows the gate, and an invented input follows its literal. Returns whether the
    /// engine has accepted that.
    pub(super) fn declare_buffer(
        &mut self,
        graph: &Graph,
        node: Node,
        literal: Literal,
        oracle: &mut Oracle,
    ) -> bool {
        let (own, is_input) = (self.literal(node), matches!(graph.gate(node), Gate::Input(_)));
        let (head, operand) = if is_input { (own, literal) } else { (literal, own) };
        let is_free =
            head.variable() != Literal::TRUE.variable() && !(is_input && oracle.name(own).is_some());
        let is_declared = is_free && oracle.declare(Function::And, head, &[operand], Literal::TRUE).is_ok();
        if is_declared {
            self.table.note_alias(node, own, literal);
        }
        is_declared
    }
}
