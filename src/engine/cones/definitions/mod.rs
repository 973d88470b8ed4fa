//! The circuit that the user has declared: acyclic gates, and the *goal*, which is every clause that belongs to no
//! gate. Justification and enumeration read both.
//!
//! All of it is a copy beside the formula, so simplification cannot disturb it. Gates, guarded clauses and the clauses
//! of the goal are all stored alike, as *rules*.

mod clauses;
mod declare;
mod partial;
mod prune;

use std::cell::Cell;
use std::ops::Range;

pub(in crate::engine) use self::clauses::{GateClause, WIDEST_PLAIN_XOR, clauses_of};
pub(crate) use self::declare::Refusal;
use crate::base::{Buffer, Map, Memo, exhausted};
use crate::engine::formula::{Literal, Table, Variable};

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

/// The place of a rule. It stays valid until the next search starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct RuleId(u32);

impl RuleId {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl From<RuleId> for usize {
    fn from(id: RuleId) -> usize {
        id.index()
    }
}

/// Who has made a rule. The engine invents the heads of all but the user's, to split wide XORs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::engine) enum Origin {
    User,
    /// The XOR of some operands of a very wide one, which reads the block in their place.
    Block,
    /// A partial sum in the chain that encodes an XOR. No other gate of the user's reads it.
    Link,
}

/// A gate or a clause that may need justifying. Its variables are not recycled while it is live.
#[derive(Clone, Copy)]
pub(crate) struct Rule {
    function: Function,
    head: Literal,
    selector: Literal,
    /// Of a gate: greater than the height of any gate that it reads.
    height: u32,
    live: bool,
    origin: Origin,
    /// Where its operands are.
    start: u32,
    length: u32,
    /// Links the rules with the same head, and those with the same selector.
    next_of_head: Option<RuleId>,
    next_of_group: Option<RuleId>,
}

impl Rule {
    #[inline]
    pub fn function(&self) -> Function {
        self.function
    }

    /// The output of a gate, or the guard of a clause.
    #[inline]
    pub fn head(&self) -> Literal {
        self.head
    }

    /// The rule holds while this is true.
    #[inline]
    pub fn selector(&self) -> Literal {
        self.selector
    }

    #[inline]
    fn range(&self) -> Range<usize> {
        self.start as usize..self.start as usize + self.length as usize
    }
}

/// What is known of one variable.
#[derive(Clone, Default)]
struct Record {
    /// The gate that drives it, or the latest of the clauses that it guards.
    rule: Option<RuleId>,
    /// How many rules with this head are live.
    rules: u32,
    /// How many live gates read it, and how often all live rules do.
    readers: u32,
    uses: u32,
    /// No gate ranks lower than one that it reads. For a variable without a gate, no reader ranks lower than this.
    rank: u64,
    /// Of a selector: the latest rule of its group.
    group: Option<RuleId>,
    /// Whether a clause of the goal has ever named it.
    in_goal: bool,
    /// Whether one has named only it.
    has_unit: bool,
    /// The clauses of the goal in which it is the greatest variable lie before this place in the rules.
    goal_end: u32,
    /// Its root-level value, once clauses of the goal may have been dropped because of it. Every partial model must
    /// then include it.
    forced: Option<bool>,
    /// If `rule` has changed since the search of some epoch: that epoch, and what `rule` was then.
    earlier_rule: (u64, Option<RuleId>),
    /// The epoch of the last partial model that has assigned it.
    needed_in: u64,
    /// While its gate is being simulated: how many operands have values.
    scanned: Cell<u32>,
    /// The last graph search that has reached it.
    visited: u64,
}

#[derive(Clone, Default)]
pub(crate) struct Definitions {
    records: Table<Variable, Record>,
    rules: Buffer<Rule>,
    operands: Buffer<Literal>,
    /// How many rules are not live.
    dead: usize,
    goal: Buffer<RuleId>,
    guarded: Buffer<RuleId>,
    goal_size_when_pruned: usize,
    /// Finds a clause of the goal by a hash of its literals. It covers the rules before `indexed`.
    goal_index: Map<u64, RuleId>,
    indexed: usize,
    /// The clause that is looked for in the goal, and then the one that was found.
    compared: Buffer<Literal>,
    /// Whether a gate was declared after one that reads it.
    heights_are_stale: bool,
    answer_is_partial: bool,
    /// The values in the last partial model. Each search starts a new epoch.
    values: Memo<Variable>,
    /// Counts the gates that have ever been declared.
    declarations: u64,
    /// Counts graph searches.
    visit: u64,
    stack: Buffer<Variable>,
}

fn greatest_variable(clause: &[Literal]) -> Variable {
    clause.iter().max().map_or(Variable::CONSTANT, |literal| literal.variable())
}

impl Definitions {
    pub(in crate::engine) fn add_variable(&mut self, variable: Variable) {
        self.records.initialize(variable, Record::default());
        self.values.cover(self.variable_count());
        self.values.set_stale(variable, false);
    }

    /// Makes a root-level literal part of every partial model.
    pub(in crate::engine) fn force(&mut self, literal: Literal) {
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
        &self.operands[rule.range()]
    }

