//! Chooses a cut for each *half*, a gate in one polarity, so that the cover has few clauses.
//!
//! The first passes use area flow, which divides the cost of a half among its expected users. The last passes use exact
//! area: a *trial* takes a half's cut out of the cover by reference counting, and measures what each other cut adds.

use super::cut::Cut;
use super::{Half, Mapper};
use crate::base::{Poll, Result};
use crate::circuit::encode::plan::Goal;
use crate::circuit::graph::Node;

/// The most halves that a trial takes out of the cover. It keeps long chains from costing quadratic time.
const TRIAL_SIZE: usize = 16;

/// After mapping, the encoder saves a clause for each half that it substitutes into its users. It can do that for a
/// half with one clause or with one user. Such merges can exclude each other, so each counts for less than a clause.
const MERGE_SAVING: f32 = 0.5;

/// Breaks ties in favour of small cuts, which give short clauses.
const LEAF_AREA: f32 = 0.01;

impl Mapper {
    /// The estimated number of clauses that `cut` needs for `half`, without those of its leaves.
    fn area(&self, half: Node, cut: &Cut) -> f32 {
        let form = cut.form(half);
        let own = f32::from(form.clauses) + LEAF_AREA * cut.leaves.len() as f32;
        if form.clauses == 1 {
            return own - MERGE_SAVING;
        }
        let merges = |&leaf: &Node| self.half(leaf).has_one_user;
        let merged = cut.halves(form.used & !form.repeated).filter(merges).count();
        own - MERGE_SAVING * merged.min(form.clauses.into()) as f32
    }

    pub(super) fn flow(&self, half: Node, cut: &Cut) -> f32 {
        self.area(half, cut) + cut.halves(cut.form(half).used).map(|leaf| self.half(leaf).flow).sum::<f32>()
    }

    pub(super) fn choose_by_flow(&mut self, half: Node) {
        if !self.half(half).is_missing {
            return;
        }
        let flows = self.cuts_of(half).iter().map(|cut| self.flow(half, cut));
        if let Some((choice, flow)) = (0..).zip(flows).min_by(|a, b| a.1.total_cmp(&b.1)) {
            let clauses = self.cuts_of(half)[usize::from(choice)].form(half).clauses;
            let state = self.half_mut(half);
            state.has_one_user = clauses > 1 && state.expected_users <= 1.0;
            (state.choice, state.flow) = (choice, flow / state.expected_users.max(1.0));
        }
    }

    pub(super) fn select_by_flow(&mut self, poll: Poll) -> Result<()> {
        self.all_halves().try_for_each(|half| poll().map(|()| self.choose_by_flow(half)))
    }

    /// Counts the users of each half in the present cover, and moves the guess towards that count.
    pub(super) fn count_users(&mut self, goal: Goal, poll: Poll) -> Result<()> {
        self.halves.iter_mut().for_each(|half| half.users = 0);
        goal.halves().for_each(|root| self.half_mut(self.local(root)).users += 1);
        for half in self.all_halves().rev() {
            let state = self.half_mut(half);
            state.expected_users = (state.expected_users + 2.0 * state.users as f32) / 3.0;
            if state.is_missing && state.users > 0 {
                let cut = *self.chosen(half);
                cut.halves(cut.form(half).used).for_each(|leaf| self.half_mut(leaf).users += 1);
                poll()?;
            }
        }
        Ok(())
    }

    /// Moves each half of the cover to the cut that adds the fewest clauses to the rest.
    pub(super) fn select_by_area(&mut self, poll: Poll) -> Result<()> {
        for half in self.all_halves() {
            let Half { is_missing, users, choice: present, .. } = *self.half(half);
            if !is_missing || users == 0 || self.cuts_of(half).len() == 1 {
                continue;
            }
            poll()?;
            self.change_users(half, -1, TRIAL_SIZE, f32::INFINITY);
            let removed = self.undo_log.len();
            let mut best = (present, f32::INFINITY);
            let others = (0..self.cuts_of(half).len() as u8).filter(|&choice| choice != present);
            for choice in [present].into_iter().chain(others) {
                self.half_mut(half).choice = choice;
                if let Some(area) = self.change_users(half, 1, 2 * TRIAL_SIZE, best.1) {
                    best = (choice, area);
                }
                self.undo(removed);
            }
            self.undo(0);
            if best.0 != present {
                // Adding first keeps what both cuts need from being taken out and put back.
                for (choice, change) in [(best.0, 1), (present, -1)] {
                    self.half_mut(half).choice = choice;
                    self.change_users(half, change, usize::MAX, f32::INFINITY);
                }
                self.undo_log.clear();
            }
            self.half_mut(half).choice = best.0;
        }
        Ok(())
    }

    /// Adds the cut of `root` to the cover or takes it out, with all that only it needs, and gives their area.
    /// Stops early, with `None`, after `most` halves or once the area reaches `bound`.
    fn change_users(&mut self, root: Node, change: i32, most: usize, bound: f32) -> Option<f32> {
        self.stack.clear();
        self.stack.push(root);
        let (mut area, mut done) = (0.0, 0);
        while let Some(&half) = self.stack.get(done) {
            let cut = *self.chosen(half);
            area += self.area(half, &cut);
            if done == most || area >= bound {
                return None;
            }
            done += 1;
            for leaf in cut.halves(cut.form(half).used) {
                let state = &mut self.halves[leaf.bits() as usize];
                if state.is_missing {
                    let before = state.users;
                    state.users = before.wrapping_add_signed(change);
                    self.undo_log.push((leaf, before));
                    if before == 0 || state.users == 0 {
                        self.stack.push(leaf);
                    }
                }
            }
        }
        Some(area)
    }

    fn undo(&mut self, length: usize) {
        for &(half, users) in self.undo_log[length..].iter().rev() {
            self.halves[half.bits() as usize].users = users;
        }
        self.undo_log.truncate(length);
    }
}
