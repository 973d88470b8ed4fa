//! The proof that no decoder exists.
//!
//! Let two runs send the same line from different inputs in one cycle, and let the pair of their states repeat both
//! before and after it. Either loop can be taken any number of times, so no finite window tells the runs apart.
//! One loop around that cycle serves as both, and is found in half as many cycles.

use super::twins::Twins;
use super::unrolling::Unrolling;
use super::{Ambiguity, Parameters};
use crate::base::error::Result;
use crate::base::memory::Buffer;
use crate::circuit::{Graph, Node, Trace};
use crate::eda::budget::{Budget, Step};

/// To show that there is no loop can be far harder than to find a decoder, and is of no use. A loop that is missed
/// is still there in more cycles, which get more time.
const TICKS_PER_CYCLE: u64 = 1 << 19;

/// Looks among the pairs of runs that satisfy `confusion`, whose window is all cycles.
pub(super) fn find_loops(
    budget: &mut Budget,
    unrolling: &mut Unrolling,
    twins: &mut Twins,
    parameters: Parameters,
    confusion: &[Node],
) -> Step<Option<Ambiguity>> {
    let (cycle, cycles) = (parameters.prefix, parameters.warmup() + 1);
    if unrolling.cycles.len() == cycles {
        unrolling.add_cycle()?;
    }
    let pair_of = |state: &[Node], twins: &mut Twins| -> Buffer<Node> {
        state.iter().flat_map(|&latch| twins.pair(&unrolling.graph, latch)).collect()
    };
    let states: Buffer<_> = unrolling.cycles[..=cycles].iter().map(|at| pair_of(&at.state, twins)).collect();
    let graph = twins.session.graph_mut();
    let [early, late, all] =
        [&states[..=cycle], &states[cycle + 1..], &states].map(|states| visits(graph, states));
    let around = [&all[..=cycle], &all[cycle + 1..]].map(|visits| count(graph, visits).0);
    let apart = [&early, &late].map(|visits| count(graph, visits).1);
    let mut ask = |twins: &mut Twins, goals: [Node; 2]| {
        let goals: Buffer<Node> = confusion.iter().copied().chain(goals).collect();
        budget
            .try_solve(&mut twins.session, &goals, TICKS_PER_CYCLE * cycles as u64)
            .map(|found| found == Some(true))
    };

    // The cycles of the model that the runs pass through.
    let (order, cycle, before, after): (Buffer<usize>, _, _, _) = if ask(twins, around)? {
        let (start, end) =
            (times(twins, &all[..=cycle], 0)?[0], times(twins, &all[cycle + 1..], cycle + 1)?[0]);
        let order = (0..end).chain(start..end).chain(start..end).collect();
        (order, cycle + end - start, start..end, 2 * end - start..3 * end - 2 * start)
    } else if ask(twins, apart)? {
        let (before, after) = (times(twins, &early, 0)?, times(twins, &late, cycle + 1)?);
        ((0..after[1]).collect(), cycle, before[0]..before[1], after[0]..after[1])
    } else {
        return Ok(None);
    };
    let runs = [run(unrolling, twins, 0, &order)?, run(unrolling, twins, 1, &order)?];
    Ok(Some(Ambiguity { runs, cycle, before, after }))
}

/// The cycles of the `visits` that the model makes, which count from `first`.
fn times(twins: &mut Twins, visits: &[Node], first: usize) -> Result<Buffer<usize>> {
    let made = visits.iter().map(|&visit| twins.session.node_value(visit)).collect::<Result<Buffer<_>>>()?;
    Ok((first..).zip(&made).filter(|&(_, &is_made)| is_made).map(|(time, _)| time).collect())
}

/// For each of `states`, whether it is one state that the solver chooses. That spares comparing all pairs.
fn visits(graph: &mut Graph, states: &[Buffer<Node>]) -> Buffer<Node> {
    let chosen: Buffer<Node> = states[0].iter().map(|_| graph.make_input()).collect();
    let is_chosen = |state: &Buffer<Node>| {
        state.iter().zip(&chosen).fold(Node::TRUE, |all, (&bit, &chosen)| {
            let differs = graph.make_xor(bit, chosen);
            graph.make_and(all, !differs)
        })
    };
    states.iter().map(is_chosen).collect()
}

/// Whether at least one of `nodes` is true, and at least two.
fn count(graph: &mut Graph, nodes: &[Node]) -> (Node, Node) {
    let (mut one, mut two) = (Node::FALSE, Node::FALSE);
    for &node in nodes {
        let again = graph.make_and(one, node);
        (one, two) = (graph.make_or(one, node), graph.make_or(two, again));
    }
    (one, two)
}

/// One of the two runs of the model. Latches that nothing depends on start at 0.
fn run(unrolling: &Unrolling, twins: &mut Twins, twin: usize, order: &[usize]) -> Result<Trace> {
    let mut values = |nodes: &[Node]| {
        let values = nodes.iter().map(|&node| Ok(twins.values(&unrolling.graph, node)?[twin]));
        values.collect::<Result<Buffer<bool>>>().map(Buffer::into_vec)
    };
    let latches = unrolling.encoder.circuit.ports.latches.iter();
    let start: Buffer<Node> =
        latches.map(|latch| unrolling.start_of(latch.node).unwrap_or(Node::FALSE)).collect();
    let inputs = order.iter().map(|&cycle| values(&unrolling.cycles[cycle].sent));
    let inputs = inputs.collect::<Result<Buffer<_>>>()?.into_vec();
    Ok(Trace { latches: values(&start)?, inputs })
}
