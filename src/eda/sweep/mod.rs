//! SAT sweeping: copying logic from the inputs up, and merging each gate with an earlier one that is proved equal.
//!
//! Simulation only suggests pairs (`samples`, `classes`). A merge rests on hashing, on a truth table (`window`) or on
//! justification (`prover`), and an example that refutes a pair goes back into the simulation.

mod classes;
mod logic;
mod prover;
mod samples;
mod window;

use std::ops::Range;

pub(super) use logic::{CLOSED, Copier, Goal, Logic};
pub(super) use window::Window;

use self::classes::Classes;
use self::logic::{Use, image};
use self::prover::{Prover, Verdict};
use self::samples::Samples;
use super::budget::{Budget, Step};
use crate::base::memory::Buffer;
use crate::circuit::{Graph, Node, Patterns, Program};

const SIMULATIONS_PER_TICK: u64 = 4;
const MOST_RANDOM_BLOCKS: u32 = 64;
/// Eight blocks of random patterns pay if they split off one class for this many gates.
const GATES_PER_SPLIT: usize = 300;
/// For each gate, the work after which a block of examples is simulated although it is not full.
const TICKS_BETWEEN_BLOCKS: u64 = 4;

/// Inputs, each with the sign that makes it true. Any value will do for the others.
pub(super) type Example = Buffer<Node>;

/// What a sweep may spend, in ticks.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// On two gates under the same side of the goals. Such a merge only tidies up.
    pub within: u64,
    /// On two gates under opposite sides. Without such a merge, all that reads them is harder.
    pub across: u64,
    /// Such a pair gets as much again for each reader, but at most half of this, which a failure uses up.
    pub reserve: u64,
    /// After this, the remaining gates are only hashed.
    pub total: u64,
}

pub(super) struct Swept {
    /// The same goals, in the same order.
    pub logic: Logic,
    /// The pairs that were too hard, and the gates that there was no time for.
    pub undecided: usize,
    /// Inputs that meet a goal, if they were asked for and turned up.
    pub witness: Option<Example>,
}

/// What one sweep passes on to the next over the same inputs.
pub(super) struct Sweeper {
    random: fastrand::Rng,
    examples: Buffer<Example>,
    wants_witness: bool,
}

impl Sweeper {
    /// With `wants_witness`, a sweep stops merging once a pattern meets a goal.
    pub fn new(budget: &Budget, wants_witness: bool) -> Step<Sweeper> {
        Ok(Sweeper { random: budget.random()?, examples: Buffer::new(), wants_witness })
    }

    pub fn sweep(&mut self, budget: &mut Budget, source: &Logic, effort: Effort) -> Step<Swept> {
        let mut samples = Samples::new(budget, source, self.random.fork())?;
        samples.shuffle(0);
        let witness = samples.run(budget)?.filter(|_| self.wants_witness);
        let mut classes = Classes::new(budget, &samples, source.graph.size())?;
        classes.refine(budget, &samples, 0)?;
        let mut pass = Pass {
            prover: Prover::new(budget),
            window: Window::default(),
            refined_at: budget.spent,
            graph: Logic::new(source.graph.inputs().len(), source.gate_count()).graph,
            images: (0..=source.graph.inputs().len()).map(Node::at).collect(),
            replacements: (0..=source.graph.inputs().len()).map(Node::at).collect(),
            undecided: 0,
            effort,
            uses: source.uses(budget)?,
            sweeper: self,
            budget,
            source,
            samples,
            classes,
            witness,
        };
        pass.guess_classes()?;
        let end = pass.budget.spent.saturating_add(effort.total);
        for index in pass.images.len()..source.graph.size() {
            let merges = pass.witness.is_none() && pass.budget.spent < end;
            pass.undecided += usize::from(!merges);
            pass.copy(Node::at(index), merges)?;
        }
        if pass.samples.has_examples() && pass.sweeper.wants_witness {
            pass.refine(0)?;
        }
        let goals: Buffer<Goal> =
            source.goals.iter().map(|goal| goal.map(|node| image(&pass.images, node))).collect();
        let logic = Logic::extract(pass.budget, &pass.graph, &goals)?;
        Ok(Swept { logic, undecided: pass.undecided, witness: pass.witness })
    }
}

struct Pass<'a, 'b> {
    sweeper: &'a mut Sweeper,
    budget: &'a mut Budget<'b>,
    source: &'a Logic,
    samples: Samples<'a>,
    classes: Classes,
    window: Window,
    prover: Prover,
    /// The ticks spent when the classes were last refined.
    refined_at: u64,
    /// The copy.
    graph: Graph,
    /// By gate of the source that has been passed: its node in the copy.
    images: Buffer<Node>,
    /// By gate of the copy: the node that it was merged into, or itself. Hashing may lead to a merged gate again.
    replacements: Buffer<Node>,
    undecided: usize,
    effort: Effort,
    uses: Buffer<Use>,
    witness: Option<Example>,
}

