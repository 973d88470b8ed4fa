//! The readers and writers of files.

use std::fs;
use std::io::{self, Read, Write};
use std::os::unix::fs::{PermissionsExt, symlink};

use satcore::formats::{CnfReader, Input, OutputFile, ProofFormat, ProofWriter, Statement, read_projected};
use satcore::{Error, Lit, ProofSink, ProofStep, Result, Solver, StepKind};

/// Hands out at most so many bytes at a time, which puts the ends of the buffer everywhere.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(self.1);
        self.0.read(&mut buffer[..length])
    }
}

fn reader_of<'a>(source: impl Read + Send + 'a) -> Result<CnfReader<'a>> {
    CnfReader::new(Input::new("f", source)?)
}

fn rest_of(reader: &mut CnfReader<'_>) -> Result<String> {
    let mut text = String::new();
    while let Some(statement) = reader.next_statement()? {
        text += &match statement {
            Statement::Clause(clause) => format!("{clause:?}"),
            Statement::Cube(cube) => format!("a{cube:?}"),
        };
    }
    Ok(text)
}

/// The statements of a file, which must not depend on how its bytes arrive.
fn read(bytes: impl AsRef<[u8]>) -> Result<String> {
    let in_parts = |size| rest_of(&mut reader_of(Trickle(bytes.as_ref(), size))?);
    let whole = in_parts(usize::MAX);
    for size in [1, 2, 7] {
        assert_eq!(in_parts(size).ok(), whole.clone().ok());
    }
    whole
}

#[test]
fn every_way_to_save_a_formula_reads_alike() {
    let clean = "c \u{1f600}\np cnf 3 2\n1 -2 0\n3 0\n";
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{clean}");
    let files: &[Vec<u8>] = &[
        clean.into(),
        clean.replace('\n', "\r\n").into(),
        clean.replace('\n', "\r").into(),
        clean.replace(' ', "\t").into(),
        clean.to_uppercase().into(),
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        b"1 -2 0 3 0".into(),
        b"1 -2 0 3\n".into(),
        b"p cnf 3 9\n1 -2 0 3 0\n".into(),
        b"p cnf 3 2\nc again\nP CNF 3  2\n1 -2 0\np cnf 3 2\n3 0\n".into(),
        b"p inccnf\np inccnf\n1 -2 0 3 0\n".into(),
        b"\n p  cnf 1 2 c counts\n\n +1\nc 4 0 \xe9\n -000000000002\n0 c 5 0\n3".into(),
        b"p cnf 3 2\n1 -2 0\n3 0\n%\n0\n\n".into(),
        b"p cnf 3 2\n1 -2 0\n3 0\n\x1a".into(),
        format!("c{}\n{clean}", " 7".repeat(70_000)).into(),
    ];
    for file in files {
        assert_eq!(read(file).unwrap(), "[1, -2][3]", "{}", file.escape_ascii());
    }
}

#[test]
fn literals_of_every_length_are_read_exactly() {
    let numbers = (0..31).flat_map(|bit| [1 << bit, -(1 << bit), i32::MAX >> bit, -(i32::MAX >> bit)]);
    let clause: Vec<Lit> = numbers.map(|number| Lit::new(number).unwrap()).collect();
    let line: String = clause.iter().map(|lit| format!("{lit} ")).collect();
    assert_eq!(read(format!("{line}0\n0\n").repeat(100)).unwrap(), format!("{clause:?}[]").repeat(100));
}

