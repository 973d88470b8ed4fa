//! Finds a path from a fault to an output on which a partial pattern blocks no gate, by depth-first search. The search
//! starts at the fault's *stem*, the root of its fan-out-free region.

use super::faults::Fault;
use super::scan::Scan;
use crate::base::Buffer;
use crate::circuit::{GateKind, NetId};

pub(super) struct Paths<'a> {
    scan: &'a Scan<'a>,
    /// For each net, the last pattern under which it had no open path. Setting more inputs never opens a path, so the
    /// mark holds until the next pattern.
    blocked_in: Buffer<u64>,
    pattern: u64,
    /// The gates and pins after the stem.
    path: Buffer<(NetId, u32)>,
    /// For the stem and each gate of the path, how many of its readers were tried.
    tried: Buffer<usize>,
    /// The work that no job has been charged for yet.
    pub ticks: u64,
}

impl<'a> Paths<'a> {
    pub fn new(scan: &'a Scan<'a>) -> Paths<'a> {
        let blocked_in = Buffer::filled(scan.netlist.size(), 0);
        Paths { scan, blocked_in, pattern: 1, path: Buffer::new(), tried: Buffer::new(), ticks: 0 }
    }

    pub fn start_pattern(&mut self) {
        self.pattern += 1;
    }

    /// The easiest open path from a fault's stem to an output. `None` if there is none, or if the values already keep
    /// the fault from being excited or from reaching its stem.
    pub fn find(&mut self, value: &impl Fn(NetId) -> Option<bool>, fault: Fault) -> Option<&[(NetId, u32)]> {
        let scan = self.scan;
        self.path.clear();
        if value(fault.net) == Some(fault.stuck) {
            return None;
        }
        let Some(stem) = fault.stem(scan) else { return Some(&[]) };
        let mut is_blocked = |pin: (NetId, u32)| {
            self.ticks += scan.gate(pin.0).1.len() as u64;
            is_blocked(scan, value, pin)
        };
        if self.blocked_in[stem.index()] == self.pattern || scan.pins_to_stem(fault).any(&mut is_blocked) {
            return None;
        }
        self.tried.clear();
        self.tried.push(0);
        loop {
            let net = self.path.last().map_or(stem, |&(gate, _)| gate);
            let tried = self.tried.last_mut()?;
            *tried += 1;
            match scan.readers(net).get(*tried - 1).map(|reader| reader.pin()) {
                Some(None) => return Some(&self.path),
                Some(Some(pin)) => {
                    if self.blocked_in[pin.0.index()] != self.pattern && !is_blocked(pin) {
                        self.path.push(pin);
                        self.tried.push(0);
                    }
                }
                None => {
                    self.blocked_in[net.index()] = self.pattern;
                    self.path.pop();
                    self.tried.pop();
                }
            }
        }
    }
}

/// Whether the values of a gate's other fan-ins surely stop a change at this pin.
#[inline]
fn is_blocked(scan: &Scan<'_>, value: &impl Fn(NetId) -> Option<bool>, (gate, pin): (NetId, u32)) -> bool {
    let (kind, fan_ins) = scan.gate(gate);
    let value = |pin: usize| value(fan_ins[pin]);
    match kind.controlling_value() {
        None if kind != GateKind::Mux => false,
        None if pin == 0 => value(1).is_some() && value(1) == value(2),
        None => value(0) == Some(pin == 2),
        controlling => (0..fan_ins.len()).any(|other| other != pin as usize && value(other) == controlling),
    }
}
