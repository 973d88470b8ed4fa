//! Exact model counts. A cube that leaves n variables free holds 2^n models, so counts need big integers.

use std::fmt;

use num_bigint::BigUint;

use crate::base::{Buffer, require_room};

/// A number of models, of any size. It prints in decimal.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Count(BigUint);

impl Count {
    /// The number, if it fits.
    pub fn to_u128(&self) -> Option<u128> {
        u128::try_from(&self.0).ok()
    }

    /// The count with this many more variables that may take any value.
    pub fn with_free_variables(self, variables: usize) -> Count {
        Count(self.0 << variables)
    }
}

impl fmt::Display for Count {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

/// What an enumeration has yielded so far.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// The cubes.
    pub cubes: u64,
    /// The projected models in them. Prime and overlapping cubes are not counted.
    pub models: Option<Count>,
}

/// Entry n counts the cubes with n free variables, so that counting a cube needs no big-integer arithmetic.
#[derive(Clone, Default)]
pub(super) struct Histogram(Buffer<u64>);

impl Histogram {
    #[inline]
    pub fn add(&mut self, free: usize) {
        if free >= self.0.len() {
            self.0.resize(free + 1, 0);
        }
        self.0[free] += 1;
    }

    pub fn add_all(&mut self, other: &Histogram) {
        self.0.cover(other.0.len(), 0);
        self.0.iter_mut().zip(&other.0).for_each(|(own, cubes)| *own += cubes);
    }

    pub fn cubes(&self) -> u64 {
        self.0.iter().sum()
    }

    pub fn models(&self) -> Count {
        // `BigUint` aborts if it cannot allocate, so first check for room for the sum and its decimal digits.
        require_room(4 * self.0.len());
        let occurring = self.0.iter().enumerate().filter(|&(_, &cubes)| cubes > 0);
        Count(occurring.map(|(free, &cubes)| BigUint::from(cubes) << free).sum())
    }
}
