//! Enumerations that stay open across other calls, and covers. Projections are small, so that each of their rows
//! can be judged by a search of its own.

use std::collections::BTreeSet;

use satcore::{
    CoverSettings, CoverStatus, CubeKind, Enumeration, EnumerationSettings, Lifting, Limits, Lit, Next, Term,
};

use super::case::{Assumptions, Obstacle, Pick};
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
    pub fn start_enumeration(&mut self, picks: &[Pick], assumptions: &Assumptions, kind: CubeKind) {
        let (variables, assumptions) = (self.literals(picks), self.next_assumptions(assumptions));
        let settings = EnumerationSettings::new(kind);
        let enumeration = self.solver.start_enumeration(Some(&variables), &assumptions, settings).unwrap();
        note!(
            self,
            "let e{} = solver.start_enumeration(Some(&lits!{variables:?}), &lits!{assumptions:?}, \
             EnumerationSettings::new(CubeKind::{kind:?}))?;",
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
        });
        self.solves += 1;
    }

    pub fn next_cube(&mut self, index: usize, obstacle: Option<Obstacle>) {
        let Some(index) = index.checked_rem(self.enumerations.len()) else { return };
        let mut open = self.enumerations.remove(index);
        let waiting = std::mem::replace(&mut self.reference.temporary, open.temporary.clone());
        open.usable.extend(self.reference.usable().cloned());
        let allowed_stop = obstacle.and_then(|obstacle| self.raise(obstacle));
        note!(self, "solver.next_cube(e{})?;", open.enumeration.id());
        let next = self.solver.next_cube(open.enumeration).unwrap();
        note!(self, "// {next:?}");
        match next {
            Next::Cube(cube) => {
                let cube = cube.to_vec();
                self.check_cube(&mut open, &cube);
                self.outcome = self.solver.model().map(Outcome::of_model);
                self.enumerations.insert(index, open);
            }
            Next::Stopped(stop) => {
                assert_eq!(Some(stop), allowed_stop);
                self.outcome = Some(Outcome::Stopped(stop));
                self.enumerations.insert(index, open);
            }
            Next::End => {
                for row in &open.left {
                    let units = [&row[..], &open.assumptions].concat();
                    assert!(refuted(self.case.size, open.usable.iter(), &units), "no cube held {row:?}");
                }
                self.tally.count("end of an enumeration", 1);
                self.outcome = None;
                self.close(&open);
            }
        }
        self.reference.temporary = waiting;
        self.end_search_for_cubes();
    }

    fn check_cube(&self, open: &mut Open, cube: &[Lit]) {
        let named = positive(cube);
        assert!(named.len() == cube.len() && named.iter().all(|lit| open.variables.contains(lit)));
        assert!(open.kind != CubeKind::Total || named == open.variables);
        self.check_model(&[cube, &open.assumptions].concat(), false);
        let inside = |row: &Vec<Lit>| cube.iter().all(|lit| row.contains(lit));
        let held: Vec<_> = rows(&open.variables).into_iter().filter(inside).collect();
        for row in &held {
            let units = [&row[..], &open.assumptions].concat();
            assert!(!refuted(self.case.size, self.reference.binding(), &units), "{row:?} has no model");
        }
        let new = open.left.extract_if(.., |row| inside(row)).count();
        assert!(new == held.len() || (open.kind == CubeKind::Prime && new > 0), "{cube:?} repeats a model");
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
