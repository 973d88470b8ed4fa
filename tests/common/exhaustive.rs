//! Satisfiability by trying both values of each variable. For a few dozen variables at most.

use satcore::Lit;

pub fn satisfiable(clauses: &[&[Lit]]) -> bool {
    // Splitting on a shortest clause follows units first, which keeps the tree small.
    let mut assigned = Vec::new();
    extends(clauses, &mut assigned)
}

fn extends(clauses: &[&[Lit]], assigned: &mut Vec<Lit>) -> bool {
    let open = |clause: &[Lit]| clause.iter().filter(|&&lit| !assigned.contains(&!lit)).count();
    let Some(shortest) = clauses.iter().min_by_key(|clause| open(clause)) else { return true };
    let Some(&split) = shortest.iter().find(|&&lit| !assigned.contains(&!lit)) else { return false };
    [split, !split].into_iter().any(|lit| {
        let rest: Vec<_> = clauses.iter().copied().filter(|clause| !clause.contains(&lit)).collect();
        assigned.push(lit);
        let found = extends(&rest, assigned);
        assigned.pop();
        found
    })
}
