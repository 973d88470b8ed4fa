//! Conflict analysis: resolves a conflict into a clause with one literal on its level.

use super::arena::{Clause, ClauseArena, ClauseRef};
use super::literal::{Literal, Table, Variable};
use super::trail::Trail;
use crate::base::memory::Buffer;

mod minimize;

/// The variable took part in the conflict. Below the conflict's level it is, or was, in the clause.
const SEEN: u8 = 1;
/// The clause's literals imply the variable's value.
const IMPLIED: u8 = 2;
const NOT_IMPLIED: u8 = 4;
/// The variable is part of the block being shrunk.
const IN_BLOCK: u8 = 8;

/// The literals of one level in the clause being learnt.
#[derive(Clone, Copy, Default)]
struct Block {
    size: u32,
    first_position: u32,
    /// The last count of glue that met this level.
    stamp: u64,
}

#[derive(Clone, Default)]
pub(super) struct Analyzer {
    marks: Table<Variable, u8>,
    /// The variables marked `SEEN`, which are the ones to bump.
    seen: Buffer<Variable>,
    /// The variables with any other mark.
    marked: Buffer<Variable>,
    blocks: Buffer<Block>,
    levels: Buffer<u32>,
    stamp: u64,
    /// The result. Its first literal is the one to assert, and its second has the highest level of the rest.
    pub clause: Buffer<Literal>,
    /// The learnt clauses that were resolved.
    pub used: Buffer<ClauseRef>,
}

impl Analyzer {
    pub fn admit(&mut self, variable: Variable) {
        self.marks.admit(variable, 0);
    }

    /// Resolves `conflict` back to the first unique implication point of `level`, its highest.
    pub fn resolve(&mut self, trail: &Trail, arena: &ClauseArena, conflict: Clause, level: u32) {
        if self.blocks.len() <= level as usize {
            self.blocks.resize(level as usize + 1, Block::default());
        }
        self.used.clear();
        self.clause.clear();
        self.clause.push(Literal::FALSE);
        let mut earlier = trail.literals().iter().rev();
        let mut antecedent = conflict;
        let mut open = 0;
        loop {
            if let Clause::Long(clause) = antecedent
                && arena.is_learnt(clause)
            {
                self.used.push(clause);
            }
            for &literal in antecedent.literals(arena) {
                if self.marks[literal.variable()] == 0 && trail.level_of(literal) > 0 {
                    self.see(literal.variable());
                    if trail.level_of(literal) == level {
                        open += 1;
                    } else {
                        self.add_to_block(trail, literal);
                    }
                }
            }
            let pivot = *earlier
                .find(|&&literal| self.marks[literal.variable()] != 0 && trail.level_of(literal) == level)
                .expect("an open literal is on the trail");
            open -= 1;
            if open == 0 {
                self.clause[0] = !pivot;
                return;
            }
            antecedent =
                trail.reason_clause(pivot).expect("only the earliest literal of a level lacks a reason");
        }
    }

    #[inline]
    fn see(&mut self, variable: Variable) {
        self.marks[variable] |= SEEN;
        self.seen.push(variable);
    }

    #[inline]
    fn add_to_block(&mut self, trail: &Trail, literal: Literal) {
        let (level, position) = (trail.level_of(literal), trail.position_of(literal));
        let block = &mut self.blocks[level as usize];
        if block.size == 0 {
            self.levels.push(level);
            block.first_position = position;
        }
        block.size += 1;
        block.first_position = block.first_position.min(position);
        self.clause.push(literal);
    }

    /// The number of levels above `floor` among assigned literals, less the one that is asserted. Counting
    /// stops at `limit`.
    pub fn glue(&mut self, trail: &Trail, literals: &[Literal], floor: u32, limit: u32) -> u32 {
        self.stamp += 1;
        let mut levels = 0;
        for &literal in literals {
            let level = trail.level_of(literal);
            if level > floor
                && std::mem::replace(&mut self.blocks[level as usize].stamp, self.stamp) != self.stamp
            {
                levels += 1;
                if levels > limit {
                    break;
                }
            }
        }
        levels.saturating_sub(1)
    }

    /// Adds the reasons of the clause's literals to the variables to bump, unless they are too many.
    pub fn see_reasons(&mut self, trail: &Trail, arena: &ClauseArena) -> bool {
        let before = self.seen.len();
        for index in 0..self.clause.len() {
            let Some(reason) = trail.reason_clause(!self.clause[index]) else { continue };
            for &literal in reason.literals(arena) {
                if self.marks[literal.variable()] & SEEN == 0 && trail.level_of(literal) > 0 {
                    self.see(literal.variable());
                }
            }
            if self.seen.len() > 10 * before {
                self.seen[before..].iter().for_each(|&variable| self.marks[variable] &= !SEEN);
                self.seen.truncate(before);
                return false;
            }
        }
        true
    }

    pub fn seen(&mut self) -> &mut [Variable] {
        &mut self.seen
    }

    /// Visits, once each, the true literals that falsify `start` and those behind them. `follow` says whether
    /// to go on into a literal's reason.
    pub fn trace(
        &mut self,
        trail: &Trail,
        arena: &ClauseArena,
        start: &[Literal],
        mut follow: impl FnMut(Literal) -> bool,
    ) {
        self.meet(start);
        let mut next = 0;
        while let Some(&variable) = self.seen.get(next) {
            next += 1;
            let literal = variable.literal(trail.is_true(variable.positive()));
            if follow(literal)
                && let Some(reason) = trail.reason_clause(literal)
            {
                self.meet(reason.literals(arena));
            }
        }
        self.clear();
    }

    /// Marks a variable until the next `clear`. Returns whether it was unmarked.
    #[inline]
    pub fn visit(&mut self, variable: Variable) -> bool {
        let new = self.marks[variable] == 0;
        if new {
            self.see(variable);
        }
        new
    }

    /// Keeps the next `trace` away from these variables.
    pub fn exclude(&mut self, literals: &[Literal]) {
        for literal in literals {
            self.mark(literal.variable(), IMPLIED);
        }
    }

    #[inline]
    fn meet(&mut self, literals: &[Literal]) {
        for literal in literals {
            self.visit(literal.variable());
        }
    }

    #[inline]
    fn mark(&mut self, variable: Variable, mark: u8) {
        if self.marks[variable] == 0 {
            self.marked.push(variable);
        }
        self.marks[variable] |= mark;
    }

    pub fn clear(&mut self) {
        for &variable in self.seen.iter().chain(&self.marked) {
            self.marks[variable] = 0;
        }
        for &level in &self.levels {
            self.blocks[level as usize].size = 0;
        }
        self.seen.clear();
        self.marked.clear();
        self.levels.clear();
    }
}
