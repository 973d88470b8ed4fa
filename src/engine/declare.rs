//! Declares gates and guarded clauses, and gives them their clauses.
//!
//! A user may have added a gate's clauses before declaring it. Those are then taken out of the goal, and not added
//! again.

use super::Engine;
use super::cones::{Definitions, Function, Refusal};
use super::formula::{Literal, Variables};

/// A wider XOR is split into a chain, since its own clauses double with each operand.
const WIDEST_PLAIN_XOR: usize = 3;
/// The user's own clauses for an XOR are looked for up to this width.
const WIDEST_KNOWN_XOR: usize = 12;

impl Engine {
    pub(super) fn start_definitions(&mut self) {
        if self.definitions().is_none() {
            self.stop_eliminating();
            self.cones.start_definitions(&mut self.formula);
        }
    }

    pub(super) fn declare(
        &mut self,
        function: Function,
        head: Literal,
        operands: &[Literal],
        selector: Literal,
    ) -> Result<(), Refusal> {
        self.start_definitions();
        let fixed = self.fixed(head);
        let mut declaration = Declaration { engine: self, head, selector };
        let (definitions, variables) = declaration.definitions();
        definitions.declare(variables, function, head, operands, selector)?;
        if function != Function::Clause {
            declaration.engine.cones.note_gate(head.variable());
        }
        declaration.add_clauses(function, operands);
        // The goal may have dropped clauses that this value satisfies. From now on the value itself needs justifying.
        if let Some(value) = fixed {
            let (definitions, variables) = declaration.definitions();
            definitions.add_to_goal(variables, &[head.negated_if(!value)]);
        }
        Ok(())
    }
}

struct Declaration<'a> {
    engine: &'a mut Engine,
    head: Literal,
    selector: Literal,
}

impl Declaration<'_> {
    fn definitions(&mut self) -> (&mut Definitions, &mut Variables) {
        (
            self.engine.cones.definitions_mut().expect("they have been started"),
            self.engine.formula.variables_mut(),
        )
    }

    fn add_clauses(&mut self, function: Function, operands: &[Literal]) {
        let head = self.head;
        match (function, operands) {
            (Function::Clause, _) => self.add([!head].into_iter().chain(operands.iter().copied())),
            (Function::Ite, &[condition, then, otherwise]) => {
                for negate in [false, true] {
                    let [head, then, otherwise] =
                        [!head, then, otherwise].map(|literal| literal.negated_if(negate));
                    self.add([head, !condition, then]);
                    self.add([head, condition, otherwise]);
                    // Many encoders add this redundant clause for the sake of propagation.
                    self.take_from_goal([head, then, otherwise]);
                }
            }
            (Function::Xor, _) if operands.len() > WIDEST_PLAIN_XOR => self.add_xor_chain(operands),
            (Function::Xor, _) => parity_clauses(head, operands).for_each(|clause| self.add(clause)),
            _ => {
                operands.iter().for_each(|&operand| self.add([!head, operand]));
                self.add([head].into_iter().chain(operands.iter().map(|&operand| !operand)));
            }
        }
    }

    fn add_xor_chain(&mut self, operands: &[Literal]) {
        let (head, selector) = (self.head, self.selector);
        if operands.len() <= WIDEST_KNOWN_XOR && self.definitions().0.goal_has_named(head.variable()) {
            parity_clauses(head, operands).for_each(|clause| _ = self.take_from_goal(clause));
        }
        let mut sum = operands[0];
        for (index, &operand) in operands.iter().enumerate().skip(1) {
            let pair = [sum, operand];
            sum = head;
            if index + 1 < operands.len() {
                sum = self.engine.add_variable(None).positive();
                let (definitions, variables) = self.definitions();
                definitions.declare_link(variables, sum, pair, selector);
            }
            parity_clauses(sum, &pair).for_each(|clause| self.add(clause));
        }
    }

    /// The clause as it is stored: with the negated selector, if there is one.
    fn with_selector<I: IntoIterator<Item = Literal>>(
        &self,
        clause: I,
    ) -> impl Iterator<Item = Literal> + use<I> {
        clause.into_iter().chain((self.selector != Literal::TRUE).then_some(!self.selector))
    }

    fn add(&mut self, clause: impl IntoIterator<Item = Literal> + Clone) {
        if !self.take_from_goal(clause.clone()) {
            self.engine.add_input(self.with_selector(clause), false);
        }
    }

    /// Returns whether the clause was in the goal.
    fn take_from_goal(&mut self, clause: impl IntoIterator<Item = Literal>) -> bool {
        let (head, clause) = (self.head, self.with_selector(clause));
        let (definitions, variables) = self.definitions();
        definitions.goal_has_named(head.variable()) && definitions.take_from_goal(variables, clause)
    }
}

/// The clauses that make `head` the parity of `operands`: one for each assignment to those.
fn parity_clauses(
    head: Literal,
    operands: &[Literal],
) -> impl Iterator<Item = impl Iterator<Item = Literal> + Clone> {
    (0..1u32 << operands.len()).map(move |values| {
        let others =
            operands.iter().enumerate().map(move |(bit, operand)| operand.negated_if(values >> bit & 1 == 1));
        [head.negated_if(values.count_ones() % 2 == 0)].into_iter().chain(others)
    })
}
