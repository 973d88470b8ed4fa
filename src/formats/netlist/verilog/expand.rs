//! Flattens the hierarchy into one-bit wires and gates, one level of instances at a time.
//!
//! A port shares the wires that it is connected to. A clocked block becomes one register for each bit that it assigns,
//! and each `if` becomes multiplexers that choose between what its two branches assign.

use std::mem::take;

use super::flat::{Driver, Flat, InitialValue, Path, Wire, constant_value};
use super::lower::Lowering;
use super::syntax::{Assignment, Callee, Connection, Design, Expression, Module, Statement};
use crate::base::{Buffer, Map, Result};
use crate::circuit::GateKind;
use crate::formats::common::{OnLine, malformed};
use crate::formats::netlist::shared::{Clock, Direction, Flattened};

pub(super) fn expand(design: &mut Design, top: usize) -> Result<Flat<'_>> {
    let (lowering, wires, instance, waiting, open, branches) = Default::default();
    let (flat, design) = (Flat::new(take(&mut design.source)), &*design);
    let mut expander =
        Expander { design, flat, lowering, wires, instance, waiting, clock: None, open, branches };
    expander.instantiate(top, None, &[]);
    let (top, flat) = (&design.modules[top], &mut expander.flat);
    for port in (0..top.ports.len()).map(|position| top.port(position)) {
        let wires = &expander.waiting[0].scope[port.bits()];
        if port.direction == Some(Direction::Input) {
            wires.iter().for_each(|wire| flat.nets[wire.index()].driver = Driver::Input);
            flat.inputs.extend_from_slice(wires);
        } else {
            flat.outputs.extend_from_slice(wires);
        }
    }
    expander.expand_level()?;
    // Only the top module has been expanded, so the wires that have a driver now are its own.
    let flat = &mut expander.flat;
    let is_own = |wire: &Wire| {
        let net = &flat.nets[wire.index()];
        net.declaration.is_some() && net.driver != Driver::None
    };
    flat.top_wires =
        flat.nets().filter(is_own).chain(flat.initial_values.iter().map(|initial| initial.wire)).collect();
    while !expander.waiting.is_empty() {
        expander.expand_level()?;
    }
    Ok(expander.flat)
}

#[derive(Default)]
struct Instance {
    module: usize,
    path: Path,
    /// The wire of each bit that the module declares.
    scope: Buffer<Wire>,
}

/// The next values that a clocked block, or one branch in it, assigns to wires.
#[derive(Default)]
struct Assigned {
    next: Map<Wire, Wire>,
    /// The keys of `next`, in the order of the file.
    order: Buffer<Wire>,
}

impl Assigned {
    fn assign(&mut self, target: Wire, value: Wire) {
        if self.next.insert(target, value).is_none() {
            self.order.push(target);
        }
    }
}

struct Expander<'a> {
    design: &'a Design,
    flat: Flat<'a>,
    lowering: Lowering,
    /// The targets or terminals of the current statement.
    wires: Buffer<Wire>,
    /// The instance that is being expanded, and the instances of the next level.
    instance: Instance,
    waiting: Buffer<Instance>,
    /// The clock of the current clocked block.
    clock: Option<Clock>,
    /// What the current clocked block has assigned so far, and then the same for each open branch in it.
    open: Buffer<Assigned>,
    /// For each open `if`, its condition and, after `else`, what its first branch assigned.
    branches: Buffer<(Wire, Assigned)>,
}

