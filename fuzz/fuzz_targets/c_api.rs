//! Any sequence of C calls, with any arguments that are no wild pointers. None may crash, or end in a caught panic.
#![no_main]

use std::ffi::{c_char, c_void};
use std::ptr::null_mut;

use satcore as _;

const POISONED: i32 = -11;

/// Turns the fuzzer's bytes into arguments, mostly small ones, which name something.
struct Arguments<'a> {
    bytes: std::slice::Iter<'a, u8>,
    arrays: Vec<Vec<i32>>,
}

impl Arguments<'_> {
    fn byte(&mut self) -> u8 {
        self.bytes.next().copied().unwrap_or(1)
    }

    fn literal(&mut self) -> i32 {
        match self.byte() {
            254 => i32::MIN,
            253 => i32::MAX,
            255 => 0,
            byte => (1 + i32::from(byte / 2 % 24)) * if byte % 2 == 0 { 1 } else { -1 },
        }
    }

    fn node(&mut self) -> i32 {
        i32::from(self.byte() % 64) - 1
    }

    fn array(&mut self, item: fn(&mut Self) -> i32) -> *const i32 {
        let array: Vec<i32> = (0..self.byte() % 6).map(|_| item(self)).collect();
        self.arrays.push(array);
        self.arrays[self.arrays.len() - 1].as_ptr()
    }

    fn literals(&mut self) -> *const i32 {
        self.array(Self::literal)
    }

    fn nodes(&mut self) -> *const i32 {
        self.array(Self::node)
    }

    fn length(&self) -> usize {
        self.arrays[self.arrays.len() - 1].len()
    }

    fn number<T: From<u8>>(&mut self) -> T {
        (self.byte() % 8).into()
    }

    fn weight(&mut self) -> i64 {
        i64::from(self.byte().cast_signed()) << (self.byte() % 8 * 8)
    }

    fn switch(&mut self) -> bool {
        self.byte().is_multiple_of(2)
    }

    fn null(&self) -> *mut c_void {
        null_mut()
    }
}

/// Declares each function after its solver argument. A parameter is named after the method that draws it.
macro_rules! calls {
    ($($function:ident($($source:ident: $kind:ty),*) $(-> $result:ty)?;)*) => {
        unsafe extern "C" {
            $(fn $function(_: *mut c_void, $(_: $kind),*) $(-> $result)?;)*
        }

        const CALLS: &[unsafe fn(*mut c_void, &mut Arguments)] =
            &[$(|solver, _arguments| unsafe { $function(solver, $(_arguments.$source()),*); }),*];
    };
}

