//! Seeded formulas.

use satcore::Lit;

use super::{Clause, lit};

/// SplitMix64. It is spelt out so that no update of a crate changes the formulas that tests rely on.
#[derive(Clone, Debug)]
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) % bound as u64) as usize
    }

    pub fn one_in(&mut self, chances: usize) -> bool {
        self.below(chances) == 0
    }

    /// A literal of one of the variables 1 to `variables`.
    pub fn literal(&mut self, variables: usize) -> Lit {
        lit(self.below(variables) as i32 + 1).negated_if(self.one_in(2))
    }

    /// `N` literals of different variables.
    pub fn literals<const N: usize>(&mut self, variables: usize) -> [Lit; N] {
        assert!(N <= variables);
        let mut literals = [lit(1); N];
        for index in 0..N {
            literals[index] = self.literal(variables);
            while literals[..index].iter().any(|other| other.variable() == literals[index].variable()) {
                literals[index] = self.literal(variables);
            }
        }
        literals
    }

    /// Clauses of three literals. About 4.26 for each variable make half of such formulas unsatisfiable.
    pub fn three_sat(&mut self, variables: usize, clauses: usize) -> Vec<Clause> {
        (0..clauses).map(|_| self.literals::<3>(variables).to_vec()).collect()
    }

    /// The clauses of an AND, XOR or if-then-else gate that drives `output` from lower variables.
    pub fn gate(&mut self, output: usize) -> Vec<Clause> {
        let [a, b, c] = self.literals(output - 1);
        let out = lit(output as i32);
        match self.below(4) {
            0 => vec![vec![!out, a, b], vec![!out, !a, !b], vec![out, !a, b], vec![out, a, !b]],
            1 => vec![vec![!out, !c, a], vec![!out, c, b], vec![out, !c, !a], vec![out, c, !b]],
            _ => vec![vec![!out, a], vec![!out, b], vec![out, !a, !b]],
        }
    }
}

/// One pigeon more than there are holes: unsatisfiable, and out of reach from about 12 holes.
pub fn pigeonhole(holes: i32) -> Vec<Clause> {
    let sits = |pigeon: i32, hole: i32| lit(pigeon * holes + hole + 1);
    let mut clauses: Vec<Clause> = Vec::new();
    for pigeon in 0..=holes {
        clauses.push((0..holes).map(|hole| sits(pigeon, hole)).collect());
        for other in 0..pigeon {
            clauses.extend((0..holes).map(|hole| vec![!sits(pigeon, hole), !sits(other, hole)]));
        }
    }
    clauses
}
