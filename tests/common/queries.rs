//! The calls of an IC3-like client: each query guards a clause with a new activation literal, then retires it.

use satcore::{Solver, Status};

use super::add_all;
use super::formulas::Random;

const INPUTS: usize = 100;
const VARIABLES: usize = 1000;

pub struct Queries {
    pub solver: Solver,
    random: Random,
}

impl Queries {
    pub fn on_random_circuit() -> Queries {
        let mut random = Random(1);
        let mut solver = Solver::new();
        for output in INPUTS + 1..=VARIABLES {
            add_all(&mut solver, &random.gate(output));
        }
        Queries { solver, random }
    }

    pub fn ask(&mut self) -> Status {
        let activation = self.solver.new_variable().unwrap();
        let [a, b, c] = self.random.literals(INPUTS);
        let [first, second, third] = self.random.literals(VARIABLES);
        self.solver.add_clause(&[!activation, a, b, c]).unwrap();
        let status = self.solver.solve(&[activation, first, second, third]).unwrap().status();
        self.solver.add_clause(&[!activation]).unwrap();
        status
    }
}
