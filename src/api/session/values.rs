//! The values of nodes in the last model.
//!
//! A gate's own variable is no guide: it may be missing, or tied to the gate in one direction only. So gates are
//! simulated from the inputs, on demand, and each at most once for a model.

use super::Session;
use crate::api::solver::model_of;
use crate::base::{Memo, Result, guard};
use crate::circuit::{Gate, Node};

#[derive(Clone, Default)]
pub(super) struct Values {
    /// By the index of the gate.
    gates: Memo<usize>,
    /// The count of searches at which the values were found.
    searches: u64,
}

impl Session {
    /// The value of any node in the last model, even of one that was never encoded or was made after the solve.
    /// An input that the solve did not see is false. Like the model, it stays as it is until the next solve.
    pub fn node_value(&mut self, node: Node) -> Result<bool> {
        self.check_model_for(node)?;
        let Session { solver, graph, gates: encoded, values: Values { gates, searches }, .. } = self;
        if *searches != solver.engine().searches() {
            *searches = solver.engine().searches();
            gates.invalidate();
        }
        guard(|| {
            gates.cover(graph.size());
            Ok(())
        })?;
        let known = |node: Node| gates.get(node.index()).map(|value| value != node.is_negated());
        let evaluate = |index| {
            let node = Node::at(index);
            Ok(match graph.gate(node) {
                Gate::False => false,
                Gate::Input(_) => encoded
                    .encoder()
                    .literal(node)
                    .is_some_and(|literal| solver.engine().model_value(literal)),
                Gate::And([a, b]) => known(a)? && known(b)?,
                Gate::Xor([a, b]) => known(a)? != known(b)?,
                Gate::Ite([condition, then, otherwise]) => {
                    known(if known(condition)? { then } else { otherwise })?
                }
            })
        };
        Ok(gates.resolve(node.index(), evaluate) != node.is_negated())
    }

    /// Fails unless the node is the graph's, and the last solve found a model.
    pub(super) fn check_model_for(&mut self, node: Node) -> Result<()> {
        self.check(&[node])?;
        model_of(&self.solver).map(drop)
    }
}
