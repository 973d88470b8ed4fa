//! Simple and multiple backtracing, as in structural test generation.

use super::view::{Objective, View};
use crate::base::memory::{Buffer, Heap};
use crate::engine::{Key, Literal, RuleId, Variable};

/// Where one operand suffices, the easiest; where all are needed, the hardest, so as to fail early.
pub(super) fn next_wish<'a>(view: View<'a>, objective: Objective<'a>) -> Literal {
    view.best_wish(
        objective,
        |wish| if objective.has_choice() { !view.height(wish) } else { view.height(wish) },
    )
}

pub(super) fn simple(view: View<'_>, open: RuleId) -> Literal {
    view.descend(view.objective(open), |objective| next_wish(view, objective))
}

/// Traces all objectives of the frontier at once, counting the requests for each value of each variable.
#[derive(Default)]
pub(super) struct Multiple {
    /// By literal. Zero between decisions.
    requests: Buffer<u32>,
    /// The variables with requests, highest first.
    pending: Heap<(u32, Variable)>,
}

impl Multiple {
    /// Decides at the first fan-out stem whose requests disagree, or else at the input with the most.
    pub fn decide(&mut self, view: View<'_>, frontier: &[RuleId]) -> Literal {
        self.requests.resize(self.requests.len().max(2 * view.definitions.variable_count()), 0);
        frontier.iter().for_each(|&open| self.request(view, view.objective(open), 1));
        let mut best = (0, Literal::TRUE);
        let mut contested = false;
        while let Some((_, variable)) = self.pending.pop() {
            let positive = variable.positive();
            let [ones, zeros] =
                [positive, !positive].map(|literal| std::mem::take(&mut self.requests[literal.index()]));
            let (count, wish) = (ones.max(zeros), variable.literal(ones > zeros));
            match view.objective_behind(wish) {
                _ if contested => {}
                _ if ones > 0 && zeros > 0 => (best, contested) = ((count, wish), true),
                Some(objective) => self.request(view, objective, count),
                None => best = best.max((count, wish)),
            }
        }
        best.1
    }

    fn request<'a>(&mut self, view: View<'a>, objective: Objective<'a>, count: u32) {
        let mut add = |wish: Literal| {
            if self.requests[wish.index()] == 0 && self.requests[(!wish).index()] == 0 {
                self.pending.push((view.height(wish), wish.variable()));
            }
            self.requests[wish.index()] = self.requests[wish.index()].saturating_add(count);
        };
        if objective.has_choice() {
            add(next_wish(view, objective))
        } else {
            view.wishes(objective).for_each(add)
        }
    }
}
