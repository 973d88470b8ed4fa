//! `Solver::split`, and `satcore split`, `work` and `merge` against single runs.

use std::collections::BTreeSet;
use std::fs;
use std::io::Write;
use std::process::Command;

use fastrand::Rng;
use satcore::formats::Input;
use satcore::{Lit, Session, Solver, shards};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::common::desk::{Desk, PROGRAM};

fn clauses(seed: u64, variables: i32, count: usize) -> Vec<Vec<i32>> {
    let mut random = Rng::with_seed(seed);
    let mut literal = || random.i32(1..=variables) * if random.bool() { 1 } else { -1 };
    (0..count).map(|_| vec![literal(), literal(), literal()]).collect()
}

fn formula(seed: u64, variables: i32, count: usize) -> String {
    let lines =
        clauses(seed, variables, count).into_iter().map(|c| format!("{} {} {} 0\n", c[0], c[1], c[2]));
    format!("p cnf {} {count}\n{}", variables + 1, lines.collect::<String>())
}

fn netlist(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let mut text: String = (0..10).map(|net| format!("INPUT(n{net})\n")).collect();
    text.extend((50..60).map(|net| format!("OUTPUT(n{net})\n")));
    for net in 10..60 {
        let kind = ["AND", "OR", "NAND", "NOR", "XOR"][random.usize(..5)];
        text += &format!("n{net} = {kind}(n{}, n{})\n", random.usize(..net), random.usize(..net));
    }
    text
}

impl Desk {
    /// With every shard of the directory `job` done.
    fn worked(input: &str, split: &str) -> Desk {
        let desk = Desk::with("input", input);
        desk.work_all(split, "job");
        desk
    }

    fn work_all(&self, split: &str, directory: &str) {
        for part in 0..self.json(&format!("split {split} -o {directory}"), 0)["parts"].as_u64().unwrap() {
            self.json(&format!("work {directory}/{part:03}.shard"), 0);
        }
    }

    /// Changes the records and the summary of a result, as a faulty worker would: the checksum still fits.
    fn falsify(&self, name: &str, change: impl FnOnce(&mut Vec<String>, &mut Value)) {
        let mut lines: Vec<String> = self.read(name).lines().map(String::from).collect();
        lines.pop();
        let (header, mut summary) = (lines.remove(0), serde_json::from_str(&lines.pop().unwrap()).unwrap());
        change(&mut lines, &mut summary);
        let text = [vec![header], lines, vec![summary.to_string()]].concat().join("\n") + "\n";
        let checksum: String = Sha256::digest(&text).iter().map(|byte| format!("{byte:02x}")).collect();
        self.write(name, format!("{text}sha256 {checksum}\n"));
    }

    /// The merge asks for shard 1 alone, and is content once that has run again.
    fn repairs(&self, kind: &str, cause: &str) {
        let merged = self.json("merge job", 3);
        assert_eq!(
            (&merged["rerun"], &merged["problems"][0]["kind"]),
            (&json!(["job/001.shard"]), &json!(kind))
        );
        self.fails("merge job -q", 3, cause);
        assert!(self.run("merge job").out.ends_with(" rerun job/001.shard\n"));
        self.json("work job/001.shard", 0);
        assert_ne!(self.run("merge job").code, 3);
    }
}

const RESULT: &str = "job/001.result";

#[test]
fn cubes_are_disjoint_and_cover_every_model() {
    let holds = |bits: u32, number: i32| (bits >> (number.abs() - 1) & 1 == 1) == (number > 0);
    for seed in 0..300 {
        let (clauses, most) = (clauses(seed, 9, seed as usize % 50), 1 + seed as usize % 23);
        let mut solver = Solver::new();
        for clause in &clauses {
            solver.add_clause(&clause.iter().map(|&n| Lit::new(n).unwrap()).collect::<Vec<_>>()).unwrap();
        }
        if seed % 3 == 0 {
            solver.simplify().unwrap();
        }
        let given = (seed % 2 == 0).then_some(satcore::lits![2, -3, 5, 5, 8, 40]);
        let cubes = solver.split(given.as_ref().map(|given| &given[..]), most).unwrap();
        assert!((1..=most).contains(&cubes.len()), "seed {seed}");
        assert!(given.is_none() || cubes.iter().flatten().all(|lit| [2, 3, 5, 8].contains(&lit.variable())));
        let mut has_model = false;
        for bits in 0..1 << 9 {
            let is_model = clauses.iter().all(|clause| clause.iter().any(|&number| holds(bits, number)));
            let homes = cubes.iter().filter(|cube| cube.iter().all(|lit| holds(bits, lit.get()))).count();
            assert!(homes == 1 || homes == 0 && !is_model, "seed {seed}");
            has_model |= is_model;
        }
        assert_eq!(solver.solve(&[]).unwrap().status() == satcore::Status::Sat, has_model);
    }
}

