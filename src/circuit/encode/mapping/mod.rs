//! Covers a cone with cuts, so that it takes few clauses.
//!
//! This is technology mapping with priority cuts, where the area of a cut is its number of clauses. A *half* is a gate
//! in one polarity. The two halves of a gate choose their cuts independently, and the cost of a cut includes only the
//! halves that its clauses mention. `enumerate` finds the cuts, and `select` chooses among them.

mod cut;
mod enumerate;
mod select;
mod truth;

use std::ops::Range;

use self::cut::Cut;
use self::truth::Library;
use super::plan::{Definitions, Goal, Nodes, Renaming};
use crate::base::{Buffer, Poll, Result};
use crate::circuit::graph::{Gate, Graph, Node};

/// The library starts afresh once it holds this many functions, so a long run does not fill memory with it.
const LIBRARY_SIZE: usize = 1 << 18;

/// A gate of the cone, or one that the cone reads.
struct Vertex {
    node: Node,
    /// One of its halves has a literal anyway, so cuts end here.
    is_boundary: bool,
    /// The gate equals a constant or a lower node. Its only cut names that node, which its readers use instead.
    is_alias: bool,
    /// Its place in `Mapper::cuts`.
    cuts: Range<usize>,
}

#[derive(Clone, Copy, Default)]
struct Half {
    /// The half still has to be encoded. Other halves cost nothing.
    is_missing: bool,
    /// The half is a conjunct of the asserted node.
    is_asserted: bool,
    /// The half is expected to have several clauses and one user, so that renaming may merge it into that user.
    has_one_user: bool,
    /// Its chosen cut, among those of its vertex.
    choice: u8,
    /// How many halves of the cover use it, the goal included.
    users: u32,
    /// A guess at `users` in the final cover.
    expected_users: f32,
    /// The area flow: the clauses of its cone, divided by the expected number of users.
    flow: f32,
}

/// The cover of the last cone. Inside, nodes are *local*: they index `vertices`, in the graph's order.
#[derive(Default)]
pub(super) struct Mapper {
    library: Library,
    /// The vertex of each gate of the graph; stale outside the cone.
    places: Buffer<u32>,
    vertices: Buffer<Vertex>,
    halves: Buffer<Half>,
    cuts: Buffer<Cut>,
    /// The best cuts so far of the gate at hand, by rising cost.
    candidates: Buffer<(f32, Cut)>,
    facts: Buffer<Node>,
    stack: Buffer<Node>,
    /// The undo log of a trial: the halves whose `users` it has changed, with the old counts.
    undo_log: Buffer<(Node, u32)>,
}

impl Mapper {
    /// Chooses a cut for each half in the cone of `plan`, which is a plan for `goal` over the gates.
    pub fn cover(&mut self, graph: &Graph, plan: &Renaming, goal: Goal, poll: Poll) -> Result<()> {
        if self.library.size() > LIBRARY_SIZE {
            self.library = Library::default();
        }
        self.load(graph, plan, goal, poll)?;
        self.find_facts(graph, goal);
        self.enumerate(graph, poll)?;
        self.count_users(goal, poll)?;
        self.select_by_flow(poll)?;
        self.count_users(goal, poll)?;
        self.select_by_area(poll)?;
        self.select_by_area(poll)
    }

    /// Makes a vertex for each gate of the cone, and for each gate that the cone reads.
    fn load(&mut self, graph: &Graph, plan: &Renaming, goal: Goal, poll: Poll) -> Result<()> {
        self.places.resize(graph.size(), 0);
        self.stack.clear();
        // Until the sort, `places` points into the stack, so that each gate is listed once.
        let mut list = |node: Node| {
            if self.stack.get(self.places[node.index()] as usize) != Some(&node.plain()) {
                self.places[node.index()] = self.stack.len() as u32;
                self.stack.push(node.plain());
            }
            poll()
        };
        goal.halves().try_for_each(&mut list)?;
        for &half in plan.cone() {
            graph.gate(half).operands().iter().copied().try_for_each(&mut list)?;
        }
        self.stack.sort_unstable();
        self.vertices.clear();
        self.halves.clear();
        for &node in &self.stack {
            poll()?;
            self.places[node.index()] = self.vertices.len() as u32;
            let is_boundary = plan.must_have_literal(node) || plan.must_have_literal(!node);
            self.vertices.push(Vertex { node, is_boundary, is_alias: false, cuts: 0..0 });
            self.halves.extend([Half::default(); 2]);
        }
        for &half in plan.cone() {
            let expected_users = f32::from(plan.references(half));
            *self.half_mut(self.local(half)) = Half { is_missing: true, expected_users, ..Half::default() };
            poll()?;
        }
        Ok(())
    }

    /// Lists the *facts*: conjuncts of the asserted node that already have a literal, such as a constrained reset
    /// input. Cuts treat a fact as the constant 1.
    fn find_facts(&mut self, graph: &Graph, goal: Goal) {
        self.facts.clear();
        let Some(&[root]) = goal.clause() else { return };
        self.half_mut(self.local(root)).is_asserted = true;
        for half in self.all_halves().rev() {
            let (state, node) = (*self.half(half), self.global(half));
            if !state.is_asserted {
                continue;
            }
            if !state.is_missing {
                self.facts.push(node);
            } else if let (Gate::And(operands), false) = (graph.gate(node), node.is_negated()) {
                for operand in operands {
                    self.half_mut(self.local(operand)).is_asserted = true;
                }
            }
        }
    }

    /// The halves that the cover takes to be true. Each needs a unit clause before the cover's clauses.
    pub fn facts(&self) -> &[Node] {
        &self.facts
    }

    fn is_fact(&self, half: Node) -> bool {
        self.half(half).is_asserted && !self.half(half).is_missing
    }

    fn global(&self, half: Node) -> Node {
        self.vertices[half.index()].node.negated_if(half.is_negated())
    }

    fn local(&self, node: Node) -> Node {
        Node::at(self.places[node.index()] as usize).negated_if(node.is_negated())
    }

    fn half(&self, half: Node) -> &Half {
        &self.halves[half.bits() as usize]
    }

    fn half_mut(&mut self, half: Node) -> &mut Half {
        &mut self.halves[half.bits() as usize]
    }

    fn all_halves(&self) -> impl DoubleEndedIterator<Item = Node> + use<> {
        (0..self.halves.len() as u32).map(Node::from_bits)
    }

    fn cuts_of(&self, half: Node) -> &[Cut] {
        &self.cuts[self.vertices[half.index()].cuts.clone()]
    }

    fn chosen(&self, half: Node) -> &Cut {
        &self.cuts_of(half)[usize::from(self.half(half).choice)]
    }
}

/// A cover defines each half over the leaves of its chosen cut.
impl Definitions for Mapper {
    fn clause(&self, half: Node, position: usize) -> Option<Nodes> {
        let cut = self.chosen(self.local(half));
        let &literals = self.library.clauses(cut.form(half)).get(position)?;
        Some(cut.halves(literals).map(|leaf| self.global(leaf)).collect())
    }
}
