//! Resolves names, applies Verilog's width rules, finds the top module, and bounds the flattened size before
//! anything is allocated for it.

use std::fmt::Display;
use std::mem::take;

use super::cells::Cell;
use super::syntax::{
    Assignment, Callee, Connection, Declaration, Design, Direction, Expression, Operator, Select, Shape,
    Span, Statement, Symbol,
};
use super::{DEPTH_LIMIT, NAMES_LIMIT, SIZE_LIMIT, SYNTHESIZE, WIDTH_LIMIT};
use crate::base::memory::{Buffer, Map};
use crate::circuit::GateKind;
use crate::{Error, Result};

/// Returns the index of the top module.
pub(super) fn check(design: &mut Design) -> Result<usize> {
    let (mut modules, mut pins) = (Map::default(), Map::default());
    for (index, module) in design.modules.iter().enumerate() {
        if modules.insert(module.name, index as u32).is_some() {
            let name = design.source.quoted(module.name);
            return Err(design.source.error(module.line, format!("module {name} is defined twice")));
        }
        for (position, &port) in module.ports.iter().enumerate() {
            pins.insert((index as u32, port), position as u32);
        }
    }
    let (operands, heirs, positions) = Default::default();
    let mut checker =
        Checker { design, modules, pins, module: 0, line: 0, size: 0, operands, heirs, positions };
    let sizes = (0..checker.design.modules.len()).map(|module| checker.module(module));
    let sizes = sizes.collect::<Result<Buffer<u64>>>()?;
    check_hierarchy(design, &sizes)
}

/// All the instances of one module.
#[derive(Clone, Copy, Default)]
struct Instances {
    /// The statements that instantiate it and are not yet counted below.
    uncounted: usize,
    copies: u64,
    path_bytes: u64,
    depth: usize,
}

fn check_hierarchy(design: &Design, sizes: &[u64]) -> Result<usize> {
    let Design { modules, source, .. } = design;
    let children = |module: usize| {
        modules[module].statements.iter().filter_map(|(statement, _)| match *statement {
            Statement::Instance { callee: Callee::Module(child), name, .. } => {
                Some((child as usize, name.unwrap_or(modules[child as usize].name)))
            }
            _ => None,
        })
    };
    let refuse = |module: usize, problem: String| {
        Err(source
            .error(modules[module].line, format!("module {} {problem}", source.quoted(modules[module].name))))
    };
    let mut instances: Buffer<_> = modules.iter().map(|_| Instances::default()).collect();
    (0..modules.len()).flat_map(children).for_each(|(child, _)| instances[child].uncounted += 1);
    let mut ready: Buffer<_> =
        (0..modules.len()).filter(|&module| instances[module].uncounted == 0).collect();
    let marked: Buffer<_> = (0..modules.len()).filter(|&module| modules[module].marked_top).collect();
    let top = match (&marked[..], &ready[..]) {
        (&[top], _) | (_, &[top]) => top,
        (_, &[first, second, ..]) => {
            let first = source.quoted(modules[first].name);
            return refuse(
                second,
                format!("and {first} could both be the top one: put (* top *) before one"),
            );
        }
        // Every module is instantiated, so the search below finds a cycle.
        _ => 0,
    };
    instances[top].copies = 1;
    let (mut size, mut name_bytes) = (0u64, 0u64);
    while let Some(module) = ready.pop() {
        let Instances { copies, path_bytes, depth, .. } = instances[module];
        size = size.saturating_add(copies.saturating_mul(sizes[module]));
        for net in &modules[module].declarations {
            let bytes =
                path_bytes.saturating_add(copies.saturating_mul(source.spelling(net.name).len() as u64));
            name_bytes = name_bytes.saturating_add(bytes.saturating_mul(net.width().into()));
        }
        if depth > DEPTH_LIMIT {
            return refuse(module, format!("is more than {DEPTH_LIMIT} instances deep"));
        } else if size > SIZE_LIMIT {
            return refuse(module, too_large());
        } else if name_bytes > NAMES_LIMIT {
            return refuse(
                module,
                format!("takes the flattened names past the limit of {NAMES_LIMIT} bytes"),
            );
        }
        for (index, name) in children(module) {
            let child = &mut instances[index];
            let bytes = path_bytes.saturating_add(copies * (source.spelling(name).len() as u64 + 1));
            child.copies = child.copies.saturating_add(copies);
            child.path_bytes = child.path_bytes.saturating_add(bytes);
            child.depth = child.depth.max(depth + 1);
            child.uncounted -= 1;
            if child.uncounted == 0 {
                ready.push(index);
            }
        }
    }
    match instances.iter().position(|module| module.uncounted > 0) {
        Some(module) => refuse(module, "is instantiated by a module that contains itself".into()),
        None => Ok(top),
    }
}

