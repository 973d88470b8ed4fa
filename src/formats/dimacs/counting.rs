//! Interprets the comments by which a DIMACS file tells a model counter what to count.
//!
//! `c p show` and `c ind` list the variables to project on. Comments that ask for any other kind of count, such as a
//! weighted one, are refused, because ignoring them would answer a different question.

use crate::base::{Buffer, Lit, Map, Result};
use crate::formats::common::{Expected, Input, OnLine, malformed, parsed, quoted, truncated, unsupported};

const WEIGHTED: &str =
    "weighted counting is not supported: use a weighted model counter, or remove the weights";

/// What the comments so far have asked for.
#[derive(Default)]
pub(super) struct Counting {
    /// The current line, as it is and in lower case.
    text: Buffer<u8>,
    lower_case: Buffer<u8>,
    /// The variables to project on, or `None` if no line has listed any.
    shown: Option<Buffer<Lit>>,
    /// The line of a `c t` that announces a projection, and of one that announces weights.
    projected: Option<u64>,
    weighted: Option<u64>,
    has_weights: bool,
    /// Each literal that was given the weight 1, with its line. No other weight is accepted.
    ones: Map<Lit, u64>,
}

impl Counting {
    /// Reads a line that starts with `c` or `w`, up to its end.
    pub fn read_line(&mut self, input: &mut Input<'_>) -> Result<()> {
        input.read_rest_of_line(&mut self.text)?;
        self.lower_case.refill(self.text.iter().map(u8::to_ascii_lowercase));
        let (line, has_line_end) = (input.line(), input.peek()?.is_some());
        let found = |problem: &str| format!("found {}: {problem}", quoted(&self.text));
        let require = |holds: bool, problem| if holds { Ok(()) } else { Err(unsupported(found(problem))) };
        let after = |keywords: usize| words(&self.text).skip(keywords);
        let mut add_shown = |keywords| {
            if add_variables(self.shown.get_or_insert_default(), after(keywords))? || has_line_end {
                return Ok(());
            }
            Err(truncated(found("the file ends inside this list, and may be cut short: expected 0")))
        };
        let mut add_weight = |keywords| {
            self.has_weights = true;
            require(add_neutral_weight(&mut self.ones, after(keywords), line), WEIGHTED)
        };
        let mut start = words(&self.lower_case);
        match std::array::from_fn(|_| start.next().unwrap_or_default()) {
            [b"w", _, _, _, _] => add_weight(1),
            [b"c", b"p", b"show", ..] => add_shown(3),
            [b"c", b"p", b"weight", ..] => add_weight(3),
            [b"c", b"p", b"distribution", ..] => require(false, WEIGHTED),
            [b"c", b"t", kind, ..] => {
                let (is_projected, is_weighted) =
                    (matches!(kind, b"pmc" | b"pwmc" | b"wpmc"), matches!(kind, b"wmc" | b"pwmc" | b"wpmc"));
                self.projected = is_projected.then_some(line).or(self.projected);
                self.weighted = is_weighted.then_some(line).or(self.weighted);
                let is_other = kind != b"mc" && kind.windows(2).any(|pair| pair == b"mc");
                let problem = "this kind of count is not supported: expected 'mc' or 'pmc'";
                require(is_projected || is_weighted || !is_other, problem)
            }
            // Preprocessors write `c MUST MULTIPLY BY 2**5` to account for the models that they have removed.
            [b"c", b"must", b"multiply", b"by", factor] => {
                let problem = "a factor is not supported: remove this line, and multiply the count by it";
                require(matches!(factor, b"1" | b"2**0"), problem)
            }
            // An ordinary sentence may start with one of the keywords below, but then no number follows.
            [b"c", _, first, ..] if !is_number(first) => Ok(()),
            [b"c", b"ind", ..] => add_shown(2),
            [b"c", b"w" | b"weight", _, weight, _] if is_number(weight) => add_weight(2),
            [b"c", b"weights", ..] => {
                self.has_weights = true;
                require(after(2).all(is_one), WEIGHTED)
            }
            [b"c", b"max", ..] => {
                let problem = "maximum model counting is not supported: use a Max#SAT solver";
                require(!matches!(after(2).last(), Some(b"0")), problem)
            }
            [[b'c', ..], ..] => Ok(()),
            _ => Err(malformed(found("expected a clause or a comment"))),
        }
    }

