//! Parses expressions into postfix order, by operator precedence. Operators and brackets wait on an explicit stack
//! until their operands are complete, so that deep nesting needs no recursion.

use super::lexer::{Lexer, Token};
use super::needs_synthesis;
use super::syntax::{Constant, Expression, Operator, Range, Select, Shape, Span, Term};
use crate::base::{Buffer, Result};
use crate::circuit::GateKind::{And, Nand, Nor, Or, Xnor, Xor};
use crate::formats::common::malformed;

/// An operator or an opening bracket whose operands are not complete yet.
#[derive(Clone, Copy)]
enum Open {
    /// With its precedence.
    Operator(Operator, u8),
    Parenthesis,
    /// With the number of parts so far.
    Brace(u32),
    /// The outer brace of `{count{...}}`, with the count.
    Replication(u32),
    /// The `?` of a choice, before its `:`.
    Question,
}

const CHOICE_PRECEDENCE: u8 = 0;
const UNARY_PRECEDENCE: u8 = 7;

fn unary(text: &str) -> Option<Operator> {
    Some(match text {
        "~" => Operator::Not,
        "&" => Operator::Reduce(And),
        "~&" => Operator::Reduce(Nand),
        "|" => Operator::Reduce(Or),
        "~|" | "!" => Operator::Reduce(Nor),
        "^" => Operator::Reduce(Xor),
        "~^" | "^~" => Operator::Reduce(Xnor),
        _ => return None,
    })
}

fn binary(text: &str) -> Option<(Operator, u8)> {
    Some(match text {
        "||" => (Operator::Logical(Or), 1),
        "&&" => (Operator::Logical(And), 2),
        "|" => (Operator::Bitwise(Or), 3),
        "^" => (Operator::Bitwise(Xor), 4),
        "~^" | "^~" => (Operator::Bitwise(Xnor), 4),
        "&" => (Operator::Bitwise(And), 5),
        "==" | "===" => (Operator::Compare(Nor), 6),
        "!=" | "!==" => (Operator::Compare(Or), 6),
        _ => return None,
    })
}

/// The parser of expressions, with the terms of all that it has read.
#[derive(Default)]
pub(super) struct Expressions {
    pub terms: Buffer<Term>,
    open: Buffer<Open>,
}

impl Expressions {
    /// An expression of one term.
    pub fn single(&mut self, operator: Operator) -> Expression {
        self.push(operator);
        Span::since(self.terms.len() - 1, &self.terms)
    }

    pub fn value(&mut self, lexer: &mut Lexer) -> Result<Expression> {
        let expression = self.target(lexer)?;
        refuse_arithmetic(lexer)?;
        Ok(expression)
    }

    /// Reads the left side of an assignment. Unlike [`Expressions::value`], it does not take `<=` for a comparison.
    pub fn target(&mut self, lexer: &mut Lexer) -> Result<Expression> {
        let start = self.terms.len();
        self.operand(lexer)?;
        while self.after_operand(lexer)? {
            self.operand(lexer)?;
        }
        Ok(Span::since(start, &self.terms))
    }

    fn push(&mut self, operator: Operator) {
        self.terms.push(Term { operator, own: Shape::BIT, used: Shape::BIT });
    }

    /// Reads opening brackets and unary operators, and then a name or a constant.
    fn operand(&mut self, lexer: &mut Lexer) -> Result<()> {
        while let Token::Fixed(text) = lexer.token {
            self.open.push(match (text, unary(text)) {
                ("(", _) => Open::Parenthesis,
                ("{", _) => Open::Brace(1),
                (_, Some(operator)) => Open::Operator(operator, UNARY_PRECEDENCE),
                _ => break,
            });
            lexer.advance()?;
        }
        if let Some(constant) = lexer.constant(lexer.token)? {
            self.push(Operator::Constant(constant));
            return lexer.advance();
        }
        let Token::Name(name) = lexer.token else {
            refuse_arithmetic(lexer)?;
            return Err(lexer.expected("a net or a constant"));
        };
        lexer.advance()?;
        if lexer.token == Token::Fixed("(") {
            let name = lexer.source.quoted(name);
            return Err(needs_synthesis(format!("the call of {name} is behavioural Verilog")));
        }
        self.push(Operator::Name(name, select(lexer)?));
        Ok(())
    }

