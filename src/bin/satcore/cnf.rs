//! `satcore cnf`: unrolls a circuit, and writes it as clauses.

use satcore::Lit;
use satcore::circuit::unroll_polling;
use satcore::encode::{ClauseSink, Encoder, Method};
use satcore::formats::{CnfWriter, OutputFile};

use crate::common::*;

/// Encode a circuit as DIMACS CNF
///
/// The formula is satisfiable exactly if a bad state (or an output, if there is no bad state) can be 1 in one
/// of the frames. A comment 'c VARIABLE NAME@FRAME' names each input that can matter, and a line
/// 'c p show' lists all inputs, so that models are counted over those.
#[derive(clap::Args)]
#[group(skip)]
pub struct Arguments {
    /// AIGER, BENCH, BLIF or structural Verilog; '-' for standard input
    circuit: PathBuf,

    /// Where to write the formula [default: standard output]
    #[arg(short, long, value_name = "OUT.cnf")]
    output: Option<PathBuf>,

    /// Unroll frames 0 to K-1 from reset; needed if the circuit has latches
    #[arg(long, value_name = "K")]
    frames: Option<u32>,

    /// definitional, structure, compact or mapped
    #[arg(long, value_name = "M", default_value_t)]
    method: Method,
}

pub fn run(run: &'static Run, arguments: &Arguments) -> Result<u8> {
    let path = arguments.output.as_deref().filter(|path| !is_standard_output(path));
    if path.is_none() && run.is_json() {
        return Err(usage("--json takes standard output: name a file with -o"));
    }
    let create = |path| run.create(path, Content::Formula, Naming::Explicit, &[&arguments.circuit]);
    let file = path.map(create).transpose()?;

    let circuit = run.open_circuit(&arguments.circuit);
    fail_if_stopped(run)?;
    let circuit = circuit?;
    if arguments.frames.is_none() && circuit.is_sequential()? {
        let name = arguments.circuit.display();
        return Err(usage(format!("{name} has latches: say with --frames how many frames to unroll")));
    }
    let frames = arguments.frames.unwrap_or(1) as usize;
    let unrolled = unroll_polling(&circuit, frames, || fail_if_stopped(run))?;
    let free_latches = circuit.ports.latches.iter().filter(|latch| latch.reset.is_none()).count();
    let free_values = free_latches + frames * circuit.ports.inputs.len();
    drop(circuit);
    let (mut encoder, mut formula) = (Encoder::new(arguments.method), CnfWriter::new());
    encoder.assert_any(&unrolled.graph, &[unrolled.goal], &mut Stoppable(run, &mut formula))?;
    fail_if_stopped(run)?;

    // An input that no clause mentions still doubles the models, so it needs a variable too.
    let mut shown = Vec::new();
    for position in 0..free_values {
        let mentioned = unrolled.inputs.get(position).and_then(|input| encoder.literal(input.node));
        shown.push(mentioned.map_or_else(|| formula.new_variable(), Ok)?);
    }
    formula.show(shown.iter().copied())?;
    let names =
        shown.iter().zip(&unrolled.inputs).filter_map(|(&lit, input)| Some((lit, input.name.as_deref()?)));
    let Some(file) = file else { return run.print(|output| formula.write(names, output)).map(|()| 0) };
    save(file, |file| Ok(formula.write(names, Stoppable(run, file))?))?;

    if run.is_json() || !run.is_quiet() {
        run.report(None, |report| {
            let (variables, clauses) = (formula.variables(), formula.clause_count());
            let literals = formula.literal_count();
            fields!(report, variables, clauses, literals);
            writeln!(report, "c {variables} variables, {clauses} clauses, {literals} literals");
        })?;
    }
    Ok(0)
}

/// Part of a formula would give wrong answers, so here a stop is an error and nothing is written.
fn fail_if_stopped(run: &Run) -> Result<()> {
    run.stop_reason().map_or(Ok(()), |why| Err(io_error(format!("stopped ({why}): no formula was written"))))
}

/// A sink or a file that fails once the run should stop.
struct Stoppable<'a, T>(&'a Run, &'a mut T);

impl ClauseSink for Stoppable<'_, CnfWriter> {
    type Literal = Lit;

    fn new_variable(&mut self) -> Result<Lit> {
        self.1.new_variable()
    }

    fn add_clause(&mut self, clause: &[Lit]) -> Result<()> {
        self.1.add_clause(clause)
    }

    fn poll(&mut self) -> Result<()> {
        fail_if_stopped(self.0)
    }
}

impl Write for Stoppable<'_, OutputFile> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        fail_if_stopped(self.0).map_err(io::Error::other)?;
        self.1.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.1.flush()
    }
}
