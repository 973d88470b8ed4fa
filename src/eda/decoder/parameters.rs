//! The search for the least parameters under which the line determines the input, or for a proof that there are
//! none.
//!
//! More delay, length or prefix never hurts. So all three double until they suffice, and shrink afterwards.

use super::encoder::Encoder;
use super::loops::find_loops;
use super::twins::Twins;
use super::unrolling::Unrolling;
use super::{Ambiguity, Parameters};
use crate::base::memory::Buffer;
use crate::circuit::Node;
use crate::eda::budget::{Budget, Step};

pub(super) enum Existence {
    Under(Parameters),
    Never(Ambiguity),
    BeyondBound,
}

/// Neither the delay nor the prefix grows past `bound`.
pub(super) fn find_parameters(budget: &mut Budget, encoder: &Encoder, bound: usize) -> Step<Existence> {
    let mut search = Search { unrolling: Unrolling::new(encoder), twins: Twins::new(budget.session()) };
    let mut reach = 0;
    loop {
        let parameters = Parameters::widest(reach, reach);
        if search.suffice(budget, parameters)? {
            return search.least(budget, parameters, bound).map(Existence::Under);
        }
        let Question { premises: mut confusion, same_bits } = search.question(budget, parameters)?;
        let graph = search.twins.session.graph_mut();
        confusion.push(!same_bits.iter().fold(Node::TRUE, |all, &same| graph.make_and(all, same)));
        if let Some(found) =
            find_loops(budget, &mut search.unrolling, &mut search.twins, parameters, &confusion)?
        {
            return Ok(Existence::Never(found));
        }
        if reach == bound {
            return Ok(Existence::BeyondBound);
        }
        reach = reach.saturating_mul(2).clamp(1, bound);
    }
}

/// The paper's formula (14): can two valid runs agree in the window, and differ in the input to be decoded?
struct Question {
    premises: Buffer<Node>,
    /// For each bit of the input that is in doubt, whether the runs agree on it.
    same_bits: Buffer<Node>,
}

struct Search<'a> {
    unrolling: Unrolling<'a>,
    twins: Twins,
}

impl Search<'_> {
    fn question(&mut self, budget: &mut Budget, parameters: Parameters) -> Step<Question> {
        let Search { unrolling, twins } = self;
        while unrolling.cycles.len() <= parameters.warmup() {
            let before = unrolling.graph.size();
            unrolling.add_cycle()?;
            budget.charge((unrolling.graph.size() - before) as u64)?;
        }
        let Unrolling { graph, parities, cycles, .. } = &*unrolling;
        let (window, sent) = (unrolling.window(parameters), &cycles[parameters.prefix].sent);
        // Sums of equal signals are equal. Elimination finds them where search would not.
        let atoms = window.iter().flat_map(|&signal| parities.atoms(signal));
        let mut candidates: Buffer<Node> = atoms.copied().collect();
        candidates.sort_unstable();
        candidates.dedup();
        let sums = parities.spanned(budget, &window, &candidates)?;

        let mut premises: Buffer<Node> =
            cycles[..=parameters.warmup()].iter().map(|cycle| twins.both(graph, cycle.valid)).collect();
        premises.extend(window.iter().chain(&sums).map(|&signal| twins.equal(graph, signal)));
        let in_doubt = sent.iter().filter(|bit| sums.binary_search(bit).is_err());
        Ok(Question { premises, same_bits: in_doubt.map(|&bit| twins.equal(graph, bit)).collect() })
    }

    /// Asks bit by bit, so that each proof can rest on those before it.
    fn suffice(&mut self, budget: &mut Budget, parameters: Parameters) -> Step<bool> {
        let Question { mut premises, same_bits } = self.question(budget, parameters)?;
        for &same in &same_bits {
            premises.push(!same);
            if budget.solve(&mut self.twins.session, &premises)? {
                return Ok(false);
            }
            premises.pop();
            premises.push(same);
        }
        Ok(true)
    }

    /// The least warm-up, then the least delay, then the least length, given parameters that suffice.
    fn least(&mut self, budget: &mut Budget, mut best: Parameters, bound: usize) -> Step<Parameters> {
        // For each delay in turn, only a prefix that beats the best so far is of interest. The first may tie.
        let (mut delay, mut warmups) = (0, best.warmup() + 1);
        while delay < warmups && delay <= bound {
            let prefix = (warmups - 1 - delay).min(bound);
            if self.suffice(budget, Parameters::widest(delay, prefix))? {
                best = Parameters::widest(delay, prefix);
                warmups = best.warmup();
            } else {
                delay += 1;
            }
        }
        let mut too_short = 0;
        while too_short + 1 < best.length {
            let shorter = Parameters { length: too_short.midpoint(best.length), ..best };
            if self.suffice(budget, shorter)? { best = shorter } else { too_short = shorter.length }
        }
        Ok(best)
    }
}
