//! Decides with the solver whether two gates are equal. The solver holds only the cones of recent questions, and
//! searches by justification, so a call costs what it touches.

use super::Example;
use crate::api::Session;
use crate::base::{Buffer, Lit, Result};
use crate::circuit::{DepthFirst, Gate, Graph, Node};
use crate::eda::common::{Job, Step};
use crate::reason::justify::Decide;

const TICKS_PER_LOAD: u64 = 30;
/// The ticks of search, for each loaded gate, after which a solver is replaced.
const LIFE_PER_GATE: u64 = 500;
/// The cost of making an empty solver, as a number of loaded gates.
const GATES_PER_SOLVER: u64 = 500;

/// Whether two nodes can differ.
pub enum Verdict {
    Equal,
    Different(Example),
    Undecided,
}

pub(super) struct Prover {
    session: Box<Session>,
    /// The variable of each loaded gate. Variables are numbered as gates are loaded, so that a new solver costs nothing
    /// for the rest of the graph.
    literals: Buffer<Option<Lit>>,
    loaded: Buffer<Node>,
    inputs: Buffer<(Node, Lit)>,
    walk: DepthFirst,
}

impl Prover {
    pub fn new(job: &Job) -> Prover {
        let (literals, loaded, inputs, walk) = Default::default();
        Prover { session: job.compact_session(), literals, loaded, inputs, walk }
    }

    /// Spends about `ticks` on each way in which two nodes could differ.
    pub fn compare(&mut self, job: &mut Job, graph: &Graph, pair: [Node; 2], ticks: u64) -> Step<Verdict> {
        // Propagation wastes time in the cones of earlier questions. The solver is replaced once its search has cost
        // more than loading the gates again would.
        if self.session.statistics().ticks > LIFE_PER_GATE * (self.loaded.len() as u64 + GATES_PER_SOLVER) {
            self.session = job.compact_session();
            self.loaded.iter().for_each(|node| self.literals[node.index()] = None);
            self.loaded.clear();
            self.inputs.clear();
        }
        let (a, b) = (self.load(job, graph, pair[0])?, self.load(job, graph, pair[1])?);
        for goal in [[a, !b], [!a, b]] {
            match job.try_justify(&mut self.session, &goal, Decide::Frontier, Job::ticks(ticks))? {
                Some(true) => {
                    let model = self.session.model().expect("the last call found one");
                    let value =
                        |&(input, lit): &(Node, Lit)| Some(input.negated_if(!model.partial_value(lit)?));
                    return Ok(Verdict::Different(self.inputs.iter().filter_map(value).collect()));
                }
                Some(false) => {}
                None => return Ok(Verdict::Undecided),
            }
        }
        Ok(Verdict::Equal)
    }

    /// Panics unless the node is loaded.
    fn literal(&self, node: Node) -> Lit {
        self.literals[node.index()].expect("operands are loaded first").negated_if(node.is_negated())
    }

    fn load(&mut self, job: &mut Job, graph: &Graph, root: Node) -> Step<Lit> {
        self.literals.resize(graph.size(), None);
        while let Some(node) = self.walk.next(graph, root, |node| self.literals[node.index()].is_some()) {
            self.declare(node, graph.gate(node))?;
            job.charge(TICKS_PER_LOAD)?;
        }
        Ok(self.literal(root))
    }

    fn declare(&mut self, node: Node, gate: Gate) -> Result<()> {
        let output = self.session.new_variable()?;
        self.literals[node.index()] = Some(output);
        self.loaded.push(node);
        let Some(kind) = gate.kind() else {
            self.inputs.push((node, output));
            return Ok(());
        };
        let mut operands = [output; 3];
        for (lit, &operand) in operands.iter_mut().zip(gate.operands()) {
            *lit = self.literal(operand);
        }
        self.session.declare_gate(kind, output, &operands[..gate.operands().len()], None)
    }
}
