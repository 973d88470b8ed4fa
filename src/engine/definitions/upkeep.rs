//! Starting the definitions, and keeping them free of what is dead.

use super::{Definitions, Function};
use crate::engine::engine::Engine;
use crate::engine::literal::{Literal, Variable};
use crate::engine::trail::Trail;
use crate::engine::variables::Variables;

impl Engine {
    pub fn definitions(&self) -> Option<&Definitions> {
        self.definitions.as_ref()
    }

    /// Starts the definitions unless they exist. The clauses so far become the goal.
    pub fn start_definitions(&mut self) {
        if self.definitions.is_some() {
            return;
        }
        self.stop_eliminating();
        let mut definitions = Definitions { epoch: 1, ..Definitions::default() };
        definitions.admit(Variable::CONSTANT);
        self.variables.all().for_each(|variable| definitions.admit(variable));
        for variable in self.variables.all().chain([Variable::CONSTANT]) {
            definitions.records[variable].forced = self.trail.fixed(variable.positive());
        }
        let Engine { variables, watches, arena, .. } = self;
        let binaries = variables.literals().flat_map(|literal| watches.own_irredundant_binaries(literal));
        let long = arena.clauses().filter(|&clause| arena.is_live_irredundant(clause));
        binaries.for_each(|pair| definitions.add_to_goal(variables, &pair));
        long.for_each(|clause| definitions.add_to_goal(variables, arena.literals(clause)));
        self.definitions = Some(definitions);
    }

    /// Forgets the gates and guarded clauses of a group.
    pub(in crate::engine) fn drop_definitions(&mut self, selector: Literal) {
        let Some(mut definitions) = self.definitions.take() else { return };
        let mut next = definitions.records[selector.variable()].group.take();
        while let Some(id) = next {
            let rule = *definitions.rule(id);
            definitions.kill(&mut self.variables, id);
            if rule.owns_head {
                // Only satisfied clauses name it now, and fixing it has it recycled.
                self.add_clause([rule.head]);
            }
            next = rule.next_of_group;
        }
        self.definitions = Some(definitions);
    }
}

impl Definitions {
    /// Runs before each search, when the last answer no longer needs anything. A search that justifies walks
    /// the goal anyway; for any other, the work here is amortised.
    pub(in crate::engine) fn start_search(
        &mut self,
        variables: &mut Variables,
        trail: &Trail,
        justifying: bool,
    ) {
        if justifying || self.goal.len() > 2 * self.goal_size_when_pruned {
            self.prune_goal(variables, trail);
        }
        if 2 * self.dead > self.rules.len() {
            self.compact();
        }
        if justifying && std::mem::take(&mut self.heights_are_stale) {
            self.measure_heights();
        }
        self.epoch += 1;
    }

    /// Drops the clauses that a root literal satisfies, if that literal needs no justifying itself.
    fn prune_goal(&mut self, variables: &mut Variables, trail: &Trail) {
        let mut goal = std::mem::take(&mut self.goal);
        goal.retain(|&id| {
            let settles = |&&literal: &&Literal| {
                trail.fixed(literal) == Some(true) && self.obligations(literal).next().is_none()
            };
            if self.rule(id).live
                && let Some(&literal) = self.operands(self.rule(id)).iter().find(settles)
            {
                self.force(literal);
                self.kill(variables, id);
            }
            self.rule(id).live
        });
        self.goal_size_when_pruned = goal.len();
        self.goal = goal;
    }

    fn compact(&mut self) {
        let rules = std::mem::take(&mut self.rules);
        for rule in &rules {
            let head = &mut self.records[rule.head.variable()];
            (head.rule, head.rules) = (None, 0);
            self.records[rule.selector.variable()].group = None;
        }
        self.goal.clear();
        self.guarded.clear();
        (self.goal_index, self.indexed, self.dead) = Default::default();
        let mut end = 0;
        for &rule in rules.iter().filter(|rule| rule.live) {
            self.operands.copy_within(rule.start as usize..(rule.start + rule.length) as usize, end as usize);
            self.link(super::Rule { start: end, ..rule });
            end += rule.length;
        }
        self.operands.truncate(end as usize);
    }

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
                for index in gate.start..gate.start + gate.length {
                    let operand = self.operands[index as usize].variable();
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
