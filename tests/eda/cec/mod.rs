//! Equivalence checking, against exhaustive simulation.

mod design;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use design::Design;
use fastrand::Rng;
use satcore::circuit::{Circuit, Graph, Node, Port};
use satcore::eda::{CecResult, CecSettings, CecStatus, Place, cec};
use satcore::{Error, Limits, Session, Stop};

fn check(session: &mut Session, first: &Circuit, second: &Circuit) -> CecResult {
    cec(session, first, second, &CecSettings::default()).unwrap()
}

/// A small first round keeps truth tables from settling everything.
fn session_with_round(ticks: u64) -> Session {
    let mut session = Session::new();
    session.set_option("cec_round", &ticks.to_string()).unwrap();
    session
}

#[test]
fn random_pairs_agree_with_exhaustive_simulation() {
    let (mut different, mut searched) = (0, 0);
    for seed in 0..600 {
        let random = &mut Rng::with_seed(seed);
        let first = Design::random(random);
        let broken = (seed % 4 > 0).then(|| random.usize(..));
        let second = first.rewritten(random, broken);
        let (circuits, equal) = ([first.circuit(None), second.circuit(Some(random))], first.equals(&second));
        different += usize::from(!equal);
        for round in [1, 3000, 16_000_000] {
            let mut session = session_with_round(round);
            session.set_option("threads", if seed % 3 == 0 { "3" } else { "1" }).unwrap();
            let result = cec(&mut session, &circuits[0], &circuits[1], &CecSettings::default());
            if equal && !first.can_keep_constraints() {
                assert!(matches!(result, Err(Error::InvalidArgument(_))), "seed {seed}");
                continue;
            }
            let result = result.unwrap();
            searched += usize::from(session.statistics().conflicts > 0);
            let CecStatus::Different(found) = result.status else {
                assert!(equal && result.status == CecStatus::Equivalent, "seed {seed}, round {round}");
                assert_eq!(result.proved, circuits[0].ports.outputs.len() + circuits[0].ports.latches.len());
                continue;
            };
            let sources: Vec<u64> =
                found.inputs.iter().chain(&found.latches).map(|&bit| bit.into()).collect();
            let mut places = first.evaluate(&sources).into_iter().zip(second.evaluate(&sources));
            let shown = places.find(|(ours, theirs)| (ours.1 ^ theirs.1) & 1 == 1).map(|(ours, _)| ours);
            assert_eq!(
                shown.map(|(place, bits)| (place, bits & 1 == 1)),
                Some((found.place, found.value)),
                "seed {seed}"
            );
        }
    }
    assert!(different > 100 && searched > 100, "the pairs are too easy: {different}, {searched}");
}

fn circuit_of(width: usize, build: impl FnOnce(&mut Graph, &[Node]) -> Vec<Node>) -> Circuit {
    let Circuit { mut graph, mut ports } = Circuit::default();
    let inputs: Vec<Node> = (0..width).map(|_| graph.input().unwrap()).collect();
    ports.outputs = build(&mut graph, &inputs).into_iter().map(|node| Port { node, name: None }).collect();
    ports.inputs = inputs.into_iter().map(|node| Port { node, name: None }).collect();
    Circuit { graph, ports }
}

/// The carries come from a multiplexer in one `style`, and from a majority in the other.
fn sum(graph: &mut Graph, a: &[Node], b: &[Node], style: bool) -> Vec<Node> {
    let mut carry = Node::FALSE;
    let bits = a.iter().zip(b).map(|(&a, &b)| {
        let (half, both, either) = (graph.xor(a, b)?, graph.and(a, b)?, graph.or(a, b)?);
        let bit = graph.xor(half, carry);
        carry = if style { graph.ite(half, carry, a) } else { graph.ite(carry, either, both) }?;
        bit
    });
    bits.collect::<satcore::Result<_>>().unwrap()
}

fn product(graph: &mut Graph, a: &[Node], b: &[Node], style: bool) -> Vec<Node> {
    b.iter().enumerate().fold(vec![Node::FALSE; a.len()], |total, (shift, &bit)| {
        let mut row = vec![Node::FALSE; shift];
        row.extend(a[..a.len() - shift].iter().map(|&other| graph.and(bit, other).unwrap()));
        sum(graph, &total, &row, style)
    })
}

