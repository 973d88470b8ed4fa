//! WCNF and OPB files, read through the library.

use satcore::formats::{CostFile, CostFormat, Input, read_costs};
use satcore::{Lit, Optimum, Result, Session};

fn read(name: &str, text: &str) -> Result<(Session, CostFile)> {
    let mut session = Session::new();
    let file = read_costs(Input::new(name, text.as_bytes())?, &mut session)?;
    Ok((session, file))
}

fn optimum(name: &str, text: &str) -> Option<i128> {
    let (mut session, _) = read(name, text).unwrap();
    session.minimize(&[]).unwrap();
    session.bounds(0).map(|bounds| bounds.cost)
}

const VARIABLES: i32 = 6;

fn random_literals(random: &mut fastrand::Rng, count: usize) -> Vec<i32> {
    (0..count).map(|_| random.i32(1..=VARIABLES) * if random.bool() { 1 } else { -1 }).collect()
}

fn holds(pattern: u32, literal: i32) -> bool {
    (pattern >> (literal.abs() - 1) & 1 == 1) == (literal > 0)
}

/// `cost` is `None` for an assignment that is no model.
fn check_by_brute_force(text: &str, cost: impl Fn(u32) -> Option<i128>) {
    let least = (0..1 << VARIABLES).filter_map(&cost).min();
    let (mut session, _) = read("f.wcnf", text).unwrap();
    if let Optimum::Optimal(model) = session.minimize(&[]).unwrap() {
        let bits = (0..VARIABLES).map(|bit| u32::from(model.value(Lit::new(bit + 1).unwrap())) << bit);
        assert_eq!(cost(bits.sum()), least, "{text}");
    }
    assert_eq!(session.bounds(0).map(|bounds| bounds.cost), least, "{text}");
}

#[test]
fn both_wcnf_formats_agree_with_brute_force() {
    const TOP: i128 = 8;
    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..200 {
        let clauses: Vec<_> = (0..20)
            .map(|index| (random.i128(0..10), random_literals(&mut random, usize::div_ceil(index, 6))))
            .collect();
        let has_header = round % 2 == 0;
        let mut text = if has_header { format!("p wcnf {VARIABLES} 20 {TOP}\n") } else { String::new() };
        for (weight, clause) in &clauses {
            text += &if *weight >= TOP && !has_header { "h".into() } else { weight.to_string() };
            clause.iter().for_each(|literal| text += &format!(" {literal}"));
            text += " 0\n";
        }
        check_by_brute_force(&text, |pattern| {
            let broken = clauses.iter().filter(|(_, clause)| !clause.iter().any(|&lit| holds(pattern, lit)));
            broken.map(|&(weight, _)| (weight < TOP).then_some(weight)).sum()
        });
    }
}

#[test]
fn opb_with_products_agrees_with_brute_force() {
    type Sum = Vec<(i128, Vec<i32>)>;
    let random_sum = |random: &mut fastrand::Rng, length| -> Sum {
        let term = |_| {
            let factors = random.usize(0..4).max(1);
            (random.i128(-4..=4), random_literals(random, factors))
        };
        (0..length).map(term).collect()
    };
    let written = |sum: &Sum| -> String {
        let name = |lit: &i32| format!(" {}x{}", if *lit < 0 { "~" } else { "" }, lit.abs());
        sum.iter()
            .map(|(weight, lits)| format!("{weight:+}{} ", lits.iter().map(name).collect::<String>()))
            .collect()
    };
    let value = |sum: &Sum, pattern| -> i128 {
        sum.iter().filter(|term| term.1.iter().all(|&lit| holds(pattern, lit))).map(|term| term.0).sum()
    };
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..500 {
        let objective = random_sum(&mut random, 8);
        let constraints: Vec<_> = (2..5)
            .map(|length| {
                (random_sum(&mut random, length), [">=", "<=", "="][random.usize(..3)], random.i128(-2..=2))
            })
            .collect();
        let mut text = format!("min: {};\n", written(&objective));
        for (sum, relation, bound) in &constraints {
            text += &format!("{}{relation} {bound} ;\n", written(sum));
        }
        check_by_brute_force(&text, |pattern| {
            let is_met = |(sum, relation, bound): &(Sum, &str, i128)| match *relation {
                ">=" => value(sum, pattern) >= *bound,
                "<=" => value(sum, pattern) <= *bound,
                _ => value(sum, pattern) == *bound,
            };
            constraints.iter().all(is_met).then(|| value(&objective, pattern))
        });
    }
}

