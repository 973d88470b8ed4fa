//! Bounded variable elimination: replaces a variable's clauses by their resolvents, if those are not many more.
//!
//! Variables with few occurrences go first. Each new clause is also used for subsumption (`subsume`).

use std::ops::ControlFlow;

use super::gates::GateFinder;
use super::round::Round;
use crate::base::{Buffer, Scratch, ScratchList, Stop};
use crate::engine::cdcl::Scores;
use crate::engine::formula::{Clause, ClauseRef, Flag, Literal, Occurrences, ScratchTable, Sides, Variable};

const MOST_OCCURRENCES: u32 = 1000;
/// A resolvent may be longer than this only if one of its two clauses is at least as long.
const LONGEST_RESOLVENT: usize = 20;
/// The most clauses by which one elimination may ever grow the formula.
const MOST_GROWTH: usize = 16;

pub(super) struct Elimination<'a, 'r> {
    pub round: &'a mut Round<'r>,
    pub occurrences: Occurrences,
    /// Marks the literals of one clause, while it is compared with others.
    pub marks: ScratchTable<'a, Literal, bool>,
    /// The clauses that are still to be tried for subsuming others.
    pub subsumers: ScratchList<'a, Clause>,
    /// The clauses that one of those may subsume.
    pub candidates: Buffer<ClauseRef>,
    /// The clause being built.
    pub literals: Buffer<Literal>,
    /// How many live irredundant clauses each literal has.
    counts: ScratchTable<'a, Literal, u32>,
    /// The variables to try, the one with the fewest resolutions first.
    queue: Scores,
    gates: GateFinder<'a>,
    /// For each clause of the current variable, whether it is part of the gate that defines that variable.
    defining: [Buffer<bool>; 2],
    /// The pairs of its clauses to resolve.
    pairs: Buffer<[Clause; 2]>,
}

pub(super) fn run(round: &mut Round<'_>, scratch: &Scratch) -> Result<(), Stop> {
    let variables = round.formula.variables();
    let has_work = variables.all().any(|variable| {
        variables.has_flag(variable, Flag::InNewClause)
            || (variables.has_flag(variable, Flag::Touched) && round.may_eliminate(variable))
    });
    let completed = !has_work || Elimination::new(round, scratch)?.run()?;
    // The formula may grow only when nothing cheaper is left. Between incremental calls that seldom helps, so it also
    // needs the first call, or one that has lasted since the round before.
    let searches = round.meter.searches();
    let is_long_call = std::mem::replace(&mut round.memory.searches, searches) == searches || searches <= 1;
    if completed && is_long_call && round.memory.growth < MOST_GROWTH {
        round.memory.growth = (2 * round.memory.growth).max(1);
        round.formula.variables_mut().set_flag_of_all(Flag::Touched, true);
    }
    Ok(())
}

impl<'a, 'r> Elimination<'a, 'r> {
    fn new(round: &'a mut Round<'r>, scratch: &'a Scratch) -> Result<Self, Stop> {
        let occurrences = round.occurrences()?;
        let variables = round.formula.variables();
        let (mut counts, mut queue) = (variables.table(scratch, 0), Scores::default());
        for variable in variables.with_constant() {
            queue.add_variable(variable);
            for literal in variable.literals() {
                let binaries = round.formula.watches().irredundant_binaries(literal).count();
                counts[literal] = (binaries + occurrences.long(literal).len()) as u32;
            }
            round.meter.spend(2)?;
        }
        let (marks, gates) = (variables.table(scratch, false), GateFinder::new(variables, scratch));
        let (subsumers, (candidates, literals, defining, pairs)) = (scratch.list(0), Default::default());
        Ok(Elimination {
            round,
            occurrences,
            marks,
            subsumers,
            candidates,
            literals,
            counts,
            queue,
            gates,
            defining,
            pairs,
        })
    }

    /// Returns whether every candidate has been tried.
    fn run(mut self) -> Result<bool, Stop> {
        // The first pass of subsumption gets half of the ticks.
        let (start, limit) = (self.round.meter.ticks(), self.round.limit);
        self.round.limit = start + limit.saturating_sub(start) / 2;
        self.subsume_by_new_clauses()?;
        self.round.limit = limit;

        for variable in self.round.formula.variables().all() {
            self.schedule(variable);
            self.round.meter.spend(1)?;
        }
        let mut sides = Sides::default();
        while self.try_subsumers()? {
            let Some(variable) = self.queue.pop() else { return Ok(true) };
            if self.is_candidate(variable) {
                self.round.formula.variables_mut().set_flag(variable, Flag::Touched, false);
                self.round.meter.charge(self.occurrences.gather(self.round.formula, variable, &mut sides));
                if self.choose_pairs(variable, &sides) {
                    self.eliminate(variable, &sides);
                }
            }
        }
        Ok(false)
    }

