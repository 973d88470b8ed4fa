//! One round of redundancy addition and removal: add wires that change no output, share what gates then have in common,
//! and remove the wires that have become redundant. Only sampled runs are consulted, so the result is a guess.
//!
//! A gate's *care set* is the set of samples in which negating the gate would change an output. Outside its care set a
//! gate may take any value.

use std::mem::take;

use fastrand::Rng;

use super::network::Network;
use super::span::Bits;
use crate::base::Buffer;
use crate::circuit::Node;
use crate::eda::common::{Job, Step};

/// How often a gate looks for a wire that makes one of its own redundant.
const SUBSTITUTES: usize = 2;
/// How many further wires a gate gets, in the hope that they make a wire of another gate redundant.
const SPARE_WIRES: usize = 2;

/// The value of each node in all samples: a row of `words` words for each node.
#[derive(Default)]
struct Table {
    words: usize,
    cells: Buffer<u64>,
}

impl Table {
    fn row(&self, index: usize) -> &[u64] {
        &self.cells[index * self.words..][..self.words]
    }

    fn row_mut(&mut self, index: usize) -> &mut [u64] {
        &mut self.cells[index * self.words..][..self.words]
    }

    /// Removes from `set` the samples in which `node` is false.
    fn restrict(&self, set: &mut [u64], node: Node) {
        let mask = mask_of(node);
        set.iter_mut().zip(self.row(node.index())).for_each(|(word, value)| *word &= value ^ mask);
    }

    /// Whether `node` is true in all samples of `set`.
    fn holds(&self, node: Node, set: &[u64]) -> bool {
        let mask = mask_of(!node);
        let misses =
            |(set, row): (&[u64], &[u64])| set.iter().zip(row).fold(0, |any, (a, b)| any | a & (b ^ mask));
        set.chunks(4).zip(self.row(node.index()).chunks(4)).all(|chunks| misses(chunks) == 0)
    }
}

fn mask_of(node: Node) -> u64 {
    u64::from(node.is_negated()).wrapping_neg()
}

pub(super) struct Rewiring {
    pub random: Rng,
    /// An estimate of the work done, and not yet charged.
    ticks: u64,
    values: Table,
    /// The values of the gates in `affected` if the first of them were negated.
    flipped: Table,
    /// A gate and its transitive fan-out, in topological order.
    affected: Buffer<usize>,
    is_affected: Buffer<bool>,
    is_output: Buffer<bool>,
    /// The care set of the first gate in `affected`.
    care: Buffer<u64>,
    /// A set of samples: the result of the last [`Rewiring::conjoin`], or scratch space.
    set: Buffer<u64>,
}

impl Rewiring {
    pub fn new(random: Rng) -> Rewiring {
        let (values, flipped, affected, is_affected, is_output, care, set) = Default::default();
        Rewiring { random, ticks: 0, values, flipped, affected, is_affected, is_output, care, set }
    }

    /// Takes the values of the network's inputs, which have `words` words each.
    pub fn set_samples(&mut self, inputs: &[Bits], words: usize) {
        (self.values.words, self.flipped.words) = (words, words);
        self.values.cells.clear();
        self.values.cells.resize(words, 0);
        inputs.iter().for_each(|input| self.values.cells.extend_from_slice(&input.0));
        self.care.resize(words, 0);
        self.set.resize(words, 0);
    }

    /// Whether the outputs of `network` have these values.
    pub fn computes(&mut self, network: &Network, outputs: &[Bits]) -> bool {
        self.simulate(network);
        network.outputs.iter().zip(outputs).all(|(&output, expected)| {
            let values = self.values.row(output.index()).iter().map(|word| word ^ mask_of(output));
            values.eq(expected.0.iter().copied())
        })
    }

    pub fn round(&mut self, job: &mut Job, network: &Network) -> Step<Network> {
        let mut network = network.tidied(&mut self.random);
        self.add_wires(job, &mut network)?;
        network = network.tidied(&mut self.random);
        network.share_pairs(&mut self.random);
        network = network.tidied(&mut self.random);
        self.remove_wires(job, &mut network)?;
        network = network.tidied(&mut self.random);
        network.factor(&mut self.random);
        network = network.tidied(&mut self.random);
        network.share_pairs(&mut self.random);
        job.charge(take(&mut self.ticks) + 200 * network.operands.len() as u64)?;
        Ok(network.tidied(&mut self.random))
    }

    fn simulate(&mut self, network: &Network) {
        let size = network.operands.len();
        self.values.cells.resize(size * self.values.words, 0);
        self.flipped.cells.resize(size * self.values.words, 0);
        for gate in network.gates() {
            self.conjoin(&network.operands[gate], false);
            self.values.row_mut(gate).copy_from_slice(&self.set);
        }
        self.affected.clear();
        self.is_affected = Buffer::filled(size, false);
        self.is_output = Buffer::filled(size, false);
        network.outputs.iter().for_each(|output| self.is_output[output.index()] = true);
    }

    /// Makes `set` the samples in which all `operands` are true, among all samples or within the care set.
    fn conjoin(&mut self, operands: &[Node], within_care: bool) {
        if within_care {
            self.set.copy_from_slice(&self.care)
        } else {
            self.set.fill(!0)
        }
        operands.iter().for_each(|&operand| self.values.restrict(&mut self.set, operand));
        self.ticks += (operands.len() * self.set.len() / 16) as u64;
    }

