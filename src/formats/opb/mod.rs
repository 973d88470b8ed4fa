//! Reads OPB, the format of the pseudo-Boolean competition: an optional objective, and linear constraints.
//!
//! Each statement goes into the session as soon as it is read. A product of literals is replaced by a new variable.

mod variables;

use self::variables::{Variables, starts_name};
use crate::api::Session;
use crate::base::{Buffer, Error, Lit, Map, Result};
use crate::circuit::Relation;
use crate::formats::common::{
    CostFile, CostFormat, Expected, Input, OnLine, StatementCount, ends_line, joined_files, malformed,
    too_large, truncated, weight_error,
};

const LONGEST_WORD: usize = 100;
const LONGEST_HEADER: usize = 256;

/// Whether the file starts like OPB, where a variable follows the first number. In DIMACS a second number follows.
pub(super) fn is_next(input: &mut Input<'_>) -> Result<bool> {
    let is_numeric =
        |byte: &u8| byte.is_ascii_digit() || byte.is_ascii_whitespace() || b"+-.,".contains(byte);
    let ahead = input.lookahead(4096)?;
    let Some(length) = ahead.iter().position(|byte| !is_numeric(byte)) else { return Ok(false) };
    let numbers = ahead[..length].trim_ascii_start().strip_prefix(b"+").unwrap_or(&ahead[..length]);
    // DIMACS can have a single number before a letter too: the 0 of an empty clause, or a weight that ends its line.
    let is_coefficient = !matches!(numbers.trim_ascii(), b"" | b"0")
        && !numbers.iter().any(|&byte| ends_line(byte))
        && numbers.split(u8::is_ascii_whitespace).filter(|word| word.iter().any(u8::is_ascii_digit)).count()
            == 1;
    Ok(is_coefficient || b"*~xvms<>=;".contains(&ahead[length].to_ascii_lowercase()))
}

pub(super) fn read(input: &mut Input, session: &mut Session) -> Result<CostFile> {
    let (header, factors, terms, products, maximize) = Default::default();
    let (variables, count) = (Variables::above(session.max_variable()), StatementCount::new("constraint"));
    let mut reader = Reader { input, session, header, variables, factors, terms, products, maximize, count };
    while let Some(first) = reader.skip_comments(true)? {
        if starts_name(first) {
            reader.read_objective()?;
        } else {
            reader.read_constraint()?;
        }
    }
    let Reader { input, header, variables, maximize, count, .. } = reader;
    if count.found() == 0 && maximize.is_none() && !matches!(header.counts, Some([_, Some(_)])) {
        return Err(truncated("the file holds only comments: expected an objective or a constraint"));
    }
    count.check(input, false)?;
    Ok(CostFile {
        format: CostFormat::Opb,
        has_objective: maximize.is_some(),
        maximizes: maximize == Some(true),
        // The highest variables may stand for names and products, whatever the file declares.
        declared_variables: header.variables.min(variables.highest_free().into()) as u32,
        max_variable: variables.highest_numbered,
        names: variables.into_names()?,
        warnings: count.warning(input).into_iter().collect(),
    })
}

#[derive(Default)]
struct Header {
    /// The numbers of variables and of constraints in the first header.
    counts: Option<[Option<u64>; 2]>,
    /// The number of variables, if a header declares it before the first statement, and else 0.
    variables: u64,
}

struct Reader<'a, 'b> {
    input: &'b mut Input<'a>,
    session: &'b mut Session,
    header: Header,
    variables: Variables,
    /// The literals of the current term, and the terms of the current constraint.
    factors: Buffer<Lit>,
    terms: Buffer<(i64, Lit)>,
    /// The variable that equals each product.
    products: Map<Buffer<Lit>, Lit>,
    /// `None` until the objective has been read.
    maximize: Option<bool>,
    /// The number of constraints, as declared and as found.
    count: StatementCount,
}

impl Reader<'_, '_> {
    /// Skips space and comments, and returns the next byte without consuming it. Within a statement, `*` starts a
    /// comment only at the start of a line, since it is also the sign of multiplication.
    fn skip_comments(&mut self, between_statements: bool) -> Result<Option<u8>> {
        let line = self.input.line();
        loop {
            match self.input.skip_space()? {
                Some(b'*') if between_statements || self.input.line() > line => self.read_comment()?,
                other => return Ok(other),
            }
        }
    }

