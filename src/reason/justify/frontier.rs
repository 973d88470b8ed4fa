//! The justification frontier: the gates and clauses that the goal needs and that are not yet justified.
//!
//! Need spreads from the goal: a justified rule needs the operands that justify it. A rule that is not
//! justified is open, and waits on its unassigned operands. Every change is logged, and undone with its level.

use crate::base::memory::Buffer;
use crate::engine::{Definitions, Engine, Function, Key, Literal, RuleId};

#[derive(Clone, Copy)]
struct Wait {
    variable: u32,
    rule: RuleId,
    next: Option<u32>,
}

/// The lengths of the logs when a level opened.
#[derive(Clone, Copy, Default)]
struct Mark {
    needed: usize,
    toggles: usize,
    waits: usize,
}

#[derive(Default)]
pub(super) struct Frontier {
    /// True literals, of which the first `examined` have had their rules justified or opened.
    needed: Buffer<Literal>,
    examined: usize,
    is_needed: Buffer<bool>,
    open: Buffer<RuleId>,
    /// For each rule, its place in `open`.
    places: Buffer<Option<u32>>,
    /// The rules that opened or closed, in order.
    toggles: Buffer<RuleId>,
    waits: Buffer<Wait>,
    first_wait: Buffer<Option<u32>>,
    /// Rules with an operand that was assigned since the last update.
    woken: Buffer<RuleId>,
    marks: Buffer<Mark>,
    /// The rules that opened or closed, or were put back, since whoever follows the frontier cleared this.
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
        self.places[rule.index()].is_some()
    }

    #[inline]
    pub fn assigned(&mut self, literals: &[Literal]) {
        if self.open.is_empty() {
            return;
        }
        for literal in literals {
            let mut next = self.first_wait[literal.variable().index()];
            while let Some(wait) = next.map(|index| self.waits[index as usize]) {
                self.woken.push(wait.rule);
                next = wait.next;
            }
        }
    }

    pub fn new_level(&mut self) {
        self.marks.push(Mark {
            needed: self.needed.len(),
            toggles: self.toggles.len(),
            waits: self.waits.len(),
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
        for wait in self.waits[mark.waits..].iter().rev() {
            self.first_wait[wait.variable as usize] = wait.next;
        }
        self.needed.truncate(mark.needed);
        self.toggles.truncate(mark.toggles);
        self.waits.truncate(mark.waits);
        self.examined = mark.needed;
        self.woken.clear();
    }

    /// Brings the frontier up to date at a fixpoint where all assumptions hold.
    pub fn update(&mut self, engine: &Engine, definitions: &Definitions) {
        if self.needed.is_empty() {
            self.is_needed.resize(self.is_needed.len().max(definitions.variable_count()), false);
            self.first_wait.resize(self.is_needed.len(), None);
            self.places.resize(self.places.len().max(definitions.rule_count()), None);
            self.need(Literal::TRUE);
            engine.assumed().iter().for_each(|&assumption| self.need(assumption));
            definitions.goal().for_each(|rule| self.examine(engine, definitions, rule));
        }
        // A wide rule is woken by each of its operands, and must be scanned only once.
        self.woken.sort_unstable();
        self.woken.dedup();
        while let Some(rule) = self.woken.pop() {
            if self.is_open(rule) && self.justify(engine, definitions, rule) {
                self.toggle(rule);
            }
        }
        while let Some(&literal) = self.needed.get(self.examined) {
            self.examined += 1;
            definitions.obligations(literal).for_each(|rule| self.examine(engine, definitions, rule));
        }
    }

    #[inline]
    fn need(&mut self, literal: Literal) {
        if !std::mem::replace(&mut self.is_needed[literal.variable().index()], true) {
            self.needed.push(literal);
        }
    }

    #[inline]
    fn examine(&mut self, engine: &Engine, definitions: &Definitions, rule: RuleId) {
        if engine.value(definitions.rule(rule).selector) != Some(true)
            || self.justify(engine, definitions, rule)
        {
            return;
        }
        self.toggle(rule);
        for &operand in definitions.operands(definitions.rule(rule)) {
            if engine.value(operand).is_none() {
                let variable = operand.variable().index();
                let next = self.first_wait[variable].replace(self.waits.len() as u32);
                self.waits.push(Wait { variable: variable as u32, rule, next });
            }
        }
    }

    /// If the assignment justifies a rule, needs the operands that do it.
    #[inline]
    fn justify(&mut self, engine: &Engine, definitions: &Definitions, id: RuleId) -> bool {
        let rule = definitions.rule(id);
        let operands = definitions.operands(rule);
        let head = engine.value(rule.head);
        let all = match (rule.function, operands) {
            (Function::Clause, _) => return self.need_one(engine, definitions, operands.iter().copied()),
            (Function::And, _) if head == Some(false) => {
                return self.need_one(engine, definitions, operands.iter().map(|&operand| !operand));
            }
            (Function::Ite, &[condition, then, otherwise]) => match engine.value(condition) {
                Some(value) => &[condition, if value { then } else { otherwise }],
                // Had a branch another value than the head, propagation would have set the condition.
                None => &operands[1..],
            },
            _ => operands,
        };
        let justified = all.iter().all(|&operand| engine.value(operand).is_some());
        if justified {
            all.iter()
                .for_each(|&operand| self.need(operand.negated_if(engine.value(operand) == Some(false))));
        }
        justified
    }

    /// Needs a true candidate, if there is one: one that is needed anyway, or else the nearest to the inputs.
    #[inline]
    fn need_one(
        &mut self,
        engine: &Engine,
        definitions: &Definitions,
        candidates: impl Iterator<Item = Literal>,
    ) -> bool {
        let chosen =
            candidates.filter(|&literal| engine.value(literal) == Some(true)).min_by_key(|literal| {
                if self.is_needed[literal.variable().index()] {
                    0
                } else {
                    1 + definitions.height(literal.variable())
                }
            });
        chosen.inspect(|&literal| self.need(literal)).is_some()
    }

    fn toggle(&mut self, rule: RuleId) {
        self.toggles.push(rule);
        self.flip(rule);
    }

    fn flip(&mut self, rule: RuleId) {
        self.changed.push(rule);
        match self.places[rule.index()].take() {
            None => {
                self.places[rule.index()] = Some(self.open.len() as u32);
                self.open.push(rule);
            }
            Some(place) => {
                if let Some(last) = self.open.pop().filter(|&last| last != rule) {
                    self.open[place as usize] = last;
                    self.places[last.index()] = Some(place);
                }
            }
        }
    }
}
