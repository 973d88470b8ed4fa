//! A cache of the clauses of truth tables. A typical circuit has only a few thousand distinct ones.

use super::truth::{self, Literals, Table};
use crate::base::{Buffer, Map, narrow_index};
use crate::circuit::encode::plan::MOST_LEAVES;

/// The most functions that are worth their memory.
const LARGE_LIBRARY: usize = 1 << 15;

/// An irredundant CNF of one function, whose clauses lie in the [`Library`].
#[derive(Clone, Copy)]
pub(super) struct Form {
    start: u32,
    pub clauses: u8,
    /// The literals that occur in them.
    pub used: Literals,
}

#[derive(Clone, Copy)]
pub(super) struct Function {
    pub table: Table,
    /// How many variables it depends on.
    pub variables: u8,
    /// The clauses of the function, and of its negation.
    pub forms: [Form; 2],
}

#[derive(Default)]
pub(super) struct Library {
    numbers: Map<Table, u32>,
    functions: Buffer<Function>,
    clauses: Buffer<Literals>,
}

impl Library {
    /// May start afresh, which makes all numbers and forms invalid.
    pub fn forget_if_large(&mut self) {
        if self.functions.len() > LARGE_LIBRARY {
            self.numbers.clear();
            self.functions.clear();
            self.clauses.clear();
        }
    }

    /// The number of a function, which is added if it is new.
    #[inline]
    pub fn number(&mut self, table: Table) -> u32 {
        self.numbers.get(&table).copied().unwrap_or_else(|| self.add(table))
    }

    pub fn function(&self, number: u32) -> &Function {
        &self.functions[number as usize]
    }

    #[inline]
    pub fn find(&mut self, table: Table) -> Function {
        let number = self.number(table);
        *self.function(number)
    }

    pub fn clauses(&self, form: Form) -> &[Literals] {
        &self.clauses[form.start as usize..][..usize::from(form.clauses)]
    }

    #[cold]
    fn add(&mut self, table: Table) -> u32 {
        let number = narrow_index(self.functions.len());
        let variables = (0..MOST_LEAVES).filter(|&variable| truth::depends_on(table, variable)).count() as u8;
        let forms = [table, !table].map(|table| self.add_form(table));
        self.functions.push(Function { table, variables, forms });
        self.numbers.insert(table, number);
        number
    }

    fn add_form(&mut self, table: Table) -> Form {
        let start = self.clauses.len();
        truth::add_clauses(table, &mut self.clauses);
        let clauses = &self.clauses[start..];
        let used = clauses.iter().fold(0, |used, clause| used | clause);
        Form { start: narrow_index(start), clauses: clauses.len() as u8, used }
    }
}
