//! Follows the proof of a whole run. The checker sees that each derived clause follows from the inputs;
//! the audit sees that the inputs are what the solver was given.

use std::collections::{HashMap, HashSet, VecDeque};

use satcore::{Group, Lit, StepKind};

use crate::common::proof::{Checker, Format, Recorder, numbers};
use crate::common::{Clause, as_set, negated};

/// The default of the option `proof_first_invented`.
const FIRST_INVENTED: i64 = 1 << 31;

/// Who can take a clause back.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Owner {
    Nobody,
    Group(Group),
    /// The solve with this number, for its temporary clauses.
    Call(usize),
    /// An enumeration or a cover, for its blocking clauses and definitions.
    Private,
}

pub struct ProofAudit {
    pub recorder: Recorder,
    checker: Checker,
    awaited: VecDeque<(Owner, Vec<i64>)>,
    /// The clauses of a declaration, which come in any order, and not at all if they are adopted.
    allowed: Vec<(Owner, Vec<i64>)>,
    private_groups_allowed: bool,
    /// The owner of each negated selector.
    guards: HashMap<i64, Owner>,
    retired: HashSet<Owner>,
    /// The clauses, as sets, that the latest `catch_up` saw derived.
    derived: HashSet<Vec<i64>>,
}

impl ProofAudit {
    pub fn new(format: Format) -> ProofAudit {
        ProofAudit {
            recorder: Recorder::new(format),
            checker: Checker::new(format),
            awaited: VecDeque::new(),
            allowed: Vec::new(),
            private_groups_allowed: false,
            guards: HashMap::new(),
            retired: HashSet::from([Owner::Nobody, Owner::Private]),
            derived: HashSet::new(),
        }
    }

    pub fn await_input(&mut self, owner: Owner, clause: &[Lit]) {
        self.awaited.push_back((owner, as_set(&numbers(clause))));
    }

    pub fn allow_input(&mut self, owner: Owner, clause: &[Lit]) {
        self.allowed.push((owner, as_set(&numbers(clause))));
    }

    /// Until the next `catch_up` has ended, any clause may come in a group that is not the user's.
    pub fn allow_private_groups(&mut self) {
        self.private_groups_allowed = true;
    }

    pub fn retire(&mut self, owner: Owner) {
        self.retired.insert(owner);
    }

    /// Checks the steps since the last time.
    pub fn catch_up(&mut self, hidden: &[Clause]) {
        self.derived.clear();
        for step in self.recorder.take() {
            let clause = as_set(&step.literals);
            if step.kind == StepKind::Input {
                let known = self.is_awaited(&step.literals)
                    || self.allowed.iter().any(|given| is_input(given, &step.literals, &mut self.guards))
                    || self.is_retirement(&clause)
                    || self.is_private(&step.literals)
                    || hidden.iter().any(|hidden| numbers(hidden) == clause);
                assert!(known, "{step:?} was never given; the next one given is {:?}", self.awaited.front());
            } else if step.kind == StepKind::Derived {
                self.derived.insert(clause);
            }
            self.checker.apply(&step).unwrap();
        }
        self.allowed.clear();
        self.private_groups_allowed = false;
        assert!(self.awaited.is_empty(), "the proof lacks the inputs {:?}", self.awaited);
    }

    pub fn just_derived(&self, clause: &[Lit]) -> bool {
        self.derived.contains(&as_set(&numbers(clause)))
    }

    /// Whether the proof shows that the assumptions contradict the permanent clauses and those of `owners`.
    pub fn refutes(&self, assumptions: &[Lit], owners: &[Owner]) -> bool {
        let mut clause = numbers(&negated(assumptions));
        clause.extend(self.guards.iter().filter(|(_, owner)| owners.contains(owner)).map(|(guard, _)| guard));
        self.checker.holds_subset_of(&clause)
            || self.derived.iter().any(|derived| derived.iter().all(|lit| clause.contains(lit)))
    }

    fn is_awaited(&mut self, literals: &[i64]) -> bool {
        let matches = self.awaited.front().is_some_and(|given| is_input(given, literals, &mut self.guards));
        if matches {
            self.awaited.pop_front();
        }
        matches
    }

    fn is_private(&mut self, literals: &[i64]) -> bool {
        let guard = literals.last().filter(|&&guard| self.private_groups_allowed && guard <= -FIRST_INVENTED);
        guard.is_some_and(|&guard| *self.guards.entry(guard).or_insert(Owner::Private) == Owner::Private)
    }

    /// A selector that has guarded no clause may be retired too, and must then never guard one.
    fn is_retirement(&mut self, clause: &[i64]) -> bool {
        let &[guard] = clause else { return false };
        guard <= -FIRST_INVENTED && self.retired.contains(self.guards.entry(guard).or_insert(Owner::Nobody))
    }
}

/// Whether `literals` are the given clause, with the guard of its owner last.
fn is_input(
    &(owner, ref clause): &(Owner, Vec<i64>),
    literals: &[i64],
    guards: &mut HashMap<i64, Owner>,
) -> bool {
    match literals.split_last() {
        _ if owner == Owner::Nobody => as_set(literals) == *clause,
        Some((&guard, rest)) if guard <= -FIRST_INVENTED && as_set(rest) == *clause => {
            *guards.entry(guard).or_insert(owner) == owner
        }
        _ => false,
    }
}
