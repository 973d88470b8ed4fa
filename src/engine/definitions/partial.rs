//! A partial model, and its completion on demand: free variables are false, and gates are simulated.

use super::{Definitions, Function, Rule};
use crate::engine::engine::Engine;
use crate::engine::literal::{Literal, Variable};

impl Engine {
    /// Makes the true literals that justify the goal the answer of this search.
    pub fn accept_partial_model(&mut self, needed: &[Literal]) {
        let definitions = self.definitions.as_mut().expect("justification starts the definitions");
        for literal in needed {
            let record = &mut definitions.records[literal.variable()];
            record.needed_in = definitions.epoch;
            record.value.set((definitions.epoch, !literal.is_negative()));
        }
        self.model_is_partial = true;
    }

    /// The value in the last model, unless a gate drives the variable or any value will do.
    pub fn partial_value(&self, literal: Literal) -> Option<bool> {
        let Some(definitions) = &self.definitions else { return Some(self.model_value(literal)) };
        let record = &definitions.records[literal.variable()];
        let assigned = match definitions.rule_of_answer(literal.variable()) {
            Some(rule) if rule.function == Function::Clause => true,
            Some(rule) if self.model_value(rule.selector) => false,
            _ => !self.model_is_partial || record.needed_in == definitions.epoch || record.forced.is_some(),
        };
        assigned.then(|| self.model_value(literal))
    }

    #[cold]
    pub(in crate::engine) fn simulate(&self, literal: Literal) -> bool {
        self.definitions.as_ref().expect("a partial model has definitions").simulate(literal)
    }
}

impl Definitions {
    fn rule_of_answer(&self, variable: Variable) -> Option<&Rule> {
        let record = &self.records[variable];
        if record.earlier.0 == self.epoch { record.earlier.1 } else { record.rule }.map(|id| self.rule(id))
    }

    /// The value of `literal`, or its variable if that is still to be simulated.
    fn known(&self, literal: Literal) -> Result<bool, Variable> {
        let (epoch, value) = self.records[literal.variable()].value.get();
        if epoch == self.epoch { Ok(value != literal.is_negative()) } else { Err(literal.variable()) }
    }

    /// The path of waiting gates is threaded through the records, so reading a model allocates nothing.
    fn simulate(&self, literal: Literal) -> bool {
        let mut variable = literal.variable();
        loop {
            if let Ok(value) = self.known(literal) {
                return value;
            }
            match self.evaluate(variable) {
                Ok(value) => {
                    self.records[variable].value.set((self.epoch, value));
                    variable = self.records[variable].reader.get();
                }
                Err(operand) => {
                    self.records[operand].reader.set(variable);
                    variable = operand;
                }
            }
        }
    }

    /// The value of a variable, or an operand that is needed for it.
    fn evaluate(&self, variable: Variable) -> Result<bool, Variable> {
        let free = self.records[variable].forced.unwrap_or(false);
        let Some(rule) = self.rule_of_answer(variable) else { return Ok(free) };
        let head = match (rule.function, self.operands(rule)) {
            // A guard that nothing needs is off, since its clauses are not justified.
            (Function::Clause, _) => self.records[variable].forced == Some(!rule.head.is_negative()),
            _ if !self.known(rule.selector)? => return Ok(free),
            (Function::Ite, &[condition, then, otherwise]) => {
                self.known(if self.known(condition)? { then } else { otherwise })?
            }
            (function, operands) => {
                // Resumes where it stopped, or a wide gate would be scanned once for each operand.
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
