//! The session's methods for MinCost: stating objectives and linear constraints, and finding the cheapest model.
//! Several objectives are minimised in order of priority, and each is held at its optimum for the later ones.

use super::Session;
use super::caps::{Caps, TrackingSink, at_most, variables_of};
use crate::api::solver::{Answer, Core, Model, Solver};
use crate::base::{Buffer, Error, Lit, Result, Stop, catch_stop, guard};
use crate::circuit::{Node, Relation};
use crate::engine::{Engine, Literal, Oracle, Outcome};
use crate::reason::mincost::{Objectives, Optimizer, Soft};
use crate::reason::propagator::{Propagator, Theory};

/// The result of [`Session::minimize`].
#[derive(Clone, Copy, Debug)]
pub enum Optimum<'a> {
    /// No model is cheaper.
    Optimal(Model<'a>),
    /// The best model found before the call ended early.
    Feasible(Model<'a>, Stop),
    /// There is no model under the assumptions.
    Infeasible(Core<'a>),
    /// The call ended early, before any model was found.
    Unknown(Stop),
}

/// A model that is cheaper than all before it in one objective, and optimal in the more important ones.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Improvement<'a> {
    /// The number of the objective.
    pub objective: usize,
    /// What the model costs in it.
    pub cost: i128,
    /// No model costs less than this.
    pub lower_bound: i128,
    /// The model.
    pub model: Model<'a>,
}

/// The bounds of one objective after [`Session::minimize`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bounds {
    /// What the model costs.
    pub cost: i128,
    /// No model that is optimal in the more important objectives costs less.
    pub lower_bound: i128,
}

#[derive(Clone, Default)]
pub(super) struct Costs {
    objectives: Objectives,
    optimizer: Optimizer,
    /// The bounds, and the count of searches at which they were found.
    bounds: Buffer<Bounds>,
    searches: u64,
    /// The stop that ended the last minimisation before the optimum was proved.
    stop: Option<Stop>,
    /// The assumptions of a minimisation, kept for their memory.
    base: Buffer<Literal>,
}

impl Session {
    /// Sets what `objective` pays when `lit` is true, replacing what it paid before. It may be negative.
    ///
    /// Objectives are numbered from 0, the most important. In each, the magnitudes of all costs and weights must
    /// add up to no more than `u64::MAX`.
    pub fn set_cost(&mut self, objective: usize, lit: Lit, cost: i128) -> Result<()> {
        self.solver.check()?;
        self.solver.record(format_args!("cost {objective} {lit} {cost}"), None);
        self.solver.change(|solver| {
            solver.engine().check_names(&[lit])?;
            self.costs.objectives.level(objective)?.set_cost(solver.oracle(), lit, cost)
        })
    }

    /// Adds a clause for which `objective` pays `weight` when it is false.
    pub fn add_soft_clause(&mut self, objective: usize, clause: &[Lit], weight: u64) -> Result<Soft> {
        self.solver.change(|solver| {
            solver.engine().check_names(clause)?;
            self.costs.objectives.add_soft_clause(solver.oracle(), objective, clause, weight)
        })
    }

    /// Replaces the weight of a soft clause. With 0 it no longer counts.
    pub fn set_soft_weight(&mut self, soft: Soft, weight: u64) -> Result<()> {
        self.solver.change(|solver| self.costs.objectives.set_weight(solver.oracle(), soft, weight))
    }

