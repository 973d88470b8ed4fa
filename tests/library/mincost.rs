//! Every method of minimising, against brute force on random incremental sequences.
//!
//! `MINCOST_SEEDS=100..5000` runs other sequences.

use std::ops::Range;
use std::panic::catch_unwind;

use fastrand::Rng;
use satcore::circuit::Relation;
use satcore::{
    Answer, Core, CubeKind, EnumerationSettings, Error, Group, Limits, Lit, Model, Next, Optimum, Session,
    Soft, Stop,
};

use crate::common::{Clause, has_eliminated, lit, simplify, simplify_eagerly};

/// The value of `mincost_method` that proves nothing.
const LOCAL_SEARCH: u32 = 4;
/// Far more than any of these problems needs, so that a search that does not end fails.
const AMPLE_TICKS: u64 = 100_000_000;

/// Bit `v - 1` is the value of variable `v`.
type Assignment = u32;

fn is_true(assignment: Assignment, lit: Lit) -> bool {
    (assignment >> (lit.variable() - 1) & 1 == 1) == (lit.get() > 0)
}

fn satisfies(assignment: Assignment, clause: &[Lit]) -> bool {
    clause.iter().any(|&lit| is_true(assignment, lit))
}

fn satisfies_all(assignment: Assignment, clauses: &[Clause]) -> bool {
    clauses.iter().all(|clause| satisfies(assignment, clause))
}

fn assignment_of(model: Model<'_>, variables: u32) -> Assignment {
    (0..variables).map(|index| u32::from(model.value(lit(index as i32 + 1))) << index).sum()
}

/// An objective, as the user stated it.
#[derive(Clone, Default)]
struct Objective {
    costs: Vec<(Lit, i128)>,
    soft: Vec<(Soft, Clause, u64)>,
}

impl Objective {
    fn cost(&self, assignment: Assignment) -> i128 {
        let paid = self.costs.iter().filter(|term| is_true(assignment, term.0)).map(|term| term.1);
        let broken = self.soft.iter().filter(|soft| !satisfies(assignment, &soft.1));
        paid.chain(broken.map(|soft| soft.2.into())).sum()
    }

    /// Becomes `changed` if its weights fit, which is exactly when the session must have accepted it.
    fn update(&mut self, changed: Objective, result: Result<(), Error>) {
        let weights = changed.soft.iter().map(|soft| u128::from(soft.2));
        let magnitude: u128 = changed.costs.iter().map(|term| term.1.unsigned_abs()).chain(weights).sum();
        if magnitude <= u64::MAX.into() {
            result.unwrap();
            *self = changed;
        } else {
            assert!(matches!(result, Err(Error::InvalidArgument(_))), "an overflow gave {result:?}");
        }
    }
}

/// What holds for one call only.
#[derive(Default)]
struct Query {
    assumptions: Clause,
    temporary: Vec<Clause>,
    /// An objective, and the most that it may cost.
    at_most: Option<(usize, i128)>,
}

/// A session, and what it should know.
struct Sequence {
    session: Session,
    random: Rng,
    method: u32,
    simplifies: bool,
    variables: u32,
    /// Of a hundred literals in clauses. With none, the problem is a covering.
    negative_percent: u32,
    greatest_weight: u64,
    /// The models of the permanent constraints.
    models: Vec<Assignment>,
    groups: Vec<(Group, bool, Vec<Clause>)>,
    objectives: Vec<Objective>,
    last_assumptions: Clause,
}

impl Sequence {
    fn new(method: u32, seed: u64) -> Sequence {
        let mut random = Rng::with_seed(seed);
        let mut session = Session::new();
        let mut set = |name, value: u64| session.set_option(name, &value.to_string()).unwrap();
        set("mincost_method", method.into());
        set("seed", random.u64(..3));
        if seed % 4 == 1 {
            set("threads", 2 + seed % 5);
            set("thread_conflicts", 1);
        }
        if random.bool() {
            set("mincost_turn", random.u64(1..30));
        }
        if random.bool() {
            for name in ["mode_interval", "restart_period", "rephase_interval", "reduce_interval"] {
                set(name, random.u64(1..4));
            }
            for name in ["sweep_interval", "repair_conflicts", "chronological_levels"] {
                set(name, random.u64(..3));
            }
            for name in ["keep_trail", "phase", "shrink"] {
                set(name, random.u64(..2));
            }
        }
        let simplifies = seed.is_multiple_of(3);
        if simplifies {
            simplify_eagerly(&mut session);
        }
        let variables = random.u32(3..=12);
        Sequence {
            session,
            method,
            simplifies,
            variables,
            negative_percent: [0, 10, 50][random.usize(..3)],
            greatest_weight: [1, 4, 100, 1 << 40, 1 << 60][random.usize(..5)],
            models: (0..1 << variables).collect(),
            groups: Vec::new(),
            objectives: vec![Objective::default(); [1, 1, 2, 3][random.usize(..4)]],
            last_assumptions: Vec::new(),
            random,
        }
    }

