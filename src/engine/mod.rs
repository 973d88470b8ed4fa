//! The CDCL solver. It knows no gate graph, cost or file format.
//!
//! `api` is what users call, and `engine` holds the parts. Start reading at `search`.

mod analyze;
mod answer;
mod api;
mod arena;
mod assumptions;
#[cfg(debug_assertions)]
mod audit;
mod budget;
mod clauses;
mod collect;
mod completion;
mod definitions;
mod domain;
mod eliminated;
mod engine;
mod flips;
mod groups;
mod heuristics;
mod hidden;
mod hooks;
mod learn;
mod listeners;
mod literal;
mod lookahead;
mod loosen;
mod model;
mod names;
mod observer;
mod portfolio;
mod proof;
mod propagate;
mod propagator;
mod recording;
mod reduce;
mod repair;
mod restart;
mod search;
mod simplify;
mod statistics;
mod sweep;
mod threads;
mod tracking;
mod trail;
mod variables;
mod watches;

pub use answer::{Answer, Core, Model, Status};
pub use api::Solver;
pub(crate) use definitions::{Definitions, Function, Refusal, Rule, RuleId};
pub(crate) use domain::Scope;
pub(crate) use engine::Engine;
pub(crate) use flips::Flips;
pub use groups::Group;
pub(crate) use hidden::{Pending, Seal};
pub(crate) use hooks::{Choice, Hooks, Verdict};
pub(crate) use literal::{Key, Literal, Variable};
pub(crate) use loosen::Loose;
pub use proof::{ProofSink, ProofStep, StepKind};
pub(crate) use propagator::Requests;
pub use propagator::{Chain, Context, Decision, Propagator};
pub(crate) use recording::Recorder;
pub(crate) use search::Outcome;
pub use statistics::Statistics;
pub(crate) use threads::{Cancellation, alongside, lock};
