//! Resolves each `.subckt` to its model and pins, and checks the hierarchy before anything is copied: no model contains
//! itself, every pin is driven from the right side, and the flattened design is not too large.

use super::{Design, Direction, Instance, Model};
use crate::base::{Buffer, Map, Result};
use crate::circuit::topological_order;
use crate::formats::common::{OnLine, malformed, quoted, too_large, unsupported};

/// How many nets, gates and pins all copies may have together. A few lines can ask for exponentially many.
const MOST_COPIED: u64 = 100_000_000;

/// This many bytes of names count as one net, since they take about as much memory.
const BYTES_PER_NET: usize = 32;

/// An instance with its names looked up.
pub(super) struct Link {
    pub model: usize,
    /// Pairs of a pin of that model and the net outside that the pin is connected to.
    pub nets: Buffer<(u32, u32)>,
}

/// For each model, the links of its instances. A model that the first one does not use gets none.
pub(super) fn link_all(design: &Design) -> Result<Buffer<Buffer<Link>>> {
    let Design { names, models, .. } = design;
    // `link` reports a model that is missing. For sorting, the index after the last model stands for all such models.
    let used = |model: u32, position: usize| {
        let instance = models.get(model as usize)?.instances.get(position)?;
        Some(names.find(&instance.model).unwrap_or(models.len() as u32))
    };
    let order = topological_order(models.len() + 1, [0], used).map_err(|model| {
        let message = format!("model {} contains itself", quoted(names.get(model).as_bytes()));
        malformed(message).on_line(models[model as usize].instances[0].line)
    })?;
    check_first_is_top(design)?;
    let mut links: Buffer<Buffer<Link>> = models.iter().map(|_| Buffer::new()).collect();
    let mut sizes: Buffer<u64> = Buffer::filled(models.len(), 0);
    for number in order.iter().map(|&number| number as usize).filter(|&number| number < models.len()) {
        let (model, mut copied) = (&models[number], 0);
        for instance in &model.instances {
            let link = link(design, instance).on_line(instance.line)?;
            copied += sizes[link.model] + link.nets.len() as u64;
            if copied > MOST_COPIED {
                let limit = format!("expected at most {MOST_COPIED} nets, gates and pins");
                let message = format!("'.subckt' expands to too much: {limit}");
                return Err(too_large(message).on_line(instance.line));
            }
            links[number].push(link);
        }
        if number > 0 {
            if let Some(line) = model.dont_cares_line {
                let what = "'.exdc' is read only in the first model, and this one is instantiated";
                return Err(unsupported(format!("{what}: remove it, or flatten the design")).on_line(line));
            }
            check_ports(design, model, &links[number])?;
        }
        let prefix = names.get(number as u32).len();
        let text: usize = (0..model.nets.count() as u32).map(|net| prefix + model.nets.get(net).len()).sum();
        let parts = model.nets.count() + model.gates.len() + model.latches.len() + model.fan_ins.len();
        sizes[number] = copied + (1 + parts + (prefix + text) / BYTES_PER_NET) as u64;
    }
    Ok(links)
}

/// The first model is the circuit. If another model instantiates it, the file most likely lists its models bottom up.
fn check_first_is_top(Design { names, models, .. }: &Design) -> Result<()> {
    for (number, model) in models.iter().enumerate() {
        if let Some(instance) = model.instances.iter().find(|instance| instance.model == names.get(0)) {
            let [first, user] = [0, number as u32].map(|model| quoted(names.get(model).as_bytes()));
            let message = format!(
                "the first model, {first}, is taken for the circuit, but model {user} instantiates it: \
                 move the top model to the start of the file"
            );
            return Err(malformed(message).on_line(instance.line));
        }
    }
    Ok(())
}

fn link(design: &Design, instance: &Instance) -> Result<Link> {
    let name = quoted(instance.model.as_bytes());
    let Some(number) = design.names.find(&instance.model) else {
        let expected = "expected its '.model' in this file; map cells to '.names' and '.latch' first";
        return Err(malformed(format!("model {name} is undefined: {expected}")));
    };
    let model = &design.models[number as usize];
    let (mut nets, mut seen) = (Buffer::new(), Map::default());
    for (pin, outer) in &instance.connections {
        let quoted_pin = || quoted(pin.as_bytes());
        match model.nets.find(pin).filter(|net| model.pins.contains_key(net)) {
            Some(inner) if seen.insert(inner, ()).is_none() => nets.push((inner, *outer)),
            Some(_) => return Err(malformed(format!("pin {} is connected twice", quoted_pin()))),
            None => return Err(malformed(format!("model {name} has no pin {}", quoted_pin()))),
        }
    }
    Ok(Link { model: number as usize, nets })
}

/// Checks that a model drives its outputs and not its inputs. Flattening merges a pin with the net outside, so later
/// checks cannot tell on which side the driver is.
fn check_ports(design: &Design, model: &Model, links: &[Link]) -> Result<()> {
    let mut driven = Buffer::filled(model.nets.count(), false);
    let own = model.gates.iter().map(|gate| gate.net).chain(model.latches.iter().map(|latch| latch.net));
    let by_instances = links.iter().flat_map(|link| {
        let pins = &design.models[link.model].pins;
        link.nets.iter().filter(|(inner, _)| pins[inner] == Direction::Output).map(|&(_, outer)| outer)
    });
    own.chain(by_instances).for_each(|net| driven[net as usize] = true);
    for &(net, line) in model.inputs.iter().chain(&model.outputs) {
        let about_net = |problem| format!("net {} {problem}", quoted(model.nets.get(net).as_bytes()));
        let error = match (model.pins[&net], driven[net as usize]) {
            (Direction::Input, true) => malformed(about_net("is driven twice: it is an input of its model")),
            (Direction::Output, false) => unsupported(about_net(
                "is undefined: expected its model to drive it, as black boxes are not supported",
            )),
            _ => continue,
        };
        return Err(error.on_line(line));
    }
    Ok(())
}
