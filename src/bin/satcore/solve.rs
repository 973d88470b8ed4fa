//! `satcore solve`: answers a DIMACS formula, each cube of an iCNF file as it is read, or whether an output of a circuit
//! can be 1.

use satcore::eda::{Satisfaction, Stimulus, satisfy};
use satcore::formats::{
    CircuitFormat, CnfHeader, CnfReader, Input, OutputFile, ProofFormat, ProofWriter, Statement,
};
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

/// The answer for a formula, a cube or a circuit.
#[derive(Serialize)]
pub struct Verdict {
    status: Status,
    #[serde(flatten)]
    details: Option<Details>,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Details {
    Model(Values),
    /// The literals of the cube that are in the core.
    Failed(Vec<i32>),
    Reason(&'static str),
    #[serde(untagged)]
    Stimulus {
        /// The position of an output that the inputs make 1.
        output: usize,
        inputs: String,
        #[serde(skip_serializing_if = "String::is_empty")]
        latches: String,
    },
}

#[derive(Serialize)]
struct Report<'a> {
    #[serde(flatten)]
    decisive: &'a Verdict,
    #[serde(skip_serializing_if = "Option::is_none")]
    cubes: Option<&'a [Verdict]>,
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
        job.record(Verdict::unknown(run.why_stopped()))?;
    }
    let cubes = (job.header == Some(CnfHeader::Incremental)).then_some(&job.verdicts[..]);
    let report = Report { decisive: &job.verdicts[job.decisive], cubes };
    // In text, the verdicts have been printed already.
    run.report_with_statistics(&report, job.solver.statistics(), |_| Ok(()))?;
    Ok(report.decisive.exit_code())
}

fn solve_circuit(run: &'static Run, arguments: &Arguments, input: Input<'static>) -> Result<u8> {
    let (mut session, decide) = (run.session(), arguments.decide.unwrap_or_default());
    let circuit = run.unless_stopped(run.read_circuit(input))?;
    let verdict = match circuit.map(|circuit| satisfy(&mut session, &circuit, decide)).transpose()? {
        Some(Satisfaction::Sat(Stimulus { property, inputs, latches })) => {
            let stimulus =
                Details::Stimulus { output: property, inputs: digits(&inputs), latches: digits(&latches) };
            Verdict { status: Status::Sat, details: (!arguments.no_model).then_some(stimulus) }
        }
        Some(Satisfaction::Unsat) => Verdict::unsat(&[]),
        Some(Satisfaction::Stopped(_)) | None => Verdict::unknown(run.why_stopped()),
    };
    run.report_with_statistics(&verdict, session.statistics(), |output| verdict.print(output))?;
    Ok(verdict.exit_code())
}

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
            self.solver
                .start_proof(ProofWriter::to_file(file, if lrat { ProofFormat::Lrat } else { drat }))?;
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
            Answer::Sat(_) if self.arguments.no_model => Some(Verdict { status: Status::Sat, details: None }),
            Answer::Sat(model) => Some(Verdict::sat(Values::new(model.literals()?, declared))),
            Answer::Unsat(core) => Some(Verdict::unsat(core.assumptions())),
            Answer::Unknown(_) => None,
        })
    }

    fn record(&mut self, verdict: Verdict) -> Result<()> {
        if !self.run.is_json() {
            self.run.print(|output| verdict.print(output))?;
        }
        let is_decisive = !(self.has_model && verdict.status == Status::Unsat);
        self.has_model |= verdict.status == Status::Sat;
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

impl Verdict {
    pub fn sat(model: Values) -> Verdict {
        Verdict { status: Status::Sat, details: Some(Details::Model(model)) }
    }

    pub fn unsat(core: &[Lit]) -> Verdict {
        let failed = Details::Failed(core.iter().map(|lit| lit.get()).collect());
        Verdict { status: Status::Unsat, details: (!core.is_empty()).then_some(failed) }
    }

    pub fn unknown(reason: &'static str) -> Verdict {
        Verdict { status: Status::Unknown, details: Some(Details::Reason(reason)) }
    }

    pub fn exit_code(&self) -> u8 {
        self.status as u8
    }

    pub fn print(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{}", self.status)?;
        match &self.details {
            Some(Details::Model(values)) => values.print(out),
            Some(Details::Stimulus { output, inputs, latches }) => {
                writeln!(out, "v {inputs}\nc output {output} is 1")?;
                if latches.is_empty() { Ok(()) } else { writeln!(out, "c latches {latches}") }
            }
            _ => Ok(()),
        }
    }
}
