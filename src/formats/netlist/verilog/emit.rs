//! From the flattened design to a netlist: settles the clock and the initial values, refuses an unknown value
//! that matters, and drops the logic behind one that does not.

use super::flat::{Driver, Flat, Wire};
use crate::base::memory::{Buffer, Map, append};
use crate::circuit::{NetId, Netlist, NetlistBuilder, topological_order};
use crate::formats::netlist::shared::{FlatLogic, UNKNOWN_IS_READ};
use crate::{Error, Result};

pub(super) fn emit(mut flat: Flat) -> Result<Netlist> {
    let order = sort(&flat)?;
    let origins = flat.origins(&order);
    let clock = flat.clock(&order, &origins)?;
    let resets = resets(&mut flat, &origins)?;
    let live = flat.cone(&order, sinks(&flat));
    let is_undefined = |wire: Wire| matches!(flat.nets[wire.index()].driver, Driver::None | Driver::Unknown);
    if let Some(wire) = flat.all().find(|&wire| live[wire.index()] && is_undefined(wire)) {
        return Err(undefined(&flat, wire));
    }
    let is_idle_clock = |wire: Wire| Some(wire) == clock && !live[wire.index()];
    let dropped = flat.readers(&order, |wire| is_undefined(wire) || is_idle_clock(wire));
    // A module computes all its outputs, but an instance is built only as far as something reads it.
    let own = flat.own_wires.iter().copied().filter(|wire| !dropped[wire.index()]);
    let kept = flat.cone(&order, own.chain(sinks(&flat)));
    drop((order, origins));
    build(&flat, &kept, &resets)
}

fn sinks(flat: &Flat) -> impl Iterator<Item = Wire> {
    flat.outputs
        .iter()
        .copied()
        .chain(flat.registers.iter().flat_map(|register| [register.data, register.output]))
}

fn refuse(flat: &Flat, wire: Wire, problem: &str) -> Error {
    flat.source.error(flat.nets[wire.index()].line, format!("{} {problem}", flat.describe(wire)))
}

fn undefined(flat: &Flat, wire: Wire) -> Error {
    let problem = match flat.nets[wire.index()].driver {
        Driver::Unknown => UNKNOWN_IS_READ,
        _ => "is undriven, and an output or a flip-flop reads it: connect it, or assign it a value",
    };
    refuse(flat, wire, problem)
}

/// All wires, each after its operands.
fn sort(flat: &Flat) -> Result<Buffer<Wire>> {
    let operand = |wire, position| flat.operands(Wire(wire)).get(position).map(|operand: &Wire| operand.0);
    let order = topological_order(flat.nets.len(), 0..flat.mark().0, operand).map_err(|wire| {
        refuse(flat, Wire(wire), "is on a combinational loop: expected a flip-flop on every loop")
    })?;
    Ok(order.iter().copied().map(Wire).collect())
}

/// The initial values of registers. A variable that is given one and never assigned becomes that constant.
fn resets(flat: &mut Flat, origins: &[Wire]) -> Result<Map<Wire, bool>> {
    let mut resets = Map::default();
    for initial in &std::mem::take(&mut flat.initial_values) {
        flat.line = initial.line;
        let wire = if initial.from_attribute { origins[initial.wire.index()] } else { initial.wire };
        match flat.nets[wire.index()].driver {
            Driver::Register => {}
            _ if initial.from_attribute => continue,
            _ if resets.contains_key(&wire) => {}
            Driver::None => flat.assign(wire, Wire::from(initial.value), flat.mark())?,
            _ => {
                return Err(
                    flat.error(format!("{} has an initial value but is no flip-flop", flat.describe(wire)))
                );
            }
        }
        if resets.insert(wire, initial.value) == Some(!initial.value) {
            return Err(flat.error(format!("{} has two different initial values", flat.describe(wire))));
        }
    }
    Ok(resets)
}

fn build(flat: &Flat, kept: &[bool], resets: &Map<Wire, bool>) -> Result<Netlist> {
    let mut builder = NetlistBuilder::new(flat.source.file.as_str());
    let wires = (0..flat.mark().0).map(Wire).filter(|wire| kept[wire.index()]);
    let inputs = flat.inputs.iter().copied().filter(|wire| kept[wire.index()]);
    let (mut ids, mut name, mut count, mut clashes) = (Buffer::new(), String::new(), 0, 0u64);
    ids.resize(kept.len(), None);
    // Bit 0 of `a` and the escaped name `\a[0] ` are different nets. Ports get the first choice of names.
    for wire in inputs.clone().chain(flat.outputs.iter().copied()).chain(wires.clone()) {
        while ids[wire.index()].is_none() {
            let is_retry = !name.is_empty();
            flat.spell(wire, &mut name);
            if is_retry {
                clashes += 1;
                append(&mut name, &format!("_{clashes}"));
            }
            let id = builder.net(&name);
            if id.index() == count {
                (ids[wire.index()], count) = (Some(id), count + 1);
                name.clear();
            }
        }
    }
    let id = |wire: Wire| -> NetId { ids[wire.index()].expect("what a kept wire reads is kept") };
    let line = |wire: Wire| flat.nets[wire.index()].line;
    inputs.for_each(|wire| builder.input(id(wire), line(wire)));
    flat.outputs.iter().for_each(|&wire| builder.output(id(wire), line(wire)));
    for register in &flat.registers {
        builder.latch(
            id(register.output),
            id(register.data),
            resets.get(&register.output).copied(),
            register.line,
        );
    }
    let mut operands = Buffer::new();
    for wire in wires {
        if let Driver::Gate(kind, _) = flat.nets[wire.index()].driver {
            operands.clear();
            operands.extend(flat.operands(wire).iter().copied().map(id));
            builder.gate(id(wire), kind, &operands, line(wire));
        }
    }
    builder.finish()
}
