//! The callbacks through which a user follows the justification frontier and makes decisions.

use std::ops::Deref;

use super::frontier::Frontier;
use super::names::Names;
use super::view::View;
use crate::base::{Buffer, Lit};
use crate::circuit::{GateKind, Node};
use crate::engine::{Function, RuleId};
use crate::reason::propagator::{Context, Decision};

/// Takes part in one call of [`Session::justify_with`](crate::Session::justify_with).
///
/// A gate is on the frontier while the goal needs its value and its operands do not yet justify it. It is named
/// by its true literal. Events come at fixpoints of propagation, before a decision, and each `entered` has its
/// `left` by the end of the call.
///
/// A node without a literal of the user's is lent one for the call, above all of the user's variables.
/// [`FrontierContext::node`] tells which node that is.
#[allow(unused_variables)]
pub trait FrontierCallbacks {
    /// A gate has entered the frontier.
    fn entered(&mut self, gate: Lit) {}

    /// A gate has left the frontier, justified or undone.
    fn left(&mut self, gate: Lit) {}

    /// Called before each decision, while the goal is not justified. The frontier may show no gate while a clause is
    /// still unjustified; return [`Decision::Pass`] then, and the heuristic decides.
    fn decide(&mut self, context: &FrontierContext<'_>) -> Decision {
        Decision::Pass
    }
}

/// A callback's view of the frontier. It also answers the questions of a [`Context`].
pub struct FrontierContext<'a> {
    pub(super) context: Context<'a>,
    pub(super) view: View<'a>,
    pub(super) frontier: &'a Frontier,
    pub(super) names: Names<'a>,
}

impl<'a> Deref for FrontierContext<'a> {
    type Target = Context<'a>;

    fn deref(&self) -> &Context<'a> {
        &self.context
    }
}

impl FrontierContext<'_> {
    /// The gates of the frontier, in no particular order.
    pub fn frontier(&self) -> impl Iterator<Item = Lit> {
        self.frontier.open().iter().filter_map(|&open| gate_name(self.view, self.names, open))
    }

    /// The node that `lit` stands for, if it belongs to the circuit of the session's graph.
    pub fn node(&self, lit: Lit) -> Option<Node> {
        self.names.node(self.find(lit)?)
    }

    /// The gate that `lit` is the output of, if there is one. Gates come back as `And`,
    /// `Nand`, `Xor`, `Xnor` or `Mux`: an OR, for one, is the NAND of its negated operands.
    pub fn fan_in(&self, lit: Lit) -> Option<(GateKind, impl Iterator<Item = Lit>)> {
        let View { engine, definitions } = self.view;
        let mut literal = self.find(lit)?;
        let mut gate = self.view.gate(literal.variable())?;
        // The literal may only be a buffer of the gate that goes by its name.
        if let &[operand] = definitions.operands(gate)
            && let same = operand.negated_if(gate.head() != literal)
            && self.names.name(engine, same) == Some(lit)
        {
            (literal, gate) = (same, self.view.gate(same.variable())?);
        }
        let negated = gate.head() != literal;
        let kind = match (gate.function(), negated) {
            (Function::Ite, _) => GateKind::Mux,
            (Function::Xor, false) => GateKind::Xor,
            (Function::Xor, true) => GateKind::Xnor,
            (_, false) => GateKind::And,
            (_, true) => GateKind::Nand,
        };
        let names = move || {
            definitions.declared_operands(gate).enumerate().map(move |(place, operand)| {
                self.names.name(engine, operand.negated_if(negated && kind == GateKind::Mux && place > 0))
            })
        };
        // Only the greatest numbers can leave no room to lend.
        names().all(|name| name.is_some()).then(|| (kind, names().flatten()))
    }
}

fn gate_name(view: View<'_>, names: Names<'_>, open: RuleId) -> Option<Lit> {
    let rule = view.definitions.rule(open);
    let literal = rule.head().negated_if(view.engine.value(rule.head()) == Some(false));
    names.name(view.engine, literal).filter(|_| rule.function() != Function::Clause)
}

/// For each rule, the literal under which the callbacks were told that it entered the frontier.
#[derive(Default)]
pub(super) struct Reported(Buffer<Option<Lit>>);

impl Reported {
    /// Reports the net change of the frontier: first the gates that left, then those that entered.
    pub fn update(
        &mut self,
        callbacks: &mut dyn FrontierCallbacks,
        view: View<'_>,
        names: Names<'_>,
        frontier: &Frontier,
    ) {
        self.0.cover(view.definitions.rule_count(), None);
        let name = |rule| if frontier.is_open(rule) { gate_name(view, names, rule) } else { None };
        for &rule in &frontier.changed {
            if let Some(gate) = self.0[rule.index()].take_if(|gate| Some(*gate) != name(rule)) {
                callbacks.left(gate);
            }
        }
        for &rule in &frontier.changed {
            if let (None, Some(gate)) = (self.0[rule.index()], name(rule)) {
                self.0[rule.index()] = Some(gate);
                callbacks.entered(gate);
            }
        }
    }
}
