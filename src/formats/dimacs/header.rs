//! Reads the parts of a DIMACS file that are no statements: the header, repeats of the header, and end marks.

use super::{CnfHeader, CnfReader};
use crate::base::Result;
use crate::formats::common::{joined_files, malformed, parsed, truncated, unsupported};

/// The byte with which old DOS editors end a file.
const CONTROL_Z: u8 = 0x1a;

/// Whether each clause starts with a weight.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Weights {
    /// Plain CNF.
    Absent,
    /// `h` marks a hard clause, and so does a weight of `top` or more.
    Present { top: Option<u128> },
}

impl CnfReader<'_> {
    /// Reads the header, if the file starts with one. Returns false if the file holds only comments.
    pub(super) fn read_header(&mut self) -> Result<bool> {
        let first = self.skip_comments()?;
        if let Some(b'p' | b'P') = first {
            let (header, weights) = self.read_header_line()?;
            (self.header, self.weights) = (Some(header), weights);
        }
        Ok(first.is_some())
    }

    /// Reads the header of a file that must be CNF or iCNF.
    pub(super) fn read_unweighted_header(&mut self) -> Result<()> {
        if !self.read_header()? {
            // An empty file is more likely the output of a generator that failed than an empty formula.
            Err(truncated("the file holds no formula: expected 'p cnf' or a clause"))
        } else if self.weights != Weights::Absent {
            let expected = "expected the format 'cnf' or 'inccnf'";
            Err(unsupported(format!("found 'wcnf', whose weights only 'mincost' reads: {expected}")))
        } else if self.header.is_none() && self.has_extension("wcnf") {
            // Without a header, only the file's name shows that the first number of a clause is a weight.
            Err(malformed("a .wcnf file without a header has weights: expected 'p cnf'"))
        } else {
            Ok(())
        }
    }

    /// Reads the header of a file that must be CNF, and so has no cubes.
    pub(super) fn read_cnf_header(&mut self) -> Result<()> {
        self.read_unweighted_header()?;
        if self.header == Some(CnfHeader::Incremental) {
            return Err(unsupported("this is iCNF: expected DIMACS CNF"));
        }
        Ok(())
    }

    /// Whether the file's name has this extension, perhaps followed by that of a compression.
    pub(super) fn has_extension(&self, extension: &str) -> bool {
        let is_compression = |end: &&str| ["gz", "bz2", "xz"].iter().any(|own| own.eq_ignore_ascii_case(end));
        let mut ends = self.input.name().rsplit('.').skip_while(is_compression);
        ends.next().is_some_and(|end| end.eq_ignore_ascii_case(extension))
    }

    fn read_header_line(&mut self) -> Result<(CnfHeader, Weights)> {
        self.read_word()?;
        if self.word.len() != 1 {
            return Err(self.unexpected("a header such as 'p cnf', or a clause"));
        }
        self.read_word()?;
        let header = if self.word.eq_ignore_ascii_case(b"cnf") {
            (self.read_counts()?, Weights::Absent)
        } else if self.word.eq_ignore_ascii_case(b"wcnf") {
            let (counts, top) = (self.read_counts()?, parsed(&self.word));
            if top.is_some() {
                self.read_word()?;
            }
            (counts, Weights::Present { top })
        } else if self.word.eq_ignore_ascii_case(b"inccnf") {
            // Some tools leave the two counts of DIMACS in place.
            for _ in 0..3 {
                self.read_word()?;
                if parsed::<u64>(&self.word).is_none() {
                    break;
                }
            }
            (CnfHeader::Incremental, Weights::Absent)
        } else {
            return Err(self.unexpected("the format 'cnf', 'inccnf' or 'wcnf'"));
        };
        match self.word.first() {
            None | Some(b'c' | b'C') => self.input.skip_line().map(|()| header),
            Some(_) => Err(self.unexpected("the end of the header line")),
        }
    }

    /// Reads the two counts of a header, and the word after them.
    fn read_counts(&mut self) -> Result<CnfHeader> {
        self.read_word()?;
        let variables = parsed::<u32>(&self.word).filter(|&count| i32::try_from(count).is_ok());
        let variables = variables.ok_or_else(|| self.unexpected("a number of variables up to 2147483647"))?;
        self.read_word()?;
        let clauses = parsed(&self.word).ok_or_else(|| self.unexpected("the number of clauses"))?;
        self.clauses.declare(clauses, (self.clauses.found() > 0).then_some(self.input.line()));
        self.read_word()?;
        Ok(CnfHeader::Cnf { variables, clauses })
    }

    /// Moves to the next statement and returns its first byte. At the end, checks that the file is complete.
    #[inline]
    pub(super) fn find_statement(&mut self) -> Result<Option<u8>> {
        match self.input.skip_space()? {
            first @ Some(b'-' | b'0'..=b'9') => Ok(first),
            _ => self.skip_to_statement(),
        }
    }

    fn skip_to_statement(&mut self) -> Result<Option<u8>> {
        loop {
            match self.skip_comments()? {
                None => return self.clauses.check(&self.input, self.lacks_final_zero).map(|()| None),
                Some(b'%' | CONTROL_Z) => self.read_trailer()?,
                Some(b'p' | b'P') => self.read_repeated_header()?,
                first => return Ok(first),
            }
        }
    }

    /// A header may be repeated unchanged. If it comes after a clause, the count at the end must show that the file is
    /// one formula. iCNF has no count, so there such a header is refused.
    #[cold]
    fn read_repeated_header(&mut self) -> Result<()> {
        let (header, weights) = self.read_header_line()?;
        if self.header.is_none() {
            Err(joined_files("a header after a clause"))
        } else if (Some(header), weights) != (self.header, self.weights) {
            Err(joined_files("a second header that differs"))
        } else if header == CnfHeader::Incremental && (self.clauses.found() > 0 || self.has_cubes) {
            Err(joined_files("the header again"))
        } else {
            Ok(())
        }
    }

    /// SATLIB's files end in `%` and `0`. Anything else after the end mark is refused, as it may be a clause.
    #[cold]
    fn read_trailer(&mut self) -> Result<()> {
        while self.skip_comments()?.is_some() {
            self.read_word()?;
            if !matches!(self.word[..], [b'%' | b'0' | CONTROL_Z]) {
                return Err(self.unexpected("the end of the file, which '%' or Ctrl-Z marks"));
            }
        }
        Ok(())
    }
}
