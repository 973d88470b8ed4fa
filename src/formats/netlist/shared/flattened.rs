//! Checks that BLIF and Verilog both make on a design after its instances have been flattened.
//!
//! A netlist has one implicit clock, and a time frame is one edge of that clock. So all registers must use the same
//! edge of the same input. The walks over the logic here also find the nets that matter, and those to drop.

use crate::base::{Buffer, Result};
use crate::circuit::NetId;
use crate::formats::common::{OnLine, unsupported};

/// Ends the message about a net that has the value x and matters.
pub(crate) const UNKNOWN_IS_READ: &str = "is x or z, and an output or a flip-flop reads it: \
    make it 0 or 1, for example with Yosys's setundef -zero";

/// The net that clocks a register, and whether its rising edge does so.
pub(crate) type Clock = (NetId, bool);

pub(crate) struct Register {
    output: NetId,
    data: NetId,
    /// `None` for the global clock.
    clock: Option<Clock>,
    line: u64,
}

impl Register {
    pub fn new(output: NetId, data: NetId, clock: Option<Clock>, line: u64) -> Register {
        Register { output, data, clock, line }
    }

    /// Its output and its data input.
    pub fn pins(&self) -> [NetId; 2] {
        [self.output, self.data]
    }
}

/// Gates and registers over nets that may be undriven. An argument `order` lists each gate after its fan-ins.
pub(crate) trait Flattened {
    /// The number of nets.
    fn size(&self) -> usize;
    fn fan_ins(&self, net: NetId) -> &[NetId];
    fn is_buffer(&self, net: NetId) -> bool;
    /// Whether the net comes from outside the design.
    fn is_input(&self, net: NetId) -> bool;
    fn registers(&self) -> &[Register];
    /// What a message calls the net.
    fn describe(&self, net: NetId) -> String;

    fn nets(&self) -> impl Iterator<Item = NetId> + Clone {
        (0..self.size()).map(NetId::at)
    }

    /// For each net, the net at the start of the chain of buffers that drives it.
    fn origins(&self, order: &[NetId]) -> Buffer<NetId> {
        let mut origins: Buffer<NetId> = self.nets().collect();
        for &net in order.iter().filter(|&&net| self.is_buffer(net)) {
            origins[net.index()] = origins[self.fan_ins(net)[0].index()];
        }
        origins
    }

    /// Marks the pins of all registers, `roots`, and the nets that any of these depend on.
    fn fan_in_cone(&self, order: &[NetId], roots: impl Iterator<Item = NetId>) -> Buffer<bool> {
        let mut marks = Buffer::filled(self.size(), false);
        let pins = self.registers().iter().flat_map(Register::pins);
        roots.chain(pins).for_each(|root| marks[root.index()] = true);
        for &net in order.iter().rev() {
            if marks[net.index()] {
                self.fan_ins(net).iter().for_each(|fan_in| marks[fan_in.index()] = true);
            }
        }
        marks
    }

    /// Marks the nets that satisfy `is_source`, and the gates that depend on any of them.
    fn fan_out_cone(&self, order: &[NetId], is_source: impl Fn(NetId) -> bool) -> Buffer<bool> {
        let mut marks: Buffer<bool> = self.nets().map(is_source).collect();
        for &net in order {
            marks[net.index()] |= self.fan_ins(net).iter().any(|fan_in| marks[fan_in.index()]);
        }
        marks
    }

    /// Checks that all registers share one clock edge, and returns the clock's input unless the clock is global.
    fn single_clock(&self, order: &[NetId], origins: &[NetId]) -> Result<Option<NetId>> {
        let Some(first) = self.registers().first() else { return Ok(None) };
        let clock_of =
            |register: &Register| register.clock.map(|(net, rising)| (origins[net.index()], rising));
        let describe = |register| match clock_of(register) {
            Some((net, true)) => format!("the rising edge of {}", self.describe(net)),
            Some((net, false)) => format!("the falling edge of {}", self.describe(net)),
            None => "the global clock".into(),
        };
        let clock = clock_of(first).map(|(net, _)| net);
        // At its edge the clock has a fixed value, or races with the data. Treating it as a free input would be wrong.
        let reads_clock = self.fan_out_cone(order, |net| Some(net) == clock);
        for register in self.registers() {
            let problem = if clock_of(register).is_some_and(|(net, _)| !self.is_input(net)) {
                "which is not an input of the top module: use an enable instead of a gated or derived clock"
            } else if clock_of(register) != clock_of(first) {
                let remedy = "model them on one, for example with Yosys's clk2fflogic";
                let (line, other) = (first.line, describe(first));
                &format!("but line {line} uses {other}: several clocks are not supported, so {remedy}")
            } else if reads_clock[register.data.index()] {
                "and also reads that clock as data, which has no one value in a frame: \
                 model the clock as a signal, for example with Yosys's clk2fflogic"
            } else {
                continue;
            };
            let (output, clock) = (self.describe(register.output), describe(register));
            let message = format!("{output} is clocked by {clock}, {problem}");
            return Err(unsupported(message).on_line(register.line));
        }
        Ok(clock)
    }
}
