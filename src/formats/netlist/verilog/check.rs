//! Checks each module once, however many instances it has, and prepares it for expansion.
//!
//! Names of nets become offsets among the bits of the module, names of modules and cells are resolved, and each term
//! of an expression gets its width by Verilog's rules. The size of the module is counted on the way.

use std::mem::take;

use super::cells::Cell;
use super::hierarchy::past_size_limit;
use super::syntax::*;
use super::{SIZE_LIMIT, WIDTH_LIMIT, needs_synthesis};
use crate::base::{Buffer, Map, Result};
use crate::circuit::GateKind;
use crate::formats::common::{OnLine, malformed, too_large, unsupported};
use crate::formats::netlist::shared::Direction;

/// Returns the size of one copy of each module, in bits of nets and operators, without its submodules.
pub(super) fn check(design: &mut Design) -> Result<Buffer<u64>> {
    let mut modules = Map::default();
    for (index, module) in design.modules.iter().enumerate() {
        if modules.insert(module.name, index as u32).is_some() {
            let name = design.source.quoted(module.name);
            return Err(malformed(format!("module {name} is defined twice")).on_line(module.line));
        }
    }
    let (operands, inheriting, positions) = Default::default();
    let mut checker =
        Checker { design, modules, module: 0, line: 0, size: 0, operands, inheriting, positions };
    (0..checker.design.modules.len()).map(|module| checker.module(module).on_line(checker.line)).collect()
}

struct Checker<'a> {
    design: &'a mut Design,
    modules: Map<Symbol, u32>,
    /// The module and the line that are being checked.
    module: usize,
    line: u64,
    /// The size of `module` so far.
    size: u64,
    /// The stack of terms whose operator has not been reached yet.
    operands: Buffer<usize>,
    /// Each operand that is extended to the shape of its operator, with that operator.
    inheriting: Buffer<(usize, usize)>,
    /// The pins that the current instance connects.
    positions: Buffer<u32>,
}