#[test]
fn errors_name_the_line_and_the_cause() {
    let cases: &[(&[u8], u32, &str)] = &[
        (b"", 1, "no formula"),
        (b"c nothing\n", 2, "no formula"),
        (b"p wcnf 1 1 5\n", 1, "'wcnf'"),
        (b"c\nh 1 0\n", 2, "WCNF"),
        (b"p cnf 1\n1 0\n", 1, "number of clauses"),
        (b"p cnf 2147483648 1\n", 1, "number of variables"),
        (b"p cnf 1 1 1 0\n", 1, "end of the header"),
        (b"1 0\r\n\r\np cnf 1 1\r\n", 3, "header after a clause"),
        (b"p cnf 1 1\np cnf 2 1\n1 0\n", 2, "differs"),
        (b"p cnf 1 1\n1 0\np cnf 1 1\n-1 0\n", 3, "two files are joined"),
        (b"p inccnf\na 1 0\np inccnf\n", 3, "two files are joined"),
        (b"p cnf 2 4\n1 2 0\n1", 3, "cut short inside clause 2"),
        (b"p cnf 2 4\n1 2 0\n1\n", 4, "cut short inside clause 2"),
        (b"p cnf 2 4\n1 2 0\nc the re", 3, "cut short within a line"),
        (b"p cnf 2 4\n1 2 0", 2, "cut short within a line"),
        (b"p cnf 2 4\n", 2, "cut short before its first clause"),
        (b"p cnf 2 1\n1 2 0\n1", 3, "inside a clause"),
        (b"1 2 0\n1 ", 2, "inside a clause"),
        (b"p inccnf\n1 2 0\n-1", 3, "inside a clause"),
        (b"p inccnf\n1 2 0\na -1\n", 4, "inside a cube"),
        (b"1 0\r2x 0\r", 2, "'2x'"),
        (b"1 c 2 0\n", 1, "'c'"),
        (b"1 - 2 0\n", 1, "'-'"),
        (b"1 -0\n", 1, "'-0'"),
        (b"1\n2147483648 0\n", 2, "'2147483648'"),
        (b"-2147483648 0\n", 1, "'-2147483648'"),
        (b"4294967297 0\n", 1, "'4294967297'"),
        (b"p cnf 1 1\na 1 0\n", 2, "p inccnf"),
        (b"p inccnf\n1\na 1 0\n", 3, "a 0 before"),
        (b"p cnf 2 1\nx1 2 0\n", 2, "XOR"),
        (b"1 0\n%\n-1 0\n", 3, "end of the file"),
        (b"1 \x1b[2J 0\n", 1, "'\\x1b[2J'"),
        (&[b'1'; 500], 1, "too long"),
        (b"\x28\xb5\x2f\xfd", 1, "zstd"),
        (b"\xff\xfe1\0 \x000", 1, "expected a literal"),
        (b"c\0\n\x001\0 \x000\0", 1, "UTF-16 without a byte order mark"),
        (b"\0c\0\n\x001\0 \x000", 1, "UTF-16 without a byte order mark"),
        (b"\xff\xfe\0\0c\0\0\0", 1, "UTF-32"),
        (b"\0\0\xfe\xff\0\0\0c", 1, "UTF-32"),
    ];
    for (file, line, cause) in cases {
        let Err(Error::Parse(message)) = read(file) else { panic!("{} is read", file.escape_ascii()) };
        assert!(message.starts_with(&format!("f:{line}: ")) && message.contains(cause), "{message}");
    }
}

/// The variables that are counted over, for the clause `1 2` and these lines after it.
fn counted(lines: &str) -> Result<Vec<i32>> {
    let text = format!("p cnf 2 1\n1 2 0\n{lines}");
    let projection = read_projected(&mut Solver::new(), Input::new("f", text.as_bytes())?)?;
    Ok(projection.used.iter().chain(&projection.unused).map(|lit| lit.get()).collect())
}

