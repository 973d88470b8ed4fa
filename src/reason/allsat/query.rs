//! What every method of enumeration works with during one call.

use super::lift::Lifter;
use crate::base::Result;
use crate::engine::{Literal, Oracle, Outcome};
use crate::reason::propagator::Theory;

pub(super) struct Query<'a> {
    pub oracle: &'a mut Oracle,
    pub theory: Theory<'a>,
    pub lifter: &'a mut Lifter,
    /// The assumptions of the enumeration.
    pub base: &'a [Literal],
}

impl Query<'_> {
    /// Assumes `base` and `more` for the next search.
    #[inline]
    pub fn assume(&mut self, more: impl IntoIterator<Item = Literal>) {
        self.base.iter().copied().chain(more).for_each(|literal| self.oracle.assume(literal));
    }

    pub fn solve(&mut self, more: impl IntoIterator<Item = Literal>) -> Result<Outcome> {
        self.assume(more);
        self.theory.search(None, |hooks| self.oracle.solve(hooks))
    }
}
