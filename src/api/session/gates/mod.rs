//! Gives the gates of the graph to the solver.
//!
//! Until the solver keeps definitions, the encoder makes their clauses. Those stay out of the goal, and the nodes that
//! were used are only listed. When a call first needs the circuit, the cones of those nodes are declared, exactly as
//! [`Session::declare_gate`](super::Session::declare_gate) would do it, and so are all later ones. So neither the
//! encoding nor what simplification has made of it can lengthen a partial model or a cube.

mod declare;

use self::declare::Walk;
use crate::base::{Buffer, Map, Result};
use crate::circuit::encode::{Encoder, Method, Polarity};
use crate::circuit::{Graph, Node};
use crate::engine::{Function, Literal, Oracle};
use crate::reason::justify::{Names, NodeTable};

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Unused,
    /// It is in `Undeclared::roots`.
    Listed,
    /// So is its whole cone.
    Declared,
}

/// What was encoded while the solver kept no definitions.
#[derive(Clone, Default)]
struct Undeclared {
    roots: Buffer<Node>,
    /// The asserted clauses, each ended by `None`.
    clauses: Buffer<Option<Node>>,
    /// The nodes that were bound to a literal other than their own.
    bindings: Buffer<(Node, Literal)>,
    /// Whether any gate may have been folded into its readers, and so lack clauses of its own.
    has_folded: bool,
}

pub(super) struct Gates {
    encoder: Encoder<Literal>,
    is_for_job: bool,
    /// By gate.
    states: Buffer<State>,
    undeclared: Undeclared,
    table: NodeTable,
    /// For a literal of the user's that is an assumed node: the selector that implies it, and is assumed in its place.
    proxies: Map<Literal, Literal>,
    walk: Walk,
}

impl Gates {
    pub fn new() -> Gates {
        let mut encoder = Encoder::new(Method::default());
        // A stop must not lose what the user adds, so encoding polls only within a job.
        encoder.set_polling(false);
        let (states, undeclared, table, proxies, walk) = Default::default();
        Gates { encoder, is_for_job: false, states, undeclared, table, proxies, walk }
    }

    pub fn try_clone(&self) -> Result<Gates> {
        Ok(Gates {
            encoder: self.encoder.try_clone()?,
            states: self.states.clone(),
            undeclared: self.undeclared.clone(),
            table: self.table.clone(),
            proxies: self.proxies.clone(),
            walk: self.walk.clone(),
            ..*self
        })
    }

    pub fn encoder(&self) -> &Encoder<Literal> {
        &self.encoder
    }

    /// Whatever is encoded through this must have been prepared.
    pub fn encoder_mut(&mut self) -> &mut Encoder<Literal> {
        &mut self.encoder
    }

    /// A job asks about each gate once, so it may map what it assumes.
    pub fn serve_job(&mut self) {
        self.is_for_job = true;
    }

    pub fn names(&self) -> Names<'_> {
        Names::new(&self.encoder, &self.table)
    }

    /// To be called before the encoder gets `node`. Declares its cone now, or remembers to.
    pub fn prepare(&mut self, graph: &Graph, node: Node, oracle: &mut Oracle) -> Result<()> {
        self.states.cover(graph.size(), State::Unused);
        if oracle.definitions().is_some() {
            return self.declare(graph, node, oracle);
        }
        if std::mem::replace(&mut self.states[node.index()], State::Listed) == State::Unused {
            self.undeclared.roots.push(node);
        }
        self.undeclared.has_folded |= matches!(self.encoder.method(), Method::Compact | Method::Mapped)
            && !graph.gate(node).operands().is_empty();
        Ok(())
    }

    /// To be called before the encoder asserts one of `nodes`.
    pub fn prepare_clause(&mut self, graph: &Graph, nodes: &[Node], oracle: &mut Oracle) -> Result<()> {
        if oracle.definitions().is_none() {
            self.undeclared.clauses.extend(nodes.iter().copied().map(Some).chain([None]));
        }
        nodes.iter().try_for_each(|&node| self.prepare(graph, node, oracle))
    }

    /// Makes `literal` equal to `node`.
    pub fn bind(&mut self, graph: &Graph, node: Node, literal: Literal, oracle: &mut Oracle) -> Result<()> {
        self.encoder.give_literal(graph, node, literal)?;
        let own = self.literal_for_query(graph, node, Polarity::Both, oracle)?;
        if own == literal {
            return Ok(());
        }
        if oracle.definitions().is_none() {
            self.undeclared.bindings.push((node, literal));
        } else if self.declare_buffer(graph, node, literal, oracle) {
            return Ok(());
        }
        self.encoder.bind(graph, node, literal, oracle)
    }

    /// The literal to assume for `node`. It is none of the user's, so a core shows no literal that was not assumed.
    pub fn assumption(&mut self, graph: &Graph, node: Node, oracle: &mut Oracle) -> Result<Literal> {
        let literal = self.literal_for_query(graph, node, Polarity::Positive, oracle)?;
        if oracle.name(literal).is_none() && literal != Literal::FALSE {
            return Ok(literal);
        }
        Ok(self.proxies.get(&literal).copied().unwrap_or_else(|| {
            let proxy = oracle.new_auxiliary();
            self.proxies.insert(literal, proxy);
            tie_proxy(oracle, proxy, literal);
            proxy
        }))
    }

    /// Mapping would fold away gates that the next query may ask about, so the default method does not map here.
    fn literal_for_query(
        &mut self,
        graph: &Graph,
        node: Node,
        polarity: Polarity,
        oracle: &mut Oracle,
    ) -> Result<Literal> {
        let method = self.encoder.method();
        if method == Method::Mapped && !self.is_for_job {
            self.encoder.set_method(Method::Structure);
        }
        let literal = self
            .prepare(graph, node, oracle)
            .and_then(|()| self.encoder.encode(graph, node, polarity, oracle));
        self.encoder.set_method(method);
        literal
    }

    /// Makes the solver keep definitions, and enters there all that has been encoded.
    #[inline]
    pub fn start_declaring(&mut self, graph: &Graph, oracle: &mut Oracle) -> Result<()> {
        if oracle.definitions().is_some() {
            return Ok(());
        }
        oracle.start_definitions();
        for root in std::mem::take(&mut self.undeclared.roots).iter() {
            self.declare(graph, *root, oracle)?;
        }
        let Undeclared { clauses, bindings, .. } = std::mem::take(&mut self.undeclared);
        for clause in clauses.split_inclusive(Option::is_none) {
            oracle.add_clause(clause.iter().flatten().map(|&node| self.literal(node)));
        }
        self.proxies.iter().for_each(|(&literal, &proxy)| tie_proxy(oracle, proxy, literal));
        bindings.iter().try_for_each(|&(node, literal)| self.bind(graph, node, literal, oracle))
    }

    /// The literals that a partial model may assign for an input.
    pub fn literals_of_input(&self, input: Node) -> impl Iterator<Item = Literal> {
        let own = self.encoder.literal(input);
        own.into_iter().chain(own.and_then(|own| self.table.alias(own)))
    }

    fn literal(&self, node: Node) -> Literal {
        self.encoder.literal(node).expect("it has been declared")
    }
}

/// As a guarded clause, it needs justifying only in a call that assumes the proxy.
fn tie_proxy(oracle: &mut Oracle, proxy: Literal, literal: Literal) {
    if oracle.definitions().is_some() {
        oracle
            .declare(Function::Clause, proxy, &[literal], Literal::TRUE)
            .expect("a proxy has no other rule");
    } else {
        oracle.add_clause([!proxy, literal]);
    }
}
