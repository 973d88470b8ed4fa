//! The cuts and flows of the latest vertices. Forgetting the older ones bounds the memory, and seldom costs a clause:
//! a gate that is read from afar has other readers, and gets a variable anyway.

use tinyvec::ArrayVec;

use super::cut::Cut;
use crate::base::Buffer;

/// The most cuts that a gate keeps.
const MOST_CUTS: usize = 6;

/// In vertices.
const LENGTH: usize = 1 << 12;

pub(super) type Cuts = ArrayVec<[Cut; MOST_CUTS]>;

/// For each half of a gate, the area flow: the clauses of its cone, divided among its users.
pub(super) type Flows = [f32; 2];

/// Two rings, so that the flows, which are read far more often, lie close together.
#[derive(Default)]
pub(super) struct Window {
    /// The number of the next vertex.
    end: usize,
    cuts: Buffer<Cuts>,
    flows: Buffer<Flows>,
}

impl Window {
    pub fn clear(&mut self) {
        self.end = 0;
    }

    /// Enters the next vertex.
    pub fn push(&mut self, cuts: Cuts, flows: Flows) {
        let slot = self.end % LENGTH;
        self.cuts.cover(slot + 1, Cuts::new());
        self.flows.cover(slot + 1, Flows::default());
        (self.cuts[slot], self.flows[slot]) = (cuts, flows);
        self.end += 1;
    }

    fn slot(&self, vertex: u32) -> Option<usize> {
        (self.end - vertex as usize <= LENGTH).then_some(vertex as usize % LENGTH)
    }

    pub fn cuts(&self, vertex: u32) -> &[Cut] {
        self.slot(vertex).map_or(&[], |slot| &self.cuts[slot])
    }

    /// A forgotten vertex counts as paid for.
    pub fn flows(&self, vertex: u32) -> Flows {
        self.slot(vertex).map_or([0.0; 2], |slot| self.flows[slot])
    }
}
