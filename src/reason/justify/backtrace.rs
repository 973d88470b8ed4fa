//! Simple and multiple backtracing, as in test generation (PODEM and FAN). An objective is a value that a gate should
//! get. Backtracing turns it into values for the gate's operands, and so on towards the inputs.

use super::view::{Objective, View};
use crate::base::{Buffer, Heap};
use crate::engine::{Literal, RuleId, Variable};

/// The operand to trace next: the lowest if one suffices, or the highest if all are needed, so as to fail early.
pub(super) fn trace_step<'a>(view: View<'a>, objective: Objective<'a>) -> Literal {
    let sign = if objective.has_choice() { -1 } else { 1 };
    view.best_candidate(objective, |literal| sign * i64::from(view.height(literal)))
}

pub(super) fn simple(view: View<'_>, open: RuleId) -> Literal {
    view.descend(view.objective(open), |objective| trace_step(view, objective))
}

/// Traces all objectives of the frontier at once, counting the requests for each value of each variable.
#[derive(Default)]
pub(super) struct Multiple {
    /// Indexed by literal, and all zero between decisions.
    requests: Buffer<u32>,
    /// The variables with requests, highest first.
    pending: Heap<(u32, Variable)>,
}

impl Multiple {
    /// Decides at the first fan-out stem whose requests disagree, or else at the input with the most.
    pub fn decide(&mut self, view: View<'_>, frontier: &[RuleId]) -> Literal {
        self.requests.cover(2 * view.definitions.variable_count(), 0);
        frontier.iter().for_each(|&open| self.request(view, view.objective(open), 1));
        let mut best = (0, Literal::TRUE);
        let mut contested = false;
        while let Some((_, variable)) = self.pending.pop() {
            let positive = variable.positive();
            let [ones, zeros] =
                [positive, !positive].map(|literal| std::mem::take(&mut self.requests[literal.index()]));
            let (count, literal) = (ones.max(zeros), variable.literal(ones > zeros));
            match view.objective_for(literal) {
                _ if contested => {}
                _ if ones > 0 && zeros > 0 => (best, contested) = ((count, literal), true),
                Some(objective) => self.request(view, objective, count),
                None => best = best.max((count, literal)),
            }
        }
        best.1
    }

    fn request<'a>(&mut self, view: View<'a>, objective: Objective<'a>, count: u32) {
        let mut add = |literal: Literal| {
            if self.requests[literal.index()] == 0 && self.requests[(!literal).index()] == 0 {
                self.pending.push((view.height(literal), literal.variable()));
            }
            self.requests[literal.index()] = self.requests[literal.index()].saturating_add(count);
        };
        if objective.has_choice() {
            add(trace_step(view, objective))
        } else {
            view.candidates(objective).for_each(add)
        }
    }
}
