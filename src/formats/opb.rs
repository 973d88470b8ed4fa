//! Reading OPB, the format of the pseudo-Boolean competition.

use super::costs::{CostFile, CostFormat, located};
use super::input::{Input, quoted};
use crate::circuit::Relation;
use crate::memory::{Buffer, Map};
use crate::{Error, Lit, Result, Session};

const LONGEST_WORD: usize = 100;

/// Whether the first thing that is no number belongs to OPB rather than to DIMACS.
pub(super) fn is_next(input: &mut Input<'_>) -> Result<bool> {
    let is_numeric =
        |byte: &u8| byte.is_ascii_digit() || byte.is_ascii_whitespace() || b"+-.,".contains(byte);
    let first = input.lookahead(4096)?.iter().find(|byte| !is_numeric(byte));
    Ok(first.is_some_and(|byte| b"*~xvms<>=;".contains(&byte.to_ascii_lowercase())))
}

pub(super) fn read(input: Input<'_>, session: &mut Session) -> Result<CostFile> {
    let mut reader = Reader {
        input,
        session,
        word: Buffer::new(),
        factors: Buffer::new(),
        terms: Buffer::new(),
        products: Map::default(),
        max_variable: 0,
    };
    let (declared_variables, declared_constraints) = reader.read_header()?;
    let (mut has_objective, mut constraints) = (false, 0);
    while let Some(first) = reader.skip_comments(true)? {
        if first.is_ascii_alphabetic() {
            reader.read_objective(has_objective)?;
            has_objective = true;
        } else {
            reader.read_constraint()?;
            constraints += 1;
        }
    }
    let warnings = declared_constraints.filter(|&declared| declared != constraints).map(|declared| {
        let name = reader.input.name();
        format!("{name}: warning: the header declares {declared} constraints, but the file has {constraints}")
    });
    // The variables of products are not the file's, whatever it declares.
    let declared_variables = declared_variables.unwrap_or(0).min(reader.highest_free().into()) as u32;
    Ok(CostFile {
        format: CostFormat::Opb,
        has_objective,
        declared_variables,
        max_variable: reader.max_variable,
        warnings: warnings.into_iter().collect(),
    })
}

struct Reader<'a, 'b> {
    input: Input<'a>,
    session: &'b mut Session,
    word: Buffer<u8>,
    factors: Buffer<Lit>,
    terms: Buffer<(i64, Lit)>,
    /// The variable that equals each product. They are numbered from the top, away from those still to be read.
    products: Map<Buffer<Lit>, Lit>,
    max_variable: u32,
}

impl Reader<'_, '_> {
    /// The counts in `* #variable= N #constraint= M`.
    fn read_header(&mut self) -> Result<(Option<u64>, Option<u64>)> {
        let mut start = [b'\n'; 256];
        start
            .iter_mut()
            .zip(self.input.lookahead(256)?)
            .for_each(|(own, byte)| *own = byte.to_ascii_lowercase());
        let line = start.split(|byte| b"\r\n".contains(byte)).next().unwrap_or_default();
        let line = line.utf8_chunks().next().map_or("", |chunk| chunk.valid());
        let count = |key| line.strip_prefix('*')?.split_once(key)?.1.split_whitespace().next()?.parse().ok();
        Ok((count("#variable="), count("#constraint=")))
    }

    /// Skips space and comments, and shows the byte after them. Within a statement a comment starts its line,
    /// since `*` also multiplies.
    fn skip_comments(&mut self, between_statements: bool) -> Result<Option<u8>> {
        let line = self.input.line();
        loop {
            match self.input.skip_space()? {
                Some(b'*') if between_statements || self.input.line() > line => self.input.skip_line()?,
                other => return Ok(other),
            }
        }
    }

    /// Consumes the next byte if it is `wanted`, in either case.
    fn take(&mut self, wanted: u8) -> Result<bool> {
        let found = self.input.peek()?.is_some_and(|byte| byte.eq_ignore_ascii_case(&wanted));
        self.input.consume(found.into());
        Ok(found)
    }

    fn expect(&mut self, wanted: u8, expected: &str) -> Result<()> {
        self.skip_comments(false)?;
        if self.take(wanted)? { Ok(()) } else { Err(self.unexpected(expected)) }
    }

    /// An error about the next word.
    #[cold]
    fn unexpected(&mut self, expected: &str) -> Error {
        let found = match self.input.read_word(&mut self.word, LONGEST_WORD) {
            Ok(()) if !self.word.is_empty() => quoted(&self.word),
            Ok(()) => "the end of the line".into(),
            Err(error) => return error,
        };
        self.input.error(format!("found {found}: expected {expected}"))
    }

