//! `satcore decoder`: writes the inverse of an encoder circuit, or prints two runs that show why there is none.

use std::ops::Range;

use indicatif::HumanCount;
use satcore::circuit::{Circuit, Trace};
use satcore::eda::{Ambiguity, Decoder, DecoderResult, DecoderSettings, decoder};
use satcore::formats::{CircuitFormat, write_circuit};
use satcore::{Error, Stop};

use crate::common::*;
use crate::convert;

/// Build the circuit that recovers an encoder's inputs from its outputs, or prove that there is none
///
/// Exits with 0 whatever the answer, 1 on bad input and 2 on bad usage. A run that is stopped leaves an existing
/// FILE as it was, and then exits with 3.
#[derive(clap::Args)]
#[group(skip)]
pub struct Arguments {
    /// The encoder in AIGER, BENCH, BLIF or Verilog, plain or compressed; '-' is standard input
    encoder: PathBuf,

    /// The output that is 1 while the encoder's input is legal; it is no input of the decoder
    #[arg(long, value_name = "NAME")]
    valid: Option<String>,

    /// Leave out the inputs that nothing reads, such as the clock in AIGER and BLIF
    #[arg(long)]
    skip_unread: bool,

    /// Where to write the decoder, in the format that the extension names; '-' is standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,

    /// The format, whatever the extension: aig, aag, bench, blif or v
    #[arg(long, value_parser = convert::format)]
    format: Option<CircuitFormat>,

    /// The greatest delay, and the greatest prefix, to try
    #[arg(long, value_name = "N", default_value_t = DecoderSettings::default().max_cycles)]
    max_cycles: usize,

    /// Interpolate a signal that needs more cubes than this
    #[arg(long, value_name = "N", default_value_t = DecoderSettings::default().max_cubes,
        value_parser = clap::builder::RangedU64ValueParser::<usize>::new().range(..=DecoderSettings::CUBE_LIMIT as u64))]
    max_cubes: usize,

    /// How much work goes into making the decoder smaller; 0 is none
    #[arg(long, value_name = "N", default_value_t = DecoderSettings::default().effort)]
    effort: u32,
}

