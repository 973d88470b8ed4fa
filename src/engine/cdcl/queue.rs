//! The move-to-front queue (VMTF) that orders decisions in focused mode.

use crate::engine::formula::{Table, Trail, Variable};

#[derive(Clone, Copy, Default)]
struct Node {
    older: Variable,
    newer: Variable,
    /// Grows towards the front.
    stamp: u64,
}

/// A doubly linked ring, in which the constant variable stands between the back and the front.
#[derive(Clone, Default)]
pub(super) struct Queue {
    nodes: Table<Variable, Node>,
    stamp: u64,
    /// Every variable nearer the front than this one is assigned.
    search: Variable,
}

impl Queue {
    /// Puts a variable at the front. It is new, recycled or restored.
    pub fn insert(&mut self, variable: Variable) {
        if variable.index() == self.nodes.entries().len() {
            self.nodes.initialize(variable, Node { older: variable, newer: variable, stamp: 0 });
        }
        if variable != Variable::CONSTANT {
            self.move_to_front(variable);
            self.search = variable;
        }
    }

    #[inline]
    pub fn stamp(&self, variable: Variable) -> u64 {
        self.nodes[variable].stamp
    }

    /// Takes a variable out. It is left linked to itself, so that unlinking it again does no harm.
    pub fn remove(&mut self, variable: Variable) {
        self.unlink(variable);
        self.nodes[variable] = Node { older: variable, newer: variable, stamp: 0 };
    }

    #[inline]
    fn unlink(&mut self, variable: Variable) {
        let Node { older, newer, .. } = self.nodes[variable];
        if self.search == variable {
            self.search = older;
        }
        self.nodes[older].newer = newer;
        self.nodes[newer].older = older;
    }

    #[inline]
    pub fn move_to_front(&mut self, variable: Variable) {
        self.unlink(variable);
        let front = std::mem::replace(&mut self.nodes[Variable::CONSTANT].older, variable);
        self.nodes[front].newer = variable;
        self.stamp += 1;
        self.nodes[variable] = Node { older: front, newer: Variable::CONSTANT, stamp: self.stamp };
    }

    /// Notes that a variable has become unassigned.
    #[inline]
    pub fn unassign(&mut self, variable: Variable) {
        if self.stamp(variable) > self.stamp(self.search) {
            self.search = variable;
        }
    }

    /// Makes the next search start at the front.
    pub fn rewind(&mut self) {
        self.search = self.nodes[Variable::CONSTANT].older;
    }

    #[inline]
    pub fn next_unassigned(&mut self, trail: &Trail) -> Option<Variable> {
        while trail.is_assigned(self.search) {
            if self.search == Variable::CONSTANT {
                return None;
            }
            self.search = self.nodes[self.search].older;
        }
        Some(self.search)
    }
}
