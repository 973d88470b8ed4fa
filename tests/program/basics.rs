//! The program, run as users run it.

use std::collections::{HashMap, HashSet};
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};
use std::thread;
use std::time::Duration;

use serde_json::{Value, json};

use crate::common::desk::{Desk, Done, PROGRAM};

/// One pigeon more than holes, as lines of DIMACS.
fn pigeons(holes: i32) -> String {
    let mut text = String::new();
    for pigeon in 0..=holes {
        text.extend((1..=holes).map(|hole| format!("{} ", pigeon * holes + hole)));
        text += "0\n";
        for (other, hole) in (0..pigeon).flat_map(|other| (1..=holes).map(move |hole| (other, hole))) {
            text += &format!("-{} -{} 0\n", pigeon * holes + hole, other * holes + hole);
        }
    }
    text
}

fn numbers(line: &str) -> Vec<i64> {
    line.split_whitespace().map(|word| word.parse().unwrap()).collect()
}

#[test]
fn a_model_gives_every_declared_variable() {
    let desk = Desk::with("f.cnf", "p cnf 4 3\n1 0\n-1 3 0\n9 0\n");
    for arguments in ["-q f.cnf", "solve f.cnf -q", "- -q"] {
        let Done { code, out, err } = desk.run(arguments);
        assert_eq!((code, &*out, &*err), (10, "s SATISFIABLE\nv 1 -2 3 -4 9 0\n", ""));
    }
    assert_eq!(desk.run("-qn f.cnf").out, "s SATISFIABLE\n");
    let done = desk.run("f.cnf --json");
    assert_eq!((done.code, &done.json()["model"]), (10, &json!([1, -2, 3, -4, 9])));
    assert!(["decisions", "conflicts", "propagations"].iter().all(|name| done.json()[name].is_u64()));
    assert!(done.err.contains("declares 4 variables"));
}

#[test]
fn a_huge_variable_makes_no_huge_model() {
    let done = Desk::with("f.cnf", "p cnf 2000000000 2\n2000000000 0\n-5 0\n").run("-q f.cnf");
    assert_eq!(done.out, "s SATISFIABLE\nv -5 2000000000 0\n");
}

#[test]
fn each_cube_is_answered() {
    let desk = Desk::with("f.cnf", "p inccnf\n1 2 0\na -1 0\n-2 0\na -1 0\na 0\n");
    let done = desk.run("-q f.cnf");
    assert_eq!(
        (done.code, &*done.out),
        (10, "s SATISFIABLE\nv -1 2 0\ns UNSATISFIABLE\ns SATISFIABLE\nv 1 -2 0\n")
    );
    assert_eq!(desk.run("--json f.cnf").json()["cubes"][1], json!({"status": "unsat", "failed": [-1]}));
    assert_eq!(Desk::with("f.cnf", "p inccnf\n1 0\n-1 0\n").run("f.cnf").code, 20);
}

#[test]
fn an_lrat_proof_fits_the_order_of_clauses_around_cubes() {
    let clauses = pigeons(4);
    let (last, others) = clauses.split_once('\n').unwrap();
    let desk = Desk::with("f.cnf", format!("p inccnf\n{others}a 1 0\na 2 0\n{last}\na 0\n"));
    assert_eq!(desk.run("--lrat - proof").code, 20);
    let mut known: HashMap<i64, Vec<i64>> = (1..).zip(others.lines().chain([last]).map(numbers)).collect();
    known.values_mut().for_each(|clause| clause.retain(|&lit| lit != 0));
    let mut refuted = false;
    for line in desk.read("proof").lines().filter(|line| !line.contains('d')).map(numbers) {
        let parts: Vec<_> = line[1..].split(|&number| number == 0).collect();
        let mut falsified: HashSet<i64> = parts[0].iter().copied().collect();
        let conflict = parts[1].iter().any(|hint| {
            let open: Vec<_> = known[hint].iter().filter(|lit| !falsified.contains(lit)).collect();
            assert!(open.len() <= 1, "hint {hint} of {line:?} is not unit");
            falsified.extend(open.first().map(|&&lit| -lit));
            open.is_empty()
        });
        assert!(conflict && known.insert(line[0], parts[0].to_vec()).is_none(), "{line:?}");
        refuted |= parts[0].is_empty();
    }
    assert!(refuted);
}

