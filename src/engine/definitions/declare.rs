//! Declaring gates and guarded clauses.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::{Definitions, Function, RuleId};
use crate::base::memory::Buffer;
use crate::engine::engine::Engine;
use crate::engine::literal::{Literal, Variable};

/// A wider XOR is split into a chain, since its own clauses double with each operand.
const WIDEST_PLAIN_XOR: usize = 3;
/// The user's own clauses for an XOR are looked for up to this width.
const WIDEST_ADOPTED_XOR: usize = 12;

/// Why a declaration is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    Driven,
    Guard,
    Cycle,
}

impl Engine {
    /// Declares that `head` is `function` of `operands` while `selector` is true. The gate's clauses are taken
    /// out of the goal where they are in it, and else added.
    pub fn declare_gate(
        &mut self,
        function: Function,
        head: Literal,
        operands: &[Literal],
        selector: Literal,
    ) -> Result<(), Refusal> {
        self.declaring(head, |engine, definitions| {
            match definitions.records[head.variable()].rule.map(|id| definitions.rule(id).function) {
                Some(Function::Clause) => return Err(Refusal::Guard),
                Some(_) => return Err(Refusal::Driven),
                None if definitions.is_read_by(head.variable(), operands) => return Err(Refusal::Cycle),
                None => definitions.heights_are_stale |= definitions.records[head.variable()].readers > 0,
            }
            definitions.add(&mut engine.variables, function, head, operands, selector);
            engine.domain.note_gate(head.variable());
            Declaration { engine, definitions, head, selector }.write(function, operands);
            Ok(())
        })
    }

    /// Adds the clause that `guard` implies one of `clause`, which needs justifying only when `guard` does.
    pub fn declare_guarded(
        &mut self,
        guard: Literal,
        clause: &[Literal],
        selector: Literal,
    ) -> Result<(), Refusal> {
        self.declaring(guard, |engine, definitions| {
            match definitions.records[guard.variable()].rule.map(|id| definitions.rule(id)) {
                Some(rule) if rule.function != Function::Clause => return Err(Refusal::Driven),
                Some(rule) if rule.head != guard => return Err(Refusal::Guard),
                _ => definitions.add(&mut engine.variables, Function::Clause, guard, clause, selector),
            };
            Declaration { engine, definitions, head: guard, selector }
                .require([!guard].into_iter().chain(clause.iter().copied()));
            Ok(())
        })
    }

    /// Runs `declare` with the definitions taken out, so that its clauses do not join the goal.
    fn declaring(
        &mut self,
        head: Literal,
        declare: impl FnOnce(&mut Engine, &mut Definitions) -> Result<(), Refusal>,
    ) -> Result<(), Refusal> {
        self.start_definitions();
        let fixed = self.trail.fixed(head);
        let mut definitions = self.definitions.take().expect("they have just been started");
        let outcome = declare(self, &mut definitions);
        // The goal may have dropped clauses on the strength of this value, when it needed no justifying.
        if let (Some(value), Ok(())) = (fixed, outcome) {
            definitions.add_to_goal(&mut self.variables, &[head.negated_if(!value)]);
        }
        self.definitions = Some(definitions);
        outcome
    }
}

struct Declaration<'a> {
    engine: &'a mut Engine,
    definitions: &'a mut Definitions,
    head: Literal,
    selector: Literal,
}

