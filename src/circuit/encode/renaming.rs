//! Which halves get a literal, and which are multiplied out in the clauses that use them.
//!
//! This is the compact conversion of Sheridan, "The Optimality of a Fast CNF Conversion and its Use with SAT",
//! with the rule for shared gates of its section 4.1, widened from gates to any [`Definitions`].

use super::definitions::Definitions;
use crate::base::memory::Buffer;
use crate::circuit::{Gate, Graph, Node};

/// No longer clause is ever copied. Counting clauses alone would let their literals grow quadratically.
const LONGEST_COPY: u8 = 32;

/// The call that walks a half for this many times renames it, so that no later call walks it again.
const MOST_VISITS: u8 = 4;

/// The halves that one call is after.
#[derive(Clone, Copy)]
pub(super) struct Goal<'a> {
    /// Each needs a literal.
    pub named: &'a [Node],
    /// Their disjunction is to be asserted.
    pub clause: Option<&'a [Node]>,
}

impl Goal<'_> {
    pub fn halves(self) -> impl Iterator<Item = Node> {
        self.named.iter().chain(self.clause.unwrap_or_default()).copied()
    }
}

/// The extent of a half that is multiplied out. Both figures saturate, as only small ones are told apart.
#[derive(Clone, Copy, Default)]
struct Size {
    clauses: u8,
    width: u8,
}

impl Size {
    const LITERAL: Size = Size { clauses: 1, width: 1 };
}

#[derive(Clone, Copy, Default)]
struct State {
    /// Its literal implies it by the clauses given out so far.
    defined: bool,
    visits: u8,
    // The rest belongs to the present plan.
    references: u8,
    renamed: bool,
    size: Size,
}

/// What is known of every half, and the plan for the missing cone of one goal.
#[derive(Clone, Default)]
pub(super) struct Renaming {
    states: Buffer<State>,
    /// The missing halves, each after those that define it.
    cone: Buffer<Node>,
    stack: Buffer<(Node, bool)>,
}

impl Renaming {
    /// Makes room for the gates that are new in `graph`.
    pub fn follow(&mut self, graph: &Graph) {
        self.states.reserve((2 * graph.size()).saturating_sub(self.states.len()));
        for index in self.states.len() / 2..graph.size() {
            let defined = matches!(graph.gate(Node::at(index)), Gate::Input(_));
            self.states.extend([State { defined, ..State::default() }; 2]);
        }
    }

    fn state(&self, half: Node) -> &State {
        &self.states[half.bits() as usize]
    }

    fn state_mut(&mut self, half: Node) -> &mut State {
        &mut self.states[half.bits() as usize]
    }

    pub fn cone(&self) -> &[Node] {
        &self.cone
    }

    pub fn is_defined(&self, half: Node) -> bool {
        self.state(half).defined
    }

    /// How often the goal and the definitions of the cone mention a missing half, up to 255.
    pub fn references(&self, half: Node) -> u8 {
        self.state(half).references
    }

    /// Whether the half has a literal under every plan.
    pub fn is_settled(&self, half: Node) -> bool {
        self.is_defined(half) || self.state(half).visits >= MOST_VISITS
    }

    /// Whether clauses mention the half by its literal.
    pub fn is_literal(&self, half: Node) -> bool {
        self.is_defined(half) || self.state(half).renamed
    }

    /// Records that the clauses of a renamed half have been given out.
    pub fn define(&mut self, half: Node) {
        self.state_mut(half).defined = true;
    }

    /// Starts the plan for a new goal, with nothing renamed.
    pub fn start(&mut self, graph: &Graph, goal: Goal) {
        self.collect(graph, goal);
        for half in &self.cone {
            let visits = &mut self.states[half.bits() as usize].visits;
            *visits = visits.saturating_add(1);
        }
    }

    /// Replaces the plan by a compact one for the same goal, over other definitions.
    pub fn replan(&mut self, definitions: &impl Definitions, goal: Goal) {
        self.collect(definitions, goal);
        self.rename_compactly(definitions, goal);
    }

    pub fn rename_all(&mut self) {
        for half in &self.cone {
            self.states[half.bits() as usize].renamed = true;
        }
    }

    /// Renames where it saves clauses.
    pub fn rename_compactly(&mut self, definitions: &impl Definitions, goal: Goal) {
        for &half in goal.named {
            self.state_mut(half).renamed = true;
        }
        for position in 0..self.cone.len() {
            let half = self.cone[position];
            let mut size = Size::default();
            for clause in definitions.clauses(half) {
                let part = self.disjoin(&clause);
                size.clauses = size.clauses.saturating_add(part.clauses);
                size.width = size.width.max(part.width);
            }
            let settled = self.is_settled(half);
            let state = self.state_mut(half);
            state.size = Size { clauses: size.clauses.max(1), width: size.width.max(1) };
            let costly_to_copy = size.clauses > 1 || size.width > LONGEST_COPY;
            state.renamed |= settled || (state.references > 1 && costly_to_copy);
        }
        self.disjoin(goal.clause.unwrap_or_default());
    }

    /// Lists the missing cone, and counts the references to each half in it.
    fn collect(&mut self, definitions: &impl Definitions, goal: Goal) {
        while let Some(half) = self.cone.pop() {
            let state = self.state_mut(half);
            (state.references, state.renamed) = (0, false);
        }
        for root in goal.halves() {
            self.stack.push((root, false));
            while let Some((half, finished)) = self.stack.pop() {
                let state = &mut self.states[half.bits() as usize];
                if finished {
                    self.cone.push(half);
                } else if !state.defined {
                    state.references = state.references.saturating_add(1);
                    if state.references == 1 {
                        self.stack.push((half, true));
                        for clause in definitions.clauses(half) {
                            self.stack.extend(clause.iter().map(|&operand| (operand, false)));
                        }
                    }
                }
            }
        }
    }

    fn size(&self, half: Node) -> Size {
        if self.is_literal(half) { Size::LITERAL } else { self.state(half).size }
    }

    fn product(&self, halves: &[Node]) -> Size {
        halves.iter().map(|&half| self.size(half)).fold(Size { clauses: 1, width: 0 }, |a, b| Size {
            clauses: a.clauses.saturating_mul(b.clauses),
            width: a.width.saturating_add(b.width),
        })
    }

    /// Renames halves until their disjunction is cheap to multiply out, and gives its size.
    fn disjoin(&mut self, halves: &[Node]) -> Size {
        let mut size = self.product(halves);
        // Two times two is the only product that does not exceed the sum: a tie, which is left alone.
        if size.clauses > 4 {
            let factors = halves.iter().copied().filter(|&half| self.size(half).clauses > 1);
            self.rename_factors(halves, factors.min_by_key(|&half| self.size(half).clauses));
            size = self.product(halves);
        }
        if size.clauses > 1 && size.width > LONGEST_COPY {
            self.rename_factors(halves, None);
            size = self.product(halves);
        }
        size
    }

    fn rename_factors(&mut self, halves: &[Node], spared: Option<Node>) {
        for &half in halves {
            if self.size(half).clauses > 1 && Some(half) != spared {
                self.state_mut(half).renamed = true;
            }
        }
    }
}
