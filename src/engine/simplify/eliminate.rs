//! Bounded variable elimination: replaces a variable's clauses by their resolvents, where those are not many more.

use std::ops::ControlFlow;

use super::gates::GateFinder;
use super::occurrences::{Occurrences, Sides};
use super::{ADDED, CHANGED};
use crate::base::memory::Buffer;
use crate::engine::arena::{Clause, ClauseRef};
use crate::engine::budget::Stop;
use crate::engine::engine::Engine;
use crate::engine::heuristics::Scores;
use crate::engine::literal::{Literal, Table, Variable};

const MOST_OCCURRENCES: u32 = 1000;
/// Unless one of its two clauses is longer still.
const LONGEST_RESOLVENT: usize = 20;
const MOST_GROWTH: usize = 16;

pub(super) struct Elimination<'a> {
    pub(super) engine: &'a mut Engine,
    pub(super) occurrences: Occurrences,
    /// The literals of one clause, while it is compared with others.
    pub(super) marks: Table<Literal, bool>,
    /// The clauses that may subsume others.
    pub(super) fresh: Buffer<Clause>,
    pub(super) candidates: Buffer<ClauseRef>,
    /// The clause being built.
    pub(super) literals: Buffer<Literal>,
    /// The live irredundant clauses of each literal.
    counts: Table<Literal, u32>,
    /// The cheapest variable first.
    queue: Scores,
    gates: GateFinder,
    /// For each clause of the variable, whether it is part of a definition.
    defining: [Buffer<bool>; 2],
    pairs: Buffer<[Clause; 2]>,
}

impl Engine {
    pub(super) fn eliminate(&mut self) -> Result<(), Stop> {
        let marks = &self.simplifier.marks;
        let is_candidate = |variable| {
            marks[variable] & ADDED != 0 || (marks[variable] & CHANGED != 0 && self.may_eliminate(variable))
        };
        let completed = !self.variables.all().any(is_candidate) || Elimination::new(self)?.run()?;
        // Only when nothing cheaper is left may the formula grow, and only for the first call or a long one.
        let solves = self.statistics.solves;
        let is_long = std::mem::replace(&mut self.simplifier.solves, solves) == solves || solves <= 1;
        if completed && is_long && self.simplifier.growth < MOST_GROWTH {
            self.simplifier.growth = (2 * self.simplifier.growth).max(1);
            self.simplifier.marks.entries_mut().iter_mut().for_each(|marks| *marks |= CHANGED);
        }
        Ok(())
    }
}

