//! The set of variables that a search works on.
//!
//! Only *optional* variables, such as the outputs of gates, can be outside the domain. Above the root level,
//! propagation skips the clauses that name one that is outside. The stored model defers it, so repair skips them too.
//! A skipped clause may be left with false watches, so the caller backtracks to the root whenever the domain grows.

use crate::base::Buffer;
use crate::engine::formula::{Formula, Literal, Table, Variable, Variables};
use crate::engine::meter::Meter;
use crate::engine::model::StoredModel;

/// The stamp of a variable that is not optional.
const ALWAYS: u32 = u32::MAX;

#[derive(Clone, Default)]
pub(in crate::engine) struct Domain {
    /// A variable is inside if its stamp is at least the epoch. So a new epoch empties the domain in constant time.
    /// They cover all variables only within a scope, so a solver that has none does not pay for them.
    stamps: Table<Variable, u32>,
    epoch: u32,
    ticks_at_epoch: u64,
    /// Whether any variable may be outside.
    restricted: bool,
    /// The optional variables that are inside, in the order in which they were added.
    members: Buffer<Variable>,
    /// The cones of the members before this index are inside too.
    visited_members: usize,
    /// The members before this index have a value in the stored model.
    valued_members: usize,
    /// All optional variables that have a value in the stored model, and the epoch for which that was last updated.
    valued: Buffer<Variable>,
    valued_epoch: u32,
}

impl Domain {
    pub(super) fn add_variable(&mut self, variable: Variable) {
        self.stamps.initialize(variable, ALWAYS);
    }

    /// Makes a variable optional. It starts inside, and keeps its value in the stored model.
    pub(super) fn make_optional(&mut self, variable: Variable) {
        if !self.is_optional(variable) {
            self.stamps[variable] = self.epoch;
            self.members.push(variable);
            self.valued.push(variable);
        }
    }

    /// Starts a scope, with no variable optional yet.
    pub(super) fn cover(&mut self, variables: &Variables) {
        variables.with_constant().for_each(|variable| self.add_variable(variable));
    }

    /// Ends a scope.
    pub(super) fn reset(&mut self) {
        self.members.clear();
        self.valued.clear();
        let Domain { stamps, members, valued, .. } = std::mem::take(self);
        *self = Domain { stamps, members, valued, ..Domain::default() };
    }

    #[inline]
    pub fn is_restricted(&self) -> bool {
        self.restricted
    }

    #[inline]
    fn is_optional(&self, variable: Variable) -> bool {
        self.stamps[variable] != ALWAYS
    }

    #[inline]
    pub fn excludes(&self, literal: Literal) -> bool {
        self.restricted && self.exclusion_test()(literal)
    }

    /// `excludes` as a closure that holds the epoch by value, for the hot loop. The domain must be restricted.
    #[inline]
    pub fn exclusion_test(&self) -> impl Fn(Literal) -> bool + Copy {
        let (stamps, epoch) = (&self.stamps, self.epoch);
        move |literal| stamps[literal.variable()] < epoch
    }

    pub(super) fn members(&self) -> &[Variable] {
        &self.members
    }

    /// The ticks since the domain was last emptied.
    pub(super) fn age(&self, ticks: u64) -> u64 {
        ticks - self.ticks_at_epoch
    }

    /// Takes all optional variables out.
    pub(super) fn empty(&mut self, ticks: u64) {
        self.epoch += 1;
        if self.epoch == ALWAYS {
            self.stamps
                .entries_mut()
                .iter_mut()
                .filter(|stamp| **stamp != ALWAYS)
                .for_each(|stamp| *stamp = 0);
            (self.epoch, self.valued_epoch) = (1, 0);
        }
        self.members.clear();
        (self.valued_members, self.visited_members, self.restricted, self.ticks_at_epoch) =
            (0, 0, true, ticks);
    }

    #[inline]
    pub(super) fn add(&mut self, variable: Variable) {
        if self.stamps[variable] < self.epoch {
            self.stamps[variable] = self.epoch;
            self.members.push(variable);
        }
    }

    /// Adds every variable. Returns whether any was outside.
    pub(super) fn add_all(&mut self, variables: &Variables, meter: &mut Meter) -> bool {
        let before = self.members.len();
        variables.all().for_each(|variable| self.add(variable));
        self.restricted = false;
        self.visited_members = self.members.len();
        meter.charge(variables.count() as u64 / 8);
        self.members.len() > before
    }

    /// The next member whose cone may still be missing.
    #[inline]
    pub(super) fn next_unvisited(&mut self) -> Option<Variable> {
        self.members.get(self.visited_members).copied().inspect(|_| self.visited_members += 1)
    }

    /// Has a member visited again, because its gate was dropped and it now has another.
    pub(super) fn revisit(&mut self, variable: Variable) {
        self.members.extend((self.stamps[variable] == self.epoch).then_some(variable));
    }

    /// Defers the variables of the stored model that have left the domain, and gives values to those that have entered.
    #[inline]
    pub(super) fn update_model(&mut self, model: &mut StoredModel, formula: &Formula, meter: &mut Meter) {
        if self.valued_epoch != self.epoch || self.valued_members < self.members.len() {
            self.apply_changes(model, formula, meter);
        }
    }

    #[inline(never)]
    fn apply_changes(&mut self, model: &mut StoredModel, formula: &Formula, meter: &mut Meter) {
        if std::mem::replace(&mut self.valued_epoch, self.epoch) != self.epoch {
            meter.charge(self.valued.len() as u64 / 8);
            self.valued.retain(|&variable| {
                if self.stamps[variable] < self.epoch {
                    model.defer(variable);
                }
                self.stamps[variable] == self.epoch
            });
        }
        let entered = &self.members[std::mem::replace(&mut self.valued_members, self.members.len())..];
        for &variable in entered {
            if model.is_deferred(variable)
                && let Some(value) = formula.trail().value(variable.positive())
            {
                model.set(variable.literal(value));
                self.valued.push(variable);
            }
        }
        // Cones are added from their outputs, so in reverse a gate's inputs mostly have their values before it.
        for &variable in entered.iter().rev() {
            if model.is_deferred(variable) {
                model.undefer(variable);
                self.valued.push(variable);
            }
        }
        meter.charge(entered.len() as u64 / 4);
    }
}
