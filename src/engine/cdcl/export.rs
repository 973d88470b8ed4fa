//! Passes learnt clauses on: to the user's learn callback, and to the other threads of a portfolio.

use crate::base::{Buffer, Lit};
use crate::engine::formula::{Literal, Variables};

/// A clause goes to other threads if it has at most this glue and this length.
const SHARED_GLUE: u32 = 3;
const SHARED_LENGTH: usize = 30;

/// The learn callback, with the greatest length that it wants.
pub(in crate::engine) type Learn = (usize, Box<dyn FnMut(&[Lit]) + Send>);

/// Learnt clauses on their way to another thread.
#[derive(Default)]
pub(in crate::engine) struct Batch {
    literals: Buffer<Literal>,
    /// The length and the glue of each clause.
    clauses: Buffer<(usize, u32)>,
}

impl Batch {
    pub fn literal_count(&self) -> usize {
        self.literals.len()
    }

    pub fn append(&mut self, other: &Batch) {
        self.literals.extend_from_slice(&other.literals);
        self.clauses.extend_from_slice(&other.clauses);
    }

    /// Each clause with its glue.
    pub fn clauses(&self) -> impl Iterator<Item = (&[Literal], u32)> {
        let mut rest = &*self.literals;
        self.clauses.iter().filter_map(move |&(length, glue)| Some((rest.split_off(..length)?, glue)))
    }
}

#[derive(Default)]
pub(in crate::engine) struct Exports {
    learn: Option<Learn>,
    lits: Buffer<Lit>,
    /// Exists while other threads take part in the search.
    batch: Option<Batch>,
}

impl Exports {
    pub fn set_learn(&mut self, learn: Option<Learn>) {
        self.learn = learn;
    }

    /// Returns the clauses that have been collected for other threads.
    pub fn take_batch(&mut self, keep_collecting: bool) -> Batch {
        std::mem::replace(&mut self.batch, keep_collecting.then(Batch::default)).unwrap_or_default()
    }

    #[inline]
    pub(super) fn export(&mut self, variables: &Variables, clause: &[Literal], glue: u32) {
        if let Some((max_length, learn)) = &mut self.learn
            && clause.len() <= *max_length
        {
            // A clause with an invented variable means nothing to the user.
            self.lits.refill(clause.iter().map_while(|&literal| variables.name(literal)));
            if self.lits.len() == clause.len() {
                learn(&self.lits);
            }
        }
        if let Some(batch) = &mut self.batch
            && glue <= SHARED_GLUE
            && clause.len() <= SHARED_LENGTH
        {
            batch.literals.extend_from_slice(clause);
            batch.clauses.push((clause.len(), glue));
        }
    }
}
