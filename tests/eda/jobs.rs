//! What all jobs have in common: they borrow the settings of the caller's session, and leave the rest of it alone.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use satcore::circuit::{Circuit, Netlist};
use satcore::eda::{self, BmcSettings, DecoderResult};
use satcore::encode::Method;
use satcore::formats::{Input, read_netlist};
use satcore::{Decide, Limits, Session, Status, lits};

/// A small sequential encoder that every job accepts.
const BENCH: &str = "INPUT(a)\nINPUT(b)\nOUTPUT(x)\nOUTPUT(y)\nq = DFF(both)\nboth = AND(a, b)\n\
    either = OR(a, b)\nnever = NOT(both)\nx = AND(either, never)\ny = XOR(a, q)\n";

fn netlist() -> Netlist {
    read_netlist(Input::new("code.bench", BENCH.as_bytes()).unwrap()).unwrap()
}

pub type Job = fn(&mut Session, &Netlist, &Circuit) -> String;

/// Each job, with its whole result as text.
pub const JOBS: [Job; 7] = [
    |session, _, circuit| format!("{:?}", eda::satisfy(session, circuit, Decide::Auto).unwrap()),
    |session, _, circuit| format!("{:?}", eda::bmc(session, circuit, &BmcSettings::new(3)).unwrap()),
    |session, _, circuit| format!("{:?}", eda::cec(session, circuit, circuit, &Default::default()).unwrap()),
    |session, netlist, _| format!("{:?}", eda::atpg(session, netlist, &Default::default()).unwrap()),
    |session, netlist, _| format!("{:?}", eda::delay(session, netlist, &Default::default()).unwrap()),
    |session, netlist, _| {
        let fault = eda::collapsed_faults(netlist).unwrap()[0];
        format!("{:?}", eda::fewest_inputs(session, netlist, fault, &[]).unwrap())
    },
    |session, _, circuit| match eda::decoder(session, circuit, &Default::default()).unwrap() {
        DecoderResult::Built(built) => format!("{:?}", built.parameters),
        DecoderResult::Impossible(ambiguity) => format!("{ambiguity:?}"),
        DecoderResult::BoundReached => "bound".into(),
        DecoderResult::Stopped(stop) => format!("{stop:?}"),
    },
];

fn run(job: Job, session: &mut Session) -> String {
    let netlist = netlist();
    job(session, &netlist, &netlist.to_circuit().unwrap())
}

#[test]
fn a_job_leaves_only_its_counts_in_the_session() {
    for job in JOBS {
        let mut session = Session::new();
        let limits = Limits { conflicts: Some(1_000_000), ..Limits::default() };
        session.set_limits(limits);
        let graph = session.graph_mut();
        let (a, b) = (graph.input().unwrap(), graph.input().unwrap());
        let both = graph.and(a, b).unwrap();
        session.assert_node(both).unwrap();
        session.add_clause(&lits![1, 2]).unwrap();
        assert_eq!(session.solve(&lits![-1]).unwrap().status(), Status::Sat);
        session.assume_node(!a).unwrap();
        let state = |session: &Session| {
            let (counts, model) = (session.statistics(), session.model().unwrap().literals().unwrap());
            (counts.variables, counts.clauses, session.max_variable(), session.graph().size(), model)
        };
        let (before, ticks) = (state(&session), session.statistics().ticks);

        let result = run(job, &mut session);
        assert_eq!((state(&session), session.limits()), (before, limits), "{result}");
        assert!(session.statistics().ticks > ticks && session.node_value(both).unwrap(), "{result}");
        // The assumption is still pending, and is the only cause of this answer.
        assert_eq!(session.solve(&[]).unwrap().status(), Status::Unsat, "{result}");
        assert_eq!(session.solve(&[]).unwrap().status(), Status::Sat, "{result}");
    }
}

#[test]
fn the_bounds_of_a_minimisation_outlast_a_job() {
    for job in JOBS {
        let mut session = Session::new();
        session.add_clause(&lits![1]).unwrap();
        session.set_cost(0, lits![1][0], 5).unwrap();
        session.minimize(&[]).unwrap();
        run(job, &mut session);
        assert_eq!(session.bounds(0).map(|bounds| bounds.cost), Some(5));
    }
}

#[test]
fn an_unsatisfiable_session_changes_no_result() {
    for job in JOBS {
        let mut session = Session::new();
        session.add_clause(&[]).unwrap();
        assert_eq!(run(job, &mut session), run(job, &mut Session::new()));
    }
}

#[test]
fn an_interrupt_stops_one_job_and_not_the_next() {
    for job in JOBS {
        let mut session = Session::new();
        session.interrupter().interrupt();
        assert!(run(job, &mut session).contains("Interrupted"));
        assert_eq!(run(job, &mut session), run(job, &mut Session::new()));
    }
}

#[test]
fn bmc_encodes_by_the_method_of_the_session() {
    let [definitional, mapped] = [Method::Definitional, Method::Mapped].map(|method| {
        let (mut session, variables) = (Session::new(), Arc::new(AtomicU64::new(0)));
        let seen = variables.clone();
        session.set_encoding(method);
        session.set_terminate(move |counts| {
            seen.fetch_max(counts.variables, Relaxed);
            false
        });
        run(JOBS[1], &mut session);
        variables.load(Relaxed)
    });
    assert!(definitional > mapped, "{definitional} and {mapped} variables");
}
