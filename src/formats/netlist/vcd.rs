//! Writes a trace of a circuit as a value change dump (IEEE 1364), which waveform viewers read.
//!
//! The file declares each signal with a short code, and then lists for each frame the signals whose value changed.

use std::io::{self, BufWriter, Write};

use crate::base::{Buffer, Result, guard};
use crate::circuit::{Circuit, Node, Ports, Trace};

/// Simulates `trace`, and writes the value of every port and latch. A frame lasts one unit of time.
pub fn write_vcd(circuit: &Circuit, trace: &Trace, output: impl Write) -> Result<()> {
    guard(|| {
        let mut output = BufWriter::new(output);
        let nodes = declare_signals(&circuit.ports, &mut output)?;
        circuit.graph.check(&nodes)?;
        let mut written: Buffer<Option<bool>> = Buffer::filled(nodes.len(), None);
        trace.replay(circuit, |frame, value| {
            writeln!(output, "#{frame}")?;
            for (number, bit) in nodes.iter().map(|&node| value(node)).enumerate() {
                if written[number].replace(bit) != Some(bit) {
                    write!(output, "{}", u8::from(bit))?;
                    write_code(number, &mut output)?;
                    writeln!(output)?;
                }
            }
            Ok(())
        })?;
        // Viewers stop at the last time in the file, so without one more time the last frame would be invisible.
        writeln!(output, "#{}", trace.inputs.len())?;
        Ok(output.flush()?)
    })
}

/// Writes the header, with one scope for each kind of port. Returns the node of each signal, by the signal's number.
fn declare_signals(ports: &Ports, output: &mut impl Write) -> io::Result<Buffer<Node>> {
    writeln!(output, "$version satcore $end\n$timescale 1ns $end\n$scope module circuit $end")?;
    let mut nodes = Buffer::new();
    for scope in ["latches", "inputs", "outputs", "bad", "constraints"] {
        let signals = || ports.signals().filter(|&(kind, ..)| scope.starts_with(kind));
        if signals().next().is_none() {
            continue;
        }
        writeln!(output, "$scope module {scope} $end")?;
        for (kind, position, node, name) in signals() {
            write!(output, "$var wire 1 ")?;
            write_code(nodes.len(), output)?;
            write!(output, " ")?;
            match name {
                None | Some("") => write!(output, "{kind}{position}")?,
                Some(name) => write_name(name, output)?,
            }
            writeln!(output, " $end")?;
            nodes.push(node);
        }
        writeln!(output, "$upscope $end")?;
    }
    writeln!(output, "$upscope $end\n$enddefinitions $end")?;
    Ok(nodes)
}

/// Writes a signal's short code. It has only letters, so that no viewer mistakes it for a keyword or a time.
fn write_code(number: usize, output: &mut impl Write) -> io::Result<()> {
    output.write_all(&[b'A' + (number % 26) as u8])?;
    if number < 26 { Ok(()) } else { write_code(number / 26, output) }
}

/// A name must be one word of printable ASCII without `$`. The format has no escapes, so other bytes become `%XX`.
fn write_name(name: &str, output: &mut impl Write) -> io::Result<()> {
    name.bytes().try_for_each(|byte| match byte {
        b'!'..=b'~' if !b"$%".contains(&byte) => output.write_all(&[byte]),
        _ => write!(output, "%{byte:02X}"),
    })
}
