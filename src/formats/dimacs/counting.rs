//! The comments by which a DIMACS file says what to count. Only plain and projected counts are done.

use std::iter::Peekable;

use crate::base::memory::{Buffer, Map};
use crate::formats::common::{Input, quoted};
use crate::{Lit, Result};

const WEIGHTED: &str =
    "weighted counting is not supported: use a weighted model counter, or remove the weights";

/// What the comments so far have asked for.
#[derive(Default)]
pub(super) struct Counting {
    text: Buffer<u8>,
    request: Request,
}

#[derive(Default)]
struct Request {
    shown: Option<Buffer<Lit>>,
    /// The lines of a `c t` that announces a projection, and of one that announces weights.
    projected: Option<u64>,
    weighted: Option<u64>,
    has_weights: bool,
    /// Each literal that was given the weight 1, with its line.
    ones: Map<Lit, u64>,
}

impl Counting {
    /// Reads a line that starts with `c` or `w`, up to its end.
    pub fn read_line(&mut self, input: &mut Input<'_>) -> Result<()> {
        input.read_rest_of_line(&mut self.text)?;
        let has_line_end = input.peek()?.is_some();
        // Text that is pasted from a page has no-break spaces, whose bytes these are.
        let is_blank = |byte: &u8| byte.is_ascii_whitespace() || matches!(byte, 0xc2 | 0xa0);
        let words = Words(self.text.split(is_blank).filter(|word| !word.is_empty()).peekable());
        self.request.add(words, input.line(), has_line_end).map_err(|problem| match problem {
            Problem::Line(why) => input.error(format!("found {}: {why}", quoted(&self.text))),
            Problem::Variable(word) => input.error(format!(
                "found {}: expected a variable to show, from 1 to 2147483647, or 0",
                quoted(word)
            )),
        })
    }

    /// The variables to show, if the file lists any. Refuses what only the whole file reveals.
    pub fn finish(self, input: &Input<'_>) -> Result<Option<Buffer<Lit>>> {
        let Request { shown, projected, weighted, has_weights, ones } = self.request;
        // Most counters give the other literal 1 less this weight.
        let alone = ones.iter().filter(|&(&lit, _)| !ones.contains_key(&!lit)).map(|(_, &line)| line).min();
        let (line, problem) = if let Some(line) = alone {
            (line, format!("found a weight for only one literal of a variable: {WEIGHTED}"))
        } else if let Some(line) = weighted.filter(|_| !has_weights) {
            (line, format!("found 'c t' with wmc, and no weights: {WEIGHTED}"))
        } else if let Some(line) = projected.filter(|_| shown.is_none()) {
            (line, "the count is declared as projected: expected a 'c p show' line".into())
        } else {
            return Ok(shown);
        };
        Err(input.error_at(line, problem))
    }
}

