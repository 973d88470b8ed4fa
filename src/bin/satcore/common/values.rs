//! The `v` lines.

use std::io::{self, Write};

use satcore::Lit;
use serde::{Serialize, Serializer};

/// A header that declares more unused variables than this is not taken at its word.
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
        print_lines(output, self.literals().chain([0]), "")
    }

    /// As in OPB: `v x1 -x2`.
    pub fn print_named(&self, output: &mut dyn Write) -> io::Result<()> {
        print_lines(output, self.literals(), "x")
    }

    /// As in WCNF: `v 10`. Only its position names a variable, so the gaps are filled.
    pub fn print_bits(&self, output: &mut dyn Write) -> io::Result<()> {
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

fn print_lines(output: &mut dyn Write, literals: impl Iterator<Item = i32>, prefix: &str) -> io::Result<()> {
    let (mut line, mut digits) = (String::from("v"), itoa::Buffer::new());
    for literal in literals {
        let word = [if literal < 0 { "-" } else { "" }, prefix, digits.format(literal.unsigned_abs())];
        if line.len() + word.iter().map(|part| part.len()).sum::<usize>() >= LINE_WIDTH {
            writeln!(output, "{line}")?;
            line.truncate(1);
        }
        line.push(' ');
        line.extend(word);
    }
    writeln!(output, "{line}")
}

impl Serialize for Values {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.literals())
    }
}
