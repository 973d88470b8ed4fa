//! Reading WCNF, which is DIMACS with a weight before each clause, and plain CNF as a problem with costs.

use super::frame::Weights;
use super::{CnfHeader, CnfReader, Kind, Statement};
use crate::base::memory::{Buffer, Map};
use crate::formats::common::Input;
use crate::formats::costs::{CostFile, CostFormat, located};
use crate::{Lit, Result, Session};

pub(in crate::formats) fn read(input: Input<'_>, session: &mut Session) -> Result<CostFile> {
    let mut reader = CnfReader::before_header(input);
    reader.read_weighted_header()?;
    let format = match reader.weights {
        Weights::Absent => reader.read_unweighted(session).map(|()| CostFormat::Cnf)?,
        Weights::Present { top } => reader.read_weighted(session, top).map(|()| CostFormat::Wcnf)?,
    };
    let mut warnings = reader.warnings();
    if reader.header.is_none() && reader.clauses == 0 {
        warnings.push(format!("{}: warning: the file holds no clause", reader.input.name()));
    }
    let declared_variables = match reader.header {
        Some(CnfHeader::Cnf { variables, .. }) => variables,
        _ => 0,
    };
    Ok(CostFile {
        format,
        has_objective: true,
        maximizes: false,
        names: Vec::new(),
        declared_variables,
        max_variable: reader.max_variable,
        warnings,
    })
}

impl CnfReader<'_> {
    /// Settles whether clauses have weights. Where the content leaves that open, the name tells.
    fn read_weighted_header(&mut self) -> Result<()> {
        let has_content = self.read_header()?;
        let problem = match (self.header, self.is_named("wcnf")) {
            (None, false) if !has_content => {
                "the file is empty, or holds only comments: expected WCNF, OPB or CNF"
            }
            (None, _) if self.is_named("cnf") || self.is_named("dimacs") => return Ok(()),
            (None, _) => {
                self.weights = Weights::Present { top: None };
                return Ok(());
            }
            (Some(CnfHeader::Incremental), _) => "found 'inccnf': expected the format 'wcnf' or 'cnf'",
            (Some(_), true) if self.weights == Weights::Absent => {
                "found 'p cnf' in a .wcnf file, whose clauses could be soft or hard: for MaxSAT, write 'p wcnf' and a \
                 weight before each clause; for hard clauses with a cost for each true variable, name the file .cnf"
            }
            (Some(_), _) => return Ok(()),
        };
        Err(self.input.error(problem))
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

    fn read_weighted(&mut self, session: &mut Session, top: Option<u128>) -> Result<()> {
        let first_line = self.input.line();
        // Soft clauses alone look just like plain clauses.
        let mut is_confirmed = self.header.is_some() || self.is_named("wcnf");
        while self.find_statement()?.is_some() {
            let line = self.input.line();
            let weight = self.read_weight(top)?;
            self.literals.clear();
            self.read_literals(Kind::Clause)?;
            is_confirmed |= weight.is_none();
            match weight {
                None => session.add_clause(&self.literals),
                Some(weight) => session.add_soft_clause(0, &self.literals, weight).map(|_| ()),
            }
            .map_err(|error| located(error, &self.input, line))?;
        }
        const AMBIGUOUS: &str = "nothing shows whether each clause starts with a weight: \
            expected the header 'p wcnf' or 'p cnf', a hard clause with 'h', or a name that ends in .wcnf or .cnf";
        if is_confirmed { Ok(()) } else { Err(self.input.error_at(first_line, AMBIGUOUS)) }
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
                [b'-', ..] if self.header.is_none() => "'h' or a weight; plain CNF needs the header 'p cnf'",
                _ => "'h' or a whole weight from 0 to 18446744073709551615",
            })
        })
    }
}