#[test]
fn a_proof_goes_to_a_file_or_to_standard_output() {
    let desk = Desk::with("f.cnf", pigeons(3));
    desk.write("proof", "1 2 0\n");
    assert_eq!(desk.run("f.cnf proof").code, 20);
    let proof = desk.read("proof");
    assert!(proof.lines().any(|line| line == "0"));
    for name in ["-", "/dev/stdout"] {
        let log = File::create(desk.path("log")).unwrap();
        desk.command("-q f.cnf").arg(name).stdout(log).status().unwrap();
        assert_eq!(desk.read("log"), format!("{proof}s UNSATISFIABLE\n"));
    }
    assert!(desk.run("-q --binary f.cnf -").out.contains("a\0"));
}

#[test]
fn a_proof_destroys_no_formula() {
    let formula = "p cnf 1 2\n1 0\n-1 0\n";
    let desk = Desk::with("f.cnf", "1 0\n");
    desk.write("g.cnf", "2 0\n");
    desk.write("other", formula);
    fs::hard_link(desk.path("f.cnf"), desk.path("alias")).unwrap();
    for arguments in ["f.cnf ./f.cnf", "f.cnf alias", "- alias", "f.cnf g.cnf", "f.cnf other"] {
        let done = desk.run(arguments);
        assert!(done.code == 2 && done.err.contains("overwritten"), "{arguments}: {}", done.err);
    }
    assert_eq!(["alias", "g.cnf", "other"].map(|name| desk.read(name)), ["1 0\n", "2 0\n", formula]);
}

#[test]
fn bad_input_exits_with_1_and_keeps_the_old_proof() {
    let desk = Desk::with("f.cnf", "p cnf 1 1\n1 one 0\n");
    desk.write("proof", "old");
    let done = desk.run("f.cnf proof");
    assert!(done.code == 1 && done.out.is_empty() && done.err.starts_with("f.cnf:2: found 'one'"));
    assert_eq!((&*desk.read("proof"), desk.file_count()), ("old", 2));
    let done = desk.run("missing");
    assert!(done.code == 1 && done.err.contains("missing: cannot read"));
}

#[test]
fn bad_usage_exits_with_2() {
    let desk = Desk::with("f.cnf", "1 0\n");
    for flags in
        ["--what", "--lrat", "--set no=1", "--set phase=2", "--time-limit -1", "- --json", "p.gz", "p q"]
    {
        assert_eq!(desk.run(&format!("f.cnf {flags}")).code, 2, "{flags}");
    }
    assert_eq!(desk.run("").code, 2);
}

#[test]
fn flags_override_the_environment() {
    let desk = Desk::with("f.cnf", "");
    for (flags, expected) in [("", 5), ("--set seed=6", 6), ("--seed 7", 7)] {
        let mut command = desk.command(&format!("options --json {flags}"));
        let table = Done::from(command.env("SATCORE_SEED", "5").output().unwrap()).json();
        let seed = table["options"].as_array().unwrap().iter().find(|row| row["name"] == "seed").unwrap();
        assert_eq!(seed["value"], expected);
    }
    let listing = desk.run("options").out;
    assert!(satcore::Options::TABLE.iter().all(|option| listing.contains(option.help)));
}

#[test]
fn the_time_limit_ends_search_and_waiting() {
    let desk = Desk::with("f.cnf", pigeons(20));
    let done = desk.run("-q --time-limit 0.2 f.cnf proof");
    assert_eq!((done.code, &*done.out, desk.file_count()), (0, "s UNKNOWN\n", 1));
    let (silent, _writer) = std::io::pipe().unwrap();
    let done = Done::from(desk.command("--json --time-limit 0.1 -").stdin(silent).output().unwrap());
    assert_eq!((done.code, &done.json()["reason"]), (0, &json!("time limit")));
}

