//! The flattened design: one-bit wires, which may still be undriven or unknown.

use std::fmt::Display;

use super::syntax::{Declaration, Source, Span, Symbol};
use crate::base::memory::{Buffer, append};
use crate::circuit::GateKind;
use crate::formats::common::quoted;
use crate::formats::netlist::shared::{self as flat_logic, FlatLogic};
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Wire(pub u32);

impl Wire {
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The first two wires are the constants.
    pub fn constant(self) -> Option<bool> {
        (self.0 < 2).then_some(self.0 == 1)
    }
}

impl From<bool> for Wire {
    fn from(value: bool) -> Wire {
        Wire(value.into())
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Driver {
    None,
    /// The constant x or z.
    Unknown,
    Input,
    Register,
    Gate(GateKind, Span),
}

/// An instance, by the index of its last step from the top. `None` is the top module.
pub(super) type Path = Option<u32>;

pub(super) struct Net<'a> {
    pub driver: Driver,
    /// That of its driver, or else of its declaration.
    pub line: u64,
    /// `None` for the result of an operator.
    pub declaration: Option<&'a Declaration>,
    position: u32,
    path: Path,
}

pub(super) type Clock = flat_logic::Clock<Wire>;
pub(super) type Register = flat_logic::Register<Wire>;

pub(super) struct InitialValue {
    pub wire: Wire,
    pub value: bool,
    pub from_attribute: bool,
    pub line: u64,
}

pub(super) struct Flat<'a> {
    pub source: &'a Source,
    /// The line of the statement being expanded.
    pub line: u64,
    pub nets: Buffer<Net<'a>>,
    pub inputs: Buffer<Wire>,
    pub outputs: Buffer<Wire>,
    pub registers: Buffer<Register>,
    pub initial_values: Buffer<InitialValue>,
    /// The named wires that the top module drives itself, and not through an instance.
    pub own_wires: Buffer<Wire>,
    operands: Buffer<Wire>,
    steps: Buffer<(Path, Symbol)>,
}

