//! Decides which halves are *renamed*, that is, get a literal. A *half* is a gate in one polarity. A half that is not
//! renamed has its clauses substituted into each clause that uses it.
//!
//! This is the compact conversion of Sheridan, "The Optimality of a Fast CNF Conversion and its Use with SAT",
//! with the rule for shared gates of its section 4.1, widened from gates to any [`Definitions`].

use super::definitions::Definitions;
use crate::base::{Buffer, Poll, Result};
use crate::circuit::graph::{Gate, Graph, Node};

/// A half with a longer clause is renamed rather than copied. Otherwise the number of literals could grow
/// quadratically.
const LONGEST_COPY: u8 = 32;

/// A half that this many calls have visited is renamed, so that later calls need not walk its cone again.
const MOST_VISITS: u8 = 4;

/// What one call of the encoder must achieve.
#[derive(Clone, Copy)]
pub struct Goal<'a> {
    named: &'a [Node],
    clause: Option<&'a [Node]>,
}

impl<'a> Goal<'a> {
    /// Each of `named` needs a literal, and the disjunction of `clause` is to be asserted.
    pub fn new(named: &'a [Node], clause: Option<&'a [Node]>) -> Goal<'a> {
        Goal { named, clause }
    }

    pub fn clause(self) -> Option<&'a [Node]> {
        self.clause
    }

    pub fn halves(self) -> impl Iterator<Item = Node> {
        self.named.iter().chain(self.clause.unwrap_or_default()).copied()
    }
}

/// How many clauses a half expands to, and the length of the longest. Both saturate, since only small values matter.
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
    /// The clauses emitted so far make the half's literal imply the half.
    defined: bool,
    /// How many calls of the encoder have had the half in their cone.
    visits: u8,
    // The remaining fields belong to the current plan.
    references: u8,
    renamed: bool,
    size: Size,
}

/// The state of every half, and the plan for one goal.
#[derive(Clone, Default)]
pub struct Renaming {
    states: Buffer<State>,
    /// The *missing* halves, which the goal needs and which are not defined yet, in topological order.
    cone: Buffer<Node>,
    stack: Buffer<(Node, bool)>,
}

impl Renaming {
    /// Makes room for the gates that are new in `graph`.
    pub fn grow(&mut self, graph: &Graph) {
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
    pub fn must_have_literal(&self, half: Node) -> bool {
        self.is_defined(half) || self.state(half).visits >= MOST_VISITS
    }

    /// Whether clauses mention the half by its literal.
    pub fn is_literal(&self, half: Node) -> bool {
        self.is_defined(half) || self.state(half).renamed
    }

    /// Records that the clauses of a renamed half have been emitted.
    pub fn define(&mut self, half: Node) {
        self.state_mut(half).defined = true;
    }

    /// Starts the plan for a new goal, with nothing renamed.
    pub fn start(&mut self, graph: &Graph, goal: Goal, poll: Poll) -> Result<()> {
        self.collect(graph, goal, poll)?;
        for half in &self.cone {
            let visits = &mut self.states[half.bits() as usize].visits;
            *visits = visits.saturating_add(1);
        }
        Ok(())
    }

    /// Replaces the plan by a compact one for the same goal, over other definitions.
    pub fn replan(&mut self, definitions: &impl Definitions, goal: Goal, poll: Poll) -> Result<()> {
        self.collect(definitions, goal, poll)?;
        self.rename_compactly(definitions, goal, poll)
    }

    pub fn rename_all(&mut self) {
        self.cone.iter().for_each(|half| self.states[half.bits() as usize].renamed = true);
    }

    /// Renames where it saves clauses.
    pub fn rename_compactly(&mut self, definitions: &impl Definitions, goal: Goal, poll: Poll) -> Result<()> {
        for &half in goal.named {
            self.state_mut(half).renamed = true;
        }
        for position in 0..self.cone.len() {
            poll()?;
            let half = self.cone[position];
            let mut size = Size::default();
            for clause in definitions.clauses(half) {
                let part = self.disjoin(&clause);
                size.clauses = size.clauses.saturating_add(part.clauses);
                size.width = size.width.max(part.width);
            }
            let is_forced = self.must_have_literal(half);
            let state = self.state_mut(half);
            state.size = Size { clauses: size.clauses.max(1), width: size.width.max(1) };
            let costly_to_copy = size.clauses > 1 || size.width > LONGEST_COPY;
            state.renamed |= is_forced || (state.references > 1 && costly_to_copy);
        }
        self.disjoin(goal.clause.unwrap_or_default());
        Ok(())
    }

    /// Lists the missing cone, and counts the references to each half in it.
    fn collect(&mut self, definitions: &impl Definitions, goal: Goal, poll: Poll) -> Result<()> {
        // A walk that was stopped has left counted halves on the stack.
        while let Some(half) = self.cone.pop().or_else(|| Some(self.stack.pop()?.0)) {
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
                poll()?;
            }
        }
        Ok(())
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
        // Expanding costs the product of the clause counts, and renaming their sum. Two times two is a tie, and every
        // larger product exceeds the sum, so all factors but the smallest are renamed.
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

    fn rename_factors(&mut self, halves: &[Node], except: Option<Node>) {
        for &half in halves {
            if self.size(half).clauses > 1 && Some(half) != except {
                self.state_mut(half).renamed = true;
            }
        }
    }
}