    /// Returns whether a variable was eliminated.
    fn run(mut self) -> bool {
        for variable in 1..=self.variables {
            (0..self.random.u32(1..3)).for_each(|_| self.add_hard_clause());
            // A variable with a cost is not eliminated.
            if variable == 1 || !self.simplifies || self.random.bool() {
                (0..self.objectives.len())
                    .for_each(|objective| self.set_cost(objective, lit(variable as i32)));
            }
        }
        for _ in 0..50 {
            if self.simplifies && self.random.u32(..3) == 0 {
                simplify(&mut self.session);
            }
            let objective = self.random.usize(..self.objectives.len());
            match self.random.u32(..24) {
                0 | 1 => self.add_hard_clause(),
                2 => self.add_linear_constraint(),
                3 | 4 => self.change_groups(),
                5..=8 => {
                    let lit = self.literal(30);
                    self.set_cost(objective, lit);
                }
                9..=11 => self.add_soft_clause(objective),
                12 | 13 => self.set_soft_weight(objective),
                14 => self.session = self.session.try_clone().unwrap(),
                15 => self.solve(),
                _ => self.minimize(),
            }
        }
        self.compare_models();
        has_eliminated(&self.session)
    }

    fn literal(&mut self, negative_percent: u32) -> Lit {
        let negative = self.random.u32(..100) < negative_percent;
        lit(self.random.u32(1..=self.variables) as i32).negated_if(negative)
    }

    fn clause(&mut self, lengths: Range<usize>, negative_percent: u32) -> Clause {
        (0..self.random.usize(lengths)).map(|_| self.literal(negative_percent)).collect()
    }

    fn weight(&mut self) -> u64 {
        match self.random.u32(..16) {
            0 => 0,
            1 | 2 if self.greatest_weight > 1 << 40 => (1 << 63) - 2 + self.random.u64(..4),
            _ => self.random.u64(1..=self.greatest_weight),
        }
    }

    fn add_hard_clause(&mut self) {
        let shortest = if self.random.u32(..10) == 0 { 1 } else { 2 };
        let clause = self.clause(shortest..5, self.negative_percent);
        self.session.add_clause(&clause).unwrap();
        self.models.retain(|&model| satisfies(model, &clause));
    }

    /// Some model satisfies it, so that few sequences end up without any.
    fn add_linear_constraint(&mut self) {
        let Some(&witness) = self.random.choice(&self.models) else { return };
        let greatest = [1, 5, 1000, 1 << 50][self.random.usize(..4)];
        let literals = self.clause(0..8, 30);
        let terms: Vec<(i64, Lit)> =
            literals.iter().map(|&lit| (self.random.i64(-greatest / 2..=greatest), lit)).collect();
        let sum = |model| terms.iter().filter(|term| is_true(model, term.1)).map(|term| term.0).sum::<i64>();
        let bound = sum(witness);
        let (relation, allowed) = match self.random.u32(..5) {
            0 => (Relation::Exactly, bound..=bound),
            1 | 2 => (Relation::AtMost, i64::MIN..=bound),
            _ => (Relation::AtLeast, bound..=i64::MAX),
        };
        self.session.add_linear_constraint(&terms, relation, bound).unwrap();
        self.models.retain(|&model| allowed.contains(&sum(model)));
    }

    fn change_groups(&mut self) {
        let index = self.random.usize(..=self.groups.len());
        if index == self.groups.len() {
            self.groups.push((self.session.new_group().unwrap(), true, Vec::new()));
        }
        let clause = self.clause(1..4, self.negative_percent);
        let (group, enabled, clauses) = &mut self.groups[index];
        self.session.add_group_clause(*group, &clause).unwrap();
        clauses.push(clause);
        match self.random.u32(..5) {
            0 => self.session.drop_group(self.groups.remove(index).0).unwrap(),
            1 | 2 => {
                *enabled = !*enabled;
                self.session.enable_group(*group, *enabled).unwrap();
            }
            _ => {}
        }
    }

