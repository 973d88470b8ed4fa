//! Writes a counterexample in the witness format of AIGER 1.9.

use std::io::{self, BufWriter, Write};

use crate::eda::Counterexample;

/// Writes `1`, the failing property, the first state, the inputs of each frame, and a dot, each on a line.
pub fn write_witness(counterexample: &Counterexample, output: impl Write) -> io::Result<()> {
    let Counterexample { property, trace } = counterexample;
    let mut output = BufWriter::new(output);
    writeln!(output, "1\nb{property}")?;
    for bits in [&trace.latches].into_iter().chain(&trace.inputs) {
        bits.iter().try_for_each(|&bit| output.write_all(if bit { b"1" } else { b"0" }))?;
        writeln!(output)?;
    }
    writeln!(output, ".")?;
    output.flush()
}