#[test]
fn a_pipe_is_answered_cube_by_cube_until_a_signal() {
    let desk = Desk::with("f.cnf", "");
    let mut child = desk.command("-qn - proof").stdin(Stdio::piped()).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    write!(input, "p inccnf\n1 0\na 1 0\n").unwrap();
    assert_eq!(lines.next().unwrap(), "s SATISFIABLE");
    // SAFETY: `kill` takes no pointer, and the id is still the child's, which has not been waited for.
    assert_eq!(unsafe { libc::kill(child.id() as i32, libc::SIGTERM) }, 0);
    assert_eq!(lines.next().unwrap(), "s UNKNOWN");
    assert_eq!((child.wait().unwrap().code(), desk.file_count()), (Some(0), 1));
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let desk = Desk::with("f.cnf", "p cnf 1000000 0\n");
    let mut child = desk.command("f.cnf").spawn().unwrap();
    drop(child.stdout.take());
    let done = Done::from(child.wait_with_output().unwrap());
    assert_eq!((done.code, &*done.err), (141, ""));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_reported() {
    let desk = Desk::with("f.cnf", pigeons(3));
    let full = File::options().write(true).open("/dev/full").unwrap();
    for done in [desk.command("f.cnf").stdout(full).output().unwrap().into(), desk.run("f.cnf /dev/full")] {
        assert!(done.code == 1 && done.err.contains("No space left") && done.out.is_empty(), "{}", done.err);
    }
}

/// The path through `slow` needs `s` to be both 1 and 0. Nothing reads `unused`.
const FALSE_PATH: &str = "INPUT(a)\nINPUT(s)\nINPUT(unused)\nOUTPUT(y)\nb = BUFF(a)\nslow = BUFF(b)\n\
                          c = AND(slow, s)\ny = OR(c, s)\n";

#[test]
fn each_heuristic_solves_a_circuit_and_none_a_formula() {
    let desk = Desk::with("f.cnf", "p cnf 1 1\n1 0\n");
    desk.write("sat", "INPUT(a)\nINPUT(b)\nINPUT(c)\nOUTPUT(y)\nn = NOT(c)\ny = AND(a, n)\n");
    desk.write("unsat", "INPUT(a)\nINPUT(b)\nOUTPUT(y)\np = XOR(a, b)\ny = AND(p, a, b)\n");
    for (_, name) in satcore::Decide::ALL {
        let done = desk.run(&format!("solve sat --json --decide {name}"));
        assert_eq!((done.code, &done.json()["inputs"]), (10, &json!("1x0")), "{name}");
        assert_eq!(desk.run(&format!("unsat --decide {name}")).code, 20, "{name}");
        let done = desk.run(&format!("f.cnf --decide {name}"));
        assert!(done.code == 2 && done.err.contains("no circuit"), "{}", done.err);
    }
    assert_eq!(desk.run("sat --decide luck").code, 2);
}

#[test]
fn delay_sees_through_a_false_path() {
    let desk = Desk::with("f.cnf", FALSE_PATH);
    let report = desk.run("delay - --json").json();
    assert_eq!((&report["topological"], &report["true_delay"]), (&json!(4), &json!(2)));
    desk.write("delays", "BUF 10\nAND 3\nOR 4\n");
    let done = desk.run("delay f.cnf --delays delays -q");
    assert_eq!(done.out, "topological  27\ntrue delay   7\npath         s c y\ninputs       x0x\n");

    desk.write("delays", "BUF 10\nAND fast\n");
    let done = desk.run("delay f.cnf --delays delays");
    assert!(done.code == 1 && done.err.starts_with("delays:2: "), "{}", done.err);
    assert_eq!(desk.run("delay - --delays -").code, 2);
    let stopped = desk.run("delay f.cnf --json --time-limit 0").json();
    assert_eq!((&stopped["reason"], &stopped["true_delay"]), (&json!("time limit"), &Value::Null));
}

#[test]
fn allsat_prints_and_counts_the_shown_models() {
    let desk = Desk::with("f.cnf", "p cnf 4 2\n1 3 0\n2 -3 0\nc p show 1 2 4 0\n");
    let done = desk.run("allsat -q --total -");
    let (cubes, report) = done.out.split_once("s ").unwrap();
    assert_eq!((done.code, report), (0, "COMPLETE\nc models 6\nc cubes 6\n"));
    let expected = ["1 2", "1 -2", "-1 2"].map(|pair| [format!("v {pair} 4 0"), format!("v {pair} -4 0")]);
    assert_eq!(
        HashSet::<_>::from_iter(cubes.lines()),
        expected.iter().flatten().map(String::as_str).collect()
    );

    let report = desk.run("allsat --json f.cnf").json();
    let cubes = report["solutions"].as_array().unwrap();
    assert_eq!(cubes.iter().map(|cube| 8 >> cube.as_array().unwrap().len()).sum::<u32>(), 6);
    assert_eq!((&report["models"], &report["cubes"]), (&json!("6"), &json!(cubes.len())));
    let report = desk.run("allsat --json --prime f.cnf").json();
    assert!(
        [json!([[1], [2]]), json!([[2], [1]])].contains(&report["solutions"]) && report["models"].is_null()
    );
    assert!(desk.run("allsat --count f.cnf").out.starts_with("s COMPLETE\nc models 6\n"));
    assert_eq!(desk.run("allsat --prime --total f.cnf").code, 2);

    for (formula, solutions, models) in
        [("1 0\n-1 0\n", json!([]), "0"), ("p cnf 70 0\n", json!([[]]), "1180591620717411303424")]
    {
        let report = Desk::with("f.cnf", formula).run("allsat --json -").json();
        assert_eq!((&report["solutions"], &report["models"]), (&solutions, &json!(models)));
    }
}

#[test]
fn allsat_numbers_the_inputs_of_a_circuit() {
    let desk = Desk::with("f.cnf", "INPUT(a)\nINPUT(b)\nINPUT(c)\nOUTPUT(y)\nn = NOT(c)\ny = AND(a, n)\n");
    assert_eq!(desk.run("allsat -q --prime -").out, "v 1 -3 0\ns COMPLETE\nc cubes 1\n");
    assert_eq!(desk.run("allsat --json --count -").json()["models"], "2");
}

#[test]
fn allsat_ends_at_a_limit_or_a_closed_pipe() {
    let desk = Desk::with("f.cnf", "p cnf 90 0\n");
    let report = desk.run("allsat --total --count --json --time-limit 0.05 -").json();
    assert_eq!((&report["status"], &report["reason"]), (&json!("incomplete"), &json!("time limit")));
    assert_eq!(report["models"], report["cubes"].to_string());

    let mut child = desk.command("allsat --total -").spawn().unwrap();
    assert!(BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap().starts_with("v "));
    let done = Done::from(child.wait_with_output().unwrap());
    assert_eq!((done.code, &*done.err), (141, ""));
}

#[test]
fn the_program_refuses_a_proof_with_threads() {
    let desk = Desk::with("f.cnf", "p cnf 1 2\n1 0\n-1 0\n");
    assert_eq!(desk.run("f.cnf --threads 2").code, 20);
    assert_eq!(desk.run("f.cnf f.drat --threads 2").code, 2);
    assert!(!desk.path("f.drat").exists());
}

#[test]
fn a_second_signal_ends_a_stuck_run_and_an_ignored_one_does_not() {
    // Nobody reads the models, so the run waits in a write, where it cannot stop by itself.
    let desk = Desk::with("f.cnf", "p cnf 1000000 0\n");
    let mut shell = Command::new("sh");
    shell.args(["-c", r#"trap '' HUP && exec "$0" f.cnf"#, PROGRAM]).current_dir(desk.path(""));
    let mut child = shell.stdout(Stdio::piped()).spawn().unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    // SAFETY: `kill` takes no pointer, and the id is still the child's, which has not been waited for.
    let send = |signal| assert_eq!(unsafe { libc::kill(child.id() as i32, signal) }, 0);
    send(libc::SIGTERM);
    thread::sleep(Duration::from_secs(3));
    send(libc::SIGHUP);
    send(libc::SIGTERM);
    assert_eq!(child.wait().unwrap().signal(), Some(libc::SIGTERM));
}
