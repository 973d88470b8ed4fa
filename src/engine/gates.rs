//! Loads the user's gates on demand. `model/dormant.rs` holds them until then.
//!
//! A gate wakes, together with its cone, when it is assumed or named by a clause that is not dormant itself. So no
//! clause of the search names a dormant variable, and a call pays nothing for the logic that only reads its results.

use std::cmp::Reverse;

use super::Engine;
use super::cones::Definitions;
use super::formula::{Gate, Name};
use super::model::Dormant;
use crate::base::{Buffer, Lit, Stop};

/// Before read gates are woken, evaluating them must have cost this many passes over the dormant variables.
const PASSES_BEFORE_WAKING: u64 = 4;
const GATES_PER_POLL: usize = 1 << 14;

/// What the engine remembers in order to decide which gates wake.
#[derive(Clone, Default)]
pub(super) struct Waking {
    /// The totals of evaluations and of ticks when gates were last woken for being read.
    evaluations: u64,
    ticks: u64,
    /// The count of searches when a clause last had a new head.
    searches: u64,
    /// A reusable buffer for the gates that are about to wake, with their positive literals.
    cones: Buffer<(Lit, Gate)>,
}

impl Engine {
    #[inline]
    fn look_up(&self, lit: Lit) -> Name {
        self.formula.variables().names().look_up(lit)
    }

    /// A proof, and calls that need every clause, must see each as it comes. Declaring a gate would wake it anyway.
    #[inline]
    fn allows_dormancy(&self) -> bool {
        let variables = self.formula.variables();
        variables.names().count() as u64 >= self.options.dormant_after()
            && self.options.domain_interval() > 0
            && !variables.elimination_is_paused()
            && !self.definitions().is_some_and(Definitions::has_had_gates)
            && !self.has_proof()
    }

    /// Makes the user's variable known, as a dormant one if that is allowed.
    pub(super) fn introduce(&mut self, lit: Lit) {
        match self.look_up(lit) {
            Name::Unseen if self.allows_dormancy() => _ = self.add_gate(lit),
            Name::Unseen => _ = self.add_variable(Some(lit.positive())),
            _ => {}
        }
    }

    #[inline]
    fn add_gate(&mut self, lit: Lit) -> Gate {
        let gate = self.model.dormant_mut().add_gate(lit);
        self.formula.variables_mut().name_gate(lit, gate);
        gate
    }

    /// Takes the user's clause as a part of a dormant gate, if it can be one.
    #[inline]
    pub(super) fn try_to_add_dormant(&mut self, clause: &[Lit]) -> bool {
        let Some(&head) = clause.iter().max_by_key(|lit| lit.variable()) else { return false };
        let is_possible = |engine: &Engine| {
            clause.len() > 1
                && engine.allows_dormancy()
                && clause.iter().filter(|lit| lit.variable() == head.variable()).count() == 1
        };
        let gate = match self.look_up(head) {
            Name::Unseen if self.note_new_head(clause) => return false,
            Name::Unseen if is_possible(self) => self.add_gate(head),
            Name::Dormant(gate) if is_possible(self) => gate,
            _ => return false,
        };
        // The last model must stay as it is, so the head gets its value before the clause can change that.
        self.gate_value(gate);
        if !self.model.dormant_mut().try_to_add(gate, head, clause) {
            return false;
        }
        for &lit in clause {
            if matches!(self.look_up(lit), Name::Unseen) {
                self.add_gate(lit);
            }
        }
        self.meter.counters().added_clauses += 1;
        true
    }

    /// Returns whether the head is to be awake at once. The first one after a search is mostly an activation literal,
    /// which the next call would wake anyway.
    #[inline]
    fn note_new_head(&mut self, clause: &[Lit]) -> bool {
        std::mem::replace(&mut self.waking.searches, self.meter.searches()) != self.searches()
            && (self.model.dormant().gate_count() == 0
                || !clause.iter().any(|&lit| matches!(self.look_up(lit), Name::Dormant(_))))
    }

    /// The value of a dormant variable in the last model.
    #[inline]
    pub(super) fn gate_value(&self, gate: Gate) -> bool {
        let dormant = self.model.dormant();
        let input = |lit: Lit| match self.look_up(lit) {
            Name::Dormant(gate) => dormant.known_value(gate).map(|value| value != lit.is_negative()),
            Name::Literal(literal) => Ok(self.model.value(literal)),
            Name::Unseen => unreachable!("the variables of a dormant clause are known"),
        };
        dormant.known_value(gate).unwrap_or_else(|_| dormant.evaluate(gate, input))
    }

