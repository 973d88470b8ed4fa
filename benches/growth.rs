//! The cost of a small query while unrelated logic grows, all through plain IPASIR.
//!
//! Run with `cargo bench --bench growth`. The solver finds the gates only after calls have paid for looking, so
//! each row gives the calls that followed the growth, and then the steady state.

use std::ffi::{c_char, c_int, c_void};
use std::hint::black_box;
use std::time::Instant;

use fastrand::Rng;
use satcore as _;

unsafe extern "C" {
    fn ipasir_init() -> *mut c_void;
    fn ipasir_release(solver: *mut c_void);
    fn ipasir_add(solver: *mut c_void, literal: i32);
    fn ipasir_assume(solver: *mut c_void, literal: i32);
    fn ipasir_solve(solver: *mut c_void) -> c_int;
    fn ipasir_val(solver: *mut c_void, literal: i32) -> i32;
    fn ipasir_failed(solver: *mut c_void, literal: i32) -> c_int;
    fn satcore_statistic(solver: *mut c_void, name: *const c_char, value: *mut u64) -> c_int;
}

/// The query is about an adder of this many bits.
const BITS: usize = 16;
/// The unrelated logic has layers of this many gates, and each signal feeds two gates of the next.
const WIDTH: usize = 2 * BITS;
const FIRST_CALLS: u32 = 2_000;
const STEADY_CALLS: u32 = 20_000;

/// Owns a live solver, which is all that the calls below need.
struct Client {
    solver: *mut c_void,
    variables: i32,
}

impl Client {
    fn new() -> Client {
        // SAFETY: it has no precondition.
        Client { solver: unsafe { ipasir_init() }, variables: 0 }
    }

    fn variable(&mut self) -> i32 {
        self.variables += 1;
        self.variables
    }

    fn inputs(&mut self) -> Vec<i32> {
        (0..WIDTH).map(|_| self.variable()).collect()
    }

    fn add(&mut self, clauses: &[&[i32]]) {
        for &literal in clauses.iter().flat_map(|clause| clause.iter().chain(&[0])) {
            // SAFETY: the solver is live.
            unsafe { ipasir_add(self.solver, literal) };
        }
    }

    fn and(&mut self, a: i32, b: i32) -> i32 {
        let out = self.variable();
        self.add(&[&[-out, a], &[-out, b], &[out, -a, -b]]);
        out
    }

    fn xor(&mut self, a: i32, b: i32) -> i32 {
        let out = self.variable();
        self.add(&[&[-out, a, b], &[-out, -a, -b], &[out, -a, b], &[out, a, -b]]);
        out
    }

    /// The sum of the two halves of `inputs`.
    fn adder(&mut self, inputs: &[i32]) -> Vec<i32> {
        let mut sum = vec![self.xor(inputs[0], inputs[BITS])];
        let mut carry = self.and(inputs[0], inputs[BITS]);
        for (&a, &b) in inputs[1..BITS].iter().zip(&inputs[BITS + 1..]) {
            let (differ, both) = (self.xor(a, b), self.and(a, b));
            sum.push(self.xor(differ, carry));
            let passed = self.and(differ, carry);
            carry = -self.and(-both, -passed);
        }
        sum
    }

    /// Mostly XOR gates, so that a change of an input does not die out.
    fn layer(&mut self, below: &[i32], random: &mut Rng) -> Vec<i32> {
        let shift = random.usize(1..WIDTH);
        let gate = |index: usize| {
            let (a, b) = (below[index], below[(index + shift) % WIDTH]);
            if random.u8(..4) == 0 { -self.and(a, -b) } else { self.xor(a, b) }
        };
        (0..WIDTH).map(gate).collect()
    }

    /// Asks for the second operand that gives a random sum, or, with a wrong bit of it assumed, for a core.
    fn query(&mut self, inputs: &[i32], sum: &[i32], satisfiable: bool, random: &mut Rng) {
        let (a, b) = (random.u16(..), random.u16(..));
        let spell =
            |variables: &[i32], word: u16, bit: usize| variables[bit] * (i32::from(word >> bit & 1) * 2 - 1);
        let wrong = -spell(&inputs[BITS..], b, random.usize(..BITS));
        // SAFETY: the solver is live.
        unsafe {
            for bit in 0..BITS {
                ipasir_assume(self.solver, spell(inputs, a, bit));
                ipasir_assume(self.solver, spell(sum, a.wrapping_add(b), bit));
            }
            if satisfiable {
                assert_eq!(ipasir_solve(self.solver), 10);
                for bit in 0..BITS {
                    assert_eq!(ipasir_val(self.solver, inputs[BITS + bit]), spell(&inputs[BITS..], b, bit));
                }
            } else {
                ipasir_assume(self.solver, wrong);
                assert_eq!(ipasir_solve(self.solver), 20);
                assert_eq!(ipasir_failed(self.solver, wrong), 1);
            }
        }
    }

    fn ticks(&self) -> u64 {
        let mut ticks = 0;
        // SAFETY: the solver is live, and both pointers are good.
        assert_eq!(unsafe { satcore_statistic(self.solver, c"ticks".as_ptr(), &mut ticks) }, 0);
        ticks
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        // SAFETY: this is the solver's last use.
        unsafe { ipasir_release(self.solver) };
    }
}

fn grow(shares_inputs: bool) {
    let (mut client, mut random) = (Client::new(), Rng::with_seed(1));
    let inputs = client.inputs();
    let sum = client.adder(&inputs);
    let mut top = if shares_inputs { inputs.clone() } else { client.inputs() };
    let mut gates = 0;
    for size in [10_000, 100_000, 1_000_000] {
        while gates < size {
            top = client.layer(&top, &mut random);
            gates += WIDTH;
        }
        print!("{size:>9}");
        for (calls, answers) in
            [(FIRST_CALLS, &[true, false][..]), (STEADY_CALLS, &[true]), (STEADY_CALLS, &[false])]
        {
            let (start, ticks_before) = (Instant::now(), client.ticks());
            for &satisfiable in answers.iter().cycle().take(calls as usize) {
                client.query(&inputs, &sum, satisfiable, &mut random);
            }
            let microseconds = start.elapsed().as_secs_f64() * 1e6 / f64::from(calls);
            print!("  {microseconds:>9.2} {:>7}", (client.ticks() - ticks_before) / u64::from(calls));
        }
        println!();
    }
}

fn main() {
    for (shares_inputs, title) in [(false, "has inputs of its own"), (true, "reads the query's inputs")] {
        println!("Per call, if the unrelated logic {title}:");
        println!(
            "{:>9}  {:>17}  {:>17}  {:>17}",
            "",
            format!("first {FIRST_CALLS} calls"),
            "then SAT",
            "then UNSAT"
        );
        println!("    gates{}", "         µs   ticks".repeat(3));
        grow(shares_inputs);
        println!();
    }
    let start = Instant::now();
    (0..STEADY_CALLS).for_each(|_| drop(black_box(Client::new())));
    let microseconds = start.elapsed().as_secs_f64() * 1e6 / f64::from(STEADY_CALLS);
    println!("ipasir_init and ipasir_release: {microseconds:.2} µs");
}
