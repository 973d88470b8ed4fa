//! Writes a trace of a circuit as a value change dump (IEEE 1364), which waveform viewers read.
//!
//! The file declares each signal with a short code, and then lists for each frame the signals whose value changed.

use std::io::{self, BufWriter, Write};

use crate::base::error::Result;
use crate::base::memory::{Buffer, guard};
use crate::circuit::{Circuit, Node, Ports, Trace};

/// Simulates `trace`, and writes the value of every port and latch. A frame lasts one unit of time.
pub fn write_vcd(circuit: &Circuit, trace: &Trace, output: impl Write) -> Result<()> {
    guard(|| {
        let mut dump = Dump { output: BufWriter::new(output), signals: Buffer::new() };
        dump.declare(&circuit.ports)?;
        dump.signals.iter().try_for_each(|signal| circuit.graph.check(&[signal.node]))?;
        trace.replay(circuit, |frame, value| Ok(dump.frame(frame, value)?))?;
        // Viewers stop at the last time in the file, so without one more time the last frame would be invisible.
        writeln!(dump.output, "#{}", trace.inputs.len())?;
        Ok(dump.output.flush()?)
    })
}

struct Dump<W> {
    output: W,
    signals: Buffer<Signal>,
}

struct Signal {
    node: Node,
    /// The value that was written last.
    shown: Option<bool>,
}

impl<W: Write> Dump<W> {
    fn declare(&mut self, ports: &Ports) -> io::Result<()> {
        writeln!(self.output, "$version satcore $end\n$timescale 1ns $end\n$scope module circuit $end")?;
        self.scope("latches", ports.latches.iter().map(|latch| (latch.node, &latch.name)))?;
        for (scope, ports) in [
            ("inputs", &ports.inputs),
            ("outputs", &ports.outputs),
            ("bad", &ports.bad),
            ("constraints", &ports.constraints),
        ] {
            self.scope(scope, ports.iter().map(|port| (port.node, &port.name)))?;
        }
        writeln!(self.output, "$upscope $end\n$enddefinitions $end")
    }

    fn scope<'a>(
        &mut self,
        scope: &str,
        signals: impl ExactSizeIterator<Item = (Node, &'a Option<String>)>,
    ) -> io::Result<()> {
        if signals.len() == 0 {
            return Ok(());
        }
        writeln!(self.output, "$scope module {scope} $end")?;
        for (position, (node, name)) in signals.enumerate() {
            write!(self.output, "$var wire 1 ")?;
            write_code(self.signals.len(), &mut self.output)?;
            write!(self.output, " ")?;
            match name.as_deref() {
                None | Some("") => write!(self.output, "{}{position}", &scope[..1])?,
                Some(name) => write_name(name, &mut self.output)?,
            }
            writeln!(self.output, " $end")?;
            self.signals.push(Signal { node, shown: None });
        }
        writeln!(self.output, "$upscope $end")
    }

    fn frame(&mut self, frame: usize, value: &dyn Fn(Node) -> bool) -> io::Result<()> {
        writeln!(self.output, "#{frame}")?;
        for (number, signal) in self.signals.iter_mut().enumerate() {
            let bit = value(signal.node);
            if signal.shown.replace(bit) != Some(bit) {
                write!(self.output, "{}", u8::from(bit))?;
                write_code(number, &mut self.output)?;
                writeln!(self.output)?;
            }
        }
        Ok(())
    }
}

/// Writes a signal's short code. It has only letters, so that no viewer mistakes it for a keyword or a time.
fn write_code(mut number: usize, output: &mut impl Write) -> io::Result<()> {
    loop {
        output.write_all(&[b'A' + (number % 26) as u8])?;
        number /= 26;
        if number == 0 {
            return Ok(());
        }
    }
}

/// A name must be one word of printable ASCII without `$`. The format has no escapes, so other bytes become `%XX`.
fn write_name(name: &str, output: &mut impl Write) -> io::Result<()> {
    name.bytes().try_for_each(|byte| match byte {
        b'!'..=b'~' if !b"$%".contains(&byte) => output.write_all(&[byte]),
        _ => write!(output, "%{byte:02X}"),
    })
}
