//! Parses modules, declarations and statements, and names what is not structural.

use super::expression::{Expressions, range};
use super::lexer::{Lexer, Token};
use super::syntax::{
    Assignment, Callee, Connection, Declaration, Design, Direction, Expression, Module, Operator, Select,
    Span, Statement, Symbol,
};
use super::{DEPTH_LIMIT, SYNTHESIZE, WIDTH_LIMIT};
use crate::base::memory::{Buffer, Map};
use crate::circuit::GateKind;
use crate::formats::common::Input;
use crate::{Error, Result};

pub(super) fn parse(input: Input) -> Result<Design> {
    let mut lexer = Lexer::new(input)?;
    let (mut modules, mut expressions, mut connections) =
        (Buffer::new(), Expressions::default(), Buffer::new());
    while modules.is_empty() || lexer.token != Token::End {
        let (line, marked_top) = (lexer.line, lexer.attributes.top);
        if !lexer.eat("module")? && !lexer.eat("macromodule")? {
            return Err(unsupported(&lexer, "'module'"));
        }
        let module = Module {
            name: lexer.name()?,
            line,
            marked_top,
            ports: Buffer::new(),
            declarations: Buffer::new(),
            scope: Map::default(),
            statements: Buffer::new(),
        };
        let parser = Parser {
            lexer: &mut lexer,
            expressions: &mut expressions,
            connections: &mut connections,
            module,
        };
        modules.push(parser.module()?);
    }
    Ok(Design { source: lexer.source, modules, terms: expressions.terms, connections })
}

/// Names the construct that the current token starts, or else says what was expected.
fn unsupported(lexer: &Lexer, expected: &str) -> Error {
    let Token::Fixed(word) = lexer.token else { return lexer.expected(expected) };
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
    lexer.error(format!("'{word}' is {what} Verilog, which is not supported: {remedy}"))
}

fn primitive(word: &str) -> Option<GateKind> {
    Some(match word {
        "and" => GateKind::And,
        "nand" => GateKind::Nand,
        "or" => GateKind::Or,
        "nor" => GateKind::Nor,
        "xor" => GateKind::Xor,
        "xnor" => GateKind::Xnor,
        "buf" => GateKind::Buf,
        "not" => GateKind::Not,
        _ => return None,
    })
}

/// A statement that waits for the end of the one inside it.
enum Block {
    Begin,
    Then,
    Else,
}

struct Parser<'a, 'input> {
    lexer: &'a mut Lexer<'input>,
    expressions: &'a mut Expressions,
    connections: &'a mut Buffer<Connection>,
    module: Module,
}

impl Parser<'_, '_> {
    fn module(mut self) -> Result<Module> {
        if self.lexer.eat("(")? && !self.lexer.eat(")")? {
            self.header()?;
        }
        if !self.lexer.eat(";")? {
            return Err(unsupported(self.lexer, "';'"));
        }
        while !self.lexer.eat("endmodule")? {
            self.item()?;
        }
        self.check_ports()?;
        Ok(self.module)
    }

    fn header(&mut self) -> Result<()> {
        if let Token::Name(_) = self.lexer.token {
            self.module.ports.push(self.lexer.name()?);
            while self.lexer.eat(",")? {
                self.module.ports.push(self.lexer.name()?);
            }
        } else {
            loop {
                if !matches!(self.lexer.token, Token::Fixed("input" | "output")) {
                    return Err(unsupported(self.lexer, "a port"));
                }
                if !self.declarations()? {
                    break;
                }
            }
            self.module.ports.extend(self.module.declarations.iter().map(|port| port.name));
        }
        self.lexer.expect(")")
    }

