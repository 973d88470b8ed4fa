//! LRAT: each new clause names the clauses that refute its negation by unit propagation.

use rustc_hash::{FxHashMap, FxHashSet};

use super::lines::Lines;
use super::{Clause, Doubt};

/// Every clause in it follows from those that were assumed.
#[derive(Default)]
pub struct Lrat {
    clauses: FxHashMap<u64, Box<[i64]>>,
}

impl Lrat {
    pub fn assume(&mut self, id: u64, clause: &[i64]) {
        self.clauses.insert(id, clause.into());
    }

    pub fn delete(&mut self, id: u64) {
        self.clauses.remove(&id);
    }

    pub fn derive(&mut self, id: u64, clause: &[i64], hints: &[u64]) -> Result<(), String> {
        let mut falsified: FxHashSet<i64> = clause.iter().copied().collect();
        let mut is_refuted = clause.iter().any(|literal| falsified.contains(&-literal));
        let mut hints = hints.iter();
        while !is_refuted {
            let hint =
                hints.next().ok_or_else(|| format!("the hints of clause {id} end without a conflict"))?;
            let hinted = self.clauses.get(hint).ok_or_else(|| format!("there is no clause {hint}"))?;
            let mut open = hinted.iter().filter(|literal| !falsified.contains(literal));
            match open.next() {
                None => is_refuted = true,
                Some(unit) if open.all(|other| other == unit) => _ = falsified.insert(-unit),
                Some(_) => return Err(format!("clause {hint} is not unit where clause {id} uses it")),
            }
        }
        self.assume(id, clause);
        Ok(())
    }
}

/// Checks that a proof in text refutes `clauses`, which have the ids from 1.
pub fn check_proof(clauses: &[Clause], proof: &mut Lines) -> Result<(), Doubt> {
    let mut lrat = Lrat::default();
    (1..).zip(clauses).for_each(|(id, clause)| lrat.assume(id, clause));
    let mut is_refuted = clauses.iter().any(Vec::is_empty);
    let ids = |proof: &mut Lines| {
        proof.list(|line| line.take::<u64>("a clause id or 0, as in LRAT without RAT steps"))
    };
    while proof.advance()? {
        if proof.peek().starts_with(b"c") {
            continue;
        }
        let id = proof.take("a clause id, as in LRAT in text")?;
        if proof.peek() == b"d" {
            proof.skip();
            ids(proof)?.into_iter().for_each(|id| lrat.delete(id));
        } else {
            let clause = proof.list(Lines::literal)?;
            let derived = lrat.derive(id, &clause, &ids(proof)?);
            derived.map_err(|flaw| Doubt::Wrong(format!("{}: {flaw}", proof.place())))?;
            is_refuted |= clause.is_empty();
        }
        proof.finish_line()?;
    }
    if is_refuted { Ok(()) } else { Err(Doubt::Wrong("the proof does not derive the empty clause".into())) }
}
