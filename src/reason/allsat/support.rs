//! Finds a *support* of a model: true literals that justify the goal through the recovered gates.
//!
//! Each clause of the goal needs a true literal. If that is a gate's, so does each of its conditions, and so on down to
//! the inputs. The shown variables outside the support may take any values: the hidden inputs keep theirs, and the
//! other gates follow.

use std::ops::Range;

use super::gates::Gates;
use super::lists::Cursor;
use crate::base::Buffer;
use crate::engine::{Engine, Literal};

#[derive(Clone, Copy, Default)]
struct Record {
    /// The last round in which the literal was needed, and in which its cost was estimated.
    needed_in: u32,
    estimated_in: u32,
    /// Grows with the time at which it became needed.
    order: u32,
    /// About how many shown literals it takes to justify it.
    cost: u32,
}

/// The unfinished estimate of a literal's cost.
#[derive(Clone)]
struct Estimate {
    literal: Literal,
    /// The conditions that are left, and the next place in the first of them.
    conditions: Range<u32>,
    place: usize,
    /// The cost of that condition so far, and of those before it.
    least: u32,
    sum: u32,
}

#[derive(Clone, Default)]
pub(super) struct Support {
    /// By literal.
    records: Buffer<Record>,
    round: u32,
    /// The needed literals whose conditions have not been looked at.
    unexamined: Buffer<Literal>,
    /// The clauses that have several true literals, and had no needed one.
    choices: Buffer<u32>,
    stack: Buffer<Estimate>,
    /// Counts the literals that are looked at.
    visits: u64,
}

/// One model, and what is known of its formula.
pub(super) struct Model<'a> {
    pub engine: &'a Engine,
    pub gates: &'a mut Gates,
    pub is_shown: &'a [bool],
}

impl Support {
    /// Finds a support that includes the true literals `kept`. Returns the ticks that this took.
    pub fn find(&mut self, model: &mut Model<'_>, kept: impl Iterator<Item = Literal>) -> u64 {
        self.round = self.round.checked_add(1).unwrap_or_else(|| {
            self.records.clear();
            1
        });
        self.records.cover(model.engine.literal_count(), Record::default());
        kept.for_each(|literal| self.need(literal));
        model.gates.mixed_goal.clone().for_each(|clause| _ = self.examine(model, clause));
        self.justify_needed(model);
        // Clauses of shown variables come last, since the literals that the gates need satisfy most of them.
        for place in 0..model.gates.shown_literals.len() {
            self.examine_list(model, model.gates.shown_literals[place]);
        }
        self.justify_needed(model);
        1 + std::mem::take(&mut self.visits) / 4
    }

    /// Choices wait for all that is forced, since a literal that is needed anyway costs nothing.
    fn justify_needed(&mut self, model: &mut Model<'_>) {
        loop {
            if let Some(literal) = self.unexamined.pop() {
                model.gates.conditions(literal).for_each(|clause| _ = self.examine(model, clause));
            } else if let Some(clause) = self.choices.pop() {
                self.choose(model, clause);
            } else {
                return;
            }
        }
    }

    /// Examines the clauses in the list of a literal that is not needed. Each that has a needed one moves to its list.
    fn examine_list(&mut self, model: &mut Model<'_>, literal: Literal) {
        let mut cursor = Cursor::Start(literal);
        while let Some((clause, next)) =
            model.gates.shown_goal.get(cursor).filter(|_| !self.contains(literal))
        {
            if self.examine(model, clause) {
                model.gates.shown_goal.move_to_front(cursor, model.gates.clauses.get(clause)[0]);
            } else {
                cursor = next;
            }
        }
    }

    #[inline]
    pub fn contains(&self, literal: Literal) -> bool {
        self.records[literal.index()].needed_in == self.round
    }

    /// A key that sorts the support from the goal towards the inputs.
    pub fn order(&self, literal: Literal) -> u32 {
        self.records[literal.index()].order
    }

    #[inline]
    fn need(&mut self, literal: Literal) {
        if std::mem::replace(&mut self.records[literal.index()].needed_in, self.round) != self.round {
            self.records[literal.index()].order = self.visits as u32;
            self.unexamined.push(literal);
        }
    }

    /// Returns whether the clause has a needed literal. That moves to its front, since the next model will probably
    /// need it too. Otherwise its only true literal becomes needed, or it waits for a choice.
    #[inline]
    fn examine(&mut self, model: &mut Model<'_>, clause: u32) -> bool {
        let literals = model.gates.clauses.get_mut(clause);
        let (mut candidates, mut candidate) = (0, literals[0]);
        for (place, &literal) in literals.iter().enumerate() {
            if self.contains(literal) {
                self.visits += 1 + place as u64;
                literals.swap(0, place);
                return true;
            }
            let is_true = model.engine.model_value(literal);
            candidates += u32::from(is_true);
            candidate = std::hint::select_unpredictable(is_true, literal, candidate);
        }
        self.visits += literals.len() as u64;
        if candidates == 1 {
            self.need(candidate)
        } else {
            self.choices.push(clause)
        }
        false
    }

    fn choose(&mut self, model: &Model<'_>, clause: u32) {
        let literals = model.gates.clauses.get(clause);
        self.visits += literals.len() as u64;
        if literals.iter().any(|&literal| self.contains(literal)) {
            return;
        }
        let mut best = None;
        for &literal in literals.iter().filter(|&&literal| model.engine.model_value(literal)) {
            let cost = self.estimate(model, literal);
            best = best.filter(|&(least, _)| least <= cost).or(Some((cost, literal)));
            if cost == 0 {
                break;
            }
        }
        self.need(best.expect("the model satisfies every clause").1);
    }

    /// The cost of a true literal, if it is known.
    #[inline]
    fn cost(&self, literal: Literal) -> Option<u32> {
        let record = self.records[literal.index()];
        if record.needed_in == self.round {
            Some(0)
        } else {
            (record.estimated_in == self.round).then_some(record.cost)
        }
    }

    /// A gate costs the sum, over its conditions, of their cheapest true literals.
    fn estimate(&mut self, model: &Model<'_>, root: Literal) -> u32 {
        let (gates, engine) = (&*model.gates, model.engine);
        let mut literal = root;
        loop {
            if let Some(known) = self.cost(literal) {
                let Some(waiting) = self.stack.last_mut() else { return known };
                waiting.least = waiting.least.min(known);
            } else {
                let sum = if model.is_shown[literal.variable().index()] { 1 } else { 0 };
                self.stack.push(Estimate {
                    literal,
                    conditions: gates.conditions(literal),
                    place: 0,
                    least: u32::MAX,
                    sum,
                });
            }
            let top = self.stack.last_mut().expect("an estimate is unfinished");
            literal = loop {
                if top.conditions.is_empty() {
                    let record = &mut self.records[top.literal.index()];
                    (record.estimated_in, record.cost) = (self.round, top.sum);
                    break self.stack.pop().expect("it is the top").literal;
                }
                let rest = &gates.clauses.get(top.conditions.start)[top.place..];
                self.visits += 2;
                match rest.iter().position(|&other| top.least > 0 && engine.model_value(other)) {
                    Some(offset) => {
                        top.place += offset + 1;
                        break rest[offset];
                    }
                    None => {
                        top.sum = top.sum.saturating_add(top.least);
                        (top.conditions.start, top.place, top.least) =
                            (top.conditions.start + 1, 0, u32::MAX);
                    }
                }
            };
        }
    }
}
