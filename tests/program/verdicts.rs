//! The exit code and the status say no more than was shown, or else the program refuses.

use crate::common::desk::Desk;

/// The output follows the input two frames later.
const SHIFT: &str = "INPUT(d)\nOUTPUT(late)\nearly = DFF(d)\nlate = DFF(early)\n";

fn compare(first: &str, second: &str) -> Desk {
    let desk = Desk::with("input", first);
    desk.write("other", second);
    desk
}

#[test]
fn a_counterexample_and_an_open_question_have_exit_codes() {
    let desk = compare(SHIFT, &SHIFT.replace("DFF(early)", "DFF(d)"));
    for (command, code, status) in [
        ("bmc input --frames 2", 0, "unknown"),
        ("bmc input --frames 3", 10, "unsafe"),
        ("bmc input --frames 3 --time-limit 0", 3, "unknown"),
        ("cec input input", 0, "equivalent"),
        ("cec input other", 10, "different"),
        ("cec input other --time-limit 0", 3, "unknown"),
        ("allsat input --count --time-limit 0", 3, "incomplete"),
    ] {
        assert_eq!(desk.json(command, code)["status"], status, "{command}");
    }
}

#[test]
fn frame_0_does_not_stand_for_a_circuit_with_latches() {
    let desk = Desk::with("input", SHIFT);
    desk.fails("solve input", 1, "bmc");
    desk.fails("allsat input", 1, "--frames");
    desk.fails("split allsat input -o run", 1, "--frames");
    desk.fails("cnf input", 2, "--frames");
    // A 1 in frame 0 is a 1, and latches that no output reads do not matter.
    Desk::with("input", "INPUT(d)\nOUTPUT(y)\nq = DFF(d)\ny = NOT(q)\n").json("solve input", 10);
    Desk::with("input", "INPUT(d)\nOUTPUT(y)\nq = DFF(d)\ny = XOR(d, d)\n").json("solve input", 20);
}

#[test]
fn a_circuit_without_outputs_poses_no_question() {
    let desk = Desk::with("input", "aag 1 1 0 0 0\n2\n");
    for command in ["solve", "allsat", "cnf", "bmc --frames 2 --induction", "cec input"] {
        desk.fails(&format!("{command} input"), 1, "no output");
    }
}

#[test]
fn constraints_that_allow_no_run_are_not_safe() {
    // Two latches shift a 1 in, and the constraint forbids it in the second. So runs have at most two frames.
    let desk = Desk::with("input", "aag 2 0 2 0 0 1 1\n2 1\n4 2\n0\n5\n");
    assert_eq!(desk.json("bmc input --frames 2", 0)["status"], "unknown");
    assert_eq!(desk.json("bmc input --frames 2 --induction", 0)["status"], "safe");
    for flags in ["--frames 3", "--frames 3 --induction", "--frames 1000000000 --induction"] {
        assert_eq!(desk.json(&format!("bmc input {flags}"), 3)["status"], "vacuous");
    }
    let contradictory = Desk::with("input", "aag 1 1 0 1 0 0 2\n2\n2\n2\n3\n");
    contradictory.fails("cec input input", 1, "constraints");
    contradictory.fails("solve input", 1, "constraints");
    contradictory.fails("delay input", 1, "constraints");
}

#[test]
fn the_delay_keeps_the_constraints() {
    // (a and b) and c: with c at 0, the last gate decides at once.
    let gates = "10\n8 2 4\n10 8 6\n";
    assert_eq!(
        Desk::with("input", format!("aag 5 3 0 1 2\n2\n4\n6\n{gates}")).json("delay input", 0)["true_delay"],
        2
    );
    let gates = gates.replacen('\n', "\n7\n", 1);
    let report = Desk::with("input", format!("aag 5 3 0 1 2 0 1\n2\n4\n6\n{gates}")).json("delay input", 0);
    assert_eq!((&report["true_delay"], &report["inputs"]), (&1.into(), &"xx0".into()));
}

#[test]
fn an_exported_formula_has_the_models_of_its_circuit() {
    let gates = "p = AND(a, b, c)\nq = AND(d, e, f)\ny = OR(p, q)\n";
    let inputs: String = "abcdefg".chars().map(|name| format!("INPUT({name})\n")).collect();
    for (circuit, frames, models) in
        [(format!("{inputs}OUTPUT(y)\n{gates}"), 1, 2 * 15), (SHIFT.into(), 4, 12)]
    {
        let desk = Desk::with("input", &circuit);
        for method in ["mapped", "compact", "structure", "definitional"] {
            desk.json(&format!("cnf input --frames {frames} --method {method} -o out.cnf"), 0);
            assert_eq!(desk.json("allsat out.cnf --count", 0)["models"], models.to_string(), "{method}");
        }
    }
}

#[test]
fn one_cube_with_a_model_decides_until_the_next_clause() {
    let cubes = "p inccnf\n1 0\na 1 0\na -1 0\n";
    assert_eq!(Desk::with("input", cubes).json("input", 10)["model"][0], 1);
    assert_eq!(Desk::with("input", cubes).run("input").code, 10);
    assert_eq!(Desk::with("input", format!("{cubes}-1 0\na 0\n")).json("input", 20)["status"], "unsat");
}

#[test]
fn a_guess_about_latches_can_prove_but_not_refute() {
    let renamed = SHIFT.replace("early", "first");
    assert_eq!(compare(SHIFT, &renamed).json("cec input other", 0)["status"], "equivalent");
    let desk = compare(SHIFT, "INPUT(d)\nOUTPUT(late)\nlate = DFF(first)\nfirst = DFF(d)\n");
    desk.fails("cec input other", 1, "\"early\"");
    desk.json("cec input other --match position", 10);
    // No latch has a say in this output.
    let extra = |circuit: &str, gate| format!("OUTPUT(z)\n{circuit}z = {gate}(d)\n");
    assert_eq!(
        compare(&extra(SHIFT, "NOT"), &extra(&renamed, "BUF")).json("cec input other", 10)["name"],
        "z"
    );
}

#[test]
fn any_of_a_latchs_names_finds_its_partner() {
    let first = "aag 3 1 2 1 0\n2\n4 2\n6 4\n6\nl0 early stage.q\nl1 late out\n";
    let second = "aag 3 1 2 1 0\n2\n4 6\n6 2\n4\nl0 out\nl1 stage.q early\n";
    compare(first, second).json("cec input other", 0);
    compare(first, &second.replace("4 6", "4 7")).json("cec input other", 10);
}

#[test]
fn circuits_that_start_differently_get_no_verdict() {
    let toggle = |next, reset, output| format!("aag 1 0 1 1 0\n2 {next} {reset}\n{output}\nl0 q\n");
    // The last has the latch inverted, and so behaves as the first does.
    for other in [toggle(3, 1, 2), toggle(3, 2, 2), toggle(3, 1, 3)] {
        compare(&toggle(3, 0, 2), &other).fails("cec input other", 1, "latch 0 \"q\" is reset to 0");
    }
    compare(&toggle(3, 0, 2), &toggle(3, 1, 2)).json("cec input other --ignore-resets", 0);
}
