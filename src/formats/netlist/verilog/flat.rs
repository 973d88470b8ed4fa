//! The flattened design: one-bit wires, each with its driver.
//!
//! Unlike the nets of a netlist, a wire may be undriven or have the value x, which is an error only if it matters. A
//! wire refers to its declaration and instance, and its full name is put together only when needed.

use std::iter::successors;

use super::syntax::{Declaration, Source, Span, Symbol};
use crate::base::{Buffer, Result, append};
use crate::circuit::{GateKind, NetId};
use crate::formats::common::{malformed, quoted};
use crate::formats::netlist::shared::{Clock, Flattened, Register};

/// An index into [`Flat::nets`].
pub(super) type Wire = NetId;

/// The first two wires are the constants 0 and 1.
pub(super) fn constant_wire(value: bool) -> Wire {
    Wire::at(value.into())
}

pub(super) fn constant_value(wire: Wire) -> Option<bool> {
    (wire.index() < 2).then_some(wire.index() == 1)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Driver {
    None,
    /// The constant x or z.
    Unknown,
    Input,
    Register,
    /// With a range of `Flat::operands`.
    Gate(GateKind, Span),
}

/// An instance, as an index into `Flat::instances`. `None` is the top module.
pub(super) type Path = Option<u32>;

pub(super) struct Net<'a> {
    pub driver: Driver,
    /// The line of its driver, or else of its declaration.
    pub line: u64,
    /// `None` for the result of an operator.
    pub declaration: Option<&'a Declaration>,
    /// Which bit of the declaration this is, from the least significant.
    position: u32,
    path: Path,
}

pub(super) struct InitialValue {
    pub wire: Wire,
    pub value: bool,
    pub from_attribute: bool,
    pub line: u64,
}

#[derive(Default)]
pub(super) struct Flat<'a> {
    pub source: Source,
    /// The line of the statement being expanded.
    pub line: u64,
    pub nets: Buffer<Net<'a>>,
    pub inputs: Buffer<Wire>,
    pub outputs: Buffer<Wire>,
    pub registers: Buffer<Register>,
    pub initial_values: Buffer<InitialValue>,
    /// The named wires that the top module drives itself, and not through an instance.
    pub top_wires: Buffer<Wire>,
    operands: Buffer<Wire>,
    /// The parent and the name of each instance.
    instances: Buffer<(Path, Symbol)>,
}

impl<'a> Flat<'a> {
    pub fn new(source: Source) -> Flat<'a> {
        let mut flat = Flat { source, line: 1, ..Flat::default() };
        flat.gate(GateKind::False, &[]);
        flat.gate(GateKind::True, &[]);
        flat
    }

    /// The wire that will be made next.
    pub fn next_wire(&self) -> Wire {
        Wire::at(self.nets.len())
    }

    pub fn add_instance(&mut self, parent: Path, instance: Symbol) -> Path {
        self.instances.push((parent, instance));
        Some(self.instances.len() as u32 - 1)
    }

    /// A new wire for one bit of a declaration.
    pub fn declared(&mut self, path: Path, declaration: &'a Declaration, position: u32) -> Wire {
        let (wire, line) = (self.next_wire(), declaration.line);
        self.nets.push(Net { driver: Driver::None, line, declaration: Some(declaration), position, path });
        wire
    }

    pub fn unnamed(&mut self, driver: Driver) -> Wire {
        let wire = self.next_wire();
        self.nets.push(Net { driver, line: self.line, declaration: None, position: 0, path: None });
        wire
    }

    pub fn gate(&mut self, kind: GateKind, operands: &[Wire]) -> Wire {
        // The negation of a constant is folded, so that `~0` can be an initial value.
        if kind == GateKind::Not
            && let Some(value) = constant_value(operands[0])
        {
            return constant_wire(!value);
        }
        let driver = self.driver(kind, operands);
        self.unnamed(driver)
    }

    /// Like [`Flat::gate`], but a single operand is passed through or inverted, with no gate of this kind.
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

    pub fn drive(&mut self, target: Wire, kind: GateKind, operands: &[Wire]) -> Result<()> {
        let driver = self.driver(kind, operands);
        self.set_driver(target, driver)
    }

    /// Drives `target` with `value`. The wires from `fresh` on were made for this assignment. If `value` is one of
    /// them, its gate drives `target` directly, so that `assign y = a & b` is one gate and not a gate and a buffer.
    pub fn assign(&mut self, target: Wire, value: Wire, fresh: Wire) -> Result<()> {
        if value < fresh && constant_value(value).is_none() {
            return self.drive(target, GateKind::Buf, &[value]);
        }
        self.set_driver(target, self.nets[value.index()].driver)?;
        if value >= fresh {
            self.nets[value.index()].driver = self.driver(GateKind::Buf, &[target]);
        }
        Ok(())
    }

    pub fn register(&mut self, output: Wire, data: Wire, clock: Option<Clock>) -> Result<()> {
        self.registers.push(Register::new(output, data, clock, self.line));
        self.set_driver(output, Driver::Register)
    }

    fn set_driver(&mut self, target: Wire, driver: Driver) -> Result<()> {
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
        Err(malformed(format!("{} is driven twice: here and {first}", self.describe(target))))
    }

    /// Replaces `name` by the wire's full name, such as `adder.sum[3]`, or by nothing for an unnamed wire.
    pub fn write_name(&self, wire: Wire, name: &mut String) {
        name.clear();
        let Net { declaration: Some(declaration), position, path, .. } = self.nets[wire.index()] else {
            return;
        };
        let mut add = |parts: &[&str]| parts.iter().for_each(|part| append(name, part));
        let upwards: Buffer<_> = successors(path, |&instance| self.instances[instance as usize].0).collect();
        for &instance in upwards.iter().rev() {
            add(&[self.source.spelling(self.instances[instance as usize].1), "."]);
        }
        add(&[self.source.spelling(declaration.name)]);
        if let Some(range) = declaration.range {
            add(&["[", itoa::Buffer::new().format(range.index(position)), "]"]);
        }
    }
}

impl Flattened for Flat<'_> {
    fn size(&self) -> usize {
        self.nets.len()
    }

    fn fan_ins(&self, wire: Wire) -> &[Wire] {
        match self.nets[wire.index()].driver {
            Driver::Gate(_, operands) => &self.operands[operands.range()],
            _ => &[],
        }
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

    fn describe(&self, wire: Wire) -> String {
        let mut name = String::new();
        self.write_name(wire, &mut name);
        if name.is_empty() { "an unnamed net".into() } else { format!("net {}", quoted(name.as_bytes())) }
    }
}