    /// Computes the care set of a gate, by simulating its fan-out with the gate negated.
    fn find_care(&mut self, network: &Network, gate: usize) {
        while let Some(old) = self.affected.pop() {
            self.is_affected[old] = false;
        }
        self.care.fill(0);
        for reader in gate..network.operands.len() {
            let operands = &network.operands[reader];
            if reader == gate {
                self.set.fill(!0);
                self.values.restrict(&mut self.set, !Node::at(gate));
            } else if operands.iter().any(|operand| self.is_affected[operand.index()]) {
                self.set.fill(!0);
                for &operand in operands {
                    let table = if self.is_affected[operand.index()] { &self.flipped } else { &self.values };
                    table.restrict(&mut self.set, operand);
                }
            } else {
                continue;
            }
            self.flipped.row_mut(reader).copy_from_slice(&self.set);
            self.affected.push(reader);
            self.is_affected[reader] = true;
            if self.is_output[reader] {
                let differences = self.set.iter().zip(self.values.row(reader)).map(|(new, old)| new ^ old);
                self.care.iter_mut().zip(differences).for_each(|(care, difference)| *care |= difference);
            }
        }
        self.ticks += (self.affected.len() * self.set.len() / 8 + (network.operands.len() - gate) / 4) as u64;
    }

    /// Updates the values once the gate of the last [`Rewiring::find_care`] has new operands.
    fn update(&mut self, network: &Network, gate: usize) {
        self.conjoin(&network.operands[gate], false);
        self.set.iter_mut().zip(self.values.row(gate)).for_each(|(new, old)| *new ^= old);
        for &reader in &self.affected {
            let changes = self.set.iter().zip(self.flipped.row(reader));
            for (value, (changed, flipped)) in self.values.row_mut(reader).iter_mut().zip(changes) {
                *value ^= changed & (*value ^ flipped);
            }
        }
    }

    fn shuffled_gates(&mut self, network: &Network) -> Buffer<usize> {
        let mut gates: Buffer<usize> = network.gates().collect();
        self.random.shuffle(&mut gates);
        gates
    }

    /// Gives half of the gates more operands.
    fn add_wires(&mut self, job: &mut Job, network: &mut Network) -> Step<()> {
        self.simulate(network);
        let gates = self.shuffled_gates(network);
        for &gate in &gates[..gates.len().div_ceil(2)] {
            job.charge(take(&mut self.ticks))?;
            self.find_care(network, gate);
            if self.widen(gate, &mut network.operands[gate]) {
                self.update(network, gate);
            }
        }
        Ok(())
    }

    /// Adds operands that leave the gate unchanged in its care set. Returns whether the operands have changed.
    fn widen(&mut self, gate: usize, operands: &mut Buffer<Node>) -> bool {
        let mut allowed = self.allowed_operands(gate, operands);
        // An allowed node that is also false wherever the gate must be false can replace the whole gate.
        self.conjoin(&[!Node::at(gate)], true);
        if let Some(&same) = allowed.iter().find(|&&node| self.values.holds(!node, &self.set)) {
            operands.clear();
            operands.push(same);
            return true;
        }
        let old = operands.len();
        for _ in 0..SUBSTITUTES {
            let replaced = self.random.usize(..old);
            self.find_where_needed(&mut operands[..old], replaced);
            if let Some(position) = allowed.iter().position(|&node| self.values.holds(!node, &self.set)) {
                operands.push(allowed.swap_remove(position));
            }
        }
        operands.extend(allowed.iter().take(SPARE_WIRES).copied());
        operands.len() > old
    }

    /// The earlier nodes that are true wherever the gate must be true, in random order.
    fn allowed_operands(&mut self, gate: usize, operands: &[Node]) -> Buffer<Node> {
        self.conjoin(operands, true);
        // The word with the most samples is tested first, and rules out most nodes.
        let word = (0..self.set.len()).max_by_key(|&word| self.set[word].count_ones()).unwrap_or(0);
        let mut allowed = Buffer::new();
        if self.set[word] == 0 {
            allowed.push(Node::FALSE);
            return allowed;
        }
        for index in 1..gate {
            let ones = self.values.cells[index * self.values.words + word] & self.set[word];
            let node = Node::at(index).negated_if(ones == 0);
            if (ones == 0 || ones == self.set[word])
                && self.values.holds(node, &self.set)
                && !operands.contains(&node)
            {
                allowed.push(node);
            }
        }
        self.ticks += (gate / 4 + allowed.len() * self.set.len() / 8) as u64;
        self.random.shuffle(&mut allowed);
        allowed
    }

    /// Makes `set` the samples of the care set in which only the operand at `position` is false.
    fn find_where_needed(&mut self, operands: &mut [Node], position: usize) {
        operands[position] = !operands[position];
        self.conjoin(operands, true);
        operands[position] = !operands[position];
    }

    fn remove_wires(&mut self, job: &mut Job, network: &mut Network) -> Step<()> {
        self.simulate(network);
        let (mut readers, mut released) = (network.readers(), Buffer::new());
        for &gate in &self.shuffled_gates(network) {
            if readers[gate] == 0 {
                continue;
            }
            job.charge(take(&mut self.ticks))?;
            self.find_care(network, gate);
            let mut operands = take(&mut network.operands[gate]);
            // Operands are tried from the end. Gates with no other reader are put there, since dropping one saves a
            // gate.
            self.random.shuffle(&mut operands);
            operands.sort_by_key(|node| node.index() > network.inputs && readers[node.index()] == 1);
            for position in (0..operands.len()).rev() {
                self.find_where_needed(&mut operands, position);
                if self.set.iter().all(|&word| word == 0) {
                    released.push(operands.swap_remove(position));
                }
            }
            network.operands[gate] = operands;
            if !released.is_empty() {
                self.update(network, gate);
            }
            while let Some(index) = released.pop().map(Node::index) {
                readers[index] -= 1;
                if readers[index] == 0 {
                    released.extend_from_slice(&take(&mut network.operands[index]));
                }
            }
        }
        Ok(())
    }
}
