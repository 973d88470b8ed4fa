//! Groups, the only way to retract clauses. A group's clauses carry the negation of a hidden selector, which is
//! assumed and never asserted, so that whatever is learnt from them carries it too.

use super::engine::Engine;
use super::literal::Literal;
use crate::base::error::{Error, Result};
use crate::base::memory::Buffer;

/// A set of clauses that can be switched off or dropped. It also works in clones of its solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Group(u64);

impl Group {
    /// Its number. A solver numbers its groups from 1 and never reuses a number.
    pub fn id(self) -> u64 {
        self.0
    }

    /// The group with this number. A solver refuses a group that it does not have.
    pub fn from_id(id: u64) -> Group {
        Group(id)
    }
}

impl Engine {
    /// A selector for clauses that will be retracted. The caller assumes it while they are to hold.
    pub fn new_selector(&mut self) -> Literal {
        let selector = self.new_variable().positive();
        self.pin(selector);
        selector
    }

    /// Makes a selector false in the model that a search has just found under it, which breaks no clause.
    pub fn switch_off_in_model(&mut self, selector: Literal) {
        self.backtrack(self.trail.level_of(selector) - 1);
        self.model.flip(!selector);
        self.completion.forget_values();
    }

    /// Notes that calls may leave a selector out until it is retired.
    pub fn park_selector(&mut self, selector: Literal) {
        self.parked.push(selector);
    }

    /// Keeps the clauses of parked selectors from overriding the user's hints.
    pub(super) fn hint_parked_selectors(&mut self) {
        if !self.hints.is_empty() {
            self.hints.extend(self.parked.iter().map(|&selector| !selector));
        }
    }

    /// Satisfies the selector's clauses for good. A later sweep removes them and recycles the variable.
    pub fn retire_selector(&mut self, selector: Literal) {
        // A call that was stopped must not wait for its collection. Until then the selector is merely not assumed.
        // Declared gates must go at once, to free their outputs.
        if self.collection.is_unfinished() && self.definitions.is_none() {
            return self.collection.retiring.push(selector);
        }
        self.add_clause([!selector]);
        self.drop_definitions(selector);
        self.parked.retain(|parked| parked.variable() != selector.variable());
        self.unpin(selector);
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Enabled,
    Disabled,
    Dropped,
}

#[derive(Clone, Copy)]
struct Entry {
    group: Group,
    selector: Literal,
    state: State,
}

/// The user's groups.
#[derive(Clone, Default)]
pub(super) struct Groups {
    /// Sorted by group. Dropped ones leave in bulk.
    entries: Buffer<Entry>,
    dropped: usize,
    created: u64,
}

impl Groups {
    pub fn create(&mut self, engine: &mut Engine) -> Group {
        self.created += 1;
        let group = Group(self.created);
        self.entries.push(Entry { group, selector: engine.new_selector(), state: State::Enabled });
        group
    }

    fn entry(&mut self, group: Group) -> Result<&mut Entry> {
        match self.entries.binary_search_by_key(&group, |entry| entry.group) {
            Ok(index) if self.entries[index].state != State::Dropped => Ok(&mut self.entries[index]),
            _ => {
                Err(Error::InvalidArgument(format!("there is no group {}: never made, or dropped", group.0)))
            }
        }
    }

    pub fn selector(&mut self, group: Group) -> Result<Literal> {
        Ok(self.entry(group)?.selector)
    }

    pub fn enable(&mut self, group: Group, enabled: bool) -> Result<()> {
        self.entry(group)?.state = if enabled { State::Enabled } else { State::Disabled };
        Ok(())
    }

    pub fn drop(&mut self, engine: &mut Engine, group: Group) -> Result<()> {
        let entry = self.entry(group)?;
        entry.state = State::Dropped;
        engine.retire_selector(entry.selector);
        self.dropped += 1;
        if 2 * self.dropped > self.entries.len() {
            self.entries.retain(|entry| entry.state != State::Dropped);
            self.dropped = 0;
        }
        Ok(())
    }

    fn live(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|entry| entry.state != State::Dropped)
    }

    /// A disabled selector is assumed false. No clause holds it positively, so that implies nothing.
    pub fn assume(&self, engine: &mut Engine) {
        self.live()
            .for_each(|entry| engine.assume(entry.selector.negated_if(entry.state == State::Disabled)));
    }

    pub fn in_core(&self, engine: &Engine) -> impl Iterator<Item = Group> {
        self.live().filter(|entry| engine.is_in_core(entry.selector)).map(|entry| entry.group)
    }
}
