//! The incremental encoder. Each call finds the part of its cone that is not encoded yet, plans which gates get a
//! variable, and emits the clauses. It works on *halves*: a half is a gate in one polarity, a `Node` with its sign.

use std::ops::Not;

use super::mapping::Mapper;
use super::plan::{Expansion, Goal, Renaming};
use super::{ClauseSink, Method, Polarity};
use crate::base::{Buffer, Pace, Poll, Result, guard};
use crate::circuit::graph::{Bookmark, Graph, Node};

/// Turns the nodes of one growing [`Graph`] into clauses for one [`ClauseSink`], as they are needed.
///
/// A call emits only the clauses that are missing, and walks only their cone. If the sink fails, the call
/// can be repeated. After [`Error::OutOfMemory`](crate::Error::OutOfMemory) the encoder can only be dropped.
pub struct Encoder<L> {
    method: Method,
    graph: Bookmark,
    variables: Variables<L>,
    renaming: Renaming,
    expansion: Expansion,
    mapper: Mapper,
    /// `None` while the sink is not to be polled.
    pace: Option<Pace>,
}

impl<L: Copy + Eq + Not<Output = L>> Encoder<L> {
    /// An encoder that has encoded nothing.
    pub fn new(method: Method) -> Encoder<L> {
        Encoder {
            method,
            graph: Bookmark::default(),
            variables: Variables { of_gate: Buffer::new(), clause: Buffer::new() },
            renaming: Renaming::default(),
            expansion: Expansion::default(),
            mapper: Mapper::default(),
            pace: Some(Pace::default()),
        }
    }

    /// A copy, for a copy of the sink.
    pub fn try_clone(&self) -> Result<Encoder<L>> {
        guard(|| {
            let (variables, renaming) = (self.variables.clone(), self.renaming.clone());
            Ok(Encoder {
                graph: self.graph,
                variables,
                renaming,
                pace: self.pace,
                ..Encoder::new(self.method)
            })
        })
    }

    /// The method of later calls.
    pub fn method(&self) -> Method {
        self.method
    }

    /// Changes the method of later calls. What is encoded stays.
    pub fn set_method(&mut self, method: Method) {
        self.method = method;
    }

    pub(crate) fn set_polling(&mut self, on: bool) {
        self.pace = on.then(Pace::default);
    }

    /// Counts a step of work for `sink`, and now and then polls it.
    pub(crate) fn poll(&mut self, sink: &mut impl ClauseSink) -> Result<()> {
        step(&mut self.pace, sink)
    }

    /// The literal of a node that has a variable. It may be tied to the node in only one polarity.
    pub fn literal(&self, node: Node) -> Option<L> {
        let variable = (*self.variables.of_gate.get(node.index())?)?;
        Some(signed(variable, node))
    }

    /// The literal of `node`, tied to it in `polarity`.
    pub fn encode(
        &mut self,
        graph: &Graph,
        node: Node,
        polarity: Polarity,
        sink: &mut impl ClauseSink<Literal = L>,
    ) -> Result<L> {
        self.encode_all(graph, &[(node, polarity)], sink)?;
        self.variables.literal(node, sink)
    }

    /// Gives each node a [literal](Encoder::literal). Nodes that share logic take fewer clauses together
    /// than one by one.
    pub fn encode_all(
        &mut self,
        graph: &Graph,
        roots: &[(Node, Polarity)],
        sink: &mut impl ClauseSink<Literal = L>,
    ) -> Result<()> {
        roots.iter().try_for_each(|&(node, _)| graph.check(&[node]))?;
        guard(|| {
            self.emit(graph, roots.iter().copied(), None, sink)?;
            roots.iter().try_for_each(|&(node, _)| {
                self.poll(sink).and_then(|()| self.variables.literal(node, sink).map(drop))
            })
        })
    }

    /// Asserts that one of `nodes` is true. They get variables only where the method calls for them.
    pub fn assert_any(
        &mut self,
        graph: &Graph,
        nodes: &[Node],
        sink: &mut impl ClauseSink<Literal = L>,
    ) -> Result<()> {
        graph.check(nodes)?;
        if nodes.contains(&Node::TRUE) {
            return Ok(());
        }
        guard(|| {
            let clause: Buffer<Node> = nodes.iter().copied().filter(|&node| node != Node::FALSE).collect();
            let named = if self.method == Method::Definitional { &clause[..] } else { &[] };
            self.emit(graph, named.iter().map(|&node| (node, Polarity::Both)), Some(&clause), sink)
        })
    }

    /// Makes `literal` equal to `node`. A node without a variable takes that of `literal`.
    pub fn bind(
        &mut self,
        graph: &Graph,
        node: Node,
        literal: L,
        sink: &mut impl ClauseSink<Literal = L>,
    ) -> Result<()> {
        graph.check(&[node])?;
        guard(|| {
            self.give_literal(graph, node, literal)?;
            let own = self.encode(graph, node, Polarity::Both, sink)?;
            if own != literal {
                sink.add_clause(&[!own, literal])?;
                sink.add_clause(&[own, !literal])?;
            }
            Ok(())
        })
    }