#[test]
fn a_count_is_the_one_that_the_file_asks_for() {
    for (lines, expected) in [
        ("c t mc\nc MUST MULTIPLY BY 2**0\n", &[1, 2][..]),
        ("c t pmc\nc p show 2 0", &[2]),
        ("c ind 2\n", &[2]),
        ("4 0\n", &[1, 2, 4, 3]),
        ("c t pwmc\nc p show 1 0\nc p weight 1 1.0 0\nc p weight -1 1.000e+00 0\n", &[1]),
        ("w 1 -1\nw 2 1 0\nw -2 1 0\nc weights 1 1 1 1\n", &[1, 2]),
        ("c t is the time\nc weights are gone\nc max 3 literals\nc w 32\nc p edge 2 1\ncomment\n", &[1, 2]),
    ] {
        assert_eq!(counted(lines).as_deref(), Ok(expected), "{lines}");
    }
    for (lines, cause) in [
        ("c p weight 1 0.25 0\n", "weighted counting"),
        ("C P WEIGHT 1 1 0\n", "only one literal"),
        ("c p weight 1 1 + 2i 0\nc p weight -1 1 0\n", "weighted counting"),
        ("w 1 0.5\n", "weighted counting"),
        ("w 1 1\n", "only one literal"),
        ("w 1 -1 0\n", "weighted counting"),
        ("c w 1 1e1\n", "weighted counting"),
        ("c weights 1 1 0.5 0.5\n", "weighted counting"),
        ("c t wmc\n", "weighted counting"),
        ("c t amc-complex\n", "kind of count"),
        ("c t pmc\n", "expected a 'c p show'"),
        ("c max 1 0\nc ind 2 0\n", "maximum model counting"),
        ("c MUST MULTIPLY BY 2**3\n", "factor"),
        ("c p show 1", "cut short"),
        ("what\n", "expected a clause"),
    ] {
        let message = counted(lines).unwrap_err().to_string();
        assert!(message.starts_with("f:3: ") && message.contains(cause), "{message}");
    }
}

#[test]
fn an_error_sticks() {
    let mut reader = reader_of(&b"1 ? 2 0\n"[..]).unwrap();
    let error = reader.next_statement().unwrap_err();
    assert_eq!(reader.next_statement(), Err(error));
}

#[test]
fn a_cube_is_read_before_the_next_line_arrives() {
    struct Silent;
    impl Read for Silent {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            panic!("a pipe would block here")
        }
    }
    let text = "\u{feff}p inccnf\na 1 0\n";
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [&text.as_bytes()[3..], text.as_bytes(), &utf16] {
        let mut reader = reader_of(bytes.chain(Silent)).unwrap();
        assert_eq!(reader.next_statement(), Ok(Some(Statement::Cube(&[Lit::new(1).unwrap()]))));
    }
}

#[test]
fn counting_clauses_loses_no_statement() {
    let mut reader = reader_of(&b"p inccnf\n1 2 0\na -1 0\n3 0\na 0\n0\n"[..]).unwrap();
    reader.next_statement().unwrap();
    assert_eq!((reader.count_clauses(), reader.count_clauses()), (Ok(3), Ok(3)));
    assert_eq!(rest_of(&mut reader).unwrap(), "a[-1][3]a[][]");
}

#[test]
fn flaws_of_a_whole_file_are_warned_of() {
    for (file, count) in [("p cnf 2 1\n2 0", 0), ("p cnf 2 2\n2 0\n", 1), ("p cnf 1 1\n2", 2)] {
        let mut reader = reader_of(file.as_bytes()).unwrap();
        rest_of(&mut reader).unwrap();
        assert_eq!(reader.warnings().len(), count, "{file}");
    }
}

/// `1 -2 0` and a line end, as gzip, bzip2 and xz compress it.
const COMPRESSED: [&[u8]; 3] = [
    b"\x1f\x8b\x08\x00\x00\x00\x00\x00\x02\x03\x33\x54\xd0\x35\x52\x30\xe0\x02\x00\x3c\x36\x79\xf0\x07\
      \x00\x00\x00",
    b"\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\xd9\x47\x98\xbd\x00\x00\x02\xd8\x00\x00\x10\x40\x02\x70\
      \x00\x20\x00\x30\xc0\x08\x63\x44\x29\xc5\xc2\xee\x48\xa7\x0a\x12\x1b\x28\xf3\x17\xa0",
    b"\xfd\x37\x7a\x58\x5a\x00\x00\x04\xe6\xd6\xb4\x46\x02\x00\x21\x01\x16\x00\x00\x00\x74\x2f\xe5\xa3\
      \x01\x00\x06\x31\x20\x2d\x32\x20\x30\x0a\x00\x00\x47\x98\x76\x6b\x5a\xdc\x57\xcb\x00\x01\x1f\x07\
      \x16\x2e\xb8\x73\x1f\xb6\xf3\x7d\x01\x00\x00\x00\x00\x04\x59\x5a",
];

