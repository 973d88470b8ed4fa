//! No run of the program overwrites what it should not, and one that is stopped replaces nothing.

use crate::common::desk::Desk;

const UNSAT: &str = "p cnf 2 4\n1 2 0\n-1 2 0\n1 -2 0\n-1 -2 0\n";
const CIRCUIT: &str = "INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = XOR(a, b)\n";
const ENCODER: &str = "INPUT(a)\nOUTPUT(y)\ny = NOT(a)\n";

#[test]
fn a_second_file_is_not_taken_for_a_proof() {
    let files = [
        ("b.bench", CIRCUIT),
        ("b.drat", CIRCUIT),
        ("b.proof", UNSAT),
        ("b.cnf", "1 2 0\n0\n"),
        ("clauses", "1 2 0 \n-1 0 2 0\n"),
        ("costs", "* a comment\n+1 x1 >= 1 ;\n"),
        ("pairs", "1 2 0 3 0\n2 4 0 5 0\n"),
        ("proof.tex", "\\begin{proof}\n"),
        ("designs.tar", "designs/\0\0\0\0"),
        ("notes.txt", "do not lose this\n"),
        ("data", "\0\u{1}\u{2}"),
    ];
    let desk = Desk::with("input", UNSAT);
    for (name, text) in files {
        desk.write(name, text);
        desk.fails(&format!("input {name}"), 2, name);
        assert_eq!(desk.read(name), text);
    }
}

#[test]
fn an_earlier_proof_is_replaced_whatever_its_name() {
    for flag in ["", "--lrat", "--binary"] {
        let desk = Desk::with("input", UNSAT);
        for _ in 0..2 {
            desk.json(&format!("input out {flag}"), 20);
        }
    }
}

#[test]
fn a_file_of_another_kind_is_not_replaced() {
    let desk = Desk::with("input", UNSAT);
    desk.write("circuit", CIRCUIT);
    desk.write("other", CIRCUIT);
    desk.json("split input -n 2 -o run", 0);
    desk.json("split atpg circuit -n 1 -o faults", 0);
    desk.json("work faults/000.shard", 0);
    desk.write("copy.shard", desk.read("faults/000.shard"));
    desk.write("copy.result", "notes");
    let runs = [
        ("work run/000.shard -o", "run/job"),
        ("work run/000.shard -o", "faults/000.shard"),
        ("work run/000.shard -o", "input"),
        ("atpg circuit -o", "other"),
        ("bmc circuit --frames 1 --witness", "other"),
        ("cnf circuit -o", "other"),
        ("core input -o", "faults/000.result"),
        ("convert circuit --format aag -o", "input"),
        ("decoder circuit --format aag -o", "run/job"),
        ("merge faults -o", "circuit"),
    ];
    for (command, name) in runs {
        let before = desk.read(name);
        desk.fails(&format!("{command} {name}"), 2, "would be overwritten");
        assert_eq!(desk.read(name), before, "{command}");
    }
    desk.fails("work copy.shard", 2, "copy.result");
    assert_eq!(desk.read("copy.result"), "notes");
    // In a job's own directory, that is a damaged result, which the merge asks to have redone.
    desk.write("faults/000.result", "notes");
    desk.json("work faults/000.shard", 0);
}

#[test]
fn each_output_replaces_its_own_kind_unless_the_run_is_stopped() {
    let runs = [
        (CIRCUIT, "atpg input -o out", 0, 3),
        (CIRCUIT, "bmc input --frames 1 --witness out", 10, 3),
        (UNSAT, "core input --minimal -o out", 0, 3),
        (ENCODER, "decoder input --format blif -o out", 0, 3),
        (UNSAT, "solve input out", 20, 0),
        (CIRCUIT, "cnf input -o out", 0, 1),
        (CIRCUIT, "convert input --format v -o out", 0, 1),
    ];
    for (input, command, finished, stopped) in runs {
        let desk = Desk::with("input", input);
        desk.json(command, finished);
        desk.json(command, finished);
        let before = desk.read("out");
        assert_eq!(desk.run(&format!("{command} --time-limit 0")).code, stopped, "{command}");
        assert_eq!(desk.read("out"), before, "{command}");
    }
}

#[test]
fn an_incomplete_merge_and_a_failed_solve_replace_nothing() {
    let desk = Desk::with("input", CIRCUIT);
    desk.json("split atpg input -n 2 -o run", 0);
    desk.json("work run/000.shard", 0);
    desk.write("patterns", "earlier");
    desk.json("merge run -o patterns", 3);
    assert_eq!(desk.read("patterns"), "earlier");

    desk.write("input", "p inccnf\n1 0\na -1 0\noops\n");
    desk.write("earlier.drat", "1 0\n");
    desk.fails("input earlier.drat", 1, "oops");
    assert_eq!(desk.read("earlier.drat"), "1 0\n");
}
