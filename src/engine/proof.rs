//! Proofs. The engine reports a derived clause with the conflict behind it, and this file finds the hints from
//! the trail, so that no other part keeps books for LRAT.

use std::io;

use super::arena::{Clause, ClauseArena};
use super::engine::Engine;
use super::literal::{Literal, Table, Variable};
use super::trail::Reader;
use crate::base::error::{Error, Result};
use crate::base::lit::Lit;
use crate::base::memory::{Buffer, Map};

/// What a step does with its clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StepKind {
    /// The solver was given it.
    Input,
    /// It follows from the live clauses by unit propagation.
    Derived,
    /// It is no longer needed.
    Deleted,
    /// Simplification took it out of the search, but may restore it. It stays live in the proof.
    SetAside,
    /// It is back in the search after being set aside.
    Restored,
}

/// One step of a proof.
#[derive(Clone, Copy, Debug)]
pub struct ProofStep<'a> {
    /// What happens to the clause.
    pub kind: StepKind,
    /// The clause's id, or 0 if the sink needs no hints.
    pub id: u64,
    /// The user's literals, and invented ones numbered from the option `proof_first_invented`.
    pub literals: &'a [i64],
    /// For a derived clause, the ids of the clauses that become unit in turn when it is negated, then that of
    /// the one that becomes false.
    pub hints: &'a [u64],
}

/// Receives a proof, step by step. After its first error it is called no more.
pub trait ProofSink: Send {
    /// Whether steps must carry ids and hints, as for LRAT.
    fn needs_hints(&self) -> bool;

    /// Takes the next step.
    fn step(&mut self, step: &ProofStep<'_>) -> io::Result<()>;

    /// Called at the end of each solve.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }

    /// Called when the user finishes the proof, or drops the solver.
    fn finish(&mut self) -> io::Result<()> {
        self.flush()
    }

    /// Whether finishing would replace earlier work. A solver that is dropped after a stopped call then refrains.
    fn replaces_content(&self) -> bool {
        false
    }
}

#[derive(Clone, Copy)]
struct Record {
    /// 0 leaves the variable out of the proof's clauses.
    number: i64,
    /// The id of the variable's unit clause, once the proof has it.
    unit: Option<u64>,
}

pub(super) struct Proof {
    sink: Box<dyn ProofSink>,
    failure: Option<Error>,
    needs_hints: bool,
    records: Table<Variable, Record>,
    first_invented: i64,
    invented: i64,
    /// The ids kept for input clauses that are still unused.
    reserved_ids: std::ops::Range<u64>,
    last_id: u64,
    /// The id of the latest copy of each binary clause, and for an id that of the copy before it.
    binary_ids: Map<[Literal; 2], u64>,
    earlier_ids: Map<u64, u64>,
    /// The inputs that repeat a literal, by id.
    repeating: Map<u64, Repeating>,
    has_empty_clause: bool,
    numbers: Buffer<i64>,
    hints: Buffer<u64>,
    antecedents: Buffer<Literal>,
}

/// LRAT checkers count a repeated literal twice, so such an input never looks unit to them. Hints name a copy without
/// repeats instead. It is derived on first use, so that the inputs of one call keep consecutive ids.
enum Repeating {
    Unused(Buffer<Literal>),
    CopiedAs(u64),
}

fn sorted([first, second]: [Literal; 2]) -> [Literal; 2] {
    [first.min(second), first.max(second)]
}

impl Proof {
    pub fn admit(&mut self, variable: Variable, name: Option<Lit>) {
        let number = name.map_or(self.first_invented + self.invented, |lit| lit.get().into());
        self.invented += i64::from(name.is_none());
        self.records.admit(variable, Record { number, unit: None });
    }

    fn emit(&mut self, kind: StepKind, id: u64, literals: &[Literal]) {
        self.numbers.clear();
        let numbers = literals.iter().map(|literal| {
            let number = self.records[literal.variable()].number;
            if literal.is_negative() { -number } else { number }
        });
        self.numbers.extend(numbers.filter(|&number| number != 0));
        let id = if self.needs_hints { id } else { 0 };
        if self.failure.is_none() {
            let outcome =
                self.sink.step(&ProofStep { kind, id, literals: &self.numbers, hints: &self.hints });
            self.note(outcome);
        }
        self.hints.clear();
    }

    fn note(&mut self, outcome: io::Result<()>) {
        self.failure = outcome.err().map(|error| {
            Error::from(crate::Diagnostic::new(
                crate::Cause::Io(std::io::ErrorKind::Other),
                format!("cannot write the proof: {error}"),
            ))
        });
    }

    fn add(&mut self, kind: StepKind, literals: &[Literal]) -> u64 {
        if !self.repeating.is_empty() {
            self.hint_copies_without_repeats();
        }
        let reserved = if kind == StepKind::Input { self.reserved_ids.next() } else { None };
        self.last_id += u64::from(reserved.is_none());
        let id = reserved.unwrap_or(self.last_id);
        self.emit(kind, id, literals);
        id
    }

