//! Finds the signals that are XORs (*sums*) of some of the signals that the decoder sees (the *window*). Gaussian
//! elimination on sampled runs guesses each sum, and the solver proves it. The sums are then built from shared XOR
//! gates.

use std::cmp::Reverse;

use super::parity::Parities;
use super::problem::Problem;
use super::samples::Samples;
use super::span::{Bits, Span};
use crate::base::{Buffer, Heap};
use crate::circuit::{Graph, Node};
use crate::eda::common::{Job, Step};

/// A signal that equals the sum of some of the window's, or its negation.
pub(super) struct Sum {
    /// The signal, negated if that is needed to make it equal the sum.
    pub signal: Node,
    /// Positions in the window.
    pub terms: Bits,
}

/// The sums among `signals`.
pub(super) fn find_sums(
    job: &mut Job,
    problem: &Problem,
    samples: &mut Samples,
    signals: &[Node],
) -> Step<Buffer<Sum>> {
    let (mut session, mut parities) = (problem.session(job)?, Parities::default());
    let (mut sums, mut open) = (Buffer::new(), signals.iter().copied().collect::<Buffer<_>>());
    // Each refuted guess adds a run that raises the rank, so this ends.
    while !open.is_empty() {
        let (mut span, window) = (Span::default(), samples.values(job, &problem.window)?);
        for values in &window {
            span.push(changes(values));
            job.charge((problem.window.len() * values.0.len() / 32) as u64)?;
        }
        let guessed = std::mem::take(&mut open);
        for (&signal, values) in guessed.iter().zip(&samples.values(job, &guessed)?) {
            let Some(terms) = span.express(changes(values)) else { continue };
            let signal =
                signal.negated_if(terms.ones().fold(values.get(0), |sum, term| sum != window[term].get(0)));
            let graph = session.graph_mut();
            let differs = terms.ones().fold(signal, |sum, term| graph.make_xor(sum, problem.window[term]));
            let differs = parities.first(job, graph, differs)?;
            if job.solve(&mut session, &[differs])? {
                samples.add_model(&mut session)?;
                open.push(signal);
            } else {
                sums.push(Sum { signal, terms });
            }
        }
    }
    Ok(sums)
}

/// Where a signal differs from its value in the first run. A signal and its negation have the same changes.
pub(super) fn changes(values: &Bits) -> Bits {
    let first = u64::from(values.get(0)).wrapping_neg();
    Bits(values.0.iter().map(|word| word ^ first).collect())
}

/// Builds each sum over the inputs of `logic`. Greedily, the pair of terms that occurs in the most sums gets a gate,
/// which then replaces the pair as a new term.
pub(super) fn build_sums(job: &mut Job, logic: &mut Graph, sums: &[Sum]) -> Step<Buffer<Node>> {
    // Each term, with the sums that still need it.
    let mut terms: Buffer<(Node, Bits)> = Buffer::new();
    // Pairs of terms, by the number of sums that have both. A count may be too high, and is corrected when it is
    // popped.
    let mut pairs: Heap<(u32, Reverse<[usize; 2]>)> = Heap::default();
    let mut inputs =
        (0..logic.inputs().len()).map(|at| (at, (0..sums.len()).filter(move |&sum| sums[sum].terms.get(at))));
    loop {
        let (node, readers): (Node, Bits) = if let Some((position, readers)) = inputs.next() {
            (logic.inputs()[position], readers.collect())
        } else if let Some((count, Reverse([a, b]))) = pairs.pop() {
            let ((first, first_readers), (second, second_readers)) = (&terms[a], &terms[b]);
            let now = first_readers.count_common(second_readers);
            if now < count {
                if now > 1 {
                    pairs.push((now, Reverse([a, b])));
                }
                continue;
            }
            let common: Bits = first_readers.ones().filter(|&sum| second_readers.get(sum)).collect();
            let node = logic.make_xor(*first, *second);
            [a, b].into_iter().for_each(|term| terms[term].1.add(&common));
            (node, common)
        } else {
            break;
        };
        for (other, (_, others)) in terms.iter().enumerate() {
            let count = readers.count_common(others);
            if count > 1 {
                pairs.push((count, Reverse([other, terms.len()])));
            }
        }
        terms.push((node, readers));
        job.charge(terms.len() as u64)?;
    }
    let mut nodes = Buffer::filled(sums.len(), Node::FALSE);
    for (term, readers) in &terms {
        readers.ones().for_each(|sum| nodes[sum] = logic.make_xor(nodes[sum], *term));
    }
    Ok(nodes)
}