    fn check_ports(&self) -> Result<()> {
        let (module, source) = (&self.module, &self.lexer.source);
        let refuse =
            |line, name, problem| Err(source.error(line, format!("{} {problem}", source.quoted(name))));
        let mut listed = Map::default();
        for &port in &module.ports {
            if module.find(port).is_none_or(|port| port.direction.is_none()) {
                return refuse(module.line, port, "is a port: declare it as an input or an output");
            }
            if listed.insert(port, ()).is_some() {
                return refuse(module.line, port, "is listed twice as a port");
            }
        }
        match module
            .declarations
            .iter()
            .find(|net| net.direction.is_some() && !listed.contains_key(&net.name))
        {
            Some(net) => refuse(net.line, net.name, "is missing from the module's list of ports"),
            None => Ok(()),
        }
    }

    fn item(&mut self) -> Result<()> {
        let word = if let Token::Fixed(word) = self.lexer.token { word } else { "" };
        if self.lexer.eat("always")? || self.lexer.eat_soft_keyword("always_ff")? {
            return self.always();
        } else if self.lexer.eat("initial")? {
            return self.block(Assignment::Initial);
        } else if self.lexer.eat("assign")? {
            self.skip_delay()?;
            self.assignment(Assignment::Continuous)?;
            while self.lexer.eat(",")? {
                self.assignment(Assignment::Continuous)?;
            }
        } else if let Some(kind) = primitive(word) {
            self.lexer.advance()?;
            self.skip_delay()?;
            self.instances(Callee::Primitive(kind))?;
        } else if let Token::Name(name) = self.lexer.token
            && self.lexer.source.spelling(name) != "logic"
        {
            self.lexer.advance()?;
            if !matches!(self.lexer.token, Token::Name(_) | Token::Fixed("(")) {
                let name = self.lexer.source.quoted(name);
                let what = format!("{name} starts neither a declaration nor a plain instance");
                return Err(self
                    .lexer
                    .error(format!("{what}: if it has parameters or is behavioural, {SYNTHESIZE}")));
            }
            self.instances(Callee::Named(name))?;
        } else if word != ";" && self.declarations()? {
            return Err(self.lexer.expected("a name"));
        }
        self.lexer.expect(";")
    }

