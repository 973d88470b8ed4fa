//! Literals that IPASIR delivers one at a time.

use std::ops::Deref;

use crate::base::memory::granted;
use crate::{Lit, Result, Solver};

/// A list with a push that cannot fail or unwind, for the shortcut of `ipasir_add` and `ipasir_assume`.
#[derive(Default)]
pub(super) struct Pending {
    literals: Vec<Lit>,
    /// How many of them `introduce_to` has handled.
    introduced: usize,
}

impl Pending {
    /// Pushes `number` if it is a literal and there is room.
    #[inline(always)]
    pub fn push_in_place(&mut self, number: i32) -> Option<()> {
        let lit = Lit::checked(number)?;
        if self.literals.len() == self.literals.capacity() {
            return None;
        }
        self.literals.push(lit);
        Some(())
    }

    pub fn extend_from_slice(&mut self, literals: &[Lit]) {
        granted(|| self.literals.try_reserve(literals.len()));
        self.literals.extend_from_slice(literals);
    }

    pub fn clear(&mut self) {
        self.literals.clear();
        self.introduced = 0;
    }

    /// Lets the solver see the greatest variable here, so that it does not hand that number out as new.
    pub fn introduce_to(&mut self, solver: &mut Solver) -> Result<()> {
        let greatest = self.literals[self.introduced..].iter().max_by_key(|lit| lit.variable());
        if let Some(&lit) = greatest.filter(|lit| lit.variable() > solver.max_variable()) {
            solver.record(format_args!("add"), Some(&[lit, !lit]));
            solver.change(|solver| Ok(solver.engine.import(lit)))?;
        }
        self.introduced = self.literals.len();
        Ok(())
    }
}

impl Deref for Pending {
    type Target = [Lit];

    fn deref(&self) -> &[Lit] {
        &self.literals
    }
}
