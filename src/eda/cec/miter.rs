//! The miter: both circuits over the same inputs, with a goal for each place at which they could differ.

use super::matching::{Partners, outputs};
use super::{Difference, Place};
use crate::base::{Buffer, Result, to_vec};
use crate::circuit::{Circuit, Copies, Node, Ports, Trace};
use crate::eda::common::{Job, Step};
use crate::eda::sweep::{Goal, Logic, copy_cone, graph_with_inputs};

pub(super) struct Miter<'a> {
    circuits: [&'a Circuit; 2],
    pairs: Buffer<Pair>,
    /// For each source (input or latch) of the second circuit, the position of its partner among those of the first.
    sources: Buffer<usize>,
}

/// Two nodes that are compared, one from each circuit.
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
        let mut pairs = Buffer::new();
        let mut compare = |place: Place, partner: Place, nodes| {
            pairs.push(Pair { place, nodes, dont_cares: [place.dont_care(first), partner.dont_care(second)] })
        };
        for (position, (port, &partner)) in outputs(first).zip(&partners.outputs).enumerate() {
            compare(Place::Output(position), Place::Output(partner), [port.node, theirs[partner]]);
        }
        for (position, (latch, &partner)) in first.latches.iter().zip(&partners.latches).enumerate() {
            compare(
                Place::Latch(position),
                Place::Latch(partner),
                [latch.next, second.latches[partner].next],
            );
        }

        let shifted = partners.latches.iter().map(|partner| first.inputs.len() + partner);
        let mut sources: Buffer<usize> = first.sources().map(|_| 0).collect();
        for (position, partner) in partners.inputs.iter().copied().chain(shifted).enumerate() {
            sources[partner] = position;
        }
        Miter { circuits, pairs, sources }
    }

    /// The miter as logic over the first circuit's inputs and then its latches. The first goal compares the
    /// constraints. The nodes of each other goal are both 0 where a constraint fails or a don't-care holds.
    pub fn logic(&self, job: &mut Job) -> Step<Logic> {
        let [first, second] = self.circuits;
        let mut graph = graph_with_inputs(self.sources.len(), first.graph.size() + second.graph.size());
        let inputs = graph.inputs();
        let mut copies: [Copies; 2] = [
            first.ports.sources().zip(inputs.iter().copied()).collect(),
            second.ports.sources().zip(self.sources.iter().map(|&at| inputs[at])).collect(),
        ];
        let mut copy = |side: usize, node, graph: &mut _| {
            copy_cone(job, &self.circuits[side].graph, node, &mut copies[side], graph)
        };
        let mut allowed = [Node::TRUE; 2];
        for (side, allowed) in allowed.iter_mut().enumerate() {
            for constraint in &self.circuits[side].ports.constraints {
                let holds = copy(side, constraint.node, &mut graph)?;
                *allowed = graph.make_and(*allowed, holds);
            }
        }
        let mut goals = Buffer::<Goal>::from_iter([allowed]);
        for pair in &self.pairs {
            let (mut goal, mut matters) = (pair.nodes, allowed[0]);
            for (side, node) in goal.iter_mut().enumerate() {
                *node = copy(side, *node, &mut graph)?;
                let dont_care = copy(side, pair.dont_cares[side], &mut graph)?;
                matters = graph.make_and(matters, !dont_care);
            }
            goals.push(goal.map(|node| graph.make_and(matters, node)));
        }
        Logic::extract(job, &graph, &goals)
    }

    /// Simulates the original circuits under `witness`, and finds the first place at which they differ.
    pub fn difference(&self, witness: &[Node]) -> Result<Difference> {
        let mut values = Buffer::filled(self.sources.len(), false);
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
            let observe = |pair: &Pair| (!value(pair.dont_cares[side])).then(|| value(pair.nodes[side]));
            seen.1.extend(self.pairs.iter().map(observe));
            Ok(())
        })?;
        Ok(seen)
    }
}

/// The values of the inputs, and those of the latches.
fn split(ports: &Ports, mut sources: impl Iterator<Item = bool>) -> (Vec<bool>, Vec<bool>) {
    (to_vec(sources.by_ref().take(ports.inputs.len())), to_vec(sources))
}
