//! Whether a circuit's constraints allow anything at all. Where they do not, every property holds, and means nothing.

use super::budget::{Budget, Step};
use crate::base::memory::{Buffer, Map};
use crate::circuit::{Circuit, Start, Unroller};

/// Whether some inputs and some state keep the constraints in one frame.
pub(super) fn has_frame(budget: &mut Budget, circuit: &Circuit) -> Step<bool> {
    can_keep_constraints(budget, circuit, Start::Free, 1)
}

/// Whether some run from reset keeps the constraints for this many frames.
pub(super) fn has_run(budget: &mut Budget, circuit: &Circuit, frames: usize) -> Step<bool> {
    can_keep_constraints(budget, circuit, Start::Reset, frames)
}

/// Looks for runs of doubling length. One that visits a state twice can go on for ever, which ends the search early.
fn can_keep_constraints(budget: &mut Budget, circuit: &Circuit, start: Start, frames: usize) -> Step<bool> {
    if circuit.ports.constraints.is_empty() {
        return Ok(true);
    }
    let latches = circuit.latches_behind(circuit.ports.constraints.iter().map(|port| port.node))?;
    let (mut session, mut unroller) = (budget.session(), Unroller::new(circuit, start));
    let mut length = 0;
    while length < frames {
        let new_frames = length..frames.min(2 * length + 1);
        length = new_frames.end;
        for frame in new_frames {
            let allowed = unroller.all_constraints(session.graph_mut(), frame)?;
            session.assert_node(allowed)?;
            budget.charge(1 + latches.len() as u64)?;
        }
        if !budget.solve(&mut session, &[])? {
            return Ok(false);
        }
        let mut states = Map::default();
        for frame in 0..=length {
            let state = latches.iter().map(|&latch| {
                let copy = unroller.node(session.graph_mut(), frame, latch)?;
                session.node_value(copy)
            });
            if states.insert(state.collect::<Result<Buffer<bool>, _>>()?, ()).is_some() {
                return Ok(true);
            }
        }
    }
    Ok(true)
}
