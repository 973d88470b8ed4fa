//! SAT sweeping: copying logic from the inputs up, and merging each gate with an earlier one that is proved equal.
//!
//! Simulation only suggests pairs (`samples`, `classes`). A merge is proved by structural hashing, by a truth table
//! (`window`) or by the solver (`prover`). An input pattern that refutes a pair, called an *example*, goes back into
//! the simulation and splits further classes.

mod classes;
mod logic;
mod prover;
mod samples;
mod window;

use std::ops::Range;

pub(super) use logic::{Goal, Logic, copy_cone, graph_with_inputs};
pub(super) use prover::Verdict;
pub(super) use window::Window;

use self::classes::Classes;
use self::logic::Use;
use self::prover::Prover;
use self::samples::Samples;
use crate::base::Buffer;
use crate::circuit::{Copies, Graph, Node, Patterns, Program};
use crate::eda::common::{Job, Step};

const SIMULATIONS_PER_TICK: u64 = 4;
/// The blocks of random patterns that form the first classes.
const RANDOM_BLOCKS: u32 = 16;
/// For each gate, the work after which a block of examples is simulated although it is not full.
const TICKS_BETWEEN_BLOCKS: u64 = 4;

/// Inputs, each with the sign that makes it true. Any value will do for the others.
pub(super) type Example = Buffer<Node>;

/// A sweep, and its limits in ticks. The first nodes of the goals form one *side*, and the second nodes the other.
pub(super) struct Sweep {
    /// On a pair of gates from the same side. Merging those only makes the logic smaller.
    within: u64,
    /// On a pair from opposite sides. Unless those are merged, every gate that reads them is harder to prove.
    across: u64,
    /// Extra ticks for pairs from opposite sides. A pair gets `across` more for each reader, but at most half of the
    /// reserve, and the reserve shrinks by that amount if the pair stays undecided.
    reserve: u64,
    /// On the whole sweep. After that the remaining gates are only hashed.
    total: u64,
    /// Whether merging ends once a pattern, the *witness*, makes the two nodes of a goal differ.
    wants_witness: bool,
}

impl Sweep {
    /// For goals that each compare a node with a constant, so that there is only one side.
    pub fn of_nodes(per_pair: u64, total: u64) -> Sweep {
        Sweep { within: per_pair, across: 0, reserve: 0, total, wants_witness: false }
    }

    /// For a round of equivalence checking that has this many `ticks`.
    pub fn of_miter(ticks: u64, total: u64) -> Sweep {
        Sweep { within: ticks / 2048, across: ticks / 256, reserve: ticks, total, wants_witness: true }
    }

    /// Returns the merged logic, with the same goals in the same order; a witness, if one was wanted and found; and how
    /// many gates stayed undecided, because a pair was too hard or no ticks were left.
    pub fn run(self, job: &mut Job, source: &Logic) -> Step<(Logic, Option<Example>, usize)> {
        let mut samples = Samples::new(job, source)?;
        samples.randomise(0);
        let witness = samples.run(job)?.filter(|_| self.wants_witness);
        let mut pass = Pass {
            sweep: self,
            classes: Classes::new(job, &samples, source.graph.size())?,
            prover: Prover::new(job),
            window: Window::default(),
            refined_at: job.spent(),
            graph: graph_with_inputs(source.graph.inputs().len(), source.gate_count()),
            copies: source.inputs().zip(source.inputs()).collect(),
            copied: 1 + source.graph.inputs().len(),
            replacements: source.inputs().zip(source.inputs()).collect(),
            uses: source.uses(job)?,
            job,
            source,
            samples,
            witness,
            undecided: 0,
        };
        pass.classes.refine(pass.job, &pass.samples, 0)?;
        pass.samples.randomise(0);
        (1..=RANDOM_BLOCKS).try_for_each(|block| pass.refine(block % 8))?;
        let end = pass.job.spent().saturating_add(pass.sweep.total);
        for index in pass.copied..source.graph.size() {
            let merges = pass.witness.is_none() && pass.job.spent() < end;
            pass.undecided += usize::from(!merges);
            pass.copy(Node::at(index), merges)?;
        }
        if pass.samples.has_examples() && pass.sweep.wants_witness {
            pass.refine(0)?;
        }
        let goals: Buffer<Goal> =
            source.goals.iter().map(|goal| goal.map(|node| pass.copies.of(node))).collect();
        Ok((Logic::extract(pass.job, &pass.graph, &goals)?, pass.witness, pass.undecided))
    }
}