    fn add_input(&mut self, clause: &[Literal]) -> u64 {
        let id = self.add(StepKind::Input, clause);
        if self.needs_hints {
            let distinct = &mut self.antecedents;
            distinct.clear();
            distinct.extend_from_slice(clause);
            distinct.sort_unstable();
            distinct.dedup();
            if distinct.len() < clause.len() {
                self.repeating.insert(id, Repeating::Unused(distinct.clone()));
            }
        }
        id
    }

    fn hint_copies_without_repeats(&mut self) {
        let mut hints = std::mem::take(&mut self.hints);
        for hint in hints.iter_mut() {
            let Some(input) = self.repeating.remove(hint) else { continue };
            let copy = match input {
                Repeating::CopiedAs(copy) => copy,
                Repeating::Unused(literals) => {
                    self.last_id += 1;
                    self.hints.push(*hint);
                    self.emit(StepKind::Derived, self.last_id, &literals);
                    self.last_id
                }
            };
            self.repeating.insert(std::mem::replace(hint, copy), Repeating::CopiedAs(copy));
        }
        self.hints = hints;
    }

    /// Keeps the id of a clause that has no place in the arena.
    pub fn remember(&mut self, literals: &[Literal], id: u64) {
        match *literals {
            [unit] => self.records[unit.variable()].unit = Some(id),
            [first, second] if self.needs_hints => {
                if let Some(earlier) = self.binary_ids.insert(sorted([first, second]), id) {
                    self.earlier_ids.insert(id, earlier);
                }
            }
            _ => {}
        }
    }

    fn id(&self, arena: &ClauseArena, clause: Clause) -> u64 {
        match clause {
            Clause::Binary(pair) => self.binary_ids[&sorted(pair)],
            Clause::Long(clause) => arena.id(clause),
        }
    }

    /// The id of a clause that leaves the search.
    fn take_id(&mut self, arena: &ClauseArena, clause: Clause) -> u64 {
        let id = if self.needs_hints { self.id(arena, clause) } else { return 0 };
        if let Clause::Binary(pair) = clause {
            match self.earlier_ids.remove(&id) {
                Some(earlier) => self.binary_ids.insert(sorted(pair), earlier),
                None => self.binary_ids.remove(&sorted(pair)),
            };
        }
        id
    }

    pub fn delete(&mut self, arena: &ClauseArena, clause: Clause) {
        let id = self.take_id(arena, clause);
        self.emit(StepKind::Deleted, id, clause.literals(arena));
        if let Some(Repeating::CopiedAs(copy)) = self.repeating.remove(&id) {
            self.emit(StepKind::Deleted, copy, clause.literals(arena));
        }
    }

    /// Returns the id to restore it with.
    pub fn set_aside(&mut self, arena: &ClauseArena, clause: Clause) -> u64 {
        let id = self.take_id(arena, clause);
        self.emit(StepKind::SetAside, id, clause.literals(arena));
        id
    }

    pub fn restore(&mut self, literals: &[Literal], id: u64) {
        self.emit(StepKind::Restored, id, literals);
    }

    fn hint_unit(&mut self, literal: Literal) {
        self.hints.push(self.records[literal.variable()].unit.expect("root literals are proved in order"));
    }
}

impl Engine {
    pub fn start_proof(&mut self, sink: Box<dyn ProofSink>) -> Result<()> {
        if self.statistics.added_clauses > 0 || self.proof.is_some() {
            return Err(Error::WrongState("a proof must be started once, before the first clause"));
        }
        let reserved = self.options.proof_reserved_ids;
        let mut proof = Proof {
            needs_hints: sink.needs_hints(),
            sink,
            failure: None,
            records: Table::default(),
            first_invented: self.options.proof_first_invented as i64,
            invented: 0,
            reserved_ids: 1..reserved + 1,
            last_id: reserved,
            binary_ids: Map::default(),
            earlier_ids: Map::default(),
            repeating: Map::default(),
            has_empty_clause: false,
            numbers: Buffer::new(),
            hints: Buffer::new(),
            antecedents: Buffer::new(),
        };
        check_below(self.variables.names().highest(), proof.first_invented)?;
        proof.records.admit(Variable::CONSTANT, Record { number: 0, unit: Some(0) });
        for variable in self.variables.all() {
            proof.admit(variable, self.variables.name(variable.positive()));
        }
        if proof.needs_hints {
            self.arena.store_ids();
            self.completion.store_ids();
        }
        *self.proof = Some(Box::new(proof));
        Ok(())
    }

    pub fn has_proof(&self) -> bool {
        self.proof.is_some()
    }

    pub fn finish_proof(&mut self) -> Result<()> {
        let mut proof = self.proof.take().ok_or(Error::WrongState("there is no proof to finish"))?;
        if proof.failure.is_none() {
            let outcome = proof.sink.finish();
            proof.note(outcome);
        }
        proof.failure.map_or(Ok(()), Err)
    }

    pub fn proof_replaces_content(&self) -> bool {
        self.proof.as_ref().is_some_and(|proof| proof.sink.replaces_content())
    }

