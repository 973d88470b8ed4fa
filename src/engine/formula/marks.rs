//! Temporary marks on literals, for removing repeats from a clause and for walking the implication graph.

use super::arena::ClauseArena;
use super::literal::{Literal, Table, Variable};
use super::trail::Trail;
use crate::base::Buffer;

/// Between two calls nothing is marked.
#[derive(Clone, Default)]
pub(super) struct Marks {
    marked: Table<Literal, bool>,
    /// The variables that a walk has reached, in order. Their positive literals are marked.
    visited: Buffer<Variable>,
}

impl Marks {
    pub fn add_variable(&mut self, variable: Variable) {
        self.marked.initialize(variable, false);
    }

    /// Drops repeated literals and the constant false, keeping the order. Returns false for a tautology.
    #[inline]
    pub fn deduplicate(&mut self, clause: &mut Buffer<Literal>) -> bool {
        // Most clauses are short and clean, and for those a few comparisons are faster than marks.
        let differ = |a: Literal, b: Literal| a.variable() != b.variable();
        let is_distinct = match **clause {
            [a, b] => differ(a, b),
            [a, b, c] => differ(a, b) && differ(a, c) && differ(b, c),
            _ => false,
        };
        (is_distinct && !clause.contains(&Literal::FALSE)) || self.deduplicate_by_marks(clause)
    }

    fn deduplicate_by_marks(&mut self, clause: &mut Buffer<Literal>) -> bool {
        let mut tautology = false;
        clause.retain(|&literal| {
            tautology |= self.marked[!literal];
            literal != Literal::FALSE && !std::mem::replace(&mut self.marked[literal], true)
        });
        clause.iter().for_each(|&literal| self.marked[literal] = false);
        !tautology
    }

    /// Walks back through the implication graph from the assigned variables of `start`, and gives `visit` the true
    /// literal of each variable once. The walk stops at root-level literals, and never enters `excluded`. Returns the
    /// number of visits.
    #[inline]
    pub fn trace(
        &mut self,
        trail: &Trail,
        arena: &ClauseArena,
        start: &[Literal],
        excluded: &[Literal],
        mut visit: impl FnMut(Literal),
    ) -> u64 {
        self.reach(&[Literal::TRUE]);
        self.reach(excluded);
        let first = self.visited.len();
        self.reach(start);
        let mut next = first;
        while let Some(&variable) = self.visited.get(next) {
            next += 1;
            let literal = variable.literal(trail.is_true(variable.positive()));
            visit(literal);
            if trail.level_of(literal) > 0 {
                trail.reason(literal).with_literals(arena, |literals| self.reach(literals));
            }
        }
        self.clear();
        (next - first) as u64
    }

    #[inline]
    fn reach(&mut self, literals: &[Literal]) {
        // Whether a variable is new cannot be predicted, so each is pushed, and an old one is then cut off again.
        for literal in literals {
            let was_marked = std::mem::replace(&mut self.marked[literal.variable().positive()], true);
            self.visited.push(literal.variable());
            self.visited.truncate(self.visited.len() - usize::from(was_marked));
        }
    }

    /// Marks a variable until the next `clear`. Returns whether it was unmarked.
    #[inline]
    pub fn visit(&mut self, variable: Variable) -> bool {
        let is_new = !self.marked[variable.positive()];
        if is_new {
            self.marked[variable.positive()] = true;
            self.visited.push(variable);
        }
        is_new
    }

    pub fn clear(&mut self) {
        self.visited.iter().for_each(|variable| self.marked[variable.positive()] = false);
        self.visited.clear();
    }
}