    /// Checks the comments as a whole, and returns the sorted variables to show if the file lists any.
    pub fn finish(self) -> Result<Option<Buffer<Lit>>> {
        let Counting { mut shown, projected, weighted, has_weights, ones, .. } = self;
        // If only one literal has a weight w, most counters give its negation 1 - w, so the count is weighted.
        let alone = ones.iter().filter(|&(&lit, _)| !ones.contains_key(&!lit)).map(|(_, &line)| line).min();
        if let Some(line) = alone {
            let message = format!("found a weight for only one literal of a variable: {WEIGHTED}");
            return Err(unsupported(message).on_line(line));
        } else if let Some(line) = weighted.filter(|_| !has_weights) {
            let message = format!("found 'c t' with wmc, and no weights: {WEIGHTED}");
            return Err(unsupported(message).on_line(line));
        } else if let Some(variables) = &mut shown {
            variables.sort_unstable();
            variables.dedup();
        } else if let Some(line) = projected {
            let message = "the count is declared as projected: expected a 'c p show' line";
            return Err(malformed(message).on_line(line));
        }
        Ok(shown)
    }
}

/// Splits at blanks, and at the bytes of the no-break space, which text that was pasted from a web page may have.
fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(|byte| byte.is_ascii_whitespace() || matches!(byte, 0xc2 | 0xa0))
        .filter(|word| !word.is_empty())
}

/// Appends a list of variables, and tells whether it ended in 0. A comment may follow that 0.
fn add_variables<'a>(variables: &mut Buffer<Lit>, words: impl Iterator<Item = &'a [u8]>) -> Result<bool> {
    let mut closed = false;
    for word in words {
        match parsed(word) {
            Some(number @ 0..) => {
                variables.extend(Lit::checked(number));
                closed = number == 0;
            }
            None if closed && word[0].eq_ignore_ascii_case(&b'c') => break,
            _ => return Err(Expected::from("a variable to show, from 1 to 2147483647, or 0").but_found(word)),
        }
    }
    Ok(closed)
}

/// Reads a literal, its weight and perhaps a 0. Returns false unless that weight leaves the count unchanged.
fn add_neutral_weight<'a>(
    ones: &mut Map<Lit, u64>,
    mut words: impl Iterator<Item = &'a [u8]>,
    line: u64,
) -> bool {
    let literal = words.next().and_then(parsed).and_then(Lit::checked);
    match (literal, words.next(), words.next(), words.next()) {
        (Some(literal), Some(weight), None | Some(b"0"), None) if is_one(weight) => {
            _ = ones.insert(literal, line)
        }
        // In the format of the counter Cachet, whose lines have no 0, -1 marks a variable without weights.
        (Some(_), Some(b"-1"), None, _) => {}
        _ => return false,
    }
    true
}

/// Whether a word starts like a number, perhaps after a sign or a point.
fn is_number(word: &[u8]) -> bool {
    word.iter().take(2).any(u8::is_ascii_digit)
}

/// Whether a weight is exactly 1, as are `1.00`, `1e+00` and `1/1`.
fn is_one(weight: &[u8]) -> bool {
    let mut parts = weight.splitn(2, |byte| b"eE".contains(byte));
    let (mantissa, exponent) = (parts.next().unwrap_or_default(), parts.next());
    exponent.is_none_or(|exponent| parsed(exponent) == Some(0))
        && match mantissa {
            b"1" | b"1/1" => true,
            [b'1', b'.', fraction @ ..] => fraction.iter().all(|&digit| digit == b'0'),
            _ => false,
        }
}
