//! The irredundant clauses of each literal, for the length of one technique.

use crate::base::memory::Buffer;
use crate::engine::arena::{Clause, ClauseRef};
use crate::engine::budget::Stop;
use crate::engine::engine::Engine;
use crate::engine::literal::{Key, Literal, Variable};
use crate::engine::watches::{Watch, Watches};

/// Lists of long clauses, which may have become garbage. Binary clauses are read from the engine's watches.
pub(in crate::engine) struct Occurrences {
    /// In the place of a blocker stands the clause's signature.
    lists: Watches,
}

/// A bit for each variable. A subset's signature is a subset.
pub(super) fn signature(literals: &[Literal]) -> u32 {
    literals.iter().fold(0, |bits, literal| bits | 1 << (literal.variable().index() % 32))
}

/// The irredundant clauses of one variable: those with its positive literal, and those with its negative one.
pub(in crate::engine) type Sides = [Buffer<Clause>; 2];

impl Occurrences {
    pub fn new(engine: &mut Engine) -> Result<Occurrences, Stop> {
        let mut lists = Watches::default();
        for variable in engine.variables.with_constant() {
            lists.admit(variable);
            engine.spend(1)?;
        }
        engine.for_each_long_irredundant(|engine, clause| lists.expect(engine.arena.literals(clause)))?;
        for index in 0..engine.literal_count() {
            lists.lay_out(Literal::from_bits(index as u32));
            engine.spend(1)?;
        }
        let mut occurrences = Occurrences { lists };
        engine.for_each_long_irredundant(|engine, clause| occurrences.add(engine, clause))?;
        Ok(occurrences)
    }

    pub fn add(&mut self, engine: &Engine, clause: ClauseRef) {
        let literals = engine.arena.literals(clause);
        let entry = Watch::long(Literal::from_bits(signature(literals)), clause);
        literals.iter().for_each(|&literal| self.lists.push(literal, entry));
    }

    /// The long clauses of a literal with their signatures, garbage included.
    pub fn long(&self, literal: Literal) -> impl ExactSizeIterator<Item = (ClauseRef, u32)> {
        self.lists.long(literal).iter().map(|entry| (entry.clause(), entry.blocker.bits()))
    }

    /// Returns the ticks that it took.
    pub fn gather(&mut self, engine: &Engine, variable: Variable, sides: &mut Sides) -> u64 {
        let mut ticks = 2;
        for (side, literal) in sides.iter_mut().zip([variable.positive(), !variable.positive()]) {
            let (binaries, long) = (engine.watches.binaries(literal), self.long(literal).len());
            ticks += (binaries.len() / 4 + long) as u64;
            self.lists.retain(literal, |entry| !engine.arena.is_garbage(entry.clause()));
            side.clear();
            let live = binaries
                .iter()
                .filter(|watch| !watch.is_learnt_binary() && !engine.eliminated.contains(watch.blocker));
            side.extend(live.map(|watch| Clause::Binary([literal, watch.blocker])));
            side.extend(self.long(literal).map(|(clause, _)| Clause::Long(clause)));
        }
        ticks
    }
}