    fn set_cost(&mut self, objective: usize, lit: Lit) {
        let cost = i128::from(self.weight()) * if self.random.u32(..8) == 0 { -1 } else { 1 };
        let mut changed = self.objectives[objective].clone();
        changed.costs.retain(|term| term.0 != lit);
        changed.costs.push((lit, cost));
        self.objectives[objective].update(changed, self.session.set_cost(objective, lit, cost));
    }

    fn add_soft_clause(&mut self, objective: usize) {
        let (clause, weight) = (self.clause(0..5, 50), self.weight());
        let soft = self.session.add_soft_clause(objective, &clause, weight);
        let mut changed = self.objectives[objective].clone();
        changed.soft.push((soft.clone().unwrap_or(Soft::from_id(0)), clause, weight));
        self.objectives[objective].update(changed, soft.map(drop));
    }

    fn set_soft_weight(&mut self, objective: usize) {
        let mut changed = self.objectives[objective].clone();
        let Some(soft) = self.random.choice(&mut changed.soft) else { return };
        soft.2 = self.weight();
        let result = self.session.set_soft_weight(soft.0, soft.2);
        self.objectives[objective].update(changed, result);
    }

    /// Makes a query, and gives the session all of it but the assumed literals.
    fn query(&mut self) -> Query {
        // Assumptions that stay let the session reuse what it has learnt under them.
        if self.random.bool() {
            self.last_assumptions = self.clause(0..4, 50);
        }
        let mut query = Query { assumptions: self.last_assumptions.clone(), ..Query::default() };
        while self.random.u32(..5) == 0 {
            let clause = self.clause(1..4, self.negative_percent);
            self.session.add_temporary_clause(&clause).unwrap();
            query.temporary.push(clause);
        }
        if self.random.u32(..8) == 0 {
            let objective = self.random.usize(..self.objectives.len());
            let near =
                self.random.choice(&self.models).map_or(0, |&model| self.objectives[objective].cost(model));
            let bound = near - self.random.i128(0..2);
            let node = self.session.cost_at_most(objective, bound).unwrap();
            self.session.assume_node(node).unwrap();
            query.at_most = Some((objective, bound));
        }
        query
    }

    /// The models under a query, and under the enabled groups that `counts` picks.
    fn models_under(&self, query: &Query, counts: impl Fn(Group) -> bool) -> Vec<Assignment> {
        let fits = |&model: &Assignment| {
            query.assumptions.iter().all(|&lit| is_true(model, lit))
                && satisfies_all(model, &query.temporary)
                && self
                    .groups
                    .iter()
                    .all(|group| !group.1 || !counts(group.0) || satisfies_all(model, &group.2))
                && query
                    .at_most
                    .is_none_or(|(objective, bound)| self.objectives[objective].cost(model) <= bound)
        };
        self.models.iter().copied().filter(fits).collect()
    }

    fn check_core(&self, query: &Query, core: Core<'_>) {
        assert!(core.assumptions().iter().all(|lit| query.assumptions.contains(lit)));
        assert!(
            core.groups().iter().all(|&named| self.groups.iter().any(|group| group.0 == named && group.1))
        );
        let needed = Query {
            assumptions: core.assumptions().to_vec(),
            temporary: if core.uses_temporary_clauses() { query.temporary.clone() } else { Vec::new() },
            at_most: query.at_most.filter(|_| !self.session.failed_nodes().unwrap().is_empty()),
        };
        assert!(
            self.models_under(&needed, |group| core.groups().contains(&group)).is_empty(),
            "the core has models"
        );
    }

    fn solve(&mut self) {
        let query = self.query();
        let models = self.models_under(&query, |_| true);
        self.session.set_limits(Limits::default());
        match self.session.solve(&query.assumptions).unwrap() {
            Answer::Sat(model) => assert!(models.contains(&assignment_of(model, self.variables))),
            _ => self.check_core(&query, self.session.core().expect("nothing stops the call")),
        }
        assert_eq!(self.session.bounds(0), None, "a plain solve has no bounds");
    }

    fn costs(&self, model: Assignment) -> Vec<i128> {
        self.objectives.iter().map(|objective| objective.cost(model)).collect()
    }

