//! Checks that a circuit's constraints can hold at all. If they cannot, every property holds vacuously.

use super::job::{Job, Step};
use crate::base::{Buffer, Map};
use crate::circuit::{Circuit, Start, Unroller};

/// Whether some run from `start` keeps the constraints for this many frames. Looks for runs of doubling length, and
/// ends early at one that visits a state twice, since that run can go on for ever.
pub fn can_keep_constraints(job: &mut Job, circuit: &Circuit, start: Start, frames: usize) -> Step<bool> {
    if circuit.ports.constraints.is_empty() {
        return Ok(true);
    }
    let latches = circuit.latches_behind(circuit.ports.constraints.iter().map(|port| port.node))?;
    let (mut session, mut unroller) = (job.compact_session(), Unroller::new(circuit, start));
    let mut length = 0;
    while length < frames {
        let new_frames = length..frames.min(2 * length + 1);
        length = new_frames.end;
        for frame in new_frames {
            let allowed = unroller.allowed(session.graph_mut(), frame, &mut || job.poll())?;
            job.assert(&mut session, allowed)?;
            job.charge(1 + latches.len() as u64)?;
        }
        if !job.solve(&mut session, &[])? {
            return Ok(false);
        }
        let mut states = Map::default();
        for frame in 0..=length {
            let state = latches.iter().map(|&latch| {
                let copy = unroller.node_polling(session.graph_mut(), frame, latch, &mut || job.poll())?;
                session.node_value(copy)
            });
            if states.insert(state.collect::<Result<Buffer<bool>, _>>()?, ()).is_some() {
                return Ok(true);
            }
        }
    }
    Ok(true)
}