    /// Skips a comment from its `*` on, and records the counts if it is the header `* #variable= N #constraint= M`.
    /// A header after a statement may be the start of a second file.
    fn read_comment(&mut self) -> Result<()> {
        let mut start = [0; LONGEST_HEADER];
        let ahead = self.input.lookahead(LONGEST_HEADER)?.iter().take_while(|&&byte| !ends_line(byte));
        let length = start.iter_mut().zip(ahead).map(|(own, byte)| *own = byte.to_ascii_lowercase()).count();
        let text = start[..length].utf8_chunks().next().map_or("", |chunk| chunk.valid());
        let count = |key| text.split_once(key)?.1.split_whitespace().next()?.parse().ok();
        let counts @ [variables, constraints] = ["#variable=", "#constraint="].map(count);
        let is_late = self.maximize.is_some() || self.count.found() > 0;
        let starts_with_key = text[1..].trim_start().starts_with('#');
        if !is_late && self.header.counts.is_none() && counts != [None, None] {
            self.header = Header { counts: Some(counts), variables: variables.unwrap_or(0) };
            constraints.inspect(|&count| self.count.declare(count, None));
        } else if let Some(count) = constraints.filter(|_| is_late && starts_with_key) {
            if *self.header.counts.get_or_insert(counts) != counts {
                return Err(joined_files("a second header that differs"));
            }
            self.count.declare(count, Some(self.input.line()));
        }
        self.input.skip_line()
    }

    fn expect(&mut self, wanted: u8, expected: &str) -> Result<()> {
        self.skip_comments(false)?;
        if self.input.consume_if(wanted)? { Ok(()) } else { Err(self.unexpected(expected)) }
    }

    /// The error for a next word that is not what was expected.
    #[cold]
    fn unexpected(&mut self, expected: impl Into<Expected>) -> Error {
        let mut word = Buffer::new();
        match self.input.read_word(&mut word, LONGEST_WORD) {
            Ok(()) if word.is_empty() => expected.into().but_file_ends(),
            Ok(()) => expected.into().but_found(&word),
            Err(error) => error,
        }
    }

    /// Reads digits, whose value must not exceed `limit`.
    fn read_digits(&mut self, limit: u64, expected: &str) -> Result<u64> {
        let mut value = None;
        while let Some(digit) = self.input.peek()?.filter(u8::is_ascii_digit) {
            let longer = 10 * u128::from(value.unwrap_or(0)) + u128::from(digit - b'0');
            if longer > limit.into() {
                return Err(too_large(format!("found a number above {limit}: expected {expected}")));
            }
            value = Some(longer as u64);
            self.input.consume(1);
        }
        value.ok_or_else(|| self.unexpected(expected))
    }

    /// Reads a number with an optional sign, whose magnitude must not exceed `limit`.
    fn read_integer(&mut self, limit: u64, expected: &str) -> Result<i128> {
        self.skip_comments(false)?;
        let negative = !self.input.consume_if(b'+')? && self.input.consume_if(b'-')?;
        self.skip_comments(false)?;
        let magnitude = i128::from(self.read_digits(limit, expected)?);
        if let Some(b'.' | b',' | b'e' | b'E' | b'_') = self.input.peek()? {
            return Err(self.unexpected("a whole number, in digits alone"));
        }
        Ok(if negative { -magnitude } else { magnitude })
    }

    /// The next coefficient with its literal or product, or `None` at the end of the sum.
    fn read_term(&mut self, limit: u64) -> Result<Option<(i128, Lit)>> {
        if !matches!(self.skip_comments(false)?, Some(b'+' | b'-' | b'0'..=b'9')) {
            return Ok(None);
        }
        let coefficient = self.read_integer(limit, "a coefficient that fits 64 bits")?;
        self.factors.clear();
        let starts_factor = |byte| b"*~".contains(&byte) || starts_name(byte);
        while self.skip_comments(false)?.is_some_and(starts_factor) || self.factors.is_empty() {
            self.read_factor()?;
        }
        Ok(Some((coefficient, self.product()?)))
    }

