//! Logic as ANDs of any width with negatable edges. Unlike a hashed graph, whose gates never change, a network lets
//! rewiring add and remove the operands of a gate in place.

use fastrand::Rng;

use crate::base::{Buffer, Heap, Map, to_vec};
use crate::circuit::{Copies, Gate, GateKind, Graph, Node};

/// A [`Node`] here is an index into `operands`: first the constant, then the inputs, then the gates.
#[derive(Clone)]
pub(super) struct Network {
    pub inputs: usize,
    /// The operands of each node. An AND of none is true.
    pub operands: Buffer<Buffer<Node>>,
    pub outputs: Buffer<Node>,
}

impl Network {
    fn blank(inputs: usize) -> Network {
        Network { inputs, operands: (0..=inputs).map(|_| Buffer::new()).collect(), outputs: Buffer::new() }
    }

    /// The logic of `graph` from `inputs` to `outputs`.
    pub fn new(graph: &Graph, inputs: &[Node], outputs: &[Node]) -> Network {
        let mut network = Network::blank(inputs.len());
        let mut copies: Copies = inputs.iter().copied().zip((1..).map(Node::at)).collect();
        for &node in &copies.missing(graph, outputs) {
            let mut choose = |operands: [Node; 3]| {
                let [condition, then, otherwise] = operands.map(|operand| copies.of(operand));
                let (first, second) =
                    (network.add(&[condition, then]), network.add(&[!condition, otherwise]));
                !network.add(&[!first, !second])
            };
            let copy = match graph.gate(node) {
                Gate::Xor([a, b]) => choose([a, !b, b]),
                Gate::Ite(operands) => choose(operands),
                Gate::And(operands) => network.add(&operands.map(|operand| copies.of(operand))),
                Gate::False | Gate::Input(_) => unreachable!("the outputs depend on the given inputs only"),
            };
            copies.set(node, copy);
        }
        network.outputs = outputs.iter().map(|&output| copies.of(output)).collect();
        network
    }

    /// Builds the network in `graph`, and returns its outputs. Operands must come before their readers.
    pub fn build(&self, graph: &mut Graph, inputs: &[Node]) -> Buffer<Node> {
        let mut copies: Copies = (1..).map(Node::at).zip(inputs.iter().copied()).collect();
        for gate in self.gates() {
            let mut operands: Buffer<Node> =
                self.operands[gate].iter().map(|&node| copies.of(node)).collect();
            copies.set(Node::at(gate), GateKind::And.make(graph, &mut operands));
        }
        self.outputs.iter().map(|&output| copies.of(output)).collect()
    }

    fn add(&mut self, operands: &[Node]) -> Node {
        self.operands.push(operands.iter().copied().collect());
        Node::at(self.operands.len() - 1)
    }

    pub fn gates(&self) -> std::ops::Range<usize> {
        self.inputs + 1..self.operands.len()
    }

    /// The size of the network, counted in ANDs of two operands.
    pub fn cost(&self) -> usize {
        self.operands.iter().map(|operands| operands.len().saturating_sub(1)).sum()
    }

    /// How many gates and outputs read each node.
    pub fn readers(&self) -> Buffer<u32> {
        let mut readers: Buffer<u32> = Buffer::filled(self.operands.len(), 0);
        self.operands.iter().flatten().chain(&self.outputs).for_each(|node| readers[node.index()] += 1);
        readers
    }

    /// A copy with only the live gates, in a random topological order, with constants folded and equal gates shared. An
    /// AND whose only reader reads it without a negation is merged into that reader.
    pub fn tidied(&self, random: &mut Rng) -> Network {
        let (mut tidy, mut shared) = (Network::blank(self.inputs), Map::default());
        let mut copies: Copies = (1..=self.inputs).map(Node::at).map(|input| (input, input)).collect();
        let readers = self.readers();
        let mut stack = self.outputs.clone();
        random.shuffle(&mut stack);
        let mut operands = Buffer::new();
        while let Some(node) = stack.last().map(|node| node.plain()) {
            if copies.find(node).is_some() {
                stack.pop();
                continue;
            }
            operands.refill(self.operands[node.index()].iter().copied());
            let is_mergeable =
                |at: &Node| !at.is_negated() && at.index() > self.inputs && readers[at.index()] == 1;
            while let Some(position) = operands.iter().position(is_mergeable) {
                let inner = operands.swap_remove(position);
                operands.extend_from_slice(&self.operands[inner.index()]);
            }
            let waiting = stack.len();
            stack.extend(operands.iter().copied().filter(|&operand| copies.find(operand).is_none()));
            random.shuffle(&mut stack[waiting..]);
            if stack.len() == waiting {
                operands.iter_mut().for_each(|operand| *operand = copies.of(*operand));
                copies.set(node, tidy.share(&mut operands, &mut shared));
            }
        }
        tidy.outputs = self.outputs.iter().map(|&output| copies.of(output)).collect();
        tidy
    }

