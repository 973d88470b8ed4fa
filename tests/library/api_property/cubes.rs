//! Enumerations that stay open across other calls, and covers. Projections are small, so that each of their rows
//! can be judged by a search of its own.

use std::collections::BTreeSet;

use satcore::{
    CoverSettings, CoverStatus, CubeKind, Enumeration, EnumerationSettings, Lifting, Limits, Lit, Next, Stop,
    Term,
};

use super::case::{Assumptions, Obstacle, Pick, Size};
use super::costs::Payment;
use super::proof_audit::Owner;
use super::reference::refuted;
use super::session::{Session, note};
use super::solving::Outcome;
use crate::common::{Clause, as_set};

#[derive(Clone)]
pub struct Open {
    enumeration: Enumeration,
    kind: CubeKind,
    variables: Vec<Lit>,
    assumptions: Vec<Lit>,
    temporary: Vec<Clause>,
    owner: Owner,
    /// The rows that no cube has held.
    left: Vec<Vec<Lit>>,
    /// What any of its calls could rely on. A row that a group has ruled out need not return when the group goes.
    usable: BTreeSet<Clause>,
    /// The ways of paying that its models may have. An optimal enumeration has none until its first cube.
    payments: Vec<Payment>,
}

impl Open {
    fn lacks_model<'a>(&'a self, size: Size, clauses: impl Iterator<Item = &'a Clause>, row: &[Lit]) -> bool {
        let (clauses, units) = (Vec::from_iter(clauses), [row, &self.assumptions].concat());
        self.payments
            .iter()
            .all(|payment| refuted(size, clauses.iter().copied().chain(&payment.clauses), &units))
    }
}

fn rows(variables: &[Lit]) -> Vec<Vec<Lit>> {
    let row = |bits: usize| {
        variables.iter().zip(0..).map(|(lit, at)| lit.negated_if(bits >> at & 1 == 1)).collect()
    };
    (0..1 << variables.len()).map(row).collect()
}

fn positive(lits: &[Lit]) -> Vec<Lit> {
    as_set(&lits.iter().map(|lit| lit.negated_if(lit.is_negative())).collect::<Vec<_>>())
}