    /// Reads digits, whose value must not exceed `limit`.
    fn read_digits(&mut self, limit: u64, expected: &str) -> Result<u64> {
        let mut value = None;
        while let Some(digit) = self.input.peek()?.filter(u8::is_ascii_digit) {
            let longer = 10 * u128::from(value.unwrap_or(0)) + u128::from(digit - b'0');
            if longer > limit.into() {
                return Err(self.input.error(format!("found a number above {limit}: expected {expected}")));
            }
            value = Some(longer as u64);
            self.input.consume(1);
        }
        value.ok_or_else(|| self.unexpected(expected))
    }

    fn read_integer(&mut self, limit: u64, expected: &str) -> Result<i128> {
        self.skip_comments(false)?;
        let negative = !self.take(b'+')? && self.take(b'-')?;
        self.skip_comments(false)?;
        let magnitude = i128::from(self.read_digits(limit, expected)?);
        if let Some(b'.' | b',' | b'e' | b'E') = self.input.peek()? {
            return Err(self.unexpected("a whole number, in digits alone"));
        }
        Ok(if negative { -magnitude } else { magnitude })
    }

    /// The next coefficient with its literal or product, or `None` at the end of the sum.
    fn read_term(&mut self, limit: u64) -> Result<Option<(i128, Lit)>> {
        const LITERAL: &str = "a literal from x1 to x2147483647, with ~ if negated";
        if !matches!(self.skip_comments(false)?, Some(b'+' | b'-' | b'0'..=b'9')) {
            return Ok(None);
        }
        let coefficient = self.read_integer(limit, "a coefficient that fits 64 bits")?;
        self.factors.clear();
        while matches!(self.skip_comments(false)?, Some(b'*' | b'~' | b'x' | b'X')) || self.factors.is_empty()
        {
            self.take(b'*')?;
            self.skip_comments(false)?;
            let negated = self.take(b'~')?;
            self.expect(b'x', LITERAL)?;
            let variable = self.read_digits(i32::MAX as u64, LITERAL)?;
            let lit = Lit::checked(variable as i32);
            let lit = lit.ok_or_else(|| self.input.error(format!("found 'x0': expected {LITERAL}")))?;
            self.max_variable = self.max_variable.max(lit.variable());
            self.factors.push(lit.negated_if(negated));
        }
        let lit = self.product()?;
        if self.max_variable > self.highest_free() {
            let highest = self.highest_free();
            return Err(self
                .input
                .error(format!("with these products, variables must not exceed x{highest}")));
        }
        Ok(Some((coefficient, lit)))
    }

    fn highest_free(&self) -> u32 {
        i32::MAX as u32 - self.products.len() as u32
    }

    /// A literal that is true just if all `factors` are.
    fn product(&mut self) -> Result<Lit> {
        self.factors.sort_unstable();
        self.factors.dedup();
        if let [only] = self.factors[..] {
            return Ok(only);
        }
        if let Some(&known) = self.products.get(&self.factors) {
            return Ok(known);
        }
        let product = Lit::new(self.highest_free() as i32)?;
        self.factors.iter().try_for_each(|&factor| self.session.add_clause(&[!product, factor]))?;
        let clause: Buffer<Lit> = self.factors.iter().map(|&factor| !factor).chain([product]).collect();
        self.session.add_clause(&clause)?;
        self.products.insert(self.factors.clone(), product);
        Ok(product)
    }

    fn read_objective(&mut self, is_second: bool) -> Result<()> {
        let instead = match &self.input.lookahead(3)?.to_ascii_lowercase()[..] {
            b"min" if is_second => Some("a constraint; a file has one objective"),
            b"min" => None,
            b"max" => Some("'min:'; to maximise, negate the coefficients"),
            b"sof" => Some("'min:' or a constraint; WBO's soft constraints are not supported"),
            _ => Some("'min:' or a coefficient"),
        };
        if let Some(expected) = instead {
            return Err(self.unexpected(expected));
        }
        self.input.consume(3);
        self.expect(b':', "':' after 'min'")?;
        let mut costs = Map::default();
        while self.skip_comments(false)?.is_some() {
            let line = self.input.line();
            let Some((coefficient, lit)) = self.read_term(u64::MAX)? else { break };
            let cost = coefficient + costs.get(&lit).unwrap_or(&0);
            costs.insert(lit, cost);
            self.session.set_cost(0, lit, cost).map_err(|error| located(error, &self.input, line))?;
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
        match as_clause(&self.terms, relation, bound) {
            Some(clause) => self.session.add_clause(&clause),
            None => self.session.add_linear_constraint(&self.terms, relation, bound),
        }
    }
}

/// The constraint as a clause, if it fails with every term at its worst and any one term mends it.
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
