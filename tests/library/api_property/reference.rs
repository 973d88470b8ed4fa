//! What the solver has been told, kept as plain lists, and the judge of what follows from it.

use std::collections::BTreeSet;

use satcore::{Group, Lit, Solver, StepKind};

use super::case::Size;
use super::circuit::Rule;
use super::costs::Term;
use crate::common::proof::{Checker, Format, Recorder, numbers};
use crate::common::{Clause, exhaustive, find_model};

#[derive(Clone)]
pub struct GroupRecord {
    pub group: Group,
    pub clauses: Vec<Clause>,
    pub enabled: bool,
}

#[derive(Clone, Default)]
pub struct Reference {
    pub permanent: Vec<Clause>,
    pub temporary: Vec<Clause>,
    pub groups: Vec<GroupRecord>,
    pub dropped: Vec<Group>,
    /// The live declarations, whose clauses are listed above too.
    pub rules: Vec<Rule>,
    /// The propagator's clauses, as sets.
    pub hidden: Vec<Clause>,
    /// Hidden clauses that implied a literal. The solver may rely on them, but need not remember them.
    pub lent: BTreeSet<Clause>,
    pub observed: BTreeSet<Lit>,
    pub terms: Vec<Term>,
}

impl Reference {
    /// The clauses of the group at an index, or the permanent ones.
    pub fn clauses_of(&mut self, group: Option<usize>) -> &mut Vec<Clause> {
        group.map_or(&mut self.permanent, |index| &mut self.groups[index].clauses)
    }

    /// The clauses that the next model must satisfy.
    pub fn binding(&self) -> impl Iterator<Item = &Clause> {
        let enabled = self.groups.iter().filter(|record| record.enabled);
        self.permanent.iter().chain(&self.temporary).chain(enabled.flat_map(|record| &record.clauses))
    }

    /// Those, and the propagator's if it takes part.
    pub fn required(&self, with_theory: bool) -> impl Iterator<Item = &Clause> {
        self.binding().chain(self.hidden.iter().filter(move |_| with_theory))
    }

    /// The clauses that the next call may rely on.
    pub fn usable(&self) -> impl Iterator<Item = &Clause> {
        self.binding().chain(&self.lent)
    }

    /// The clauses that every later call may rely on.
    pub fn lasting(&self) -> impl Iterator<Item = &Clause> {
        self.permanent.iter().chain(&self.lent)
    }
}

/// Whether the clauses have no model in which all of `units` hold.
pub fn refuted<'a>(size: Size, clauses: impl Iterator<Item = &'a Clause>, units: &[Lit]) -> bool {
    let mut clauses: Vec<&[Lit]> = clauses.map(Vec::as_slice).collect();
    clauses.extend(units.chunks(1));
    match size {
        Size::Small => !exhaustive::satisfiable(&clauses),
        Size::Large => has_checked_refutation(&clauses),
    }
}

/// A fresh solver finds the refutation, but only the checker is trusted.
fn has_checked_refutation(clauses: &[&[Lit]]) -> bool {
    let recorder = Recorder::new(Format::Lrat);
    let mut solver = Solver::new();
    solver.start_proof(recorder.clone()).unwrap();
    for clause in clauses {
        solver.add_clause(clause).unwrap();
    }
    if find_model(&mut solver, &[]).is_some() {
        return false;
    }
    let mut checker = Checker::new(Format::Lrat);
    let mut inputs = clauses.iter();
    for step in recorder.take() {
        if step.kind == StepKind::Input {
            assert_eq!(step.literals, numbers(inputs.next().unwrap()));
        }
        checker.apply(&step).unwrap_or_else(|fault| panic!("in a fresh solver with {clauses:?}: {fault}"));
    }
    checker.holds_subset_of(&[])
}
