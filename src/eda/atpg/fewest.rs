//! The test of one fault that specifies the fewest inputs, as a MinCost problem.
//!
//! Three-valued simulation of the good and the faulty circuit is built as gates, with two *rails* for each net: one
//! says that the net is 0, and the other that it is 1. Each true rail of an input costs 1.

use std::ops::Not;

use super::grading::conclude;
use super::scan::Scan;
use super::simulation::Simulation;
use super::{AtpgResult, AtpgSettings, Fault, FaultStatus, Reader, run_job};
use crate::api::{Optimum, Session};
use crate::base::{Buffer, Error, Limits, Lit, Result, to_vec};
use crate::circuit::{GateKind, Graph, NetId, Netlist, Node};
use crate::eda::common::{Job, Ternary, catch_stop};

type Rails = Ternary<Node>;

/// Finds a test for `fault` that sets as few inputs as any test can, judged by three-valued simulation. It keeps
/// `constraints` as [`AtpgSettings::constraints`] says, and the inputs that those need count too.
///
/// If the result is [`stopped`](AtpgResult::stopped) but has a test, a test with fewer inputs may exist. It runs as a
/// [job](crate::eda#the-session-of-a-job) of `session`.
pub fn fewest_inputs(
    session: &mut Session,
    netlist: &Netlist,
    fault: Fault,
    constraints: &[(NetId, bool)],
) -> Result<AtpgResult> {
    run_job(session, |mut job| {
        let scan = Scan::new(&mut job, netlist)?;
        let constraints = to_vec(constraints.iter().copied());
        let settings = AtpgSettings { faults: Some(vec![fault]), constraints, ..AtpgSettings::default() };
        settings.checked_faults(&mut job, &scan)?;

        let mut session = job.session();
        let graph = session.graph_mut();
        let inputs: Buffer<Rails> =
            scan.inputs().map(|_| Rails::new(graph.make_input(), graph.make_input())).collect();
        let (allowed, detected) =
            goals(&mut job, graph, &scan, &inputs, fault, settings.all_constraints(netlist))?;
        let costed: Buffer<[Lit; 2]> = inputs
            .iter()
            .map(|&rails| job.poll().and_then(|()| set_costs(&mut session, rails)))
            .collect::<Result<_>>()?;

        let mut patterns = Buffer::new();
        let minimised = job.call(&mut session, Limits::default(), |session| {
            session.assert_node(allowed)?;
            session.assume_node(detected)?;
            let (model, ended) = match session.minimize(&[])? {
                Optimum::Optimal(model) => (model, Ok(())),
                Optimum::Feasible(model, stop) => (model, Err(stop.into())),
                Optimum::Unknown(stop) => return Err(stop.into()),
                Optimum::Infeasible(_) => return Ok(()),
            };
            let value =
                |rails: &[Lit; 2]| rails.iter().position(|&rail| model.value(rail)).map(|rail| rail == 1);
            patterns.push(to_vec(costed.iter().map(value)));
            ended
        });
        let mut stopped = catch_stop(minimised)?.err();
        if patterns.is_empty() && stopped.is_none() {
            let allows_any = catch_stop(job.solve(&mut session, &[]))?;
            if allows_any == Ok(false) {
                return Err(Error::InvalidArgument("no pattern keeps the constraints".into()));
            }
            stopped = allows_any.err();
        }
        let status = if !patterns.is_empty() {
            FaultStatus::Detected
        } else if stopped.is_some() {
            FaultStatus::Aborted
        } else {
            FaultStatus::Redundant
        };
        let assigned = patterns.iter().flatten().flatten().count();
        let faults = Buffer::from_iter([(fault, status)]);
        let simulate = |pattern| {
            let mut simulation = Simulation::new(&scan);
            simulation.load_patterns(pattern);
            simulation.test(0)
        };
        Ok(AtpgResult {
            stopped,
            ..conclude(&scan, patterns.chunks(1).map(simulate).collect(), assigned, faults)
        })
    })
}

/// Makes each rail of an input cost 1, and lets at most one be true. Returns the literals of the rails for 0 and for 1.
fn set_costs(session: &mut Session, input: Rails) -> Result<[Lit; 2]> {
    let rails = [session.literal(input.is(false))?, session.literal(input.is(true))?];
    session.add_clause(&rails.map(Lit::not))?;
    rails.iter().try_for_each(|&rail| session.set_cost(0, rail, 1))?;
    Ok(rails)
}

/// Two nodes: the constraints are kept, and some output is known in both circuits and differs.
fn goals(
    job: &mut Job,
    graph: &mut Graph,
    scan: &Scan<'_>,
    inputs: &[Rails],
    fault: Fault,
    constraints: impl Iterator<Item = (NetId, bool)>,
) -> Result<(Node, Node)> {
    // Hashing shares every gate that the fault does not reach.
    let (good, good_outputs) = circuit(job, graph, scan, inputs, None)?;
    let (_, faulty_outputs) = circuit(job, graph, scan, inputs, Some(fault))?;
    let mut kept: Buffer<Node> = constraints.map(|(net, value)| good[net.index()].is(value)).collect();
    let reached = good_outputs.iter().zip(&faulty_outputs).filter(|(good, faulty)| good != faulty);
    let mut shown: Buffer<Node> = reached.map(|(&good, &faulty)| good.xor(faulty, graph).is(true)).collect();
    Ok((GateKind::And.make(graph, &mut kept), GateKind::Or.make(graph, &mut shown)))
}

/// The rails of each net, and of each output.
fn circuit(
    job: &mut Job,
    graph: &mut Graph,
    scan: &Scan<'_>,
    inputs: &[Rails],
    fault: Option<Fault>,
) -> Result<(Buffer<Rails>, Buffer<Rails>)> {
    let read = |nets: &[Rails], net: NetId, reader: Reader| match fault {
        Some(fault) if fault.net == net && fault.branch.is_none_or(|branch| branch == reader) => {
            Rails::constant(fault.stuck)
        }
        _ => nets[net.index()],
    };
    let mut nets: Buffer<Rails> = inputs.iter().copied().collect();
    for gate in scan.netlist.nets().skip(inputs.len()) {
        let (kind, fan_ins) = scan.gate(gate);
        let operands = (0..).zip(fan_ins).map(|(pin, &net)| read(&nets, net, Reader::Pin(gate, pin)));
        nets.push(Rails::of_gate(kind, operands, graph));
        job.poll()?;
    }
    let outputs =
        (0..).zip(&scan.outputs).map(|(place, &net)| read(&nets, net, Reader::Output(place))).collect();
    Ok((nets, outputs))
}