    /// Reads a type and its names, and tells whether they end in a comma, as they may in a header.
    fn declarations(&mut self) -> Result<bool> {
        let init = self.lexer.attributes.init.take();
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
            _ => return Err(unsupported(self.lexer, "a declaration, a statement or 'endmodule'")),
        };
        let signed = self.lexer.eat("signed")?;
        let range = range(self.lexer)?;
        self.skip_delay()?;
        loop {
            let line = self.lexer.line;
            let name = self.lexer.name()?;
            self.declare(Declaration { name, range, signed, direction, offset: 0, line })?;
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

    fn after_declared_name(&mut self, name: Symbol, kind: &str, line: u64) -> Result<()> {
        if self.lexer.token == Token::Fixed("[") {
            let name = self.lexer.source.quoted(name);
            return Err(self.lexer.error(format!("the array {name} is not supported: {SYNTHESIZE}")));
        } else if kind.starts_with("supply") {
            let start = self.expressions.terms.len();
            let zero = self.lexer.constant(Token::Decimal(0))?.expect("0 is a number");
            self.expressions.single(Operator::Constant(zero));
            if kind == "supply1" {
                self.expressions.single(Operator::Not);
            }
            let value = Expression(Span::since(start, &self.expressions.terms));
            self.assign_whole(Assignment::Continuous, name, value, line);
        } else if self.lexer.eat("=")? {
            let value = self.expressions.value(self.lexer)?;
            let kind = if kind == "reg" { Assignment::Initial } else { Assignment::Continuous };
            self.assign_whole(kind, name, value, line);
        }
        Ok(())
    }

    fn declare(&mut self, new: Declaration) -> Result<()> {
        let source = &self.lexer.source;
        let refuse = |problem| Err(source.error(new.line, format!("{} {problem}", source.quoted(new.name))));
        if new.range.is_some_and(|range| range.width() > WIDTH_LIMIT) {
            return refuse(format!("is too wide: the limit is {WIDTH_LIMIT} bits"));
        }
        let Some(&index) = self.module.scope.get(&new.name) else {
            self.module.declare(new);
            return Ok(());
        };
        let old = &mut self.module.declarations[index as usize];
        if old.range != new.range || old.direction.zip(new.direction).is_some_and(|(old, new)| old != new) {
            return refuse(format!("has another range or direction on line {}", old.line));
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
            return Err(unsupported(self.lexer, "the target of an assignment"));
        }
        let target = self.expressions.target(self.lexer)?;
        match (kind, self.lexer.token) {
            (Assignment::Clocked, Token::Fixed("=")) => {
                let what = "a blocking assignment in 'always' is behavioural Verilog";
                return Err(self.lexer.error(format!("{what}: use '<=', or {SYNTHESIZE}")));
            }
            (Assignment::Clocked, _) => {
                self.lexer.expect("<=")?;
                self.skip_delay()?;
            }
            (Assignment::Initial, Token::Fixed("<=")) => self.lexer.advance()?,
            _ => self.lexer.expect("=")?,
        }
        let value = self.expressions.value(self.lexer)?;
        self.module.statements.push((Statement::Assign { kind, target, value }, line));
        Ok(())
    }

    /// A delay does not change the value that a net settles to.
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

    fn instances(&mut self, callee: Callee) -> Result<()> {
        loop {
            let (line, start) = (self.lexer.line, self.connections.len());
            let name = if self.lexer.token == Token::Fixed("(") { None } else { Some(self.lexer.name()?) };
            if self.lexer.token == Token::Fixed("[") {
                return Err(self
                    .lexer
                    .error(format!("an array of instances is not supported: {SYNTHESIZE}")));
            }
            self.lexer.expect("(")?;
            let mut more = self.lexer.token != Token::Fixed(")");
            while more {
                self.connection((self.connections.len() - start) as u32)?;
                more = self.lexer.eat(",")?;
            }
            self.lexer.expect(")")?;
            let connections = Span::since(start, self.connections);
            self.module.statements.push((Statement::Instance { callee, name, connections }, line));
            if !self.lexer.eat(",")? {
                return Ok(());
            }
        }
    }

    fn connection(&mut self, position: u32) -> Result<()> {
        let pin = if self.lexer.eat(".")? { Some(self.lexer.name()?) } else { None };
        if pin.is_some() {
            self.lexer.expect("(")?;
        }
        let is_open = matches!(self.lexer.token, Token::Fixed("," | ")"));
        let value = if is_open { None } else { Some(self.expressions.value(self.lexer)?) };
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
            let what = "'always' without a clock edge is behavioural Verilog";
            return Err(self.lexer.source.error(line, format!("{what}: {SYNTHESIZE}")));
        }
        let clock = self.expressions.value(self.lexer)?;
        if matches!(self.lexer.token, Token::Fixed("or" | ",")) {
            return Err(self.lexer.error(
                "an asynchronous set or reset is not supported: make it synchronous, \
                 for example with Yosys's async2sync",
            ));
        }
        self.lexer.expect(")")?;
        self.module.statements.push((Statement::Always { clock, rising }, line));
        self.block(Assignment::Clocked)?;
        self.module.statements.push((Statement::EndAlways, line));
        Ok(())
    }

    /// Reads one procedural statement, with all that it holds.
    fn block(&mut self, kind: Assignment) -> Result<()> {
        let mut open = Vec::new();
        loop {
            let line = self.lexer.line;
            if open.len() > DEPTH_LIMIT {
                return Err(self
                    .lexer
                    .error(format!("'begin' and 'if' nest deeper than {DEPTH_LIMIT} levels")));
            } else if self.lexer.eat("begin")? {
                if self.lexer.eat(":")? {
                    self.lexer.name()?;
                }
                open.push(Block::Begin);
                continue;
            } else if matches!(kind, Assignment::Clocked) && self.lexer.eat("if")? {
                self.lexer.expect("(")?;
                self.module.statements.push((Statement::If(self.expressions.value(self.lexer)?), line));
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

    /// Ends the branches that consist of the statement just read.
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
