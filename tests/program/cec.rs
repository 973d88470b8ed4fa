//! `satcore cec`.

use serde_json::Value;

use crate::common::desk::Desk;

const BENCH: &str = "INPUT(a)\nINPUT(b)\nOUTPUT(y)\nn = NOT(b)\ny = AND(a, n)\n";
/// The same, with the inputs in the other order.
const SWAPPED: &str = "aag 3 2 0 1 1\n2\n4\n6\n6 4 3\ni0 b\ni1 a\no0 y\n";

/// The exit code, standard output and standard error.
fn run(first: &str, second: &str, flags: &str) -> (i32, String, String) {
    let desk = Desk::with("a", first);
    desk.write("b", second);
    let done = desk.run(&format!("cec a b {flags}"));
    (done.code, done.out, done.err)
}

#[test]
fn each_status_is_reported() {
    assert_eq!(run(BENCH, SWAPPED, "-q"), (0, "equivalent\n".into(), String::new()));
    let never = SWAPPED.replace("6 4 3", "6 0 0");
    assert_eq!(run(BENCH, &never, "-q").1, "different at output 0 \"y\": 1 in A, 0 in B\ninputs 10\n");
    let report: Value = serde_json::from_str(&run(&never, BENCH, "--json").1).unwrap();
    for (field, value) in [("status", "different"), ("place", "output"), ("name", "y"), ("inputs", "01")] {
        assert_eq!(report[field], value);
    }
    assert!(run(BENCH, SWAPPED, "--time-limit 0").1.starts_with("unknown (time limit)"));
}

#[test]
fn names_that_do_not_match_give_an_error() {
    let renamed = SWAPPED.replace("o0 y", "o0 z");
    let (code, _, error) = run(BENCH, &renamed, "");
    assert!(code == 1 && error.contains("input \"a\" has another position"), "{error}");
    assert_eq!(run(BENCH, &renamed, "--match position").0, 10);
    assert_eq!(run(BENCH, &BENCH.replace('y', "z"), "").0, 0);
    let (code, _, error) = run(BENCH, &renamed, "--match name");
    assert!(code == 1 && error.contains("output \"y\" of the first circuit has no partner"), "{error}");
    let (code, _, error) = run(BENCH, "aag 1 1 0 1 0\n2\n2\n", "");
    assert!(
        code == 1 && error.contains("input count is 2 in the first circuit and 1 in the second"),
        "{error}"
    );
    assert_eq!(run(BENCH, BENCH, "--match colour").0, 2);
}

#[test]
fn latches_are_cut_and_constraints_are_compared() {
    let (_, output, _) = run("aag 1 0 1 0 0\n2 2\n", "aag 1 0 1 0 0\n2 0\n", "-q --match position");
    assert_eq!(output, "different at latch 0: 1 in A, 0 in B\ninputs \nlatches 1\n");

    // The input is constrained to 1, so as a bad state it equals an output that is always 1.
    let constrained = "aag 1 1 0 0 0 1 1\n2\n2\n2\n";
    assert_eq!(run(constrained, "aag 1 1 0 1 0 0 1\n2\n1\n2\n", "-q").1, "equivalent\n");
    let (_, output, _) = run(constrained, "aag 1 1 0 1 0\n2\n2\n", "-q");
    assert_eq!(output, "different at constraints: 0 in A, 1 in B\ninputs 0\n");
}

#[test]
fn the_dont_cares_of_either_circuit_count() {
    let model = |rows: &str| format!(".model m\n.inputs a b\n.outputs y\n.names a b y\n{rows}.end\n");
    let with_dont_care = model("11 1\n.exdc\n.inputs a b\n.outputs y\n.names a b y\n10 1\n");
    assert_eq!(run(&with_dont_care, &model("1- 1\n"), "-q").0, 0);
    assert_eq!(run(&model("1- 1\n"), &with_dont_care, "-q").0, 0);
    let (code, output, _) = run(&with_dont_care, &model("1- 1\n-1 1\n"), "-q");
    assert!(code == 10 && output.ends_with("inputs 01\n"), "{output}");
}

#[test]
fn a_next_state_may_have_dont_cares() {
    let model =
        |rest: &str| format!(".model m\n.inputs a\n.outputs q\n.latch n q 0\n.names a q n\n{rest}.end\n");
    assert_eq!(run(&model("1- 1\n.exdc\n.names q n\n1 1\n"), &model("10 1\n"), "").0, 0);
    assert_eq!(run(&model("1- 1\n.exdc\n.names q n\n0 1\n"), &model("10 1\n"), "").0, 10);
}
