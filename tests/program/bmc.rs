//! `satcore bmc`, and `satcore solve` on circuits.

use serde_json::{Value, json};

use crate::common::desk::Desk;

/// Bad once its input has been 1, and is 0 again.
const PULSE: &str = "aag 3 1 1 0 1 2\n2\n4 2\n0\n6\n6 4 3\ni0 go $end\nl0 seen[0]\nb1 100%\n";
/// The latch keeps its 0.
const STUCK: &str = "aag 1 0 1 0 0 1\n2 2\n2\n";

/// Runs the program in a folder that holds the circuit as `model`.
fn run(circuit: &str, arguments: &str) -> (i32, String, Desk) {
    let desk = Desk::with("model", circuit);
    let done = desk.run(arguments);
    (done.code, done.out, desk)
}

fn assert_reports(circuit: &str, arguments: &str, code: i32, expected: Value) -> Value {
    Desk::with("model", circuit).reports(arguments, code, expected)
}

#[test]
fn bmc_reports_each_status() {
    let found = json!({"status": "unsafe", "depth": 1, "frames": 1, "property": 1, "name": "100%"});
    assert_reports(PULSE, "bmc model --frames 9", 10, found);
    assert_reports(STUCK, "bmc model --frames 9", 0, json!({"status": "unknown", "frames": 9}));
    assert_reports(STUCK, "bmc model --frames 9 --induction", 0, json!({"status": "safe"}));
    let stopped = json!({"status": "unknown", "reason": "time limit"});
    assert_reports(STUCK, "bmc model --frames 99999999999 --time-limit 0.1", 3, stopped);
}

#[test]
fn bmc_writes_witnesses() {
    let witness = "1\nb1\n0\n1\n0\n.\n";
    let summary = "c unsafe: b1 \"100%\" fails in frame 1\n";
    assert_eq!(run(PULSE, "bmc model --frames 2 -q").1, format!("{witness}{summary}"));
    assert_eq!(run(PULSE, "bmc model --frames 2 --witness -").1, witness);
    assert_eq!(run(STUCK, "bmc model --frames 2 --induction --witness -").1, "0\nb0\n.\n");
    let (_, output, desk) = run(PULSE, "bmc model --frames 2 -q --witness w");
    assert_eq!(output, summary);
    assert_eq!(desk.read("w"), witness);
    assert_eq!(run(PULSE, "bmc model --frames 1 --witness w").2.file_count(), 1);
    for refused in ["model", "- --json", "w.vcd.gz"] {
        assert_eq!(run(PULSE, &format!("bmc model --frames 2 --witness {refused}")).0, 2);
    }
}

#[test]
fn bmc_writes_waveforms_with_escaped_names() {
    let (_, _, desk) = run(PULSE, "bmc model --frames 2 --witness w.VCD");
    let waveform = desk.read("w.VCD");
    let declared: Vec<&str> = waveform.lines().filter_map(|line| line.strip_prefix("$var wire 1 ")).collect();
    assert_eq!(declared, ["A seen[0] $end", "B go%20%24end $end", "C b0 $end", "D 100%25 $end"]);
    assert!(
        waveform.ends_with("$enddefinitions $end\n#0\n0A\n1B\n0C\n0D\n#1\n1A\n0B\n1D\n#2\n"),
        "{waveform}"
    );
}

#[test]
fn solve_takes_a_circuit() {
    let gates = "INPUT(a)\nINPUT(b)\nOUTPUT(never)\nn = NOT(a)\nnever = AND(a, n)\n";
    assert_reports(gates, "model", 20, json!({"status": "unsat"}));
    let gates = format!("{gates}OUTPUT(y)\ny = AND(n, b)\n");
    let report = assert_reports(&gates, "solve model", 10, json!({"inputs": "01", "output": 1}));
    assert!(report["decisions"].is_u64());
    assert_eq!(run(&gates, "model -q").1, "s SATISFIABLE\nv 01\nc output 1 is 1\n");
    assert_eq!(run(&gates, "model -q -n").1, "s SATISFIABLE\n");
    assert_eq!(run(&gates, "model proof").0, 2);
    assert_reports("aag 1 0 1 1 0\n2 2 2\n2\n", "model", 10, json!({"inputs": "", "latches": "1"}));
}
