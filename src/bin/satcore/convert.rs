//! `satcore convert`: reads a circuit in one format and writes it in another.

use satcore::formats::{CircuitFormat, read_circuit, write_circuit};

use crate::common::*;

const EXTENSIONS: &str = "aig, aag, bench, blif or v";

/// Write a circuit in another format
#[derive(clap::Args)]
#[group(skip)]
pub struct Arguments {
    /// The circuit, in AIGER, BENCH, BLIF or structural Verilog; '-' is standard input
    circuit: PathBuf,

    /// Where to write it, in the format that the extension names; '-' is standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,

    /// The format, whatever the extension: aig, aag, bench, blif or v
    #[arg(long, value_parser = format)]
    format: Option<CircuitFormat>,
}

pub fn format(extension: &str) -> Result<CircuitFormat, String> {
    CircuitFormat::from_path(format!("circuit.{extension}")).ok_or(format!("expected {EXTENSIONS}"))
}

/// The format that was asked for, or else the one that the extension names.
pub fn output_format(asked: Option<CircuitFormat>, output: &Path) -> Result<CircuitFormat> {
    asked.or_else(|| CircuitFormat::from_path(output)).ok_or_else(|| {
        let output = output.display();
        usage(format!("{output} names no format: expected the extension {EXTENSIONS}, or --format"))
    })
}

pub fn run(run: &'static Run, arguments: &Arguments) -> Result<u8> {
    let Arguments { circuit: source, output, .. } = arguments;
    let format = output_format(arguments.format, output)?;
    let to_stdout = is_standard_output(output);
    let mut file = run.create(output, Content::Circuit, Naming::Explicit, &[source])?;
    let stopped = || io_error(format!("stopped before {} was written", output.display()));
    let input = run.unless_stopped(run.open(source))?.ok_or_else(stopped)?;
    // The text is made in memory, since a thread that is left behind could not remove a temporary file.
    let converted = run.on_another_thread(move || {
        let (circuit, mut text) = (read_circuit(input)?, Vec::new());
        write_circuit(&circuit, format, &mut text)?;
        Ok((circuit.gate_count()?, circuit.ports, text))
    });
    let (gates, ports, text) = run.unless_stopped(converted)?.ok_or_else(stopped)?;
    for part in text.chunks(1 << 20) {
        file.write_all(part)?;
        if run.stop_reason().is_some() && !to_stdout {
            return Err(stopped());
        }
    }
    file.commit()?;

    let (inputs, outputs, latches) = (ports.inputs.len(), ports.outputs.len(), ports.latches.len());
    let (bad, constraints) = (ports.bad.len(), ports.constraints.len());
    if bad > 0 && !matches!(format, CircuitFormat::Aiger | CircuitFormat::AsciiAiger) {
        run.warn(&format!("{}: warning: the bad states are written as outputs", output.display()));
    }
    if run.is_json() || !(run.is_quiet() || to_stdout) {
        run.report(None, |report| {
            fields!(report, inputs, outputs, latches, bad, constraints, gates);
            write!(report, "{inputs} inputs, {outputs} outputs, {latches} latches, ");
            writeln!(report, "{bad} bad states, {constraints} constraints, {gates} gates");
        })?;
    }
    Ok(0)
}
