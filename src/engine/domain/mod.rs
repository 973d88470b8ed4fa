//! The domain: the variables that a call works on.
//!
//! Above the root, propagation skips every clause that names a variable outside it. The stored model leaves such
//! a variable open, with both its literals true, so repair skips those clauses too. What is learnt holds anyway.
//!
//! A domain grows by what each call needs, and starts afresh once search has paid for walking it again. So
//! related calls share one, and keep their trail.

mod cones;
mod peel;

pub(super) use self::cones::Cones;
use super::budget::Stop;
use super::engine::Engine;
use super::literal::{Literal, Table, Variable};
use crate::base::memory::Buffer;

const ALWAYS: u32 = u32::MAX;

/// Where a call gets its domain from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Scope {
    /// All variables.
    #[default]
    Whole,
    /// The cones of the assumptions and constraints, through the gates that are recovered from the clauses.
    Recovered,
    /// The cones of the goal, through the declared gates.
    Declared,
    /// The user's word.
    Stated,
}

#[derive(Clone, Default)]
pub(super) struct Domain {
    /// What decides which variables are optional.
    source: Scope,
    /// A variable is inside if its stamp is at least the epoch. Those that are not optional have `ALWAYS`.
    stamps: Table<Variable, u32>,
    epoch: u32,
    /// Whether any variable may be outside.
    narrow: bool,
    /// The optional variables that are inside. Those before `settled_members` have a value in the stored model,
    /// and those before `walked` have their cones inside.
    members: Buffer<Variable>,
    settled_members: usize,
    walked: usize,
    /// The optional variables that have a value in the stored model, as of an epoch.
    settled: Buffer<Variable>,
    settled_epoch: u32,
    ticks_at_start: u64,
    /// Whether the trail was made under a smaller domain.
    has_grown: bool,
    /// What the user has stated for the next call.
    pub stated: Buffer<Literal>,
}

impl Domain {
    pub fn admit(&mut self, variable: Variable, named: bool) {
        self.stamps.admit(variable, ALWAYS);
        if named && self.source == Scope::Stated {
            self.make_optional(variable);
        }
    }

    pub fn note_gate(&mut self, head: Variable) {
        if self.source == Scope::Declared {
            // The head of a dropped gate may have been walked with its old cone.
            self.members.extend((self.stamps[head] == self.epoch).then_some(head));
            self.make_optional(head);
        }
    }

    /// It starts inside, with its value.
    fn make_optional(&mut self, variable: Variable) {
        if !self.is_optional(variable) {
            self.stamps[variable] = self.epoch;
            self.members.push(variable);
            self.settled.push(variable);
        }
    }

    #[inline]
    pub fn is_narrow(&self) -> bool {
        self.narrow
    }

    #[inline]
    fn is_optional(&self, variable: Variable) -> bool {
        self.stamps[variable] != ALWAYS
    }

    /// A test for the hot loop.
    #[inline]
    pub fn outsiders(&self) -> impl Fn(Literal) -> bool + Copy {
        let (stamps, epoch) = (&self.stamps, self.epoch);
        move |literal| stamps[literal.variable()] < epoch
    }

    #[inline]
    pub fn excludes(&self, literal: Literal) -> bool {
        self.outsiders()(literal)
    }

    #[inline]
    fn enter(&mut self, variable: Variable) {
        if self.stamps[variable] < self.epoch {
            self.stamps[variable] = self.epoch;
            self.members.push(variable);
            self.has_grown = true;
        }
    }

    /// The next member whose cone may still be missing.
    #[inline]
    fn next_to_walk(&mut self) -> Option<Variable> {
        self.members.get(self.walked).copied().inspect(|_| self.walked += 1)
    }

    fn start_afresh(&mut self, ticks: u64) {
        self.epoch += 1;
        if self.epoch == ALWAYS {
            self.stamps
                .entries_mut()
                .iter_mut()
                .filter(|stamp| **stamp != ALWAYS)
                .for_each(|stamp| *stamp = 0);
            (self.epoch, self.settled_epoch) = (1, 0);
        }
        self.members.clear();
        (self.settled_members, self.walked, self.narrow, self.ticks_at_start) = (0, 0, true, ticks);
    }
}

