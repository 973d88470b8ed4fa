//! `satcore solve`: answers a DIMACS formula, each cube of an iCNF file as it is read, or whether an output of a circuit
//! can be 1.

use satcore::eda::{Satisfaction, Stimulus, satisfy};
use satcore::formats::{CircuitFormat, CnfHeader, CnfReader, Input, OutputFile, Statement};
use satcore::formats::{ProofFormat, ProofWriter};
use satcore::{Answer, Decide, Error, Lit, Solver};

use crate::common::*;

/// Solve a DIMACS CNF file, each cube of an iCNF file, or whether an output of a circuit can be 1
///
/// Exits with 10 if satisfiable, 20 if unsatisfiable, 0 if unknown, 1 on bad input and 2 on bad usage.
#[derive(clap::Args)]
#[group(skip)]
pub struct Arguments {
    /// The formula or circuit, plain or compressed by gzip, bzip2 or xz; '-' is standard input
    file: PathBuf,

    /// Where to write a proof, by default in DRAT as text; '-' is standard output
    proof: Option<PathBuf>,

    /// Write the proof in LRAT
    #[arg(long, requires = "proof")]
    lrat: bool,

    /// Write the proof in binary DRAT
    #[arg(long, requires = "proof", conflicts_with = "lrat")]
    binary: bool,

    /// For a circuit, the decision heuristic: auto (the default), vsids, frontier, simple-backtrace,
    /// multiple-backtrace, dfs or caching
    #[arg(long, value_name = "H")]
    decide: Option<Decide>,

    /// Print no model
    #[arg(short, long)]
    no_model: bool,
}

/// The answer for a formula or a cube.
pub enum Verdict {
    /// The model, if it is to be printed.
    Sat(Option<Values>),
    /// The literals of the cube that are in the core.
    Unsat(Vec<i32>),
    /// The reason for the stop.
    Unknown(&'static str),
}

impl Verdict {
    fn status(&self) -> Status {
        match self {
            Verdict::Sat(_) => Status::Sat,
            Verdict::Unsat(_) => Status::Unsat,
            Verdict::Unknown(_) => Status::Unknown,
        }
    }

    /// Returns the exit code.
    pub fn report(&self, report: &mut Report) -> u8 {
        let code = self.status().report(report);
        match self {
            Verdict::Sat(Some(model)) => report.field("model", model).text(|output| model.print(output)),
            Verdict::Unsat(failed) if !failed.is_empty() => _ = fields!(report, failed),
            Verdict::Unknown(reason) => _ = fields!(report, reason),
            _ => {}
        }
        code
    }
}

pub fn run(run: &'static Run, arguments: &Arguments) -> Result<u8> {
    let create = |path: &PathBuf| run.create(path, Content::Proof, Naming::Implicit, &[&arguments.file]);
    let (proof, name) = (arguments.proof.as_ref().map(create).transpose()?, arguments.file.display());
    if proof.is_some() && run.options().get("threads")? > 1 {
        return Err(usage("a proof is written by one thread: leave out the proof, or the threads"));
    }
    let opened = run.open(&arguments.file);
    let input = match opened.and_then(|mut input| Ok((CircuitFormat::detect(&mut input)?, input))) {
        Ok((Some(_), _)) if proof.is_some() => {
            let advice = "a proof needs clauses: write them with 'satcore cnf', and solve that file";
            return Err(usage(format!("{name} is a circuit, and {advice}")));
        }
        Ok((Some(_), input)) => return solve_circuit(run, arguments, input),
        Ok((None, _)) if arguments.decide.is_some() => {
            return Err(usage(format!("{name} is no circuit, and --decide needs gates to follow")));
        }
        formula => formula.map(|(_, input)| input),
    };
    let (solver, verdicts) = (run.solver(), Vec::new());
    let mut job = Job { run, arguments, solver, header: None, verdicts, decisive: None, has_model: false };
    let last = run.unless_stopped(input.and_then(|input| job.solve_file(input, proof)))?;
    // The proof is finished first, since whoever reads the answer may open the proof at once.
    if last.is_some() && arguments.proof.is_some() {
        job.solver.finish_proof()?;
    }
    if let Some(verdict) = last.unwrap_or(Some(Verdict::Unknown(run.why_stopped()))) {
        job.record(verdict)?;
    }
    let (position, status) = job.decisive.expect("every file gets a verdict");
    run.report_with_statistics(job.solver.statistics(), |report| {
        // In text, the verdicts have been printed already, and none was kept.
        job.verdicts.get(position).inspect(|verdict| _ = verdict.report(report));
        if job.header == Some(CnfHeader::Incremental) {
            report.list("cubes", &job.verdicts, |cube, verdict| _ = verdict.report(cube));
        }
        status as u8
    })
}

fn solve_circuit(run: &'static Run, arguments: &Arguments, input: Input<'static>) -> Result<u8> {
    let (mut session, decide) = (run.session(), arguments.decide.unwrap_or_default());
    let circuit = run.unless_stopped(run.read_circuit(input))?;
    let answer = circuit.map(|circuit| satisfy(&mut session, &circuit, decide)).transpose()?;
    run.report_with_statistics(session.statistics(), |report| match answer {
        Some(Satisfaction::Sat(_)) if arguments.no_model => Status::Sat.report(report),
        Some(Satisfaction::Sat(Stimulus { property: output, inputs, latches })) => {
            let (code, inputs) = (Status::Sat.report(report), digits(&inputs));
            writeln!(fields!(report, output, inputs), "v {inputs}\nc output {output} is 1");
            if !latches.is_empty() {
                writeln!(report.field("latches", digits(&latches)), "c latches {}", digits(&latches));
            }
            code
        }
        Some(Satisfaction::Unsat) => Status::Unsat.report(report),
        Some(Satisfaction::Stopped(_)) | None => Verdict::Unknown(run.why_stopped()).report(report),
    })
}

/// The state of solving a DIMACS or iCNF file.
struct Job<'a> {
    run: &'a Run,
    arguments: &'a Arguments,
    solver: Solver,
    header: Option<CnfHeader>,
    /// Every verdict so far with `--json`, and otherwise none.
    verdicts: Vec<Verdict>,
    /// The position and the status of the verdict that stands for the whole file.
    decisive: Option<(usize, Status)>,
    /// A cube has had a model, and no clause was added since. So the formula is satisfiable, whatever other cubes give.
    has_model: bool,
}

