//! Reads the names of an OPB file's variables, and gives each a number.
//!
//! A name such as `x7` is "numbered", and is variable 7. Other names and products get variables from the greatest
//! possible one downwards, so that they do not collide with numbered names that come later in the file.

use crate::base::{Buffer, Error, Interner, Lit, Map, Result, formatted, owned};
use crate::formats::common::{Expected, Input, OnLine, as_text, malformed, parsed, quoted, too_large};

/// How many bytes after a `-` in a name are examined to decide whether a new term starts there.
const TERM_LOOKAHEAD: usize = 64;

#[derive(Default)]
pub(super) struct Variables {
    word: Buffer<u8>,
    names: Interner,
    /// The variable of each name, and the line on which the name first occurs.
    literals: Buffer<(Lit, u64)>,
    pub highest_numbered: u32,
    taken_from_top: u32,
    /// The highest variable that the session had seen before this file.
    highest_before: u32,
    has_other_names: bool,
    /// The error for the first word such as `x1x2`. That word is a product if all names are numbered, and else
    /// ambiguous.
    run_together: Option<Error>,
}

pub(super) fn starts_name(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || b"_$".contains(&byte) || !byte.is_ascii()
}

/// The number in a name from `x1` to `x2147483647`, in either case.
fn number_in(name: &[u8]) -> Option<Lit> {
    let [b'x' | b'X', digits @ ..] = name else { return None };
    digits.first().filter(|first| (b'1'..=b'9').contains(first))?;
    Lit::checked(parsed(digits)?)
}

/// Whether what follows a minus sign is a coefficient and a literal, and so not the rest of a name such as `a-1`.
fn is_term(after_sign: &[u8]) -> bool {
    let text = after_sign.trim_ascii_start();
    let digits = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let next = text[digits..].trim_ascii_start().first();
    let starts_literal = |&byte: &u8| b"*~".contains(&byte) || (starts_name(byte) && text[digits] != b'_');
    text.len() < after_sign.len() || (digits > 0 && next.is_some_and(starts_literal))
}

/// Whether a character only looks like a blank or an operator, as in pasted text. As part of a name it would silently
/// make a new variable.
fn is_lookalike(character: char) -> bool {
    character.is_whitespace()
        || character.is_control()
        || matches!(character, '\u{200b}'..='\u{2015}' | '\u{2212}' | '≤' | '≥' | '×' | '\u{feff}')
}

impl Variables {
    /// Names and products will take only variables above `highest_before`.
    pub fn above(highest_before: u32) -> Variables {
        Variables { highest_before, ..Variables::default() }
    }

    /// Reads a name, or a product such as `x1x2`, and appends its variables to `factors`. Tells whether they are
    /// numbered.
    pub fn read(&mut self, input: &mut Input<'_>, factors: &mut Buffer<Lit>) -> Result<bool> {
        self.read_word(input)?;
        let word = std::mem::take(&mut self.word);
        let parts = |at_x: bool| word.chunk_by(move |_, next| !(at_x && next.eq_ignore_ascii_case(&b'x')));
        let is_numbered = parts(true).all(|part| number_in(part).is_some());
        for part in parts(is_numbered) {
            if part.len() < word.len() && self.run_together.is_none() {
                let what = "which beside other names could be a name or a product";
                let remedy = "rename it, or put blanks between its factors";
                let error = malformed(format!("found {}, {what}: {remedy}", quoted(&word)));
                self.run_together = Some(error.on_line(input.line()));
            }
            factors.push(self.variable(input.line(), part)?);
        }
        self.word = word;
        Ok(is_numbered)
    }

