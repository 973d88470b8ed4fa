//! Proof by justification, in a solver that holds only the cones of recent questions.

use super::Example;
use crate::api::Answer;
use crate::api::Session;
use crate::base::error::Result;
use crate::base::lit::Lit;
use crate::base::memory::Buffer;
use crate::circuit::{Gate, GateKind, Graph, Node};
use crate::eda::budget::{Budget, Step};
use crate::reason::justify::Decide;

const TICKS_PER_LOAD: u64 = 30;
/// The ticks of search, for each loaded gate, after which a solver is replaced.
const LIFE_PER_GATE: u64 = 500;
/// What an empty solver counts as.
const GATES_PER_SOLVER: u64 = 500;

pub enum Verdict {
    Equal,
    Different(Example),
    Undecided,
}

pub struct Prover {
    session: Box<Session>,
    /// By gate of the graph. Cones are loaded under numbers of their own, so that a new solver costs nothing for
    /// the rest of the graph.
    literals: Buffer<Option<Lit>>,
    loaded: Buffer<Node>,
    inputs: Buffer<(Node, Lit)>,
    stack: Buffer<Node>,
}

impl Prover {
    pub fn new(budget: &Budget) -> Prover {
        let (literals, loaded, inputs, stack) = Default::default();
        Prover { session: budget.session(), literals, loaded, inputs, stack }
    }

    /// Spends about `ticks` on each way in which two nodes could differ.
    pub fn compare(
        &mut self,
        budget: &mut Budget,
        graph: &Graph,
        pair: [Node; 2],
        ticks: u64,
    ) -> Step<Verdict> {
        // Propagation runs into the cones of earlier questions. They go once search has paid for loading anew.
        if self.session.statistics().ticks > LIFE_PER_GATE * (self.loaded.len() as u64 + GATES_PER_SOLVER) {
            self.session = budget.session();
            self.loaded.iter().for_each(|node| self.literals[node.index()] = None);
            self.loaded.clear();
            self.inputs.clear();
        }
        let (a, b) = (self.load(budget, graph, pair[0])?, self.load(budget, graph, pair[1])?);
        for goal in [[a, !b], [!a, b]] {
            let found = budget.call(&mut self.session, ticks, |session| {
                Ok(match session.justify(&goal, Decide::Frontier)? {
                    Answer::Sat(model) => {
                        let literal =
                            |&(input, lit): &(Node, Lit)| Some(input.negated_if(!model.partial_value(lit)?));
                        Ok(Some(self.inputs.iter().filter_map(literal).collect()))
                    }
                    Answer::Unsat(_) => Ok(None),
                    Answer::Unknown(stop) => Err(stop),
                })
            })?;
            match found {
                Some(Some(example)) => return Ok(Verdict::Different(example)),
                Some(None) => {}
                None => return Ok(Verdict::Undecided),
            }
        }
        Ok(Verdict::Equal)
    }

    fn literal(&self, node: Node) -> Option<Lit> {
        self.literals[node.index()].map(|lit| lit.negated_if(node.is_negated()))
    }

    fn load(&mut self, budget: &mut Budget, graph: &Graph, root: Node) -> Step<Lit> {
        self.literals.resize(graph.size(), None);
        loop {
            if let Some(lit) = self.literal(root) {
                return Ok(lit);
            }
            let node = self.stack.pop().unwrap_or(root.plain());
            let gate = graph.gate(node);
            match gate.operands().iter().find(|&&operand| self.literal(operand).is_none()) {
                Some(operand) => self.stack.extend_from_slice(&[node, operand.plain()]),
                None => {
                    self.declare(node, gate)?;
                    budget.charge(TICKS_PER_LOAD)?;
                }
            }
        }
    }

    fn declare(&mut self, node: Node, gate: Gate) -> Result<()> {
        let output = self.session.new_variable()?;
        self.literals[node.index()] = Some(output);
        self.loaded.push(node);
        let kind = match gate {
            Gate::False => GateKind::False,
            Gate::And(_) => GateKind::And,
            Gate::Xor(_) => GateKind::Xor,
            Gate::Ite(_) => GateKind::Mux,
            Gate::Input(_) => {
                self.inputs.push((node, output));
                return Ok(());
            }
        };
        let mut operands = [output; 3];
        for (lit, &operand) in operands.iter_mut().zip(gate.operands()) {
            *lit = self.literal(operand).expect("operands are loaded first");
        }
        self.session.declare_gate(kind, output, &operands[..gate.operands().len()], None)
    }
}
