//! The session's methods for MinCost: stating objectives and linear constraints, and finding the cheapest model.
//! Several objectives are minimised in order of priority, and each is held at its optimum for the later ones.

use super::Session;
use crate::api::solver::{Answer, Core, Model};
use crate::base::{Buffer, Error, Lit, Map, Result, Stop, catch_stop, guard};
use crate::circuit::encode::{ClauseSink, Encoder, Method};
use crate::circuit::{Graph, Node, Relation};
use crate::engine::{Engine, Literal, Oracle, Outcome};
use crate::reason::mincost::{Objective, Objectives, Optimizer, Soft};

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
    /// For each variable with a cost, the input node that stands for it in `cost_at_most`.
    nodes: Map<Literal, Node>,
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
            let literal = solver.oracle().import_distinct(lit);
            self.costs.objectives.level(objective)?.set_cost(solver.oracle(), literal, cost)
        })
    }

    /// Adds a clause for which `objective` pays `weight` when it is false.
    pub fn add_soft_clause(&mut self, objective: usize, clause: &[Lit], weight: u64) -> Result<Soft> {
        self.solver.change(|solver| {
            let (oracle, clause) = solver.import(clause, Oracle::import)?;
            self.costs.objectives.add_soft_clause(oracle, objective, clause, weight)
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
            let mut sink = TrackingSink::new(solver.oracle(), None);
            self.encoder.assert_any(&self.graph, &[node], &mut sink)?;
            let TrackingSink { oracle, mut auxiliary, .. } = sink;
            let signs: &[i64] = match relation {
                Relation::AtLeast => &[1],
                Relation::AtMost => &[-1],
                Relation::Exactly => &[1, -1],
            };
            for &sign in signs {
                let terms =
                    terms.iter().map(|&(weight, lit)| (oracle.import(lit), weight.saturating_mul(sign)));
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
            objective.make_exact(solver.oracle());
            at_most(&mut self.graph, &mut self.encoder, nodes, solver.oracle(), objective, bound)
        })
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
        self.solver.check()?;
        if self.solver.engine().has_proof() {
            return Err(Error::WrongState("a proof cannot show that a model is optimal; finish it first"));
        }
        let Session { solver, costs, .. } = self;
        let mut stop = None;
        let outcome = solver.recorded_search("minimize", assumptions, |solver| {
            solver.answer_by(assumptions, |solver| {
                let (oracle, recording) = solver.oracle_and_recording();
                let mut report = |engine: &Engine, objective, cost, lower_bound| {
                    on_improvement(&Improvement {
                        objective,
                        cost,
                        lower_bound,
                        model: Model::new(engine, recording),
                    });
                };
                oracle.with_assumptions(|oracle, given| {
                    let outcome = oracle.solve(None)?;
                    if outcome == Outcome::Sat {
                        let (mut base, mut auxiliary) = (std::mem::take(&mut costs.base), Buffer::new());
                        base.refill(given.iter().copied());
                        let stopped = costs.minimize_each(oracle, &mut base, &mut auxiliary, &mut report);
                        // Retire the selectors that held the optima. Their auxiliary variables are then unused too.
                        base[given.len()..]
                            .iter()
                            .chain(&auxiliary)
                            .for_each(|&literal| oracle.retire_selector(literal));
                        costs.base = base;
                        stop = stopped?;
                    }
                    Ok(outcome)
                })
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
                self.encoder.set_polling(true);
                let assumed = (0..self.costs.bounds.len()).try_for_each(|objective| {
                    let optimal = self.cost_at_most(objective, self.costs.bounds[objective].cost)?;
                    self.assume_node(optimal)
                });
                self.encoder.set_polling(false);
                return Ok(catch_stop(assumed)?.err());
            }
        }
        Ok(None)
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
    /// Whether `cost_at_most` made the input node that has this literal.
    pub(super) fn has_node_for(&self, literal: Literal) -> bool {
        self.nodes.contains_key(&literal)
    }

    /// Minimises the objectives in order. Each is held at its optimum by clauses whose selector is added to `base`, and
    /// whose new variables are added to `auxiliary`.
    fn minimize_each(
        &mut self,
        oracle: &mut Oracle,
        base: &mut Buffer<Literal>,
        auxiliary: &mut Buffer<Literal>,
        report: &mut dyn FnMut(&Engine, usize, i128, i128),
    ) -> Result<Option<Stop>> {
        let count = self.objectives.all().len();
        let mut stop = None;
        self.bounds.clear();
        for (priority, objective) in self.objectives.all().iter().enumerate() {
            let lower_bound;
            if stop.is_none() {
                (lower_bound, stop) = self.optimizer.minimize(
                    oracle,
                    (objective, priority),
                    base,
                    &mut |oracle, cost, lower| report(oracle, priority, cost, lower),
                )?;
            } else {
                lower_bound = objective.normalise(oracle, &mut Buffer::new());
            }
            self.bounds.push(Bounds { cost: 0, lower_bound });
            if stop.is_none() && priority + 1 < count {
                let (mut graph, mut encoder) = (Graph::new(), Encoder::new(Method::default()));
                let held =
                    at_most(&mut graph, &mut encoder, &mut Map::default(), oracle, objective, lower_bound);
                base.push(oracle.new_selector());
                let mut sink = TrackingSink::new(oracle, base.last().copied());
                stop =
                    catch_stop(held.and_then(|held| encoder.assert_any(&graph, &[held], &mut sink)))?.err();
                auxiliary.extend_from_slice(&sink.auxiliary);
            }
        }
        for (bounds, objective) in self.bounds.iter_mut().zip(self.objectives.all()) {
            bounds.cost = objective.cost(oracle);
        }
        self.stop = stop;
        self.searches = oracle.searches();
        Ok(stop)
    }
}

/// A node that is true if `objective` is at most `bound`. `inputs` caches the nodes of its variables.
fn at_most(
    graph: &mut Graph,
    encoder: &mut Encoder<Literal>,
    inputs: &mut Map<Literal, Node>,
    oracle: &mut Oracle,
    objective: &Objective,
    bound: i128,
) -> Result<Node> {
    let (mut terms, mut nodes) = (Buffer::new(), Buffer::new());
    let offset = objective.normalise(oracle, &mut terms);
    for &(literal, weight) in &terms {
        let positive = literal.variable().positive();
        if !inputs.contains_key(&positive) {
            let input = graph.make_input();
            encoder.bind(graph, input, positive, oracle)?;
            inputs.insert(positive, input);
        }
        nodes.push((i128::from(weight), inputs[&positive].negated_if(literal.is_negative())));
    }
    // The sum lies in `0..=u64::MAX`, so clamping keeps the comparison's meaning and avoids overflow.
    let bound = bound.saturating_sub(offset).clamp(-1, u64::MAX.into());
    graph.compare(nodes.iter().copied(), Relation::AtMost, bound)
}

/// A clause sink that records the variables that it creates, and adds `selector`, if any, to each clause.
struct TrackingSink<'a> {
    oracle: &'a mut Oracle,
    selector: Option<Literal>,
    auxiliary: Buffer<Literal>,
}

impl<'a> TrackingSink<'a> {
    fn new(oracle: &'a mut Oracle, selector: Option<Literal>) -> Self {
        TrackingSink { oracle, selector, auxiliary: Buffer::new() }
    }
}

impl ClauseSink for TrackingSink<'_> {
    type Literal = Literal;

    fn new_variable(&mut self) -> Result<Literal> {
        let literal = self.oracle.new_selector();
        self.auxiliary.push(literal);
        Ok(literal)
    }

    fn add_clause(&mut self, clause: &[Literal]) -> Result<()> {
        self.oracle.add_clause(clause.iter().copied().chain(self.selector.map(|selector| !selector)));
        Ok(())
    }

    fn poll(&mut self) -> Result<()> {
        self.oracle.poll()
    }
}
