//! Decides equality logic: the solver searches the Boolean structure, and a propagator knows what `=` means.
//!
//! The formula is a chain of diamonds, in which each `x` equals the next by way of a `y` or of a `z`.

use std::collections::{HashMap, VecDeque};

use satcore::{Context, Lit, Propagator, Result, Solver, Status};

type Term = usize;

/// Union-find without path compression, so that a merge can be undone.
#[derive(Default)]
struct Equality {
    /// Each variable with the two terms that it equates.
    atoms: Vec<(Lit, [Term; 2])>,
    parents: Vec<Term>,
    sizes: Vec<usize>,
    /// The equalities that merged two classes. They form a forest, so the path between two terms stays the same
    /// for as long as they are equal, and a reason can wait until it is asked for.
    edges: Vec<Vec<(Term, Lit)>>,
    /// Each merge, with the root that it put under another.
    merges: Vec<([Term; 2], Term)>,
    /// The number of merges before each level.
    levels: Vec<usize>,
}

impl Equality {
    fn new(terms: usize) -> Equality {
        let (parents, sizes, edges) = ((0..terms).collect(), vec![1; terms], vec![Vec::new(); terms]);
        Equality { parents, sizes, edges, ..Equality::default() }
    }

    /// A new variable that means `left = right`.
    fn atom(&mut self, solver: &mut Solver, left: Term, right: Term) -> Result<Lit> {
        let lit = solver.new_variable()?;
        solver.observe(lit, true)?;
        self.atoms.push((lit, [left, right]));
        Ok(lit)
    }

    /// The terms that `lit` equates, unless it is a disequality.
    fn terms(&self, lit: Lit) -> Option<[Term; 2]> {
        let place = self.atoms.binary_search_by_key(&lit.get(), |(atom, _)| atom.get()).ok()?;
        Some(self.atoms[place].1)
    }

    fn root(&self, mut term: Term) -> Term {
        while self.parents[term] != term {
            term = self.parents[term];
        }
        term
    }

    fn undo_to(&mut self, merges: usize) {
        for ([left, right], child) in self.merges.drain(merges..).rev() {
            self.sizes[self.parents[child]] -= self.sizes[child];
            self.parents[child] = child;
            self.edges[left].pop();
            self.edges[right].pop();
        }
    }

    fn solve(&mut self, solver: &mut Solver, assumptions: &[Lit]) -> Result<Status> {
        // Each call tells the assignment afresh.
        self.undo_to(0);
        self.levels.clear();
        Ok(solver.solve_with(assumptions, self)?.status())
    }
}

impl Propagator for Equality {
    fn assigned(&mut self, lit: Lit) {
        let Some([left, right]) = self.terms(lit) else { return };
        let mut roots = [self.root(left), self.root(right)];
        roots.sort_by_key(|&root| self.sizes[root]);
        let [child, parent] = roots;
        if child != parent {
            self.parents[child] = parent;
            self.sizes[parent] += self.sizes[child];
            self.edges[left].push((right, lit));
            self.edges[right].push((left, lit));
            self.merges.push(([left, right], child));
        }
    }

    fn new_level(&mut self) {
        self.levels.push(self.merges.len());
    }

    fn backtrack(&mut self, level: usize) {
        self.undo_to(self.levels[level]);
        self.levels.truncate(level);
    }

    /// An implied atom that is false is a conflict, so disequalities need no care of their own.
    fn propagate(&mut self, context: &mut Context<'_>) {
        for &(lit, [left, right]) in &self.atoms {
            if self.root(left) == self.root(right) {
                context.imply(lit);
            }
        }
    }

    fn explain(&mut self, lit: Lit, reason: &mut Vec<Lit>) {
        let [start, mut end] = self.terms(lit).expect("only equalities are implied");
        let (mut reached_by, mut queue) = (HashMap::new(), VecDeque::from([start]));
        while let Some(term) = queue.pop_front().filter(|&term| term != end) {
            for &(next, edge) in &self.edges[term] {
                reached_by.entry(next).or_insert_with(|| {
                    queue.push_back(next);
                    (term, edge)
                });
            }
        }
        reason.push(lit);
        while end != start {
            let (before, edge) = reached_by[&end];
            reason.push(!edge);
            end = before;
        }
    }
}

/// Whether the ends of a chain of diamonds can differ: first with its last diamond missing, then whole.
fn diamonds(count: usize) -> Result<[Status; 2]> {
    let (mut solver, mut theory) = (Solver::new(), Equality::new(3 * count + 1));
    let ends_are_equal = theory.atom(&mut solver, 0, 3 * count)?;
    let mut broken = Status::Unknown;
    for x in (0..3 * count).step_by(3) {
        broken = theory.solve(&mut solver, &[!ends_are_equal])?;
        let by_y = solver.new_variable()?;
        for (way, middle) in [(by_y, x + 1), (!by_y, x + 2)] {
            for corner in [x, x + 3] {
                let equal = theory.atom(&mut solver, corner, middle)?;
                solver.add_clause(&[!way, equal])?;
            }
        }
    }
    Ok([broken, theory.solve(&mut solver, &[!ends_are_equal])?])
}

fn main() -> Result<()> {
    let [broken, whole] = diamonds(8)?;
    println!("Can the ends differ with a diamond missing? {broken:?}");
    println!("Can they with all eight? {whole:?}");
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    const TERMS: usize = 5;

    #[test]
    fn a_whole_chain_of_diamonds_joins_its_ends() {
        assert_eq!(diamonds(6), Ok([Status::Sat, Status::Unsat]));
    }

    /// The truth of the atoms, as bits, under each way to give the terms values.
    fn interpretations(atoms: &[(Lit, [Term; 2])]) -> Vec<u32> {
        let truth = |code: usize| {
            let value = |term: Term| code / TERMS.pow(term as u32) % TERMS;
            atoms.iter().map(|&(lit, [a, b])| u32::from(value(a) == value(b)) << lit.variable()).sum()
        };
        (0..TERMS.pow(TERMS as u32)).map(truth).collect()
    }

    #[test]
    fn answers_match_brute_force() -> Result<()> {
        let holds = |truth: u32, lit: &Lit| (truth >> lit.variable() & 1 == 1) == (lit.get() > 0);
        let mut answers = [0, 0];
        for seed in 0..200 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (mut solver, mut theory) = (Solver::new(), Equality::new(TERMS));
            for _ in 0..14 {
                theory.atom(&mut solver, random.usize(..TERMS), random.usize(..TERMS))?;
            }
            let mut possible = interpretations(&theory.atoms);
            for _ in 0..25 {
                let mut pick = || theory.atoms[random.usize(..14)].0.negated_if(random.bool());
                let (clause, assumed) = ([pick(), pick(), pick()], [pick(), pick()]);
                solver.add_clause(&clause)?;
                possible.retain(|&truth| clause.iter().any(|lit| holds(truth, lit)));
                let expected = possible.iter().any(|&truth| assumed.iter().all(|lit| holds(truth, lit)));
                let status = theory.solve(&mut solver, &assumed)?;
                assert_eq!(status, if expected { Status::Sat } else { Status::Unsat }, "seed {seed}");
                if let Some(model) = solver.model() {
                    let bits =
                        theory.atoms.iter().map(|&(lit, _)| u32::from(model.value(lit)) << lit.variable());
                    assert!(possible.contains(&bits.sum()), "seed {seed}");
                }
                answers[usize::from(expected)] += 1;
            }
        }
        assert!(answers.iter().all(|&count| count > 500), "{answers:?}");
        Ok(())
    }
}