    pub fn abandon_proof(&mut self) {
        *self.proof = None;
    }

    /// For the selector of a clause that holds for good. To a checker it is simply true, and so it drops out.
    pub(super) fn leave_out_of_proof(&mut self, selector: Literal) {
        if let Some(proof) = &mut *self.proof {
            proof.records[selector.variable()].number = 0;
        }
    }

    /// Refuses the user's variables whose numbers the proof gives to invented ones.
    #[inline]
    pub fn check_names(&self, lits: &[Lit]) -> Result<()> {
        let Some(proof) = &*self.proof else { return Ok(()) };
        lits.iter().try_for_each(|lit| check_below(lit.variable(), proof.first_invented))
    }

    #[inline]
    pub(super) fn check_proof(&self) -> Result<()> {
        self.proof.as_ref().and_then(|proof| proof.failure.clone()).map_or(Ok(()), Err)
    }

    pub fn flush_proof(&mut self) -> Result<()> {
        if let Some(proof) = self.proof.as_mut().filter(|proof| proof.failure.is_none()) {
            let outcome = proof.sink.flush();
            proof.note(outcome);
        }
        self.check_proof()
    }

    /// Reports a clause that is taken on trust, and returns its id.
    #[inline]
    pub(super) fn prove_input(&mut self, clause: &[Literal]) -> u64 {
        match &mut *self.proof {
            Some(proof) if !clause.contains(&Literal::TRUE) => proof.add_input(clause),
            _ => 0,
        }
    }

    /// Derives the unit clause of each root literal, so that its reason may be deleted.
    pub(super) fn prove_root_literals(&mut self) {
        let Some(proof) = &mut *self.proof else { return };
        while let Some(literal) = self.trail.read_next(Reader::Proof) {
            if self.trail.level_of(literal) > 0 || proof.records[literal.variable()].unit.is_some() {
                continue;
            }
            if proof.needs_hints {
                let reason = self.trail.reason_clause(literal).expect("a unit clause has an id");
                for &other in reason.literals(&self.arena).iter().filter(|&&other| other != literal) {
                    proof.hint_unit(other);
                }
                proof.hints.push(proof.id(&self.arena, reason));
            }
            let id = proof.add(StepKind::Derived, &[literal]);
            proof.remember(&[literal], id);
        }
    }

    /// Derives `clause` and returns its id. Its negation must falsify `conflict` through reasons on the trail.
    #[inline]
    pub(super) fn prove(&mut self, clause: &[Literal], conflict: Clause) -> u64 {
        if self.proof.is_none() {
            return 0;
        }
        self.prove_root_literals();
        let Engine { proof, trail, arena, analyzer, .. } = self;
        let Some(proof) = &mut **proof else { return 0 };
        if proof.needs_hints {
            let mut antecedents = std::mem::take(&mut proof.antecedents);
            antecedents.clear();
            analyzer.exclude(clause);
            analyzer.trace(trail, arena, conflict.literals(arena), |literal| {
                let above_root = trail.level_of(literal) > 0;
                if above_root {
                    antecedents.push(literal)
                } else {
                    proof.hint_unit(literal)
                }
                above_root
            });
            antecedents.sort_unstable_by_key(|&literal| trail.position_of(literal));
            for &literal in &antecedents {
                let reason = trail.reason_clause(literal).expect("the clause cuts off every decision");
                proof.hints.push(proof.id(arena, reason));
            }
            proof.hints.push(proof.id(arena, conflict));
            proof.antecedents = antecedents;
        }
        proof.add(StepKind::Derived, clause)
    }

    /// Derives `clause` at the root and returns its id. When it is negated, `antecedents` become unit in turn.
    #[inline]
    pub(super) fn prove_from(&mut self, clause: &[Literal], antecedents: &[Clause]) -> u64 {
        self.prove_root_literals();
        let Engine { proof, trail, arena, analyzer, .. } = self;
        let Some(proof) = &mut **proof else { return 0 };
        if proof.needs_hints {
            for &literal in antecedents.iter().flat_map(|antecedent| antecedent.literals(arena)) {
                if trail.is_false(literal) && analyzer.visit(literal.variable()) {
                    proof.hint_unit(literal);
                }
            }
            analyzer.clear();
            antecedents.iter().for_each(|&antecedent| proof.hints.push(proof.id(arena, antecedent)));
        }
        proof.add(StepKind::Derived, clause)
    }

    /// Derives the empty clause, once, from a clause that is false at the root.
    pub(super) fn prove_refutation(&mut self, conflict: Clause) {
        if self.proof.as_mut().is_some_and(|proof| !std::mem::replace(&mut proof.has_empty_clause, true)) {
            self.prove(&[], conflict);
        }
    }
}

fn check_below(variable: u32, first_invented: i64) -> Result<()> {
    if i64::from(variable) < first_invented {
        return Ok(());
    }
    Err(Error::InvalidArgument(format!(
        "variable {variable} is not below proof_first_invented, {first_invented}"
    )))
}
