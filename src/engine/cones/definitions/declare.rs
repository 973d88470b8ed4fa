//! Adds gates and guarded clauses to the definitions, and finds their clauses in the goal.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::{Definitions, Function, RuleId, greatest_variable};
use crate::engine::formula::{Literal, Variable, Variables};

/// Why a declaration is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    /// A gate drives the variable already.
    Driven,
    /// The variable guards clauses already, or does so with the other sign.
    Guard,
    /// The gate would depend on its own output.
    Cycle,
}

/// A hash that does not depend on the order of the literals.
fn hash(clause: &[Literal]) -> u64 {
    let scattered = clause.iter().map(|literal| FxBuildHasher.hash_one(FxBuildHasher.hash_one(literal)));
    scattered.fold(0, u64::wrapping_add)
}

impl Definitions {
    /// Adds the rule that `head` is `function` of `operands` while `selector` is true. Its clauses are the caller's
    /// job.
    pub(in crate::engine) fn declare(
        &mut self,
        variables: &mut Variables,
        function: Function,
        head: Literal,
        operands: &[Literal],
        selector: Literal,
    ) -> Result<(), Refusal> {
        let is_gate = function != Function::Clause;
        match self.records[head.variable()].rule.map(|id| *self.rule(id)) {
            Some(rule) if rule.function != Function::Clause => return Err(Refusal::Driven),
            Some(rule) if is_gate || rule.head != head => return Err(Refusal::Guard),
            None if is_gate && self.is_in_cone(head.variable(), operands) => return Err(Refusal::Cycle),
            _ => self.heights_are_stale |= is_gate && self.records[head.variable()].readers > 0,
        }
        self.add(variables, function, head, operands, selector);
        Ok(())
    }

    /// Adds an XOR gate on an invented variable, which is one link of the chain for a wide XOR.
    pub(in crate::engine) fn declare_link(
        &mut self,
        variables: &mut Variables,
        link: Literal,
        pair: [Literal; 2],
        selector: Literal,
    ) {
        let id = self.add(variables, Function::Xor, link, &pair, selector);
        self.rules[id.index()].is_link = true;
    }

    /// Whether any clause of the goal has ever named the variable.
    pub(in crate::engine) fn goal_has_named(&self, variable: Variable) -> bool {
        self.records[variable].in_goal
    }

    /// Takes a clause out of the goal, because it belongs to a gate. Returns whether it was there.
    pub(in crate::engine) fn take_from_goal(
        &mut self,
        variables: &mut Variables,
        clause: impl Iterator<Item = Literal>,
    ) -> bool {
        self.compared.refill(clause);
        self.find_in_goal().inspect(|&id| self.remove(variables, id)).is_some()
    }

    /// Finds the clause in `compared`, and drops it from the index. The index grows only as far as the clause can lie,
    /// so it stays small and no step is long if gates are declared in the order of their clauses.
    fn find_in_goal(&mut self) -> Option<RuleId> {
        let end = self.records[greatest_variable(&self.compared)].goal_end as usize;
        while self.indexed < end.min(self.rules.len()) {
            let rule = &self.rules[self.indexed];
            if rule.live && rule.head == Literal::TRUE {
                self.goal_index.insert(hash(self.operands(rule)), RuleId(self.indexed as u32));
            }
            self.indexed += 1;
        }

        let (key, length) = (hash(&self.compared), self.compared.len());
        let id = *self.goal_index.get(&key)?;
        let rule = self.rules[id.index()];
        self.compared.extend_from_slice(&self.operands[rule.range()]);
        let (wanted, found) = self.compared.split_at_mut(length);
        wanted.sort_unstable();
        found.sort_unstable();
        if rule.live && found == wanted { self.goal_index.remove(&key) } else { None }
    }

    /// Whether `variable` lies in the cone of `operands`. This needs no search if gates are declared from the inputs
    /// up, and only a short one if from the outputs down.
    fn is_in_cone(&mut self, variable: Variable, operands: &[Literal]) -> bool {
        if self.records[variable].readers == 0 {
            return operands.iter().any(|operand| operand.variable() == variable);
        }
        self.visit += 1;
        self.stack.extend(operands.iter().map(|operand| operand.variable()));
        while let Some(next) = self.stack.pop() {
            if next == variable {
                self.stack.clear();
                return true;
            }
            if std::mem::replace(&mut self.records[next].visited, self.visit) != self.visit
                && let Some(&gate) = self.gate(next)
            {
                self.stack.extend(self.operands[gate.range()].iter().map(|operand| operand.variable()));
            }
        }
        false
    }
}
