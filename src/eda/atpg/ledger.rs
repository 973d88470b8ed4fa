//! What has become of each fault, for all threads to see.

use std::sync::atomic::{AtomicU8, AtomicUsize, Ordering::Relaxed};

use super::FaultStatus;
use super::faults::Fault;
use crate::base::memory::Buffer;

const OPEN: u8 = 0;
const TARGETED: u8 = 1;
const DETECTED: u8 = 2;
const REDUNDANT: u8 = 3;

pub(super) struct Ledger {
    pub faults: Buffer<Fault>,
    states: Buffer<AtomicU8>,
    decided: AtomicUsize,
}

impl Ledger {
    pub fn new(faults: Buffer<Fault>) -> Ledger {
        Ledger { states: faults.iter().map(|_| AtomicU8::new(OPEN)).collect(), faults, decided: 0.into() }
    }

    #[inline]
    pub fn is_open(&self, fault: usize) -> bool {
        self.states[fault].load(Relaxed) == OPEN
    }

    /// Takes an open fault as this thread's target.
    pub fn claim(&self, fault: usize) -> bool {
        self.states[fault].compare_exchange(OPEN, TARGETED, Relaxed, Relaxed).is_ok()
    }

    /// Whoever enters a detection must keep the pattern.
    pub fn decide(&self, fault: usize, detected: bool) {
        if self.states[fault].swap(if detected { DETECTED } else { REDUNDANT }, Relaxed) < DETECTED {
            self.decided.fetch_add(1, Relaxed);
        }
    }

    pub fn decided(&self) -> usize {
        self.decided.load(Relaxed)
    }

    pub fn statuses(&self) -> Buffer<(Fault, FaultStatus)> {
        let status = |state: &AtomicU8| match state.load(Relaxed) {
            DETECTED => FaultStatus::Detected,
            REDUNDANT => FaultStatus::Redundant,
            _ => FaultStatus::Aborted,
        };
        self.faults.iter().copied().zip(self.states.iter().map(status)).collect()
    }
}
