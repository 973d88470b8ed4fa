//! Unrolling and model checking, against a search of the explicit states.

mod explicit;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use explicit::Machine;
use satcore::circuit::{Circuit, Latch, Node, Port, Start, Unroller, unroll};
use satcore::eda::{BmcResult, BmcSettings, BmcStatus, bmc};
use satcore::encode::Method;
use satcore::{Limits, Session, Status, Stop};

use crate::common::simplify_eagerly;

/// A session, and a flag that is set once a solver of its jobs has eliminated a variable.
fn session_of(method: Method) -> (Session, Arc<AtomicBool>) {
    let (mut session, has_eliminated) = (Session::new(), Arc::new(AtomicBool::new(false)));
    session.set_encoding(method);
    let flag = has_eliminated.clone();
    session.set_terminate(move |counts| {
        flag.fetch_or(counts.eliminated_variables + counts.restored_variables > 0, Relaxed);
        false
    });
    (session, has_eliminated)
}

#[test]
fn bmc_and_induction_agree_with_explicit_search() {
    let (mut deep, mut deep_proofs, mut eliminating) = (0, 0, 0);
    for seed in 0..6000 {
        let machine = Machine::random(seed);
        let (circuit, shortest) = (machine.circuit(), machine.shortest_failure());
        let can_run = [6, machine.states()].map(|frames| machine.can_run(frames));
        for (method, induction) in
            Method::ALL.into_iter().flat_map(|method| [(method, false), (method, true)])
        {
            // With as many frames as there are states, induction must settle every circuit.
            let frames = if induction { machine.states() } else { 6 };
            let settings = BmcSettings::new(frames).with_induction(induction);
            let (mut session, has_eliminated) = session_of(method);
            if seed % 3 == 0 {
                simplify_eagerly(&mut session);
            }
            let result = bmc(&mut session, &circuit, &settings).unwrap();
            eliminating += usize::from(has_eliminated.load(Relaxed));
            match (&result.status, shortest.filter(|&depth| depth < frames)) {
                (BmcStatus::Unsafe(found), Some(depth)) => {
                    assert_eq!((found.depth(), result.frames), (depth, depth), "seed {seed}, {method}");
                    assert!(machine.confirms(found), "seed {seed}, {method}");
                    deep += usize::from(depth >= 3);
                }
                (status, None) if !can_run[usize::from(induction)] => assert_eq!(*status, BmcStatus::Vacuous),
                (BmcStatus::Safe, None) if induction => deep_proofs += usize::from(result.frames >= 3),
                (BmcStatus::BoundReached, None) if !induction => assert_eq!(result.frames, frames),
                _ => panic!("seed {seed}, {method}: {result:?}, but the shortest failure is {shortest:?}"),
            }
        }
    }
    assert!(eliminating > 100, "only {eliminating} searches eliminated a variable");
    assert!(deep > 100 && deep_proofs > 100, "the circuits are too easy: {deep}, {deep_proofs}");
}

/// Adds inputs, each of which flips the first property twice. That changes nothing, but takes conflicts to see.
fn obscured(mut circuit: Circuit, inputs: usize) -> Circuit {
    let Circuit { graph, ports } = &mut circuit;
    let added: Vec<Node> = (0..inputs).map(|_| graph.input().unwrap()).collect();
    ports.inputs.extend(added.iter().map(|&node| Port { node, name: None }));
    let property = &mut ports.bad.iter_mut().chain(&mut ports.outputs).next().unwrap().node;
    *property = added.iter().chain(&added).fold(*property, |sum, &node| graph.xor(sum, node).unwrap());
    circuit
}

#[test]
fn sweeping_and_simplifying_change_no_answer() {
    let (mut swept, mut simplifying) = (0, 0);
    for seed in 0..2000 {
        let machine = Machine::random(seed);
        let (mut session, _) = session_of(Method::ALL[seed as usize % Method::ALL.len()]);
        session.set_option("bmc_sweep_conflicts", "1").unwrap();
        if seed % 5 < 3 {
            simplify_eagerly(&mut session);
        }
        let result = bmc(&mut session, &obscured(machine.circuit(), 6), &BmcSettings::new(12)).unwrap();
        match (result.status, machine.shortest_failure().filter(|&depth| depth < 12)) {
            (BmcStatus::Unsafe(mut found), Some(depth)) => {
                found.trace.inputs.iter_mut().for_each(|inputs| inputs.truncate(inputs.len() - 6));
                assert!(found.depth() == depth && machine.confirms(&found), "seed {seed}");
            }
            (BmcStatus::BoundReached, None) if machine.can_run(12) => {}
            (BmcStatus::Vacuous, None) if !machine.can_run(12) => {}
            (status, shortest) => panic!("seed {seed}: {status:?}, but the shortest failure is {shortest:?}"),
        }
        // Without sweeping, there is one call for each frame, the failing one included. Constraints take more.
        let calls = session.statistics().solves;
        swept +=
            usize::from(machine.circuit().ports.constraints.is_empty() && calls > result.frames as u64 + 1);
        simplifying += usize::from(session.statistics().simplifications > 0);
    }
    assert!(swept > 100 && simplifying > 20, "the circuits are too easy: {swept}, {simplifying}");
}