    fn is_candidate(&self, variable: Variable) -> bool {
        self.round.formula.variables().has_flag(variable, Flag::Touched)
            && self.counts[variable.positive()] + self.counts[!variable.positive()] <= MOST_OCCURRENCES
            && self.round.may_eliminate(variable)
    }

    fn schedule(&mut self, variable: Variable) {
        if self.is_candidate(variable) {
            let [positive, negative] = variable.literals().map(|literal| self.counts[literal]);
            self.queue.set(variable, -f64::from(positive * negative + positive + negative));
        }
    }

    /// Lists the pairs of clauses whose resolvent is no tautology. Returns false if those are too many or too long.
    fn choose_pairs(&mut self, variable: Variable, sides: &Sides) -> bool {
        self.find_definition(variable, sides);
        let most = sides[0].len() + sides[1].len() + self.round.memory.growth;
        self.pairs.clear();
        for (index, &first) in sides[0].iter().enumerate() {
            self.mark(first, true);
            let (arena, first_defines) = (self.round.formula.arena(), self.defining[0][index]);
            let size = first.literals(arena).len();
            // The resolvent of two clauses outside the definition follows from the other resolvents.
            let mut partners =
                sides[1].iter().zip(&self.defining[1]).filter(|partner| first_defines || *partner.1);
            let fits = partners.all(|(&second, _)| {
                self.round.meter.charge(1);
                let mut others =
                    second.literals(arena).iter().filter(|literal| literal.variable() != variable);
                // It is `None` for a tautology.
                let length = others.try_fold(size - 1, |length, &literal| {
                    (!self.marks[!literal]).then(|| length + usize::from(!self.marks[literal]))
                });
                self.pairs.extend(length.map(|_| [first, second]));
                length <= Some(size.max(second.literals(arena).len()).max(LONGEST_RESOLVENT))
                    && self.pairs.len() <= most
            });
            self.mark(first, false);
            if !fits {
                return false;
            }
        }
        true
    }

    /// Fills in `defining`. If no gate drives the variable, all its clauses count as defining it.
    fn find_definition(&mut self, variable: Variable, sides: &Sides) {
        let Elimination { round, gates, defining, marks, .. } = self;
        let arena = round.formula.arena();
        let mut select = |is_part: &dyn Fn(&Literal) -> bool| {
            for (defining, side) in defining.iter_mut().zip(sides) {
                defining.refill(side.iter().map(|clause| clause.literals(arena).iter().all(is_part)));
            }
        };
        let found = gates.find(arena, variable, sides, |gate| {
            let members = gate.inputs.iter().chain([&gate.head]).map(|literal| literal.variable().positive());
            members.clone().for_each(|member| marks[member] = true);
            select(&|literal| marks[literal.variable().positive()]);
            members.for_each(|member| marks[member] = false);
            ControlFlow::Break(())
        });
        if found.is_continue() {
            select(&|_| true);
        }
        round.meter.charge(gates.take_ticks());
    }

    fn eliminate(&mut self, variable: Variable, sides: &Sides) {
        for index in 0..self.pairs.len() {
            let pair = self.pairs[index];
            let all = pair.iter().flat_map(|clause| self.round.formula.literals(clause));
            self.literals.refill(all.copied().filter(|literal| literal.variable() != variable));
            self.round.formula.deduplicate(&mut self.literals);
            self.add_resolvent(pair);
        }
        let (clauses, Round { formula, cdcl, model, .. }) =
            (sides.iter().flatten().copied(), &mut *self.round);
        model.eliminate(formula, cdcl.heuristics_mut(), variable, clauses.clone(), &mut self.literals);
        clauses.for_each(|clause| self.note_removed(clause));
    }

    /// Adds the clause being built, which is the resolvent of `pair`.
    pub fn add_resolvent(&mut self, pair: [Clause; 2]) {
        let Some(clause) = self.round.derive(&mut self.literals, None, &pair) else { return };
        if let Clause::Long(clause) = clause {
            self.occurrences.add(self.round.formula.arena(), clause);
        }
        self.literals.iter().for_each(|&literal| self.counts[literal] += 1);
        self.round.meter.charge(8 + 4 * self.literals.len() as u64);
        self.subsumers.push(clause);
    }

    /// The variables of a removed clause have become cheaper to eliminate.
    pub fn note_removed(&mut self, clause: Clause) {
        for index in 0..self.round.formula.literals(&clause).len() {
            let literal = self.round.formula.literals(&clause)[index];
            self.counts[literal] -= 1;
            self.schedule(literal.variable());
            self.round.meter.charge(1);
        }
    }

    pub fn mark(&mut self, clause: Clause, mark: bool) {
        self.round.formula.literals(&clause).iter().for_each(|&literal| self.marks[literal] = mark);
    }
}
