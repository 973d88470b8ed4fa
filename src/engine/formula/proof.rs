//! Writes a proof to the user's sink: translates literals to numbers, and gives clauses their ids.

use std::io;

use super::arena::{Clause, ClauseArena};
use super::literal::{Literal, Table, Variable};
use super::marks::Marks;
use super::trail::Trail;
use crate::base::{Buffer, Cause, Diagnostic, Error, Lit, Map, Options, Result};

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

    /// Whether finishing would overwrite an earlier file. If so, a solver that is dropped after a stopped call does not
    /// finish the proof.
    fn replaces_content(&self) -> bool {
        false
    }
}

#[derive(Clone, Copy)]
struct Record {
    /// The variable's number in the proof. 0 leaves it out of the proof's clauses.
    number: i64,
    /// The id of the variable's unit clause, once the proof has it.
    unit: Option<u64>,
}

pub(in crate::engine) struct Proof {
    sink: Box<dyn ProofSink>,
    failure: Option<Error>,
    needs_hints: bool,
    records: Table<Variable, Record>,
    first_invented: i64,
    invented: i64,
    /// The ids kept for input clauses that are still unused.
    reserved_ids: std::ops::Range<u64>,
    last_id: u64,
    /// Binary clauses have no header to hold an id, and the same one may be stored twice. This has the latest id.
    binary_ids: Map<[Literal; 2], u64>,
    /// For the id of a binary clause, the id of the copy before it.
    earlier_ids: Map<u64, u64>,
    /// The inputs that repeat a literal, by id.
    repeating: Map<u64, Repeating>,
    has_empty_clause: bool,
    numbers: Buffer<i64>,
    hints: Buffer<u64>,
    buffer: Buffer<Literal>,
}

/// An input clause that repeats a literal. LRAT checkers count that literal twice, so the clause never looks unit to
/// them, and hints name a copy without repeats instead. The copy is derived on first use, so that the inputs of one
/// call keep consecutive ids.
enum Repeating {
    Unused(Buffer<Literal>),
    CopiedAs(u64),
}

fn sorted([first, second]: [Literal; 2]) -> [Literal; 2] {
    [first.min(second), first.max(second)]
}

impl Proof {
    pub(super) fn new(sink: Box<dyn ProofSink>, options: &Options) -> Proof {
        let reserved = options.proof_reserved_ids();
        Proof {
            needs_hints: sink.needs_hints(),
            sink,
            failure: None,
            records: Table::filled(1, Record { number: 0, unit: Some(0) }),
            first_invented: options.proof_first_invented() as i64,
            invented: 0,
            reserved_ids: 1..reserved + 1,
            last_id: reserved,
            binary_ids: Map::default(),
            earlier_ids: Map::default(),
            repeating: Map::default(),
            has_empty_clause: false,
            numbers: Buffer::new(),
            hints: Buffer::new(),
            buffer: Buffer::new(),
        }
    }

    pub fn needs_hints(&self) -> bool {
        self.needs_hints
    }

    pub fn replaces_content(&self) -> bool {
        self.sink.replaces_content()
    }

    /// Refuses a user's variable whose number the proof may give to an invented one.
    pub fn check_variable(&self, variable: u32) -> Result<()> {
        let first = self.first_invented;
        if i64::from(variable) < first {
            return Ok(());
        }
        Err(Error::InvalidArgument(format!("variable {variable} is not below proof_first_invented, {first}")))
    }

    pub(super) fn add_variable(&mut self, variable: Variable, name: Option<Lit>) {
        let number = name.map_or(self.first_invented + self.invented, |lit| lit.get().into());
        self.invented += i64::from(name.is_none());
        self.records.initialize(variable, Record { number, unit: None });
    }

    pub(super) fn hide(&mut self, variable: Variable) {
        self.records[variable].number = 0;
    }

    pub(super) fn has_unit(&self, literal: Literal) -> bool {
        self.records[literal.variable()].unit.is_some()
    }

    /// Returns true the first time only.
    pub(super) fn claim_empty_clause(&mut self) -> bool {
        !std::mem::replace(&mut self.has_empty_clause, true)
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
            Diagnostic::new(Cause::Io(error.kind()), format_args!("cannot write the proof: {error}")).into()
        });
    }

    /// Fails if the sink has ever failed.
    pub fn check(&self) -> Result<()> {
        self.failure.clone().map_or(Ok(()), Err)
    }

    fn tell_sink(&mut self, call: fn(&mut dyn ProofSink) -> io::Result<()>) -> Result<()> {
        self.check()?;
        let outcome = call(&mut *self.sink);
        self.note(outcome);
        self.check()
    }

    pub(super) fn flush(&mut self) -> Result<()> {
        self.tell_sink(|sink| sink.flush())
    }

    pub fn finish(mut self: Box<Self>) -> Result<()> {
        self.tell_sink(|sink| sink.finish())
    }

    /// Writes a derived clause with the hints given since the last step, and returns its id.
    pub(super) fn derive(&mut self, literals: &[Literal]) -> u64 {
        self.add(StepKind::Derived, literals)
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

    pub(super) fn add_input(&mut self, clause: &[Literal]) -> u64 {
        let id = self.add(StepKind::Input, clause);
        if self.needs_hints {
            let distinct = &mut self.buffer;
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

    /// Keeps the id of a unit or a binary clause, which are not in the arena.
    pub(super) fn remember(&mut self, literals: &[Literal], id: u64) {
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
            Clause::Ternary(_) => unreachable!("no ternary clause with an id is short"),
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

    pub(super) fn delete(&mut self, arena: &ClauseArena, clause: Clause) {
        let id = self.take_id(arena, clause);
        self.emit(StepKind::Deleted, id, clause.literals(arena));
        if let Some(Repeating::CopiedAs(copy)) = self.repeating.remove(&id) {
            self.emit(StepKind::Deleted, copy, clause.literals(arena));
        }
    }

    /// Returns the id to restore it with.
    pub(super) fn set_aside(&mut self, arena: &ClauseArena, clause: Clause) -> u64 {
        let id = self.take_id(arena, clause);
        self.emit(StepKind::SetAside, id, clause.literals(arena));
        id
    }

    pub(super) fn restore(&mut self, literals: &[Literal], id: u64) {
        self.emit(StepKind::Restored, id, literals);
    }

    /// Adds a clause to the hints of the next derived clause.
    pub(super) fn hint(&mut self, arena: &ClauseArena, clause: Clause) {
        self.hints.push(self.id(arena, clause));
    }

    /// Adds the unit clause of a fixed variable to the hints.
    pub(super) fn hint_unit(&mut self, literal: Literal) {
        self.hints.push(self.records[literal.variable()].unit.expect("root literals are proved in order"));
    }

    /// Adds the hints that lead to `conflict` once `clause` is negated, in the order in which a checker propagates
    /// them: units, then reasons as they stand on the trail, then the conflict.
    pub(super) fn hint_reasons(
        &mut self,
        (trail, arena, marks): (&Trail, &ClauseArena, &mut Marks),
        clause: &[Literal],
        conflict: Clause,
    ) {
        let mut implied = std::mem::take(&mut self.buffer);
        implied.clear();
        marks.trace(trail, arena, conflict.literals(arena), clause, |literal| {
            if trail.level_of(literal) > 0 { implied.push(literal) } else { self.hint_unit(literal) }
        });
        implied.sort_unstable_by_key(|&literal| trail.position_of(literal));
        for &literal in &implied {
            self.hint(arena, trail.reason_clause(literal).expect("the clause cuts off every decision"));
        }
        self.hint(arena, conflict);
        self.buffer = implied;
    }
}
