//! The choice among the decision heuristics, and the order in which they take the frontier.

use std::fmt;
use std::str::FromStr;

use super::frontier::Frontier;
use super::view::View;
use super::{backtrace, splitters};
use crate::base::error::Error;
use crate::base::memory::Heap;
use crate::engine::{Literal, RuleId};

/// How a search that justifies chooses its decisions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Decide {
    /// The easiest way to justify the latest gate, or [`Decide::Dfs`] where calls have lately met conflicts; after
    /// a few conflicts [`Decide::Frontier`]; and after many, the solver's own order, until the goal is justified.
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
    /// A trusted input that was lately effective, or else as [`Decide::Dfs`].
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

/// The share of calls with a conflict above which `Decide::Auto` starts on inputs.
const TROUBLED: f32 = 0.12;

/// What ranks the open rules.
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
    /// The recent share of calls that met a conflict.
    troubled: f32,
    /// Holds every open rule, and closed ones until they reach the top.
    agenda: Heap<(u64, RuleId)>,
    /// What the agenda was ranked by, and after how many conflicts, which change activities.
    ranked: Option<(Order, u64)>,
    entered: u64,
    multiple: backtrace::Multiple,
    cache: splitters::Cache,
}

impl Decider {
    pub fn start(&mut self, heuristic: Decide, conflicts: u64) {
        self.troubled += (f32::from(conflicts > self.conflicts_at_start) - self.troubled) / 64.0;
        (self.heuristic, self.conflicts_at_start, self.ranked) = (heuristic, conflicts, None);
        self.cache.clear();
    }

    /// Must see every change of the frontier. Returns what to decide, unless the solver should.
    pub fn decide(&mut self, view: View<'_>, frontier: &Frontier) -> Option<Literal> {
        let options = view.engine.options();
        let conflicts = view.engine.statistics().conflicts - self.conflicts_at_start;
        Some(match self.heuristic {
            // Where paths reconverge, as in a multiplier, inner decisions contradict each other and inputs cannot.
            Decide::Auto if conflicts < options.easy_conflicts && self.troubled > TROUBLED => {
                splitters::depth_first(view, self.top(view, frontier, Order::Height).1)
            }
            Decide::Auto if conflicts < options.easy_conflicts => {
                backtrace::next_wish(view, view.objective(self.top(view, frontier, Order::Latest).1))
            }
            Decide::Auto if conflicts >= options.frontier_conflicts => return None,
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

    /// The frontier changed without `decide` seeing it.
    pub fn lose_track(&mut self) {
        self.ranked = None;
    }

    fn top(&mut self, view: View<'_>, frontier: &Frontier, order: Order) -> (u64, RuleId) {
        let ranking = Some((order, view.engine.statistics().conflicts));
        let afresh = std::mem::replace(&mut self.ranked, ranking) != ranking;
        if afresh {
            self.agenda.clear();
        }
        let news = if afresh { frontier.open() } else { &frontier.changed };
        for &open in news.iter().filter(|&&rule| frontier.is_open(rule)) {
            self.entered += 1;
            let rank = match order {
                Order::Latest => self.entered,
                Order::Activity => view.engine.activity(most_active(view, open).variable()),
                Order::Height => view
                    .wishes(view.objective(open))
                    .map(|wish| view.height(wish) + 1)
                    .max()
                    .unwrap_or(0)
                    .into(),
            };
            self.agenda.push((rank, open));
        }
        loop {
            let &(rank, rule) = self.agenda.peek().expect("the frontier is not empty");
            if frontier.is_open(rule) {
                return (rank, rule);
            }
            self.agenda.pop();
        }
    }
}

pub(super) fn most_active(view: View<'_>, open: RuleId) -> Literal {
    view.best_wish(view.objective(open), |wish| view.engine.activity(wish.variable()))
}
