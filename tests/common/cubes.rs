//! Judges covers by truth tables. A row holds the value of variable `v` in bit `v - 1`.

use satcore::{Cover, CoverStatus, Lit, Term};

use super::Clause;

pub type Row = u32;

pub fn holds(row: Row, lit: Lit) -> bool {
    (row >> (lit.variable() - 1) & 1 == 1) != lit.is_negative()
}

pub fn mask_of(variables: &[Lit]) -> Row {
    variables.iter().fold(0, |mask, lit| mask | 1 << (lit.variable() - 1))
}

pub fn models_of(variables: usize, clauses: &[Clause], assumptions: &[Lit]) -> Vec<Row> {
    let satisfies = |&row: &Row| {
        assumptions.iter().all(|&lit| holds(row, lit))
            && clauses.iter().all(|clause| clause.iter().any(|&lit| holds(row, lit)))
    };
    (0..1 << variables).filter(satisfies).collect()
}

/// Checks all that `Session::cover` promises about a call whose assumptions allow `models`.
pub fn check_cover(cover: &Cover, models: &[Row], target: Lit, variables: &[Lit]) {
    let mask = mask_of(variables);
    let value = |xors: &[bool], row, term: &Term| match *term {
        Term::Literal(lit) => {
            assert!(mask_of(&[lit]) & mask != 0, "{lit} is not one of the variables");
            holds(row, lit)
        }
        Term::Xor { index, negated } => xors[index] != negated,
    };
    // For each model and cube, the positions of the false terms.
    let misses = |row: Row| -> Vec<Vec<usize>> {
        let mut xors = Vec::new();
        for [a, b] in &cover.xors {
            xors.push(value(&xors, row, a) != value(&xors, row, b));
        }
        let of_cube =
            |cube: &Vec<Term>| (0..cube.len()).filter(|&at| !value(&xors, row, &cube[at])).collect();
        cover.cubes.iter().map(of_cube).collect()
    };
    let (on, off): (Vec<Row>, Vec<Row>) = models.iter().partition(|&&row| holds(row, target));
    let [on_misses, off_misses] =
        [&on, &off].map(|rows| rows.iter().map(|&row| misses(row)).collect::<Vec<_>>());
    for (index, cube) in cover.cubes.iter().enumerate() {
        assert!(off_misses.iter().all(|row| !row[index].is_empty()), "{cube:?} meets the off-set");
        assert!(on_misses.iter().any(|row| row[index].is_empty()), "{cube:?} misses the on-set");
        for at in 0..cube.len() {
            assert!(off_misses.iter().any(|row| row[index] == [at]), "{cube:?} can lose term {at}");
        }
    }
    let covering = |row: &Vec<Vec<usize>>| row.iter().filter(|misses| misses.is_empty()).count();
    let is_complete = on_misses.iter().all(|row| covering(row) > 0);
    match &cover.status {
        CoverStatus::Complete => {
            assert!(is_complete, "{cover:?} leaves some of the on-set");
            for index in 0..cover.cubes.len() {
                let is_needed = on_misses.iter().any(|row| row[index].is_empty() && covering(row) == 1);
                assert!(is_needed, "cube {index} of {cover:?} is redundant");
            }
        }
        CoverStatus::CubeLimit => assert!(!is_complete),
        CoverStatus::Stopped(_) => {}
        CoverStatus::Undetermined(values) => {
            assert_eq!((mask_of(values), values.len()), (mask, mask.count_ones() as usize));
            let matches = |&row: &Row| values.iter().all(|&lit| holds(row, lit));
            assert!(on.iter().any(matches) && off.iter().any(matches), "{values:?} determine the target");
        }
    }
}
