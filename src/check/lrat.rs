//! Checks LRAT proofs. Each new clause comes with hints: the ids of the clauses that, in this order, refute the new
//! clause's negation by unit propagation.

use super::lines::Lines;
use super::{Clause, Formula, Verdict, set_of, verdict_of, wrong};
use crate::base::{Map, Result};
use crate::formats::Input;

/// Checks that an LRAT proof in text, without RAT steps, derives the empty clause from `formula`.
pub fn proof(formula: &Formula, proof: Input<'_>) -> Result<Verdict> {
    verdict_of(|| {
        let (mut lines, mut lrat) = (Lines::new(proof), Lrat::default());
        (1..).zip(formula.clauses()).for_each(|(id, clause)| lrat.assume(id, clause));
        let mut is_refuted = formula.clauses().iter().any(|clause| clause.is_empty());
        let id_or_zero = |line: &mut Lines| line.take("a clause id or 0, as in LRAT without RAT steps");
        while lines.advance()? {
            if lines.peek().starts_with(b"c") {
                continue;
            }
            let id = lines.take("a clause id, as in LRAT in text")?;
            if lines.peek() == b"d" {
                lines.skip();
                lines.list(id_or_zero)?.iter().for_each(|&id| lrat.delete(id));
            } else {
                let (clause, hints) = (lines.list(Lines::literal)?, lines.list(id_or_zero)?);
                lrat.derive(id, &clause, &hints).map_err(|why| lines.wrong(lines.number(), why))?;
                is_refuted |= clause.is_empty();
            }
            lines.finish_line()?;
        }
        if is_refuted { Ok(()) } else { Err(wrong("the proof does not derive the empty clause")) }
    })
}

/// Clauses by id. Each was either assumed, or follows from those that were assumed.
#[derive(Default)]
pub(super) struct Lrat(Map<u64, Clause>);

impl Lrat {
    pub fn assume(&mut self, id: u64, clause: &[i64]) {
        self.0.insert(id, clause.iter().copied().collect());
    }

    pub fn delete(&mut self, id: u64) {
        self.0.remove(&id);
    }

    /// Adds the clause if the hints prove it, and else says why they do not.
    pub fn derive(&mut self, id: u64, clause: &[i64], hints: &[u64]) -> Result<(), String> {
        let mut falsified = set_of(clause.iter().copied());
        let mut is_refuted = clause.iter().any(|literal| falsified.contains_key(&-literal));
        let mut hints = hints.iter();
        while !is_refuted {
            let hint =
                hints.next().ok_or_else(|| format!("the hints of clause {id} end without a conflict"))?;
            let hinted = self.0.get(hint).ok_or_else(|| format!("there is no clause {hint}"))?;
            let mut not_false = hinted.iter().filter(|literal| !falsified.contains_key(literal));
            match not_false.next() {
                None => is_refuted = true,
                Some(unit) if not_false.all(|other| other == unit) => _ = falsified.insert(-unit, ()),
                Some(_) => return Err(format!("clause {hint} is not unit where clause {id} uses it")),
            }
        }
        self.assume(id, clause);
        Ok(())
    }
}
