//! Refuses one allocation of each job after another. A large one that cannot fail would abort this program.
//!
//! `ALLOCATION_SAMPLES` sets how many are refused for each job.

use std::fmt::Write;
use std::io::sink;

use satcore::circuit::{Circuit, Netlist};
use satcore::formats::{self, CircuitFormat, Input};
use satcore::{Error, Limits, Lit, Result, Session, eda};

use crate::common::allocator::{most_infallible_blocks, with_one_failure};
use crate::common::formulas::{Random, pigeonhole};
use crate::common::{Clause, lit};

/// The inputs are large enough for whatever grows with them to count as large.
fn refuse_in_turn<T>(job: impl Fn(&mut Session) -> Result<T>) {
    let run = |grants| {
        let mut session = Session::new();
        session.set_limits(Limits { ticks: Some(300_000), ..Limits::default() });
        session.set_option("mincost_turn", "10000").unwrap();
        with_one_failure(grants, || job(&mut session).map(drop))
    };
    let blocks = most_infallible_blocks(|| assert_eq!(run(u64::MAX), (Ok(()), false)));
    assert!(blocks < 40, "{blocks} blocks would have to come from the reserve");
    let most = (0..).map(|power| 1 << power).find(|&grants| !run(grants).1).unwrap();
    let samples = std::env::var("ALLOCATION_SAMPLES").map_or(60, |count| count.parse().unwrap());
    let mut refused = 0;
    for grants in (0..most).step_by((most / samples) as usize | 1) {
        if let (result, true) = run(grants) {
            assert_eq!(result, Err(Error::OutOfMemory), "after {grants} allocations");
            refused += 1;
        }
    }
    assert!(refused > 0);
}

fn input(text: &[u8]) -> Result<Input<'_>> {
    Input::new("text", text)
}

/// A chain of gates with a long name, whose inputs can be told from its outputs.
fn bench_text(width: usize) -> String {
    let (mut text, long) = (String::new(), "n".repeat(400));
    for bit in 0..width {
        let before = (bit + width - 1) % width;
        writeln!(text, "INPUT(i{bit})\nOUTPUT(o{bit})\ns{bit} = DFF(i{bit})").unwrap();
        writeln!(text, "a{bit} = AND(s{bit}, s{before})\nOUTPUT(s{bit})\no{bit} = XOR(a{bit}, i{bit})")
            .unwrap();
    }
    text + &format!("OUTPUT({long})\n{long} = NOR(o0, o1, o2)\n")
}

fn circuit(width: usize) -> Circuit {
    formats::read_circuit(input(bench_text(width).as_bytes()).unwrap()).unwrap()
}

fn netlist() -> Netlist {
    formats::read_netlist(input(bench_text(300).as_bytes()).unwrap()).unwrap()
}

fn load(session: &mut Session, clauses: &[Clause]) -> Result<()> {
    clauses.iter().try_for_each(|clause| session.add_clause(clause))
}

#[test]
fn in_reading_and_writing_circuits() {
    let circuit = circuit(300);
    for name in ["a.aag", "a.aig", "a.bench", "a.blif", "a.v"] {
        let (format, mut text) = (CircuitFormat::from_path(name).unwrap(), Vec::new());
        formats::write_circuit(&circuit, format, &mut text).unwrap();
        refuse_in_turn(|_| formats::read_netlist(input(&text)?));
        refuse_in_turn(|_| formats::write_circuit(&formats::read_circuit(input(&text)?)?, format, sink()));
    }
}

#[test]
fn in_reading_formulas() {
    let numbers: String = (1..400).map(|number| format!("{number} ")).collect();
    let terms: String = (1..400).map(|number| format!("+{} x{number} ", number % 3 + 1)).collect();
    let projected = format!("p cnf 900 1\nc p show {numbers} 800 0\n{numbers} 0\n");
    refuse_in_turn(|session| formats::read_projected(session, input(projected.as_bytes())?));
    for text in [format!("h {numbers} 0\n3 {numbers} 0\n"), format!("min: {terms};\n{terms} >= 3;\n")] {
        refuse_in_turn(|session| formats::read_costs(input(text.as_bytes())?, session));
    }
}

#[test]
fn in_jobs_on_clauses() {
    let (easy, hard) = (Random(1).three_sat(400, 1200), pigeonhole(5));
    let variables: Vec<Lit> = (1..400).map(lit).collect();
    refuse_in_turn(|session| load(session, &easy).and_then(|()| session.simplify()));
    refuse_in_turn(|session| load(session, &easy).and_then(|()| session.split(None, 20)));
    refuse_in_turn(|session| {
        load(session, &easy)?;
        variables.iter().try_for_each(|&lit| session.set_cost(0, lit, 1))?;
        session.minimize(&[]).map(drop)
    });
    refuse_in_turn(|session| {
        session.track_clauses(true);
        load(session, &hard)?;
        session.minimal_core(&[]).map(drop)
    });
    refuse_in_turn(|session| {
        load(session, &easy)?;
        let enumeration = session.start_enumeration(None, &[], Default::default())?;
        session.count_models(enumeration)
    });
    refuse_in_turn(|session| {
        load(session, &easy)?;
        session.cover(lit(400), &variables, &[], &Default::default())
    });
}

#[test]
fn in_jobs_on_circuits() {
    let (wide, narrow, netlist) = (circuit(300), circuit(20), netlist());
    refuse_in_turn(|_| satcore::circuit::unroll(&wide, 2));
    refuse_in_turn(|_| eda::collapsed_faults(&netlist));
    refuse_in_turn(|session| eda::satisfy(session, &wide, Default::default()));
    refuse_in_turn(|session| eda::bmc(session, &wide, &eda::BmcSettings::new(2)));
    refuse_in_turn(|session| eda::cec(session, &wide, &wide, &Default::default()));
    refuse_in_turn(|session| eda::atpg(session, &netlist, &Default::default()));
    refuse_in_turn(|session| eda::delay(session, &netlist, &Default::default()));
    refuse_in_turn(|session| {
        session.set_limits(Limits { ticks: Some(3_000_000), ..Limits::default() });
        eda::decoder(session, &narrow, &Default::default())
    });
}
