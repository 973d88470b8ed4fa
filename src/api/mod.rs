//! [`Solver`] and [`Session`]: the engine in the user's terms.

mod session;

pub use crate::engine::{Answer, Core, Group, Model, Solver, Status};
pub(crate) use crate::engine::{Pending, Recorder, Seal};
pub use session::{Bounds, Cubes, Enumeration, EnumerationSettings, Next, Optimum, Session};
