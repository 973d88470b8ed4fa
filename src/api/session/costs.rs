//! The session's methods for MinCost: stating objectives and linear constraints, and finding the cheapest model.
//! Several objectives are minimised in order of priority, and each is held at its optimum for the later ones.

use super::Session;
use crate::api::{Answer, Core, Model, Solver};
use crate::base::error::{Error, Result};
use crate::base::limits::Stop;
use crate::base::lit::Lit;
use crate::base::memory::{Buffer, Map, guard};
use crate::circuit::encode::{ClauseSink, Encoder, Method};
use crate::circuit::{Graph, Node, Relation};
use crate::engine::{Engine, Literal, Outcome};
use crate::reason::mincost::{Improvement, Objective, Objectives, Optimizer, Soft};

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
    /// For each variable with a cost, the input node that stands for it in `cost_at_most`.
    nodes: Map<Literal, Node>,
    /// The bounds, and the count of solves at which they were found.
    bounds: Buffer<Bounds>,
    solves: u64,
    /// The stop that ended the last minimisation before the optimum was proved.
    stop: Option<Stop>,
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
            solver.engine.check_names(&[lit])?;
            let literal = solver.engine.import_distinct(lit);
            self.costs.objectives.level(objective)?.set_cost(&mut solver.engine, literal, cost)
        })
    }

    /// Adds a clause for which `objective` pays `weight` when it is false.
    pub fn add_soft_clause(&mut self, objective: usize, clause: &[Lit], weight: u64) -> Result<Soft> {
        self.solver.change(|Solver { engine, imported, .. }| {
            engine.check_names(clause)?;
            imported.clear();
            imported.extend(clause.iter().map(|&lit| engine.import(lit)));
            self.costs.objectives.add_soft_clause(engine, objective, imported, weight)
        })
    }

    /// Replaces the weight of a soft clause. With 0 it no longer counts.
    pub fn set_soft_weight(&mut self, soft: Soft, weight: u64) -> Result<()> {
        self.costs.objectives.set_weight(soft, weight)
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
            let mut sink = Recording::new(&mut solver.engine, None);
            self.encoder.assert_any(&self.graph, &[node], &mut sink)?;
            let Recording { engine, mut auxiliary, .. } = sink;
            let signs: &[i64] = match relation {
                Relation::AtLeast => &[1],
                Relation::AtMost => &[-1],
                Relation::Exactly => &[1, -1],
            };
            for &sign in signs {
                let terms =
                    terms.iter().map(|&(weight, lit)| (engine.import(lit), weight.saturating_mul(sign)));
                let (bound, auxiliary) = (bound.saturating_mul(sign), std::mem::take(&mut auxiliary));
                self.costs.optimizer.add_inequality(terms.collect(), bound, auxiliary);
            }
            Ok(())
        })
    }

    /// A node that is true if `objective`, with its present costs, is at most `bound`. Assume or assert it: in a model
    /// from before it was made, it may be false although the cost is within the bound.
    pub fn cost_at_most(&mut self, objective: usize, bound: i128) -> Result<Node> {
        self.solver.change(|solver| {
            let Costs { objectives, nodes, .. } = &mut self.costs;
            let objective = objectives.level(objective)?;
            objective.make_exact(&mut solver.engine);
            at_most(&mut self.graph, &mut self.encoder, nodes, &mut solver.engine, objective, bound)
        })
    }

    /// Finds a model under `assumptions` that is cheapest in objective 0, of those the cheapest in objective 1, and
    /// so on. The [limits](Solver::set_limits) bound the whole call. Afterwards the solver has the same models.
    pub fn minimize(&mut self, assumptions: &[Lit]) -> Result<Optimum<'_>> {
        self.minimize_with(assumptions, &mut |_| {})
    }

    /// Like [`Session::minimize`], and tells `on_improvement` of each better model.
    pub fn minimize_with(
        &mut self,
        assumptions: &[Lit],
        on_improvement: &mut dyn FnMut(&Improvement<'_>),
    ) -> Result<Optimum<'_>> {
        self.solver.check()?;
        if self.solver.engine.has_proof() {
            return Err(Error::WrongState("a proof cannot show that a model is optimal; finish it first"));
        }
        let Session { solver, costs, .. } = self;
        let mut stop = None;
        let outcome = solver.recorded_search("minimize", assumptions, |solver| {
            solver.answer_by(assumptions, |solver| {
                let mut base = solver.engine.assumptions_so_far();
                let given = base.len();
                base.iter().for_each(|&literal| solver.engine.pin(literal));
                let mut outcome = solver.engine.solve(None);
                if matches!(outcome, Ok(Outcome::Sat)) {
                    let mut auxiliary = Buffer::new();
                    let stopped = costs.minimize_each(solver, &mut base, &mut auxiliary, on_improvement);
                    // Retire the selectors that held the optima. Their auxiliary variables are then unused too.
                    base[given..]
                        .iter()
                        .chain(&auxiliary)
                        .for_each(|&literal| solver.engine.retire_selector(literal));
                    outcome = stopped.map(|stopped| stop = stopped).and(outcome);
                }
                base[..given].iter().for_each(|&literal| solver.engine.unpin(literal));
                outcome
            })
        })?;
        Ok(match (self.solver.answer(outcome), stop) {
            (Answer::Sat(model), None) => Optimum::Optimal(model),
            (Answer::Sat(model), Some(stop)) => Optimum::Feasible(model, stop),
            (Answer::Unsat(core), _) => Optimum::Infeasible(core),
            (Answer::Unknown(stop), _) => Optimum::Unknown(stop),
        })
    }

    /// Minimises, and then assumes that no objective exceeds its optimum. Returns the stop if there was one.
    pub(super) fn assume_optimal(&mut self, assumptions: &[Lit]) -> Result<Option<Stop>> {
        match self.minimize(assumptions)? {
            Optimum::Feasible(_, stop) | Optimum::Unknown(stop) => return Ok(Some(stop)),
            Optimum::Infeasible(_) => self.assume_node(Node::FALSE)?,
            Optimum::Optimal(_) => {
                for objective in 0..self.costs.bounds.len() {
                    let optimal = self.cost_at_most(objective, self.costs.bounds[objective].cost)?;
                    self.assume_node(optimal)?;
                }
            }
        }
        Ok(None)
    }

    /// The bounds of `objective`, if the last solve was a [`Session::minimize`] that found a model. They stay as
    /// they are until the next solve. An objective without costs has cost 0.
    pub fn bounds(&self, objective: usize) -> Option<Bounds> {
        self.solver.model().filter(|_| self.costs.solves == self.solver.statistics().solves)?;
        Some(self.costs.bounds.get(objective).copied().unwrap_or(Bounds { cost: 0, lower_bound: 0 }))
    }

    /// Like [`Solver::stop`], and also why the last [`Session::minimize`] returned a model without proving it optimal.
    pub fn stop(&self) -> Option<Stop> {
        self.solver.stop().or(self.bounds(0).and(self.costs.stop))
    }
}

