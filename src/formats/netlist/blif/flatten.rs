//! Builds one netlist from the models of a file, by replacing each `.subckt` with a copy of its model.
//!
//! A pin and the net that it is connected to become one net. Afterwards the clock is checked, and the logic inside
//! instances that nothing reads is dropped. A flat file with no clock needs neither step.

use super::link::link_all;
use super::{Design, Model};
use crate::base::{Buffer, Map, Result, append, formatted};
use crate::circuit::{GateKind, NetId, Netlist, NetlistBuilder};
use crate::formats::common::{OnLine, unsupported};
use crate::formats::netlist::shared::{Flattened, Register, UNKNOWN_IS_READ};

struct Flat {
    builder: NetlistBuilder,
    registers: Buffer<Register>,
    inputs: Map<NetId, ()>,
    outputs: Buffer<NetId>,
    /// The nets of `.clock` that no instance connects, each with its line.
    clocks: Buffer<(NetId, u64)>,
    /// Yosys's `$undef` in each instance, with its line.
    unknowns: Buffer<(NetId, u64)>,
}

pub(super) fn flatten(design: Design, file: &str) -> Result<Netlist> {
    let links = link_all(&design)?;
    let (registers, inputs, outputs, clocks, unknowns) = Default::default();
    let mut flat = Flat { builder: NetlistBuilder::new(file), registers, inputs, outputs, clocks, unknowns };
    // The instances still to copy, each with the outer net of every pin that is connected.
    let mut pending = Buffer::from_iter([(0, Map::default())]);
    let (mut copies, mut top_gates, mut is_clocked) = (0u64, None, false);
    while let Some((number, connected)) = pending.pop() {
        let model = &design.models[number];
        // No name in the file has a `#`, so this prefix is unique. A path of instances could take quadratic space.
        let prefix =
            (copies > 0).then(|| formatted(format_args!("{}#{copies}.", design.names.get(number as u32))));
        let nets = flat.make_nets(model, prefix.unwrap_or_default(), &connected);
        if copies == 0 {
            top_gates = flat.add_top_ports(model, &nets);
        }
        flat.copy_logic(model, &nets, &connected);
        is_clocked |= model.latches.iter().any(|latch| latch.clock.is_some());
        for link in links[number].iter().rev() {
            let mut connected = Map::default();
            link.nets.iter().for_each(|&(pin, outer)| _ = connected.insert(pin, nets[outer as usize]));
            pending.push((link.model, connected));
        }
        copies += 1;
    }
    drop((design, links));
    flat.clocks.retain(|&(net, _)| !flat.builder.is_driven(net));
    if is_clocked || !flat.clocks.is_empty() || !flat.unknowns.is_empty() {
        flat.check_clocks_and_unknowns()?;
    }
    if let Some(top_gates) = top_gates {
        flat.drop_unread_logic(&top_gates)?;
    }
    flat.builder.finish()
}

impl Flat {
    /// The builder's net for each net of one copy of `model`. `name` holds the prefix for the names of the new nets.
    fn make_nets(&mut self, model: &Model, mut name: String, connected: &Map<u32, NetId>) -> Buffer<NetId> {
        let prefix = name.len();
        let net = |net: u32| match (connected.get(&net), model.nets.get(net)) {
            (Some(&outer), _) => outer,
            (None, "") => self.builder.net(""),
            (None, own) => {
                name.truncate(prefix);
                append(&mut name, own);
                self.builder.net(&name)
            }
        };
        (0..model.nets.count() as u32).map(net).collect()
    }

    /// Adds the ports of the top model. Returns the gates that stay even if nothing reads them, or `None` if all stay.
    fn add_top_ports(&mut self, model: &Model, nets: &[NetId]) -> Option<Buffer<NetId>> {
        for &(net, line) in &model.inputs {
            self.builder.input(nets[net as usize], line);
            self.inputs.insert(nets[net as usize], ());
        }
        for &(net, line) in &model.outputs {
            self.builder.output(nets[net as usize], line);
            self.outputs.push(nets[net as usize]);
        }
        // Yosys defines its three constants in every model, whether or not the design has them.
        let is_kept = |&net: &u32| !["$false", "$true", "$undef"].contains(&model.nets.get(net));
        let kept: Buffer<_> =
            model.gates.iter().map(|gate| gate.net).filter(is_kept).map(|net| nets[net as usize]).collect();
        (kept.len() < model.gates.len() || !model.instances.is_empty()).then_some(kept)
    }

