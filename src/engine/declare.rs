//! Declares gates and guarded clauses, and gives them their clauses.
//!
//! A user may have added a gate's clauses before declaring it. Those are then taken out of the goal, and not added
//! again.

use super::Engine;
use super::cones::{Definitions, Function, GateClause, Origin, Refusal, WIDEST_PLAIN_XOR, clauses_of};
use super::formula::Literal;
use crate::base::Buffer;

/// The user's own clauses for an XOR are looked for up to this width.
const WIDEST_KNOWN_XOR: usize = 12;
/// A wider XOR becomes a tree of blocks, since justifying it scans the operands once for each of them.
const WIDEST_XOR_RULE: usize = 32;

impl Engine {
    #[inline]
    pub(super) fn start_definitions(&mut self) {
        if self.definitions().is_none() {
            self.finish_upkeep();
            self.undo_eliminations();
            self.cones.start_definitions(&self.formula);
        }
    }

    /// Adds the clauses of all rules once more, over their own variables.
    pub(super) fn restate_rules(&mut self) {
        let mut clauses: Buffer<Option<Literal>> = Buffer::new();
        for place in 0..self.definitions().map_or(0, Definitions::rule_count) {
            let definitions = self.definitions().expect("it has rules");
            definitions.for_each_clause(place, |clause| clauses.extend(clause.map(Some).chain([None])));
            for clause in clauses.split_inclusive(Option::is_none) {
                self.add_input(clause.iter().flatten().copied(), false);
            }
            clauses.clear();
        }
    }

    pub(super) fn declare(
        &mut self,
        function: Function,
        head: Literal,
        operands: &[Literal],
        selector: Literal,
        has_clauses: bool,
    ) -> Result<(), Refusal> {
        self.start_definitions();
        let fixed = self.fixed(head);
        let mut declaration = Declaration { engine: self, head, selector, has_clauses };
        declaration.definitions().admit(function, head, operands)?;
        declaration.add_rule(Origin::User, function, operands);
        // The goal may have dropped clauses that this value satisfies. From now on the value itself needs justifying.
        if let Some(value) = fixed {
            declaration.definitions().add_to_goal(&[head.negated_if(!value)]);
        }
        Ok(())
    }
}

struct Declaration<'a> {
    engine: &'a mut Engine,
    head: Literal,
    selector: Literal,
    has_clauses: bool,
}

impl Declaration<'_> {
    fn definitions(&mut self) -> &mut Definitions {
        self.engine.cones.definitions_mut().expect("they have been started")
    }

    fn add_rule(&mut self, origin: Origin, function: Function, operands: &[Literal]) {
        let (head, selector) = (self.head, self.selector);
        if function == Function::Xor && operands.len() > WIDEST_XOR_RULE {
            let blocks: Buffer<Literal> =
                operands.chunks(WIDEST_XOR_RULE).map(|block| self.add_block(block)).collect();
            return self.add_rule(origin, function, &blocks);
        }
        self.definitions().add(origin, function, head, operands, selector);
        if function != Function::Clause {
            self.engine.cones.note_gate(head.variable());
        }
        self.add_clauses(function, operands);
    }

    fn add_block(&mut self, operands: &[Literal]) -> Literal {
        let head = self.engine.add_variable(None).positive();
        Declaration { engine: self.engine, head, ..*self }.add_rule(Origin::Block, Function::Xor, operands);
        head
    }

    fn add_clauses(&mut self, function: Function, operands: &[Literal]) {
        if function == Function::Xor && operands.len() > WIDEST_PLAIN_XOR {
            return self.add_xor_chain(operands);
        }
        let head = self.head;
        clauses_of(function, head, operands, |clause| self.add(clause));
        if let (Function::Ite, &[_, then, otherwise]) = (function, operands) {
            // Many encoders add these redundant clauses for the sake of propagation.
            self.take_from_goal([!head, then, otherwise]);
            self.take_from_goal([head, !then, !otherwise]);
        }
    }

    fn add_xor_chain(&mut self, operands: &[Literal]) {
        let (head, selector) = (self.head, self.selector);
        if operands.len() <= WIDEST_KNOWN_XOR && self.definitions().goal_has_named(head.variable()) {
            clauses_of(Function::Xor, head, operands, |clause| _ = self.take_from_goal(clause));
        }
        let mut sum = operands[0];
        for (index, &operand) in operands.iter().enumerate().skip(1) {
            let pair = [sum, operand];
            sum = head;
            if index + 1 < operands.len() {
                sum = self.engine.add_variable(None).positive();
                self.definitions().add(Origin::Link, Function::Xor, sum, &pair, selector);
            }
            clauses_of(Function::Xor, sum, &pair, |clause| self.add(clause));
        }
    }

    /// The clause as it is stored: with the negated selector, if there is one.
    fn with_selector<I: IntoIterator<Item = Literal>>(
        &self,
        clause: I,
    ) -> impl Iterator<Item = Literal> + use<I> {
        clause.into_iter().chain((self.selector != Literal::TRUE).then_some(!self.selector))
    }

    fn add(&mut self, clause: GateClause<'_>) {
        if !self.take_from_goal(clause) && !self.has_clauses {
            self.engine.add_input(self.with_selector(clause), false);
        }
    }

    /// Returns whether the clause was in the goal.
    fn take_from_goal(&mut self, clause: impl IntoIterator<Item = Literal>) -> bool {
        let (head, clause) = (self.head, self.with_selector(clause));
        let definitions = self.definitions();
        definitions.goal_has_named(head.variable()) && definitions.take_from_goal(clause)
    }
}
