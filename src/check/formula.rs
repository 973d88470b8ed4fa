//! The checker's own DIMACS parser, and the checks of a model and of a core. The parser refuses a file that may have
//! been cut short or joined to another, since a verdict about part of a formula would mislead.

use super::certifier::Certifier;
use super::lines::Lines;
use super::{Clause, Rejection, Verdict, normalized, set_of, verdict_of, wrong};
use crate::api::Session;
use crate::base::{Buffer, Cause, Map, Result, guard};
use crate::formats::Input;

const CONTROL_Z: &[u8] = b"\x1a";

/// The clauses against which a model, a core or a proof is checked.
#[derive(Debug)]
pub struct Formula(Buffer<Clause>);

impl Formula {
    /// Reads DIMACS CNF. The header may be missing, but must not miscount the clauses.
    pub fn read(input: Input<'_>) -> Result<Formula> {
        guard(|| read_clauses(&mut first_line(input, "a formula")?).map(Formula))
    }

    pub(super) fn clauses(&self) -> &[Clause] {
        &self.0
    }
}

/// Checks that the `v` lines of a solver's output satisfy `formula`. They may omit variables that no clause needs.
pub fn model(formula: &Formula, output: Input<'_>) -> Result<Verdict> {
    verdict_of(|| {
        let model = set_of(read_values(&mut first_line(output, "a solver's output")?)?.into_vec());
        if let Some(literal) = model.keys().find(|&literal| model.contains_key(&-literal)) {
            return Err(wrong(format!("the model has both values for variable {}", literal.abs())));
        }
        let is_tautology = |clause: &Clause| {
            let literals = set_of(clause.iter().copied());
            clause.iter().any(|literal| literals.contains_key(&-literal))
        };
        let is_satisfied = |clause: &Clause| clause.iter().any(|literal| model.contains_key(literal));
        match formula.0.iter().position(|clause| !is_satisfied(clause) && !is_tautology(clause)) {
            Some(index) => Err(wrong(format!("the model does not satisfy clause {}", index + 1))),
            None => Ok(()),
        }
    })
}

/// Checks that a core is part of `formula` and has no model. The core is a DIMACS file, or `v` lines of clause numbers
/// from 1. The search takes its options and stops from `session`, and leaves nothing there.
pub fn core(session: &mut Session, formula: &Formula, core: Input<'_>) -> Result<Verdict> {
    verdict_of(|| {
        let subset = read_core(formula, &mut first_line(core, "a core")?)?;
        let has_model = Certifier::new(session)?.is_satisfiable(session, &subset, &[])?;
        if has_model { Err(wrong("the core has a model")) } else { Ok(()) }
    })
}

fn read_core(Formula(clauses): &Formula, lines: &mut Lines) -> Result<Buffer<Clause>, Rejection> {
    if matches!(lines.peek(), b"s" | b"v") {
        let clause = |&number: &i64| {
            let found = usize::try_from(number - 1).ok().and_then(|index| clauses.get(index));
            found.cloned().ok_or_else(|| wrong(format!("the formula has no clause {number}")))
        };
        return normalized(&read_values(lines)?).iter().map(clause).collect();
    }
    let mut known = Map::default();
    clauses.iter().for_each(|clause| _ = known.insert(normalized(clause), ()));
    let subset = read_clauses(lines)?;
    match subset.iter().position(|clause| !known.contains_key(&normalized(clause))) {
        Some(index) => Err(wrong(format!("clause {} of the core is not in the formula", index + 1))),
        None => Ok(subset),
    }
}

/// Starts at the first line that is no comment. A file without one is refused, since a failed program leaves such
/// files.
fn first_line<'a>(input: Input<'a>, expected: &str) -> Result<Lines<'a>> {
    let mut lines = Lines::new(input);
    if find_word(&mut lines)? {
        return Ok(lines);
    }
    let message = format!("the file is empty, or holds only comments: expected {expected}");
    Err(lines.refuse(Cause::Truncated, message))
}

/// Moves to the next word outside a comment. Returns false at the end of the file.
fn find_word(lines: &mut Lines) -> Result<bool> {
    while matches!(lines.peek(), b"" | [b'c', ..]) {
        if !lines.advance()? {
            return Ok(false);
        }
    }
    Ok(true)
}

fn read_clauses(lines: &mut Lines) -> Result<Buffer<Clause>> {
    let (mut clauses, mut clause, mut header) = (Buffer::new(), Clause::new(), None);
    while find_word(lines)? {
        match lines.peek() {
            b"%" | CONTROL_Z => read_trailer(lines)?,
            b"p" => {
                let counts = read_header(lines)?;
                if header.replace(counts).map_or(!clauses.is_empty(), |first| first != counts) {
                    return Err(lines.error("found the header of a second formula: expected one in a file"));
                }
            }
            _ => match lines.literal()? {
                0 => clauses.push(std::mem::take(&mut clause)),
                literal => clause.push(literal),
            },
        }
    }
    if header.is_none() && !clause.is_empty() {
        lines.require_line_end("a clause")?;
    }
    clauses.extend((!clause.is_empty()).then_some(clause));
    match (header, clauses.len()) {
        (Some((_, declared)), found) if declared != found => {
            Err(lines.error(format!("the header declares {declared} clauses, but the file has {found}")))
        }
        _ => Ok(clauses),
    }
}

/// Returns the counts of variables and of clauses.
fn read_header(lines: &mut Lines) -> Result<(u64, usize)> {
    lines.skip();
    if lines.peek() != b"cnf" {
        return Err(lines.unexpected("'cnf', since only DIMACS CNF is checked"));
    }
    lines.skip();
    Ok((lines.take("a count of variables")?, lines.take("a count of clauses")?))
}

/// SATLIB's files end in `%` and `0`. Anything else after them is refused, since it would go unchecked.
fn read_trailer(lines: &mut Lines) -> Result<()> {
    while find_word(lines)? {
        if !matches!(lines.peek(), b"%" | b"0" | CONTROL_Z) {
            return Err(lines.unexpected("the end of the file, which '%' or Ctrl-Z marks"));
        }
        lines.skip();
    }
    Ok(())
}

/// Returns the non-zero numbers of all `v` lines in a solver's output.
fn read_values(lines: &mut Lines) -> Result<Buffer<i64>> {
    let mut values = Buffer::new();
    loop {
        match lines.peek() {
            b"v" => {
                lines.skip();
                let mut ends_in_zero = false;
                while !lines.peek().is_empty() {
                    let value = lines.literal()?;
                    ends_in_zero = value == 0;
                    values.extend((value != 0).then_some(value));
                }
                if !ends_in_zero {
                    lines.require_line_end("a 'v' line")?;
                }
            }
            b"s" | [b'c', ..] => {}
            _ => return Err(lines.unexpected("a line that starts with 'v', 's' or 'c'")),
        }
        if !lines.advance()? {
            return Ok(values);
        }
    }
}
