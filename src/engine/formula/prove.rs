//! What the rest of the engine tells the proof. Each call here does nothing if no proof is being written.
//!
//! A caller reports a derived clause together with the conflict behind it, and the hints that LRAT needs are found
//! here, by following reasons. So no other part of the engine keeps track of antecedents.

use super::Formula;
use super::arena::Clause;
use super::literal::{Literal, Variable};
use super::proof::{Proof, ProofSink};
use super::trail::Reader;
use crate::base::{Options, Result};

impl Formula {
    /// Starts a proof. There must be no clause yet.
    pub fn start_proof(&mut self, sink: Box<dyn ProofSink>, options: &Options) -> Result<()> {
        let mut proof = Proof::new(sink, options);
        proof.check_variable(self.variables.names().highest())?;
        for variable in self.variables.all() {
            proof.add_variable(variable, self.variables.name(variable.positive()));
        }
        if proof.needs_hints() {
            self.arena.store_ids();
        }
        *self.proof = Some(Box::new(proof));
        Ok(())
    }

    #[inline]
    pub fn proof(&self) -> Option<&Proof> {
        self.proof.as_deref()
    }

    /// Ends the proof, and hands it over to be finished or dropped.
    pub fn take_proof(&mut self) -> Option<Box<Proof>> {
        self.proof.take()
    }

    /// Fails if the proof could not be written.
    #[inline]
    pub fn check_proof(&self) -> Result<()> {
        self.proof().map_or(Ok(()), Proof::check)
    }

    #[inline]
    pub fn flush_proof(&mut self) -> Result<()> {
        self.proof.as_mut().map_or(Ok(()), |proof| proof.flush())
    }

    /// Leaves a variable out of all clauses in the proof. This suits the selector of a clause that always holds.
    pub fn hide_from_proof(&mut self, selector: Variable) {
        self.proof.iter_mut().for_each(|proof| proof.hide(selector));
    }

    /// Reports a clause that needs no derivation, and returns its id.
    #[inline]
    pub fn prove_input(&mut self, clause: &[Literal]) -> u64 {
        match &mut *self.proof {
            Some(proof) if !clause.contains(&Literal::TRUE) => proof.add_input(clause),
            _ => 0,
        }
    }

    /// Reports that a clause that was set aside is back in the search.
    pub fn prove_restored(&mut self, clause: &[Literal], id: u64) {
        self.proof.iter_mut().for_each(|proof| proof.restore(clause, id));
    }

    /// Derives the unit clause of each root-level literal, after which its reason may be deleted.
    pub fn prove_root_literals(&mut self) {
        let Some(proof) = &mut *self.proof else { return };
        while let Some(literal) = self.trail.read_next(Reader::Proof) {
            if self.trail.level_of(literal) > 0 || proof.has_unit(literal) {
                continue;
            }
            if proof.needs_hints() {
                let reason = self.trail.reason_clause(literal).expect("a unit clause has an id");
                let others = reason.literals(&self.arena).iter().filter(|&&other| other != literal);
                others.for_each(|&other| proof.hint_unit(other));
                proof.hint(&self.arena, reason);
            }
            let id = proof.derive(&[literal]);
            proof.remember(&[literal], id);
        }
    }

    /// Derives `clause` and returns its id. Its negation must falsify `conflict` through reasons on the trail.
    #[inline]
    pub fn prove(&mut self, clause: &[Literal], conflict: Clause) -> u64 {
        if self.proof.is_none() { 0 } else { self.prove_by_reasons(clause, conflict) }
    }

    fn prove_by_reasons(&mut self, clause: &[Literal], conflict: Clause) -> u64 {
        self.prove_root_literals();
        let Formula { proof, trail, arena, marks, .. } = self;
        let Some(proof) = &mut **proof else { return 0 };
        if proof.needs_hints() {
            proof.hint_reasons((trail, arena, marks), clause, conflict);
        }
        proof.derive(clause)
    }

    /// Derives `clause` at the root level and returns its id. When it is negated, `antecedents` become unit in turn.
    #[inline]
    pub fn prove_from(&mut self, clause: &[Literal], antecedents: &[Clause]) -> u64 {
        self.prove_root_literals();
        let Formula { proof, trail, arena, marks, .. } = self;
        let Some(proof) = &mut **proof else { return 0 };
        if proof.needs_hints() {
            for &literal in antecedents.iter().flat_map(|antecedent| antecedent.literals(arena)) {
                if trail.is_false(literal) && marks.visit(literal.variable()) {
                    proof.hint_unit(literal);
                }
            }
            marks.clear();
            antecedents.iter().for_each(|&antecedent| proof.hint(arena, antecedent));
        }
        proof.derive(clause)
    }

    /// Derives the empty clause from a clause that is false at the root level, unless the proof has it already.
    pub fn prove_refutation(&mut self, conflict: Clause) {
        if self.proof.as_mut().is_some_and(|proof| proof.claim_empty_clause()) {
            self.prove(&[], conflict);
        }
    }
}
