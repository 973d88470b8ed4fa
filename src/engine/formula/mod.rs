//! The clauses, the variables and the current assignment, with unit propagation and the proof.
//!
//! [`Formula`] keeps these consistent with each other: every live clause is watched, counted and known to the proof.
//! It knows no heuristic, and nothing of the stored model.

mod arena;
mod collect;
mod flips;
mod lists;
mod literal;
mod marks;
mod names;
mod occurrences;
mod proof;
mod propagate;
mod prove;
mod trail;
mod variables;
mod watches;

pub(crate) use self::arena::Clause;
pub(super) use self::arena::{ClauseArena, ClauseRef, FULL_LIFETIME, Link};
pub(crate) use self::flips::Flips;
pub(crate) use self::literal::{Literal, Variable};
pub(super) use self::literal::{ScratchTable, Table};
use self::marks::Marks;
pub(super) use self::names::{Gate, Name};
pub(super) use self::occurrences::{Occurrences, Sides, signature};
use self::proof::Proof;
pub use self::proof::{ProofSink, ProofStep, StepKind};
pub(super) use self::propagate::never_outside;
pub(crate) use self::trail::Trail;
pub(super) use self::trail::{Reader, Reason};
pub(super) use self::variables::{Flag, Variables};
use self::watches::Watch;
pub(super) use self::watches::Watches;
use crate::base::{Buffer, Lit, NotCloned, Stop};
use crate::engine::meter::Meter;

#[derive(Clone, Default)]
pub(super) struct Formula {
    variables: Variables,
    arena: ClauseArena,
    watches: Watches,
    trail: Trail,
    marks: Marks,
    proof: NotCloned<Option<Box<Proof>>>,
    /// A clause that is false at the root level. Once there is one, nothing more is stored or searched.
    refutation: Option<Clause>,
    /// How many irredundant clauses there are, and how many learnt ones. Units do not count.
    counts: [u64; 2],
    /// Spares a reduction a walk through the whole arena.
    learnts: Buffer<ClauseRef>,
    /// Whether clauses or variables have been removed since the last garbage collection.
    has_garbage: bool,
    /// During a garbage collection: the binary clauses of all watch lists, and how many have been put back.
    saved_binaries: Buffer<Watch>,
    restored_binaries: usize,
}

impl Formula {
    #[inline]
    pub fn variables(&self) -> &Variables {
        &self.variables
    }

    #[inline]
    pub fn variables_mut(&mut self) -> &mut Variables {
        &mut self.variables
    }

    #[inline]
    pub fn arena(&self) -> &ClauseArena {
        &self.arena
    }

    #[inline]
    pub fn watches(&self) -> &Watches {
        &self.watches
    }

    #[inline]
    pub fn trail(&self) -> &Trail {
        &self.trail
    }

    #[inline]
    pub fn trail_mut(&mut self) -> &mut Trail {
        &mut self.trail
    }

    #[inline]
    pub fn literals<'a>(&'a self, clause: &'a Clause) -> &'a [Literal] {
        clause.literals(&self.arena)
    }

    #[inline]
    pub fn refutation(&self) -> Option<Clause> {
        self.refutation
    }

    #[inline]
    pub fn is_refuted(&self) -> bool {
        self.refutation.is_some()
    }

    pub fn irredundant_count(&self) -> u64 {
        self.counts[0]
    }

    pub fn learnt_count(&self) -> u64 {
        self.counts[1]
    }

    /// The number of clauses and variables, which is about what a pass over the whole formula costs in ticks.
    #[inline]
    pub fn size(&self) -> u64 {
        self.counts[0] + self.counts[1] + self.variables.count() as u64
    }

    pub fn has_garbage(&self) -> bool {
        self.has_garbage
    }

    /// Whether the variable is neither fixed nor eliminated.
    pub fn is_active(&self, variable: Variable) -> bool {
        !self.trail.is_fixed(variable) && !self.variables.is_eliminated(variable)
    }

    /// A new or recycled variable. `name` is the user's positive literal for it, if there is one.
    pub fn add_variable(&mut self, name: Option<Lit>) -> Variable {
        let variable = self.variables.allocate(name);
        self.watches.add_variable(variable);
        self.trail.add_variable(variable);
        self.marks.add_variable(variable);
        if let Some(proof) = &mut *self.proof {
            proof.add_variable(variable, name);
        }
        variable
    }

