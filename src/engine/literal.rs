//! The engine's dense variables and literals, and the tables that they index.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut, Not};

use crate::base::memory::Buffer;

/// A variable of one engine. Variable 0 is the constant true.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Variable(u32);

impl Variable {
    pub const CONSTANT: Variable = Variable(0);
    /// Leaves the top bits of a literal free for tags.
    pub const LIMIT: usize = 1 << 29;

    pub(super) fn at(index: usize) -> Variable {
        Variable(index as u32)
    }

    #[inline]
    pub fn positive(self) -> Literal {
        Literal(self.0 << 1)
    }

    /// The literal that is true when the variable has this value.
    #[inline]
    pub fn literal(self, value: bool) -> Literal {
        self.positive().negated_if(!value)
    }
}

/// Twice its variable, plus one if negated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub(crate) struct Literal(u32);

impl Literal {
    pub const TRUE: Literal = Literal(0);
    pub const FALSE: Literal = Literal(1);

    #[inline]
    pub(super) const fn from_bits(bits: u32) -> Literal {
        Literal(bits)
    }

    #[inline]
    pub(super) const fn bits(self) -> u32 {
        self.0
    }

    #[inline]
    pub fn variable(self) -> Variable {
        Variable(self.0 >> 1)
    }

    #[inline]
    pub fn is_negative(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub fn negated_if(self, negate: bool) -> Literal {
        Literal(self.0 ^ u32::from(negate))
    }
}

impl Not for Literal {
    type Output = Literal;

    #[inline]
    fn not(self) -> Literal {
        Literal(self.0 ^ 1)
    }
}

/// What indexes a [`Table`].
pub(crate) trait Key: Copy {
    const PER_VARIABLE: usize;
    fn index(self) -> usize;
}

impl Key for Variable {
    const PER_VARIABLE: usize = 1;

    #[inline]
    fn index(self) -> usize {
        self.0 as usize
    }
}

impl Key for Literal {
    const PER_VARIABLE: usize = 2;

    #[inline]
    fn index(self) -> usize {
        self.0 as usize
    }
}

/// An entry for each variable or literal of an engine, indexed without a bounds check.
///
/// That is sound because only `Engine::new_variable` makes keys, after it has grown every table, and because
/// no key leaves the crate: users hold a `Lit`, which each solver translates for itself.
#[derive(Clone)]
pub(super) struct Table<K, T>(Buffer<T>, PhantomData<K>);

impl<K: Key, T: Clone> Table<K, T> {
    /// Gives `variable`, which is either the next new one or a recycled one, fresh entries.
    #[inline]
    pub fn admit(&mut self, variable: Variable, entry: T) {
        let start = variable.index() * K::PER_VARIABLE;
        if start == self.0.len() {
            (0..K::PER_VARIABLE).for_each(|_| self.0.push(entry.clone()));
        } else {
            self.0[start..start + K::PER_VARIABLE].fill(entry);
        }
    }

    /// A table for one pass, during which the engine keeps its count of `variables`.
    pub fn filled(variables: usize, entry: T) -> Self {
        let mut table = Table::default();
        table.0.resize(variables * K::PER_VARIABLE, entry);
        table
    }

    pub fn entries(&self) -> &[T] {
        &self.0
    }

    pub fn entries_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}

impl<K, T> Default for Table<K, T> {
    fn default() -> Self {
        Table(Buffer::new(), PhantomData)
    }
}

impl<K: Key, T> Index<K> for Table<K, T> {
    type Output = T;

    #[inline]
    fn index(&self, key: K) -> &T {
        debug_assert!(key.index() < self.0.len());
        // SAFETY: the table covers every key of its engine; see the type.
        unsafe { self.0.get_unchecked(key.index()) }
    }
}

impl<K: Key, T> IndexMut<K> for Table<K, T> {
    #[inline]
    fn index_mut(&mut self, key: K) -> &mut T {
        debug_assert!(key.index() < self.0.len());
        // SAFETY: as for `index`.
        unsafe { self.0.get_unchecked_mut(key.index()) }
    }
}
