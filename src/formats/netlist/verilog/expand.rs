//! Flattens the hierarchy, one level at a time. A port shares the wires that it is connected to.

use std::mem::take;

use super::flat::{Clock, Driver, Flat, InitialValue, Path, Wire};
use super::lower::Lowering;
use super::syntax::{Assignment, Callee, Connection, Design, Direction, Expression, Module, Statement};
use crate::Result;
use crate::base::memory::{Buffer, Map};
use crate::circuit::GateKind;
use crate::formats::netlist::shared::FlatLogic;

pub(super) fn expand(design: &Design, top: usize) -> Result<Flat<'_>> {
    let (lowering, wires, instance, waiting, layers, branches) = Default::default();
    let flat = Flat::new(&design.source);
    let mut expander =
        Expander { design, flat, lowering, wires, instance, waiting, clock: None, layers, branches };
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
    // No instance has driven a wire yet.
    let flat = &mut expander.flat;
    let is_own = |wire: &Wire| {
        let net = &flat.nets[wire.index()];
        net.declaration.is_some() && net.driver != Driver::None
    };
    flat.own_wires =
        flat.all().filter(is_own).chain(flat.initial_values.iter().map(|initial| initial.wire)).collect();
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

/// What one branch of a clocked block assigns.
#[derive(Default)]
struct Layer {
    next: Map<Wire, Wire>,
    /// The keys of `next`, in the order of the file.
    order: Buffer<Wire>,
}

impl Layer {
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
    instance: Instance,
    waiting: Buffer<Instance>,
    clock: Option<Clock>,
    /// One for the open clocked block, and one for each open branch in it.
    layers: Buffer<Layer>,
    /// For each open `if`, its condition and, after `else`, what its first branch assigned.
    branches: Buffer<(Wire, Layer)>,
}

impl Expander<'_> {
    fn expand_level(&mut self) -> Result<()> {
        for instance in take(&mut self.waiting).into_vec() {
            let module = &self.design.modules[instance.module];
            self.instance = instance;
            self.module(module)?;
        }
        Ok(())
    }

    fn lower(&mut self, expression: Expression) -> &[Wire] {
        self.lowering.lower(self.design, expression, &self.instance.scope, &mut self.flat)
    }

    fn module(&mut self, module: &Module) -> Result<()> {
        const BALANCED: &str = "the parser opens what it closes";
        for &(statement, line) in &module.statements {
            self.flat.line = line;
            match statement {
                Statement::Assign { kind, target, value } => self.assign(kind, target, value)?,
                Statement::Instance { callee: Callee::Module(child), name, connections } => {
                    let name = name.unwrap_or(self.design.modules[child as usize].name);
                    let path = self.flat.enter(self.instance.path, name);
                    self.instantiate(child as usize, path, &self.design.connections[connections.range()]);
                }
                Statement::Instance { callee, connections, .. } => {
                    self.gate(callee, &self.design.connections[connections.range()])?
                }
                Statement::Always { clock, rising } => {
                    self.clock = Some(Clock { wire: self.lower(clock)[0], rising });
                    self.layers.push(Layer::default());
                }
                Statement::If(condition) => {
                    let bits =
                        self.lowering.lower(self.design, condition, &self.instance.scope, &mut self.flat);
                    self.branches.push((self.flat.reduce(GateKind::Or, bits), Layer::default()));
                    self.layers.push(Layer::default());
                }
                Statement::Else => {
                    self.branches.last_mut().expect(BALANCED).1 =
                        take(self.layers.last_mut().expect(BALANCED))
                }
                Statement::EndIf => {
                    let ((condition, then), otherwise) =
                        self.branches.pop().zip(self.layers.pop()).expect(BALANCED);
                    self.merge(condition, &then, &otherwise);
                }
                Statement::EndAlways => {
                    let block = self.layers.pop().expect(BALANCED);
                    for target in &block.order {
                        self.flat.register(*target, block.next[target], self.clock)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn assign(&mut self, kind: Assignment, target: Expression, value: Expression) -> Result<()> {
        let Expander { design, flat, lowering, wires, instance, layers, .. } = self;
        wires.clear();
        wires.extend_from_slice(lowering.lower(design, target, &instance.scope, flat));
        let fresh = flat.mark();
        for (&wire, &value) in wires.iter().zip(lowering.lower(design, value, &instance.scope, flat)) {
            match (kind, value.constant()) {
                (Assignment::Continuous, _) => flat.assign(wire, value, fresh)?,
                (Assignment::Clocked, _) => layers.last_mut().expect("inside 'always'").assign(wire, value),
                (_, Some(value)) => {
                    let from_attribute = matches!(kind, Assignment::InitAttribute);
                    flat.initial_values.push(InitialValue { wire, value, from_attribute, line: flat.line });
                }
                _ if flat.nets[value.index()].driver == Driver::Unknown => {}
                _ => {
                    return Err(
                        flat.error(format!("the initial value of {} must be a number", flat.describe(wire)))
                    );
                }
            }
        }
        Ok(())
    }

    /// Hands what two branches assign to the layer around them.
    fn merge(&mut self, condition: Wire, then: &Layer, otherwise: &Layer) {
        let only_otherwise = otherwise.order.iter().filter(|target| !then.next.contains_key(target));
        for target in then.order.iter().chain(only_otherwise) {
            let [then, otherwise] = [then, otherwise].map(|branch| {
                let mut layers = [branch].into_iter().chain(self.layers.iter().rev());
                *layers.find_map(|layer| layer.next.get(target)).unwrap_or(target)
            });
            let value = self.flat.gate(GateKind::Mux, &[condition, then, otherwise]);
            self.layers.last_mut().expect("inside 'always'").assign(*target, value);
        }
    }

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

    fn instantiate(&mut self, index: usize, path: Path, connections: &[Connection]) {
        let module = &self.design.modules[index];
        let mut scope = Buffer::new();
        scope.resize(module.declarations.last().map_or(0, |last| last.bits().end), OPEN);
        for connection in connections {
            if let Some(value) = connection.value {
                let wires = self.lower(value);
                scope[module.port(connection.position as usize).bits()][..wires.len()].copy_from_slice(wires);
            }
        }
        for declaration in &module.declarations {
            for (position, wire) in
                (0..).zip(&mut scope[declaration.bits()]).filter(|(_, wire)| **wire == OPEN)
            {
                *wire = self.flat.declared(path, declaration, position);
            }
        }
        self.waiting.push(Instance { module: index, path, scope });
    }
}

/// Stands for a wire until it is known whether a connection supplies it.
const OPEN: Wire = Wire(u32::MAX);
