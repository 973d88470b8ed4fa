//! The clauses that a rule stands for.

use super::{Definitions, Function, Origin};
use crate::engine::formula::Literal;

/// A wider XOR is split into a chain, since its own clauses double with each operand.
pub(in crate::engine) const WIDEST_PLAIN_XOR: usize = 3;

/// One literal of a head, and some operands.
#[derive(Clone, Copy)]
pub(in crate::engine) struct GateClause<'a> {
    head: Option<Literal>,
    operands: &'a [Literal],
    /// Bit `n` negates each operand whose place is `n` modulo 32.
    negations: u32,
}

impl Iterator for GateClause<'_> {
    type Item = Literal;

    #[inline]
    fn next(&mut self) -> Option<Literal> {
        self.head.take().or_else(|| {
            let literal = self.operands.split_off_first()?.negated_if(self.negations & 1 == 1);
            self.negations = self.negations.rotate_right(1);
            Some(literal)
        })
    }
}

/// Visits the clauses that make `head` the `function` of `operands`.
#[inline]
pub(in crate::engine) fn clauses_of(
    function: Function,
    head: Literal,
    operands: &[Literal],
    mut visit: impl FnMut(GateClause<'_>),
) {
    let mut add =
        |head, operands: &[Literal], negations| visit(GateClause { head: Some(head), operands, negations });
    match (function, operands) {
        (Function::Clause, _) => add(!head, operands, 0),
        (Function::Ite, &[condition, then, otherwise]) => {
            for (head, branch) in [(!head, 0), (head, 0b10)] {
                add(head, &[!condition, then], branch);
                add(head, &[condition, otherwise], branch);
            }
        }
        (Function::Xor, _) => (0..1u32 << operands.len())
            .for_each(|values| add(head.negated_if(values.count_ones() % 2 == 0), operands, values)),
        _ => {
            operands.chunks(1).for_each(|operand| add(!head, operand, 0));
            add(head, operands, u32::MAX);
        }
    }
}

impl Definitions {
    /// Visits the clauses of the rule at `place`, unless it is dead. With the forced literals, those of all rules are
    /// the user's formula as it was given, whatever simplification has done since.
    pub fn for_each_clause(&self, place: usize, mut visit: impl FnMut(&mut dyn Iterator<Item = Literal>)) {
        let Some(rule) = self.rules.get(place).filter(|rule| rule.live) else { return };
        let mut add = |clause: GateClause<'_>| visit(&mut clause.chain([!rule.selector]));
        match self.operands(rule) {
            operands @ &[.., last] if rule.function == Function::Xor && operands.len() > WIDEST_PLAIN_XOR => {
                // The links of its chain follow it, and sum up all operands but the last.
                let link = &self.rules[place + operands.len() - 2];
                debug_assert!(link.origin == Origin::Link);
                clauses_of(Function::Xor, rule.head, &[link.head, last], add);
            }
            operands => clauses_of(rule.function, rule.head, operands, &mut add),
        }
    }

    /// Whether the literal is true for good, so that the clauses that hold it may have been dropped.
    pub fn is_forced(&self, literal: Literal) -> bool {
        self.records[literal.variable()].forced == Some(!literal.is_negative())
    }
}
