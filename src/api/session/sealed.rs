//! Detects that the user has replaced a session's solver, which safe code can do through `DerefMut`.
//!
//! The session holds literals of its solver, and the engine indexes its tables by literals without a bounds check. So
//! those literals must never reach another solver.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use crate::api::solver::Solver;
use crate::base::{Error, Result};

/// A solver whose changes are refused once it has been replaced.
pub(super) struct Sealed {
    solver: Solver,
    /// The identity of the solver that the session has first used.
    used: Option<Arc<()>>,
}

impl Sealed {
    pub fn new(solver: Solver) -> Sealed {
        Sealed { solver, used: None }
    }

    /// The copy accepts its own solver if the original does.
    pub fn try_clone(&self) -> Result<Sealed> {
        let solver = self.solver.try_clone()?;
        let for_copy =
            |used| if Arc::ptr_eq(used, self.solver.identity()) { solver.identity() } else { used };
        Ok(Sealed { used: self.used.as_ref().map(for_copy).cloned(), solver })
    }

    pub fn check(&mut self) -> Result<()> {
        let identity = self.solver.identity();
        if Arc::ptr_eq(self.used.get_or_insert_with(|| Arc::clone(identity)), identity) {
            return Ok(());
        }
        Err(Error::WrongState("the session's solver was replaced after the session had used it"))
    }

    /// Shadows [`Solver::change`], so that no method of the session can forget the check.
    pub fn change<T>(&mut self, work: impl FnOnce(&mut Solver) -> Result<T>) -> Result<T> {
        self.check()?;
        self.solver.change(work)
    }
}

impl Deref for Sealed {
    type Target = Solver;

    #[inline]
    fn deref(&self) -> &Solver {
        &self.solver
    }
}

impl DerefMut for Sealed {
    #[inline]
    fn deref_mut(&mut self) -> &mut Solver {
        &mut self.solver
    }
}
