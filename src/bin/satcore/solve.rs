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
    let opened =
        run.open(&arguments.file).and_then(|mut input| Ok((CircuitFormat::detect(&mut input)?, input)));
    let input = match run.unless_stopped(opened)? {
        Some((Some(_), _)) if proof.is_some() => {
            let advice = "a proof needs clauses: write them with 'satcore cnf', and solve that file";
            return Err(usage(format!("{name} is a circuit, and {advice}")));
        }
        Some((Some(_), input)) => return solve_circuit(run, arguments, input),
        Some((None, _)) if arguments.decide.is_some() => {
            return Err(usage(format!("{name} is no circuit, and --decide needs gates to follow")));
        }
        formula => formula.map(|(_, input)| input),
    };
    let (solver, verdicts) = (run.solver(), Vec::new());
    let mut job = Job { run, arguments, solver, header: None, verdicts, decisive: 0, has_model: false };
    if !input.map_or(Ok(false), |input| job.solve_file(input, proof))? {
        job.record(Verdict::Unknown(run.why_stopped()))?;
    }
    run.report_with_statistics(job.solver.statistics(), |report| {
        // In text, the verdicts have been printed already.
        if !run.is_json() {
            return job.verdicts[job.decisive].status() as u8;
        }
        let code = job.verdicts[job.decisive].report(report);
        if job.header == Some(CnfHeader::Incremental) {
            report.list("cubes", &job.verdicts, |cube, verdict| _ = verdict.report(cube));
        }
        code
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
    /// Every verdict with `--json`, and otherwise only the decisive one.
    verdicts: Vec<Verdict>,
    /// The position of the verdict that gives the status of the whole file.
    decisive: usize,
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
    /// Returns false after a stop.
    fn solve_file(&mut self, input: Input, proof: Option<OutputFile>) -> Result<bool> {
        let (run, &Arguments { lrat, binary, .. }) = (self.run, self.arguments);
        let Some(mut reader) = run.unless_stopped(CnfReader::new(input))? else { return Ok(false) };
        self.header = reader.header();
        if lrat && self.header == Some(CnfHeader::Incremental) {
            // A checker numbers all clauses in the file's order, so the ids of those after a cube must stay free.
            let Some(clauses) = run.unless_stopped(reader.count_clauses())? else { return Ok(false) };
            self.solver.set_option("proof_reserved_ids", &clauses.to_string())?;
        }
        if let Some(file) = proof {
            let drat = if binary { ProofFormat::BinaryDrat } else { ProofFormat::Drat };
            let format = if lrat { ProofFormat::Lrat } else { drat };
            self.solver.start_proof(ProofWriter::to_file(file, format))?;
        }
        loop {
            match run.unless_stopped(reader.next_statement())? {
                Some(Some(Statement::Clause(clause))) => {
                    self.has_model = false;
                    self.solver.add_clause(clause)?;
                }
                Some(Some(Statement::Cube(cube))) => match self.solve(cube)? {
                    Some(verdict) => self.record(verdict)?,
                    None => return Ok(false),
                },
                Some(None) => break,
                None => return Ok(false),
            }
        }
        reader.warnings().iter().for_each(|warning| run.warn(warning));
        let has_cubes = !self.verdicts.is_empty();
        let verdict = if has_cubes { None } else { self.solve(&[])? };
        if !has_cubes && verdict.is_none() {
            return Ok(false);
        }
        // The proof is finished first, since whoever reads the answer may open the proof at once.
        if self.arguments.proof.is_some() {
            self.solver.finish_proof()?;
        }
        verdict.map_or(Ok(()), |verdict| self.record(verdict)).map(|()| true)
    }

    /// Returns `None` after a stop.
    fn solve(&mut self, cube: &[Lit]) -> Result<Option<Verdict>> {
        let declared = if let Some(CnfHeader::Cnf { variables, .. }) = self.header { variables } else { 0 };
        Ok(match self.solver.solve(cube)? {
            Answer::Sat(_) if self.arguments.no_model => Some(Verdict::Sat(None)),
            Answer::Sat(model) => Some(Verdict::Sat(Some(Values::new(model.literals()?, declared)))),
            Answer::Unsat(core) => {
                Some(Verdict::Unsat(core.assumptions().iter().map(|lit| lit.get()).collect()))
            }
            Answer::Unknown(_) => None,
        })
    }

    /// Prints a verdict at once as text, or keeps it for the JSON object.
    fn record(&mut self, verdict: Verdict) -> Result<()> {
        if !self.run.is_json() {
            self.run.report(None, |report| verdict.report(report))?;
        }
        let is_decisive = !(self.has_model && verdict.status() == Status::Unsat);
        self.has_model |= verdict.status() == Status::Sat;
        match (self.run.is_json(), is_decisive) {
            (false, false) => return Ok(()),
            (false, true) => self.verdicts.clear(),
            (true, false) => {}
            (true, true) => self.decisive = self.verdicts.len(),
        }
        self.verdicts.try_reserve(1).map_err(|_| Error::OutOfMemory)?;
        self.verdicts.push(verdict);
        Ok(())
    }
}
