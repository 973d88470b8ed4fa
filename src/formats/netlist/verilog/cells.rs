//! The gate cells of Yosys, such as `$_AND_` and `$_SDFFE_PN0P_`, which a netlist may instantiate without defining
//! them. Each is recognised by its name, and built from gates and a plain register.

use super::flat::{Flat, Wire, constant_wire};
use crate::base::Result;
use crate::circuit::GateKind::{self, And, Buf, Mux, Nand, Nor, Not, Or};

#[derive(Clone, Copy)]
pub(super) enum Cell {
    Gate(GateKind),
    /// A gate whose second input is inverted.
    HalfInverted(GateKind),
    /// With its number of select inputs.
    Multiplexer(u8),
    InvertedMultiplexer,
    /// The first kind of gate joins pairs of inputs, and the second joins the results. With the number of inputs.
    TwoLevel(GateKind, GateKind, u8),
    FlipFlop(FlipFlop),
}

/// `clock`, `reset` and `enable` hold the level or edge at which that pin is active, or `None` if there is no such pin.
#[derive(Clone, Copy, Default)]
pub(super) struct FlipFlop {
    clock: Option<bool>,
    reset: Option<bool>,
    reset_value: bool,
    enable: Option<bool>,
    /// Whether the reset acts only while the flip-flop is enabled.
    enable_gates_reset: bool,
}

impl Cell {
    pub fn named(name: &str) -> Option<Cell> {
        let name = name.strip_prefix("$_")?.strip_suffix('_')?;
        Some(match name {
            "BUF" | "NOT" | "AND" | "NAND" | "OR" | "NOR" | "XOR" | "XNOR" => Cell::Gate(name.parse().ok()?),
            "ANDNOT" => Cell::HalfInverted(And),
            "ORNOT" => Cell::HalfInverted(Or),
            "MUX" => Cell::Multiplexer(1),
            "MUX4" => Cell::Multiplexer(2),
            "MUX8" => Cell::Multiplexer(3),
            "MUX16" => Cell::Multiplexer(4),
            "NMUX" => Cell::InvertedMultiplexer,
            "AOI3" => Cell::TwoLevel(And, Nor, 3),
            "OAI3" => Cell::TwoLevel(Or, Nand, 3),
            "AOI4" => Cell::TwoLevel(And, Nor, 4),
            "OAI4" => Cell::TwoLevel(Or, Nand, 4),
            "FF" => Cell::FlipFlop(FlipFlop::default()),
            _ => Cell::FlipFlop(FlipFlop::named(name)?),
        })
    }

    /// One letter for each pin, in Yosys's order. The last is the output.
    pub fn pins(self) -> &'static [u8] {
        match self {
            Cell::Gate(Buf | Not) => b"AY",
            Cell::Gate(_) | Cell::HalfInverted(_) => b"ABY",
            Cell::Multiplexer(1) | Cell::InvertedMultiplexer => b"ABSY",
            Cell::Multiplexer(2) => b"ABCDSTY",
            Cell::Multiplexer(3) => b"ABCDEFGHSTUY",
            Cell::Multiplexer(_) => b"ABCDEFGHIJKLMNOPSTUVY",
            Cell::TwoLevel(_, _, 3) => b"ABCY",
            Cell::TwoLevel(..) => b"ABCDY",
            Cell::FlipFlop(FlipFlop { clock: None, .. }) => b"DQ",
            Cell::FlipFlop(FlipFlop { reset: None, enable: None, .. }) => b"DCQ",
            Cell::FlipFlop(FlipFlop { reset: None, .. }) => b"DCEQ",
            Cell::FlipFlop(FlipFlop { enable: None, .. }) => b"DCRQ",
            Cell::FlipFlop(_) => b"DCREQ",
        }
    }

    pub fn build(self, inputs: &[Wire], output: Wire, flat: &mut Flat) -> Result<()> {
        let fresh = flat.next_wire();
        let value = match self {
            Cell::Gate(kind) => return flat.drive(output, kind, inputs),
            Cell::HalfInverted(kind) => {
                let inverted = flat.gate(Not, &inputs[1..]);
                flat.gate(kind, &[inputs[0], inverted])
            }
            Cell::Multiplexer(selects) => {
                let (data, selects) = inputs.split_at(1 << selects);
                selects.iter().fold(data.to_vec(), |level, &select| {
                    level.chunks(2).map(|pair| flat.gate(Mux, &[select, pair[1], pair[0]])).collect()
                })[0]
            }
            Cell::InvertedMultiplexer => {
                let chosen = flat.gate(Mux, &[inputs[2], inputs[1], inputs[0]]);
                flat.gate(Not, &[chosen])
            }
            Cell::TwoLevel(inner, outer, _) => {
                let halves = [flat.reduce(inner, &inputs[..2]), flat.reduce(inner, &inputs[2..])];
                flat.gate(outer, &halves)
            }
            Cell::FlipFlop(flip_flop) => return flip_flop.build(inputs, output, flat),
        };
        flat.assign(output, value, fresh)
    }
}

impl FlipFlop {
    /// The letters after the family give the active level of each pin, as N or P, and the value of the reset.
    fn named(name: &str) -> Option<FlipFlop> {
        let level = |letter| b"NP".contains(&letter).then_some(letter == b'P');
        let (family, letters) = name.split_once('_')?;
        let (clock, reset, enable) = match (family, letters.as_bytes()) {
            ("DFF", &[clock]) => (clock, None, None),
            ("DFFE", &[clock, enable]) => (clock, None, Some(level(enable)?)),
            ("SDFF", &[clock, reset, b'0' | b'1']) => (clock, Some(level(reset)?), None),
            ("SDFFE" | "SDFFCE", &[clock, reset, b'0' | b'1', enable]) => {
                (clock, Some(level(reset)?), Some(level(enable)?))
            }
            _ => return None,
        };
        let (reset_value, enable_gates_reset) = (letters.contains('1'), family == "SDFFCE");
        Some(FlipFlop { clock: Some(level(clock)?), reset, reset_value, enable, enable_gates_reset })
    }

    fn build(self, inputs: &[Wire], output: Wire, flat: &mut Flat) -> Result<()> {
        // Each is a pin, the level at which it overrides the data, and the value that it then gives.
        let reset = self.reset.map(|level| (inputs[2], level, constant_wire(self.reset_value)));
        let hold = self.enable.map(|level| (inputs[inputs.len() - 1], !level, output));
        let overrides = if self.enable_gates_reset { [reset, hold] } else { [hold, reset] };
        let data = overrides.into_iter().flatten().fold(inputs[0], |data, (pin, level, value)| {
            flat.gate(Mux, &if level { [pin, value, data] } else { [pin, data, value] })
        });
        flat.register(output, data, self.clock.map(|rising| (inputs[1], rising)))
    }
}
