//! Lists of clauses, for lifting.

use crate::base::{Buffer, Result, narrow_index};
use crate::engine::{Definitions, Literal, Search};

/// Clauses that lie end to end, numbered from 0.
#[derive(Clone, Default)]
pub(super) struct Clauses {
    literals: Buffer<Literal>,
    ends: Buffer<u32>,
}

impl Clauses {
    /// What is left of the user's formula when its forced literals and the `given` ones are true.
    pub fn of_formula(search: &mut Search<'_>, given: &[Literal]) -> Result<Clauses> {
        let mut is_given = Buffer::filled(search.literal_count(), false);
        given.iter().for_each(|literal| is_given[literal.index()] = true);
        let (mut all, mut clause) = (Clauses::default(), Buffer::new());
        for place in 0..search.definitions().map_or(0, Definitions::rule_count) {
            let definitions = search.definitions().expect("it has rules");
            let holds = |literal: Literal| is_given[literal.index()] || definitions.is_forced(literal);
            definitions.for_each_clause(place, |literals| {
                clause.refill(literals.filter(|&literal| !holds(!literal)));
                clause.sort_unstable();
                clause.dedup();
                if !clause.iter().any(|&literal| holds(literal))
                    && !clause.windows(2).any(|pair| pair[0] == !pair[1])
                {
                    all.push(clause.iter().copied());
                }
            });
            search.spend(1)?;
        }
        Ok(all)
    }

    pub fn push(&mut self, clause: impl Iterator<Item = Literal>) {
        self.literals.extend(clause);
        self.ends.push(narrow_index(self.literals.len()));
    }

    pub fn count(&self) -> u32 {
        self.ends.len() as u32
    }

    pub fn literals(&self) -> &[Literal] {
        &self.literals
    }

    #[inline]
    fn range(&self, clause: u32) -> std::ops::Range<usize> {
        clause.checked_sub(1).map_or(0, |before| self.ends[before as usize]) as usize
            ..self.ends[clause as usize] as usize
    }

    #[inline]
    pub fn get(&self, clause: u32) -> &[Literal] {
        &self.literals[self.range(clause)]
    }

    #[inline]
    pub fn get_mut(&mut self, clause: u32) -> &mut [Literal] {
        let range = self.range(clause);
        &mut self.literals[range]
    }
}
