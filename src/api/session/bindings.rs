//! Binds nodes of the graph to the user's literals, so that clauses can name gates and gates can read variables. A
//! bound node is encoded in both polarities.

use super::Session;
use crate::base::{Error, Lit, Map, Result, guard};
use crate::circuit::{Gate, Node};

type Allocator = Box<dyn FnMut() -> Result<Lit> + Send>;

/// The first literal that each node was bound to, and the first node that each variable was bound to.
#[derive(Default)]
pub(super) struct Bindings {
    /// The keys are nodes without negation.
    literals: Map<Node, Lit>,
    nodes: Map<u32, Node>,
    allocator: Option<Allocator>,
    /// The count of solves when the latest binding was made.
    latest_searches: Option<u64>,
}

impl Bindings {
    pub fn without_allocator(&self) -> Bindings {
        Bindings { literals: self.literals.clone(), nodes: self.nodes.clone(), allocator: None, ..*self }
    }

    fn literal(&self, node: Node) -> Option<Lit> {
        self.literals.get(&node.plain()).map(|lit| lit.negated_if(node.is_negated()))
    }

    pub fn node(&self, lit: Lit) -> Option<Node> {
        self.nodes.get(&lit.variable()).map(|node| node.negated_if(lit.is_negative()))
    }

    fn record(&mut self, node: Node, lit: Lit) {
        if self.literal(node).is_none() {
            self.literals.insert(node.plain(), lit.negated_if(node.is_negated()));
        }
        if self.node(lit).is_none() {
            self.nodes.insert(lit.variable(), node.negated_if(lit.is_negative()));
        }
    }
}

impl Session {
    /// Makes `lit` equal to `node`, for good. Either may be in use already, or bound to something else as well.
    pub fn bind(&mut self, node: Node, lit: Lit) -> Result<()> {
        self.check(&[node])?;
        // Binding may give an input the variable of `lit`. Cache its value first, so the last model stays the same.
        if matches!(self.graph.gate(node), Gate::Input(_)) && self.solver.model().is_some() {
            self.node_value(node)?;
        }
        self.add_binding(node, lit)
    }

    /// A node that equals `lit`, so that gates can read it: the one that it is bound to, or else a new input.
    pub fn node_of(&mut self, lit: Lit) -> Result<Node> {
        if let Some(node) = self.bindings.node(lit) {
            return Ok(node);
        }
        let node = self.graph.input()?.negated_if(lit.is_negative());
        self.add_binding(node, lit).map(|()| node)
    }

    /// A literal that equals `node`, so that clauses can name it: the one that it is bound to, or else one from the
    /// [allocator](Session::set_allocator), or else the next number above all seen so far.
    pub fn literal(&mut self, node: Node) -> Result<Lit> {
        self.check(&[node])?;
        if let Some(lit) = self.bindings.literal(node) {
            return Ok(lit);
        }
        let lit = match &mut self.bindings.allocator {
            Some(allocate) => allocate()?,
            None => self.solver.new_variable()?,
        };
        if self.bindings.node(lit).is_some() {
            return Err(Error::Callback(format!("the allocator gave {lit}, which another node has")));
        }
        self.bind(node, lit).map(|()| lit)
    }

    /// Sets a callback that supplies an unused literal whenever [`Session::literal`] needs one.
    pub fn set_allocator(&mut self, allocate: impl FnMut() -> Result<Lit> + Send + 'static) {
        self.bindings.allocator = Some(Box::new(allocate));
    }

    /// Removes the allocator.
    pub fn clear_allocator(&mut self) {
        self.bindings.allocator = None;
    }

    /// Like [`Solver::block_model`](crate::Solver::block_model). It is refused while an input node that the solver
    /// uses has no [literal](Session::literal), since the clause would also forbid models that differ only there.
    pub fn block_model(&mut self) -> Result<()> {
        self.check_inputs_have_literals()?;
        let variables = guard(|| Ok(self.solver.engine().names()))?;
        self.block_model_over(&variables)
    }

    /// Like [`Solver::block_model_over`](crate::Solver::block_model_over). It is refused if a node has got its literal
    /// only since the solve and disagrees with it. An empty list is refused as [`Session::block_model`] is.
    pub fn block_model_over(&mut self, variables: &[Lit]) -> Result<()> {
        if variables.is_empty() {
            self.check_inputs_have_literals()?;
        }
        if self.bindings.latest_searches == Some(self.engine().searches()) {
            for &lit in variables {
                let Some(node) = self.bindings.node(lit) else { continue };
                if Some(self.node_value(node)?) != self.model().map(|model| model.value(lit)) {
                    return Err(Error::WrongState(
                        "a node got its literal after the solve, so the model does not have its value: solve again",
                    ));
                }
            }
        }
        self.solver.block_model_over(variables)
    }

    /// Fails if an encoded input has no literal, because the user's variables then do not tell all models apart.
    pub(super) fn check_inputs_have_literals(&mut self) -> Result<()> {
        self.check(&[])?;
        let is_hidden = |&input: &Node| {
            self.bindings.literal(input).is_none() && self.gates.encoder().literal(input).is_some()
        };
        if self.graph.inputs().iter().any(is_hidden) {
            return Err(Error::WrongState(
                "an input node has no literal, so the variables do not tell all models apart: \
                 give each input a literal before solving, or name the variables that matter",
            ));
        }
        Ok(())
    }

    fn add_binding(&mut self, node: Node, lit: Lit) -> Result<()> {
        self.check(&[node])?;
        if self.bindings.literal(node) == Some(lit) {
            return Ok(());
        }
        self.solver.change(|solver| {
            let oracle = solver.oracle();
            oracle.check_names(&[lit])?;
            let literal = oracle.import(lit);
            oracle.never_recycle(literal);
            self.gates.bind(&self.graph, node, literal, oracle)?;
            self.bindings.record(node, lit);
            self.bindings.latest_searches = Some(solver.engine().searches());
            Ok(())
        })
    }
}