#[test]
fn verdicts_are_those_of_one_run() {
    let mut codes = BTreeSet::new();
    for input in (0..8).map(|seed| formula(seed, 40, 168)).chain(["p cnf 0 0\n".into(), "1 0\n-1 0\n".into()])
    {
        let desk = Desk::worked(&input, "input -n 4");
        let code = desk.run("solve input").code;
        let (single, merged) = (desk.json("solve input", code), desk.json("merge job", code));
        assert_eq!(single["status"], merged["status"]);
        assert_eq!(single["model"].as_array().map(Vec::len), merged["model"].as_array().map(Vec::len));
        assert!(merged["conflicts"].is_u64() && merged["shards"][0]["seconds"].is_f64());
        codes.insert(code);
    }
    assert_eq!(codes, [10, 20].into());
}

#[test]
fn counts_and_models_are_those_of_one_run() {
    let shown = format!("c p show 1 2 3 5 7 8 13 0\n{}", formula(2, 12, 25));
    for input in [formula(1, 10, 20), shown, formula(3, 5, 90), netlist(1)] {
        for flags in ["", "--count", "--total"] {
            let desk = Desk::worked(&input, &format!("allsat input -n 5 {flags}"));
            let (single, merged) =
                (desk.json(&format!("allsat input {flags}"), 0), desk.json("merge job", 0));
            assert_eq!((&single["models"], &single["status"]), (&merged["models"], &merged["status"]));
            let set = |of: &Value| -> BTreeSet<_> {
                of["solutions"].as_array().unwrap().iter().map(Value::to_string).collect()
            };
            assert!(flags != "--total" || set(&single) == set(&merged));
        }
    }
}

#[test]
fn coverage_is_that_of_one_run() {
    for (seed, flags) in
        ["", "--no-fill", "--constrain n0=1", "--no-fill --constrain n20=0"].iter().enumerate()
    {
        let desk = Desk::worked(&netlist(seed as u64), &format!("atpg input -n 4 {flags}"));
        let (single, merged) =
            (desk.json(&format!("atpg input {flags}"), 0), desk.json("merge job -o tests", 0));
        for field in ["faults", "detected", "redundant", "aborted", "redundant_faults", "coverage_percent"] {
            assert_eq!(single[field], merged[field], "{field} with {flags}");
        }
        assert_eq!(merged["patterns"], desk.read("tests").lines().count() - 2);
        desk.fails("merge job -o job/000.result", 2, "overwritten");
    }
}

#[test]
fn results_that_cannot_be_used_are_named() {
    let desk = Desk::worked(&formula(1, 30, 60), "allsat input --count -n 4");
    let (good, models) = (desk.read(RESULT), desk.json("merge job", 0)["models"].clone());
    fs::remove_file(desk.path(RESULT)).unwrap();
    desk.repairs("missing", "001.shard: missing");
    desk.json("work job/001.shard --time-limit 0", 3);
    desk.json("merge job", 0);
    fs::remove_file(desk.path(RESULT)).unwrap();
    desk.json("work job/001.shard --time-limit 0", 3);
    desk.repairs("unfinished", "time limit");
    desk.write(RESULT, &good[..good.find("sha256").unwrap()]);
    desk.repairs("damaged", "cut short");
    desk.write(RESULT, good.replace("\"models\":\"", "\"models\":\"1"));
    desk.repairs("damaged", "001.result:3: damaged: the checksum");
    desk.write(RESULT, good.replace("\"version\":1", "\"version\":2"));
    desk.repairs("newer", "version 2");
    desk.work_all("allsat input --count -n 2", "other");
    desk.write(RESULT, desk.read("other/001.result"));
    desk.repairs("foreign", "another job");

    desk.write("copy", &good);
    let merged = desk.json("merge job copy job/000.result", 0);
    assert_eq!((&merged["models"], &merged["problems"][0]["kind"]), (&models, &json!("repeated")));
    desk.falsify("copy", |_, summary| summary["models"] = json!("1"));
    desk.fails("merge job copy", 1, "disagrees");
    assert_eq!(desk.json("merge job --time-limit 0", 3)["rerun"], json!([]));
}

/// Asks for a stop once the file exists.
struct StopAfter(std::path::PathBuf);

impl shards::Monitor for StopAfter {
    fn stop_reason(&self) -> Option<&'static str> {
        self.0.exists().then_some("interrupted")
    }
}