#[test]
fn sweeping_proves_a_wide_multiplier_and_finds_its_one_bad_input() {
    let trigger: Vec<bool> = (0..48).map(|bit| bit % 3 == 0).collect();
    let plain = circuit_of(48, |graph, x| product(graph, &x[..24], &x[24..], false));
    let other = |is_broken: bool| {
        circuit_of(48, |graph, x| {
            let mut bits = product(graph, &x[..24], &x[24..], true);
            let matches = x.iter().zip(&trigger).map(|(input, &value)| input.negated_if(!value));
            let flip = matches.fold(Node::from(is_broken), |all, node| graph.and(all, node).unwrap());
            bits[20] = graph.xor(bits[20], flip).unwrap();
            bits
        })
    };
    assert_eq!(check(&mut Session::new(), &plain, &other(false)).status, CecStatus::Equivalent);
    let CecStatus::Different(found) = check(&mut Session::new(), &plain, &other(true)).status else {
        panic!()
    };
    assert_eq!((found.place, found.inputs), (Place::Output(20), trigger));
}

#[test]
fn the_full_solver_decides_a_large_cone_without_equal_gates() {
    // Both tell whether any input is 1, from opposite ends, and one misses the case of only the last.
    let any = |order: fn(usize) -> usize, count: usize| {
        circuit_of(2200, |graph, x| {
            vec![(0..count).fold(Node::FALSE, |any, at| graph.or(any, x[order(at)]).unwrap())]
        })
    };
    let forward = any(|at| at, 2200);
    let status = |other| check(&mut session_with_round(1), &forward, &other).status;
    assert_eq!(status(any(|at| 2199 - at, 2200)), CecStatus::Equivalent);
    let CecStatus::Different(found) = status(any(|at| 2199 - at, 2199)) else { panic!() };
    assert_eq!(found.inputs, (0..2200).map(|at| at == 0).collect::<Vec<_>>());
}

#[test]
fn limits_and_stoppers_bound_the_whole_check() {
    let first = circuit_of(48, |graph, x| product(graph, &x[..24], &x[24..], false));
    let second = circuit_of(48, |graph, x| product(graph, &x[24..], &x[..24], false));
    let mut session = Session::new();
    session.interrupter().interrupt();
    assert_eq!(check(&mut session, &first, &second).status, CecStatus::Stopped(Stop::Interrupted));

    // Simulation polls too, so the callback never waits long, whatever the stage.
    let (last, longest) = (AtomicU64::new(0), Arc::new(AtomicU64::new(0)));
    let seen = Arc::clone(&longest);
    session.set_terminate(move |statistics| {
        seen.fetch_max(
            statistics.ticks.saturating_sub(last.swap(statistics.ticks, Ordering::Relaxed)),
            Ordering::Relaxed,
        );
        false
    });
    let limits = Limits { ticks: Some(200_000), ..Limits::default() };
    session.set_limits(limits);
    let result = check(&mut session, &first, &second);
    assert_eq!(result.status, CecStatus::Stopped(Stop::TickLimit));
    assert!(result.proved >= 4 && session.statistics().ticks < 220_000 && session.limits() == limits);
    assert!((1..20_000).contains(&longest.load(Ordering::Relaxed)));

    session.set_limits(Limits { conflicts: Some(100), ..Limits::default() });
    assert_eq!(check(&mut session, &first, &second).status, CecStatus::Stopped(Stop::ConflictLimit));
}

#[test]
fn ports_that_do_not_fit_their_graph_are_refused() {
    let sound = circuit_of(1, |_, x| x.to_vec());
    let foreign = circuit_of(1, |_, _| vec![Node::at(9)]);
    let undeclared = circuit_of(1, |graph, _| vec![graph.input().unwrap()]);
    for circuit in [foreign, undeclared] {
        let result = cec(&mut Session::new(), &sound, &circuit, &CecSettings::default());
        assert!(matches!(result, Err(Error::InvalidArgument(_))));
    }
}
