//! Whether some output of a circuit can be 1. Justification leaves the inputs free that do not matter, and
//! three-valued simulation then finds the output.

use crate::api::Session;
use crate::base::{Buffer, Error, Result, Stop, guard, to_vec};
use crate::circuit::{Circuit, Node, Start, Unroller};
use crate::eda::common::{Job, Step, Word, catch_stop};
use crate::reason::justify::Decide;

/// What [`satisfy`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Satisfaction {
    /// An output can be 1.
    Sat(Stimulus),
    /// None can.
    Unsat,
    /// The search ended early.
    Stopped(Stop),
}

/// Values that make an output 1 and keep the constraints, whatever stands for `None`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stimulus {
    /// The position of that output among the circuit's [properties](crate::circuit::Ports::properties).
    pub property: usize,
    /// A value for each input.
    pub inputs: Vec<Option<bool>>,
    /// A value for each latch, which is its reset value if it has one.
    pub latches: Vec<Option<bool>>,
}

/// Searches by justification for inputs that make a property of `circuit` 1 in frame 0, under its constraints.
///
/// If there are none and the circuit [is sequential](Circuit::is_sequential), a later frame may have some. That is
/// a question for [`bmc`](super::bmc()), and an [`Error::InvalidArgument`] here. So are constraints that can never
/// hold.
///
/// It runs as a [job](crate::eda#the-session-of-a-job) of `session`.
pub fn satisfy(session: &mut Session, circuit: &Circuit, decide: Decide) -> Result<Satisfaction> {
    let result = guard(|| catch_stop(search(&mut Job::new(session), circuit, decide)))?;
    Ok(result.unwrap_or_else(Satisfaction::Stopped))
}

fn search(job: &mut Job, circuit: &Circuit, decide: Decide) -> Step<Satisfaction> {
    let (mut session, mut unroller) = (job.session(), Unroller::new(circuit, Start::Reset));
    let (graph, ports) = (session.graph_mut(), &circuit.ports);
    let poll = &mut || job.poll();
    let (allowed, any) = (unroller.allowed(graph, 0, poll)?, unroller.fails(graph, 0, poll)?);
    let goal = graph.make_and(allowed, any);
    if !job.justify(&mut session, goal, decide)? {
        let problem = if !job.justify(&mut session, allowed, decide)? {
            "the constraints can never hold"
        } else if circuit.is_sequential()? {
            "no output can be 1 in frame 0, but the circuit has latches: bmc searches the later frames"
        } else {
            return Ok(Satisfaction::Unsat);
        };
        return Err(Error::InvalidArgument(problem.into()).into());
    }

    let mut values = Buffer::filled(circuit.graph.size(), None);
    for &input in circuit.graph.inputs() {
        values[input.index()] =
            unroller.find(0, input).map_or(Ok(None), |copy| session.partial_node_value(copy))?;
    }
    for latch in ports.latches.iter().filter(|latch| latch.reset.is_some()) {
        values[latch.node.index()] = latch.reset;
    }
    // Which of several outputs is 1 may depend on the free inputs. In that case they are all set to 0.
    let only = (ports.properties().len() == 1).then_some(0);
    let property = first_true_property(circuit, &mut values).or(only).unwrap_or_else(|| {
        values.iter_mut().for_each(|value| _ = value.get_or_insert(false));
        first_true_property(circuit, &mut values).expect("simulation confirms every model")
    });
    let inputs = to_vec(ports.inputs.iter().map(|input| values[input.node.index()]));
    let latches = to_vec(ports.latches.iter().map(|latch| values[latch.node.index()]));
    Ok(Satisfaction::Sat(Stimulus { property, inputs, latches }))
}

/// Simulates the gates in three values from the `values` of the inputs, and finds the first property that is surely 1.
fn first_true_property(circuit: &Circuit, values: &mut [Option<bool>]) -> Option<usize> {
    let value =
        |values: &[Option<bool>], node: Node| values[node.index()].map(|value| value != node.is_negated());
    for index in 0..values.len() {
        let gate = circuit.graph.gate(Node::at(index));
        if let Some(kind) = gate.kind() {
            let operands = gate.operands().iter().map(|&operand| Word::all(value(values, operand)));
            values[index] = Word::of_gate(kind, operands, &mut ()).lane(0);
        }
    }
    circuit.ports.properties().iter().position(|property| value(values, property.node) == Some(true))
}
