//! The stored model: a total assignment that outlives calls, and that each call repairs.
//!
//! Every irredundant clause is true in it or queued. A long clause hangs in the support list of one of its
//! literals, and a list whose literal has turned false is queued whole. Binary clauses need no supports: the
//! trail is committed only at a propagation fixpoint, where each one with a false literal has a true one.

use super::arena::{Clause, ClauseArena, ClauseRef, Link};
use super::literal::{Literal, Table, Variable};
use super::watches::Watches;
use crate::base::memory::Buffer;

#[derive(Clone, Copy)]
struct Supports {
    first: Link,
    count: u32,
}

const NO_SUPPORTS: Supports = Supports { first: Link::END, count: 0 };

#[derive(Clone, Default)]
pub(super) struct StoredModel {
    values: Table<Literal, bool>,
    supports: Table<Literal, Supports>,
    /// Includes every false literal that still supports a clause.
    queue: Buffer<Literal>,
    queued: Table<Literal, bool>,
    /// Includes every false binary clause.
    binary_queue: Buffer<[Literal; 2]>,
    binary_queue_limit: usize,
}

impl StoredModel {
    /// A new variable is false, as it read while it was unknown.
    pub fn admit(&mut self, variable: Variable) {
        self.values.admit(variable, false);
        self.values[!variable.positive()] = true;
        self.supports.admit(variable, NO_SUPPORTS);
        self.queued.admit(variable, false);
    }

    #[inline]
    pub fn holds(&self, literal: Literal) -> bool {
        self.values[literal]
    }

    /// How many long clauses must find another support if `literal` turns false.
    #[inline]
    pub fn dependants(&self, literal: Literal) -> u32 {
        self.supports[literal].count
    }

    /// Whether the variable has no value here. Both its literals then hold, so no clause that names it is broken.
    #[inline]
    pub fn is_open(&self, variable: Variable) -> bool {
        self.holds(variable.positive()) && self.holds(!variable.positive())
    }

    #[inline]
    pub fn open(&mut self, variable: Variable) {
        (self.values[variable.positive()], self.values[!variable.positive()]) = (true, true);
    }

    /// Like `flip`, where no fixpoint answers for the binary clauses.
    #[inline]
    pub fn force(&mut self, watches: &Watches, literal: Literal) {
        self.flip(literal);
        for watch in watches.binaries(!literal).iter().filter(|watch| !watch.is_learnt_binary()) {
            self.require_binary([!literal, watch.blocker]);
        }
    }

    /// Makes a false or open literal true. The caller answers for the binary clauses.
    #[inline]
    pub fn flip(&mut self, literal: Literal) {
        debug_assert!(self.holds(!literal));
        self.values[literal] = true;
        self.values[!literal] = false;
        if self.supports[!literal].count > 0 {
            self.enqueue(!literal);
        }
    }

    #[inline]
    fn enqueue(&mut self, literal: Literal) {
        if !std::mem::replace(&mut self.queued[literal], true) {
            self.queue.push(literal);
        }
    }

    pub fn require_binary(&mut self, pair: [Literal; 2]) {
        if !self.holds(pair[0]) && !self.holds(pair[1]) {
            if self.binary_queue.len() >= self.binary_queue_limit {
                self.tidy_binary_queue();
            }
            self.binary_queue.push(pair);
        }
    }

    /// Forgets the clauses that hold, and the repeats that phase hints cause.
    fn tidy_binary_queue(&mut self) {
        self.binary_queue.retain(|pair| !self.values[pair[0]] && !self.values[pair[1]]);
        self.binary_queue.sort_unstable();
        self.binary_queue.dedup();
        self.binary_queue_limit = 2 * self.binary_queue.len() + self.values.entries().len();
    }

    pub fn require(&mut self, arena: &mut ClauseArena, clause: ClauseRef) {
        let literals = arena.literals(clause);
        let support = self.true_literal(literals).unwrap_or_else(|| {
            self.enqueue(literals[0]);
            literals[0]
        });
        self.support(arena, clause, support);
    }

    #[inline]
    fn true_literal(&self, literals: &[Literal]) -> Option<Literal> {
        literals.iter().copied().find(|&literal| self.holds(literal))
    }

    #[inline]
    fn support(&mut self, arena: &mut ClauseArena, clause: ClauseRef, literal: Literal) {
        let supports = &mut self.supports[literal];
        arena.set_link(clause, supports.first);
        *supports = Supports { first: Link::to(clause), count: supports.count + 1 };
    }

    /// A clause that the model breaks, which stays queued. Queued clauses that hold get a support on the way.
    pub fn next_broken(&mut self, arena: &mut ClauseArena, ticks: &mut u64) -> Option<Clause> {
        while let Some(&pair) = self.binary_queue.last() {
            if self.true_literal(&pair).is_none() {
                return Some(Clause::Binary(pair));
            }
            self.binary_queue.pop();
        }
        while let Some(&lost) = self.queue.last() {
            if !self.holds(lost)
                && let Some(clause) = self.relieve(arena, lost, |_| true, ticks)
            {
                return Some(Clause::Long(clause));
            }
            self.queued[lost] = false;
            self.queue.pop();
        }
        None
    }

    /// Moves the clauses that `literal` supports to true literals that are `fit`. Returns one that has none.
    #[inline]
    pub fn relieve(
        &mut self,
        arena: &mut ClauseArena,
        literal: Literal,
        fit: impl Fn(Literal) -> bool,
        ticks: &mut u64,
    ) -> Option<ClauseRef> {
        while let Some(clause) = self.supports[literal].first.clause() {
            *ticks += 1;
            let Some(&support) =
                arena.literals(clause).iter().find(|&&other| self.holds(other) && fit(other))
            else {
                return Some(clause);
            };
            self.supports[literal] =
                Supports { first: arena.link(clause), count: self.supports[literal].count - 1 };
            self.support(arena, clause, support);
        }
        None
    }

    /// Empties the support lists, for every long clause to be required again. Also forgets the queued binary clauses
    /// that hold, among them those that a sweep or an elimination removes.
    pub fn forget_supports(&mut self) {
        self.supports.entries_mut().fill(NO_SUPPORTS);
        while let Some(literal) = self.queue.pop() {
            self.queued[literal] = false;
        }
        self.binary_queue.retain(|pair| !self.values[pair[0]] && !self.values[pair[1]]);
    }

    #[cfg(debug_assertions)]
    pub fn is_queued(&self, arena: &ClauseArena, literals: &[Literal]) -> bool {
        match *literals {
            [first, second] => {
                self.binary_queue.iter().any(|&pair| pair == [first, second] || pair == [second, first])
            }
            _ => literals.iter().filter(|&&literal| self.queued[literal]).any(|&literal| {
                let mut list = std::iter::successors(self.supports[literal].first.clause(), |&clause| {
                    arena.link(clause).clause()
                });
                list.any(|clause| std::ptr::eq(arena.literals(clause), literals))
            }),
        }
    }
}
