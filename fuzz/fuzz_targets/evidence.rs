//! The program's own readers: traces, the checker's formulas, models, cores and proofs, and the lines of shard files.
#![no_main]
#![allow(dead_code, reason = "the program's modules have more than readers")]

#[path = "../../src/bin/satcore/shards/flaw.rs"]
mod flaw;
#[path = "../../src/bin/satcore/shards/header.rs"]
mod header;
#[path = "../../src/bin/satcore/shards/result.rs"]
mod result;
#[path = "../../src/bin/satcore/support/mod.rs"]
mod support;

use satcore::Solver;
use satcore::formats::Input;
use support::audit::Audit;
use support::certifier::Certifier;
use support::lines::Lines;
use support::replay::Replay;
use support::{Doubt, formula, lrat, trace};

fn lines(bytes: &[u8]) -> Result<Lines<'_>, Doubt> {
    Ok(Lines::new(Input::new("fuzz", bytes)?))
}

fn bound(solver: &mut Solver) {
    solver.set_terminate(|statistics| statistics.ticks > 100_000);
}

fn new_solver() -> Solver {
    let mut solver = Solver::new();
    bound(&mut solver);
    solver
}

/// A formula, a `|`, and a claim about it. No two claims that exclude each other may both pass.
fn check_claim(bytes: &[u8]) -> Result<(), Doubt> {
    let mut parts = bytes.splitn(2, |&byte| byte == b'|');
    let clauses = formula::read_clauses(&mut lines(parts.next().unwrap_or_default())?)?;
    let claim = parts.next().unwrap_or_default();
    let verdict = Certifier::new(new_solver())?.is_satisfiable(&clauses, &[]);
    assert!(matches!(verdict, Ok(_) | Err(Doubt::Stopped)), "{verdict:?}");
    let is_satisfiable = verdict?;
    assert!(is_satisfiable || formula::check_model(&clauses, &mut lines(claim)?).is_err());
    assert!(!is_satisfiable || lrat::check_proof(&clauses, &mut lines(claim)?).is_err());
    formula::read_core(&clauses, &mut lines(claim)?).map(drop)
}

fn follow_trace(bytes: &[u8]) -> Result<(), Doubt> {
    let overrides = [("threads", "1".into())];
    let _ = trace::follow(
        &mut lines(bytes)?,
        &mut Replay { connect: &bound, overrides: &overrides, counts: Default::default() },
    );
    trace::follow(&mut lines(bytes)?, &mut Audit { new_solver: &new_solver, checked: 0, unchecked: 0 })
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = check_claim(bytes);
    if let Err(Doubt::Wrong(reason)) = follow_trace(bytes) {
        assert!(!reason.contains("bug"), "{reason}");
    }
    if bytes.starts_with(b"{") {
        let _ = header::parse::<header::Place>("satcore-shard", bytes);
        let path = std::env::temp_dir().join(format!("satcore-fuzz-{}.result", std::process::id()));
        std::fs::write(&path, bytes).expect("the folder for temporary files can be written");
        let _ = result::ResultFile::read(&path);
        let _ = std::fs::remove_file(path);
    }
    let _ = result::parse_literals(&String::from_utf8_lossy(bytes));
});
