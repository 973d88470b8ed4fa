//! What the readers of BLIF and Verilog ask of a flattened design, and their one rule for clocks.

use crate::base::memory::Buffer;
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Clock<Net> {
    pub wire: Net,
    pub rising: bool,
}

pub(crate) struct Register<Net> {
    pub output: Net,
    pub data: Net,
    /// `None` for the global clock.
    pub clock: Option<Clock<Net>>,
    pub line: u64,
}

/// Gates and registers over nets that may be undriven. An `order` lists each gate after its operands.
pub(crate) trait FlatLogic {
    type Net: Copy + Eq;

    fn index(net: Self::Net) -> usize;
    /// All nets, by index.
    fn all(&self) -> impl Iterator<Item = Self::Net>;
    fn fan_ins(&self, net: Self::Net) -> &[Self::Net];
    fn is_buffer(&self, net: Self::Net) -> bool;
    /// Whether the net comes from outside the design.
    fn is_input(&self, net: Self::Net) -> bool;
    fn registers(&self) -> &[Register<Self::Net>];
    /// The net, as the subject of a message.
    fn subject(&self, net: Self::Net) -> String;
    fn error_at(&self, line: u64, message: String) -> Error;

    /// For each net, the one that it repeats through buffers.
    fn origins(&self, order: &[Self::Net]) -> Buffer<Self::Net> {
        let mut origins: Buffer<Self::Net> = self.all().collect();
        for &net in order.iter().filter(|&&net| self.is_buffer(net)) {
            origins[Self::index(net)] = origins[Self::index(self.fan_ins(net)[0])];
        }
        origins
    }

    /// Marks `roots` and all that they read.
    fn cone(&self, order: &[Self::Net], roots: impl Iterator<Item = Self::Net>) -> Buffer<bool> {
        let mut marks: Buffer<bool> = self.all().map(|_| false).collect();
        roots.for_each(|root| marks[Self::index(root)] = true);
        for &net in order.iter().rev() {
            if marks[Self::index(net)] {
                self.fan_ins(net).iter().for_each(|&operand| marks[Self::index(operand)] = true);
            }
        }
        marks
    }

    /// Marks the nets that are `is_source`, and all gates that read them.
    fn readers(&self, order: &[Self::Net], is_source: impl Fn(Self::Net) -> bool) -> Buffer<bool> {
        let mut marks: Buffer<bool> = self.all().map(is_source).collect();
        for &net in order {
            marks[Self::index(net)] |= self.fan_ins(net).iter().any(|&operand| marks[Self::index(operand)]);
        }
        marks
    }

    /// The input that clocks every register, if there is one. Refuses a design in which a frame is not one
    /// edge of it.
    fn clock(&self, order: &[Self::Net], origins: &[Self::Net]) -> Result<Option<Self::Net>> {
        let Some(first) = self.registers().first() else { return Ok(None) };
        let traced = |register: &Register<Self::Net>| {
            register.clock.map(|clock| Clock { wire: origins[Self::index(clock.wire)], ..clock })
        };
        let describe = |register| match traced(register) {
            Some(Clock { wire, rising }) => {
                format!("the {} edge of {}", if rising { "rising" } else { "falling" }, self.subject(wire))
            }
            None => "the global clock".into(),
        };
        let clock = traced(first).map(|clock| clock.wire);
        // At its edge the clock has a fixed value, or races with the data. As an input it would be free.
        let reads_clock = self.readers(order, |net| Some(net) == clock);
        for register in self.registers() {
            let problem = if traced(register).is_some_and(|clock| !self.is_input(clock.wire)) {
                "which is not an input of the top module: use an enable instead of a gated or derived clock"
                    .into()
            } else if traced(register) != traced(first) {
                format!(
                    "but line {} uses {}: several clocks are not supported, so model them on one, \
                     for example with Yosys's clk2fflogic",
                    first.line,
                    describe(first)
                )
            } else if reads_clock[Self::index(register.data)] {
                "and also reads that clock as data, which has no one value in a frame: \
                 model the clock as a signal, for example with Yosys's clk2fflogic"
                    .into()
            } else {
                continue;
            };
            let (output, clock) = (self.subject(register.output), describe(register));
            return Err(self.error_at(register.line, format!("{output} is clocked by {clock}, {problem}")));
        }
        Ok(clock)
    }
}

/// The problem with a net that has the value x.
pub(crate) const UNKNOWN_IS_READ: &str = "is x or z, and an output or a flip-flop reads it: \
    make it 0 or 1, for example with Yosys's setundef -zero";