    fn copy_logic(&mut self, model: &Model, nets: &[NetId], connected: &Map<u32, NetId>) {
        let flat = |net: u32| nets[net as usize];
        let own_clocks = model.clocks.iter().filter(|(net, _)| !connected.contains_key(net));
        self.clocks.extend(own_clocks.map(|&(net, line)| (flat(net), line)));
        for latch in &model.latches {
            let clock = latch.clock.map(|(net, rising)| (flat(net), rising));
            self.builder.latch(flat(latch.net), flat(latch.data), latch.reset, latch.line);
            self.registers.push(Register::new(flat(latch.net), flat(latch.data), clock, latch.line));
        }
        model.copy_gates(nets, &mut self.builder);
        // Yosys writes the value x as a net `$undef` whose cover is the constant 0.
        let zeros = model.gates.iter().filter(|gate| gate.kind == GateKind::False);
        let unknowns = zeros.filter(|gate| model.nets.get(gate.net) == "$undef");
        self.unknowns.extend(unknowns.map(|gate| (flat(gate.net), gate.line)));
    }

    fn order(&self) -> Result<Buffer<NetId>> {
        Ok(self.builder.sorted()?.iter().map(|&net| NetId::at(net as usize)).collect())
    }

    /// Refuses several clocks, and any output or latch that depends on `$undef` or on a net that is only a `.clock`.
    fn check_clocks_and_unknowns(&mut self) -> Result<()> {
        const CLOCK_IS_READ: &str =
            "is only a '.clock', and an output or a flip-flop reads it as data: list it in '.inputs' too";
        self.clocks.iter().for_each(|&(net, _)| _ = self.inputs.insert(net, ()));
        let order = self.order()?;
        self.single_clock(&order, &self.origins(&order))?;
        let live = self.fan_in_cone(&order, self.outputs.iter().copied());
        for (nets, problem) in [(&self.unknowns, UNKNOWN_IS_READ), (&self.clocks, CLOCK_IS_READ)] {
            if let Some(&(net, line)) = nets.iter().find(|(net, _)| live[net.index()]) {
                return Err(unsupported(format!("{} {problem}", self.describe(net))).on_line(line));
            }
        }
        // A `.clock` is no input of the circuit, so the buffers that carry it are dropped with it.
        let dropped = self.fan_out_cone(&order, |net| self.is_input(net) && !self.builder.is_driven(net));
        order.iter().filter(|net| dropped[net.index()]).for_each(|&net| self.builder.discard(net));
        Ok(())
    }

    /// Drops the gates that no output, latch or gate in `top_gates` depends on, such as those behind an open pin.
    fn drop_unread_logic(&mut self, top_gates: &[NetId]) -> Result<()> {
        let order = self.order()?;
        let roots = self.outputs.iter().chain(self.inputs.keys()).chain(top_gates);
        let kept = self.fan_in_cone(&order, roots.copied());
        order.iter().filter(|net| !kept[net.index()]).for_each(|&net| self.builder.discard(net));
        Ok(())
    }
}

impl Flattened for Flat {
    fn size(&self) -> usize {
        self.builder.size()
    }

    fn fan_ins(&self, net: NetId) -> &[NetId] {
        self.builder.fan_ins(net.index() as u32)
    }

    fn is_buffer(&self, net: NetId) -> bool {
        self.builder.is_gate(net, GateKind::Buf)
    }

    fn is_input(&self, net: NetId) -> bool {
        self.inputs.contains_key(&net)
    }

    fn registers(&self) -> &[Register] {
        &self.registers
    }

    fn describe(&self, net: NetId) -> String {
        self.builder.describe(net)
    }
}
