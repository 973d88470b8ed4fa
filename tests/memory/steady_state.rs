//! Under the default options, calls of a warm solver allocate nothing, whatever takes part in the search.

use std::io;

use satcore::circuit::GateKind;
use satcore::formats::{ProofFormat, ProofWriter};
use satcore::{
    Context, CubeKind, Decide, EnumerationSettings, Lit, Next, Optimum, Propagator, Session, Statistics,
    Status,
};

use crate::common::allocator::requests;
use crate::common::formulas::Random;
use crate::common::{Clause, lit, solver_of};

const VARIABLES: usize = 70;
const CALLS: u64 = 1500;
/// How many calls may allocate all the same: a list that grows with the clauses may be enlarged, prime cubes copy
/// the engine once, and the statistics do not count local search.
const ALLOCATING_CALLS: u64 = 15;

/// The passes over the whole formula, which have tables of their own.
fn passes(statistics: &Statistics) -> u64 {
    statistics.simplifications
}

/// Makes `CALLS` calls to warm up, and as many again of which those without a pass must not allocate. Returns the
/// conflicts of the latter.
fn check(session: &mut Session, mut call: impl FnMut(&mut Session)) -> u64 {
    (0..CALLS).for_each(|_| call(session));
    let (mut counted, mut conflicts, mut allocating, mut most) = (0, 0, 0, 0);
    for _ in 0..CALLS {
        let (before, requests_before) = (session.statistics().clone(), requests());
        call(session);
        if passes(session.statistics()) == passes(&before) {
            counted += 1;
            conflicts += session.statistics().conflicts - before.conflicts;
            allocating += u64::from(requests() > requests_before);
            most = most.max(requests() - requests_before);
        }
    }
    assert!(counted >= CALLS * 9 / 10, "only {counted} calls had no pass");
    assert!(allocating <= ALLOCATING_CALLS, "{allocating} calls allocated, up to {most} times");
    conflicts
}

/// Like `check`, for calls under random assumptions that must have conflicts and both answers.
fn check_queries(session: &mut Session, mut solve: impl FnMut(&mut Session, &[Lit]) -> Status) {
    let (mut random, mut models) = (Random(2), 0);
    let conflicts = check(session, |session| {
        models += u64::from(solve(session, &random.literals::<7>(VARIABLES)) == Status::Sat);
    });
    assert!(
        (CALLS / 10..CALLS * 19 / 10).contains(&models),
        "{models} models: both answers should be common"
    );
    assert!(conflicts > 2 * CALLS, "only {conflicts} conflicts");
}

fn formula() -> Vec<Clause> {
    Random(1).three_sat(VARIABLES, 250)
}

/// Its calls go on to full search, with restarts and reductions.
fn harder_formula() -> Vec<Clause> {
    Random(1).three_sat(90, 335)
}

fn solve(session: &mut Session, assumptions: &[Lit]) -> Status {
    session.solve(assumptions).unwrap().status()
}

#[test]
fn calls_with_conflicts_allocate_nothing() {
    let mut session = solver_of(&harder_formula()).into();
    check_queries(&mut session, solve);
    assert!(session.statistics().reductions > 1 && session.statistics().restarts > 1);
}

#[test]
fn writing_a_proof_allocates_nothing() {
    for format in [ProofFormat::Drat, ProofFormat::BinaryDrat, ProofFormat::Lrat] {
        let mut session = Session::new();
        session.start_proof(ProofWriter::new(io::sink(), format)).unwrap();
        harder_formula().iter().for_each(|clause| session.add_clause(clause).unwrap());
        check_queries(&mut session, solve);
    }
}

#[test]
fn justification_allocates_nothing() {
    use Decide::*;
    for decide in [Auto, Vsids, Frontier, SimpleBacktrace, MultipleBacktrace, Dfs, Caching] {
        // The formula as a circuit: an OR for each clause, and an AND of those.
        let (mut session, clauses) = (Session::new(), formula());
        let gates: Clause = (1..=clauses.len()).map(|number| lit((VARIABLES + number) as i32)).collect();
        for (&gate, clause) in gates.iter().zip(&clauses) {
            session.declare_gate(GateKind::Or, gate, clause, None).unwrap();
        }
        let all = session.new_variable().unwrap();
        session.declare_gate(GateKind::And, all, &gates, None).unwrap();
        let mut goal = [all; 8];
        check_queries(&mut session, |session, assumptions| {
            goal[1..].copy_from_slice(assumptions);
            session.justify(&goal, decide).unwrap().status()
        });
    }
}

