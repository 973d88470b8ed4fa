//! Makes a decoder smaller. Every input pattern that the encoder never sends is a don't-care.
//!
//! This is a local search: rewiring goes from network to network, and checks each only on sampled runs. From time to
//! time the solver checks the smallest network so far. If that one is wrong, its counterexamples join the samples, and
//! the search resumes from the last network that is right on all samples.

use super::layers::Logic;
use super::network::Network;
use super::problem::Problem;
use super::proof::{assemble, prove};
use super::rewire::Rewiring;
use super::samples::Samples;
use super::span::Bits;
use crate::base::{Buffer, Map, Result};
use crate::circuit::{Circuit, Node, Ports};
use crate::eda::common::{Job, Step};

/// For each unit of effort: the most work on rewiring, and the most rounds in a row that find nothing smaller.
const TICKS: u64 = 4 << 20;
const FRUITLESS_ROUNDS: usize = 200;

/// Replaces `best` by each smaller decoder that is proved, so it stays good after a stop.
pub(super) fn minimise(
    job: &mut Job,
    problem: &Problem,
    samples: &mut Samples,
    (logic, names): (&Logic, &Ports),
    effort: u32,
    best: &mut Circuit,
) -> Step<()> {
    let (inputs, signals) = inputs_of(problem, logic);
    let mut rewiring = Rewiring::new(job.random());
    load(job, &mut rewiring, samples, &signals, &problem.targets)?;
    let mut current = Network::new(&logic.graph, &inputs, &logic.outputs).tidied(&mut rewiring.random);
    // Each network that was smaller than all before it. The first one is proved.
    let mut records: Buffer<Network> = [current.clone()].into_iter().collect();
    let mut ticks_left = TICKS * u64::from(effort);
    // The ticks between two proofs grow after a success and shrink after a failure, relative to the proof's own cost.
    let (mut fruitless, mut next_proof, mut interval) = (0, job.spent(), 1 << 20);
    loop {
        let least = records[records.len() - 1].cost();
        let is_over = least == 0 || ticks_left == 0 || fruitless >= FRUITLESS_ROUNDS * effort as usize;
        if records.len() > 1 && (is_over || job.spent() >= next_proof) {
            let (mut graph, before) = (logic.graph.try_clone()?, job.spent());
            let outputs = records[records.len() - 1].build(&mut graph, &inputs);
            let decoder = assemble(problem, names, &graph, &outputs)?;
            if prove(job, problem, &decoder, samples)? {
                *best = decoder;
                records = records.pop().into_iter().collect();
                interval = (2 * interval).min(16 * (job.spent() - before));
            } else {
                let expected = load(job, &mut rewiring, samples, &signals, &problem.targets)?;
                records.retain(|network| rewiring.computes(network, &expected));
                current = records[records.len() - 1].clone();
                fruitless = 0;
                interval = (interval / 2).max(job.spent() - before);
            }
            next_proof = job.spent() + interval;
        } else if is_over {
            return Ok(());
        } else {
            let before = job.spent();
            let next = rewiring.round(job, &current)?;
            ticks_left = ticks_left.saturating_sub(job.spent() - before);
            fruitless += 1;
            if next.cost() < least {
                records.push(next.clone());
                fruitless = 0;
            }
            // Accepting a slightly larger network can lead out of a local minimum.
            if next.cost() <= current.cost().max(least + 3 + least / 50) {
                current = next;
            }
        }
    }
}

/// The nodes that the network may read, and the encoder's signals that they equal. The XORs of the window stay as they
/// are, since the solver could not prove a wide XOR in another shape. Besides the nodes that the logic reads now, the
/// decoder's inputs that feed no XOR are offered, since they cost no gate and no latch.
fn inputs_of(problem: &Problem, logic: &Logic) -> (Buffer<Node>, Buffer<Node>) {
    let mut linear = Map::default();
    for &(node, _) in &logic.linear {
        linear.insert(node.plain(), ());
    }
    let gates = logic.graph.cone(&logic.outputs, |node| linear.contains_key(&node));
    let mut read: Buffer<Node> = logic.outputs.iter().map(|output| output.plain()).collect();
    for &gate in &gates {
        read.extend(logic.graph.gate(gate).operands().iter().map(|operand| operand.plain()));
    }
    read.retain(|node| linear.contains_key(node));
    let summed = logic.graph.cone(&read, |_| false);
    let line = &logic.graph.inputs()[..problem.width()];
    read.extend(line.iter().copied().filter(|wire| summed.binary_search(wire).is_err()));
    read.sort_unstable();
    let is_offered = |node: Node| node.plain() != Node::FALSE && read.binary_search(&node.plain()).is_ok();
    let offered = logic.linear.iter().copied().filter(|&(node, _)| is_offered(node));
    offered.filter(|(node, _)| linear.remove(&node.plain()).is_some()).unzip()
}

/// Gives `rewiring` one sample for each distinct value of `signals`, and returns the targets' values in those samples.
fn load(
    job: &mut Job,
    rewiring: &mut Rewiring,
    samples: &Samples,
    signals: &[Node],
    targets: &[Node],
) -> Result<Buffer<Bits>> {
    let (inputs, outputs) = (samples.values(job, signals)?, samples.values(job, targets)?);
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