#[test]
#[cfg(feature = "compression")]
fn compressed_members_are_joined_and_damage_is_noticed() {
    for member in COMPRESSED {
        let file = member.repeat(2);
        assert_eq!(read(&file).unwrap(), "[1, -2][1, -2]");
        for length in (6..file.len()).filter(|&length| length != member.len()) {
            assert!(
                matches!(read(&file[..length]), Err(Error::Parse(_))),
                "{length} of {}",
                file.escape_ascii()
            );
        }
        for position in 0..member.len() {
            let mut damaged = member.to_vec();
            damaged[position] ^= 0x10;
            assert!(read(damaged).ok().is_none_or(|statements| statements == "[1, -2]"));
        }
    }
}

#[test]
#[cfg(not(feature = "compression"))]
fn compression_that_is_not_built_in_is_named() {
    for member in COMPRESSED {
        assert!(read(member).unwrap_err().to_string().contains("feature 'compression'"));
    }
}

#[test]
fn an_output_file_appears_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let (path, link) = (folder.path().join("file"), folder.path().join("link"));
    fs::write(&path, "old").unwrap();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
    symlink("file", &link).unwrap();
    for (commit, expected) in [(false, "old"), (true, "new")] {
        let mut output = OutputFile::create(&link).unwrap();
        output.write_all(b"new").unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        if commit {
            output.commit().unwrap();
        }
        drop(output);
        assert_eq!(fs::read_to_string(&path).unwrap(), expected);
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
    }
    assert!(link.is_symlink());
    assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o640);
    assert!(OutputFile::create(folder.path()).is_err());

    let (plain, new) = (folder.path().join("plain"), folder.path().join("new"));
    fs::write(&plain, "").unwrap();
    OutputFile::create(&new).unwrap().commit().unwrap();
    let [plain, new] = [plain, new].map(|path| fs::metadata(path).unwrap().permissions());
    assert_eq!(new, plain, "a new file has the permissions that the umask allows");
}

#[test]
fn proofs_are_written_as_their_formats_say() {
    let steps: [(StepKind, u64, &[i64], &[u64]); 8] = [
        (StepKind::Input, 1, &[1, -64], &[]),
        (StepKind::Derived, 2, &[-64, 1 << 30], &[1]),
        (StepKind::Deleted, 1, &[1, -64], &[]),
        (StepKind::Deleted, 2, &[5], &[]),
        (StepKind::Input, 3, &[7], &[]),
        (StepKind::SetAside, 3, &[7], &[]),
        (StepKind::Derived, 4, &[], &[3, 2]),
        (StepKind::Deleted, 3, &[7], &[]),
    ];
    let files: [(ProofFormat, &[u8]); 3] = [
        (ProofFormat::Drat, b"-64 1073741824 0\nd 1 -64 0\nd 5 0\n0\nd 7 0\n"),
        (ProofFormat::BinaryDrat, b"a\x81\x01\x80\x80\x80\x80\x08\0d\x02\x81\x01\0d\x0a\0a\0d\x0e\0"),
        (ProofFormat::Lrat, b"2 -64 1073741824 0 1 0\n2 d 1 2 0\nc input 3 7 0\n4 0 3 2 0\n4 d 3 0\n"),
    ];
    for (format, expected) in files {
        let mut file = Vec::new();
        let mut writer = ProofWriter::new(&mut file, format);
        for (kind, id, literals, hints) in steps {
            writer.step(&ProofStep { kind, id, literals, hints }).unwrap();
        }
        writer.finish().unwrap();
        drop(writer);
        assert_eq!(file, expected, "{format:?}");
    }
}
