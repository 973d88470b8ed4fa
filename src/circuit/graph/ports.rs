//! A sequential circuit is a graph with named ports. A latch is an input of the graph, paired with its next value.

use super::{Gate, Graph, Node};
use crate::base::{Error, Map, Result};

/// A node with the name that its file gave it, if any.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Port {
    /// For an input, an input of the graph.
    pub node: Node,
    /// Its name, as plain text.
    pub name: Option<String>,
}

/// One bit of state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Latch {
    /// The input of the graph that stands for its present value.
    pub node: Node,
    /// Its value in the next frame.
    pub next: Node,
    /// Its value in frame 0, or `None` if that is free.
    pub reset: Option<bool>,
    /// Its name, as plain text.
    pub name: Option<String>,
}

/// The interface of a circuit, in the order of its file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Ports {
    /// The primary inputs.
    pub inputs: Vec<Port>,
    /// The state.
    pub latches: Vec<Latch>,
    /// The primary outputs.
    pub outputs: Vec<Port>,
    /// Each is true in a bad state.
    pub bad: Vec<Port>,
    /// Each is assumed true in every frame.
    pub constraints: Vec<Port>,
    /// Empty, or for each output and then each latch a node that is true where its value, or next value, does not
    /// matter, as BLIF's `.exdc` says. Only equivalence checking reads them, and no format writes them.
    pub dont_cares: Vec<Node>,
}

/// A port or a latch: the letter that AIGER has for its kind, its position among that kind, its node and its name.
type Signal<'a> = (char, usize, Node, Option<&'a str>);

impl Ports {
    /// What a model checker tries to make true: the bad states, or the outputs if there are none.
    pub fn properties(&self) -> &[Port] {
        if self.bad.is_empty() { &self.outputs } else { &self.bad }
    }

    /// The inputs (`i`), latches (`l`), outputs (`o`), bad states (`b`) and constraints (`c`), in that order.
    pub(crate) fn signals(&self) -> impl Iterator<Item = Signal<'_>> {
        fn list(kind: char, ports: &[Port]) -> impl Iterator<Item = Signal<'_>> {
            (0..).zip(ports).map(move |(at, port)| (kind, at, port.node, port.name.as_deref()))
        }
        let latches =
            (0..).zip(&self.latches).map(|(at, latch)| ('l', at, latch.node, latch.name.as_deref()));
        let sinks = list('o', &self.outputs).chain(list('b', &self.bad)).chain(list('c', &self.constraints));
        list('i', &self.inputs).chain(latches).chain(sinks)
    }

    /// The nodes that the logic reads: the inputs, then the latches.
    pub(crate) fn sources(&self) -> impl Iterator<Item = Node> {
        self.inputs.iter().map(|port| port.node).chain(self.latches.iter().map(|latch| latch.node))
    }

    /// The nodes that the logic drives: next values of latches, outputs, bad states and constraints.
    pub(crate) fn sinks(&self) -> impl Iterator<Item = Node> {
        let ports = self.outputs.iter().chain(&self.bad).chain(&self.constraints);
        self.latches.iter().map(|latch| latch.next).chain(ports.map(|port| port.node))
    }

    /// Checks that all nodes belong to `graph`, and that the sources are distinct inputs of it. Returns the set of
    /// sources. Unwinds when memory runs out.
    pub(crate) fn check(&self, graph: &Graph) -> Result<Map<Node, ()>> {
        self.sources().chain(self.sinks()).try_for_each(|node| graph.check(&[node]))?;
        graph.check(&self.dont_cares)?;
        let mut sources = Map::default();
        for node in self.sources() {
            if node.is_negated() || !matches!(graph.gate(node), Gate::Input(_)) {
                return Err(invalid(node, "is listed as an input or a latch, but is no input of the graph"));
            }
            if sources.insert(node, ()).is_some() {
                return Err(invalid(node, "is listed twice as an input or a latch"));
            }
        }
        Ok(sources)
    }
}

/// The error for an input of the graph that the circuit depends on, but does not list as an input or a latch.
pub(crate) fn undeclared(node: Node) -> Error {
    invalid(node, "feeds the circuit, but is no input or latch of it")
}

fn invalid(node: Node, problem: &str) -> Error {
    Error::InvalidArgument(format!("node {} {problem}", node.bits()))
}

/// A graph whose inputs are the primary inputs and the latches of `ports`.
#[derive(Default)]
pub struct Circuit {
    /// The logic.
    pub graph: Graph,
    /// Its interface.
    pub ports: Ports,
}
