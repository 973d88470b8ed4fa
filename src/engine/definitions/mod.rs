//! What the engine knows of a circuit: full, acyclic definitions of gates, and the goal, which is every other
//! live clause. All of it is a copy beside the clauses, so that simplifying those cannot disturb it.
//!
//! Nothing here exists, or costs anything, until the first gate is declared.

mod declare;
mod partial;
mod upkeep;

use std::cell::Cell;

pub(crate) use declare::Refusal;

use super::literal::{Literal, Table, Variable};
use super::variables::Variables;
use crate::base::memory::{Buffer, Map, exhausted};

/// How a rule's head depends on its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Function {
    And,
    Xor,
    /// If, then, else.
    Ite,
    /// The head, a guard, implies one of the operands. A clause of the goal has the guard `Literal::TRUE`.
    Clause,
}

/// The place of a rule. It is stable from the start of one search to the start of the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct RuleId(u32);

impl RuleId {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A gate or a clause that may need justifying. Its variables are pinned while it is live.
#[derive(Clone, Copy)]
pub(crate) struct Rule {
    pub function: Function,
    pub head: Literal,
    /// The rule holds while this is true.
    pub selector: Literal,
    /// Of a gate: greater than that of any gate that it reads.
    height: u32,
    live: bool,
    /// Its head was invented to split a wide XOR, and goes with it.
    owns_head: bool,
    start: u32,
    length: u32,
    next_of_head: Option<RuleId>,
    next_of_group: Option<RuleId>,
}

#[derive(Clone, Default)]
struct Record {
    /// The variable's gate, or the latest of the clauses that it guards.
    rule: Option<RuleId>,
    /// How many of those are live.
    rules: u32,
    /// How many live gates read it.
    readers: u32,
    /// Of a selector: the latest rule of its group.
    group: Option<RuleId>,
    /// Whether a clause of the goal has ever named it.
    in_goal: bool,
    /// Its root value, if that satisfies clauses of the goal that are no longer kept.
    forced: Option<bool>,
    /// What `rule` was in the search of this epoch, if it has changed since.
    earlier: (u64, Option<RuleId>),
    /// The epoch of the partial model that last assigned it.
    needed_in: u64,
    /// Its value in the model of an epoch.
    value: Cell<(u64, bool)>,
    /// Who waits for that value, and how many operands are known, while it is being simulated.
    reader: Cell<Variable>,
    scanned: Cell<u32>,
    visited: u64,
}

#[derive(Clone, Default)]
pub(crate) struct Definitions {
    records: Table<Variable, Record>,
    rules: Buffer<Rule>,
    operands: Buffer<Literal>,
    dead: usize,
    goal: Buffer<RuleId>,
    guarded: Buffer<RuleId>,
    goal_size_when_pruned: usize,
    /// Finds a clause of the goal by a hash of its literals. Covers the rules before `indexed`.
    goal_index: Map<u64, RuleId>,
    indexed: usize,
    /// A gate was declared after one that reads it.
    heights_are_stale: bool,
    /// Counts searches.
    epoch: u64,
    visit: u64,
    stack: Buffer<Variable>,
    clause: Buffer<Literal>,
}

impl Definitions {
    pub(super) fn admit(&mut self, variable: Variable) {
        self.records.admit(variable, Record::default());
    }

    /// Makes a root literal part of every partial model.
    pub(super) fn force(&mut self, literal: Literal) {
        self.records[literal.variable()].forced = Some(!literal.is_negative());
    }

    pub fn variable_count(&self) -> usize {
        self.records.entries().len()
    }

    pub fn rule_count(&self) -> usize {
        self.rules.len()
    }

    #[inline]
    pub fn rule(&self, id: RuleId) -> &Rule {
        &self.rules[id.index()]
    }

    #[inline]
    pub fn operands(&self, rule: &Rule) -> &[Literal] {
        &self.operands[rule.start as usize..][..rule.length as usize]
    }

    /// The live gate that drives a variable.
    #[inline]
    pub fn gate(&self, variable: Variable) -> Option<&Rule> {
        self.records[variable].rule.map(|id| self.rule(id)).filter(|rule| rule.function != Function::Clause)
    }

