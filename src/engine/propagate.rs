//! Unit propagation with two watched literals: the hot loop.

use super::arena::{Clause, ClauseArena};
use super::engine::Engine;
use super::literal::Literal;
use super::trail::{Reader, Reason, Trail};
use super::watches::{Watch, Watches};

/// A tick estimates a cache miss.
const WATCHES_PER_TICK: usize = 16;
const LITERALS_PER_PAUSE: u64 = 4096;

impl Engine {
    /// Propagates to a fixpoint, or returns a falsified clause. After a conflict the caller must backtrack,
    /// which rewinds propagation over the literal that was left unfinished.
    #[inline]
    pub(super) fn propagate(&mut self) -> Option<Clause> {
        loop {
            let conflict = self.propagate_some();
            if conflict.is_some() || self.trail.is_read(Reader::Propagation) {
                return conflict;
            }
        }
    }

    /// Like `propagate`, but may pause before the fixpoint, so that the caller can poll.
    #[inline]
    pub(super) fn propagate_some(&mut self) -> Option<Clause> {
        if self.trail.is_read(Reader::Propagation) {
            return None;
        }
        let Engine { trail, watches, arena, domain, .. } = self;
        let (conflict, work) = if domain.is_narrow() {
            propagate::<true>(trail, watches, arena, domain.outsiders())
        } else {
            propagate::<false>(trail, watches, arena, |_| false)
        };
        self.statistics.propagations += work.literals;
        self.statistics.ticks += work.literals + work.ticks;
        conflict
    }
}

#[derive(Default)]
struct Work {
    literals: u64,
    ticks: u64,
}

/// Skips the clauses in which it sees a literal that `is_outside`, except for root literals, which are never
/// propagated again.
#[inline(never)]
fn propagate<const NARROW: bool>(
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
        let conflict = if NARROW && trail.level_of(literal) == 0 {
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
        let other = watch.blocker;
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

#[inline(always)]
fn propagate_long(
    trail: &mut Trail,
    watches: &mut Watches,
    arena: &mut ClauseArena,
    falsified: Literal,
    is_outside: impl Fn(Literal) -> bool,
    ticks: &mut u64,
) -> Option<Clause> {
    let mut slots = watches.long_slots(falsified);
    let mut kept = slots.start;
    let mut conflict = None;
    *ticks += (slots.len() / WATCHES_PER_TICK) as u64;
    for slot in slots.by_ref() {
        let watch = *watches.slot(slot);
        *watches.slot(kept) = watch;
        kept += 1;
        if trail.is_true(watch.blocker) | is_outside(watch.blocker) {
            continue;
        }

        *ticks += 1;
        let mut clause = arena.watched(watch.clause());
        let other = Literal::from_bits(clause.pair[0].bits() ^ clause.pair[1].bits() ^ falsified.bits());
        let other_sign = trail.sign(other);
        if (other_sign > 0) | is_outside(other) {
            watches.slot(kept - 1).blocker = other;
        } else if let Some(place) = clause.find(|literal| !trail.is_false(literal)) {
            let replacement = std::mem::replace(place, falsified);
            *clause.pair = [other, replacement];
            watches.push(replacement, Watch::long(other, watch.clause()));
            kept -= 1;
        } else if other_sign == 0 {
            let mut level = trail.level_of(falsified);
            if level != trail.level() {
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