    fn minimize(&mut self) {
        let query = self.query();
        let models = self.models_under(&query, |_| true);
        let limited = self.method == LOCAL_SEARCH || self.random.u32(..5) == 0;
        let ticks = if limited { 1 << self.random.u32(..13) } else { AMPLE_TICKS };
        self.session.set_limits(Limits { ticks: Some(ticks), ..Limits::default() });
        let (variables, mut reports) = (self.variables, Vec::new());
        let optimum = self.session.minimize_with(&query.assumptions, &mut |better| {
            reports.push((
                better.objective,
                better.cost,
                better.lower_bound,
                assignment_of(better.model, variables),
            ));
        });
        let (model, stop) = match optimum.unwrap() {
            Optimum::Optimal(model) => (Some(assignment_of(model, variables)), None),
            Optimum::Feasible(model, stop) => (Some(assignment_of(model, variables)), Some(stop)),
            Optimum::Unknown(stop) => (None, Some(stop)),
            Optimum::Infeasible(_) => {
                self.check_core(&query, self.session.core().unwrap());
                (None, None)
            }
        };
        assert!(stop.is_none() || (limited && stop == Some(Stop::TickLimit)), "the call stopped: {stop:?}");
        let Some(model) = model else {
            assert!(reports.is_empty() && self.session.bounds(0).is_none());
            return;
        };

        assert!(models.contains(&model), "the answer is no model");
        let (costs, least) =
            (self.costs(model), models.iter().map(|&model| self.costs(model)).min().unwrap());
        assert!(stop.is_some() || costs == least, "{costs:?} is called optimal, but {least:?} is");
        for objective in 0..costs.len() {
            let bounds = self.session.bounds(objective).unwrap();
            assert_eq!(bounds.cost, costs[objective]);
            assert!(bounds.lower_bound <= least[objective], "{bounds:?} excludes the optimum {least:?}");
            assert!(stop.is_some() || bounds.lower_bound == bounds.cost, "{bounds:?} has a gap");
        }
        for &(objective, cost, lower_bound, model) in &reports {
            assert!(models.contains(&model), "an improvement is no model");
            assert_eq!(self.costs(model)[..=objective], [&least[..objective], &[cost]].concat());
            assert!(lower_bound <= least[objective]);
        }
        assert!(reports.is_sorted_by(|a, b| (a.0, -a.1) < (b.0, -b.1)), "no improvement: {reports:?}");
        let &(objective, cost, ..) = reports.last().expect("the first model is reported");
        assert_eq!(cost, costs[objective], "the answer is not the last improvement");
    }

    /// Minimising has lost no model and added none.
    fn compare_models(&mut self) {
        self.session.set_limits(Limits::default());
        self.groups.iter().for_each(|group| self.session.drop_group(group.0).unwrap());
        let variables: Clause = (1..=self.variables as i32).map(lit).collect();
        let mut found = Vec::new();
        while let Answer::Sat(model) = self.session.solve(&[]).unwrap() {
            found.push(assignment_of(model, self.variables));
            self.session.block_model_over(&variables).unwrap();
        }
        found.sort_unstable();
        assert_eq!(found, self.models);
    }
}

fn check_method(method: u32) {
    let seeds = std::env::var("MINCOST_SEEDS").map_or(0..300, |range| {
        let (start, end) = range.split_once("..").expect("MINCOST_SEEDS is START..END");
        start.parse().unwrap()..end.parse().unwrap()
    });
    let (count, mut eliminating) = (seeds.end - seeds.start, 0);
    let fails = |&seed: &u64| {
        let outcome = catch_unwind(|| Sequence::new(method, seed).run());
        outcome.map(|eliminated| eliminating += u64::from(eliminated)).is_err()
    };
    let failed: Vec<u64> = seeds.filter(fails).take(5).collect();
    assert!(failed.is_empty(), "method {method} fails with the seeds {failed:?}");
    assert!(eliminating >= count / 10, "only {eliminating} sequences eliminated a variable");
}

#[test]
fn all_methods_in_turn_agree_with_brute_force() {
    check_method(0);
}

#[test]
fn cores_agree_with_brute_force() {
    check_method(1);
}

#[test]
fn independent_sets_agree_with_brute_force() {
    check_method(2);
}

#[test]
fn the_linear_relaxation_agrees_with_brute_force() {
    check_method(3);
}

#[test]
fn local_search_agrees_with_brute_force() {
    check_method(LOCAL_SEARCH);
}

