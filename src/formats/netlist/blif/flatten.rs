//! Replaces each `.subckt` by a copy of its model.

use super::flat::Flat;
use super::{Design, Direction, Gate, Instance, Model};
use crate::Result;
use crate::base::memory::{Buffer, Map, append, owned};
use crate::circuit::{GateKind, NetId, topological_order};
use crate::formats::common::{Input, quoted};
use crate::formats::netlist::shared::{Clock, Register};

/// How many nets, gates and pins all copies may have together. A few lines can ask for exponentially many.
const MOST_COPIED: u64 = 100_000_000;

/// So many bytes of names take the memory of one net.
const BYTES_PER_NET: usize = 32;

/// An instance with its names looked up: the model, and pairs of a net inside and a net outside.
struct Link {
    model: usize,
    nets: Buffer<(u32, u32)>,
}

pub(super) fn flatten<'a>(design: Design, input: &'a Input<'a>) -> Result<Flat<'a>> {
    let links = link_all(&design, input)?;
    let mut whole = Flat::new(input);
    let builder = &mut whole.builder;
    let (mut pending, mut nets, mut fan_ins) = (Buffer::new(), Buffer::new(), Buffer::new());
    let mut copies = 0u64;
    pending.push((0, Map::<u32, NetId>::default()));
    while let Some((number, connected)) = pending.pop() {
        let model = &design.models[number];
        // No name in the file has a `#`. A whole path of instances would take quadratic space.
        let mut name = String::new();
        if copies > 0 {
            name = owned(design.names.get(number as u32));
            append(&mut name, &format!("#{copies}."));
        }
        let prefix = name.len();
        nets.clear();
        nets.extend((0..model.nets.count() as u32).map(|net| {
            match (connected.get(&net), model.nets.get(net)) {
                (Some(&outer), _) => outer,
                (None, "") => builder.anonymous(),
                (None, own) => {
                    name.truncate(prefix);
                    append(&mut name, own);
                    builder.net(&name)
                }
            }
        }));
        let flat = |net: u32| nets[net as usize];
        if copies == 0 {
            for &(net, line) in &model.inputs {
                builder.input(flat(net), line);
                whole.inputs.insert(flat(net), ());
            }
            for &(net, line) in &model.outputs {
                builder.output(flat(net), line);
                whole.outputs.push(flat(net));
            }
            // Yosys defines its three constants in every model, whether or not the design has them.
            let is_own = |gate: &&Gate| !["$false", "$true", "$undef"].contains(&model.nets.get(gate.net));
            let gates: Buffer<NetId> = model.gates.iter().filter(is_own).map(|gate| flat(gate.net)).collect();
            whole.own_gates =
                (gates.len() < model.gates.len() || !model.instances.is_empty()).then_some(gates);
        }
        let own_clocks = model.clocks.iter().filter(|(net, _)| !connected.contains_key(net));
        whole.clocks.extend(own_clocks.map(|&(net, line)| (flat(net), line)));
        for latch in &model.latches {
            let (output, data, line) = (flat(latch.net), flat(latch.data), latch.line);
            let clock = latch.clock.map(|(net, rising)| Clock { wire: flat(net), rising });
            builder.latch(output, data, latch.reset, line);
            whole.registers.push(Register { output, data, clock, line });
        }
        for gate in &model.gates {
            fan_ins.clear();
            fan_ins.extend(model.fan_ins[gate.fan_ins.clone()].iter().copied().map(flat));
            builder.gate(flat(gate.net), gate.kind, &fan_ins, gate.line);
            // Yosys writes x as a cover that reads like the constant 0.
            if gate.kind == GateKind::False && model.nets.get(gate.net) == "$undef" {
                whole.unknowns.push((flat(gate.net), gate.line));
            }
        }
        for link in links[number].iter().rev() {
            let mut connected = Map::default();
            for &(inner, outer) in &link.nets {
                connected.insert(inner, flat(outer));
            }
            pending.push((link.model, connected));
        }
        copies += 1;
    }
    Ok(whole)
}

