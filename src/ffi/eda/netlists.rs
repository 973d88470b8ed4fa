//! Unlike a circuit, a netlist keeps every gate and every named net of its file. Test generation and delay analysis
//! work on netlists.

use std::rc::Rc;

use crate::circuit::{Driver, NetId, Netlist};
use crate::ffi::circuits::{
    SATCORE_PORT_BAD, SATCORE_PORT_CONSTRAINT, SATCORE_PORT_INPUT, SATCORE_PORT_OUTPUT,
};
use crate::ffi::justification::{SATCORE_GATE_INPUT, SATCORE_GATE_LATCH, kind_code};
use crate::ffi::kept::Numbered;
use crate::ffi::prelude::*;
use crate::formats;

/// A net of a netlist. Nets count from 0: the inputs, then the latches, then each gate after its fan-ins.
pub type NetNumber = u32;

/// Reads a netlist from a file in any circuit format, and returns its number.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_read_netlist(solver: Option<&Handle>, path: Text) -> c_int {
    call(solver, |state| Ok(netlists(state).add(Rc::new(formats::read_netlist(path.open()?)?))))
}

/// Stores how many nets a netlist has, and how many of them are latches.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_netlist_size(
    solver: Option<&Handle>,
    netlist: c_int,
    nets: Out<usize>,
    latches: Out<usize>,
) -> c_int {
    with_netlist(solver, netlist, |netlist, _| {
        store(nets, netlist.size());
        store(latches, netlist.latches().len());
        Ok(())
    })
}

/// Lends the nets of a SATCORE_PORT_* kind other than latches.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_netlist_ports(
    solver: Option<&Handle>,
    netlist: c_int,
    kind: c_int,
    nets: Out<*const NetNumber>,
    count: Out<usize>,
) -> c_int {
    with_netlist(solver, netlist, |netlist, state| {
        let lists = [
            (SATCORE_PORT_INPUT, netlist.inputs()),
            (SATCORE_PORT_OUTPUT, netlist.outputs()),
            (SATCORE_PORT_BAD, netlist.bad()),
            (SATCORE_PORT_CONSTRAINT, netlist.constraints()),
        ];
        let chosen = choice(kind, &lists, "non-latch SATCORE_PORT_*");
        chosen.map(|chosen| state.loans.array(chosen.iter().map(number_of), nets, count))
    })
}

/// Stores the net that a latch drives, the net that it samples, and its reset value: SATCORE_FALSE, SATCORE_TRUE or
/// SATCORE_UNASSIGNED.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_netlist_latch(
    solver: Option<&Handle>,
    netlist: c_int,
    index: usize,
    net: Out<NetNumber>,
    data: Out<NetNumber>,
    reset: Out<c_int>,
) -> c_int {
    with_netlist(solver, netlist, |netlist, _| {
        let latch = entry(netlist.latches(), index, "latch")?;
        store(net, number_of(&latch.net));
        store(data, number_of(&latch.data));
        store(reset, value_code(latch.reset));
        Ok(())
    })
}

/// Returns the SATCORE_GATE_* kind that drives a net, and lends its fan-ins.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_netlist_driver(
    solver: Option<&Handle>,
    netlist: c_int,
    net: NetNumber,
    fan_ins: Out<*const NetNumber>,
    count: Out<usize>,
) -> c_int {
    with_netlist(solver, netlist, |netlist, state| {
        let net = net_of(netlist, net)?;
        state.loans.array(netlist.fan_ins(net).iter().map(number_of), fan_ins, count);
        Ok(match netlist.driver(net) {
            Driver::Input => SATCORE_GATE_INPUT,
            Driver::Latch => SATCORE_GATE_LATCH,
            Driver::Gate(kind, _) => kind_code(kind),
        })
    })
}

/// Lends the name of a net, or NULL for a net inside a BLIF cover or a Verilog expression.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_netlist_name(
    solver: Option<&Handle>,
    netlist: c_int,
    net: NetNumber,
    name: Out<*const c_char>,
) -> c_int {
    with_netlist(solver, netlist, |netlist, state| {
        net_of(netlist, net).map(|net| state.loans.text(netlist.name(net), name))
    })
}

/// Returns 1 and stores the net with this name, or returns 0 if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_netlist_find(
    solver: Option<&Handle>,
    netlist: c_int,
    name: Text,
    net: Out<NetNumber>,
) -> c_int {
    with_netlist(solver, netlist, |netlist, _| {
        Ok(netlist.find(name.utf8("the name")?).map(|found| store(net, number_of(&found))).is_some())
    })
}

/// Copies a netlist's logic into the solver's graph, and returns the number of that circuit.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_netlist_to_circuit(solver: Option<&Handle>, netlist: c_int) -> c_int {
    with_netlist(solver, netlist, |netlist, state| state.add_circuit(&netlist.to_circuit()?))
}

/// Frees a netlist.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_release_netlist(solver: Option<&Handle>, netlist: c_int) -> c_int {
    call(solver, |state| netlists(state).release(netlist))
}

/// The handle's netlists. Each is in an `Rc`, so that a call can use one together with the rest of the state.
pub(super) fn netlists(state: &mut State) -> &mut Numbered<Rc<Netlist>> {
    state.results.place().get_or_insert_with(|| Numbered::new("netlist"))
}

/// Like [`call`], for work on the netlist with this number.
pub(super) fn with_netlist<T: Reply>(
    solver: Option<&Handle>,
    netlist: c_int,
    work: impl FnOnce(&Netlist, &mut State) -> Result<T>,
) -> c_int {
    call(solver, |state| work(&Rc::clone(netlists(state).get(netlist)?), state))
}

pub(super) fn net_of(netlist: &Netlist, net: NetNumber) -> Result<NetId> {
    let size = netlist.size();
    let missing = || Error::InvalidArgument(format!("there is no net {net}: the netlist has {size}"));
    Some(net as usize).filter(|&index| index < size).map(NetId::at).ok_or_else(missing)
}

pub(super) fn number_of(net: &NetId) -> NetNumber {
    net.index() as NetNumber
}
