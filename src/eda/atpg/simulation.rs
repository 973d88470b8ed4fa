//! Three-valued simulation of 64 patterns at once, with and without faults.

use std::ops::{BitAnd, BitOr, BitXor, Not};

use super::faults::Fault;
use super::filled;
use super::scan::{Scan, controlling_value};
use crate::base::memory::Buffer;
use crate::circuit::{GateKind, NetId};

pub(super) const LANES: usize = 64;

/// A net's value in each lane: 0, 1, or unknown where neither bit is set.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Word {
    pub zeros: u64,
    pub ones: u64,
}

impl Word {
    pub fn from_bits(ones: u64) -> Word {
        Word { zeros: !ones, ones }
    }

    pub fn all(value: bool) -> Word {
        Word::from_bits(if value { !0 } else { 0 })
    }

    #[inline]
    pub fn lanes_with(self, value: bool) -> u64 {
        if value { self.ones } else { self.zeros }
    }

    #[inline]
    pub fn lane(self, lane: usize) -> Option<bool> {
        ((self.zeros | self.ones) >> lane & 1 == 1).then_some(self.ones >> lane & 1 == 1)
    }

    /// This word in `lanes`, and `other` elsewhere.
    #[inline]
    fn over(self, other: Word, lanes: u64) -> Word {
        Word {
            zeros: self.zeros & lanes | other.zeros & !lanes,
            ones: self.ones & lanes | other.ones & !lanes,
        }
    }
}

impl Not for Word {
    type Output = Word;

    fn not(self) -> Word {
        Word { zeros: self.ones, ones: self.zeros }
    }
}

impl BitAnd for Word {
    type Output = Word;

    fn bitand(self, other: Word) -> Word {
        Word { zeros: self.zeros | other.zeros, ones: self.ones & other.ones }
    }
}

impl BitOr for Word {
    type Output = Word;

    fn bitor(self, other: Word) -> Word {
        !(!self & !other)
    }
}

impl BitXor for Word {
    type Output = Word;

    fn bitxor(self, other: Word) -> Word {
        self & !other | !self & other
    }
}

pub(super) struct Simulation<'a> {
    scan: &'a Scan<'a>,
    values: Buffer<Word>,
    /// The earlier values of the nets that changed since the last `load`.
    log: Buffer<(NetId, Word)>,
    /// A bit for each gate that is due, all within the words `due_from..due_to`.
    due: Buffer<u64>,
    due_from: usize,
    due_to: usize,
    /// For each net, the lanes in which flipping it flips its stem.
    critical: Buffer<u64>,
    /// For each stem, the lanes in which a fault reaches it, and then those in which an output shows that.
    shown: Buffer<u64>,
}