/// The links of each model that the first one uses. Refuses a design that is endless or too large.
fn link_all(design: &Design, input: &Input) -> Result<Buffer<Buffer<Link>>> {
    let Design { names, models, .. } = design;
    // A model that is missing is reported by `link`. Until then an empty one after the last stands for it.
    let used = |model: u32, position: usize| {
        let instance = models.get(model as usize)?.instances.get(position)?;
        Some(names.find(&instance.model).unwrap_or(models.len() as u32))
    };
    let order = topological_order(models.len() + 1, [0], used).map_err(|model| {
        let message = format!("model {} contains itself", quoted(names.get(model).as_bytes()));
        input.error_at(models[model as usize].instances[0].line, message)
    })?;
    check_first_is_top(design, input)?;
    let mut links: Buffer<Buffer<Link>> = models.iter().map(|_| Buffer::new()).collect();
    let mut sizes: Buffer<u64> = models.iter().map(|_| 0).collect();
    for number in order.iter().map(|&number| number as usize).filter(|&number| number < models.len()) {
        let (model, mut copied) = (&models[number], 0);
        for instance in &model.instances {
            let link = link(design, instance).map_err(|message| input.error_at(instance.line, message))?;
            copied += sizes[link.model] + link.nets.len() as u64;
            if copied > MOST_COPIED {
                let message = format!(
                    "'.subckt' expands to too much: expected at most {MOST_COPIED} nets, gates and pins"
                );
                return Err(input.error_at(instance.line, message));
            }
            links[number].push(link);
        }
        if number > 0 {
            if let Some(line) = model.dont_cares_line {
                let what = "'.exdc' is read only in the first model, and this one is instantiated";
                return Err(input.error_at(line, format!("{what}: remove it, or flatten the design")));
            }
            check_ports(design, model, &links[number], input)?;
        }
        let prefix = names.get(number as u32).len();
        let text: usize = (0..model.nets.count() as u32).map(|net| prefix + model.nets.get(net).len()).sum();
        let parts = model.nets.count() + model.gates.len() + model.latches.len() + model.fan_ins.len();
        sizes[number] = copied + (1 + parts + (prefix + text) / BYTES_PER_NET) as u64;
    }
    Ok(links)
}

/// The first model is the circuit. If another uses it, the file most likely lists its models bottom up.
fn check_first_is_top(Design { names, models, .. }: &Design, input: &Input) -> Result<()> {
    for (number, model) in models.iter().enumerate() {
        if let Some(instance) = model.instances.iter().find(|instance| instance.model == names.get(0)) {
            let [first, user] = [0, number as u32].map(|model| quoted(names.get(model).as_bytes()));
            let message = format!(
                "the first model, {first}, is taken for the circuit, but model {user} instantiates it: \
                 move the top model to the start of the file"
            );
            return Err(input.error_at(instance.line, message));
        }
    }
    Ok(())
}

fn link(design: &Design, instance: &Instance) -> Result<Link, String> {
    let name = quoted(instance.model.as_bytes());
    let Some(number) = design.names.find(&instance.model) else {
        return Err(format!(
            "model {name} is undefined: expected its '.model' in this file; map cells to '.names' and '.latch' first"
        ));
    };
    let model = &design.models[number as usize];
    let (mut nets, mut seen) = (Buffer::new(), Map::default());
    for (pin, outer) in &instance.connections {
        match model.nets.find(pin).filter(|net| model.pins.contains_key(net)) {
            Some(inner) if seen.insert(inner, ()).is_none() => nets.push((inner, *outer)),
            Some(_) => return Err(format!("pin {} is connected twice", quoted(pin.as_bytes()))),
            None => return Err(format!("model {name} has no pin {}", quoted(pin.as_bytes()))),
        }
    }
    Ok(Link { model: number as usize, nets })
}

/// A pin and its net outside become one net, after which nothing shows on which side the driver is.
fn check_ports(design: &Design, model: &Model, links: &[Link], input: &Input) -> Result<()> {
    let mut driven = Buffer::new();
    driven.resize(model.nets.count(), false);
    let own = model.gates.iter().map(|gate| gate.net).chain(model.latches.iter().map(|latch| latch.net));
    let by_instances = links.iter().flat_map(|link| {
        let pins = &design.models[link.model].pins;
        link.nets.iter().filter(|(inner, _)| pins[inner] == Direction::Out).map(|&(_, outer)| outer)
    });
    own.chain(by_instances).for_each(|net| driven[net as usize] = true);
    for &(net, line) in model.inputs.iter().chain(&model.outputs) {
        let problem = match (model.pins[&net], driven[net as usize]) {
            (Direction::In, true) => "is driven twice: it is an input of its model",
            (Direction::Out, false) => {
                "is undefined: expected its model to drive it, as black boxes are not supported"
            }
            _ => continue,
        };
        return Err(input.error_at(line, format!("net {} {problem}", quoted(model.nets.get(net).as_bytes()))));
    }
    Ok(())
}
