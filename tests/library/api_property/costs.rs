//! Costs and optima. There are so few terms that each choice of the paid ones can be judged by a search of its own.

use satcore::{Lit, Soft};

use super::case::{Call, Pick};
use super::reference::refuted;
use super::session::{Session, note};
use super::solving::Question;
use crate::common::Clause;

/// By objective.
type Costs = [i128; 2];

/// A cost that is paid when the clause is false. Without a soft clause it is that of a literal.
#[derive(Clone)]
pub struct Term {
    objective: usize,
    clause: Clause,
    soft: Option<Soft>,
    cost: i128,
}

/// A choice of the terms that are paid: what it costs, and the clauses that say so.
#[derive(Clone, Default)]
pub struct Payment {
    pub costs: Costs,
    pub clauses: Vec<Clause>,
}

impl Session<'_> {
    pub fn set_cost(&mut self, index: usize, weight: i8, objective: usize, picks: &[Pick]) {
        let clause = self.literals(picks);
        let terms = &mut self.reference.terms;
        let is_same = |term: &Term| term.objective == objective && term.clause == clause;
        let index = terms.iter().position(is_same).unwrap_or(index.min(terms.len()));
        if index == terms.len() {
            let soft = (clause.len() > 1).then(|| {
                note!(self, "solver.add_soft_clause({objective}, &lits!{clause:?}, 1)?;");
                self.solver.add_soft_clause(objective, &clause, 1).unwrap()
            });
            terms.push(Term { objective, clause, soft, cost: 1 });
        }
        let Term { objective, ref clause, soft, ref mut cost } = terms[index];
        self.tally.count("revived cost", usize::from(*cost == 0 && weight != 0));
        *cost = if soft.is_some() { weight.abs() } else { weight }.into();
        if let Some(soft) = soft {
            note!(self, "solver.set_soft_weight(Soft::from_id({}), {cost})?;", soft.id());
            self.solver.set_soft_weight(soft, *cost as u64).unwrap();
        } else {
            note!(self, "solver.set_cost({objective}, lit({}), {cost})?;", !clause[0]);
            self.solver.set_cost(objective, !clause[0], *cost).unwrap();
        }
    }

    /// Without the propagator, the solver could find a model below a bound that rests on a forgotten implication.
    pub fn theory_for_optimum(&self, seed: Option<u64>) -> Option<u64> {
        seed.or((!self.reference.lent.is_empty()).then_some(self.solves as u64))
    }

    pub fn minimize(&mut self, call: &Call) {
        self.ask(Question::Minimize, &Call { theory: self.theory_for_optimum(call.theory), ..call.clone() });
    }

    pub fn payments(&self) -> Vec<Payment> {
        let terms = &self.reference.terms;
        let payment = |paid: usize| {
            let mut payment = Payment::default();
            for (bit, term) in terms.iter().enumerate() {
                if paid >> bit & 1 == 1 {
                    payment.costs[term.objective] += term.cost;
                    payment.clauses.extend(term.clause.iter().map(|&lit| vec![!lit]));
                } else {
                    payment.clauses.push(term.clause.clone());
                }
            }
            payment
        };
        (0..1 << terms.len()).map(payment).collect()
    }

    pub fn costs_of_model(&self) -> Costs {
        let (model, mut costs) = (self.solver.model().unwrap(), Costs::default());
        let paid =
            self.reference.terms.iter().filter(|term| !term.clause.iter().any(|&lit| model.value(lit)));
        paid.for_each(|term| costs[term.objective] += term.cost);
        costs
    }

    pub fn check_none_is_cheaper(&self, costs: Costs, assumptions: &[Lit]) {
        for payment in self.payments().iter().filter(|payment| payment.costs < costs) {
            let clauses = self.reference.usable().chain(&payment.clauses);
            assert!(
                refuted(self.case.size, clauses, assumptions),
                "{:?} is less than {costs:?}",
                payment.costs
            );
        }
    }

    /// A stop may have left the model above the lower bounds.
    pub fn check_optimum(&self, assumptions: &[Lit], with_theory: bool) {
        self.check_model(assumptions, with_theory);
        let bounds = [0, 1].map(|objective| self.solver.bounds(objective).unwrap());
        let (costs, lower) = (bounds.map(|bounds| bounds.cost), bounds.map(|bounds| bounds.lower_bound));
        assert_eq!(costs, self.costs_of_model());
        assert!(costs == lower || self.solver.stop().is_some(), "{bounds:?} are not tight");
        self.check_none_is_cheaper(lower, assumptions);
        self.tally.count(
            if with_theory { "optimum under a propagator" } else { "optimum" },
            usize::from(costs != [0, 0]),
        );
    }
}
