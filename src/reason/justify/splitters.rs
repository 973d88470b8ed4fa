//! Barrett and Donham's depth-first and caching heuristics. Both choose an input to decide, called the splitter, below
//! an unjustified gate. A gate's height above the inputs stands for the height of their subformula.

use super::view::View;
use crate::base::Buffer;
use crate::engine::{Literal, RuleId, Variable};

const CACHE_SIZE: usize = 32;
const FIRST_TRUST: u32 = 8;
const TRUST_PER_SUCCESS: u32 = 4;

/// Descends to an input, through the condition of an if-then-else and otherwise through the highest operand.
pub(super) fn depth_first(view: View<'_>, open: RuleId) -> Literal {
    view.descend(view.objective(open), |objective| {
        view.best_candidate(
            objective,
            |literal| if objective.is_if_then_else() { 0 } else { view.height(literal) },
        )
    })
}

/// The splitters that were effective recently: both of their values led to a conflict with no further decision.
#[derive(Default)]
pub(super) struct Cache {
    /// Each splitter, the newest last, with its trust: the greatest height of a gate for which it may be used.
    splitters: Buffer<(Variable, u32)>,
    /// The splitters on the trail after the last decision, with their levels.
    path: Buffer<(u32, Variable)>,
    conflicts: u64,
    /// For each variable: the number of the last traversal that reached it, and the sign that would help there.
    visited: Buffer<(u64, Literal)>,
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
        let level = view.engine.trail().level();
        self.path.truncate(self.path.partition_point(|&(opened_at, _)| opened_at < level));
        self.path.push((level, splitter.variable()));
        splitter
    }

    fn reward(&mut self, splitter: Variable) {
        let old_trust = self.splitters.iter().find(|entry| entry.0 == splitter).map(|entry| entry.1);
        let evicted =
            (old_trust.is_none() && self.splitters.len() == CACHE_SIZE).then(|| self.splitters[0].0);
        self.splitters.retain(|entry| entry.0 != splitter && Some(entry.0) != evicted);
        self.splitters
            .push((splitter, old_trust.map_or(FIRST_TRUST, |trust| trust.saturating_add(TRUST_PER_SUCCESS))));
    }

    /// The newest unassigned splitter that lies in the cone of the rule `open` and has a trust of at least `height`.
    fn trusted(&mut self, view: View<'_>, open: RuleId, height: u32) -> Option<Literal> {
        let usable = |&&(splitter, trust): &&(Variable, u32)| {
            trust >= height && view.engine.value(splitter.positive()).is_none()
        };
        self.splitters.iter().find(usable)?;

        self.searches += 1;
        self.visited.cover(view.definitions.variable_count(), (0, Literal::TRUE));
        self.stack.extend(view.candidates(view.objective(open)));
        while let Some(literal) = self.stack.pop() {
            if self.visited[literal.variable().index()].0 != self.searches {
                self.visited[literal.variable().index()] = (self.searches, literal);
                self.stack.extend(
                    view.objective_for(literal).into_iter().flat_map(|objective| view.candidates(objective)),
                );
            }
        }
        let visited =
            self.splitters.iter().rev().filter(usable).map(|(splitter, _)| self.visited[splitter.index()]);
        visited.filter(|&(search, _)| search == self.searches).map(|(_, literal)| literal).next()
    }
}
