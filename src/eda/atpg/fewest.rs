//! The test of one fault that specifies the fewest inputs, as a MinCost problem.
//!
//! Each net of the good and of the faulty circuit has two rails, which say that three-valued simulation gives it 0
//! and 1. An input pays for the rail that it raises.

use std::ops::Not;

use super::scan::Scan;
use super::simulation::Simulation;
use super::{AtpgResult, AtpgSettings, Coverage, Fault, FaultStatus, Reader, Test, check};
use crate::api::{Optimum, Session};
use crate::base::error::{Error, Result};
use crate::base::lit::Lit;
use crate::base::memory::{Buffer, guard};
use crate::circuit::{GateKind, Graph, NetId, Netlist, Node};
use crate::eda::queries::{Queries, Reply};

/// Finds a test for `fault` that sets as few inputs as any test can, judged by three-valued simulation. It keeps
/// `constraints` as [`AtpgSettings::constraints`] says, and the inputs that those need count too.
///
/// If the result is [`stopped`](AtpgResult::stopped) but has a test, a test with fewer inputs may exist. The clauses
/// and costs that it adds stay, so give it a session of its own.
pub fn fewest_inputs(
    session: &mut Session,
    netlist: &Netlist,
    fault: Fault,
    constraints: &[(NetId, bool)],
) -> Result<AtpgResult> {
    guard(|| {
        let scan = Scan::new(netlist);
        let constraints =
            constraints.iter().copied().chain(netlist.constraints().iter().map(|&net| (net, true)));
        let constraints = constraints.collect::<Buffer<_>>().into_vec();
        let settings = AtpgSettings { faults: Some(vec![fault]), constraints, ..AtpgSettings::default() };
        check(&scan, &settings)?;

        let graph = session.graph_mut();
        let inputs: Buffer<Rails> =
            scan.inputs().map(|_| Rails { zero: graph.make_input(), one: graph.make_input() }).collect();
        let (allowed, detected) = goals(graph, &scan, &inputs, fault, &settings.constraints);
        let paid: Buffer<[Lit; 2]> =
            inputs.iter().map(|&rails| price(session, rails)).collect::<Result<_>>()?;
        session.assert_node(allowed)?;
        session.assume_node(detected)?;

        let (model, stopped) = match session.minimize(&[])? {
            Optimum::Optimal(model) => (Some(model), None),
            Optimum::Feasible(model, stop) => (Some(model), Some(stop)),
            Optimum::Unknown(stop) => (None, Some(stop)),
            Optimum::Infeasible(_) => (None, None),
        };
        let pattern = model.map(|model| {
            let value =
                |rails: &[Lit; 2]| rails.iter().position(|&rail| model.value(rail)).map(|rail| rail == 1);
            paid.iter().map(value).collect::<Buffer<_>>().into_vec()
        });
        let status = match (&pattern, stopped) {
            (Some(_), _) => FaultStatus::Detected,
            (None, Some(_)) => FaultStatus::Aborted,
            (None, None) => match Queries::new(session).ask(Node::TRUE)? {
                Reply::Impossible => {
                    return Err(Error::InvalidArgument("no pattern keeps the constraints".into()));
                }
                _ => FaultStatus::Redundant,
            },
        };
        let assigned = pattern.iter().flatten().flatten().count();
        Ok(AtpgResult {
            inputs: scan.inputs().collect::<Buffer<_>>().into_vec(),
            outputs: scan.outputs.clone().into_vec(),
            tests: pattern.map(|pattern| with_response(&scan, pattern)).into_iter().collect(),
            faults: vec![(fault, status)],
            coverage: Coverage::of(&[(fault, status)]),
            assigned_percent: 100.0 * assigned as f64 / scan.input_count.max(1) as f64,
            stopped,
        })
    })
}

/// Makes each rail of an input cost 1, and lets at most one be raised.
fn price(session: &mut Session, input: Rails) -> Result<[Lit; 2]> {
    let rails = [session.literal(input.zero)?, session.literal(input.one)?];
    session.add_clause(&rails.map(Lit::not))?;
    rails.iter().try_for_each(|&rail| session.set_cost(0, rail, 1))?;
    Ok(rails)
}

