//! `satcore cnf`: a circuit as clauses.

use std::path::PathBuf;

use satcore::Error;
use satcore::circuit::unroll;
use satcore::encode::{Encoder, Method};
use satcore::formats::{CnfWriter, OutputFile, read_circuit};
use serde::Serialize;

use crate::common::{Failure, Flags, Outcome, Run, refuse_overwriting};

/// Encode a circuit as DIMACS CNF
///
/// The formula is satisfiable exactly if a bad state (or an output, if there is no bad state) can be 1 in one
/// of the frames. A comment 'c VARIABLE NAME@FRAME' names each input that the clauses mention.
#[derive(clap::Args)]
pub struct Arguments {
    /// AIGER, BENCH, BLIF or structural Verilog; '-' for standard input
    circuit: PathBuf,

    /// Where to write the formula [default: standard output]
    #[arg(short, long, value_name = "OUT.cnf")]
    output: Option<PathBuf>,

    /// Unroll frames 0 to K-1 from reset
    #[arg(long, value_name = "K", default_value_t = 1)]
    frames: u32,

    /// definitional, structure, compact or mapped
    #[arg(long, value_name = "M", default_value_t)]
    method: Method,

    #[command(flatten)]
    flags: Flags,
}

#[derive(Serialize)]
struct Report {
    variables: u32,
    clauses: usize,
    literals: usize,
}

pub fn run(arguments: &Arguments) -> Outcome<u8> {
    let path = arguments.output.as_deref().filter(|path| path.as_os_str() != "-");
    match path {
        Some(path) => refuse_overwriting(&arguments.circuit, path)?,
        None if arguments.flags.json => {
            return Err(Failure::Usage("--json takes standard output: name a file with -o".into()));
        }
        None => {}
    }
    let run = Run::start(&arguments.flags)?;
    let file = path.map(OutputFile::create).transpose()?;
    // Part of a formula answers another question, so a run that is stopped has no result.
    let unless_stopped = || match run.watch.stop_reason() {
        Some(reason) => Err(Error::Io(format!("stopped ({reason}): no formula was written"))),
        None => Ok(()),
    };

    let circuit = run.open(&arguments.circuit).and_then(read_circuit);
    unless_stopped()?;
    let circuit = circuit?;
    let unrolled = unroll(&circuit, arguments.frames as usize)?;
    drop(circuit);
    unless_stopped()?;
    let (mut encoder, mut formula) = (Encoder::new(arguments.method), CnfWriter::new());
    encoder.assert_any(&unrolled.graph, &[unrolled.goal], &mut formula)?;
    unless_stopped()?;

    let names = unrolled
        .inputs
        .iter()
        .filter_map(|input| Some((encoder.literal(input.node)?, input.name.as_deref()?)));
    let Some(mut file) = file else {
        run.print(|output| formula.write(names, output))?;
        return Ok(0);
    };
    formula
        .write(names, &mut file)
        .and_then(|()| file.commit())
        .map_err(|error| Error::Io(error.to_string()))?;

    let (variables, clauses, literals) =
        (formula.variables(), formula.clause_count(), formula.literal_count());
    if run.flags.json {
        run.print_json(&Report { variables, clauses, literals }, None)?;
    } else if !run.flags.quiet {
        run.print(|output| {
            writeln!(output, "c {variables} variables, {clauses} clauses, {literals} literals")
        })?;
    }
    Ok(0)
}
