//! `satcore core`.

use crate::common::desk::Desk;

#[test]
fn the_program_numbers_and_writes_the_clauses() {
    let desk = Desk::new();
    let run = |formula: &str, flags: &str| {
        desk.write("cores.cnf", formula);
        let done = desk.run(&format!("core cores.cnf {flags}"));
        (done.code, done.out)
    };
    let formula = "p cnf 3 5\n1 -1 0\n1 0\n2 3 0\n-1 2 0\n-2 0\n";
    let (code, printed) = run(formula, "--minimal --json -o subset.cnf");
    assert!(code == 0 && printed.contains(r#""core":[2,4,5],"minimal":true"#), "{printed}");
    assert_eq!(desk.read("subset.cnf"), "p cnf 2 3\n1 0\n-1 2 0\n-2 0\n");
    assert!(run(formula, "-q").1.ends_with("s UNSATISFIABLE\nv 2 4 5\nv 0\n"));
    assert_eq!(run("p cnf 1 1\n1 0\n", "-q"), (0, "s SATISFIABLE\n".into()));
    assert_eq!(run(formula, "-q --time-limit 0"), (0, "s UNKNOWN\n".into()));
    assert_eq!(run("p inccnf\n1 0\na 1 0\n", "").0, 1);
    assert_eq!(run(formula, "-o cores.cnf").0, 2);
}
