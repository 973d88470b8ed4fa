//! Recovers gates by peeling the formula from its outputs.
//!
//! If all resolvents of a variable's clauses are tautologies, one of its values satisfies those clauses whatever
//! the other variables are. It then owns them, and the rest of the formula is peeled without them. That finds
//! gates of any function and width, and half-encoded ones. What a constraint depends on is never reached.

use super::Scope;
use crate::base::memory::{Buffer, Heap};
use crate::engine::budget::Stop;
use crate::engine::engine::Engine;
use crate::engine::literal::{Literal, Table, Variable};
use crate::engine::simplify::{Occurrences, Sides};

/// A variable with more pairs of clauses is no gate.
const MOST_PAIRS: usize = 1000;
const MOST_TICKS_PER_CLAUSE: u64 = 40;

impl Engine {
    /// Runs at the root's fixpoint, with no optional variable.
    pub(super) fn recover_gates(&mut self) -> Result<(), Stop> {
        let mut gates = Buffer::new();
        let peeled = self.peel(&mut gates);
        let searched = self.statistics.variables - self.statistics.eliminated_variables;
        if peeled.is_err() || 100 * gates.len() as u64 <= (100 - self.options.domain_percent) * searched {
            gates.iter().for_each(|&gate| self.completion.disown(gate));
            self.completion.compact_if_due();
            return peeled;
        }
        self.statistics.recovered_gates = gates.len() as u64;
        self.domain.source = Scope::Recovered;
        gates.iter().for_each(|&gate| self.domain.make_optional(gate));
        (self.domain.walked, self.cones.gates) = (gates.len(), gates.len());

        let Engine { cones, completion, domain, .. } = self;
        let mut last_reader = Table::filled(self.variables.count(), Variable::CONSTANT);
        cones.ends.push(0);
        for variable in self.variables.all() {
            let owned = completion.clauses(variable).filter(|_| domain.is_optional(variable));
            for input in owned
                .flat_map(|clause| &completion.arena().literals(clause)[1..])
                .map(|input| input.variable())
            {
                if domain.is_optional(input)
                    && std::mem::replace(&mut last_reader[input], variable) != variable
                {
                    cones.inputs.push(input);
                }
            }
            cones.ends.push(cones.inputs.len() as u32);
        }
        Ok(())
    }

    fn peel(&mut self, gates: &mut Buffer<Variable>) -> Result<(), Stop> {
        let limit = self.statistics.ticks + MOST_TICKS_PER_CLAUSE * self.size();
        let mut occurrences = Occurrences::new(self)?;
        let count = self.variables.count();
        let (mut peeled, mut queued) =
            (Table::<Variable, _>::filled(count, false), Table::<Variable, _>::filled(count, true));
        let mut marks = Table::filled(count, false);
        // An input with one reader could own that gate as well. Clients mostly number inputs before their readers.
        let rank = |engine: &Engine, variable: Variable| {
            (engine.name(variable.positive()).map_or(u32::MAX, |lit| lit.variable()), variable)
        };
        let mut queue = Heap::default();
        for variable in self.variables.all() {
            if self.is_active(variable) {
                queue.push(rank(self, variable));
            }
            self.spend(1)?;
        }
        let (mut sides, mut literals) = (Sides::default(), Buffer::new());
        while let Some((_, variable)) = queue.pop().filter(|_| self.statistics.ticks < limit) {
            queued[variable] = false;
            let ticks = occurrences.gather(self, variable, &mut sides);
            self.spend(ticks)?;
            let is_left = |literal: &Literal| !peeled[literal.variable()] && !self.trail.is_true(*literal);
            sides
                .iter_mut()
                .for_each(|side| side.retain(|clause| clause.literals(&self.arena).iter().all(is_left)));
            if sides.iter().all(|side| side.is_empty()) || !self.is_blocked(variable, &sides, &mut marks) {
                continue;
            }
            peeled[variable] = true;
            gates.push(variable);
            for clause in sides.iter().flatten() {
                literals.clear();
                literals.extend(
                    clause
                        .literals(&self.arena)
                        .iter()
                        .copied()
                        .filter(|&literal| !self.trail.is_false(literal)),
                );
                literals.sort_unstable_by_key(|literal| literal.variable() != variable);
                self.completion.own(&literals, 0);
                for input in literals[1..].iter().map(|input| input.variable()) {
                    if !std::mem::replace(&mut queued[input], true) {
                        queue.push(rank(self, input));
                    }
                }
            }
        }
        Ok(())
    }

    /// Whether all resolvents on the variable are tautologies.
    fn is_blocked(
        &mut self,
        variable: Variable,
        [positive, negative]: &Sides,
        marks: &mut Table<Literal, bool>,
    ) -> bool {
        positive.len() * negative.len() <= MOST_PAIRS
            && positive.iter().all(|first| {
                self.statistics.ticks += 1;
                let others =
                    first.literals(&self.arena).iter().filter(|literal| literal.variable() != variable);
                others.clone().for_each(|&literal| marks[!literal] = true);
                let clashes = negative
                    .iter()
                    .all(|second| second.literals(&self.arena).iter().any(|&literal| marks[literal]));
                others.for_each(|&literal| marks[!literal] = false);
                clashes
            })
    }
}
