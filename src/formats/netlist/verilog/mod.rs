//! Structural Verilog.
//!
//! Reading has five steps, none of them recursive. [`parser`] makes a [`syntax::Design`], [`check`] resolves its names
//! and widths, [`hierarchy`] finds the top module and bounds the flattened size, [`expand`] flattens the design to
//! one-bit wires and gates, and [`emit`] checks the clock and builds the netlist.

mod cells;
mod check;
mod comments;
mod emit;
mod expand;
mod expression;
mod flat;
mod hierarchy;
mod keywords;
mod lexer;
mod lower;
mod parser;
mod pragma;
mod syntax;
mod writer;

pub(super) use writer::{DIALECT, write};

use std::fmt::Display;

use crate::base::{Error, Result};
use crate::circuit::Netlist;
use crate::formats::common::{Input, unsupported};

/// The most bits in a vector, a constant or a concatenation.
const WIDTH_LIMIT: u64 = 1 << 20;
/// The most levels of instances, and of `begin` and `if`.
const DEPTH_LIMIT: usize = 1000;
/// The most bytes in a name or a number.
const WORD_LIMIT: usize = 1 << 20;
/// The most bits of nets, operands and operators in the flattened design.
const SIZE_LIMIT: u64 = 1 << 28;
/// The most bytes in all the names of the flattened design.
const NAMES_LIMIT: u64 = 1 << 32;

/// Ends each message about Verilog that is valid but not structural.
const SYNTHESIZE: &str = "synthesize the design first, for example with \
    yosys -p 'synth -flatten -auto-top; write_verilog gates.v' FILE";

/// The error for Verilog that is valid but not structural.
fn needs_synthesis(problem: impl Display) -> Error {
    unsupported(format!("{problem}: {SYNTHESIZE}"))
}

/// Reads the top module, flattened. Unwinds when memory runs out.
pub(super) fn read(input: &mut Input) -> Result<Netlist> {
    let mut design = parser::parse(input)?;
    let sizes = check::check(&mut design)?;
    let top = hierarchy::find_top(&design, &sizes)?;
    emit::emit(expand::expand(&mut design, top)?, input.name())
}