#[test]
fn the_content_tells_the_format() {
    for (name, text, format, cost) in [
        ("f", "p cnf 3 2\n1 2 0\n3 0\n", CostFormat::Cnf, 2),
        ("f.cnf.gz", "1 2 0\n3 0\n", CostFormat::Cnf, 2),
        ("f.wcnf", "", CostFormat::Wcnf, 0),
        ("f", "p wcnf 1 2 9\np wcnf 1 2 9\n9 1 0\n4 -1", CostFormat::Wcnf, 4),
        ("f", "h 1 0\n4 -1\n", CostFormat::Wcnf, 4),
        ("f.dimacs.wcnf", "1 2 0\n3 0\n", CostFormat::Wcnf, 3),
        ("f.cnf.WCNF.xz", "h 2 0\n3 -2 0\n", CostFormat::Wcnf, 3),
        ("f.wcnf.cnf", "1 2 0\n3 0\n", CostFormat::Cnf, 2),
        ("f.cnf", "P WCNF 1 2\r\n5 1 0\r\n7 -1 0", CostFormat::Wcnf, 5),
        ("f", "\u{feff}c min: x1\nH 1 0\n18446744073709551615 -1 0\n", CostFormat::Wcnf, u64::MAX.into()),
        ("f.wcnf", "\n+1 x1 >= 1;", CostFormat::Opb, 0),
        ("f", "MIN:-2*X1 + 3*x2; * why\r1 x2\r* between\r-1 x1>=0;", CostFormat::Opb, 0),
    ] {
        assert_eq!(read(name, text).unwrap().1.format, format, "{text}");
        assert_eq!(optimum(name, text), Some(cost), "{text}");
    }
}

#[test]
fn opb_takes_any_names() {
    for (text, names, cost) in [
        ("min: 1 x2 +2 x01 +4 x0; 1 x01 >= 1; 1 x0 >= 1;", &["x2", "x01", "x0"][..], 6),
        ("min: 1 a +2 A +4 X3; 1 A X3 = 1;", &["a", "A", "X3"], 6),
        ("+1 cost +1 hat >= 2;", &["cost", "hat"], 0),
        ("min: 2*a-3*b-5c;1*a*~c>=1;", &["a", "b", "c"], -1),
        ("min: -1 q-1 -2 q-r -4 q[-1,2] -8 größe.2 -16 _;", &["q-1", "q-r", "q[-1,2]", "größe.2", "_"], -31),
        ("min: -1 X1x2-1 x1 * x3; 1 ~x1 >= 1;", &[], 0),
        ("* #constraint= 2\n* #constraint= 2\nmin: 3 x1;\n1 x1 >= 1;\n* #constraint= 2\n1 x2 >= 1;", &[], 3),
    ] {
        let file = read("f", text).unwrap().1;
        assert_eq!(Vec::from_iter(file.names.iter().map(|(_, name)| name)), names, "{text}");
        assert_eq!(optimum("f", text), Some(cost), "{text}");
    }
}

