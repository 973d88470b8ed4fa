//! The depth-first and the caching heuristic of Barrett and Donham. Both split on inputs, and a gate's level
//! stands for the height of its subformula.

use super::view::View;
use crate::base::memory::Buffer;
use crate::engine::{Key, Literal, RuleId, Variable};

const CACHE_SIZE: usize = 32;
const FIRST_TRUST: u32 = 8;
const TRUST_PER_SUCCESS: u32 = 4;

/// The top-most, left-most input, with conditions first and otherwise the highest subformula first.
pub(super) fn depth_first(view: View<'_>, open: RuleId) -> Literal {
    view.descend(view.objective(open), |objective| {
        view.best_wish(objective, |wish| if objective.is_if_then_else() { 0 } else { view.height(wish) })
    })
}

/// The splitters that were lately effective: both of their values led to a conflict with no further split.
#[derive(Default)]
pub(super) struct Cache {
    /// With their trust, the newest last.
    splitters: Buffer<(Variable, u32)>,
    /// The splitters on the trail after the last decision, with their levels.
    path: Buffer<(u32, Variable)>,
    conflicts: u64,
    /// By variable: the last search of a subproblem that met it, and the sign that was wished for.
    met: Buffer<(u64, Literal)>,
    searches: u64,
    stack: Buffer<Literal>,
}

impl Cache {
    pub fn clear(&mut self) {
        self.splitters.clear();
        self.path.clear();
    }

    pub fn decide(&mut self, view: View<'_>, open: RuleId, height: u32) -> Literal {
        let conflicts = view.engine.statistics().conflicts;
        // A second conflict in a row refutes the value that the first one forced.
        if conflicts.saturating_sub(std::mem::replace(&mut self.conflicts, conflicts)) >= 2 {
            (0..self.path.len()).for_each(|index| self.reward(self.path[index].1));
        }
        let splitter = self.trusted(view, open, height).unwrap_or_else(|| depth_first(view, open));
        let level = view.engine.level();
        self.path.truncate(self.path.partition_point(|&(opened_at, _)| opened_at < level));
        self.path.push((level, splitter.variable()));
        splitter
    }

    fn reward(&mut self, splitter: Variable) {
        let earned = self.splitters.iter().find(|entry| entry.0 == splitter).map(|entry| entry.1);
        let evicted = (earned.is_none() && self.splitters.len() == CACHE_SIZE).then(|| self.splitters[0].0);
        self.splitters.retain(|entry| entry.0 != splitter && Some(entry.0) != evicted);
        self.splitters
            .push((splitter, earned.map_or(FIRST_TRUST, |trust| trust.saturating_add(TRUST_PER_SUCCESS))));
    }

    /// The newest splitter that occurs in the subproblem, and is trusted with one of its height.
    fn trusted(&mut self, view: View<'_>, open: RuleId, height: u32) -> Option<Literal> {
        let usable = |&&(splitter, trust): &&(Variable, u32)| {
            trust >= height && view.engine.value(splitter.positive()).is_none()
        };
        self.splitters.iter().find(usable)?;

        self.searches += 1;
        self.met.resize(self.met.len().max(view.definitions.variable_count()), (0, Literal::TRUE));
        self.stack.extend(view.wishes(view.objective(open)));
        while let Some(wish) = self.stack.pop() {
            if self.met[wish.variable().index()].0 != self.searches {
                self.met[wish.variable().index()] = (self.searches, wish);
                self.stack.extend(
                    view.objective_behind(wish).into_iter().flat_map(|objective| view.wishes(objective)),
                );
            }
        }
        let met = self.splitters.iter().rev().filter(usable).map(|(splitter, _)| self.met[splitter.index()]);
        met.filter(|&(search, _)| search == self.searches).map(|(_, wish)| wish).next()
    }
}
