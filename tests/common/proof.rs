//! Records the steps of a proof, and checks them forwards: by unit propagation, or strictly by their hints.

use std::sync::{Arc, Mutex};

use rustc_hash::{FxHashMap as HashMap, FxHashSet as HashSet};
use satcore::{Lit, ProofSink, ProofStep, StepKind};

use super::as_set;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Drat,
    Lrat,
}

#[derive(Debug)]
pub struct Step {
    pub kind: StepKind,
    pub id: u64,
    pub literals: Vec<i64>,
    pub hints: Vec<u64>,
}

pub fn numbers(literals: &[Lit]) -> Vec<i64> {
    literals.iter().map(|lit| lit.get().into()).collect()
}

/// A sink whose clones share one list of steps.
#[derive(Clone)]
pub struct Recorder {
    format: Format,
    steps: Arc<Mutex<Vec<Step>>>,
}

impl Recorder {
    pub fn new(format: Format) -> Recorder {
        Recorder { format, steps: Arc::default() }
    }

    /// The steps since the last call.
    pub fn take(&self) -> Vec<Step> {
        std::mem::take(&mut self.steps.lock().unwrap())
    }
}

impl ProofSink for Recorder {
    fn needs_hints(&self) -> bool {
        self.format == Format::Lrat
    }

    fn step(&mut self, step: &ProofStep<'_>) -> std::io::Result<()> {
        let (literals, hints) = (step.literals.to_vec(), step.hints.to_vec());
        self.steps.lock().unwrap().push(Step { kind: step.kind, id: step.id, literals, hints });
        Ok(())
    }
}

/// Honours every deletion, of units and reasons too, so it accepts less than the usual checkers.
pub struct Checker {
    format: Format,
    /// Each live clause as a set, by id. DRAT clauses are numbered here.
    live: HashMap<u64, Vec<i64>>,
    occurrences: HashMap<i64, Vec<u64>>,
    /// Live clauses of at most one literal.
    short: Vec<u64>,
    /// Live clauses that the solver has set aside.
    aside: HashSet<u64>,
    used_ids: HashSet<u64>,
    last_derived: u64,
}

enum Effect {
    Conflict,
    Unit(i64),
    Nothing,
}

impl Checker {
    pub fn new(format: Format) -> Checker {
        Checker {
            format,
            live: HashMap::default(),
            occurrences: HashMap::default(),
            short: Vec::new(),
            aside: HashSet::default(),
            used_ids: HashSet::default(),
            last_derived: 0,
        }
    }

    /// Takes inputs on trust.
    pub fn apply(&mut self, step: &Step) -> Result<(), String> {
        let clause = as_set(&step.literals);
        let outcome = match step.kind {
            _ if self.format == Format::Drat && (step.id != 0 || !step.hints.is_empty()) => {
                Err("ids or hints that nobody asked for")
            }
            StepKind::Input => self.insert(step.id, clause),
            StepKind::Derived => self.follows(step).and_then(|()| self.insert(step.id, clause)),
            StepKind::Deleted => self.delete(step.id, &clause),
            StepKind::SetAside => self.find(step.id, &clause, false).map(|id| _ = self.aside.insert(id)),
            StepKind::Restored => self.find(step.id, &clause, true).map(|id| _ = self.aside.remove(&id)),
        };
        outcome.map_err(|fault| format!("{fault}: {step:?}"))
    }

    /// Whether a live clause has no literal outside `literals`.
    pub fn holds_subset_of(&self, literals: &[i64]) -> bool {
        self.live.values().any(|clause| clause.iter().all(|lit| literals.contains(lit)))
    }

    fn insert(&mut self, id: u64, clause: Vec<i64>) -> Result<(), &'static str> {
        let id = if self.format == Format::Lrat { id } else { self.used_ids.len() as u64 + 1 };
        if id == 0 || !self.used_ids.insert(id) {
            return Err("the id is not new");
        }
        if clause.len() <= 1 {
            self.short.push(id);
        }
        for &lit in &clause {
            self.occurrences.entry(lit).or_default().push(id);
        }
        self.live.insert(id, clause);
        Ok(())
    }

    /// The id of a live copy of `clause` that is set aside, or of one that is not.
    fn find(&self, id: u64, clause: &[i64], aside: bool) -> Result<u64, &'static str> {
        let candidates = clause.first().map_or(Some(&self.short), |lit| self.occurrences.get(lit));
        let named =
            |other: u64| (self.format == Format::Drat || other == id) && self.aside.contains(&other) == aside;
        candidates
            .and_then(|ids| ids.iter().copied().find(|&other| named(other) && self.live[&other] == clause))
            .ok_or(if aside {
                "no such clause is set aside"
            } else {
                "no such clause is live and in the search"
            })
    }

    fn delete(&mut self, id: u64, clause: &[i64]) -> Result<(), &'static str> {
        let id = self.find(id, clause, false)?;
        self.live.remove(&id);
        self.short.retain(|&other| other != id);
        for lit in clause {
            self.occurrences.get_mut(lit).unwrap().retain(|&other| other != id);
        }
        Ok(())
    }

    fn follows(&mut self, step: &Step) -> Result<(), &'static str> {
        let falsified = step.literals.iter().copied().collect();
        match self.format {
            Format::Drat => self.propagation_conflicts(falsified).then_some(()).ok_or("not RUP"),
            Format::Lrat if step.id <= self.last_derived => Err("derived ids do not rise"),
            Format::Lrat => {
                self.last_derived = step.id;
                self.follow_hints(falsified, &step.hints)
            }
        }
    }

    fn propagation_conflicts(&self, mut falsified: HashSet<i64>) -> bool {
        let containing = |lit: i64| self.occurrences.get(&lit).into_iter().flatten().copied();
        let mut queue = self.short.clone();
        queue.extend(falsified.iter().flat_map(|&lit| containing(lit)));
        let mut head = 0;
        while let Some(id) = queue.get(head) {
            head += 1;
            match effect(&self.live[id], &falsified) {
                Effect::Conflict => return true,
                Effect::Unit(lit) => {
                    falsified.insert(-lit);
                    queue.extend(containing(-lit));
                }
                Effect::Nothing => {}
            }
        }
        false
    }

    fn follow_hints(&self, mut falsified: HashSet<i64>, hints: &[u64]) -> Result<(), &'static str> {
        for (index, hint) in hints.iter().enumerate() {
            match effect(self.live.get(hint).ok_or("a hint names no live clause")?, &falsified) {
                Effect::Conflict if index + 1 == hints.len() => return Ok(()),
                Effect::Conflict => return Err("hints go on after the conflict"),
                Effect::Unit(lit) => falsified.insert(-lit),
                Effect::Nothing => return Err("a hint is neither unit nor falsified"),
            };
        }
        Err("the hints end without a conflict")
    }
}

fn effect(clause: &[i64], falsified: &HashSet<i64>) -> Effect {
    let mut open = clause.iter().filter(|lit| !falsified.contains(lit));
    match (open.next(), open.next()) {
        (None, _) => Effect::Conflict,
        (Some(&lit), None) if !falsified.contains(&-lit) => Effect::Unit(lit),
        _ => Effect::Nothing,
    }
}
