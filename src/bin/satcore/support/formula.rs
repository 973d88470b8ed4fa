//! Formulas, and the models and cores that are claimed for them.

use rustc_hash::FxHashSet;
use satcore::Result;

use super::lines::Lines;
use super::{Clause, Doubt};

pub fn read_clauses(lines: &mut Lines) -> Result<Vec<Clause>> {
    if lines.advance()? {
        read_rest(lines)
    } else {
        Err(lines.error("the file is empty: expected a formula"))
    }
}

/// From the current line on. A count other than the header's is an error, as the file may be cut short.
fn read_rest(lines: &mut Lines) -> Result<Vec<Clause>> {
    let (mut clauses, mut declared) = (Vec::new(), None);
    let mut clause = Vec::new();
    loop {
        match lines.peek() {
            b"" | [b'c', ..] => {
                if !lines.advance()? {
                    break;
                }
            }
            b"%" => break,
            b"p" => {
                lines.skip();
                if lines.peek() != b"cnf" {
                    return Err(lines.unexpected("'cnf', since only DIMACS CNF is checked"));
                }
                lines.skip();
                lines.take::<u64>("a count of variables")?;
                declared = Some(lines.take::<usize>("a count of clauses")?);
            }
            _ => match lines.literal()? {
                0 => clauses.push(std::mem::take(&mut clause)),
                literal => clause.push(literal),
            },
        }
    }
    clauses.extend((!clause.is_empty()).then_some(clause));
    match declared.filter(|&declared| declared != clauses.len()) {
        Some(declared) => Err(lines
            .error(format!("the header declares {declared} clauses, but the file has {}", clauses.len()))),
        None => Ok(clauses),
    }
}

/// The numbers of the `v` lines in a solver's output, from the current line on.
fn read_values(lines: &mut Lines) -> Result<Vec<i64>> {
    let mut values = Vec::new();
    loop {
        match lines.peek() {
            b"v" => {
                lines.skip();
                while !lines.peek().is_empty() {
                    values.extend(Some(lines.literal()?).filter(|&value| value != 0));
                }
            }
            b"" | b"s" | [b'c', ..] => {}
            _ => return Err(lines.unexpected("a line that starts with 'v', 's' or 'c'")),
        }
        if !lines.advance()? {
            return Ok(values);
        }
    }
}

/// A model may leave out variables that no clause needs.
pub fn check_model(clauses: &[Clause], output: &mut Lines) -> Result<(), Doubt> {
    let model: FxHashSet<i64> = read_values(output)?.into_iter().collect();
    if let Some(literal) = model.iter().find(|&literal| model.contains(&-literal)) {
        return Err(Doubt::Wrong(format!("the model has both values for variable {}", literal.abs())));
    }
    let holds = |clause: &Clause| {
        clause.iter().any(|literal| model.contains(literal)) || {
            let literals: FxHashSet<i64> = clause.iter().copied().collect();
            clause.iter().any(|literal| literals.contains(&-literal))
        }
    };
    match clauses.iter().position(|clause| !holds(clause)) {
        Some(index) => Err(Doubt::Wrong(format!("the model does not satisfy clause {}", index + 1))),
        None => Ok(()),
    }
}

/// The clauses of a core, which is given as `v` lines of their numbers, or as a formula.
pub fn read_core(clauses: &[Clause], core: &mut Lines) -> Result<Vec<Clause>, Doubt> {
    while core.advance()? && core.peek().starts_with(b"c") {}
    if matches!(core.peek(), b"s" | b"v") {
        let clause = |number: i64| {
            let found = usize::try_from(number - 1).ok().and_then(|index| clauses.get(index));
            found.cloned().ok_or_else(|| Doubt::Wrong(format!("the formula has no clause {number}")))
        };
        let mut numbers = read_values(core)?;
        numbers.sort_unstable();
        numbers.dedup();
        return numbers.into_iter().map(clause).collect();
    }
    let known: FxHashSet<Clause> = clauses.iter().map(|clause| as_set(clause)).collect();
    let subset = read_rest(core)?;
    match subset.iter().position(|clause| !known.contains(&as_set(clause))) {
        Some(index) => Err(Doubt::Wrong(format!("clause {} of the core is not in the formula", index + 1))),
        None => Ok(subset),
    }
}

pub fn as_set(literals: &[i64]) -> Clause {
    let mut set = literals.to_vec();
    set.sort_unstable();
    set.dedup();
    set
}
