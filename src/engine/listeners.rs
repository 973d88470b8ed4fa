//! The user's callbacks that stay connected across calls.

use std::ops::{Deref, DerefMut};

use super::api::Solver;
use super::budget::Interrupter;
use super::literal::Literal;
use super::statistics::Statistics;
use super::threads::Cancellation;
use super::variables::Variables;
use crate::base::lit::Lit;
use crate::base::memory::Buffer;

type Terminate = Box<dyn FnMut(&Statistics) -> bool + Send>;
type Learn = Box<dyn FnMut(&[Lit]) + Send>;

#[derive(Default)]
pub(super) struct Listeners {
    pub interrupter: Interrupter,
    pub terminate: Option<Terminate>,
    pub cancellation: Option<Cancellation>,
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

static_assertions::assert_impl_all!(Interrupter: Send, Sync);

impl Solver {
    /// A handle that stops this solver from another thread, leaving it usable.
    pub fn interrupter(&self) -> Interrupter {
        self.engine.listeners.interrupter.clone()
    }

    /// Sets a callback that is asked whether to stop, at the start of a call and every few thousand ticks.
    pub fn set_terminate(&mut self, terminate: impl FnMut(&Statistics) -> bool + Send + 'static) {
        self.engine.listeners.terminate = Some(Box::new(terminate));
    }

    /// Removes the terminate callback.
    pub fn clear_terminate(&mut self) {
        self.engine.listeners.terminate = None;
    }

    /// Trades interrupters and terminate callbacks, so that what stops one solver stops a job in another.
    pub(crate) fn swap_stoppers(&mut self, other: &mut Solver) {
        let (ours, theirs) = (&mut *self.engine.listeners, &mut *other.engine.listeners);
        std::mem::swap(&mut ours.interrupter, &mut theirs.interrupter);
        std::mem::swap(&mut ours.terminate, &mut theirs.terminate);
        std::mem::swap(&mut ours.cancellation, &mut theirs.cancellation);
    }

    /// Sets a callback that gets each learnt clause of at most `max_length` literals that follows from the
    /// permanent clauses alone.
    pub fn set_learn(&mut self, max_length: usize, learn: impl FnMut(&[Lit]) + Send + 'static) {
        self.engine.listeners.learn = Some((max_length, Box::new(learn)));
    }

    /// Removes the learn callback.
    pub fn clear_learn(&mut self) {
        self.engine.listeners.learn = None;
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
