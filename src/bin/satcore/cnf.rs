//! `satcore cnf`: a circuit as clauses.

use std::io::{self, Write};
use std::path::PathBuf;

use satcore::circuit::unroll_polling;
use satcore::encode::{ClauseSink, Encoder, Method};
use satcore::formats::{CnfWriter, OutputFile};
use satcore::{Error, Lit, Result};
use serde::Serialize;

use crate::bmc::warn_if_vacuous;
use crate::common::{Failure, Flags, Outcome, Run, is_standard_output, refuse_overwriting};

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

    /// Unroll frames 0 to K-1 from reset [default: 1]
    #[arg(long, value_name = "K")]
    frames: Option<u32>,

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
    let path = arguments.output.as_deref().filter(|path| !is_standard_output(path));
    match path {
        Some(path) => refuse_overwriting(&arguments.circuit, path)?,
        None if arguments.flags.json => {
            return Err(Failure::Usage("--json takes standard output: name a file with -o".into()));
        }
        None => {}
    }
    let run = Run::start(&arguments.flags)?;
    let file = path.map(OutputFile::create).transpose()?;

    let circuit = run.open_circuit(&arguments.circuit);
    unless_stopped(&run)?;
    let circuit = circuit?;
    warn_if_vacuous(&run, &arguments.circuit, &circuit);
    if arguments.frames.is_none() && !circuit.ports.latches.is_empty() {
        let advice = "only frame 0 is encoded: --frames unrolls later ones";
        run.warn(&format!("{}: warning: the circuit has latches, and {advice}", arguments.circuit.display()));
    }
    let unrolled = unroll_polling(&circuit, arguments.frames.unwrap_or(1) as usize, || unless_stopped(&run))?;
    drop(circuit);
    let (mut encoder, mut formula) = (Encoder::new(arguments.method), CnfWriter::new());
    encoder.assert_any(&unrolled.graph, &[unrolled.goal], &mut Watched(&run, &mut formula))?;
    unless_stopped(&run)?;

    let names = unrolled
        .inputs
        .iter()
        .filter_map(|input| Some((encoder.literal(input.node)?, input.name.as_deref()?)));
    let Some(mut file) = file else {
        run.print(|output| formula.write(names, output))?;
        return Ok(0);
    };
    formula
        .write(names, Watched(&run, &mut file))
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

/// Part of a formula answers another question, so a run that is stopped has no result.
fn unless_stopped(run: &Run) -> Result<()> {
    match run.watch.stop_reason() {
        Some(reason) => Err(Error::Io(format!("stopped ({reason}): no formula was written"))),
        None => Ok(()),
    }
}

/// A sink or a file that fails once the run should stop.
struct Watched<'a, T>(&'a Run<'a>, &'a mut T);

impl ClauseSink for Watched<'_, CnfWriter> {
    type Literal = Lit;

    fn new_variable(&mut self) -> Result<Lit> {
        self.1.new_variable()
    }

    fn add_clause(&mut self, clause: &[Lit]) -> Result<()> {
        self.poll()?;
        self.1.add_clause(clause)
    }

    fn poll(&mut self) -> Result<()> {
        unless_stopped(self.0)
    }
}

impl Write for Watched<'_, OutputFile> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        unless_stopped(self.0).map_err(io::Error::other)?;
        self.1.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.1.flush()
    }
}