impl Drop for Job<'_> {
    /// A run that was stopped or failed leaves no proof.
    fn drop(&mut self) {
        self.solver.abandon_proof();
    }
}

impl Job<'_> {
    /// Records the verdict of each cube. For a file without cubes it returns the verdict instead. After a stop it gives
    /// up with an I/O error, as reading does.
    fn solve_file(&mut self, input: Input, proof: Option<OutputFile>) -> Result<Option<Verdict>> {
        let (mut reader, &Arguments { lrat, binary, .. }) = (CnfReader::new(input)?, self.arguments);
        self.header = reader.header();
        if lrat && self.header == Some(CnfHeader::Incremental) {
            // A checker numbers all clauses in the file's order, so the ids of those after a cube must stay free.
            self.solver.set_option("proof_reserved_ids", &reader.count_clauses()?.to_string())?;
        }
        if let Some(file) = proof {
            let drat = if binary { ProofFormat::BinaryDrat } else { ProofFormat::Drat };
            let format = if lrat { ProofFormat::Lrat } else { drat };
            self.solver.start_proof(ProofWriter::to_file(file, format))?;
        }
        while let Some(statement) = reader.next_statement()? {
            match statement {
                Statement::Clause(clause) => {
                    self.solver.add_clause(clause).map(|()| self.has_model = false)?
                }
                Statement::Cube(cube) => self.solve(cube).and_then(|verdict| self.record(verdict))?,
            }
        }
        reader.warnings().iter().for_each(|warning| self.run.warn(warning));
        self.decisive.is_none().then(|| self.solve(&[])).transpose()
    }

    fn solve(&mut self, cube: &[Lit]) -> Result<Verdict> {
        let declared = if let Some(CnfHeader::Cnf { variables, .. }) = self.header { variables } else { 0 };
        Ok(match self.solver.solve(cube)? {
            Answer::Sat(_) if self.arguments.no_model => Verdict::Sat(None),
            Answer::Sat(model) => Verdict::Sat(Some(Values::new(model.literals()?, declared))),
            Answer::Unsat(core) => Verdict::Unsat(core.assumptions().iter().map(|lit| lit.get()).collect()),
            Answer::Unknown(_) => return Err(io_error("stopped")),
        })
    }

    /// Prints a verdict at once as text, or keeps it for the JSON object.
    fn record(&mut self, verdict: Verdict) -> Result<()> {
        let status = verdict.status();
        if !(self.has_model && status == Status::Unsat) {
            self.decisive = Some((self.verdicts.len(), status));
        }
        self.has_model |= status == Status::Sat;
        if !self.run.is_json() {
            return self.run.report(None, |report| _ = verdict.report(report));
        }
        self.verdicts.try_reserve(1).map_err(|_| Error::OutOfMemory)?;
        self.verdicts.push(verdict);
        Ok(())
    }
}