    /// Requires, for good, that the weights of the true literals add up to a sum that stands in `relation` to
    /// `bound`. Unlike asserting a [`linear`](crate::circuit::Graph::linear) node, it also informs lower bounds.
    pub fn add_linear_constraint(
        &mut self,
        terms: &[(i64, Lit)],
        relation: Relation,
        bound: i64,
    ) -> Result<()> {
        let nodes: Buffer<_> =
            guard(|| terms.iter().map(|&(weight, lit)| Ok((weight, self.node_of(lit)?))).collect())?;
        let node = self.graph.linear(&nodes, relation, bound)?;
        self.check(&[node])?;
        self.solver.change(|solver| {
            let (oracle, mut auxiliary) = (solver.oracle(), Buffer::new());
            self.gates.prepare_clause(&self.graph, &[node], oracle)?;
            let mut sink = TrackingSink { oracle, selector: None, auxiliary: &mut auxiliary };
            self.gates.encoder_mut().assert_any(&self.graph, &[node], &mut sink)?;
            let signs: &[i64] = match relation {
                Relation::AtLeast => &[1],
                Relation::AtMost => &[-1],
                Relation::Exactly => &[1, -1],
            };
            for &sign in signs {
                let terms = terms
                    .iter()
                    .map(|&(weight, lit)| (oracle.import(lit), weight.saturating_mul(sign)))
                    .collect();
                let (bound, auxiliary) = (bound.saturating_mul(sign), std::mem::take(&mut auxiliary));
                self.costs.optimizer.add_inequality(oracle, terms, bound, auxiliary);
            }
            Ok(())
        })
    }

    /// A node that is true if `objective`, with its present costs, is at most `bound`. Assume or assert it.
    pub fn cost_at_most(&mut self, objective: usize, bound: i128) -> Result<Node> {
        let variables: Buffer<Lit> =
            guard(|| Ok(variables_of(self.costs.objectives.level(objective)?).collect()))?;
        variables.iter().try_for_each(|&lit| self.node_of(lit).map(drop))?;
        let input = |lit| self.bindings.node(lit).expect("it has just been bound");
        guard(|| at_most(&mut self.graph, self.costs.objectives.level(objective)?, bound, input))
    }

    /// Finds a model under `assumptions` that is cheapest in objective 0, of those the cheapest in objective 1, and
    /// so on. The [limits](crate::Solver::set_limits) bound the whole call. Afterwards the solver has the same models.
    pub fn minimize(&mut self, assumptions: &[Lit]) -> Result<Optimum<'_>> {
        self.minimize_with(assumptions, &mut |_| {})
    }

    /// Like [`Session::minimize`], and tells `on_improvement` of each better model.
    pub fn minimize_with(
        &mut self,
        assumptions: &[Lit],
        on_improvement: &mut dyn FnMut(&Improvement<'_>),
    ) -> Result<Optimum<'_>> {
        self.run_optimizer(assumptions, on_improvement, None)
    }

    pub(super) fn run_optimizer(
        &mut self,
        assumptions: &[Lit],
        on_improvement: &mut dyn FnMut(&Improvement<'_>),
        propagator: Option<&mut (dyn Propagator + '_)>,
    ) -> Result<Optimum<'_>> {
        self.solver.check()?;
        check_no_proof(self.solver.engine())?;
        let (has_propagator, mut stop) = (propagator.is_some(), None);
        let search = |solver: &mut Solver| {
            solver.answer_by(assumptions, |solver| {
                let (oracle, mut theory, recording) = solver.parts(propagator);
                let mut report = |engine: &Engine, objective, cost, lower_bound| {
                    let model = Model::new(engine, recording);
                    on_improvement(&Improvement { objective, cost, lower_bound, model });
                };
                let outcome;
                (outcome, stop) = oracle.with_assumptions(|oracle, given| {
                    self.costs.minimize((oracle, &mut theory), given, &mut report)
                })?;
                Ok(outcome)
            })
        };
        // A trace cannot hold what a propagator does.
        let outcome = match has_propagator {
            true => self.solver.change(search)?,
            false => self.solver.recorded_search("minimize", assumptions, search)?,
        };
        Ok(match (self.solver.answer(outcome), stop) {
            (Answer::Sat(model), None) => Optimum::Optimal(model),
            (Answer::Sat(model), Some(stop)) => Optimum::Feasible(model, stop),
            (Answer::Unsat(core), _) => Optimum::Infeasible(core),
            (Answer::Unknown(stop), _) => Optimum::Unknown(stop),
        })
    }

    /// The bounds of `objective`, if the last solve was a [`Session::minimize`] that found a model. They stay as
    /// they are until the next solve. An objective without costs has cost 0.
    pub fn bounds(&self, objective: usize) -> Option<Bounds> {
        self.solver.model().filter(|_| self.costs.searches == self.solver.engine().searches())?;
        Some(self.costs.bounds.get(objective).copied().unwrap_or(Bounds { cost: 0, lower_bound: 0 }))
    }

    /// Like [`Solver::stop`](crate::Solver::stop), and also why the last [`Session::minimize`] returned a model without
    /// proving it optimal.
    pub fn stop(&self) -> Option<Stop> {
        self.solver.stop().or(self.bounds(0).and(self.costs.stop))
    }
}

