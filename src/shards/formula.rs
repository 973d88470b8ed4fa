//! Solving in shards, by cube and conquer. Lookahead cuts the formula into cubes, and each shard solves it under one
//! cube. The merge checks a model against every clause, and trusts a claim that a cube has none.

use std::io::ErrorKind;

use super::collector::{Collector, Joined};
use super::job::{Instance, Job};
use super::problem::Problem;
use super::result::{Finding, ResultFile, parse_literals};
use super::{Monitor, Worker};
use crate::api::{Answer, Session};
use crate::base::{Buffer, Cause, Diagnostic, Error, Lit, Result};
use crate::formats::{CircuitFormat, CnfHeader, CnfReader, Statement};

const CLAUSES_PER_POLL: u64 = 1 << 12;

/// Loads the formula of a new job, and refuses any other kind of input.
pub(super) fn load_new(session: &mut Session, instance: &Instance, monitor: &dyn Monitor) -> Result<()> {
    let refuse = |why: &str| Err(Error::InvalidOption(format!("{} {why}", instance.name)));
    if CircuitFormat::detect(&mut instance.input()?)?.is_some() {
        return refuse("is a circuit: split the clauses that 'satcore cnf' writes, or name allsat or atpg");
    }
    if CnfReader::new(instance.input()?)?.header() == Some(CnfHeader::Incremental) {
        return refuse("is iCNF, which asks several questions: expected DIMACS CNF");
    }
    load(session, instance, monitor)?.iter().for_each(|warning| monitor.warn(warning));
    Ok(())
}

/// Adds the clauses, and returns the reader's warnings.
fn load(session: &mut Session, instance: &Instance, monitor: &dyn Monitor) -> Result<Vec<String>> {
    let (mut reader, mut clauses) = (CnfReader::new(instance.input()?)?, 0u64);
    while let Some(Statement::Clause(clause)) = reader.next_statement()? {
        session.add_clause(clause)?;
        clauses += 1;
        if clauses.is_multiple_of(CLAUSES_PER_POLL) && monitor.stop_reason().is_some() {
            let stopped = Diagnostic::new(Cause::Io(ErrorKind::Other), "cannot read: stopped");
            return Err(stopped.at(&instance.name, None).into());
        }
    }
    Ok(reader.warnings())
}

pub(super) fn work(Worker { session, shard, writer, monitor }: Worker) -> Result<Option<Finding>> {
    // The cube comes first, so that it shortens the clauses as they are added.
    shard.share.cube()?.iter().try_for_each(|&lit| session.add_clause(&[lit]))?;
    load(session, &shard.instance, monitor)?;
    match session.solve(&[])? {
        Answer::Sat(model) => writer.write_literals(&model.literals()?).map(|()| Some(Finding::Sat)),
        Answer::Unsat(_) => Ok(Some(Finding::Unsat)),
        Answer::Unknown(_) => Ok(None),
    }
}

pub(super) fn merge(collector: &mut Collector) -> Result<Joined> {
    let (job, mut first_model) = (collector.job, None);
    collector.collect(|result| match &result.summary.finding {
        Finding::Sat => check_model(job, result).map(|model| _ = first_model.get_or_insert(model)),
        Finding::Unsat => Ok(()),
        other => Err(other.unexpected()),
    })?;
    Ok(first_model.unwrap_or(if collector.has_all() { Joined::Unsat } else { Joined::Unknown }))
}

fn check_model(job: &Job, result: &ResultFile) -> Result<Joined, Problem> {
    let mut model = Buffer::new();
    result.for_each_record(|record| parse_literals(record).map(|literals| model = literals))?;
    // A variable that the model lacks counts as false.
    let holds = |lit: &Lit| {
        let index = model.binary_search_by_key(&lit.variable(), |lit| lit.variable());
        index.map_or(lit.is_negative(), |index| model[index] == *lit)
    };
    if !job.shares()[result.id.part].cube()?.iter().all(holds) {
        return Err(Problem::wrong("the model lies outside the shard's cube"));
    }
    let (mut reader, mut number) = (CnfReader::new(job.instance.input()?)?, 0u64);
    while let Some(Statement::Clause(clause)) = reader.next_statement()? {
        number += 1;
        if !clause.iter().any(holds) {
            return Err(Problem::wrong(format!("the model falsifies clause {number}")));
        }
    }
    let declared = if let Some(CnfHeader::Cnf { variables, .. }) = reader.header() { variables } else { 0 };
    Ok(Joined::Sat { model: model.into_vec(), declared_variables: declared })
}
