//! Occurrence lists: the irredundant clauses of each literal. A pass builds them, and drops them at its end.

use super::Formula;
use super::arena::{Clause, ClauseArena, ClauseRef};
use super::lists::Lists;
use super::literal::{Literal, Variable};
use crate::base::{Buffer, Stop};
use crate::engine::meter::Meter;

/// Lists the long clauses, each with its signature. They may have become garbage since. Binary clauses are read from
/// the watches instead.
#[derive(Clone, Default)]
pub(in crate::engine) struct Occurrences(Lists<(ClauseRef, u32)>);

/// A hash of a clause's variables, with one bit for each. If one clause subsumes another, its bits are a subset.
pub(in crate::engine) fn signature(literals: &[Literal]) -> u32 {
    literals.iter().fold(0, |bits, literal| bits | 1 << (literal.variable().index() % 32))
}

/// The irredundant clauses of one variable: those with its positive literal, and those with its negative one.
pub(in crate::engine) type Sides = [Buffer<Clause>; 2];

impl Occurrences {
    pub fn new(formula: &Formula, meter: &mut Meter) -> Result<Occurrences, Stop> {
        let (arena, mut occurrences) = (&formula.arena, Occurrences::default());
        let irredundant = || arena.clauses().filter(|&clause| arena.is_live_irredundant(clause));
        for variable in formula.variables.with_constant() {
            occurrences.0.add_variable(variable);
            meter.spend(1)?;
        }
        for clause in irredundant() {
            occurrences.0.expect(arena.literals(clause));
            meter.spend(1)?;
        }
        for literal in formula.variables.with_constant().flat_map(Variable::literals) {
            occurrences.0.lay_out(literal, &[]);
            meter.spend(1)?;
        }
        for clause in irredundant() {
            occurrences.add(arena, clause);
            meter.spend(1)?;
        }
        Ok(occurrences)
    }

    pub fn add(&mut self, arena: &ClauseArena, clause: ClauseRef) {
        let literals = arena.literals(clause);
        let entry = (clause, signature(literals));
        literals.iter().for_each(|&literal| self.0.push_back(literal, entry));
    }

    /// The long clauses of a literal with their signatures, garbage included.
    pub fn long(&self, literal: Literal) -> &[(ClauseRef, u32)] {
        self.0.back(literal)
    }

    /// Puts the live clauses of `variable` into `sides`, the binary ones first. Returns the ticks that it took.
    pub fn gather(&mut self, formula: &Formula, variable: Variable, sides: &mut Sides) -> u64 {
        let mut ticks = 2;
        for (side, literal) in sides.iter_mut().zip(variable.literals()) {
            ticks += (formula.watches.short(literal).len() / 4 + self.long(literal).len()) as u64;
            self.0.retain_back(literal, |(clause, _)| !formula.arena.is_garbage(clause));
            let is_live = |[_, other]: &[Literal; 2]| !formula.variables.is_eliminated(other.variable());
            side.refill(formula.watches.irredundant_binaries(literal).filter(is_live).map(Clause::Binary));
            side.extend(self.long(literal).iter().map(|&(clause, _)| Clause::Long(clause)));
            // The caller reads them, and one wide clause is gathered for each of its variables.
            ticks += self
                .long(literal)
                .iter()
                .map(|&(clause, _)| formula.arena.size(clause) as u64 / 16)
                .sum::<u64>();
        }
        ticks
    }
}
