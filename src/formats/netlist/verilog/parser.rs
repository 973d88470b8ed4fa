//! Parses modules, declarations and statements into a [`Design`]. Names are not resolved yet.
//!
//! Only structural Verilog and simple clocked blocks are read. For other constructs, the error says what kind of
//! Verilog they are and how to get rid of them.

use super::expression::{Expressions, range};
use super::lexer::{Lexer, Token};
use super::syntax::*;
use super::{DEPTH_LIMIT, SYNTHESIZE, WIDTH_LIMIT, needs_synthesis};
use crate::base::{Buffer, Error, Result};
use crate::formats::common::{Input, OnLine, malformed, too_large, unsupported};
use crate::formats::netlist::shared::Direction;

pub(super) fn parse(input: &mut Input) -> Result<Design> {
    let (expressions, connections, module) = Default::default();
    let mut parser = Parser { lexer: Lexer::new(input), expressions, connections, module };
    let modules = parser.modules().on_line(parser.lexer.line)?;
    let Parser { lexer, expressions, connections, .. } = parser;
    Ok(Design { source: lexer.source, modules, terms: expressions.terms, connections })
}

/// The error for the current token. It names the unsupported construct that the token starts, if there is one.
fn unexpected(lexer: &Lexer, expected: &str) -> Error {
    let word = lexer.fixed();
    let (what, remedy) = match word {
        "case" | "casex" | "casez" | "for" | "while" | "repeat" | "forever" | "fork" | "wait"
        | "function" | "task" | "integer" | "real" | "time" | "event" | "force" | "if" => {
            ("behavioural", SYNTHESIZE)
        }
        "parameter" | "localparam" | "defparam" | "generate" | "genvar" | "#" => {
            ("parameterised", SYNTHESIZE)
        }
        "inout" | "bufif0" | "bufif1" | "notif0" | "notif1" | "tri0" | "tri1" | "triand" | "trior"
        | "trireg" | "wand" | "wor" | "pullup" | "pulldown" | "nmos" | "pmos" | "cmos" | "rnmos"
        | "rpmos" | "rcmos" | "tran" | "tranif0" | "tranif1" | "rtran" | "rtranif0" | "rtranif1" => {
            ("tri-state or switch-level", "use inputs, outputs and gates, with one driver for each net")
        }
        "primitive" => ("table-driven", "write it as a module of gates"),
        "specify" | "specparam" => ("timing", "remove it"),
        _ => return lexer.expected(expected),
    };
    unsupported(format!("'{word}' is {what} Verilog, which is not supported: {remedy}"))
}

/// A `begin`, or a branch of an `if`, whose inner statements are being read.
enum Block {
    Begin,
    Then,
    Else,
}

struct Parser<'a, 'input> {
    lexer: Lexer<'a, 'input>,
    expressions: Expressions,
    connections: Buffer<Connection>,
    /// The module that is being read.
    module: Module,
}

impl Parser<'_, '_> {
    fn modules(&mut self) -> Result<Buffer<Module>> {
        let mut modules = Buffer::new();
        self.lexer.advance()?;
        while modules.is_empty() || self.lexer.token != Token::End {
            modules.push(self.module()?);
        }
        Ok(modules)
    }

    fn module(&mut self) -> Result<Module> {
        (self.module.line, self.module.marked_top) = (self.lexer.line, self.lexer.top);
        if !self.lexer.eat("module")? && !self.lexer.eat("macromodule")? {
            return Err(unexpected(&self.lexer, "'module'"));
        }
        self.module.name = self.lexer.name()?;
        if self.lexer.eat("(")? && !self.lexer.eat(")")? {
            self.header()?;
        }
        if !self.lexer.eat(";")? {
            return Err(unexpected(&self.lexer, "';'"));
        }
        while !self.lexer.eat("endmodule")? {
            self.item()?;
        }
        self.number_ports()?;
        Ok(std::mem::take(&mut self.module))
    }

    /// Reads one or more items with commas between them.
    fn list(&mut self, mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        item(self)?;
        while self.lexer.eat(",")? {
            item(self)?;
        }
        Ok(())
    }

