//! How many clauses, variables and literals each method takes.

use fastrand::Rng;
use satcore::circuit::{Graph, Node};
use satcore::encode::{Encoder, Method, Polarity};
use satcore::formats::CnfWriter;

use super::inputs;

fn asserted(graph: &Graph, root: Node, method: Method) -> CnfWriter {
    let mut formula = CnfWriter::new();
    Encoder::new(method).assert_any(graph, &[root], &mut formula).unwrap();
    formula
}

/// Every gate of a chain, in which each reads the one before and a new input.
fn chain(length: usize, link: impl Fn(&mut Graph, usize, Node, Node) -> Node) -> (Graph, Vec<Node>) {
    let mut graph = Graph::new();
    let mut nodes = inputs(&mut graph, length + 1);
    for at in 1..=length {
        nodes[at] = link(&mut graph, at, nodes[at - 1], nodes[at]);
    }
    (graph, nodes.split_off(1))
}

/// One renaming of a tree. Each pair is for the tree and for its negation.
#[derive(Clone, Copy)]
struct Renamed {
    /// The clauses that stand for the tree where it is used.
    inline: [u64; 2],
    /// The clauses of the definitions below.
    defining: u64,
}

/// A random tree, and all its renamings for use in the polarities `needed`.
fn tree(graph: &mut Graph, random: &mut Rng, gates: usize, needed: [bool; 2]) -> (Node, Vec<Renamed>) {
    if gates == 0 {
        return (graph.input().unwrap(), vec![Renamed { inline: [1, 1], defining: 0 }]);
    }
    let (negated, is_xor, left_gates) = (random.bool(), random.u8(..4) == 0, random.usize(..gates));
    let below =
        if is_xor { [true; 2] } else { [needed[usize::from(negated)], needed[usize::from(!negated)]] };
    let (a, left) = tree(graph, random, left_gates, below);
    let (b, right) = tree(graph, random, gates - 1 - left_gates, below);
    let mut renamings = Vec::new();
    for (left, right) in left.iter().flat_map(|left| right.iter().map(move |right| (left, right))) {
        let ([p, not_p], [q, not_q]) = (left.inline, right.inline);
        let mut inline =
            if is_xor { [p * q + not_p * not_q, p * not_q + not_p * q] } else { [p + q, not_p * not_q] };
        inline.rotate_left(usize::from(negated));
        let defining = left.defining + right.defining;
        let own: u64 = (0..2).filter(|&side| needed[side]).map(|side| inline[side]).sum();
        renamings
            .extend([Renamed { inline, defining }, Renamed { inline: [1, 1], defining: defining + own }]);
    }
    let node = if is_xor { graph.xor(a, b) } else { graph.and(a, b) };
    (node.unwrap().negated_if(negated), renamings)
}

#[test]
fn no_renaming_of_a_tree_beats_compact_and_compact_never_beats_mapped() {
    for seed in 0..3000 {
        let mut graph = Graph::new();
        let (root, renamings) =
            tree(&mut graph, &mut Rng::with_seed(seed), 1 + seed as usize % 12, [true, false]);
        let least = renamings.iter().map(|renamed| renamed.inline[0] + renamed.defining).min().unwrap();
        let compact = asserted(&graph, root, Method::Compact).clause_count();
        assert!(compact as u64 <= least, "seed {seed}: {compact} clauses, not {least}");
        assert!(asserted(&graph, root, Method::Mapped).clause_count() <= compact, "seed {seed}");
    }
}

#[test]
fn a_tie_is_not_renamed() {
    let mut graph = Graph::new();
    let x = inputs(&mut graph, 4);
    let (left, right) = (graph.and(x[0], x[1]).unwrap(), graph.and(x[2], x[3]).unwrap());
    let root = graph.or(left, right).unwrap();
    let sizes = Method::ALL.map(|method| asserted(&graph, root, method));
    assert_eq!(sizes.map(|cnf| (cnf.variables(), cnf.clause_count())), [(7, 10), (7, 6), (4, 4), (4, 4)]);
}

#[test]
fn a_chain_of_xors_takes_four_clauses_a_gate() {
    let (graph, gates) = chain(10_000, |graph, _, a, b| graph.xor(a, b).unwrap());
    for method in Method::ALL {
        let clauses = asserted(&graph, gates[9_999], method).clause_count();
        assert!((39_990..=40_001).contains(&clauses), "{method}: {clauses}");
    }
}

#[test]
fn a_deep_chain_of_ands_and_ors_takes_linear_literals() {
    for (method, length) in [(Method::Compact, 1_000_000), (Method::Mapped, 100_000)] {
        let (graph, gates) = chain(length, |graph, _, a, b| graph.and(!a, b).unwrap());
        assert!(asserted(&graph, gates[length - 1], method).literal_count() < 20 * length, "{method}");
    }
}

#[test]
fn asking_for_every_gate_of_a_chain_from_the_top_stays_linear() {
    let (graph, gates) = chain(5_000, |graph, _, a, b| graph.and(a, b).unwrap());
    for method in Method::ALL {
        let (mut encoder, mut formula) = (Encoder::new(method), CnfWriter::new());
        for &gate in gates.iter().rev() {
            encoder.encode(&graph, gate, Polarity::Both, &mut formula).unwrap();
        }
        assert!(formula.literal_count() < 20 * gates.len(), "{method}");
    }
}

#[test]
fn only_what_is_missing_is_added() {
    let (graph, gates) = chain(4, |graph, _, a, b| graph.and(a, b).unwrap());
    for method in [Method::Compact, Method::Mapped] {
        let (mut encoder, mut formula) = (Encoder::new(method), CnfWriter::new());
        let mut after = |gate: usize, polarity| {
            encoder.encode(&graph, gates[gate], polarity, &mut formula).unwrap();
            (formula.variables(), formula.clause_count())
        };
        assert_eq!(after(2, Polarity::Positive), (5, 4));
        assert_eq!(after(2, Polarity::Positive), (5, 4));
        assert_eq!(after(2, Polarity::Both), (5, 5));
        assert_eq!(after(0, Polarity::Negative), (6, 6));
        assert_eq!(after(3, Polarity::Positive), (8, 8));
    }
}

#[test]
fn mapping_sees_through_gates_that_spell_a_majority() {
    let mut graph = Graph::new();
    let x = inputs(&mut graph, 3);
    let differ = graph.xor(x[0], x[1]).unwrap();
    let (both, one) = (graph.and(x[0], x[1]).unwrap(), graph.and(differ, x[2]).unwrap());
    let majority = graph.xor(both, one).unwrap();
    let formula = asserted(&graph, majority, Method::Mapped);
    assert_eq!((formula.variables(), formula.clause_count(), formula.literal_count()), (3, 3, 6));
}

#[test]
fn an_asserted_input_is_a_constant_however_far_its_readers_are() {
    let mut graph = Graph::new();
    let x = inputs(&mut graph, 20_000);
    // Once `x[0]` holds, each gate equals the one before it, and so all equal `x[1]`.
    let last = x[2..].iter().fold(x[1], |kept, &other| graph.ite(x[0], kept, other).unwrap());
    let root = graph.and(x[0], last).unwrap();
    let formula = asserted(&graph, root, Method::Mapped);
    assert_eq!((formula.variables(), formula.clause_count()), (2, 2));
}