/// An index of the whole goal would double a dozen times, all in one step that no stop can cut.
#[test]
fn gates_that_adopt_their_clauses_in_order_allocate_next_to_nothing() {
    let (mut session, gates) =
        (Session::new(), (3..20_000).step_by(2).map(|gate| [0, 1, 2].map(|below| lit(gate - below))));
    session.declare_gate(GateKind::Buf, lit(20_001), &[lit(1)], None).unwrap();
    for [gate, a, b] in gates.clone() {
        for clause in [&[!gate, a][..], &[!gate, b], &[gate, !a, !b]] {
            session.add_clause(clause).unwrap();
        }
    }
    let before = (session.statistics().added_clauses, requests());
    gates.for_each(|[gate, a, b]| session.declare_gate(GateKind::And, gate, &[a, b], None).unwrap());
    assert_eq!(session.statistics().added_clauses, before.0);
    assert!(requests() - before.1 < 10, "{} allocations", requests() - before.1);
}

/// Clauses that the solver does not know. They are added when they are false, or imply literals with lazy reasons.
struct Theory {
    clauses: Vec<Clause>,
    is_lazy: bool,
    /// For each variable, the clause that last implied it.
    reasons: Vec<usize>,
    explained: u64,
}

impl Propagator for Theory {
    fn propagate(&mut self, context: &mut Context<'_>) {
        for (number, clause) in self.clauses.iter().enumerate() {
            let mut open = clause.iter().filter(|&&lit| context.value(lit) != Some(false));
            match (open.next(), open.next()) {
                (None, _) => return context.add_clause(clause),
                (Some(&only), None) if self.is_lazy && context.value(only).is_none() => {
                    self.reasons[only.variable() as usize] = number;
                    return context.imply(only);
                }
                _ => {}
            }
        }
    }

    fn explain(&mut self, lit: Lit, reason: &mut Vec<Lit>) {
        self.explained += 1;
        reason.extend_from_slice(&self.clauses[self.reasons[lit.variable() as usize]]);
    }
}

#[test]
fn a_propagator_allocates_nothing() {
    for is_lazy in [false, true] {
        let mut known = formula();
        let clauses = known.split_off(225);
        let mut theory = Theory { clauses, is_lazy, reasons: vec![0; VARIABLES + 1], explained: 0 };
        let mut session = Session::from(solver_of(&known));
        (1..=VARIABLES).for_each(|variable| session.observe(lit(variable as i32), true).unwrap());
        check_queries(&mut session, |session, assumptions| {
            session.solve_with(assumptions, &mut theory).unwrap().status()
        });
        assert_eq!(theory.explained > 0, is_lazy);
    }
}

#[test]
fn cubes_allocate_nothing() {
    let shown: Clause = (1..=74).map(lit).collect();
    for kind in [CubeKind::Disjoint, CubeKind::Total, CubeKind::Prime, CubeKind::Overlapping] {
        let mut session = Session::from(solver_of(&Random(1).three_sat(80, 260)));
        let cubes =
            session.start_enumeration(Some(&shown), &[lit(80)], EnumerationSettings::new(kind)).unwrap();
        check(&mut session, |session| assert!(matches!(session.next_cube(cubes), Ok(Next::Cube(_)))));
    }
}

#[test]
fn minimising_again_allocates_nothing() {
    const COSTED: usize = 30;
    let (mut session, mut random) = (Session::from(solver_of(&Random(1).three_sat(60, 200))), Random(2));
    (1..=COSTED).for_each(|variable| session.set_cost(0, lit(variable as i32), 1).unwrap());
    let conflicts = check(&mut session, |session| {
        let costed = lit(1 + random.below(COSTED) as i32);
        session.set_cost(0, costed, 1 + random.below(9) as i128).unwrap();
        assert!(matches!(session.minimize(&[lit(59), lit(-60)]), Ok(Optimum::Optimal(_))));
    });
    assert!(conflicts > CALLS, "only {conflicts} conflicts");
}
