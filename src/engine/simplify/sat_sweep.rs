//! SAT sweeping: simulates the gates at random, and tries to prove equivalent the signals that never differ.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::SWEPT;
use super::network::Network;
use crate::base::memory::{Buffer, Map};
use crate::engine::budget::Stop;
use crate::engine::engine::Engine;
use crate::engine::literal::{Key, Literal, Table, Variable};

const WORDS: usize = 8;
/// A proof decides on this many variables, those nearest to the pair.
const DOMAIN: usize = 64;
const CONFLICTS: u64 = 100;

/// The variables in an order in which each comes after the inputs of the gate chosen for it, if any.
struct Ordering {
    order: Buffer<Variable>,
    gates: Table<Variable, Option<u32>>,
}

impl Ordering {
    /// Variables without a gate start. Where only cycles are left, the oldest variable is taken for an input.
    fn new(engine: &mut Engine, network: &Network) -> Result<Ordering, Stop> {
        let count = engine.variables.count();
        let mut ordering = Ordering { order: Buffer::new(), gates: Table::filled(count, None) };
        let [mut placed, mut driven]: [Table<Variable, bool>; 2] =
            [(); 2].map(|()| Table::filled(count, false));
        let mut missing = Buffer::new();
        for gate in (0..network.len()).map(|number| network.gate(number)) {
            driven[gate.head.variable()] = true;
            missing.push(gate.inputs.len());
            engine.spend(1)?;
        }
        let mut next = 0;
        for input in
            engine.variables.all().filter(|&variable| !driven[variable]).chain(engine.variables.all())
        {
            if engine.is_active(input) && !std::mem::replace(&mut placed[input], true) {
                ordering.order.push(input);
            }
            while let Some(&variable) = ordering.order.get(next) {
                next += 1;
                for number in network.readers(variable) {
                    missing[number as usize] -= 1;
                    let head = network.gate(number).head.variable();
                    if missing[number as usize] == 0 && !std::mem::replace(&mut placed[head], true) {
                        ordering.gates[head] = Some(number);
                        ordering.order.push(head);
                    }
                }
                engine.spend(2)?;
            }
        }
        Ok(ordering)
    }

    /// The variables nearest to `pair` in its cone.
    fn domain(&self, network: &Network, pair: [Literal; 2], domain: &mut Buffer<Variable>) {
        domain.clear();
        domain.extend(pair.map(Literal::variable));
        let mut next = 0;
        while next < domain.len() && domain.len() < DOMAIN {
            for input in
                self.gates[domain[next]].iter().flat_map(|&number| network.gate(number).inputs).take(DOMAIN)
            {
                if !domain.contains(&input.variable()) {
                    domain.push(input.variable());
                }
            }
            next += 1;
        }
    }
}

impl Engine {
    pub(super) fn sat_sweep(&mut self) -> Result<(), Stop> {
        let allowance = self.simplifier.limit - self.statistics.ticks;
        self.simplifier.limit += 20 * self.size();
        let network = Network::extract(self)?;
        let ordering = Ordering::new(self, &network)?;
        let mut random = fastrand::Rng::with_seed(self.options.seed ^ self.statistics.simplifications);
        let mut values: Buffer<[u64; WORDS]> = Buffer::new();
        for _ in self.variables.with_constant() {
            values.push([0; WORDS]);
            self.spend(1)?;
        }
        // For the hash of some values, the first literal that has them. Its first value is false.
        let mut known = Map::default();
        known.reserve(ordering.order.len());
        known.insert(FxBuildHasher.hash_one([0u64; WORDS]), Literal::FALSE);
        let mut domain = Buffer::new();
        self.simplifier.limit = self.statistics.ticks + allowance;
        for &variable in &ordering.order {
            let own: [u64; WORDS] = std::array::from_fn(|word| {
                match ordering.gates[variable].map(|number| network.gate(number)) {
                    None => random.u64(..),
                    Some(gate) => {
                        let with_sign =
                            |literal: Literal, bits: u64| if literal.is_negative() { !bits } else { bits };
                        with_sign(
                            gate.head,
                            gate.evaluate(|input| with_sign(input, values[input.variable().index()][word])),
                        )
                    }
                }
            });
            values[variable.index()] = own;
            let literal = variable.literal(own[0] & 1 == 0);
            let hash =
                FxBuildHasher.hash_one(own.map(|bits| if literal.is_negative() { !bits } else { bits }));
            match known.get(&hash) {
                None => _ = known.insert(hash, literal),
                Some(&twin) if self.simplifier.marks[variable] & SWEPT == 0 => {
                    self.simplifier.marks[variable] |= SWEPT;
                    ordering.domain(&network, [literal, twin], &mut domain);
                    let proved = self.prove_equivalent([literal, twin], &domain, CONFLICTS)?;
                    self.statistics.swept_variables += u64::from(proved);
                }
                Some(_) => {}
            }
            if !self.may_go_on(2)? {
                return Ok(());
            }
        }
        // Each has had its turn.
        self.simplifier.marks.entries_mut().iter_mut().for_each(|marks| *marks &= !SWEPT);
        Ok(())
    }
}