    /// Wakes those of `roots` that are dormant, and the dormant variables in their cones. They wake in the order of
    /// their numbers, so each finds its inputs awake. After a stop, those that have woken stay awake.
    pub(super) fn wake(&mut self, roots: &[Lit], may_stop: bool) -> Result<(), Stop> {
        if self.model.dormant().variable_count() == 0 {
            return Ok(());
        }
        let (mut cones, size) = (std::mem::take(&mut self.waking.cones), self.formula.size());
        let outcome = self.collect_cones(roots, &mut cones, may_stop).and_then(|()| {
            cones.sort_unstable_by_key(|&(name, _)| Reverse(name));
            while let Some((name, gate)) = cones.pop() {
                self.load(name, gate);
                self.meter.spend_if(may_stop, 2)?;
            }
            Ok(())
        });
        while let Some((_, gate)) = cones.pop() {
            self.model.dormant_mut().mark(gate, false);
        }
        if self.searches() > 0 {
            self.cleanups.note_loading(self.formula.size().saturating_sub(size));
        }
        cones.release_if_large();
        self.waking.cones = cones;
        self.model
            .dormant_mut()
            .compact_if_due(|lit, gate| self.formula.variables_mut().name_gate(lit, gate));
        outcome
    }

    /// It counts no ticks. So a call whose limit is too small for the whole cones still gets to wake a part.
    fn collect_cones(
        &mut self,
        roots: &[Lit],
        cones: &mut Buffer<(Lit, Gate)>,
        may_stop: bool,
    ) -> Result<(), Stop> {
        let (names, dormant) = (self.formula.variables().names(), self.model.dormant_mut());
        let reach = |dormant: &mut Dormant, cones: &mut Buffer<_>, lit: Lit| {
            if let Name::Dormant(gate) = names.look_up(lit)
                && dormant.mark(gate, true)
            {
                cones.push((lit.positive(), gate));
            }
        };
        roots.iter().for_each(|&lit| reach(dormant, cones, lit));
        let mut visited = 0;
        while let Some(&(_, gate)) = cones.get(visited) {
            (0..dormant.literals(gate).len())
                .for_each(|index| reach(dormant, cones, dormant.literals(gate)[index]));
            visited += 1;
            if may_stop && visited % GATES_PER_POLL == 0 {
                self.meter.check_now()?;
            }
        }
        Ok(())
    }

    pub(super) fn wake_now(&mut self, roots: &[Lit]) {
        self.wake(roots, false).expect("nothing stops the engine while it does not poll");
    }

    pub(super) fn wake_all(&mut self) {
        self.wake_now(&self.model.dormant().names());
    }

    /// Makes a gate whose inputs are awake a variable of the search. It keeps its value in the last model.
    fn load(&mut self, name: Lit, gate: Gate) {
        let value = self.gate_value(gate);
        let variable = self.add_variable(Some(name));
        self.model.set(variable.literal(value));
        let (mut clause, mut start, mut count) = (std::mem::take(&mut self.clause), 0, 0);
        while let Some((&head, rest)) = self.model.dormant().literals(gate)[start..].split_first() {
            clause.clear();
            clause.push(variable.literal(!head.is_negative()));
            for &input in rest.iter().take_while(|input| input.variable() != name.variable()) {
                clause.push(self.find(input).expect("it is awake"));
            }
            (start, count) = (start + clause.len(), count + 1);
            clause.iter().for_each(|&literal| self.restore(literal));
            self.cones.definitions_mut().into_iter().for_each(|definitions| definitions.add_to_goal(&clause));
            self.insert(&mut clause, 0);
        }
        self.clause = clause;
        self.model.dormant_mut().remove(gate, count);
    }

    /// Gives up the last model, and wakes the cones of a call's assumptions. They get the values that their inputs give
    /// them, so that there is nothing to repair in them.
    #[inline]
    pub(super) fn wake_for_call(&mut self, assumptions: &[Lit]) -> Result<(), Stop> {
        if self.model.dormant().gate_count() == 0 {
            return Ok(());
        }
        let read = self.gates_that_are_read_too_often();
        self.model.invalidate();
        self.wake(&read, true)?;
        self.wake(assumptions, true)
    }

    /// A gate that is read after every call is cheaper awake, where its value changes only with its inputs. If reading
    /// has cost too much beside the search, these are the gates that were read in the last model.
    #[inline]
    fn gates_that_are_read_too_often(&mut self) -> Buffer<Lit> {
        let (dormant, ticks) = (self.model.dormant(), self.meter.ticks());
        let allowed = PASSES_BEFORE_WAKING * dormant.variable_count()
            + (ticks - self.waking.ticks) / 100 * self.options.domain_percent();
        if dormant.evaluations() - self.waking.evaluations <= allowed {
            return Buffer::new();
        }
        (self.waking.evaluations, self.waking.ticks) = (dormant.evaluations(), ticks);
        dormant.all().filter_map(|(lit, gate)| dormant.known_value(gate).is_ok().then_some(lit)).collect()
    }
}
