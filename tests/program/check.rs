//! Traces, `satcore replay` and `satcore check`. Each kind of evidence is also tried in a forged form.

use std::io::Write;
use std::process::{Command, Stdio};

use satcore::formats::start_trace;
use satcore::{Error, Optimum, Session, Solver, lits};
use serde_json::Value;

use crate::common::desk::{Desk, Done, PROGRAM};
use crate::common::formulas::{Random, pigeonhole};
use crate::common::{Clause, add_all, lit};

impl Desk {
    fn write_formula(&self, clauses: &[Clause]) {
        let line = |clause: &Clause| clause.iter().map(|lit| format!("{lit} ")).collect::<String>() + "0\r\n";
        self.write("f.cnf", clauses.iter().map(line).collect::<String>());
    }

    fn report(&self, arguments: &str) -> Value {
        self.run(&format!("{arguments} --json")).json()
    }

    fn traced(&self) -> Session {
        let mut session = Session::new();
        start_trace(&mut session, self.path("t")).unwrap();
        session
    }

    #[track_caller]
    fn assert_wrong(&self, arguments: &str, cause: &str) {
        let (code, printed) = self.run(arguments).printed();
        assert!(code == 3 && printed.contains(cause) && printed.ends_with("s WRONG\n"), "{printed}");
    }
}