calls! {
    satcore_add_clause(literals: *const i32, length: usize) -> i32;
    satcore_add_temporary_clause(literals: *const i32, length: usize) -> i32;
    satcore_new_variable() -> i32;
    satcore_max_variable() -> i32;
    satcore_new_group(null: *mut c_void) -> i32;
    satcore_add_group_clause(number: u64, literals: *const i32, length: usize) -> i32;
    satcore_enable_group(number: u64, switch: bool) -> i32;
    satcore_drop_group(number: u64) -> i32;
    satcore_block_model() -> i32;
    satcore_block_model_over(literals: *const i32, length: usize) -> i32;
    ipasir_add(literal: i32);
    ipasir_assume(literal: i32);
    ipasir_val(literal: i32) -> i32;
    ipasir_failed(literal: i32) -> i32;
    satcore_solve(literals: *const i32, length: usize) -> i32;
    satcore_solve_in_domain(literals: *const i32, length: usize, literals: *const i32, length: usize) -> i32;
    satcore_propagate(literals: *const i32, length: usize, null: *mut c_void, null: *mut c_void) -> i32;
    satcore_simplify() -> i32;
    satcore_set_phase(literal: i32) -> i32;
    satcore_stop() -> i32;
    satcore_interrupt() -> i32;
    satcore_model_literals(null: *mut c_void, null: *mut c_void) -> i32;
    satcore_core_assumptions(null: *mut c_void, null: *mut c_void) -> i32;
    satcore_core_groups(null: *mut c_void, null: *mut c_void) -> i32;
    satcore_core_clauses(null: *mut c_void, null: *mut c_void) -> i32;
    satcore_core_contains(literal: i32) -> i32;
    satcore_fixed(literal: i32) -> i32;
    satcore_fixed_literals(null: *mut c_void, null: *mut c_void) -> i32;
    satcore_minimal_core(literals: *const i32, length: usize) -> i32;
    satcore_track_clauses(switch: bool) -> i32;
    satcore_set_cost(number: usize, literal: i32, weight: i64) -> i32;
    satcore_add_soft_clause(number: usize, literals: *const i32, length: usize, number: u64, null: *mut c_void) -> i32;
    satcore_set_soft_weight(number: u64, number: u64) -> i32;
    satcore_cost_at_most(number: usize, weight: i64) -> i32;
    satcore_minimize(literals: *const i32, length: usize) -> i32;
    satcore_bounds(number: usize, null: *mut c_void, null: *mut c_void) -> i32;
    satcore_start_enumeration(literals: *const i32, length: usize, literals: *const i32, length: usize, null: *mut c_void, null: *mut c_void) -> i32;
    satcore_next_cube(number: u64, null: *mut c_void, null: *mut c_void) -> i32;
    satcore_count_models(number: u64) -> i32;
    satcore_tally(number: u64, null: *mut c_void, null: *mut c_void) -> i32;
    satcore_close_enumeration(number: u64) -> i32;
    satcore_cover(literal: i32, literals: *const i32, length: usize, literals: *const i32, length: usize, null: *mut c_void) -> i32;
    satcore_cover_cube(number: usize, null: *mut c_void, null: *mut c_void) -> i32;
    satcore_cover_xor(number: usize, null: *mut c_void) -> i32;
    satcore_split(literals: *const i32, length: usize, number: usize, null: *mut c_void, null: *mut c_void) -> i32;
    satcore_input() -> i32;
    satcore_and(node: i32, node: i32) -> i32;
    satcore_xor(node: i32, node: i32) -> i32;
    satcore_ite(node: i32, node: i32, node: i32) -> i32;
    satcore_gate(node: i32, null: *mut c_void) -> i32;
    satcore_at_most(nodes: *const i32, length: usize, number: usize) -> i32;
    satcore_exactly(nodes: *const i32, length: usize, number: usize) -> i32;
    satcore_set_encoding(node: i32) -> i32;
    satcore_assert_node(node: i32) -> i32;
    satcore_add_node_clause(nodes: *const i32, length: usize) -> i32;
    satcore_assume_node(node: i32) -> i32;
    satcore_node_value(node: i32) -> i32;
    satcore_node_failed(node: i32) -> i32;
    satcore_bind(node: i32, literal: i32) -> i32;
    satcore_node_of(literal: i32) -> i32;
    satcore_literal(node: i32, null: *mut c_void) -> i32;
    satcore_declare_gate(node: i32, literal: i32, literals: *const i32, length: usize, number: u64) -> i32;
    satcore_add_guarded_clause(literal: i32, literals: *const i32, length: usize, number: u64) -> i32;
    satcore_declare_nodes(nodes: *const i32, length: usize) -> i32;
    satcore_justify(literals: *const i32, length: usize, node: i32, null: *mut c_void) -> i32;
    satcore_model_partial_value(literal: i32) -> i32;
    satcore_partial_node_value(node: i32) -> i32;
    satcore_observe(literal: i32, switch: bool) -> i32;
    satcore_finish_proof() -> i32;
    satcore_new_circuit() -> i32;
    satcore_add_port(node: i32, node: i32, node: i32, null: *mut c_void) -> i32;
    satcore_add_latch(node: i32, node: i32, node: i32, node: i32, null: *mut c_void) -> i32;
    satcore_port(node: i32, node: i32, number: usize, null: *mut c_void) -> i32;
    satcore_latch(node: i32, number: usize, null: *mut c_void, null: *mut c_void) -> i32;
    satcore_release_circuit(node: i32) -> i32;
    satcore_satisfy(node: i32, node: i32, null: *mut c_void, null: *mut c_void, null: *mut c_void, null: *mut c_void) -> i32;
    satcore_bmc(node: i32, number: usize, switch: bool, null: *mut c_void, null: *mut c_void) -> i32;
    satcore_counterexample_inputs(number: usize, null: *mut c_void) -> i32;
    satcore_cec(node: i32, node: i32, node: i32, null: *mut c_void, null: *mut c_void) -> i32;
    satcore_cec_difference(null: *mut c_void, null: *mut c_void, null: *mut c_void, null: *mut c_void) -> i32;
    satcore_decoder(node: i32, node: i32, node: i32, node: i32, node: i32, null: *mut c_void, null: *mut c_void) -> i32;
    satcore_ambiguity_run(number: usize, number: usize, null: *mut c_void, null: *mut c_void) -> i32;
    satcore_unroll(node: i32, number: usize) -> i32;
    satcore_unroller_new(node: i32, node: i32) -> i32;
    satcore_unroller_node(node: i32, number: usize, node: i32) -> i32;
    satcore_unroller_release(node: i32) -> i32;
    satcore_statistic_at(number: usize, null: *mut c_void) -> i32;
}

unsafe extern "C" {
    fn satcore_new() -> *mut c_void;
    fn satcore_try_clone(solver: *mut c_void) -> *mut c_void;
    fn satcore_release(solver: *mut c_void);
    fn satcore_set_limits(solver: *mut c_void, conflicts: i64, ticks: i64, seconds: f64) -> i32;
    fn satcore_option_name(index: usize) -> *const c_char;
    fn satcore_set_option(solver: *mut c_void, name: *const c_char, value: *const c_char) -> i32;
    fn satcore_start_proof_path(solver: *mut c_void, path: *const c_char, format: i32) -> i32;
    fn satcore_last_error_code(solver: *mut c_void) -> i32;
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut arguments = Arguments { bytes: bytes.iter(), arrays: Vec::new() };
    // SAFETY: every pointer is the live solver, a live array with its length, a C string, or null where that is allowed.
    unsafe {
        let mut solver = satcore_new();
        satcore_set_limits(solver, -1, 20_000, -1.0);
        while let Some(&byte) = arguments.bytes.next() {
            match byte {
                255 => {
                    let copy = satcore_try_clone(solver);
                    satcore_release(if copy.is_null() { copy } else { std::mem::replace(&mut solver, copy) });
                }
                254 => _ = satcore_start_proof_path(solver, c"/dev/null".as_ptr(), arguments.node()),
                253 => _ = satcore_set_limits(solver, arguments.node().into(), arguments.byte().into(), -1.0),
                240.. => {
                    let (name, value) = (
                        satcore_option_name(usize::from(arguments.byte() % 40)),
                        [b'0' + arguments.byte() % 3, 0],
                    );
                    satcore_set_option(solver, name, value.as_ptr().cast());
                }
                _ => CALLS[usize::from(byte) % CALLS.len()](solver, &mut arguments),
            }
            assert_ne!(satcore_last_error_code(solver), POISONED);
        }
        satcore_release(solver);
    }
});
