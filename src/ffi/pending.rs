//! IPASIR delivers a clause or the assumptions one literal at a time. They wait here until the solver can take them.

use std::ops::Deref;

use super::prelude::*;
use crate::api::Solver;
use crate::base::granted;

/// A list with a push that cannot fail or unwind, for the fast paths of `ipasir_add` and `ipasir_assume`.
#[derive(Default)]
pub(super) struct Pending {
    literals: Vec<Lit>,
    /// How many of the literals `introduce_to` has handled.
    introduced: usize,
}

impl Pending {
    /// Pushes `number` if it is a literal and the list has spare capacity.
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

    /// Tells the solver of the greatest variable here, so that it hands out none of these variables as a new one. A trace
    /// has no call for that, and records a tautology over the variable instead.
    pub fn introduce_to(&mut self, solver: &mut Solver) -> Result<()> {
        let greatest = self.literals[self.introduced..].iter().max_by_key(|lit| lit.variable());
        if let Some(&lit) = greatest.filter(|lit| lit.variable() > solver.max_variable()) {
            solver.record(format_args!("add"), Some(&[lit, !lit]));
            solver.change(|solver| Ok(solver.oracle().import(lit)))?;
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