enum Problem<'a> {
    Line(&'static str),
    Variable(&'a [u8]),
}

struct Words<I: Iterator>(Peekable<I>);

impl<'a, I: Iterator<Item = &'a [u8]>> Words<I> {
    fn take(&mut self, keyword: &str) -> bool {
        self.0.next_if(|word| word.eq_ignore_ascii_case(keyword.as_bytes())).is_some()
    }
}

impl Request {
    fn add<'a>(
        &mut self,
        mut words: Words<impl Iterator<Item = &'a [u8]> + Clone>,
        line: u64,
        has_line_end: bool,
    ) -> Result<(), Problem<'a>> {
        let require = |holds: bool, why| if holds { Ok(()) } else { Err(Problem::Line(why)) };
        if words.take("w") {
            self.add_weight(words, line)
        } else if !words.take("c") {
            let is_comment = words.0.next().is_some_and(|word| word[0].eq_ignore_ascii_case(&b'c'));
            require(is_comment, "expected a clause or a comment")
        } else if words.take("p") {
            if words.take("show") {
                self.add_shown(words, has_line_end)
            } else if words.take("weight") {
                self.add_weight(words, line)
            } else {
                require(!words.take("distribution"), WEIGHTED)
            }
        } else if words.take("t") {
            words.0.next().map_or(Ok(()), |kind| self.add_kind(kind, line))
        } else if words.take("must") {
            // Preprocessors leave `c MUST MULTIPLY BY 2**5` for the models that they have taken out.
            let is_factor = words.take("multiply") && words.take("by");
            let is_neutral = !is_factor || words.take("1") || words.take("2**0");
            require(is_neutral, "a factor is not supported: remove this line, and multiply the count by it")
        } else {
            // A sentence may start with one of these words too, but then no number follows.
            let keyword = words.0.next().filter(|_| words.0.peek().copied().is_some_and(is_number));
            let Some(keyword) = keyword else { return Ok(()) };
            let is = |known: &str| keyword.eq_ignore_ascii_case(known.as_bytes());
            if is("ind") {
                self.add_shown(words, has_line_end)
            } else if (is("w") || is("weight")) && words.0.clone().nth(1).is_some_and(is_number) {
                self.add_weight(words, line)
            } else if is("weights") {
                self.has_weights = true;
                require(words.0.all(is_one), WEIGHTED)
            } else {
                let is_list = is("max") && matches!(words.0.last(), Some(b"0"));
                require(!is_list, "maximum model counting is not supported: use a Max#SAT solver")
            }
        }
    }

    /// The word after `c t`.
    fn add_kind(&mut self, kind: &[u8], line: u64) -> Result<(), Problem<'static>> {
        let is = |known: &str| kind.eq_ignore_ascii_case(known.as_bytes());
        let is_both = is("pwmc") || is("wpmc");
        if is_both || is("pmc") {
            self.projected = Some(line);
        }
        if is_both || is("wmc") {
            self.weighted = Some(line);
        } else if !is("mc") && !is("pmc") && kind.windows(2).any(|pair| pair.eq_ignore_ascii_case(b"mc")) {
            return Err(Problem::Line("this kind of count is not supported: expected 'mc' or 'pmc'"));
        }
        Ok(())
    }

    fn add_shown<'a>(
        &mut self,
        words: Words<impl Iterator<Item = &'a [u8]>>,
        has_line_end: bool,
    ) -> Result<(), Problem<'a>> {
        let (variables, mut closed) = (self.shown.get_or_insert_default(), false);
        for word in words.0 {
            match integer(word) {
                Some(number @ 0..) => {
                    variables.extend(Lit::checked(number));
                    closed = number == 0;
                }
                None if closed && word[0].eq_ignore_ascii_case(&b'c') => break,
                _ => return Err(Problem::Variable(word)),
            }
        }
        let cut = Problem::Line("the file ends inside this list, and may be cut short: expected 0");
        if closed || has_line_end { Ok(()) } else { Err(cut) }
    }

    /// A literal, its weight, and perhaps 0.
    fn add_weight<'a>(
        &mut self,
        mut words: Words<impl Iterator<Item = &'a [u8]>>,
        line: u64,
    ) -> Result<(), Problem<'a>> {
        self.has_weights = true;
        let literal = words.0.next().and_then(integer).and_then(Lit::checked);
        match (literal, words.0.next(), words.take("0"), words.0.next()) {
            (Some(literal), Some(weight), _, None) if is_one(weight) => _ = self.ones.insert(literal, line),
            // In Cachet's format, whose lines have no 0, this marks a variable without weights.
            (Some(_), Some(b"-1"), false, None) => {}
            _ => return Err(Problem::Line(WEIGHTED)),
        }
        Ok(())
    }
}

fn is_number(word: &[u8]) -> bool {
    word.iter().take(2).any(u8::is_ascii_digit)
}

fn integer(word: &[u8]) -> Option<i32> {
    str::from_utf8(word).ok()?.parse().ok()
}

/// Whether a weight is exactly 1, as are `1.00`, `1e+00` and `1/1`.
fn is_one(weight: &[u8]) -> bool {
    let mut parts = weight.splitn(2, |byte| b"eE".contains(byte));
    let (mantissa, exponent) = (parts.next().unwrap_or_default(), parts.next());
    exponent.is_none_or(|exponent| integer(exponent) == Some(0))
        && match mantissa {
            b"1" | b"1/1" => true,
            [b'1', b'.', fraction @ ..] => fraction.iter().all(|&digit| digit == b'0'),
            _ => false,
        }
}