impl Checker<'_> {
    fn module(&mut self, module: usize) -> Result<u64> {
        (self.module, self.size) = (module, 0);
        let mut statements = take(&mut self.design.modules[module].statements);
        statements.iter().for_each(|&(statement, line)| self.declare_implicit_nets(statement, line));
        for net in self.design.modules[module].declarations.iter_mut() {
            net.offset = self.size as u32;
            self.size += u64::from(net.width());
            if self.size > SIZE_LIMIT {
                let name = self.design.source.quoted(net.name);
                return Err(too_large(format!("{name} {}", past_size_limit())).on_line(net.line));
            }
        }
        // An assignment costs a multiplexer for each `if` around it.
        let mut branches = 0;
        for (statement, line) in statements.iter_mut() {
            self.line = *line;
            match statement {
                Statement::Assign { target, value, .. } => {
                    let width = self.target(*target)?;
                    self.value(*value, Some(width))?;
                    self.size += u64::from(width) * branches;
                }
                Statement::Instance { callee, connections, .. } => match *callee {
                    Callee::Primitive(kind) => self.primitive(kind, *connections)?,
                    Callee::Named(name) => *callee = self.instance(name, *connections)?,
                    Callee::Cell(_) | Callee::Module(_) => unreachable!("each instance is resolved once"),
                },
                Statement::Always { clock, .. } => self.pin(*clock, Direction::Input, 1, true)?,
                Statement::If(condition) => {
                    self.value(*condition, None)?;
                    branches += 1;
                }
                Statement::EndIf => branches -= 1,
                Statement::Else | Statement::EndAlways => {}
            }
        }
        self.design.modules[module].statements = statements;
        Ok(self.size + 1)
    }

    /// An undeclared name is a one-bit wire if it is connected to an instance or assigned to.
    fn declare_implicit_nets(&mut self, statement: Statement, line: u64) {
        let Design { modules, terms, connections, .. } = &mut *self.design;
        let module = &mut modules[self.module];
        let mut declare = |expression: Expression| {
            for term in &terms[expression.range()] {
                if let Operator::Name(name, Select::Whole) = term.operator
                    && module.find(name).is_none()
                {
                    module.declare(Declaration { name, line, ..Declaration::default() });
                }
            }
        };
        match statement {
            Statement::Assign { kind: Assignment::Continuous, target, .. } => declare(target),
            Statement::Instance { connections: span, .. } => {
                connections[span.range()].iter().filter_map(|connection| connection.value).for_each(declare)
            }
            _ => {}
        }
    }

    /// Checks the connections of an instance of the module or cell `name`, and returns that module or cell.
    fn instance(&mut self, name: Symbol, connections: Span) -> Result<Callee> {
        let callee = self.callee(name)?;
        let by_name =
            self.design.connections[connections.range()].first().is_some_and(|first| first.pin.is_some());
        self.positions.clear();
        for index in connections.range() {
            let connection = self.design.connections[index];
            if connection.pin.is_some() != by_name {
                return Err(malformed("connect the ports of an instance all by name or all by position"));
            }
            let (position, direction, width) = self.find_pin(callee, connection).ok_or_else(|| {
                let source = &self.design.source;
                let pin =
                    connection.pin.map_or((connection.position + 1).to_string(), |pin| source.quoted(pin));
                malformed(format!("module {} has no port {pin}", source.quoted(name)))
            })?;
            self.design.connections[index].position = position;
            self.positions.push(position);
            if let Some(value) = connection.value {
                self.pin(value, direction, width, matches!(callee, Callee::Cell(_)))?;
            }
        }
        self.positions.sort_unstable();
        if self.positions.windows(2).any(|pair| pair[0] == pair[1]) {
            let name = self.design.source.quoted(name);
            return Err(malformed(format!("a port of {name} is connected twice")));
        }
        Ok(callee)
    }

    fn callee(&mut self, name: Symbol) -> Result<Callee> {
        let spelling = self.design.source.spelling(name);
        if let Some(&module) = self.modules.get(&name) {
            return Ok(Callee::Module(module));
        } else if let Some(cell) = Cell::named(spelling) {
            self.size += cell.pins().len() as u64;
            return Ok(Callee::Cell(cell));
        }
        let name = self.design.source.quoted(name);
        Err(if spelling.starts_with("$_") {
            unsupported(format!(
                "the cell {name} is not supported: only gates and synchronous flip-flops are, \
                 and Yosys's async2sync and techmap turn most others into those"
            ))
        } else if spelling.starts_with('$') {
            needs_synthesis(format!("the word-level cell {name} is not supported"))
        } else {
            let remedy = "add its definition to this file, or flatten the design";
            malformed(format!("module {name} is not defined: {remedy}"))
        })
    }

    /// The position, direction and width of the port that `connection` goes to.
    fn find_pin(&self, callee: Callee, connection: Connection) -> Option<(u32, Direction, u32)> {
        let Connection { pin, mut position, .. } = connection;
        match callee {
            Callee::Module(index) => {
                let module = &self.design.modules[index as usize];
                let port = module.find(pin.or(module.ports.get(position as usize).copied())?)?;
                Some((port.port?, port.direction?, port.width()))
            }
            Callee::Cell(cell) => {
                if let Some(pin) = pin.map(|pin| self.design.source.spelling(pin)) {
                    position = cell.pins().iter().position(|&letter| pin.as_bytes() == [letter])? as u32;
                }
                let later = cell.pins().len().checked_sub(position as usize + 1)?;
                Some((position, if later == 0 { Direction::Output } else { Direction::Input }, 1))
            }
            _ => None,
        }
    }

    fn primitive(&mut self, kind: GateKind, connections: Span) -> Result<()> {
        const USAGE: &str =
            "a gate primitive needs an output and then its inputs, by position, with none left out";
        let count = connections.range().len();
        if count < 2 {
            return Err(malformed(USAGE));
        }
        let outputs = if let GateKind::Buf | GateKind::Not = kind { count - 1 } else { 1 };
        for (place, index) in connections.range().enumerate() {
            let Connection { pin: None, value: Some(value), .. } = self.design.connections[index] else {
                return Err(malformed(USAGE));
            };
            self.pin(value, if place < outputs { Direction::Output } else { Direction::Input }, 1, true)?;
        }
        Ok(())
    }

    /// Checks what is connected to a pin of `width` bits. The driving side may be wider than the driven side, unless
    /// the width must be `exact`. It may not be narrower, because tools differ on how to fill the missing bits.
    fn pin(&mut self, value: Expression, direction: Direction, width: u32, exact: bool) -> Result<()> {
        let (given, missing) = if direction == Direction::Output {
            let given = self.target(value)?;
            (given, given > width)
        } else {
            let given = self.value(value, Some(width))?;
            (given, given < width)
        };
        let is_constant = matches!(self.design.terms[value.range().end - 1].operator, Operator::Constant(_));
        if !is_constant && (missing || (exact && given != width)) {
            let problem = format!("a port of width {width} is connected to {given} bits");
            return Err(malformed(format!("{problem}: make them agree")));
        }
        Ok(())
    }

    /// Like [`Checker::value`], for what is assigned to.
    fn target(&mut self, target: Expression) -> Result<u32> {
        let mut terms = self.design.terms[target.range()].iter();
        if !terms.all(|term| matches!(term.operator, Operator::Name(..) | Operator::Concatenate(_))) {
            return Err(malformed("only nets, their parts and concatenations of those can be driven"));
        }
        self.value(target, None)
    }

    /// Gives each term its shapes, and returns the expression's own width. `context` is the width of what receives the
    /// value. A narrower context cuts the operands too, which is safe because no operator carries between bits.
    fn value(&mut self, expression: Expression, context: Option<u32>) -> Result<u32> {
        self.operands.clear();
        self.inheriting.clear();
        for index in expression.range() {
            let own = self.own_shape(index)?;
            let term = &mut self.design.terms[index];
            (term.own, term.used) = (own, own);
            self.operands.push(index);
        }
        let terms = &mut self.design.terms;
        let root = &mut terms[self.operands[0]];
        let width = root.own.width;
        root.used.width = context.unwrap_or(width);
        for &(operand, operator) in self.inheriting.iter().rev() {
            terms[operand].used = terms[operator].used;
        }
        let terms = terms[expression.range()].iter();
        self.size += terms.map(|term| u64::from(term.own.width.max(term.used.width))).sum::<u64>();
        Ok(width)
    }

    /// Computes a term's own shape from its operands, and takes those off the stack.
    fn own_shape(&mut self, index: usize) -> Result<Shape> {
        let operator = self.design.terms[index].operator;
        let count = operator.arity();
        let rest = self.operands.len() - count;
        let (operands, terms) = (&self.operands[rest..], &mut self.design.terms);
        let shape = match operator {
            Operator::Name(name, select) => self.resolve(index, name, select)?,
            Operator::Bits(_) => unreachable!("each expression is resolved once"),
            Operator::Constant(constant) => constant.shape,
            Operator::Not | Operator::Bitwise(_) | Operator::Choose => {
                // The condition of a choice keeps its own shape.
                let inheriting = &operands[count.saturating_sub(2)..];
                self.inheriting.extend(inheriting.iter().map(|&operand| (operand, index)));
                terms[inheriting[0]].own.common(terms[operands[count - 1]].own)
            }
            Operator::Compare(_) => {
                let common = terms[operands[0]].own.common(terms[operands[1]].own);
                operands.iter().for_each(|&operand| terms[operand].used = common);
                Shape::BIT
            }
            Operator::Concatenate(_) | Operator::Replicate(_) => {
                let copies = if let Operator::Replicate(copies) = operator { copies.into() } else { 1 };
                let mut width = 0;
                for part in operands.iter().map(|&part| terms[part]) {
                    if let Operator::Constant(Constant { sized: false, .. }) = part.operator {
                        return Err(malformed("a constant in a concatenation needs a size, as in 1'b0"));
                    }
                    width += copies * u64::from(part.own.width);
                }
                if width > WIDTH_LIMIT {
                    let message = format!("this concatenation is too wide: the limit is {WIDTH_LIMIT} bits");
                    return Err(too_large(message));
                }
                Shape { width: width as u32, signed: false }
            }
            Operator::Reduce(_) | Operator::Logical(_) => Shape::BIT,
        };
        self.operands.truncate(rest);
        Ok(shape)
    }

    /// Replaces the name in term `index` by the bits that it selects, and returns their shape.
    fn resolve(&mut self, index: usize, name: Symbol, select: Select) -> Result<Shape> {
        let refuse = |problem: &str| malformed(format!("{} {problem}", self.design.source.quoted(name)));
        let net = self.design.modules[self.module].find(name).ok_or_else(|| refuse("is not declared"))?;
        let ends = match select {
            Select::Whole => None,
            Select::Part(part) => Some([part.right.into(), part.left.into()]),
            Select::Indexed { base, reach } => Some([base.into(), i64::from(base) + i64::from(reach)]),
        };
        let (lowest, shape) = match (ends, net.range) {
            (None, _) => (0, Shape { width: net.width(), signed: net.signed }),
            (Some(_), None) => return Err(refuse("is not a vector, so it takes no index")),
            (Some(ends), Some(range)) => {
                let declared = || format!("it is declared [{}:{}]", range.left, range.right);
                let position = |end| {
                    range.position(end).ok_or_else(|| refuse(&format!("has no bit {end}: {}", declared())))
                };
                let (low, high) = (position(ends[0])?, position(ends[1])?);
                if low > high && matches!(select, Select::Part(_)) {
                    return Err(refuse(&format!("is selected in reverse: {}", declared())));
                }
                (low.min(high), Shape { width: low.abs_diff(high) + 1, signed: false })
            }
        };
        self.design.terms[index].operator = Operator::Bits(net.offset + lowest);
        Ok(shape)
    }
}
