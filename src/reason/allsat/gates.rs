//! Recovers from the clauses how hidden variables follow from others, in whatever way the gates were given.
//!
//! A hidden variable whose clauses resolve only to tautologies is a *gate*: whatever its inputs are, one of its values
//! satisfies those clauses. That holds for any function, even if only one direction is encoded. The gate then *owns*
//! them, and they are set aside, which may make gates of its inputs. So the circuit is peeled from its outputs. The
//! clauses that no gate owns are the *goal*.

use std::ops::Range;

use super::clauses::Clauses;
use super::lists::Lists;
use crate::base::{Buffer, Heap, Result, sorted_set};
use crate::engine::{Literal, Search, Variable};

/// The clauses of a variable are compared pair by pair only up to this many pairs.
const MOST_PAIRS: usize = 1 << 12;
/// Peeling ends after this many ticks for each literal.
const TICKS_PER_LITERAL: u64 = 50;

#[derive(Clone, Default)]
pub(super) struct Gates {
    pub clauses: Clauses,
    /// By literal: the clauses that its gate owns and that hold its negation, without that negation. They must be true
    /// for the gate to have this value.
    conditions: Buffer<Range<u32>>,
    /// The clauses of the goal that name hidden variables.
    pub mixed_goal: Range<u32>,
    /// The others, which are many where the user blocks cubes. Each is in the list of one of its literals.
    pub shown_goal: Lists,
    /// The literals of those clauses.
    pub shown_literals: Buffer<Literal>,
}

impl Gates {
    /// Recovers the gates of the formula in which the literals that are `given` hold.
    pub fn recover(search: &mut Search<'_>, is_shown: &[bool], given: &[Literal]) -> Result<Gates> {
        let mut peeling = Peeling::new(search, is_shown, given)?;
        let last_tick =
            search.statistics().ticks + TICKS_PER_LITERAL * peeling.formula.literals().len() as u64;
        while search.statistics().ticks <= last_tick && peeling.step() {
            search.spend(1 + std::mem::take(&mut peeling.visits) / 4)?;
        }
        Ok(peeling.finish())
    }

    /// Whether any clause is owned.
    pub fn has_any(&self) -> bool {
        self.mixed_goal.start > 0
    }

    #[inline]
    pub fn conditions(&self, literal: Literal) -> Range<u32> {
        self.conditions[literal.index()].clone()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Open,
    Owned,
    Goal,
}

/// How hard it is tried to make a gate of a variable. Clauses are given up to the goal only when nothing else helps.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Attempt {
    /// It gives up as many clauses as it must.
    Forced,
    /// It gives up the clauses that resolve to no tautology, as a constraint on the output of a gate does.
    Constrained,
    /// It keeps all its clauses.
    Plain,
}

struct Peeling<'a> {
    is_shown: &'a [bool],
    formula: Clauses,
    fates: Buffer<Fate>,
    /// By literal: its range of `occurrences`, from which the clauses that are not open are dropped on sight.
    lists: Buffer<Range<u32>>,
    occurrences: Buffer<u32>,
    /// The variables to try plainly, and by variable whether it is among them.
    pending: Buffer<Variable>,
    is_pending: Buffer<bool>,
    /// The variables that have failed, with their next attempt. Gates mostly come after their inputs, so the latest
    /// goes first.
    failed: Heap<(Attempt, Variable)>,
    /// By literal: the clause that has last marked it.
    marks: Buffer<u32>,
    partners: Buffer<u32>,
    visits: u64,
    gates: Gates,
}

impl<'a> Peeling<'a> {
    fn new(search: &mut Search<'_>, is_shown: &'a [bool], given: &[Literal]) -> Result<Self> {
        let count = search.literal_count();
        let formula = Clauses::of_formula(search, given)?;
        let mut lists = Buffer::filled(count, 0..0);
        formula.literals().iter().for_each(|literal| lists[literal.index()].end += 1);
        let mut end = 0;
        lists.iter_mut().for_each(|list| (*list, end) = (end..end, end + list.end));
        let mut occurrences = Buffer::filled(formula.literals().len(), 0);
        for clause in 0..formula.count() {
            for literal in formula.get(clause) {
                occurrences[lists[literal.index()].end as usize] = clause;
                lists[literal.index()].end += 1;
            }
            search.spend(1)?;
        }
        let mut peeling = Peeling {
            is_shown,
            fates: Buffer::filled(formula.count() as usize, Fate::Open),
            formula,
            lists,
            occurrences,
            pending: Buffer::new(),
            is_pending: Buffer::filled(count / 2, false),
            failed: Heap::default(),
            marks: Buffer::filled(count, u32::MAX),
            partners: Buffer::new(),
            visits: 0,
            gates: Gates { conditions: Buffer::filled(count, 0..0), ..Gates::default() },
        };
        search.positive_literals().for_each(|literal| peeling.schedule(literal.variable()));
        Ok(peeling)
    }

    fn schedule(&mut self, variable: Variable) {
        if !self.is_shown[variable.index()]
            && !std::mem::replace(&mut self.is_pending[variable.index()], true)
        {
            self.pending.push(variable);
        }
    }

    /// Makes one attempt. Returns false if none is left.
    fn step(&mut self) -> bool {
        let plain = self.pending.pop().inspect(|variable| self.is_pending[variable.index()] = false);
        let Some((attempt, variable)) =
            plain.map(|variable| (Attempt::Plain, variable)).or_else(|| self.failed.pop())
        else {
            return false;
        };
        let is_gate = match attempt {
            Attempt::Plain => self.is_blocked(variable.positive()),
            _ => self.give_up_clauses(variable, attempt),
        };
        match attempt {
            _ if is_gate => variable.literals().into_iter().for_each(|literal| self.own(literal)),
            Attempt::Plain => self.failed.push((Attempt::Constrained, variable)),
            Attempt::Constrained => self.failed.push((Attempt::Forced, variable)),
            Attempt::Forced => {}
        }
        true
    }

