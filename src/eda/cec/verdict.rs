//! Turns the result of comparing the logic into a verdict on the circuits. The comparison cuts the latches and ignores
//! their reset values, so its result can mislead. In that case the verdict is refused with an error.

use super::matching::{Partners, outputs};
use super::{CecSettings, CecStatus, Difference, Place};
use crate::base::{Error, Result};
use crate::circuit::{Circuit, Start};
use crate::eda::common::{Job, Step, can_keep_constraints};

pub(super) struct Claim<'a> {
    pub circuits: [&'a Circuit; 2],
    pub partners: &'a Partners,
    pub settings: &'a CecSettings,
}

impl Claim<'_> {
    /// The verdict when all outputs and next states agree. That proves that the circuits behave alike under any pairing
    /// of latches, even a guessed one, provided that paired latches start alike.
    pub fn equivalent(&self, job: &mut Job) -> Step<CecStatus> {
        let first = self.circuits[0];
        if outputs(&first.ports).next().is_none() && first.ports.latches.is_empty() {
            return Err(refusal("the circuits have no output and no latch to compare").into());
        }
        if !can_keep_constraints(job, first, Start::Free, 1)? {
            return Err(refusal("the constraints can never hold, so there is nothing to compare").into());
        }
        match self.differing_resets().next().filter(|_| !self.settings.ignore_resets) {
            Some(position) => Err(self.reset_refusal("the logic is the same, but", position).into()),
            None => Ok(CecStatus::Equivalent),
        }
    }

    /// The verdict on a difference. One that involves a latch is real only if each latch has its true partner.
    pub fn different(&self, difference: Difference) -> Result<CecStatus> {
        if self.involves_a_latch(difference.place)? {
            if let Some(cause) = &self.partners.latches_are_guessed {
                return Err(refusal(&format!(
                    "{cause}, and the circuits differ if latches are paired by position: \
                     if that order is meant, match by position"
                )));
            }
            // Synthesis often inverts a latch that starts at 1, and keeps its name.
            let is_inverse = |&position: &usize| self.resets(position).iter().all(Option::is_some);
            if let Some(position) =
                self.differing_resets().find(is_inverse).filter(|_| !self.settings.ignore_resets)
            {
                return Err(self.reset_refusal("the logic differs, perhaps only since", position));
            }
        }
        Ok(CecStatus::Different(difference))
    }

    fn involves_a_latch(&self, place: Place) -> Result<bool> {
        let positions = match place {
            Place::Latch(_) => return Ok(true),
            Place::Output(position) => [Some(position), Some(self.partners.outputs[position])],
            Place::Constraints => [None; 2],
        };
        for (circuit, position) in self.circuits.into_iter().zip(positions) {
            let ports = &circuit.ports;
            let output = position.and_then(|position| outputs(ports).nth(position));
            let dont_care = position.map(|position| Place::Output(position).dont_care(ports));
            let roots = output.into_iter().chain(&ports.constraints).map(|port| port.node).chain(dont_care);
            if !circuit.latches_behind(roots)?.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The positions of the first circuit's latches whose partners start at another value.
    pub fn differing_resets(&self) -> impl Iterator<Item = usize> {
        (0..self.partners.latches.len()).filter(|&position| {
            let [ours, theirs] = self.resets(position);
            ours != theirs
        })
    }

    fn resets(&self, position: usize) -> [Option<bool>; 2] {
        let [first, second] = self.circuits.map(|circuit| &circuit.ports.latches);
        [first[position].reset, second[self.partners.latches[position]].reset]
    }

    fn reset_refusal(&self, opening: &str, position: usize) -> Error {
        let name = Place::Latch(position).name(&self.circuits[0].ports).map(|name| format!(" {name:?}"));
        let [ours, theirs] = self.resets(position).map(|reset| match reset {
            Some(false) => "is reset to 0",
            Some(true) => "is reset to 1",
            None => "has no reset value",
        });
        refusal(&format!(
            "{opening} latch {position}{} {ours} in the first circuit and {theirs} in the second: \
             to compare the logic alone, ignore resets",
            name.unwrap_or_default()
        ))
    }
}

fn refusal(cause: &str) -> Error {
    Error::InvalidArgument(cause.into())
}
