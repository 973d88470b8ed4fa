//! Detects that the user has replaced a session's solver, which safe code can do through `DerefMut`.
//!
//! The session holds literals of its solver, and the engine indexes its tables by literals without a bounds check. So
//! those literals must never reach another solver.

use std::ops::{Deref, DerefMut};

use crate::api::{Seal, Solver};
use crate::base::error::{Error, Result};

/// A solver whose changes are refused once it has been replaced.
pub(super) struct Sealed {
    solver: Solver,
    seal: Seal,
}

impl Sealed {
    pub fn new(solver: Solver) -> Sealed {
        Sealed { solver, seal: Seal::default() }
    }

    pub fn try_clone(&self) -> Result<Sealed> {
        let mut solver = self.solver.try_clone()?;
        Ok(Sealed { seal: self.seal.for_copy(&self.solver.hidden, &mut solver.hidden), solver })
    }

    pub fn check(&mut self) -> Result<()> {
        if self.seal.fits(&mut self.solver.hidden) {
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