#[test]
fn models_are_checked() {
    let desk = Desk::new();
    desk.write("f.cnf", "c two\np cnf 3 2\n1 2 0 -1\n3 0\n");
    desk.write("out", desk.run("f.cnf").printed().1);
    assert_eq!(desk.run("check f.cnf --model out").code, 0);
    for (forged, cause) in
        [("v 1 -3 0", "clause 2"), ("v 1 -1 3 0", "both values"), ("s UNSATISFIABLE", "clause 1")]
    {
        desk.write("out", forged);
        desk.assert_wrong("check f.cnf --model out", cause);
    }
    desk.write("out", "v 1 0");
    desk.write("twice", "p cnf 1 1\nc\np cnf 1 1\n1 0\n%\n0\n\x1a");
    assert_eq!(desk.run("check twice --model out").code, 0);
    for (formula, cause) in [
        ("", "empty"),
        ("c a title\n", "only comments"),
        ("p cnf 2 3\n1 0\n", "declares 3"),
        ("p cnf 1 1\n1 0\np cnf 1 2\n1 0\n", "second formula"),
        ("1 0\n%\n-1 0\n", "end of the file"),
        ("1 0\n1", "cut short"),
    ] {
        desk.write("cut", formula);
        assert!(
            matches!(desk.run("check cut --model out").printed(), (1, message) if message.contains(cause))
        );
    }
    for (model, cause) in [("v 1 2", "cut short"), ("", "empty")] {
        desk.write("out", model);
        assert!(
            matches!(desk.run("check f.cnf --model out").printed(), (1, message) if message.contains(cause))
        );
    }
    desk.write("out", "v 1\r\n\r\nv x 0");
    assert!(
        matches!(desk.run("check f.cnf --model out").printed(), (1, message) if message.starts_with("out:3: found 'x'"))
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_lack_of_memory_is_an_error() {
    let desk = Desk::new();
    desk.write("f.cnf", "1 2 3 0\n".repeat(2_000_000));
    let script = r#"ulimit -v 60000 && exec "$0" check f.cnf --core f.cnf"#;
    let mut shell = Command::new("sh");
    shell.args(["-c", script, PROGRAM]).env_remove("RUST_BACKTRACE").current_dir(desk.path(""));
    let output = shell.output().unwrap();
    assert!(output.status.code() == Some(1) && output.stderr.ends_with(b"out of memory\n"), "{output:?}");
}

#[test]
fn cores_and_proofs_are_checked() {
    let desk = Desk::new();
    let clauses = pigeonhole(5);
    desk.write_formula(&clauses);
    desk.write("numbers", desk.run("core f.cnf -o subset").printed().1);
    assert_eq!(desk.run("f.cnf proof --lrat").code, 20);
    for claim in ["--core numbers", "--core subset", "--proof proof"] {
        assert_eq!(desk.report(&format!("check f.cnf {claim}"))["status"], "verified", "{claim}");
    }

    for (forged, cause) in
        [("v 1 2 3 0", "has a model"), ("v 999 0", "no clause 999"), ("1 0\n-1 0", "not in the formula")]
    {
        desk.write("core", forged);
        desk.assert_wrong("check f.cnf --core core", cause);
    }
    let forgeries = [
        ("99 0 1 0", "not unit"),
        ("99 0 0", "without a conflict"),
        ("99 d 2 0\n99 -1 -6 0 2 0", "no clause 2"),
    ];
    for (forged, cause) in forgeries.into_iter().chain([("", "empty clause")]) {
        desk.write("forged", forged);
        desk.assert_wrong("check f.cnf --proof forged", cause);
    }
    desk.write_formula(&[&[lits![100].to_vec()], &clauses[1..]].concat());
    desk.assert_wrong("check f.cnf --proof proof", "proof:");
}

#[test]
fn random_runs_of_several_solvers_are_replayed_and_verified() {
    let (desk, mut random) = (Desk::new(), Random(1));
    let mut sessions = vec![desk.traced(), desk.traced()];
    sessions[1].set_option("Phase", "off").unwrap();
    sessions.iter_mut().for_each(|session| add_all(session, &random.three_sat(40, 130)));
    for round in 0..200 {
        let place = random.below(sessions.len());
        let session = &mut sessions[place];
        let group = session.new_group().unwrap();
        session.add_group_clause(group, &random.literals::<1>(40)).unwrap();
        session.enable_group(group, random.one_in(2)).unwrap();
        session.add_temporary_clause(&random.literals::<2>(40)).unwrap();
        session.set_phase(random.literal(40)).unwrap();
        let assumptions = [(); 3].map(|()| random.literal(45));
        if random.one_in(4) { session.minimal_core(&assumptions) } else { session.solve(&assumptions) }
            .unwrap();
        session.drop_group(group).unwrap();
        if session.model().is_some() && random.one_in(3) {
            session.block_model().unwrap();
        }
        session.model().map(|model| model.value(lit(7)));
        if round % 50 == 0 {
            let copy = session.try_clone().unwrap();
            sessions.push(copy);
        }
    }
    drop(sessions);
    let (replayed, checked) = (desk.report("replay t"), desk.report("check t"));
    assert_eq!(
        (&replayed["status"], &replayed["solvers"], &replayed["different_values"]),
        (&"same".into(), &6.into(), &0.into())
    );
    // Each of the four clones has its original's answer too.
    assert_eq!((&checked["status"], &checked["checked"]), (&"verified".into(), &204.into()));
    assert!(desk.read("t").contains("\nsat\n") && desk.read("t").contains("\nunsat "));
}

#[test]
fn wrong_answers_in_a_trace_are_found() {
    let desk = Desk::new();
    let cases = [
        ("solve -1 -2 0\nsat", "no model"),
        ("solve -1 0\nsat\nadd 3 0\nvalue -2", "no model"),
        ("solve -1 -2 0\nunsat -1 0", "has a model"),
        ("solve -1 0\nunsat -1 -2 0", "not assumed"),
    ];
    for (calls, cause) in cases {
        desk.write("t", format!("satcore-trace 1 0.1.0\nsolver 5\nnew\nadd 1 2 0\n{calls}\n"));
        desk.assert_wrong("check t", cause);
    }
    assert_eq!((desk.run("replay t").code, &desk.report("replay t")["first_difference"]), (3, &"t:6".into()));
    desk.write("t", "satcore-trace 1 0.1.0\nsolver 5\nnew\nsolve 0\nsat\n");
    assert_eq!(desk.report("check t")["status"], "unknown");
    desk.write("t", "satcore-trace 2 9.9.9\n");
    assert!(matches!(desk.run("replay t").printed(), (1, message) if message.contains("version 2")));
}

#[test]
fn a_stop_is_replayed_and_a_gap_is_admitted() {
    let desk = Desk::new();
    let mut session = desk.traced();
    pigeonhole(14).iter().for_each(|clause| session.add_clause(&[clause, &lits![999][..]].concat()).unwrap());
    session.set_cost(0, lit(999), 1).unwrap();
    session.solve(&lits![999]).unwrap();
    session.set_terminate(|statistics| statistics.conflicts > 100);
    assert!(matches!(session.minimize(&[]), Ok(Optimum::Feasible(..))));
    session.solve(&lits![-999]).unwrap();
    assert_eq!(desk.report("replay t")["status"], "same");

    session.observe(lit(1), true).unwrap();
    session.solve(&[]).unwrap();
    assert_eq!(desk.report("replay t")["solvers_with_gaps"], 1);
    assert_eq!((desk.run("check t").code, &desk.report("check t")["status"]), (3, &"unknown".into()));
}

#[test]
fn a_trace_spares_other_files_and_reports_a_full_disk() {
    let desk = Desk::new();
    desk.write("f.cnf", "1 0\n");
    assert!(matches!(start_trace(&mut Solver::new(), desk.path("f.cnf")), Err(Error::Io(_))));
    assert_eq!(desk.read("f.cnf"), "1 0\n");
    if cfg!(target_os = "linux") {
        let mut solver = Solver::new();
        assert!(matches!(start_trace(&mut solver, "/dev/full"), Err(Error::Io(_))));
        assert!(matches!(solver.solve(&[]), Err(Error::Io(_))));
    }
}

#[test]
fn a_stop_while_reading_keeps_the_counts_so_far() {
    for (command, field) in [("check", "checked"), ("replay", "different_answers")] {
        let desk = Desk::new();
        let mut command = desk.command(&format!("{command} - --json --time-limit 2"));
        let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
        let mut pipe = child.stdin.take().unwrap();
        let answer = if field == "checked" { "sat" } else { "unsat 0" };
        write!(pipe, "satcore-trace 1 0\nnew\nsolve 0\n{answer}\nrelease\n").unwrap();
        let report = Done::from(child.wait_with_output().unwrap()).json();
        assert_eq!((&report[field], &report["reason"]), (&1.into(), &"time limit".into()));
    }
}
