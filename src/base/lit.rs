//! The user's literals.

use std::fmt;
use std::num::NonZeroI32;
use std::ops::Not;

use super::error::{Error, Result};

/// A literal in the user's numbering, as in DIMACS: a variable from 1, negative if negated.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Lit(NonZeroI32);

static_assertions::assert_eq_size!(Lit, Option<Lit>, i32);

impl Lit {
    /// Accepts every number but 0 and `i32::MIN`.
    #[inline]
    pub fn new(number: i32) -> Result<Lit> {
        // An error is built only on failure, since dropping an unused one costs a call.
        match Lit::checked(number) {
            Some(lit) => Ok(lit),
            None => Err(Error::InvalidLiteral(number.into())),
        }
    }

    /// Like [`Lit::new`], for constants and hot paths.
    #[inline]
    pub const fn checked(number: i32) -> Option<Lit> {
        match NonZeroI32::new(number) {
            Some(nonzero) if number != i32::MIN => Some(Lit(nonzero)),
            _ => None,
        }
    }

    /// The literal as a signed number.
    #[inline]
    pub const fn get(self) -> i32 {
        self.0.get()
    }

    /// The number of its variable, from 1.
    #[inline]
    pub const fn variable(self) -> u32 {
        self.get().unsigned_abs()
    }

    /// Whether it stands for its variable being false.
    #[inline]
    pub const fn is_negative(self) -> bool {
        self.get() < 0
    }

    /// The negation if `negate` holds, else the literal itself.
    #[inline]
    pub fn negated_if(self, negate: bool) -> Lit {
        if negate { !self } else { self }
    }

    /// The positive literal of its variable.
    #[inline]
    pub(crate) fn positive(self) -> Lit {
        self.negated_if(self.is_negative())
    }
}

impl Not for Lit {
    type Output = Lit;

    #[inline]
    fn not(self) -> Lit {
        Lit(-self.0)
    }
}

impl TryFrom<i32> for Lit {
    type Error = Error;

    fn try_from(number: i32) -> Result<Lit> {
        Lit::new(number)
    }
}

impl From<Lit> for i32 {
    fn from(lit: Lit) -> i32 {
        lit.get()
    }
}

impl fmt::Display for Lit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, formatter)
    }
}

impl fmt::Debug for Lit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

/// An array of [`Lit`] from constant numbers, checked at compile time: `lits![1, -2]`.
#[macro_export]
macro_rules! lits {
    ($($number:expr),* $(,)?) => {
        [$(const { $crate::Lit::checked($number).expect("0 and i32::MIN are no literals") }),*]
    };
}
