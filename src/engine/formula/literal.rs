//! The engine's dense variables and literals, and the tables that they index.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, Index, IndexMut, Not};

use crate::base::{Buffer, Scratch};

/// A variable of one engine. Variable 0 is the constant true.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Variable(u32);

impl Variable {
    pub const CONSTANT: Variable = Variable(0);
    /// Leaves the top bits of a literal free for tags.
    pub const LIMIT: usize = 1 << 29;

    /// `index` must be below the engine's count of variables.
    #[inline]
    pub(in crate::engine) fn at(index: usize) -> Variable {
        Variable(index as u32)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The positive literal, then the negative one.
    #[inline]
    pub fn literals(self) -> [Literal; 2] {
        [self.positive(), !self.positive()]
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

impl From<Variable> for usize {
    #[inline]
    fn from(variable: Variable) -> usize {
        variable.index()
    }
}

/// A literal of one engine: twice its variable, plus one if negated. The user's literals are of the type `Lit`.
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
    pub fn index(self) -> usize {
        self.0 as usize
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

/// What indexes a [`Table`]: a variable or a literal.
pub(in crate::engine) trait Key: Copy + Into<usize> {
    const PER_VARIABLE: usize;
}

impl Key for Variable {
    const PER_VARIABLE: usize = 1;
}

impl Key for Literal {
    const PER_VARIABLE: usize = 2;
}

impl From<Literal> for usize {
    #[inline]
    fn from(literal: Literal) -> usize {
        literal.index()
    }
}

/// An entry for each variable or literal of an engine, indexed without a bounds check.
///
/// That is sound as long as a key is used only with the engine that made it, which initializes every table before it
/// hands the key out. Only `engine/` can make a key from a number. No key leaves the crate, since users hold a `Lit`,
/// and a `Session`, which keeps keys, checks that its solver has not been swapped for another.
#[derive(Clone)]
pub(in crate::engine) struct Table<K, T, Storage = Buffer<T>>(Storage, PhantomData<(K, T)>);

/// A table that lasts for one pass.
pub(in crate::engine) type ScratchTable<'s, K, T> = Table<K, T, &'s mut [T]>;

impl<K: Key, T: Clone> Table<K, T> {
    /// Sets the entries of `variable`, which is either the next new one or a recycled one.
    #[inline]
    pub fn initialize(&mut self, variable: Variable, entry: T) {
        let start = variable.index() * K::PER_VARIABLE;
        if start == self.0.len() {
            (0..K::PER_VARIABLE).for_each(|_| self.0.push(entry.clone()));
        } else {
            self.0[start..start + K::PER_VARIABLE].fill(entry);
        }
    }

    /// A table for this many variables.
    pub fn filled(variables: usize, entry: T) -> Self {
        Table(Buffer::filled(variables * K::PER_VARIABLE, entry), PhantomData)
    }
}

impl<'s, K: Key, T: Copy> ScratchTable<'s, K, T> {
    pub(super) fn in_scratch(scratch: &'s Scratch, variables: usize, entry: T) -> Self {
        Table(scratch.array(variables * K::PER_VARIABLE, entry), PhantomData)
    }
}

impl<K, T, Storage: DerefMut<Target = [T]>> Table<K, T, Storage> {
    #[inline]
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

impl<K: Key, T, Storage: Deref<Target = [T]>> Index<K> for Table<K, T, Storage> {
    type Output = T;

    #[inline]
    fn index(&self, key: K) -> &T {
        debug_assert!(key.into() < self.0.len());
        // SAFETY: the table covers every key of its engine; see the type.
        unsafe { self.0.get_unchecked(key.into()) }
    }
}

impl<K: Key, T, Storage: DerefMut<Target = [T]>> IndexMut<K> for Table<K, T, Storage> {
    #[inline]
    fn index_mut(&mut self, key: K) -> &mut T {
        debug_assert!(key.into() < self.0.len());
        // SAFETY: as for `index`.
        unsafe { self.0.get_unchecked_mut(key.into()) }
    }
}
