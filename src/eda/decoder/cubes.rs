//! Finds the function of one signal over its support as a cover of enlarged cubes, and factors the cover into gates.

use super::shrink::Bit;
use crate::base::{Buffer, Lit, Map, Result};
use crate::circuit::{Graph, Node};
use crate::eda::common::{Job, Step};
use crate::reason::allsat::{Cover, CoverSettings, CoverStatus, Term};

/// A cover that takes more ticks is given up.
const COVER_TICKS: u64 = 1 << 25;

type Cube = Buffer<Node>;
/// A graph with an input for each signal of a support, and the node that computes the decoded signal.
pub(super) type Function = (Graph, Node);

/// Covers the target's ones and its zeros, and takes the cover with fewer gates. Returns `None` if both need more than
/// `most_cubes`.
pub(super) fn function_by_cubes(job: &mut Job, bit: &Bit, mut most_cubes: usize) -> Step<Option<Function>> {
    let mut session = job.compact_session();
    *session.graph_mut() = bit.graph.try_clone()?;
    job.assert(&mut session, bit.valid)?;
    let variables = bit
        .support
        .iter()
        .map(|&signal| job.encode(&mut session, |session| session.literal(signal)))
        .collect::<Result<Buffer<_>>>()?;
    let target = job.encode(&mut session, |session| session.literal(bit.target))?;
    let mut best: Option<(usize, Function)> = None;
    for negated in [false, true] {
        let settings = CoverSettings::default().with_max_cubes(Some(most_cubes));
        let target = target.negated_if(negated);
        let cover = job.call(&mut session, Job::ticks(COVER_TICKS), |own| {
            let cover = own.cover(target, &variables, &[], &settings)?;
            if let CoverStatus::Stopped(stop) = cover.status { Err(stop.into()) } else { Ok(cover) }
        })?;
        if let Some(cover) = cover.filter(|cover| cover.status == CoverStatus::Complete) {
            let (graph, output) = function_of(&cover, &variables, negated);
            let gates = graph.cone(&[output], |node| graph.gate(node).operands().is_empty()).len();
            most_cubes = most_cubes.min(2 * cover.cubes.len() + 2);
            best = best.filter(|&(least, _)| least <= gates).or(Some((gates, (graph, output))));
        }
    }
    Ok(best.map(|(_, function)| function))
}

fn function_of(cover: &Cover, variables: &[Lit], negated: bool) -> Function {
    let (mut graph, mut inputs, mut xors) = (Graph::new(), Map::default(), Buffer::new());
    for variable in variables {
        inputs.insert(variable.variable(), graph.make_input().negated_if(variable.is_negative()));
    }
    let node_of = |xors: &[Node], term: Term| match term {
        Term::Literal(lit) => inputs[&lit.variable()].negated_if(lit.is_negative()),
        Term::Xor { index, negated } => xors[index].negated_if(negated),
    };
    for &[a, b] in &cover.xors {
        xors.push(graph.make_xor(node_of(&xors, a), node_of(&xors, b)));
    }
    let cubes = cover.cubes.iter().map(|cube| cube.iter().map(|&term| node_of(&xors, term)).collect());
    let output = factor(&mut graph, cubes.collect()).negated_if(negated);
    (graph, output)
}

/// The disjunction of `cubes`, factored: the most frequent literal is pulled out of the cubes that have it, and their
/// quotient is factored in turn. An explicit stack replaces the recursion.
fn factor(graph: &mut Graph, mut cubes: Buffer<Cube>) -> Node {
    // For each quotient that is being factored: its divisor, and the cubes and the sum to go on with afterwards.
    let mut waiting: Buffer<(Cube, Buffer<Cube>, Node)> = Buffer::new();
    let mut sum = Node::FALSE;
    loop {
        if cubes.is_empty() || cubes.iter().any(|cube| cube.is_empty()) {
            let whole = if cubes.is_empty() { sum } else { Node::TRUE };
            let Some((common, rest, earlier)) = waiting.pop() else { return whole };
            let product = common.iter().fold(whole, |product, &literal| graph.make_and(product, literal));
            (cubes, sum) = (rest, graph.make_or(earlier, product));
            continue;
        }
        let mut literals: Buffer<Node> = cubes.iter().flatten().copied().collect();
        literals.sort_unstable();
        let literal =
            literals.chunk_by(Node::eq).max_by_key(|repeats| repeats.len()).expect("no cube is empty")[0];
        let mut quotient: Buffer<Cube> =
            cubes.iter().filter(|cube| cube.contains(&literal)).cloned().collect();
        cubes.retain(|cube| !cube.contains(&literal));
        let mut common = quotient[0].clone();
        common.retain(|literal| quotient.iter().all(|cube| cube.contains(literal)));
        quotient.iter_mut().for_each(|cube| cube.retain(|literal| !common.contains(literal)));
        waiting.push((common, cubes, sum));
        (cubes, sum) = (quotient, Node::FALSE);
    }
}
