//! A read-only view of the circuit under the current assignment, with which the decision heuristics trace from the
//! frontier towards the inputs. A rule is a gate or a clause, and a gate's height is its distance from the inputs.

use crate::engine::{Definitions, Engine, Function, Literal, Rule, RuleId, Variable};

#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub engine: &'a Engine,
    pub definitions: &'a Definitions,
}

/// A rule, and the value that its output (`head`) has or should get.
#[derive(Clone, Copy)]
pub(super) struct Objective<'a> {
    rule: &'a Rule,
    value: bool,
}

impl Objective<'_> {
    /// Whether one operand suffices to meet the objective, as for a clause or a false AND.
    pub fn has_choice(self) -> bool {
        matches!((self.rule.function(), self.value), (Function::Clause, _) | (Function::And, false))
    }

    pub fn is_if_then_else(self) -> bool {
        self.rule.function() == Function::Ite
    }
}

impl<'a> View<'a> {
    pub fn height(self, literal: Literal) -> u32 {
        self.definitions.height(literal.variable())
    }

    pub fn objective(self, open: RuleId) -> Objective<'a> {
        let rule = self.definitions.rule(open);
        Objective { rule, value: self.engine.value(rule.head()) == Some(true) }
    }

    pub fn gate(self, variable: Variable) -> Option<&'a Rule> {
        self.definitions.gate(variable).filter(|gate| self.engine.value(gate.selector()) == Some(true))
    }

    /// The objective that makes an unassigned literal true, or `None` if no gate drives it.
    pub fn objective_for(self, literal: Literal) -> Option<Objective<'a>> {
        self.gate(literal.variable()).map(|rule| Objective { rule, value: rule.head() == literal })
    }

    /// The unassigned operands, each with the sign that helps to meet the objective. A fixpoint leaves at least one.
    pub fn candidates(self, Objective { rule, value }: Objective<'a>) -> impl Iterator<Item = Literal> {
        let engine = self.engine;
        let operands = self.definitions.operands(rule);
        // For an XOR: whether the preferred values give the wrong parity, so that one operand must be negated.
        let mut odd = rule.function() == Function::Xor
            && operands.iter().fold(value, |odd, &operand| {
                odd != engine
                    .value(operand)
                    .unwrap_or_else(|| engine.preferred(operand.variable()) == operand)
            });
        let unassigned =
            operands.iter().enumerate().filter(move |&(_, &operand)| engine.value(operand).is_none());
        unassigned.filter_map(move |(place, &operand)| match rule.function() {
            Function::Clause | Function::And => Some(operand.negated_if(!value)),
            Function::Xor => Some(engine.preferred(operand.variable()).negated_if(std::mem::take(&mut odd))),
            Function::Ite if place == 0 => {
                let otherwise =
                    engine.value(operands[1]) == Some(!value) || engine.value(operands[2]) == Some(value);
                Some(operand.negated_if(otherwise))
            }
            Function::Ite => {
                (engine.value(operands[0]) != Some(place == 2)).then_some(operand.negated_if(!value))
            }
        })
    }

    /// The first candidate with the greatest `merit`.
    pub fn best_candidate<M: Ord>(self, objective: Objective<'a>, merit: impl Fn(Literal) -> M) -> Literal {
        let best = self.candidates(objective).min_by_key(|&literal| std::cmp::Reverse(merit(literal)));
        best.expect("propagation leaves no unmet objective without an unassigned operand")
    }

    /// Follows `step` from an objective down to an input.
    pub fn descend(self, mut objective: Objective<'a>, step: impl Fn(Objective<'a>) -> Literal) -> Literal {
        loop {
            let literal = step(objective);
            match self.objective_for(literal) {
                Some(next) => objective = next,
                None => return literal,
            }
        }
    }
}
