//! Small random encoders as tables, and what a search of their explicit states says about them.

use std::collections::BTreeSet;

use fastrand::Rng;
use satcore::circuit::{Circuit, Latch, Node, Port, Trace};
use satcore::eda::{Ambiguity, Decoder, Parameters};

use crate::common::step::step;

#[derive(Clone, Copy)]
struct Entry {
    next: usize,
    line: usize,
    is_valid: bool,
}

pub struct Machine {
    latches: usize,
    inputs: usize,
    wires: usize,
    /// By state, then by input.
    table: Vec<Vec<Entry>>,
}

type Pairs = BTreeSet<(usize, usize)>;

fn number(bits: &[bool]) -> usize {
    bits.iter().rev().fold(0, |number, &bit| 2 * number + usize::from(bit))
}

impl Machine {
    pub fn random(seed: u64) -> Machine {
        let mut random = Rng::with_seed(seed);
        let (latches, inputs) = (random.usize(..=3), random.usize(1..=2));
        let wires = inputs + random.usize(..=2);
        let (states, shifts, is_registered, is_strict) =
            (1 << latches, random.bool(), random.bool(), random.bool());
        let row = |state: usize| {
            // Most lines that come from a shift register show its oldest bits, which makes for a delay.
            let oldest = state >> latches.saturating_sub(inputs);
            let line = if shifts && random.u8(..8) > 0 { oldest } else { random.usize(..1 << wires) };
            let entry = |input: usize| Entry {
                next: if shifts { (state << inputs | input) % states } else { random.usize(..states) },
                line: if is_registered { line } else { random.usize(..1 << wires) },
                is_valid: !is_strict || random.u8(..4) > 0,
            };
            (0..1 << inputs).map(entry).collect()
        };
        Machine { latches, inputs, wires, table: (0..states).map(row).collect() }
    }

    /// The assertion is output 0.
    pub fn circuit(&self) -> Circuit {
        let Circuit { mut graph, mut ports } = Circuit::default();
        let sources: Vec<Node> = (0..self.inputs + self.latches).map(|_| graph.input().unwrap()).collect();
        let mut function = |value: &dyn Fn(&Entry) -> bool| {
            let mut nodes: Vec<Node> = self.table.iter().flatten().map(|entry| value(entry).into()).collect();
            for &source in &sources {
                nodes = nodes.chunks(2).map(|pair| graph.ite(source, pair[1], pair[0]).unwrap()).collect();
            }
            nodes[0]
        };
        let port = |node| Port { node, name: None };
        ports.inputs = sources[..self.inputs].iter().copied().map(port).collect();
        ports.outputs.push(port(function(&|entry| entry.is_valid)));
        ports
            .outputs
            .extend((0..self.wires).map(|wire| port(function(&|entry| entry.line >> wire & 1 == 1))));
        for (bit, &node) in sources[self.inputs..].iter().enumerate() {
            let next = function(&|entry| entry.next >> bit & 1 == 1);
            ports.latches.push(Latch { node, next, reset: Some(false), name: None });
        }
        Circuit { graph, ports }
    }

    fn moves(&self, state: usize) -> impl Iterator<Item = (usize, &Entry)> {
        self.table[state].iter().enumerate().filter(|(_, entry)| entry.is_valid)
    }

    /// Whether no two valid runs agree in the window and differ in the input.
    pub fn is_decodable(&self, Parameters { delay, length, prefix }: Parameters) -> bool {
        let states = 0..self.table.len();
        let mut pairs: Pairs = states.clone().flat_map(|a| states.clone().map(move |b| (a, b))).collect();
        for cycle in 0..=prefix + delay {
            let mut next = Pairs::new();
            for &(a, b) in &pairs {
                for (x, first) in self.moves(a) {
                    for (y, second) in self.moves(b) {
                        let is_seen = cycle + length > prefix + delay;
                        if (!is_seen || first.line == second.line) && (cycle != prefix || x != y) {
                            next.insert((first.next, second.next));
                        }
                    }
                }
            }
            pairs = next;
        }
        pairs.is_empty()
    }

    pub fn least_parameters(&self) -> Option<Parameters> {
        // A longer run repeats a pair of states.
        let most = self.table.len().pow(2);
        if !self.is_decodable(Parameters { delay: most, length: 2 * most + 1, prefix: most }) {
            return None;
        }
        let of_warmup = |warmup: usize| {
            (0..=warmup).flat_map(move |delay| {
                (1..=warmup + 1).map(move |length| Parameters { delay, length, prefix: warmup - delay })
            })
        };
        (0..).flat_map(of_warmup).find(|&parameters| self.is_decodable(parameters))
    }

    pub fn can_run(&self, cycles: usize) -> bool {
        let step = |states: BTreeSet<usize>, _| {
            states.iter().flat_map(|&at| self.moves(at)).map(|(_, to)| to.next).collect()
        };
        !(0..cycles).fold((0..self.table.len()).collect(), step).is_empty()
    }

    /// Follows every valid run up to the warm-up, from every state of the encoder and two of the decoder.
    pub fn check_decoder(&self, Decoder { circuit, parameters, .. }: &Decoder) {
        assert_eq!((circuit.ports.inputs.len(), circuit.ports.outputs.len()), (self.wires, self.inputs));
        let starts = |state| [false, true].map(|bit| (state, vec![bit; circuit.ports.latches.len()], 0));
        let mut runs: BTreeSet<(usize, Vec<bool>, usize)> = (0..self.table.len()).flat_map(starts).collect();
        for cycle in 0..=parameters.warmup() {
            for (state, latches, sent) in std::mem::take(&mut runs) {
                for (input, entry) in self.moves(state) {
                    let sent = if cycle == parameters.prefix { input } else { sent };
                    let line: Vec<bool> = (0..self.wires).map(|wire| entry.line >> wire & 1 == 1).collect();
                    let (outputs, latches) = step(circuit, &line, &latches);
                    assert!(cycle < parameters.warmup() || number(&outputs) == sent);
                    runs.insert((entry.next, latches, sent));
                }
            }
        }
    }

    /// Takes both loops so often that the states must have settled into a period.
    pub fn check_ambiguity(&self, Ambiguity { runs, cycle, before, after }: &Ambiguity) {
        assert!(
            before.start < before.end
                && before.end <= *cycle
                && *cycle < after.start
                && after.start < after.end
        );
        assert!(runs.iter().all(|run| run.inputs.len() == after.end));
        assert_ne!(runs[0].inputs[*cycle], runs[1].inputs[*cycle]);
        let again = |cycles: &std::ops::Range<usize>| cycles.clone().cycle().take(cycles.len() * 70);
        let order = (0..before.end).chain(again(before)).chain(before.end..after.end).chain(again(after));
        let line_of = |run: &Trace| {
            let mut state = number(&run.latches);
            let send = |cycle: usize| {
                let entry = self.table[state][number(&run.inputs[cycle])];
                assert!(entry.is_valid);
                state = entry.next;
                entry.line
            };
            order.clone().map(send).collect::<Vec<_>>()
        };
        assert_eq!(line_of(&runs[0]), line_of(&runs[1]));
    }
}
