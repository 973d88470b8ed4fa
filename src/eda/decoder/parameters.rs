//! Finds the least parameters under which the encoder's outputs determine its input, or a proof that there are none.
//!
//! Parameters suffice if no two valid runs agree in the window of outputs and differ in the input. More delay, length
//! or prefix never hurts. So all three double until they suffice, and are reduced afterwards.

use super::encoder::Encoder;
use super::loops::find_loops;
use super::two_runs::TwoRuns;
use super::unrolling::Unrolling;
use super::{Ambiguity, Parameters};
use crate::base::{Buffer, Result, sorted_set};
use crate::circuit::Node;
use crate::eda::common::{Job, Step};

pub(super) enum Existence {
    Under(Parameters),
    Never(Ambiguity),
    BeyondBound,
}

/// Neither the delay nor the prefix grows past `bound`.
pub(super) fn find_parameters(job: &mut Job, encoder: &Encoder, bound: usize) -> Step<Existence> {
    let mut search = Search { unrolling: Unrolling::new(encoder), runs: TwoRuns::new(job.compact_session()) };
    let mut reach = 0;
    loop {
        let parameters = Parameters::widest(reach, reach);
        if search.suffice(job, parameters)? {
            return search.least(job, parameters, bound).map(Existence::Under);
        }
        let Question { premises: mut ambiguous, same_bits } = search.question(job, parameters)?;
        let graph = search.runs.session.graph_mut();
        ambiguous.push(!same_bits.iter().fold(Node::TRUE, |all, &same| graph.make_and(all, same)));
        if let Some(found) = find_loops(job, &mut search.unrolling, &mut search.runs, parameters, &ambiguous)?
        {
            return Ok(Existence::Never(found));
        }
        if reach == bound {
            return Ok(Existence::BeyondBound);
        }
        reach = reach.saturating_mul(2).clamp(1, bound);
    }
}

/// Formula (14) of Shen et al.: can two valid runs agree in the window, and differ in the input to be decoded?
struct Question {
    /// Both runs are valid, and agree in the window.
    premises: Buffer<Node>,
    /// For each bit of the input that is not simply an XOR of the window, a node that says that the runs agree on it.
    same_bits: Buffer<Node>,
}

struct Search<'a> {
    unrolling: Unrolling<'a>,
    runs: TwoRuns,
}

impl Search<'_> {
    fn question(&mut self, job: &mut Job, parameters: Parameters) -> Step<Question> {
        let Search { unrolling, runs } = self;
        while unrolling.cycles.len() <= parameters.warmup() {
            let before = unrolling.graph.size();
            unrolling.add_cycle(job)?;
            job.charge((unrolling.graph.size() - before) as u64)?;
        }
        let Unrolling { graph, parities, cycles, .. } = &*unrolling;
        let (window, sent) = (unrolling.window(parameters), &cycles[parameters.prefix].sent);
        // XORs of equal signals are equal. Gaussian elimination finds such XORs, which the solver would not.
        let atoms = window.iter().flat_map(|&signal| parities.atoms(signal));
        let sums = parities.spanned(job, &window, &sorted_set(atoms.copied()))?;

        let mut premises: Buffer<Node> = cycles[..=parameters.warmup()]
            .iter()
            .map(|cycle| runs.both(job, graph, cycle.valid))
            .collect::<Result<_>>()?;
        for &signal in window.iter().chain(&sums) {
            premises.push(runs.equal(job, graph, signal)?);
        }
        let in_doubt = sent.iter().filter(|bit| sums.binary_search(bit).is_err());
        Ok(Question {
            premises,
            same_bits: in_doubt.map(|&bit| runs.equal(job, graph, bit)).collect::<Result<_>>()?,
        })
    }

    /// Whether the parameters suffice. Asks bit by bit, so that each proof can assume that the earlier bits agree.
    fn suffice(&mut self, job: &mut Job, parameters: Parameters) -> Step<bool> {
        let Question { mut premises, same_bits } = self.question(job, parameters)?;
        for &same in &same_bits {
            premises.push(!same);
            if job.solve(&mut self.runs.session, &premises)? {
                return Ok(false);
            }
            premises.pop();
            premises.push(same);
        }
        Ok(true)
    }

    /// The least warm-up, then the least delay, then the least length, given parameters that suffice.
    fn least(&mut self, job: &mut Job, mut best: Parameters, bound: usize) -> Step<Parameters> {
        // For each delay in turn, only a prefix that gives a shorter warm-up is tried. The first success may be a tie.
        let (mut delay, mut warmups) = (0, best.warmup() + 1);
        while delay < warmups && delay <= bound {
            let prefix = (warmups - 1 - delay).min(bound);
            if self.suffice(job, Parameters::widest(delay, prefix))? {
                best = Parameters::widest(delay, prefix);
                warmups = best.warmup();
            } else {
                delay += 1;
            }
        }
        let mut too_short = 0;
        while too_short + 1 < best.length {
            let shorter = Parameters { length: too_short.midpoint(best.length), ..best };
            if self.suffice(job, shorter)? { best = shorter } else { too_short = shorter.length }
        }
        Ok(best)
    }
}
