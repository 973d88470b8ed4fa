//! The readers of `check` and `shards`: formulas, models, cores, proofs, traces, shards and results.
#![no_main]

use satcore::check::{self, Formula, Verdict};
use satcore::formats::{Input, OutputFile};
use satcore::shards::{self, Task};
use satcore::{Result, Session};

fn input(bytes: &[u8]) -> Result<Input<'_>> {
    Input::new("fuzz", bytes)
}

fn bounded_session() -> Session {
    let mut session = Session::new();
    session.set_terminate(|statistics| statistics.ticks > 100_000);
    session
}

/// A formula, a `|`, and a claim about it. No two claims that exclude each other may both pass.
fn check_claim(bytes: &[u8]) -> Result<()> {
    let mut parts = bytes.splitn(2, |&byte| byte == b'|');
    let formula = Formula::read(input(parts.next().unwrap_or_default())?)?;
    let claim = parts.next().unwrap_or_default();
    let has_model = check::model(&formula, input(claim)?) == Ok(Verdict::Verified);
    let has_proof = check::proof(&formula, input(claim)?) == Ok(Verdict::Verified);
    let has_core = check::core(&mut bounded_session(), &formula, input(claim)?) == Ok(Verdict::Verified);
    assert!(!(has_model && (has_proof || has_core)));
    Ok(())
}

fn follow_trace(bytes: &[u8]) -> Result<()> {
    let _ = check::replay(&mut bounded_session(), input(bytes)?);
    if let Verdict::Wrong(reason) = check::trace(&mut bounded_session(), input(bytes)?)?.verdict {
        assert!(!reason.contains("bug"), "{reason}");
    }
    Ok(())
}

fn read_as_shard_and_result(bytes: &[u8]) -> Result<()> {
    let _ = shards::work(&mut bounded_session(), input(bytes)?, OutputFile::create("/dev/null")?, &());
    let job = shards::split(&mut bounded_session(), input(b"p cnf 2 1\n1 2 0\n")?, Task::Solve, 2, &())?;
    let path = std::env::temp_dir().join(format!("satcore-fuzz-{}.result", std::process::id()));
    std::fs::write(&path, bytes)?;
    let _ = shards::merge(&mut bounded_session(), &job, std::slice::from_ref(&path), &(), &mut |_| Ok(()));
    Ok(std::fs::remove_file(path)?)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = check_claim(bytes);
    let _ = follow_trace(bytes);
    if bytes.starts_with(b"{") {
        let _ = read_as_shard_and_result(bytes);
    }
});
