//! Declared gates and guarded clauses, and the check of partial models by simulation.

use std::collections::{HashMap, HashSet};

use satcore::circuit::GateKind::{self, *};
use satcore::{Error, Group, Lit};

use super::case::{Declaration, Pick};
use super::proof_audit::Owner;
use super::session::{Session, note};
use crate::common::formulas::Random;
use crate::common::{Clause, negated};

/// Up to this many free variables, every completion of a partial model is tried.
const EXHAUSTIVE: usize = 4;

/// A gate, or without a kind a clause that `head` guards.
#[derive(Clone)]
pub struct Rule {
    kind: Option<GateKind>,
    head: Lit,
    operands: Vec<Lit>,
    pub group: Option<Group>,
}

impl Rule {
    fn clauses(&self) -> Vec<Clause> {
        let Rule { head, ref operands, .. } = *self;
        let with = |lit: Lit, rest: &[Lit]| [&[lit], rest].concat();
        let conjunction = |head: Lit, operands: &[Lit]| {
            let implications = operands.iter().map(|&operand| vec![!head, operand]);
            implications.chain([with(head, &negated(operands))]).collect()
        };
        let Some(kind) = self.kind else { return vec![with(!head, operands)] };
        match kind {
            And | Buf | True => conjunction(head, operands),
            Nand | Not | False => conjunction(!head, operands),
            Or => conjunction(!head, &negated(operands)),
            Nor => conjunction(head, &negated(operands)),
            Mux => [(!operands[0], operands[1]), (operands[0], operands[2])]
                .into_iter()
                .flat_map(|(unless, branch)| [vec![unless, !branch, head], vec![unless, branch, !head]])
                .collect(),
            Xor | Xnor => (0..1 << operands.len())
                .map(|row| {
                    let values = Vec::from_iter((0..operands.len()).map(|bit| row >> bit & 1 == 1));
                    let others = operands.iter().zip(&values).map(|(lit, &value)| lit.negated_if(value));
                    others.chain([head.negated_if(!evaluate(kind, &values))]).collect()
                })
                .collect(),
        }
    }
}

pub fn evaluate(kind: GateKind, values: &[bool]) -> bool {
    let ones = values.iter().filter(|&&value| value).count();
    match kind {
        And | Buf | True => ones == values.len(),
        Nand | Not | False => ones < values.len(),
        Or => ones > 0,
        Nor => ones == 0,
        Xor => ones % 2 == 1,
        Xnor => ones % 2 == 0,
        Mux => values[if values[0] { 1 } else { 2 }],
    }
}

fn is_refused(new: &Rule, rules: &[Rule]) -> bool {
    let clashes = |old: &Rule| {
        old.head.variable() == new.head.variable()
            && (old.kind.is_some() || new.kind.is_some() || old.head != new.head)
    };
    let mut cone = HashSet::new();
    let mut pending = if new.kind.is_some() { new.operands.clone() } else { Vec::new() };
    while let Some(lit) = pending.pop() {
        if cone.insert(lit.variable()) {
            let gates =
                rules.iter().filter(|old| old.kind.is_some() && old.head.variable() == lit.variable());
            pending.extend(gates.flat_map(|gate| &gate.operands));
        }
    }
    rules.iter().any(clashes) || cone.contains(&new.head.variable())
}

/// Gives each gate's output its value. `values` has those of all other variables.
fn simulate(gates: &[&Rule], values: &mut HashMap<u32, bool>) {
    let mut pending = gates.to_vec();
    for _ in gates {
        pending.retain(|gate| {
            let known = |lit: &Lit| values.get(&lit.variable()).map(|&value| value != lit.is_negative());
            let Some(operands) = gate.operands.iter().map(known).collect::<Option<Vec<_>>>() else {
                return true;
            };
            values.insert(
                gate.head.variable(),
                evaluate(gate.kind.unwrap(), &operands) != gate.head.is_negative(),
            );
            false
        });
    }
}

impl Session<'_> {
    pub fn declare(&mut self, declaration: &Declaration) {
        let Declaration { kind, head, ref operands, group, adopted } = *declaration;
        // A wider parity is split over invented variables, which the reference does not model.
        let widest = if matches!(kind, Some(Xor | Xnor)) { 3 } else { usize::MAX };
        let width = kind.and_then(GateKind::arity).unwrap_or(operands.len().min(widest));
        let picks: Vec<Pick> = operands.iter().cycle().take(width).copied().collect();
        let index = group.and_then(|index| index.checked_rem(self.reference.groups.len()));
        let group = index.map(|index| self.reference.groups[index].group);
        let rule = Rule { kind, head: self.literal(head), operands: self.literals(&picks), group };
        if rule.operands.len() < width {
            return;
        }
        if adopted {
            rule.clauses().into_iter().for_each(|clause| self.add_to(index, clause));
            self.check_proof();
        }

        let Rule { head, ref operands, .. } = rule;
        let result = if let Some(kind) = kind {
            note!(self, "let _ = solver.declare_gate({kind:?}, lit({head}), &lits!{operands:?}, {group:?});");
            self.solver.declare_gate(kind, head, operands, group)
        } else {
            note!(self, "let _ = solver.add_guarded_clause(lit({head}), &lits!{operands:?}, {group:?});");
            self.solver.add_guarded_clause(head, operands, group)
        };
        if is_refused(&rule, &self.reference.rules) {
            assert!(matches!(result, Err(Error::InvalidArgument(_))), "it should be refused");
            return self.tally.count("refused declaration", 1);
        }
        result.unwrap();
        for clause in rule.clauses() {
            if let Some(proof) = &mut self.proof {
                proof.allow_input(group.map_or(Owner::Nobody, Owner::Group), &clause);
            }
            self.reference.clauses_of(index).push(clause);
        }
        self.reference.rules.push(rule);
    }

    /// Whatever the free variables are, simulating the gates must satisfy the clauses and the assumptions.
    pub fn check_partial_model(&self, assumptions: &[Lit], with_theory: bool) {
        let model = self.solver.model().unwrap();
        let groups = &self.reference.groups;
        let is_on = |group| groups.iter().any(|record| record.group == group && record.enabled);
        let gates =
            self.reference.rules.iter().filter(|rule| rule.kind.is_some() && rule.group.is_none_or(is_on));
        let gates = Vec::from_iter(gates);
        let partial = model.partial_literals().unwrap();
        let mut taken = HashSet::new();
        for lit in partial.iter().chain(gates.iter().map(|gate| &gate.head)) {
            assert!(taken.insert(lit.variable()), "the partial model assigns {lit}, which a gate drives");
        }
        let mut free = model.literals().unwrap();
        free.retain(|lit| !taken.contains(&lit.variable()));

        let mut random = Random(self.solves as u64);
        for row in 0..1 << free.len().min(EXHAUSTIVE) {
            let mut values: HashMap<_, _> =
                partial.iter().map(|lit| (lit.variable(), !lit.is_negative())).collect();
            for (bit, lit) in free.iter().enumerate() {
                values.insert(
                    lit.variable(),
                    if bit < EXHAUSTIVE { row >> bit & 1 == 1 } else { random.one_in(2) },
                );
            }
            simulate(&gates, &mut values);
            let holds = |lit: &Lit| values[&lit.variable()] != lit.is_negative();
            for clause in self.reference.required(with_theory).map(Vec::as_slice).chain(assumptions.chunks(1))
            {
                assert!(clause.iter().any(holds), "{partial:?} has a completion that breaks {clause:?}");
            }
        }
        self.tally.count("partial model over gates", usize::from(!free.is_empty() && !gates.is_empty()));
    }
}
