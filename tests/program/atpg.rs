//! `satcore atpg`.

use serde_json::{Value, json};

use crate::common::desk::Desk;

/// `y` is `a`, so much of the circuit is redundant.
const ABSORBED: &str = "INPUT(a)\nINPUT(b)\nOUTPUT(y)\nboth = AND(a, b)\ny = OR(a, both)\n";

/// The exit code, the standard output, and the file `out`, which starts as "old".
fn run(netlist: &str, arguments: &str) -> (i32, String, String) {
    let desk = Desk::with("in", netlist);
    desk.write("out", "old");
    let done = desk.run(&format!("atpg in {arguments}"));
    (done.code, done.out, desk.read("out"))
}

fn counts(arguments: &str) -> Value {
    let report: Value = serde_json::from_str(&run(ABSORBED, arguments).1).unwrap();
    json!(["faults", "detected", "aborted", "patterns", "redundant_faults"].map(|field| &report[field]))
}

#[test]
fn reports_coverage() {
    assert_eq!(counts("--json"), json!([8, 6, 0, 2, ["b/1", "both/0"]]));
    assert_eq!(counts("--json --fault a->y:0/0 --constrain b=1"), json!([1, 0, 0, 0, ["a->y:0/0"]]));
    assert_eq!(counts("--json --time-limit 0")[1], 0);
}

#[test]
fn writes_patterns() {
    let patterns = "inputs a b\noutputs y\n1x 1\n";
    assert_eq!(run(ABSORBED, "--fault y/0 --no-fill -o out").2, patterns);
    assert!(run(ABSORBED, "--fault y/0 --no-fill").1.starts_with(&format!("{patterns}# 1 faults")));
    assert_eq!(run(ABSORBED, "--fault y/0 --fewest-inputs -o out").2, patterns);
    assert_eq!(run(ABSORBED, "--fault y/0 --fault y/1 --fewest-inputs").0, 2);
    let scan = "INPUT(a)\nOUTPUT(q)\nq = DFF(d)\nd = AND(a, q)\n";
    assert_eq!(run(scan, "--fault d/0 -o out").2, "inputs a q\noutputs q d\n11 11\n");
    assert!(run("aag 1 1 0 1 0\n2\n2\ni0 a #%\n", "-o out").2.starts_with("inputs a%20%23%25\n"));
}

#[test]
fn a_refusal_leaves_the_file_whole() {
    for (arguments, code) in
        [("--fault y", 2), ("--constrain z=1", 2), ("--constrain a=1 --constrain y=0", 1)]
    {
        assert_eq!(run(ABSORBED, &format!("{arguments} -o out")), (code, String::new(), "old".into()));
    }
    assert_eq!(run(ABSORBED, "-o in").0, 2);
}
