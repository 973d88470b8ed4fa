//! `satcore decoder`: writes the inverse of an encoder circuit, or prints two runs that show why there is none.

use indicatif::HumanCount;
use satcore::circuit::Circuit;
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
    let in_file = |error| match error {
        Error::InvalidArgument(problem) => Error::InvalidArgument(format!("{}: {problem}", source.display())),
        other => other,
    };
    let mut session = run.session();
    let mut result = DecoderResult::Stopped(Stop::Terminated);
    if let Some(encoder) = &encoder {
        let valid = arguments.valid.as_deref().map(|name| find_output(encoder, name));
        settings.valid = valid.transpose().map_err(in_file)?;
        let mut ticks = 0;
        session.set_terminate(move |statistics| {
            run.note_solver(statistics);
            // The job has many solvers. A poll from inside one has only that solver's count, which is below the total.
            ticks = statistics.ticks.max(ticks);
            run.poll(format_args!("{} ticks", HumanCount(ticks)))
        });
        result = decoder(&mut session, encoder, &settings).map_err(in_file)?;
    }

    let is_stopped = match &result {
        DecoderResult::Built(decoder) => decoder.stop.is_some(),
        other => matches!(other, DecoderResult::Stopped(_)),
    };
    let code = run.keep_earlier_output(&mut file, is_stopped);
    let (mut gates, mut line) = (0, Vec::new());
    if let DecoderResult::Built(decoder) = &result {
        file.map_or(Ok(()), |file| save(file, |file| write_circuit(&decoder.circuit, format, file)))?;
        gates = decoder.circuit.gate_count()?;
    } else if let DecoderResult::Impossible(found) = &result {
        line = line_of(&encoder.unwrap_or_default(), settings.valid, found)?;
    }
    let reason = if is_stopped { run.why_stopped() } else { "cycle limit" };
    let describe = |report: &mut Report| match &result {
        DecoderResult::Built(decoder) => report_decoder(report, decoder, gates, is_stopped.then_some(reason)),
        DecoderResult::Impossible(found) => report_ambiguity(report, found, &line),
        _ => writeln!(report.field("status", "unknown").field("reason", reason), "unknown: {reason}"),
    };
    if !is_standard_output(output) {
        run.report(Some(session.statistics()), describe)?;
    } else if !run.is_quiet() || !matches!(result, DecoderResult::Built(_)) {
        run.without_progress(|| describe(&mut Report::new(&mut io::stderr(), false)));
    }
    Ok(code)
}

fn find_output(encoder: &Circuit, name: &str) -> Result<usize> {
    let names = encoder.ports.outputs.iter().map(|port| port.name.as_deref());
    names.clone().position(|own| own == Some(name)).ok_or_else(|| {
        let known: Vec<String> = names.flatten().take(8).map(|name| format!("{name:?}")).collect();
        let first = format!("the first are {}", known.join(", "));
        let hint = if known.is_empty() { "its outputs have no names" } else { &first };
        Error::InvalidArgument(format!("no output is named {name:?}; {hint}"))
    })
}

fn report_decoder(report: &mut Report, decoder: &Decoder, gates: usize, reason: Option<&str>) {
    let Decoder { circuit, parameters, methods, .. } = decoder;
    let (d, l, p) = (parameters.delay, parameters.length, parameters.prefix);
    let (latency, warmup, latches) = (d, parameters.warmup(), circuit.ports.latches.len());
    fields!(report.field("status", "built"), d, l, p, latency, warmup, gates, latches);
    report.field("by_sums", methods.affine).field("by_cubes", methods.cubes);
    report.field("by_interpolation", methods.interpolation).optional("reason", reason);
    write!(report, "built and proved: {gates} gates, {latches} latches, latency {latency}, ");
    writeln!(report, "right from cycle {warmup} (d = {d}, l = {l}, p = {p})");
    reason.inspect(|reason| writeln!(report, "stopped while making it smaller: {reason}"));
}

/// What both runs of an ambiguity send: for each cycle, the encoder's outputs other than `valid`.
fn line_of(encoder: &Circuit, valid: Option<usize>, found: &Ambiguity) -> Result<Vec<String>> {
    let wires = encoder.ports.outputs.iter().enumerate().filter(|&(position, _)| Some(position) != valid);
    let mut line = Vec::new();
    found.runs[0].replay(encoder, |_, value| {
        line.push(digits(&wires.clone().map(|(_, port)| value(port.node)).collect::<Vec<_>>()));
        Ok(())
    })?;
    Ok(line)
}

fn report_ambiguity(report: &mut Report, found: &Ambiguity, line: &[String]) {
    let Ambiguity { runs: [first, second], cycle, before: loop_before, after: loop_after, .. } = found;
    report.field("status", "impossible").list("runs", &found.runs, |entry, trace| {
        let inputs: Vec<String> = trace.inputs.iter().map(|values| digits(values)).collect();
        entry.field("latches", digits(&trace.latches)).field("inputs", inputs);
    });
    fields!(report, line, cycle, loop_before, loop_after);
    write!(report, "impossible: two runs send the same line from different inputs, ");
    writeln!(report, "however long it is watched");
    if first.latches != second.latches {
        write!(report, "they start in different states: ");
        writeln!(report, "a decoder that is reset with the encoder may still exist");
    }
    if !first.latches.is_empty() {
        writeln!(report, "latches {} {}", digits(&first.latches), digits(&second.latches));
    }
    writeln!(report, "cycle, the two inputs, the line:");
    for (now, sent) in line.iter().enumerate() {
        let remark = match now {
            _ if now == *cycle => "  differs",
            _ if loop_before.contains(&now) => "  loop before",
            _ if loop_after.contains(&now) => "  loop after",
            _ => "",
        };
        writeln!(
            report,
            "{now:>7} {} {} {sent}{remark}",
            digits(&first.inputs[now]),
            digits(&second.inputs[now])
        );
    }
}
