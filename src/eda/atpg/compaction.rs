//! Static compaction: fewer patterns for the same faults, without the solver. Patterns are handled in blocks of 64,
//! each in one bit, or *lane*, of a word.

use super::faults::Fault;
use super::simulation::{LANES, Simulation};
use super::{Pattern, Test};
use crate::base::{Buffer, Result, to_vec};
use crate::eda::common::{Job, Word};

/// Merges each pattern into the first earlier one that sets no input the other way.
pub(super) fn merge(job: &mut Job, tests: &[Test]) -> Result<Buffer<Pattern>> {
    let mut merged = Buffer::<Pattern>::new();
    // The merged patterns once more, in blocks, so that one operation tests 64 of them for a clash.
    let mut blocks = Buffer::<Buffer<Word>>::new();
    let mut settings = Buffer::new();
    for Test { pattern, .. } in tests {
        job.charge((pattern.len() / 8 + blocks.len()) as u64)?;
        settings.refill(pattern.iter().enumerate().filter_map(|(input, &value)| Some((input, value?))));
        if merged.len() == LANES * blocks.len() {
            blocks.push(Buffer::filled(pattern.len(), Word::default()));
        }
        let fits = blocks.iter().enumerate().find_map(|(number, block)| {
            let free = settings.iter().try_fold(!0, |free: u64, &(input, value)| {
                Some(free & !block[input].is(!value)).filter(|&free| free != 0)
            });
            Some(LANES * number + free?.trailing_zeros() as usize)
        });
        let place = fits.expect("an unused lane fits any pattern");
        if place == merged.len() {
            merged.push(to_vec(pattern.iter().copied()));
        }
        for &(input, value) in &settings {
            merged[place][input] = Some(value);
            let word = &mut blocks[place / LANES][input];
            *word = Word::constant(value).over(*word, 1 << (place % LANES));
        }
    }
    Ok(merged)
}

/// Reverse-order fault simulation: reverses the patterns, and drops each one that detects no new fault. Within a block,
/// a pattern is kept if it alone detects some fault. Each other fault is credited to a kept pattern if possible.
pub(super) fn drop_needless(
    job: &mut Job,
    simulation: &mut Simulation<'_>,
    patterns: &mut Buffer<Pattern>,
    faults: &[Fault],
) -> Result<()> {
    patterns.reverse();
    let mut left: Buffer<Fault> = faults.iter().copied().collect();
    let (mut lanes, mut needed) = (Buffer::new(), Buffer::new());
    for block in patterns.chunks(LANES) {
        simulation.load_patterns(block);
        simulation.detect_all(job, left.iter().copied(), &mut lanes)?;
        let mut detections = lanes.iter();
        left.retain(|_| detections.next() == Some(&0));
        let used = !0 >> (LANES - block.len());
        let choices = lanes.iter().map(|lanes| lanes & used);
        let forced =
            choices.clone().filter(|lanes| lanes.is_power_of_two()).fold(0, |kept, lane| kept | lane);
        let kept = choices.fold(forced, |kept, lanes| match kept & lanes {
            0 => kept | lanes & lanes.wrapping_neg(),
            _ => kept,
        });
        needed.extend((0..block.len()).map(|lane| kept >> lane & 1 == 1));
    }
    assert!(left.is_empty(), "the patterns detect every fault that counts as detected");
    let mut needed = needed.iter();
    patterns.retain(|_| needed.next() == Some(&true));
    Ok(())
}