    /// Gives `literal` to a node that has none yet. No clause ties the two.
    pub(crate) fn give_literal(&mut self, graph: &Graph, node: Node, literal: L) -> Result<()> {
        self.grow(graph)?;
        self.variables.of_gate[node.index()].get_or_insert(signed(literal, node));
        Ok(())
    }

    /// Whether the node has been encoded in some polarity.
    pub(crate) fn has_clauses(&self, node: Node) -> bool {
        self.literal(node).is_some() && Polarity::Both.halves(node).any(|half| self.renaming.is_defined(half))
    }

    /// Notes that the caller has made the node's literal equal to the node.
    pub(crate) fn note_defined(&mut self, node: Node) {
        Polarity::Both.halves(node).for_each(|half| self.renaming.define(half));
    }

    /// Refuses a graph other than that of the earlier calls.
    pub(crate) fn check_graph(&mut self, graph: &Graph) -> Result<()> {
        self.graph.advance(graph)
    }

    /// Makes room for the gates that are new in `graph`.
    fn grow(&mut self, graph: &Graph) -> Result<()> {
        self.check_graph(graph)?;
        if self.variables.of_gate.len() < graph.size() {
            self.renaming.grow(graph);
            self.variables.of_gate.resize(graph.size(), None);
        }
        Ok(())
    }

    /// Defines the literals of `roots`, and asserts `clause`.
    fn emit(
        &mut self,
        graph: &Graph,
        roots: impl Iterator<Item = (Node, Polarity)>,
        clause: Option<&[Node]>,
        sink: &mut impl ClauseSink<Literal = L>,
    ) -> Result<()> {
        self.grow(graph)?;
        let both = self.method == Method::Definitional;
        let named: Buffer<Node> = roots
            .flat_map(|(node, polarity)| if both { Polarity::Both } else { polarity }.halves(node))
            .filter(|&half| !self.renaming.is_defined(half))
            .collect();
        let goal = Goal::new(&named, clause);
        let Encoder { variables, renaming, expansion, mapper, pace, .. } = self;
        let poll = &mut || step(pace, sink);
        renaming.start(graph, goal, poll)?;
        match self.method {
            Method::Definitional | Method::Structure => renaming.rename_all(),
            Method::Compact | Method::Mapped => renaming.rename_compactly(graph, goal, poll)?,
        }
        let by_cuts =
            self.method == Method::Mapped && plan_cover(renaming, expansion, mapper, graph, goal, poll)?;
        let mut add = |clause: &[Node]| step(pace, sink).and_then(|()| variables.add_clause(clause, sink));
        if by_cuts {
            mapper.facts().iter().try_for_each(|&fact| add(&[fact]))?;
            expansion.emit(mapper.cover(), renaming, goal, add)
        } else {
            expansion.emit(graph, renaming, goal, add)
        }
    }
}

fn step(pace: &mut Option<Pace>, sink: &mut impl ClauseSink) -> Result<()> {
    pace.as_mut().map_or(Ok(()), |pace| pace.step(|| sink.poll()))
}

/// Replaces the compact plan over the gates by one over cuts, if that has fewer clauses.
fn plan_cover(
    plan: &mut Renaming,
    expansion: &mut Expansion,
    mapper: &mut Mapper,
    graph: &Graph,
    goal: Goal,
    poll: Poll,
) -> Result<bool> {
    if plan.cone().len() <= 1 {
        return Ok(false);
    }
    let by_gates = expansion.count(graph, plan, goal, poll)?;
    mapper.map(graph, plan, goal, poll)?;
    plan.replan(mapper.cover(), goal, poll)?;
    let is_better = mapper.facts().len() + expansion.count(mapper.cover(), plan, goal, poll)? < by_gates;
    if !is_better {
        plan.replan(graph, goal, poll)?;
    }
    Ok(is_better)
}

/// The sink's variables. A gate gets one when a clause first mentions it, and both its halves share it.
#[derive(Clone)]
struct Variables<L> {
    of_gate: Buffer<Option<L>>,
    clause: Buffer<L>,
}

impl<L: Copy + Not<Output = L>> Variables<L> {
    fn literal(&mut self, node: Node, sink: &mut impl ClauseSink<Literal = L>) -> Result<L> {
        let variable = match &mut self.of_gate[node.index()] {
            Some(variable) => *variable,
            vacant => *vacant.insert(sink.new_variable()?),
        };
        Ok(signed(variable, node))
    }

    fn add_clause(&mut self, halves: &[Node], sink: &mut impl ClauseSink<Literal = L>) -> Result<()> {
        self.clause.clear();
        for &half in halves {
            let literal = self.literal(half, sink)?;
            self.clause.push(literal);
        }
        sink.add_clause(&self.clause)
    }
}

fn signed<L: Not<Output = L>>(literal: L, node: Node) -> L {
    if node.is_negated() { !literal } else { literal }
}
