//! Finds the shortest run in which a four-bit counter with an enable input reaches 11.
//!
//! One solver serves every depth: each step adds a frame, and the bad state is only assumed.

use satcore::{Answer, Lit, Result, Solver};

const BITS: usize = 4;
const BAD_STATE: u32 = 11;

/// Returns the sum and the carry.
fn half_adder(solver: &mut Solver, a: Lit, b: Lit) -> Result<(Lit, Lit)> {
    let (sum, carry) = (solver.new_variable()?, solver.new_variable()?);
    for clause in [[!sum, a, b], [!sum, !a, !b], [sum, !a, b], [sum, a, !b], [carry, !a, !b]] {
        solver.add_clause(&clause)?;
    }
    solver.add_clause(&[!carry, a])?;
    solver.add_clause(&[!carry, b])?;
    Ok((sum, carry))
}

fn main() -> Result<()> {
    let mut solver = Solver::new();
    let zero = solver.new_variable()?;
    solver.add_clause(&[!zero])?;
    let mut state = [zero; BITS];
    let mut enables = Vec::new();
    loop {
        let bad: [Lit; BITS] = std::array::from_fn(|bit| state[bit].negated_if(BAD_STATE >> bit & 1 == 0));
        if let Answer::Sat(model) = solver.solve(&bad)? {
            let inputs: String =
                enables.iter().map(|&lit| if model.value(lit) { '1' } else { '0' }).collect();
            println!("reached after {} steps, with enable = {inputs}", enables.len());
            return Ok(());
        }
        let mut carry = solver.new_variable()?;
        enables.push(carry);
        for bit in &mut state {
            (*bit, carry) = half_adder(&mut solver, *bit, carry)?;
        }
    }
}
