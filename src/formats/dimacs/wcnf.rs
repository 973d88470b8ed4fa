//! Reading WCNF, which is DIMACS with a weight before each clause, and plain CNF as a problem with costs.

use super::{CONTROL_Z, CnfHeader, CnfReader, Statement};
use crate::formats::costs::{CostFile, CostFormat, located};
use crate::formats::input::Input;
use crate::memory::{Buffer, Map};
use crate::{Lit, Result, Session};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Weights {
    /// Plain CNF.
    Absent,
    /// `h` marks a hard clause, and so does a weight of `top` or more.
    Present { top: Option<u128> },
}

pub(in crate::formats) fn read(input: Input<'_>, session: &mut Session) -> Result<CostFile> {
    let mut reader = CnfReader::before_header(input);
    let (format, has_hard) = match reader.read_weighted_header()? {
        Weights::Absent => reader.read_unweighted(session).map(|()| (CostFormat::Cnf, true))?,
        Weights::Present { top } => (CostFormat::Wcnf, reader.read_weighted(session, top)?),
    };
    let mut warnings = reader.warnings();
    let name = reader.input.name();
    if reader.header.is_none() && reader.clauses == 0 {
        warnings.push(format!("{name}: warning: the file holds no clause"));
    } else if reader.header.is_none() && !has_hard && !reader.is_named("wcnf") {
        warnings.push(format!(
            "{name}: warning: without 'p cnf', each clause's first number is read as its weight"
        ));
    }
    let declared_variables = match reader.header {
        Some(CnfHeader::Cnf { variables, .. }) => variables,
        _ => 0,
    };
    Ok(CostFile {
        format,
        has_objective: true,
        declared_variables,
        max_variable: reader.max_variable,
        warnings,
    })
}

impl CnfReader<'_> {
    fn read_weighted_header(&mut self) -> Result<Weights> {
        if !matches!(self.skip_comments()?, Some(b'p' | b'P')) {
            // Without a header, only the name tells clauses from soft clauses.
            let is_plain = self.is_named("cnf") || self.is_named("dimacs");
            return Ok(if is_plain { Weights::Absent } else { Weights::Present { top: None } });
        }
        self.read_word()?;
        if self.word.len() != 1 {
            return Err(self.unexpected("'p wcnf', 'p cnf' or a clause"));
        }
        self.read_word()?;
        let is_weighted = self.word.eq_ignore_ascii_case(b"wcnf");
        if !is_weighted && !self.word.eq_ignore_ascii_case(b"cnf") {
            return Err(self.unexpected("the format 'wcnf' or 'cnf'"));
        }
        self.header = Some(self.read_counts()?);
        let weights = if is_weighted { Weights::Present { top: self.word_as() } } else { Weights::Absent };
        if let Weights::Present { top: Some(_) } = weights {
            self.read_word()?;
        }
        self.end_header().map(|()| weights)
    }

    fn read_unweighted(&mut self, session: &mut Session) -> Result<()> {
        let mut occurring = Map::default();
        while let Some(Statement::Clause(clause)) = self.next_statement()? {
            session.add_clause(clause)?;
            for &lit in clause {
                occurring.insert(lit.negated_if(lit.is_negative()), ());
            }
        }
        let mut variables: Buffer<Lit> = occurring.keys().copied().collect();
        variables.sort_unstable();
        variables.iter().try_for_each(|&variable| session.set_cost(0, variable, 1))
    }

    /// Tells whether there was a hard clause.
    fn read_weighted(&mut self, session: &mut Session, top: Option<u128>) -> Result<bool> {
        let mut has_hard = false;
        while let Some(first) = self.skip_comments()? {
            if matches!(first, b'%' | CONTROL_Z) {
                self.read_trailer()?;
                break;
            }
            let line = self.input.line();
            let weight = self.read_weight(top)?;
            self.literals.clear();
            self.read_literals()?;
            self.clauses += 1;
            has_hard |= weight.is_none();
            match weight {
                None => session.add_clause(&self.literals),
                Some(weight) => session.add_soft_clause(0, &self.literals, weight).map(|_| ()),
            }
            .map_err(|error| located(error, &self.input, line))?;
        }
        Ok(has_hard)
    }

    /// `None` for a hard clause.
    fn read_weight(&mut self, top: Option<u128>) -> Result<Option<u64>> {
        self.read_word()?;
        let weight = self.word_as::<u128>();
        if self.word.eq_ignore_ascii_case(b"h") || weight.zip(top).is_some_and(|(weight, top)| weight >= top)
        {
            return Ok(None);
        }
        weight.and_then(|weight| weight.try_into().ok()).map(Some).ok_or_else(|| {
            self.unexpected(match self.word[..] {
                [b'p' | b'P'] => "a weight; a file has one header, before its clauses",
                [b'-', ..] if self.header.is_none() => "'h' or a weight; plain CNF needs the header 'p cnf'",
                _ => "'h' or a whole weight from 0 to 18446744073709551615",
            })
        })
    }
}