impl Costs {
    /// Whether `cost_at_most` made the input node that has this literal.
    pub(super) fn has_node_for(&self, literal: Literal) -> bool {
        self.nodes.contains_key(&literal)
    }

    /// Minimises the objectives in order. Each is held at its optimum by clauses whose selector is added to `base`, and
    /// whose new variables are added to `auxiliary`.
    fn minimize_each(
        &mut self,
        solver: &mut Solver,
        base: &mut Buffer<Literal>,
        auxiliary: &mut Buffer<Literal>,
        on_improvement: &mut dyn FnMut(&Improvement<'_>),
    ) -> Result<Option<Stop>> {
        let count = self.objectives.all().len();
        let mut stop = None;
        self.bounds.clear();
        for (priority, objective) in self.objectives.all().iter().enumerate() {
            let lower_bound;
            if stop.is_none() {
                (lower_bound, stop) =
                    self.optimizer.minimize(solver, (objective, priority), base, on_improvement)?;
            } else {
                lower_bound = objective.normalised(&solver.engine).1;
            }
            self.bounds.push(Bounds { cost: 0, lower_bound });
            if stop.is_none() && priority + 1 < count {
                let (mut graph, mut encoder, engine) =
                    (Graph::new(), Encoder::new(Method::default()), &mut solver.engine);
                let held =
                    at_most(&mut graph, &mut encoder, &mut Map::default(), engine, objective, lower_bound)?;
                base.push(engine.new_selector());
                let mut sink = Recording::new(engine, base.last().copied());
                encoder.assert_any(&graph, &[held], &mut sink)?;
                auxiliary.extend_from_slice(&sink.auxiliary);
            }
        }
        for (bounds, objective) in self.bounds.iter_mut().zip(self.objectives.all()) {
            bounds.cost = objective.cost(&solver.engine);
        }
        self.stop = stop;
        self.solves = solver.statistics().solves;
        Ok(stop)
    }
}

/// A node that is true if `objective` is at most `bound`. `inputs` caches the nodes of its variables.
fn at_most(
    graph: &mut Graph,
    encoder: &mut Encoder<Literal>,
    inputs: &mut Map<Literal, Node>,
    engine: &mut Engine,
    objective: &Objective,
    bound: i128,
) -> Result<Node> {
    let (terms, offset) = objective.normalised(engine);
    let mut nodes = Buffer::new();
    for &(literal, weight) in &terms {
        let positive = literal.variable().positive();
        if !inputs.contains_key(&positive) {
            let input = graph.make_input();
            encoder.bind(graph, input, positive, engine)?;
            inputs.insert(positive, input);
        }
        nodes.push((i128::from(weight), inputs[&positive].negated_if(literal.is_negative())));
    }
    // The sum lies in `0..=u64::MAX`, so clamping keeps the comparison's meaning and avoids overflow.
    let bound = bound.saturating_sub(offset).clamp(-1, u64::MAX.into());
    graph.compare(nodes.iter().copied(), Relation::AtMost, bound)
}

/// A clause sink that records the variables that it creates, and adds `selector`, if any, to each clause.
struct Recording<'a> {
    engine: &'a mut Engine,
    selector: Option<Literal>,
    auxiliary: Buffer<Literal>,
}

impl<'a> Recording<'a> {
    fn new(engine: &'a mut Engine, selector: Option<Literal>) -> Self {
        Recording { engine, selector, auxiliary: Buffer::new() }
    }
}

impl ClauseSink for Recording<'_> {
    type Literal = Literal;

    fn new_variable(&mut self) -> Result<Literal> {
        let literal = self.engine.new_selector();
        self.auxiliary.push(literal);
        Ok(literal)
    }

    fn add_clause(&mut self, clause: &[Literal]) -> Result<()> {
        self.engine.add_clause(clause.iter().copied().chain(self.selector.map(|selector| !selector)));
        Ok(())
    }
}
