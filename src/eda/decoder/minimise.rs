//! Makes a decoder smaller, with the freedom of all windows that the encoder never sends.
//!
//! Rewiring walks from network to network on the samples alone. Now and then the smallest so far goes to the proof.
//! If it fails, its counterexamples join the samples, and the walk resumes from the last network that fits them.

use super::copies::cone;
use super::layers::Logic;
use super::network::Network;
use super::problem::Problem;
use super::proof::{assemble, prove};
use super::rewire::Rewiring;
use super::samples::Samples;
use super::span::Bits;
use crate::base::error::Result;
use crate::base::memory::{Buffer, Map};
use crate::circuit::{Circuit, Node, Ports};
use crate::eda::budget::{Budget, Step};

/// For each unit of effort: the most work on rewiring, and the most rounds in a row that find nothing smaller.
const TICKS: u64 = 4 << 20;
const FRUITLESS_ROUNDS: usize = 200;

/// Replaces `best` by each smaller decoder that is proved, so it stays good if the budget ends.
pub(super) fn minimise(
    budget: &mut Budget,
    problem: &Problem,
    samples: &mut Samples,
    (logic, names): (&Logic, &Ports),
    effort: u32,
    best: &mut Circuit,
) -> Step<()> {
    let (inputs, signals) = inputs_of(problem, logic);
    let mut rewiring = Rewiring::new(budget.random()?);
    load(&mut rewiring, samples, &signals, &problem.targets)?;
    let mut current = Network::new(&logic.graph, &inputs, &logic.outputs).tidied(&mut rewiring.random);
    // Ever smaller networks, of which the first is proved.
    let mut records: Buffer<Network> = [current.clone()].into_iter().collect();
    let mut ticks_left = TICKS * u64::from(effort);
    let (mut fruitless, mut next_proof, mut interval) = (0, budget.spent, 1 << 20);
    loop {
        let least = records[records.len() - 1].cost();
        let is_over = least == 0 || ticks_left == 0 || fruitless >= FRUITLESS_ROUNDS * effort as usize;
        if records.len() > 1 && (is_over || budget.spent >= next_proof) {
            let (mut graph, before) = (logic.graph.try_clone()?, budget.spent);
            let outputs = records[records.len() - 1].build(&mut graph, &inputs);
            let decoder = assemble(problem, names, &graph, &outputs)?;
            if prove(budget, problem, &decoder, samples)? {
                *best = decoder;
                records = records.pop().into_iter().collect();
                interval = (2 * interval).min(16 * (budget.spent - before));
            } else {
                let expected = load(&mut rewiring, samples, &signals, &problem.targets)?;
                records.retain(|network| rewiring.computes(network, &expected));
                current = records[records.len() - 1].clone();
                fruitless = 0;
                interval = (interval / 2).max(budget.spent - before);
            }
            next_proof = budget.spent + interval;
        } else if is_over {
            return Ok(());
        } else {
            let before = budget.spent;
            let next = rewiring.round(budget, &current)?;
            ticks_left = ticks_left.saturating_sub(budget.spent - before);
            fruitless += 1;
            if next.cost() < least {
                records.push(next.clone());
                fruitless = 0;
            }
            // A small step up can lead out of a dead end.
            if next.cost() <= current.cost().max(least + 3 + least / 50) {
                current = next;
            }
        }
    }
}

/// The nodes that the network may read, and their signals. Sums stay as they are, since wide parity would not be
/// proved in another shape. Of the other signals, those are offered that cost no gate and no latch.
fn inputs_of(problem: &Problem, logic: &Logic) -> (Buffer<Node>, Buffer<Node>) {
    let mut linear = Map::default();
    for &(node, _) in &logic.linear {
        linear.insert(node.plain(), ());
    }
    let gates = cone(&logic.graph, &logic.outputs, |node| linear.contains_key(&node));
    let mut read: Buffer<Node> = logic.outputs.iter().map(|output| output.plain()).collect();
    for &gate in &gates {
        read.extend(logic.graph.gate(gate).operands().iter().map(|operand| operand.plain()));
    }
    read.retain(|node| linear.contains_key(node));
    let summed = cone(&logic.graph, &read, |_| false);
    let line = &logic.graph.inputs()[..problem.width()];
    read.extend(line.iter().copied().filter(|wire| summed.binary_search(wire).is_err()));
    read.sort_unstable();
    let is_offered = |node: Node| node.plain() != Node::FALSE && read.binary_search(&node.plain()).is_ok();
    logic
        .linear
        .iter()
        .copied()
        .filter(|&(node, _)| is_offered(node) && linear.remove(&node.plain()).is_some())
        .unzip()
}

/// Hands over the samples that differ in `signals`, and returns the values of the targets in them.
fn load(
    rewiring: &mut Rewiring,
    samples: &Samples,
    signals: &[Node],
    targets: &[Node],
) -> Result<Buffer<Bits>> {
    let (inputs, outputs) = (samples.values(signals)?, samples.values(targets)?);
    let (mut seen, mut runs): (_, Buffer<usize>) = (Map::default(), (0..samples.len()).collect());
    runs.retain(|&run| {
        seen.insert((0..inputs.len()).filter(|&at| inputs[at].get(run)).collect::<Bits>(), ()).is_none()
    });
    runs.resize(runs.len().next_multiple_of(64), 0);
    let pick = |values: &Bits| {
        let word =
            |runs: &[usize]| runs.iter().rev().fold(0, |word, &run| word << 1 | u64::from(values.get(run)));
        Bits(runs.chunks(64).map(word).collect())
    };
    rewiring.set_samples(&inputs.iter().map(pick).collect::<Buffer<_>>(), runs.len() / 64);
    Ok(outputs.iter().map(pick).collect())
}