    /// Appends a literal to `factors`.
    fn read_factor(&mut self) -> Result<()> {
        let first = self.factors.len();
        let could_be_comment = self.input.consume_if(b'*')?
            && first > 0
            && self.input.peek()?.is_some_and(|byte| byte.is_ascii_whitespace());
        self.skip_comments(false)?;
        let negated = self.input.consume_if(b'~')?;
        if !self.skip_comments(false)?.is_some_and(starts_name) {
            return Err(self.unexpected("a variable, such as x1, with ~ if negated"));
        }
        let is_numbered = self.variables.read(self.input, &mut self.factors)?;
        if could_be_comment && !is_numbered {
            return Err(malformed(
                "found '*' and a word, which could be a factor or a comment: \
                 write a product as 'a b' or 'a*b', and a comment after the ';'",
            ));
        }
        self.factors[first] = self.factors[first].negated_if(negated);
        Ok(())
    }

    /// A literal that is true exactly when all `factors` are.
    fn product(&mut self) -> Result<Lit> {
        self.factors.sort_unstable();
        self.factors.dedup();
        if let [only] = self.factors[..] {
            return Ok(only);
        }
        if let Some(&known) = self.products.get(&self.factors) {
            return Ok(known);
        }
        let product = self.variables.take_from_top()?;
        self.factors.iter().try_for_each(|&factor| self.session.add_clause(&[!product, factor]))?;
        let clause: Buffer<Lit> = self.factors.iter().map(|&factor| !factor).chain([product]).collect();
        self.session.add_clause(&clause)?;
        self.products.insert(self.factors.clone(), product);
        Ok(product)
    }

    fn read_objective(&mut self) -> Result<()> {
        let maximize = match &self.input.lookahead(3)?.to_ascii_lowercase()[..] {
            b"min" | b"max" if self.maximize.is_some() => {
                return Err(self.unexpected("a constraint; a file has one objective"));
            }
            word @ (b"min" | b"max") => word == b"max",
            b"sof" => {
                let expected = "an objective or a constraint; WBO's soft constraints are not supported";
                return Err(self.unexpected(Expected::unsupported(expected)));
            }
            _ => return Err(self.unexpected("'min:', 'max:' or a coefficient")),
        };
        self.maximize = Some(maximize);
        self.input.consume(3);
        self.expect(b':', "':' after 'min' or 'max'")?;
        let sign = if maximize { -1 } else { 1 };
        let mut costs = Map::default();
        while self.skip_comments(false)?.is_some() {
            let line = self.input.line();
            let Some((coefficient, lit)) = self.read_term(u64::MAX)? else { break };
            let cost = sign * coefficient + costs.get(&lit).unwrap_or(&0);
            costs.insert(lit, cost);
            self.session.set_cost(0, lit, cost).map_err(|error| weight_error(error).on_line(line))?;
        }
        self.expect(b';', "a term, or ';' after the objective")
    }

    fn read_constraint(&mut self) -> Result<()> {
        const LIMIT: u64 = i64::MAX as u64;
        self.terms.clear();
        while let Some((coefficient, lit)) = self.read_term(LIMIT)? {
            self.terms.push((coefficient as i64, lit));
        }
        let (relation, length) = match self.input.lookahead(2)? {
            b">=" => (Relation::AtLeast, 2),
            b"<=" => (Relation::AtMost, 2),
            [b'=', ..] => (Relation::Exactly, 1),
            _ => return Err(self.unexpected("a term, '>=', '<=' or '='")),
        };
        self.input.consume(length);
        let bound = self.read_integer(LIMIT, "a bound that fits 64 bits")? as i64;
        self.expect(b';', "';' after the bound")?;
        self.count.add_one();
        match as_clause(&self.terms, relation, bound) {
            Some(clause) => self.session.add_clause(&clause),
            None => self.session.add_linear_constraint(&self.terms, relation, bound),
        }
    }
}

/// The constraint as a clause, if it is one: it fails when every term has its worst value, and holds as soon as any
/// one term has its best.
fn as_clause(terms: &[(i64, Lit)], relation: Relation, bound: i64) -> Option<Buffer<Lit>> {
    let sign = match relation {
        Relation::AtLeast => 1,
        Relation::AtMost => -1,
        Relation::Exactly => return None,
    };
    let signed = terms.iter().map(|&(weight, lit)| (sign * i128::from(weight), lit));
    let lacking = sign * i128::from(bound) - signed.clone().map(|(weight, _)| weight.min(0)).sum::<i128>();
    (lacking > 0 && signed.clone().all(|(weight, _)| weight.abs() >= lacking))
        .then(|| signed.map(|(weight, lit)| lit.negated_if(weight < 0)).collect())
}
