//! Splits a Verilog file into tokens, one at a time.
//!
//! Attributes and the directives that do not change the design are consumed here, so the parser never sees them. Only
//! the attributes `init` and `top` are kept, beside the token that follows them.

use std::fmt::Display;

use super::keywords::{continues_name, keyword, starts_name};
use super::syntax::{Constant, Shape, Source, Span, Symbol};
use super::{WIDTH_LIMIT, WORD_LIMIT, comments, needs_synthesis, pragma};
use crate::base::{Buffer, Error, Result};
use crate::formats::common::{Input, OnLine, malformed, quoted, too_large, truncated, unsupported};

/// The first match is taken, so each entry stands before those that are its prefixes.
#[rustfmt::skip]
const PUNCTUATION: &[&str] = &[
    ";", ",", ")", "[", "]", "(*)", "(*", "(", ".", "===", "==", "=", "&&", "&", "||", "|", "~^", "~&", "~|",
    "~", "^~", "^", "?", ":", "{", "}", "!==", "!=", "!", "<=", "<<", "<", ">=", ">>", ">", "+:", "+", "-:",
    "-", "*)", "**", "*", "/", "%", "@", "#", "`",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Token {
    /// A keyword or punctuation.
    Fixed(&'static str),
    Name(Symbol),
    Decimal(u64),
    /// A number with a base, such as `4'b10x1`.
    Based(Constant),
    /// A string, whose content never matters.
    Text,
    End,
}

pub(super) struct Lexer<'a, 'input> {
    input: &'a mut Input<'input>,
    word: Buffer<u8>,
    pub source: Source,
    pub token: Token,
    /// The line of `token`.
    pub line: u64,
    /// The attributes `init` and `top`, if they stand just before `token`.
    pub init: Option<Constant>,
    pub top: bool,
}

impl<'a, 'input> Lexer<'a, 'input> {
    /// There is no token until the first [`Lexer::advance`].
    pub fn new(input: &'a mut Input<'input>) -> Self {
        let (word, source) = Default::default();
        Lexer { input, word, source, token: Token::End, line: 1, init: None, top: false }
    }

    /// Moves to the next token.
    pub fn advance(&mut self) -> Result<()> {
        // The parser takes `init` at a declaration. If it is still here, it would be lost.
        if self.init.is_some() {
            let message = "the attribute 'init' is misplaced: put it before the declaration of a net";
            return Err(malformed(message));
        }
        self.top = false;
        let mut has_attributes = false;
        self.token = loop {
            match self.scan()? {
                Token::Fixed("(*") => {
                    self.read_attributes()?;
                    has_attributes = true;
                }
                Token::End if has_attributes => {
                    let message = "the file is cut short after an attribute: expected what it is for";
                    return Err(truncated(message));
                }
                Token::Fixed("`") => self.skip_directive()?,
                token => break token,
            }
        };
        Ok(())
    }

    /// Consumes the current token if it is this keyword or punctuation, and tells whether it was.
    pub fn eat(&mut self, text: &'static str) -> Result<bool> {
        let found = self.token == Token::Fixed(text);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    pub fn expect(&mut self, text: &'static str) -> Result<()> {
        if self.eat(text)? { Ok(()) } else { Err(self.expected(format_args!("'{text}'"))) }
    }

    /// The text of the current token if that is a keyword or punctuation, and else nothing.
    pub fn fixed(&self) -> &'static str {
        if let Token::Fixed(text) = self.token { text } else { "" }
    }

    pub fn name(&mut self) -> Result<Symbol> {
        let Token::Name(name) = self.token else { return Err(self.expected("a name")) };
        self.advance()?;
        Ok(name)
    }

    /// Like [`Lexer::eat`], for a word of SystemVerilog. Plain Verilog may use the word as a name, so it counts as a
    /// keyword only before a name, a range or `@`.
    pub fn eat_soft_keyword(&mut self, word: &str) -> Result<bool> {
        let follows_keyword = |next| starts_name(next) || b"[\\@".contains(&next);
        let found = matches!(self.token, Token::Name(name) if self.source.spelling(name) == word)
            && comments::skip(self.input)?.is_some_and(follows_keyword);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    pub fn expected(&self, what: impl Display) -> Error {
        let found = match self.token {
            Token::Fixed(text) => format!("'{text}'"),
            Token::Name(name) => self.source.quoted(name),
            Token::Decimal(_) | Token::Based(_) => "a number".into(),
            Token::Text => "a string".into(),
            Token::End => return truncated(format!("expected {what}, found the end of the file")),
        };
        malformed(format!("expected {what}, found {found}"))
    }

    /// The value of a token that is a number.
    pub fn constant(&mut self, token: Token) -> Result<Option<Constant>> {
        match token {
            Token::Based(constant) => Ok(Some(constant)),
            Token::Decimal(value) if value > i32::MAX as u64 => Err(needs_size()),
            Token::Decimal(value) => {
                let digits = self.store(value.into());
                Ok(Some(Constant { digits, shape: Shape { width: 32, signed: true }, sized: false }))
            }
            _ => Ok(None),
        }
    }

    /// Appends the bits of `value` to the digits of the source.
    fn store(&mut self, value: u128) -> Span {
        let start = self.source.digits.len();
        self.source.digits.extend((0..=value.max(1).ilog2()).rev().map(|bit| Some(value >> bit & 1 == 1)));
        Span::since(start, &self.source.digits)
    }

    /// Reads `name = value, ...` up to the closing `*)`.
    fn read_attributes(&mut self) -> Result<()> {
        let line = self.line;
        let mut token = self.scan_in_attribute()?;
        while let Token::Name(_) | Token::Fixed(_) = token {
            let name = token;
            let mut value = None;
            token = self.scan_in_attribute()?;
            while !matches!(token, Token::Fixed("," | "*)") | Token::End) {
                // A value of several tokens is not evaluated, and is treated like a string.
                if token != Token::Fixed("=") {
                    value = Some(if value.is_none() { token } else { Token::Text });
                }
                token = self.scan_in_attribute()?;
            }
            if let Token::Name(name) = name {
                self.note_attribute(name, value.unwrap_or(Token::Decimal(1)))?;
            }
            if token == Token::Fixed("*)") {
                return Ok(());
            }
            token = self.scan_in_attribute()?;
        }
        let error = if token == Token::End { truncated } else { malformed };
        Err(error("this attribute is not closed: expected (* name = value *)").on_line(line))
    }

    fn scan_in_attribute(&mut self) -> Result<Token> {
        let token = self.scan()?;
        if let Token::Name(name) = token
            && let Some(problem) = pragma::attribute_problem(self.source.spelling(name))
        {
            return Err(unsupported(format!("the attribute {} {problem}", self.source.quoted(name))));
        }
        Ok(token)
    }

    fn note_attribute(&mut self, name: Symbol, value: Token) -> Result<()> {
        match self.source.spelling(name) {
            "init" => {
                let constant = self.constant(value)?;
                self.init = Some(constant.ok_or_else(|| malformed("'init' must be a number"))?);
            }
            "top" => {
                let digits = self.constant(value)?.map_or(0..0, |constant| constant.digits.range());
                self.top = self.source.digits[digits].contains(&Some(true));
            }
            _ => {}
        }
        Ok(())
    }

    fn skip_directive(&mut self) -> Result<()> {
        self.read_while(continues_name)?;
        let well_formed = match &self.word[..] {
            b"celldefine" | b"endcelldefine" | b"resetall" => true,
            b"default_nettype" => match self.scan()? {
                Token::Name(name) => self.source.spelling(name) == "none",
                token => matches!(token, Token::Fixed("wire" | "tri")),
            },
            b"timescale" => matches!(
                [self.scan()?, self.scan()?, self.scan()?, self.scan()?, self.scan()?],
                [Token::Decimal(_), Token::Name(_), Token::Fixed("/"), Token::Decimal(_), Token::Name(_)]
            ),
            word => {
                let remedy = "expand it first, for example with iverilog -E";
                let name = quoted(word);
                return Err(unsupported(format!("the directive or macro {name} is not supported: {remedy}")));
            }
        };
        if !well_formed {
            return Err(malformed("expected `timescale 1ns / 1ps, or `default_nettype with none or wire"));
        }
        Ok(())
    }

    /// Reads one token, which may also be the start of an attribute or a directive.
    fn scan(&mut self) -> Result<Token> {
        let Some(byte) = comments::skip(self.input)? else { return Ok(Token::End) };
        self.line = self.input.line();
        match byte {
            b'\\' => {
                self.input.consume(1);
                self.read_while(|byte| !byte.is_ascii_whitespace())?;
                if self.word.is_empty() {
                    return Err(malformed("expected a name after the backslash"));
                }
                Ok(Token::Name(self.source.intern(&self.word)))
            }
            b'0'..=b'9' => {
                self.read_while(|byte| byte.is_ascii_digit() || byte == b'_')?;
                let value = self.decimal()?.try_into().unwrap_or(u64::MAX);
                match comments::skip(self.input)? {
                    Some(b'\'') => self.based(Some(value)),
                    _ => Ok(Token::Decimal(value)),
                }
            }
            b'\'' => self.based(None),
            b'"' if comments::skip_string(self.input)? => Ok(Token::Text),
            b'"' => Err(malformed("this string is not closed: expected '\"' on the same line")),
            b'$' => {
                self.read_while(continues_name)?;
                Err(needs_synthesis(format!("the system call {} is not supported", quoted(&self.word))))
            }
            _ if starts_name(byte) => {
                self.read_while(continues_name)?;
                Ok(keyword(&self.word)
                    .map_or_else(|| Token::Name(self.source.intern(&self.word)), Token::Fixed))
            }
            0x80.. => {
                self.read_while(|byte| !byte.is_ascii())?;
                let text = quoted(&self.word);
                Err(malformed(format!("{text} is not ASCII: retype it, or put it in an escaped name")))
            }
            _ => {
                let ahead = self.input.lookahead(3)?;
                let found = PUNCTUATION.iter().find(|text| ahead.starts_with(text.as_bytes()));
                let text = found.ok_or_else(|| malformed(format!("unexpected {}", quoted(&[byte]))))?;
                self.input.consume(text.len());
                Ok(Token::Fixed(text))
            }
        }
    }

    fn read_while(&mut self, accept: impl Fn(u8) -> bool) -> Result<()> {
        self.input.read_while(&mut self.word, WORD_LIMIT, accept)
    }

    /// The value of `word`, which may have underscores between its digits.
    fn decimal(&self) -> Result<u128> {
        let mut digits = self.word.iter().filter(|&&byte| byte != b'_');
        let value = digits.try_fold(0u128, |value, &digit| {
            value.checked_mul(10)?.checked_add(char::from(digit).to_digit(10)?.into())
        });
        value.ok_or_else(|| {
            let error = if self.word.iter().any(u8::is_ascii_alphabetic) { malformed } else { too_large };
            let word = quoted(&self.word);
            error(format!("{word} is not a decimal number below 2^128: write larger ones in hexadecimal"))
        })
    }

    /// Reads a constant from its apostrophe on.
    fn based(&mut self, size: Option<u64>) -> Result<Token> {
        if size.is_some_and(|size| !(1..=WIDTH_LIMIT).contains(&size)) {
            let error = if size == Some(0) { malformed } else { too_large };
            return Err(error(format!("the size of a constant must be from 1 to {WIDTH_LIMIT} bits")));
        }
        self.input.consume(1);
        let signed = self.input.consume_if(b's')?;
        let radix = match self.input.peek()?.map(|base| base.to_ascii_lowercase()) {
            Some(b'b') => 2,
            Some(b'o') => 8,
            Some(b'd') => 10,
            Some(b'h') => 16,
            _ => return Err(malformed("expected b, o, d or h after the apostrophe, as in 1'b0")),
        };
        self.input.consume(1);
        comments::skip(self.input)?;
        self.read_while(|byte| {
            byte.is_ascii_alphanumeric() || byte == b'_' || (byte == b'?' && radix != 10)
        })?;
        self.word.retain(|&byte| byte != b'_');
        let digits = match self.word[..] {
            [] => return Err(malformed("expected the digits of a constant")),
            [digit] if radix == 10 && is_unknown(digit) => self.store_digits(2)?,
            _ if radix == 10 => self.store(self.decimal()?),
            _ => self.store_digits(radix)?,
        };
        let mut excess = self.source.digits[digits.range()].iter().rev().skip(32 - usize::from(signed));
        if size.is_none() && excess.any(|&bit| bit != Some(false)) {
            return Err(needs_size());
        }
        if size.is_none() && signed {
            let message = "tools differ on a signed constant without a size: give it one, as in 4'sd3";
            return Err(unsupported(message));
        }
        let shape = Shape { width: size.unwrap_or(32) as u32, signed };
        Ok(Token::Based(Constant { digits, shape, sized: size.is_some() }))
    }

    /// Appends the bits of `word` to the digits of the source. `radix` is a power of two.
    fn store_digits(&mut self, radix: u32) -> Result<Span> {
        let start = self.source.digits.len();
        for &digit in &self.word {
            let value = char::from(digit).to_digit(radix);
            if value.is_none() && !is_unknown(digit) {
                return Err(malformed(format!("{} is not a digit in base {radix}", quoted(&[digit]))));
            }
            self.source.digits.extend((0..radix.ilog2()).rev().map(|bit| Some(value? >> bit & 1 == 1)));
        }
        Ok(Span::since(start, &self.source.digits))
    }
}

fn needs_size() -> Error {
    unsupported("tools differ on a number this large without a size: give it one, as in 40'd5000000000")
}

fn is_unknown(digit: u8) -> bool {
    b"xXzZ?".contains(&digit)
}
