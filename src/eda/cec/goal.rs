//! Two ways to decide whether the two nodes of one goal can differ. Both only read the logic, so goals can be decided
//! on several threads.

use crate::circuit::Copies;
use crate::circuit::encode::Method;
use crate::eda::common::{Job, Step};
use crate::eda::sweep::{Goal, Logic, Verdict, Window, copy_cone};

const TICKS_PER_ENCODED_GATE: u64 = 100;

/// Tries all values of the goal's inputs, if that takes at most `ticks`.
pub(super) fn by_truth_table(
    job: &mut Job,
    window: &mut Window,
    logic: &Logic,
    goal: Goal,
    ticks: u64,
) -> Step<Verdict> {
    if !window.cover_cones(job, logic.graph(), goal, ticks)? {
        return Ok(Verdict::Undecided);
    }
    Ok(window.find_difference(job, logic.graph(), goal)?.map_or(Verdict::Equal, Verdict::Different))
}

/// Searches for `ticks` in a new solver. No gates are declared to it, so it is free to eliminate variables.
pub(super) fn by_solver(
    job: &mut Job,
    _: &mut Window,
    logic: &Logic,
    goal: Goal,
    ticks: u64,
) -> Step<Verdict> {
    let mut session = job.session();
    session.set_encoding(Method::Mapped);
    let graph = session.graph_mut();
    graph.reserve(logic.gate_count());
    let mut copies: Copies = logic.inputs().map(|input| (input, graph.make_input())).collect();
    let mut copy = |node| copy_cone(job, logic.graph(), node, &mut copies, graph);
    let (a, b) = (copy(goal[0])?, copy(goal[1])?);
    let goal = graph.make_xor(a, b);

    if graph.size() as u64 > ticks / TICKS_PER_ENCODED_GATE {
        return Ok(Verdict::Undecided);
    }
    job.charge((graph.size() - graph.inputs().len()) as u64)?;
    job.assert(&mut session, goal)?;

    Ok(match job.try_solve(&mut session, &[], Job::ticks(ticks))? {
        None => Verdict::Undecided,
        Some(false) => Verdict::Equal,
        Some(true) => {
            let literals =
                logic.inputs().map(|input| Ok(input.negated_if(!session.node_value(copies.of(input))?)));
            Verdict::Different(literals.collect::<Step<_>>()?)
        }
    })
}
