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

    pub fn try_clone(&self) -> Result<Sealed> {
        self.check_identity()?;
        let solver = self.solver.try_clone()?;
        Ok(Sealed { used: self.used.as_ref().map(|_| Arc::clone(solver.identity())), solver })
    }

    /// Fails if the solver has been replaced. From the first call on, it counts as used.
    pub fn check(&mut self) -> Result<()> {
        self.used.get_or_insert_with(|| Arc::clone(self.solver.identity()));
        self.check_identity()
    }

    fn check_identity(&self) -> Result<()> {
        if self.used.as_ref().is_none_or(|used| Arc::ptr_eq(used, self.solver.identity())) {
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