    /// Drops repeated literals and the constant false, keeping the order. Returns false for a tautology.
    #[inline]
    pub fn deduplicate(&mut self, clause: &mut Buffer<Literal>) -> bool {
        self.marks.deduplicate(clause)
    }

    /// Stores a clause and watches its first two literals. A learnt clause has a `glue`, an irredundant one has none.
    /// `id` is its number in the proof. Returns the clause as the reason for its first literal.
    pub fn store(&mut self, literals: &[Literal], glue: Option<u32>, id: u64) -> Reason {
        let learnt = glue.is_some();
        if let Some(proof) = &mut *self.proof {
            proof.remember(literals, id);
        }
        let reason = match *literals {
            [_] => return Reason::NONE,
            [first, second] => {
                self.watches.watch_binary([first, second], learnt);
                Reason::short([second, Literal::FALSE])
            }
            _ => {
                let clause = self.arena.allocate(literals, learnt, id);
                self.watches.watch(&self.arena, clause);
                if let Some(glue) = glue {
                    self.arena.set_usage(clause, glue, FULL_LIFETIME);
                    self.learnts.push(clause);
                }
                Reason::long(clause)
            }
        };
        self.counts[usize::from(learnt)] += 1;
        if !learnt {
            self.variables.note_added_clause(literals);
        }
        reason
    }

    /// Stores a clause that serves only as the reason for its first literal, which is true. The clause is garbage from
    /// the start: it is never watched, and a collection keeps it only while it is a reason.
    pub fn store_reason(&mut self, literals: &[Literal], id: u64) {
        let clause = self.arena.allocate(literals, true, id);
        self.arena.mark_garbage(clause);
        self.trail.set_reason(literals[0], Reason::long(clause));
    }

    /// Records that a stored clause is false at the root level.
    pub fn refute(&mut self, conflict: Clause) {
        self.refutation = Some(conflict);
    }

    /// Records that a new clause is false at the root level.
    pub fn store_refutation(&mut self, literals: &[Literal], id: u64) {
        self.refutation = Some(Clause::Long(self.arena.allocate(literals, false, id)));
    }

    /// Deletes a long clause. It stays watched, so a garbage collection must come before the next propagation.
    pub fn delete(&mut self, clause: ClauseRef) {
        self.remove(Clause::Long(clause), self.arena.is_learnt(clause));
    }

    /// Deletes long clauses that are no reasons, and takes them out of their watch lists at once. Returns the ticks
    /// that it took, which do not depend on the rest of the formula.
    pub fn discard(&mut self, clauses: &[ClauseRef]) -> u64 {
        clauses.iter().for_each(|&clause| self.delete(clause));
        let Formula { arena, watches, marks, .. } = self;
        let mut ticks = 0;
        for watched in clauses.iter().flat_map(|&clause| &arena.literals(clause)[..2]) {
            if marks.visit(watched.variable()) {
                for literal in watched.variable().literals() {
                    ticks += watches.back(literal).len() as u64;
                    watches.retain_back(literal, |watch| !arena.is_garbage(watch.clause()));
                }
            }
        }
        marks.clear();
        ticks
    }

    /// The learnt clauses that are not binary, with those that were deleted since `prune_learnts` or a collection.
    #[inline]
    pub fn long_learnts(&self) -> &[ClauseRef] {
        &self.learnts
    }

    pub fn prune_learnts(&mut self) {
        self.learnts.retain(|&clause| !self.arena.is_garbage(clause));
    }

    /// Whether so much of the arena is garbage that a collection, which passes over the whole formula, is worth it.
    #[inline]
    pub fn collection_is_due(&self) -> bool {
        self.arena.wasted() > 1000 + self.arena.span().len() / 3 + 4 * self.size() as usize
    }

    /// Deletes any clause. A binary one must be satisfied at the root level or name a variable that is being
    /// eliminated, since only then does a thorough collection drop its watches.
    pub fn remove(&mut self, clause: Clause, learnt: bool) {
        if let Some(proof) = &mut *self.proof {
            proof.delete(&self.arena, clause);
        }
        self.take_out(clause, learnt);
    }

