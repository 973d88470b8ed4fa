//! Search by repairing the stored model: decide only inside the clauses that it breaks.
//!
//! The variables that are never assigned keep their old values, so a call costs what it changes.

use super::engine::Engine;
use super::literal::Literal;
use super::trail::Reader;
use crate::base::memory::Buffer;

/// Of further binary clauses half are taken to break, so that a literal with very many is no burden to judge.
const SAMPLED_BINARIES: usize = 64;

impl Engine {
    /// Writes the trail, which is at a fixpoint, into the stored model. Waiting until a decision is needed spares
    /// this work for the many calls that propagation alone refutes.
    pub(super) fn commit_trail(&mut self) {
        debug_assert!(self.trail.is_read(Reader::Propagation));
        let unread = self.trail.read_rest(Reader::Model);
        self.completion.forget_values();
        for &literal in &self.trail.literals()[unread] {
            if !self.model.holds(literal) {
                self.model.flip(literal);
                self.heuristics.set_phase(literal);
                self.statistics.flips += 1;
            }
        }
        self.settle_domain();
    }

    /// Moves the stored model to the values that the user has hinted at since the last call.
    pub(super) fn apply_hints(&mut self) {
        self.completion.forget_values();
        for &hint in &self.hints {
            self.heuristics.force_phase(hint);
            if self.model.is_open(hint.variable()) {
                self.completion.set_value(hint);
            } else if !self.model.holds(hint) && !self.trail.is_false(hint) {
                if self.collection.is_unfinished() {
                    self.model.flip(hint);
                    self.collection.model_has_changed = true;
                } else {
                    self.model.force(&self.watches, hint);
                }
            }
        }
        self.hints.clear();
    }

    /// Copies the stored model, by variable.
    pub fn save_model(&self, saved: &mut Buffer<bool>) {
        saved.clear();
        saved.push(true);
        saved.extend(self.variables.all().map(|variable| self.stored_value(variable.positive())));
    }

    /// Brings a saved model back. Variables made since have arbitrary values, and their clauses are queued.
    pub fn restore_model(&mut self, saved: &[bool]) {
        self.backtrack(0);
        let wanted = self.variables.all().zip(&saved[1..]).map(|(variable, &value)| variable.literal(value));
        // Open variables too, since the clauses that they own may name the newer ones.
        self.hints.extend(wanted.filter(|&literal| self.model.holds(!literal)));
        self.apply_hints();
    }

    /// A literal that mends a broken clause, or none if the stored model now satisfies every clause.
    pub(super) fn next_repair(&mut self) -> Option<Literal> {
        self.commit_trail();
        let broken = self.model.next_broken(&mut self.arena, &mut self.statistics.ticks)?;
        let mut best = (u32::MAX, None);
        for &literal in broken.literals(&self.arena) {
            if self.trail.is_false(literal) {
                continue;
            }
            let damage = self.damage(literal, best.0);
            if damage < best.0 {
                best = (damage, Some(literal));
                if damage == 0 {
                    break;
                }
            }
        }
        Some(best.1.expect("at a fixpoint a broken clause has unassigned literals"))
    }

    /// Estimates how many clauses break if `literal` turns true. Counting stops at `limit`.
    #[inline]
    fn damage(&self, literal: Literal, limit: u32) -> u32 {
        let binaries = self.watches.binaries(!literal);
        let (sampled, rest) = binaries.split_at(binaries.len().min(SAMPLED_BINARIES));
        let mut damage = self.model.dependants(!literal) + (rest.len() / 2) as u32;
        for watch in sampled {
            if damage >= limit {
                break;
            }
            damage += u32::from(!self.model.holds(watch.blocker));
        }
        damage
    }
}
