//! Unit propagation: the hot loop.

use super::Formula;
use super::arena::{Clause, ClauseArena};
use super::literal::Literal;
use super::trail::{Reader, Reason, Trail};
use super::watches::{Watch, Watches};
use crate::engine::meter::Meter;

/// A tick estimates a cache miss. Scanning this many watches counts as one, and so does each visit to a long clause.
const WATCHES_PER_TICK: usize = 8;
const LITERALS_PER_PAUSE: u64 = 4096;

impl Formula {
    /// Propagates to a fixpoint, or returns a falsified clause. After a conflict the caller must backtrack, which
    /// also rewinds propagation to before the literal whose watches were left unfinished.
    #[inline]
    pub fn propagate(&mut self, meter: &mut Meter) -> Option<Clause> {
        while !self.is_propagated() {
            if let Some(conflict) = self.propagate_some(meter, never_outside, |_| false) {
                return Some(conflict);
            }
        }
        None
    }

    /// Propagates at the root level. Returns false if the formula is refuted.
    pub fn propagate_root(&mut self, meter: &mut Meter) -> bool {
        self.refutation = self.refutation.or_else(|| self.propagate(meter));
        self.refutation.is_none()
    }

    #[inline]
    pub fn is_propagated(&self) -> bool {
        self.trail.is_read(Reader::Propagation)
    }

    /// Like `propagate`, but pauses after a few thousand literals, so that the caller can poll. Above the root level it
    /// may skip any clause with a literal that `is_outside` the domain.
    ///
    /// At each fixpoint it goes on if `decide` opens a level. Most assumptions imply so little that leaving the loop
    /// for each would cost more than propagating it.
    #[inline]
    pub fn propagate_some(
        &mut self,
        meter: &mut Meter,
        is_outside: impl Fn(Literal) -> bool + Copy,
        decide: impl FnMut(&mut Trail) -> bool,
    ) -> Option<Clause> {
        let (conflict, work) =
            propagate(&mut self.trail, &mut self.watches, &mut self.arena, is_outside, decide);
        meter.counters().propagations += work.literals;
        meter.charge(work.literals + work.visits + (work.watches / WATCHES_PER_TICK) as u64);
        conflict
    }
}

/// The domain test of unrestricted propagation. One function serves all callers, so the loop is compiled once.
pub(in crate::engine) fn never_outside(_: Literal) -> bool {
    false
}

#[derive(Default)]
struct Work {
    literals: u64,
    watches: usize,
    visits: u64,
}

#[inline(never)]
fn propagate(
    trail: &mut Trail,
    watches: &mut Watches,
    arena: &mut ClauseArena,
    is_outside: impl Fn(Literal) -> bool + Copy,
    mut decide: impl FnMut(&mut Trail) -> bool,
) -> (Option<Clause>, Work) {
    let mut work = Work::default();
    while work.literals < LITERALS_PER_PAUSE {
        if let Some(literal) = trail.read_next(Reader::Propagation) {
            work.literals += 1;
            let conflict = propagate_short(trail, watches, !literal, is_outside, &mut work)
                .or_else(|| propagate_long(trail, watches, arena, !literal, is_outside, &mut work));
            if conflict.is_some() {
                return (conflict, work);
            }
        } else if !decide(trail) {
            break;
        }
    }
    (None, work)
}

/// Root-level literals go through all clauses whatever the domain, because they are never propagated again.
#[inline(always)]
fn may_skip(trail: &Trail, falsified: Literal, is_outside: bool) -> bool {
    is_outside && trail.level_of(falsified) > 0
}

#[inline(always)]
fn propagate_short(
    trail: &mut Trail,
    watches: &Watches,
    falsified: Literal,
    is_outside: impl Fn(Literal) -> bool,
    work: &mut Work,
) -> Option<Clause> {
    work.watches += watches.short(falsified).len();
    let level = trail.level_of(falsified);
    for watch in watches.short(falsified) {
        // The sum is -1 if the clause is unit, and -2 if it is false. So one branch passes over all other clauses.
        let [first, second] = watch.others();
        let sum = trail.sign(first) + trail.sign(second);
        if sum >= 0 {
            continue;
        } else if sum == -2 {
            return Some(Clause::short(falsified, [first, second]));
        }
        let other = std::hint::select_unpredictable(trail.is_false(first), first, second);
        let implied = Literal::from_bits(first.bits() ^ second.bits() ^ other.bits());
        if !may_skip(trail, falsified, is_outside(implied)) {
            trail.imply(implied, level, &[other], Reason::short([falsified, other]));
            watches.prefetch(!implied);
        }
    }
    None
}

/// Goes through the list from its end, so that a watch that moves away is replaced by one that has been visited.
#[inline(always)]
fn propagate_long(
    trail: &mut Trail,
    watches: &mut Watches,
    arena: &mut ClauseArena,
    falsified: Literal,
    is_outside: impl Fn(Literal) -> bool,
    work: &mut Work,
) -> Option<Clause> {
    let slots = watches.back_slots(falsified);
    work.watches += slots.len();
    for slot in slots.rev() {
        let watch = watches.entry(slot);
        if trail.is_true(watch.blocker()) || may_skip(trail, falsified, is_outside(watch.blocker())) {
            continue;
        }

        work.visits += 1;
        let mut clause = arena.watched(watch.clause());
        // One watched literal is `falsified`. XOR gives the other without a branch.
        let other = Literal::from_bits(clause.pair[0].bits() ^ clause.pair[1].bits() ^ falsified.bits());
        let other_sign = trail.sign(other);
        if other_sign > 0 || may_skip(trail, falsified, is_outside(other)) {
            watches.slot(slot).set_blocker(other);
        } else if let Some(place) = clause.find(|literal| !trail.is_false(literal)) {
            let replacement = std::mem::replace(place, falsified);
            *clause.pair = [other, replacement];
            watches.push_back(replacement, Watch::long(other, watch.clause()));
            watches.swap_remove(falsified, slot);
        } else if other_sign == 0 {
            trail.imply(other, trail.level_of(falsified), clause.rest, Reason::long(watch.clause()));
            watches.prefetch(!other);
        } else {
            return Some(Clause::Long(watch.clause()));
        }
    }
    None
}
