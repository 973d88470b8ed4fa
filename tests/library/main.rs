//! The Rust API of the solver, the circuits and the reasoning on top of them.

#[path = "../common/mod.rs"]
mod common;

mod allsat;
mod api_property;
mod cores;
mod cover;
mod domain;
mod encode;
mod formats;
mod host;
mod justify;
mod layers;
mod mincost;
mod mincost_files;
mod options_page;
mod patterns;
mod pinned;
#[cfg(feature = "rustsat")]
mod rustsat_traits;
mod session;
mod simplify;
mod solver;
mod stops;
mod threads;
mod upkeep;