#[derive(Serialize)]
#[serde(tag = "status", rename_all = "lowercase")]
enum Report {
    Built(Built),
    Impossible(Impossible),
    Unknown { reason: &'static str },
}

/// `d`, `l` and `p` are the delay, the length of the window and the prefix.
#[derive(Serialize)]
struct Built {
    d: usize,
    l: usize,
    p: usize,
    latency: usize,
    warmup: usize,
    gates: usize,
    latches: usize,
    by_sums: usize,
    by_cubes: usize,
    by_interpolation: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'static str>,
}

/// Two runs whose inputs differ in `cycle`, but which both send `line`: the encoder's outputs in each cycle.
#[derive(Serialize)]
struct Impossible {
    runs: [Sequence; 2],
    line: Vec<String>,
    cycle: usize,
    loop_before: Range<usize>,
    loop_after: Range<usize>,
}

#[derive(Serialize)]
struct Sequence {
    latches: String,
    inputs: Vec<String>,
}

pub fn run(run: &'static Run, arguments: &Arguments) -> Result<u8> {
    let Arguments { encoder: source, output, .. } = arguments;
    let format = convert::output_format(arguments.format, output)?;
    let mut file = Some(run.create(output, Content::Circuit, Naming::Explicit, &[source])?);
    let mut encoder = run.unless_stopped(run.open_circuit(source))?;
    if let Some(encoder) = encoder.as_mut().filter(|_| arguments.skip_unread) {
        let (unread, inputs) = (encoder.unread_inputs()?, std::mem::take(&mut encoder.ports.inputs));
        let read =
            inputs.into_iter().enumerate().filter(|(position, _)| unread.binary_search(position).is_err());
        encoder.ports.inputs = read.map(|(_, port)| port).collect();
    }
    let mut settings = DecoderSettings::default()
        .with_max_cycles(arguments.max_cycles)
        .with_max_cubes(arguments.max_cubes)
        .with_effort(arguments.effort);
    let mut session = run.session();
    let mut result = DecoderResult::Stopped(Stop::Terminated);
    if let Some(encoder) = &encoder {
        settings.valid =
            arguments.valid.as_deref().map(|name| find_output(source, encoder, name)).transpose()?;
        let mut ticks = 0;
        session.set_terminate(move |statistics| {
            // The job has many solvers. A poll from inside one has only that solver's count, which is below the total.
            ticks = statistics.ticks.max(ticks);
            run.poll(format_args!("{} ticks", HumanCount(ticks)))
        });
        result = decoder(&mut session, encoder, &settings).map_err(|error| match error {
            Error::InvalidArgument(problem) => {
                Error::InvalidArgument(format!("{}: {problem}", source.display()))
            }
            other => other,
        })?;
    }

    let reason = run.why_stopped();
    let is_stopped = match &result {
        DecoderResult::Built(decoder) => decoder.stop.is_some(),
        other => matches!(other, DecoderResult::Stopped(_)),
    };
    let code = run.keep_earlier_output(&mut file, is_stopped);
    let report = match result {
        DecoderResult::Built(decoder) => {
            if let Some(file) = file {
                save(file, |file| write_circuit(&decoder.circuit, format, file))?;
            }
            Report::Built(Built::new(&decoder, reason)?)
        }
        DecoderResult::Impossible(found) => {
            Report::Impossible(Impossible::new(&encoder.unwrap_or_default(), settings.valid, found)?)
        }
        DecoderResult::BoundReached => Report::Unknown { reason: "cycle limit" },
        DecoderResult::Stopped(_) => Report::Unknown { reason },
    };
    if !is_standard_output(output) {
        run.report(&report, Some(session.statistics()), |out| report.print(out))?;
    } else if !run.is_quiet() || !matches!(report, Report::Built(_)) {
        let _ = run.without_progress(|| report.print(&mut io::stderr()));
    }
    Ok(code)
}

fn find_output(path: &Path, encoder: &Circuit, name: &str) -> Result<usize> {
    let names = encoder.ports.outputs.iter().map(|port| port.name.as_deref());
    names.clone().position(|own| own == Some(name)).ok_or_else(|| {
        let known: Vec<String> = names.flatten().take(8).map(|name| format!("{name:?}")).collect();
        let hint = if known.is_empty() {
            "its outputs have no names".into()
        } else {
            format!("the first are {}", known.join(", "))
        };
        Error::InvalidArgument(format!("{}: no output is named {name:?}; {hint}", path.display()))
    })
}

impl Built {
    fn new(decoder: &Decoder, reason: &'static str) -> Result<Built> {
        let Decoder { circuit, parameters, methods, stop, .. } = decoder;
        Ok(Built {
            d: parameters.delay,
            l: parameters.length,
            p: parameters.prefix,
            latency: parameters.delay,
            warmup: parameters.warmup(),
            gates: circuit.gate_count()?,
            latches: circuit.ports.latches.len(),
            by_sums: methods.affine,
            by_cubes: methods.cubes,
            by_interpolation: methods.interpolation,
            reason: stop.map(|_| reason),
        })
    }
}

impl Impossible {
    fn new(encoder: &Circuit, valid: Option<usize>, found: Ambiguity) -> Result<Impossible> {
        let wires = encoder.ports.outputs.iter().enumerate().filter(|&(position, _)| Some(position) != valid);
        let mut line = Vec::new();
        found.runs[0].replay(encoder, |_, value| {
            line.push(digits(&wires.clone().map(|(_, port)| value(port.node)).collect::<Vec<_>>()));
            Ok(())
        })?;
        let runs = found.runs.map(|Trace { latches, inputs }| Sequence {
            latches: digits(&latches),
            inputs: inputs.iter().map(|values| digits(values)).collect(),
        });
        Ok(Impossible { runs, line, cycle: found.cycle, loop_before: found.before, loop_after: found.after })
    }

    fn print(&self, out: &mut dyn Write) -> io::Result<()> {
        let [first, second] = &self.runs;
        write!(out, "impossible: two runs send the same line from different inputs, ")?;
        writeln!(out, "however long it is watched")?;
        if first.latches != second.latches {
            write!(out, "they start in different states: ")?;
            writeln!(out, "a decoder that is reset with the encoder may still exist")?;
        }
        if !first.latches.is_empty() {
            writeln!(out, "latches {} {}", first.latches, second.latches)?;
        }
        writeln!(out, "cycle, the two inputs, the line:")?;
        for (cycle, line) in self.line.iter().enumerate() {
            let remark = match cycle {
                _ if cycle == self.cycle => "  differs",
                _ if self.loop_before.contains(&cycle) => "  loop before",
                _ if self.loop_after.contains(&cycle) => "  loop after",
                _ => "",
            };
            writeln!(out, "{cycle:>7} {} {} {line}{remark}", first.inputs[cycle], second.inputs[cycle])?;
        }
        Ok(())
    }
}

impl Report {
    fn print(&self, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Report::Built(Built { d, l, p, latency, warmup, gates, latches, reason, .. }) => {
                write!(out, "built and proved: {gates} gates, {latches} latches, latency {latency}, ")?;
                writeln!(out, "right from cycle {warmup} (d = {d}, l = {l}, p = {p})")?;
                reason
                    .iter()
                    .try_for_each(|reason| writeln!(out, "stopped while making it smaller: {reason}"))
            }
            Report::Impossible(impossible) => impossible.print(out),
            Report::Unknown { reason } => writeln!(out, "unknown: {reason}"),
        }
    }
}
