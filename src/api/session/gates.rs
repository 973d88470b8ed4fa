//! Gives the gates of the graph to the solver.
//!
//! Until the solver keeps definitions, the encoder makes their clauses. Those stay out of the goal, and the nodes that
//! were used are only listed. When a call first needs the circuit, the cones of those nodes are declared, exactly as
//! [`Session::declare_gate`](super::Session::declare_gate) would do it, and so are all later ones. So neither the
//! encoding nor what simplification has made of it can lengthen a partial model or a cube.

use crate::base::{Buffer, Map, Result};
use crate::circuit::encode::{ClauseSink, Encoder, Method, Polarity};
use crate::circuit::{Gate, Graph, Node};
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
    pub encoder: Encoder<Literal>,
    /// A job asks about each gate once, so it may map what it assumes.
    pub is_for_job: bool,
    /// By gate.
    states: Buffer<State>,
    undeclared: Undeclared,
    table: NodeTable,
    /// For a literal of the user's that is an assumed node: the selector that implies it, and is assumed in its place.
    proxies: Map<Literal, Literal>,
    stack: Buffer<Node>,
}

impl Gates {
    pub fn new() -> Gates {
        let mut encoder = Encoder::new(Method::default());
        // A stop must not lose what the user adds, so encoding polls only within a job.
        encoder.set_polling(false);
        let (states, undeclared, table, proxies, stack) = Default::default();
        Gates { encoder, is_for_job: false, states, undeclared, table, proxies, stack }
    }

    pub fn try_clone(&self) -> Result<Gates> {
        Ok(Gates {
            encoder: self.encoder.try_clone()?,
            states: self.states.clone(),
            undeclared: self.undeclared.clone(),
            table: self.table.clone(),
            proxies: self.proxies.clone(),
            stack: Buffer::new(),
            ..*self
        })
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

    /// Ties a second literal to a declared node by a buffer, so that the two need no justifying while the goal reads
    /// neither. The literal of a gate follows the gate, and an invented input follows its literal. Returns whether the
    /// engine has accepted that.
    fn declare_buffer(&mut self, graph: &Graph, node: Node, literal: Literal, oracle: &mut Oracle) -> bool {
        let (own, is_input) = (self.literal(node), matches!(graph.gate(node), Gate::Input(_)));
        let (head, operand) = if is_input { (own, literal) } else { (literal, own) };
        let is_free =
            head.variable() != Literal::TRUE.variable() && !(is_input && oracle.name(own).is_some());
        let is_declared = is_free && oracle.declare(Function::And, head, &[operand], Literal::TRUE).is_ok();
        if is_declared {
            self.table.note_alias(node, own, literal);
        }
        is_declared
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

    /// Declares the cone of `root`, from the inputs up.
    fn declare(&mut self, graph: &Graph, root: Node, oracle: &mut Oracle) -> Result<()> {
        self.stack.refill([root]);
        while let Some(&node) = self.stack.last() {
            self.encoder.poll(oracle)?;
            let is_missing = |node: &Node| self.states[node.index()] != State::Declared;
            if !is_missing(&node) {
                self.stack.pop();
            } else if let Some(operand) = graph.gate(node).operands().iter().copied().find(is_missing) {
                self.stack.push(operand);
            } else {
                self.declare_gate(graph, node.plain(), oracle)?;
                self.states[node.index()] = State::Declared;
            }
        }
        Ok(())
    }

    fn declare_gate(&mut self, graph: &Graph, node: Node, oracle: &mut Oracle) -> Result<()> {
        // Clauses that the gate has of its own are completed, and not added twice.
        let has_clauses = self.encoder.has_clauses(node) && !self.undeclared.has_folded;
        if has_clauses {
            self.encoder.encode(graph, node, Polarity::Both, oracle)?;
        }
        let head = self.encoder.literal(node).map_or_else(|| ClauseSink::new_variable(oracle), Ok)?;
        self.encoder.give_literal(graph, node, head)?;
        self.encoder.note_defined(node);
        oracle.set_auxiliary(head, false);
        self.table.note(node, head);
        let gate = graph.gate(node);
        let (function, head) = match gate {
            Gate::Input(_) => return Ok(()),
            // An AND of nothing is true.
            Gate::False => (Function::And, !head),
            Gate::And(_) => (Function::And, head),
            Gate::Xor(_) => (Function::Xor, head),
            Gate::Ite(_) => (Function::Ite, head),
        };
        let mut operands = [Literal::TRUE; 3];
        operands
            .iter_mut()
            .zip(gate.operands())
            .for_each(|(literal, &operand)| *literal = self.literal(operand));
        let operands = &operands[..gate.operands().len()];
        let declare = |oracle: &mut Oracle, head, has_clauses| match has_clauses {
            true => oracle.declare_encoded(function, head, operands),
            false => oracle.declare(function, head, operands, Literal::TRUE),
        };
        if head.variable() == Literal::TRUE.variable() || declare(oracle, head, has_clauses).is_err() {
            // The node is bound to a constant, or to the output of another gate. That is a constraint.
            let own = oracle.new_selector();
            declare(oracle, own, false).expect("a new variable has no rule and no reader");
            oracle.add_clause([!own, head]);
            oracle.add_clause([own, !head]);
        }
        Ok(())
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
