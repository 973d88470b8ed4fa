//! Finds the function of a signal whose cover would need too many cubes, as a Craig interpolant (McMillan's system).
//!
//! One formula, A, describes the runs in which the signal is 1, and another, B, those in which it is 0. They share only
//! the variables of the signal's support. The interpolant is built step by step from the solver's proof that A and B
//! contradict each other, and is no larger than that proof.

use std::io;
use std::sync::{Arc, Mutex};

use super::cubes::Function;
use super::shrink::Bit;
use crate::api::Solver;
use crate::base::{Buffer, Map, Result, lock};
use crate::circuit::encode::{Encoder, Method};
use crate::circuit::{Graph, Node};
use crate::eda::common::{Job, Step};
use crate::engine::{ProofSink, ProofStep, StepKind};

pub(super) fn function_by_interpolation(job: &mut Job, bit: &Bit) -> Step<Function> {
    let (listener, mut session) = (Arc::<Mutex<Interpolation>>::default(), job.session());
    session.start_proof(listener.clone())?;
    // The support has the first variables, A the next, and B the last.
    let shared = bit.support.iter().map(|_| session.new_variable()).collect::<Result<Buffer<_>>>()?;
    shared.iter().for_each(|_| _ = lock(&listener).graph.make_input());
    for target in [bit.target, !bit.target] {
        let (mut encoder, solver): (_, &mut Solver) = (Encoder::new(Method::Structure), &mut session);
        for (&signal, &variable) in bit.support.iter().zip(&shared) {
            encoder.bind(&bit.graph, signal, variable, solver)?;
        }
        encoder.assert_any(&bit.graph, &[bit.valid], solver)?;
        encoder.assert_any(&bit.graph, &[target], solver)?;
        lock(&listener).last_of_a.get_or_insert(solver.max_variable().into());
    }
    assert!(!job.solve(&mut session, &[])?, "the support determines the bit");
    session.finish_proof()?;
    let Interpolation { graph, result, .. } = std::mem::take(&mut *lock(&listener));
    Ok((graph, result.expect("a refutation has the empty clause")))
}

#[derive(Default)]
struct Interpolation {
    /// Has an input for each shared variable.
    graph: Graph,
    /// The highest variable of A, once all clauses of A have been added.
    last_of_a: Option<u64>,
    /// Each live clause with its partial interpolant.
    clauses: Map<u64, (Buffer<i64>, Node)>,
    result: Option<Node>,
}

impl Interpolation {
    /// The partial interpolant of an input clause: its shared literals if it belongs to A, and true if it belongs to B.
    fn of_input(&mut self, literals: &[i64]) -> Node {
        literals.iter().fold(Node::from(self.last_of_a.is_some()), |sum, &literal| {
            let input = self.graph.inputs().get(literal.unsigned_abs() as usize - 1);
            let term = input.map_or(Node::FALSE, |input| input.negated_if(literal < 0));
            self.graph.make_or(sum, term)
        })
    }

    /// The partial interpolant of a derived clause. Finds the literal that each hint implies, then resolves from the
    /// conflict backwards: with OR on a variable that only A has, and with AND on any other.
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
        let only_in_a = self.graph.inputs().len() as u64 + 1..=self.last_of_a.unwrap_or(u64::MAX);
        let mut interpolant = Node::TRUE;
        for &(implied, &(ref clause, partial)) in reasons.iter().rev() {
            interpolant = match implied {
                Some(pivot) if !falsified[&-pivot] => continue,
                Some(pivot) if only_in_a.contains(&pivot.unsigned_abs()) => {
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

impl ProofSink for Arc<Mutex<Interpolation>> {
    fn needs_hints(&self) -> bool {
        true
    }

    fn step(&mut self, step: &ProofStep<'_>) -> io::Result<()> {
        let mut interpolation = lock(self);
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
