//! Prints models: as `v` lines in the styles of DIMACS, OPB and WCNF, and as strings of digits.

use std::io::{self, Write};

use satcore::Lit;
use satcore::formats::{name_bytes, pattern_digit};
use serde::{Serialize, Serializer};

/// If a header declares more unused variables than this, only the variables that occur are printed.
const MOST_UNUSED_VARIABLES: usize = 10_000_000;

const LINE_WIDTH: usize = 78;

/// A model as it is printed.
pub struct Values {
    /// The true literal of each variable that occurs, by rising variable.
    occurring: Vec<Lit>,
    /// Variables up to this one are printed even if they do not occur.
    declared: i32,
}

impl Values {
    pub fn new(occurring: Vec<Lit>, declared: u32) -> Values {
        let unused = declared as usize - occurring.partition_point(|lit| lit.variable() <= declared);
        Values { occurring, declared: if unused <= MOST_UNUSED_VARIABLES { declared as i32 } else { 0 } }
    }

    /// The true literals by rising variable. A variable that does not occur is false.
    fn literals(&self) -> impl Iterator<Item = i32> {
        let split = self.occurring.partition_point(|lit| lit.get().abs() <= self.declared);
        let (within, beyond) = self.occurring.split_at(split);
        let mut within = within.iter().map(|lit| lit.get()).peekable();
        (1..=self.declared)
            .map(move |variable| within.next_if(|lit| lit.abs() == variable).unwrap_or(-variable))
            .chain(beyond.iter().map(|lit| lit.get()))
    }

    /// As in DIMACS: `v 1 -2 0`.
    pub fn print(&self, output: &mut dyn Write) -> io::Result<()> {
        print_lines(output, self.literals().chain([0]), |literal, word| push_literal(literal, "", word))
    }

    /// As in OPB: `v x1 -x2`.
    pub fn print_opb(&self, output: &mut dyn Write) -> io::Result<()> {
        print_lines(output, self.literals(), |literal, word| push_literal(literal, "x", word))
    }

    /// As in WCNF: `v 10`. A digit's position is its variable, so variables that do not occur get a 0.
    pub fn print_wcnf(&self, output: &mut dyn Write) -> io::Result<()> {
        output.write_all(b"v ")?;
        let mut printed = 0;
        for literal in self.literals() {
            (printed + 1..literal.abs()).try_for_each(|_| output.write_all(b"0"))?;
            output.write_all(if literal > 0 { b"1" } else { b"0" })?;
            printed = literal.abs();
        }
        writeln!(output)
    }
}

/// A model over names: each name, after a `-` if its variable is false.
#[derive(Serialize)]
pub struct NamedValues(Vec<String>);

impl NamedValues {
    pub fn new(names: &[(Lit, String)], is_true: impl Fn(Lit) -> bool) -> NamedValues {
        let word =
            |(variable, name): &(Lit, String)| [if is_true(*variable) { "" } else { "-" }, name].concat();
        NamedValues(names.iter().map(word).collect())
    }

    /// As in OPB: `v a -b`.
    pub fn print(&self, output: &mut dyn Write) -> io::Result<()> {
        print_lines(output, self.0.iter(), |name, word| word.extend(name_bytes(name)))
    }
}

/// A string of `0` and `1`, with `x` for a value that is `None`.
pub fn digits(values: &[impl Copy + Into<Option<bool>>]) -> String {
    values.iter().map(|&value| char::from(pattern_digit(value.into()))).collect()
}

fn push_literal(literal: i32, prefix: &str, word: &mut Vec<u8>) {
    word.extend((literal < 0).then_some(b'-'));
    word.extend(prefix.bytes().chain(itoa::Buffer::new().format(literal.unsigned_abs()).bytes()));
}

/// Prints the word that `format` makes of each value, on `v` lines of limited width.
fn print_lines<T>(
    output: &mut dyn Write,
    values: impl Iterator<Item = T>,
    format: impl Fn(T, &mut Vec<u8>),
) -> io::Result<()> {
    let (mut line, mut word) = (b"v".to_vec(), Vec::new());
    for value in values {
        word.clear();
        format(value, &mut word);
        if line.len() > 1 && line.len() + word.len() >= LINE_WIDTH {
            line.push(b'\n');
            output.write_all(&line)?;
            line.truncate(1);
        }
        line.push(b' ');
        line.extend_from_slice(&word);
    }
    line.push(b'\n');
    output.write_all(&line)
}

impl Serialize for Values {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.literals())
    }
}
