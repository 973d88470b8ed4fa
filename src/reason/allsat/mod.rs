//! Enumerates all models, projected on chosen variables, as cubes (conjunctions of literals).
//!
//! `splits` finds disjoint cubes without blocking clauses, and `divide` runs it on several threads. `blocking` finds
//! overlapping cubes and blocks each, and `primes` can shorten them further. Both `lift` models to cubes, by a `support` through the `gates` that are
//! recovered from the clauses. `enlarge` finds a sum of products that covers a literal's on-set.

mod blocking;
mod clauses;
mod count;
mod cover;
mod divide;
mod enlarge;
mod enumerator;
mod gates;
mod implicates;
mod lift;
mod lists;
mod primes;
mod query;
mod splits;
mod support;
mod xors;

pub use count::{Count, Tally};
pub use cover::{Cover, CoverSettings, CoverStatus, Lifting, Term};
pub(crate) use enlarge::Enlargement;
pub use enumerator::CubeKind;
pub(crate) use enumerator::{Enumerator, Mode, Progress, Visitor};
