//! Bounds on what an objective may cost: as a node, or as clauses that hold for a while.

use crate::base::{Buffer, Lit, Map, Result};
use crate::circuit::encode::{ClauseSink, Encoder, Method};
use crate::circuit::{Graph, Node, Relation};
use crate::engine::{Literal, Oracle};
use crate::reason::mincost::Objective;

/// The positive literals that `at_most` reads, with repeats.
pub(super) fn variables_of(objective: &Objective) -> impl Iterator<Item = Lit> {
    objective.soft_clauses().flat_map(|(_, clause)| clause).map(|lit| lit.positive())
}

/// A node that is true if `objective` is at most `bound`. `input` gives the node of a positive literal.
pub(super) fn at_most(
    graph: &mut Graph,
    objective: &Objective,
    bound: i128,
    input: impl Fn(Lit) -> Node,
) -> Result<Node> {
    let mut terms = Buffer::new();
    for (cost, clause) in objective.soft_clauses() {
        let mut is_false = clause.iter().map(|lit| input(lit.positive()).negated_if(!lit.is_negative()));
        terms.push((cost, is_false.try_fold(Node::TRUE, |all, next| graph.and(all, next))?));
    }
    // The sum lies within 64 bits and a sign, so clamping keeps the comparison's meaning and avoids overflow.
    let bound = bound.saturating_sub(objective.constant()).clamp(-(1 << 65), 1 << 65);
    graph.compare(terms.iter().copied(), Relation::AtMost, bound)
}

/// Each *cap* is the clauses of a bound, under a selector.
#[derive(Clone, Default)]
pub(super) struct Caps {
    pub selectors: Buffer<Literal>,
    /// The user's variables that the bounds read. They are pinned.
    pub variables: Buffer<Literal>,
    auxiliary: Buffer<Literal>,
}

impl Caps {
    /// Returns the selector under which `objective` is at most `bound`.
    pub fn add(&mut self, oracle: &mut Oracle, objective: &Objective, bound: i128) -> Result<Literal> {
        let (mut graph, mut encoder, mut inputs) =
            (Graph::new(), Encoder::new(Method::default()), Map::default());
        for lit in variables_of(objective) {
            if !inputs.contains_key(&lit) {
                let (input, literal) = (graph.make_input(), oracle.import(lit));
                inputs.insert(lit, input);
                encoder.give_literal(&graph, input, literal)?;
                oracle.pin(literal);
                self.variables.push(literal);
            }
        }
        let held = at_most(&mut graph, objective, bound, |lit| inputs[&lit])?;
        let selector = oracle.new_auxiliary();
        self.selectors.push(selector);
        let mut sink = TrackingSink { oracle, selector: Some(selector), auxiliary: &mut self.auxiliary };
        encoder.assert_any(&graph, &[held], &mut sink).map(|()| selector)
    }

    /// Once the selectors are retired, no clause needs the other variables.
    pub fn retire(self, oracle: &mut Oracle) {
        self.variables.iter().for_each(|&literal| oracle.unpin(literal));
        self.selectors.iter().chain(&self.auxiliary).for_each(|&literal| oracle.retire_selector(literal));
    }
}

/// A clause sink that records the variables that it creates, and adds `selector`, if any, to each clause.
pub(super) struct TrackingSink<'a> {
    pub oracle: &'a mut Oracle,
    pub selector: Option<Literal>,
    pub auxiliary: &'a mut Buffer<Literal>,
}

impl ClauseSink for TrackingSink<'_> {
    type Literal = Literal;

    fn new_variable(&mut self) -> Result<Literal> {
        let literal = self.oracle.new_auxiliary();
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