    /// Reads the list of ports, which has either plain names or whole declarations.
    fn header(&mut self) -> Result<()> {
        if let Token::Name(_) = self.lexer.token {
            self.list(|parser| parser.lexer.name().map(|port| parser.module.ports.push(port)))?;
        } else {
            loop {
                if !matches!(self.lexer.token, Token::Fixed("input" | "output")) {
                    return Err(unexpected(&self.lexer, "a port"));
                }
                if !self.declarations()? {
                    break;
                }
            }
            self.module.ports.extend(self.module.declarations.iter().map(|port| port.name));
        }
        self.lexer.expect(")")
    }

    /// Gives each port its position. The list of ports must have exactly the nets that are declared as inputs or
    /// outputs.
    fn number_ports(&mut self) -> Result<()> {
        let (module, source) = (&mut self.module, &self.lexer.source);
        let refuse =
            |line, name, problem| Err(malformed(format!("{} {problem}", source.quoted(name))).on_line(line));
        for position in 0..module.ports.len() {
            let name = module.ports[position];
            let Some(port) = module.find_mut(name).filter(|port| port.direction.is_some()) else {
                return refuse(module.line, name, "is a port: declare it as an input or an output");
            };
            if port.port.replace(position as u32).is_some() {
                return refuse(module.line, name, "is listed twice as a port");
            }
        }
        let is_unlisted = |net: &&Declaration| net.direction.is_some() && net.port.is_none();
        let Some(net) = module.declarations.iter().find(is_unlisted) else { return Ok(()) };
        refuse(net.line, net.name, "is missing from the module's list of ports")
    }

    /// Reads one declaration, statement or instance in the body of a module.
    fn item(&mut self) -> Result<()> {
        let word = self.lexer.fixed();
        if self.lexer.eat("always")? || self.lexer.eat_soft_keyword("always_ff")? {
            return self.always();
        } else if self.lexer.eat("initial")? {
            return self.block(Assignment::Initial);
        } else if self.lexer.eat("assign")? {
            self.skip_delay()?;
            self.list(|parser| parser.assignment(Assignment::Continuous))?;
        } else if let Ok(kind) = word.parse() {
            self.lexer.advance()?;
            self.skip_delay()?;
            self.list(|parser| parser.instance(Callee::Primitive(kind)))?;
        } else if let Token::Name(name) = self.lexer.token
            && self.lexer.source.spelling(name) != "logic"
        {
            self.lexer.advance()?;
            if !matches!(self.lexer.token, Token::Name(_) | Token::Fixed("(")) {
                let name = self.lexer.source.quoted(name);
                let what = format!("{name} starts neither a declaration nor a plain instance");
                let remedy = format!("if it has parameters or is behavioural, {SYNTHESIZE}");
                return Err(unsupported(format!("{what}: {remedy}")));
            }
            self.list(|parser| parser.instance(Callee::Named(name)))?;
        } else if word != ";" && self.declarations()? {
            return Err(self.lexer.expected("a name"));
        }
        self.lexer.expect(";")
    }

    /// Reads a type and its names. Tells whether a comma follows the last name, as it may in the list of ports.
    fn declarations(&mut self) -> Result<bool> {
        let init = self.lexer.init.take();
        let direction = if self.lexer.eat("input")? {
            Some(Direction::Input)
        } else {
            self.lexer.eat("output")?.then_some(Direction::Output)
        };
        let token = self.lexer.token;
        let kind = match token {
            Token::Fixed(kind @ ("wire" | "tri" | "reg" | "supply0" | "supply1")) => {
                self.lexer.advance()?;
                kind
            }
            _ if self.lexer.eat_soft_keyword("logic")? => "reg",
            Token::Name(_) | Token::Fixed("[" | "signed") if direction.is_some() => "wire",
            _ => return Err(unexpected(&self.lexer, "a declaration, a statement or 'endmodule'")),
        };
        let signed = self.lexer.eat("signed")?;
        let range = range(&mut self.lexer)?;
        self.skip_delay()?;
        loop {
            let line = self.lexer.line;
            let name = self.lexer.name()?;
            self.declare(Declaration { name, range, signed, direction, port: None, offset: 0, line })?;
            if let Some(constant) = init {
                let value = self.expressions.single(Operator::Constant(constant));
                self.assign_whole(Assignment::InitAttribute, name, value, line);
            }
            self.after_declared_name(name, kind, line)?;
            if !self.lexer.eat(",")? {
                return Ok(false);
            } else if !matches!(self.lexer.token, Token::Name(_)) {
                return Ok(true);
            }
        }
    }