#[test]
fn bad_input_is_named_with_its_line() {
    for (text, line, cause) in [
        ("18446744073709551615 1 0\nc\n1 2\n3 0\n", 3, "add up to more"),
        ("18446744073709551616 1 0\n", 1, "whole weight"),
        ("h 1 0\n1.5 1 0\n", 2, "whole weight"),
        ("1 2 0\n-1 2 0\n", 2, "'p cnf'"),
        ("p wcnf 1 1 top\n", 1, "end of the header"),
        ("\n", 2, "is empty"),
        ("c\n", 2, "only comments"),
        ("c\n1 2 0\n3 0\n", 2, "whether each clause starts with a weight"),
        ("h 1 0\n2 -1", 2, "cut short"),
        ("h 1 0\nh\n", 3, "cut short"),
        ("p wcnf 1 3 9\n9 1 0\n2 -1\n", 4, "cut short"),
        ("p wcnf 1 1 9\np wcnf 1 1 8\n9 1 0\n", 2, "differs"),
        ("p wcnf 1 1\n9 1 0\np wcnf 1 1\n9 -1 0\n", 3, "two files are joined"),
        ("p inccnf\n", 1, "'wcnf' or 'cnf'"),
        ("h 1\nh 2 0\n", 2, "a literal"),
        ("min: 18446744073709551615 x1\n-1 x2;", 2, "add up to more"),
        ("*\n9223372036854775808 x1 >= 1;", 2, "64 bits"),
        ("min: 1 x1\n1 x1 >= 1;", 2, "';' after the objective"),
        ("1 x1 >= 1\n1 x2 >= 1;", 2, "';' after the bound"),
        ("1 x1 >= 1", 1, "';' after the bound"),
        ("min: 1 x1;\nmin: 1 x2;", 2, "one objective"),
        ("max: 1 x1;\nmin: 1 x1;", 2, "one objective"),
        ("soft: 5;", 1, "WBO"),
        ("1 x1 > 0;", 1, "'>='"),
        ("0.5 x1 >= 0;", 1, "whole number"),
        ("1_000 x1 >= 0;", 1, "whole number"),
        ("*\n1 x1 + x2 >= 0;", 2, "a coefficient"),
        ("1 x1 +1 >= 0;", 1, "a variable"),
        ("1 x1 +1 y >= 1;\n1 X1 >= 1;", 2, "one variable or two"),
        ("1 x1 +1 x01 >= 1;", 1, "one variable or two"),
        ("1 x1 >= 1;\n1 x1. >= 1;", 2, "one variable or two"),
        ("1 x1!=1;", 1, "found"),
        ("1 a^2 >= 1;", 1, "found"),
        ("1 x1x2 >= 1;\n1 y >= 1;", 1, "a name or a product"),
        ("1 a * why\n>= 1;", 1, "a factor or a comment"),
        ("1 a[1, 2] >= 1;", 1, "closing bracket"),
        ("1\u{a0}x1 >= 1;", 1, "in ASCII"),
        ("1 x1 \u{2212}1 x2 >= 1;", 1, "in ASCII"),
        ("* a title\n", 2, "only comments"),
        ("* #variable= 1 #constraint= 2\nmin: 1 x1;\n", 3, "cut short"),
        ("* #variable= 1 #constraint= 2\n1 x1 >= 1;\n* the ne", 3, "cut short"),
        ("* #constraint= 1\n1 x1 >= 1;\n* #constraint= 1\n1 x2 >= 1;\n", 3, "two files are joined"),
        ("1 x1 x2 >= 0;\n1 x2147483647 >= 1;", 2, "products"),
    ] {
        let message = read("f", text).err().expect(text).to_string();
        assert!(message.starts_with(&format!("f:{line}: ")) && message.contains(cause), "{text}: {message}");
    }
}

#[test]
fn a_name_and_a_header_that_disagree_on_weights_are_refused() {
    let message = read("f.wcnf", "p cnf 1 2\n1 0\n-1 0\n").err().unwrap().to_string();
    assert!(message.starts_with("f.wcnf:1: found 'p cnf'") && message.contains("MaxSAT"), "{message}");
}

#[test]
fn doubtful_files_get_a_warning() {
    for (text, cause) in [
        ("p wcnf 1 2 9\n9 1 0\n", "2 clauses"),
        ("h 1 0\n2 -1\n", "no 0"),
        ("c\n", "no clause"),
        ("* #variable= 1 #constraint= 2\n1 x1 >= 1;\n", "2 constraints"),
    ] {
        let warnings = read("f.wcnf", text).unwrap().1.warnings;
        assert!(matches!(&warnings[..], [only] if only.contains(cause)), "{text}: {warnings:?}");
    }
}
