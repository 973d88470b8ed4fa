//! `satcore core`: an unsatisfiable subset of a formula, as clause numbers and as a DIMACS file.

use satcore::encode::ClauseSink;
use satcore::formats::{CircuitFormat, CnfHeader, CnfReader, CnfWriter, OutputFile, Statement};
use satcore::{Answer, Cause, Diagnostic, Lit, Solver};

use crate::common::*;

const NUMBERS_PER_LINE: usize = 10;

/// Find an unsatisfiable subset of the clauses of a DIMACS CNF file
///
/// Exits with 0 whatever the answer, 1 on bad input and 2 on bad usage. A run that is stopped leaves an existing
/// CORE.cnf as it was, and then exits with 3.
#[derive(clap::Args)]
#[group(skip)]
pub struct Arguments {
    /// The formula, plain or compressed by gzip, bzip2 or xz; '-' is standard input
    file: PathBuf,

    /// Shrink the subset until it needs every one of its clauses
    #[arg(long)]
    minimal: bool,

    /// Write the subset here, as DIMACS
    #[arg(short, long, value_name = "CORE.cnf")]
    output: Option<PathBuf>,
}

pub fn run(run: &'static Run, arguments: &Arguments) -> Result<u8> {
    let mut file = run.create_optional(&arguments.output, Content::Formula, &[&arguments.file])?;
    let (mut solver, mut formula) = (run.solver(), CnfWriter::new());
    let read = read(run, &arguments.file, &mut solver, file.is_some().then_some(&mut formula));
    let clauses_read = solver.tracked_clauses();
    let conclusion;
    let (answer, statistics) = match run.unless_stopped(read)? {
        None => (None, solver.statistics()),
        Some(()) if arguments.minimal => {
            conclusion = solver.into_minimal_core(&[])?;
            (Some(conclusion.answer()), conclusion.statistics())
        }
        Some(()) => {
            solver.solve(&[])?;
            (solver.core().map(Answer::Unsat).or(solver.model().map(Answer::Sat)), solver.statistics())
        }
    };
    let (status, core, minimal) = match answer {
        Some(Answer::Unsat(core)) => (Status::Unsat, Some(core.clauses()), core.is_minimal()),
        Some(Answer::Sat(_)) => (Status::Sat, None, false),
        _ => (Status::Unknown, None, false),
    };
    let stopped = status == Status::Unknown || (core.is_some() && arguments.minimal && !minimal);
    let code = run.keep_earlier_output(&mut file, stopped);
    match (file, core) {
        (Some(file), Some(core)) => save_subset(&formula, core, file)?,
        (Some(_), None) => run.warn("satcore: there is no core, so no file is written"),
        (None, _) => {}
    }
    run.report_with_statistics(statistics, |report| {
        let quality = if minimal { "minimal" } else { "not shown to be minimal" };
        core.inspect(|core| writeln!(report, "c {} of {clauses_read} clauses, {quality}", core.len()));
        status.report(report);
        fields!(report, clauses_read, core, minimal).optional("reason", stopped.then(|| run.why_stopped()));
        for line in core.into_iter().flat_map(|core| core.chunks(NUMBERS_PER_LINE).chain([&[0][..]])) {
            writeln!(report, "v {}", line.iter().map(u64::to_string).collect::<Vec<_>>().join(" "));
        }
        code
    })
}

/// Adds the clauses to `solver`, and to `copy` if there is one.
fn read(run: &'static Run, path: &Path, solver: &mut Solver, mut copy: Option<&mut CnfWriter>) -> Result<()> {
    let refuse = |what: &str| {
        let message = format!("this is {what}, and a core needs DIMACS CNF");
        Err(Diagnostic::new(Cause::Unsupported, message).at(path.display(), 1).into())
    };
    let mut input = run.open(path)?;
    if CircuitFormat::detect(&mut input)?.is_some() {
        return refuse("a circuit, which 'satcore cnf' can encode");
    }
    let mut reader = CnfReader::new(input)?;
    if reader.header() == Some(CnfHeader::Incremental) {
        return refuse("iCNF");
    }
    solver.track_clauses(true);
    while let Some(statement) = reader.next_statement()? {
        let Statement::Clause(clause) = statement else { return refuse("iCNF") };
        solver.add_clause(clause)?;
        copy.iter_mut().try_for_each(|copy| copy.add_clause(clause))?;
    }
    reader.warnings().iter().for_each(|warning| run.warn(warning));
    Ok(())
}

fn save_subset(formula: &CnfWriter, core: &[u64], file: OutputFile) -> Result<()> {
    let mut subset = CnfWriter::new();
    for (_, clause) in (1..).zip(formula.clauses()).filter(|(number, _)| core.binary_search(number).is_ok()) {
        subset.add_clause(&clause.collect::<Vec<Lit>>())?;
    }
    save(file, |file| Ok(subset.write([], file)?))
}
