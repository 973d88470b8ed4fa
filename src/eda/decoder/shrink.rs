//! The part of the unrolling that one bit needs: the paper's SIMPLIFY.
//!
//! In two copies of the unrolling, each cycle's assertion and each gate with several readers holds under a selector.
//! What the core of "same support, different bit" does without is cut off. The support still determines the bit
//! in the rest, which has every run of the whole, so any function that is right there is right.

use super::copies::{Copies, cone};
use super::problem::Problem;
use crate::base::memory::{Buffer, Map};
use crate::circuit::{Graph, Node};
use crate::eda::budget::{Budget, Step};

/// Past this the unrolling stays whole.
const CORE_TICKS: u64 = 1 << 24;

/// One function to be found, apart from all else.
pub(super) struct Bit {
    pub graph: Graph,
    pub valid: Node,
    pub target: Node,
    /// Where `valid` holds, these determine the target.
    pub support: Buffer<Node>,
}

pub(super) fn shrink(budget: &mut Budget, problem: &Problem, target: Node, support: &[Node]) -> Step<Bit> {
    let source = &problem.graph;
    let roots: Buffer<Node> = support.iter().chain(&problem.valid).copied().chain([target]).collect();
    let gates = cone(source, &roots, |_| false);
    let mut readers: Buffer<u32> = (0..source.size()).map(|_| 0).collect();
    for &gate in &gates {
        source.gate(gate).operands().iter().for_each(|operand| readers[operand.index()] += 1);
    }

    let mut session = budget.session();
    let (mut twins, mut selectors) = ([Copies::default(), Copies::default()], Map::default());
    let (graph, mut goals) = (session.graph_mut(), Buffer::new());
    for &node in &gates {
        let gate = source.gate(node);
        let mut pair = twins.each_ref().map(|copies| graph.make_like(gate, |operand| copies.of(operand)));
        if readers[node.index()] > 1 && !gate.operands().is_empty() {
            let selector = graph.make_input();
            pair = pair.map(|copy| {
                let free = graph.make_input();
                graph.make_ite(selector, copy, free)
            });
            selectors.insert(node, selector);
            goals.push(selector);
        }
        twins.iter_mut().zip(pair).for_each(|(copies, copy)| copies.set(node, copy));
    }
    let [first, second] = &twins;
    let valid: Buffer<Node> =
        problem.valid.iter().map(|&node| graph.make_and(first.of(node), second.of(node))).collect();
    goals.extend_from_slice(&valid);
    goals.extend(support.iter().map(|&signal| !graph.make_xor(first.of(signal), second.of(signal))));
    goals.extend([first.of(target), !second.of(target)]);
    let has_core = budget.try_solve(&mut session, &goals, CORE_TICKS)? == Some(false);
    let is_needed = |goal: Node| !has_core || session.node_failed(goal) == Some(true);

    let (mut graph, mut copies) = (Graph::new(), Copies::default());
    for &node in gates.iter().filter(|node| selectors.get(node).is_some_and(|&selector| !is_needed(selector)))
    {
        copies.set(node, graph.make_input());
    }
    let mut all_valid = Node::TRUE;
    for (&node, _) in problem.valid.iter().zip(&valid).filter(|&(_, &goal)| is_needed(goal)) {
        let valid = copies.copy(source, node, &mut graph);
        all_valid = graph.make_and(all_valid, valid);
    }
    let support = support.iter().map(|&signal| copies.copy(source, signal, &mut graph)).collect();
    Ok(Bit { target: copies.copy(source, target, &mut graph), graph, valid: all_valid, support })
}
