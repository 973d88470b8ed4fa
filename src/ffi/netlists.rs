//! Named netlists, which keep every gate and net of their file.

use std::ffi::{c_char, c_int};

use super::answers::truth;
use super::circuits::{SATCORE_PORT_BAD, SATCORE_PORT_CONSTRAINT, SATCORE_PORT_INPUT, SATCORE_PORT_OUTPUT};
use super::convert::{self, Out, choice, entry, lend_text, store};
use super::gates::{SATCORE_GATE_INPUT, SATCORE_GATE_LATCH, kind_code};
use super::handle::{Handle, call};
use super::numbered::{Named, Numbered};
use crate::base::memory::Buffer;
use crate::circuit::{Driver, NetId, Netlist};
use crate::formats::{self, Input};
use crate::{Error, Result};

/// A net of a netlist. They count from 0: the inputs, then the latches, then each gate after its fan-ins.
pub type NetNumber = u32;

impl Named for Netlist {
    const NAME: &str = "netlist";
}

pub(super) type Netlists = Numbered<Netlist>;

pub(super) fn net_of(netlist: &Netlist, net: NetNumber) -> Result<NetId> {
    let size = netlist.size();
    let missing = || Error::InvalidArgument(format!("there is no net {net}: the netlist has {size}"));
    Some(net as usize).filter(|&index| index < size).map(NetId::at).ok_or_else(missing)
}

fn number_of(net: NetId) -> NetNumber {
    net.index() as NetNumber
}

pub(super) fn lend_nets(
    nets: &[NetId],
    lent: &mut Buffer<NetNumber>,
    array: Out<*const NetNumber>,
    count: Out<usize>,
) {
    lent.clear();
    lent.extend(nets.iter().copied().map(number_of));
    store(array, lent.as_ptr());
    store(count, nets.len());
}

/// Reads an AIGER, BENCH, BLIF or Verilog file, which may be compressed, and returns the number of the netlist.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_read_netlist(solver: Option<&Handle>, path: *const c_char) -> c_int {
    call(solver, |state| {
        // SAFETY: the caller passes a C string.
        Ok(state.netlists.add(formats::read_netlist(Input::open(unsafe { convert::path(path) }?)?)?))
    })
}

/// Stores how many nets a netlist has, and how many of them are latches.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_netlist_size(
    solver: Option<&Handle>,
    netlist: c_int,
    nets: Out<usize>,
    latches: Out<usize>,
) -> c_int {
    call(solver, |state| {
        let netlist = state.netlists.get(netlist)?;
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
    call(solver, |state| {
        let netlist = state.netlists.get(netlist)?;
        let lists = [
            (SATCORE_PORT_INPUT, netlist.inputs()),
            (SATCORE_PORT_OUTPUT, netlist.outputs()),
            (SATCORE_PORT_BAD, netlist.bad()),
            (SATCORE_PORT_CONSTRAINT, netlist.constraints()),
        ];
        lend_nets(
            choice(kind, &lists, "non-latch SATCORE_PORT_*")?,
            &mut state.lent.netlist_ports,
            nets,
            count,
        );
        Ok(())
    })
}

/// Stores the net that a latch drives, the one that it samples, and its reset: SATCORE_FALSE, SATCORE_TRUE or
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
    call(solver, |state| {
        let latch = entry(state.netlists.get(netlist)?.latches(), index, "latch")?;
        store(net, number_of(latch.net));
        store(data, number_of(latch.data));
        store(reset, truth(latch.reset));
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
    call(solver, |state| {
        let netlist = state.netlists.get(netlist)?;
        let net = net_of(netlist, net)?;
        lend_nets(netlist.fan_ins(net), &mut state.lent.fan_ins, fan_ins, count);
        Ok(match netlist.driver(net) {
            Driver::Input => SATCORE_GATE_INPUT,
            Driver::Latch => SATCORE_GATE_LATCH,
            Driver::Gate(kind, _) => kind_code(kind),
        })
    })
}

/// Lends the name of a net, or NULL for an inner net of a cover or an expression.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_netlist_name(
    solver: Option<&Handle>,
    netlist: c_int,
    net: NetNumber,
    name: Out<*const c_char>,
) -> c_int {
    call(solver, |state| {
        let netlist = state.netlists.get(netlist)?;
        lend_text(netlist.name(net_of(netlist, net)?), &mut state.lent.net_name, name);
        Ok(())
    })
}

/// Returns 1 and stores the net with this name, or returns 0 if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_netlist_find(
    solver: Option<&Handle>,
    netlist: c_int,
    name: *const c_char,
    net: Out<NetNumber>,
) -> c_int {
    call(solver, |state| {
        // SAFETY: the caller passes a C string.
        let found = state.netlists.get(netlist)?.find(unsafe { convert::text(name, "the name") }?);
        Ok(found.map(|found| store(net, number_of(found))).is_some())
    })
}

/// Copies a netlist's logic into the solver's graph, and returns the number of that circuit.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_netlist_to_circuit(solver: Option<&Handle>, netlist: c_int) -> c_int {
    call(solver, |state| {
        let circuit = state.netlists.get(netlist)?.to_circuit()?;
        state.add_circuit(&circuit)
    })
}

/// Frees a netlist.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_release_netlist(solver: Option<&Handle>, netlist: c_int) -> c_int {
    call(solver, |state| state.netlists.release(netlist))
}