    /// Reads a name into `word`. An operator ends the name, except inside brackets, as in `a[1,-2]`.
    fn read_word(&mut self, input: &mut Input<'_>) -> Result<()> {
        self.word.clear();
        let mut open_brackets = 0usize;
        while let Some(byte) = input.peek()?.filter(|&byte| !byte.is_ascii_whitespace() && byte != b';') {
            match byte {
                b'[' | b'(' | b'{' => open_brackets += 1,
                b']' | b')' | b'}' => open_brackets = open_brackets.saturating_sub(1),
                _ if open_brackets > 0 => {}
                b'*' | b'~' | b'+' | b'<' | b'>' | b'=' | b':' | b',' | b'!' | b'^' | b'|' => break,
                b'-' if number_in(&self.word).is_some() => break,
                b'-' if is_term(&input.lookahead(TERM_LOOKAHEAD)?[1..]) => break,
                _ => {}
            }
            self.word.push(byte);
            input.consume(1);
        }
        if open_brackets == 0 {
            return Ok(());
        }
        Err(Expected::from("a closing bracket, as a name has no blanks").but_found(&self.word))
    }

    /// The variable of a name, which is allocated if the name is new.
    fn variable(&mut self, line: u64, name: &[u8]) -> Result<Lit> {
        let text = as_text(name);
        let index = self.names.number(&text) as usize;
        if let Some(&(known, _)) = self.literals.get(index) {
            return Ok(known);
        }
        // The byte A0 by itself is the no-break space of Windows-1252.
        if text.contains(is_lookalike) || name.utf8_chunks().any(|chunk| chunk.invalid() == [0xa0]) {
            return Err(Expected::from("a name, and blanks and signs in ASCII").but_found(name));
        }
        let variable = match number_in(name) {
            Some(variable) => {
                self.highest_numbered = self.highest_numbered.max(variable.variable());
                self.check_room().map(|()| variable)?
            }
            None => {
                self.has_other_names = true;
                self.take_from_top()?
            }
        };
        self.literals.push((variable, line));
        Ok(variable)
    }

    /// Allocates the highest free variable. No numbered name may use it afterwards.
    pub fn take_from_top(&mut self) -> Result<Lit> {
        let variable = self.highest_free();
        if variable <= self.highest_before {
            let what =
                format!("a name or a product needs variable {variable}, which the solver may be using");
            return Err(too_large(format!("{what}: read the file into a new solver")));
        }
        self.taken_from_top += 1;
        self.check_room()?;
        Lit::new(variable as i32)
    }

    fn check_room(&self) -> Result<()> {
        let highest = self.highest_free();
        if self.highest_numbered <= highest {
            return Ok(());
        }
        Err(too_large(format!("with these products and names, variables must not exceed x{highest}")))
    }

    pub fn highest_free(&self) -> u32 {
        i32::MAX as u32 - self.taken_from_top
    }

    /// Each variable with its name, or nothing if all names are numbered. Refuses what was read as a numbered name,
    /// but could mean something else beside other names.
    pub fn into_names(self) -> Result<Vec<(Lit, String)>> {
        if !self.has_other_names {
            return Ok(Vec::new());
        }
        self.run_together.clone().map_or(Ok(()), Err)?;
        let (mut names, mut seen) = (Buffer::new(), Map::default());
        for (index, &(variable, line)) in (0..).zip(&self.literals) {
            let name = self.names.get(index);
            if let Some(other) = seen.insert(variable, name).or_else(|| self.numbered_lookalike(name)) {
                let what = "which beside other names could be one variable or two";
                let message = format!("found '{name}' and '{other}', {what}: rename one");
                return Err(malformed(message).on_line(line));
            }
            names.push((variable, owned(name)));
        }
        Ok(names.into_vec())
    }

    /// The numbered name of this file that `name` may be a typing error for, as `x07` and `x7.` are for `x7`.
    fn numbered_lookalike(&self, name: &str) -> Option<&str> {
        let digits = name.strip_prefix('x')?.trim_start_matches('0');
        let rest = digits.trim_start_matches(|character: char| character.is_ascii_digit());
        let plain = formatted(format_args!("x{}", &digits[..digits.len() - rest.len()]));
        let is_near = rest.is_empty() || rest.starts_with(['.', '#']);
        number_in(plain.as_bytes()).filter(|_| is_near && plain != name)?;
        self.names.find(&plain).map(|index| self.names.get(index))
    }
}
