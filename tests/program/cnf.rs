//! `satcore cnf`, run as users run it.

use satcore::encode::{ClauseSink, Method};
use satcore::formats::CnfWriter;

use crate::common::desk::Desk;

/// The output is the input of two frames before.
const DELAY: &str = "aag 3 1 2 1 0\n2\n4 2\n6 4\n6\ni0 data in\n";

#[test]
fn the_formula_is_satisfiable_once_the_frames_reach_the_output() {
    let desk = Desk::with("delay.aag", DELAY);
    let run = |arguments: &str| desk.run(arguments).printed();
    for method in Method::ALL {
        for (frames, code) in [(2, 20), (3, 10)] {
            assert_eq!(run(&format!("cnf delay.aag --method {method} --frames {frames} -o f.cnf")).0, 0);
            assert_eq!(run("solve f.cnf").0, code, "{method}, {frames} frames");
        }
    }
    assert_eq!(
        run("cnf delay.aag --frames 3"),
        (0, "c 1 data in@0\np cnf 3 1\nc p show 1 2 3 0\n1 0\n".into())
    );
    assert!(
        run("cnf delay.aag --frames 3 --json -o f.cnf")
            .1
            .starts_with(r#"{"variables":3,"clauses":1,"literals":1"#)
    );
}

#[test]
fn a_failed_run_leaves_the_files_alone() {
    let desk = Desk::new();
    let files = [("delay.aag", DELAY), ("cut.aag", &DELAY[..18]), ("f.cnf", "old")];
    files.iter().for_each(|(name, text)| desk.write(name, text));
    for (arguments, code, cause) in [
        ("cnf cut.aag -o f.cnf", 1, "cut.aag"),
        ("cnf delay.aag -o f.cnf --time-limit 0", 1, "time limit"),
        ("cnf delay.aag -o f.cnf --frames 4000000000 --time-limit 0.05", 1, "time limit"),
        ("cnf delay.aag -o f.cnf --method best", 2, "definitional, structure, compact, mapped"),
        ("cnf delay.aag -o delay.aag", 2, "overwritten"),
        ("cnf delay.aag --json", 2, "-o"),
        ("cnf delay.aag --json -o /dev/stdout", 2, "-o"),
    ] {
        desk.fails(arguments, code, cause);
    }
    assert!(files.iter().all(|(name, text)| desk.read(name) == *text));
}

#[test]
fn a_name_cannot_leave_its_comment() {
    let (mut formula, mut text) = (CnfWriter::new(), Vec::new());
    let variable = formula.new_variable().unwrap();
    formula.write([(variable, "a\r\n1 0")], &mut text).unwrap();
    assert_eq!(String::from_utf8(text).unwrap(), "c 1 a\\r\\n1 0\np cnf 1 0\n");
}