impl<'a> Elimination<'a> {
    fn new(engine: &'a mut Engine) -> Result<Self, Stop> {
        let occurrences = Occurrences::new(engine)?;
        let variables = engine.variables.count();
        let (mut counts, mut queue) = (Table::default(), Scores::default());
        for variable in engine.variables.with_constant() {
            queue.admit(variable);
            counts.admit(variable, 0);
            for literal in [variable.positive(), !variable.positive()] {
                let binaries =
                    engine.watches.binaries(literal).iter().filter(|watch| !watch.is_learnt_binary());
                counts[literal] = (binaries.count() + occurrences.long(literal).len()) as u32;
            }
            engine.spend(2)?;
        }
        let (marks, gates) = (Table::filled(variables, false), GateFinder::new(variables));
        let (fresh, candidates, literals, defining, pairs) = Default::default();
        Ok(Elimination {
            engine,
            occurrences,
            marks,
            fresh,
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
        // Subsumption must leave ticks for the rest.
        let (start, limit) = (self.engine.statistics.ticks, self.engine.simplifier.limit);
        self.engine.simplifier.limit = start + limit.saturating_sub(start) / 2;
        self.subsume_by_added_clauses()?;
        self.engine.simplifier.limit = limit;

        for variable in self.engine.variables.all() {
            self.schedule(variable);
            self.engine.spend(1)?;
        }
        let mut sides = Sides::default();
        while self.subsume_by_fresh_clauses()? {
            let Some(variable) = self.queue.pop() else { return Ok(true) };
            if self.is_candidate(variable) {
                self.engine.simplifier.marks[variable] &= !CHANGED;
                self.engine.statistics.ticks += self.occurrences.gather(self.engine, variable, &mut sides);
                if self.choose_pairs(variable, &sides) {
                    self.replace(variable, &sides);
                }
            }
        }
        Ok(false)
    }

    fn is_candidate(&self, variable: Variable) -> bool {
        self.engine.simplifier.marks[variable] & CHANGED != 0
            && self.counts[variable.positive()] + self.counts[!variable.positive()] <= MOST_OCCURRENCES
            && self.engine.may_eliminate(variable)
    }

    fn schedule(&mut self, variable: Variable) {
        if self.is_candidate(variable) {
            let [positive, negative] = [true, false].map(|value| self.counts[variable.literal(value)]);
            self.queue.set(variable, -f64::from(positive * negative + positive + negative));
        }
    }

    /// Lists the pairs of clauses that have a resolvent. Returns false if those are too many or too long.
    fn choose_pairs(&mut self, variable: Variable, sides: &Sides) -> bool {
        self.find_definition(variable, sides);
        let most = sides[0].len() + sides[1].len() + self.engine.simplifier.growth;
        self.pairs.clear();
        for (index, &first) in sides[0].iter().enumerate() {
            self.mark(first, true);
            let (arena, first_defines) = (&self.engine.arena, self.defining[0][index]);
            let size = first.literals(arena).len();
            // The resolvent of two clauses outside a definition follows from the others.
            let mut partners =
                sides[1].iter().zip(&self.defining[1]).filter(|partner| first_defines || *partner.1);
            let fits = partners.all(|(&second, _)| {
                self.engine.statistics.ticks += 1;
                let mut others =
                    second.literals(arena).iter().filter(|literal| literal.variable() != variable);
                let grown = others.try_fold(size - 1, |size, &literal| {
                    (!self.marks[!literal]).then(|| size + usize::from(!self.marks[literal]))
                });
                self.pairs.extend(grown.map(|_| [first, second]));
                grown <= Some(size.max(second.literals(arena).len()).max(LONGEST_RESOLVENT))
                    && self.pairs.len() <= most
            });
            self.mark(first, false);
            if !fits {
                return false;
            }
        }
        true
    }

    /// Without a gate, all clauses count as the definition.
    fn find_definition(&mut self, variable: Variable, sides: &Sides) {
        let Elimination { engine, gates, defining, marks, .. } = self;
        let arena = &engine.arena;
        let mut select = |is_part: &dyn Fn(&Literal) -> bool| {
            for (defining, side) in defining.iter_mut().zip(sides) {
                defining.clear();
                defining.extend(side.iter().map(|clause| clause.literals(arena).iter().all(is_part)));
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
        engine.statistics.ticks += std::mem::take(&mut gates.ticks);
    }

    fn replace(&mut self, variable: Variable, sides: &Sides) {
        for index in 0..self.pairs.len() {
            let pair = self.pairs[index];
            let all = pair.iter().flat_map(|clause| clause.literals(&self.engine.arena));
            self.literals.clear();
            self.literals.extend(all.copied().filter(|literal| literal.variable() != variable));
            self.engine.variables.deduplicate(&mut self.literals);
            self.add(pair);
        }
        let clauses = sides.iter().flatten().copied();
        self.engine.set_aside(variable, clauses.clone());
        clauses.for_each(|clause| self.count_out(clause));
    }

    /// Adds the clause being built, which is the resolvent of `pair`.
    pub(super) fn add(&mut self, pair: [Clause; 2]) {
        let Some(clause) = self.engine.derive(&mut self.literals, None, &pair) else { return };
        if let Clause::Long(clause) = clause {
            self.occurrences.add(self.engine, clause);
        }
        self.literals.iter().for_each(|&literal| self.counts[literal] += 1);
        self.engine.statistics.ticks += 8 + 4 * self.literals.len() as u64;
        self.fresh.push(clause);
    }

    pub(super) fn count_out(&mut self, clause: Clause) {
        for index in 0..clause.literals(&self.engine.arena).len() {
            let literal = clause.literals(&self.engine.arena)[index];
            self.counts[literal] -= 1;
            self.schedule(literal.variable());
            self.engine.statistics.ticks += 1;
        }
    }

    pub(super) fn mark(&mut self, clause: Clause, mark: bool) {
        clause.literals(&self.engine.arena).iter().for_each(|&literal| self.marks[literal] = mark);
    }
}