    /// Reads the `= value` that may follow a name. A supply net gets its constant here too.
    fn after_declared_name(&mut self, name: Symbol, kind: &str, line: u64) -> Result<()> {
        if self.lexer.token == Token::Fixed("[") {
            let name = self.lexer.source.quoted(name);
            return Err(needs_synthesis(format!("the array {name} is not supported")));
        } else if kind.starts_with("supply") {
            // `supply1` is `~0`, which is all ones at any width.
            let start = self.expressions.terms.len();
            let zero = self.lexer.constant(Token::Decimal(0))?.expect("0 is a number");
            self.expressions.single(Operator::Constant(zero));
            if kind == "supply1" {
                self.expressions.single(Operator::Not);
            }
            let value = Span::since(start, &self.expressions.terms);
            self.assign_whole(Assignment::Continuous, name, value, line);
        } else if self.lexer.eat("=")? {
            let value = self.expressions.value(&mut self.lexer)?;
            let kind = if kind == "reg" { Assignment::Initial } else { Assignment::Continuous };
            self.assign_whole(kind, name, value, line);
        }
        Ok(())
    }

    /// A net may be declared twice, as in `output y; reg y;`, and then the declarations are merged.
    fn declare(&mut self, new: Declaration) -> Result<()> {
        let name = || self.lexer.source.quoted(new.name);
        if new.range.is_some_and(|range| range.width() > WIDTH_LIMIT) {
            return Err(too_large(format!("{} is too wide: the limit is {WIDTH_LIMIT} bits", name()))
                .on_line(new.line));
        }
        let Some(old) = self.module.find_mut(new.name) else {
            self.module.declare(new);
            return Ok(());
        };
        if old.range != new.range || old.direction.zip(new.direction).is_some_and(|(old, new)| old != new) {
            let message = format!("{} has another range or direction on line {}", name(), old.line);
            return Err(malformed(message).on_line(new.line));
        }
        old.direction = old.direction.or(new.direction);
        old.signed |= new.signed;
        Ok(())
    }

    fn assign_whole(&mut self, kind: Assignment, name: Symbol, value: Expression, line: u64) {
        let target = self.expressions.single(Operator::Name(name, Select::Whole));
        self.module.statements.push((Statement::Assign { kind, target, value }, line));
    }

    fn assignment(&mut self, kind: Assignment) -> Result<()> {
        let line = self.lexer.line;
        if !matches!(self.lexer.token, Token::Name(_) | Token::Fixed("{")) {
            return Err(unexpected(&self.lexer, "the target of an assignment"));
        }
        let target = self.expressions.target(&mut self.lexer)?;
        match (kind, self.lexer.token) {
            (Assignment::Clocked, Token::Fixed("=")) => {
                let what = "a blocking assignment in 'always' is behavioural Verilog";
                return Err(unsupported(format!("{what}: use '<=', or {SYNTHESIZE}")));
            }
            (Assignment::Clocked, _) => {
                self.lexer.expect("<=")?;
                self.skip_delay()?;
            }
            (Assignment::Initial, Token::Fixed("<=")) => self.lexer.advance()?,
            _ => self.lexer.expect("=")?,
        }
        let value = self.expressions.value(&mut self.lexer)?;
        self.module.statements.push((Statement::Assign { kind, target, value }, line));
        Ok(())
    }

    /// Skips a delay such as `#1.5` or `#(1:2:3, 4)`, which does not change the value that a net settles to.
    fn skip_delay(&mut self) -> Result<()> {
        if !self.lexer.eat("#")? {
            return Ok(());
        }
        let listed = self.lexer.eat("(")?;
        loop {
            if !matches!(self.lexer.token, Token::Decimal(_)) {
                return Err(self.lexer.expected("a number for the delay"));
            }
            self.lexer.advance()?;
            if !(self.lexer.eat(".")? || (listed && (self.lexer.eat(",")? || self.lexer.eat(":")?))) {
                return if listed { self.lexer.expect(")") } else { Ok(()) };
            }
        }
    }

