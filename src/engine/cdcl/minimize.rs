//! Shortens the clause being learnt: drops the literals that the others imply (minimisation), then replaces
//! the literals of a level by that level's own unique implication point (shrinking).

use std::cmp::Reverse;

use super::analyze::{ASSUMED, Analyzer, IMPLIED, IN_BLOCK, NOT_IMPLIED, SEEN};
use crate::engine::formula::{ClauseArena, Literal, Trail};

/// Bounds the recursion of `is_implied`.
const MAX_DEPTH: u32 = 200;

impl Analyzer {
    /// Leaves the clause sorted by falling level.
    pub fn minimize(&mut self, trail: &Trail, arena: &ClauseArena, shrink: bool) {
        let mut kept = 1;
        for index in 1..self.clause.len() {
            let literal = self.clause[index];
            // The only literal of a level cannot follow from the others, which lie on other levels.
            let alone = self.blocks[trail.level_of(literal) as usize].size == 1;
            if alone || !self.reason_is_implied(trail, arena, literal, 0) {
                self.clause[kept] = literal;
                kept += 1;
            }
        }
        self.clause.truncate(kept);
        self.clause[1..].sort_unstable_by_key(|&literal| Reverse(trail.order_of(literal)));
        if shrink {
            self.shrink(trail, arena);
        }
    }

    /// Whether the rest of the reason of a false literal follows from the clause's literals.
    fn reason_is_implied(
        &mut self,
        trail: &Trail,
        arena: &ClauseArena,
        literal: Literal,
        depth: u32,
    ) -> bool {
        // A literal that comes before all of the clause's literals of its level depends on that level's decision.
        let block = self.blocks[trail.level_of(literal) as usize];
        if block.size == 0 || trail.position_of(literal) <= block.first_position || depth > MAX_DEPTH {
            return false;
        }
        trail.reason_clause(!literal).is_some_and(|reason| {
            let mut others = reason.literals(arena).iter().filter(|&&other| other != !literal);
            others.all(|&other| self.is_implied(trail, arena, other, depth + 1))
        })
    }

    #[inline]
    fn is_implied(&mut self, trail: &Trail, arena: &ClauseArena, literal: Literal, depth: u32) -> bool {
        let mark = self.marks[literal.variable()];
        if mark & (SEEN | IMPLIED | ASSUMED) != 0 || trail.level_of(literal) == 0 {
            return true;
        }
        if mark & NOT_IMPLIED != 0 {
            return false;
        }
        let implied = self.reason_is_implied(trail, arena, literal, depth);
        self.mark(literal.variable(), if implied { IMPLIED } else { NOT_IMPLIED });
        implied
    }

    fn shrink(&mut self, trail: &Trail, arena: &ClauseArena) {
        let (mut start, mut kept) = (1, 1);
        while start < self.clause.len() {
            let level = trail.level_of(self.clause[start]);
            let size =
                self.clause[start..].iter().take_while(|&&literal| trail.level_of(literal) == level).count();
            if size > 1
                && let Some(point) = self.implication_point(trail, arena, start, size)
            {
                if self.marks[point.variable()] & (SEEN | ASSUMED) == 0 {
                    self.see(point.variable());
                }
                self.clause[kept] = !point;
                kept += usize::from(self.marks[point.variable()] & ASSUMED == 0);
            } else {
                self.clause.copy_within(start..start + size, kept);
                kept += size;
            }
            start += size;
        }
        self.clause.truncate(kept);
    }

    /// The unique implication point of `size` literals of one level, which start at `start` in the clause. It is `None`
    /// if resolving back to that point would add a literal of a lower level.
    fn implication_point(
        &mut self,
        trail: &Trail,
        arena: &ClauseArena,
        start: usize,
        size: usize,
    ) -> Option<Literal> {
        let latest = self.clause[start];
        let level = trail.level_of(latest);
        for index in start..start + size {
            self.mark(self.clause[index].variable(), IN_BLOCK);
        }
        let mut open = size;
        for &pivot in trail.literals()[..=trail.position_of(latest) as usize].iter().rev() {
            if self.marks[pivot.variable()] & IN_BLOCK == 0 || trail.level_of(pivot) != level {
                continue;
            }
            if open == 1 {
                return Some(pivot);
            }
            open -= 1;
            for &literal in trail.reason_clause(pivot)?.literals(arena) {
                if trail.level_of(literal) != level {
                    self.is_implied(trail, arena, literal, 1).then_some(())?;
                } else if self.marks[literal.variable()] & IN_BLOCK == 0 {
                    self.mark(literal.variable(), IN_BLOCK);
                    open += 1;
                }
            }
        }
        None
    }
}
