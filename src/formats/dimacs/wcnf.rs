//! Reads a DIMACS file as an optimisation problem. In WCNF each clause starts with its weight, or with `h` if it is
//! hard. In plain CNF all clauses are hard, and each true variable costs 1.

use super::header::Weights;
use super::{CnfHeader, CnfReader, Kind, Statement};
use crate::api::Session;
use crate::base::{Buffer, Cause, Lit, Map, Result};
use crate::formats::common::{
    CostFile, CostFormat, Expected, Input, OnLine, malformed, parsed, truncated, unsupported, weight_error,
};

pub(crate) fn read_costs(input: Input<'_>, session: &mut Session) -> Result<CostFile> {
    let mut reader = CnfReader::before_header(input);
    reader.guarded(CnfReader::read_weighted_header)?;
    let format = reader.guarded(|reader| match reader.weights {
        Weights::Absent => reader.read_unweighted(session).map(|()| CostFormat::Cnf),
        Weights::Present { top } => reader.read_weighted(session, top).map(|()| CostFormat::Wcnf),
    })?;
    let mut warnings = reader.warnings();
    if reader.header.is_none() && reader.clauses.found() == 0 {
        warnings.push(reader.input.warning("the file holds no clause"));
    }
    Ok(CostFile {
        format,
        has_objective: true,
        maximizes: false,
        names: Vec::new(),
        declared_variables: reader.declared_variables().unwrap_or(0),
        max_variable: reader.max_variable,
        warnings,
    })
}

impl CnfReader<'_> {
    /// Decides whether the clauses have weights: by the header or, if there is none, by the file's name.
    fn read_weighted_header(&mut self) -> Result<()> {
        let has_content = self.read_header()?;
        match (self.header, self.has_extension("wcnf")) {
            (None, false) if !has_content => {
                Err(truncated("the file is empty, or holds only comments: expected WCNF, OPB or CNF"))
            }
            (None, _) if !self.has_extension("cnf") && !self.has_extension("dimacs") => {
                self.weights = Weights::Present { top: None };
                Ok(())
            }
            (Some(CnfHeader::Incremental), _) => {
                Err(unsupported("found 'inccnf': expected the format 'wcnf' or 'cnf'"))
            }
            (Some(_), true) if self.weights == Weights::Absent => Err(malformed(
                "found 'p cnf' in a .wcnf file, whose clauses could be soft or hard: for MaxSAT, write 'p wcnf' and a \
                 weight before each clause; for hard clauses with a cost for each true variable, name the file .cnf",
            )),
            _ => Ok(()),
        }
    }

    fn read_unweighted(&mut self, session: &mut Session) -> Result<()> {
        let mut occurring = Map::default();
        while let Some(Statement::Clause(clause)) = self.next_statement()? {
            session.add_clause(clause)?;
            for &lit in clause {
                occurring.insert(lit.positive(), ());
            }
        }
        let mut variables: Buffer<Lit> = occurring.keys().copied().collect();
        variables.sort_unstable();
        variables.iter().try_for_each(|&variable| session.set_cost(0, variable, 1))
    }

    fn read_weighted(&mut self, session: &mut Session, top: Option<u128>) -> Result<()> {
        let first_line = self.input.line();
        // Soft clauses look just like plain clauses, so a header, the name or an `h` must show that this is WCNF.
        let mut is_confirmed = self.header.is_some() || self.has_extension("wcnf");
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
            .map_err(|error| weight_error(error).on_line(line))?;
        }
        const AMBIGUOUS: &str = "nothing shows whether each clause starts with a weight: \
            expected the header 'p wcnf' or 'p cnf', a hard clause with 'h', or a name that ends in .wcnf or .cnf";
        if is_confirmed { Ok(()) } else { Err(malformed(AMBIGUOUS).on_line(first_line)) }
    }

    /// Reads the weight of a soft clause, or returns `None` for a hard one.
    fn read_weight(&mut self, top: Option<u128>) -> Result<Option<u64>> {
        self.read_word()?;
        let weight = parsed::<u128>(&self.word);
        if self.word.eq_ignore_ascii_case(b"h") || top.is_some_and(|top| weight >= Some(top)) {
            return Ok(None);
        }
        weight.and_then(|weight| weight.try_into().ok()).map(Some).ok_or_else(|| {
            let expected = match self.word[..] {
                [b'-', ..] if self.header.is_none() => "'h' or a weight; plain CNF needs the header 'p cnf'",
                _ => "'h' or a whole weight from 0 to 18446744073709551615",
            };
            let cause = if weight.is_some() { Cause::TooLarge } else { Cause::Malformed };
            Expected::new(cause, expected).but_found(&self.word)
        })
    }
}
