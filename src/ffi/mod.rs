//! The C ABI: `ipasir.h`, `ipamir.h` and `satcore.h`. It converts arguments and results, guards each call, and
//! leaves all logic to the Rust API.
//!
//! An exported function takes the solver as `Option<&Handle>`, which is a nullable pointer in C, and does its work
//! inside [`handle::call`]. An `unsafe` one trusts its arrays and callbacks to be as its comment says.
//!
//! Each file that `build.rs` lists becomes one section of `satcore.h`. The first paragraph of the file and the
//! comments of its `pub` items are copied there, so they are written for a C programmer.

// What the exported functions share.
mod convert;
mod handle;
mod kept;
mod pending;
mod prelude;

// The standard interfaces, whose headers are written by hand.
mod ipamir;
mod ipasir;

// The sections of `satcore.h`.
mod answers;
mod check;
mod circuits;
mod clauses;
mod context;
mod costs;
mod cover;
#[cfg(feature = "eda")]
mod eda;
mod encoders;
mod enumeration;
mod errors;
mod formulas;
mod graph;
mod groups;
mod justification;
mod lifetime;
mod limits;
mod nodes;
mod options;
mod proofs;
mod propagators;
mod solving;