impl Pass<'_, '_> {
    /// Simulates the examples of earlier sweeps, and random patterns while they split classes more cheaply than
    /// the prover would.
    fn guess_classes(&mut self) -> Step<()> {
        self.samples.shuffle(0);
        for index in 0..self.sweeper.examples.len() {
            self.samples.add(&self.sweeper.examples[index]);
            if self.samples.is_full() {
                self.refine(0)?;
            }
        }
        let mut recent_splits = 0;
        for block in 1..=MOST_RANDOM_BLOCKS {
            recent_splits += self.refine(block % 8)?;
            if block % 8 == 0
                && std::mem::take(&mut recent_splits) <= self.source.graph.size() / GATES_PER_SPLIT
            {
                break;
            }
        }
        Ok(())
    }

    /// Refines the classes by the current block, and starts the next one with `skew`.
    fn refine(&mut self, skew: u32) -> Step<usize> {
        if self.witness.is_some() {
            self.samples.shuffle(skew);
            return Ok(0);
        }
        self.witness = self.samples.run(self.budget)?.filter(|_| self.sweeper.wants_witness);
        let splits = self.classes.refine(self.budget, &self.samples, self.images.len())?;
        self.samples.shuffle(skew);
        self.refined_at = self.budget.spent;
        Ok(splits)
    }

    /// Copies the next gate, and if it `merges`, looks for a twin.
    fn copy(&mut self, node: Node, merges: bool) -> Step<()> {
        let copy = self.graph.make_like(self.source.graph.gate(node), |operand| image(&self.images, operand));
        let is_new = copy.index() == self.replacements.len();
        if is_new {
            self.replacements.push(copy.plain());
        }
        let mut is_merged = !is_new;
        if merges && is_new {
            let normal = self.classes.normal(node);
            let own = copy.negated_if(normal.is_negated());
            if let Some(twin) = self.find_twin(normal, own)? {
                self.replacements[own.index()] = twin.negated_if(own.is_negated());
                is_merged = true;
            }
        }
        if is_merged {
            self.classes.remove(node)
        } else {
            self.classes.add_rival(node)
        }
        self.images.push(image(&self.replacements, copy));
        self.budget.charge(3)
    }

    /// An earlier node of the copy that equals `own`, which is the copy of `normal`.
    fn find_twin(&mut self, normal: Node, own: Node) -> Step<Option<Node>> {
        while let Some(rival) = self.next_rival(normal)? {
            let twin = image(&self.images, rival);
            if self.window.proves(self.budget, &self.graph, [own, twin])? {
                return Ok(Some(twin));
            }
            let (ours, theirs) = (self.uses[normal.index()], self.uses[rival.index()]);
            let (ticks, extra) = if rival != Node::FALSE && ours.sides & theirs.sides == 0 {
                let at_stake = self.effort.across.saturating_mul(ours.readers.into());
                (self.effort.across, at_stake.min(self.effort.reserve / 2))
            } else {
                (self.effort.within, 0)
            };
            match self.prover.compare(self.budget, &self.graph, [own, twin], ticks + extra)? {
                Verdict::Equal => return Ok(Some(twin)),
                Verdict::Different(example) => {
                    self.samples.add(&example);
                    self.sweeper.examples.push(example);
                }
                Verdict::Undecided => {
                    self.undecided += 1;
                    self.effort.reserve -= extra;
                    break;
                }
            }
        }
        Ok(None)
    }

    /// The latest rival that no pattern tells from `normal`.
    fn next_rival(&mut self, normal: Node) -> Step<Option<Node>> {
        let is_due =
            self.budget.spent - self.refined_at > TICKS_BETWEEN_BLOCKS * self.source.graph.size() as u64;
        if self.samples.is_full() || self.samples.has_examples() && is_due {
            self.refine(0)?;
        }
        for rival in self.classes.rivals(normal).filter(|_| self.witness.is_none()) {
            self.budget.charge(1)?;
            self.samples.update(self.budget, normal)?;
            if self.samples.agree_so_far(normal, rival) {
                self.samples.update(self.budget, rival)?;
                if self.samples.agree_so_far(normal, rival) {
                    return Ok(Some(rival));
                }
            }
        }
        Ok(None)
    }
}

/// Runs gates of a program, in slices between which the job can be stopped.
fn simulate(budget: &mut Budget, program: &mut Program, gates: Range<usize>) -> Step<()> {
    const SLICE: usize = 1 << 14;
    for start in gates.clone().step_by(SLICE) {
        let end = gates.end.min(start + SLICE);
        program.run(start..end);
        budget.charge(1 + (end - start) as u64 / SIMULATIONS_PER_TICK)?;
    }
    Ok(())
}

/// The first pattern under which two values differ.
fn example(inputs: impl Iterator<Item = (Node, Patterns)>, [a, b]: [Patterns; 2]) -> Example {
    let word = (0..4).find(|&word| a[word] != b[word]).expect("the values differ");
    let bit = (a[word] ^ b[word]).trailing_zeros();
    inputs.map(|(input, patterns)| input.negated_if(patterns[word] >> bit & 1 == 0)).collect()
}
