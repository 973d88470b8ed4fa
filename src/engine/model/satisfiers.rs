//! The values of the stored model, and the queue of the irredundant clauses that those may falsify.
//!
//! Every irredundant clause is true or queued. A long clause has one of its literals for its *satisfier*, and is in
//! that literal's linked list. When a flip falsifies a literal, the literal is queued. It stands for the clauses of
//! that list, and for its short clauses, which are in its watch list.

use crate::base::Buffer;
use crate::engine::formula::{Clause, ClauseRef, Formula, Link, Literal, Table, Variable};
use crate::engine::meter::Meter;

/// The long clauses that have one literal for their satisfier.
#[derive(Clone, Copy)]
struct List {
    first: Link,
    length: u32,
}

const EMPTY: List = List { first: Link::END, length: 0 };

/// A short clause as three literals.
#[inline]
fn padded(literals: &[Literal]) -> [Literal; 3] {
    [literals[0], literals[1], literals.get(2).copied().unwrap_or(Literal::FALSE)]
}

#[derive(Clone, Default)]
pub(super) struct Satisfiers {
    /// Both literals of a deferred variable are true, so no clause that names it counts as falsified.
    values: Table<Literal, bool>,
    lists: Table<Literal, List>,
    queue: Buffer<Literal>,
    queued: Table<Literal, bool>,
    /// Short clauses that were false when they were added, or when their literal left the queue.
    short_queue: Buffer<[Literal; 3]>,
}

impl Satisfiers {
    /// A new variable is false, since the user has read that value for it while it was unknown.
    pub fn add_variable(&mut self, variable: Variable) {
        self.values.initialize(variable, false);
        self.values[!variable.positive()] = true;
        self.lists.initialize(variable, EMPTY);
        // A recycled variable may still be in the queue.
        if variable.positive().index() == self.queued.entries().len() {
            self.queued.initialize(variable, false);
        }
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

    /// Makes a false or deferred literal true.
    #[inline]
    pub fn flip(&mut self, literal: Literal) {
        debug_assert!(self.holds(!literal));
        self.values[literal] = true;
        self.values[!literal] = false;
        self.enqueue(!literal);
    }

    #[inline]
    fn enqueue(&mut self, literal: Literal) {
        if !std::mem::replace(&mut self.queued[literal], true) {
            self.queue.push(literal);
        }
    }

    #[inline]
    pub fn add_short(&mut self, literals: &[Literal]) {
        let clause = padded(literals);
        if !self.satisfies(clause) {
            self.short_queue.push(clause);
        }
    }

    #[inline]
    fn satisfies(&self, [first, second, third]: [Literal; 3]) -> bool {
        self.holds(first) | self.holds(second) | self.holds(third)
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
        loop {
            while let Some(&clause @ [first, second, third]) = self.short_queue.last() {
                if !self.satisfies(clause) {
                    return Some(Clause::short(first, [second, third]));
                }
                self.short_queue.pop();
            }
            // Loading a formula can leave a long queue.
            self.short_queue.release_if_large();
            let literal = *self.queue.last()?;
            if !self.holds(literal) {
                if let Some(clause) = self.move_dependants(formula, meter, literal, |_| true) {
                    return Some(Clause::Long(clause));
                }
                meter.charge(formula.watches().short(literal).len() as u64 / 8);
                for clause in formula.watches().irredundant_short(literal, |other| !self.values[other]) {
                    self.short_queue.push(padded(formula.literals(&clause)));
                }
            }
            self.queued[literal] = false;
            self.queue.pop();
        }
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
            let (literals, is_garbage) =
                (formula.arena().literals(clause), formula.arena().is_garbage(clause));
            meter.charge(1 + literals.len() as u64 / 16);
            let satisfier = literals.iter().copied().find(|&other| self.holds(other) && allowed(other));
            if satisfier.is_none() && !is_garbage {
                return Some(clause);
            }
            self.lists[literal] =
                List { first: formula.arena().link(clause), length: self.lists[literal].length - 1 };
            satisfier.filter(|_| !is_garbage).inspect(|&satisfier| self.link(formula, clause, satisfier));
        }
        None
    }

    /// Drops all that names a clause, before a garbage collection. That adds every long clause again.
    pub fn forget_clauses(&mut self) {
        self.lists.entries_mut().fill(EMPTY);
        while let Some(clause) = self.short_queue.pop() {
            self.enqueue(clause[0]);
        }
    }

    #[cfg(debug_assertions)]
    pub fn is_queued(&self, arena: &crate::engine::formula::ClauseArena, clause: Clause) -> bool {
        let literals = clause.literals(arena);
        match clause {
            Clause::Long(clause) if !arena.is_short(clause) => literals.iter().any(|&literal| {
                let first = self.lists[literal].first.clause().filter(|_| self.queued[literal]);
                std::iter::successors(first, |&other| arena.link(other).clause()).any(|other| other == clause)
            }),
            _ => {
                literals.iter().any(|&literal| self.queued[literal])
                    || self
                        .short_queue
                        .iter()
                        .any(|queued| literals.iter().all(|literal| queued.contains(literal)))
            }
        }
    }
}
