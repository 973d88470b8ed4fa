//! What a Rust program may do without harm: mix up graphs, swap parts, panic, drop a solver.

use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};

use satcore::circuit::{Circuit, GateKind, Graph, Node, Start, Unroller};
use satcore::encode::{Encoder, Method, Polarity};
use satcore::formats::{CnfWriter, ProofFormat, ProofWriter};
use satcore::{Decide, Error, FrontierCallbacks, Lit, Session, Solver, Status, lits};

use crate::common::formulas::pigeonhole;
use crate::common::{add_all, lit};

fn either(graph: &mut Graph) -> [Node; 3] {
    let (a, b) = (graph.input().unwrap(), graph.input().unwrap());
    [a, b, graph.or(a, b).unwrap()]
}

#[test]
fn a_node_of_another_graph_is_refused() {
    let (mut session, mut other) = (Session::new(), Graph::new());
    let ([a, _, own], [_, _, foreign]) = (either(session.graph_mut()), either(&mut other));
    let operand = other.gate(foreign).operands()[0];
    for node in [foreign, !foreign, operand, other.inputs()[0]] {
        assert!(matches!(session.assert_node(node), Err(Error::InvalidArgument(_))));
        assert!(session.graph_mut().and(a, node).is_err());
    }
    session.assert_node(Node::from_bits(own.bits())).unwrap();

    // A clone has the nodes that were made before it, and no later ones.
    let mut clone = session.try_clone().unwrap();
    let (ours, theirs) = (session.graph_mut().input().unwrap(), clone.graph_mut().input().unwrap());
    assert!(clone.assume_node(ours).is_err() && session.assume_node(theirs).is_err());
    clone.try_clone().unwrap().assume_node(a).unwrap();
}

#[test]
fn a_graph_that_takes_the_place_of_another_is_refused() {
    let (mut session, mut first, mut second) = (Session::new(), Graph::new(), Graph::new());
    let [_, _, used] = either(session.graph_mut());
    session.assert_node(used).unwrap();
    *session.graph_mut() = Graph::new();
    let [_, _, new] = either(session.graph_mut());
    assert!(matches!(session.assume_node(!new), Err(Error::WrongState(_))));

    let (ours, theirs) = (either(&mut first)[2], either(&mut second)[2]);
    let (mut encoder, mut sink) = (Encoder::new(Method::default()), CnfWriter::new());
    encoder.encode(&first, ours, Polarity::Both, &mut sink).unwrap();
    assert!(encoder.encode(&second, theirs, Polarity::Both, &mut sink).is_err());

    let circuit = Circuit { graph: first, ..Circuit::default() };
    let mut unroller = Unroller::new(&circuit, Start::Reset);
    unroller.node(&mut Graph::new(), 0, ours).unwrap();
    assert!(unroller.node(&mut second, 0, ours).is_err());
}

struct Panics;

impl FrontierCallbacks for Panics {
    fn left(&mut self, _: Lit) {
        std::panic::resume_unwind(Box::new(()))
    }
}

#[test]
fn a_solver_that_is_swapped_in_after_a_panic_meets_no_old_literal() {
    let mut session = Session::new();
    let [goal, any, a, b] = lits![1, 2, 3, 4];
    session.declare_gate(GateKind::Or, any, &[a, b], None).unwrap();
    let operands: Vec<Lit> = (5..1000).map(lit).chain([any]).collect();
    session.declare_gate(GateKind::And, goal, &operands, None).unwrap();
    let justify = || session.justify_with(&[goal], Decide::Frontier, &mut Panics).is_ok();
    assert!(catch_unwind(AssertUnwindSafe(justify)).is_err());

    *session = Solver::new();
    assert!(matches!(session.justify(&[], Decide::Frontier), Err(Error::WrongState(_))));
    assert!(matches!(session.minimize(&[]), Err(Error::WrongState(_))));
    assert!(matches!(session.cover(a, &[b], &[], &Default::default()), Err(Error::WrongState(_))));
}

#[test]
fn all_variables_do_not_stand_for_inputs_without_a_literal() {
    let mut session = Session::new();
    let [a, b, any] = either(session.graph_mut());
    session.assert_node(any).unwrap();
    for input in [a, b] {
        assert_eq!(session.solve(&[]).unwrap().status(), Status::Sat);
        assert!(matches!(session.block_model(), Err(Error::WrongState(_))));
        assert!(matches!(
            session.start_enumeration(None, &[], Default::default()),
            Err(Error::WrongState(_))
        ));
        assert!(
            session.block_model_over(&[]).is_err()
                && session.cubes(Some(&[]), &[], Default::default()).is_err()
        );
        session.literal(input).unwrap();
    }
    let mut models = 0;
    while session.solve(&[]).unwrap().status() == Status::Sat {
        session.block_model().unwrap();
        models += 1;
    }
    assert_eq!(models, 3);
}

#[test]
fn a_literal_that_is_newer_than_the_model_cannot_block_it() {
    let mut session = Session::new();
    let [a, b, _] = either(session.graph_mut());
    [a, b].into_iter().try_for_each(|input| session.assume_node(input)).unwrap();
    session.solve(&[]).unwrap();
    let variables = [a, b].map(|input| session.literal(input).unwrap());
    assert!(session.block_model().is_err() && session.block_model_over(&variables).is_err());
}

