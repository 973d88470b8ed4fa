//! Cuts the unrolled encoder down to what the decoding of one bit needs. This is SIMPLIFY of Shen et al.
//!
//! In two copies of the unrolling, each cycle's assertion and each gate with several readers holds only under a
//! selector. The solver refutes "the copies agree on the support but differ in the bit". Each gate outside the core
//! becomes a free input, and each assertion outside it is dropped. The smaller circuit has all runs of the whole one,
//! and the support still determines the bit, so a function that is right for the smaller circuit is right for the
//! whole.

use super::problem::Problem;
use crate::base::{Buffer, Map, Result};
use crate::circuit::{Copies, Graph, Node};
use crate::eda::common::{Job, Step};

/// If the core takes more ticks than this, nothing is cut.
const CORE_TICKS: u64 = 1 << 24;

/// The problem of decoding one signal, in a graph of its own.
pub(super) struct Bit {
    pub graph: Graph,
    pub valid: Node,
    pub target: Node,
    /// Where `valid` holds, these determine the target.
    pub support: Buffer<Node>,
}

pub(super) fn shrink(job: &mut Job, problem: &Problem, target: Node, support: &[Node]) -> Step<Bit> {
    let source = &problem.graph;
    let roots: Buffer<Node> = support.iter().chain(&problem.valid).copied().chain([target]).collect();
    let gates = source.cone(&roots, |_| false);
    let mut readers: Buffer<u32> = Buffer::filled(source.size(), 0);
    for &gate in &gates {
        source.gate(gate).operands().iter().for_each(|operand| readers[operand.index()] += 1);
    }

    let mut session = job.compact_session();
    let (mut runs, mut selectors) = ([Copies::default(), Copies::default()], Map::default());
    let (graph, mut goals) = (session.graph_mut(), Buffer::new());
    for &node in &gates {
        let gate = source.gate(node);
        let mut pair = runs.each_ref().map(|copies| graph.make_like(gate, |operand| copies.of(operand)));
        if readers[node.index()] > 1 && !gate.operands().is_empty() {
            let selector = graph.make_input();
            pair = pair.map(|copy| {
                let free = graph.make_input();
                graph.make_ite(selector, copy, free)
            });
            selectors.insert(node, selector);
            goals.push(selector);
        }
        runs.iter_mut().zip(pair).for_each(|(copies, copy)| copies.set(node, copy));
        job.poll()?;
    }
    let [first, second] = &runs;
    let valid: Buffer<Node> =
        problem.valid.iter().map(|&node| graph.make_and(first.of(node), second.of(node))).collect();
    goals.extend_from_slice(&valid);
    goals.extend(support.iter().map(|&signal| !graph.make_xor(first.of(signal), second.of(signal))));
    goals.extend([first.of(target), !second.of(target)]);
    let has_core = job.try_solve(&mut session, &goals, Job::ticks(CORE_TICKS))? == Some(false);
    let is_needed = |goal: Node| !has_core || session.node_failed(goal) == Some(true);

    let is_cut = |node: &&Node| selectors.get(node).is_some_and(|&selector| !is_needed(selector));
    let (mut graph, mut all_valid) = (Graph::new(), Node::TRUE);
    let mut copies: Copies = gates.iter().filter(is_cut).map(|&node| (node, graph.make_input())).collect();
    for (&node, _) in problem.valid.iter().zip(&valid).filter(|&(_, &goal)| is_needed(goal)) {
        let valid = copies.copy(source, node, &mut graph, &mut || job.poll())?;
        all_valid = graph.make_and(all_valid, valid);
    }
    let mut copy = |&signal: &Node| copies.copy(source, signal, &mut graph, &mut || job.poll());
    let support = support.iter().map(&mut copy).collect::<Result<_>>()?;
    Ok(Bit { target: copy(&target)?, graph, valid: all_valid, support })
}
