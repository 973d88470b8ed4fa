//! Enumerates all models, projected on chosen variables, as cubes (conjunctions of literals).
//!
//! `splits` finds disjoint cubes without blocking clauses, and `divide` runs it on several threads. `primes` finds
//! prime cubes and blocks each. `enlarge` finds a sum of products that covers a literal's on-set.

mod count;
mod cover;
mod divide;
mod enlarge;
mod enumerator;
mod primes;
mod splits;
mod xors;

pub use count::{Count, Tally};
pub use cover::{Cover, CoverSettings, CoverStatus, Lifting, Term};
pub(crate) use enlarge::Enlargement;
pub use enumerator::CubeKind;
pub(crate) use enumerator::{Enumerator, Progress, Visitor};
