//! A bit's function where cubes blow up: McMillan's interpolant between the runs in which it is 1 and those in which
//! it is 0. They share only the support, and the circuit is no larger than the proof that they cannot agree on it.

use std::io;
use std::sync::{Arc, Mutex, PoisonError};

use super::cubes::function;
use super::shrink::Bit;
use crate::base::error::Result;
use crate::base::lit::Lit;
use crate::base::memory::{Buffer, Map};
use crate::circuit::encode::{ClauseSink, Encoder, Method};
use crate::circuit::{Circuit, Graph, Node};
use crate::eda::budget::{Budget, Step};
use crate::engine::{ProofSink, ProofStep, StepKind};

/// A circuit from the support to the target.
pub(super) fn function_by_interpolation(budget: &mut Budget, bit: &Bit) -> Step<Circuit> {
    // The support has the first variables, the ones the next, and the zeros the last.
    let mut formula = Formula { clauses: Buffer::new(), variables: 0 };
    let shared = bit.support.iter().map(|_| formula.new_variable()).collect::<Result<Buffer<_>>>()?;
    let mut encode = |target: Node| -> Result<(usize, u64)> {
        let mut encoder = Encoder::new(Method::Structure);
        for (&signal, &variable) in bit.support.iter().zip(&shared) {
            encoder.bind(&bit.graph, signal, variable, &mut formula)?;
        }
        encoder.assert_any(&bit.graph, &[bit.valid], &mut formula)?;
        encoder.assert_any(&bit.graph, &[target], &mut formula)?;
        Ok((formula.clauses.len(), formula.variables as u64))
    };
    let (clauses_of_ones, last_of_ones) = encode(bit.target)?;
    encode(!bit.target)?;

    let mut interpolation = Interpolation { clauses_of_ones, last_of_ones, ..Interpolation::default() };
    for _ in &shared {
        interpolation.graph.make_input();
    }
    let (interpolation, mut session) = (Arc::new(Mutex::new(interpolation)), budget.session());
    session.start_proof(Listener(interpolation.clone()))?;
    formula.clauses.iter().try_for_each(|clause| session.add_clause(clause))?;
    assert!(!budget.solve(&mut session, &[])?, "the support determines the bit");
    session.finish_proof()?;
    let Interpolation { graph, result, .. } =
        std::mem::take(&mut *interpolation.lock().unwrap_or_else(PoisonError::into_inner));
    Ok(function(graph, result.expect("a refutation has the empty clause")))
}

struct Formula {
    clauses: Buffer<Buffer<Lit>>,
    variables: i32,
}

impl ClauseSink for Formula {
    type Literal = Lit;

    fn new_variable(&mut self) -> Result<Lit> {
        self.variables += 1;
        Lit::new(self.variables)
    }

    fn add_clause(&mut self, clause: &[Lit]) -> Result<()> {
        self.clauses.push(clause.iter().copied().collect());
        Ok(())
    }
}

#[derive(Default)]
struct Interpolation {
    /// It has an input for each shared variable.
    graph: Graph,
    /// How many of the input clauses to come describe the ones.
    clauses_of_ones: usize,
    last_of_ones: u64,
    /// Each live clause with its partial interpolant.
    clauses: Map<u64, (Buffer<i64>, Node)>,
    result: Option<Node>,
}

impl Interpolation {
    fn of_input(&mut self, literals: &[i64]) -> Node {
        let Some(left) = self.clauses_of_ones.checked_sub(1) else { return Node::TRUE };
        self.clauses_of_ones = left;
        literals.iter().fold(Node::FALSE, |sum, &literal| {
            let input = self.graph.inputs().get(literal.unsigned_abs() as usize - 1);
            let term = input.map_or(Node::FALSE, |input| input.negated_if(literal < 0));
            self.graph.make_or(sum, term)
        })
    }

    /// Finds the literal that each hint implies, then resolves from the conflict backwards.
    fn of_derived(&mut self, literals: &[i64], hints: &[u64]) -> Node {
        // For each false literal, whether the resolvent has it.
        let (mut falsified, mut reasons) = (Map::default(), Buffer::new());
        for &literal in literals {
            falsified.insert(literal, false);
        }
        for reason in hints.iter().map(|id| &self.clauses[id]) {
            let implied = reason.0.iter().copied().find(|literal| !falsified.contains_key(literal));
            reasons.push((implied, reason));
            let Some(implied) = implied else { break };
            falsified.insert(-implied, false);
        }
        let mut interpolant = Node::TRUE;
        for &(implied, &(ref clause, partial)) in reasons.iter().rev() {
            let shared = self.graph.inputs().len() as u64;
            interpolant = match implied {
                Some(pivot) if !falsified[&-pivot] => continue,
                Some(pivot) if (shared + 1..=self.last_of_ones).contains(&pivot.unsigned_abs()) => {
                    self.graph.make_or(interpolant, partial)
                }
                _ => self.graph.make_and(interpolant, partial),
            };
            for &literal in clause {
                falsified.insert(literal, true);
            }
        }
        interpolant
    }
}

struct Listener(Arc<Mutex<Interpolation>>);

impl ProofSink for Listener {
    fn needs_hints(&self) -> bool {
        true
    }

    fn step(&mut self, step: &ProofStep<'_>) -> io::Result<()> {
        let mut interpolation = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let partial = match step.kind {
            StepKind::Input => interpolation.of_input(step.literals),
            StepKind::Derived => interpolation.of_derived(step.literals, step.hints),
            StepKind::Deleted => {
                interpolation.clauses.remove(&step.id);
                return Ok(());
            }
            StepKind::SetAside | StepKind::Restored => return Ok(()),
        };
        if step.literals.is_empty() {
            interpolation.result = Some(partial);
        }
        interpolation.clauses.insert(step.id, (step.literals.iter().copied().collect(), partial));
        Ok(())
    }
}
