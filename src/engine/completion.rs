//! Values on demand, for the variables that the stored model leaves open: eliminated ones, and those outside the
//! domain.
//!
//! Such a variable owns some clauses, which one of its values satisfies whatever the other variables are, or at
//! least in every model of the rest. It keeps its last value unless they need the other. Owned clauses name only
//! variables that got theirs later, so there is no cycle.

use std::cell::Cell;

use super::arena::{ClauseArena, ClauseRef, Walk};
use super::literal::{Key, Literal, Variable};
use super::model::StoredModel;
use super::trail::Trail;
use crate::base::memory::Buffer;

#[derive(Clone, Default)]
struct Record {
    /// Its clauses follow each other in the arena, each with the variable first.
    first: ClauseRef,
    count: u32,
    /// Its last value, and the epoch of the model for which that is right.
    value: Cell<(u64, bool)>,
    /// Who waits for that value while it is being worked out.
    reader: Cell<Variable>,
}

#[derive(Clone, Default)]
pub(super) struct Completion {
    /// Covers the variables up to the highest that has been open.
    records: Buffer<Record>,
    saved: ClauseArena,
    live_clauses: usize,
    dead_clauses: usize,
    epoch: u64,
    /// How many values have been worked out.
    evaluations: Cell<u64>,
}

impl Completion {
    pub fn store_ids(&mut self) {
        self.saved.store_ids();
    }

    pub fn arena(&self) -> &ClauseArena {
        &self.saved
    }

    fn record_mut(&mut self, variable: Variable) -> &mut Record {
        self.records.resize(self.records.len().max(variable.index() + 1), Record::default());
        &mut self.records[variable.index()]
    }

    /// Gives a clause to the variable of its first literal. A variable gets all its clauses in a row.
    pub fn own(&mut self, clause: &[Literal], id: u64) {
        let place = self.saved.allocate(clause, false, id);
        let record = self.record_mut(clause[0].variable());
        if record.count == 0 {
            record.first = place;
        }
        record.count += 1;
        self.live_clauses += 1;
    }

    pub fn clauses(&self, variable: Variable) -> impl Iterator<Item = ClauseRef> {
        let (first, count) =
            self.records.get(variable.index()).map_or(Default::default(), |own| (own.first, own.count));
        self.saved.clauses_from(first).take(count as usize)
    }

    /// The clauses stay readable until `compact_if_due`.
    pub fn disown(&mut self, variable: Variable) {
        let record = self.record_mut(variable);
        let (first, count) = (record.first, std::mem::take(&mut record.count) as usize);
        let mut walk = self.saved.walk_from(first);
        for _ in 0..count {
            walk.next(&self.saved).into_iter().for_each(|clause| self.saved.mark_garbage(clause));
        }
        self.live_clauses -= count;
        self.dead_clauses += count;
    }

    pub fn compact_if_due(&mut self) {
        if self.dead_clauses <= self.live_clauses {
            return;
        }
        let (mut walk, mut end) = (self.saved.walk(), ClauseRef::FIRST);
        while let Some(clause) = walk.next(&self.saved) {
            if !self.saved.is_garbage(clause) {
                let record = &mut self.records[self.saved.literals(clause)[0].variable().index()];
                record.first = record.first.min(self.saved.slide(clause, &mut end));
            }
        }
        self.saved.truncate(end);
        self.dead_clauses = 0;
    }

    /// Writes constants for the fixed variables in the next clause, so that those can be recycled. Returns false if
    /// there is none.
    pub fn simplify_next(&mut self, walk: &mut Walk, trail: &Trail) -> bool {
        let Some(clause) = walk.next(&self.saved) else { return false };
        let owner = self.saved.literals(clause)[0];
        self.saved.map_literals(
            clause,
            |literal| if literal == owner { literal } else { trail.constant_or(literal) },
        );
        true
    }

    /// Takes a variable's value out of the stored model.
    #[inline]
    pub fn open(&mut self, model: &mut StoredModel, variable: Variable) {
        if !model.is_open(variable) {
            self.record_mut(variable).value.set((0, model.holds(variable.positive())));
            model.open(variable);
        }
    }

    /// To be called when the stored model changes.
    #[inline]
    pub fn forget_values(&mut self) {
        self.epoch += 1;
    }

    pub fn set_value(&self, literal: Literal) {
        self.records[literal.variable().index()].value.set((self.epoch, !literal.is_negative()));
    }

    pub fn take_evaluations(&self) -> u64 {
        self.evaluations.take()
    }

    /// The value of `literal`, or its variable if that is still to be worked out.
    #[inline]
    fn known(&self, model: &StoredModel, literal: Literal) -> Result<bool, Variable> {
        if !model.is_open(literal.variable()) {
            return Ok(model.holds(literal));
        }
        let (epoch, value) = self.records[literal.variable().index()].value.get();
        if epoch == self.epoch { Ok(value != literal.is_negative()) } else { Err(literal.variable()) }
    }

    /// The variable's true literal, or another variable that must be known first.
    #[inline]
    fn evaluate(&self, model: &StoredModel, variable: Variable) -> Result<Literal, Variable> {
        let last = variable.literal(self.records[variable.index()].value.get().1);
        let clauses = self.clauses(variable).map(|clause| self.saved.literals(clause));
        'clauses: for literals in clauses.filter(|literals| literals[0] != last) {
            for &literal in &literals[1..] {
                if self.known(model, literal)? {
                    continue 'clauses;
                }
            }
            return Ok(!last);
        }
        Ok(last)
    }

    /// The value of a literal, open or not.
    #[inline]
    pub fn value(&self, model: &StoredModel, literal: Literal) -> bool {
        if model.is_open(literal.variable()) { self.work_out(model, literal) } else { model.holds(literal) }
    }

    /// The path of waiting variables is threaded through the records, so reading a model allocates nothing.
    #[inline(never)]
    fn work_out(&self, model: &StoredModel, literal: Literal) -> bool {
        let mut variable = literal.variable();
        loop {
            if let Ok(value) = self.known(model, literal) {
                return value;
            }
            match self.evaluate(model, variable) {
                Ok(found) => {
                    self.set_value(found);
                    self.evaluations.set(self.evaluations.get() + 1);
                    variable = self.records[variable.index()].reader.get();
                }
                Err(other) => {
                    self.records[other.index()].reader.set(variable);
                    variable = other;
                }
            }
        }
    }
}
