//! Conflict analysis: resolves a conflict with the reasons of its literals, until only one literal of the conflict's
//! level is left. That literal is the first unique implication point.

use crate::base::Buffer;
use crate::engine::formula::{Clause, ClauseArena, ClauseRef, Literal, Reason, Table, Trail, Variable};

// The marks of a variable during one analysis.
/// It took part in the conflict. If it lies below the conflict's level, it is or was in the learnt clause.
pub(super) const SEEN: u8 = 1;
/// Its value follows from the literals of the learnt clause.
pub(super) const IMPLIED: u8 = 2;
pub(super) const NOT_IMPLIED: u8 = 4;
/// It is part of the block that is being shrunk.
pub(super) const IN_BLOCK: u8 = 8;
/// It is one of the clause's `assumed` literals.
pub(super) const ASSUMED: u8 = 16;

/// The literals of one level in the clause being learnt.
#[derive(Clone, Copy, Default)]
pub(super) struct Block {
    pub size: u32,
    /// The earliest position on the trail among them.
    pub first_position: u32,
    /// Equals the analyzer's stamp if the running count of glue has met this level.
    stamp: u64,
}

#[derive(Clone, Default)]
pub(super) struct Analyzer {
    pub marks: Table<Variable, u8>,
    /// The variables marked `SEEN`, which are the ones to bump.
    seen: Buffer<Variable>,
    /// The variables with any other mark.
    marked: Buffer<Variable>,
    /// For each level.
    pub blocks: Buffer<Block>,
    /// The levels whose blocks are not empty.
    levels: Buffer<u32>,
    stamp: u64,
    /// The result. Its first literal is the one to assert, and its second has the highest level of the rest.
    pub clause: Buffer<Literal>,
    /// The negated assumptions of the result, which join it last. There can be thousands, and it is no use to minimise,
    /// sort or bump them.
    assumed: Buffer<Literal>,
    /// The learnt clauses that were resolved.
    pub used: Buffer<ClauseRef>,
}

impl Analyzer {
    pub fn add_variable(&mut self, variable: Variable) {
        self.marks.initialize(variable, 0);
    }

    /// Takes false literals for the clause to minimise. The place of the literal to assert stays unused.
    pub fn start_from(&mut self, trail: &Trail, literals: &[Literal]) {
        self.blocks.cover(trail.level() as usize + 1, Block::default());
        self.clause.refill([Literal::FALSE]);
        for &literal in literals.iter().filter(|&&literal| trail.level_of(literal) > 0) {
            self.keep(trail, literal);
        }
    }

    /// Resolves `conflict` back to the first unique implication point of `level`, its highest. Assumptions have opened
    /// the levels up to `floor`.
    pub fn resolve(&mut self, trail: &Trail, arena: &ClauseArena, conflict: Clause, level: u32, floor: u32) {
        self.start_from(trail, &[]);
        self.used.clear();
        let mut earlier = trail.literals().iter().rev();
        let mut antecedent = conflict;
        // The literals of the conflict's level that are seen but not yet resolved.
        let mut open = 0;
        loop {
            if let Clause::Long(clause) = antecedent
                && arena.is_learnt(clause)
            {
                self.used.push(clause);
            }
            for &literal in antecedent.literals(arena) {
                if self.marks[literal.variable()] == 0 && trail.level_of(literal) > 0 {
                    if trail.level_of(literal) == level {
                        self.see(literal.variable());
                        open += 1;
                    } else if trail.level_of(literal) <= floor && trail.reason(literal) == Reason::NONE {
                        self.mark(literal.variable(), ASSUMED);
                        self.add_to_block(trail, literal);
                        self.assumed.push(literal);
                    } else {
                        self.keep(trail, literal);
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
    pub fn see(&mut self, variable: Variable) {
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
    }

    #[inline]
    fn keep(&mut self, trail: &Trail, literal: Literal) {
        self.see(literal.variable());
        self.add_to_block(trail, literal);
        self.clause.push(literal);
    }

    /// The level on which the learnt clause becomes unit.
    #[inline]
    pub fn jump_level(&self, trail: &Trail) -> u32 {
        self.clause.get(1).map_or(0, |&second| trail.level_of(second))
    }

    #[inline]
    pub fn learnt_glue(&mut self, trail: &Trail, floor: u32) -> u32 {
        let clause = std::mem::take(&mut self.clause);
        let glue = self.glue(trail, &clause, floor, u32::MAX);
        self.clause = clause;
        glue
    }

    /// The glue (LBD) of assigned literals: how many levels they lie on, less one, and at most `limit`. Every search
    /// decides its assumptions, so their levels, up to `floor`, count only in a clause that has no other.
    pub fn glue(&mut self, trail: &Trail, literals: &[Literal], floor: u32, limit: u32) -> u32 {
        self.stamp += 1;
        let (mut above, mut below) = (0, 0);
        for &literal in literals {
            let level = trail.level_of(literal);
            let is_new = std::mem::replace(&mut self.blocks[level as usize].stamp, self.stamp) != self.stamp;
            above += u32::from(is_new & (level > floor));
            below += u32::from(is_new & (level > 0));
            if above > limit {
                break;
            }
        }
        if above > 0 { above } else { below }.saturating_sub(1).min(limit)
    }

    /// Adds the variables in the reasons of the learnt clause's literals to those to bump. Returns false, and adds
    /// none, if they are too many.
    pub fn see_reasons(&mut self, trail: &Trail, arena: &ClauseArena) -> bool {
        let before = self.seen.len();
        for index in 0..self.clause.len() {
            let Some(reason) = trail.reason_clause(!self.clause[index]) else { continue };
            for &literal in reason.literals(arena) {
                if self.marks[literal.variable()] & (SEEN | ASSUMED) == 0 && trail.level_of(literal) > 0 {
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

    #[inline]
    pub fn mark(&mut self, variable: Variable, mark: u8) {
        if self.marks[variable] == 0 {
            self.marked.push(variable);
        }
        self.marks[variable] |= mark;
    }

    /// Completes the clause, and clears the marks.
    pub fn finish(&mut self, trail: &Trail) {
        let highest = (0..self.assumed.len()).max_by_key(|&index| trail.level_of(self.assumed[index]));
        if let Some(highest) = highest {
            let place = self.clause.len() + highest;
            self.clause.extend_from_slice(&self.assumed);
            self.assumed.clear();
            if trail.level_of(self.clause[place]) > trail.level_of(self.clause[1]) {
                self.clause.swap(1, place);
            }
        }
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
