//! Unit propagation with two watched literals: the hot loop.

use super::Formula;
use super::arena::{Clause, ClauseArena};
use super::literal::Literal;
use super::trail::{Reader, Reason, Trail};
use super::watches::{Watch, Watches};
use crate::engine::meter::Meter;

/// A tick estimates a cache miss. Scanning this many watches counts as one, and so does each visit to a clause.
const WATCHES_PER_TICK: usize = 16;
const LITERALS_PER_PAUSE: u64 = 4096;

impl Formula {
    /// Propagates to a fixpoint, or returns a falsified clause. After a conflict the caller must backtrack, which
    /// also rewinds propagation to before the literal whose watches were left unfinished.
    #[inline]
    pub fn propagate(&mut self, meter: &mut Meter) -> Option<Clause> {
        while !self.is_propagated() {
            if let Some(conflict) = self.propagate_some::<false>(meter, never_outside) {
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

    /// Like `propagate`, but pauses after a few thousand literals, so that the caller can poll. If `RESTRICTED`, it may
    /// skip any clause with a literal that `is_outside` the domain.
    #[inline]
    pub fn propagate_some<const RESTRICTED: bool>(
        &mut self,
        meter: &mut Meter,
        is_outside: impl Fn(Literal) -> bool + Copy,
    ) -> Option<Clause> {
        let (conflict, work) =
            propagate::<RESTRICTED>(&mut self.trail, &mut self.watches, &mut self.arena, is_outside);
        meter.counters().propagations += work.literals;
        meter.charge(work.literals + work.ticks);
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
    ticks: u64,
}

/// Root-level literals go through all clauses whatever the domain, because they are never propagated again.
#[inline(never)]
fn propagate<const RESTRICTED: bool>(
    trail: &mut Trail,
    watches: &mut Watches,
    arena: &mut ClauseArena,
    is_outside: impl Fn(Literal) -> bool + Copy,
) -> (Option<Clause>, Work) {
    let mut work = Work::default();
    while work.literals < LITERALS_PER_PAUSE
        && let Some(literal) = trail.read_next(Reader::Propagation)
    {
        work.literals += 1;
        let conflict = if RESTRICTED && trail.level_of(literal) == 0 {
            propagate_root_literal(trail, watches, arena, !literal, &mut work.ticks)
        } else {
            propagate_binaries(trail, watches, !literal, is_outside, &mut work.ticks)
                .or_else(|| propagate_long(trail, watches, arena, !literal, is_outside, &mut work.ticks))
        };
        if conflict.is_some() {
            return (conflict, work);
        }
    }
    (None, work)
}

#[inline(never)]
fn propagate_root_literal(
    trail: &mut Trail,
    watches: &mut Watches,
    arena: &mut ClauseArena,
    falsified: Literal,
    ticks: &mut u64,
) -> Option<Clause> {
    propagate_binaries(trail, watches, falsified, |_| false, ticks)
        .or_else(|| propagate_long(trail, watches, arena, falsified, |_| false, ticks))
}

#[inline(always)]
fn propagate_binaries(
    trail: &mut Trail,
    watches: &Watches,
    falsified: Literal,
    is_outside: impl Fn(Literal) -> bool,
    ticks: &mut u64,
) -> Option<Clause> {
    *ticks += (watches.binaries(falsified).len() / WATCHES_PER_TICK) as u64;
    let level = trail.level_of(falsified);
    for watch in watches.binaries(falsified) {
        let other = watch.blocker();
        let sign = trail.sign(other);
        if (sign > 0) | is_outside(other) {
            continue;
        } else if sign == 0 {
            trail.assign(other, level, Reason::binary(falsified));
            watches.prefetch(!other);
        } else {
            return Some(Clause::Binary([falsified, other]));
        }
    }
    None
}

/// Visits the long clauses that watch `falsified`, and compacts its list in place as watches move to other lists.
#[inline(always)]
fn propagate_long(
    trail: &mut Trail,
    watches: &mut Watches,
    arena: &mut ClauseArena,
    falsified: Literal,
    is_outside: impl Fn(Literal) -> bool,
    ticks: &mut u64,
) -> Option<Clause> {
    let mut slots = watches.back_slots(falsified);
    let mut kept = slots.start;
    let mut conflict = None;
    *ticks += (slots.len() / WATCHES_PER_TICK) as u64;
    for slot in slots.by_ref() {
        let watch = *watches.slot(slot);
        *watches.slot(kept) = watch;
        kept += 1;
        if trail.is_true(watch.blocker()) | is_outside(watch.blocker()) {
            continue;
        }

        *ticks += 1;
        let mut clause = arena.watched(watch.clause());
        // One watched literal is `falsified`. XOR gives the other without a branch.
        let other = Literal::from_bits(clause.pair[0].bits() ^ clause.pair[1].bits() ^ falsified.bits());
        let other_sign = trail.sign(other);
        if (other_sign > 0) | is_outside(other) {
            watches.slot(kept - 1).set_blocker(other);
        } else if let Some(place) = clause.find(|literal| !trail.is_false(literal)) {
            let replacement = std::mem::replace(place, falsified);
            *clause.pair = [other, replacement];
            watches.push_back(replacement, Watch::long(other, watch.clause()));
            kept -= 1;
        } else if other_sign == 0 {
            let mut level = trail.level_of(falsified);
            if level != trail.level() {
                // `falsified` is out of order on the trail, so another literal of the clause may have a higher level.
                level = clause.rest.iter().fold(level, |level, &literal| level.max(trail.level_of(literal)));
            }
            trail.assign(other, level, Reason::long(watch.clause()));
            watches.prefetch(!other);
        } else {
            conflict = Some(Clause::Long(watch.clause()));
            break;
        }
    }
    for slot in slots {
        *watches.slot(kept) = *watches.slot(slot);
        kept += 1;
    }
    watches.truncate(falsified, kept);
    conflict
}
