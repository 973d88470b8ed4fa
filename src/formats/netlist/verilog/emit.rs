//! Turns the flattened design into a netlist.
//!
//! It checks the clock and the initial values. An undriven or unknown wire is an error if an output or a register
//! depends on it. Otherwise it is dropped with the logic that reads it, and so is a clock that is not read as data.

use super::flat::{Driver, Flat, Wire, constant_wire};
use crate::base::{Buffer, Map, Result, append};
use crate::circuit::{NetId, Netlist, NetlistBuilder, topological_order};
use crate::formats::common::{OnLine, malformed, unsupported};
use crate::formats::netlist::shared::{Flattened, Register, UNKNOWN_IS_READ};

pub(super) fn emit(mut flat: Flat, file: &str) -> Result<Netlist> {
    let order = sort(&flat)?;
    let origins = flat.origins(&order);
    let clock = flat.single_clock(&order, &origins)?;
    let resets = resets(&mut flat, &origins).on_line(flat.line)?;
    let live = flat.fan_in_cone(&order, flat.outputs.iter().copied());
    let is_undefined = |wire: Wire| matches!(flat.nets[wire.index()].driver, Driver::None | Driver::Unknown);
    if let Some(wire) = flat.nets().find(|&wire| live[wire.index()] && is_undefined(wire)) {
        const UNDRIVEN: &str =
            "is undriven, and an output or a flip-flop reads it: connect it, or assign it a value";
        let (net, name) = (&flat.nets[wire.index()], flat.describe(wire));
        let error = match net.driver {
            Driver::Unknown => unsupported(format!("{name} {UNKNOWN_IS_READ}")),
            _ => malformed(format!("{name} {UNDRIVEN}")),
        };
        return Err(error.on_line(net.line));
    }
    let is_unread_clock = |wire: Wire| Some(wire) == clock && !live[wire.index()];
    let dropped = flat.fan_out_cone(&order, |wire| is_undefined(wire) || is_unread_clock(wire));
    // The gates of the top module stay even if nothing reads them. Those of an instance stay only if something does.
    let top_wires = flat.top_wires.iter().filter(|wire| !dropped[wire.index()]);
    let kept = flat.fan_in_cone(&order, top_wires.chain(&flat.outputs).copied());
    drop((order, origins));
    build(&flat, &kept, &resets, file)
}

/// All wires, each after its operands.
fn sort(flat: &Flat) -> Result<Buffer<Wire>> {
    let at = |wire: u32| Wire::at(wire as usize);
    let operand = |wire, position: usize| Some(flat.fan_ins(at(wire)).get(position)?.index() as u32);
    let order = topological_order(flat.size(), 0..flat.size() as u32, operand).map_err(|wire| {
        let problem = "is on a combinational loop: expected a flip-flop on every loop";
        malformed(format!("{} {problem}", flat.describe(at(wire)))).on_line(flat.nets[wire as usize].line)
    })?;
    Ok(order.iter().copied().map(at).collect())
}

/// The initial values of registers. A variable that is given one and never assigned becomes that constant.
fn resets(flat: &mut Flat, origins: &[Wire]) -> Result<Map<Wire, bool>> {
    let mut resets = Map::default();
    for initial in &std::mem::take(&mut flat.initial_values) {
        flat.line = initial.line;
        // Yosys may put the attribute on a net that only repeats the output of the register.
        let wire = if initial.from_attribute { origins[initial.wire.index()] } else { initial.wire };
        match flat.nets[wire.index()].driver {
            Driver::Register => {}
            _ if initial.from_attribute => continue,
            _ if resets.contains_key(&wire) => {}
            Driver::None => flat.assign(wire, constant_wire(initial.value), flat.next_wire())?,
            _ => {
                let net = flat.describe(wire);
                return Err(malformed(format!("{net} has an initial value but is no flip-flop")));
            }
        }
        if resets.insert(wire, initial.value) == Some(!initial.value) {
            return Err(malformed(format!("{} has two different initial values", flat.describe(wire))));
        }
    }
    Ok(resets)
}

/// Names the wires that are `kept`, and copies them into a netlist.
fn build(flat: &Flat, kept: &[bool], resets: &Map<Wire, bool>, file: &str) -> Result<Netlist> {
    let mut builder = NetlistBuilder::new(file);
    let wires = flat.nets().filter(|wire| kept[wire.index()]);
    let inputs = flat.inputs.iter().copied().filter(|wire| kept[wire.index()]);
    let (mut ids, mut name, mut clashes) = (Buffer::new(), String::new(), 0u64);
    ids.resize(kept.len(), None);
    // Two wires can have one name, such as bit 0 of `a` and the escaped name `\a[0] `. Then the builder returns an old
    // net, and the later wire tries again with a suffix. Ports come first, so that they keep their names.
    for wire in inputs.clone().chain(flat.outputs.iter().copied()).chain(wires.clone()) {
        if ids[wire.index()].is_none() {
            let new = NetId::at(builder.size());
            flat.write_name(wire, &mut name);
            while builder.net(&name) != new {
                clashes += 1;
                flat.write_name(wire, &mut name);
                append(&mut name, &format!("_{clashes}"));
            }
            ids[wire.index()] = Some(new);
        }
    }
    let id = |wire: Wire| -> NetId { ids[wire.index()].expect("what a kept wire reads is kept") };
    let line = |wire: Wire| flat.nets[wire.index()].line;
    inputs.for_each(|wire| builder.input(id(wire), line(wire)));
    flat.outputs.iter().for_each(|&wire| builder.output(id(wire), line(wire)));
    for [output, data] in flat.registers.iter().map(Register::pins) {
        builder.latch(id(output), id(data), resets.get(&output).copied(), line(output));
    }
    let mut operands = Buffer::new();
    for wire in wires {
        if let Driver::Gate(kind, _) = flat.nets[wire.index()].driver {
            operands.refill(flat.fan_ins(wire).iter().copied().map(id));
            builder.gate(id(wire), kind, &operands, line(wire));
        }
    }
    builder.finish()
}
