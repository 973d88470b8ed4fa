//! The assumptions that a call makes besides the user's own.
//!
//! A group, a tracked clause and the temporary clauses each have a *selector*: an invented variable whose negation is
//! added to their clauses. It is assumed and never asserted, so whatever is learnt from those clauses contains it too,
//! and goes when it is retired. An assumed node is an invented literal as well. A core names all of these by a tag.

use super::Solver;
use crate::base::{Buffer, Error, Result};
use crate::engine::{Engine, Literal, Oracle};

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

/// Hidden assumptions of one kind.
#[derive(Clone)]
pub(super) struct Tagged<Tag> {
    /// The literal is `None` for a dropped group.
    pub entries: Buffer<(Tag, Option<Literal>)>,
    /// The tags in the last core, sorted.
    pub failed: Buffer<Tag>,
}

impl<Tag> Default for Tagged<Tag> {
    fn default() -> Self {
        Tagged { entries: Buffer::new(), failed: Buffer::new() }
    }
}

impl<Tag: Copy + Ord> Tagged<Tag> {
    #[inline]
    fn assume(&self, oracle: &mut Oracle) {
        self.entries.iter().filter_map(|entry| entry.1).for_each(|literal| oracle.assume(literal));
    }

    #[inline]
    fn note_core(&mut self, engine: &Engine) {
        self.failed.clear();
        if !self.entries.is_empty() {
            let failed =
                self.entries.iter().filter(|entry| entry.1.is_some_and(|literal| engine.is_in_core(literal)));
            self.failed.extend(failed.map(|entry| entry.0));
            self.failed.sort_unstable();
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Hidden {
    /// Tagged by their numbers.
    pub clauses: Tagged<u64>,
    /// Sorted by group. A disabled group's selector is assumed false, which implies nothing and never fails.
    pub groups: Tagged<Group>,
    created_groups: u64,
    dropped_groups: usize,
    /// For the next solve only, tagged by the bits of their nodes.
    pub nodes: Tagged<u32>,
    /// The selector of the temporary clauses, if there are any, and whether it is in the last core.
    pub temporary: Option<Literal>,
    pub temporary_failed: bool,
}

impl Hidden {
    /// Makes the assumptions that go before the user's. The temporary selector is new in each call, and goes last.
    #[inline]
    pub fn assume(&self, oracle: &mut Oracle) {
        self.clauses.assume(oracle);
        self.groups.assume(oracle);
        self.nodes.assume(oracle);
    }

    #[inline]
    pub fn note_core(&mut self, engine: &Engine) {
        self.clauses.note_core(engine);
        self.groups.note_core(engine);
        self.nodes.note_core(engine);
        self.temporary_failed = self.temporary.is_some_and(|selector| engine.is_in_core(selector));
    }

    pub fn is_in_core(&self) -> bool {
        self.temporary_failed
            || self.clauses.failed.len() + self.groups.failed.len() + self.nodes.failed.len() > 0
    }

    /// Drops what holds for one solve only.
    #[inline]
    pub fn end_call(&mut self, oracle: &mut Oracle) {
        self.nodes.entries.clear();
        if let Some(selector) = self.temporary.take() {
            oracle.retire_selector(selector);
        }
    }

    /// Numbers the next clause, and returns its selector.
    pub fn track_clause(&mut self, oracle: &mut Oracle) -> Literal {
        let selector = oracle.new_selector();
        oracle.hide_from_proof(selector);
        self.clauses.entries.push((self.clauses.entries.len() as u64 + 1, Some(selector)));
        selector
    }

    pub fn new_group(&mut self, oracle: &mut Oracle) -> Group {
        self.created_groups += 1;
        self.groups.entries.push((Group(self.created_groups), Some(oracle.new_selector())));
        Group(self.created_groups)
    }

    /// The place of a live group in `groups`, and its selector.
    pub fn find_group(&self, group: Group) -> Result<(usize, Literal)> {
        let index = self.groups.entries.binary_search_by_key(&group, |entry| entry.0).ok();
        index.and_then(|index| Some((index, self.groups.entries[index].1?.variable().positive()))).ok_or_else(
            || Error::InvalidArgument(format!("there is no group {}: never made, or dropped", group.0)),
        )
    }

    pub fn enable_group(&mut self, group: Group, enabled: bool) -> Result<()> {
        let (index, selector) = self.find_group(group)?;
        self.groups.entries[index].1 = Some(selector.negated_if(!enabled));
        Ok(())
    }

    /// The entries of dropped groups are removed in bulk, so that a drop takes constant time in the mean.
    pub fn drop_group(&mut self, oracle: &mut Oracle, group: Group) -> Result<()> {
        let (index, selector) = self.find_group(group)?;
        self.groups.entries[index].1 = None;
        oracle.retire_selector(selector);
        self.dropped_groups += 1;
        if 2 * self.dropped_groups > self.groups.entries.len() {
            self.groups.entries.retain(|entry| entry.1.is_some());
            self.dropped_groups = 0;
        }
        Ok(())
    }
}

/// The assumed nodes and temporary clauses of a next solve, held apart from the solver. An enumeration takes them over
/// when it starts, and makes them hold in each of its calls.
#[derive(Clone, Default)]
pub(in crate::api) struct Pending {
    nodes: Buffer<(u32, Option<Literal>)>,
    temporary: Option<Literal>,
}

impl Pending {
    /// Makes it hold in the solver's next solve, without using it up. The temporary selector is tagged like node 0.
    pub fn assume_in(&self, solver: &mut Solver) {
        solver.hidden.nodes.entries.extend_from_slice(&self.nodes);
        solver.hidden.nodes.entries.extend(self.temporary.map(|selector| (0, Some(selector))));
    }

    pub fn temporary_selector(&self) -> Option<Literal> {
        self.temporary
    }
}

impl Solver {
    pub(in crate::api) fn replace_pending(&mut self, pending: Pending) -> Pending {
        Pending {
            nodes: std::mem::replace(&mut self.hidden.nodes.entries, pending.nodes),
            temporary: std::mem::replace(&mut self.hidden.temporary, pending.temporary),
        }
    }

    pub(in crate::api) fn selector(&self, group: Group) -> Result<Literal> {
        Ok(self.hidden.find_group(group)?.1)
    }

    /// Assumes a node in the next solve. `literal` must be invented and never recycled, so that no core shows it as one
    /// of the user's.
    pub(in crate::api) fn assume_node(&mut self, bits: u32, literal: Literal) {
        self.hidden.nodes.entries.push((bits, Some(literal)));
    }

    #[inline]
    pub(in crate::api) fn clear_node_assumptions(&mut self) {
        self.hidden.nodes.entries.clear();
    }

    /// The bits of the assumed nodes in the last core, sorted.
    pub(in crate::api) fn failed_nodes(&self) -> &[u32] {
        &self.hidden.nodes.failed
    }
}
