//! Finds the gates in plain clauses, from the outputs of the circuit towards its inputs.
//!
//! If all resolvents on a variable are tautologies, its clauses are blocked: whatever the other variables are, one of
//! its values satisfies them. Such a variable counts as a gate and owns those clauses, and the rest of the formula is
//! examined without them. That finds gates of any function and width, even if only one direction is encoded. It never
//! reaches the gates that an asserted clause depends on, which belong in every domain anyway.

use super::recovered::{Recovered, least_saving_percent};
use super::{Cones, Scope};
use crate::base::{Buffer, Heap, Options, Stop};
use crate::engine::formula::{Formula, Literal, Occurrences, Sides, Table, Variable};
use crate::engine::meter::{Meter, Task, Upkeep};
use crate::engine::model::Completion;

/// A variable with more pairs of clauses to resolve is not considered.
const MOST_PAIRS: usize = 1000;
const MOST_TICKS_PER_CLAUSE: u64 = 40;

/// The state of one recovery. It must outlast a stop, so it owns its tables.
#[derive(Clone, Default)]
pub(super) struct Recovery {
    occurrences: Occurrences,
    /// The variables to examine. An input with only one reader is blocked too, and would take that gate's clauses if it
    /// came first. Clients mostly number inputs before their readers, so the highest user's number goes first.
    queue: Heap<(u32, Variable)>,
    queued: Table<Variable, bool>,
    is_gate: Table<Variable, bool>,
    gates: Buffer<Variable>,
    marks: Table<Literal, bool>,
    /// The total of ticks at which to give up.
    limit: u64,
    /// What is left of that, once variables are being examined.
    ticks_left: u64,
    sides: Sides,
    clause: Buffer<Literal>,
}

impl Cones {
    /// Recovers gates, or resumes that. The formula must be propagated at the root level, and no variable optional.
    pub fn recover_gates(
        &mut self,
        formula: &Formula,
        completion: &mut Completion,
        meter: &mut Meter,
        options: &Options,
    ) -> Result<(), Stop> {
        if self.recovery.is_none() {
            self.note_recovery(formula);
        }
        let recovery = self.recovery.get_or_insert_with(|| Recovery::new(formula, meter.ticks()));
        meter.run_upkeep(Upkeep::Recovery, |task| recovery.run(formula, completion, task))?;
        let gates = std::mem::take(&mut recovery.gates);
        self.recovery = None;

        if 100 * gates.len() as u64 <= least_saving_percent(formula.variables(), options) {
            completion.disown_all(&gates);
        } else {
            meter.counters().recovered_gates = gates.len() as u64;
            self.scope = Scope::Recovered;
            gates.iter().for_each(|&gate| self.domain.make_optional(gate));
            self.domain.mark_all_visited();
            self.recovered = Recovered::new(formula.variables(), &self.domain, completion);
        }
        Ok(())
    }

    /// Drops a recovery that a stop has cut.
    pub fn abandon_recovery(&mut self, completion: &mut Completion, meter: &mut Meter) {
        meter.abandon_upkeep();
        completion.disown_all(&self.recovery.take().unwrap_or_default().gates);
    }
}

impl Recovery {
    #[inline(never)]
    fn new(formula: &Formula, ticks: u64) -> Box<Recovery> {
        let count = formula.variables().count();
        Box::new(Recovery {
            queued: Table::filled(count, false),
            is_gate: Table::filled(count, false),
            marks: Table::filled(count, false),
            limit: ticks + MOST_TICKS_PER_CLAUSE * formula.size(),
            ..Recovery::default()
        })
    }

    fn run(
        &mut self,
        formula: &Formula,
        completion: &mut Completion,
        task: &mut Task<'_>,
    ) -> Result<(), Stop> {
        self.occurrences.build(formula, task)?;
        task.for_each(1..formula.variables().count(), |index| self.enqueue(formula, Variable::at(index)))?;
        let ticks = task.ticks();
        task.once(|| self.ticks_left = self.limit.saturating_sub(ticks));
        task.repeat(|| {
            let (_, variable) = self.queue.pop().filter(|_| self.ticks_left > 0)?;
            let ticks = self.examine(formula, completion, variable);
            self.ticks_left = self.ticks_left.saturating_sub(ticks);
            Some(ticks)
        })
    }

    fn enqueue(&mut self, formula: &Formula, variable: Variable) {
        if formula.is_active(variable) && !std::mem::replace(&mut self.queued[variable], true) {
            let name = formula.variables().name(variable.positive());
            self.queue.push((name.map_or(u32::MAX, |lit| lit.variable()), variable));
        }
    }

    /// Makes `variable` a gate if its remaining clauses are blocked. Returns the ticks that it took.
    fn examine(&mut self, formula: &Formula, completion: &mut Completion, variable: Variable) -> u64 {
        self.queued[variable] = false;
        let mut sides = std::mem::take(&mut self.sides);
        let mut ticks = self.occurrences.gather(formula, variable, &mut sides);
        let trail = formula.trail();
        let is_plain = |literal: &Literal| !self.is_gate[literal.variable()] && !trail.is_true(*literal);
        sides.iter_mut().for_each(|side| side.retain(|clause| formula.literals(clause).iter().all(is_plain)));
        if sides.iter().any(|side| !side.is_empty()) && self.is_blocked(formula, variable, &sides, &mut ticks)
        {
            self.is_gate[variable] = true;
            self.gates.push(variable);
            for clause in sides.iter().flatten() {
                self.clause
                    .refill(formula.literals(clause).iter().copied().filter(|&other| !trail.is_false(other)));
                completion.own(variable, &mut self.clause, 0);
                (1..self.clause.len()).for_each(|index| self.enqueue(formula, self.clause[index].variable()));
            }
        }
        self.sides = sides;
        ticks
    }

    /// Whether all resolvents on the variable are tautologies.
    fn is_blocked(&mut self, formula: &Formula, variable: Variable, sides: &Sides, ticks: &mut u64) -> bool {
        let [positive, negative] = sides;
        positive.len() * negative.len() <= MOST_PAIRS
            && positive.iter().all(|first| {
                *ticks += 1;
                let others = formula.literals(first).iter().filter(|literal| literal.variable() != variable);
                others.clone().for_each(|&literal| self.marks[!literal] = true);
                let clashes = |second| formula.literals(second).iter().any(|&literal| self.marks[literal]);
                let all_clash = negative.iter().all(clashes);
                others.for_each(|&literal| self.marks[!literal] = false);
                all_clash
            })
    }
}
