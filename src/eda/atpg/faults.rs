//! Stuck-at faults: where they sit, their names, and collapsing by equivalence.

use super::scan::Scan;
use crate::base::{Buffer, Error, Result};
use crate::circuit::{GateKind, NetId, Netlist};
use crate::eda::common::Job;

/// What reads a net.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Reader {
    /// The output at this place, from 0, in [`AtpgResult::outputs`](super::AtpgResult::outputs).
    Output(u32),
    /// The gate that drives this net, at this fan-in, from 0.
    Pin(NetId, u32),
}

impl Reader {
    #[inline]
    pub(super) fn pin(self) -> Option<(NetId, u32)> {
        if let Reader::Pin(gate, pin) = self { Some((gate, pin)) } else { None }
    }
}

/// A net, or one branch of it, that is stuck at a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fault {
    /// The net.
    pub net: NetId,
    /// The only reader that sees the fault, or `None` if all do.
    pub branch: Option<Reader>,
    /// The value.
    pub stuck: bool,
}

impl Fault {
    /// `NET/0` on a net, `NET->GATE:PIN/0` on a branch to a gate, and `NET->:PLACE/0` on a branch to an output.
    /// Panics if the netlist lacks its nets.
    pub fn name(&self, netlist: &Netlist) -> String {
        let branch = match self.branch {
            None => String::new(),
            Some(Reader::Output(place)) => format!("->:{place}"),
            Some(Reader::Pin(gate, pin)) => format!("->{}:{pin}", net_name(netlist, gate)),
        };
        format!("{}{branch}/{}", net_name(netlist, self.net), u8::from(self.stuck))
    }

    /// The fault with this [name](Fault::name), whether or not collapsing keeps it.
    pub fn find(netlist: &Netlist, name: &str) -> Result<Fault> {
        // No stop can cut this, so it builds no `Scan` and spells out few names.
        let has_escapes = name.contains('%');
        let mut nets = netlist.nets().filter(|&net| match netlist.name(net) {
            Some(own) if !has_escapes => name.starts_with(own),
            _ => has_escapes && name.starts_with(&net_name(netlist, net)),
        });
        let is_branch = name.contains("->");
        let found = nets.find_map(|net| {
            let outputs = netlist.sinks().zip(0..).map(|(read, place)| (read, Reader::Output(place)));
            let pins = netlist.nets().flat_map(|gate| {
                netlist.fan_ins(gate).iter().zip(0..).map(move |(&read, pin)| (read, Reader::Pin(gate, pin)))
            });
            let wires = outputs.chain(pins).take_while(|_| is_branch);
            let readers = wires.filter_map(|(read, reader)| (read == net).then_some(reader));
            on_net(net, readers).find(|fault| fault.name(netlist) == name)
        });
        found.ok_or_else(|| {
            Error::InvalidArgument(format!(
                "there is no fault {name:?}: expected NET/0, NET/1, or a branch such as NET->GATE:PIN/0"
            ))
        })
    }

    /// The first gate that the fault's effect must pass inside its fan-out-free region.
    #[inline]
    pub(super) fn first_pin(&self, scan: &Scan<'_>) -> Option<(NetId, u32)> {
        self.branch.map_or_else(|| scan.only_pin(self.net), Reader::pin)
    }

    /// The root of the fault's fan-out-free region. Beyond it the fault acts like a flip of that net. A fault on a
    /// branch to an output has none.
    #[inline]
    pub(super) fn stem(&self, scan: &Scan<'_>) -> Option<NetId> {
        self.branch.map_or(Some(self.net), |reader| Some(reader.pin()?.0)).map(|net| scan.stem(net))
    }
}

/// A net's name as one word of a pattern file or of a fault's name. White space, control characters, `#` and `%`
/// become `%` and two hexadecimal digits for each byte. A net with no name is `%n` and its index.
pub fn net_name(netlist: &Netlist, net: NetId) -> String {
    let Some(name) = netlist.name(net) else { return format!("%n{}", net.index()) };
    let mut word = String::new();
    for character in name.chars() {
        if character.is_whitespace() || character.is_control() || matches!(character, '#' | '%') {
            word.extend(character.encode_utf8(&mut [0; 4]).bytes().map(|byte| format!("%{byte:02X}")));
        } else {
            word.push(character);
        }
    }
    word
}

fn on_net(net: NetId, readers: impl Iterator<Item = Reader>) -> impl Iterator<Item = Fault> {
    let branches = [None].into_iter().chain(readers.map(Some));
    branches.flat_map(move |branch| [false, true].map(|stuck| Fault { net, branch, stuck }))
}

/// Of each class of equivalent faults, the one nearest the outputs.
pub(super) fn collapsed(job: &mut Job, scan: &Scan<'_>) -> Result<Buffer<Fault>> {
    let is_representative = |fault: &Fault| {
        // A fault on the only branch is the net's fault, and one that forces a gate's output is that output's fault.
        let is_whole_net = fault.branch.is_some() && scan.readers(fault.net).len() == 1;
        let passes_on = fault.first_pin(scan).is_some_and(|(gate, _)| {
            let kind = scan.gate(gate).0;
            matches!(kind, GateKind::Buf | GateKind::Not) || kind.controlling_value() == Some(fault.stuck)
        });
        !is_whole_net && !passes_on
    };
    let faults = scan.netlist.nets().flat_map(|net| on_net(net, scan.readers(net).iter().copied()));
    faults.filter(is_representative).map(|fault| job.poll().map(|()| fault)).collect()
}
