//! The C ABI: `ipasir.h`, `ipamir.h` and `satcore.h`. It converts and guards, and holds no logic.
//!
//! An export takes `Option<&Handle>`, which is a nullable pointer in C, and does its work inside
//! [`handle::call`]. An `unsafe` export trusts its raw pointers to be null or as its comment says.
//! cbindgen copies those comments into `satcore.h`, in the order of the modules below.

mod allsat;
mod answers;
mod atpg;
mod bmc;
mod callbacks;
mod cec;
mod check;
mod circuits;
mod clauses;
mod context;
mod convert;
mod cores;
mod costs;
mod cover;
mod decoder;
mod delay;
mod encoders;
mod errors;
mod gates;
mod handle;
/// cbindgen:ignore
mod ipamir;
/// cbindgen:ignore
mod ipasir;
mod justification;
mod lifetime;
mod netlists;
mod nodes;
mod numbered;
mod options;
mod pending;
mod proof;
mod propagator;
#[cfg(feature = "eda")]
mod shards;
mod shares;
mod simulation;
mod solve;
mod statistics;
mod unrolling;
