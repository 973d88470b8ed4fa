//! Reading OPB, the format of the pseudo-Boolean competition.

mod header;
mod variables;

use self::header::Header;
use self::variables::{Variables, starts_name};
use super::costs::{CostFile, CostFormat, located};
use crate::base::memory::{Buffer, Map};
use crate::circuit::Relation;
use crate::formats::common::{Input, quoted};
use crate::{Error, Lit, Result, Session};

const LONGEST_WORD: usize = 100;

/// Whether the file starts as OPB does. There a literal follows the first number, and in DIMACS a second number.
pub(super) fn is_next(input: &mut Input<'_>) -> Result<bool> {
    let is_numeric =
        |byte: &u8| byte.is_ascii_digit() || byte.is_ascii_whitespace() || b"+-.,".contains(byte);
    let ahead = input.lookahead(4096)?;
    let Some(length) = ahead.iter().position(|byte| !is_numeric(byte)) else { return Ok(false) };
    let numbers = ahead[..length].trim_ascii_start().strip_prefix(b"+").unwrap_or(&ahead[..length]);
    // The one number that DIMACS has before a letter is the 0 of an empty clause, or a weight that ends its line.
    let is_coefficient = !matches!(numbers.trim_ascii(), b"" | b"0")
        && !numbers.iter().any(|byte| b"\r\n".contains(byte))
        && numbers.split(u8::is_ascii_whitespace).filter(|word| word.iter().any(u8::is_ascii_digit)).count()
            == 1;
    Ok(is_coefficient || b"*~xvms<>=;".contains(&ahead[length].to_ascii_lowercase()))
}

pub(super) fn read(input: Input<'_>, session: &mut Session) -> Result<CostFile> {
    let (header, variables, word, factors, terms, products) = Default::default();
    let mut reader = Reader {
        input,
        session,
        header,
        variables,
        word,
        factors,
        terms,
        products,
        goal: None,
        constraints: 0,
    };
    while let Some(first) = reader.skip_comments(true)? {
        if starts_name(first) {
            reader.read_objective()?;
        } else {
            reader.read_constraint()?;
        }
    }
    let Reader { input, header, variables, goal, constraints, .. } = reader;
    let warning = header.check(&input, constraints, goal.is_some())?;
    Ok(CostFile {
        format: CostFormat::Opb,
        has_objective: goal.is_some(),
        maximizes: goal == Some(Goal::Maximize),
        // The variables at the top are taken, whatever the file declares.
        declared_variables: header.variables().unwrap_or(0).min(variables.highest_free().into()) as u32,
        max_variable: variables.highest_numbered(),
        names: variables.into_names(&input)?,
        warnings: warning.into_iter().collect(),
    })
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Goal {
    Minimize,
    Maximize,
}

struct Reader<'a, 'b> {
    input: Input<'a>,
    session: &'b mut Session,
    header: Header,
    variables: Variables,
    word: Buffer<u8>,
    factors: Buffer<Lit>,
    terms: Buffer<(i64, Lit)>,
    /// The variable that equals each product.
    products: Map<Buffer<Lit>, Lit>,
    goal: Option<Goal>,
    constraints: u64,
}

impl Reader<'_, '_> {
    /// Skips space and comments, and shows the byte after them. Within a statement a comment starts its line,
    /// since `*` also multiplies.
    fn skip_comments(&mut self, between_statements: bool) -> Result<Option<u8>> {
        let line = self.input.line();
        loop {
            match self.input.skip_space()? {
                Some(b'*') if between_statements || self.input.line() > line => {
                    self.header.read_comment(&mut self.input, self.goal.is_some() || self.constraints > 0)?
                }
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
            Ok(()) => "the end of the file".into(),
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
        let could_be_comment = self.take(b'*')?
            && first > 0
            && self.input.peek()?.is_some_and(|byte| byte.is_ascii_whitespace());
        self.skip_comments(false)?;
        let negated = self.take(b'~')?;
        if !self.skip_comments(false)?.is_some_and(starts_name) {
            return Err(self.unexpected("a variable, such as x1, with ~ if negated"));
        }
        let is_numbered = self.variables.read(&mut self.input, &mut self.factors)?;
        if could_be_comment && !is_numbered {
            return Err(self.input.error(
                "found '*' and a word, which could be a factor or a comment: \
                 write a product as 'a b' or 'a*b', and a comment after the ';'",
            ));
        }
        self.factors[first] = self.factors[first].negated_if(negated);
        Ok(())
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
        let product = self.variables.take_from_top(&self.input)?;
        self.factors.iter().try_for_each(|&factor| self.session.add_clause(&[!product, factor]))?;
        let clause: Buffer<Lit> = self.factors.iter().map(|&factor| !factor).chain([product]).collect();
        self.session.add_clause(&clause)?;
        self.products.insert(self.factors.clone(), product);
        Ok(product)
    }

    fn read_objective(&mut self) -> Result<()> {
        let goal = match &self.input.lookahead(3)?.to_ascii_lowercase()[..] {
            b"min" | b"max" if self.goal.is_some() => Err("a constraint; a file has one objective"),
            b"min" => Ok(Goal::Minimize),
            b"max" => Ok(Goal::Maximize),
            b"sof" => Err("an objective or a constraint; WBO's soft constraints are not supported"),
            _ => Err("'min:', 'max:' or a coefficient"),
        };
        self.goal = Some(goal.map_err(|expected| self.unexpected(expected))?);
        self.input.consume(3);
        self.expect(b':', "':' after 'min' or 'max'")?;
        let sign = if self.goal == Some(Goal::Maximize) { -1 } else { 1 };
        let mut costs = Map::default();
        while self.skip_comments(false)?.is_some() {
            let line = self.input.line();
            let Some((coefficient, lit)) = self.read_term(u64::MAX)? else { break };
            let cost = sign * coefficient + costs.get(&lit).unwrap_or(&0);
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
        self.constraints += 1;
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
