//! What a layer above keeps in a solver: assumptions that have no user's literal.

use std::sync::Arc;

use super::api::Solver;
use super::engine::Engine;
use super::literal::Literal;
use crate::base::memory::Buffer;

/// Ties a layer to the one solver whose literals it holds, since another's tables would not cover them.
#[derive(Default)]
pub(crate) struct Seal(Option<Arc<()>>);

impl Seal {
    /// Whether the layer may use its literals in the solver that has `hidden`. It adopts the first that it meets.
    pub fn fits(&mut self, hidden: &mut Hidden) -> bool {
        match (&self.0, &hidden.seal.0) {
            (Some(ours), Some(theirs)) => Arc::ptr_eq(ours, theirs),
            (Some(_), None) => false,
            (None, _) => {
                self.0 = Some(Arc::clone(hidden.seal.0.get_or_insert_default()));
                true
            }
        }
    }

    /// The seal between copies of a layer and of its solver. It fits if the original does.
    pub fn for_copy(&self, original: &Hidden, copy: &mut Hidden) -> Seal {
        let mut seal = Seal(self.0.clone());
        if self.0.as_ref().map(Arc::as_ptr) == original.seal.0.as_ref().map(Arc::as_ptr) {
            seal.0 = None;
            seal.fits(copy);
        }
        seal
    }
}

/// Assumptions for the next solve, each with a tag by which its layer knows it in a core.
#[derive(Default)]
pub(crate) struct Hidden {
    seal: Seal,
    assumed: Buffer<(Literal, u32)>,
    /// The tags in the last core, sorted.
    failed: Buffer<u32>,
}

impl Clone for Hidden {
    fn clone(&self) -> Hidden {
        Hidden { seal: Seal::default(), assumed: self.assumed.clone(), failed: self.failed.clone() }
    }
}

impl Hidden {
    /// `literal` is invented and pinned, so that no core shows it as one of the user's.
    pub fn assume(&mut self, literal: Literal, tag: u32) {
        self.assumed.push((literal, tag));
    }

    #[inline]
    pub fn clear(&mut self) {
        self.assumed.clear();
    }

    pub fn failed(&self) -> &[u32] {
        &self.failed
    }

    #[inline]
    pub(super) fn assume_all(&self, engine: &mut Engine) {
        self.assumed.iter().for_each(|&(literal, _)| engine.assume(literal));
    }

    #[inline]
    pub(super) fn note_core(&mut self, engine: &Engine) {
        self.failed.clear();
        let failed = self.assumed.iter().filter(|&&(literal, _)| engine.is_in_core(literal));
        self.failed.extend(failed.map(|&(_, tag)| tag));
        self.failed.sort_unstable();
    }
}

/// The hidden assumptions and temporary clauses of a next solve, held apart from the solver.
#[derive(Clone, Default)]
pub(crate) struct Pending {
    assumed: Buffer<(Literal, u32)>,
    temporary: Option<Literal>,
}

impl Solver {
    pub(crate) fn replace_pending(&mut self, pending: Pending) -> Pending {
        Pending {
            assumed: std::mem::replace(&mut self.hidden.assumed, pending.assumed),
            temporary: std::mem::replace(&mut self.temporary, pending.temporary),
        }
    }
}

impl Pending {
    /// Makes it hold in the solver's next solve, without using it up.
    pub fn assume_in(&self, solver: &mut Solver) {
        solver.hidden.assumed.extend_from_slice(&self.assumed);
        solver.hidden.assumed.extend(self.temporary.map(|selector| (selector, 0)));
    }

    /// Takes over the solver's hidden assumptions too.
    pub fn take_nodes_of(&mut self, solver: &mut Solver) {
        self.assumed.extend_from_slice(&solver.hidden.assumed);
        solver.hidden.clear();
    }

    pub fn park(&self, engine: &mut Engine) {
        self.temporary.into_iter().for_each(|selector| engine.park_selector(selector));
    }

    pub fn discard(self, engine: &mut Engine) {
        self.temporary.into_iter().for_each(|selector| engine.retire_selector(selector));
    }
}
