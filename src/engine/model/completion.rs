//! Computes the values of deferred variables on demand: of eliminated variables, and of those outside the domain of a
//! call, which keep their latest values.
//!
//! An eliminated variable *owns* some clauses, which are saved here. In every model of the other clauses, one of its
//! two values satisfies all that it owns. It keeps its latest value unless an owned clause needs the other. Owned
//! clauses name only variables that own nothing or got their clauses later, so the computation has no cycle.

use super::satisfiers::Satisfiers;
use crate::base::{Buffer, Memo, Stop};
use crate::engine::formula::{ClauseArena, ClauseRef, Literal, Trail, Variable};
use crate::engine::meter::Meter;

#[derive(Clone, Default)]
pub(in crate::engine) struct Completion {
    /// For each variable up to the highest that has been deferred: its first clause, and how many follow from there.
    owned: Buffer<(ClauseRef, u32)>,
    /// Each clause starts with the literal of its owner.
    saved: ClauseArena,
    live_clauses: usize,
    dead_clauses: usize,
    values: Memo<Variable>,
}

impl Completion {
    /// From now on saved clauses keep their ids in the proof.
    pub fn store_ids(&mut self) {
        self.saved.store_ids();
    }

    #[inline]
    fn cover(&mut self, variable: Variable) {
        if self.owned.len() <= variable.index() {
            self.owned.resize(variable.index() + 1, Default::default());
            self.values.cover(variable.index() + 1);
        }
    }

    /// Saves a clause for `owner`, and leaves that literal first in it. A variable must get all its clauses in a row.
    pub(super) fn own(&mut self, owner: Variable, clause: &mut [Literal], id: u64) {
        clause.sort_unstable_by_key(|literal| literal.variable() != owner);
        let place = self.saved.allocate(clause, false, id);
        self.cover(owner);
        let (first, count) = self.owned[owner.index()];
        self.owned[owner.index()] = (if count == 0 { place } else { first }, count + 1);
        self.live_clauses += 1;
    }

    pub(super) fn places(&self, variable: Variable) -> impl Iterator<Item = ClauseRef> {
        let (first, count) = self.owned.get(variable.index()).copied().unwrap_or_default();
        self.saved.clauses_from(first).take(count as usize)
    }

    /// A saved clause with its id in the proof.
    pub fn saved(&self, place: ClauseRef) -> (&[Literal], u64) {
        (self.saved.literals(place), self.saved.id(place))
    }

    /// The clauses that a variable owns, each with that variable first.
    pub fn clauses(&self, variable: Variable) -> impl Iterator<Item = &[Literal]> {
        self.places(variable).map(|place| self.saved.literals(place))
    }

    /// Drops a variable's clauses. They stay readable until `compact_if_due`.
    pub(super) fn disown(&mut self, variable: Variable) {
        self.cover(variable);
        let (first, count) = std::mem::take(&mut self.owned[variable.index()]);
        self.saved.mark_garbage_from(first, count as usize);
        self.live_clauses -= count as usize;
        self.dead_clauses += count as usize;
    }

    pub fn compact_if_due(&mut self) {
        if self.dead_clauses <= self.live_clauses {
            return;
        }
        let mut span = self.saved.span();
        while let Some(clause) = self.saved.next_in(&mut span) {
            if !self.saved.is_garbage(clause) {
                let (first, _) = &mut self.owned[self.saved.literals(clause)[0].variable().index()];
                *first = self.saved.slide(clause).min(*first);
            }
        }
        self.saved.finish_compaction();
        self.dead_clauses = 0;
    }

    /// Writes constants for the fixed variables in the saved clauses, so that those variables can be recycled.
    pub fn replace_fixed_variables(&mut self, trail: &Trail, meter: &mut Meter) -> Result<(), Stop> {
        let mut span = self.saved.span();
        while let Some(clause) = self.saved.next_in(&mut span) {
            let owner = self.saved.literals(clause)[0];
            self.saved.map_literals(clause, |literal| {
                if literal == owner { owner } else { trail.constant_or(literal) }
            });
            meter.spend(1)?;
        }
        Ok(())
    }

    /// Records the value that a variable had when it was deferred.
    #[inline]
    pub(super) fn remember(&mut self, variable: Variable, value: bool) {
        self.cover(variable);
        self.values.set_stale(variable, value);
    }

    /// To be called when the stored model changes.
    #[inline]
    pub(super) fn invalidate(&mut self) {
        self.values.invalidate();
    }

    pub(super) fn set_value(&self, literal: Literal) {
        self.values.set(literal.variable(), !literal.is_negative());
    }

    #[inline]
    pub(super) fn value(&self, stored: &Satisfiers, literal: Literal) -> bool {
        if stored.is_deferred(literal.variable()) {
            self.compute(stored, literal)
        } else {
            stored.holds(literal)
        }
    }

    #[inline(never)]
    fn compute(&self, stored: &Satisfiers, literal: Literal) -> bool {
        self.values.resolve(literal.variable(), |variable| self.evaluate(stored, variable))
            != literal.is_negative()
    }

    /// The value of a deferred variable, or another such variable whose value is needed first.
    #[inline]
    fn evaluate(&self, stored: &Satisfiers, variable: Variable) -> Result<bool, Variable> {
        let known = |literal: Literal| match stored.is_deferred(literal.variable()) {
            true => self.values.get(literal.variable()).map(|value| value != literal.is_negative()),
            false => Ok(stored.holds(literal)),
        };
        let latest = self.values.latest(variable);
        settle(latest, self.clauses(variable).filter(|own| own[0] != variable.literal(latest)), known)
    }
}

/// The value of a variable that keeps its `latest` one unless one of the `opposed` clauses needs the other. Each of
/// those starts with the variable's false literal. `holds` gives the value of another literal, or what it waits for.
#[inline]
pub(super) fn settle<'a, L: Copy + 'a, Missing>(
    latest: bool,
    opposed: impl Iterator<Item = &'a [L]>,
    holds: impl Fn(L) -> Result<bool, Missing>,
) -> Result<bool, Missing> {
    'clauses: for clause in opposed {
        for &literal in &clause[1..] {
            if holds(literal)? {
                continue 'clauses;
            }
        }
        return Ok(!latest);
    }
    Ok(latest)
}
