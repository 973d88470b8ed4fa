//! Dormant gates: the user's clauses that no call has needed yet.
//!
//! A clause belongs to its highest variable, its *head*. While all resolvents on a head are tautologies, its clauses
//! are blocked: whatever the lower variables are, one of its values satisfies them. That holds for a gate of any
//! function, even if only one direction is encoded. Such clauses wait here, in the user's literals. The head is no
//! variable of the search, and its value is computed when someone asks. `engine/gates.rs` says when a gate wakes.

use std::cell::Cell;

use super::completion::settle;
use crate::base::{Buffer, Lit, Memo, narrow_index};
use crate::engine::formula::Gate;

/// Each new clause is compared with the head's others, so their literals are bounded.
const MOST_LITERALS: usize = 200;
/// Spares a client that wakes one gate in each call a compaction in each.
const LEAST_DEAD: usize = 2000;

#[derive(Clone)]
struct Record {
    /// The user's positive literal, until the gate wakes.
    name: Option<Lit>,
    /// Where its clauses lie in `literals`. An input is a gate with no clause.
    start: u32,
    length: u16,
    is_marked: bool,
}

#[derive(Clone, Default)]
pub(in crate::engine) struct Dormant {
    records: Buffer<Record>,
    /// Each clause starts with its head, which also shows where the one before ends.
    literals: Buffer<Lit>,
    /// How many records and literals belong to gates that have woken.
    dead: usize,
    variables: u64,
    gates: u64,
    clauses: u64,
    values: Memo<Gate>,
    /// How many gates have been evaluated.
    evaluations: Cell<u64>,
}

impl Dormant {
    /// How many variables are dormant.
    #[inline]
    pub fn variable_count(&self) -> u64 {
        self.variables
    }

    /// How many of them have clauses.
    #[inline]
    pub fn gate_count(&self) -> u64 {
        self.gates
    }

    pub fn clause_count(&self) -> u64 {
        self.clauses
    }

    #[inline]
    pub fn evaluations(&self) -> u64 {
        self.evaluations.get()
    }

    /// The dormant variables, by their positive literals.
    pub fn all(&self) -> impl Iterator<Item = (Lit, Gate)> {
        self.records.iter().enumerate().filter_map(|(index, record)| Some((record.name?, Gate::at(index))))
    }

    pub fn names(&self) -> Buffer<Lit> {
        // A client may ask at every call, long after the last gate has woken.
        self.all().take(self.variables as usize).map(|(name, _)| name).collect()
    }

    /// A gate without clauses. It is false in the last model, as every unknown variable is.
    #[inline]
    pub fn add_gate(&mut self, lit: Lit) -> Gate {
        let gate = Gate::at(self.records.len());
        self.records.push(Record { name: Some(lit.positive()), start: 0, length: 0, is_marked: false });
        self.values.cover(self.records.len());
        self.values.set(gate, false);
        self.variables += 1;
        gate
    }

    /// Sets the mark of a walk through a cone, and returns whether that has changed it.
    #[inline]
    pub fn mark(&mut self, gate: Gate, mark: bool) -> bool {
        std::mem::replace(&mut self.records[usize::from(gate)].is_marked, mark) != mark
    }

    /// The literals of all clauses of a gate.
    #[inline]
    pub fn literals(&self, gate: Gate) -> &[Lit] {
        let record = &self.records[usize::from(gate)];
        &self.literals[record.start as usize..][..record.length.into()]
    }

    #[inline]
    pub fn clauses(&self, gate: Gate) -> impl Iterator<Item = &[Lit]> {
        let literals = self.literals(gate);
        literals.chunk_by(|_, next| next.variable() != literals[0].variable())
    }

    /// Gives `gate` a clause in which its variable occurs once, as `head`. Returns false if the gate's clauses would
    /// then not be blocked, be too many, or not have come in a row.
    #[inline]
    pub fn try_to_add(&mut self, gate: Gate, head: Lit, clause: &[Lit]) -> bool {
        let Record { start, length, .. } = self.records[usize::from(gate)];
        let (length, end) = (usize::from(length), self.literals.len());
        let is_blocked = |own: &[Lit]| {
            own[0] == head || own[1..].iter().any(|&other| clause.iter().any(|&lit| lit == !other))
        };
        if length + clause.len() > MOST_LITERALS
            || (length > 0 && (start as usize + length != end || !self.clauses(gate).all(is_blocked)))
        {
            return false;
        }
        self.literals.push(head);
        for &lit in clause.iter().filter(|&&lit| lit != head) {
            self.literals.push(lit);
        }
        let record = &mut self.records[usize::from(gate)];
        (record.start, record.length) = (narrow_index(end - length), (length + clause.len()) as u16);
        self.gates += u64::from(length == 0);
        self.clauses += 1;
        true
    }

    /// Drops a gate that has woken, and had this many clauses.
    #[inline]
    pub fn remove(&mut self, gate: Gate, clauses: u64) {
        let record = &mut self.records[usize::from(gate)];
        record.name = None;
        self.dead += 1 + usize::from(record.length);
        self.variables -= 1;
        self.gates -= u64::from(clauses > 0);
        self.clauses -= clauses;
    }

    /// Frees the room of the gates that have woken, if that is most. `moved` is told the new number of each other one.
    #[inline]
    pub fn compact_if_due(&mut self, mut moved: impl FnMut(Lit, Gate)) {
        if 2 * self.dead <= self.records.len() + self.literals.len() + LEAST_DEAD {
            return;
        }
        let old = std::mem::take(self);
        self.values.invalidate();
        for (name, gate) in old.all() {
            let (new, literals) = (self.add_gate(name), old.literals(gate));
            let record = &mut self.records[usize::from(new)];
            (record.start, record.length) = (self.literals.len() as u32, literals.len() as u16);
            self.literals.extend_from_slice(literals);
            match old.known_value(gate) {
                Ok(value) => self.values.set(new, value),
                Err(_) => self.values.set_stale(new, old.values.latest(gate)),
            }
            moved(name, new);
        }
        (self.gates, self.clauses, self.evaluations) = (old.gates, old.clauses, old.evaluations);
    }

    /// To be called when the stored model changes.
    #[inline]
    pub(super) fn invalidate(&mut self) {
        self.values.invalidate();
    }

    /// The value of a gate if it has been computed for the last model, or else the gate.
    #[inline]
    pub fn known_value(&self, gate: Gate) -> Result<bool, Gate> {
        self.values.get(gate)
    }

    /// The value of a gate: its latest one, unless one of its clauses needs the other. `input` gives the value of a
    /// literal that the gate reads, or the gate that must be evaluated first.
    #[inline(never)]
    pub fn evaluate(&self, root: Gate, input: impl Fn(Lit) -> Result<bool, Gate>) -> bool {
        self.values.resolve(root, |gate| {
            self.evaluations.set(self.evaluations.get() + u64::from(!self.literals(gate).is_empty()));
            let latest = self.values.latest(gate);
            settle(latest, self.clauses(gate).filter(|clause| clause[0].is_negative() == latest), &input)
        })
    }
}
