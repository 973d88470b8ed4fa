//! Keeps the cheapest cuts of one gate. The cost of a cut is its area flow, summed over the missing halves.

use super::cut::Cut;
use super::library::{Function, Library};
use super::truth;
use super::window::{Cuts, Flows, Window};
use crate::base::Buffer;

/// After mapping, the encoder saves a clause for each half of one clause that it substitutes into its users. Such
/// merges can exclude each other, so each counts for less than a clause.
const MERGE_SAVING: f32 = 0.5;

/// Breaks ties in favour of small cuts, which give short clauses.
const LEAF_AREA: f32 = 0.01;

/// What each user of a half after the first counts for. A shared half is likely to get a variable whatever one user
/// chooses, so that user is charged less than an even share.
const FURTHER_USER: f32 = 1.5;

/// A cut that costs this many clauses more than the best one is not worth merging further.
const MOST_EXCESS: f32 = 6.0;

/// The cuts that were offered for the gate at hand.
#[derive(Default)]
pub(super) struct Selection {
    /// The functions of the cuts that were offered lately.
    library: Library,
    candidates: Buffer<(Cut, Function)>,
    /// The cost and the position of each candidate.
    ranks: Buffer<(f32, u32)>,
}

impl Selection {
    pub fn start(&mut self) {
        self.library.forget_if_large();
        self.candidates.clear();
    }

    /// Only collects the cut. With no branch on the result, the look-ups of successive cuts overlap in the processor.
    #[inline]
    pub fn offer(&mut self, cut: Cut) {
        self.candidates.push((cut, self.library.find(cut.table)));
    }

    /// The cheapest cuts, the best first, and what each user of a half pays for the best. Only the halves that have
    /// users are missing.
    pub fn finish(&mut self, users: [u8; 2], window: &Window) -> (Cuts, Flows) {
        let flow = |cut: &Cut, function: &Function, side: usize| {
            if users[side] > 0 { area_flow(cut, function, side, window) } else { 0.0 }
        };
        self.ranks.clear();
        for (position, (cut, function)) in (0..).zip(self.candidates.iter_mut()) {
            if usize::from(function.variables) < cut.leaves().len() {
                *cut = cut.reduced();
                *function = self.library.find(cut.table);
            }
            // A gate that equals a constant or a leaf vanishes.
            let cost =
                if function.variables <= 1 { 0.0 } else { flow(cut, function, 0) + flow(cut, function, 1) };
            self.ranks.push((cost, position));
        }
        let least = self.ranks.iter().map(|&(cost, _)| cost).fold(f32::INFINITY, f32::min);
        self.ranks.retain(|&(cost, _)| cost <= least + MOST_EXCESS);
        // No cost is negative, so their bits have the same order.
        self.ranks.sort_unstable_by_key(|&(cost, position)| (cost.to_bits(), position));

        let mut cuts = Cuts::new();
        for (cut, _) in self.ranks.iter().map(|&(_, position)| &self.candidates[position as usize]) {
            if cuts.len() < cuts.capacity() && !cuts.contains(cut) {
                cuts.push(*cut);
            }
        }
        let (best, function) = &self.candidates[self.ranks[0].1 as usize];
        let shares = users.map(|users| 1.0 + FURTHER_USER * f32::from(users.saturating_sub(1)));
        (cuts, [0, 1].map(|side| flow(best, function, side) / shares[side]))
    }
}

/// The estimated number of clauses that `cut` needs for one half, with its share of those of the leaves.
#[inline]
fn area_flow(cut: &Cut, function: &Function, side: usize, window: &Window) -> f32 {
    let form = function.forms[side];
    let saving = if form.clauses == 1 { MERGE_SAVING } else { 0.0 };
    let area = f32::from(form.clauses) - saving + LEAF_AREA * f32::from(function.variables);
    let shares = truth::each(form.used).map(|(variable, side)| window.flows(cut.places[variable])[side]);
    shares.fold(area, |flow, share| flow + share)
}