    /// The node for the AND of `operands`. A gate is added unless the AND is trivial or `shared` has it.
    fn share(&mut self, operands: &mut Buffer<Node>, shared: &mut Map<Buffer<Node>, Node>) -> Node {
        operands.retain(|&operand| operand != Node::TRUE);
        operands.sort_unstable();
        operands.dedup();
        match operands[..] {
            [] => Node::TRUE,
            [only] => only,
            [first, ..] if first == Node::FALSE => Node::FALSE,
            _ if operands.windows(2).any(|pair| pair[0] == !pair[1]) => Node::FALSE,
            _ => shared.get(operands).copied().unwrap_or_else(|| {
                let node = self.add(operands);
                shared.insert(operands.clone(), node);
                node
            }),
        }
    }

    /// Gives a gate of its own to each pair of operands that several gates have, the most frequent first.
    /// Operands may then come after their readers.
    pub fn share_pairs(&mut self, random: &mut Rng) {
        let mut pairs: Buffer<([Node; 2], usize)> = Buffer::new();
        for gate in self.gates() {
            let operands = &self.operands[gate];
            for (position, &a) in operands.iter().enumerate() {
                pairs.extend(operands[..position].iter().map(|&b| ([a.min(b), a.max(b)], gate)));
            }
        }
        pairs.sort_unstable();
        let mut queue = Heap::default();
        let mut offer = |queue: &mut Heap<_>, pair: [Node; 2], gates: Vec<usize>| {
            if gates.len() > 1 {
                queue.push((gates.len(), random.u32(..), pair, gates));
            }
        };
        for repeats in pairs.chunk_by(|a, b| a.0 == b.0).filter(|repeats| repeats.len() > 1) {
            offer(&mut queue, repeats[0].0, to_vec(repeats.iter().map(|&(_, gate)| gate)));
        }
        while let Some((count, _, pair, mut gates)) = queue.pop() {
            gates.retain(|&gate| pair.iter().all(|operand| self.operands[gate].contains(operand)));
            if gates.len() < count {
                offer(&mut queue, pair, gates);
                continue;
            }
            let (both, mut others) = (self.add(&pair), Buffer::new());
            for &gate in &gates {
                self.operands[gate].retain(|operand| !pair.contains(operand));
                others.extend(self.operands[gate].iter().map(|&other| (other, gate)));
                self.operands[gate].push(both);
            }
            others.sort_unstable();
            for repeats in others.chunk_by(|a, b| a.0 == b.0) {
                offer(&mut queue, [repeats[0].0, both], to_vec(repeats.iter().map(|&(_, gate)| gate)));
            }
        }
    }

    /// Turns `a x + a y` into `a (x + y)` where nothing else reads the products. Operands may then come after their
    /// readers.
    pub fn factor(&mut self, random: &mut Rng) {
        let readers = self.readers();
        for gate in self.gates() {
            let mut factors: Buffer<(Node, Node)> = Buffer::new();
            let is_product = |node: &&Node| node.is_negated() && readers.get(node.index()) == Some(&1);
            for &product in self.operands[gate].iter().filter(is_product) {
                factors.extend(self.operands[product.index()].iter().map(|&factor| (factor, product)));
            }
            factors.sort_unstable();
            factors.dedup();
            let common = factors.chunk_by(|a, b| a.0 == b.0).filter(|repeats| repeats.len() > 1);
            let Some(common) = common.max_by_key(|repeats| (repeats.len(), random.u32(..))) else { continue };
            let factor = common[0].0;
            let products: Buffer<Node> = common.iter().map(|&(_, product)| product).collect();
            for product in &products {
                self.operands[product.index()].retain(|&other| other != factor);
            }
            let sum = !self.add(&products);
            let product = self.add(&[factor, sum]);
            self.operands[gate].retain(|operand| !products.contains(operand));
            self.operands[gate].push(!product);
        }
    }
}