    fn instance(&mut self, callee: Callee) -> Result<()> {
        let (line, start) = (self.lexer.line, self.connections.len());
        let name = if self.lexer.token == Token::Fixed("(") { None } else { Some(self.lexer.name()?) };
        if self.lexer.token == Token::Fixed("[") {
            return Err(needs_synthesis("an array of instances is not supported"));
        }
        self.lexer.expect("(")?;
        if self.lexer.token != Token::Fixed(")") {
            self.list(|parser| parser.connection((parser.connections.len() - start) as u32))?;
        }
        let connections = Span::since(start, &self.connections);
        self.module.statements.push((Statement::Instance { callee, name, connections }, line));
        self.lexer.expect(")")
    }

    fn connection(&mut self, position: u32) -> Result<()> {
        let pin = if self.lexer.eat(".")? { Some(self.lexer.name()?) } else { None };
        if pin.is_some() {
            self.lexer.expect("(")?;
        }
        let is_open = matches!(self.lexer.token, Token::Fixed("," | ")"));
        let value = if is_open { None } else { Some(self.expressions.value(&mut self.lexer)?) };
        if pin.is_some() {
            self.lexer.expect(")")?;
        }
        self.connections.push(Connection { pin, value, position });
        Ok(())
    }

    fn always(&mut self) -> Result<()> {
        let line = self.lexer.line;
        let has_list = self.lexer.eat("@")? && self.lexer.eat("(")?;
        let rising = has_list && self.lexer.eat("posedge")?;
        if !(rising || (has_list && self.lexer.eat("negedge")?)) {
            return Err(needs_synthesis("'always' without a clock edge is behavioural Verilog").on_line(line));
        }
        let clock = self.expressions.value(&mut self.lexer)?;
        if matches!(self.lexer.token, Token::Fixed("or" | ",")) {
            let remedy = "make it synchronous, for example with Yosys's async2sync";
            return Err(unsupported(format!("an asynchronous set or reset is not supported: {remedy}")));
        }
        self.lexer.expect(")")?;
        self.module.statements.push((Statement::Always { clock, rising }, line));
        self.block(Assignment::Clocked)?;
        self.module.statements.push((Statement::EndAlways, line));
        Ok(())
    }

    /// Reads one procedural statement, with all the statements that are nested in it.
    fn block(&mut self, kind: Assignment) -> Result<()> {
        let mut open = Vec::new();
        loop {
            let line = self.lexer.line;
            if open.len() > DEPTH_LIMIT {
                return Err(too_large(format!("'begin' and 'if' nest deeper than {DEPTH_LIMIT} levels")));
            } else if self.lexer.eat("begin")? {
                if self.lexer.eat(":")? {
                    self.lexer.name()?;
                }
                open.push(Block::Begin);
                continue;
            } else if matches!(kind, Assignment::Clocked) && self.lexer.eat("if")? {
                self.lexer.expect("(")?;
                self.module.statements.push((Statement::If(self.expressions.value(&mut self.lexer)?), line));
                self.lexer.expect(")")?;
                open.push(Block::Then);
                continue;
            } else if matches!(open.last(), Some(Block::Begin)) && self.lexer.eat("end")? {
                open.pop();
            } else if !self.lexer.eat(";")? {
                self.assignment(kind)?;
                self.lexer.expect(";")?;
            }
            self.close_branches(&mut open, line)?;
            if open.is_empty() {
                return Ok(());
            }
        }
    }

    /// After a statement, ends each `if` or `else` branch whose body was that statement.
    fn close_branches(&mut self, open: &mut Vec<Block>, line: u64) -> Result<()> {
        while let Some(block) = open.pop_if(|block| !matches!(block, Block::Begin)) {
            if let Block::Then = block {
                self.module.statements.push((Statement::Else, line));
                if self.lexer.eat("else")? {
                    open.push(Block::Else);
                    break;
                }
            }
            self.module.statements.push((Statement::EndIf, line));
        }
        Ok(())
    }
}