    /// The open clause at `offset` in the list of `literal`.
    fn open_clause(&mut self, literal: Literal, offset: usize) -> Option<u32> {
        let list = &mut self.lists[literal.index()];
        while offset < list.len() {
            let place = list.start as usize + offset;
            if self.fates[self.occurrences[place] as usize] == Fate::Open {
                return Some(self.occurrences[place]);
            }
            list.end -= 1;
            self.occurrences[place] = self.occurrences[list.end as usize];
        }
        None
    }

    /// Tells `visit` the offsets of each pair of open clauses with `pivot` and with its negation, and whether their
    /// resolvent is a tautology. Returns false as soon as `visit` does.
    fn all_pairs(&mut self, pivot: Literal, mut visit: impl FnMut([usize; 2], bool) -> bool) -> bool {
        let mut first = 0;
        while let Some(clause) = self.open_clause(pivot, first) {
            let literals = self.formula.get(clause);
            literals.iter().for_each(|literal| self.marks[literal.index()] = clause);
            self.visits += literals.len() as u64 / 4;
            let mut second = 0;
            while let Some(other) = self.open_clause(!pivot, second) {
                let clashes =
                    |&literal: &Literal| literal != !pivot && self.marks[(!literal).index()] == clause;
                self.visits += 1 + self.formula.get(other).len() as u64 / 4;
                if !visit([first, second], self.formula.get(other).iter().any(clashes)) {
                    return false;
                }
                second += 1;
            }
            if second == 0 {
                break;
            }
            first += 1;
        }
        true
    }

    fn is_blocked(&mut self, pivot: Literal) -> bool {
        self.all_pairs(pivot, |_, is_tautology| is_tautology)
    }

    /// Moves clauses of a variable to the goal so that the others make it a gate. Returns whether it has done so.
    fn give_up_clauses(&mut self, variable: Variable, attempt: Attempt) -> bool {
        let sides = variable.literals();
        let sizes = sides
            .map(|literal| (0..).take_while(|&offset| self.open_clause(literal, offset).is_some()).count());
        self.visits += (sizes[0] + sizes[1]) as u64;
        if sizes[0] * sizes[1] > MOST_PAIRS {
            return false;
        }
        // A partner is a clause of the other side with which the resolvent is a tautology.
        let mut partners = std::mem::take(&mut self.partners);
        partners.refill(std::iter::repeat_n(0, sizes[0] + sizes[1]));
        self.all_pairs(sides[0], |[first, second], is_tautology| {
            partners[first] += u32::from(is_tautology);
            partners[sizes[0] + second] += u32::from(is_tautology);
            true
        });
        let counts = [&partners[..sizes[0]], &partners[sizes[0]..]];
        let paired = counts.map(|side| side.iter().filter(|&&count| count > 0).count() as u32);
        let is_full_gate = paired[0] > 0 && counts[0].iter().all(|&count| count == 0 || count == paired[1]);
        // Failing that, one side alone is half a gate. That of a definition mostly has the shorter clauses.
        let kept_side = (0..2).min_by_key(|&side| self.mean_length(sides[side]));
        let succeeds = is_full_gate || attempt == Attempt::Forced;
        for side in (0..2).filter(|_| succeeds) {
            for (place, &count) in self.lists[sides[side].index()].clone().zip(counts[side]) {
                if if is_full_gate { count == 0 } else { Some(side) != kept_side } {
                    self.close(self.occurrences[place as usize], Fate::Goal);
                }
            }
        }
        self.partners = partners;
        succeeds
    }

    fn mean_length(&self, literal: Literal) -> usize {
        let list = self.lists[literal.index()].clone();
        let lengths = list.clone().map(|place| self.formula.get(self.occurrences[place as usize]).len());
        lengths.sum::<usize>() / list.len().max(1)
    }

    /// Gives the variable its open clauses with `literal`.
    fn own(&mut self, literal: Literal) {
        let start = self.gates.clauses.count();
        while let Some(clause) = self.open_clause(literal, 0) {
            self.gates
                .clauses
                .push(self.formula.get(clause).iter().copied().filter(|&other| other != literal));
            self.close(clause, Fate::Owned);
        }
        if start < self.gates.clauses.count() {
            self.gates.conditions[(!literal).index()] = start..self.gates.clauses.count();
        }
    }

    fn close(&mut self, clause: u32, fate: Fate) {
        self.fates[clause as usize] = fate;
        for place in 0..self.formula.get(clause).len() {
            self.schedule(self.formula.get(clause)[place].variable());
        }
    }

    fn finish(self) -> Gates {
        let Peeling { is_shown, formula, fates, mut gates, .. } = self;
        let goal = (0..formula.count())
            .filter(|&clause| fates[clause as usize] != Fate::Owned)
            .map(|clause| formula.get(clause));
        let names_hidden =
            |clause: &&[Literal]| clause.iter().any(|literal| !is_shown[literal.variable().index()]);
        let start = gates.clauses.count();
        goal.clone().filter(names_hidden).for_each(|clause| gates.clauses.push(clause.iter().copied()));
        gates.mixed_goal = start..gates.clauses.count();
        let start = gates.clauses.literals().len();
        gates.shown_goal.cover(gates.conditions.len());
        for clause in goal.filter(|clause| !names_hidden(clause)) {
            gates.shown_goal.push_front(clause[0], gates.clauses.count());
            gates.clauses.push(clause.iter().copied());
        }
        gates.shown_literals = sorted_set(gates.clauses.literals()[start..].iter().copied());
        gates
    }
}
