//! The order of decoding. Sums come first. The other signals follow, the simplest first, and one that is too hard
//! from the window alone may read whatever has been decoded before it.

use super::affine::{Sum, build_sums, changes, find_sums};
use super::copies::Copies;
use super::cubes::function_by_cubes;
use super::interpolant::function_by_interpolation;
use super::problem::Problem;
use super::samples::Samples;
use super::shrink::shrink;
use super::support::Supports;
use super::{DecoderSettings, Methods};
use crate::base::memory::{Buffer, Map};
use crate::circuit::{Circuit, Graph, Node};
use crate::eda::budget::{Budget, Step};

/// A bit with a larger support, or with more cubes, looks for a smaller support in what has been decoded.
const SMALL_SUPPORT: usize = 24;
const FEW_CUBES: usize = 24;
/// The most that one call spends on a support that the decoder can do without.
const OPTIONAL_TICKS: u64 = 1 << 21;

/// A decoder without its latches.
pub(super) struct Logic {
    /// It has an input for each signal of the window.
    pub graph: Graph,
    /// A node for each target.
    pub outputs: Buffer<Node>,
    /// The nodes of the first layer, which are signals of the window or sums of them, each with that signal.
    pub linear: Buffer<(Node, Node)>,
    pub methods: Methods,
}

pub(super) fn decode(
    budget: &mut Budget,
    problem: &Problem,
    samples: &mut Samples,
    settings: &DecoderSettings,
) -> Step<Logic> {
    let (graph, copies) = problem.blank_logic();
    let mut layers = Layers {
        problem,
        graph,
        copies,
        decoded: Buffer::new(),
        known: Buffer::new(),
        supports: Supports::new(budget, problem)?,
        most_cubes: settings.max_cubes,
        methods: Methods::default(),
    };
    let wanted = wanted(problem, samples)?;
    let first_layer = layers.decode_sums(budget, samples, &wanted)?;
    let linear = first_layer.iter().map(|&signal| (layers.copies.of(signal), signal)).collect();
    layers.decode_rest(budget, &wanted, &first_layer)?;
    let outputs = problem.targets.iter().map(|&target| layers.copies.of(target)).collect();
    Ok(Logic { graph: layers.graph, outputs, linear, methods: layers.methods })
}

/// The targets that are not constant, then the stages that look unlike those and the window.
fn wanted(problem: &Problem, samples: &Samples) -> Step<Buffer<Node>> {
    let mut wanted: Buffer<Node> =
        problem.targets.iter().copied().filter(|at| at.plain() != Node::FALSE).collect();
    let known: Buffer<Node> = problem.window.iter().chain(&wanted).copied().chain([Node::FALSE]).collect();
    let mut seen = Map::default();
    for values in &samples.values(&known)? {
        seen.insert(changes(values), ());
    }
    let values = samples.values(&problem.stages)?;
    let stages = problem.stages.iter().zip(&values);
    wanted.extend(
        stages.filter(|(_, values)| seen.insert(changes(values), ()).is_none()).map(|(&stage, _)| stage),
    );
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
    /// Where the decoder has the signals of the unrolling.
    copies: Copies,
    /// The signals beyond the first layer, in the order of their decoding.
    decoded: Buffer<Node>,
    /// The same, and the encoder's gates that they feed.
    known: Buffer<Node>,
    supports: Supports<'a>,
    most_cubes: usize,
    methods: Methods,
}

