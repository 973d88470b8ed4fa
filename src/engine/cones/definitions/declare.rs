//! Adds gates and guarded clauses to the definitions, and finds their clauses in the goal.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::{Definitions, Function, Record, RuleId, greatest_variable};
use crate::engine::formula::{Literal, Variable};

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
    /// Says whether a rule may be added that makes `head` the `function` of `operands`.
    pub(in crate::engine) fn admit(
        &mut self,
        function: Function,
        head: Literal,
        operands: &[Literal],
    ) -> Result<(), Refusal> {
        let is_gate = function != Function::Clause;
        match self.records[head.variable()].rule.map(|id| *self.rule(id)) {
            Some(rule) if rule.function != Function::Clause => Err(Refusal::Driven),
            Some(rule) if is_gate || rule.head != head => Err(Refusal::Guard),
            None if is_gate && self.is_in_cone(head.variable(), operands) => Err(Refusal::Cycle),
            _ => Ok(()),
        }
    }

    /// Whether any clause of the goal has ever named the variable.
    pub(in crate::engine) fn goal_has_named(&self, variable: Variable) -> bool {
        self.records[variable].in_goal
    }

    /// Takes a clause out of the goal, because it belongs to a gate. Returns whether it was there.
    pub(in crate::engine) fn take_from_goal(&mut self, clause: impl Iterator<Item = Literal>) -> bool {
        self.compared.refill(clause);
        self.find_in_goal().inspect(|&id| self.remove(id)).is_some()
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

    /// Whether `variable`, which has no gate, lies in the cone of `operands`. Only the gates that rank as high as its
    /// readers can reach it, so the search is short if the gates come in about their order, or in the reverse one.
    fn is_in_cone(&mut self, variable: Variable, operands: &[Literal]) -> bool {
        let Record { readers, rank, .. } = self.records[variable];
        if readers == 0 {
            return operands.iter().any(|operand| operand.variable() == variable);
        }
        self.visit += 1;
        self.stack.extend(operands.iter().map(|operand| operand.variable()));
        while let Some(next) = self.stack.pop() {
            if next == variable {
                self.stack.clear();
                return true;
            }
            if self.records[next].rank >= rank
                && std::mem::replace(&mut self.records[next].visited, self.visit) != self.visit
            {
                self.push_operands(next);
            }
        }
        false
    }

    /// Ranks a new gate above all others if it has no reader yet. Otherwise its cone is lowered to the readers' rank.
    pub(super) fn rank_gate(&mut self, head: Variable, operands: &[Literal]) {
        self.declarations += 1;
        if self.records[head].readers == 0 {
            self.records[head].rank = self.declarations;
        } else {
            self.heights_are_stale = true;
        }
        let rank = self.records[head].rank;
        self.stack.extend(operands.iter().map(|operand| operand.variable()));
        while let Some(next) = self.stack.pop() {
            let record = &mut self.records[next];
            if record.rank > rank || (record.readers == 0 && record.rule.is_none()) {
                record.rank = rank;
                self.push_operands(next);
            }
        }
    }

    fn push_operands(&mut self, variable: Variable) {
        if let Some(&gate) = self.gate(variable) {
            self.stack.extend(self.operands[gate.range()].iter().map(|operand| operand.variable()));
        }
    }
}
