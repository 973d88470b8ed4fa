//! The justification frontier: the rules (gates and clauses) that the goal needs and that are not yet justified.
//!
//! A rule is justified when its assigned operands imply its value. Those operands are then needed in turn, so the
//! needed literals spread from the goal towards the inputs. A needed rule that is not justified is open, and watches
//! its unassigned operands. Every change is logged, so that backtracking can undo it.

use std::ops::Range;

use super::{View, view};
use crate::base::{Buffer, IndexSet, Result};
use crate::engine::{Definitions, Engine, Function, Literal, RuleId, Search};

const STEPS_PER_POLL: usize = 4096;

/// An entry in a variable's linked list of the rules that watch it.
#[derive(Clone, Copy)]
struct Watch {
    variable: u32,
    rule: RuleId,
    next: Option<u32>,
}

/// The lengths of the logs at the start of a decision level.
#[derive(Clone, Copy, Default)]
struct Mark {
    needed: usize,
    toggles: usize,
    watches: usize,
}

#[derive(Default)]
pub(super) struct Frontier {
    /// The true literals that the goal needs. The rules of the first `examined` have been justified or opened.
    needed: Buffer<Literal>,
    examined: usize,
    is_needed: Buffer<bool>,
    open: IndexSet<RuleId>,
    /// The rules that opened or closed, in order.
    toggles: Buffer<RuleId>,
    watches: Buffer<Watch>,
    first_watch: Buffer<Option<u32>>,
    /// Rules with an operand that was assigned since the last update.
    woken: Buffer<RuleId>,
    marks: Buffer<Mark>,
    /// The rules that opened or closed, also by backtracking, since the reader of this list last cleared it.
    pub changed: Buffer<RuleId>,
}

impl Frontier {
    pub fn needed(&self) -> &[Literal] {
        &self.needed
    }

    pub fn open(&self) -> &[RuleId] {
        &self.open
    }

    #[inline]
    pub fn is_open(&self, rule: RuleId) -> bool {
        self.open.contains(rule)
    }

    #[inline]
    pub fn assigned(&mut self, literals: &[Literal]) {
        if self.open.is_empty() {
            return;
        }
        for literal in literals {
            let mut next = self.first_watch[literal.variable().index()];
            while let Some(watch) = next.map(|index| self.watches[index as usize]) {
                self.woken.push(watch.rule);
                next = watch.next;
            }
        }
    }

    pub fn new_level(&mut self) {
        self.marks.push(Mark {
            needed: self.needed.len(),
            toggles: self.toggles.len(),
            watches: self.watches.len(),
        });
    }

    pub fn backtrack(&mut self, level: u32) {
        self.undo(self.marks[level as usize]);
        self.marks.truncate(level as usize);
    }

    /// Leaves the frontier empty, for the next call.
    pub fn clear(&mut self) {
        self.undo(Mark::default());
        self.marks.clear();
    }

    fn undo(&mut self, mark: Mark) {
        for literal in &self.needed[mark.needed..] {
            self.is_needed[literal.variable().index()] = false;
        }
        for index in (mark.toggles..self.toggles.len()).rev() {
            self.flip(self.toggles[index]);
        }
        for watch in self.watches[mark.watches..].iter().rev() {
            self.first_watch[watch.variable as usize] = watch.next;
        }
        self.needed.truncate(mark.needed);
        self.toggles.truncate(mark.toggles);
        self.watches.truncate(mark.watches);
        self.examined = mark.needed;
        self.woken.clear();
    }

    /// Brings the frontier up to date at a fixpoint where all assumptions hold. After a stop it must be cleared.
    pub fn update(&mut self, search: &mut Search<'_>) -> Result<()> {
        let (definitions, mut goal) = (view(search).definitions, 0..0);
        if self.needed.is_empty() {
            self.is_needed.cover(definitions.variable_count(), false);
            self.first_watch.resize(self.is_needed.len(), None);
            self.open.cover(definitions.rule_count());
            self.need(Literal::TRUE);
            search.assumptions().for_each(|assumption| self.need(assumption));
            goal.end = definitions.pruned_goal().len();
        }
        // A wide rule is woken by each of its operands, and must be scanned only once.
        self.woken.sort_unstable();
        self.woken.dedup();
        while !self.update_some(view(search), &mut goal) {
            search.poll()?;
        }
        Ok(())
    }