#[test]
fn a_stopped_split_writes_no_further_shard_and_can_be_repeated() {
    let desk = Desk::with("input", formula(1, 20, 30));
    let input = Input::open(desk.path("input")).unwrap();
    let mut job = shards::split(&mut Session::new(), input, shards::Task::Solve, 4, &()).unwrap();
    let error = job.write(&desk.path("job"), &StopAfter(desk.path("job/001.shard"))).unwrap_err();
    assert!(error.to_string().contains("interrupted"), "{error}");
    assert_eq!(fs::read_dir(desk.path("job")).unwrap().count(), 3);
    desk.json("work job/001.shard", 0);
    desk.reports("split input -n 4 -o job", 0, json!({"job": job.id(), "parts": 4}));
    desk.json("work job/003.shard", 0);
}

#[test]
fn one_checked_model_decides() {
    let desk = Desk::with("input", formula(1, 20, 30));
    desk.json("split input -n 4 -o job", 0);
    desk.json("work job/001.shard", 0);
    assert_eq!(desk.json("merge job", 10)["rerun"], json!([]));
    let mut wrong = desk.read("job/001.shard");
    wrong.truncate(wrong.find('\n').unwrap());
    let mut cube: Vec<i32> =
        serde_json::from_value(serde_json::from_str::<Value>(&wrong).unwrap()["share"]["cube"].take())
            .unwrap();
    cube.sort_by_key(|number| number.abs());
    let cube: String = cube.iter().map(|number| format!("{number} ")).collect();
    desk.falsify(RESULT, |records, _| records[0] = format!("v {cube}0"));
    desk.fails("merge job", 3, "falsifies clause");
}

#[test]
fn false_cubes_are_caught() {
    let desk = Desk::worked(&formula(1, 10, 20), "allsat input -n 3");
    desk.falsify(RESULT, |records, _| _ = records.pop());
    desk.repairs("wrong", "and claims");
    desk.falsify(RESULT, |records, _| records[0] = "v 0".into());
    desk.repairs("wrong", "001.result:2: wrong: the cube lies outside");
    let desk = Desk::worked("1 0\n2 3 0\n", "allsat input -n 2");
    desk.falsify(RESULT, |records, _| records[0] = records[0].replace("v 1", "v -1"));
    desk.repairs("wrong", "holds no model");
}

#[test]
fn false_patterns_are_caught() {
    let desk = Desk::worked(&netlist(2), "atpg input -n 3 --constrain n0=1");
    desk.falsify(RESULT, |records, _| records.truncate(1));
    desk.repairs("wrong", "no pattern detects");
    desk.falsify(RESULT, |records, _| records[0].replace_range(1..2, "0"));
    desk.repairs("wrong", "breaks the constraint n0=1");
    // With no patterns of its own, only those of other shards refute it.
    desk.falsify(RESULT, |records, summary| {
        records.clear();
        summary["faults"] = json!(summary["faults"].as_str().unwrap().replace('d', "r"));
    });
    desk.repairs("wrong", "redundant, and a pattern detects it");
}

#[test]
fn files_survive_their_journey() {
    let desk = Desk::worked(&formula(1, 10, 20).replace('\n', "\r\n"), "allsat input -n 3");
    let (before, shard) = (desk.json("merge job", 0), desk.read("job/001.shard"));
    let travel = |from: &str, to: &str| {
        let mut file = flate2::write::GzEncoder::new(Vec::new(), Default::default());
        write!(file, "\u{feff}{}", desk.read(from).replace('\n', "\r\n")).unwrap();
        desk.write(to, file.finish().unwrap());
        fs::remove_file(desk.path(from)).unwrap();
    };
    travel("job/001.shard", "far.shard.gz");
    fs::remove_file(desk.path(RESULT)).unwrap();
    desk.json("work far.shard.gz", 0);
    travel("far.result", "job/far.result.gz");
    assert_eq!(desk.json("merge job", 0)["solutions"], before["solutions"]);

    desk.write("bad", &shard[..shard.len() - 4]);
    desk.fails("work bad", 1, "bad:1: damaged: the checksum");
    desk.write("bad", shard.replace("\"version\":1", "\"version\":7"));
    desk.fails("work bad", 1, "version 7");
    desk.fails("work input", 1, "input:1:");
}

#[test]
fn split_loses_nothing_and_refuses_what_it_cannot_cut() {
    let desk = Desk::worked(&formula(1, 10, 20), "allsat input -n 3");
    desk.fails("split input -o job", 2, "another job");
    desk.json("split allsat input -n 3 -o job", 0);
    desk.json("merge job", 0);
    fs::remove_file(desk.path("job/job")).unwrap();
    desk.fails("split input -o job", 2, "another job");
    desk.fails("split input --count -o new", 2, "allsat");
    Desk::with("input", "p cnf 2 1\n1 x 0\n").fails("split input -o job", 1, "input:2:");
    Desk::with("input", "p inccnf\n1 0\n").fails("split input -o job", 2, "iCNF");
    Desk::with("input", netlist(0)).fails("split input -o job", 2, "circuit");
}