#[test]
fn a_core_of_assumed_nodes_is_not_empty() {
    let mut session = Session::new();
    let [a, _, any] = either(session.graph_mut());
    session.assert_node(!any).unwrap();
    session.assume_node(a).unwrap();
    session.solve(&[]).unwrap();
    assert!(session.core().is_some_and(|core| core.assumptions().is_empty() && !core.is_empty()));
    session.assert_node(a).unwrap();
    session.solve(&[]).unwrap();
    assert!(session.core().unwrap().is_empty());
}

/// The proof file that is left after `work` and the drop of its session.
fn proof_after(format: ProofFormat, work: impl FnOnce(&mut Session)) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("proof");
    fs::write(&path, "earlier").unwrap();
    let mut session = Session::new();
    session.start_proof(ProofWriter::create(&path, format).unwrap()).unwrap();
    work(&mut session);
    drop(session);
    fs::read_to_string(path).unwrap()
}

fn refute(session: &mut Session) {
    add_all(session, &pigeonhole(3));
    assert_eq!(session.solve(&[]).unwrap().status(), Status::Unsat);
}

#[test]
fn a_dropped_solver_finishes_its_proof_unless_that_was_abandoned() {
    assert!(proof_after(ProofFormat::Drat, refute).ends_with("\n0\n"));
    let abandon = |session: &mut Session| {
        refute(session);
        session.abandon_proof();
    };
    assert_eq!(proof_after(ProofFormat::Drat, abandon), "earlier");
    let stop = |session: &mut Session| {
        add_all(session, &pigeonhole(3));
        session.interrupter().interrupt();
        session.solve(&[]).unwrap();
    };
    assert_eq!(proof_after(ProofFormat::Drat, stop), "earlier");
}

/// Checks DRAT against these clauses alone, as an outside checker does.
fn assert_refutes(clauses: &[Vec<Lit>], proof: &str) {
    use crate::common::proof::{Checker, Format, Step, numbers};
    use satcore::StepKind::{Deleted, Derived, Input};

    let mut checker = Checker::new(Format::Drat);
    let inputs = clauses.iter().map(|clause| (Input, numbers(clause)));
    let steps = proof.lines().map(|line| {
        let words = line.trim_start_matches("d ").split(' ').map(|word| word.parse::<i32>().unwrap().into());
        (if line.starts_with('d') { Deleted } else { Derived }, words.filter(|&word| word != 0).collect())
    });
    for (kind, literals) in inputs.chain(steps) {
        checker.apply(&Step { kind, id: 0, literals, hints: Vec::new() }).unwrap();
    }
    assert!(proof.lines().any(|line| line == "0"));
}

#[test]
fn a_proof_file_speaks_of_the_permanent_clauses_only() {
    let clauses = pigeonhole(4);
    let with_group = proof_after(ProofFormat::Drat, |session| {
        add_all(session, &clauses[2..]);
        let group = session.new_group().unwrap();
        session.add_group_clause(group, &clauses[0]).unwrap();
        session.add_temporary_clause(&clauses[1]).unwrap();
        assert_eq!(session.solve(&[]).unwrap().status(), Status::Unsat);
        session.drop_group(group).unwrap();
        add_all(session, &clauses[..2]);
        assert_eq!(session.solve(&[]).unwrap().status(), Status::Unsat);
    });
    assert_refutes(&clauses, &with_group);

    let tracked = proof_after(ProofFormat::Drat, |session| {
        session.track_clauses(true);
        add_all(session, &clauses);
        assert_eq!(session.solve(&[]).unwrap().status(), Status::Unsat);
    });
    assert_refutes(&clauses, &tracked);

    let with_gates = proof_after(ProofFormat::Drat, |session| {
        let [_, _, any] = either(session.graph_mut());
        session.assert_node(any).unwrap();
        assert!(
            matches!(session.solve(&[]), Err(Error::Io(cause)) if cause.contains("proof_first_invented"))
        );
    });
    assert_eq!(with_gates, "earlier");
}

#[test]
fn a_temporary_clause_takes_no_id_in_a_file() {
    let proof = |is_mixed: bool| {
        proof_after(ProofFormat::Lrat, |session| {
            session.add_clause(&lits![1]).unwrap();
            if is_mixed {
                session.add_temporary_clause(&lits![3, 4]).unwrap();
            }
            session.add_clause(&lits![-1]).unwrap();
            session.solve(&[]).unwrap();
        })
    };
    assert_eq!((proof(false), proof(true)), ("3 0 1 2 0\n".into(), "4 0 1 2 0\n".into()));
}

#[test]
fn no_hint_names_a_clause_that_repeats_a_literal() {
    let clauses: Vec<_> =
        pigeonhole(3).into_iter().map(|clause| [&clause[..], &clause[..1]].concat()).collect();
    let proof = proof_after(ProofFormat::Lrat, |session| {
        add_all(session, &clauses);
        session.solve(&[]).unwrap();
    });
    let derived = proof.lines().filter(|line| !line.contains('d'));
    for hints in derived.map(|line| line.split_once(" 0 ").unwrap().1.trim_end_matches(" 0")) {
        // A single hint is the conflict, where repeats do no harm.
        let hints: Vec<usize> = hints.split(' ').map(|hint| hint.parse().unwrap()).collect();
        assert!(hints.len() == 1 || hints.iter().all(|&hint| hint > clauses.len()), "{hints:?}");
    }
    assert!(proof.lines().count() > clauses.len() && !proof.contains("c input"));
}