    /// Whether a gate that the user declared drives it.
    pub(super) fn has_own_gate(&self, variable: Variable) -> bool {
        self.gate(variable).is_some_and(|gate| !gate.owns_head)
    }

    /// The guarded clauses.
    pub(super) fn guarded(&self) -> impl Iterator<Item = RuleId> {
        self.guarded.iter().copied().filter(|&id| self.rule(id).live)
    }

    /// 0 for a variable that no gate drives.
    #[inline]
    pub fn height(&self, variable: Variable) -> u32 {
        self.records[variable].rule.map_or(0, |id| self.rule(id).height)
    }

    /// What must be justified if `literal` must: its variable's gate, or the clauses that it guards.
    #[inline]
    pub fn obligations(&self, literal: Literal) -> impl Iterator<Item = RuleId> {
        let rules =
            std::iter::successors(self.records[literal.variable()].rule, |&id| self.rule(id).next_of_head);
        rules.filter(move |&id| {
            let rule = self.rule(id);
            rule.live && (rule.function != Function::Clause || rule.head == literal)
        })
    }

    /// The clauses of the goal.
    pub fn goal(&self) -> impl Iterator<Item = RuleId> {
        self.goal.iter().copied().filter(|&id| self.rule(id).live)
    }

    pub(super) fn add_to_goal(&mut self, variables: &mut Variables, clause: &[Literal]) {
        clause.iter().for_each(|literal| self.records[literal.variable()].in_goal = true);
        self.add(variables, Function::Clause, Literal::TRUE, clause, Literal::TRUE);
    }

    fn add(
        &mut self,
        variables: &mut Variables,
        function: Function,
        head: Literal,
        operands: &[Literal],
        selector: Literal,
    ) -> RuleId {
        if self.rules.len().max(self.operands.len() + operands.len()) >= u32::MAX as usize {
            exhausted();
        }
        let mut height = 0;
        variables.pin(head.variable());
        for operand in operands {
            variables.pin(operand.variable());
            if function != Function::Clause {
                self.records[operand.variable()].readers += 1;
                height = height.max(self.height(operand.variable()) + 1);
            }
        }
        let (start, length) = (self.operands.len() as u32, operands.len() as u32);
        self.operands.extend_from_slice(operands);
        let (live, owns_head, next_of_head, next_of_group) = (true, false, None, None);
        self.link(Rule {
            function,
            head,
            selector,
            height,
            live,
            owns_head,
            start,
            length,
            next_of_head,
            next_of_group,
        })
    }

    /// Appends a rule, and enters it in the lists of its head and its group.
    fn link(&mut self, mut rule: Rule) -> RuleId {
        let id = RuleId(self.rules.len() as u32);
        if rule.head == Literal::TRUE {
            self.goal.push(id);
        } else {
            self.guarded.extend((rule.function == Function::Clause).then_some(id));
            rule.next_of_head = self.set_rule(rule.head.variable(), Some(id));
            self.records[rule.head.variable()].rules += 1;
        }
        if rule.selector != Literal::TRUE {
            rule.next_of_group = self.records[rule.selector.variable()].group.replace(id);
        }
        self.rules.push(rule);
        id
    }

    /// The last model is simulated on demand, so the rule that it was found under is remembered.
    fn set_rule(&mut self, variable: Variable, rule: Option<RuleId>) -> Option<RuleId> {
        let record = &mut self.records[variable];
        if record.earlier.0 != self.epoch {
            record.earlier = (self.epoch, record.rule);
        }
        std::mem::replace(&mut record.rule, rule)
    }

    fn kill(&mut self, variables: &mut Variables, id: RuleId) {
        let rule = self.rules[id.index()];
        self.rules[id.index()].live = false;
        self.dead += 1;
        variables.unpin(rule.head.variable());
        for index in rule.start..rule.start + rule.length {
            let operand = self.operands[index as usize].variable();
            variables.unpin(operand);
            self.records[operand].readers -= u32::from(rule.function != Function::Clause);
        }
        if rule.head != Literal::TRUE {
            self.records[rule.head.variable()].rules -= 1;
            if self.records[rule.head.variable()].rules == 0 {
                self.set_rule(rule.head.variable(), None);
            }
        }
    }
}
