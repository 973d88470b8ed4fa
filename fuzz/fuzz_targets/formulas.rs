//! The readers of DIMACS, iCNF, projections, WCNF and OPB, and the decompression under all readers.
#![no_main]

use satcore::formats::{CnfReader, Input, Statement, read_costs, read_projected};
use satcore::{Answer, Limits, Result, Session};

fn session() -> Session {
    let mut session = Session::new();
    session.set_limits(Limits { ticks: Some(5000), ..Limits::default() });
    session
}

fn solve(bytes: &[u8]) -> Result<()> {
    let (mut reader, mut session) = (CnfReader::new(Input::new("fuzz", bytes)?)?, session());
    let mut clauses = Vec::new();
    while let Some(statement) = reader.next_statement()? {
        match statement {
            Statement::Clause(clause) => {
                session.add_clause(clause).map(|()| clauses.push(clause.to_vec()))?
            }
            Statement::Cube(cube) => _ = session.solve(cube)?,
        }
    }
    reader.warnings();
    if let Answer::Sat(model) = session.solve(&[])? {
        assert!(clauses.iter().all(|clause| clause.iter().any(|&lit| model.value(lit))));
    }
    Ok(())
}

fn minimize(bytes: &[u8]) -> Result<()> {
    let mut session = session();
    read_costs(Input::new("fuzz", bytes)?, &mut session)?;
    session.minimize(&[]).map(drop)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = solve(bytes);
    let _ = minimize(bytes);
    let _ = Input::new("fuzz", bytes).and_then(|input| read_projected(&mut session(), input));
});
