//! The map from the user's variable numbers to the engine's literals.

use super::literal::Literal;
use crate::base::{Buffer, Lit, Map};

/// Marks an unused entry. It is never returned.
const UNSEEN: Literal = Literal::from_bits(u32::MAX);

/// Small numbers index an array, whose length stays within a constant factor of the count of variables seen. Larger
/// numbers are hashed. The number of a recycled variable maps to a constant, and costs only its entry here.
#[derive(Clone, Default)]
pub(in crate::engine) struct Names {
    dense: Buffer<Literal>,
    /// Holds only numbers beyond the end of `dense`.
    sparse: Map<u32, Literal>,
    seen: usize,
    highest: u32,
}

impl Names {
    #[inline]
    pub fn get(&self, lit: Lit) -> Option<Literal> {
        let literal = match self.dense.get(lit.variable() as usize) {
            Some(&literal) => literal,
            None => self.get_sparse(lit.variable()),
        };
        (literal != UNSEEN).then(|| literal.negated_if(lit.is_negative()))
    }

    #[cold]
    fn get_sparse(&self, number: u32) -> Literal {
        self.sparse.get(&number).copied().unwrap_or(UNSEEN)
    }

    pub(super) fn set(&mut self, lit: Lit, literal: Literal) {
        let (number, literal) = (lit.variable() as usize, literal.negated_if(lit.is_negative()));
        self.seen += usize::from(self.get(lit).is_none());
        self.highest = self.highest.max(lit.variable());
        if number >= self.dense.len() && number < 16 * self.seen + 4096 {
            self.dense.resize((number + 1).max(self.dense.len() / 4 * 5), UNSEEN);
            self.sparse.retain(|&number, &mut literal| {
                self.dense.get_mut(number as usize).map(|entry| *entry = literal).is_none()
            });
        }
        match self.dense.get_mut(number) {
            Some(entry) => *entry = literal,
            None => _ = self.sparse.insert(lit.variable(), literal),
        }
    }

    pub fn highest(&self) -> u32 {
        self.highest
    }

    /// The positive literal of every variable seen, in rising order.
    pub fn all(&self) -> Buffer<Lit> {
        let dense = (0..self.dense.len() as u32).filter(|&number| self.dense[number as usize] != UNSEEN);
        let numbers = dense.chain(self.sparse.keys().copied());
        let mut lits: Buffer<Lit> = numbers.filter_map(|number| Lit::checked(number as i32)).collect();
        lits.sort_unstable();
        lits
    }
}