fn too_large() -> String {
    format!("takes the flattened design past the limit of {SIZE_LIMIT} bits of nets and operators")
}

struct Checker<'a> {
    design: &'a mut Design,
    modules: Map<Symbol, u32>,
    /// The position of each port of each module.
    pins: Map<(u32, Symbol), u32>,
    module: usize,
    line: u64,
    /// The bits that one instance of `module` costs, without its submodules.
    size: u64,
    /// The terms that wait for their operator.
    operands: Buffer<usize>,
    /// Each term that takes its shape from its operator, with that operator.
    heirs: Buffer<(usize, usize)>,
    positions: Buffer<u32>,
}

impl Checker<'_> {
    fn error(&self, message: impl Display) -> Error {
        self.design.source.error(self.line, message)
    }

    fn module(&mut self, module: usize) -> Result<u64> {
        (self.module, self.size) = (module, 0);
        let mut statements = take(&mut self.design.modules[module].statements);
        statements.iter().for_each(|&(statement, line)| self.declare_implicit_nets(statement, line));
        for net in self.design.modules[module].declarations.iter_mut() {
            net.offset = self.size as u32;
            self.size += u64::from(net.width());
            if self.size > SIZE_LIMIT {
                let name = self.design.source.quoted(net.name);
                return Err(self.design.source.error(net.line, format!("{name} {}", too_large())));
            }
        }
        let mut branches = 0;
        for (statement, line) in statements.iter_mut() {
            self.line = *line;
            match statement {
                Statement::Assign { target, value, .. } => {
                    let width = self.target(*target)?;
                    self.value(*value, Some(width))?;
                    self.size += u64::from(width) * branches;
                }
                Statement::Instance { callee, connections, .. } => {
                    *callee = self.instance(*callee, *connections)?
                }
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
            for term in &terms[expression.0.range()] {
                if let Operator::Name(name, Select::Whole) = term.operator
                    && module.find(name).is_none()
                {
                    module.declare(Declaration {
                        name,
                        range: None,
                        signed: false,
                        direction: None,
                        offset: 0,
                        line,
                    });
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

    fn instance(&mut self, callee: Callee, connections: Span) -> Result<Callee> {
        let Callee::Named(name) = callee else {
            self.primitive(callee, connections)?;
            return Ok(callee);
        };
        let callee = self.callee(name)?;
        let by_name =
            self.design.connections[connections.range()].first().is_some_and(|first| first.pin.is_some());
        self.positions.clear();
        for index in connections.range() {
            let connection = self.design.connections[index];
            if connection.pin.is_some() != by_name {
                return Err(self.error("connect the ports of an instance all by name or all by position"));
            }
            let (position, direction, width) = self.find_pin(callee, connection).ok_or_else(|| {
                let source = &self.design.source;
                let pin =
                    connection.pin.map_or((connection.position + 1).to_string(), |pin| source.quoted(pin));
                self.error(format!("module {} has no port {pin}", source.quoted(name)))
            })?;
            self.design.connections[index].position = position;
            self.positions.push(position);
            if let Some(value) = connection.value {
                self.pin(value, direction, width, matches!(callee, Callee::Cell(_)))?;
            }
        }
        self.positions.sort_unstable();
        if self.positions.windows(2).any(|pair| pair[0] == pair[1]) {
            return Err(
                self.error(format!("a port of {} is connected twice", self.design.source.quoted(name)))
            );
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
        Err(self.error(if spelling.starts_with("$_") {
            format!(
                "the cell {name} is not supported: only gates and synchronous flip-flops are, \
                 and Yosys's async2sync and techmap turn most others into those"
            )
        } else if spelling.starts_with('$') {
            format!("the word-level cell {name} is not supported: {SYNTHESIZE}")
        } else {
            format!("module {name} is not defined: add its definition to this file, or flatten the design")
        }))
    }

    /// The position, direction and width of the port that `connection` goes to.
    fn find_pin(&self, callee: Callee, connection: Connection) -> Option<(u32, Direction, u32)> {
        let Connection { pin, mut position, .. } = connection;
        match callee {
            Callee::Module(index) => {
                let module = &self.design.modules[index as usize];
                if let Some(pin) = pin {
                    position = *self.pins.get(&(index, pin))?;
                }
                let port = module.find(*module.ports.get(position as usize)?)?;
                Some((position, port.direction?, port.width()))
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

    fn primitive(&mut self, callee: Callee, connections: Span) -> Result<()> {
        const USAGE: &str =
            "a gate primitive needs an output and then its inputs, by position, with none left out";
        let count = connections.range().len();
        if count < 2 {
            return Err(self.error(USAGE));
        }
        let outputs =
            if let Callee::Primitive(GateKind::Buf | GateKind::Not) = callee { count - 1 } else { 1 };
        for (place, index) in connections.range().enumerate() {
            let Connection { pin: None, value: Some(value), .. } = self.design.connections[index] else {
                return Err(self.error(USAGE));
            };
            self.pin(value, if place < outputs { Direction::Output } else { Direction::Input }, 1, true)?;
        }
        Ok(())
    }

    /// Surplus bits may be dropped unless the pin is `exact`. Tools differ on how to make up missing ones.
    fn pin(&mut self, value: Expression, direction: Direction, width: u32, exact: bool) -> Result<()> {
        let (given, missing) = if direction == Direction::Output {
            let given = self.target(value)?;
            (given, given > width)
        } else {
            let given = self.value(value, Some(width))?;
            (given, given < width)
        };
        let is_constant =
            matches!(self.design.terms[value.0.range().end - 1].operator, Operator::Constant(_));
        if !is_constant && (missing || (exact && given != width)) {
            return Err(
                self.error(format!("a port of width {width} is connected to {given} bits: make them agree"))
            );
        }
        Ok(())
    }

    /// Like [`Checker::value`], for what is assigned to.
    fn target(&mut self, target: Expression) -> Result<u32> {
        let mut terms = self.design.terms[target.0.range()].iter();
        if !terms.all(|term| matches!(term.operator, Operator::Name(..) | Operator::Concatenate(_))) {
            return Err(self.error("only nets, their parts and concatenations of those can be driven"));
        }
        self.value(target, None)
    }

    /// Gives each term its shapes, and returns the width that the whole has by itself. No operator carries from
    /// one bit to the next, so the terms that share the width of a narrower `context` are cut to it.
    fn value(&mut self, expression: Expression, context: Option<u32>) -> Result<u32> {
        self.operands.clear();
        self.heirs.clear();
        for index in expression.0.range() {
            let own = self.own_shape(index)?;
            let term = &mut self.design.terms[index];
            (term.own, term.used) = (own, own);
            self.operands.push(index);
        }
        let terms = &mut self.design.terms;
        let root = &mut terms[self.operands[0]];
        let width = root.own.width;
        root.used.width = context.unwrap_or(width);
        for &(heir, operator) in self.heirs.iter().rev() {
            terms[heir].used = terms[operator].used;
        }
        let terms = terms[expression.0.range()].iter();
        self.size += terms.map(|term| u64::from(term.own.width.max(term.used.width))).sum::<u64>();
        Ok(width)
    }

    /// Takes the operands of a term off the stack.
    fn own_shape(&mut self, index: usize) -> Result<Shape> {
        let operator = self.design.terms[index].operator;
        let count = match operator {
            Operator::Name(name, select) => return self.resolve(index, name, select),
            Operator::Bits(_) => unreachable!("each expression is resolved once"),
            Operator::Constant(constant) => return Ok(constant.shape),
            Operator::Not | Operator::Reduce(_) | Operator::Replicate(_) => 1,
            Operator::Bitwise(_) | Operator::Logical(_) | Operator::Compare(_) => 2,
            Operator::Choose => 3,
            Operator::Concatenate(parts) => parts as usize,
        };
        let rest = self.operands.len() - count;
        let (operands, terms) = (&self.operands[rest..], &mut self.design.terms);
        let shape = match operator {
            Operator::Not | Operator::Bitwise(_) | Operator::Choose => {
                let heirs = &operands[count.saturating_sub(2)..];
                self.heirs.extend(heirs.iter().map(|&heir| (heir, index)));
                terms[heirs[0]].own.common(terms[operands[count - 1]].own)
            }
            Operator::Compare(_) => {
                let common = terms[operands[0]].own.common(terms[operands[1]].own);
                operands.iter().for_each(|&operand| terms[operand].used = common);
                Shape::BIT
            }
            Operator::Concatenate(_) | Operator::Replicate(_) => {
                let copies = if let Operator::Replicate(copies) = operator { copies } else { 1 };
                let parts = operands.iter().map(|&part| terms[part]);
                let width =
                    parts.clone().map(|part| u64::from(part.own.width)).sum::<u64>() * u64::from(copies);
                if parts
                    .clone()
                    .any(|part| matches!(part.operator, Operator::Constant(number) if !number.sized))
                {
                    return Err(self.error("a constant in a concatenation needs a size, as in 1'b0"));
                } else if width > WIDTH_LIMIT {
                    return Err(self
                        .error(format!("this concatenation is too wide: the limit is {WIDTH_LIMIT} bits")));
                }
                Shape { width: width as u32, signed: false }
            }
            _ => Shape::BIT,
        };
        self.operands.truncate(rest);
        Ok(shape)
    }

    fn resolve(&mut self, index: usize, name: Symbol, select: Select) -> Result<Shape> {
        let refuse = |problem: &str| self.error(format!("{} {problem}", self.design.source.quoted(name)));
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