    /// Reads closing brackets and one operator, and tells whether an operand follows.
    fn after_operand(&mut self, lexer: &mut Lexer) -> Result<bool> {
        loop {
            let text = lexer.fixed();
            let next = if let Some((operator, precedence)) = binary(text) {
                self.close_operators(precedence);
                Open::Operator(operator, precedence)
            } else if text == "?" {
                self.close_operators(CHOICE_PRECEDENCE + 1);
                Open::Question
            } else {
                self.close_operators(CHOICE_PRECEDENCE);
                match (self.open.pop(), text) {
                    (None, _) => return Ok(false),
                    (Some(Open::Question), ":") => Open::Operator(Operator::Choose, CHOICE_PRECEDENCE),
                    (Some(Open::Brace(parts)), ",") => Open::Brace(parts.saturating_add(1)),
                    (Some(Open::Brace(1)), "{") => self.open_replication(lexer)?,
                    (Some(open), _) => {
                        self.close_bracket(open, lexer)?;
                        continue;
                    }
                }
            };
            self.open.push(next);
            lexer.advance()?;
            return Ok(true);
        }
    }

    /// Moves the waiting operators to the terms, as long as their precedence is at least `weakest`.
    fn close_operators(&mut self, weakest: u8) {
        while let Some(&Open::Operator(operator, precedence)) = self.open.last()
            && precedence >= weakest
        {
            self.open.pop();
            self.push(operator);
        }
    }

    /// Handles the inner brace of `{count{...}}`. The count has just been read as an operand.
    fn open_replication(&mut self, lexer: &Lexer) -> Result<Open> {
        let count = match self.terms.pop().map(|term| term.operator) {
            Some(Operator::Constant(constant)) => natural(constant, lexer).filter(|&count| count > 0),
            _ => None,
        };
        let count = count.ok_or_else(|| malformed("the count of a replication must be a positive number"))?;
        self.open.push(Open::Replication(count as u32));
        Ok(Open::Brace(1))
    }

    fn close_bracket(&mut self, open: Open, lexer: &mut Lexer) -> Result<()> {
        refuse_arithmetic(lexer)?;
        match open {
            Open::Brace(parts) => {
                lexer.expect("}")?;
                self.push(Operator::Concatenate(parts));
                if let Some(&Open::Replication(count)) = self.open.last() {
                    self.open.pop();
                    self.push(Operator::Replicate(count));
                    lexer.expect("}")?;
                }
                Ok(())
            }
            Open::Question => Err(lexer.expected("':'")),
            _ => lexer.expect(")"),
        }
    }
}

fn refuse_arithmetic(lexer: &Lexer) -> Result<()> {
    let text = lexer.fixed();
    let what = match text {
        "+" | "-" | "*" | "/" | "%" | "**" => "arithmetic",
        "<" | "<=" | ">" | ">=" => "comparison",
        "<<" | ">>" => "shift",
        _ => return Ok(()),
    };
    Err(needs_synthesis(format!("the {what} operator '{text}' is not supported")))
}

/// The value of a constant, if it is known, fits its size, and is from 0 to `i32::MAX`.
fn natural(constant: Constant, lexer: &Lexer) -> Option<i32> {
    let digits = &lexer.source.digits[constant.digits.range()];
    let value = digits.iter().try_fold(0i32, |value, &bit| Some(value.checked_mul(2)? + i32::from(bit?)))?;
    let room = constant.shape.width - u32::from(constant.shape.signed);
    (i32::BITS - value.leading_zeros() <= room).then_some(value)
}

/// Reads a bit index, which must be a number, perhaps with a minus sign.
fn index(lexer: &mut Lexer) -> Result<i32> {
    let sign = if lexer.eat("-")? { -1 } else { 1 };
    let value = match lexer.token {
        Token::Decimal(value) => i32::try_from(value).ok(),
        Token::Based(constant) if sign == 1 => natural(constant, lexer),
        Token::Name(name) => {
            return Err(needs_synthesis(format!("the index {} is not a number", lexer.source.quoted(name))));
        }
        _ => None,
    };
    let value = value.ok_or_else(|| lexer.expected("an index from -2147483647 to 2147483647"))?;
    lexer.advance()?;
    refuse_arithmetic(lexer)?;
    Ok(sign * value)
}

/// Reads the range of a declaration, if there is one.
pub(super) fn range(lexer: &mut Lexer) -> Result<Option<Range>> {
    if !lexer.eat("[")? {
        return Ok(None);
    }
    let left = index(lexer)?;
    lexer.expect(":")?;
    let right = index(lexer)?;
    lexer.expect("]")?;
    Ok(Some(Range { left, right }))
}

/// Reads the brackets after a name, if there are any.
fn select(lexer: &mut Lexer) -> Result<Select> {
    if !lexer.eat("[")? {
        return Ok(Select::Whole);
    }
    let left = index(lexer)?;
    let select = if let Token::Fixed(way @ ("+:" | "-:")) = lexer.token {
        lexer.advance()?;
        let reach = index(lexer)? - 1;
        if reach < 0 {
            return Err(malformed("the width of a part select must be positive"));
        }
        Select::Indexed { base: left, reach: if way == "+:" { reach } else { -reach } }
    } else {
        Select::Part(Range { left, right: if lexer.eat(":")? { index(lexer)? } else { left } })
    };
    lexer.expect("]")?;
    Ok(select)
}
