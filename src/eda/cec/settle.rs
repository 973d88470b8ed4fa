//! Deciding one goal by itself. Goals share nothing here but the logic, which is only read.

use crate::base::memory::Buffer;
use crate::circuit::Node;
use crate::circuit::encode::{Method, Polarity};
use crate::eda::budget::{Budget, Step};
use crate::eda::sweep::{Copier, Example, Goal, Logic, Window};

/// Encoding cannot be stopped, so it takes this many gates at a time.
const ENCODED_AT_ONCE: usize = 1 << 12;
const TICKS_PER_ENCODED_GATE: u64 = 100;

pub(super) enum Finding {
    Impossible,
    Witness(Example),
    Open,
}

/// Tries all values of the goal's inputs, if that takes at most `ticks`.
pub(super) fn exhaust(
    budget: &mut Budget,
    window: &mut Window,
    logic: &Logic,
    goal: Goal,
    ticks: u64,
) -> Step<Finding> {
    if !window.span(budget, &logic.graph, goal, ticks)? {
        return Ok(Finding::Open);
    }
    Ok(window.find_difference(budget, &logic.graph, goal)?.map_or(Finding::Impossible, Finding::Witness))
}

/// Searches for `ticks` in a new solver. That knows no gates, and so is free to eliminate variables.
pub(super) fn solve(budget: &mut Budget, logic: &Logic, goal: Goal, ticks: u64) -> Step<Finding> {
    let mut session = budget.session();
    session.set_encoding(Method::Mapped);
    let graph = session.graph_mut();
    graph.reserve(logic.gate_count());
    let mut copier = Copier::new(&logic.graph, logic.inputs().map(|input| (input, graph.make_input())));
    let (a, b) = (copier.copy(budget, graph, goal[0])?, copier.copy(budget, graph, goal[1])?);
    let goal = graph.make_xor(a, b);

    if graph.size() as u64 > ticks / TICKS_PER_ENCODED_GATE {
        return Ok(Finding::Open);
    }

    // Each slice defines the gates that later slices read.
    let first = 1 + graph.inputs().len();
    let slice_of = |node: Node| node.index().checked_sub(first).map(|place| place / ENCODED_AT_ONCE);
    let mut borders: Buffer<Buffer<(Node, Polarity)>> = Buffer::new();
    borders.resize(slice_of(goal).unwrap_or(0), Buffer::new());
    for node in (first..=goal.index()).map(Node::at) {
        for &operand in graph.gate(node).operands() {
            if let Some(slice) = slice_of(operand).filter(|&slice| Some(slice) != slice_of(node)) {
                borders[slice].push((operand.plain(), Polarity::Both));
            }
        }
        budget.charge(1)?;
    }
    for border in &borders {
        session.encode_nodes(border)?;
        budget.charge(ENCODED_AT_ONCE as u64 * TICKS_PER_ENCODED_GATE)?;
    }
    session.assert_node(goal)?;

    Ok(match budget.try_solve(&mut session, &[], ticks)? {
        None => Finding::Open,
        Some(false) => Finding::Impossible,
        Some(true) => {
            let copies: Buffer<Node> = session.graph().inputs().iter().copied().collect();
            let literals = logic
                .inputs()
                .zip(&copies)
                .map(|(input, &copy)| Ok(input.negated_if(!session.node_value(copy)?)));
            Finding::Witness(literals.collect::<Step<_>>()?)
        }
    })
}
