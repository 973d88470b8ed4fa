//! The life of a variable: its user's name if it has one, its pins, and its reuse once it is fixed.

use super::literal::{Literal, Table, Variable};
use super::names::Names;
use crate::base::lit::Lit;
use crate::base::memory::{Buffer, exhausted};

#[derive(Clone, Copy, Default)]
struct Record {
    /// The user's literal that equals the positive literal. An invented variable has none.
    name: Option<Lit>,
    pins: u32,
    /// Never recycled.
    kept: bool,
}

#[derive(Clone, Default)]
pub(super) struct Variables {
    names: Names,
    records: Table<Variable, Record>,
    /// They stay assigned, and pinned, until they are used again.
    free: Buffer<Variable>,
    /// Clear between calls of `deduplicate`.
    present: Table<Literal, bool>,
}

impl Variables {
    /// A free or new variable, which every table must admit before it is used.
    pub fn allocate(&mut self) -> Variable {
        if self.free.is_empty() && self.count() == Variable::LIMIT {
            exhausted();
        }
        let variable = self.free.pop().unwrap_or(Variable::at(self.count()));
        self.records.admit(variable, Record::default());
        self.present.admit(variable, false);
        variable
    }

    pub fn count(&self) -> usize {
        self.records.entries().len()
    }

    pub fn in_use(&self) -> usize {
        self.count() - self.free.len() - 1
    }

    /// All but the constant, free ones included.
    pub fn all(&self) -> impl DoubleEndedIterator<Item = Variable> + use<> {
        (1..self.count()).map(Variable::at)
    }

    pub fn with_constant(&self) -> impl Iterator<Item = Variable> + use<> {
        (0..self.count()).map(Variable::at)
    }

    /// Both literals of all but the constant.
    pub fn literals(&self) -> impl Iterator<Item = Literal> + use<> {
        (2..2 * self.count() as u32).map(Literal::from_bits)
    }

    pub fn names(&self) -> &Names {
        &self.names
    }

    pub fn set_name(&mut self, literal: Literal, lit: Lit) {
        self.records[literal.variable()].name = Some(lit.negated_if(literal.is_negative()));
        self.names.set(lit, literal);
    }

    #[inline]
    pub fn name(&self, literal: Literal) -> Option<Lit> {
        self.records[literal.variable()].name.map(|lit| lit.negated_if(literal.is_negative()))
    }

    pub fn pin(&mut self, variable: Variable) {
        self.records[variable].pins += 1;
    }

    pub fn unpin(&mut self, variable: Variable) {
        self.records[variable].pins -= 1;
    }

    pub fn is_pinned(&self, variable: Variable) -> bool {
        self.records[variable].pins > 0
    }

    pub fn keep(&mut self, variable: Variable) {
        self.records[variable].kept = true;
    }

    /// Frees a fixed variable that no clause names, unless it is pinned. Its name then stands for `value`.
    pub fn recycle(&mut self, variable: Variable, value: bool) {
        if !self.is_pinned(variable) && !self.records[variable].kept {
            if let Some(lit) = self.records[variable].name {
                self.names.set(lit, Variable::CONSTANT.literal(value));
            }
            self.records[variable] = Record { name: None, pins: 1, kept: false };
            self.free.push(variable);
        }
    }

    /// Drops repeated literals and the constant false, keeping the order. Returns false for a tautology.
    #[inline]
    pub fn deduplicate(&mut self, clause: &mut Buffer<Literal>) -> bool {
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
            tautology |= self.present[!literal];
            literal != Literal::FALSE && !std::mem::replace(&mut self.present[literal], true)
        });
        clause.iter().for_each(|&literal| self.present[literal] = false);
        !tautology
    }
}