impl Expander<'_> {
    fn expand_level(&mut self) -> Result<()> {
        for instance in take(&mut self.waiting).into_vec() {
            let module = &self.design.modules[instance.module];
            self.instance = instance;
            self.module(module).on_line(self.flat.line)?;
        }
        Ok(())
    }

    fn lower(&mut self, expression: Expression) -> &[Wire] {
        self.lowering.lower(&self.design.terms[expression.range()], &self.instance.scope, &mut self.flat)
    }

    fn module(&mut self, module: &Module) -> Result<()> {
        const BALANCED: &str = "the parser opens what it closes";
        for &(statement, line) in &module.statements {
            self.flat.line = line;
            match statement {
                Statement::Assign { kind, target, value } => self.assign(kind, target, value)?,
                Statement::Instance { callee: Callee::Module(child), name, connections } => {
                    let name = name.unwrap_or(self.design.modules[child as usize].name);
                    let path = self.flat.add_instance(self.instance.path, name);
                    self.instantiate(child as usize, path, &self.design.connections[connections.range()]);
                }
                Statement::Instance { callee, connections, .. } => {
                    self.gate(callee, &self.design.connections[connections.range()])?
                }
                Statement::Always { clock, rising } => {
                    self.clock = Some((self.lower(clock)[0], rising));
                    self.open.push(Assigned::default());
                }
                Statement::If(condition) => {
                    let terms = &self.design.terms[condition.range()];
                    let bits = self.lowering.lower(terms, &self.instance.scope, &mut self.flat);
                    self.branches.push((self.flat.reduce(GateKind::Or, bits), Assigned::default()));
                    self.open.push(Assigned::default());
                }
                Statement::Else => {
                    self.branches.last_mut().expect(BALANCED).1 = take(self.open.last_mut().expect(BALANCED))
                }
                Statement::EndIf => {
                    let ((condition, then), otherwise) =
                        self.branches.pop().zip(self.open.pop()).expect(BALANCED);
                    self.merge(condition, &then, &otherwise);
                }
                Statement::EndAlways => {
                    let block = self.open.pop().expect(BALANCED);
                    for target in &block.order {
                        self.flat.register(*target, block.next[target], self.clock)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn assign(&mut self, kind: Assignment, target: Expression, value: Expression) -> Result<()> {
        let Expander { design, flat, lowering, wires, instance, open, .. } = self;
        let [target, value] = [target, value].map(|side| &design.terms[side.range()]);
        wires.refill(lowering.lower(target, &instance.scope, flat).iter().copied());
        let fresh = flat.next_wire();
        for (&wire, &value) in wires.iter().zip(lowering.lower(value, &instance.scope, flat)) {
            match (kind, constant_value(value)) {
                (Assignment::Continuous, _) => flat.assign(wire, value, fresh)?,
                (Assignment::Clocked, _) => open.last_mut().expect("inside 'always'").assign(wire, value),
                (_, Some(value)) => {
                    let from_attribute = matches!(kind, Assignment::InitAttribute);
                    flat.initial_values.push(InitialValue { wire, value, from_attribute, line: flat.line });
                }
                _ if flat.nets[value.index()].driver == Driver::Unknown => {}
                _ => {
                    let net = flat.describe(wire);
                    return Err(malformed(format!("the initial value of {net} must be a number")));
                }
            }
        }
        Ok(())
    }

    /// Ends an `if`. Each wire that a branch assigns gets a multiplexer between the values of the two branches. A
    /// branch that does not assign the wire keeps the value from before the `if`, or else the register's own.
    fn merge(&mut self, condition: Wire, then: &Assigned, otherwise: &Assigned) {
        let only_otherwise = otherwise.order.iter().filter(|target| !then.next.contains_key(target));
        for target in then.order.iter().chain(only_otherwise) {
            let [then, otherwise] = [then, otherwise].map(|branch| {
                let mut outwards = [branch].into_iter().chain(self.open.iter().rev());
                *outwards.find_map(|assigned| assigned.next.get(target)).unwrap_or(target)
            });
            let value = self.flat.gate(GateKind::Mux, &[condition, then, otherwise]);
            self.open.last_mut().expect("inside 'always'").assign(*target, value);
        }
    }

    /// Builds a gate primitive or a cell.
    fn gate(&mut self, callee: Callee, connections: &[Connection]) -> Result<()> {
        let count = if let Callee::Cell(cell) = callee { cell.pins().len() } else { connections.len() };
        self.wires.clear();
        self.wires.resize(count, OPEN);
        for connection in connections {
            if let Some(value) = connection.value {
                self.wires[connection.position as usize] = self.lower(value)[0];
            }
        }
        for wire in self.wires.iter_mut().filter(|wire| **wire == OPEN) {
            *wire = self.flat.unnamed(Driver::None);
        }
        let (&last, others) = self.wires.split_last().expect("a gate has terminals");
        match callee {
            Callee::Cell(cell) => cell.build(others, last, &mut self.flat),
            Callee::Primitive(kind @ (GateKind::Buf | GateKind::Not)) => {
                others.iter().try_for_each(|&output| self.flat.drive(output, kind, &[last]))
            }
            Callee::Primitive(kind) => self.flat.drive(self.wires[0], kind, &self.wires[1..]),
            Callee::Named(_) | Callee::Module(_) => unreachable!("not a gate"),
        }
    }

    /// Gives each bit of a module a wire, from a connection or else a new one, and queues the instance.
    fn instantiate(&mut self, index: usize, path: Path, connections: &[Connection]) {
        let module = &self.design.modules[index];
        let mut scope = Buffer::filled(module.declarations.last().map_or(0, |last| last.bits().end), OPEN);
        for connection in connections {
            if let Some(value) = connection.value {
                let wires = self.lower(value);
                scope[module.port(connection.position as usize).bits()][..wires.len()].copy_from_slice(wires);
            }
        }
        for declaration in &module.declarations {
            let wires = (0..).zip(&mut scope[declaration.bits()]);
            for (position, wire) in wires.filter(|(_, wire)| **wire == OPEN) {
                *wire = self.flat.declared(path, declaration, position);
            }
        }
        self.waiting.push(Instance { module: index, path, scope });
    }
}

/// Stands for a wire until it is known whether a connection supplies it.
const OPEN: Wire = Wire::at(u32::MAX as usize);
