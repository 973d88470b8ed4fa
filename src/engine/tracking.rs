//! Clauses that cores can name. Each carries a hidden selector of its own, which every call assumes.

use super::engine::Engine;
use super::literal::Literal;
use crate::base::memory::Buffer;

#[derive(Clone, Default)]
pub(super) struct Tracking {
    pub on: bool,
    /// That of clause `n` is at `n - 1`.
    selectors: Buffer<Literal>,
}

impl Tracking {
    /// Numbers the next clause, if tracking is on.
    #[inline]
    pub fn next_selector(&mut self, engine: &mut Engine) -> Option<Literal> {
        let selector = self.on.then(|| engine.new_selector())?;
        engine.leave_out_of_proof(selector);
        self.selectors.push(selector);
        Some(selector)
    }

    pub fn count(&self) -> u64 {
        self.selectors.len() as u64
    }

    #[inline]
    pub fn assume(&self, engine: &mut Engine) {
        self.selectors.iter().for_each(|&selector| engine.assume(selector));
    }

    pub fn in_core(&self, engine: &Engine) -> impl Iterator<Item = u64> {
        (1..)
            .zip(&self.selectors)
            .filter(|&(_, &selector)| engine.is_in_core(selector))
            .map(|(number, _)| number)
    }
}
