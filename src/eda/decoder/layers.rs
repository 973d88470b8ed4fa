//! Decodes the signals of the unrolled encoder in a good order.
//!
//! The *first layer* is the window that the decoder sees, and the signals that are XORs (*sums*) of it. The other
//! targets follow, the simplest first. One that is too hard from the first layer alone may also read what has been
//! decoded before it, including *stages*: signals inside the encoder that are decoded only to help.

use super::affine::{Sum, build_sums, changes, find_sums};
use super::cubes::{Function, function_by_cubes};
use super::interpolant::function_by_interpolation;
use super::problem::Problem;
use super::samples::Samples;
use super::shrink::shrink;
use super::support::Supports;
use super::{DecoderSettings, Methods};
use crate::base::{Buffer, Map};
use crate::circuit::{Copies, Graph, Node};
use crate::eda::common::{Job, Step};

/// The bounds for decoding a signal from the first layer alone. Beyond them it may also read decoded signals.
const SMALL_SUPPORT: usize = 24;
const FEW_CUBES: usize = 24;
/// The most ticks for one call in the search for a support that the decoder can do without.
const OPTIONAL_TICKS: u64 = 1 << 21;

/// A decoder without its latches.
pub(super) struct Logic {
    /// Has an input for each signal of the window.
    pub graph: Graph,
    /// A node for each target.
    pub outputs: Buffer<Node>,
    /// The nodes of the first layer, which are signals of the window or sums of them, each with that signal.
    pub linear: Buffer<(Node, Node)>,
    pub methods: Methods,
}

pub(super) fn decode(
    job: &mut Job,
    problem: &Problem,
    samples: &mut Samples,
    settings: &DecoderSettings,
) -> Step<Logic> {
    let (graph, copies) = problem.blank_logic();
    let mut layers = Layers {
        problem,
        graph,
        copies,
        known: Buffer::new(),
        supports: Supports::new(job, problem)?,
        most_cubes: settings.max_cubes,
        methods: Methods::default(),
    };
    let wanted = wanted(job, problem, samples)?;
    let first_layer = layers.decode_sums(job, samples, &wanted)?;
    let linear = first_layer.iter().map(|&signal| (layers.copies.of(signal), signal)).collect();
    layers.decode_rest(job, &wanted, &first_layer)?;
    let outputs = problem.targets.iter().map(|&target| layers.copies.of(target)).collect();
    Ok(Logic { graph: layers.graph, outputs, linear, methods: layers.methods })
}

/// The targets that are not constant, then each stage that differs in the samples from every earlier signal.
fn wanted(job: &mut Job, problem: &Problem, samples: &Samples) -> Step<Buffer<Node>> {
    let mut wanted: Buffer<Node> =
        problem.targets.iter().copied().filter(|at| at.plain() != Node::FALSE).collect();
    let known: Buffer<Node> = problem.window.iter().chain(&wanted).copied().chain([Node::FALSE]).collect();
    let mut seen = Map::default();
    for values in &samples.values(job, &known)? {
        seen.insert(changes(values), ());
    }
    for (&stage, values) in problem.stages.iter().zip(&samples.values(job, &problem.stages)?) {
        wanted.extend(seen.insert(changes(values), ()).is_none().then_some(stage));
    }
    Ok(wanted)
}

/// A signal to decode.
struct Wanted {
    signal: Node,
    is_target: bool,
    /// Signals of the first layer that determine it, if they were easy to find.
    support: Option<Buffer<Node>>,
}

struct Layers<'a> {
    problem: &'a Problem,
    graph: Graph,
    /// For each signal of the unrolled encoder that is decoded, its node in `graph`.
    copies: Copies,
    /// The signals beyond the first layer, in the order in which they were decoded or copied from the encoder.
    known: Buffer<Node>,
    supports: Supports<'a>,
    most_cubes: usize,
    methods: Methods,
}

