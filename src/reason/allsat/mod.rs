//! All models, projected on chosen variables.
//!
//! `splits` walks the tree of decisions and needs no blocking clauses; `primes` blocks each cube that it finds.
//! `enlarge` finds a `cover`, whose cubes need only miss an off-set, and may use the mined `xors`.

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