impl Layers<'_> {
    /// Returns the first layer: the window and its sums, with what has gone into a sum last, since it is scrambled.
    fn decode_sums(
        &mut self,
        budget: &mut Budget,
        samples: &mut Samples,
        wanted: &[Node],
    ) -> Step<Buffer<Node>> {
        let Problem { targets, window, .. } = self.problem;
        let mut sums = find_sums(budget, self.problem, samples, wanted)?;
        let is_target = |sum: &Sum| targets.contains(&sum.signal.plain());
        if sums.iter().filter(|sum| is_target(sum)).count()
            == wanted.iter().filter(|at| targets.contains(at)).count()
        {
            sums.retain(is_target);
        }
        for (sum, &node) in sums.iter().zip(&build_sums(budget, &mut self.graph, &sums)?) {
            self.copies.set(sum.signal, node);
        }
        self.methods.affine = sums.len();
        let true_sums: Buffer<&Sum> = sums.iter().filter(|sum| sum.terms.count() > 1).collect();
        let is_summed = |position: usize| true_sums.iter().any(|sum| sum.terms.get(position));
        let part = |summed| (0..window.len()).filter(move |&at| is_summed(at) == summed).map(|at| window[at]);
        Ok(part(false).chain(true_sums.iter().map(|sum| sum.signal)).chain(part(true)).collect())
    }

    fn decode_rest(&mut self, budget: &mut Budget, wanted: &[Node], first_layer: &[Node]) -> Step<()> {
        let problem = self.problem;
        let signals: Buffer<Node> =
            wanted.iter().copied().filter(|&signal| self.copies.find(signal).is_none()).collect();
        let mut supports: Buffer<_> = signals.iter().map(|_| None).collect();
        budget.divide(
            &mut supports,
            (&mut self.supports, |budget: &Budget| Supports::new(budget, problem)),
            |budget, supports, item| supports.find(budget, signals[item], first_layer, OPTIONAL_TICKS),
            |_| false,
        )?;
        let mut queue: Buffer<Wanted> = (signals.iter().zip(supports.into_vec()))
            .map(|(&signal, support)| Wanted {
                signal,
                is_target: problem.targets.contains(&signal),
                support: support.flatten(),
            })
            .collect();
        // Among the hardest, the stages nearest to the line come first, and the targets last and in order.
        queue.sort_unstable_by_key(|Wanted { signal, is_target, support }| {
            let place = if *is_target { signal.bits() } else { !signal.bits() };
            (support.as_ref().map_or(usize::MAX, |support| support.len()), *is_target, place)
        });

        // A stage waits until a target turns out to need help.
        let mut stages = Buffer::new();
        for wanted in &queue {
            if !wanted.is_target {
                stages.push(wanted);
            } else if !self.decode_directly(budget, wanted)? {
                for stage in &std::mem::take(&mut stages) {
                    if !self.decode_directly(budget, stage)? {
                        self.decode_with_help(budget, stage, first_layer)?;
                    }
                }
                self.decode_with_help(budget, wanted, first_layer)?;
            }
        }
        Ok(())
    }

    /// Returns whether that was easy.
    fn decode_directly(&mut self, budget: &mut Budget, wanted: &Wanted) -> Step<bool> {
        let signal = wanted.signal;
        if let Some(support) = wanted.support.as_ref().filter(|support| support.len() <= SMALL_SUPPORT)
            && self.copies.find(signal).is_none()
        {
            let bit = shrink(budget, self.problem, signal, support)?;
            if let Some(function) = function_by_cubes(budget, &bit, self.most_cubes.min(FEW_CUBES))? {
                self.methods.cubes += 1;
                self.add(signal, support, &function);
            }
        }
        Ok(self.copies.find(signal).is_some())
    }

    fn decode_with_help(&mut self, budget: &mut Budget, wanted: &Wanted, first_layer: &[Node]) -> Step<()> {
        let (signal, direct) = (wanted.signal, wanted.support.as_deref());
        self.replay_encoder();
        if self.copies.find(signal).is_some() {
            return Ok(());
        }
        // The encoder's gates help with arithmetic, and only distract from a table.
        let mut best = wanted.support.clone();
        for (helpers, is_last) in [(&self.decoded, false), (&self.known, true)] {
            let candidates = helpers.iter().rev().chain(direct.unwrap_or_default()).chain(first_layer);
            let ticks = if is_last && wanted.is_target && best.is_none() { u64::MAX } else { OPTIONAL_TICKS };
            let found =
                self.supports.find(budget, signal, &candidates.copied().collect::<Buffer<_>>(), ticks)?;
            best = [best, found].into_iter().flatten().min_by_key(|support| support.len());
        }
        let Some(support) = &best else { return Ok(()) };
        let bit = shrink(budget, self.problem, signal, support)?;
        let function = match function_by_cubes(budget, &bit, self.most_cubes)? {
            Some(function) => {
                self.methods.cubes += 1;
                function
            }
            None => {
                self.methods.interpolation += 1;
                function_by_interpolation(budget, &bit)?
            }
        };
        self.add(signal, support, &function);
        Ok(())
    }

    /// Any gate of the encoder whose operands are decoded can be copied, such as the next carry of an adder.
    fn replay_encoder(&mut self) {
        let source = &self.problem.graph;
        for node in (1..source.size()).map(Node::at) {
            let is_known = |&node: &Node| self.copies.find(node).is_some();
            let gate = source.gate(node);
            if !is_known(&node) && !gate.operands().is_empty() && gate.operands().iter().all(is_known) {
                self.copies.copy(source, node, &mut self.graph);
                self.known.push(node);
            }
        }
    }

    fn add(&mut self, signal: Node, support: &[Node], function: &Circuit) {
        let mut copies = Copies::default();
        for (input, &signal) in function.ports.inputs.iter().zip(support) {
            copies.set(input.node, self.copies.of(signal));
        }
        self.copies
            .set(signal, copies.copy(&function.graph, function.ports.outputs[0].node, &mut self.graph));
        self.decoded.push(signal);
        self.known.push(signal);
    }
}
