//! How fast DIMACS is read from memory, without a solver: `cargo bench --bench reader`.

use std::io::Write;
use std::time::Instant;

use satcore::formats::{CnfReader, Input};

const BYTES: usize = 50_000_000;

fn formula(variables: u64, clause_length: usize) -> Vec<u8> {
    let mut text = format!("p cnf {variables} 0\n").into_bytes();
    let mut state = 1u64;
    while text.len() < BYTES {
        for _ in 0..clause_length {
            state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            let sign = if state >> 63 == 0 { "" } else { "-" };
            write!(text, "{sign}{} ", 1 + (state >> 20) % variables).unwrap();
        }
        text.extend(b"0\n");
    }
    text
}

fn seconds_to_read(text: &[u8]) -> f64 {
    let started = Instant::now();
    let mut reader = CnfReader::new(Input::new("bench", text).unwrap()).unwrap();
    while let Some(statement) = reader.next_statement().unwrap() {
        std::hint::black_box(statement);
    }
    started.elapsed().as_secs_f64()
}

fn main() {
    for (variables, clause_length) in [(200, 2), (1_000_000, 3), (1_000_000, 30), (2_000_000_000, 3)] {
        let text = formula(variables, clause_length);
        let seconds = (0..3).map(|_| seconds_to_read(&text)).fold(f64::INFINITY, f64::min);
        let speed = text.len() as f64 / seconds / 1e6;
        println!("{variables:>10} variables, {clause_length:>2} literals a clause: {speed:>4.0} MB/s");
    }
}
