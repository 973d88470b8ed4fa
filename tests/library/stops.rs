//! Long steps outside the search poll, and can be repeated after a stop.

use satcore::circuit::{GateKind, Graph, Node};
use satcore::encode::{ClauseSink, Encoder, Method};
use satcore::{
    Answer, CubeKind, Decide, EnumerationSettings, Error, Limits, Lit, Next, Optimum, Result, Session,
    Solver, Status, Stop,
};

use crate::common::formulas::Random;
use crate::common::{Clause, lit, stop_at_poll};

/// Random gates, and the parity of the last ones.
fn gates(graph: &mut Graph, count: usize) -> Node {
    let (mut random, mut nodes) = (Random(1), Vec::from_iter((0..50).map(|_| graph.input().unwrap())));
    for first in 0..count {
        let (a, b) = (nodes[first], nodes[first + 1 + random.below(49)]);
        nodes.push(if random.one_in(2) { graph.and(a, !b) } else { graph.xor(a, b) }.unwrap());
    }
    nodes[count..].iter().fold(Node::FALSE, |sum, &node| graph.xor(sum, node).unwrap())
}

/// Fails at one of the polls before its first clause.
#[derive(Default)]
struct Impatient {
    solver: Solver,
    polls_left: u64,
}

impl ClauseSink for Impatient {
    type Literal = Lit;

    fn new_variable(&mut self) -> Result<Lit> {
        self.solver.new_variable()
    }

    fn add_clause(&mut self, clause: &[Lit]) -> Result<()> {
        self.polls_left = 0;
        self.solver.add_clause(clause)
    }

    fn poll(&mut self) -> Result<()> {
        self.polls_left = self.polls_left.wrapping_sub(1);
        if self.polls_left == 0 { Err(Error::Callback("stopped".into())) } else { Ok(()) }
    }
}

#[test]
fn an_encoding_that_was_stopped_while_planning_can_be_repeated() {
    let mut graph = Graph::new();
    let root = gates(&mut graph, 1000);
    let encode = |polls_left| {
        let (mut encoder, mut sink) =
            (Encoder::new(Method::Mapped), Impatient { polls_left, ..Impatient::default() });
        let was_stopped = encoder.assert_any(&graph, &[root], &mut sink).is_err();
        if was_stopped {
            encoder.assert_any(&graph, &[root], &mut sink).unwrap();
        }
        (was_stopped, sink.solver.statistics().added_clauses)
    };
    let (_, clauses) = encode(0);
    let stopped = (1..).map(encode).take_while(|&(was_stopped, _)| was_stopped);
    assert!(stopped.inspect(|&(_, repeated)| assert_eq!(repeated, clauses)).count() > 20);
}

#[test]
fn an_interrupt_waits_for_the_solve_while_the_user_asserts_a_node() {
    let mut session = Session::new();
    let root = gates(session.graph_mut(), 3000);
    session.interrupter().interrupt();
    session.assert_node(root).unwrap();
    assert_eq!(session.solve(&[]).unwrap().status(), Status::Unknown);
}

/// Two wide clauses over literals that cost 1 in the first objective, so that its cores need large counters.
fn wide_cores(objectives: usize) -> Session {
    let (mut session, literals) = (Session::new(), (1..=1200).map(lit).collect::<Clause>());
    literals.chunks(600).for_each(|clause| session.add_clause(clause).unwrap());
    literals.iter().for_each(|&costed| session.set_cost(0, costed, 1).unwrap());
    (1..objectives).for_each(|objective| session.set_cost(objective, lit(1), -1).unwrap());
    session.set_option("mincost_method", "1").unwrap();
    session
}

#[test]
fn a_minimisation_that_was_stopped_while_encoding_can_be_repeated() {
    for poll in (0..).map(|step| 1 + step * step) {
        let mut session = wide_cores(2);
        stop_at_poll(&mut session, poll);
        if let Optimum::Optimal(_) = session.minimize(&[]).unwrap() {
            break;
        }
        assert_eq!(session.stop(), Some(Stop::Terminated));
        assert!(matches!(session.minimize(&[]), Ok(Optimum::Optimal(_))));
        assert_eq!([0, 1].map(|objective| session.bounds(objective).unwrap().cost), [2, -1]);
    }
}

#[test]
fn an_enumeration_of_optima_polls_while_it_encodes_their_cost() {
    let mut session = wide_cores(1);
    session.minimize(&[]).unwrap();
    let optima =
        session.start_enumeration(None, &[], EnumerationSettings::default().with_optimal(true)).unwrap();
    let (before, mut has_stopped) = (session.statistics().added_clauses, false);
    session.set_terminate(move |counts| {
        counts.added_clauses > before + 100 && !std::mem::replace(&mut has_stopped, true)
    });
    assert_eq!(session.next_cube(optima), Ok(Next::Stopped(Stop::Terminated)));
    let stopped_at = session.statistics().added_clauses;
    let Ok(Next::Cube(cube)) = session.next_cube(optima) else { panic!("there are optima") };
    assert_eq!((cube.len(), cube.iter().filter(|lit| !lit.is_negative()).count()), (1200, 2));
    assert!(session.statistics().added_clauses > stopped_at + 1000);
}

