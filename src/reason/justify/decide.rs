//! Chooses the decisions of a search that justifies. The rules (gates and clauses) on the frontier are ranked in a
//! priority queue, and the selected heuristic derives a decision from the top one.

use std::fmt;
use std::str::FromStr;

use super::frontier::Frontier;
use super::view::View;
use super::{backtrace, splitters};
use crate::base::{Error, Heap};
use crate::engine::{Literal, RuleId};

/// How a search that justifies chooses its decisions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Decide {
    /// Starts with the easiest way to justify the latest gate, or with [`Decide::Dfs`] if recent calls had conflicts.
    /// After a few conflicts it turns to [`Decide::Frontier`], and after many to the solver's own order.
    #[default]
    Auto,
    /// Plain CDCL, with no frontier and no model repair. It assigns every variable.
    Vsids,
    /// The most active operand of a gate on the frontier.
    Frontier,
    /// The input reached by tracing one gate of the frontier back.
    SimpleBacktrace,
    /// The input or fan-out stem reached by tracing the whole frontier back.
    MultipleBacktrace,
    /// The first input under the highest gate of the frontier, depth first.
    Dfs,
    /// A cached input that recently led to conflicts, or else the choice of [`Decide::Dfs`].
    Caching,
}

impl Decide {
    /// Every heuristic, with its name.
    pub const ALL: [(Decide, &str); 7] = [
        (Decide::Auto, "auto"),
        (Decide::Vsids, "vsids"),
        (Decide::Frontier, "frontier"),
        (Decide::SimpleBacktrace, "simple-backtrace"),
        (Decide::MultipleBacktrace, "multiple-backtrace"),
        (Decide::Dfs, "dfs"),
        (Decide::Caching, "caching"),
    ];
}

impl fmt::Display for Decide {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(Decide::ALL[*self as usize].1)
    }
}

impl FromStr for Decide {
    type Err = Error;

    fn from_str(text: &str) -> Result<Decide, Error> {
        let found = Decide::ALL.iter().find(|(_, name)| name.eq_ignore_ascii_case(text));
        found.map(|&(decide, _)| decide).ok_or_else(|| {
            let names = Decide::ALL.map(|(_, name)| name).join(", ");
            Error::InvalidArgument(format!("there is no heuristic '{text}': expected one of {names}"))
        })
    }
}

/// If a larger fraction of recent calls had a conflict, `Decide::Auto` starts by deciding inputs.
const HIGH_CONFLICT_RATE: f32 = 0.12;

/// The key that ranks the open (unjustified) rules.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Order {
    #[default]
    Latest,
    Activity,
    Height,
}

#[derive(Default)]
pub(super) struct Decider {
    heuristic: Decide,
    conflicts_at_start: u64,
    /// A moving average of the fraction of calls that had a conflict.
    conflict_rate: f32,
    /// Holds every open rule, and closed ones until they reach the top.
    queue: Heap<(u64, RuleId)>,
    /// The order of the queue, and the conflict count when it was built. A conflict changes the activities.
    ranked: Option<(Order, u64)>,
    entered: u64,
    multiple: backtrace::Multiple,
    cache: splitters::Cache,
}

impl Decider {
    pub fn start(&mut self, heuristic: Decide, conflicts: u64) {
        self.conflict_rate += (f32::from(conflicts > self.conflicts_at_start) - self.conflict_rate) / 64.0;
        (self.heuristic, self.conflicts_at_start, self.ranked) = (heuristic, conflicts, None);
        self.cache.clear();
    }

    /// Returns the decision, or `None` to leave it to the engine. If `frontier.changed` is cleared without a call of
    /// this, call `invalidate_queue`.
    pub fn decide(&mut self, view: View<'_>, frontier: &Frontier) -> Option<Literal> {
        let options = view.engine.options();
        let conflicts = view.engine.statistics().conflicts - self.conflicts_at_start;
        Some(match self.heuristic {
            // With reconvergent paths, as in a multiplier, decisions on gates clash and those on inputs cannot.
            Decide::Auto
                if conflicts < options.easy_conflicts() && self.conflict_rate > HIGH_CONFLICT_RATE =>
            {
                splitters::depth_first(view, self.top(view, frontier, Order::Height).1)
            }
            Decide::Auto if conflicts < options.easy_conflicts() => {
                backtrace::trace_step(view, view.objective(self.top(view, frontier, Order::Latest).1))
            }
            Decide::Auto if conflicts >= options.frontier_conflicts() => return None,
            Decide::Vsids => return None,
            Decide::Auto | Decide::Frontier => most_active(view, self.top(view, frontier, Order::Activity).1),
            Decide::SimpleBacktrace => backtrace::simple(view, self.top(view, frontier, Order::Latest).1),
            Decide::MultipleBacktrace => self.multiple.decide(view, frontier.open()),
            Decide::Dfs => splitters::depth_first(view, self.top(view, frontier, Order::Height).1),
            Decide::Caching => {
                let (height, open) = self.top(view, frontier, Order::Height);
                self.cache.decide(view, open, height as u32)
            }
        })
    }

    /// Makes the next decision rebuild the queue.
    pub fn invalidate_queue(&mut self) {
        self.ranked = None;
    }

    /// The open rule of the highest rank, with that rank.
    fn top(&mut self, view: View<'_>, frontier: &Frontier, order: Order) -> (u64, RuleId) {
        let ranking = Some((order, view.engine.statistics().conflicts));
        let afresh = std::mem::replace(&mut self.ranked, ranking) != ranking;
        if afresh {
            self.queue.clear();
        }
        let changed = if afresh { frontier.open() } else { &frontier.changed };
        for &open in changed.iter().filter(|&&rule| frontier.is_open(rule)) {
            self.entered += 1;
            let rank = match order {
                Order::Latest => self.entered,
                Order::Activity => view.engine.activity(most_active(view, open).variable()),
                Order::Height => {
                    let heights =
                        view.candidates(view.objective(open)).map(|literal| view.height(literal) + 1);
                    heights.max().unwrap_or(0).into()
                }
            };
            self.queue.push((rank, open));
        }
        loop {
            let &(rank, rule) = self.queue.peek().expect("the frontier is not empty");
            if frontier.is_open(rule) {
                return (rank, rule);
            }
            self.queue.pop();
        }
    }
}

pub(super) fn most_active(view: View<'_>, open: RuleId) -> Literal {
    view.best_candidate(view.objective(open), |literal| view.engine.activity(literal.variable()))
}
