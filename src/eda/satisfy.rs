//! Whether some output of a circuit can be 1.

use crate::api::Session;
use crate::base::error::{Error, Result};
use crate::base::limits::Stop;
use crate::base::memory::{Buffer, guard};
use crate::circuit::{Circuit, Gate, Node, Start, Unroller};
use crate::reason::justify::Decide;

use super::queries::{Queries, Reply};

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
/// a question for [`bmc`](super::bmc), and an [`Error::InvalidArgument`] here. So are constraints that can never hold.
pub fn satisfy(session: &mut Session, circuit: &Circuit, decide: Decide) -> Result<Satisfaction> {
    guard(|| {
        let (graph, ports) = (session.graph_mut(), &circuit.ports);
        let mut unroller = Unroller::new(circuit, Start::Reset);
        let (allowed, any) = (unroller.all_constraints(graph, 0)?, unroller.any_property(graph, 0)?);
        let goal = graph.make_and(allowed, any);
        let mut queries = Queries::new(session);
        if let Some(stop) = queries.check_satisfiable()? {
            return Ok(Satisfaction::Stopped(stop));
        }
        match queries.justify(goal, decide)? {
            Reply::Possible => drop(queries),
            Reply::Impossible => return unsat_unless_misleading(circuit, queries.justify(allowed, decide)?),
            Reply::Stopped(stop) => return Ok(Satisfaction::Stopped(stop)),
        }

        let mut values = Values(Buffer::new());
        values.0.resize(circuit.graph.size(), None);
        for &input in circuit.graph.inputs() {
            let copy = unroller.find(0, input);
            values.0[input.index()] = copy.map_or(Ok(None), |copy| session.partial_node_value(copy))?;
        }
        for latch in ports.latches.iter().filter(|latch| latch.reset.is_some()) {
            values.0[latch.node.index()] = latch.reset;
        }
        // Which of several outputs is 1 may depend on the free inputs. Then none stays free.
        let only = (ports.properties().len() == 1).then_some(0);
        let property = values.first_true(circuit).or(only).unwrap_or_else(|| {
            values.0.iter_mut().for_each(|value| _ = value.get_or_insert(false));
            values.first_true(circuit).expect("simulation confirms every model")
        });
        let inputs: Buffer<_> = ports.inputs.iter().map(|input| values.of(input.node)).collect();
        let latches: Buffer<_> = ports.latches.iter().map(|latch| values.of(latch.node)).collect();
        Ok(Satisfaction::Sat(Stimulus { property, inputs: inputs.into_vec(), latches: latches.into_vec() }))
    })
}

/// The answer when no output can be 1 in frame 0. `constraints` tells whether those can hold by themselves.
fn unsat_unless_misleading(circuit: &Circuit, constraints: Reply) -> Result<Satisfaction> {
    match constraints {
        Reply::Impossible => Err(Error::InvalidArgument("the constraints can never hold".into())),
        Reply::Possible if circuit.is_sequential()? => Err(Error::InvalidArgument(
            "no output can be 1 in frame 0, but the circuit has latches: bmc searches the later frames"
                .into(),
        )),
        Reply::Possible => Ok(Satisfaction::Unsat),
        Reply::Stopped(stop) => Ok(Satisfaction::Stopped(stop)),
    }
}

/// The value of each node of a circuit, where it is known.
struct Values(Buffer<Option<bool>>);

impl Values {
    fn of(&self, node: Node) -> Option<bool> {
        self.0.get(node.index()).copied().flatten().map(|value| value != node.is_negated())
    }

    /// Simulates the gates in three values, and finds the first property that is surely 1.
    fn first_true(&mut self, circuit: &Circuit) -> Option<usize> {
        for index in 0..self.0.len() {
            self.0[index] = match circuit.graph.gate(Node::from_bits(2 * index as u32)) {
                Gate::False => Some(false),
                Gate::Input(_) => continue,
                Gate::And([a, b]) => choose(self.of(a), self.of(b), Some(false)),
                Gate::Xor([a, b]) => choose(self.of(a), self.of(!b), self.of(b)),
                Gate::Ite([a, b, c]) => choose(self.of(a), self.of(b), self.of(c)),
            };
        }
        circuit.ports.properties().iter().position(|property| self.of(property.node) == Some(true))
    }
}

fn choose(condition: Option<bool>, then: Option<bool>, otherwise: Option<bool>) -> Option<bool> {
    match condition {
        Some(true) => then,
        Some(false) => otherwise,
        None => then.filter(|_| then == otherwise),
    }
}
