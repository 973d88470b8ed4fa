//! Plans and writes the clauses for a goal.
//!
//! The unit of work is a *half*: a gate in one polarity, which is a `Node` with its sign. To encode a half is to add
//! clauses by which its literal implies it. `definitions` gives each half clauses over lower halves, `renaming` picks
//! the halves that get a literal, and `expansion` substitutes the definitions of the others.

mod definitions;
mod expansion;
mod renaming;

pub use definitions::{Definitions, MOST_LEAVES, Nodes};
pub use expansion::Expansion;
pub use renaming::{Goal, Renaming};
