//! Two circuits over the same inputs, with a goal for each place at which they could differ.

use super::matching::{Partners, outputs};
use super::{Difference, Place};
use crate::base::error::Result;
use crate::base::memory::Buffer;
use crate::circuit::{Circuit, Node, Ports, Trace};
use crate::eda::budget::{Budget, Step};
use crate::eda::sweep::{Copier, Logic};

pub(super) struct Miter<'a> {
    circuits: [&'a Circuit; 2],
    pairs: Buffer<Pair>,
    /// For each input and then each latch of the second circuit, the position of its partner among those.
    sources: Buffer<usize>,
}

/// A node of each circuit that are compared.
struct Pair {
    place: Place,
    nodes: [Node; 2],
    /// Where either is true, the nodes may differ.
    dont_cares: [Node; 2],
}

impl<'a> Miter<'a> {
    pub fn new(circuits: [&'a Circuit; 2], partners: &Partners) -> Miter<'a> {
        let [first, second] = circuits.map(|circuit| &circuit.ports);
        let theirs: Buffer<Node> = outputs(second).map(|port| port.node).collect();
        let outputs =
            outputs(first).zip(&partners.outputs).enumerate().map(|(position, (port, &partner))| Pair {
                place: Place::Output(position),
                nodes: [port.node, theirs[partner]],
                dont_cares: [
                    Place::Output(position).dont_care(first),
                    Place::Output(partner).dont_care(second),
                ],
            });
        let latches =
            first.latches.iter().zip(&partners.latches).enumerate().map(|(position, (latch, &partner))| {
                Pair {
                    place: Place::Latch(position),
                    nodes: [latch.next, second.latches[partner].next],
                    dont_cares: [
                        Place::Latch(position).dont_care(first),
                        Place::Latch(partner).dont_care(second),
                    ],
                }
            });

        let shifted = partners.latches.iter().map(|partner| first.inputs.len() + partner);
        let mut sources: Buffer<usize> = first.sources().map(|_| 0).collect();
        for (position, partner) in partners.inputs.iter().copied().chain(shifted).enumerate() {
            sources[partner] = position;
        }
        Miter { circuits, pairs: outputs.chain(latches).collect(), sources }
    }

    /// Its inputs are the first circuit's inputs and then its latches.
    pub fn logic(&self, budget: &mut Budget) -> Step<Logic> {
        let [first, second] = self.circuits;
        let Logic { mut graph, mut goals } =
            Logic::new(self.sources.len(), first.graph.size() + second.graph.size());
        let inputs = graph.inputs();
        let mut copiers = [
            Copier::new(&first.graph, first.ports.sources().zip(inputs.iter().copied())),
            Copier::new(&second.graph, second.ports.sources().zip(self.sources.iter().map(|&at| inputs[at]))),
        ];
        let mut allowed = [Node::TRUE; 2];
        for side in 0..2 {
            for constraint in &self.circuits[side].ports.constraints {
                let holds = copiers[side].copy(budget, &mut graph, constraint.node)?;
                allowed[side] = graph.make_and(allowed[side], holds);
            }
        }
        goals.push(allowed);
        for pair in &self.pairs {
            let (mut copies, mut matters) = (pair.nodes, allowed[0]);
            for (side, copier) in copiers.iter_mut().enumerate() {
                copies[side] = copier.copy(budget, &mut graph, pair.nodes[side])?;
                let dont_care = copier.copy(budget, &mut graph, pair.dont_cares[side])?;
                matters = graph.make_and(matters, !dont_care);
            }
            goals.push(copies.map(|node| graph.make_and(matters, node)));
        }
        Logic::extract(budget, &graph, &goals)
    }

    /// Simulates the circuits themselves under inputs that meet a goal, and finds the first difference.
    pub fn difference(&self, witness: &[Node]) -> Result<Difference> {
        let mut values: Buffer<bool> = self.sources.iter().map(|_| false).collect();
        witness.iter().for_each(|input| values[input.index() - 1] = !input.is_negated());
        let (allowed, ours) = self.observe(0, values.iter().copied())?;
        let (also_allowed, theirs) =
            self.observe(1, self.sources.iter().map(|&position| values[position]))?;
        let (place, value) = if allowed == also_allowed {
            let mut pairs = self.pairs.iter().zip(ours.iter().zip(&theirs));
            let found =
                pairs.find_map(|(pair, (&ours, &theirs))| (ours? != theirs?).then_some((pair.place, ours?)));
            found.filter(|_| allowed).expect("simulation confirms every difference")
        } else {
            (Place::Constraints, allowed)
        };
        let (inputs, latches) = split(&self.circuits[0].ports, values.iter().copied());
        Ok(Difference { place, value, inputs, latches })
    }

    /// Whether one circuit's constraints hold, and its value in each pair where that matters.
    fn observe(
        &self,
        side: usize,
        sources: impl Iterator<Item = bool>,
    ) -> Result<(bool, Buffer<Option<bool>>)> {
        let circuit = self.circuits[side];
        let (inputs, latches) = split(&circuit.ports, sources);
        let mut seen = (true, Buffer::new());
        Trace { latches, inputs: vec![inputs] }.replay(circuit, |_, value| {
            seen.0 = circuit.ports.constraints.iter().all(|constraint| value(constraint.node));
            seen.1.extend(
                self.pairs
                    .iter()
                    .map(|pair| (!value(pair.dont_cares[side])).then(|| value(pair.nodes[side]))),
            );
            Ok(())
        })?;
        Ok(seen)
    }
}

/// The values of the inputs, and those of the latches.
fn split(ports: &Ports, mut sources: impl Iterator<Item = bool>) -> (Vec<bool>, Vec<bool>) {
    let inputs: Buffer<bool> = sources.by_ref().take(ports.inputs.len()).collect();
    (inputs.into_vec(), sources.collect::<Buffer<bool>>().into_vec())
}