    /// Takes an irredundant clause of a variable that is being eliminated out of the search, but leaves it in the
    /// proof. Returns the id with which to restore it.
    pub fn set_aside(&mut self, clause: Clause) -> u64 {
        self.take_out(clause, false);
        self.proof.as_mut().map_or(0, |proof| proof.set_aside(&self.arena, clause))
    }

    fn take_out(&mut self, clause: Clause, learnt: bool) {
        self.counts[usize::from(learnt)] -= 1;
        self.has_garbage = true;
        if !learnt {
            self.variables.note_removed_clause(clause.literals(&self.arena));
        }
        if let Clause::Long(clause) = clause {
            self.arena.mark_garbage(clause);
        }
    }

    /// Marks a variable as eliminated. The next thorough collection deletes the learnt clauses that name it.
    pub fn eliminate(&mut self, variable: Variable) {
        self.variables.set_eliminated(variable, true);
        self.has_garbage = true;
    }

    /// Undoes `eliminate`. The caller adds the variable's clauses again.
    pub fn restore(&mut self, variable: Variable) {
        self.variables.set_eliminated(variable, false);
    }

    // Other parts keep these notes in the headers of the clauses. None of them affects the formula's invariants.

    #[inline]
    pub fn set_usage(&mut self, learnt: ClauseRef, glue: u32, lifetime: u8) {
        self.arena.set_usage(learnt, glue, lifetime);
    }

    #[inline]
    pub fn set_link(&mut self, irredundant: ClauseRef, link: Link) {
        self.arena.set_link(irredundant, link);
    }

    pub fn mark_vivified(&mut self, clause: ClauseRef) {
        self.arena.mark_vivified(clause);
    }

    /// The literal that `clause` is the reason for, if any. It is one of the two watched ones.
    pub fn implied_by(&self, clause: ClauseRef) -> Option<Literal> {
        let mut watched = self.arena.literals(clause).iter().take(2).copied();
        watched.find(|&literal| {
            self.trail.is_true(literal) && self.trail.reason(literal) == Reason::long(clause)
        })
    }

    /// The highest level in a falsified clause, and how many of its literals lie on that level.
    #[inline]
    pub fn conflict_level(&self, conflict: Clause) -> (u32, usize) {
        let levels = self.literals(&conflict).iter().map(|&literal| self.trail.level_of(literal));
        levels.fold((0, 0), |(highest, count), level| match level {
            _ if level > highest => (level, 1),
            _ => (highest, count + usize::from(level == highest)),
        })
    }

    /// The highest level up to which every decision above `floor` falsifies a literal of `clause`.
    pub fn last_level_within(&mut self, clause: &[Literal], floor: u32) -> u32 {
        let Formula { trail, marks, .. } = self;
        clause.iter().for_each(|literal| _ = marks.visit(literal.variable()));
        let within = trail.decisions(floor).take_while(|decision| !marks.visit(decision.variable())).count();
        marks.clear();
        floor + within as u32
    }

    /// Gives `found` each decision from which `conflict` follows, without looking behind the variables of `excluded`.
    /// Returns how many literals it has visited.
    pub fn find_decisions(
        &mut self,
        conflict: Clause,
        excluded: &[Literal],
        mut found: impl FnMut(Literal),
    ) -> u64 {
        let Formula { trail, arena, marks, .. } = self;
        marks.trace(trail, arena, conflict.literals(arena), excluded, |literal| {
            if trail.level_of(literal) > 0 && matches!(trail.reason(literal), Reason::NONE | Reason::LAZY) {
                found(literal);
            }
        })
    }

    /// Visits every irredundant clause but the units, for about a tick each.
    pub fn for_each_clause(&self, meter: &mut Meter, mut visit: impl FnMut(&[Literal])) -> Result<(), Stop> {
        debug_assert!(meter.unfinished_upkeep().is_none());
        for literal in self.variables.literals() {
            self.watches.irredundant_binaries_once(literal).for_each(|pair| visit(&pair));
            meter.spend(1 + self.watches.short(literal).len() as u64 / 2)?;
        }
        for clause in self.arena.clauses() {
            if self.arena.is_live_irredundant(clause) {
                visit(self.arena.literals(clause));
            }
            meter.spend(1)?;
        }
        Ok(())
    }
}
