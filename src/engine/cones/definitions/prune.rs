//! Starts the definitions, and keeps them free of dead rules.

use super::{Definitions, Function, Origin, RuleId};
use crate::base::Buffer;
use crate::engine::formula::{Formula, Literal, Trail};

impl Definitions {
    /// Definitions without a gate, whose goal is the irredundant clauses of `formula`.
    pub(in crate::engine) fn new(formula: &Formula) -> Definitions {
        let mut definitions = Definitions::default();
        definitions.values.invalidate();
        for variable in formula.variables().with_constant() {
            definitions.add_variable(variable);
            definitions.records[variable].forced = formula.trail().fixed(variable.positive());
        }
        let mut add = |clause: &[Literal]| {
            if formula.variables().is_constraint(clause) {
                definitions.add_to_goal(clause);
            }
        };
        for literal in formula.variables().literals() {
            formula.watches().irredundant_binaries_once(literal).for_each(|pair| add(&pair));
        }
        let long = formula.arena().clauses().filter(|&clause| formula.arena().is_live_irredundant(clause));
        long.for_each(|clause| add(formula.arena().literals(clause)));
        definitions
    }

    /// Removes the gates and guarded clauses of a group. Returns the variables that were invented for its wide XORs.
    pub(in crate::engine) fn remove_group(&mut self, selector: Literal) -> Buffer<Literal> {
        let (mut next, mut links) = (self.records[selector.variable()].group.take(), Buffer::new());
        while let Some(id) = next {
            let rule = *self.rule(id);
            self.remove(id);
            links.extend((rule.origin != Origin::User).then_some(rule.head));
            next = rule.next_of_group;
        }
        links
    }

    /// Runs before each search, when the last answer is no longer needed. A search that justifies goes through the
    /// whole goal anyway. For any other, the work here is amortised.
    pub(in crate::engine) fn start_search(&mut self, trail: &Trail, justifying: bool) {
        if justifying || self.goal.len() > 2 * self.goal_size_when_pruned {
            self.prune_goal(trail, justifying);
        }
        if 2 * self.dead > self.rules.len() {
            self.compact();
        }
        if justifying && std::mem::take(&mut self.heights_are_stale) {
            self.measure_heights();
        }
        self.answer_is_partial = false;
        self.values.invalidate();
    }

    /// Drops the clauses of the goal that a root-level literal satisfies, if that literal needs no justifying itself.
    /// Only justification takes learnt literals too, since the clauses may be a gate's that enumeration could recover.
    fn prune_goal(&mut self, trail: &Trail, justifying: bool) {
        let mut goal = std::mem::take(&mut self.goal);
        goal.retain(|&id| {
            let satisfies = |&&literal: &&Literal| {
                (justifying || self.records[literal.variable()].has_unit)
                    && trail.fixed(literal) == Some(true)
                    && self.obligations(literal).next().is_none()
            };
            if self.rule(id).live
                && let Some(&literal) = self.operands(self.rule(id)).iter().find(satisfies)
            {
                self.force(literal);
                self.remove(id);
            }
            self.rule(id).live
        });
        self.goal_size_when_pruned = goal.len();
        self.goal = goal;
    }

    /// Drops the dead rules, and links the others anew. It works in place, since fresh memory would double its time.
    fn compact(&mut self) {
        self.rules.retain(|rule| {
            let head = &mut self.records[rule.head.variable()];
            (head.rule, head.rules) = (None, 0);
            self.records[rule.selector.variable()].group = None;
            rule.live
        });
        self.goal.clear();
        self.guarded.clear();
        (self.goal_index, self.indexed, self.dead) = Default::default();
        let mut end = 0;
        for place in 0..self.rules.len() {
            let rule = &mut self.rules[place];
            self.operands.copy_within(rule.range(), end as usize);
            (rule.start, end) = (end, end + rule.length);
            self.link(RuleId(place as u32));
        }
        self.operands.truncate(end as usize);
    }

    /// A depth-first search, in which a gate gets its height once all its operands have theirs.
    fn measure_heights(&mut self) {
        self.visit += 1;
        let gates = self.rules.iter().filter(|rule| rule.live && rule.function != Function::Clause);
        self.stack.extend(gates.map(|rule| rule.head.variable()));
        while let Some(&variable) = self.stack.last() {
            let waiting = self.stack.len();
            if let (Some(&gate), Some(id)) = (self.gate(variable), self.records[variable].rule)
                && self.records[variable].visited != self.visit
            {
                let mut height = 0;
                for index in gate.range() {
                    let operand = self.operands[index].variable();
                    if self.records[operand].visited != self.visit {
                        self.stack.push(operand);
                    }
                    height = height.max(self.height(operand) + 1);
                }
                self.rules[id.index()].height = height;
            }
            if self.stack.len() == waiting {
                self.records[variable].visited = self.visit;
                self.stack.pop();
            }
        }
    }
}
