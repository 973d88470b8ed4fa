//! The flattened design: settles its clock, and refuses a net that matters and has no value.

use crate::base::memory::{Buffer, Map};
use crate::circuit::{GateKind, NetId, Netlist, NetlistBuilder};
use crate::formats::common::Input;
use crate::formats::netlist::shared::{FlatLogic, Register, UNKNOWN_IS_READ};
use crate::{Error, Result};

pub(super) struct Flat<'a> {
    input: &'a Input<'a>,
    pub builder: NetlistBuilder,
    pub registers: Buffer<Register<NetId>>,
    pub inputs: Map<NetId, ()>,
    pub outputs: Buffer<NetId>,
    /// The nets of `.clock` that no instance connects, each with its line.
    pub clocks: Buffer<(NetId, u64)>,
    /// Yosys's `$undef` in each instance, with its line.
    pub unknowns: Buffer<(NetId, u64)>,
    /// The gates that stay even if nothing reads them, unless that is all of them.
    pub own_gates: Option<Buffer<NetId>>,
}

impl<'a> Flat<'a> {
    pub fn new(input: &'a Input<'a>) -> Flat<'a> {
        let (registers, inputs, outputs, clocks, unknowns) = Default::default();
        Flat {
            input,
            builder: NetlistBuilder::new(input.name()),
            registers,
            inputs,
            outputs,
            clocks,
            unknowns,
            own_gates: None,
        }
    }

    pub fn finish(mut self) -> Result<Netlist> {
        self.clocks.retain(|&(net, _)| !self.builder.is_driven(net));
        let is_clocked = self.registers.iter().any(|register| register.clock.is_some());
        if is_clocked || !self.clocks.is_empty() || !self.unknowns.is_empty() {
            self.settle()?;
        }
        if let Some(own_gates) = self.own_gates.take() {
            self.drop_open_logic(&own_gates)?;
        }
        self.builder.finish()
    }

    fn order(&self) -> Result<Buffer<NetId>> {
        Ok(self.builder.sorted()?.iter().map(|&net| NetId::at(net as usize)).collect())
    }

    fn sinks(&self) -> impl Iterator<Item = NetId> {
        self.outputs.iter().copied().chain(self.registers.iter().map(|register| register.data))
    }

    /// A model computes all its outputs, but an instance is built only as far as something reads it.
    fn drop_open_logic(&mut self, own_gates: &[NetId]) -> Result<()> {
        let order = self.order()?;
        let sources =
            self.inputs.keys().copied().chain(self.registers.iter().map(|register| register.output));
        let kept = self.cone(&order, self.sinks().chain(sources).chain(own_gates.iter().copied()));
        order.iter().filter(|net| !kept[net.index()]).for_each(|&net| self.builder.discard(net));
        Ok(())
    }

    fn settle(&mut self) -> Result<()> {
        const CLOCK_IS_READ: &str =
            "is only a '.clock', and an output or a flip-flop reads it as data: list it in '.inputs' too";
        for &(net, _) in &self.clocks {
            self.inputs.insert(net, ());
        }
        let order = self.order()?;
        self.clock(&order, &self.origins(&order))?;
        let live = self.cone(&order, self.sinks());
        for (nets, problem) in [(&self.unknowns, UNKNOWN_IS_READ), (&self.clocks, CLOCK_IS_READ)] {
            if let Some(&(net, line)) = nets.iter().find(|(net, _)| live[net.index()]) {
                return Err(self.error_at(line, format!("{} {problem}", self.subject(net))));
            }
        }
        // A `.clock` is no input of the circuit, so the buffers that carry it go too.
        let dropped = self.readers(&order, |net| self.is_input(net) && !self.builder.is_driven(net));
        order.iter().filter(|net| dropped[net.index()]).for_each(|&net| self.builder.discard(net));
        Ok(())
    }
}

impl FlatLogic for Flat<'_> {
    type Net = NetId;

    fn index(net: NetId) -> usize {
        net.index()
    }

    fn all(&self) -> impl Iterator<Item = NetId> {
        (0..self.builder.size()).map(NetId::at)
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

    fn registers(&self) -> &[Register<NetId>] {
        &self.registers
    }

    fn subject(&self, net: NetId) -> String {
        self.builder.subject(net)
    }

    fn error_at(&self, line: u64, message: String) -> Error {
        self.input.error_at(line, message)
    }
}
