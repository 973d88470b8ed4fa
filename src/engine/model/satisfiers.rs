//! The values of the stored model, and the queue of the irredundant clauses that those may falsify.
//!
//! Every irredundant clause is true or queued. A long clause has one of its literals for its *satisfier*, and is in
//! that literal's linked list. When a flip falsifies the literal, the literal is queued, which stands for its whole
//! list. Binary clauses need no satisfier: the trail is copied here only at a fixpoint of propagation, where each
//! binary clause with a false literal has a true one.

use crate::base::Buffer;
use crate::engine::formula::{Clause, ClauseRef, Formula, Link, Literal, Table, Variable, Watches};
use crate::engine::meter::Meter;

/// The long clauses that have one literal for their satisfier.
#[derive(Clone, Copy)]
struct List {
    first: Link,
    length: u32,
}

const EMPTY: List = List { first: Link::END, length: 0 };

#[derive(Clone, Default)]
pub(super) struct Satisfiers {
    /// Both literals of a deferred variable are true, so no clause that names it counts as falsified.
    values: Table<Literal, bool>,
    lists: Table<Literal, List>,
    /// Includes every false literal whose list is not empty.
    queue: Buffer<Literal>,
    queued: Table<Literal, bool>,
    /// Includes every false binary clause.
    binary_queue: Buffer<[Literal; 2]>,
    /// At this length the binary queue is pruned.
    binary_queue_limit: usize,
}

impl Satisfiers {
    /// A new variable is false, since the user has read that value for it while it was unknown.
    pub fn add_variable(&mut self, variable: Variable) {
        self.values.initialize(variable, false);
        self.values[!variable.positive()] = true;
        self.lists.initialize(variable, EMPTY);
        self.queued.initialize(variable, false);
    }

    #[inline]
    pub fn holds(&self, literal: Literal) -> bool {
        self.values[literal]
    }

    /// How many long clauses must find another satisfier if `literal` turns false.
    #[inline]
    pub fn dependants(&self, literal: Literal) -> u32 {
        self.lists[literal].length
    }

    #[inline]
    pub fn is_deferred(&self, variable: Variable) -> bool {
        self.holds(variable.positive()) && self.holds(!variable.positive())
    }

    #[inline]
    pub fn defer(&mut self, variable: Variable) {
        (self.values[variable.positive()], self.values[!variable.positive()]) = (true, true);
    }

    /// Makes a false or deferred literal true. Unless the caller knows that the binary clauses of its negation hold,
    /// `check_binaries` must follow.
    #[inline]
    pub fn flip(&mut self, literal: Literal) {
        debug_assert!(self.holds(!literal));
        self.values[literal] = true;
        self.values[!literal] = false;
        if self.lists[!literal].length > 0 {
            self.enqueue(!literal);
        }
    }

    /// Queues the binary clauses of `literal` that are false.
    #[inline]
    pub fn check_binaries(&mut self, watches: &Watches, literal: Literal) {
        watches.irredundant_binaries(literal).for_each(|pair| self.add_binary(pair));
    }

    #[inline]
    fn enqueue(&mut self, literal: Literal) {
        if !std::mem::replace(&mut self.queued[literal], true) {
            self.queue.push(literal);
        }
    }

    pub fn add_binary(&mut self, pair: [Literal; 2]) {
        if !self.holds(pair[0]) && !self.holds(pair[1]) {
            if self.binary_queue.len() >= self.binary_queue_limit {
                // Phase hints can queue the same clause again and again.
                self.drop_true_binaries();
                self.binary_queue.sort_unstable();
                self.binary_queue.dedup();
                self.binary_queue_limit = 2 * self.binary_queue.len() + self.values.entries().len();
            }
            self.binary_queue.push(pair);
        }
    }

    fn drop_true_binaries(&mut self) {
        self.binary_queue.retain(|pair| !self.values[pair[0]] && !self.values[pair[1]]);
    }

    #[inline]
    pub fn add_long(&mut self, formula: &mut Formula, clause: ClauseRef) {
        let literals = formula.arena().literals(clause);
        let satisfier = literals.iter().copied().find(|&literal| self.holds(literal)).unwrap_or_else(|| {
            self.enqueue(literals[0]);
            literals[0]
        });
        self.link(formula, clause, satisfier);
    }

    #[inline]
    fn link(&mut self, formula: &mut Formula, clause: ClauseRef, satisfier: Literal) {
        let list = &mut self.lists[satisfier];
        formula.set_link(clause, list.first);
        *list = List { first: Link::to(clause), length: list.length + 1 };
    }

    /// Finds a false clause, which stays queued. Queued clauses that are true get a new satisfier on the way.
    pub fn next_falsified(&mut self, formula: &mut Formula, meter: &mut Meter) -> Option<Clause> {
        while let Some(&pair) = self.binary_queue.last() {
            if !self.holds(pair[0]) && !self.holds(pair[1]) {
                return Some(Clause::Binary(pair));
            }
            self.binary_queue.pop();
        }
        while let Some(&literal) = self.queue.last() {
            if !self.holds(literal)
                && let Some(clause) = self.move_dependants(formula, meter, literal, |_| true)
            {
                return Some(Clause::Long(clause));
            }
            self.queued[literal] = false;
            self.queue.pop();
        }
        None
    }

    /// Moves the clauses in the list of `literal` to true literals that are `allowed`. Stops at a clause that has no
    /// such literal, and returns it.
    #[inline]
    pub fn move_dependants(
        &mut self,
        formula: &mut Formula,
        meter: &mut Meter,
        literal: Literal,
        allowed: impl Fn(Literal) -> bool,
    ) -> Option<ClauseRef> {
        while let Some(clause) = self.lists[literal].first.clause() {
            meter.charge(1);
            let mut literals = formula.arena().literals(clause).iter();
            let Some(&satisfier) = literals.find(|&&other| self.holds(other) && allowed(other)) else {
                return Some(clause);
            };
            self.lists[literal] =
                List { first: formula.arena().link(clause), length: self.lists[literal].length - 1 };
            self.link(formula, clause, satisfier);
        }
        None
    }

    /// Empties the lists before a garbage collection, which adds every long clause again. It also drops the true binary
    /// clauses from the queue, so that none names a variable that is then recycled.
    pub fn forget_long_clauses(&mut self) {
        self.lists.entries_mut().fill(EMPTY);
        while let Some(literal) = self.queue.pop() {
            self.queued[literal] = false;
        }
        self.drop_true_binaries();
    }

    #[cfg(debug_assertions)]
    pub fn is_queued(&self, arena: &crate::engine::formula::ClauseArena, clause: Clause) -> bool {
        match clause {
            Clause::Binary([a, b]) => self.binary_queue.iter().any(|&pair| pair == [a, b] || pair == [b, a]),
            Clause::Long(clause) => arena.literals(clause).iter().any(|&literal| {
                let first = self.lists[literal].first.clause().filter(|_| self.queued[literal]);
                std::iter::successors(first, |&other| arena.link(other).clause()).any(|other| other == clause)
            }),
        }
    }
}
