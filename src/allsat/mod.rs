//! All models, projected on chosen variables.
//!
//! `splits` walks the tree of decisions and needs no blocking clauses; `primes` blocks each cube that it finds.

mod count;
mod enumerator;
mod primes;
mod splits;

pub use count::{Count, Tally};
pub use enumerator::CubeKind;
pub(crate) use enumerator::{Enumerator, Progress, Visitor};
