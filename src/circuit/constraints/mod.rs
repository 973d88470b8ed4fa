//! Cardinality and pseudo-Boolean constraints. Each is a node, so it can be asserted, assumed, negated or read
//! by other gates, and is encoded in the polarity that its use needs.
//!
//! Every constraint is normalised to "a sum with positive weights is at least a bound". Equal weights use a sorting
//! network (`sorter`) and others a decision diagram (`diagram`), since both propagate well. A binary `adder` is the
//! fallback when those would be too large.

mod adder;
mod diagram;
mod sorter;

use std::cmp::Reverse;

use super::graph::{Graph, Node};
use crate::base::{Buffer, Result, guard};

/// How a sum compares with its bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// The sum is no more than the bound.
    AtMost,
    /// The sum is no less than the bound.
    AtLeast,
    /// The sum equals the bound.
    Exactly,
}

/// A weight that counts if its node is true. Weights come in 64 bits, so their sums cannot overflow 128.
#[derive(Clone, Copy)]
struct Term {
    weight: i128,
    node: Node,
}

impl Graph {
    /// Whether no more than `bound` of `nodes` are true. A node that is listed twice counts twice.
    pub fn at_most(&mut self, nodes: &[Node], bound: usize) -> Result<Node> {
        self.compare(nodes.iter().map(|&node| (1, node)), Relation::AtMost, bound as i128)
    }

    /// Whether `bound` or more of `nodes` are true.
    pub fn at_least(&mut self, nodes: &[Node], bound: usize) -> Result<Node> {
        self.compare(nodes.iter().map(|&node| (1, node)), Relation::AtLeast, bound as i128)
    }

    /// Whether just `bound` of `nodes` are true.
    pub fn exactly(&mut self, nodes: &[Node], bound: usize) -> Result<Node> {
        self.compare(nodes.iter().map(|&node| (1, node)), Relation::Exactly, bound as i128)
    }

    /// Whether the weights of the true nodes add up to a sum that stands in `relation` to `bound`. Weights may be
    /// negative or zero, and the sum is exact however large it gets.
    pub fn linear(&mut self, terms: &[(i64, Node)], relation: Relation, bound: i64) -> Result<Node> {
        self.compare(terms.iter().copied(), relation, bound.into())
    }

    /// The node for any linear constraint. Each weight must fit in 64 bits and a sign, so that no sum overflows.
    pub(crate) fn compare<W: Into<i128>>(
        &mut self,
        terms: impl Iterator<Item = (W, Node)> + Clone,
        relation: Relation,
        bound: i128,
    ) -> Result<Node> {
        terms.clone().try_for_each(|(_, node)| self.check(&[node]))?;
        guard(|| {
            let (terms, constant) = normalise(terms);
            let bound = bound - constant;
            Ok(match relation {
                Relation::AtLeast => self.make_reaches(&terms, bound),
                Relation::AtMost => !self.make_reaches(&terms, bound + 1),
                Relation::Exactly => {
                    let reaches = self.make_reaches(&terms, bound);
                    let exceeds = self.make_reaches(&terms, bound + 1);
                    self.make_and(reaches, !exceeds)
                }
            })
        })
    }

    /// Whether the sum of normalised terms is `bound` or more.
    fn make_reaches(&mut self, terms: &[Term], bound: i128) -> Node {
        if bound <= 0 || bound > total(terms) {
            return Node::from(bound <= 0);
        }
        // Cutting weights down to the bound and dividing by their common divisor gives the same, smaller constraint.
        let mut terms: Buffer<Term> =
            terms.iter().map(|&term| Term { weight: term.weight.min(bound), ..term }).collect();
        let divisor = terms.iter().fold(0, |divisor, term| common_divisor(term.weight, divisor));
        terms.iter_mut().for_each(|term| term.weight /= divisor);
        let bound = (bound + divisor - 1) / divisor;
        let propagating = if terms[0].weight == 1 {
            sorter::reaches(self, &terms, bound as usize)
        } else {
            diagram::reaches(self, &terms, bound)
        };
        propagating.unwrap_or_else(|| adder::reaches(self, &terms, bound))
    }
}

fn total(terms: &[Term]) -> i128 {
    terms.iter().map(|term| term.weight).sum()
}

fn common_divisor(mut a: i128, mut b: i128) -> i128 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

/// The same sum as a constant and terms of distinct gates with positive weights, the heaviest first.
fn normalise<W: Into<i128>>(given: impl Iterator<Item = (W, Node)>) -> (Buffer<Term>, i128) {
    let mut given: Buffer<(i128, Node)> = given.map(|(weight, node)| (weight.into(), node)).collect();
    given.sort_unstable_by_key(|&(_, node)| node);
    let (mut terms, mut constant) = (Buffer::new(), 0);
    for same_gate in given.chunk_by(|a, b| a.1.plain() == b.1.plain()) {
        let (mut if_false, mut if_true) = (0, 0);
        for &(weight, node) in same_gate {
            *if node.is_negated() { &mut if_false } else { &mut if_true } += weight;
        }
        let gate = same_gate[0].1.plain();
        if gate == Node::FALSE || if_true == if_false {
            constant += if_false;
        } else {
            constant += if_true.min(if_false);
            let weight = (if_true - if_false).abs();
            terms.push(Term { weight, node: gate.negated_if(if_true < if_false) });
        }
    }
    terms.sort_unstable_by_key(|term| (Reverse(term.weight), term.node));
    (terms, constant)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::Simulator;

    /// Constraints small enough to enumerate never reach the adder, so each construction is called directly.
    #[test]
    fn every_construction_agrees_with_arithmetic() {
        let mut random = fastrand::Rng::with_seed(1);
        for (count, heaviest) in
            (1..=13).flat_map(|count| [1, 9, i128::from(i64::MAX)].map(|weight| (count, weight)))
        {
            let mut graph = Graph::new();
            let terms: Vec<Term> = (0..count)
                .map(|_| Term { weight: random.i128(1..=heaviest), node: graph.make_input() })
                .collect();
            let sum = |pattern: u32| -> i128 {
                (0..count).filter(|index| pattern >> index & 1 == 1).map(|index| terms[index].weight).sum()
            };
            let mut roots = Vec::new();
            for step in 1..=count {
                let bound = if heaviest == 1 { step as i128 } else { sum(random.u32(1..1 << count)) };
                roots.push((bound, adder::reaches(&mut graph, &terms, bound)));
                roots.push((bound, diagram::reaches(&mut graph, &terms, bound).unwrap()));
                if heaviest == 1 {
                    roots.push((bound, sorter::reaches(&mut graph, &terms, step).unwrap()));
                }
            }
            let mut simulator = Simulator::new(&graph).unwrap();
            for pattern in 0..1 << count {
                for (index, term) in terms.iter().enumerate() {
                    simulator.set(term.node, [u64::from(pattern >> index & 1); 4]).unwrap();
                }
                simulator.run();
                let value = |root| simulator.value(root)[0] & 1 == 1;
                assert!(roots.iter().all(|&(bound, root)| value(root) == (sum(pattern) >= bound)));
            }
        }
    }
}