impl<'a> Flat<'a> {
    pub fn new(source: &'a Source) -> Flat<'a> {
        let (nets, inputs, outputs, registers, initial_values, own_wires, operands, steps) =
            Default::default();
        let mut flat = Flat {
            source,
            line: 1,
            nets,
            inputs,
            outputs,
            registers,
            initial_values,
            own_wires,
            operands,
            steps,
        };
        flat.gate(GateKind::False, &[]);
        flat.gate(GateKind::True, &[]);
        flat
    }

    pub fn error(&self, message: impl Display) -> Error {
        self.source.error(self.line, message)
    }

    /// The wire that will be made next.
    pub fn mark(&self) -> Wire {
        Wire(self.nets.len() as u32)
    }

    pub fn enter(&mut self, parent: Path, instance: Symbol) -> Path {
        self.steps.push((parent, instance));
        Some(self.steps.len() as u32 - 1)
    }

    pub fn declared(&mut self, path: Path, declaration: &'a Declaration, position: u32) -> Wire {
        let (wire, line) = (self.mark(), declaration.line);
        self.nets.push(Net { driver: Driver::None, line, declaration: Some(declaration), position, path });
        wire
    }

    pub fn unnamed(&mut self, driver: Driver) -> Wire {
        let wire = self.mark();
        self.nets.push(Net { driver, line: self.line, declaration: None, position: 0, path: None });
        wire
    }

    pub fn gate(&mut self, kind: GateKind, operands: &[Wire]) -> Wire {
        // Folded so that `~0` serves as an initial value.
        if kind == GateKind::Not
            && let Some(value) = operands[0].constant()
        {
            return Wire::from(!value);
        }
        let driver = self.driver(kind, operands);
        self.unnamed(driver)
    }

    /// Like [`Flat::gate`], but spends no more than an inverter on a single operand.
    pub fn reduce(&mut self, kind: GateKind, operands: &[Wire]) -> Wire {
        match (kind, operands) {
            (GateKind::And | GateKind::Or | GateKind::Xor, &[only]) => only,
            (_, [_]) => self.gate(GateKind::Not, operands),
            _ => self.gate(kind, operands),
        }
    }

    fn driver(&mut self, kind: GateKind, operands: &[Wire]) -> Driver {
        let start = self.operands.len();
        self.operands.extend_from_slice(operands);
        Driver::Gate(kind, Span::since(start, &self.operands))
    }

    pub fn operands(&self, wire: Wire) -> &[Wire] {
        match self.nets[wire.index()].driver {
            Driver::Gate(_, operands) => &self.operands[operands.range()],
            _ => &[],
        }
    }

    pub fn drive(&mut self, target: Wire, kind: GateKind, operands: &[Wire]) -> Result<()> {
        let driver = self.driver(kind, operands);
        self.set_driver(target, driver)
    }

    /// Drives `target` with `value`. If that was made since `fresh`, its gate moves over, to spare a buffer.
    pub fn assign(&mut self, target: Wire, value: Wire, fresh: Wire) -> Result<()> {
        if value < fresh && value.constant().is_none() {
            return self.drive(target, GateKind::Buf, &[value]);
        }
        self.set_driver(target, self.nets[value.index()].driver)?;
        if value >= fresh {
            self.nets[value.index()].driver = self.driver(GateKind::Buf, &[target]);
        }
        Ok(())
    }

    pub fn register(&mut self, output: Wire, data: Wire, clock: Option<Clock>) -> Result<()> {
        self.registers.push(Register { output, data, clock, line: self.line });
        self.set_driver(output, Driver::Register)
    }

    pub fn set_driver(&mut self, target: Wire, driver: Driver) -> Result<()> {
        let net = &mut self.nets[target.index()];
        let first = match net.driver {
            Driver::None => {
                (net.driver, net.line) = (driver, self.line);
                return Ok(());
            }
            _ if net.declaration.is_none() => "by the instance that it is an input of".into(),
            Driver::Input => "as an input".into(),
            _ => format!("on line {}", net.line),
        };
        Err(self.error(format!("{} is driven twice: here and {first}", self.describe(target))))
    }

    /// Replaces `name` by one like `adder.sum[3]`, or by nothing for an unnamed wire.
    pub fn spell(&self, wire: Wire, name: &mut String) {
        name.clear();
        let Net { declaration: Some(declaration), position, path, .. } = self.nets[wire.index()] else {
            return;
        };
        let text = |symbol| self.source.spelling(symbol);
        let steps = std::iter::successors(path, |&step| self.steps[step as usize].0).collect::<Buffer<_>>();
        let instances = steps.iter().rev().map(|&step| self.steps[step as usize].1);
        for instance in instances {
            append(name, text(instance));
            append(name, ".");
        }
        append(name, text(declaration.name));
        if let Some(range) = declaration.range {
            ["[", itoa::Buffer::new().format(range.index(position)), "]"]
                .iter()
                .for_each(|part| append(name, part));
        }
    }

    /// What a message calls a wire.
    pub fn describe(&self, wire: Wire) -> String {
        let mut name = String::new();
        self.spell(wire, &mut name);
        if name.is_empty() { "an unnamed net".into() } else { format!("net {}", quoted(name.as_bytes())) }
    }
}

impl FlatLogic for Flat<'_> {
    type Net = Wire;

    fn index(wire: Wire) -> usize {
        wire.index()
    }

    fn all(&self) -> impl Iterator<Item = Wire> {
        (0..self.mark().0).map(Wire)
    }

    fn fan_ins(&self, wire: Wire) -> &[Wire] {
        self.operands(wire)
    }

    fn is_buffer(&self, wire: Wire) -> bool {
        matches!(self.nets[wire.index()].driver, Driver::Gate(GateKind::Buf, _))
    }

    fn is_input(&self, wire: Wire) -> bool {
        self.nets[wire.index()].driver == Driver::Input
    }

    fn registers(&self) -> &[Register] {
        &self.registers
    }

    fn subject(&self, wire: Wire) -> String {
        self.describe(wire)
    }

    fn error_at(&self, line: u64, message: String) -> Error {
        self.source.error(line, message)
    }
}