/// Two registers that add their own rotation and the input, with differently built carries. It is bad if they
/// differ, and in frame 15 also if the first holds all ones.
fn twin_accumulators() -> satcore::Result<Circuit> {
    let Circuit { mut graph, mut ports } = counter(4);
    let mut word = || (0..16).map(|_| graph.input()).collect::<satcore::Result<Vec<Node>>>();
    let (input, registers) = (word()?, [word()?, word()?]);
    ports.inputs.extend(input.iter().map(|&node| Port { node, name: None }));
    for (style, register) in registers.iter().enumerate() {
        let mut carry = Node::FALSE;
        for (bit, &node) in register.iter().enumerate() {
            let addend = graph.xor(register[(bit + 5) % 16], input[bit])?;
            let (half, both, either) =
                (graph.xor(node, addend)?, graph.and(node, addend)?, graph.or(node, addend)?);
            ports.latches.push(Latch { node, next: graph.xor(half, carry)?, reset: Some(false), name: None });
            carry = if style == 0 { graph.ite(half, carry, node) } else { graph.ite(carry, either, both) }?;
        }
    }
    for (&ours, &theirs) in registers[0].iter().zip(&registers[1]) {
        ports.bad[0].node = graph.and(ports.bad[0].node, ours)?;
        ports.bad.push(Port { node: graph.xor(ours, theirs)?, name: None });
    }
    Ok(Circuit { graph, ports })
}

#[test]
fn sweeping_pays_on_a_miter() {
    let search = |conflicts: &str, ticks| {
        let mut session = Session::new();
        session.set_option("bmc_sweep_conflicts", conflicts).unwrap();
        session.set_limits(Limits { ticks, ..Limits::default() });
        let result = bmc(&mut session, &twin_accumulators().unwrap(), &BmcSettings::new(20)).unwrap();
        (result, session.statistics().ticks)
    };
    let (swept, ticks) = search("50", None);
    assert!(matches!(swept.status, BmcStatus::Unsafe(found) if found.depth() == 15 && found.property == 0));
    assert_eq!(search("0", Some(2 * ticks)).0.status, BmcStatus::Stopped(Stop::TickLimit));
}

#[test]
fn the_unrolled_goal_is_satisfiable_exactly_if_a_frame_fails() {
    for seed in 0..1000 {
        let (machine, frames) = (Machine::random(seed), seed as usize % 6);
        let unrolled = unroll(&machine.circuit(), frames).unwrap();
        let mut named: Vec<Node> = unrolled.inputs.iter().map(|input| input.node).collect();
        named.sort();
        assert_eq!(named, unrolled.graph.inputs(), "seed {seed}");
        let mut session = Session::new();
        *session.graph_mut() = unrolled.graph;
        session.assert_node(unrolled.goal).unwrap();
        let fails = machine.shortest_failure().is_some_and(|depth| depth < frames);
        assert_eq!(session.solve(&[]).unwrap().status() == Status::Sat, fails, "seed {seed}");
    }
}

/// Counts the frames in which its input is 1, and is bad when all bits are set.
fn counter(bits: usize) -> Circuit {
    let Circuit { mut graph, mut ports } = Circuit::default();
    let mut carry = graph.input().unwrap();
    let mut full = Node::TRUE;
    ports.inputs.push(Port { node: carry, name: None });
    for _ in 0..bits {
        let node = graph.input().unwrap();
        ports.latches.push(Latch {
            node,
            next: graph.xor(node, carry).unwrap(),
            reset: Some(false),
            name: None,
        });
        carry = graph.and(carry, node).unwrap();
        full = graph.and(full, node).unwrap();
    }
    ports.bad.push(Port { node: full, name: None });
    Circuit { graph, ports }
}

#[test]
fn unrolling_is_lazy_and_needs_no_stack() {
    let circuit = counter(2);
    let [low, high] = [0, 1].map(|bit| circuit.ports.latches[bit].node);
    let (mut target, mut unroller) = (Default::default(), Unroller::new(&circuit, Start::Reset));
    assert_eq!(unroller.node(&mut target, 1, !high), Ok(Node::TRUE));
    unroller.node(&mut target, 200_000, low).unwrap();
    assert_eq!(target.inputs().len(), 200_000);
    assert_eq!(unroller.find(2, high), None);
    assert!(unroller.node(&mut target, 0, Node::at(1000)).is_err());
}

#[test]
fn limits_bound_the_whole_search() {
    let mut session = Session::new();
    let limits = Limits { conflicts: Some(300), ..Limits::default() };
    session.set_limits(limits);
    let result = bmc(&mut session, &counter(10), &BmcSettings::new(2000)).unwrap();
    assert_eq!(result.status, BmcStatus::Stopped(Stop::ConflictLimit));
    assert!(result.frames > 8 && session.statistics().conflicts <= 300);
    assert_eq!(session.limits(), limits);
}

#[test]
fn an_interrupt_is_never_taken_for_a_proof() {
    let (mut session, settings) = (Session::new(), BmcSettings::new(5).with_induction(true));
    session.interrupter().interrupt();
    let stopped = BmcResult { status: BmcStatus::Stopped(Stop::Interrupted), frames: 0 };
    assert_eq!(bmc(&mut session, &counter(2), &settings), Ok(stopped));
}
