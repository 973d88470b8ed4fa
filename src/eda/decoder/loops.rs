//! The proof that no decoder exists.
//!
//! Let two runs of the encoder give the same outputs although their inputs differ in one cycle, and let the pair of
//! their states repeat both before and after that cycle. Either loop can be taken any number of times, so no finite
//! window of outputs tells the runs apart. One loop around that cycle serves as both, and needs half as many cycles.

use super::two_runs::TwoRuns;
use super::unrolling::Unrolling;
use super::{Ambiguity, Parameters};
use crate::base::{Buffer, Result, try_to_vec};
use crate::circuit::{Graph, Node, Trace};
use crate::eda::common::{Job, Step, model_values};

/// Limits the search, since proving that there is no loop can be far harder than finding a decoder, and is of no use. A
/// loop that is missed is found again in a longer unrolling, which gets more ticks.
const TICKS_PER_CYCLE: u64 = 1 << 19;

/// Looks for loops in the pairs of runs that satisfy `ambiguous`: they agree in all outputs, but not in one input.
pub(super) fn find_loops(
    job: &mut Job,
    unrolling: &mut Unrolling,
    runs: &mut TwoRuns,
    parameters: Parameters,
    ambiguous: &[Node],
) -> Step<Option<Ambiguity>> {
    let (cycle, cycles) = (parameters.prefix, parameters.warmup() + 1);
    if unrolling.cycles.len() == cycles {
        unrolling.add_cycle(job)?;
    }
    let mut states = Buffer::filled(cycles + 1, Buffer::new());
    for (state, at) in states.iter_mut().zip(&unrolling.cycles) {
        at.state
            .iter()
            .try_for_each(|&latch| runs.pair(job, &unrolling.graph, latch).map(|pair| state.extend(pair)))?;
    }
    let graph = runs.session.graph_mut();
    let [early, late, all] =
        [&states[..=cycle], &states[cycle + 1..], &states].map(|states| visits(graph, states));
    let around = [graph.at_least(&all[..=cycle], 1)?, graph.at_least(&all[cycle + 1..], 1)?];
    let apart = [graph.at_least(&early, 2)?, graph.at_least(&late, 2)?];
    let cap = Job::ticks(TICKS_PER_CYCLE * cycles as u64);
    let mut ask = |runs: &mut TwoRuns, goals: [Node; 2]| -> Step<bool> {
        let goals: Buffer<Node> = ambiguous.iter().copied().chain(goals).collect();
        Ok(job.try_solve(&mut runs.session, &goals, cap)? == Some(true))
    };

    // `order` lists the cycles of the model that the reported runs consist of. A single loop is taken three times.
    let (order, cycle, before, after): (Buffer<usize>, _, _, _) = if ask(runs, around)? {
        let (start, end) =
            (times(runs, &all[..=cycle], 0)?[0], times(runs, &all[cycle + 1..], cycle + 1)?[0]);
        let order = (0..end).chain(start..end).chain(start..end).collect();
        (order, cycle + end - start, start..end, 2 * end - start..3 * end - 2 * start)
    } else if ask(runs, apart)? {
        let (before, after) = (times(runs, &early, 0)?, times(runs, &late, cycle + 1)?);
        ((0..after[1]).collect(), cycle, before[0]..before[1], after[0]..after[1])
    } else {
        return Ok(None);
    };
    let runs = [trace(job, unrolling, runs, 0, &order)?, trace(job, unrolling, runs, 1, &order)?];
    Ok(Some(Ambiguity { runs, cycle, before, after }))
}

/// The cycles in which `visits` are true in the model. The first of `visits` belongs to cycle `first`.
fn times(runs: &mut TwoRuns, visits: &[Node], first: usize) -> Result<Buffer<usize>> {
    let made = model_values(&mut runs.session, visits)?;
    Ok((first..).zip(&made).filter(|&(_, &is_made)| is_made).map(|(time, _)| time).collect())
}

/// For each of `states`, a node that says that it equals one state which the solver is free to choose. Two such visits
/// are a loop, and this needs no comparison of all pairs.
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

/// One of the two runs of the model. Latches that nothing depends on start at 0.
fn trace(
    job: &mut Job,
    unrolling: &Unrolling,
    runs: &mut TwoRuns,
    run: usize,
    order: &[usize],
) -> Result<Trace> {
    let mut values = |nodes: &[Node]| {
        let copies = try_to_vec(nodes.iter().map(|&node| Ok(runs.pair(job, &unrolling.graph, node)?[run])))?;
        model_values(&mut runs.session, &copies)
    };
    let latches = unrolling.encoder.circuit.ports.latches.iter();
    let start: Buffer<Node> =
        latches.map(|latch| unrolling.start_of(latch.node).unwrap_or(Node::FALSE)).collect();
    let inputs = try_to_vec(order.iter().map(|&cycle| values(&unrolling.cycles[cycle].sent)))?;
    Ok(Trace { latches: values(&start)?, inputs })
}