    /// The live gate that drives a variable.
    #[inline]
    pub fn gate(&self, variable: Variable) -> Option<&Rule> {
        self.records[variable].rule.map(|id| self.rule(id)).filter(|rule| rule.function != Function::Clause)
    }

    #[inline]
    pub(in crate::engine) fn has_had_gates(&self) -> bool {
        self.declarations > 0
    }

    /// Whether a live rule names the variable.
    pub(in crate::engine) fn names(&self, variable: Variable) -> bool {
        self.records[variable].rules + self.records[variable].uses > 0
    }

    /// The operands of a gate as the user has declared them.
    pub fn declared_operands(&self, gate: &Rule) -> impl Iterator<Item = Literal> {
        let (mut range, mut outer) = (gate.range(), Buffer::new());
        std::iter::from_fn(move || {
            loop {
                let Some(operand) = range.next().map(|place| self.operands[place]) else {
                    range = outer.pop()?;
                    continue;
                };
                match self.gate(operand.variable()).filter(|gate| gate.origin == Origin::Block) {
                    Some(block) => outer.push(std::mem::replace(&mut range, block.range())),
                    None => return Some(operand),
                }
            }
        })
    }

    /// Whether a gate drives it that the cone of a goal can reach.
    pub(in crate::engine) fn has_declared_gate(&self, variable: Variable) -> bool {
        self.gate(variable).is_some_and(|gate| gate.origin != Origin::Link)
    }

    /// The guarded clauses.
    pub(in crate::engine) fn guarded(&self) -> impl Iterator<Item = RuleId> {
        self.guarded.iter().copied().filter(|&id| self.rule(id).live)
    }

    /// The length of the longest path of gates that ends in the variable.
    #[inline]
    pub fn height(&self, variable: Variable) -> u32 {
        self.records[variable].rule.map_or(0, |id| self.rule(id).height)
    }

    /// The rules that must be justified for `literal` to be: its variable's gate, or the clauses that it guards.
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

    /// The same as a list. None is dead during a search that justifies.
    pub fn pruned_goal(&self) -> &[RuleId] {
        &self.goal
    }

    pub(in crate::engine) fn add_to_goal(&mut self, clause: &[Literal]) {
        for literal in clause {
            let record = &mut self.records[literal.variable()];
            (record.in_goal, record.has_unit) = (true, record.has_unit || clause.len() == 1);
        }
        self.add(Origin::User, Function::Clause, Literal::TRUE, clause, Literal::TRUE);
    }

    /// Adds the rule that `head` is `function` of `operands` while `selector` is true. It must have been admitted, and
    /// its clauses are the caller's job.
    pub(in crate::engine) fn add(
        &mut self,
        origin: Origin,
        function: Function,
        head: Literal,
        operands: &[Literal],
        selector: Literal,
    ) {
        if self.rules.len().max(self.operands.len() + operands.len()) >= u32::MAX as usize {
            exhausted();
        }
        if function != Function::Clause {
            self.rank_gate(head.variable(), operands);
        }
        let mut height = 0;
        for operand in operands {
            self.records[operand.variable()].uses += 1;
            if function != Function::Clause {
                self.records[operand.variable()].readers += 1;
                height = height.max(self.height(operand.variable()) + 1);
            }
        }
        let (start, length) = (self.operands.len() as u32, operands.len() as u32);
        self.operands.extend_from_slice(operands);
        let (live, next_of_head, next_of_group) = (true, None, None);
        let id = RuleId(self.rules.len() as u32);
        self.rules.push(Rule {
            function,
            head,
            selector,
            height,
            live,
            origin,
            start,
            length,
            next_of_head,
            next_of_group,
        });
        self.link(id);
    }

    /// Enters a rule in the lists of its head and its group.
    fn link(&mut self, id: RuleId) {
        let mut rule = *self.rule(id);
        if rule.head == Literal::TRUE {
            self.goal.push(id);
            self.records[greatest_variable(&self.operands[rule.range()])].goal_end = id.0 + 1;
        } else {
            self.guarded.extend((rule.function == Function::Clause).then_some(id));
            rule.next_of_head = self.set_rule(rule.head.variable(), Some(id));
            self.records[rule.head.variable()].rules += 1;
        }
        if rule.selector != Literal::TRUE {
            rule.next_of_group = self.records[rule.selector.variable()].group.replace(id);
        }
        self.rules[id.index()] = rule;
    }

    /// Returns the old rule. The last model is simulated on demand, so the rule under which it was found is remembered.
    fn set_rule(&mut self, variable: Variable, rule: Option<RuleId>) -> Option<RuleId> {
        let record = &mut self.records[variable];
        if record.earlier_rule.0 != self.values.epoch() {
            record.earlier_rule = (self.values.epoch(), record.rule);
        }
        std::mem::replace(&mut record.rule, rule)
    }

    fn remove(&mut self, id: RuleId) {
        let rule = self.rules[id.index()];
        self.rules[id.index()].live = false;
        self.dead += 1;
        for operand in self.operands[rule.range()].iter().map(|operand| operand.variable()) {
            self.records[operand].uses -= 1;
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