impl Engine {
    /// Gives the domain all that this call needs, and undoes the trail if that is more than it had.
    pub(super) fn choose_domain(&mut self, scope: Scope) -> Result<(), Stop> {
        let scope = match scope {
            _ if self.options.domain_interval == 0 || self.refutation.is_some() => Scope::Whole,
            Scope::Recovered if self.options.repair_conflicts == 0 || !self.has_cones()? => Scope::Whole,
            Scope::Declared | Scope::Stated if self.domain.source != scope => self.take_domain_from(scope),
            _ => scope,
        };
        if scope == Scope::Whole {
            self.widen();
            return Ok(());
        }
        let Engine { domain, trail, statistics, .. } = self;
        let cost = domain.members.len()
            + self.cones.constraint_count()
            + (trail.literals().len() - trail.end_of(0)) / 4;
        let afresh = scope == Scope::Stated
            || (scope == Scope::Recovered && !domain.narrow)
            || statistics.ticks - domain.ticks_at_start >= cost as u64 * self.options.domain_interval;
        if afresh {
            domain.start_afresh(statistics.ticks);
        }
        let before = domain.members.len();
        self.assumptions.all().for_each(|literal| domain.enter(literal.variable()));
        match scope {
            Scope::Recovered => self.walk_recovered_cones(afresh),
            Scope::Declared => self.walk_declared_cones(),
            _ => (0..domain.stated.len()).for_each(|index| domain.enter(domain.stated[index].variable())),
        }
        self.statistics.ticks += (self.domain.members.len() - before) as u64 / 2;
        self.statistics.narrow_solves += u64::from(self.domain.narrow);
        self.undo_if_grown();
        Ok(())
    }

    fn undo_if_grown(&mut self) {
        if std::mem::take(&mut self.domain.has_grown) {
            self.backtrack(0);
        }
    }

    /// Takes every variable in, which may undo the trail.
    pub(super) fn widen(&mut self) {
        if std::mem::take(&mut self.domain.narrow) {
            self.variables.all().for_each(|variable| self.domain.enter(variable));
            self.domain.walked = self.domain.members.len();
            self.statistics.ticks += self.variables.count() as u64 / 8;
            self.undo_if_grown();
        }
    }

    /// Leaves no variable optional, at the root's fixpoint. Returns false if the clauses are refuted.
    pub(super) fn dissolve_domain(&mut self) -> bool {
        self.widen();
        self.backtrack(0);
        if !self.propagate_root() {
            return false;
        }
        self.commit_trail();
        if self.domain.source != Scope::Whole {
            self.forget_cones();
            let Domain { mut stamps, stated, .. } = std::mem::take(&mut self.domain);
            stamps.entries_mut().fill(ALWAYS);
            self.domain = Domain { stamps, stated, ..Domain::default() };
        }
        true
    }

    /// Returns the scope that the call can have.
    fn take_domain_from(&mut self, source: Scope) -> Scope {
        self.stop_eliminating();
        // Substitution has rewritten clauses over variables that the user's domain may lack.
        if (source == Scope::Stated && self.statistics.substituted_variables > 0) || !self.dissolve_domain() {
            return Scope::Whole;
        }
        self.domain.source = source;
        for variable in self.variables.all() {
            let optional = match &self.definitions {
                Some(definitions) if source == Scope::Declared => definitions.has_own_gate(variable),
                _ => self.name(variable.positive()).is_some(),
            };
            if optional {
                self.domain.make_optional(variable);
            }
        }
        source
    }

    fn walk_declared_cones(&mut self) {
        let Engine { domain, definitions: Some(definitions), .. } = self else { return };
        let enter_operands = |domain: &mut Domain, id| {
            definitions
                .operands(definitions.rule(id))
                .iter()
                .for_each(|operand| domain.enter(operand.variable()));
        };
        definitions.goal().chain(definitions.guarded()).for_each(|id| enter_operands(domain, id));
        while let Some(variable) = domain.next_to_walk() {
            definitions.obligations(variable.positive()).for_each(|id| enter_operands(domain, id));
        }
    }

    /// Opens the variables of the stored model that have left the domain, and gives values to those that have
    /// entered. The trail has just been committed.
    #[inline]
    pub(super) fn settle_domain(&mut self) {
        if self.domain.settled_epoch != self.domain.epoch
            || self.domain.settled_members < self.domain.members.len()
        {
            self.settle_changes();
        }
    }

    #[inline(never)]
    fn settle_changes(&mut self) {
        let Engine { domain, model, completion, trail, watches, statistics, .. } = self;
        if std::mem::replace(&mut domain.settled_epoch, domain.epoch) != domain.epoch {
            statistics.ticks += domain.settled.len() as u64 / 8;
            domain.settled.retain(|&variable| {
                if domain.stamps[variable] < domain.epoch {
                    completion.open(model, variable);
                }
                domain.stamps[variable] == domain.epoch
            });
        }
        let entered = &domain.members[std::mem::replace(&mut domain.settled_members, domain.members.len())..];
        for &variable in entered {
            if model.is_open(variable)
                && let Some(value) = trail.value(variable.positive())
            {
                model.flip(variable.literal(value));
                domain.settled.push(variable);
            }
        }
        for &variable in entered.iter().rev() {
            if model.is_open(variable) {
                model.force(watches, variable.literal(completion.value(model, variable.positive())));
                domain.settled.push(variable);
            }
        }
        statistics.ticks += entered.len() as u64 / 4 + completion.take_evaluations();
    }
}