impl Costs {
    /// Minimises under the assumptions `given`, which have been made. Returns the stop if no optimum was proved.
    pub(super) fn minimize(
        &mut self,
        (oracle, theory): (&mut Oracle, &mut Theory<'_>),
        given: &[Literal],
        report: &mut dyn FnMut(&Engine, usize, i128, i128),
    ) -> Result<(Outcome, Option<Stop>)> {
        self.objectives.retire_settled(oracle);
        let outcome = theory.search(None, |hooks| oracle.solve(hooks))?;
        if outcome != Outcome::Sat {
            return Ok((outcome, None));
        }
        let (mut base, mut caps) = (std::mem::take(&mut self.base), Caps::default());
        base.refill(given.iter().copied());
        let stop = self.minimize_each((oracle, theory), &mut base, &mut caps, report);
        caps.retire(oracle);
        self.base = base;
        Ok((outcome, stop?))
    }

    /// Minimises the objectives in order. Each is held at its optimum by a cap, whose selector is added to `base`.
    fn minimize_each(
        &mut self,
        (oracle, theory): (&mut Oracle, &mut Theory<'_>),
        base: &mut Buffer<Literal>,
        caps: &mut Caps,
        report: &mut dyn FnMut(&Engine, usize, i128, i128),
    ) -> Result<Option<Stop>> {
        let count = self.objectives.all().len();
        let mut stop = None;
        self.bounds.clear();
        for (priority, objective) in self.objectives.all().iter().enumerate() {
            let lower_bound;
            if stop.is_none() {
                (lower_bound, stop) = self.optimizer.minimize(
                    (oracle, theory),
                    (objective, priority),
                    base,
                    &mut |oracle, cost, lower| report(oracle, priority, cost, lower),
                )?;
            } else {
                lower_bound = objective.normalise(oracle, &mut Buffer::new());
            }
            self.bounds.push(Bounds { cost: 0, lower_bound });
            if stop.is_none() && priority + 1 < count {
                stop = catch_stop(caps.add(oracle, objective, lower_bound).map(|cap| base.push(cap)))?.err();
            }
        }
        for (bounds, objective) in self.bounds.iter_mut().zip(self.objectives.all()) {
            bounds.cost = objective.cost(oracle);
        }
        self.stop = stop;
        self.searches = oracle.searches();
        Ok(stop)
    }

    /// Caps each objective at the optimum that has just been found.
    pub(super) fn cap_at_optimum(&self, oracle: &mut Oracle) -> Result<Caps> {
        let mut caps = Caps::default();
        for (objective, bounds) in self.objectives.all().iter().zip(&self.bounds) {
            caps.add(oracle, objective, bounds.cost)
                .inspect_err(|_| std::mem::take(&mut caps).retire(oracle))?;
        }
        Ok(caps)
    }
}

pub(super) fn check_no_proof(engine: &Engine) -> Result<()> {
    if engine.has_proof() {
        return Err(Error::WrongState("a proof cannot show that a model is optimal; finish it first"));
    }
    Ok(())
}
