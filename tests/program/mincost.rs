//! `satcore mincost`.

use std::io::{BufRead, BufReader, Read};

use serde_json::{Value, json};

use crate::common::desk::Desk;

fn run(flags: &str, text: &str) -> (i32, String) {
    let done = Desk::with("input", text).run(&format!("mincost -q - {flags}"));
    (done.code, done.out)
}

#[test]
fn answers_follow_the_competitions() {
    for (flags, text, code, printed) in [
        ("", "h 1 0\nh 4 0\n3 -4 0\n", 30, "o 3\ns OPTIMUM FOUND\nv 1001\n"),
        ("", "p wcnf 3 1 9\n9 2 0\n", 30, "o 0\ns OPTIMUM FOUND\nv 010\n"),
        ("-n", "p cnf 2 1\n2 0\n", 30, "o 1\ns OPTIMUM FOUND\n"),
        ("", "h 1 0\nh -1 0\n", 20, "s UNSATISFIABLE\n"),
        ("", "min: -2 x1 ~x7;\n1 x1 ~x7 = 1;", 30, "o -2\ns OPTIMUM FOUND\nv x1 -x7\n"),
        ("", "max: 2 a +3 x7;\n1 a +1 x7 = 1; 1 x7 >= 1;", 30, "o 3\ns OPTIMUM FOUND\nv -a x7\n"),
        ("", "* #variable= 2\n1 x2 >= 1;", 10, "s SATISFIABLE\nv -x1 x2\n"),
        ("--time-limit 0", "h 1 0\n", 0, "s UNKNOWN\n"),
        ("", "h x 0\n", 1, ""),
    ] {
        assert_eq!(run(flags, text), (code, printed.into()), "{text}");
    }
}

#[test]
fn every_method_reports_in_json() {
    for method in ["auto", "cores", "independent-sets", "linear"] {
        let (code, printed) = run(&format!("--json --method {method}"), "h 1 2 0\n3 -1 0\n2 -2 0\n");
        let report: Value = serde_json::from_str(&printed).unwrap();
        let fields = json!(["status", "cost", "lower_bound", "model"].map(|field| &report[field]));
        assert_eq!((code, fields), (30, json!(["optimal", 2, 2, [-1, 2]])));
    }
}

#[test]
fn a_maximum_is_reported_in_the_files_terms() {
    let (code, printed) = run("--json", "max: 6 a +5 b +4 c;\n5 a +3 b +3 c <= 6;\n");
    let report: Value = serde_json::from_str(&printed).unwrap();
    let fields = json!(["cost", "lower_bound", "upper_bound", "model"].map(|field| &report[field]));
    assert_eq!((code, fields), (30, json!([9, 9, 9, ["-a", "b", "c"]])));
}

#[test]
fn a_signal_prints_the_best_model() {
    // Cores need exponential time to show that one pigeon is left without a hole.
    const HOLES: usize = 14;
    let mut text = String::new();
    for pigeon in 0..=HOLES {
        let places = pigeon * HOLES + 1..=(pigeon + 1) * HOLES;
        text += &format!("1 {}0\n", places.clone().map(|place| format!("{place} ")).collect::<String>());
        for place in places {
            (1..=pigeon).for_each(|back| text += &format!("h -{place} -{} 0\n", place - back * HOLES));
        }
    }
    let desk = Desk::with("input", text);
    let mut child = desk.command("mincost -q - --method cores").spawn().unwrap();
    let (mut output, mut printed) = (BufReader::new(child.stdout.take().unwrap()), String::new());
    output.read_line(&mut printed).unwrap();
    // SAFETY: the call takes no pointer, and the child has not been waited for.
    unsafe { libc::kill(child.id() as i32, libc::SIGTERM) };
    output.read_to_string(&mut printed).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(10));
    let lines: Vec<&str> = printed.lines().collect();
    let [.., cost, "s SATISFIABLE", bits] = lines[..] else { panic!("{printed}") };
    let homeless = bits.as_bytes()[2..].chunks(HOLES).filter(|places| !places.contains(&b'1')).count();
    assert_eq!(cost, format!("o {homeless}"));
}
