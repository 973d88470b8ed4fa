//! The circuit under the current assignment, as the heuristics walk it from the frontier towards the inputs.

use crate::engine::{Definitions, Engine, Function, Literal, Rule, RuleId, Variable};

#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub engine: &'a Engine,
    pub definitions: &'a Definitions,
}

/// A rule, and the value that its head has or should get.
#[derive(Clone, Copy)]
pub(super) struct Objective<'a> {
    rule: &'a Rule,
    value: bool,
}

impl Objective<'_> {
    /// Whether any one of the wishes meets it. Otherwise it takes them all.
    pub fn has_choice(self) -> bool {
        matches!((self.rule.function, self.value), (Function::Clause, _) | (Function::And, false))
    }

    pub fn is_if_then_else(self) -> bool {
        self.rule.function == Function::Ite
    }
}

impl<'a> View<'a> {
    pub fn height(self, literal: Literal) -> u32 {
        self.definitions.height(literal.variable())
    }

    pub fn objective(self, open: RuleId) -> Objective<'a> {
        let rule = self.definitions.rule(open);
        Objective { rule, value: self.engine.value(rule.head) == Some(true) }
    }

    pub fn gate(self, variable: Variable) -> Option<&'a Rule> {
        self.definitions.gate(variable).filter(|gate| self.engine.value(gate.selector) == Some(true))
    }

    /// What makes an unassigned literal true, unless it is an input.
    pub fn objective_behind(self, wish: Literal) -> Option<Objective<'a>> {
        self.gate(wish.variable()).map(|rule| Objective { rule, value: rule.head == wish })
    }

    /// The unassigned operands that matter, each with the sign that helps. At a fixpoint there is at least one.
    pub fn wishes(self, Objective { rule, value }: Objective<'a>) -> impl Iterator<Item = Literal> {
        let engine = self.engine;
        let operands = self.definitions.operands(rule);
        // The parity that the unassigned operands must supply, beyond what their preferred values give.
        let mut odd = rule.function == Function::Xor
            && operands.iter().fold(value, |odd, &operand| {
                odd != engine
                    .value(operand)
                    .unwrap_or_else(|| engine.preferred(operand.variable()) == operand)
            });
        let unassigned =
            operands.iter().enumerate().filter(move |&(_, &operand)| engine.value(operand).is_none());
        unassigned.filter_map(move |(place, &operand)| match rule.function {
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

    /// The wish with the greatest `merit`; of equals, the first.
    pub fn best_wish<M: Ord>(self, objective: Objective<'a>, merit: impl Fn(Literal) -> M) -> Literal {
        let best = self.wishes(objective).min_by_key(|&wish| std::cmp::Reverse(merit(wish)));
        best.expect("propagation leaves no unmet objective without an unassigned operand")
    }

    /// Follows `step` from an objective down to an input.
    pub fn descend(self, mut objective: Objective<'a>, step: impl Fn(Objective<'a>) -> Literal) -> Literal {
        loop {
            let wish = step(objective);
            match self.objective_behind(wish) {
                Some(next) => objective = next,
                None => return wish,
            }
        }
    }
}
