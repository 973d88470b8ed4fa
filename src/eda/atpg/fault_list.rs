//! The status of each fault, and the patterns found so far. All threads share one list.

use std::sync::atomic::{AtomicU8, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use super::faults::Fault;
use super::{FaultStatus, Test};
use crate::base::{Buffer, lock};

const OPEN: u8 = 0;
const TARGETED: u8 = 1;
const DETECTED: u8 = 2;
const REDUNDANT: u8 = 3;

pub(super) struct FaultList {
    /// Each has room for its final status, so that a stop need not wait for a copy.
    faults: Buffer<(Fault, FaultStatus)>,
    states: Buffer<AtomicU8>,
    decided: AtomicUsize,
    /// The tests, and how many inputs they set for their first faults.
    tests: Mutex<(Buffer<Test>, usize)>,
}

impl FaultList {
    pub fn new(faults: Buffer<Fault>) -> FaultList {
        let states = faults.iter().map(|_| AtomicU8::new(OPEN)).collect();
        let faults = faults.iter().map(|&fault| (fault, FaultStatus::Aborted)).collect();
        FaultList { faults, states, decided: 0.into(), tests: Mutex::default() }
    }

    pub fn len(&self) -> usize {
        self.faults.len()
    }

    #[inline]
    pub fn fault(&self, place: usize) -> Fault {
        self.faults[place].0
    }

    #[inline]
    pub fn is_open(&self, fault: usize) -> bool {
        self.states[fault].load(Relaxed) == OPEN
    }

    /// Takes an open fault as this thread's target.
    pub fn claim(&self, fault: usize) -> bool {
        self.states[fault].compare_exchange(OPEN, TARGETED, Relaxed, Relaxed).is_ok()
    }

    /// Marks a fault as detected or as redundant. A thread that marks a detection must also add its pattern.
    pub fn decide(&self, fault: usize, detected: bool) {
        if self.states[fault].swap(if detected { DETECTED } else { REDUNDANT }, Relaxed) < DETECTED {
            self.decided.fetch_add(1, Relaxed);
        }
    }

    pub fn decided(&self) -> usize {
        self.decided.load(Relaxed)
    }

    pub fn add_test(&self, test: Test, assigned: usize) {
        let mut tests = lock(&self.tests);
        tests.0.push(test);
        tests.1 += assigned;
    }

    /// The tests, how many inputs they set for their first faults, and the faults.
    pub fn finish(mut self) -> (Buffer<Test>, usize, Buffer<(Fault, FaultStatus)>) {
        for ((_, status), state) in self.faults.iter_mut().zip(&self.states) {
            *status = match state.load(Relaxed) {
                DETECTED => FaultStatus::Detected,
                REDUNDANT => FaultStatus::Redundant,
                _ => continue,
            };
        }
        let (tests, assigned) = self.tests.into_inner().unwrap_or_else(PoisonError::into_inner);
        (tests, assigned, self.faults)
    }
}