impl Layers<'_> {
    /// Builds the sums, and returns the first layer. Signals of the window that are part of a sum come last, since they
    /// are probably scrambled and would make poor supports.
    fn decode_sums(&mut self, job: &mut Job, samples: &mut Samples, wanted: &[Node]) -> Step<Buffer<Node>> {
        let Problem { targets, window, .. } = self.problem;
        let mut sums = find_sums(job, self.problem, samples, wanted)?;
        let is_target = |sum: &Sum| targets.contains(&sum.signal.plain());
        // If every target is a sum, no stage is needed.
        let wanted_targets = wanted.iter().filter(|signal| targets.contains(signal)).count();
        if sums.iter().filter(|sum| is_target(sum)).count() == wanted_targets {
            sums.retain(is_target);
        }
        for (sum, &node) in sums.iter().zip(&build_sums(job, &mut self.graph, &sums)?) {
            self.copies.set(sum.signal, node);
        }
        self.methods.affine = sums.len();
        let true_sums: Buffer<&Sum> = sums.iter().filter(|sum| sum.terms.count() > 1).collect();
        let is_summed = |position: usize| true_sums.iter().any(|sum| sum.terms.get(position));
        let part = |summed| (0..window.len()).filter(move |&at| is_summed(at) == summed).map(|at| window[at]);
        Ok(part(false).chain(true_sums.iter().map(|sum| sum.signal)).chain(part(true)).collect())
    }

    fn decode_rest(&mut self, job: &mut Job, wanted: &[Node], first_layer: &[Node]) -> Step<()> {
        let problem = self.problem;
        let signals: Buffer<Node> =
            wanted.iter().copied().filter(|&signal| self.copies.find(signal).is_none()).collect();
        let mut supports: Buffer<_> = signals.iter().map(|_| None).collect();
        job.for_each(
            &mut supports,
            (&mut self.supports, |job: &mut Job| Supports::new(job, problem)),
            |job, supports, item| supports.find(job, signals[item], first_layer, OPTIONAL_TICKS),
            |_| false,
        )?;
        let mut queue: Buffer<Wanted> = (signals.iter().zip(supports.into_vec()))
            .map(|(&signal, support)| Wanted {
                signal,
                is_target: problem.targets.contains(&signal),
                support: support.flatten(),
            })
            .collect();
        // Among the hardest, the stages nearest to the window come first, and the targets last and in order.
        queue.sort_unstable_by_key(|Wanted { signal, is_target, support }| {
            let place = if *is_target { signal.bits() } else { !signal.bits() };
            (support.as_ref().map_or(usize::MAX, |support| support.len()), *is_target, place)
        });

        // Stages are decoded only once some target cannot be decoded directly.
        let mut stages = Buffer::new();
        for wanted in &queue {
            if !wanted.is_target {
                stages.push(wanted);
            } else if !self.decode_directly(job, wanted)? {
                for stage in &std::mem::take(&mut stages) {
                    if !self.decode_directly(job, stage)? {
                        self.decode_with_help(job, stage, first_layer)?;
                    }
                }
                self.decode_with_help(job, wanted, first_layer)?;
            }
        }
        Ok(())
    }

    /// Tries to decode a signal with few cubes over a small support in the first layer. Returns whether it is decoded.
    fn decode_directly(&mut self, job: &mut Job, wanted: &Wanted) -> Step<bool> {
        let signal = wanted.signal;
        if let Some(support) = wanted.support.as_ref().filter(|support| support.len() <= SMALL_SUPPORT)
            && self.copies.find(signal).is_none()
        {
            let bit = shrink(job, self.problem, signal, support)?;
            if let Some(function) = function_by_cubes(job, &bit, self.most_cubes.min(FEW_CUBES))? {
                self.methods.cubes += 1;
                self.add(job, signal, support, &function)?;
            }
        }
        Ok(self.copies.find(signal).is_some())
    }

    /// Decodes a signal from all that is known so far. A stage is skipped if no support is found quickly.
    fn decode_with_help(&mut self, job: &mut Job, wanted: &Wanted, first_layer: &[Node]) -> Step<()> {
        let (signal, direct) = (wanted.signal, wanted.support.as_deref());
        self.copy_known_gates();
        if self.copies.find(signal).is_some() {
            return Ok(());
        }
        let known = self.known.iter().rev().chain(direct.unwrap_or_default());
        let candidates: Buffer<Node> = known.chain(first_layer).copied().collect();
        let ticks = if wanted.is_target && direct.is_none() { u64::MAX } else { OPTIONAL_TICKS };
        let found = self.supports.find(job, signal, &candidates, ticks)?;
        let supports = [direct, found.as_deref()].into_iter().flatten();
        let Some(support) = supports.min_by_key(|support| support.len()) else { return Ok(()) };
        let bit = shrink(job, self.problem, signal, support)?;
        if let Some(function) = function_by_cubes(job, &bit, self.most_cubes)? {
            self.methods.cubes += 1;
            self.add(job, signal, support, &function)?;
        } else {
            self.methods.interpolation += 1;
            let function = function_by_interpolation(job, &bit)?;
            self.add(job, signal, support, &function)?;
        }
        Ok(())
    }

    /// Any gate of the encoder whose operands are decoded can be copied, such as the next carry of an adder.
    fn copy_known_gates(&mut self) {
        let source = &self.problem.graph;
        for node in (1..source.size()).map(Node::at) {
            let is_known = |&node: &Node| self.copies.find(node).is_some();
            let gate = source.gate(node);
            if !is_known(&node) && !gate.operands().is_empty() && gate.operands().iter().all(is_known) {
                self.copies.copy_gate(source, node, &mut self.graph);
                self.known.push(node);
            }
        }
    }

    /// Copies the function of a signal into the decoder, over the decoder's nodes for `support`.
    fn add(&mut self, job: &mut Job, signal: Node, support: &[Node], (graph, output): &Function) -> Step<()> {
        let inputs = support.iter().map(|&signal| self.copies.of(signal));
        let mut copies: Copies = graph.inputs().iter().copied().zip(inputs).collect();
        self.copies.set(signal, copies.copy(graph, *output, &mut self.graph, &mut || job.poll())?);
        self.known.push(signal);
        Ok(())
    }
}