impl<'a> Simulation<'a> {
    /// With every input unknown.
    pub fn new(scan: &'a Scan<'a>) -> Simulation<'a> {
        let size = scan.netlist.size();
        let mut simulation = Simulation {
            scan,
            values: filled(size, Word::default()),
            log: Buffer::new(),
            due: filled(size.div_ceil(64), 0),
            due_from: usize::MAX,
            due_to: 0,
            critical: filled(size, !0),
            shown: filled(size, 0),
        };
        simulation.load(|_| Word::default());
        simulation
    }

    #[inline]
    pub fn value(&self, net: NetId) -> Word {
        self.values[net.index()]
    }

    /// Simulates the whole circuit afresh.
    pub fn load(&mut self, mut input: impl FnMut(usize) -> Word) {
        self.log.clear();
        for net in self.scan.netlist.nets() {
            let index = net.index();
            self.values[index] =
                if index < self.scan.input_count { input(index) } else { self.evaluate(net) };
        }
    }

    /// Gives each of up to [`LANES`] patterns a lane. The other lanes repeat the last.
    pub fn load_patterns(&mut self, patterns: &[Vec<Option<bool>>]) {
        self.load(|input| {
            let mut word = Word::default();
            for (lane, pattern) in patterns.iter().enumerate() {
                let value = pattern[input].map_or(Word::default(), Word::all);
                word = value.over(word, !0 << lane);
            }
            word
        });
    }

    /// Sets inputs in all lanes, and simulates what changes.
    pub fn assign(&mut self, inputs: &[(NetId, Option<bool>)]) {
        inputs.iter().for_each(|&(net, value)| self.change(net, value.map_or(Word::default(), Word::all)));
        while let Some(gate) = self.next_due() {
            self.change(gate, self.evaluate(gate));
        }
    }

    /// A state that [`Simulation::undo`] can return to.
    pub fn mark(&self) -> usize {
        self.log.len()
    }

    pub fn undo(&mut self, mark: usize) {
        self.log[mark..].iter().rev().for_each(|&(net, word)| self.values[net.index()] = word);
        self.log.truncate(mark);
    }

    /// Whether the first lane detects one fault.
    pub fn detects(&mut self, fault: Fault) -> bool {
        let mut lanes = self.value(fault.net).lanes_with(!fault.stuck) & 1;
        let mut next = fault.first_pin(self.scan);
        while let Some((gate, pin)) = next {
            lanes &= self.passes(gate, pin);
            next = self.scan.only_pin(gate);
        }
        fault.stem(self.scan).map_or(lanes, |stem| self.observe(stem, lanes)) != 0
    }

    /// Sets `lanes` to the lanes that detect each fault. All faults of a region share one flip of its stem.
    pub fn detect_all(&mut self, faults: impl Iterator<Item = Fault> + Clone, lanes: &mut Buffer<u64>) {
        let scan = self.scan;
        for net in scan.netlist.nets().rev() {
            self.critical[net.index()] = self.reaches_stem(scan.only_pin(net));
        }
        self.shown.fill(0);
        lanes.clear();
        for fault in faults.clone() {
            let reached =
                self.value(fault.net).lanes_with(!fault.stuck) & self.reaches_stem(fault.first_pin(scan));
            lanes.push(reached);
            if let Some(stem) = fault.stem(scan) {
                self.shown[stem.index()] |= reached;
            }
        }
        for stem in scan.netlist.nets() {
            self.shown[stem.index()] = self.observe(stem, self.shown[stem.index()]);
        }
        for (fault, lanes) in faults.zip(lanes.iter_mut()) {
            *lanes &= fault.stem(scan).map_or(!0, |stem| self.shown[stem.index()]);
        }
    }

    #[inline]
    fn reaches_stem(&self, from: Option<(NetId, u32)>) -> u64 {
        from.map_or(!0, |(gate, pin)| match self.critical[gate.index()] {
            0 => 0,
            lanes => lanes & self.passes(gate, pin),
        })
    }

    /// The lanes in which the other fan-ins surely let a change of one pin through.
    #[inline]
    fn passes(&self, gate: NetId, pin: u32) -> u64 {
        let (kind, fan_ins) = self.scan.gate(gate);
        let value = |pin: usize| self.value(fan_ins[pin]);
        let others = (0..fan_ins.len()).filter(|&other| other != pin as usize).map(value);
        match controlling_value(kind) {
            Some(controlling) => others.fold(!0, |lanes, other| lanes & other.lanes_with(!controlling)),
            None if kind != GateKind::Mux => {
                others.fold(!0, |lanes, other| lanes & (other.zeros | other.ones))
            }
            None if pin == 0 => (value(1) ^ value(2)).ones,
            None => value(0).lanes_with(pin == 1),
        }
    }

    /// Those of `lanes` in which flipping `stem` flips an output.
    #[inline]
    fn observe(&mut self, stem: NetId, lanes: u64) -> u64 {
        if lanes == 0 || self.scan.is_output(stem) {
            return lanes;
        }
        let (mark, mut hidden) = (self.mark(), lanes);
        self.change(stem, (!self.value(stem)).over(self.value(stem), lanes));
        while let Some(gate) = self.next_due() {
            let (good, faulty) = (self.value(gate), self.evaluate(gate));
            if self.scan.is_output(gate) {
                hidden &= !(good ^ faulty).ones;
            }
            self.change(gate, faulty.over(good, hidden));
        }
        self.undo(mark);
        lanes & !hidden
    }

    #[inline]
    fn change(&mut self, net: NetId, word: Word) {
        let earlier = std::mem::replace(&mut self.values[net.index()], word);
        if earlier != word {
            self.log.push((net, earlier));
            for gate in self.scan.fan_outs(net) {
                let place = gate.index() / 64;
                self.due[place] |= 1 << (gate.index() % 64);
                (self.due_from, self.due_to) = (self.due_from.min(place), self.due_to.max(place + 1));
            }
        }
    }

    #[inline]
    fn next_due(&mut self) -> Option<NetId> {
        let skipped = self.due.get(self.due_from..self.due_to)?.iter().position(|&bits| bits != 0);
        let Some(skipped) = skipped else {
            (self.due_from, self.due_to) = (usize::MAX, 0);
            return None;
        };
        self.due_from += skipped;
        let bits = self.due[self.due_from];
        self.due[self.due_from] = bits & (bits - 1);
        Some(NetId::at(64 * self.due_from + bits.trailing_zeros() as usize))
    }

    #[inline(always)]
    fn evaluate(&self, gate: NetId) -> Word {
        use GateKind::*;
        let (kind, fan_ins) = self.scan.gate(gate);
        let operands = fan_ins.iter().map(|&net| self.value(net));
        let word = match kind {
            And | Nand | Buf | Not | True | False => operands.fold(Word::all(true), Word::bitand),
            Or | Nor => operands.fold(Word::all(false), Word::bitor),
            Xor | Xnor => operands.fold(Word::all(false), Word::bitxor),
            Mux => {
                let [select, then, otherwise] = [0, 1, 2].map(|pin| self.value(fan_ins[pin]));
                select & then | !select & otherwise | then & otherwise
            }
        };
        if matches!(kind, Nand | Nor | Xnor | Not | False) { !word } else { word }
    }
}