fn with_response(scan: &Scan<'_>, pattern: Vec<Option<bool>>) -> Test {
    let mut simulation = Simulation::new(scan);
    simulation.load_patterns(std::slice::from_ref(&pattern));
    let response: Buffer<_> = scan.outputs.iter().map(|&net| simulation.value(net).lane(0)).collect();
    Test { pattern, response: response.into_vec() }
}

/// That the constraints are kept, and that some output is known in both circuits and differs.
fn goals(
    graph: &mut Graph,
    scan: &Scan<'_>,
    inputs: &[Rails],
    fault: Fault,
    constraints: &[(NetId, bool)],
) -> (Node, Node) {
    // Hashing shares every gate that the fault does not reach.
    let (good, good_outputs) = circuit(graph, scan, inputs, None);
    let (_, faulty_outputs) = circuit(graph, scan, inputs, Some(fault));
    let mut kept: Buffer<Node> =
        constraints.iter().map(|&(net, value)| good[net.index()].is(value)).collect();
    let reached = good_outputs.iter().zip(&faulty_outputs).filter(|(good, faulty)| good != faulty);
    let mut shown: Buffer<Node> = reached.map(|(&good, &faulty)| good.xor(graph, faulty).one).collect();
    (GateKind::And.make(graph, &mut kept), GateKind::Or.make(graph, &mut shown))
}

/// The rails of each net, and of each output.
fn circuit(
    graph: &mut Graph,
    scan: &Scan<'_>,
    inputs: &[Rails],
    fault: Option<Fault>,
) -> (Buffer<Rails>, Buffer<Rails>) {
    let read = |nets: &[Rails], net: NetId, reader: Reader| match fault {
        Some(fault) if fault.net == net && fault.branch.is_none_or(|branch| branch == reader) => {
            Rails::constant(fault.stuck)
        }
        _ => nets[net.index()],
    };
    let (mut nets, mut operands): (Buffer<Rails>, _) = (inputs.iter().copied().collect(), Buffer::new());
    for gate in scan.netlist.nets().skip(scan.input_count) {
        let (kind, fan_ins) = scan.gate(gate);
        operands.clear();
        operands.extend((0..).zip(fan_ins).map(|(pin, &net)| read(&nets, net, Reader::Pin(gate, pin))));
        nets.push(Rails::of_gate(graph, kind, &operands));
    }
    let outputs =
        (0..).zip(&scan.outputs).map(|(place, &net)| read(&nets, net, Reader::Output(place))).collect();
    (nets, outputs)
}

/// A value that is unknown while both nodes are false.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Rails {
    zero: Node,
    one: Node,
}

impl Not for Rails {
    type Output = Rails;

    fn not(self) -> Rails {
        Rails { zero: self.one, one: self.zero }
    }
}

impl Rails {
    fn constant(value: bool) -> Rails {
        Rails { zero: Node::TRUE.negated_if(value), one: Node::FALSE.negated_if(value) }
    }

    fn is(self, value: bool) -> Node {
        if value { self.one } else { self.zero }
    }

    fn and(self, graph: &mut Graph, other: Rails) -> Rails {
        Rails { zero: graph.make_or(self.zero, other.zero), one: graph.make_and(self.one, other.one) }
    }

    fn or(self, graph: &mut Graph, other: Rails) -> Rails {
        !(!self).and(graph, !other)
    }

    fn xor(self, graph: &mut Graph, other: Rails) -> Rails {
        let (either, both) = (self.or(graph, other), self.and(graph, other));
        either.and(graph, !both)
    }

    fn of_gate(graph: &mut Graph, kind: GateKind, operands: &[Rails]) -> Rails {
        use GateKind::*;
        let mut fold = |neutral, join: fn(Rails, &mut Graph, Rails) -> Rails| {
            operands.iter().fold(Rails::constant(neutral), |so_far, &next| join(so_far, graph, next))
        };
        let rails = match kind {
            And | Nand | Buf | Not | True | False => fold(true, Rails::and),
            Or | Nor => fold(false, Rails::or),
            Xor | Xnor => fold(false, Rails::xor),
            Mux => {
                let [select, then, otherwise] = [0, 1, 2].map(|pin| operands[pin]);
                let (first, second) = (select.and(graph, then), (!select).and(graph, otherwise));
                let agreed = then.and(graph, otherwise);
                first.or(graph, second).or(graph, agreed)
            }
        };
        if matches!(kind, Nand | Nor | Xnor | Not | False) { !rails } else { rails }
    }
}