/// A running sweep, which copies the source gate by gate into a new graph.
struct Pass<'a, 'b> {
    sweep: Sweep,
    job: &'a mut Job<'b>,
    source: &'a Logic,
    samples: Samples<'a>,
    classes: Classes,
    window: Window,
    prover: Prover,
    /// The ticks spent when the classes were last refined.
    refined_at: u64,
    /// The merged copy of the source.
    graph: Graph,
    /// The nodes in `graph` of the source's gates with an index below `copied`.
    copies: Copies,
    copied: usize,
    /// For each gate of `graph`, the node that it was merged into, or itself. Hashing can return a merged gate again.
    replacements: Copies,
    uses: Buffer<Use>,
    witness: Option<Example>,
    undecided: usize,
}

impl Pass<'_, '_> {
    /// Simulates the current block of patterns, and splits the classes by it. Starts the next block with `skew`.
    fn refine(&mut self, skew: u32) -> Step<()> {
        if self.witness.is_none() {
            self.witness = self.samples.run(self.job)?.filter(|_| self.sweep.wants_witness);
            self.classes.refine(self.job, &self.samples, self.copied)?;
        }
        self.samples.randomise(skew);
        self.refined_at = self.job.spent();
        Ok(())
    }

    /// Copies the next gate and, if `merges` holds, looks for an earlier gate that equals it.
    fn copy(&mut self, node: Node, merges: bool) -> Step<()> {
        let copy = self.graph.make_like(self.source.graph.gate(node), |operand| self.copies.of(operand));
        let mut is_merged = self.replacements.find(copy).is_some();
        if !is_merged {
            let normal = self.classes.normal(node);
            let own = copy.negated_if(normal.is_negated());
            let equal = if merges { self.find_equal(normal, own)? } else { None };
            self.replacements.set(own, equal.unwrap_or(own));
            is_merged = equal.is_some();
        }
        if is_merged {
            self.classes.remove(node)
        } else {
            self.classes.add_candidate(node)
        }
        self.copies.set(node, self.replacements.of(copy));
        self.copied += 1;
        Ok(self.job.charge(3)?)
    }

    /// An earlier node of the copy that equals `own`, which is the copy of `normal`.
    fn find_equal(&mut self, normal: Node, own: Node) -> Step<Option<Node>> {
        while let Some(candidate) = self.next_candidate(normal)? {
            let other = self.copies.of(candidate);
            if self.window.proves(self.job, &self.graph, [own, other])? {
                return Ok(Some(other));
            }
            let (ours, theirs) = (self.uses[normal.index()], self.uses[candidate.index()]);
            let (ticks, extra) = if candidate != Node::FALSE && ours.sides & theirs.sides == 0 {
                let at_stake = self.sweep.across.saturating_mul(ours.readers.into());
                (self.sweep.across, at_stake.min(self.sweep.reserve / 2))
            } else {
                (self.sweep.within, 0)
            };
            match self.prover.compare(self.job, &self.graph, [own, other], ticks + extra)? {
                Verdict::Equal => return Ok(Some(other)),
                Verdict::Different(example) => self.samples.add(&example),
                Verdict::Undecided => {
                    self.undecided += 1;
                    self.sweep.reserve -= extra;
                    break;
                }
            }
        }
        Ok(None)
    }

    /// The latest earlier gate of the class of `normal` that no pattern tells apart from `normal`.
    fn next_candidate(&mut self, normal: Node) -> Step<Option<Node>> {
        let is_due =
            self.job.spent() - self.refined_at > TICKS_BETWEEN_BLOCKS * self.source.graph.size() as u64;
        if self.samples.is_full() || self.samples.has_examples() && is_due {
            self.refine(0)?;
        }
        for candidate in self.classes.candidates(normal).filter(|_| self.witness.is_none()) {
            self.job.charge(1)?;
            self.samples.update(self.job, normal)?;
            if self.samples.agree_so_far(normal, candidate) {
                self.samples.update(self.job, candidate)?;
                if self.samples.agree_so_far(normal, candidate) {
                    return Ok(Some(candidate));
                }
            }
        }
        Ok(None)
    }
}

/// Runs gates of a program, in slices between which the job can be stopped.
fn simulate(job: &mut Job, program: &mut Program, gates: Range<usize>) -> Step<()> {
    const SLICE: usize = 1 << 14;
    for start in gates.clone().step_by(SLICE) {
        let end = gates.end.min(start + SLICE);
        program.run(start..end);
        job.charge(1 + (end - start) as u64 / SIMULATIONS_PER_TICK)?;
    }
    Ok(())
}

/// The first pattern under which two values differ, given the patterns of the inputs.
fn example(inputs: impl Iterator<Item = (Node, Patterns)>, [a, b]: [Patterns; 2]) -> Example {
    let word = (0..4).find(|&word| a[word] != b[word]).expect("the values differ");
    let bit = (a[word] ^ b[word]).trailing_zeros();
    inputs.map(|(input, patterns)| input.negated_if(patterns[word] >> bit & 1 == 0)).collect()
}
