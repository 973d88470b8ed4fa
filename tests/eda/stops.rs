//! Long steps poll, and what a stopped job reports is true. A terminate callback counts the polls, so nothing is timed.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use satcore::circuit::Netlist;
use satcore::eda::{self, AtpgSettings, FaultStatus};
use satcore::formats::{Input, read_netlist};
use satcore::{Limits, Session, Stop};

use crate::common::formulas::Random;
use crate::common::stop_at_poll;
use crate::jobs::JOBS;

/// Random gates in layers of `width`.
fn layers(width: usize, gates: usize) -> Netlist {
    let (mut random, mut text) = (Random(1), String::new());
    (0..width).for_each(|net| text += &format!("INPUT(n{net})\nOUTPUT(n{})\n", gates + net));
    for net in width..width + gates {
        let (kind, other) = (["AND", "OR", "XOR", "XOR"][random.below(4)], net - 1 - random.below(width - 1));
        text += &format!("n{net} = {kind}(n{}, n{other})\n", net - width);
    }
    read_netlist(Input::new("layers.bench", text.as_bytes()).unwrap()).unwrap()
}

#[test]
fn every_job_polls_while_it_prepares_its_first_search() {
    const POLLS: u64 = 8;
    let netlist = layers(200, 30_000);
    let circuit = netlist.to_circuit().unwrap();
    for (number, job) in JOBS.into_iter().enumerate() {
        let mut session = Session::new();
        stop_at_poll(&mut session, POLLS);
        let result = job(&mut session, &netlist, &circuit);
        assert!(result.contains("Terminated") && session.statistics().solves == 0, "job {number}");
    }
}

#[test]
fn a_job_polls_while_it_encodes() {
    let netlist = layers(200, 10_000);
    let circuit = netlist.to_circuit().unwrap();
    for number in [0, 1, 4, 5] {
        let (mut session, clauses) = (Session::new(), Arc::new(AtomicU64::new(0)));
        let seen = clauses.clone();
        session.set_terminate(move |counts| seen.fetch_max(counts.added_clauses, Relaxed) > 1000);
        assert!(JOBS[number](&mut session, &netlist, &circuit).contains("Terminated"), "job {number}");
        assert!(clauses.load(Relaxed) < 10_000, "job {number} added {clauses:?} clauses");
    }
}

#[test]
fn a_tick_limit_ends_fault_simulation() {
    const TICKS: u64 = 300_000;
    let mut session = Session::new();
    session.set_limits(Limits { ticks: Some(TICKS), ..Limits::default() });
    let result = eda::atpg(&mut session, &layers(200, 10_000), &AtpgSettings::default()).unwrap();
    // The faults are still being ranked.
    assert_eq!((result.stopped, session.statistics().solves), (Some(Stop::TickLimit), 1));
    assert!(session.statistics().ticks < TICKS + 20_000);
    assert!(result.coverage.aborted > 10_000 && result.tests.is_empty());
}

#[test]
fn the_tests_of_a_stopped_run_detect_what_it_says() {
    let (netlist, mut settings) = (layers(20, 200), AtpgSettings::default());
    let (mut session, count) = (Session::new(), Arc::new(AtomicU64::new(0)));
    let counted = count.clone();
    session.set_terminate(move |_| counted.fetch_add(1, Relaxed) == u64::MAX);
    assert_eq!(eda::atpg(&mut session, &netlist, &settings).unwrap().stopped, None);
    let polls = count.load(Relaxed);
    // The last polls are those of static compaction.
    for poll in (1..polls).step_by(polls as usize / 30).chain([polls]) {
        let mut session = Session::new();
        stop_at_poll(&mut session, poll);
        settings.compaction = true;
        let result = eda::atpg(&mut session, &netlist, &settings).unwrap();
        assert_eq!(result.stopped, Some(Stop::Terminated));
        assert!(poll < polls || result.coverage.aborted == 0);
        let patterns: Vec<_> = result.tests.iter().map(|test| test.pattern.clone()).collect();
        settings.compaction = false;
        let graded = eda::grade(&netlist, &settings, &patterns).unwrap();
        assert_eq!(graded.tests, result.tests);
        for (claimed, shown) in result.faults.iter().zip(&graded.faults) {
            assert!(claimed == shown || claimed.1 != FaultStatus::Detected, "{claimed:?} after poll {poll}");
        }
    }
}

#[test]
fn a_delay_that_was_stopped_in_its_first_simulation_claims_no_path() {
    let mut session = Session::new();
    stop_at_poll(&mut session, 1);
    let result = eda::delay(&mut session, &layers(200, 10_000), &Default::default()).unwrap();
    assert_eq!((result.stop, result.path, result.inputs), (Some(Stop::Terminated), vec![], vec![None; 200]));
    assert_eq!((result.lower_bound, result.upper_bound), (0, result.topological));
}