#[test]
fn a_stop_while_a_model_is_shrunk_loses_no_prime_cube() {
    for poll in 1..8 {
        let mut session = Session::new();
        (1..=3000).step_by(2).for_each(|first| session.add_clause(&[lit(first), lit(first + 1)]).unwrap());
        let primes = session.start_enumeration(None, &[], EnumerationSettings::new(CubeKind::Prime)).unwrap();
        stop_at_poll(&mut session, poll);
        for _ in 0..8 {
            match session.next_cube(primes).unwrap() {
                Next::Cube(cube) => assert_eq!(cube.len(), 1500),
                other => assert_eq!(other, Next::Stopped(Stop::Terminated)),
            }
        }
        assert_eq!(session.tally(primes).unwrap().cubes, 7);
    }
}

/// Stops once, at the `poll`th poll that has seen no ticks pass. The search itself makes no such polls.
fn stop_inside_a_hook(session: &mut Session, mut poll: u64) {
    let mut ticks = u64::MAX;
    session.set_terminate(move |counts| {
        let is_idle = std::mem::replace(&mut ticks, counts.ticks) == counts.ticks;
        poll = poll.wrapping_sub(u64::from(is_idle));
        is_idle && poll == 0
    });
}

/// Variables 1 to 6000 are free but for one clause, so there are three disjoint cubes at most.
fn wide_projection() -> (Session, Clause) {
    let mut session = Session::new();
    session.add_clause(&[lit(1), lit(3000), lit(6000)]).unwrap();
    (session, (1..=6000).map(lit).collect())
}

#[test]
fn a_stop_while_a_model_is_shrunk_loses_no_disjoint_cube() {
    let count = |poll| {
        let (mut session, shown) = wide_projection();
        let cubes = session.start_enumeration(Some(&shown), &[], EnumerationSettings::default()).unwrap();
        stop_inside_a_hook(&mut session, poll);
        let mut stops = 0;
        loop {
            match session.next_cube(cubes).unwrap() {
                Next::Cube(cube) => assert!(cube.len() <= 3),
                Next::Stopped(_) => stops += 1,
                _ => return (stops, session.tally(cubes).unwrap().models),
            }
        }
    };
    let (_, models) = count(0);
    (1..20).for_each(|poll| assert_eq!(count(poll), (1, models.clone())));
}

#[test]
fn a_limit_that_is_shorter_than_shrinking_still_gets_a_cube() {
    let (mut session, shown) = wide_projection();
    let cubes = session.start_enumeration(Some(&shown), &[], EnumerationSettings::default()).unwrap();
    session.set_limits(Limits { ticks: Some(1000), ..Limits::default() });
    assert!((0..100).any(|_| matches!(session.next_cube(cubes), Ok(Next::Cube(_)))));
}

#[test]
fn a_justification_that_was_stopped_on_its_way_to_the_inputs_can_be_repeated() {
    const GATES: i32 = 20_000;
    let mut session = Session::new();
    for gate in (3..2 * GATES).step_by(2) {
        session.declare_gate(GateKind::And, lit(gate), &[lit(gate - 2), lit(gate - 1)], None).unwrap();
    }
    for poll in [3, 6] {
        stop_inside_a_hook(&mut session, poll);
        assert_eq!(session.justify(&[lit(2 * GATES - 1)], Decide::Auto).unwrap().status(), Status::Unknown);
        let Answer::Sat(model) = session.justify(&[lit(2 * GATES - 1)], Decide::Auto).unwrap() else {
            panic!("all inputs can be true")
        };
        assert!((2..2 * GATES).step_by(2).all(|input| model.partial_value(lit(input)) == Some(true)));
    }
}

#[test]
fn the_simplex_can_be_stopped_inside_a_node_of_the_search() {
    let (mut session, mut random) = (Session::new(), Random(1));
    for _ in 0..1200 {
        session.add_clause(&[(); 6].map(|()| lit(1 + random.below(400) as i32))).unwrap();
    }
    (1..=400).for_each(|variable| session.set_cost(0, lit(variable), 1).unwrap());
    session.set_option("mincost_method", "3").unwrap();
    session.set_limits(Limits { ticks: Some(60_000_000), ..Limits::default() });
    // The second search is branch and bound. Only its simplex polls this often without propagating.
    let (mut propagations, mut polls) = (0, 0);
    session.set_terminate(move |counts| {
        let is_same_node = std::mem::replace(&mut propagations, counts.propagations) == counts.propagations;
        polls = if is_same_node && counts.solves == 2 { polls + 1 } else { 0 };
        polls == 4
    });
    assert!(matches!(session.minimize(&[]), Ok(Optimum::Feasible(_, Stop::Terminated))));
}