    /// Does the work between two polls, first on the places `goal` of the goal. Returns whether none is left.
    fn update_some(&mut self, View { engine, definitions }: View<'_>, goal: &mut Range<usize>) -> bool {
        for _ in 0..STEPS_PER_POLL {
            if let Some(place) = goal.next() {
                self.examine(engine, definitions, definitions.pruned_goal()[place]);
            } else if let Some(rule) = self.woken.pop() {
                if self.is_open(rule) && self.justify(engine, definitions, rule) {
                    self.toggle(rule);
                }
            } else if let Some(&literal) = self.needed.get(self.examined) {
                self.examined += 1;
                definitions.obligations(literal).for_each(|rule| self.examine(engine, definitions, rule));
            } else {
                return true;
            }
        }
        false
    }

    #[inline]
    fn need(&mut self, literal: Literal) {
        if !std::mem::replace(&mut self.is_needed[literal.variable().index()], true) {
            self.needed.push(literal);
        }
    }

    /// Marks the true literal of an assigned variable as needed.
    #[inline]
    pub fn need_value(&mut self, engine: &Engine, literal: Literal) {
        self.need(literal.negated_if(engine.value(literal) == Some(false)));
    }

    /// Justifies a rule whose selector is true, or else opens it and watches its unassigned operands.
    #[inline]
    fn examine(&mut self, engine: &Engine, definitions: &Definitions, rule: RuleId) {
        if engine.value(definitions.rule(rule).selector()) != Some(true)
            || self.justify(engine, definitions, rule)
        {
            return;
        }
        self.toggle(rule);
        for &operand in definitions.operands(definitions.rule(rule)) {
            if engine.value(operand).is_none() {
                let variable = operand.variable().index();
                let next = self.first_watch[variable].replace(self.watches.len() as u32);
                self.watches.push(Watch { variable: variable as u32, rule, next });
            }
        }
    }

    /// Returns whether the assignment justifies the rule. If so, marks the justifying operands as needed.
    #[inline]
    fn justify(&mut self, engine: &Engine, definitions: &Definitions, id: RuleId) -> bool {
        let rule = definitions.rule(id);
        let operands = definitions.operands(rule);
        let head = engine.value(rule.head());
        let all = match (rule.function(), operands) {
            (Function::Clause, _) => return self.need_one(engine, definitions, operands.iter().copied()),
            (Function::And, _) if head == Some(false) => {
                return self.need_one(engine, definitions, operands.iter().map(|&operand| !operand));
            }
            (Function::Ite, &[condition, then, otherwise]) => match engine.value(condition) {
                Some(value) => &[condition, if value { then } else { otherwise }],
                // Both branches justify the output: if one differed from it, propagation would set the condition.
                None => &operands[1..],
            },
            _ => operands,
        };
        let justified = all.iter().all(|&operand| engine.value(operand).is_some());
        if justified {
            all.iter().for_each(|&operand| self.need_value(engine, operand));
        }
        justified
    }

    /// Marks one true candidate as needed, if there is any. Prefers one that is needed already, then the lowest.
    #[inline]
    fn need_one(
        &mut self,
        engine: &Engine,
        definitions: &Definitions,
        candidates: impl Iterator<Item = Literal>,
    ) -> bool {
        let rank = |literal: &Literal| {
            let variable = literal.variable();
            if self.is_needed[variable.index()] { 0 } else { 1 + definitions.height(variable) }
        };
        let chosen = candidates.filter(|&literal| engine.value(literal) == Some(true)).min_by_key(rank);
        chosen.inspect(|&literal| self.need(literal)).is_some()
    }

    /// Opens or closes a rule, and logs that. `flip` does the same without the log.
    fn toggle(&mut self, rule: RuleId) {
        self.toggles.push(rule);
        self.flip(rule);
    }

    fn flip(&mut self, rule: RuleId) {
        self.changed.push(rule);
        self.open.toggle(rule);
    }
}
