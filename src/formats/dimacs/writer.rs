//! Writes DIMACS CNF. The header counts the clauses, so all of them are collected before anything is written.

use std::io::{self, BufWriter, Write};

use crate::base::{Buffer, Error, Lit, Result, guard};
use crate::circuit::encode::ClauseSink;

/// Collects clauses and writes them as DIMACS.
#[derive(Default)]
pub struct CnfWriter {
    /// Each clause, followed by `None`.
    body: Buffer<Option<Lit>>,
    /// The variables of the `c p show` line, if there is one.
    shown: Option<Buffer<Lit>>,
    variables: u32,
    clauses: usize,
}

impl CnfWriter {
    /// A formula of no clauses.
    pub fn new() -> CnfWriter {
        CnfWriter::default()
    }

    /// The highest variable made or used, or 0.
    pub fn variables(&self) -> u32 {
        self.variables
    }

    /// The number of clauses.
    pub fn clause_count(&self) -> usize {
        self.clauses
    }

    /// The number of literals in all clauses.
    pub fn literal_count(&self) -> usize {
        self.body.len() - self.clauses
    }

    /// The clauses, in the order in which they were added.
    pub fn clauses(&self) -> impl Iterator<Item = impl Iterator<Item = Lit>> {
        self.body.split_inclusive(Option::is_none).map(|clause| clause.iter().flatten().copied())
    }

    /// Adds a `c p show` line with these variables, so that a model counter ignores the auxiliary ones.
    pub fn show(&mut self, variables: impl IntoIterator<Item = Lit>) -> Result<()> {
        self.shown = Some(guard(|| Ok(variables.into_iter().collect()))?);
        Ok(())
    }

    /// Writes a line `c LITERAL NAME` for each of `names`, the header, and the clauses. In a name, backslashes,
    /// quotes and whatever is not printable are escaped as in Rust, so it stays on its line.
    pub fn write<'a>(
        &self,
        names: impl IntoIterator<Item = (Lit, &'a str)>,
        out: impl Write,
    ) -> io::Result<()> {
        let mut out = BufWriter::with_capacity(1 << 16, out);
        for (literal, name) in names {
            writeln!(out, "c {} {}", literal.get(), name.escape_debug())?;
        }
        writeln!(out, "p cnf {} {}", self.variables, self.clauses)?;
        if let Some(shown) = &self.shown {
            write!(out, "c p show")?;
            shown.iter().try_for_each(|lit| write!(out, " {}", lit.variable()))?;
            writeln!(out, " 0")?;
        }
        let mut digits = itoa::Buffer::new();
        for clause in self.clauses() {
            for literal in clause {
                out.write_all(digits.format(literal.get()).as_bytes())?;
                out.write_all(b" ")?;
            }
            out.write_all(b"0\n")?;
        }
        out.flush()
    }
}

impl ClauseSink for CnfWriter {
    type Literal = Lit;

    fn new_variable(&mut self) -> Result<Lit> {
        let next = i64::from(self.variables) + 1;
        let variable = Lit::new(i32::try_from(next).map_err(|_| Error::InvalidLiteral(next))?)?;
        self.variables += 1;
        Ok(variable)
    }

    fn add_clause(&mut self, clause: &[Lit]) -> Result<()> {
        guard(|| {
            self.body.reserve(clause.len() + 1);
            self.body.extend(clause.iter().copied().map(Some).chain([None]));
            self.variables = clause.iter().map(|literal| literal.variable()).fold(self.variables, u32::max);
            self.clauses += 1;
            Ok(())
        })
    }
}
