//! What several netlist formats share.

mod flattened;
mod statements;

pub(super) use flattened::{Clock, Flattened, Register, UNKNOWN_IS_READ};
pub(super) use statements::{Continuation, read_statements, without_comment};

use crate::circuit::GateKind::{self, *};

/// The names of gates in BENCH, Verilog and files of delays. The first name of a kind is the one that BENCH writes.
#[rustfmt::skip]
pub(super) const GATE_NAMES: [(&str, GateKind); 13] = [
    ("AND", And), ("NAND", Nand), ("OR", Or), ("NOR", Nor), ("XOR", Xor), ("XNOR", Xnor), ("BUFF", Buf),
    ("BUF", Buf), ("NOT", Not), ("INV", Not), ("MUX", Mux), ("gnd", False), ("vdd", True),
];

/// The kind of gate that has this name, in any letter case.
pub(super) fn gate_named(word: &str) -> Option<GateKind> {
    GATE_NAMES.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)).map(|&(_, kind)| kind)
}
