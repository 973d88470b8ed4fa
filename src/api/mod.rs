//! [`Solver`] and [`Session`]: the engine in the user's literals, with errors, answers and recording.

mod session;
mod solver;

pub use self::session::{
    Bounds, Cubes, Enumeration, EnumerationSettings, Improvement, Next, Optimum, Session, WithPropagator,
};
pub(crate) use self::solver::Recorder;
pub use self::solver::{Answer, Conclusion, Core, Group, Model, Solver, Status};
#[cfg(feature = "capi")]
pub(crate) use self::solver::{core_of, model_of};
