//! How long a stop can wait on ten million clauses: the gaps between two polls of the terminate callback.
//!
//! Run with `cargo bench --bench stopping`, perhaps with `-- random`, `-- circuit` or `-- gates`. Each long gap is shown with
//! what the statistics did in it, and with the poll that ended it. For lines of source, set
//! `CARGO_PROFILE_BENCH_DEBUG=line-tables-only`.

#[path = "../tests/common/mod.rs"]
mod common;

use std::backtrace::Backtrace;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use satcore::{Limits, Session, Solver, Statistics};

use common::formulas::{Random, pigeonhole};
use common::{EFFORTS, add_all, lit, use_only_technique};

const CLAUSES: u64 = 10_000_000;
const LONG_GAP: Duration = Duration::from_millis(50);
const TIME_FOR_SOLVE: Duration = Duration::from_secs(12);
const TIME_FOR_TECHNIQUE: Duration = Duration::from_secs(5);

fn random_formula(solver: &mut Solver) {
    let (mut random, variables) = (Random(1), CLAUSES as usize * 10 / 42);
    (0..CLAUSES).for_each(|_| solver.add_clause(&random.literals::<3>(variables)).unwrap());
}

/// Random gates, with pigeons among their inputs to keep the search going.
fn circuit(solver: &mut Solver) {
    let (mut random, mut output) = (Random(1), 100_000);
    add_all(solver, &pigeonhole(14));
    while solver.statistics().added_clauses < CLAUSES {
        output += 1;
        add_all(solver, &random.gate(output));
    }
    solver.add_clause(&[lit(output as i32)]).unwrap();
}

struct Gaps {
    last_poll: Instant,
    statistics: Statistics,
    longest: Duration,
    long: Vec<(Duration, [Statistics; 2], Backtrace)>,
}

impl Gaps {
    fn poll(&mut self, statistics: &Statistics) {
        let (gap, before) =
            (self.last_poll.elapsed(), std::mem::replace(&mut self.statistics, statistics.clone()));
        self.longest = self.longest.max(gap);
        if gap > LONG_GAP {
            self.long.push((gap, [before, statistics.clone()], Backtrace::force_capture()));
        }
        self.last_poll = Instant::now();
    }

    fn print(&self, name: &str) {
        println!("{name}: longest gap {:.0?}, {} over {LONG_GAP:?}", self.longest, self.long.len());
        for (gap, [before, after], backtrace) in &self.long {
            let Statistics { conflicts, simplifications, eliminated_variables, .. } = before;
            print!(
                "  {gap:.0?} at {conflicts} conflicts, round {simplifications}, {eliminated_variables} eliminated:"
            );
            for ((name, old), (_, new)) in
                before.entries().zip(after.entries()).filter(|(old, new)| old != new)
            {
                print!(" {name} {:+}", new as i64 - old as i64);
            }
            let backtrace = backtrace.to_string();
            let places = backtrace.lines().filter_map(|line| Some(line.split_once("src/solver/")?.1));
            let places: Vec<&str> = places.filter(|place| !place.starts_with("budget.rs")).take(4).collect();
            println!("\n    ended in {}", places.join(" < "));
        }
    }
}

/// The start and the return of the call count as polls.
fn measure(name: &str, solver: &mut Session, time: Duration, call: impl FnOnce(&mut Session)) {
    let statistics = solver.statistics().clone();
    let gaps = Gaps { last_poll: Instant::now(), statistics, longest: Duration::ZERO, long: Vec::new() };
    let gaps = Arc::new(Mutex::new(gaps));
    let shared = Arc::clone(&gaps);
    solver.set_limits(Limits { time: Some(time), ..Limits::default() });
    solver.set_terminate(move |statistics| {
        shared.lock().unwrap().poll(statistics);
        false
    });
    call(solver);
    let mut gaps = gaps.lock().unwrap();
    gaps.poll(solver.statistics());
    gaps.print(name);
}

/// Gates alone, so that models are easy to find.
fn measure_layers() {
    let (mut session, mut random, inputs) = (Session::new(), Random(1), 100_000);
    (inputs + 1..)
        .find(|&output| {
            add_all(&mut session, &random.gate(output));
            session.statistics().added_clauses >= CLAUSES
        })
        .unwrap();
    let signals: Vec<_> = (0..20_000).map(|_| random.literals::<1>(10 * inputs)[0]).collect();
    measure("gates, minimal core", &mut session, TIME_FOR_SOLVE, |own| {
        _ = own.minimal_core(&signals).unwrap()
    });
    measure("gates, cubes", &mut session, TIME_FOR_TECHNIQUE, |own| {
        _ = own.cubes(Some(&signals[..100]), &[], Default::default()).unwrap().take(1000).count()
    });
    signals.iter().for_each(|&signal| session.set_cost(0, signal, 1).unwrap());
    measure("gates, minimize", &mut session, TIME_FOR_SOLVE, |own| _ = own.minimize(&[]).unwrap());
}

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    if wanted.is_empty() || wanted.iter().any(|word| word == "gates") {
        measure_layers();
    }
    for (name, build) in [("random", random_formula as fn(&mut Solver)), ("circuit", circuit)] {
        if !wanted.is_empty() && !wanted.iter().any(|word| word == name) {
            continue;
        }
        let mut solver = Session::new();
        build(&mut solver);
        measure(&format!("{name}, solve"), &mut solver, TIME_FOR_SOLVE, |solver| {
            _ = solver.solve(&[]).unwrap()
        });
        // A whole round would take minutes to reach its last technique.
        for effort in EFFORTS {
            use_only_technique(&mut solver, effort);
            let name = format!("{name}, simplify with {effort}");
            measure(&name, &mut solver, TIME_FOR_TECHNIQUE, |solver| _ = solver.simplify().unwrap());
        }
    }
}
