//! `satcore decoder`, and the worked example of the manual.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

use crate::common::desk::{Desk, PROGRAM};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const NRZI: &str = "INPUT(data)\nINPUT(test)\nOUTPUT(ok)\nOUTPUT(line)\n\
                    ok = NOT(test)\nline = DFF(next)\nnext = XOR(line, data, test)\n";

/// A folder that holds `encoder` and an old `out.aag`.
fn desk_with(encoder: &str) -> Desk {
    let desk = Desk::with("encoder", encoder);
    desk.write("out.aag", "old");
    desk
}

/// The exit code, standard output, standard error and `out.aag`.
fn run(encoder: &str, arguments: &str) -> (i32, String, String, String) {
    let desk = desk_with(encoder);
    let done = desk.run(&format!("decoder encoder {arguments}"));
    (done.code, done.out, done.err, desk.read("out.aag"))
}

fn assert_reports(encoder: &str, arguments: &str, expected: Value) -> (Value, String) {
    let desk = desk_with(encoder);
    (desk.reports(&format!("decoder encoder -o out.aag {arguments}"), 0, expected), desk.read("out.aag"))
}

#[test]
fn each_status_is_reported_and_only_a_decoder_is_written() {
    let built = json!({"status": "built", "d": 1, "l": 2, "p": 0, "latency": 1, "warmup": 1, "gates": 1});
    let (_, written) = assert_reports(NRZI, "--valid ok", built);
    assert!(written.starts_with("aag 5 1 1 2 3\n") && written.ends_with("i0 line\no0 data\no1 test\n"));
    let bounded = json!({"status": "unknown", "reason": "cycle limit"});
    assert_eq!(assert_reports(NRZI, "--valid ok --max-cycles 0", bounded).1, "old");

    let unguarded = NRZI.replace("NOT(test)", "XNOR(test, test)");
    let (report, written) = assert_reports(&unguarded, "--valid ok", json!({"status": "impossible"}));
    let cycle = report["cycle"].as_u64().unwrap() as usize;
    assert_ne!(report["runs"][0]["inputs"][cycle], report["runs"][1]["inputs"][cycle]);
    assert_eq!(written, "old");
}

#[test]
fn mistakes_are_explained() {
    let (code, _, error, written) = run(NRZI, "--valid fine -o out.aag");
    assert!(code == 1 && error.contains("no output is named \"fine\"") && written == "old", "{error}");
    assert_eq!(run(NRZI, "-o out.txt").0, 2);
    assert_eq!(run(NRZI, "-o - --format v --json").0, 2);
    let (code, _, error, _) = run("aag 1 1 0 2 0\n2\n2\n0\no1 ok\n", "--valid ok -o out.aag");
    assert!(code == 1 && error.contains("assertion never holds"), "{error}");
}

#[test]
fn the_advice_on_a_clock_input_works() {
    let blif = ".model top\n.inputs clk data\n.outputs line\n.latch data line re clk 2\n.end\n";
    for encoder in [blif, "aag 3 2 1 1 0\n2\n4\n6 4\n6\ni0 clk\ni1 data\no0 line\n"] {
        let (code, _, error, _) = run(encoder, "-o out.aag");
        assert!(code == 1 && error.contains("nothing reads input 0 \"clk\""), "{error}");
        let advice = error.split_whitespace().last().unwrap().trim_end_matches(')');
        let (report, written) = assert_reports(encoder, advice, json!({"status": "built", "latency": 1}));
        assert_eq!(written, "aag 1 1 0 1 0\n2\n2\ni0 line\no0 data\n");
        assert!(report["solves"].as_u64().unwrap() > 0);
    }
}

/// Runs the commands of the manual's example as they stand there.
#[test]
#[ignore = "needs Yosys and Icarus Verilog"]
fn the_worked_example_runs() {
    let manual = fs::read_to_string(Path::new(ROOT).join("docs/program/circuits.md")).unwrap();
    let script = manual.split_once("cd examples/8b10b\n").unwrap().1.split_once("```").unwrap().0;
    let folder = tempfile::tempdir().unwrap();
    for name in ["encoder.v", "testbench.v"] {
        fs::copy(Path::new(ROOT).join("examples/8b10b").join(name), folder.path().join(name)).unwrap();
    }
    let script =
        format!("satcore() {{ \"$0\" \"$@\" --effort 1; }}\n{script}\nyosys -q -p 'check -assert' decoder.v");
    let mut command = Command::new("sh");
    let done = command.args(["-ec", &script, PROGRAM]).current_dir(&folder).output().unwrap();
    assert!(done.status.success() && done.stdout.ends_with(b"10000 characters, 0 errors\n"), "{done:?}");
}

#[test]
fn the_statistics_have_the_sizes_of_the_largest_solver() {
    let desk = Desk::new();
    desk.write("e.bench", "INPUT(a)\nOUTPUT(y)\nq = DFF(a)\ny = XOR(a, q)\n");
    assert!(desk.run("decoder e.bench -o d.aag --json").json()["variables"].as_u64().unwrap() > 0);
}
