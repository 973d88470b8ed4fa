//! What the random sequences of `api_property` are too small or too well-behaved to reach.

use satcore::circuit::{Circuit, Graph, Node, Port, Ports, Relation};
use satcore::{Error, Lit, Session, Solver, Status, lits};

fn inputs(session: &mut Session, count: usize) -> Vec<Node> {
    (0..count).map(|_| session.graph_mut().input().unwrap()).collect()
}

/// The value of `node` when the inputs are fixed, found by the solver in both polarities.
fn forced(session: &mut Session, inputs: &[Node], values: &[bool], node: Node) -> bool {
    let [if_true, if_false] = [node, !node].map(|goal| {
        for (input, &value) in inputs.iter().zip(values) {
            session.assume_node(input.negated_if(!value)).unwrap();
        }
        session.assume_node(goal).unwrap();
        session.solve(&[]).unwrap().status() == Status::Sat
    });
    assert_ne!(if_true, if_false);
    if_true
}

#[test]
fn wide_sums_of_extreme_weights_are_exact() {
    let (mut random, mut session) = (fastrand::Rng::with_seed(1), Session::new());
    let inputs = inputs(&mut session, 40);
    let terms: Vec<(i64, Node)> = inputs.iter().map(|&input| (random.i64(..), input)).collect();
    let mut checked = 0;
    while checked < 3 {
        let values: Vec<bool> = inputs.iter().map(|_| random.bool()).collect();
        let sum: i128 =
            terms.iter().zip(&values).map(|(term, &value)| i128::from(term.0) * i128::from(value)).sum();
        let Ok(sum) = i64::try_from(sum) else { continue };
        for (relation, bound, holds) in [
            (Relation::Exactly, sum, true),
            (Relation::Exactly, sum + 1, false),
            (Relation::AtMost, sum - 1, false),
            (Relation::AtLeast, sum - 1, true),
        ] {
            let node = session.graph_mut().linear(&terms, relation, bound).unwrap();
            assert_eq!(forced(&mut session, &inputs, &values, node), holds);
        }
        checked += 1;
    }
}

#[test]
fn long_counts_are_exact() {
    let (mut random, mut session) = (fastrand::Rng::with_seed(1), Session::new());
    let inputs = inputs(&mut session, 101);
    for bound in [1, 4, 5, 17, 50, 51, 52, 97, 100] {
        let node = session.graph_mut().exactly(&inputs, bound).unwrap();
        for count in bound - 1..=bound + 1 {
            let mut values: Vec<bool> = (0..inputs.len()).map(|index| index < count).collect();
            random.shuffle(&mut values);
            assert_eq!(forced(&mut session, &inputs, &values, node), count == bound);
        }
    }
}

#[test]
fn a_huge_count_takes_linear_room() {
    let mut session = Session::new();
    let inputs = inputs(&mut session, 100_000);
    session.graph_mut().at_most(&inputs, 50_000).unwrap();
    assert!(session.graph().size() < 5 * inputs.len());
}

#[test]
fn a_deep_chain_has_a_value() {
    let mut session = Session::new();
    let [a, b] = inputs(&mut session, 2)[..] else { unreachable!() };
    session.assert_node(a).unwrap();
    session.assert_node(!b).unwrap();
    session.solve(&[]).unwrap();
    let end = (0..1_000_001).fold(b, |chain, _| session.graph_mut().xor(chain, a).unwrap());
    assert_eq!(session.node_value(end), Ok(true));
}

#[test]
fn the_allocator_supplies_literals_but_not_the_same_twice() {
    let mut session = Session::new();
    let nodes = inputs(&mut session, 2);
    session.set_allocator(|| Lit::new(-70));
    assert_eq!(session.literal(nodes[0]), Lit::new(-70));
    assert!(matches!(session.literal(nodes[1]), Err(Error::Callback(_))));
    assert_eq!(session.try_clone().unwrap().literal(nodes[1]), Lit::new(71));
    assert_eq!(session.node_of(lits![70][0]), Ok(!nodes[0]));
}

#[test]
fn a_replaced_solver_is_refused() {
    let mut session = Session::new();
    let nodes = inputs(&mut session, 50);
    session.add_node_clause(&nodes).unwrap();
    let original = std::mem::replace(&mut *session, Solver::new());
    assert!(matches!(session.assert_node(nodes[49]), Err(Error::WrongState(_))));
    assert!(matches!(session.try_clone(), Err(Error::WrongState(_))));
    *session = original;
    session.assert_node(nodes[49]).unwrap();
}

#[test]
fn each_copy_of_a_circuit_has_inputs_of_its_own() {
    let mut graph = Graph::new();
    let [a, b] = [graph.input().unwrap(), graph.input().unwrap()];
    let port = |node| Port { node, name: Some(format!("{node:?}")) };
    let outputs = vec![port(!graph.and(a, !b).unwrap())];
    let circuit =
        Circuit { graph, ports: Ports { inputs: vec![port(a), port(b)], outputs, ..Ports::default() } };

    let mut session = Session::new();
    let [first, mut second] = [(); 2].map(|()| session.add_circuit(&circuit).unwrap());
    session.assert_node(first.outputs[0].node).unwrap();
    session.assert_node(!second.outputs[0].node).unwrap();
    assert_eq!(session.solve(&[]).unwrap().status(), Status::Sat);
    assert_eq!([0, 1].map(|index| session.node_value(second.inputs[index].node).unwrap()), [true, false]);

    assert_eq!(session.graph().extract_circuit(&second).unwrap().ports, circuit.ports);
    second.inputs.pop();
    assert!(matches!(session.graph().extract_circuit(&second), Err(Error::InvalidArgument(_))));
}
