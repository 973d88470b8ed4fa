//! The user's callbacks that stay connected across calls.

use std::ops::{Deref, DerefMut};

use super::budget::Interrupter;
use super::literal::Literal;
use super::statistics::Statistics;
use super::threads::Recall;
use super::variables::Variables;
use crate::lit::Lit;
use crate::memory::Buffer;

type Terminate = Box<dyn FnMut(&Statistics) -> bool + Send>;
type Learn = Box<dyn FnMut(&[Lit]) + Send>;

#[derive(Default)]
pub(super) struct Listeners {
    pub interrupter: Interrupter,
    pub terminate: Option<Terminate>,
    pub recall: Option<Recall>,
    /// With the greatest length that it wants.
    pub learn: Option<(usize, Learn)>,
    exported: Buffer<Lit>,
}

impl Listeners {
    /// Exports a learnt clause, unless it has an invented variable.
    #[inline]
    pub fn learnt(&mut self, variables: &Variables, clause: &[Literal]) {
        if let Some((max_length, learn)) = &mut self.learn
            && clause.len() <= *max_length
        {
            self.exported.clear();
            self.exported.extend(clause.iter().map_while(|&literal| variables.name(literal)));
            if self.exported.len() == clause.len() {
                learn(&self.exported);
            }
        }
    }
}

/// A part of a solver that its clones start without.
#[derive(Default)]
pub(super) struct NotCloned<T>(T);

impl<T: Default> Clone for NotCloned<T> {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl<T> Deref for NotCloned<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for NotCloned<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}
