//! Counts what happened over all cases, so that a feature cannot drop out of the test unnoticed.

use std::cell::RefCell;
use std::collections::BTreeMap;

use satcore::Statistics;

/// What the test itself must have seen. Besides, every counter of [`Statistics`] must have moved, but that of
/// threads.
pub const EVENTS: &[&str] = &[
    "model",
    "hinted model",
    "model of a domain",
    "core of assumptions",
    "core with a group",
    "core with temporary clauses",
    "core in a proof",
    "learnt clause",
    "implied literal",
    "fixed literal",
    "blocked model",
    "lazy reason",
    "clause from the propagator",
    "refused model",
    "refused declaration",
    "partial model over gates",
    "Disjoint cube",
    "Total cube",
    "Prime cube",
    "Overlapping cube",
    "short cube under a propagator",
    "optimal cube",
    "optimum",
    "optimum under a propagator",
    "revived cost",
    "justified under a propagator",
    "end of an enumeration",
    "cube of a cover",
    "undetermined target",
    "auto",
    "vsids",
    "frontier",
    "simple-backtrace",
    "multiple-backtrace",
    "dfs",
    "caching",
    "ConflictLimit",
    "TickLimit",
    "TimeLimit",
    "Interrupted",
    "Terminated",
    "Declared",
];

#[derive(Default)]
pub struct Tally(RefCell<BTreeMap<String, u64>>);

impl Tally {
    pub fn count(&self, event: &str, times: usize) {
        *self.0.borrow_mut().entry(event.to_owned()).or_default() += times as u64;
    }

    pub fn absorb(&self, statistics: &Statistics) {
        for (name, value) in statistics.entries().filter(|&(name, _)| name != "imported_clauses") {
            self.count(name, value as usize);
        }
    }

    pub fn assert_everything_happened(&self, events: &[&str]) {
        events.iter().for_each(|event| self.count(event, 0));
        let counts = self.0.borrow();
        println!("{counts:#?}");
        let missing: Vec<_> = counts.iter().filter(|&(_, &count)| count == 0).map(|(name, _)| name).collect();
        assert!(missing.is_empty(), "no case exercised {missing:?}");
    }
}