impl Session<'_> {
    pub fn start_enumeration(
        &mut self,
        picks: &[Pick],
        assumptions: &Assumptions,
        settings: EnumerationSettings,
    ) {
        let (variables, assumptions) = (self.literals(picks), self.next_assumptions(assumptions));
        let EnumerationSettings { kind, optimal, .. } = settings;
        let optimal = optimal && self.proof.is_none();
        let settings = settings.with_optimal(optimal);
        let enumeration = self.solver.start_enumeration(Some(&variables), &assumptions, settings).unwrap();
        note!(
            self,
            "let e{} = solver.start_enumeration(Some(&lits!{variables:?}), &lits!{assumptions:?}, \
             EnumerationSettings::new(CubeKind::{kind:?}).with_optimal({optimal}))?;",
            enumeration.id()
        );
        let variables = positive(&variables);
        self.enumerations.push(Open {
            enumeration,
            kind,
            left: rows(&variables),
            variables,
            assumptions,
            temporary: std::mem::take(&mut self.reference.temporary),
            owner: Owner::Call(self.solves),
            usable: BTreeSet::new(),
            payments: if optimal { Vec::new() } else { vec![Payment::default()] },
        });
        self.solves += 1;
    }

    pub fn next_cube(&mut self, index: usize, obstacle: Option<Obstacle>, seed: Option<u64>) {
        let Some(index) = index.checked_rem(self.enumerations.len()) else { return };
        let mut open = self.enumerations.remove(index);
        let waiting = std::mem::replace(&mut self.reference.temporary, open.temporary.clone());
        let is_before_optimum = open.payments.is_empty();
        let seed = if is_before_optimum { self.theory_for_optimum(seed) } else { seed };
        let allowed_stop = obstacle.and_then(|obstacle| self.raise(obstacle));
        note!(self, "solver.next_cube(e{})?;", open.enumeration.id());
        let (next, declared) = self.with_theory(seed, |solver, theory| {
            let next = match theory {
                Some(theory) => solver.with_propagator(theory).next_cube(open.enumeration),
                None => solver.next_cube(open.enumeration),
            };
            match next.unwrap() {
                Next::Cube(cube) => Ok(Some(cube.to_vec())),
                Next::End => Ok(None),
                Next::Stopped(stop) => Err(stop),
            }
        });
        note!(self, "// {next:?}");
        open.usable.extend(self.reference.usable().cloned());
        assert_eq!(declared, next == Err(Stop::Declared));
        match next {
            Ok(Some(cube)) => {
                if is_before_optimum {
                    let costs = self.costs_of_model();
                    self.check_none_is_cheaper(costs, &open.assumptions);
                    open.payments = self.payments();
                    open.payments
                        .retain(|payment| payment.costs.iter().zip(costs).all(|(&own, cap)| own <= cap));
                    self.tally.count("optimal cube", usize::from(!self.reference.terms.is_empty()));
                }
                self.check_cube(&mut open, &cube, seed.is_some());
                self.outcome = self.solver.model().map(Outcome::of_model);
                self.enumerations.insert(index, open);
            }
            Err(stop) => {
                assert!(declared || Some(stop) == allowed_stop, "no cause for {stop:?}");
                self.outcome = Some(Outcome::Stopped(stop));
                // Nothing tells whether the stop came before the optimum was settled.
                if is_before_optimum { self.close(&open) } else { self.enumerations.insert(index, open) }
            }
            Ok(None) => {
                open.payments.extend(is_before_optimum.then(Payment::default));
                for row in &open.left {
                    assert!(
                        open.lacks_model(self.case.size, open.usable.iter(), row),
                        "no cube held {row:?}"
                    );
                }
                self.tally.count("end of an enumeration", 1);
                self.outcome = None;
                self.close(&open);
            }
        }
        self.reference.temporary = waiting;
        self.end_search_for_cubes();
    }

    fn check_cube(&self, open: &mut Open, cube: &[Lit], with_theory: bool) {
        let named = positive(cube);
        assert!(named.len() == cube.len() && named.iter().all(|lit| open.variables.contains(lit)));
        assert!(open.kind != CubeKind::Total || named == open.variables);
        self.check_model(&[cube, &open.assumptions].concat(), with_theory);
        let inside = |row: &Vec<Lit>| cube.iter().all(|lit| row.contains(lit));
        let held: Vec<_> = rows(&open.variables).into_iter().filter(inside).collect();
        for row in &held {
            let required = self.reference.required(with_theory);
            assert!(!open.lacks_model(self.case.size, required, row), "{row:?} has no model");
        }
        for &lit in cube.iter().filter(|_| open.kind == CubeKind::Prime) {
            let is_gap = |row: &Vec<Lit>| {
                let flip = |&other: &Lit| other.negated_if(other == lit);
                open.lacks_model(
                    self.case.size,
                    self.reference.usable(),
                    &Vec::from_iter(row.iter().map(flip)),
                )
            };
            assert!(held.iter().any(is_gap), "{cube:?} does not need {lit}");
        }
        let new = open.left.extract_if(.., |row| inside(row)).count();
        let may_overlap = matches!(open.kind, CubeKind::Prime | CubeKind::Overlapping);
        assert!(new == held.len() || (may_overlap && new > 0), "{cube:?} repeats a model");
        self.tally.count("short cube under a propagator", usize::from(with_theory && held.len() > 1));
        self.tally.count(&format!("{:?} cube", open.kind), 1);
    }

    pub fn close_enumeration(&mut self, index: usize) {
        let Some(index) = index.checked_rem(self.enumerations.len()) else { return };
        let open = self.enumerations.remove(index);
        self.close(&open);
    }

    fn close(&mut self, open: &Open) {
        note!(self, "solver.close_enumeration(e{})?;", open.enumeration.id());
        self.solver.close_enumeration(open.enumeration).unwrap();
        self.proof.iter_mut().for_each(|proof| proof.retire(open.owner));
    }

    pub fn cover(
        &mut self,
        picks: &[Pick],
        assumptions: &Assumptions,
        style: u8,
        obstacle: Option<Obstacle>,
    ) {
        let (lits, assumptions) = (self.literals(picks), self.next_assumptions(assumptions));
        let Some((&target, variables)) = lits.split_first() else { return };
        let lifting = if style & 1 == 0 { Lifting::Cores } else { Lifting::Literals };
        let settings = CoverSettings::default().with_lifting(lifting).with_xor_mining(style & 2 == 0);
        let allowed_stop = obstacle.and_then(|obstacle| self.raise(obstacle));
        note!(
            self,
            "solver.cover(lit({target}), &lits!{variables:?}, &lits!{assumptions:?}, &{settings:?})?;"
        );
        let cover = self.solver.cover(target, variables, &assumptions, &settings).unwrap();
        note!(self, "// {cover:?}");
        let units = |row: &[Lit], target: Lit| [row, &assumptions, &[target]].concat();
        for row in rows(&positive(variables)) {
            let value = |xors: &[bool], term: &Term| match *term {
                Term::Literal(lit) => row.contains(&lit),
                Term::Xor { index, negated } => xors[index] != negated,
            };
            let mut xors = Vec::new();
            cover.xors.iter().for_each(|[a, b]| xors.push(value(&xors, a) != value(&xors, b)));
            let covered = cover.cubes.iter().any(|cube| cube.iter().all(|term| value(&xors, term)));
            if covered || cover.status == CoverStatus::Complete {
                let wrong = units(&row, target.negated_if(covered));
                assert!(
                    refuted(self.case.size, self.reference.usable(), &wrong),
                    "the cover errs at {row:?}"
                );
            }
        }
        self.outcome = None;
        match cover.status {
            CoverStatus::Complete => self.tally.count("cube of a cover", cover.cubes.len()),
            CoverStatus::CubeLimit => panic!("there is no limit on cubes"),
            CoverStatus::Stopped(stop) => {
                assert_eq!(Some(stop), allowed_stop);
                self.outcome = Some(Outcome::Stopped(stop));
            }
            CoverStatus::Undetermined(row) => {
                for side in [target, !target] {
                    assert!(!refuted(self.case.size, self.reference.binding(), &units(&row, side)));
                }
                self.tally.count("undetermined target", 1);
            }
        }
        self.proof.iter_mut().for_each(|proof| proof.retire(Owner::Call(self.solves)));
        self.reference.temporary.clear();
        self.solves += 1;
        self.end_search_for_cubes();
    }

    fn end_search_for_cubes(&mut self) {
        self.solver.set_limits(Limits::default());
        self.solver.clear_terminate();
        self.proof.iter_mut().for_each(|proof| proof.allow_private_groups());
        self.check_proof();
        self.check_learnt_clauses();
    }
}