#[test]
fn a_cost_past_the_limit_is_refused_and_changes_nothing() {
    let mut session = Session::new();
    session.set_cost(0, lit(1), -i128::from(u64::MAX)).unwrap();
    for cost in [1, -1, i128::MAX, i128::MIN] {
        assert!(matches!(session.set_cost(0, lit(2), cost), Err(Error::InvalidArgument(_))));
    }
    assert!(matches!(session.add_soft_clause(0, &[lit(-1)], 1), Err(Error::InvalidArgument(_))));
    assert!(matches!(session.set_soft_weight(Soft::from_id(1), 0), Err(Error::InvalidArgument(_))));
    assert!(matches!(session.minimize(&[]).unwrap(), Optimum::Optimal(_)));
    assert_eq!(session.bounds(0).unwrap().cost, -i128::from(u64::MAX));
}

#[test]
fn lexicographic_calls_leave_no_bounds_behind() -> satcore::Result<()> {
    let mut session = satcore::Session::new();
    let lits: Vec<_> = (1..=12).map(|number| satcore::Lit::new(number).unwrap()).collect();
    lits.windows(3).try_for_each(|clause| session.add_clause(clause))?;
    for call in 0..200 {
        for (index, &lit) in lits.iter().enumerate() {
            session.set_cost(0, lit, 1 + (call * 7 + index as i128 * 13) % (call + 11))?;
            session.set_cost(1, !lit, 1)?;
        }
        session.minimize(&[])?;
    }
    assert!(session.statistics().variables < 1000 && session.graph().size() == 1);
    Ok(())
}

#[test]
fn retired_soft_clauses_and_closed_optimal_enumerations_leave_nothing_behind() -> satcore::Result<()> {
    let (mut session, mut random) = (Session::new(), Rng::with_seed(1));
    let lits = Vec::from_iter((1..=12).map(lit));
    lits.windows(3).try_for_each(|clause| session.add_clause(clause))?;
    lits.iter().try_for_each(|&lit| session.set_cost(0, lit, 1))?;
    for round in 0..300 {
        let mut add = |_| session.add_soft_clause(0, &[0, 6].map(|at| lits[at + random.usize(..6)]), 2);
        let soft = (0..4).map(&mut add).collect::<Result<Vec<_>, _>>()?;
        let settings =
            EnumerationSettings::new([CubeKind::Disjoint, CubeKind::Prime][round % 2]).with_optimal(true);
        let enumeration = session.start_enumeration(Some(&lits), &[], settings)?;
        assert!(matches!(session.next_cube(enumeration)?, Next::Cube(_)));
        session.close_enumeration(enumeration)?;
        soft.into_iter().try_for_each(|soft| session.set_soft_weight(soft, 0))?;
    }
    session.minimize(&[])?;
    assert_eq!(session.bounds(0).unwrap().cost, 4);
    simplify(&mut session);
    // The counters of the cores that still hold stay. Anything that each round leaves would be 300 or more.
    let left = session.statistics();
    assert!(left.variables < 100 && left.clauses < 200 && session.graph().size() == 1, "{left:?}");
    Ok(())
}

/// The stop falls into the building of the counters, after the bounds have met.
#[test]
fn a_stop_at_the_optimum_leaves_no_wrong_weights_for_the_next_call() {
    let (clauses, width) = (20, 100);
    let lit = |number: i32| Lit::new(number).unwrap();
    let mut session = Session::new();
    for clause in 0..clauses {
        let lits: Vec<_> = (1..=width).map(|place| lit(clause * width + place)).collect();
        session.add_clause(&lits).unwrap();
        for own in lits {
            session.set_cost(0, own, 1).unwrap();
            session.set_phase(own).unwrap();
        }
    }
    let interrupter = session.interrupter();
    let mut stop_at_optimum = |better: &satcore::Improvement<'_>| {
        if better.cost == better.lower_bound {
            interrupter.interrupt();
        }
    };
    session.minimize_with(&[], &mut stop_at_optimum).unwrap();
    interrupter.clear();
    assert_eq!(session.bounds(0).unwrap().cost, 20);

    session.add_clause(&[lit(1), lit(2)]).unwrap();
    session.add_clause(&[lit(3), lit(4)]).unwrap();
    // The next call starts from a model that costs one more than the optimum.
    for number in 1..=clauses * width {
        let is_true = number % width == 1 || number == 3 || number == clauses * width;
        session.set_phase(lit(if is_true { number } else { -number })).unwrap();
    }
    assert!(matches!(session.minimize(&[]).unwrap(), Optimum::Optimal(_)));
    assert_eq!(session.bounds(0).unwrap().cost, 21);
}