#[test]
#[ignore = "needs GNU Parallel"]
fn gnu_parallel_runs_a_killed_worker_again() {
    let desk = Desk::with("input", formula(1, 30, 60));
    desk.json("split allsat input --count -n 4 -o job", 0);
    // The first worker of shard 1 gets its shard through a pipe. Opening that waits for the worker, and keeping it
    // open keeps the worker from finishing, so the kill cannot come early or late.
    let worker = r#"
        if [ "$1" = job/001.shard ] && mkfifo pipe 2>/dev/null; then
            "$SATCORE" work pipe -o job/001.result &
            exec 3>pipe
            cat "$1" >&3
            kill -KILL $!
            wait $!
        else
            exec "$SATCORE" work "$1"
        fi"#;
    desk.write("worker", worker);
    let parallel = |flags: &str| {
        let line = format!("parallel --will-cite -j2 --joblog log {flags} sh worker ::: job/*.shard");
        let mut shell = Command::new("sh");
        shell
            .args(["-c", &line])
            .current_dir(desk.path(""))
            .env("SATCORE", PROGRAM)
            .env("HOME", desk.path(""));
        shell.output().unwrap().status.code()
    };
    assert_eq!(parallel(""), Some(1));
    assert_eq!(desk.json("merge job", 3)["rerun"], json!(["job/001.shard"]));
    assert_eq!(parallel("--resume-failed"), Some(0));
    assert_eq!(desk.read("log").lines().count(), 1 + 4 + 1);
    assert_eq!(desk.json("merge job", 0)["models"], desk.json("allsat input --count", 0)["models"]);
}

#[test]
fn flags_of_split_may_stand_anywhere() {
    for words in ["allsat --count input", "--count allsat input", "allsat input --count"] {
        let desk = Desk::worked("p cnf 2 1\n1 2 0\n", &format!("{words} -n 2"));
        assert_eq!(desk.json("merge job", 0)["models"], "3");
    }
    Desk::with("input", "p cnf 0 0\n").fails("split input input -o job", 2, "one file");
}

/// `tests/stored/` has the files of released versions, which must never be written anew.
fn stored(job: &str) -> Desk {
    let desk = Desk::with("input", "");
    fs::create_dir(desk.path("job")).unwrap();
    for name in ["job", "000.shard", "001.shard", "000.result"] {
        let source = format!("{}/tests/stored/version-1/{job}/{name}", env!("CARGO_MANIFEST_DIR"));
        fs::copy(source, desk.path("job").join(name)).unwrap();
    }
    desk
}

#[test]
fn stored_jobs_of_version_1_can_be_finished() {
    assert_eq!(stored("solve").json("merge job", 10)["status"], "sat");
    for (job, field, value) in [("allsat", "models", json!("7")), ("atpg", "detected", json!(10))] {
        let desk = stored(job);
        assert_eq!(desk.json("merge job", 3)["rerun"], json!(["job/001.shard"]));
        desk.json("work job/001.shard", 0);
        assert_eq!(desk.json("merge job", 0)[field], value);
    }
}

#[test]
fn a_stored_trace_of_version_1_is_replayed_and_checked() {
    let desk = Desk::with("input", include_str!("../stored/version-1/calls.trace"));
    let (replayed, checked) = (desk.json("replay input", 0), desk.json("check input", 0));
    assert_eq!((&replayed["searches"], &checked["checked"]), (&json!(3), &json!(4)));
}

#[test]
fn a_library_user_enumerates_a_formula_or_a_circuit() {
    use satcore::formats::{Input, Projection, read_circuit};
    use satcore::{CubeKind, Session};

    let count = |text: &str, kind| -> satcore::Result<(String, u32)> {
        let (mut session, mut cubes) = (Session::new(), 0);
        let shown = Projection::read(&mut session, Input::new("f", text.as_bytes())?, read_circuit)?;
        let mut on_cube = |_: &[Lit]| {
            cubes += 1;
            Ok(())
        };
        let (tally, _) = shown.enumerate(&mut session, kind, Some(&mut on_cube))?;
        Ok((tally.models.unwrap().to_string(), cubes))
    };
    assert_eq!(count("p cnf 3 1\n1 0\n", CubeKind::Disjoint), Ok(("4".into(), 1)));
    assert_eq!(count("p cnf 3 1\n1 0\n", CubeKind::Total), Ok(("4".into(), 4)));
    assert_eq!(count("INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = OR(a, b)\n", CubeKind::Total), Ok(("3".into(), 3)));
    assert!(count("INPUT(a)\nOUTPUT(y)\ny = DFF(a)\n", CubeKind::Total).is_err());
}
