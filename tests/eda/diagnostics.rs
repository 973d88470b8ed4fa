//! The file, line and cause of each reader's errors, read as data.

use std::io::{self, ErrorKind, Read, Write};

use satcore::Cause::{self, Io, Malformed, TooLarge, Truncated, Unsupported};
use satcore::formats::{CnfReader, Input, OutputFile, read_costs, read_delays, read_netlist, read_projected};
use satcore::{Error, Result, Session, Solver};

/// Each case is the content of a file, and the line and the cause of its error.
fn check<T>(read: impl Fn(Input) -> Result<T>, cases: &[(&[u8], u64, Cause)]) {
    for &(bytes, line, cause) in cases {
        let shown = bytes.escape_ascii();
        let Err(Error::Parse(found)) = Input::new("f", bytes).and_then(&read) else {
            panic!("{shown} is read")
        };
        assert_eq!(
            (found.file(), found.line(), found.cause()),
            (Some("f"), Some(line), cause),
            "{shown}: {found}"
        );
        assert_eq!(found.to_string(), format!("f:{line}: {}", found.message()));
        assert!(!found.message().starts_with("f:"), "{found}");
    }
}

fn count_clauses(input: Input) -> Result<u64> {
    CnfReader::new(input)?.count_clauses()
}

#[test]
fn compression_and_encoding() {
    check(count_clauses, &[(b"\x28\xb5\x2f\xfd..", 1, Unsupported), (b"p\0 \0c\0", 1, Unsupported)]);
    #[cfg(feature = "compression")]
    check(count_clauses, &[(b"\x1f\x8b\x08\0\0\0", 1, Truncated), (b"BZh9 is no block", 1, Malformed)]);
}

#[test]
fn dimacs() {
    check(
        count_clauses,
        &[
            (b"p cnf 2 2\n1 0\n2 ? 0\n", 3, Malformed),
            (b"p cnf 1 1\n1 0\np cnf 1 1\n1 0\n", 3, Malformed),
            (b"p cnf 2", 1, Truncated),
            (b"p cnf 2 3\n1 0\n2 1", 3, Truncated),
            (b"p cnf 2 1\nx1 2 0\n", 2, Unsupported),
            (b"p cnf 2 1\n1 3000000000 0\n", 2, TooLarge),
        ],
    );
}

#[test]
fn projections() {
    check(
        |input| read_projected(&mut Solver::new(), input),
        &[
            (b"p cnf 1 0\nc p show one 0\n", 2, Malformed),
            (b"p cnf 2 0\nc p show 1", 2, Truncated),
            (b"p cnf 1 1\nc t wmc\n1 0\n", 2, Unsupported),
            (b"c many\np cnf 2000000 1\n1 0\n", 2, TooLarge),
        ],
    );
}

#[test]
fn wcnf() {
    check(
        |input| read_costs(input, &mut Session::new()),
        &[
            (b"h 1 0\n1.5 2 0\n", 2, Malformed),
            (b"h 1 0\n3 2", 2, Truncated),
            (b"p inccnf\n", 1, Unsupported),
            (b"h 1 0\n18446744073709551615 2 0\n1 3 0\nh 2 0\n", 3, TooLarge),
        ],
    );
}

#[test]
fn opb() {
    check(
        |input| read_costs(input, &mut Session::new()),
        &[
            (b"min: 1 x1;\n1 x1 > 1;\n", 2, Malformed),
            (b"* #constraint= 1\n1 x1 >= 1;\n* #constraint= 1\n1 x2 >= 1;\n", 3, Malformed),
            (b"min: 1 x1;\n1 x1 >= 1", 2, Truncated),
            (b"* #constraint= 2\n1 x1 >= 1;", 2, Truncated),
            (b"* weighted\nsoft: 5;\n", 2, Unsupported),
            (b"min: 1 x1;\n9223372036854775808 x1 >= 1;\n", 2, TooLarge),
        ],
    );
}

#[test]
fn aiger() {
    check(
        read_netlist,
        &[
            (b"aag 1 1 0 1 0\n2\n4\n", 3, Malformed),
            (b"aag 2 1 0 1 0\n2\n4\n", 3, Malformed),
            (b"aag 1 1 0 1 0\n2\n", 3, Truncated),
            (b"aag 1 1 0 0 0 0 0 1\n2\n", 1, Unsupported),
            (b"aig 20000000 20000000 0 0 0\n", 1, TooLarge),
        ],
    );
}

#[test]
fn bench() {
    check(
        read_netlist,
        &[
            (b"INPUT(a)\nOUTPUT(y)\ny = FOO(a)\n", 3, Malformed),
            (b"INPUT(a)\nOUTPUT(y)\ny = AND(a, b)\n\n", 3, Malformed),
            (b"INPUT(a)\nINPUT(b)", 2, Truncated),
            (b"INPUT(a)\nq = DFFRSE(a, a, a, a, a)\n", 2, Unsupported),
        ],
    );
}

#[test]
fn blif() {
    let level = |level| format!(".model m{level}\n{}.end\n", format!(".subckt m{}\n", level + 1).repeat(2));
    let exploding = (0..30).map(level).collect::<String>() + ".model m30\n.end\n";
    check(
        read_netlist,
        &[
            (b".inputs a\n.names a \\\n y\n11 1\n.end\n", 4, Malformed),
            (b".inputs a\n.subckt missing\n.end\n", 2, Malformed),
            (b".inputs a\n.names a y\n1 1", 3, Truncated),
            (b".inputs a\n.gate not A=a Y=y\n.end\n", 2, Unsupported),
            (b".inputs a b\n.latch a q re b\n.latch a r fe b\n.end\n", 3, Unsupported),
            (exploding.as_bytes(), 19, TooLarge),
        ],
    );
}

#[test]
fn verilog() {
    check(
        read_netlist,
        &[
            (b"module m(output y);\nassign y = ;\nendmodule\n", 2, Malformed),
            (b"module m(output y);\nassign y = b;\nendmodule\n", 2, Malformed),
            (b"module m(output y);\nassign y = 0;\nassign y = 1;\nendmodule\n", 3, Malformed),
            (b"module m(output y);\nassign y =", 2, Truncated),
            (b"module m;\n/* open\n\n", 2, Truncated),
            (b"module m(input a, output y);\nassign y = a + a;\nendmodule\n", 2, Unsupported),
            (b"module m;\nwire [2000000:0] w;\nendmodule\n", 2, TooLarge),
        ],
    );
}

#[test]
fn delays() {
    check(read_delays, &[(b"AND 1\nOR one\n", 2, Malformed), (b"# nothing", 1, Truncated)]);
}

#[test]
fn the_system_names_the_kind_of_its_error() {
    struct Failing;

    impl Read for Failing {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(ErrorKind::TimedOut.into())
        }
    }

    let folder = tempfile::tempdir().unwrap();
    let missing = folder.path().join("no/file").display().to_string();
    let halfway = Input::new("f", b"p cnf 1 2\n1 0\n".chain(Failing)).and_then(count_clauses);
    let full = OutputFile::create("/dev/full").unwrap().write_all(b"1");
    for (error, file, kind) in [
        (Input::open(&missing).err(), &*missing, ErrorKind::NotFound),
        (OutputFile::create(&missing).err(), &*missing, ErrorKind::NotFound),
        (halfway.err(), "f", ErrorKind::TimedOut),
        (full.err().map(Error::from), "/dev/full", ErrorKind::StorageFull),
    ] {
        let Some(Error::Io(found)) = error else { panic!("{file}: {error:?}") };
        assert_eq!((found.file(), found.line(), found.cause()), (Some(file), None, Io(kind)));
    }
}
