//! A varied sample of the encoder's valid runs, on which guesses are tried before the solver is asked.
//!
//! Random inputs seldom keep the encoder's assertion. So the solver finds the first runs, and the others come from them
//! by mutation and crossover. Runs are simulated in blocks of 256, each in one bit, or *lane*.

use std::array::from_fn;

use fastrand::Rng;

use super::problem::Problem;
use super::span::Bits;
use crate::api::Session;
use crate::base::{Buffer, Error, Result};
use crate::circuit::{Gate, Node, Patterns, Simulator};
use crate::eda::common::{Job, Step, model_values};

const LANES: usize = 256;
/// The blocks whose runs the solver finds. The others are variations of those.
const SOLVED_BLOCKS: usize = 3;
const BLOCKS: usize = 16;
/// How often the runs of a block are crossed with others and mutated.
const GENERATIONS: usize = 96;
/// The most ticks for finding a run that makes some chosen gates true.
const STEERING_TICKS: u64 = 1 << 17;

/// The values of the graph's inputs in `LANES` runs.
type Block = Buffer<Patterns>;

pub(super) struct Samples<'a> {
    problem: &'a Problem,
    blocks: Buffer<Block>,
    /// The runs added so far. The lanes of the last block beyond them repeat its first.
    runs: usize,
    random: Rng,
}

impl<'a> Samples<'a> {
    pub fn new(job: &mut Job, problem: &'a Problem) -> Step<Samples<'a>> {
        let mut samples = Samples { problem, blocks: Buffer::new(), runs: 0, random: job.random() };
        let (graph, mut session) = (&problem.graph, problem.session(job)?);
        if !job.solve(&mut session, &[])? {
            return Err(vacuous(problem.valid.len()).into());
        }
        let inputs =
            graph.inputs().iter().map(|&input| session.literal(input)).collect::<Result<Buffer<_>>>()?;
        // An AND gate is seldom true by chance, so each run is asked to make up to three random ones true.
        let mut rare: Buffer<Node> = (0..graph.size()).map(Node::at).collect();
        rare.retain(|&node| matches!(graph.gate(node), Gate::And(_)));
        while samples.runs < SOLVED_BLOCKS * LANES {
            let random = &mut samples.random;
            let mut goals: Buffer<Node> =
                (0..3).filter_map(|_| random.choice(rare.iter().copied())).collect();
            inputs.iter().try_for_each(|input| session.set_phase(input.negated_if(random.bool())))?;
            while !goals.is_empty()
                && job.try_solve(&mut session, &goals, Job::ticks(STEERING_TICKS))? != Some(true)
            {
                goals.pop();
            }
            if goals.is_empty() {
                job.solve(&mut session, &[])?;
            }
            samples.add_model(&mut session)?;
        }
        // There must be more runs than signals in the window, or any signal would look like an XOR of the window.
        for index in SOLVED_BLOCKS..BLOCKS + problem.window.len() / LANES {
            let block = samples.vary(job, samples.blocks[index % SOLVED_BLOCKS].clone())?;
            samples.blocks.push(block);
            samples.runs += LANES;
        }
        Ok(samples)
    }

    /// Adds the run in the last model of a session from [`Problem::session`].
    pub fn add_model(&mut self, session: &mut Session) -> Result<()> {
        let (values, lane) = (model_values(session, self.problem.graph.inputs())?, self.runs % LANES);
        if lane == 0 {
            self.blocks.push(values.iter().map(|&value| [u64::from(value).wrapping_neg(); 4]).collect());
        }
        for (patterns, &value) in self.blocks[self.runs / LANES].iter_mut().zip(&values) {
            let word = &mut patterns[lane / 64];
            *word = *word & !(1 << (lane % 64)) | u64::from(value) << (lane % 64);
        }
        self.runs += 1;
        Ok(())
    }

    /// Changes a stretch of the inputs again and again, and keeps the change in each run that stays valid.
    fn vary(&mut self, job: &mut Job, mut block: Block) -> Step<Block> {
        let Samples { problem, blocks, random, .. } = self;
        let (mut simulator, width) = (Simulator::new(&problem.graph)?, block.len());
        for _ in 0..if width == 0 { 0 } else { GENERATIONS } {
            let (mut changed, start) = (block.clone(), random.usize(..width));
            let longest = 2 << random.u32(..6);
            let stretch = start..width.min(start + random.usize(1..=longest));
            let (mate, turn, is_crossed) =
                (&blocks[random.usize(..blocks.len())], random.u32(..64), random.bool());
            for input in stretch {
                let crossed = mate[input].map(|word| word.rotate_left(turn));
                changed[input] = if is_crossed { crossed } else { from_fn(|_| random.u64(..)) };
            }
            simulate(problem, &changed, &mut simulator)?;
            job.charge((problem.graph.size() / 4) as u64)?;
            let valid: Patterns = from_fn(|word| {
                problem.valid.iter().fold(!0, |all, &valid| all & simulator.value(valid)[word])
            });
            for (old, new) in block.iter_mut().zip(&changed) {
                *old = from_fn(|word| old[word] & !valid[word] | new[word] & valid[word]);
            }
        }
        Ok(block)
    }

    pub fn len(&self) -> usize {
        self.runs
    }

    /// The values of each of `nodes` in all runs.
    pub fn values(&self, job: &mut Job, nodes: &[Node]) -> Result<Buffer<Bits>> {
        let mut simulator = Simulator::new(&self.problem.graph)?;
        let mut values = Buffer::filled(nodes.len(), Bits::default());
        for block in &self.blocks {
            simulate(self.problem, block, &mut simulator)?;
            job.charge((self.problem.graph.size() / 4) as u64)?;
            for (bits, &node) in values.iter_mut().zip(nodes) {
                bits.0.extend_from_slice(&simulator.value(node));
                job.poll()?;
            }
        }
        Ok(values)
    }
}

fn simulate(problem: &Problem, block: &Block, simulator: &mut Simulator) -> Result<()> {
    for (&input, &patterns) in problem.graph.inputs().iter().zip(block) {
        simulator.set(input, patterns)?;
    }
    simulator.run();
    Ok(())
}

/// The error for an encoder that has no valid run as long as its decoder's warm-up: anything would decode it.
fn vacuous(cycles: usize) -> Error {
    Error::InvalidArgument(match cycles {
        1 => "the encoder's assertion never holds".into(),
        _ => format!("the encoder's assertion never holds for {cycles} cycles in a row"),
    })
}
