//! Builds the `.exdc` network, which says for each output and next state under which inputs its value does not matter.

use super::Model;
use crate::base::{Buffer, Map, Result};
use crate::circuit::{GateKind, NetId, Netlist, NetlistBuilder};
use crate::formats::common::{OnLine, quoted, unsupported};

/// A netlist over the inputs and the latches of `circuit`, with an output for each of its outputs and then for
/// each latch. The network shares only those names with the circuit: its other nets are its own.
pub(super) fn netlist(network: &Model, circuit: &Netlist, file: &str) -> Result<Netlist> {
    let mut builder = NetlistBuilder::new(file);
    let name = |net: NetId| circuit.name(net).unwrap_or_default();
    for source in circuit.inputs().iter().copied().chain(circuit.latches().iter().map(|latch| latch.net)) {
        let net = builder.net(name(source));
        builder.input(net, 0);
    }
    let sources = builder.size();
    let nets: Buffer<NetId> =
        (0..network.nets.count() as u32).map(|net| builder.net(network.nets.get(net))).collect();
    let computed =
        || circuit.outputs().iter().copied().chain(circuit.latches().iter().map(|latch| latch.data));
    let (mut computed_nets, mut results) = (Map::default(), Map::default());
    computed().for_each(|net| _ = computed_nets.insert(net, ()));
    for gate in &network.gates {
        let (net, own_name) = (nets[gate.net as usize], network.nets.get(gate.net));
        let is_computed = circuit.find(own_name).is_some_and(|net| computed_nets.contains_key(&net));
        // If the network lists no outputs, they are its nets that are named like an output or a next state.
        let is_result =
            if network.outputs.is_empty() { is_computed } else { network.pins.contains_key(&gate.net) };
        if net.index() < sources || (is_result && !is_computed) {
            let rule = "only the outputs and next states that gates drive can have don't-cares";
            let what = format!("'.exdc' drives {}, but {rule}", quoted(own_name.as_bytes()));
            return Err(unsupported(format!("{what}: remove this cover")).on_line(gate.line));
        } else if is_result {
            results.insert(own_name, net);
        }
    }
    network.copy_gates(&nets, &mut builder);
    let never = builder.unnamed_gate(GateKind::False, &[], 0);
    for net in computed() {
        builder.output(results.get(name(net)).copied().unwrap_or(never), 0);
    }
    builder.finish()
}
