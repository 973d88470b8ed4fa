//! Cube and conquer: `satcore solve` in shards.

use satcore::formats::{CircuitFormat, CnfHeader, CnfReader, Statement};
use satcore::{Answer, Error, Lit, Session, Solver};

use super::flaw::Flaw;
use super::job::{Job, Problem, Shard, Share};
use super::result::{Finding, ResultFile, ResultWriter, parse_literals};
use super::roll::Roll;
use crate::common::{Failure, Outcome, Run, Values};
use crate::solve::Verdict;

pub fn cut(run: &Run, problem: &Problem, parts: usize) -> Outcome<Vec<Share>> {
    let refuse = |why: &str| Err(Failure::Usage(format!("{} {why}", problem.name)));
    if CircuitFormat::detect(&mut problem.input()?)?.is_some() {
        return refuse("is a circuit: split the clauses that 'satcore cnf' writes, or name allsat or atpg");
    }
    if CnfReader::new(problem.input()?)?.header() == Some(CnfHeader::Incremental) {
        return refuse("is iCNF, which asks several questions: expected DIMACS CNF");
    }
    let mut solver = run.solver();
    load(run, problem, &mut solver)?.iter().for_each(|warning| run.warn(warning));
    Ok(Share::of_cubes(&solver.split(None, parts)?))
}

/// Returns the reader's warnings.
fn load(run: &Run, problem: &Problem, solver: &mut Solver) -> Outcome<Vec<String>> {
    const CLAUSES_PER_POLL: u64 = 1 << 12;
    let (mut reader, mut clauses) = (CnfReader::new(problem.input()?)?, 0u64);
    while let Some(Statement::Clause(clause)) = reader.next_statement()? {
        solver.add_clause(clause)?;
        clauses += 1;
        if clauses.is_multiple_of(CLAUSES_PER_POLL) && run.watch.stop_reason().is_some() {
            return Err(Error::from(satcore::Diagnostic::new(
                satcore::Cause::Io(std::io::ErrorKind::Other),
                format!("{}: cannot read: stopped", problem.name),
            ))
            .into());
        }
    }
    Ok(reader.warnings())
}

/// `None` if the run was stopped.
pub fn work(
    run: &Run,
    shard: &Shard,
    session: &mut Session,
    writer: &mut ResultWriter,
) -> Outcome<Option<Finding>> {
    // The cube comes first, so that it shortens the clauses as they are added.
    shard.share.cube()?.iter().try_for_each(|&lit| session.add_clause(&[lit]))?;
    load(run, &shard.problem, session)?;
    Ok(match session.solve(&[])? {
        Answer::Sat(model) => {
            writer.literals(&model.literals()?)?;
            Some(Finding::Sat)
        }
        Answer::Unsat(_) => Some(Finding::Unsat),
        Answer::Unknown(_) => None,
    })
}

pub fn merge(run: &Run, job: &Job, mut roll: Roll) -> Outcome<u8> {
    let mut model = None;
    roll.call(|result| match &result.summary.finding {
        Finding::Sat => checked_model(job, result).map(|values| _ = model.get_or_insert(values)),
        Finding::Unsat => Ok(()),
        other => Err(other.out_of_place()),
    })?;
    let verdict = match (model, roll.gap()) {
        (model @ Some(_), _) => Verdict::Sat { model },
        (None, None) => Verdict::Unsat { failed: Vec::new() },
        (None, Some(reason)) => Verdict::Unknown { reason },
    };
    let account = roll.account(&verdict, !matches!(verdict, Verdict::Unknown { .. }));
    account.publish(run, 'c', Verdict::print)?;
    Ok(account.exit_code(verdict.exit_code()))
}

fn checked_model(job: &Job, result: &ResultFile) -> Result<Values, Flaw> {
    let mut model = Vec::new();
    result.for_each_record(|record| parse_literals(record).map(|literals| model = literals))?;
    // A variable that the model lacks is printed as false.
    let holds = |lit: &Lit| {
        let place = model.binary_search_by_key(&lit.variable(), |lit| lit.variable());
        place.map_or(lit.is_negative(), |place| model[place] == *lit)
    };
    if !job.shares[result.place.part].cube()?.iter().all(holds) {
        return Err(Flaw::wrong("the model lies outside the shard's cube"));
    }
    let (mut reader, mut number) = (CnfReader::new(job.problem.input()?)?, 0u64);
    while let Some(Statement::Clause(clause)) = reader.next_statement()? {
        number += 1;
        if !clause.iter().any(holds) {
            return Err(Flaw::wrong(format!("the model falsifies clause {number}")));
        }
    }
    let declared = if let Some(CnfHeader::Cnf { variables, .. }) = reader.header() { variables } else { 0 };
    Ok(Values::new(model, declared))
}
