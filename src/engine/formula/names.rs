//! The map from the user's variable numbers to the engine's literals.

use super::literal::Literal;
use crate::base::{Buffer, Lit, Map};

// An entry is a literal's bits, a gate's number with the top bit set, or `UNSEEN`.
const DORMANT: u32 = 1 << 31;
const UNSEEN: u32 = u32::MAX;

/// The number of a dormant variable, which the stored model keeps.
#[derive(Clone, Copy, Default)]
pub(in crate::engine) struct Gate(u32);

impl Gate {
    /// The user has fewer than 2³¹ variables, so the number leaves the top bit free.
    #[inline]
    pub fn at(index: usize) -> Gate {
        Gate(index as u32)
    }
}

impl From<Gate> for usize {
    #[inline]
    fn from(gate: Gate) -> usize {
        gate.0 as usize
    }
}

/// What one of the user's literals stands for.
pub(in crate::engine) enum Name {
    Literal(Literal),
    Dormant(Gate),
    Unseen,
}

/// Small numbers index an array, whose length stays within a constant factor of the count of variables seen. Larger
/// numbers are hashed. The number of a recycled variable maps to a constant, and costs only its entry here.
#[derive(Clone, Default)]
pub(in crate::engine) struct Names {
    dense: Buffer<u32>,
    /// Holds only numbers beyond the end of `dense`.
    sparse: Map<u32, u32>,
    seen: usize,
    highest: u32,
}

impl Names {
    #[inline]
    pub fn look_up(&self, lit: Lit) -> Name {
        match self.entry(lit.variable()) {
            bits @ ..DORMANT => Name::Literal(Literal::from_bits(bits).negated_if(lit.is_negative())),
            UNSEEN => Name::Unseen,
            bits => Name::Dormant(Gate(bits ^ DORMANT)),
        }
    }

    /// The literal of the search, if there is one.
    #[inline]
    pub fn get(&self, lit: Lit) -> Option<Literal> {
        if let Name::Literal(literal) = self.look_up(lit) { Some(literal) } else { None }
    }

    /// Like `get`, without looking among the hashed numbers.
    #[cfg(feature = "capi")]
    #[inline(always)]
    pub fn get_dense(&self, lit: Lit) -> Option<Literal> {
        let bits = self.dense.get(lit.variable() as usize).filter(|&&bits| bits < DORMANT)?;
        Some(Literal::from_bits(*bits).negated_if(lit.is_negative()))
    }

    #[inline]
    fn entry(&self, number: u32) -> u32 {
        self.dense.get(number as usize).copied().unwrap_or_else(|| self.sparse_entry(number))
    }

    #[cold]
    fn sparse_entry(&self, number: u32) -> u32 {
        self.sparse.get(&number).copied().unwrap_or(UNSEEN)
    }

    pub(super) fn set(&mut self, lit: Lit, literal: Literal) {
        self.set_entry(lit, literal.negated_if(lit.is_negative()).bits());
    }

    pub(super) fn set_dormant(&mut self, lit: Lit, gate: Gate) {
        self.set_entry(lit, DORMANT | gate.0);
    }

    fn set_entry(&mut self, lit: Lit, bits: u32) {
        let number = lit.variable() as usize;
        self.seen += usize::from(self.entry(lit.variable()) == UNSEEN);
        self.highest = self.highest.max(lit.variable());
        if number >= self.dense.len() && number < 16 * self.seen + 4096 {
            self.dense.resize((number + 1).max(self.dense.len() / 4 * 5), UNSEEN);
            self.sparse.retain(|&number, &mut bits| {
                self.dense.get_mut(number as usize).map(|entry| *entry = bits).is_none()
            });
        }
        match self.dense.get_mut(number) {
            Some(entry) => *entry = bits,
            None => _ = self.sparse.insert(lit.variable(), bits),
        }
    }

    /// How many variables have been seen.
    #[inline]
    pub fn count(&self) -> usize {
        self.seen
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
