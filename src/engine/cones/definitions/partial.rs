//! The answer of a search that justifies: a partial model, which is completed on demand. A variable that it leaves
//! free is false, and gates are simulated.

use super::{Definitions, Function, Rule};
use crate::engine::formula::{Literal, Variable};

impl Definitions {
    /// Makes these true literals, which justify the goal, the answer of the running search.
    pub(in crate::engine) fn accept_partial_model(&mut self, needed: &[Literal]) {
        for literal in needed {
            self.records[literal.variable()].needed_in = self.values.epoch();
            self.values.set(literal.variable(), !literal.is_negative());
        }
        self.answer_is_partial = true;
    }

    /// Whether the last answer is a partial model, and so not the stored model.
    #[inline]
    pub(in crate::engine) fn answer_is_partial(&self) -> bool {
        self.answer_is_partial
    }

    /// Whether the last model needs the variable's value, and no gate drives it. `value` reads that model.
    pub(in crate::engine) fn is_in_partial_model(
        &self,
        variable: Variable,
        value: impl Fn(Literal) -> bool,
    ) -> bool {
        let record = &self.records[variable];
        match self.rule_of_answer(variable) {
            Some(rule) if rule.function == Function::Clause => true,
            Some(rule) if value(rule.selector) => false,
            _ => {
                !self.answer_is_partial || record.needed_in == self.values.epoch() || record.forced.is_some()
            }
        }
    }

    /// The value of any literal in the completion of the partial model.
    #[cold]
    pub(in crate::engine) fn simulate(&self, literal: Literal) -> bool {
        self.values.resolve(literal.variable(), |variable| self.evaluate(variable)) != literal.is_negative()
    }

    /// The rule that the variable had in the last search. Gates may have been declared or dropped since.
    fn rule_of_answer(&self, variable: Variable) -> Option<&Rule> {
        let record = &self.records[variable];
        let (epoch, earlier) = record.earlier_rule;
        if epoch == self.values.epoch() { earlier } else { record.rule }.map(|id| self.rule(id))
    }

    /// The value of `literal`, or its variable if that is still to be simulated.
    fn known(&self, literal: Literal) -> Result<bool, Variable> {
        self.values.get(literal.variable()).map(|value| value != literal.is_negative())
    }

    /// The value of a variable, or an operand whose value is needed first.
    fn evaluate(&self, variable: Variable) -> Result<bool, Variable> {
        let free = self.records[variable].forced.unwrap_or(false);
        let Some(rule) = self.rule_of_answer(variable) else { return Ok(free) };
        let head = match (rule.function, self.operands(rule)) {
            // A guard that the search did not need is false, since its clauses have not been justified.
            (Function::Clause, _) => self.records[variable].forced == Some(!rule.head.is_negative()),
            _ if !self.known(rule.selector)? => return Ok(free),
            (Function::Ite, &[condition, then, otherwise]) => {
                self.known(if self.known(condition)? { then } else { otherwise })?
            }
            (function, operands) => {
                // The scan resumes where it stopped, or a wide gate would be scanned once for each operand.
                let scanned = &self.records[variable].scanned;
                for &operand in &operands[scanned.get() as usize..] {
                    self.known(operand)?;
                    scanned.set(scanned.get() + 1);
                }
                scanned.set(0);
                let ones = operands.iter().filter(|&&operand| self.known(operand) == Ok(true)).count();
                if function == Function::Xor { ones % 2 == 1 } else { ones == operands.len() }
            }
        };
        Ok(head != rule.head.is_negative())
    }
}
