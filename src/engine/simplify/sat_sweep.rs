//! SAT sweeping: simulates the gates on random inputs, and tries to prove equivalent the signals that never differ.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::network::Network;
use super::round::Round;
use crate::base::{Buffer, Map, Scratch, ScratchList, Stop};
use crate::engine::formula::{Flag, Literal, ScratchTable, Variable};

/// Each signal is simulated on 64 patterns for each word.
const WORDS: usize = 8;
/// A proof decides at most about this many variables, those nearest to the pair.
const NEIGHBOURS: usize = 64;
const CONFLICTS: u64 = 100;

pub(super) fn run(round: &mut Round<'_>, scratch: &Scratch) -> Result<(), Stop> {
    // The technique's share of the ticks goes to the proofs. Finding the gates has a limit of its own.
    let ticks_for_proofs = round.limit - round.meter.ticks();
    round.limit += 20 * round.formula.size();
    let network = Network::extract(round, scratch)?;
    let circuit = Circuit::new(round, &network, scratch)?;
    let mut values = scratch.list(round.formula.variables().count());
    for _ in round.formula.variables().with_constant() {
        values.push([0; WORDS]);
        round.meter.spend(1)?;
    }
    round.limit = round.meter.ticks() + ticks_for_proofs;

    let mut random = fastrand::Rng::with_seed(round.options.seed() ^ round.memory.rounds);
    let with_sign = |literal: Literal, bits: u64| if literal.is_negative() { !bits } else { bits };
    // For the hash of some simulated values, the first literal that had them. Of a variable's two literals, the one
    // that is false in the first pattern is entered.
    let mut known = Map::default();
    known.reserve(circuit.order.len());
    known.insert(FxBuildHasher.hash_one([0u64; WORDS]), Literal::FALSE);
    let mut neighbours = Buffer::new();
    for &variable in circuit.order.iter() {
        let gate = circuit.gates[variable].map(|number| network.gate(number));
        let own: [u64; WORDS] = std::array::from_fn(|word| match &gate {
            None => random.u64(..),
            Some(gate) => with_sign(
                gate.head,
                gate.evaluate(|input| with_sign(input, values[input.variable().index()][word])),
            ),
        });
        values[variable.index()] = own;
        let literal = variable.literal(own[0] & 1 == 0);
        let hash = FxBuildHasher.hash_one(own.map(|bits| with_sign(literal, bits)));
        match known.get(&hash) {
            None => _ = known.insert(hash, literal),
            Some(&candidate) if !round.formula.variables().has_flag(variable, Flag::Swept) => {
                round.formula.variables_mut().set_flag(variable, Flag::Swept, true);
                circuit.find_neighbours(&network, [literal, candidate], &mut neighbours);
                let proved = round.prove_equivalent([literal, candidate], &neighbours, CONFLICTS)?;
                round.meter.counters().swept_variables += u64::from(proved);
            }
            Some(_) => {}
        }
        if !round.may_go_on(2)? {
            return Ok(());
        }
    }
    // Every variable has been tried, so the next round starts over.
    round.formula.variables_mut().set_flag_of_all(Flag::Swept, false);
    Ok(())
}

/// A part of the network without cycles: at most one gate for each variable, and an order in which to simulate.
struct Circuit<'s> {
    order: ScratchList<'s, Variable>,
    gates: ScratchTable<'s, Variable, Option<u32>>,
}

impl<'s> Circuit<'s> {
    /// The variables that no gate drives are the inputs. Where only cycles are left, the oldest variable becomes one
    /// too.
    fn new(round: &mut Round<'_>, network: &Network<'_>, scratch: &'s Scratch) -> Result<Circuit<'s>, Stop> {
        let variables = round.formula.variables();
        let mut circuit =
            Circuit { order: scratch.list(variables.count()), gates: variables.table(scratch, None) };
        let [mut placed, mut driven]: [ScratchTable<Variable, bool>; 2] =
            [(); 2].map(|()| variables.table(scratch, false));
        // For each gate, how many of its inputs are not yet placed.
        let mut missing = scratch.list(network.len() as usize);
        for gate in (0..network.len()).map(|number| network.gate(number)) {
            driven[gate.head.variable()] = true;
            missing.push(gate.inputs.len());
            round.meter.spend(1)?;
        }
        let mut next = 0;
        for input in variables.all().filter(|&variable| !driven[variable]).chain(variables.all()) {
            if round.formula.is_active(input) && !std::mem::replace(&mut placed[input], true) {
                circuit.order.push(input);
            }
            while let Some(&variable) = circuit.order.get(next) {
                next += 1;
                for number in network.readers(variable) {
                    missing[number as usize] -= 1;
                    let head = network.gate(number).head.variable();
                    if missing[number as usize] == 0 && !std::mem::replace(&mut placed[head], true) {
                        circuit.gates[head] = Some(number);
                        circuit.order.push(head);
                    }
                }
                round.meter.spend(2)?;
            }
        }
        Ok(circuit)
    }

    /// Lists the variables in the cone of `pair` that are nearest to it, breadth first.
    fn find_neighbours(&self, network: &Network<'_>, pair: [Literal; 2], neighbours: &mut Buffer<Variable>) {
        neighbours.refill(pair.map(Literal::variable));
        let mut next = 0;
        while next < neighbours.len() && neighbours.len() < NEIGHBOURS {
            let inputs = self.gates[neighbours[next]].map_or(&[][..], |number| network.gate(number).inputs);
            for input in inputs.iter().take(NEIGHBOURS) {
                if !neighbours.contains(&input.variable()) {
                    neighbours.push(input.variable());
                }
            }
            next += 1;
        }
    }
}
