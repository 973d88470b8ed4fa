//! Fault simulation in three values, for 64 patterns at once. Each pattern has one *lane*, which is a bit of each word.
//!
//! Inside a fan-out-free region, a fault's effect reaches the region's root, the *stem*, exactly if every gate on the
//! way lets it through. So only stems are flipped and simulated forward, event by event, and then undone.

use super::faults::Fault;
use super::scan::Scan;
use super::{Pattern, Test};
use crate::base::{Buffer, Result, to_vec};
use crate::circuit::{GateKind, NetId};
use crate::eda::common::{Job, Word};

pub(super) const LANES: usize = 64;

pub(super) struct Simulation<'a> {
    scan: &'a Scan<'a>,
    values: Buffer<Word>,
    /// The undo log: the earlier value of each net that has changed since the last `load`.
    log: Buffer<(NetId, Word)>,
    /// The event queue: a bit for each gate that must be evaluated again. All set bits lie in `due[due_from..due_to]`.
    due: Buffer<u64>,
    due_from: usize,
    due_to: usize,
    /// For each net, the lanes in which flipping it flips its stem.
    critical: Buffer<u64>,
    /// For each stem, first the lanes in which some fault flips it, and later the lanes in which that reaches an
    /// output.
    shown: Buffer<u64>,
    /// The work that no job has been charged for yet.
    ticks: u64,
}

impl<'a> Simulation<'a> {
    /// A simulation in which every input is unknown.
    pub fn new(scan: &'a Scan<'a>) -> Simulation<'a> {
        let size = scan.netlist.size();
        let mut simulation = Simulation {
            scan,
            values: Buffer::filled(size, Word::default()),
            log: Buffer::new(),
            due: Buffer::filled(size.div_ceil(64), 0),
            due_from: usize::MAX,
            due_to: 0,
            critical: Buffer::filled(size, !0),
            shown: Buffer::filled(size, 0),
            ticks: 0,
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
                if index < self.scan.inputs().len() { input(index) } else { self.evaluate(net) };
        }
    }

    /// Gives each of up to [`LANES`] patterns a lane. The other lanes repeat the last pattern.
    pub fn load_patterns(&mut self, patterns: &[Pattern]) {
        self.load(|input| {
            let values = patterns.iter().map(|pattern| Word::all(pattern[input])).enumerate();
            values.fold(Word::default(), |word, (lane, value)| value.over(word, !0 << lane))
        });
    }

    /// The pattern of a lane, and the response to it.
    pub fn test(&self, lane: usize) -> Test {
        let value = |net| self.value(net).lane(lane);
        let response = to_vec(self.scan.outputs.iter().copied().map(value));
        Test { pattern: to_vec(self.scan.inputs().map(value)), response }
    }

    /// Sets inputs in all lanes, and simulates what changes.
    pub fn assign(&mut self, inputs: &[(NetId, Option<bool>)]) {
        inputs.iter().for_each(|&(net, value)| self.change(net, Word::all(value)));
        while let Some(gate) = self.next_due() {
            let word = self.evaluate(gate);
            self.change(gate, word);
        }
    }

    /// Charges `job` for the work since the last time, and for one more step.
    #[inline]
    pub fn charge(&mut self, job: &mut Job) -> Result<()> {
        job.charge(1 + std::mem::take(&mut self.ticks))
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
        let excited = self.value(fault.net).is(!fault.stuck) & 1;
        let lanes =
            self.scan.pins_to_stem(fault).fold(excited, |lanes, (gate, pin)| lanes & self.passes(gate, pin));
        fault.stem(self.scan).map_or(lanes, |stem| self.observe(stem, lanes)) != 0
    }

    /// Sets `lanes` to the lanes that detect each fault. All faults of a region share one flip of its stem.
    pub fn detect_all(
        &mut self,
        job: &mut Job,
        faults: impl Iterator<Item = Fault> + Clone,
        lanes: &mut Buffer<u64>,
    ) -> Result<()> {
        let scan = self.scan;
        for net in scan.netlist.nets().rev() {
            self.critical[net.index()] = self.reaches_stem(scan.only_pin(net));
            self.charge(job)?;
        }
        self.shown.fill(0);
        lanes.clear();
        for fault in faults.clone() {
            let reached = self.value(fault.net).is(!fault.stuck) & self.reaches_stem(fault.first_pin(scan));
            lanes.push(reached);
            if let Some(stem) = fault.stem(scan) {
                self.shown[stem.index()] |= reached;
            }
            self.charge(job)?;
        }
        for stem in scan.netlist.nets() {
            self.shown[stem.index()] = self.observe(stem, self.shown[stem.index()]);
            self.charge(job)?;
        }
        for (fault, lanes) in faults.zip(lanes.iter_mut()) {
            *lanes &= fault.stem(scan).map_or(!0, |stem| self.shown[stem.index()]);
            self.charge(job)?;
        }
        Ok(())
    }

    /// The lanes in which a change at this pin flips the stem. `None` stands for the stem itself.
    #[inline]
    fn reaches_stem(&mut self, from: Option<(NetId, u32)>) -> u64 {
        from.map_or(!0, |(gate, pin)| match self.critical[gate.index()] {
            0 => 0,
            lanes => lanes & self.passes(gate, pin),
        })
    }

    /// The lanes in which the other fan-ins surely let a change of one pin through.
    #[inline]
    fn passes(&mut self, gate: NetId, pin: u32) -> u64 {
        let (kind, fan_ins) = self.scan.gate(gate);
        self.ticks += fan_ins.len() as u64 / 4;
        let value = |pin: usize| self.value(fan_ins[pin]);
        let others = (0..fan_ins.len()).filter(|&other| other != pin as usize).map(value);
        match kind.controlling_value() {
            Some(controlling) => others.fold(!0, |lanes, other| lanes & other.is(!controlling)),
            None if kind != GateKind::Mux => {
                others.fold(!0, |lanes, other| lanes & (other.is(false) | other.is(true)))
            }
            None if pin == 0 => value(1).xor(value(2), &mut ()).is(true),
            None => value(0).is(pin == 1),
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
                hidden &= !good.xor(faulty, &mut ()).is(true);
            }
            // Lanes that have been observed get their good values back, so that they cause no more events.
            self.change(gate, faulty.over(good, hidden));
        }
        self.undo(mark);
        lanes & !hidden
    }

    /// Sets a net, and queues its readers if the value is new.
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

    /// Takes the lowest gate from the event queue, which keeps the topological order.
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
    fn evaluate(&mut self, gate: NetId) -> Word {
        let (kind, fan_ins) = self.scan.gate(gate);
        self.ticks += fan_ins.len() as u64 / 2;
        Word::of_gate(kind, fan_ins.iter().map(|&net| self.value(net)), &mut ())
    }
}