impl Declaration<'_> {
    fn write(&mut self, function: Function, operands: &[Literal]) {
        let head = self.head;
        match (function, operands) {
            (Function::Ite, &[condition, then, otherwise]) => {
                for negate in [false, true] {
                    let [head, then, otherwise] =
                        [!head, then, otherwise].map(|literal| literal.negated_if(negate));
                    self.require([head, !condition, then]);
                    self.require([head, condition, otherwise]);
                    // Many encoders add this one for the sake of propagation.
                    self.adopt([head, then, otherwise]);
                }
            }
            (Function::Xor, _) if operands.len() > WIDEST_PLAIN_XOR => self.write_xor_chain(operands),
            (Function::Xor, _) => parity_clauses(head, operands).for_each(|clause| self.require(clause)),
            _ => {
                operands.iter().for_each(|&operand| self.require([!head, operand]));
                self.require([head].into_iter().chain(operands.iter().map(|&operand| !operand)));
            }
        }
    }

    fn write_xor_chain(&mut self, operands: &[Literal]) {
        if operands.len() <= WIDEST_ADOPTED_XOR && self.definitions.records[self.head.variable()].in_goal {
            parity_clauses(self.head, operands).for_each(|clause| _ = self.adopt(clause));
        }
        let mut sum = operands[0];
        for (index, &operand) in operands.iter().enumerate().skip(1) {
            let pair = [sum, operand];
            sum = if index + 1 == operands.len() { self.head } else { self.new_link(&pair) };
            parity_clauses(sum, &pair).for_each(|clause| self.require(clause));
        }
    }

    fn new_link(&mut self, pair: &[Literal]) -> Literal {
        let link = self.engine.new_variable().positive();
        self.definitions.admit(link.variable());
        let id = self.definitions.add(&mut self.engine.variables, Function::Xor, link, pair, self.selector);
        self.definitions.rules[id.index()].owns_head = true;
        link
    }

    fn require(&mut self, clause: impl IntoIterator<Item = Literal>) {
        if !self.adopt(clause) {
            self.engine.add_clause(self.definitions.clause.iter().copied());
        }
    }

    /// Takes a clause out of the goal, if it is there. Leaves it, with its selector, in `definitions.clause`.
    fn adopt(&mut self, clause: impl IntoIterator<Item = Literal>) -> bool {
        let definitions = &mut *self.definitions;
        definitions.clause.clear();
        definitions
            .clause
            .extend(clause.into_iter().chain((self.selector != Literal::TRUE).then_some(!self.selector)));
        let found =
            definitions.records[self.head.variable()].in_goal.then(|| definitions.find_in_goal()).flatten();
        found.inspect(|&id| definitions.kill(&mut self.engine.variables, id)).is_some()
    }
}

/// The clauses that make `head` the parity of `operands`: one for each value of those.
fn parity_clauses(
    head: Literal,
    operands: &[Literal],
) -> impl Iterator<Item = impl Iterator<Item = Literal>> {
    (0..1u32 << operands.len()).map(move |values| {
        let others =
            operands.iter().enumerate().map(move |(bit, operand)| operand.negated_if(values >> bit & 1 == 1));
        [head.negated_if(values.count_ones() % 2 == 0)].into_iter().chain(others)
    })
}

/// Independent of the order of the literals.
fn hash(clause: &[Literal]) -> u64 {
    let scattered = clause.iter().map(|literal| FxBuildHasher.hash_one(FxBuildHasher.hash_one(literal)));
    scattered.fold(0, u64::wrapping_add)
}

impl Definitions {
    /// The live clause of the goal that has the literals of `self.clause`.
    fn find_in_goal(&mut self) -> Option<RuleId> {
        let unindexed = self.goal.partition_point(|id| id.index() < self.indexed);
        for &id in &self.goal[unindexed..] {
            self.goal_index.insert(hash(self.operands(self.rule(id))), id);
        }
        self.indexed = self.rules.len();

        let id = *self.goal_index.get(&hash(&self.clause))?;
        let mut candidate: Buffer<Literal> = self.operands(self.rule(id)).iter().copied().collect();
        let mut wanted = self.clause.clone();
        candidate.sort_unstable();
        wanted.sort_unstable();
        (self.rule(id).live && candidate == wanted).then_some(id)
    }

    /// Whether `variable` lies in the cone of `operands`. Gates declared from the inputs up, or from the outputs
    /// down, take no search.
    fn is_read_by(&mut self, variable: Variable, operands: &[Literal]) -> bool {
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
                let operands = &self.operands[gate.start as usize..][..gate.length as usize];
                self.stack.extend(operands.iter().map(|operand| operand.variable()));
            }
        }
        false
    }
}
